/*
 * all_text.c
 *		Oro: a test on every allowed text field, as if they were the elements of one.
 */
#include "postgres.h"

#include "expand/passes.h"

/* The fields of a scope that may hold text */
static List *
text_fields(FqBinder *binder, FqScope *scope, const FqTest *test)
{
	List *names = scope_field_names(scope);
	List *fields = NIL;
	ListCell *cell;

	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqField *field;

		if (settings != NULL
				? settings->relation != NULL || field_path_crosses(scope, settings)
				: column_named(scope->columns, lfirst(cell), false) == InvalidAttrNumber)
			continue;
		field = field_resolve(binder, scope,
							  &(FqFieldRef){.name = lfirst(cell), .position = test->position},
							  (FqUse){.test = test});
		if (field->storage != IN_PARTS && field_permits(field, op_infos[test->op].permit) &&
			type_is_among(field->type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN)))
			fields = lappend(fields, field);
	}
	return fields;
}

/* The same test on one field */
static const FqTest *
test_on(const FqTest *test, const FqField *field)
{
	FqTest *copy = test_copy(test);
	FqNormalizer normalizer = term_normalizer(test->subject);

	copy->subject = term_field((FqFieldRef){.name = field->name, .position = test->position});
	if (normalizer != NORMALIZE_NONE)
		copy->subject = term_implied(function_of_normalizer(normalizer), copy->subject);
	return copy;
}

FqResolved *
expand_all_text(FqBinder *binder, const FqResolved *leaf)
{
	List *fields;
	ListCell *cell;

	if (leaf->fields != NIL || test_computes(leaf->test))
		return NULL;

	fields = text_fields(binder, leaf->scope, leaf->test);
	binder_count(binder, list_length(fields));
	foreach (cell, fields)
	{
		const FqField *field = lfirst(cell);
		FqResolved *part = leaf_on(leaf, field);

		if (leaf->question == ASK_ELEMENT)
			part->question = ASK_EXISTS;

		/* Where all is allowed, so is all that a jsonb column holds */
		if (field->scope->allowed.restricts || field->storage != IN_JSONB)
			part->test = test_on(leaf->test, field);
		lfirst(cell) = part;
	}
	return resolved_junction(RESOLVED_OR, fields);
}

/*
 * all_text.c
 *		A test on every allowed text field, as if they were the elements of one.
 */
#include "postgres.h"

#include "base/source.h"
#include "expand/passes.h"

/*
 * The option "search" is for the client's filter on the subject.  A sub-filter
 * has had it applied.
 */
static bool
takes_option(const FqScope *scope)
{
	return !scope->is_checked && !scope->is_applications && scope->varno <= 1;
}

bool
searches_listed_fields(const FqBinder *binder, const FqScope *scope)
{
	return binder->options->search_fields != NIL && takes_option(scope);
}

/* Where all of several words must be found: a test for each, or else NULL */
FqNode *
split_words(FqBinder *binder, const FqScope *scope, const FqTest *test)
{
	const FqLiteral *literal;
	List *each = NIL;

	if (!binder->options->search_needs_all || test->op != OP_WORDS || test_field(test) == NULL ||
		test_name(test) != NULL || !takes_option(scope))
		return NULL;

	literal = linitial(test->values);
	for (const char *at = skip_space(literal->text); *at != '\0'; at = skip_space(at))
	{
		const char *start = at;

		while (*at != '\0' && space_length(at) == 0)
			at += character_length(at);
		binder_count(binder, each != NIL);
		each = lappend(
			each,
			node_test(test_with(test, OP_WORDS, test->quantifier,
								list_make1(literal_make(LITERAL_STRING, pnstrdup(start, at - start),
														literal->position)))));
	}
	if (list_length(each) < 2)
		return NULL;
	return node_junction(test->quantifier == SOME_PASS ? NODE_AND : NODE_OR, each);
}

static bool
may_hold_text(const FqField *field)
{
	return field->storage != IN_PARTS &&
		   type_is_among(field->type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN));
}

/* Does a test look for text anywhere in a value, as KIX's *bl*ck* does too? */
static bool
looks_for_parts(const FqTest *test)
{
	const char *like =
		test->op == OP_LIKE ? ((const FqLiteral *) linitial(test->values))->text : "";

	return op_infos[test->op].permit == PERMIT_CONTAINS ||
		   (*like == '*' && like[strlen(like) - 1] == '*');
}

/* Those in the option "search", which allows a search for words whatever "operators" says */
static List *
listed_fields(FqBinder *binder, FqScope *scope, const FqTest *test)
{
	FqPermit permit = op_infos[test->op].permit;
	List *fields = NIL;
	ListCell *cell;

	foreach (cell, binder->options->search_fields)
	{
		FqField *field = field_in_options(binder, scope, &(FqFieldRef){.name = lfirst(cell)},
										  (FqUse){.type = TYPE_TEXT});

		if (!may_hold_text(field))
			fail(BAD_VALUE, (FqPlace){field->name, 0}, NULL,
				 "option \"search\" does not fit type %s", column_type_name(field));
		if (looks_for_parts(test) || (field_permits(field, permit) && !field->is_unlisted))
			fields = lappend(fields, field);
	}
	return fields;
}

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
				? settings->relation != NULL || field_path_crosses(&scope->allowed, settings)
				: column_named(scope->columns, lfirst(cell), false) == InvalidAttrNumber)
			continue;
		field = field_resolve(binder, scope,
							  &(FqFieldRef){.name = lfirst(cell), .position = test->position},
							  (FqUse){.test = test});
		if (may_hold_text(field) && field_permits(field, op_infos[test->op].permit))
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

	fields = (searches_listed_fields(binder, leaf->scope) ? listed_fields : text_fields)(
		binder, leaf->scope, leaf->test);
	binder_count(binder, list_length(fields));
	foreach (cell, fields)
	{
		const FqField *field = lfirst(cell);
		FqResolved *part = leaf_on(leaf, field);

		if (leaf->question == ASK_ELEMENT)
			part->question = ASK_EXISTS;

		/* Where all is allowed, so is all that a jsonb column holds */
		if (field->scope->allowed.restricts || field->storage != IN_JSONB ||
			field->path.steps != NIL)
			part->test = test_on(leaf->test, field);
		lfirst(cell) = part;
	}
	return resolved_junction(RESOLVED_OR, fields);
}

/*
 * json_type.c
 *		MongoDB's null, $exists and $type, where the value is not in jsonb.
 *
 * A column that is NULL is a missing key, and so is a field of no related row.
 * A NULL in an array is a null.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "expand/passes.h"

#define JSON_IS_VALUE (JSON_IS_THERE & ~JSON_IS_NULL)

bool
asks_only_for_null(const FqTest *test)
{
	int types = test_json_types(test);

	return (types & JSON_IS_VALUE) == JSON_IS_VALUE || types == (JSON_IS_NULL | JSON_IS_MISSING);
}

/* The type of a field's value in to_jsonb(), or 0 if only that can tell */
static int
known_type(const FqField *field)
{
	if (field->storage == IN_PARTS)
		return JSON_IS_OBJECT;
	if (field->scope->kind == SCOPE_OPEN && field->settings->type == TYPE_UNKNOWN &&
		field->element == NULL)
		return 0;
	if (field->is_array)
		return JSON_IS_ARRAY;
	if (field->type == TYPE_NUMBER || field->type == TYPE_BOOLEAN)
		return field->type == TYPE_NUMBER ? JSON_IS_NUMBER : JSON_IS_BOOLEAN;
	if (field->element != NULL || type_is_among(field->type, SCALAR_TYPES | TEXT_TYPES))
		return JSON_IS_STRING;
	return type_is_rowtype(field->element_type) ? JSON_IS_OBJECT : 0;
}

/* A leaf whose answer depends only on whether its field is NULL */
static FqResolved *
by_nullness(const FqResolved *leaf, bool if_null, bool otherwise)
{
	FqTest *test = test_with(leaf->test, OP_NULL, SOME_PASS, NIL);

	if (if_null == otherwise)
		return if_null ? resolved_true() : resolved_false();
	test->subject = term_copy(test->subject);
	test->subject->field.is_stepwise = false;
	test->flags = 0;
	return if_null ? leaf_with(leaf, test) : resolved_not(leaf_with(leaf, test));
}

static FqResolved *
on_column(const FqResolved *leaf, int types)
{
	FqField *field = copy_of(leaf_field(leaf));
	int own = known_type(field);
	bool if_null = (types & (field->element != NULL ? JSON_IS_NULL : JSON_IS_MISSING)) != 0;

	if (field->is_array ? (types & JSON_IS_ARRAY) != 0 || types == JSON_IS_MISSING
						: own != 0 || asks_only_for_null(leaf->test))
		return by_nullness(leaf, if_null, (types & (own != 0 ? own : JSON_IS_VALUE)) != 0);

	field_read_as_jsonb(field);
	field->type = TYPE_UNKNOWN;
	return leaf_on(leaf, field);
}

FqResolved *
expand_json_type(FqBinder *binder, const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);
	FqResolved *in_a_row;
	int types;

	if (leaf->test->op != OP_TYPE || leaf->question != ASK_TEST)
		return NULL;
	types = test_json_types(leaf->test);
	if (field->joins == NIL || field_has_keys(field))
		return field->storage == IN_COLUMN || field->storage == IN_PARTS ? on_column(leaf, types)
																		 : NULL;

	binder_count(binder, 1 + ((types & JSON_IS_MISSING) != 0));
	in_a_row = resolved_through(field->joins, leaf_on(leaf, field_without_joins(field)));
	if ((types & JSON_IS_MISSING) == 0)
		return in_a_row;
	return resolved_or(in_a_row, resolved_not(resolved_through(field->joins, resolved_true())));
}

/*
 * whole_array.c
 *		MongoDB's {"tags": ["a", "b"]} on an array column, for the column's index.
 *
 * An array that equals a list has all its items, which is a test that GIN serves.
 */
#include "postgres.h"

#include "base/json.h"
#include "expand/passes.h"

/* More would not narrow the search, and may each count as a condition */
#define MAX_LOOKED_UP 8

static bool
equals_one_json(const FqTest *test)
{
	return test_is_stepwise(test) && test->op == OP_EQ && list_length(test->values) == 1 &&
		   test_has_json(test);
}

bool
asks_for_empty_array(const FqTest *test)
{
	return equals_one_json(test) &&
		   strcmp(((const FqLiteral *) linitial(test->values))->text, "[]") == 0;
}

/* The first items of a JSON literal, if it is an array and they are of one cJSON type; else NIL */
static List *
items_of_type(const FqLiteral *literal, int type, FqLiteralKind kind)
{
	FqSource source = source_make(literal->text, (int) strlen(literal->text));
	const cJSON *array = *literal->text == '[' && literal->levels == 1 ? json_parse(&source) : NULL;
	const cJSON *item;
	List *items = NIL;

	cJSON_ArrayForEach (item, array)
	{
		if (list_length(items) == MAX_LOOKED_UP)
			break;
		if ((item->type & type) == 0)
			return NIL;
		items = lappend(items, literal_make(kind, json_spelling(item), literal->position));
	}
	return items;
}

FqResolved *
expand_whole_array(FqBinder *binder, const FqResolved *leaf)
{
	const FqTest *test = leaf->test;
	const FqField *field = leaf_field(leaf);
	FqField *whole;
	List *items = NIL;

	(void) binder;
	if (!equals_one_json(test) || field->storage != IN_COLUMN || !field->is_array ||
		field->joins != NIL)
		return NULL;
	if (field->element_type == TEXTOID || field->element_type == VARCHAROID)
		items = items_of_type(linitial(test->values), cJSON_String, LITERAL_STRING);
	else if (type_is_integer(field->element_type))
		items = items_of_type(linitial(test->values), cJSON_Number, LITERAL_NUMBER);
	if (items == NIL && !asks_for_empty_array(test))
		return NULL;

	whole = copy_of(field);
	field_read_as_jsonb(whole);
	if (items == NIL)
		return leaf_on(leaf, whole);
	return resolved_and(leaf_with(leaf, test_with(test, OP_ALL, SOME_PASS, items)),
						leaf_on(leaf, whole));
}

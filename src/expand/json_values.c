/*
 * json_values.c
 *		Parting the JSON literals of a list from the others, since they look at other elements.
 */
#include "postgres.h"

#include "expand/passes.h"

FqResolved *
expand_json_values(FqBinder *binder, const FqResolved *leaf)
{
	const FqTest *test = leaf->test;
	List *json = NIL;
	List *others = NIL;
	ListCell *cell;

	(void) binder;
	if (leaf->question != ASK_TEST || !scope_is_in_document(leaf->scope) || !test_has_json(test))
		return NULL;
	foreach (cell, test->values)
	{
		List **kind = ((const FqLiteral *) lfirst(cell))->kind == LITERAL_JSON ? &json : &others;

		*kind = lappend(*kind, lfirst(cell));
	}
	if (others == NIL)
		return NULL;
	return resolved_junction(
		test->op == OP_ALL ? RESOLVED_AND : RESOLVED_OR,
		list_make2(leaf_with(leaf, test_with(test, test->op, SOME_PASS, others)),
				   leaf_with(leaf, test_with(test, test->op, SOME_PASS, json))));
}

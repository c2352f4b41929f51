/*
 * relation.c
 *		Tests on the fields of related rows.
 *
 * The values in all related rows are the elements of one field, and with no
 * related row there is no value.
 */
#include "postgres.h"

#include "expand/passes.h"

/* Does a test hold only where there is a value? */
static bool
needs_value(const FqTest *test)
{
	return test->op != OP_NULL && test->op != OP_EMPTY && test->quantifier != SOME_FAIL_OR_NULL;
}

FqResolved *
expand_relation(FqBinder *binder, const FqResolved *leaf)
{
	List *joins = leaf_joins(leaf);
	FqResolved *local;
	ListCell *cell;

	if (joins == NIL || field_has_keys(leaf_field(leaf)))
		return NULL;

	/* One related row can take a whole test, in one subquery */
	if (leaf->question == ASK_TEST && (leaf_crosses_to_many(leaf) || !needs_value(leaf->test) ||
									   (leaf_is_pair(leaf) && leaf->test->quantifier == NONE_PASS)))
		return NULL;

	binder_count(binder, 1);
	local = copy_of(leaf);
	local->fields = list_copy(leaf->fields);
	foreach (cell, local->fields)
		lfirst(cell) = field_without_joins(lfirst(cell));
	return resolved_through(joins, local);
}

/*
 * where.c
 *		The application's own conditions that are objects of names and values.
 */
#include "postgres.h"

#include "expand/passes.h"

/* A column reads "7" as its own type.  In jsonb nothing is converted, or "007" would be tenant 7.
 */
static FqResolved *
exact_test(FqBinder *binder, FqScope *scope, const char *name, FqOp op, List *values)
{
	FqTest *test =
		copy_of(&((FqTest){.subject = term_field((FqFieldRef){.name = name}),
						   .op = op,
						   .values = values,
						   .casing = op == OP_EQ ? CASE_ALWAYS_SENSITIVE : CASE_SENSITIVE}));
	FqResolved *leaf;

	binder_count(binder, 1);
	tree_check(node_test(test));
	leaf = resolve_test(binder, scope, test);
	if (op == OP_EQ && leaf_field(leaf)->storage != IN_COLUMN)
		test->flags = TEST_STRICT;
	return leaf;
}

FqResolved *
resolve_equalities(FqBinder *binder, FqScope *scope, const List *equalities)
{
	List *all = NIL;
	ListCell *cell;

	foreach (cell, equalities)
	{
		const FqEquality *equality = lfirst(cell);
		List *any = NIL;

		if (equality->values != NIL || !equality->takes_null)
			any = list_make1(exact_test(binder, scope, equality->name, OP_EQ, equality->values));
		if (equality->takes_null)
			any = lappend(any, exact_test(binder, scope, equality->name, OP_NULL, NIL));
		all = lappend(all, resolved_junction(RESOLVED_OR, any));
	}
	return resolved_junction(RESOLVED_AND, all);
}

/*
 * nulls_equal.c
 *		OData: a eq b, which also holds where both are null.
 */
#include "postgres.h"

#include "expand/passes.h"

/* Without a field, only arithmetic can give no value, as 1 div 0 does */
static bool
may_lack_value(const FqTerm *term)
{
	ListCell *cell;

	foreach (cell, term->args)
		if (may_lack_value(lfirst(cell)))
			return true;
	return term->kind == TERM_FIELD ||
		   (term->kind == TERM_CALL &&
			function_infos[term->function].arguments[0] == ARGUMENT_NUMBER);
}

/* What a test with TEST_NULLS_EQUAL comes to, once its constants are folded; NULL for any other */
FqNode *
spell_out_nulls(FqBinder *binder, const FqTest *test)
{
	FqTest *plain;

	if ((test->flags & TEST_NULLS_EQUAL) == 0)
		return NULL;
	plain = test_copy(test);
	plain->flags &= ~TEST_NULLS_EQUAL;
	if (test->other == NULL || !may_lack_value(test->subject) || !may_lack_value(test->other))
		return node_test(plain);

	binder_count(binder, 2);
	return node_junction(
		NODE_OR, list_make2(node_test(plain),
							node_apart(list_make2(node_implied(plain, test->subject, OP_NULL),
												  node_implied(plain, test->other, OP_NULL)))));
}

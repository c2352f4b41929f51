/*
 * sql_not.c
 *		Pushing SQL's NOT to the leaves, so that what follows is two-valued.
 *
 * CQL2's NOT (a = 1) selects no row in which a is null.  It holds where a = 1 is
 * false: where every operand has a value, and the test fails.
 */
#include "postgres.h"

#include "expand/passes.h"

static FqNode *
has_value(const FqTest *test, FqTerm *side)
{
	return side->kind == TERM_LITERAL ? node_constant(true)
									  : node_not(node_implied(test, side, OP_NULL));
}

static FqNode *
test_is_false(FqNode *node)
{
	const FqTest *test = node->test;
	FqTest *turned = test_copy(test);

	if (test_is_stepwise(test))
		return node_not(node);

	/* These have no form with "none_pass", which wants an element that a set may not have */
	if (test->op == OP_ALL || test->op == OP_SAME || test_has_json(test) ||
		((test->flags & TEST_AS_SET) != 0 && !op_is_shape(test->op)))
		return node_apart(list_make3(has_value(test, test->subject),
									 test->other != NULL ? has_value(test, test->other) : NULL,
									 node_not(node)));

	/* These say themselves what they make of no value */
	if (op_is_shape(test->op) ||
		(test->flags & (TEST_SPLIT | TEST_FULLTEXT | TEST_NULLS_EQUAL)) != 0 ||
		test->quantifier == SOME_FAIL || test->quantifier == SOME_FAIL_OR_NULL)
		return node_not(node);

	turned->quantifier = test->quantifier == SOME_PASS ? NONE_PASS : SOME_PASS;

	/* KIX's "none_pass" between two fields holds where the second has no value */
	if (turned->quantifier == NONE_PASS && test->other != NULL && !test_computes(test))
		return node_apart(
			list_make2(node_test(turned), node_implied(test, test->other, OP_EXISTS)));
	return node_test(turned);
}

/* What holds where a node is false.  It has NODE_SQL_NOT only further down. */
FqNode *
push_sql_not(FqNode *child)
{
	FqNode *node;
	ListCell *cell;

	switch (child->kind)
	{
		case NODE_TEST:
			return test_is_false(child);
		case NODE_SQL_NOT:
		case NODE_NOT:
			return linitial(child->children);
		case NODE_SOME:
			return node_not(child);
		case NODE_AND:
		case NODE_OR:
		case NODE_OBJECTS:
			break;
	}

	node = copy_of(child);
	if (child->kind != NODE_OBJECTS)
		node->kind = child->kind == NODE_AND ? NODE_OR : NODE_AND;
	node->children = list_copy(child->children);
	foreach (cell, node->children)
		lfirst(cell) = node_wrap(NODE_SQL_NOT, lfirst(cell));
	return node->kind == NODE_AND ? node_apart(node->children) : node;
}

/*
 * cql2_test.c
 *		CQL2's comparisons, which its other tests are made of too.
 */
#include "postgres.h"

#include "dialects/cql2.h"

/* SQL's NOT.  Of IS NULL, which is never unknown, that is the complement. */
FqNode *
cql2_not(FqNode *node)
{
	const FqNode *test = node->kind == NODE_NOT ? linitial(node->children) : node;

	if (test->kind == NODE_TEST && op_is_shape(test->test->op))
		return node_not(node);
	return node->kind == NODE_SQL_NOT ? linitial(node->children) : node_wrap(NODE_SQL_NOT, node);
}

FqTest *
cql2_test(FqCql2Maker *maker, const FqSyntax *subject, FqOp op, List *values)
{
	FqTest *test = parser_test(maker->parser, NULL, maker->at->position);

	test->subject = cql2_term(maker, subject);
	test->op = op;
	test->values = values;
	test->flags = maker->flags;
	test->spelling = cql2_is(maker->at, CQL2_IS_NULL) ? "is null" : maker->at->symbol->name;
	return test;
}

/* A date is its whole day only as a test's value, and as its subject is its midnight */
static bool
is_day_against_instant(const FqSyntax *left, const FqSyntax *right)
{
	return cql2_is_literal(left, LITERAL_MOMENT) && cql2_is_literal(right, LITERAL_MOMENT) &&
		   literal_is_day(left->literal) && !literal_is_day(right->literal);
}

/* With any literal on the right, where that can be */
FqTest *
cql2_comparison(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqOp mirrored;
	FqTest *test;

	if (left->kind == SYNTAX_LITERAL &&
		(right->kind != SYNTAX_LITERAL || is_day_against_instant(left, right)) &&
		op_mirror(op, &mirrored))
		return cql2_comparison(maker, right, mirrored, left);

	test = cql2_test(maker, left, op, NIL);
	test->other = cql2_term(maker, right);
	if (right->kind == SYNTAX_LITERAL)
	{
		test->values = list_make1(unconstify(FqLiteral *, right->literal));
		test->other = NULL;
	}
	return test;
}

static bool
may_be_boolean(const FqSyntax *value)
{
	return value->kind == SYNTAX_FIELD || cql2_type(value) == TYPE_BOOLEAN;
}

FqNode *
cql2_compare(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqTest *test = cql2_comparison(maker, left, op, right);

	if (!op_is_ordering(op))
		return node_test(test);

	if (cql2_type(left) == TYPE_BOOLEAN && cql2_type(right) == TYPE_BOOLEAN)
		test->flags |= TEST_STRICT;
	else if (may_be_boolean(left) && may_be_boolean(right))
		test->flags |= TEST_ORDERED_BOOLEANS;
	if (cql2_type(left) != TYPE_BOOLEAN && cql2_type(right) != TYPE_BOOLEAN)
		test->flags |= TEST_ORDERED_TEXT;
	return node_test(test);
}

/* False, or unknown where the comparison is */
static FqNode *
never_true(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqNode *holds = cql2_compare(maker, left, op, right);

	return cql2_not(
		node_junction(NODE_OR, list_make2(holds, cql2_not(cql2_compare(maker, left, op, right)))));
}

/*
 * A range is one test, and so asks for one and the same element of a collection.
 * Unlike in SQL, a null end makes it unknown even where the other end fails.
 */
FqNode *
cql2_between(FqCql2Maker *maker, const FqSyntax *subject, const FqSyntax *low, const FqSyntax *high)
{
	FqNode *from;
	List *ways;

	if (subject->kind != SYNTAX_LITERAL &&
		((cql2_is_literal(low, LITERAL_NUMBER) && cql2_is_literal(high, LITERAL_NUMBER)) ||
		 (cql2_is_literal(low, LITERAL_MOMENT) && cql2_is_literal(high, LITERAL_MOMENT))))
		return node_test(cql2_test(maker, subject, OP_EQ,
								   list_make1(literal_range(low->literal, high->literal))));
	from = cql2_compare(maker, subject, OP_GE, low);
	ways = list_make1(
		node_junction(NODE_AND, list_make2(from, cql2_compare(maker, subject, OP_LE, high))));
	if (maker->heeds_unknown && low->kind != SYNTAX_LITERAL)
		ways = lappend(ways, never_true(maker, subject, OP_GE, low));
	if (maker->heeds_unknown && high->kind != SYNTAX_LITERAL)
		ways = lappend(ways, never_true(maker, subject, OP_LE, high));
	return node_junction(NODE_OR, ways);
}

/* One test for all the literals, and one for each other item */
FqNode *
cql2_in(FqCql2Maker *maker, const FqSyntax *subject, const List *items)
{
	List *literals = NIL;
	List *ways = NIL;
	ListCell *cell;

	foreach (cell, items)
	{
		const FqSyntax *item = lfirst(cell);

		if (item->kind == SYNTAX_LITERAL && !is_day_against_instant(subject, item))
			literals = lappend(literals, unconstify(FqLiteral *, cql2_term(maker, item)->literal));
		else
			ways = lappend(ways, cql2_compare(maker, subject, OP_EQ, item));
	}
	if (literals != NIL || ways == NIL)
		ways = lcons(node_test(cql2_test(maker, subject, OP_EQ, literals)), ways);
	return node_junction(NODE_OR, ways);
}

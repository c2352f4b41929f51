/*
 * odata_test.c
 *		OData's tests on values, which are the leaves of a tree.
 */
#include "postgres.h"

#include "dialects/odata.h"
#include "regex/regex_check.h"

FqTest *
odata_start_test(const FqODataMaker *maker, FqTerm *subject, FqOp op, const char *spelling,
				 int position)
{
	FqTest *test = parser_test(maker->parser, NULL, position);

	test->subject = subject;
	test->op = op;
	test->spelling = spelling;
	return test;
}

static FqNode *
is_null(const FqODataMaker *maker, FqTerm *term, int position)
{
	if (term->kind == TERM_LITERAL)
		return node_constant(false);
	return test_finish(odata_start_test(maker, term, OP_NULL, "eq null", position), false);
}

/* A node with tests that cannot change it, so that "secret gt null" is still an error */
static FqNode *
mentioning(const FqODataMaker *maker, FqNode *node, const List *terms, int position)
{
	List *tests = NIL;
	ListCell *cell;

	foreach (cell, terms)
		if (term_first_field(lfirst(cell)) != NULL)
			tests = lappend(tests, is_null(maker, lfirst(cell), position));
	if (tests == NIL)
		return node;
	return node_junction(
		NODE_OR, list_make2(node, node_junction(NODE_AND, lcons(node_constant(false), tests))));
}

static List *
terms_of(FqODataValue value)
{
	return value.term != NULL ? list_make1(value.term) : value.unread;
}

static FqNode *
mentioning_both(const FqODataMaker *maker, bool truth, FqODataValue a, FqODataValue b, int position)
{
	return mentioning(maker, node_constant(truth), list_concat_copy(terms_of(a), terms_of(b)),
					  position);
}

/* A test of two values that are not null, with any literal on the right where that can be */
FqTest *
odata_test(const FqODataMaker *maker, const FqSyntax *at, FqOp op, FqODataValue left,
		   FqODataValue right)
{
	FqOp mirrored;
	FqTest *test;

	if (left.term->kind == TERM_LITERAL && right.term->kind != TERM_LITERAL &&
		op_mirror(op, &mirrored))
		return odata_test(maker, at, mirrored, right, left);

	test = odata_start_test(maker, left.term, op, at->symbol->name, at->position);
	if (right.term->kind == TERM_LITERAL)
		test->values = list_make1(unconstify(FqLiteral *, right.term->literal));
	else
		test->other = right.term;
	if (right.type == TYPE_UUID)
		test->casing = CASE_ALWAYS_INSENSITIVE;
	return test;
}

/* Is it now() or a timestamp, with any durations added? */
static bool
is_given_instant(const FqTerm *term)
{
	while (term->kind == TERM_CALL && term->function == FN_SHIFT)
		term = linitial(term->args);
	return term->kind == TERM_LITERAL && term->literal->kind == LITERAL_MOMENT &&
		   !literal_is_day(term->literal);
}

/*
 * A test of ended sub started against a duration, or NULL if it is none.  For the sake of
 * an index, now() sub made gt duration'P1D' is now() sub duration'P1D' gt made.
 */
static FqNode *
compare_difference(const FqODataMaker *maker, const FqSyntax *at, FqOp op, FqODataValue difference,
				   FqODataValue duration)
{
	const FqTerm *call = difference.term;
	FqODataValue left = {0};
	FqODataValue right = {0};

	if (duration.type != TYPE_INTERVAL || call->kind != TERM_CALL || call->function != FN_SUBTRACT)
		return NULL;
	left.term = odata_as_moment(linitial(call->args));
	right.term = odata_as_moment(lsecond(call->args));
	if (is_given_instant(left.term))
		left.term = odata_shifted(left.term, duration, -1);
	else if (is_given_instant(right.term))
		right.term = odata_shifted(right.term, duration, 1);
	else
	{
		left.term = term_call(FN_DIFFERENCE, list_make2(left.term, right.term));
		left.term->spelling = call->spelling;
		right = duration;
	}
	return test_finish(odata_test(maker, at, op, left, right), false);
}

FqNode *
odata_compare(const FqODataMaker *maker, const FqSyntax *at, FqOp op, FqODataValue left,
			  FqODataValue right)
{
	FqOp mirrored;
	FqNode *node;
	FqTest *test;

	if (left.term == NULL && right.term != NULL)
		return odata_compare(maker, at, op, right, left);
	if (right.term == NULL && (op != OP_EQ || left.term == NULL))
		return mentioning_both(maker, op == OP_EQ, left, right, at->position);
	if (right.term == NULL)
		return mentioning(maker, is_null(maker, left.term, at->position), right.unread,
						  at->position);

	op_mirror(op, &mirrored);
	if ((node = compare_difference(maker, at, op, left, right)) != NULL ||
		(node = compare_difference(maker, at, mirrored, right, left)) != NULL)
		return node;
	test = odata_test(maker, at, op, left, right);
	if (op == OP_EQ && test->other != NULL)
		test->flags |= TEST_NULLS_EQUAL;
	return test_finish(test, false);
}

static void
check_function(const FqSyntax *call, FqTest *test)
{
	const FqLiteral *literal = test->values != NIL ? linitial(test->values) : NULL;

	if (test->op == OP_S_INTERSECTS && test_field(test) == NULL)
		odata_refuse(call->position, "geo.intersects without a field", NULL);
	if (test->op != OP_REGEX)
		return;
	if (literal == NULL)
		odata_refuse(call->position, "a pattern that is no literal", NULL);
	test->syntax = REGEX_ECMASCRIPT;
	if (literal->kind == LITERAL_STRING)
		regex_check(literal->text, test->syntax, (FqPlace){test_name(test), literal->position});
}

FqNode *
odata_function_is(FqODataMaker *maker, const FqSyntax *call, bool truth)
{
	FqODataValue left = odata_value(maker, linitial(call->args));
	FqODataValue right = odata_value(maker, lsecond(call->args));
	FqTest *test;

	if (left.term == NULL || right.term == NULL)
		return mentioning_both(maker, false, left, right, call->position);
	test = odata_test(maker, call, call->symbol->op, left, right);
	check_function(call, test);
	return truth ? test_finish(test, false) : node_wrap(NODE_SQL_NOT, test_finish(test, false));
}

/* Anything but an operator or a function that gives true or false */
FqNode *
odata_value_is(FqODataMaker *maker, const FqSyntax *syntax, bool truth)
{
	FqODataValue value = odata_value(maker, syntax);
	FqTest *test;

	if (value.term == NULL)
		return mentioning(maker, node_constant(false), value.unread, syntax->position);
	if (syntax->kind != SYNTAX_FIELD)
		fail(BAD_VALUE, (FqPlace){NULL, syntax->position}, BARE_HINT,
			 "value found where a condition was expected");
	test = odata_start_test(maker, value.term, OP_EQ, "eq", syntax->position);
	test->values =
		list_make1(literal_make(LITERAL_BOOLEAN, truth ? "true" : "false", syntax->position));
	test->flags |= TEST_BARE;
	return test_finish(test, false);
}

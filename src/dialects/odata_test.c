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

/* Without a field beside it, 2024-01-31 is its midnight, but date(2024-01-31) is the whole day */
static FqTerm *
as_whole_day(FqTerm *term)
{
	const FqTerm *first = term;

	while (first->kind == TERM_CALL && first->function == FN_SHIFT)
		first = linitial(first->args);
	if (first->kind != TERM_LITERAL || first->literal->kind != LITERAL_MOMENT ||
		!literal_is_day(first->literal))
		return term;
	return term_call(FN_DATE, list_make1(term));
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

	/* Only the other side says that such a literal is no text */
	if (left.type == TYPE_TIME && right.type == TYPE_TIME)
		left.term = term_call(FN_TIME, list_make1(left.term));
	if (term_first_field(left.term) == NULL && term_first_field(right.term) == NULL)
	{
		left.term = as_whole_day(left.term);
		right.term = right.term->kind == TERM_CALL ? as_whole_day(right.term) : right.term;
	}

	test = odata_start_test(maker, left.term, op, at->symbol->name, at->position);
	if (right.term->kind == TERM_LITERAL)
		test->values = list_make1(unconstify(FqLiteral *, right.term->literal));
	else
		test->other = right.term;
	if (left.term->kind == TERM_FIELD && right.term->kind == TERM_FIELD && !op_is_spatial(op))
		test->flags |= TEST_WHOLES;
	if (right.type == TYPE_UUID)
		test->casing = CASE_ALWAYS_INSENSITIVE;
	return test;
}

static bool
is_subtraction(FqODataValue value)
{
	return value.term != NULL && value.term->kind == TERM_CALL &&
		   value.term->function == FN_SUBTRACT;
}

/* What a subtraction is of goes by what it is compared with: a duration, null or another one */
static FqODataValue
as_compared_with(FqODataValue value, FqODataValue other)
{
	if (!is_subtraction(value))
		return value;
	value.term = copy_of(value.term);
	if (other.type == TYPE_INTERVAL)
	{
		value.term->function = FN_DIFFERENCE;
		value.term->args = list_make2(odata_as_moment(linitial(value.term->args)),
									  odata_as_moment(lsecond(value.term->args)));
	}
	else if (other.term == NULL || is_subtraction(other))
		value.term->function = FN_SUB;
	return value;
}

static void
settle_subtractions(FqODataValue *left, FqODataValue *right)
{
	FqODataValue a = is_subtraction(*right) ? odata_as_duration(*left) : *left;
	FqODataValue b = is_subtraction(*left) ? odata_as_duration(*right) : *right;

	*left = as_compared_with(a, b);
	*right = as_compared_with(b, a);
}

FqNode *
odata_compare(const FqODataMaker *maker, const FqSyntax *at, FqOp op, FqODataValue left,
			  FqODataValue right)
{
	FqTest *test;

	settle_subtractions(&left, &right);
	if (left.term == NULL && right.term != NULL)
		return odata_compare(maker, at, op, right, left);
	if (right.term == NULL && (op != OP_EQ || left.term == NULL))
		return mentioning_both(maker, op == OP_EQ, left, right, at->position);
	if (right.term == NULL)
		return mentioning(maker, is_null(maker, left.term, at->position), right.unread,
						  at->position);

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

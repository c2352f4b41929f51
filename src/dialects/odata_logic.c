/*
 * odata_logic.c
 *		OData's conditions as a tree, with its rules for null.
 *
 * A condition is true, false or unknown, and a tree only holds or not.  So a
 * tree is made for each outcome that is asked about: "not c" is true where c is
 * false, and "c ne true" where c is not true.
 *
 *		a gt 1, a eq b, a in (1), any, all		are never unknown
 *		contains(a,'x'), a boolean field		are unknown where a is null
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/odata.h"
#include "regex/regex_check.h"

/* A comparison of two conditions asks about each several times, and such comparisons nest */
#define MAX_STEPS (16 * MAX_CONDITIONS)

typedef enum Outcome
{
	OUTCOME_FALSE,
	OUTCOME_TRUE,
	OUTCOME_UNKNOWN
} Outcome;

typedef struct Maker
{
	FqParser *parser;
	int depth; /* the number of lambdas around */
	int steps;
} Maker;

static FqNode *where_is(Maker *maker, const FqSyntax *condition, Outcome outcome);

static FqNode *
constant(bool truth)
{
	return node_junction(truth ? NODE_AND : NODE_OR, NIL);
}

static FqNode *
complement(FqNode *node)
{
	if ((node->kind == NODE_AND || node->kind == NODE_OR) && node->children == NIL)
		return constant(node->kind == NODE_OR);
	return node_not(node);
}

static FqTest *
start_test(const Maker *maker, FqTerm *subject, FqOp op, const char *spelling, int position)
{
	FqTest *test = parser_test(maker->parser, NULL, position);

	test->subject = subject;
	test->op = op;
	test->spelling = spelling;
	return test;
}

static FqNode *
is_null(const Maker *maker, FqTerm *term, int position)
{
	if (term->kind == TERM_LITERAL)
		return constant(false);
	return test_finish(start_test(maker, term, OP_NULL, "eq null", position), false);
}

/* A node with tests that cannot change it, so that "secret gt null" is still an error */
static FqNode *
mentioning(const Maker *maker, FqNode *node, const List *terms, int position)
{
	List *tests = NIL;
	ListCell *cell;

	foreach (cell, terms)
		if (term_first_field(lfirst(cell)) != NULL)
			tests = lappend(tests, is_null(maker, lfirst(cell), position));
	if (tests == NIL)
		return node;
	return node_junction(NODE_OR,
						 list_make2(node, node_junction(NODE_AND, lcons(constant(false), tests))));
}

static List *
terms_of(FqODataValue value)
{
	return value.term != NULL ? list_make1(value.term) : value.unread;
}

static FqNode *
mentioning_both(const Maker *maker, bool truth, FqODataValue a, FqODataValue b, int position)
{
	return mentioning(maker, constant(truth), list_concat_copy(terms_of(a), terms_of(b)), position);
}

/* A test of two values that are not null, with any literal on the right where that can be */
static FqTest *
test_of(const Maker *maker, const FqSyntax *at, FqOp op, FqODataValue left, FqODataValue right)
{
	FqOp mirrored;
	FqTest *test;

	if (left.term->kind == TERM_LITERAL && right.term->kind != TERM_LITERAL &&
		op_mirror(op, &mirrored))
		return test_of(maker, at, mirrored, right, left);

	test = start_test(maker, left.term, op, at->symbol->name, at->position);
	if (right.term->kind == TERM_LITERAL)
		test->values = list_make1(unconstify(FqLiteral *, right.term->literal));
	else
		test->other = right.term;
	if (right.type == TYPE_UUID)
		test->casing = CASE_INSENSITIVE;
	return test;
}

/* ended sub started gt duration'PT1H' is ended gt started add duration'PT1H'; or NULL */
static FqNode *
compare_difference(const Maker *maker, const FqSyntax *at, FqOp op, FqODataValue difference,
				   FqODataValue duration)
{
	const FqTerm *call = difference.term;

	if (duration.type != TYPE_INTERVAL || call->kind != TERM_CALL || call->function != FN_SUBTRACT)
		return NULL;
	return test_finish(
		test_of(maker, at, op, (FqODataValue){.term = linitial(call->args)},
				(FqODataValue){.term = odata_shifted(lsecond(call->args), duration, 1)}),
		false);
}

static FqNode *
compare_values(const Maker *maker, const FqSyntax *at, FqOp op, FqODataValue left,
			   FqODataValue right)
{
	FqOp mirrored;
	FqNode *node;
	FqTest *test;

	if (left.term == NULL && right.term != NULL)
		return compare_values(maker, at, op, right, left);
	if (right.term == NULL && (op != OP_EQ || left.term == NULL))
		return mentioning_both(maker, op == OP_EQ, left, right, at->position);
	if (right.term == NULL)
		return mentioning(maker, is_null(maker, left.term, at->position), right.unread,
						  at->position);

	op_mirror(op, &mirrored);
	if ((node = compare_difference(maker, at, op, left, right)) != NULL ||
		(node = compare_difference(maker, at, mirrored, right, left)) != NULL)
		return node;
	test = test_of(maker, at, op, left, right);
	if (op == OP_EQ && test->other != NULL)
		test->flags |= TEST_NULLS_EQUAL;
	return test_finish(test, false);
}

static bool
is_boolean(const FqSyntax *syntax)
{
	return syntax->kind == SYNTAX_LITERAL && syntax->literal->kind == LITERAL_BOOLEAN;
}

static bool
can_be(const FqSyntax *condition, Outcome outcome)
{
	if (condition->kind == SYNTAX_NULL)
		return outcome == OUTCOME_UNKNOWN;
	if (is_boolean(condition))
		return outcome == (*condition->literal->text == 't' ? OUTCOME_TRUE : OUTCOME_FALSE);
	if (outcome != OUTCOME_UNKNOWN || !odata_is_condition(condition))
		return true;
	return condition->symbol->meaning == ODATA_TEST || condition->symbol->meaning == ODATA_NOT ||
		   condition->symbol->chains;
}

/* Null equals null and has no order, and true is more than false */
static bool
outcomes_pass(FqOp op, Outcome a, Outcome b)
{
	if (a == OUTCOME_UNKNOWN || b == OUTCOME_UNKNOWN)
		return a == b && op == OP_EQ;
	if (a == b)
		return op == OP_EQ || op == OP_GE || op == OP_LE;
	return a == OUTCOME_TRUE ? op == OP_GT || op == OP_GE : op == OP_LT || op == OP_LE;
}

static FqNode *
where_both(Maker *maker, const FqSyntax *left, Outcome a, const FqSyntax *right, Outcome b)
{
	FqNode *first = where_is(maker, left, a);

	return node_junction(NODE_AND, list_make2(first, where_is(maker, right, b)));
}

static FqNode *
compare_conditions(Maker *maker, FqOp op, const FqSyntax *left, const FqSyntax *right)
{
	List *ways = NIL;

	for (Outcome a = OUTCOME_FALSE; a <= OUTCOME_UNKNOWN; a++)
		for (Outcome b = OUTCOME_FALSE; b <= OUTCOME_UNKNOWN; b++)
			if (outcomes_pass(op, a, b) && can_be(left, a) && can_be(right, b))
				ways = lappend(ways, where_both(maker, left, a, right, b));

	/* It is false, but its fields must exist */
	if (ways == NIL)
		return node_junction(
			NODE_AND, list_make2(constant(false),
								 where_both(maker, left, OUTCOME_TRUE, right, OUTCOME_TRUE)));
	return node_junction(NODE_OR, ways);
}

static FqNode *
compare(Maker *maker, const FqSyntax *at, const FqSyntax *left, const FqSyntax *right)
{
	FqOp op = at->symbol->op;
	FqODataValue first;

	/* A field is read as it is against true and false, but has no order among those */
	if (odata_is_condition(left) || odata_is_condition(right) ||
		(is_boolean(left) && is_boolean(right)) ||
		(op != OP_EQ && (is_boolean(left) || is_boolean(right))))
		return compare_conditions(maker, op, left, right);
	first = odata_value(left, maker->depth);
	return compare_values(maker, at, op, first, odata_value(right, maker->depth));
}

/* One test for the GUIDs in a list, which ignore case, and one for most other literals */
static FqNode *
is_in_list(Maker *maker, const FqSyntax *at, const FqSyntax *left, const FqSyntax *list)
{
	FqODataValue value =
		odata_is_condition(left) ? (FqODataValue){0} : odata_value(left, maker->depth);
	FqTest *tests[2] = {NULL, NULL};
	List *ways = NIL;
	bool has_null = false;
	ListCell *cell;

	if (list->args == NIL && value.term != NULL)
		return test_finish(start_test(maker, value.term, OP_EQ, at->symbol->name, at->position),
						   false);
	if (list->args == NIL)
		return compare(maker,
					   &(FqSyntax){.position = at->position,
								   .symbol = &(FqSymbol){"in", ODATA_COMPARE, .op = OP_LT}},
					   left, syntax_make(SYNTAX_NULL, at->position));
	foreach (cell, list->args)
	{
		const FqSyntax *item = lfirst(cell);
		FqTest **test = &tests[item->type == TYPE_UUID];

		if (item->kind == SYNTAX_NULL && has_null)
			continue;
		has_null = has_null || item->kind == SYNTAX_NULL;
		if (value.term == NULL || item->kind == SYNTAX_NULL || item->type == TYPE_INTERVAL)
			ways = lappend(ways, compare(maker, at, left, item));
		else if (*test != NULL)
			(*test)->values = lappend((*test)->values, unconstify(FqLiteral *, item->literal));
		else
		{
			*test = test_of(maker, at, OP_EQ, value, odata_value(item, maker->depth));
			ways = lappend(ways, test_finish(*test, false));
		}
	}
	return node_junction(NODE_OR, ways);
}

static FqNode *
in_some_element(const Maker *maker, const FqSyntax *collection, FqNode *child)
{
	FqFieldRef field = odata_field(collection, maker->depth);

	return node_some(&field, child);
}

/* x in tags is tags/any(t: t eq x) */
static FqNode *
is_in(Maker *maker, const FqSyntax *at)
{
	const FqSyntax *left = linitial(at->args);
	const FqSyntax *right = lsecond(at->args);
	FqNode *child;

	if (right->kind == SYNTAX_LIST)
		return is_in_list(maker, at, left, right);
	if (right->kind != SYNTAX_FIELD)
		fail(BAD_VALUE, (FqPlace){NULL, right->position}, "Write a list as (1,2).",
			 "\"in\" takes a list or a collection");

	maker->depth++;
	child = compare(maker, at,
					&(FqSyntax){SYNTAX_FIELD, right->position, .name = "", .depth = maker->depth},
					left);
	maker->depth--;
	return in_some_element(maker, right, child);
}

/* In "all", an element for which the condition is unknown counts against */
static FqNode *
lambda_holds(Maker *maker, const FqSyntax *lambda)
{
	FqNode *child = constant(true);

	maker->depth++;
	if (list_length(lambda->args) > 1)
		child = where_is(maker, lsecond(lambda->args), OUTCOME_TRUE);
	maker->depth--;
	if (lambda->symbol->meaning == ODATA_ANY)
		return in_some_element(maker, linitial(lambda->args), child);
	return node_not(in_some_element(maker, linitial(lambda->args), complement(child)));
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

static FqNode *
function_is(const Maker *maker, const FqSyntax *call, bool truth)
{
	FqODataValue left = odata_value(linitial(call->args), maker->depth);
	FqODataValue right = odata_value(lsecond(call->args), maker->depth);
	FqTest *test;

	if (left.term == NULL || right.term == NULL)
		return mentioning_both(maker, false, left, right, call->position);
	test = test_of(maker, call, call->symbol->op, left, right);
	check_function(call, test);
	return truth ? test_finish(test, false) : node_wrap(NODE_SQL_NOT, test_finish(test, false));
}

/* Anything but an operator or a function that gives true or false */
static FqNode *
value_is(const Maker *maker, const FqSyntax *syntax, bool truth)
{
	FqODataValue value = odata_value(syntax, maker->depth);
	FqTest *test;

	if (value.term == NULL)
		return mentioning(maker, constant(false), value.unread, syntax->position);
	if (syntax->kind != SYNTAX_FIELD)
		fail(BAD_VALUE, (FqPlace){NULL, syntax->position}, BARE_HINT,
			 "value found where a condition was expected");
	test = start_test(maker, value.term, OP_EQ, "eq", syntax->position);
	test->values =
		list_make1(literal_make(LITERAL_BOOLEAN, truth ? "true" : "false", syntax->position));
	test->flags |= TEST_BARE;
	return test_finish(test, false);
}

static FqNode *
junction_is(Maker *maker, const FqSyntax *junction, bool truth)
{
	List *children = NIL;
	ListCell *cell;

	foreach (cell, junction->args)
		children =
			lappend(children, where_is(maker, lfirst(cell), truth ? OUTCOME_TRUE : OUTCOME_FALSE));
	return node_junction((junction->symbol->meaning == ODATA_AND) == truth ? NODE_AND : NODE_OR,
						 children);
}

static FqNode *
operator_is(Maker *maker, const FqSyntax *syntax, bool truth)
{
	FqNode *holds = NULL;

	switch ((FqODataMeaning) syntax->symbol->meaning)
	{
		case ODATA_OR:
		case ODATA_AND:
			return junction_is(maker, syntax, truth);
		case ODATA_NOT:
			return where_is(maker, linitial(syntax->args), truth ? OUTCOME_FALSE : OUTCOME_TRUE);
		case ODATA_TEST:
			return function_is(maker, syntax, truth);
		case ODATA_CALL:
		case ODATA_NEGATE:
		case ODATA_NOW:
			return value_is(maker, syntax, truth);
		case ODATA_COMPARE:
		case ODATA_DIFFER:
			holds = compare(maker, syntax, linitial(syntax->args), lsecond(syntax->args));
			break;
		case ODATA_IN:
			holds = is_in(maker, syntax);
			break;
		case ODATA_ANY:
		case ODATA_ALL:
			holds = lambda_holds(maker, syntax);
			break;
	}
	return truth != (syntax->symbol->meaning == ODATA_DIFFER) ? holds : complement(holds);
}

/* The tree that holds where a condition has an outcome */
static FqNode *
where_is(Maker *maker, const FqSyntax *condition, Outcome outcome)
{
	FqNode *is_true;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (++maker->steps > MAX_STEPS)
		fail_limit((FqPlace){NULL, condition->position}, "conditions", MAX_CONDITIONS + 1,
				   MAX_CONDITIONS);
	if (condition->kind == SYNTAX_NULL || is_boolean(condition))
		return constant(can_be(condition, outcome));
	if (outcome != OUTCOME_UNKNOWN)
		return (condition->kind == SYNTAX_APPLY
					? operator_is(maker, condition, outcome == OUTCOME_TRUE)
					: value_is(maker, condition, outcome == OUTCOME_TRUE));
	is_true = where_is(maker, condition, OUTCOME_TRUE);
	return complement(
		node_junction(NODE_OR, list_make2(is_true, where_is(maker, condition, OUTCOME_FALSE))));
}

/* Only true selects a row */
FqNode *
odata_tree(FqParser *parser, const FqSyntax *filter)
{
	return where_is(&(Maker){parser, 0, 0}, filter, OUTCOME_TRUE);
}

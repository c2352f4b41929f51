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

#include "dialects/odata.h"

typedef enum Outcome
{
	OUTCOME_FALSE,
	OUTCOME_TRUE,
	OUTCOME_UNKNOWN
} Outcome;

static FqNode *where_is(FqODataMaker *maker, const FqSyntax *condition, Outcome outcome);

static FqNode *
complement(FqNode *node)
{
	if ((node->kind == NODE_AND || node->kind == NODE_OR) && node->children == NIL)
		return node_constant(node->kind == NODE_OR);
	return node_not(node);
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
	return op_holds_for(op, (a == OUTCOME_TRUE) - (b == OUTCOME_TRUE));
}

/* Not as an AND, which the setting "same_element" would take for the client's */
static FqNode *
where_both(FqODataMaker *maker, const FqSyntax *left, Outcome a, const FqSyntax *right, Outcome b)
{
	FqNode *first = complement(where_is(maker, left, a));

	return complement(
		node_junction(NODE_OR, list_make2(first, complement(where_is(maker, right, b)))));
}

static FqNode *
compare_conditions(FqODataMaker *maker, FqOp op, const FqSyntax *left, const FqSyntax *right)
{
	List *ways = NIL;

	for (Outcome a = OUTCOME_FALSE; a <= OUTCOME_UNKNOWN; a++)
		for (Outcome b = OUTCOME_FALSE; b <= OUTCOME_UNKNOWN; b++)
			if (outcomes_pass(op, a, b) && can_be(left, a) && can_be(right, b))
				ways = lappend(ways, where_both(maker, left, a, right, b));

	/* It is false, but its fields must exist */
	if (ways == NIL)
		return node_junction(
			NODE_AND, list_make2(node_constant(false),
								 where_both(maker, left, OUTCOME_TRUE, right, OUTCOME_TRUE)));
	return node_junction(NODE_OR, ways);
}

static FqNode *
compare(FqODataMaker *maker, const FqSyntax *at, const FqSyntax *left, const FqSyntax *right)
{
	FqOp op = at->symbol->op;
	FqODataValue first;

	/* A field is read as it is against true and false, but has no order among those */
	if (odata_is_condition(left) || odata_is_condition(right) ||
		(is_boolean(left) && is_boolean(right)) ||
		(op != OP_EQ && (is_boolean(left) || is_boolean(right))))
		return compare_conditions(maker, op, left, right);
	first = odata_value(maker, left);
	return odata_compare(maker, at, op, first, odata_value(maker, right));
}

/* One test for the GUIDs in a list, which ignore case, and one for most other literals */
static FqNode *
is_in_list(FqODataMaker *maker, const FqSyntax *at, const FqSyntax *left, const FqSyntax *list)
{
	FqODataValue value = odata_is_condition(left) ? (FqODataValue){0} : odata_value(maker, left);
	FqTest *tests[2] = {NULL, NULL};
	List *ways = NIL;
	bool has_null = false;
	ListCell *cell;

	if (list->args == NIL && value.term != NULL)
		return test_finish(
			odata_start_test(maker, value.term, OP_EQ, at->symbol->name, at->position), false);
	if (list->args == NIL)
		return node_junction(NODE_AND,
							 list_make2(node_constant(false), where_is(maker, left, OUTCOME_TRUE)));
	foreach (cell, list->args)
	{
		const FqSyntax *item = lfirst(cell);
		FqTest **test = &tests[item->type == TYPE_UUID];

		syntax_visit(&maker->steps, item);
		if (item->kind == SYNTAX_NULL && has_null)
			continue;
		has_null = has_null || item->kind == SYNTAX_NULL;
		if (value.term == NULL || item->kind == SYNTAX_NULL || item->type == TYPE_INTERVAL ||
			(value.term->kind == TERM_CALL && value.term->function == FN_SUBTRACT &&
			 item->literal->kind == LITERAL_STRING))
			ways = lappend(ways, compare(maker, at, left, item));
		else if (*test != NULL)
			(*test)->values = lappend((*test)->values, unconstify(FqLiteral *, item->literal));
		else
		{
			*test = odata_test(maker, at, OP_EQ, value, odata_value(maker, item));
			ways = lappend(ways, test_finish(*test, false));
		}
	}
	return node_junction(NODE_OR, ways);
}

static FqNode *
in_some_element(const FqODataMaker *maker, const FqSyntax *collection, FqNode *child)
{
	FqFieldRef field = syntax_field_ref(collection, maker->depth);

	return node_some(&field, child);
}

static FqNode *
has_element(FqODataMaker *maker, const FqSyntax *collection, Outcome outcome)
{
	FqSyntax element = {SYNTAX_FIELD, collection->position, .name = "", .depth = ++maker->depth};
	FqNode *child = where_is(maker, &element, outcome);

	maker->depth--;
	return in_some_element(maker, collection, child);
}

/* The condition stays outside the scope, which the depths of its own lambdas do not count */
static FqNode *
condition_is_in(FqODataMaker *maker, const FqSyntax *condition, const FqSyntax *collection)
{
	List *ways = NIL;

	for (Outcome outcome = OUTCOME_FALSE; outcome <= OUTCOME_UNKNOWN; outcome++)
	{
		List *both;

		if (!can_be(condition, outcome))
			continue;
		both = list_make1(where_is(maker, condition, outcome));
		both = lappend(both, has_element(maker, collection, outcome));
		ways = lappend(ways, node_junction(NODE_AND, both));
	}
	return node_junction(NODE_OR, ways);
}

/* x in tags is tags/any(t: t eq x) */
static FqNode *
is_in(FqODataMaker *maker, const FqSyntax *at)
{
	const FqSyntax *left = linitial(at->args);
	const FqSyntax *right = lsecond(at->args);
	FqNode *child;

	if (right->kind == SYNTAX_LIST)
		return is_in_list(maker, at, left, right);
	if (right->kind != SYNTAX_FIELD)
		fail(BAD_VALUE, (FqPlace){NULL, right->position}, "Write a list as (1,2).",
			 "\"in\" takes a list or a collection");
	if (odata_is_condition(left))
		return condition_is_in(maker, left, right);

	maker->depth++;
	child = compare(maker, at,
					&(FqSyntax){SYNTAX_FIELD, right->position, .name = "", .depth = maker->depth},
					left);
	maker->depth--;
	return in_some_element(maker, right, child);
}

/* In "all", an element for which the condition is unknown counts against */
static FqNode *
lambda_holds(FqODataMaker *maker, const FqSyntax *lambda)
{
	FqNode *child = node_constant(true);

	maker->depth++;
	if (list_length(lambda->args) > 1)
		child = where_is(maker, lsecond(lambda->args), OUTCOME_TRUE);
	maker->depth--;
	if (lambda->symbol->meaning == ODATA_ANY)
		return in_some_element(maker, linitial(lambda->args), child);
	return node_not(in_some_element(maker, linitial(lambda->args), complement(child)));
}

/* "a and b" is false unless neither is false.  It stays an AND, for the setting "same_element". */
static FqNode *
junction_is(FqODataMaker *maker, const FqSyntax *junction, bool truth)
{
	List *children = NIL;
	FqNode *node;
	ListCell *cell;

	foreach (cell, junction->args)
	{
		node = where_is(maker, lfirst(cell), truth ? OUTCOME_TRUE : OUTCOME_FALSE);
		children = lappend(children, truth ? node : complement(node));
	}
	node = node_junction(junction->symbol->meaning == ODATA_AND ? NODE_AND : NODE_OR, children);
	return truth ? node : complement(node);
}

static FqNode *
operator_is(FqODataMaker *maker, const FqSyntax *syntax, bool truth)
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
			return odata_function_is(maker, syntax, truth);
		case ODATA_CALL:
		case ODATA_NEGATE:
		case ODATA_NOW:
			return odata_value_is(maker, syntax, truth);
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
where_is(FqODataMaker *maker, const FqSyntax *condition, Outcome outcome)
{
	FqNode *is_true;

	syntax_visit(&maker->steps, condition);
	if (condition->kind == SYNTAX_NULL || is_boolean(condition))
		return node_constant(can_be(condition, outcome));
	if (outcome != OUTCOME_UNKNOWN)
		return (condition->kind == SYNTAX_APPLY
					? operator_is(maker, condition, outcome == OUTCOME_TRUE)
					: odata_value_is(maker, condition, outcome == OUTCOME_TRUE));
	is_true = where_is(maker, condition, OUTCOME_TRUE);
	return complement(
		node_junction(NODE_OR, list_make2(is_true, where_is(maker, condition, OUTCOME_FALSE))));
}

/* Only true selects a row */
FqNode *
odata_tree(FqParser *parser, const FqSyntax *filter)
{
	return where_is(&(FqODataMaker){parser, 0, 0}, filter, OUTCOME_TRUE);
}

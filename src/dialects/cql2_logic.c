/*
 * cql2_logic.c
 *		CQL2's conditions as a tree.  Its logic is SQL's, which the tree has a node for.
 */
#include "postgres.h"

#include "dialects/cql2.h"

static FqNode *condition(FqCql2Maker *maker, const FqSyntax *syntax);

static FqNode *
junction(FqCql2Maker *maker, FqNodeKind kind, const List *args)
{
	List *children = NIL;
	ListCell *cell;

	foreach (cell, args)
		children = lappend(children, condition(maker, lfirst(cell)));
	return node_junction(kind, children);
}

/* The condition that NOT or IS NULL applies to */
static FqNode *
inner_condition(FqCql2Maker *maker, const FqSyntax *syntax)
{
	bool outer = maker->heeds_unknown;
	FqNode *node;

	maker->heeds_unknown = true;
	node = condition(maker, syntax);
	maker->heeds_unknown = outer;
	return node;
}

/* A condition is null where it is unknown, and an interval where both its ends are */
static FqNode *
is_null(FqCql2Maker *maker, const FqSyntax *operand)
{
	FqNode *first;

	if (cql2_is_condition(operand))
	{
		first = inner_condition(maker, operand);
		return node_not(
			node_junction(NODE_OR, list_make2(first, cql2_not(inner_condition(maker, operand)))));
	}
	if (cql2_is(operand, CQL2_INTERVAL))
	{
		List *ends = NIL;
		ListCell *cell;

		foreach (cell, operand->args)
			ends = lappend(ends, ((const FqSyntax *) lfirst(cell))->kind == SYNTAX_NULL
									 ? node_constant(false)
									 : is_null(maker, lfirst(cell)));
		return node_junction(NODE_AND, ends);
	}
	return operand->kind == SYNTAX_LITERAL ? node_constant(false)
										   : node_test(cql2_test(maker, operand, OP_NULL, NIL));
}

static FqNode *
is_like(FqCql2Maker *maker, const FqSyntax *subject, const FqSyntax *pattern)
{
	const FqSyntax *inner = pattern;

	while (cql2_is(inner, CQL2_CALL) && function_infos[inner->symbol->function].is_folding)
		inner = linitial(inner->args);
	if (!cql2_is_literal(inner, LITERAL_STRING))
		cql2_fail_kind(inner, "a pattern", "Write it as a string, as in name LIKE 'Box%'.");
	return node_test(cql2_comparison(maker, subject, OP_SQL_LIKE, pattern));
}

static FqNode *
is_in(FqCql2Maker *maker, const FqSyntax *subject, const FqSyntax *list)
{
	if (list->kind != SYNTAX_LIST)
		cql2_fail_kind(list, "a list", NULL);
	return cql2_in(maker, subject, list->args);
}

static FqNode *
condition(FqCql2Maker *maker, const FqSyntax *syntax)
{
	const List *args = syntax->args;

	syntax_visit(&maker->steps, syntax);
	if (cql2_is_literal(syntax, LITERAL_BOOLEAN))
		return node_constant(*syntax->literal->text == 't');
	if (!cql2_is_condition(syntax))
		cql2_fail_kind(
			syntax, "a condition",
			syntax->kind == SYNTAX_FIELD ? "Compare it with a value, as in active = TRUE." : NULL);

	maker->at = syntax;
	switch ((FqCql2Meaning) syntax->symbol->meaning)
	{
		case CQL2_OR:
			return junction(maker, NODE_OR, args);
		case CQL2_AND:
			return junction(maker, NODE_AND, args);
		case CQL2_NOT:
			return cql2_not(inner_condition(maker, linitial(args)));
		case CQL2_COMPARE:
			return cql2_compare(maker, linitial(args), syntax->symbol->op, lsecond(args));
		case CQL2_DIFFER:
			return cql2_not(cql2_compare(maker, linitial(args), OP_EQ, lsecond(args)));
		case CQL2_LIKE:
			return is_like(maker, linitial(args), lsecond(args));
		case CQL2_BETWEEN:
			return cql2_between(maker, linitial(args), lsecond(args), lthird(args));
		case CQL2_IN:
			return is_in(maker, linitial(args), lsecond(args));
		case CQL2_IS_NULL:
			return is_null(maker, linitial(args));
		case CQL2_SPATIAL:
			return cql2_relate(maker, linitial(args), syntax->symbol->op, lsecond(args));
		case CQL2_TEMPORAL:
			return cql2_temporal(maker, syntax);
		case CQL2_ARRAY:
			return cql2_array(maker, syntax);
		case CQL2_CALL:
		case CQL2_NEGATE:
		case CQL2_INTERVAL:
			break;
	}
	elog(ERROR, "\"%s\" gives no condition", syntax->symbol->name);
}

/* Only true selects a row.  Each test gets the flags. */
FqNode *
cql2_tree(FqParser *parser, const FqSyntax *filter, int flags)
{
	return condition(&(FqCql2Maker){.parser = parser, .flags = flags}, filter);
}

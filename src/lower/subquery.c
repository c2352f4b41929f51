/*
 * subquery.c
 *		Subqueries in a lowered expression.
 *
 * They are the server's own Query nodes, but no planner sees them.  So a Var keeps
 * the varno that the binder gave it, and all of a range table is the FROM list.
 */
#include "postgres.h"

#include "lower/lower.h"

/* Ordering joins takes the planner exponential time, so only so many subqueries may become one */
#define MAX_JOINED_SUBQUERIES 6

/* Each of the others still takes a plan of its own */
#define MAX_SUBQUERIES 1000

/* Count a subquery on a table; false if the planner is to leave it one */
bool
subquery_may_join(FqBinder *binder)
{
	int count = ++binder->counts.subqueries;

	if (count > MAX_SUBQUERIES)
		fail_limit(NOWHERE, "tests on related tables", count, MAX_SUBQUERIES);
	return count <= MAX_JOINED_SUBQUERIES;
}

static Query *
query_make(List *sources, Expr *value, Expr *condition)
{
	Query *query = makeNode(Query);

	query->commandType = CMD_SELECT;
	query->rtable = sources;
	query->targetList = value != NULL ? list_make1(makeTargetEntry(value, 1, NULL, false)) : NIL;
	query->jointree = makeFromExpr(NIL, (Node *) condition);
	return query;
}

static SubLink *
link_to(SubLinkType type, Query *query)
{
	SubLink *link = makeNode(SubLink);

	link->subLinkType = type;
	link->subselect = (Node *) query;
	link->location = -1;
	return link;
}

static RangeTblEntry *
entry_make(RTEKind kind)
{
	RangeTblEntry *source = makeNode(RangeTblEntry);

	source->rtekind = kind;
	return source;
}

RangeTblEntry *
subquery_table(const FqScope *scope)
{
	RangeTblEntry *table = entry_make(RTE_RELATION);

	table->relid = scope->relid;
	table->alias = makeAlias(scope->alias, NIL);
	table->inh = !scope->is_only;
	return table;
}

/* The related rows that meet a condition */
Query *
subquery_on_rows(const FqBinder *binder, const FqRows *rows, Expr *condition)
{
	List *tables = NIL;
	ListCell *cell;

	foreach (cell, rows->tables)
		tables = lappend(tables, subquery_table(binder_scope(binder, lfirst_int(cell))));
	return query_make(tables, NULL,
					  expr_junction(AND_EXPR, lappend(list_copy(rows->conditions), condition)));
}

/* The planner makes no join of one that is fenced */
Expr *
subquery_exists(Query *query, bool is_fenced)
{
	query->limitOffset = is_fenced ? (Node *) expr_const(INT8OID, Int64GetDatum(0)) : NULL;
	return (Expr *) link_to(EXISTS_SUBLINK, query);
}

Expr *
subquery_value(Query *query, Expr *value, bool only_first)
{
	query->targetList = list_make1(makeTargetEntry(value, 1, NULL, false));
	query->limitCount = only_first ? (Node *) expr_const(INT8OID, Int64GetDatum(1)) : NULL;
	return (Expr *) link_to(EXPR_SUBLINK, query);
}

/* A value in a subquery of its own, whose memory is freed as soon as it has been computed */
Expr *
subquery_alone(Expr *value)
{
	return subquery_value(query_make(NIL, NULL, NULL), value, false);
}

Expr *
subquery_count(Query *query)
{
	Aggref *count = makeNode(Aggref);

	count->aggfnoid = F_COUNT_;
	count->aggtype = INT8OID;
	count->aggstar = true;
	return subquery_value(query, (Expr *) count, false);
}

/* Some element of an array meets a condition, in which it is the Param of this level */
Expr *
subquery_elements(Expr *array, int level, Expr *condition)
{
	RangeTblEntry *source = entry_make(RTE_FUNCTION);
	RangeTblFunction *unnest = makeNode(RangeTblFunction);

	unnest->funcexpr = (Node *) expr_call(F_UNNEST_ANYARRAY, list_make1(array));
	source->functions = list_make1(unnest);
	return subquery_exists(query_make(list_make1(source), expr_element(array, level), condition),
						   false);
}

/* Take one of those apart; false if it is any other expression */
bool
subquery_take_loop(const Expr *expr, Expr **array, int *level, Expr **condition)
{
	const Query *query =
		IsA(expr, SubLink) ? castNode(Query, ((const SubLink *) expr)->subselect) : NULL;
	const RangeTblEntry *source =
		query != NULL && query->rtable != NIL ? linitial(query->rtable) : NULL;

	if (source == NULL || source->rtekind != RTE_FUNCTION)
		return false;
	*array = linitial(
		castNode(FuncExpr, linitial_node(RangeTblFunction, source->functions)->funcexpr)->args);
	*level = castNode(Param, linitial_node(TargetEntry, query->targetList)->expr)->paramid;
	*condition = (Expr *) query->jointree->quals;
	return true;
}

static RangeTblEntry *
branch_of(Query *query)
{
	RangeTblEntry *branch = entry_make(RTE_SUBQUERY);

	branch->subquery = query;
	return branch;
}

/* id IN (the roots, and all below them).  UNION drops what was found before, so a cycle ends it. */
Expr *
subquery_subtree(const FqBinder *binder, const FqSubtree *subtree, Expr *is_root, bool is_fenced)
{
	RangeTblEntry *table = subquery_table(binder_scope(binder, subtree->table));
	RangeTblEntry *found = entry_make(RTE_CTE);
	CommonTableExpr *recursion = makeNode(CommonTableExpr);
	Query *query = query_make(list_make1(found), lsecond(castNode(OpExpr, subtree->is_found)->args),
							  expr_not_null(subtree->found_id));
	SubLink *link = link_to(ANY_SUBLINK, query);
	BooleanTest *fence = makeNode(BooleanTest);

	recursion->ctename = found->ctename = pstrdup(binder_scope(binder, subtree->found)->alias);
	recursion->cterecursive = true;
	recursion->ctequery = (Node *) query_make(
		list_make2(
			branch_of(query_make(list_make1(table), subtree->table_id, is_root)),
			branch_of(query_make(list_make2(table, found), subtree->table_id, subtree->step))),
		NULL, NULL);
	query->cteList = list_make1(recursion);
	link->testexpr = (Node *) subtree->is_found;

	*fence = (BooleanTest){{T_BooleanTest}, (Expr *) link, IS_TRUE, -1};
	return is_fenced ? (Expr *) fence : (Expr *) link;
}

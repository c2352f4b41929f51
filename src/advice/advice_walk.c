/*
 * advice_walk.c
 *		The indexes that conditions could use, with their subqueries and joins.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/optimizer.h"

#include "advice/advice.h"

/* Of the conditions on all rows, so many are known to a wish.  Those of "where" come first. */
#define MAX_FACTS 32
#define MAX_FACT_OPERATIONS 16

bool
advise_on_subqueries(Node *node, FqAdvisor *advisor)
{
	if (node != NULL && IsA(node, SubLink))
		advise_on_subquery(advisor, castNode(Query, ((const SubLink *) node)->subselect), NULL);
	else if (node != NULL)
		expression_tree_walker(node, advise_on_subqueries, advisor);
	return false;
}

static List *advice_for(FqAdvisor *advisor, Expr *condition, const FqLevel *level);

/* Of two equalities on one column, as exact text on citext has, the first is for the index */
static List *
advice_for_all(FqAdvisor *advisor, const List *conditions, const FqLevel *level)
{
	List *advice = NIL;
	Expr *previous = NULL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		Expr *pinned = pinned_value(lfirst(cell), true);

		if (pinned == NULL || previous == NULL ||
			!list_member(pull_var_clause((Node *) pinned, PVC_RECURSE_AGGREGATES), previous))
			advice = list_concat(advice, advice_for(advisor, lfirst(cell), level));
		previous = pinned != NULL ? expr_unwrapped(pinned) : NULL;
	}
	return advice;
}

/* Indexes serve an OR only if they serve each of its arms, on one table */
static List *
advice_for_any(FqAdvisor *advisor, const List *arms, const FqLevel *level)
{
	List *advice = NIL;
	bool is_served = true;
	ListCell *cell;

	foreach (cell, arms)
	{
		List *own = advice_for(advisor, lfirst(cell), level);

		advice = list_concat(advice, own);
		is_served = is_served && own != NIL &&
					((FqAdvice *) linitial(own))->source == ((FqAdvice *) linitial(advice))->source;
	}
	return is_served ? advice : NIL;
}

/* Those for the level's own tables.  Those of a subquery are added whatever stands around it. */
static List *
advice_for(FqAdvisor *advisor, Expr *condition, const FqLevel *level)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (is_andclause(condition))
		return advice_for_all(advisor, ((BoolExpr *) condition)->args, level);
	if (is_orclause(condition))
		return advice_for_any(advisor, ((BoolExpr *) condition)->args, level);
	advise_on_subqueries((Node *) condition, advisor);
	if (!list_member_int(level->tables, sole_varno(condition)))
		return NIL;
	return advice_for_test(advisor->endpoint, condition, lcons(condition, list_copy(level->facts)));
}

/* The keys on one table of the equalities between that and another */
static List *
join_keys(const List *conditions, int own, int other)
{
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		const OpExpr *join = lfirst(cell);

		for (int side = 0; side < 2 && IsA(join, OpExpr) && is_equality(join->opno); side++)
			if (sole_varno(list_nth(join->args, side)) == own &&
				sole_varno(list_nth(join->args, 1 - side)) == other)
				keys = lappend(
					keys, index_key(list_nth(join->args, side), join->opno, join->inputcollid));
	}
	return list_truncate(keys, INDEX_MAX_KEYS);
}

/* Add the indexes that find a level's rows from those of an earlier table, or else of any other */
static void
add_joins(FqAdvisor *advisor, const List *conditions, const FqLevel *level, bool is_either_way)
{
	List *columns =
		pull_var_clause((Node *) unconstify(List *, conditions), PVC_RECURSE_AGGREGATES);
	List *others = NIL;
	ListCell *own;
	ListCell *other;

	foreach (other, columns)
		others = list_append_unique_int(others, (int) lfirst_node(Var, other)->varno);
	foreach (own, level->tables)
		foreach (other, others)
		{
			bool is_later = list_member_int(
				list_copy_tail(level->tables, foreach_current_index(own)), lfirst_int(other));
			List *keys = join_keys(conditions, lfirst_int(own), lfirst_int(other));

			if (keys != NIL && lfirst_int(own) != lfirst_int(other) && (is_either_way || !is_later))
				advisor->advice = list_concat(
					advisor->advice, advice_for_keys(advisor->endpoint->binder, WISH_OPERATOR, keys,
													 level->facts, "joins on"));
		}
}

FqLevel
level_make(List *tables, const List *conditions)
{
	FqLevel level = {tables, NIL};
	ListCell *cell;

	foreach (cell, conditions)
		if (list_length(level.facts) < MAX_FACTS &&
			cost_operations(lfirst(cell)) <= MAX_FACT_OPERATIONS)
			level.facts = lappend(level.facts, lfirst(cell));
	return level;
}

/* The planner may make a join of a subquery that every row must pass, and start from its side */
void
advise_on_conditions(FqAdvisor *advisor, const List *conditions, const FqLevel *level)
{
	List *tests = NIL;
	List *advice;
	ListCell *cell;

	foreach (cell, conditions)
	{
		const SubLink *link = lfirst(cell);

		if (IsA(link, SubLink) && link->subLinkType == ANY_SUBLINK)
			add_joins(advisor, list_make1(link->testexpr), level, false);
		if (IsA(link, SubLink) && link->subLinkType == EXISTS_SUBLINK &&
			castNode(Query, link->subselect)->limitOffset == NULL)
			advise_on_subquery(advisor, castNode(Query, link->subselect), level);
		else
			tests = lappend(tests, lfirst(cell));
	}
	advice = advice_for_all(advisor, tests, level);
	advisor->advice = list_concat(advisor->advice, advice);
}

static int
varno_of(const FqBinder *binder, const RangeTblEntry *table)
{
	ListCell *cell;

	foreach (cell, binder->scopes)
	{
		const FqScope *scope = lfirst(cell);

		if (scope->relid == table->relid && strcmp(scope->alias, table->alias->aliasname) == 0)
			return scope->varno;
	}
	elog(ERROR, "no scope for table %u", table->relid);
}

/* One as lower/subquery.c makes them.  "outer" is the level that it may be joined to, or NULL. */
void
advise_on_subquery(FqAdvisor *advisor, const Query *query, const FqLevel *outer)
{
	List *conditions = make_ands_implicit((Expr *) query->jointree->quals);
	FqLevel level = level_make(NIL, conditions);
	List *tests = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, query->cteList)
		advise_on_subquery(advisor, castNode(Query, lfirst_node(CommonTableExpr, cell)->ctequery),
						   NULL);
	foreach (cell, query->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (entry->rtekind == RTE_SUBQUERY)
			advise_on_subquery(advisor, entry->subquery, NULL);
		else if (entry->rtekind == RTE_RELATION)
			level.tables = lappend_int(level.tables, varno_of(advisor->endpoint->binder, entry));
	}
	advise_on_subqueries((Node *) query->targetList, advisor);

	/* As in "where", a null here is mostly that of a deleted_at, which nearly every row has */
	foreach (cell, conditions)
		if (!IsA(lfirst(cell), NullTest))
			tests = lappend(tests, lfirst(cell));
	add_joins(advisor, tests, &level, outer != NULL);
	if (outer != NULL)
		add_joins(advisor, tests, outer, false);
	advise_on_conditions(advisor, tests, &level);
}

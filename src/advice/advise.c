/*
 * advise.c
 *		Going through a request's conditions, joins and order for the indexes that they could use.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/typcache.h"

#include "advice/advice.h"

/* Of the conditions on all rows, so many are known to a wish.  Those of "where" come first. */
#define MAX_FACTS 32

typedef struct Advisor
{
	const FqEndpoint *endpoint;
	List *wishes;
} Advisor;

/* The statement or subquery that a condition is in */
typedef struct Level
{
	List *tables; /* varnos, in the order that they are joined in */
	List *facts;
} Level;

static void add_subquery(Advisor *advisor, const Query *query, const Level *outer);

static bool
add_subqueries(Node *node, Advisor *advisor)
{
	if (node != NULL && IsA(node, SubLink))
		add_subquery(advisor, castNode(Query, ((const SubLink *) node)->subselect), NULL);
	else if (node != NULL)
		expression_tree_walker(node, add_subqueries, advisor);
	return false;
}

/* The value that a condition holds to one constant, or with "or_list" to a few; or NULL */
static Expr *
pinned_value(const Expr *condition, bool or_list)
{
	const OpExpr *single = (const OpExpr *) condition;
	const ScalarArrayOpExpr *list = (const ScalarArrayOpExpr *) condition;

	if (IsA(condition, OpExpr) && is_equality(single->opno) &&
		sole_varno(lsecond(single->args)) == 0)
		return linitial(single->args);
	return or_list && IsA(condition, ScalarArrayOpExpr) && list->useOr && is_equality(list->opno)
			   ? linitial(list->args)
			   : NULL;
}

static List *wishes_for(Advisor *advisor, Expr *condition, const Level *level);

/* Of two equalities on one column, as exact text on citext has, the first is for the index */
static List *
wishes_for_all(Advisor *advisor, const List *conditions, const Level *level)
{
	List *wishes = NIL;
	Expr *previous = NULL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		Expr *pinned = pinned_value(lfirst(cell), true);

		if (pinned == NULL || previous == NULL ||
			!list_member(pull_var_clause((Node *) pinned, PVC_RECURSE_AGGREGATES), previous))
			wishes = list_concat(wishes, wishes_for(advisor, lfirst(cell), level));
		previous = pinned != NULL ? without_labels(pinned) : NULL;
	}
	return wishes;
}

/* Indexes serve an OR only if they serve each of its arms, on one table */
static List *
wishes_for_any(Advisor *advisor, const List *arms, const Level *level)
{
	List *wishes = NIL;
	bool is_served = true;
	ListCell *cell;

	foreach (cell, arms)
	{
		List *own = wishes_for(advisor, lfirst(cell), level);

		wishes = list_concat(wishes, own);
		is_served = is_served && own != NIL &&
					((FqWish *) linitial(own))->relid == ((FqWish *) linitial(wishes))->relid;
	}
	return is_served ? wishes : NIL;
}

/* Those for the level's own tables.  Those of a subquery are added whatever stands around it. */
static List *
wishes_for(Advisor *advisor, Expr *condition, const Level *level)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (is_andclause(condition))
		return wishes_for_all(advisor, ((BoolExpr *) condition)->args, level);
	if (is_orclause(condition))
		return wishes_for_any(advisor, ((BoolExpr *) condition)->args, level);
	add_subqueries((Node *) condition, advisor);
	if (!list_member_int(level->tables, sole_varno(condition)))
		return NIL;
	return wishes_for_test(advisor->endpoint, condition, level->facts);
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
add_joins(Advisor *advisor, const List *conditions, const Level *level, bool is_either_way)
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
				advisor->wishes = list_concat(
					advisor->wishes, wishes_for_keys(advisor->endpoint->binder, WISH_OPERATOR, keys,
													 level->facts, "joins on"));
		}
}

static Level
level_make(List *tables, const List *conditions)
{
	return (Level){tables, list_truncate(list_copy(conditions), MAX_FACTS)};
}

/* The planner may make a join of a subquery that every row must pass, and start from its side */
static void
add_conditions(Advisor *advisor, const List *conditions, const Level *level)
{
	List *tests = NIL;
	List *wishes;
	ListCell *cell;

	foreach (cell, conditions)
	{
		const SubLink *link = lfirst(cell);

		if (IsA(link, SubLink) && link->subLinkType == ANY_SUBLINK)
			add_joins(advisor, list_make1(link->testexpr), level, false);
		if (IsA(link, SubLink) && link->subLinkType == EXISTS_SUBLINK &&
			castNode(Query, link->subselect)->limitOffset == NULL)
			add_subquery(advisor, castNode(Query, link->subselect), level);
		else
			tests = lappend(tests, lfirst(cell));
	}
	wishes = wishes_for_all(advisor, tests, level);
	advisor->wishes = list_concat(advisor->wishes, wishes);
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
static void
add_subquery(Advisor *advisor, const Query *query, const Level *outer)
{
	List *conditions = make_ands_implicit((Expr *) query->jointree->quals);
	Level level = level_make(NIL, conditions);
	List *tests = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, query->cteList)
		add_subquery(advisor, castNode(Query, lfirst_node(CommonTableExpr, cell)->ctequery), NULL);
	foreach (cell, query->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (entry->rtekind == RTE_SUBQUERY)
			add_subquery(advisor, entry->subquery, NULL);
		else if (entry->rtekind == RTE_RELATION)
			level.tables = lappend_int(level.tables, varno_of(advisor->endpoint->binder, entry));
	}
	add_subqueries((Node *) query->targetList, advisor);

	/* As in "where", a null here is mostly that of a deleted_at, which nearly every row has */
	foreach (cell, conditions)
		if (!IsA(lfirst(cell), NullTest))
			tests = lappend(tests, lfirst(cell));
	add_joins(advisor, tests, &level, outer != NULL);
	if (outer != NULL)
		add_joins(advisor, tests, outer, false);
	add_conditions(advisor, tests, &level);
}

/* A btree is read either way, so the first of an order is made to ascend */
static FqIndexKey *
ordered_key(const FqSortKey *sort, bool is_reversed)
{
	FqIndexKey *key =
		index_key(sort->value, lookup_type_cache(expr_type(sort->value), TYPECACHE_LT_OPR)->lt_opr,
				  expr_collation(sort->value));

	key->is_ordered = true;
	key->descending = sort->descending != is_reversed;
	key->nulls_first = sort->is_required ? key->descending : sort->nulls_first != is_reversed;
	return key;
}

/* The equalities of "where", and then as much of the order as one table has */
static void
add_order(Advisor *advisor, const List *equalities, const Level *level)
{
	const FqEndpoint *endpoint = advisor->endpoint;
	const FqSortKey *first = NULL;
	List *keys = NIL;
	List *pinned = NIL;
	List *names = NIL;
	List *wishes = NIL;
	ListCell *cell;

	foreach (cell, equalities)
	{
		const OpExpr *equality = lfirst(cell);
		Expr *value = without_labels(linitial(equality->args));

		if (!list_member(pinned, value))
			keys = lappend(
				keys, index_key(linitial(equality->args), equality->opno, equality->inputcollid));
		pinned = lappend(pinned, value);
	}
	foreach (cell, endpoint->order)
	{
		const FqSortKey *sort = lfirst(cell);

		if (list_member(pinned, sort->value))
			continue;
		first = first != NULL ? first : sort;
		keys = lappend(keys, ordered_key(sort, first->descending));
		names = lappend(names, unconstify(char *, sort->field->name));
	}
	for (; keys != NIL && wishes == NIL; keys = list_delete_last(keys))
	{
		if (list_length(keys) <= INDEX_MAX_KEYS)
			wishes = wishes_for_keys(
				endpoint->binder, WISH_OPERATOR, keys, level->facts,
				names != NIL ? psprintf("sort by %s", join_strings(names, ", ")) : "equality on");
		names = list_delete_last(names);
	}
	advisor->wishes = list_concat(advisor->wishes, wishes);
}

/* The option "where" by itself, as the first conditions of the request have it */
static List *
where_conditions(const FqEndpoint *endpoint)
{
	FqCounts counts = endpoint->binder->counts;
	Expr *where;

	endpoint->binder->counts = (FqCounts){0};
	where = prepare_condition(
		&endpoint->lowering,
		prepare_filter(endpoint->binder, endpoint->scope, node_junction(NODE_AND, NIL)), false);
	endpoint->binder->counts = counts;
	return make_ands_implicit(where);
}

static List *
wishes_of(const FqEndpoint *endpoint)
{
	Advisor advisor = {endpoint, NIL};
	List *conditions = make_ands_implicit(endpoint->condition);
	Level level = level_make(list_make1_int(endpoint->scope->varno), conditions);
	List *where = where_conditions(endpoint);
	List *included = resources_below(endpoint->resource);
	List *equalities = NIL;
	List *tests = NIL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		Expr *condition = lfirst(cell);
		bool is_in_where = list_member(where, condition);

		if (is_in_where && pinned_value(condition, false) != NULL && sole_varno(condition) > 0)
			equalities = lappend(equalities, condition);
		else if (!is_in_where || !IsA(condition, NullTest))
			tests = lappend(tests, condition);
	}
	add_conditions(&advisor, tests, &level);
	add_order(&advisor, equalities, &level);
	foreach (cell, endpoint->order)
		add_subqueries((Node *) ((const FqSortKey *) lfirst(cell))->value, &advisor);
	foreach (cell, included)
		add_subquery(&advisor, ((const FqResource *) lfirst(cell))->rows, NULL);
	return advisor.wishes;
}

static FqAdvice *
advice_with(List **all, const char *definition)
{
	ListCell *cell;

	foreach (cell, *all)
		if (strcmp(((const FqAdvice *) lfirst(cell))->definition, definition) == 0)
			return lfirst(cell);
	*all = lappend(*all, copy_of(&((FqAdvice){definition, NULL, true})));
	return llast(*all);
}

/* A list of FqAdvice, with each definition once */
List *
advise(const FqEndpoint *endpoint)
{
	List *wishes = wishes_of(endpoint);
	List *all = NIL;
	ListCell *cell;

	foreach (cell, wishes)
	{
		const FqWish *wish = lfirst(cell);
		Oid class = wish_find_class(wish);
		FqAdvice *advice = advice_with(&all, wish_definition(wish, class));

		CHECK_FOR_INTERRUPTS();
		advice->is_present = advice->is_present && OidIsValid(class);
		if (advice->serves == NULL)
			advice->serves = wish->serves;
		else if (strstr(advice->serves, wish->serves) == NULL)
			advice->serves = psprintf("%s; %s", advice->serves, wish->serves);
	}
	return all;
}

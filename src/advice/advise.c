/*
 * advise.c
 *		The advice for a whole request: its tests, its order and what it includes.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/typcache.h"

#include "advice/advice.h"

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
add_order(FqAdvisor *advisor, const List *equalities, const FqLevel *level)
{
	const FqEndpoint *endpoint = advisor->endpoint;
	const FqSortKey *first = NULL;
	List *keys = NIL;
	List *pinned = NIL;
	List *names = NIL;
	List *advice = NIL;
	ListCell *cell;

	foreach (cell, equalities)
	{
		const OpExpr *equality = lfirst(cell);
		Expr *value = expr_unwrapped(linitial(equality->args));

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
	for (; keys != NIL && advice == NIL; keys = list_delete_last(keys))
	{
		if (list_length(keys) <= INDEX_MAX_KEYS)
			advice = advice_for_keys(
				endpoint->binder, WISH_OPERATOR, keys, level->facts,
				names != NIL ? psprintf("sort by %s", join_strings(names, ", ")) : "equality on");
		names = list_delete_last(names);
	}
	advisor->advice = list_concat(advisor->advice, advice);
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
advice_of(const FqEndpoint *endpoint)
{
	FqAdvisor advisor = {endpoint, NIL};
	List *conditions = make_ands_implicit(endpoint->condition);
	FqLevel level = level_make(list_make1_int(endpoint->scope->varno), conditions);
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
	advise_on_conditions(&advisor, tests, &level);
	add_order(&advisor, equalities, &level);
	foreach (cell, endpoint->order)
		advise_on_subqueries((Node *) ((const FqSortKey *) lfirst(cell))->value, &advisor);
	foreach (cell, included)
		advise_on_subquery(&advisor, ((const FqResource *) lfirst(cell))->rows, NULL);
	return advisor.advice;
}

/* Add some advice to a list, or what it serves to that with the same definition */
static List *
merged(List *all, FqAdvice *advice)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, all)
	{
		FqAdvice *same = lfirst(cell);

		if (strcmp(same->definition, advice->definition) != 0)
			continue;
		same->is_present = same->is_present && advice->is_present;
		if (strstr(same->serves, advice->serves) == NULL)
			same->serves = psprintf("%s; %s", same->serves, advice->serves);
		return all;
	}
	return lappend(all, advice);
}

/* A list of FqAdvice, with each definition once */
List *
advise(const FqEndpoint *endpoint)
{
	List *each = advice_of(endpoint);
	List *all = NIL;
	ListCell *cell;

	foreach (cell, each)
		all = merged(all, lfirst(cell));
	return all;
}

/*
 * keyset.c
 *		The conditions for the rows that follow one row in an order.
 *
 * No btree can start a scan at "a < 5 OR a = 5 AND id > 7", or where nulls come
 * last.  So those rows are cut into legs, each of which is one range of an index.
 * In the order a DESC NULLS LAST, id, after the row (5, 7), they are
 *
 * 		a = 5 AND id > 7
 * 		a < 5
 * 		a IS NULL
 */
#include "postgres.h"

#include "access/transam.h"
#include "utils/lsyscache.h"

#include "query/query.h"

/* Each is a statement, or a branch of one, with the whole filter in it */
#define MAX_LEGS 6

static const FqSortKey *
key_at(const List *order, int index)
{
	return list_nth(order, index);
}

static Expr *
is_null(Expr *value)
{
	Expr *test = expr_not_null(value);

	castNode(NullTest, test)->nulltesttype = IS_NULL;
	return test;
}

static Expr *
is_equal(const FqSortKey *key, Const *value)
{
	return value->constisnull ? is_null(key->joined)
							  : expr_compare(BTEqualStrategyNumber, key->joined, (Expr *) value);
}

static OpExpr *
is_beyond(const FqSortKey *key, Const *value)
{
	return castNode(OpExpr,
					expr_compare(key->descending ? BTLessStrategyNumber : BTGreaterStrategyNumber,
								 key->joined, (Expr *) value));
}

static bool
nulls_follow(const FqSortKey *key)
{
	return !key->is_required && !key->nulls_first;
}

/* A row comparison names one operator for all its columns, and no index serves one across tables */
static bool
fits_row(const FqSortKey *key, Const *value)
{
	Oid opno =
		!value->constisnull && key->field->joins == NIL ? is_beyond(key, value)->opno : InvalidOid;

	return OidIsValid(opno) && opno < FirstGenbkiObjectId && strlen(get_opname(opno)) == 1;
}

/* How many keys from one on a single comparison can take */
static int
run_length(const List *order, const List *values, int first)
{
	int end = first + 1;

	while (
		end < list_length(order) && fits_row(key_at(order, end - 1), list_nth(values, end - 1)) &&
		fits_row(key_at(order, end), list_nth(values, end)) && !nulls_follow(key_at(order, end)) &&
		key_at(order, end)->descending == key_at(order, first)->descending)
		end++;
	return end - first;
}

/* ROW(a, b) > ROW(1, 2), at which a btree can start */
static Expr *
run_is_beyond(const List *order, const List *values, int first, int count)
{
	RowCompareExpr *rows = makeNode(RowCompareExpr);

	if (count == 1)
		return (Expr *) is_beyond(key_at(order, first), list_nth(values, first));
	for (int i = first; i < first + count; i++)
	{
		const OpExpr *pair = is_beyond(key_at(order, i), list_nth(values, i));

		rows->opnos = lappend_oid(rows->opnos, pair->opno);
		rows->largs = lappend(rows->largs, linitial(pair->args));
		rows->rargs = lappend(rows->rargs, lsecond(pair->args));
	}
	return (Expr *) rows;
}

/*
 * At most so many legs, among the rows that tie on all keys before one.  Those that share a leg
 * are nested, so that a long value is not written again for each key after it.
 */
static List *
legs_from(const List *order, const List *values, int first, int most)
{
	const FqSortKey *key = key_at(order, first);
	bool has_value = !list_nth_node(Const, values, first)->constisnull;
	int count = run_length(order, values, first);
	Expr *ties = expr_bool(true);
	List *own = NIL;
	List *legs = NIL;
	ListCell *cell;

	if (has_value)
		own = list_make1(run_is_beyond(order, values, first, count));
	if (has_value && nulls_follow(key))
		own = lappend(own, is_null(key->joined));
	if (!has_value && key->nulls_first)
		own = list_make1(expr_not_null(key->joined));

	for (int i = first; i < first + count; i++)
		ties = expr_and(ties, is_equal(key_at(order, i), list_nth(values, i)));
	if (first + count < list_length(order))
		legs = legs_from(order, values, first + count, Max(most - list_length(own), 1));
	foreach (cell, legs)
		lfirst(cell) = expr_and(ties, lfirst(cell));
	legs = list_concat(legs, own);

	/* The first have the most ties, and so the fewest rows for an index to pass over */
	while (list_length(legs) > most)
	{
		lsecond(legs) = expr_or(linitial(legs), lsecond(legs));
		legs = list_delete_first(legs);
	}
	return legs;
}

/* The legs for a row with these values, which are Consts, in the order of their rows */
List *
keyset_legs(const List *order, const List *values)
{
	List *legs = legs_from(order, values, 0, MAX_LEGS);

	return legs != NIL ? legs : list_make1(expr_bool(false));
}

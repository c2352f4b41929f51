/*
 * present.c
 *		Whether a table has an index that serves a wish, by the rules of the planner.
 */
#include "postgres.h"

#include "access/amapi.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "catalog/pg_opfamily.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "advice/advice.h"
#include "index/index.h"

/* One column of an index */
typedef struct Column
{
	Relation index;
	int number; /* from 0 */
	Expr *value;
} Column;

bool
is_equality(Oid opno)
{
	return get_oprrest(opno) == F_EQSEL;
}

/* The value that a condition holds to one constant, or with "or_list" to a few; or NULL */
Expr *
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

/* Does the locale in a row of pg_database or pg_collation order strings by their bytes? */
static bool
orders_bytes(int cache, Oid key, AttrNumber provider_column, AttrNumber locale_column)
{
	HeapTuple tuple = SearchSysCache1(cache, ObjectIdGetDatum(key));
	bool is_null;
	char provider;
	bool result;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for the locale of object %u", key);
	provider = DatumGetChar(SysCacheGetAttr(cache, tuple, provider_column, &is_null));
	result = provider_is_builtin(provider);
	if (provider == COLLPROVIDER_LIBC)
	{
		char *locale = TextDatumGetCString(SysCacheGetAttr(cache, tuple, locale_column, &is_null));

		result = strcmp(locale, "C") == 0 || strcmp(locale, "POSIX") == 0;
	}
	ReleaseSysCache(tuple);
	return result;
}

/*
 * Does a btree under a collation keep the strings with one prefix together?  The server's own
 * answer is in pg_locale.h, which would make ICU's headers a need of the build.
 */
bool
collation_serves_prefixes(Oid collation)
{
	if (collation == DEFAULT_COLLATION_OID)
		return orders_bytes(DATABASEOID, MyDatabaseId, Anum_pg_database_datlocprovider,
							Anum_pg_database_datcollate);
	return OidIsValid(collation) && orders_bytes(COLLOID, collation, Anum_pg_collation_collprovider,
												 Anum_pg_collation_collcollate);
}

/* The planner simplifies a query's expressions and an index's alike */
static Expr *
simplified(Expr *value)
{
	return expr_unwrapped((Expr *) eval_const_expressions(NULL, (Node *) value));
}

static List *
columns_of(Relation index, TupleDesc table)
{
	List *expressions = RelationGetIndexExpressions(index);
	List *columns = NIL;
	int next = 0;

	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index); i++)
	{
		AttrNumber number = index->rd_index->indkey.values[i];
		Form_pg_attribute own = TupleDescAttr(table, Max(number, 1) - 1);
		Expr *value = number == 0 ? simplified(list_nth(expressions, next++))
								  : (Expr *) makeVar(1, number, own->atttypid, own->atttypmod,
													 own->attcollation, 0);

		columns = lappend(columns, copy_of(&((Column){index, i, value})));
	}
	return columns;
}

static bool
takes_operator(const Column *column, Oid opno, Oid collation)
{
	Oid own = column->index->rd_indcollation[column->number];

	return op_in_opfamily(opno, column->index->rd_opfamily[column->number]) &&
		   (!OidIsValid(own) || own == collation);
}

static bool
serves_key(const Column *column, FqWishKind kind, const FqIndexKey *key)
{
	Oid family = column->index->rd_opfamily[column->number];

	if (!equal(column->value, simplified(key->value)))
		return false;
	switch (kind)
	{
		case WISH_CORE_DOCUMENT:
			return is_core_family(family);
		case WISH_PREFIX:
			if (family == TEXT_PATTERN_BTREE_FAM_OID || family == TEXT_SPGIST_FAM_OID ||
				(family == TEXT_BTREE_FAM_OID &&
				 collation_serves_prefixes(column->index->rd_indcollation[column->number])))
				return true;
			break;
		case WISH_NULL:
			return column->index->rd_indam->amsearchnulls;
		case WISH_OPERATOR:
		case WISH_TRIGRAMS:
		case WISH_DOCUMENT:
			break;
	}
	return takes_operator(column, key->opno, key->collation);
}

/* The fact that holds a value to one constant, or NULL */
static const OpExpr *
pinning_fact(const List *facts, Expr *value)
{
	ListCell *cell;

	foreach (cell, facts)
	{
		Expr *pinned = pinned_value(lfirst(cell), false);

		if (pinned != NULL && equal(simplified(pinned), value))
			return lfirst(cell);
	}
	return NULL;
}

/* A btree goes on to the column after such a one */
static bool
is_pinned(const Column *column, const List *facts)
{
	const OpExpr *fact = pinning_fact(facts, column->value);

	return fact != NULL && takes_operator(column, fact->opno, fact->inputcollid);
}

static bool
implies(List *conditions, List *others)
{
	return predicate_implied_by((List *) eval_const_expressions(NULL, (Node *) others),
								(List *) eval_const_expressions(NULL, (Node *) conditions), false);
}

/* The keys of a wish but those that have the wanted value in every row of a partial index */
static List *
keys_left_to(List *predicate, const FqWish *wish)
{
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, wish->keys)
	{
		FqIndexKey *key = lfirst(cell);
		const OpExpr *fact =
			predicate != NIL ? pinning_fact(wish->facts, simplified(key->value)) : NULL;

		if (fact == NULL || !implies(predicate, list_make1(unconstify(OpExpr *, fact))))
			keys = lappend(keys, key);
	}
	return keys;
}

/* 1 if a column has a key's order, -1 if it has the reverse, and else 0 */
static int
direction_of(const Column *column, const FqIndexKey *key)
{
	int16 option = column->index->rd_indoption[column->number];
	bool is_reversed = ((option & INDOPTION_DESC) != 0) != key->descending;

	if (is_reversed != (((option & INDOPTION_NULLS_FIRST) != 0) != key->nulls_first))
		return 0;
	return is_reversed ? -1 : 1;
}

/* Take the key that a btree's column serves off a list.  Those without an order come in any. */
static bool
take_key(List **keys, const Column *column, FqWishKind kind, int *direction)
{
	for (int i = 0; i < list_length(*keys); i++)
	{
		const FqIndexKey *key = list_nth(*keys, i);
		int own = key->is_ordered ? direction_of(column, key) : 0;

		if (key->is_ordered && (i > 0 || own == 0 || own == -*direction))
			return false;
		if (serves_key(column, kind, key))
		{
			*direction = own;
			*keys = list_delete_nth_cell(*keys, i);
			return true;
		}
	}
	return false;
}

/* The column at which an index has served all of a wish, or NULL */
static const Column *
serving_column(Relation index, const List *columns, const FqWish *wish)
{
	List *predicate = RelationGetIndexPredicate(index);
	List *keys = keys_left_to(predicate, wish);
	int direction = 0;
	ListCell *cell;

	if (!index->rd_index->indisvalid || (predicate != NIL && !implies(wish->facts, predicate)))
		return NULL;
	if (keys == NIL)
		return linitial(columns);
	foreach (cell, columns)
	{
		const Column *column = lfirst(cell);
		const FqIndexKey *first = linitial(keys);

		if (index->rd_rel->relam != BTREE_AM_OID)
		{
			if (list_length(keys) == 1 && !first->is_ordered &&
				serves_key(column, wish->kind, first))
				return column;
		}
		else if (!take_key(&keys, column, wish->kind, &direction) &&
				 !is_pinned(column, wish->facts))
			return NULL;
		else if (keys == NIL)
			return column;
	}

	/* After all the columns of a unique index, there is one row left */
	return index->rd_index->indisunique && list_length(keys) < list_length(wish->keys)
			   ? llast(columns)
			   : NULL;
}

/* The operator class by which one of the table's indexes serves a wish, or InvalidOid */
Oid
wish_find_class(const FqWish *wish)
{
	Relation table = relation_open(wish->relid, AccessShareLock);
	List *indexes = RelationGetIndexList(table);
	Oid found = InvalidOid;

	for (int i = 0; i < list_length(indexes) && !OidIsValid(found); i++)
	{
		Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
		const Column *column =
			serving_column(index, columns_of(index, RelationGetDescr(table)), wish);

		if (column != NULL)
			found = get_index_column_opclass(RelationGetRelid(index), column->number + 1);
		index_close(index, AccessShareLock);
	}
	relation_close(table, NoLock);
	return found;
}

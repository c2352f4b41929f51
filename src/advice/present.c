/*
 * present.c
 *		Whether a table has an index that serves a wish, by the rules of the planner.
 */
#include "postgres.h"

#include "access/amapi.h"
#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opfamily.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"
#include "utils/rel.h"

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

/* Does a btree under a collation keep the strings with one prefix together? */
bool
collation_serves_prefixes(Oid collation)
{
	return OidIsValid(collation) && collation_orders_bytes(collation);
}

/* The planner simplifies a query's expressions and an index's alike */
static Expr *
simplified(Expr *value)
{
	return with_json_casts(without_labels((Expr *) eval_const_expressions(NULL, (Node *) value)));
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
		case WISH_OPERATOR:
		case WISH_TRIGRAMS:
		case WISH_DOCUMENT:
			break;
	}
	return OidIsValid(key->opno) ? takes_operator(column, key->opno, key->collation)
								 : column->index->rd_indam->amsearchnulls;
}

/* Does a fact give a column one value, so that a btree goes on to the next? */
static bool
is_pinned(const Column *column, const List *facts)
{
	ListCell *cell;

	foreach (cell, facts)
	{
		const OpExpr *fact = lfirst(cell);

		if (IsA(fact, OpExpr) && is_equality(fact->opno) && sole_varno(lsecond(fact->args)) == 0 &&
			takes_operator(column, fact->opno, fact->inputcollid) &&
			equal(column->value, simplified(linitial(fact->args))))
			return true;
	}
	return false;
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
serving_column(const List *columns, const FqWish *wish)
{
	List *keys = list_copy(wish->keys);
	int direction = 0;
	ListCell *cell;

	foreach (cell, columns)
	{
		const Column *column = lfirst(cell);
		const FqIndexKey *first = linitial(keys);

		if (column->index->rd_rel->relam != BTREE_AM_OID)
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
	return NULL;
}

static bool
holds_all_rows(Relation index, const FqWish *wish)
{
	List *predicate = RelationGetIndexPredicate(index);

	return predicate == NIL ||
		   predicate_implied_by(predicate,
								(List *) eval_const_expressions(NULL, (Node *) wish->facts), false);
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
		const Column *column = serving_column(columns_of(index, RelationGetDescr(table)), wish);

		if (column != NULL && index->rd_index->indisvalid && holds_all_rows(index, wish))
			found = get_index_column_opclass(RelationGetRelid(index), column->number + 1);
		index_close(index, AccessShareLock);
	}
	relation_close(table, NoLock);
	return found;
}

/*
 * keys.c
 *		What the catalog says of a table's unique and foreign keys, and of its indexes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/nbtree.h"
#include "access/relation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "rewrite/rewriteManip.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "schema/keys.h"

typedef enum Keys
{
	KEYS_PRIMARY,
	KEYS_IMMEDIATE, /* not deferrable */
	KEYS_ALL
} Keys;

/* The keys of a table's unique indexes, as lists of Vars */
static List *
unique_keys(const FqScope *scope, Keys which)
{
	Relation table = relation_open(scope->relid, AccessShareLock);
	List *indexes = RelationGetIndexList(table);
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);
		Form_pg_index form = index->rd_index;
		List *key = NIL;

		if (form->indisunique && form->indisvalid &&
			(form->indisprimary || which != KEYS_PRIMARY) &&
			(form->indimmediate || which != KEYS_IMMEDIATE) &&
			RelationGetIndexPredicate(index) == NIL && RelationGetIndexExpressions(index) == NIL)
		{
			for (int i = 0; i < form->indnkeyatts; i++)
				key = lappend(key, scope_var(scope, form->indkey.values[i]));
			keys = lappend(keys, key);
		}
		index_close(index, AccessShareLock);
	}
	relation_close(table, NoLock);
	return keys;
}

/* The Vars of a table's primary key, or NIL */
List *
table_key(const FqScope *scope)
{
	List *keys = unique_keys(scope, KEYS_PRIMARY);

	return keys != NIL ? linitial(keys) : NIL;
}

static bool
cover_a_key(const List *columns, const List *keys)
{
	ListCell *cell;

	foreach (cell, keys)
		if (list_difference(lfirst(cell), columns) == NIL)
			return true;
	return false;
}

bool
columns_are_unique(const FqScope *scope, const List *columns)
{
	return cover_a_key(columns, unique_keys(scope, KEYS_ALL));
}

/* From PostgreSQL 18 on, the last column may be a PERIOD, which is covered and not equalled */
static bool
joins_by_equality(const ForeignKeyCacheInfo *key)
{
	return get_mergejoin_opfamilies(key->conpfeqop[key->nkeys - 1]) != NIL;
}

/* The foreign keys from one table to another, as pairings from our side */
List *
foreign_keys(const FqScope *own, const FqScope *other, bool outgoing)
{
	const FqScope *from = outgoing ? own : other;
	const FqScope *to = outgoing ? other : own;
	Relation table = relation_open(from->relid, AccessShareLock);
	List *keys = copyObjectImpl(RelationGetFKeyList(table));
	List *pairings = NIL;
	ListCell *cell;

	relation_close(table, NoLock);
	foreach (cell, keys)
	{
		const ForeignKeyCacheInfo *key = lfirst(cell);
		FqPairing *pairing;

		if (key->confrelid != to->relid || !joins_by_equality(key))
			continue;
		pairing = palloc(sizeof(FqPairing));
		*pairing = (FqPairing){NIL, NIL, key->conoid, outgoing};
		for (int i = 0; i < key->nkeys; i++)
		{
			pairing->own =
				lappend(pairing->own, scope_var(own, (outgoing ? key->conkey : key->confkey)[i]));
			pairing->other = lappend(pairing->other,
									 scope_var(other, (outgoing ? key->confkey : key->conkey)[i]));
		}
		pairings = lappend(pairings, pairing);
	}
	return pairings;
}

/* The column of the same table that a column refers to, or NULL */
Expr *
table_referenced_by(const FqScope *scope, const Expr *column)
{
	List *pairings = foreign_keys(scope, scope, true);
	ListCell *cell;

	foreach (cell, pairings)
	{
		const FqPairing *pairing = lfirst(cell);

		if (list_length(pairing->own) == 1 && equal(linitial(pairing->own), column))
			return linitial(pairing->other);
	}
	return NULL;
}

/* Do other tables inherit from it?  Unlike partitions, they do not share its keys. */
bool
table_has_heirs(const FqScope *scope)
{
	return !scope->is_only && get_rel_relkind(scope->relid) != RELKIND_PARTITIONED_TABLE &&
		   has_subclass(scope->relid);
}

/* Is it a column with a value in every row?  A foreign table or an heir may not keep to that. */
bool
column_is_required(const FqScope *scope, const Expr *value)
{
	const Var *column = (const Var *) value;
	Relation table;
	bool result;

	if (!IsA(column, Var) || (int) column->varno != scope->varno || !OidIsValid(scope->relid) ||
		table_has_heirs(scope))
		return false;
	table = relation_open(scope->relid, AccessShareLock);
	result = table->rd_rel->relkind != RELKIND_FOREIGN_TABLE &&
			 column_is_never_null(RelationGetDescr(table), column->varattno - 1);
	relation_close(table, NoLock);
	return result;
}

static bool
has_row_security(const FqScope *scope)
{
	Relation table = relation_open(scope->relid, AccessShareLock);
	bool result = table->rd_rel->relrowsecurity;

	relation_close(table, NoLock);
	return result;
}

/* Does a constraint hold for every row, also in the middle of a transaction? */
static bool
always_holds(Oid constraint)
{
	HeapTuple tuple = SearchSysCache1(CONSTROID, ObjectIdGetDatum(constraint));
	Form_pg_constraint form;
	bool result;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for constraint %u", constraint);
	form = (Form_pg_constraint) GETSTRUCT(tuple);
	result = form->convalidated && !form->condeferrable;
	ReleaseSysCache(tuple);
	return result;
}

/* Are equal values of two columns one value?  'a' equals 'A' in citext, and 'a ' in char(n). */
static bool
equal_is_same(const Expr *own, const Expr *other)
{
	Oid type = getBaseType(expr_type(other));
	const TypeCacheEntry *entry = lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY);
	Oid function = get_opfamily_proc(entry->btree_opf, entry->btree_opintype, entry->btree_opintype,
									 BTEQUALIMAGE_PROC);

	if (type_is_integer(type) && type_is_integer(getBaseType(expr_type(own))))
		return true;
	if (getBaseType(expr_type(own)) != type || expr_collation(own) != expr_collation(other) ||
		!OidIsValid(function) ||
		(type == BPCHAROID && exprTypmod((const Node *) own) != exprTypmod((const Node *) other)))
		return false;
	return DatumGetBool(OidFunctionCall1Coll(function, expr_collation(other),
											 ObjectIdGetDatum(entry->btree_opintype)));
}

static bool
all_equal_is_same(const FqPairing *pairing)
{
	for (int i = 0; i < list_length(pairing->own); i++)
		if (!equal_is_same(list_nth(pairing->own, i), list_nth(pairing->other, i)))
			return false;
	return true;
}

/* Is it sure to find at most one row?  A looser equality than the key's could find more. */
bool
pairing_finds_one(const FqPairing *pairing, const FqScope *other)
{
	return !table_has_heirs(other) &&
		   cover_a_key(pairing->other, unique_keys(other, KEYS_IMMEDIATE)) &&
		   ((OidIsValid(pairing->constraint) && pairing->outgoing) || all_equal_is_same(pairing));
}

/* Is it certain that the join finds a row for our columns, and that its key has their values? */
bool
pairing_mirrors_key(const FqPairing *pairing, const FqScope *own, const FqScope *other)
{
	/* A key that refers to a partitioned table is listed for each partition too */
	if (!pairing->outgoing || !always_holds(pairing->constraint) || table_has_heirs(own) ||
		has_row_security(other) || get_rel_relispartition(other->relid))
		return false;
	return all_equal_is_same(pairing);
}

static bool
contains(Node *node, Expr *part)
{
	return node != NULL && (equal(node, part) || expression_tree_walker(node, contains, part));
}

/* Is this expression anywhere in the definition of one of a table's indexes? */
bool
table_indexes_expression(Oid relid, Index varno, Expr *expr)
{
	Relation table = relation_open(relid, AccessShareLock);
	List *indexes = RelationGetIndexList(table);
	bool found = false;
	ListCell *cell;

	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);
		List *expressions =
			list_concat(RelationGetIndexExpressions(index), RelationGetIndexPredicate(index));

		ChangeVarNodes((Node *) expressions, 1, (int) varno, 0);
		found = found || (index->rd_index->indisvalid && contains((Node *) expressions, expr));
		index_close(index, AccessShareLock);
	}
	relation_close(table, NoLock);
	return found;
}

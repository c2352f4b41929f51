/*
 * join.c
 *		How a declared relation joins: by foreign key, by "on", or through a link table.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/varlena.h"

#include "base/json_write.h"
#include "bind/bind.h"
#include "dialects/dialect.h"

/* Columns of two scopes that are equal pairwise */
typedef struct Pairing
{
	List *own;
	List *other;
	Oid constraint; /* if it is a foreign key */
	bool outgoing;	/* our columns refer to the other's */
} Pairing;

/* The keys of a table's unique indexes, as lists of Vars; or only its primary key */
static List *
unique_keys(const FqScope *scope, bool only_primary)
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

		if (form->indisunique && form->indisvalid && (form->indisprimary || !only_primary) &&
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
	List *keys = unique_keys(scope, true);

	return keys != NIL ? linitial(keys) : NIL;
}

static bool
is_unique(const FqScope *scope, const List *columns)
{
	List *keys = unique_keys(scope, false);
	ListCell *cell;

	foreach (cell, keys)
		if (list_difference(lfirst(cell), columns) == NIL)
			return true;
	return false;
}

/* The foreign keys from one table to another, as pairings from our side */
static List *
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
		Pairing *pairing;

		if (key->confrelid != to->relid)
			continue;
		pairing = palloc(sizeof(Pairing));
		*pairing = (Pairing){NIL, NIL, key->conoid, outgoing};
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
		const Pairing *pairing = lfirst(cell);

		if (list_length(pairing->own) == 1 && equal(linitial(pairing->own), column))
			return linitial(pairing->other);
	}
	return NULL;
}

/* The only candidate, or an error that lists them */
static Pairing *
only_pairing(const List *candidates, const FqScope *own, const FqScope *other, FqPlace place)
{
	StringInfoData hint;
	ListCell *cell;

	if (list_length(candidates) == 1)
		return linitial(candidates);

	initStringInfo(&hint);
	appendStringInfoString(&hint, "Name the columns in the setting \"on\".");
	foreach (cell, candidates)
	{
		const Pairing *pairing = lfirst(cell);

		appendStringInfo(&hint, " Constraint %s is {", get_constraint_name(pairing->constraint));
		for (int i = 0; i < list_length(pairing->own); i++)
			json_write_string(
				&hint, scope_column_name(own, list_nth_node(Var, pairing->own, i)->varattno),
				scope_column_name(other, list_nth_node(Var, pairing->other, i)->varattno));
		appendStringInfoString(&hint, "}.");
	}
	fail(BAD_VALUE, place, hint.data, "%s between \"%s\" and \"%s\"",
		 candidates == NIL ? "no foreign key" : "several foreign keys", get_rel_name(own->relid),
		 get_rel_name(other->relid));
}

/* Our side of a relation: from "on", or else from the foreign keys */
static Pairing *
find_pairing(const FqRelationSettings *relation, const FqScope *own, const FqScope *other,
			 FqPlace place)
{
	Pairing *pairing = palloc0(sizeof(Pairing));
	List *candidates = NIL;
	ListCell *own_name;
	ListCell *other_name;

	forboth (own_name, relation->own_columns, other_name, relation->other_columns)
	{
		pairing->own = lappend(pairing->own, scope_column(own, lfirst(own_name), "on"));
		pairing->other = lappend(pairing->other, scope_column(other, lfirst(other_name), "on"));
	}
	if (pairing->own != NIL)
		return pairing;

	/* A table's key to itself is followed in its own direction */
	if (relation->through == NULL)
		candidates = foreign_keys(own, other, true);
	if (own->relid != other->relid || relation->through != NULL)
		candidates = list_concat(candidates, foreign_keys(own, other, false));
	return only_pairing(candidates, own, other, place);
}

/* The far side of a link table: its foreign key that our side did not use */
static Pairing *
find_far_pairing(const FqJoin *join, const Pairing *near, FqPlace place)
{
	List *candidates = foreign_keys(join->link, join->scope, true);
	ListCell *cell;

	foreach (cell, candidates)
		if (list_difference(((const Pairing *) lfirst(cell))->own, near->other) == NIL)
			candidates = foreach_delete_current(candidates, cell);
	return only_pairing(candidates, join->link, join->scope, place);
}

static void
add_conditions(FqJoin *join, const Pairing *pairing, FqPlace place)
{
	ListCell *own;
	ListCell *other;

	forboth (own, pairing->own, other, pairing->other)
	{
		Expr *condition = expr_compare(BTEqualStrategyNumber, lfirst(other), lfirst(own));

		/* A foreign key can refer from an integer to a numeric */
		if (condition == NULL && OidIsValid(pairing->constraint))
			condition =
				pairing->outgoing
					? expr_compare(BTEqualStrategyNumber, lfirst(other),
								   expr_cast(lfirst(own), expr_type(lfirst(other))))
					: expr_compare(BTEqualStrategyNumber,
								   expr_cast(lfirst(other), expr_type(lfirst(own))), lfirst(own));
		if (condition == NULL)
			fail(BAD_VALUE, place, NULL, "setting \"on\" pairs columns of types %s and %s",
				 format_type_be(expr_type(lfirst(own))), format_type_be(expr_type(lfirst(other))));
		join->conditions = lappend(join->conditions, condition);
	}
}

static FqScope *
open_table(FqBinder *binder, const char *name, FqPlace place)
{
	List *parts;
	Oid relid = InvalidOid;

	if (SplitIdentifierString(pstrdup(name), '.', &parts) && parts != NIL &&
		list_length(parts) <= 2)
		relid = RangeVarGetRelid(
			makeRangeVar(list_length(parts) == 2 ? linitial(parts) : NULL, llast(parts), -1),
			AccessShareLock, true);
	if (!OidIsValid(relid))
		fail(BAD_VALUE, place, NULL, "relation \"%s\" does not exist", excerpt(name));
	return scope_again(binder, relid);
}

/* Cross a declared relation from a scope */
FqJoin *
join_make(FqBinder *binder, FqScope *scope, const FqSettings *settings, FqPlace place)
{
	const FqRelationSettings *relation = settings->relation;
	FqJoin *join = palloc0(sizeof(FqJoin));
	Pairing *pairing;

	if (!binder->can_join || !OidIsValid(scope->relid))
		fail(UNSUPPORTED, place, "Use filterql_query, or filterql_to_sql with a target.",
			 "a single row cannot be joined to relation \"%s\"", excerpt(settings->name));

	binder_count(binder, 1);
	join->scope = open_table(binder, relation->table, place);
	if (relation->through != NULL)
		join->link = open_table(binder, relation->through, place);

	pairing = find_pairing(relation, scope, join->link ? join->link : join->scope, place);
	add_conditions(join, pairing, place);
	join->own_columns = pairing->own;
	if (join->link != NULL)
	{
		pairing = find_far_pairing(join, pairing, place);
		add_conditions(join, pairing, place);
	}
	join->other_columns = pairing->other;

	join->to_many = settings->array != SWITCH_UNSET
						? settings->array == SWITCH_ON
						: join->link != NULL || !is_unique(join->scope, pairing->other);

	/* The application wrote this filter, so the allow-list is not for it */
	if (relation->where != NULL)
		join->filter =
			bind_filter(binder, join->scope,
						parse_filter(text_string(relation->where), "auto", NIL, NULL)->filter);
	join->scope->allowed = relation->allowed;
	return join;
}

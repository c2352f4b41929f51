/*
 * join.c
 *		How a declared relation joins: by foreign key, by "on", or through a link table.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "optimizer/clauses.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "base/json_write.h"
#include "schema/field.h"
#include "schema/keys.h"

/* The only candidate, or an error that lists them */
static FqPairing *
only_pairing(const List *candidates, const FqScope *own, const FqScope *other, const char *setting,
			 FqPlace place)
{
	StringInfoData hint;
	ListCell *cell;

	if (list_length(candidates) == 1)
		return linitial(candidates);

	initStringInfo(&hint);
	appendStringInfo(&hint, "Name the columns in the setting \"%s\".", setting);
	foreach (cell, candidates)
	{
		const FqPairing *pairing = lfirst(cell);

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

static bool
has_pair(const FqPairing *pairing, const Expr *own, const Expr *other)
{
	for (int i = 0; i < list_length(pairing->own); i++)
		if (equal(list_nth(pairing->own, i), own) && equal(list_nth(pairing->other, i), other))
			return true;
	return false;
}

/* The foreign key that pairs just the columns of "on", or else that pairing itself */
static FqPairing *
with_constraint(FqPairing *pairing, const List *keys)
{
	ListCell *cell;

	foreach (cell, keys)
	{
		FqPairing *key = lfirst(cell);
		bool is_same = list_length(key->own) == list_length(pairing->own);

		for (int i = 0; is_same && i < list_length(key->own); i++)
			is_same = has_pair(pairing, list_nth(key->own, i), list_nth(key->other, i));
		if (is_same)
			return key;
	}
	return pairing;
}

/* The columns that a setting pairs, as one of these foreign keys if it is one */
static FqPairing *
named_pairing(const FqColumnPairs *names, const FqScope *own, const FqScope *other,
			  const char *setting, const List *keys)
{
	FqPairing *pairing = palloc0(sizeof(FqPairing));
	ListCell *own_name;
	ListCell *other_name;

	forboth (own_name, names->own, other_name, names->other)
	{
		pairing->own = lappend(pairing->own, scope_column(own, lfirst(own_name), setting));
		pairing->other = lappend(pairing->other, scope_column(other, lfirst(other_name), setting));
	}
	return with_constraint(pairing, keys);
}

/* Our side of a relation: from "on", or else from the foreign keys */
static FqPairing *
find_pairing(const FqRelationSettings *relation, const FqScope *own, const FqScope *other,
			 FqPlace place)
{
	List *candidates = NIL;

	/* A table's key to itself is followed in its own direction */
	if (relation->through == NULL)
		candidates = foreign_keys(own, other, true);
	if (own->relid != other->relid || relation->through != NULL)
		candidates = list_concat(candidates, foreign_keys(own, other, false));
	if (relation->on.own != NIL)
		return named_pairing(&relation->on, own, other, "on", candidates);
	return only_pairing(candidates, own, other, "on", place);
}

/* The far side of a link table: from "through_on", or else the foreign key that "near" is not */
static FqPairing *
find_far_pairing(const FqJoin *join, const FqPairing *near, FqPlace place)
{
	List *candidates = foreign_keys(join->link, join->scope, true);
	ListCell *cell;

	if (join->relation->through_on.own != NIL)
		return named_pairing(&join->relation->through_on, join->link, join->scope, "through_on",
							 candidates);
	foreach (cell, candidates)
		if (list_difference(((const FqPairing *) lfirst(cell))->own, near->other) == NIL)
			candidates = foreach_delete_current(candidates, cell);
	return only_pairing(candidates, join->link, join->scope, "through_on", place);
}

static bool
is_loose(const Expr *column)
{
	return OidIsValid(expr_collation(column)) &&
		   !get_collation_isdeterministic(expr_collation(column));
}

/* A reference under its key's collation, unless SQL takes one that has the same equality */
static Expr *
collated_as(Expr *reference, const Expr *key)
{
	Oid own = expr_collation(reference);
	Oid wanted = expr_collation(key);

	if (own == wanted || own == DEFAULT_COLLATION_OID || !OidIsValid(own) || !OidIsValid(wanted) ||
		(wanted == DEFAULT_COLLATION_OID && !is_loose(reference)))
		return reference;
	return expr_collate(reference, wanted);
}

/* An integer as a numeric, if it meets one */
static Expr *
widened(Expr *value, const Expr *other)
{
	return type_is_integer(getBaseType(expr_type(value))) &&
				   getBaseType(expr_type(other)) == NUMERICOID
			   ? expr_cast(value, NUMERICOID)
			   : value;
}

/* key = reference, by the key's own equality; NULL if their types have none */
Expr *
join_equality(Expr *key, Expr *reference)
{
	Expr *condition =
		expr_compare(BTEqualStrategyNumber, widened(key, reference), widened(reference, key));
	List *args = condition != NULL ? castNode(OpExpr, condition)->args : NIL;

	if (condition != NULL)
		lsecond(args) = collated_as(lsecond(args), key);
	return condition;
}

/* The same for a foreign key, whose reference may need another cast */
static Expr *
foreign_equality(Expr *key, Expr *reference)
{
	Expr *condition = join_equality(key, reference);

	if (condition != NULL)
		return condition;
	return join_equality(key, expr_cast(reference, expr_type(expr_comparable(key))));
}

static void
add_conditions(FqJoin *join, const FqPairing *pairing, const FqScope *far, FqPlace place)
{
	bool is_key = OidIsValid(pairing->constraint);
	ListCell *own;
	ListCell *other;

	forboth (own, pairing->own, other, pairing->other)
	{
		/* Without a foreign key, a loose collation on our side holds unless theirs is a key */
		bool ours_decides = is_key
								? !pairing->outgoing
								: is_loose(lfirst(own)) && !columns_are_unique(far, pairing->other);
		Expr *condition = (is_key ? foreign_equality : join_equality)(
			lfirst(ours_decides ? own : other), lfirst(ours_decides ? other : own));

		if (condition == NULL)
			fail(BAD_VALUE, place, NULL, "setting \"%s\" pairs columns of types %s and %s",
				 join->link != NULL && far == join->scope ? "through_on" : "on",
				 format_type_be(expr_type(lfirst(own))), format_type_be(expr_type(lfirst(other))));
		if (ours_decides && OidIsValid(get_commutator(((OpExpr *) condition)->opno)))
			CommuteOpExpr((OpExpr *) condition);
		join->conditions = lappend(join->conditions, condition);
	}
}

static FqScope *
open_table(FqBinder *binder, const FqScope *from, const char *name, FqPlace place)
{
	List *parts;
	Oid relid = InvalidOid;
	FqScope *scope;

	if (SplitIdentifierString(pstrdup(name), '.', &parts) && parts != NIL &&
		list_length(parts) <= 2)
		relid = RangeVarGetRelid(
			makeRangeVar(list_length(parts) == 2 ? linitial(parts) : NULL, llast(parts), -1),
			AccessShareLock, true);
	if (!OidIsValid(relid))
		fail(BAD_VALUE, place, NULL, "relation \"%s\" does not exist", excerpt(name));
	scope = scope_again(binder, relid);
	scope->is_in_where = from->is_in_where;
	return scope;
}

/* Cross a declared relation from a scope */
FqJoin *
join_make(FqBinder *binder, FqScope *scope, const FqSettings *settings, FqPlace place)
{
	const FqRelationSettings *relation = settings->relation;
	FqJoin *join = palloc0(sizeof(FqJoin));
	FqPairing *pairing;

	if (!binder->can_join || !OidIsValid(scope->relid))
		fail(UNSUPPORTED, place, "Use filterql_query, or filterql_to_sql with a target.",
			 "a single row cannot be joined to relation \"%s\"", excerpt(settings->name));

	binder_count(binder, 1);
	join->relation = relation;
	join->scope = open_table(binder, scope, relation->table, place);
	if (relation->through != NULL)
		join->link = open_table(binder, scope, relation->through, place);

	pairing = find_pairing(relation, scope, join->link ? join->link : join->scope, place);
	add_conditions(join, pairing, join->link ? join->link : join->scope, place);
	join->own_columns = pairing->own;
	if (join->link != NULL)
	{
		pairing = find_far_pairing(join, pairing, place);
		add_conditions(join, pairing, join->scope, place);
	}
	join->pairing = pairing;
	join->other_columns = pairing->other;

	join->to_many = settings->array != SWITCH_UNSET
						? settings->array == SWITCH_ON
						: join->link != NULL || !columns_are_unique(join->scope, pairing->other);

	/* A foreign key refers to a table, and not to those that inherit from it */
	join->scope->is_only = pairing->outgoing && table_has_heirs(join->scope);
	join->mirrors_key = !join->to_many && join->link == NULL && relation->where == NULL &&
						!scope_is_bounded(binder, join->scope) &&
						pairing_mirrors_key(pairing, scope, join->scope);
	join->scope->allowed = relation->allowed;
	return join;
}

/* Does a unique key prove that a relation has at most one row? */
bool
join_finds_one(const FqJoin *join)
{
	return !join->to_many && join->link == NULL && pairing_finds_one(join->pairing, join->scope);
}

/* The tables and the conditions of some joins in a row, without their setting "where" */
FqRows
joins_rows(const List *joins)
{
	FqRows rows = {NIL, NIL};
	ListCell *cell;

	foreach (cell, joins)
	{
		const FqJoin *join = lfirst(cell);

		if (join->link != NULL)
			rows.tables = lappend_int(rows.tables, join->link->varno);
		rows.tables = lappend_int(rows.tables, join->scope->varno);
		rows.conditions = list_concat(rows.conditions, join->conditions);
	}
	return rows;
}

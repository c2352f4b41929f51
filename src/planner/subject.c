/*
 * subject.c
 *		The columns of the row that a call in a plan is about.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "parser/parse_relation.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "planner/planner.h"

static FqRow
row_of_values(List *names, List *values)
{
	FqRow row = {.columns = CreateTemplateTupleDesc(list_length(values)), .values = values};

	/* The row of a join can have as many columns as an AttrNumber holds */
	for (int i = 0; i < list_length(values); i++)
	{
		AttrNumber number = (AttrNumber) (i + 1);
		const Node *value = list_nth(values, i);
		const char *name = number <= list_length(names) ? strVal(list_nth(names, i)) : "";

		TupleDescInitEntry(row.columns, number, name, exprType(value), exprTypmod(value), 0);
		TupleDescInitEntryCollation(row.columns, number, exprCollation(value));
		TupleDescAttr(row.columns, i)->attisdropped = *name == '\0';
	}
	return row;
}

/* A column that the same outer joins can make null as its whole row */
static Var *
column_of(const Var *whole, const Var *column)
{
	Var *var = copyObjectImpl(whole);

	var->varattno = var->varattnosyn = column->varattno;
	var->vartype = column->vartype;
	var->vartypmod = column->vartypmod;
	var->varcollid = column->varcollid;
	return var;
}

/* Is it a kind of entry whose whole row has no type yet? */
static bool
has_untyped_row(const RangeTblEntry *entry)
{
	return (entry->rtekind == RTE_SUBQUERY && entry->subquery != NULL) ||
		   entry->rtekind == RTE_CTE || entry->rtekind == RTE_FUNCTION ||
		   entry->rtekind == RTE_TABLEFUNC || entry->rtekind == RTE_VALUES;
}

/* The row of a subquery, CTE or function: its columns are in the range table */
static FqRow
row_of_range_entry(const PlannerInfo *root, const Var *var)
{
	RangeTblEntry *entry = range_entry_of(root, var);
	List *names;
	List *values;
	ListCell *cell;

	if (entry == NULL || !has_untyped_row(entry))
		return (FqRow){0};

	expand_range_entry(entry, var->varno, &names, &values);
	foreach (cell, values)
		if (IsA(lfirst(cell), Var))
			lfirst(cell) = column_of(var, lfirst(cell));
	return row_of_values(names, values);
}

/* Is the subject the only table of a plain query, where no join or child table can add nulls? */
static bool
is_only_table(const PlannerInfo *root, const Expr *subject)
{
	const Var *var = (const Var *) subject;
	const RangeTblEntry *table =
		IsA(var, Var) && var->varattno == 0 ? range_entry_of(root, var) : NULL;

	return table != NULL && root->parse->commandType == CMD_SELECT &&
		   list_length(root->parse->rtable) == 1 && table->rtekind == RTE_RELATION &&
		   table->relkind == RELKIND_RELATION && table->relid == get_typ_typrelid(var->vartype) &&
		   !has_subclass(table->relid);
}

/* The columns of a subject that is a row; none where they cannot be told for certain */
FqRow
row_of_subject(const PlannerInfo *root, Expr *subject)
{
	Oid type = getBaseType(expr_type(subject));
	const Expr *inner = subject;
	FqRow row = {0};

	/* A subquery's row on the nullable side of an outer join is wrapped in this */
	while (IsA(inner, PlaceHolderVar))
		inner = ((const PlaceHolderVar *) inner)->phexpr;

	if (type != RECORDOID)
	{
		row.columns = lookup_rowtype_tupdesc_copy(type, -1);
		row.is_stored = is_only_table(root, subject);
	}
	else if (IsA(inner, RowExpr))
		row.columns =
			row_of_values(((const RowExpr *) inner)->colnames, ((const RowExpr *) inner)->args)
				.columns;
	else if (IsA(subject, Var) && ((Var *) subject)->varattno == 0)
		return row_of_range_entry(root, (Var *) subject);

	/* Anything else could be costly to compute once for each field */
	if (row.columns == NULL ||
		!(IsA(subject, Var) || IsA(subject, RowExpr) || IsA(subject, PlaceHolderVar)))
		return (FqRow){0};

	for (int i = 0; i < row.columns->natts; i++)
	{
		AttrNumber number = (AttrNumber) (i + 1);
		Expr *value = NULL;

		if (IsA(subject, RowExpr) && number > list_length(((RowExpr *) subject)->args))
			return (FqRow){0};
		if (!TupleDescAttr(row.columns, i)->attisdropped)
			value = expr_field(subject, row.columns, number);
		row.values = lappend(row.values, value);
	}
	return row;
}

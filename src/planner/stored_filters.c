/*
 * stored_filters.c
 *		Planning a call whose filter is a column: its cost, and the condition for an index on that.
 */
#include "postgres.h"

#include "catalog/pg_am.h"
#include "catalog/pg_proc.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "planner/planner.h"

#define INDEX_OPERATOR "@@~"

/* Is it a call of filterql_match_columns(filter, options, dialect, names, columns...)? */
static bool
takes_columns(const List *args)
{
	return list_length(args) > COLUMNS_CALL_FIRST_COLUMN;
}

/* The filter among the arguments of a call, as the type that it had */
static Node *
filter_of(const List *args)
{
	Node *filter = takes_columns(args) ? linitial(args) : lsecond(args);

	return IsA(filter, RelabelType) ? (Node *) ((RelabelType *) filter)->arg : filter;
}

/* Does a call take its filter from a table, so that no plan can see it? */
bool
stored_is_filter(const List *args)
{
	return contain_var_clause(filter_of(args));
}

/* The table of a filter that is a column with a GIN index, or NULL */
const RelOptInfo *
stored_indexed_table(const PlannerInfo *root, const List *args)
{
	const Var *column = (const Var *) filter_of(args);
	const RelOptInfo *table;
	ListCell *cell;

	if (root == NULL || !IsA(column, Var) || column->varlevelsup != 0 || column->varno <= 0 ||
		column->varno >= root->simple_rel_array_size ||
		(table = root->simple_rel_array[column->varno]) == NULL)
		return NULL;
	foreach (cell, table->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);

		for (int i = 0; index->relam == GIN_AM_OID && i < index->nkeycolumns; i++)
			if (index->indexkeys[i] == column->varattno)
				return table;
	}
	return NULL;
}

static bool
is_canonical(const Node *dialect)
{
	const Const *name = (const Const *) dialect;

	return IsA(dialect, Const) && !name->constisnull &&
		   strcmp(TextDatumGetCString(name->constvalue), canonical_dialect.name) == 0;
}

/* The row that a call of filterql_match_columns() spells out, or NULL */
static Expr *
row_of_columns(const List *args)
{
	const Const *names = lfourth(args);
	RowExpr *row;
	Datum *items;
	bool *nulls;
	int count;

	if (!is_canonical(lthird(args)) || !IsA(names, Const) || names->constisnull)
		return NULL;
	deconstruct_array(DatumGetArrayTypeP(names->constvalue), TEXTOID, -1, false, TYPALIGN_INT,
					  &items, &nulls, &count);
	row = (RowExpr *) expr_row(list_copy_tail(args, COLUMNS_CALL_FIRST_COLUMN));
	if (count != list_length(row->args) || memchr(nulls, true, count) != NULL)
		return NULL;
	row->colnames = NIL;
	for (int i = 0; i < count; i++)
		row->colnames = lappend(row->colnames, makeString(TextDatumGetCString(items[i])));
	return (Expr *) row;
}

/* filter @@~ filterql_facts(subject, options), if the index is one on a call's filter */
List *
stored_index_condition(SupportRequestIndexCondition *request)
{
	static const Oid types[] = {ANYOID, JSONBOID};
	const List *args = ((const FuncExpr *) request->node)->args;
	Oid schema = extension_schema(request->funcid);
	Oid type = request->index->opcintype[request->indexcol];
	Oid opno;
	Expr *subject;
	Expr *facts;

	if (list_length(args) == 4 || request->indexarg != (takes_columns(args) ? 0 : 1) ||
		request->index->relam != GIN_AM_OID || type != find_type(schema, "filterql"))
		return NIL;
	opno = find_operator(schema, INDEX_OPERATOR, type, BYTEAOID);
	subject = takes_columns(args) ? row_of_columns(args) : linitial(args);
	if (subject == NULL || !op_in_opfamily(opno, request->opfamily))
		return NIL;

	facts = expr_call(find_function(schema, "filterql_facts", lengthof(types), types),
					  list_make2(subject, takes_columns(args) ? lsecond(args) : lthird(args)));
	if (!role_may_execute(ACL_ID_PUBLIC, castNode(FuncExpr, facts)->funcid) ||
		!is_pseudo_constant_for_index(request->root, (Node *) facts, request->index))
		return NIL;
	request->lossy = true;
	return list_make1(expr_operator(opno, (Expr *) filter_of(args), facts));
}

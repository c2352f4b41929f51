/*
 * view.c
 *		Fields of a row that are newer than the view which shows it.
 *
 * A view lists the columns that a function in its FROM had when it was made.  If it shows the
 * function's whole row as "g", the planner turns (g).added into a column beyond that list, writes
 * past its arrays, and may crash.
 */
#include "postgres.h"

#include "access/relation.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "schema/field.h"

typedef struct Wanted
{
	const FqField *row;
	AttrNumber number;
	List *views; /* those met so far */
} Wanted;

/* This reads no catalog, since an invalidation could replace the view's tree */
static bool
lists_too_few(Node *node, Wanted *wanted)
{
	const RangeTblEntry *entry = (const RangeTblEntry *) node;
	Oid type;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, lists_too_few, wanted, QTW_EXAMINE_RTES_BEFORE);
	if (!IsA(node, RangeTblEntry))
		return expression_tree_walker(node, lists_too_few, wanted);

	if (entry->rtekind == RTE_RELATION && entry->relkind == RELKIND_VIEW)
		wanted->views = list_append_unique_oid(wanted->views, entry->relid);
	if (entry->rtekind != RTE_FUNCTION || wanted->number <= list_length(entry->eref->colnames))
		return false;
	type = exprType(linitial_node(RangeTblFunction, entry->functions)->funcexpr);
	return type == wanted->row->element_type || type == expr_type(wanted->row->value);
}

static bool
is_newer_than_view(const FqField *row, AttrNumber number)
{
	Wanted wanted = {row, number, list_make1_oid(row->scope->relid)};
	bool found = false;

	for (int i = 0; i < list_length(wanted.views) && !found; i++)
	{
		Relation view = relation_open(list_nth_oid(wanted.views, i), AccessShareLock);

		found = lists_too_few((Node *) get_view_query(view), &wanted);
		relation_close(view, NoLock);
	}
	return found;
}

/* The row to take a field from: if need be within a CASE, which the planner does not look into */
Expr *
view_row_for(const FqField *row, AttrNumber number)
{
	if (get_rel_relkind(row->scope->relid) != RELKIND_VIEW || !is_newer_than_view(row, number))
		return row->value;
	return expr_when(expr_not_null(row->value), row->value);
}

/*
 * unlisted.c
 *		Columns that a function's rows have gained since a query was stored.
 *
 * schema/view.c finds them for a view that is named.  This does so for the query being planned.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "planner/planner.h"

typedef struct LooseRows
{
	const PlannerInfo *root;
	List *rows;
} LooseRows;

/* Is it a column that a function's row type has gained since the query was stored? */
static bool
is_unlisted(const RangeTblEntry *entry, AttrNumber number, Oid type)
{
	const TargetEntry *output;

	if (entry == NULL || number <= list_length(entry->eref->colnames))
		return false;
	if (entry->rtekind == RTE_FUNCTION)
	{
		Oid row_type = exprType(linitial_node(RangeTblFunction, entry->functions)->funcexpr);

		return get_atttype(get_typ_typrelid(getBaseType(row_type)), number) == type;
	}

	/* The function may have been inlined */
	if (entry->rtekind != RTE_SUBQUERY || entry->subquery == NULL)
		return false;
	output = get_tle_by_resno(entry->subquery->targetList, number);
	return output != NULL && !output->resjunk;
}

/* A field becomes a column once the planner has put a function's row in the place of its own */
static bool
may_become_unlisted(const Query *query, const FieldSelect *field)
{
	ListCell *cell;

	check_stack_depth();
	if (query == NULL)
		return false;
	foreach (cell, query->rtable)
		if (is_unlisted(lfirst(cell), field->fieldnum, field->resulttype) ||
			may_become_unlisted(lfirst_node(RangeTblEntry, cell)->subquery, field))
			return true;
	foreach (cell, query->cteList)
		if (may_become_unlisted((const Query *) lfirst_node(CommonTableExpr, cell)->ctequery,
								field))
			return true;
	return false;
}

static bool
names_unlisted(Node *node, PlannerInfo *root)
{
	const Var *var = (const Var *) node;
	const FieldSelect *field = (const FieldSelect *) node;

	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return is_unlisted(entry_in(root->parse, var), var->varattno, var->vartype) ||
			   is_unlisted(entry_in(exists_in_doubt(root), var), var->varattno, var->vartype);

	if (IsA(node, FieldSelect) && (may_become_unlisted(root->parse, field) ||
								   may_become_unlisted(exists_in_doubt(root), field)))
		return true;
	return expression_tree_walker(node, names_unlisted, root);
}

/*
 * Is there a row whose function, if it has one, is out of sight?  That may be in a function that is
 * yet to be inlined, or in an outer query, to which a subquery has no link while it is pulled up.
 */
static bool
has_unseen_row(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return ((const Var *) node)->varlevelsup > 0 && type_is_rowtype(exprType(node));
	if (IsA(node, RangeTblEntry))
		return may_be_inlined((const RangeTblEntry *) node);
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, has_unseen_row, context, QTW_EXAMINE_RTES_BEFORE);
	return expression_tree_walker(node, has_unseen_row, context);
}

static bool
reads_unseen_row(const Query *query)
{
	return query != NULL &&
		   (range_table_walker(query->rtable, has_unseen_row, NULL, QTW_EXAMINE_RTES_BEFORE) ||
			has_unseen_row((Node *) query->cteList, NULL));
}

/* List the rows that fields are taken from, but for those that are known to be in a table */
static bool
find_loose_rows(Node *node, LooseRows *loose)
{
	Node *row = node;
	const RangeTblEntry *entry;

	if (node == NULL || !IsA(node, FieldSelect))
		return expression_tree_walker(node, find_loose_rows, loose);
	while (IsA(row, FieldSelect))
		row = (Node *) ((const FieldSelect *) row)->arg;
	entry = IsA(row, Var) ? range_entry_of(loose->root, (const Var *) row) : NULL;
	if (entry == NULL || entry->rtekind != RTE_RELATION)
		loose->rows = lappend(loose->rows, row);
	return false;
}

/* The planner sizes its arrays by the columns that an entry lists, and would write past them */
bool
has_unlisted_column(Node *node, PlannerInfo *root)
{
	LooseRows loose = {root, NIL};

	if (names_unlisted(node, root))
		return true;
	find_loose_rows(node, &loose);
	return loose.rows != NIL &&
		   (has_unseen_row((Node *) loose.rows, NULL) || reads_unseen_row(root->parse) ||
			reads_unseen_row(exists_in_doubt(root)));
}

/*
 * surroundings.c
 *		What can be proved about the query around a call that the planner simplifies.
 *
 * A support function is told the call and a PlannerInfo, but not where in the
 * query the call stands, nor even that it stands in that query.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "planner/planner.h"

typedef struct LooseRows
{
	const PlannerInfo *root;
	List *rows;
} LooseRows;

/*
 * To hash an EXISTS, the planner simplifies its conditions a second time, under
 * the outer query's root.  It does so right after it has planned the subquery,
 * whose target list it has emptied, and at no other time.  This is that subquery.
 */
static const Query *
exists_in_doubt(const PlannerInfo *root)
{
	const PlannerInfo *last = root->glob->subroots != NIL ? llast(root->glob->subroots) : NULL;

	return last != NULL && last->parent_root == root && last->parse->targetList == NIL ? last->parse
																					   : NULL;
}

static RangeTblEntry *
entry_in(const Query *query, const Var *var)
{
	if (query == NULL || var->varlevelsup != 0 || var->varno < 1 ||
		(int) var->varno > list_length(query->rtable))
		return NULL;
	return rt_fetch(var->varno, query->rtable);
}

/* Planning leaves a table's entry as it was, so its types can rule it out */
static bool
may_be_of(const Query *query, const Var *var)
{
	const RangeTblEntry *entry = entry_in(query, var);

	if (entry == NULL || entry->rtekind != RTE_RELATION)
		return entry != NULL;
	return var->vartype == (var->varattno == 0 ? get_rel_type_id(entry->relid)
											   : get_atttype(entry->relid, var->varattno));
}

/* The entry of the range table that a Var refers to, or NULL if that is not certain */
RangeTblEntry *
range_entry_of(const PlannerInfo *root, const Var *var)
{
	if (root == NULL || root->glob == NULL || may_be_of(exists_in_doubt(root), var))
		return NULL;
	return entry_in(root->parse, var);
}

static bool
has_certain_var(Node *node, PlannerInfo *root)
{
	if (node != NULL && IsA(node, Var))
		return range_entry_of(root, (const Var *) node) != NULL;
	return expression_tree_walker(node, has_certain_var, root);
}

/* The query that a value's Vars are of, or NULL if that is not certain */
const Query *
query_of(const PlannerInfo *root, Node *value)
{
	return has_certain_var(value, unconstify(PlannerInfo *, root)) ? root->parse : NULL;
}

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

/* A function in SQL may be inlined, and turn out to be the call */
static bool
may_become(Oid function, void *wanted)
{
	HeapTuple tuple;
	bool result;

	if (function == *(const Oid *) wanted)
		return true;
	tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	result = ((Form_pg_proc) GETSTRUCT(tuple))->prolang == SQLlanguageId &&
			 function >= FirstUnpinnedObjectId;
	ReleaseSysCache(tuple);
	return result;
}

/* Of an aggregate's arguments, only the direct ones are computed after the grouping */
static bool
may_call(Node *node, Oid *function)
{
	if (node == NULL)
		return false;
	if (IsA(node, Aggref))
		return may_call((Node *) ((Aggref *) node)->aggdirectargs, function);
	return check_functions_in_node(node, may_become, function) ||
		   expression_tree_walker(node, may_call, function);
}

/*
 * Could a call of a function be above grouping sets?  They make an expression
 * null wherever it equals a grouping key, so there a call must keep its shape.
 */
bool
may_be_grouped(const PlannerInfo *root, Oid function)
{
	const Query *query = root != NULL ? root->parse : NULL;
	ListCell *cell;

	if (query == NULL || query->groupingSets == NIL)
		return false;
	foreach (cell, query->rtable)
		if (may_call((Node *) group_expressions(lfirst_node(RangeTblEntry, cell)), &function))
			return true;
	return may_call((Node *) query->targetList, &function) ||
		   may_call(query->havingQual, &function);
}

/* Memory that lasts as long as the planning, as that of the join search does not */
MemoryContext
plan_context(const PlannerInfo *root)
{
	return root != NULL && root->planner_cxt != NULL ? root->planner_cxt : CurrentMemoryContext;
}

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
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "planner/planner.h"

/*
 * To hash an EXISTS, the planner simplifies its conditions a second time, under
 * the outer query's root.  It does so right after it has planned the subquery,
 * whose target list it has emptied, and at no other time.  This is that subquery.
 */
const Query *
exists_in_doubt(const PlannerInfo *root)
{
	const PlannerInfo *last = root->glob->subroots != NIL ? llast(root->glob->subroots) : NULL;

	return last != NULL && last->parent_root == root && last->parse->targetList == NIL ? last->parse
																					   : NULL;
}

RangeTblEntry *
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

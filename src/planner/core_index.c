/*
 * core_index.c
 *		Letting the server's own GIN classes for jsonb serve a filter.
 *
 * GIN has only bitmap scans, and those recheck a row by the query's own clause.  So
 * the condition that is derived here goes to the index and is never run on a row,
 * where it would miss the values in nested arrays.
 */
#include "postgres.h"

#include "catalog/pg_namespace.h"
#include "optimizer/paths.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "planner/planner.h"
#include "index/index.h"

/* To estimate a jsonpath, the server runs it on each value in the statistics and frees nothing */
#define MAX_ESTIMATED_COMPARISONS 16

/* GIN goes through all comparisons for each row that it finds.  So many cost a scanned row. */
#define COMPARISONS_PER_ROW 8

/* Each call and each partition has a jsonpath of its own, so a plan this large gets short ones */
#define LARGE_PLAN_BYTES (48 * (Size) 1024 * 1024)
#define FEW_COMPARISONS 4

/* Of two indexes for one clause the planner keeps the cheaper to read, whatever rows it returns */
static bool
has_own_index(const SupportRequestIndexCondition *request, Node *document)
{
	Oid opno = find_operator(extension_schema(request->funcid), INDEX_OPERATOR, JSONBOID, JSONBOID);
	ListCell *cell;

	foreach (cell, request->index->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && (index->indpred == NIL || index->predOK); i++)
			if (op_in_opfamily(opno, index->opfamily[i]) &&
				match_index_to_operand(document, i, index))
				return true;
	}
	return false;
}

/* The text of the jsonpath, or NULL if it is not worth its cost */
static const char *
query_for(const SupportRequestIndexCondition *request, const FqBound *bound)
{
	Node *document = linitial(((const FuncExpr *) request->node)->args);
	FqCoreQuery query;

	if (has_own_index(request, document) && !search_is_everything(search_make(bound)))
		return NULL;
	query = core_query(bound, request->opfamily);
	if (query.comparisons > FEW_COMPARISONS &&
		MemoryContextMemAllocated(plan_context(request->root), false) > LARGE_PLAN_BYTES)
		return NULL;
	if (query.comparisons <= MAX_ESTIMATED_COMPARISONS)
		return query.text;

	if (sampled_share(request->root, request->funcid, document, core_served_part(&query, bound)) *
			query.comparisons >
		COMPARISONS_PER_ROW)
		return NULL;

	/* The estimate stops at the first comparison, and the index leaves that one out */
	return psprintf("1 == 0 && (%s)", query.text);
}

/* document @@ jsonpath, for a call of filterql_eval() and its filter if that is known; or NIL */
List *
core_index_condition(const SupportRequestIndexCondition *request, const FqBound *bound)
{
	const char *query = bound != NULL ? query_for(request, bound) : NULL;
	OpExpr *condition;

	if (query == NULL)
		return NIL;
	condition = (OpExpr *) expr_operator(
		find_operator(PG_CATALOG_NAMESPACE, "@@", JSONBOID, JSONPATHOID),
		linitial(((const FuncExpr *) request->node)->args),
		expr_const(JSONPATHOID, DirectFunctionCall1(jsonpath_in, CStringGetDatum(query))));

	/*
	 * The planner drops the clauses that an index's conditions imply, such as the same @@
	 * in an OR.  No clause that is written by hand has a collation here, so none is dropped.
	 */
	condition->inputcollid = C_COLLATION_OID;
	return list_make1(condition);
}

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
#include "utils/builtins.h"

#include "planner/planner.h"
#include "index/index.h"

/* document @@ jsonpath, for a filter that is bound to the document; or NIL */
List *
core_index_condition(Expr *document, const FqBound *bound, Oid family)
{
	char *query = bound != NULL ? core_query(bound, family) : NULL;
	OpExpr *condition;

	if (query == NULL)
		return NIL;
	condition = (OpExpr *) expr_operator(
		find_operator(PG_CATALOG_NAMESPACE, "@@", JSONBOID, JSONPATHOID), document,
		expr_const(JSONPATHOID, DirectFunctionCall1(jsonpath_in, CStringGetDatum(query))));

	/*
	 * The planner drops the clauses that an index's conditions imply, such as the same @@
	 * in an OR.  No clause that is written by hand has a collation here, so none is dropped.
	 */
	condition->inputcollid = C_COLLATION_OID;
	return list_make1(condition);
}

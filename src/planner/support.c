/*
 * support.c
 *		The planner support functions.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_proc.h"
#include "nodes/supportnodes.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "planner/planner.h"
#include "index/index.h"

/* In operators: about what a filter that is not known yet costs for each row */
#define UNKNOWN_FILTER_COST 10

/* The same for one of so many that they have an index: few of those are compiled already */
#define INDEXED_FILTER_COST 100

/* How many of those one subject is taken to match.  Were it more, a LIMIT would choose a scan. */
#define MATCHING_FILTERS 3

/* Are the rows of an index never NULL?  GIN cannot return those that are. */
static bool
is_never_null(const SupportRequestIndexCondition *request, Expr *document)
{
	const Var *column = (const Var *) document;
	Relation table;
	bool result;

	if (request->index->indpred != NIL &&
		predicate_implied_by(list_make1(expr_not_null(document)), request->index->indpred, false))
		return true;
	if (!IsA(column, Var))
		return false;

	table = table_open(planner_rt_fetch(column->varno, request->root)->relid, NoLock);
	result =
		column->varattno > 0 && column_is_never_null(RelationGetDescr(table), column->varattno - 1);
	table_close(table, NoLock);
	return result;
}

/*
 * The condition on a filterql_ops index for a call whose first argument is the
 * document.  "bound" is its filter if that is a constant.
 */
static List *
index_condition(SupportRequestIndexCondition *request, const FqBound *bound, Expr *dialect,
				Expr *now)
{
	const List *args = ((const FuncExpr *) request->node)->args;
	Oid opno = find_operator(extension_schema(request->funcid), INDEX_OPERATOR, JSONBOID, JSONBOID);
	Expr *filter = lsecond(args);

	/* A timestamp's text would depend on the session's zone */
	RelabelType *microseconds = makeRelabelType(now, INT8OID, -1, InvalidOid, COERCE_EXPLICIT_CAST);
	List *members;
	uint32 skipped;
	Node *query;

	if (!op_in_opfamily(opno, request->opfamily) || expr_type(linitial(args)) != JSONBOID)
		return NIL;

	/* A filter that narrows the search is false on NULL; one that is not known yet may not be */
	if (bound != NULL ? search_is_everything(search_make(bound))
					  : !is_never_null(request, linitial(args)))
		return NIL;

	members =
		list_concat(list_make4(expr_text("filter"), filter, expr_text("options"), lthird(args)),
					list_make4(expr_text("dialect"), dialect, expr_text("now"), microseconds));
	skipped =
		bound != NULL ? wide_conjuncts(request->root, request->funcid, linitial(args), bound) : 0;
	if (skipped != 0)
		members =
			list_concat(members, list_make2(expr_text("skip"), expr_text(psprintf("%u", skipped))));
	query = (Node *) expr_call(F_JSONB_BUILD_OBJECT_ANY, members);
	if (!is_pseudo_constant_for_index(request->root, query, request->index))
		return NIL;

	/* Nothing in this stable call depends on the session */
	if (bound != NULL && IsA(now, Const))
		query = estimate_expression_value(request->root, query);

	request->lossy = false;
	return list_make1(expr_operator(opno, linitial(args), (Expr *) query));
}

static bool
is_on_document(const Node *request)
{
	const SupportRequestIndexCondition *condition = (const SupportRequestIndexCondition *) request;

	return IsA(request, SupportRequestIndexCondition) && condition->indexarg == 0 &&
		   IsA(condition->node, FuncExpr);
}

/*
 * The declared cost is high on purpose.  A generic plan cannot see the filter
 * and so has no index, and this keeps a prepared statement on custom plans.
 * Where there is no parameter, or no plan sees the filter, the true cost is given.
 */
static bool
give_cost(SupportRequestCost *request)
{
	const List *args;

	if (request->node == NULL || !IsA(request->node, FuncExpr))
		return false;
	args = ((const FuncExpr *) request->node)->args;
	if (has_external_parameter(request->node) && !stored_is_filter(args))
		return false;
	request->startup = 0;
	request->per_tuple = (stored_indexed_table(request->root, args) != NULL ? INDEXED_FILTER_COST
																			: UNKNOWN_FILTER_COST) *
						 cpu_operator_cost;
	return true;
}

static bool
give_selectivity(SupportRequestSelectivity *request)
{
	const RelOptInfo *table = stored_indexed_table(request->root, request->args);

	if (table == NULL)
		return false;
	request->selectivity = MATCHING_FILTERS / Max(table->tuples, 10 * MATCHING_FILTERS);
	return true;
}

/* For an index on the subject, or on the filter */
static List *
match_index_condition(SupportRequestIndexCondition *request)
{
	const List *args;

	if (!IsA(request->node, FuncExpr))
		return NIL;
	args = ((const FuncExpr *) request->node)->args;
	if (request->indexarg != 0 || list_length(args) > 4)
		return stored_index_condition(request);
	return index_condition(
		request, NULL, list_length(args) > 3 ? lfourth(args) : expr_text(canonical_dialect.name),
		expr_call(F_NOW, NIL));
}

/* For filterql_match() and filterql_match_columns() */
SQL_FUNCTION(filterql_match_support)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestCost))
		PG_RETURN_POINTER(give_cost((SupportRequestCost *) request) ? request : NULL);
	if (IsA(request, SupportRequestSelectivity))
		PG_RETURN_POINTER(give_selectivity((SupportRequestSelectivity *) request) ? request : NULL);

	if (IsA(request, SupportRequestSimplify))
	{
		const SupportRequestSimplify *simplify = (const SupportRequestSimplify *) request;

		if (list_length(simplify->fcall->args) <= 4)
			PG_RETURN_POINTER(rewrite_match(simplify->root, simplify->fcall));
	}
	else if (IsA(request, SupportRequestIndexCondition))
		PG_RETURN_POINTER(match_index_condition((SupportRequestIndexCondition *) request));
	PG_RETURN_POINTER(NULL);
}

/* For filterql_eval() */
SQL_FUNCTION(filterql_eval_support)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);
	const FqBound *bound;

	if (IsA(request, SupportRequestCost))
	{
		SupportRequestCost *cost = (SupportRequestCost *) request;

		bound = cost->node != NULL && IsA(cost->node, FuncExpr)
					? planned_filter(cost->root, ((const FuncExpr *) cost->node)->args).bound
					: NULL;
		cost->startup = 0;
		cost->per_tuple =
			(bound != NULL ? 1 + program_cost(bound) : UNKNOWN_FILTER_COST) * cpu_operator_cost;
		PG_RETURN_POINTER(cost);
	}
	if (IsA(request, SupportRequestSelectivity))
	{
		SupportRequestSelectivity *selectivity = (SupportRequestSelectivity *) request;

		selectivity->selectivity = estimate_filter(selectivity->root, selectivity->funcid,
												   selectivity->args, selectivity->varRelid);
		PG_RETURN_POINTER(selectivity);
	}
	if (is_on_document(request))
	{
		SupportRequestIndexCondition *condition = (SupportRequestIndexCondition *) request;
		const List *args = ((const FuncExpr *) condition->node)->args;
		MemoryContext caller;

		bound = planned_filter(condition->root, args).bound;
		caller = scratch_begin();
		PG_RETURN_POINTER(scratch_end(
			caller, is_core_family(condition->opfamily)
						? core_index_condition(condition, bound)
						: index_condition(condition, bound, expr_text(canonical_dialect.name),
										  lfourth(args))));
	}
	PG_RETURN_POINTER(NULL);
}

/* Emitted SQL has ROW(geometry) only to name its function safely; the row would be a copy */
static void
take_out_of_row(FuncExpr *call)
{
	static const Oid types[] = {ANYELEMENTOID, TEXTOID, BOOLOID};
	const RowExpr *row = linitial(call->args);
	Oid function;

	if (!IsA(row, RowExpr) || row->row_typeid != RECORDOID || list_length(row->args) != 1 ||
		type_is_rowtype(exprType(linitial(row->args))))
		return;
	function = find_function(extension_schema(call->funcid), "filterql_within", 3, types);
	if (role_may_execute(ACL_ID_PUBLIC, function) && role_may_execute(ACL_ID_PUBLIC, call->funcid))
	{
		call->funcid = function;
		linitial(call->args) = linitial(row->args);
	}
}

/*
 * For filterql_box() and filterql_within().  A text constant gives a call an
 * input collation, which makes postgres_fdw keep it at home; none is used, so
 * take it off the call and off the "->" steps to its geometry.  The planner
 * does the same to an index's expression, so the two still match.
 */
SQL_FUNCTION(filterql_spatial_support)
{
	const SupportRequestSimplify *request = (const SupportRequestSimplify *) PG_GETARG_POINTER(0);
	FuncExpr *call;

	if (!IsA(request, SupportRequestSimplify) ||
		may_be_grouped(request->root, request->fcall->funcid))
		PG_RETURN_POINTER(NULL);

	call = copyObjectImpl(request->fcall);
	if (call->funcresulttype == BOOLOID)
		take_out_of_row(call);
	call->inputcollid = InvalidOid;
	for (OpExpr *step = linitial(call->args);
		 IsA(step, OpExpr) && step->opfuncid == F_JSONB_OBJECT_FIELD; step = linitial(step->args))
		step->inputcollid = InvalidOid;
	PG_RETURN_POINTER(call);
}

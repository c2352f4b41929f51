/*
 * rewrite.c
 *		Replacing filterql_match() in a plan.
 *
 * With a constant filter the call becomes the lowered conditions, which the
 * planner then treats as if they had been written by hand.  With any other
 * filter on a row, it becomes a call that takes the columns one by one.
 *
 * The call as it stands is always right.  It is replaced only where the subject
 * is known, and can be computed any number of times or not at all.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "jit/jit.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/planmain.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "base/type_walk.h"
#include "planner/planner.h"

static Node *
substitute_columns(Node *node, FqRow *row)
{
	const NullTest *test = (const NullTest *) node;

	if (node == NULL)
		return NULL;
	if (IsA(node, Var))
		return copyObjectImpl(list_nth(row->values, ((Var *) node)->varattno - 1));

	/* A needless null test adds a tenth to the cost of a lookup by key */
	if (row->is_stored && IsA(node, NullTest) && IsA(test->arg, Var) &&
		column_is_never_null(row->columns, ((const Var *) test->arg)->varattno - 1))
		return makeBoolConst(test->nulltesttype == IS_NOT_NULL, false);
	return expression_tree_mutator(node, substitute_columns, row);
}

static Expr *
call_on_columns(const FqLowering *lowering, const List *args, Expr *dialect, FqRow row)
{
	List *names = NIL;
	List *values = NIL;

	for (int i = 0; i < row.columns->natts; i++)
	{
		if (TupleDescAttr(row.columns, i)->attisdropped)
			continue;
		names = lappend(names, NameStr(TupleDescAttr(row.columns, i)->attname));
		values = lappend(values, list_nth(row.values, i));
	}
	return lower_columns_call(lowering, lsecond(args), lthird(args), dialect, names, values);
}

static NullableDatum
constant_argument(const Node *arg)
{
	return (NullableDatum){((const Const *) arg)->constvalue, ((const Const *) arg)->constisnull};
}

/* The conditions for a constant filter on a row, or on a jsonb if there is no row */
static Expr *
lower_call(FqLowering *lowering, const List *args, const Expr *dialect, FqRow row)
{
	FqParsed parsed = arguments_parse(const_value(lsecond(args)), constant_argument(lthird(args)),
									  argument_dialect(constant_argument((const Node *) dialect)));
	FqBinder *binder = binder_make(parsed.options, NULL);
	FqScope *scope;
	Expr *lowered;

	if (row.columns != NULL)
	{
		scope = scope_for_row(binder, row.columns);
		scope->values = row.values;
		scope->query = row.query;
		scope_use_options(binder, scope);
	}
	else
		scope = scope_for_jsonb(binder, expr_cast(linitial(args), JSONBOID));

	lowering->binder = binder;
	lowered = prepare_condition(lowering, prepare_filter(binder, scope, parsed.filter), true);
	enum_watch(binder);
	if (row.columns == NULL)
		return lowered;

	/* Tests on jsonb cannot be packed, and each may need its document made, as from json */
	if (cost_exceeds(binder, lowered, (FqCost){2 * lowering->max_operations, MAX_COPIES}))
	{
		binder->subfilter_context = NULL;
		return call_on_columns(lowering, args, unconstify(Expr *, dialect), row);
	}
	return (Expr *) substitute_columns((Node *) lowered, &row);
}

/* A subject such as NEW has no index to gain, and its row type can change under the plan */
static bool
is_replaceable(Node *subject)
{
	return contain_var_clause(subject) && !contain_volatile_functions(subject) &&
		   !contain_subplans(subject) && !expression_returns_set(subject);
}

/* The executor checks the right to call a function, so that is done here for one that goes */
static bool
check_execute(PlannerInfo *root, Oid function)
{
	if (role_may_execute(ACL_ID_PUBLIC, function))
		return true;
	root->glob->dependsOnRole = true;
	return role_may_execute(GetUserId(), function);
}

/* Tell the plan what it can no longer see in its own expressions */
static void
note_in_plan(PlannerInfo *root, const FuncExpr *call, TupleDesc columns, Expr *replacement)
{
	List *relids = relations_of_types(types_in_row(expr_type(linitial(call->args)), columns));
	MemoryContext caller = MemoryContextSwitchTo(plan_context(root));

	record_plan_function_dependency(root, call->funcid);
	root->glob->relationOids = list_concat_unique_oid(root->glob->relationOids, relids);
	jit_note(root, replacement);
	MemoryContextSwitchTo(caller);
}

/* filterql_match_row() holds what was too large for plain conditions */
static bool
is_deferred(Oid function)
{
	Oid *types;
	int count;

	get_func_signature(function, &types, &count);
	return types[0] == RECORDOID;
}

/* What a call of filterql_match() can be replaced with, or NULL */
Expr *
rewrite_match(PlannerInfo *root, const FuncExpr *call)
{
	const List *args = call->args;
	Node *subject = linitial(args);
	const Const *filter = lsecond(args);
	Expr *dialect = list_length(args) > 3 ? lfourth(args) : expr_text(canonical_dialect.name);
	Oid type = getBaseType(exprType(subject));
	bool is_constant = IsA(filter, Const) && IsA(lthird(args), Const) && IsA(dialect, Const) &&
					   (type != RECORDOID || !is_deferred(call->funcid));
	FqLowering lowering = {.schema = extension_schema(call->funcid),
						   .purpose = FOR_PLAN,
						   .max_operations =
							   jit_enabled ? MAX_JIT_OPERATIONS : MAX_PLAN_OPERATIONS};
	FqRow row = {0};
	Expr *result;

	if (root == NULL || root->glob == NULL || !is_replaceable(subject) ||
		may_be_grouped(root, call->funcid) || !check_execute(root, call->funcid))
		return NULL;
	if (IsA(filter, Const) && filter->constisnull)
		return (Expr *) makeBoolConst(false, true);

	if (type_is_rowtype(type))
		row = row_of_subject(root, (Expr *) subject);
	row.query = query_of(root, subject);
	if (row.columns == NULL && !(is_constant && type_is_json(type)))
		return NULL;

	if (is_constant)
	{
		MemoryContext keeper = plan_context(root);
		MemoryContext caller = scratch_begin();

		result = lower_call(&lowering, args, dialect, row);
		known_keep(lowering.binder, keeper);
		result = scratch_end(caller, result);
	}
	else
		result = call_on_columns(&lowering, args, dialect, row);
	if (result == NULL)
		return NULL;

	result = (Expr *) eval_const_expressions(root, (Node *) result);
	if (has_unlisted_column((Node *) result, root))
		return NULL;
	note_in_plan(root, call, row.columns, result);
	return result;
}

/*
 * rewrite.c
 *		Replacing filterql_match() in a plan.
 *
 * With a constant filter the call becomes the lowered conditions, which the
 * planner then treats as if they had been written by hand.  With any other
 * filter on a row, it becomes a call that takes the columns one by one.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "funcapi.h"
#include "jit/jit.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "api/api.h"

/* The JIT answers no cancel, and 3,000 conditions keep it for many seconds */
#define MAX_JIT_OPERATIONS 500

/* The columns of a subject, and an expression for each; NULL for one that is dropped */
typedef struct Row
{
	TupleDesc columns;
	List *values;
	bool is_stored; /* it is as a table holds it, so NOT NULL holds */
} Row;

static Row
row_of_values(List *names, List *values)
{
	Row row = {CreateTemplateTupleDesc(list_length(values)), values, false};

	for (AttrNumber number = 1; number <= (AttrNumber) list_length(values); number++)
	{
		const Node *value = list_nth(values, number - 1);
		const char *name = number <= list_length(names) ? strVal(list_nth(names, number - 1)) : "";

		TupleDescInitEntry(row.columns, number, name, exprType(value), exprTypmod(value), 0);
		TupleDescInitEntryCollation(row.columns, number, exprCollation(value));
		TupleDescAttr(row.columns, number - 1)->attisdropped = *name == '\0';
	}
	return row;
}

static bool
has_whole_record(Node *node, const Var *var)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return ((Var *) node)->varno == var->varno && ((Var *) node)->vartype == RECORDOID &&
			   ((Var *) node)->varlevelsup == 0;
	return expression_tree_walker(node, has_whole_record, unconstify(Var *, var));
}

/* Does an EXISTS in the query have such a Var of its own? */
static bool
exists_has_var(Node *node, const Var *var)
{
	if (node == NULL || IsA(node, Query))
		return false;
	if (IsA(node, SubLink) && ((SubLink *) node)->subLinkType == EXISTS_SUBLINK &&
		has_whole_record((Node *) castNode(Query, ((SubLink *) node)->subselect)->jointree, var))
		return true;
	return expression_tree_walker(node, exists_has_var, unconstify(Var *, var));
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

/*
 * The row of a subquery, CTE or function, which has no type yet: its columns
 * are in the range table.  When the planner tries to hash an EXISTS, it
 * simplifies the subquery's conditions under the outer query's root, where the
 * Var's number means another table, so then nothing can be told.
 */
static Row
row_of_range_entry(const PlannerInfo *root, const Var *var)
{
	Query *query = root->parse;
	List *names;
	List *values;
	ListCell *cell;

	if (query == NULL || (int) var->varno > list_length(query->rtable) ||
		rt_fetch(var->varno, query->rtable)->rtekind == RTE_JOIN ||
		(query->hasSubLinks && query_tree_walker(query, exists_has_var, unconstify(Var *, var), 0)))
		return (Row){NULL, NIL, false};

	expand_range_entry(rt_fetch(var->varno, query->rtable), var->varno, &names, &values);
	foreach (cell, values)
		if (IsA(lfirst(cell), Var))
			lfirst(cell) = column_of(var, lfirst(cell));
	return row_of_values(names, values);
}

/* Grouping sets can make a whole row null, but not the columns that it was made of */
static bool
groups_by_rows(const Query *query)
{
	ListCell *cell;

	foreach (cell, query != NULL && query->groupingSets != NIL ? query->targetList : NIL)
	{
		const TargetEntry *entry = lfirst(cell);

		if (entry->ressortgroupref != 0 && type_is_rowtype(expr_type(entry->expr)))
			return true;
	}
	return false;
}

/* Is the subject the only table of a plain query, where no join or child table can add nulls? */
static bool
is_only_table(const Query *query, const Expr *subject)
{
	const Var *var = (const Var *) subject;
	const RangeTblEntry *table;

	if (query == NULL || query->commandType != CMD_SELECT || list_length(query->rtable) != 1 ||
		query->hasSubLinks || !IsA(var, Var) || var->varattno != 0 || var->varlevelsup != 0)
		return false;
	table = linitial(query->rtable);
	return table->rtekind == RTE_RELATION && table->relkind == RELKIND_RELATION &&
		   table->relid == get_typ_typrelid(var->vartype) && !has_subclass(table->relid);
}

static Row
row_of(PlannerInfo *root, Expr *subject)
{
	Oid type = getBaseType(expr_type(subject));
	const Expr *inner = subject;
	Row row = {NULL, NIL, false};

	/* A subquery's row on the nullable side of an outer join is wrapped in this */
	while (IsA(inner, PlaceHolderVar))
		inner = ((const PlaceHolderVar *) inner)->phexpr;

	if (type != RECORDOID)
	{
		row.columns = lookup_rowtype_tupdesc_copy(type, -1);
		row.is_stored = is_only_table(root->parse, subject);
		if (root->glob != NULL)
			root->glob->relationOids =
				lappend_oid(root->glob->relationOids, get_typ_typrelid(type));
	}
	else if (IsA(inner, RowExpr))
		row.columns =
			row_of_values(((const RowExpr *) inner)->colnames, ((const RowExpr *) inner)->args)
				.columns;
	else if (IsA(subject, Var) && ((Var *) subject)->varattno == 0 &&
			 ((Var *) subject)->varlevelsup == 0)
		return row_of_range_entry(root, (Var *) subject);

	/* Anything else could be costly to compute once for each field */
	if (row.columns == NULL ||
		!(IsA(subject, Var) || IsA(subject, RowExpr) || IsA(subject, PlaceHolderVar)))
		return (Row){NULL, NIL, false};

	for (AttrNumber number = 1; number <= (AttrNumber) row.columns->natts; number++)
	{
		Expr *value = NULL;

		if (IsA(subject, RowExpr) && number > list_length(((RowExpr *) subject)->args))
			return (Row){NULL, NIL, false};
		if (!TupleDescAttr(row.columns, number - 1)->attisdropped)
			value = expr_field(subject, row.columns, number);
		row.values = lappend(row.values, value);
	}
	return row;
}

static Node *
substitute_columns(Node *node, Row *row)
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
call_on_columns(const FqLowering *lowering, const List *args, Expr *dialect, Row row)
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
	if (values == NIL || list_length(values) > FUNC_MAX_ARGS - 4)
		return NULL;
	return lower_columns_call(lowering, lsecond(args), lthird(args), dialect, names, values);
}

static NullableDatum
constant_argument(const Node *arg)
{
	return (NullableDatum){((const Const *) arg)->constvalue, ((const Const *) arg)->constisnull};
}

/* The conditions for a constant filter on a row, or on a jsonb if there is no row */
static Expr *
lower_call(FqLowering *lowering, const List *args, const Expr *dialect, Row row)
{
	FqCall call = call_parse(const_value(lsecond(args)), constant_argument(lthird(args)),
							 constant_argument((const Node *) dialect));
	FqBinder *binder = binder_make(call.options, NULL);
	FqScope *scope;
	Expr *lowered;

	if (row.columns != NULL)
	{
		scope = scope_for_row(binder, row.columns);
		scope_use_options(binder, scope);
	}
	else
		scope = scope_for_jsonb(binder, expr_cast(linitial(args), JSONBOID));

	lowering->binder = binder;
	lowered = lower_bound(lowering, bind_filter(binder, scope, call.filter), true);
	enum_watch(binder);
	return row.columns != NULL ? (Expr *) substitute_columns((Node *) lowered, &row) : lowered;
}

static bool
exceeds_budget(Node *node, int *budget)
{
	if (node == NULL)
		return false;
	if (!IsA(node, Var) && !IsA(node, Const) && !IsA(node, List) && --*budget < 0)
		return true;
	return expression_tree_walker(node, exceeds_budget, budget);
}

/* The first few conditions, for indexes, and a call that runs them all out of the JIT's sight */
static Expr *
first_conditions_and(Expr *lowered, Expr *whole)
{
	List *conditions = NIL;
	int budget = MAX_JIT_OPERATIONS / 4;
	ListCell *cell;

	foreach (cell, make_ands_implicit(lowered))
	{
		int left = budget;

		if (exceeds_budget(lfirst(cell), &left))
			continue;
		conditions = lappend(conditions, lfirst(cell));
		budget = left;
	}
	return make_ands_explicit(lappend(conditions, whole));
}

/* What a call of filterql_match() can be replaced with, or NULL */
Expr *
rewrite_match(PlannerInfo *root, const FuncExpr *call)
{
	const List *args = call->args;
	Node *subject = linitial(args);
	Expr *dialect = list_length(args) > 3 ? lfourth(args) : expr_text(canonical_dialect.name);
	Oid type = getBaseType(exprType(subject));
	bool is_constant = IsA(lsecond(args), Const) && IsA(lthird(args), Const) && IsA(dialect, Const);
	FqLowering lowering = {NULL, extension_schema(call->funcid), FOR_PLAN};
	Row row = {NULL, NIL, false};
	Expr *result;

	if (IsA(lsecond(args), Const) && lsecond_node(Const, args)->constisnull)
		return (Expr *) makeBoolConst(false, true);

	/* A subject such as NEW has no index to gain, and its row type can change under the plan */
	if (root == NULL || !contain_var_clause(subject) || contain_volatile_functions(subject) ||
		contain_subplans(subject))
		return NULL;

	if (type_is_rowtype(type) && !groups_by_rows(root->parse))
		row = row_of(root, (Expr *) subject);
	if (row.columns == NULL && !(is_constant && (type == JSONBOID || type == JSONOID)))
		return NULL;

	result = is_constant ? lower_call(&lowering, args, dialect, row)
						 : call_on_columns(&lowering, args, dialect, row);
	if (result == NULL)
		return NULL;
	result = (Expr *) eval_const_expressions(root, (Node *) result);

	if (is_constant && jit_enabled && exceeds_budget((Node *) result, &(int){MAX_JIT_OPERATIONS}))
	{
		Expr *whole = row.columns != NULL ? call_on_columns(&lowering, args, dialect, row) : NULL;

		return whole != NULL ? first_conditions_and(
								   result, (Expr *) eval_const_expressions(root, (Node *) whole))
							 : NULL;
	}
	return result;
}

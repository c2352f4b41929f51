/*
 * cost.c
 *		How large a lowered expression is, and how often it copies a stored value.
 *
 * lower(body) and body ILIKE '%x%' each leave a copy of the body in memory until
 * the next row, so a thousand of them take a thousand times its size.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "lower/lower.h"

/* Copies of a varchar(n) up to this long add up to little */
#define SHORT_TEXT 512

/* A value in a btree is a few kB, but compressed.  So many tests that one serves count as one. */
#define INDEXED_PER_COPY 8

typedef struct Walk
{
	const FqBinder *binder;
	FqCost cost;
	int indexed_copies;
	bool counts_copies;
	const Node *taker;	/* the node that takes the value at hand */
	bool keeps_copy;	/* and whether it does */
	int text_calls;		/* the calls around it that make text */
	int element_copies; /* in the loop at hand */
} Walk;

static bool
may_be_large(const Node *value)
{
	int32 typmod = exprTypmod(value);
	Oid type = getBaseTypeAndTypmod(exprType(value), &typmod);

	if ((type == VARCHAROID || type == BPCHAROID) && typmod >= 0 && typmod <= SHORT_TEXT)
		return false;
	return get_typlen(type) == -1;
}

/* Indexes call these for each entry, so they free what they copy */
static bool
is_comparison(Oid opno)
{
	static const char *const names[] = {"=", "<>", "<", "<=", ">", ">=", "&&", "@>", NULL};

	return name_index(names, get_opname(opno)) >= 0;
}

static bool
keeps_copy(const Node *node)
{
	if (IsA(node, OpExpr))
		return !is_comparison(((const OpExpr *) node)->opno);
	if (IsA(node, ScalarArrayOpExpr))
		return !is_comparison(((const ScalarArrayOpExpr *) node)->opno);

	/* Our own functions free their copies, unless they return a new value */
	if (IsA(node, FuncExpr))
		return ((const FuncExpr *) node)->funcid < FirstGenbkiObjectId ||
			   ((const FuncExpr *) node)->funcresulttype != BOOLOID;

	/* The planner takes the row out of a call */
	return !IsA(node, NullTest) && !IsA(node, BoolExpr) && !IsA(node, RowExpr);
}

/* Is it lower(value), or value LIKE 'prefix%'? */
static bool
suits_btree(const Node *node)
{
	const OpExpr *op = (const OpExpr *) node;

	if (IsA(node, FuncExpr))
		return ((const FuncExpr *) node)->funcid == F_LOWER_TEXT;
	return IsA(node, OpExpr) && op->opno == OID_TEXT_LIKE_OP && IsA(lsecond(op->args), Const) &&
		   *TextDatumGetCString(const_value(lsecond(op->args))) != '%';
}

/* lower(btrim(body)) counts as one, but what a client nests deeper does not */
static int
copies_of_use(const Walk *walk)
{
	return Max(walk->text_calls - 1, 1);
}

static void
add_use(const Var *column, Walk *walk)
{
	FqBulk bulk = bulk_of_column(walk->binder, column);

	if (bulk != BULK_COMPUTED && !(walk->keeps_copy && may_be_large((const Node *) column)))
		return;
	if (bulk == BULK_INDEXED && suits_btree(walk->taker))
		walk->indexed_copies++;
	else
		walk->cost.copies += copies_of_use(walk);
}

static bool
is_wrapper(const Node *node)
{
	return IsA(node, List) || IsA(node, Query) || IsA(node, TargetEntry) || IsA(node, FromExpr) ||
		   IsA(node, RangeTblFunction);
}

static bool add_cost(Node *node, Walk *walk);

/* unnest() has been counted for the copy of the array, which stands for one of its element */
static void
add_query(Query *query, Walk *walk)
{
	int outer_copies = walk->element_copies;

	walk->element_copies = 0;
	add_cost((Node *) query->jointree, walk);
	walk->cost.copies += Max(walk->element_copies - 1, 0);
	add_cost((Node *) query->targetList, walk);
	add_cost((Node *) query->cteList, walk);
	range_table_walker(query->rtable, add_cost, walk, 0);
	walk->element_copies = outer_copies;
}

static bool
add_cost(Node *node, Walk *walk)
{
	const Node *outer_taker = walk->taker;
	bool outer_keeps_copy = walk->keeps_copy;
	bool makes_text;

	if (node == NULL || IsA(node, Const))
		return false;
	if (IsA(node, Var) || IsA(node, Param))
	{
		if (walk->counts_copies && IsA(node, Var))
			add_use((const Var *) node, walk);
		else if (walk->keeps_copy && may_be_large(node))
			walk->element_copies += copies_of_use(walk);
		return false;
	}

	CHECK_FOR_INTERRUPTS();
	walk->cost.operations += !is_wrapper(node);
	if (!IsA(node, RelabelType) && !IsA(node, CollateExpr) && !is_wrapper(node))
	{
		walk->taker = node;
		walk->keeps_copy = walk->counts_copies && keeps_copy(node);
	}
	makes_text = walk->counts_copies && (IsA(node, FuncExpr) || IsA(node, OpExpr)) &&
				 exprType(node) == TEXTOID;
	walk->text_calls += makes_text;
	if (IsA(node, Query))
		add_query((Query *) node, walk);
	else
		expression_tree_walker(node, add_cost, walk);
	walk->text_calls -= makes_text;
	walk->taker = outer_taker;
	walk->keeps_copy = outer_keeps_copy;
	return false;
}

int
cost_operations(const Expr *expr)
{
	Walk walk = {0};

	add_cost((Node *) unconstify(Expr *, expr), &walk);
	return walk.cost.operations;
}

FqCost
cost_of(const FqBinder *binder, const Expr *expr)
{
	Walk walk = {.binder = binder, .counts_copies = true};

	add_cost((Node *) unconstify(Expr *, expr), &walk);
	walk.cost.copies +=
		walk.element_copies + (walk.indexed_copies + INDEXED_PER_COPY - 1) / INDEXED_PER_COPY;
	return walk.cost;
}

/* Most filters are too short for their copies to be worth counting */
bool
cost_exceeds(const FqBinder *binder, const Expr *expr, FqCost limit)
{
	int operations = cost_operations(expr);

	return operations > limit.operations ||
		   (2 * operations > limit.copies && cost_of(binder, expr).copies > limit.copies);
}

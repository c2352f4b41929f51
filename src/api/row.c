/*
 * row.c
 *		Running a filter on the columns of a row.
 *
 * The server frees nothing while it evaluates one expression.  So a filter that
 * copies stored values is cut at its ANDs and ORs, and memory is reset after each
 * piece.  Lowering has pushed NOT to the leaves, so NULL can count as false.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"

#include "api/api.h"

#define COPIES_IN_PIECE 4

typedef struct Piece
{
	ExprState *expression; /* or else it has children */
	bool is_or;
	int count;
	struct Piece *children;
} Piece;

struct FqRowFilter
{
	Piece root;
	ExprContext *context;
};

/* The copies are counted in the current memory context, and the piece is built in "context" */
static void
compile_piece(Piece *piece, Expr *expr, MemoryContext context)
{
	MemoryContext scratch;
	const List *args;

	check_stack_depth();
	if ((is_andclause(expr) || is_orclause(expr)) &&
		cost_exceeds(NULL, expr, (FqCost){INT_MAX, COPIES_IN_PIECE}))
	{
		args = ((const BoolExpr *) expr)->args;
		*piece = (Piece){NULL, is_orclause(expr), list_length(args),
						 MemoryContextAllocZero(context, list_length(args) * sizeof(Piece))};
		for (int i = 0; i < piece->count; i++)
			compile_piece(&piece->children[i], list_nth(args, i), context);
		return;
	}
	scratch = MemoryContextSwitchTo(context);
	piece->expression = ExecInitQual(make_ands_implicit(copyObjectImpl(expr)), NULL);
	MemoryContextSwitchTo(scratch);
}

/* Compile a lowered filter into a memory context, for rows in a slot of this kind */
FqRowFilter *
row_filter_compile(Expr *lowered, TupleDesc columns, const TupleTableSlotOps *slot_kind,
				   MemoryContext context)
{
	FqRowFilter *filter = MemoryContextAllocZero(context, sizeof(FqRowFilter));
	Expr *expr = expression_planner(lowered);
	MemoryContext scratch;

	convert_saop_to_hashed_saop((Node *) expr);
	compile_piece(&filter->root, expr, context);

	/* A row that is older than a column has that column's default only in the constraints */
	scratch = MemoryContextSwitchTo(context);
	filter->context = CreateStandaloneExprContext();
	filter->context->ecxt_scantuple =
		MakeSingleTupleTableSlot(CreateTupleDescCopyConstr(columns), slot_kind);
	MemoryContextSwitchTo(scratch);
	return filter;
}

/* Where the caller puts the row */
TupleTableSlot *
row_filter_slot(const FqRowFilter *filter)
{
	return filter->context->ecxt_scantuple;
}

/* A filter that is plain true has neither an expression nor children */
static bool
run_piece(const Piece *piece, ExprContext *context)
{
	if (piece->expression != NULL)
	{
		bool passes = ExecQual(piece->expression, context);

		ResetExprContext(context);
		return passes;
	}
	for (int i = 0; i < piece->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (run_piece(&piece->children[i], context) == piece->is_or)
			return piece->is_or;
	}
	return !piece->is_or;
}

bool
row_filter_run(const FqRowFilter *filter)
{
	return run_piece(&filter->root, filter->context);
}

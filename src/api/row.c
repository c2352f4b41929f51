/*
 * row.c
 *		Running a filter on the columns of a row.
 *
 * The server frees nothing while it evaluates one expression.  So a filter that
 * copies stored values is cut at its ANDs and ORs, and memory is reset after each
 * piece, and after each element of an array.  Lowering has pushed NOT to the
 * leaves and the loops, so NULL can count as false.
 */
#include "postgres.h"

#include <limits.h>

#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"

#include "api/api.h"

#define COPIES_IN_PIECE 4

typedef enum PieceKind
{
	PIECE_CONDITION,
	PIECE_AND,
	PIECE_OR,
	PIECE_NOT,
	PIECE_LOOP /* the expression is an array, and the child is for each of its elements */
} PieceKind;

typedef struct Piece
{
	PieceKind kind;
	int count; /* of children */
	struct Piece *children;
	ExprState *expression;
	int level; /* of a loop */
} Piece;

struct FqRowFilter
{
	Piece root;
	MemoryContext memory;
	int levels;
	ParamExecData *elements;
	MemoryContext *arrays; /* for the array that the loop of each level is in */
};

static void compile_piece(FqRowFilter *filter, Piece *piece, Expr *expr, bool is_planned);

static void
compile_children(FqRowFilter *filter, Piece *piece, PieceKind kind, const List *args,
				 bool is_planned)
{
	piece->kind = kind;
	piece->count = list_length(args);
	piece->children = MemoryContextAllocZero(filter->memory, piece->count * sizeof(Piece));
	for (int i = 0; i < piece->count; i++)
		compile_piece(filter, &piece->children[i], list_nth(args, i), is_planned);
}

static void
compile_expression(const FqRowFilter *filter, Piece *piece, const Expr *planned)
{
	MemoryContext scratch = MemoryContextSwitchTo(filter->memory);
	Expr *copy = copyObjectImpl(planned);

	piece->expression = piece->kind == PIECE_LOOP ? ExecInitExpr(copy, NULL)
												  : ExecInitQual(make_ands_implicit(copy), NULL);
	MemoryContextSwitchTo(scratch);
}

/* What has no loop in it is planned as a whole, and cut only where it copies too much */
static void
compile_piece(FqRowFilter *filter, Piece *piece, Expr *expr, bool is_planned)
{
	Expr *array;
	Expr *condition;

	check_stack_depth();
	if (!is_planned && !contain_subplans((Node *) expr))
	{
		expr = expression_planner(expr);
		convert_saop_to_hashed_saop((Node *) expr);
		is_planned = true;
	}

	if (subquery_take_loop(expr, &array, &piece->level, &condition))
	{
		filter->levels = Max(filter->levels, piece->level + 1);
		compile_children(filter, piece, PIECE_LOOP, list_make1(condition), false);
		compile_expression(filter, piece, expression_planner(array));
	}
	else if (!is_planned && is_notclause(expr))
		compile_children(filter, piece, PIECE_NOT, ((const BoolExpr *) expr)->args, false);
	else if ((is_andclause(expr) || is_orclause(expr)) &&
			 (!is_planned || cost_exceeds(NULL, expr, (FqCost){INT_MAX, COPIES_IN_PIECE})))
		compile_children(filter, piece, is_orclause(expr) ? PIECE_OR : PIECE_AND,
						 ((const BoolExpr *) expr)->args, is_planned);
	else
		compile_expression(filter, piece, expr);
}

/* Compile a lowered filter into a memory context */
FqRowFilter *
row_filter_compile(Expr *lowered, MemoryContext context)
{
	FqRowFilter *filter = MemoryContextAllocZero(context, sizeof(FqRowFilter));

	filter->memory = context;
	compile_piece(filter, &filter->root, lowered, false);
	if (filter->levels > 0)
	{
		filter->elements = MemoryContextAllocZero(context, filter->levels * sizeof(ParamExecData));
		filter->arrays = MemoryContextAllocZero(context, filter->levels * sizeof(MemoryContext));
	}
	return filter;
}

/* A row that is older than a column has that column's default only in the constraints */
static TupleDesc
columns_for_slot(TupleDesc columns)
{
	TupleDesc copy = CreateTupleDescCopyConstr(columns);

	/* A row has the values of virtual columns, but the executor reads none that is marked so */
	for (AttrNumber number = 1; number <= (AttrNumber) columns->natts; number++)
		if (column_is_virtual(columns, number - 1))
			TupleDescCopyEntry(copy, number, columns, number);
	TupleDescFinalize(copy);
	return copy;
}

FqRowFrame *
row_frame_make(TupleDesc columns)
{
	TupleDesc copy = columns_for_slot(columns);
	FqRowFrame frame = {CreateStandaloneExprContext(),
						MakeSingleTupleTableSlot(copy, &TTSOpsHeapTuple),
						MakeSingleTupleTableSlot(copy, &TTSOpsVirtual)};

	ExecStoreAllNullTuple(frame.of_values);
	return copy_of(&frame);
}

static bool run_piece(const FqRowFilter *filter, ExprContext *context, const Piece *piece);

/* The array outlasts the resets for its elements, so it has memory of its own */
static bool
run_loop(const FqRowFilter *filter, ExprContext *context, const Piece *loop)
{
	ParamExecData *element = &filter->elements[loop->level];
	MemoryContext *memory = &filter->arrays[loop->level];
	MemoryContext caller;
	ArrayIterator iterator;
	NullableDatum array;
	bool found = false;

	if (*memory == NULL)
		*memory = AllocSetContextCreate(filter->memory, "filterql array", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(*memory);
	array.value = ExecEvalExpr(loop->expression, context, &array.isnull);
	iterator =
		array.isnull ? NULL : array_create_iterator(DatumGetArrayTypeP(array.value), 0, NULL);
	MemoryContextSwitchTo(caller);

	while (iterator != NULL && !found && array_iterate(iterator, &element->value, &element->isnull))
	{
		CHECK_FOR_INTERRUPTS();
		found = run_piece(filter, context, loop->children);
	}
	MemoryContextReset(*memory);
	return found;
}

static bool
run_piece(const FqRowFilter *filter, ExprContext *context, const Piece *piece)
{
	bool passes;

	switch (piece->kind)
	{
		case PIECE_CONDITION:
			passes = ExecQual(piece->expression, context);
			ResetExprContext(context);
			return passes;
		case PIECE_LOOP:
			return run_loop(filter, context, piece);
		case PIECE_NOT:
			return !run_piece(filter, context, piece->children);
		case PIECE_AND:
		case PIECE_OR:
			break;
	}
	for (int i = 0; i < piece->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (run_piece(filter, context, &piece->children[i]) == (piece->kind == PIECE_OR))
			return piece->kind == PIECE_OR;
	}
	return piece->kind == PIECE_AND;
}

/* Run a filter on the row in one of a frame's slots */
bool
row_filter_run(const FqRowFilter *filter, const FqRowFrame *frame, TupleTableSlot *row)
{
	ExprContext *context = frame->context;

	/* What the server builds on first use, such as a list's hash table, is the filter's */
	context->ecxt_per_query_memory = filter->memory;
	context->ecxt_param_exec_vals = filter->elements;
	context->ecxt_scantuple = row;
	return run_piece(filter, context, &filter->root);
}

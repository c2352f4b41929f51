/*
 * defer.c
 *		Lowering a whole filter, of which a call takes over what is too large to be plain SQL.
 *
 * The server frees nothing between the conditions on a row, and its JIT is slow
 * on many.  So past a limit only the first conditions of an AND stay plain, for
 * the indexes.  The other checks on columns go to calls, which run them piece by
 * piece (api/row.c).
 */
#include "postgres.h"

#include "miscadmin.h"

#include "lower/lower.h"

/* The children of one AND or OR, on their way to conditions */
typedef struct Packer
{
	const FqLowering *lowering;
	FqLowering plain;
	bool exact;
	List *conditions;
	FqBound batch; /* those that wait for the next call */
	FqFilterSize size;
} Packer;

static void
flush_batch(Packer *packer)
{
	Expr *call;

	if (packer->batch.children == NIL)
		return;
	call = lower_deferred(packer->lowering, &packer->batch);
	packer->conditions =
		lappend(packer->conditions,
				call != NULL ? call : lower_node(&packer->plain, &packer->batch, packer->exact));
	packer->batch.children = NIL;
	packer->size = (FqFilterSize){0};
}

/* Lower a child plainly if there is room left for it */
static bool
keep_plain(Packer *packer, const FqBound *child)
{
	FqCost *room = packer->lowering->room;
	Expr *condition = lower_node(&packer->plain, child, packer->exact);
	FqCost cost = cost_of(packer->lowering->binder, condition);

	if (cost.operations > room->operations || cost.copies > Max(room->copies, 0))
		return false;
	room->operations -= cost.operations;
	room->copies -= cost.copies;
	packer->conditions = lappend(packer->conditions, condition);
	return true;
}

static void
pack_child(Packer *packer, const FqBound *child)
{
	if (child->kind != BOUND_CHECK && !subrow_admits(&(FqFilterSize){0}, child))
	{
		packer->conditions =
			lappend(packer->conditions,
					child->kind == BOUND_NOT
						? lower_not(lower_node(packer->lowering, linitial(child->children), true))
						: lower_node(packer->lowering, child, packer->exact));
		return;
	}

	/* No index serves an OR of which a call has a part */
	if (packer->batch.kind == BOUND_AND && keep_plain(packer, child))
		return;
	if (!subrow_admits(&packer->size, child))
	{
		flush_batch(packer);

		/* One check was within the limits as the client sent it, but may leave no room beside it */
		if (!subrow_admits(&packer->size, child))
			packer->size.conditions = MAX_CONDITIONS;
	}
	packer->batch.children = lappend(packer->batch.children, unconstify(FqBound *, child));
}

/* A check, or an AND, OR or NOT, in a filter that is too large */
Expr *
lower_packed(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	bool is_or = bound->kind == BOUND_OR;
	Packer packer = {.lowering = lowering,
					 .plain = *lowering,
					 .exact = exact,
					 .batch.kind = is_or ? BOUND_OR : BOUND_AND};
	const List *children = is_or || bound->kind == BOUND_AND
							   ? bound->children
							   : list_make1(unconstify(FqBound *, bound));
	ListCell *cell;

	packer.plain.room = NULL;
	foreach (cell, children)
		pack_child(&packer, lfirst(cell));
	flush_batch(&packer);
	return expr_junction(is_or ? OR_EXPR : AND_EXPR, packer.conditions);
}

/*
 * Tests on jsonb and on relations cannot be packed.  In SQL text, those of the
 * conditions that find no room go into a subquery, which all partitions share.
 */
Expr *
lower_confined(const FqLowering *lowering, Expr *condition, int *room)
{
	List *plain = NIL;
	List *rest = NIL;
	ListCell *cell;

	if (lowering->purpose != FOR_TEXT || lowering->max_operations == 0)
		return condition;
	foreach (cell, make_ands_implicit(condition))
	{
		int operations = cost_operations(lfirst(cell));

		if (operations > *room)
			rest = lappend(rest, lfirst(cell));
		else
		{
			*room -= operations;
			plain = lappend(plain, lfirst(cell));
		}
	}
	if (rest == NIL)
		return condition;
	return expr_junction(AND_EXPR, lappend(plain, fragment_alone(expr_junction(AND_EXPR, rest))));
}

Expr *
lower_bound(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	FqCost limit = {lowering->max_operations > 0 ? lowering->max_operations : INT_MAX, MAX_COPIES};
	FqCost room = {limit.operations / 4, limit.copies / 4};
	FqBinder counts = *lowering->binder;
	FqLowering packing = *lowering;
	Expr *plain = lower_node(lowering, bound, exact);

	if (lowering->purpose == FOR_EXECUTION || !cost_exceeds(lowering->binder, plain, limit))
		return plain;
	*lowering->binder = counts;
	packing.room = &room;
	return lower_confined(lowering, lower_node(&packing, bound, exact), &limit.operations);
}

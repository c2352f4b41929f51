/*
 * pack.c
 *		Handing most of a filter that is too large for plain SQL over to calls.
 *
 * The server frees nothing between the conditions on a row, and its JIT is slow
 * on many.  So past a limit only the first conditions of an AND stay plain, for
 * the indexes.  The other tests on columns go to calls, which run them piece by
 * piece (api/row.c).
 */
#include "postgres.h"

#include "miscadmin.h"

#include "prepare/prepare.h"

/* The children of one AND or OR */
typedef struct Packer
{
	const FqLowering *lowering;
	FqResolvedKind kind;
	bool exact;
	List *packed;
	List *batch; /* those that wait for the next call */
	FqTreeSize size;
} Packer;

/*
 * Add a node to a size; false if a call cannot take it.  It takes a sub-filter
 * only along with a loop.
 */
static bool
measure(FqTreeSize *size, const FqResolved *node, int level, bool is_in_loop)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case RESOLVED_LEAF:
			test_measure(leaf_compares(node) ? node->test
											 : test_with(node->test, OP_EXISTS, SOME_PASS, NIL),
						 size);
			foreach (cell, node->fields)
				size->bytes += (int64) strlen(((const FqField *) lfirst(cell))->name);
			return node->children == NIL;
		case RESOLVED_SUBFILTER:
			return is_in_loop && measure(size, linitial(node->children), level, true);
		case RESOLVED_RELATED:
		case RESOLVED_SUBTREE:
		case RESOLVED_SUBROW:
			return false;
		case RESOLVED_SOME:
			size->bytes += (int64) strlen(node->scope->name);
			size->conditions++;
			break;
		case RESOLVED_AND:
		case RESOLVED_OR:
		case RESOLVED_NOT:
			size->conditions += node->children == NIL;
			break;
	}
	foreach (cell, node->children)
		if (level >= MAX_LEVELS - 2 ||
			!measure(size, lfirst(cell), level + 1, is_in_loop || node->kind == RESOLVED_SOME))
			return false;
	return true;
}

/*
 * The same if the sum is within the limits on a filter.  The passes may have made
 * it larger than the client's.
 */
static bool
admits(FqTreeSize *size, const FqResolved *node)
{
	FqTreeSize sum = *size;

	if (!measure(&sum, node, 1, false) || !tree_size_is_allowed(sum))
		return false;
	*size = sum;
	return true;
}

static void
flush_batch(Packer *packer)
{
	FqResolved *batch;
	FqResolved *call;
	int columns;

	if (packer->batch == NIL)
		return;
	batch = resolved_junction(packer->kind, packer->batch);
	call = resolved_wrap(RESOLVED_SUBROW, batch);
	call->standalone = standalone_make(batch, NAMING_IN_ROW);
	columns = list_length(call->standalone->values);
	packer->packed = lappend(
		packer->packed,
		columns > 0 && columns <= lower_max_subrow_columns(packer->lowering) ? call : batch);
	packer->batch = NIL;
	packer->size = (FqTreeSize){0};
}

/* Take room for a child as plain conditions, if there is enough left */
static bool
take_room(const Packer *packer, FqResolved *child)
{
	FqLowering plain = *packer->lowering;
	FqCost *room = plain.room;
	FqCounts counts = plain.binder->counts;
	MemoryContext caller;
	FqCost cost;

	if (room->operations <= 0)
		return false;
	caller = scratch_begin();
	plain.room = NULL;
	cost = cost_of(plain.binder,
				   lower_bound(&plain, bind_resolved(plain.binder, child), packer->exact));
	plain.binder->counts = counts;
	scratch_end(caller, NULL);

	if (cost.operations > room->operations || cost.copies > Max(room->copies, 0))
		return false;
	room->operations -= cost.operations;
	room->copies -= cost.copies;
	return true;
}

/* Pack inside what a call cannot take whole */
static FqResolved *
pack_within(const Packer *packer, FqResolved *node)
{
	FqResolved *copy;
	ListCell *cell;

	if (node->kind == RESOLVED_AND || node->kind == RESOLVED_OR)
		return pack_filter(packer->lowering, node, packer->exact);

	/* In a plan a loop is one call already */
	if (node->kind == RESOLVED_SUBFILTER || node->kind == RESOLVED_LEAF ||
		(node->kind == RESOLVED_SOME && packer->lowering->purpose == FOR_PLAN))
		return node;
	copy = copy_of(node);
	copy->children = list_copy(node->children);
	foreach (cell, copy->children)
		lfirst(cell) = pack_filter(packer->lowering, lfirst(cell),
								   node->kind == RESOLVED_NOT || node->kind == RESOLVED_SOME);
	return copy;
}

static void
pack_child(Packer *packer, FqResolved *child)
{
	if (child->kind == RESOLVED_LEAF ? child->children != NIL : !admits(&(FqTreeSize){0}, child))
		packer->packed = lappend(packer->packed, pack_within(packer, child));

	/* No index serves an OR of which a call has a part */
	else if (packer->kind == RESOLVED_AND && take_room(packer, child))
		packer->packed = lappend(packer->packed, child);
	else
	{
		if (!admits(&packer->size, child))
		{
			flush_batch(packer);

			/*
			 * One test was within the limits as the client sent it, but may leave
			 * no room beside it.
			 */
			if (!admits(&packer->size, child))
				packer->size.conditions = MAX_CONDITIONS;
		}
		packer->batch = lappend(packer->batch, child);
	}
}

/* A filter with RESOLVED_SUBROW nodes for what finds no room in lowering->room */
FqResolved *
pack_filter(const FqLowering *lowering, FqResolved *filter, bool exact)
{
	Packer packer = {.lowering = lowering,
					 .kind = filter->kind == RESOLVED_OR ? RESOLVED_OR : RESOLVED_AND,
					 .exact = exact};
	const List *children = filter->kind == packer.kind ? filter->children : list_make1(filter);
	ListCell *cell;

	check_stack_depth();
	foreach (cell, children)
		pack_child(&packer, lfirst(cell));
	flush_batch(&packer);
	return resolved_junction(packer.kind, packer.packed);
}

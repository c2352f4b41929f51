/*
 * condition.c
 *		Binding and lowering a whole filter on a row.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/memutils.h"

#include "prepare/prepare.h"

static Expr *
bind_and_lower(const FqLowering *lowering, FqResolved *filter, bool exact)
{
	return lower_bound(lowering, bind_resolved(lowering->binder, filter), exact);
}

Expr *
prepare_condition(const FqLowering *lowering, FqResolved *filter, bool exact)
{
	FqBinder *binder = lowering->binder;
	FqCost limit = {lowering->max_operations > 0 ? lowering->max_operations : INT_MAX, MAX_COPIES};
	FqCost room = {limit.operations / 4, limit.copies / 4};
	FqCounts counts = binder->counts;
	FqLowering packing = *lowering;
	MemoryContext caller;
	Expr *plain;

	binder->defers_loops = lowering->purpose == FOR_PLAN;
	if (lowering->purpose == FOR_EXECUTION || binder->problems != NULL)
		return bind_and_lower(lowering, filter, exact);

	/* The first try finds every error, and is all that most filters need */
	caller = scratch_begin();
	plain = bind_and_lower(lowering, filter, exact);
	if (!cost_exceeds(binder, plain, limit))
	{
		MemoryContextSwitchTo(caller);
		return plain;
	}
	scratch_end(caller, NULL);

	binder->counts = counts;
	packing.room = &room;
	return lower_confined(lowering,
						  bind_and_lower(&packing, pack_filter(&packing, filter, exact), exact),
						  &limit.operations);
}

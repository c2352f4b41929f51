/*
 * bounded.c
 *		A client's filter within the option "where".
 */
#include "postgres.h"

#include "prepare/prepare.h"

/* It is bound once by itself, so that no later stage has an error for it */
static void *
checked_where(void *state, const void *scope)
{
	FqBinder *binder = state;
	FqResolved *where = expand_own_where(binder, unconstify(void *, scope));
	FqCounts counts = binder->counts;
	MemoryContext caller = scratch_begin();

	bind_resolved(binder, where);
	scratch_end(caller, NULL);
	binder->counts = counts;
	return where;
}

/* Every function that filters expands its filter through this */
FqResolved *
prepare_filter(FqBinder *binder, FqScope *scope, const FqNode *filter)
{
	List **problems = binder->problems;
	FqResolved *where;

	if (binder->options->where == NULL)
		return expand_filter(binder, scope, filter);

	binder->problems = NULL;
	where = rethrow_concealed("option \"where\" is not valid", checked_where, binder, scope);
	binder->problems = problems;

	/* Of a large filter the first conditions stay plain, for the indexes */
	return resolved_and(where, expand_filter(binder, scope, filter));
}

/*
 * scratch.c
 *		Memory for work that need not last.
 */
#include "postgres.h"

#include "nodes/nodes.h"
#include "utils/memutils.h"

#include "base/compat.h"
#include "base/scratch.h"

/*
 * A filter's trees can be a hundred times its size, and a planner frees nothing.
 * Switch to a new memory context for them, and return the caller's.
 */
MemoryContext
scratch_begin(void)
{
	return MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "filterql scratch", ALLOCSET_DEFAULT_SIZES));
}

/* Switch back and free it, but for a copy of one node, which may be NULL */
void *
scratch_end(MemoryContext caller, const void *node)
{
	MemoryContext scratch = MemoryContextSwitchTo(caller);
	void *kept = copyObjectImpl(node);

	MemoryContextDelete(scratch);
	return kept;
}

/* The same for a value that has a four-byte header */
void *
scratch_end_varlena(MemoryContext caller, const void *value)
{
	void *kept = memcpy(MemoryContextAlloc(caller, VARSIZE(value)), value, VARSIZE(value));

	scratch_end(caller, NULL);
	return kept;
}

/* A copy of a value that has a four-byte header */
void *
varlena_copy(const void *value)
{
	return memcpy(palloc(VARSIZE(value)), value, VARSIZE(value));
}

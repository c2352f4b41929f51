/*
 * filterql.c
 *		The module itself, its watch on enums, and memory for work that need not last.
 */
#include "postgres.h"

#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/plancache.h"
#include "utils/syscache.h"

#include "api/api.h"

PG_MODULE_MAGIC;

/* Counts the changes to enums, since a filter first depended on one */
uint64 enum_generation;

static void
enum_changed(Datum arg, int cache, uint32 hash)
{
	(void) arg;
	(void) cache;
	(void) hash;
	enum_generation++;
	ResetPlanCache();
}

/*
 * A bound filter has an enum's labels as they are now, but the server does not
 * replan when one is added or renamed.  That is rare, so replan everything.
 */
void
enum_watch(const FqBinder *binder)
{
	static bool watching;

	if (binder->uses_enum && !watching)
	{
		CacheRegisterSyscacheCallback(ENUMOID, enum_changed, (Datum) 0);
		watching = true;
	}
}

/* Switch to memory that lasts as long as the planning, as that of the join search does not */
MemoryContext
switch_to_plan(const PlannerInfo *root)
{
	return MemoryContextSwitchTo(root != NULL && root->planner_cxt != NULL ? root->planner_cxt
																		   : CurrentMemoryContext);
}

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

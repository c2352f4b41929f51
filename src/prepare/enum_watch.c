/*
 * enum_watch.c
 *		Replanning when an enum changes.
 */
#include "postgres.h"

#include "utils/inval.h"
#include "utils/plancache.h"
#include "utils/syscache.h"

#include "prepare/prepare.h"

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

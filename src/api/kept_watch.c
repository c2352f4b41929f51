/*
 * kept_watch.c
 *		Marking the families of kept filters that a change to the catalog makes stale.
 *
 * A filter on rows has column numbers, operators and functions in it, and the right
 * to call those has been checked.  One on documents has nothing from the catalog.
 * The server calls these at any time, so they free nothing.
 */
#include "postgres.h"

#include "executor/tuptable.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "api/kept.h"
#include "base/type_walk.h"

/* Changes to these are rare, so any one counts for every family */
static const int general_caches[] = {PROCOID, OPEROID,			AMOPOPID,	   COLLOID,
									 AUTHOID, CASTSOURCETARGET, AUTHMEMROLEMEM};

/* Of any kind, also those that concern no family yet */
static uint64 changes;

/* Mark the families that depend on a relation, or on a type with this hash; 0 is any */
static void
mark_stale(bool is_relation, Oid item)
{
	dlist_iter iter;

	changes++;
	dlist_foreach (iter, &kept_families)
	{
		FqFamily *family = dlist_container(FqFamily, head.link, iter.cur);
		const List *items = is_relation ? family->relations : family->type_hashes;

		if (family->target.frame != NULL && (item == 0 || list_member_oid(items, item)))
			kept_mark_stale(family);
	}
}

static void
relation_changed(Datum arg, Oid relation)
{
	(void) arg;
	mark_stale(true, relation);
}

static void
catalog_changed(Datum arg, int cache, uint32 hash)
{
	(void) arg;
	mark_stale(false, cache == TYPEOID ? hash : 0);
}

/* Note in the current memory context what a new family on rows depends on */
void
kept_watch(FqFamily *family, Oid row_type)
{
	static bool is_watching;
	uint64 before = changes;
	List *types;
	ListCell *cell;

	if (!is_watching)
	{
		CacheRegisterRelcacheCallback(relation_changed, (Datum) 0);
		CacheRegisterSyscacheCallback(TYPEOID, catalog_changed, (Datum) 0);
		for (size_t i = 0; i < lengthof(general_caches); i++)
			CacheRegisterSyscacheCallback(general_caches[i], catalog_changed, (Datum) 0);
		is_watching = true;
	}
	types = types_in_row(row_type, family->target.frame->of_tuple->tts_tupleDescriptor);
	family->relations = relations_of_types(types);
	foreach (cell, types)
		family->type_hashes =
			lappend_oid(family->type_hashes,
						GetSysCacheHashValue1(TYPEOID, ObjectIdGetDatum(lfirst_oid(cell))));

	/* It may have been one that was read just before */
	family->is_stale = changes != before;
}

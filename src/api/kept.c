/*
 * kept.c
 *		The table of kept filters, and its bound.
 *
 * It evicts at random, since a scan that cycles through more filters than fit would
 * never hit under least-recently-used.  Nothing is freed while a filter runs.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "port/pg_crc32c.h"
#include "utils/memutils.h"

#include "api/kept.h"

/* Beyond this a filter must come twice, so a million that are scanned once cost no memory */
#define OPEN_BYTES (MAX_KEPT_BYTES / 4)

#define MAX_FILTER_BYTES (MAX_KEPT_BYTES / 2)

/* About twice as many as fit.  One that comes back after many more would not stay anyway. */
#define SIGHTINGS 32768

typedef struct Slot
{
	const FqKeptKey *key; /* that of an FqKept */
	uint32 hash;
	char status;
} Slot;

static inline bool
keys_equal(const FqKeptKey *a, const FqKeptKey *b)
{
	return a->family == b->family && text_equal(a->bytes, b->bytes);
}

#define SH_PREFIX slots
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE const FqKeptKey *
#define SH_KEY key
#define SH_HASH_KEY(table, key) ((key)->hash)
#define SH_EQUAL(table, a, b) keys_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

uint64 kept_family_changes;
uint64 kept_filter_changes;
dlist_head kept_families = DLIST_STATIC_INIT(kept_families);

static MemoryContext kept_context;
static slots_hash *table;
static Size total_size;
static bool some_are_stale;

FqKeptKey
kept_key(FqFamily *family, FqString bytes)
{
	pg_crc32c crc = family != NULL ? family->head.key.hash : 0;

	COMP_CRC32C(crc, bytes.data, bytes.length);
	return (FqKeptKey){family, bytes, murmurhash32(crc)};
}

/* An FqKept, or a struct of some size that starts with one, with a copy of the key */
FqKept *
kept_make(FqKeptKey key, Size size, MemoryContext context)
{
	FqKept *kept = memset(MemoryContextAlloc(context, size + key.bytes.length), 0, size);

	kept->key = key;
	kept->key.bytes.data = memcpy((char *) kept + size, key.bytes.data, key.bytes.length);
	kept->context = context;
	return kept;
}

FqKept *
kept_find(FqKeptKey key)
{
	const Slot *slot = table != NULL ? slots_lookup(table, &key) : NULL;

	return slot != NULL ? (FqKept *) unconstify(FqKeptKey *, slot->key) : NULL;
}

/* Is a filter that is not in the table worth a place there? */
bool
kept_admits(FqKeptKey key)
{
	static uint32 sightings[SIGHTINGS];
	uint32 *last = &sightings[key.hash % SIGHTINGS];
	bool was_seen = *last == key.hash;

	*last = key.hash;
	return was_seen || total_size < OPEN_BYTES;
}

/* Free a filter, or a family that has none */
void
kept_drop(FqKept *kept)
{
	kept_filter_changes++;
	kept_family_changes += kept->key.family == NULL;
	slots_delete(table, &kept->key);
	dlist_delete(&kept->link);
	total_size -= kept->size;
	MemoryContextDelete(kept->context);
}

/* Every site then looks for its family again */
void
kept_mark_stale(FqFamily *family)
{
	family->is_stale = some_are_stale = true;
	kept_family_changes++;
}

void
kept_drop_stale(void)
{
	dlist_mutable_iter iter;

	if (!some_are_stale)
		return;
	some_are_stale = false;
	dlist_foreach_modify(iter, &kept_families)
	{
		FqFamily *family = dlist_container(FqFamily, head.link, iter.cur);

		if (!family->is_stale)
			continue;
		while (!dlist_is_empty(&family->filters))
			kept_drop(dlist_head_element(FqKept, link, &family->filters));
		kept_drop(&family->head);
	}
}

/* Evict until there is room, or nothing is left but the family at hand */
static void
make_room(Size size, const FqFamily *family)
{
	static uint32 evictions;

	while (total_size + size > MAX_KEPT_BYTES && table->members > (family != NULL))
	{
		const Slot *slot = &table->data[murmurhash32(++evictions) & table->sizemask];
		FqKept *kept = (FqKept *) unconstify(FqKeptKey *, slot->key);
		FqFamily *own = (FqFamily *) kept;

		if (slot->status == slots_SH_IN_USE &&
			(kept->key.family != NULL || (own != family && dlist_is_empty(&own->filters))))
			kept_drop(kept);
	}
}

static Size
size_of(const FqKept *kept)
{
	return MemoryContextMemAllocated(kept->context, true) + kept->compiled.foreign_bytes;
}

/* Would a filter crowd out the rest? */
bool
kept_is_too_large(const FqKept *filter)
{
	return size_of(filter) > MAX_FILTER_BYTES;
}

/* Take over a filter or a family, with its memory */
void
kept_add(FqKept *kept)
{
	FqFamily *family = kept->key.family;
	bool found;

	if (table == NULL)
	{
		kept_context =
			AllocSetContextCreate(TopMemoryContext, "filterql kept filters", ALLOCSET_SMALL_SIZES);
		table = slots_create(kept_context, 64, NULL);
	}
	kept->size = size_of(kept);
	make_room(kept->size, family);
	slots_insert(table, &kept->key, &found);
	dlist_push_head(family != NULL ? &family->filters : &kept_families, &kept->link);
	MemoryContextSetParent(kept->context, kept_context);
	total_size += kept->size;
}

/* Note that a filter is not to be kept, and drop it if it is */
void
kept_leave_to_sites(FqKeptKey key)
{
	FqKept *kept = kept_find(key);
	FqKept *note = NULL;

	if (key.bytes.length <= (int) MAX_FILTER_BYTES)
		note = kept_make(
			key, sizeof(FqKept),
			AllocSetContextCreate(CurrentMemoryContext, "filterql filter", ALLOCSET_SMALL_SIZES));
	if (kept != NULL)
		kept_drop(kept);
	if (note == NULL)
		return;
	note->is_for_sites = true;
	kept_add(note);
}

/* Count what a filter has built while it ran.  This may free the filter itself. */
void
kept_measure(FqKept *filter)
{
	Size size = size_of(filter);

	total_size += size - filter->size;
	filter->size = size;
	if (size > MAX_FILTER_BYTES)
		kept_leave_to_sites(filter->key);
	else
		make_room(0, filter->key.family);
}

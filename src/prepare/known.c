/*
 * known.c
 *		The filters on jsonb that the statement at hand has bound, by their text.
 *
 * A plan and SQL text carry a sub-filter as text.  The server then hands that back
 * to be read as a literal, to be estimated, to be searched for in an index and to
 * be run, on each partition.  All of those find it here, and parse nothing.
 *
 * A filter is known for as long as the memory of the planning or the execution
 * that bound it lasts.  One that is not known is just parsed again.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "lib/ilist.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "prepare/prepare.h"

/* Beyond this the oldest are forgotten, but never the latest */
#define MAX_KNOWN_BYTES (8 * (Size) 1024 * 1024)

typedef struct Known
{
	FqString text;
	const Jsonb *options;
	const char *dialect;
	bool is_canonical; /* the text is as tree_to_canonical() wrote it */
	TimestampTz now;
	FqDocumentFilter filter;
} Known;

/* Those in one memory context */
typedef struct Batch
{
	dlist_node link;
	MemoryContext context;
	MemoryContextCallback on_reset;
	Size size;
	List *items;
} Batch;

typedef struct Slot
{
	FqString text;
	const Known *known;
	uint32 hash;
	char status;
} Slot;

#define SH_PREFIX texts
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE FqString
#define SH_KEY text
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key).data, (key).length)
#define SH_EQUAL(table, a, b) text_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static texts_hash *by_text;
static dlist_head batches = DLIST_STATIC_INIT(batches);
static Size total_size;

static void
forget(void *arg)
{
	Batch *batch = arg;
	ListCell *cell;

	foreach (cell, batch->items)
	{
		Slot *slot = texts_lookup(by_text, ((const Known *) lfirst(cell))->text);

		if (slot != NULL && slot->known == lfirst(cell))
			texts_delete_item(by_text, slot);
	}
	dlist_delete(&batch->link);
	total_size -= batch->size;
}

/* Make some items known, which are in a memory context that now goes to its keeper */
static void
keep(List *items, MemoryContext context, MemoryContext keeper)
{
	Batch *batch = MemoryContextAlloc(context, sizeof(Batch));
	ListCell *cell;
	bool found;

	if (by_text == NULL)
		by_text = texts_create(TopMemoryContext, 16, NULL);
	*batch = (Batch){.context = context,
					 .on_reset = {.func = forget, .arg = batch},
					 .size = MemoryContextMemAllocated(context, true),
					 .items = items};
	while (!dlist_is_empty(&batches) && total_size + batch->size > MAX_KNOWN_BYTES)
		MemoryContextDelete(dlist_tail_element(Batch, link, &batches)->context);

	dlist_push_head(&batches, &batch->link);
	total_size += batch->size;
	MemoryContextRegisterResetCallback(context, &batch->on_reset);
	MemoryContextSetParent(context, keeper);

	/* Of two with one text and other options, the later is known */
	foreach (cell, items)
	{
		const Known *known = lfirst(cell);
		Slot *slot = texts_insert(by_text, known->text, &found);

		slot->text = known->text;
		slot->known = known;
	}
}

/* Keep the sub-filters that a binder has bound. */
void
known_keep(FqBinder *binder, MemoryContext keeper)
{
	MemoryContext caller;
	const char *timezone;
	List *items = NIL;
	ListCell *cell;

	if (binder->subfilter_context == NULL)
		return;
	caller = MemoryContextSwitchTo(binder->subfilter_context);
	timezone = pstrdup(binder->options->timezone);
	foreach (cell, binder->subfilters)
	{
		const FqBound *bound = lfirst(cell);
		const FqSubfilter *subfilter = bound->subfilter;

		items = lappend(
			items, copy_of(&((Known){argument_text(PointerGetDatum(subfilter->filter)),
									 subfilter->options,
									 canonical_dialect.name,
									 true,
									 binder->now,
									 {linitial(bound->children), timezone, subfilter->uses_now}})));
	}
	MemoryContextSwitchTo(caller);
	keep(items, binder->subfilter_context, keeper);
	binder->subfilter_context = NULL;
	binder->subfilters = NIL;
}

/* Keep the filter of a call, which has been bound in a memory context of its own */
void
known_keep_call(FqDocumentCall call, FqDocumentFilter filter, TimestampTz now,
				MemoryContext context, MemoryContext keeper)
{
	FqString text = argument_text(call.filter);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Known known = {{pnstrdup(text.data, text.length), text.length},
				   DatumGetJsonbPCopy(call.options.value),
				   pstrdup(call.dialect),
				   false,
				   now,
				   filter};
	List *items = list_make1(copy_of(&known));

	MemoryContextSwitchTo(caller);
	keep(items, context, keeper);
}

static const Known *
look_up(FqString text)
{
	const Slot *slot = texts_lookup(by_text, text);

	return slot != NULL ? slot->known : NULL;
}

bool
known_find(FqDocumentCall call, TimestampTz now, FqDocumentFilter *filter)
{
	const Known *known = dlist_is_empty(&batches) ? NULL : look_up(argument_text(call.filter));
	const Jsonb *options;

	if (known == NULL || call.options.isnull || call.dialect == NULL ||
		strcmp(call.dialect, known->dialect) != 0 || (known->filter.uses_now && known->now != now))
		return false;
	options = DatumGetJsonbP(call.options.value);
	*filter = known->filter;
	return VARSIZE(options) == VARSIZE(known->options) &&
		   memcmp(options, known->options, VARSIZE(options)) == 0;
}

/* Is it known to be what parsing it and writing it again would give? */
bool
known_is_canonical(FqString text)
{
	const Known *known = dlist_is_empty(&batches) ? NULL : look_up(text);

	return known != NULL && known->is_canonical;
}

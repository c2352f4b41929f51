/*
 * cache.c
 *		The compiled filters of one call site.
 *
 * The key is the bytes of the arguments that are not constants, as they come:
 * a toasted filter is not fetched again for each row.  Even a parameter is
 * compared each time, because PL/pgSQL keeps a call site while it changes one.
 *
 * The cache is bounded.  It evicts at random, since a join that cycles through
 * more filters than fit would never hit under least-recently-used.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "port/pg_crc32c.h"
#include "utils/memutils.h"

#include "api/api.h"

#define MAX_CACHE_BYTES (32 * (Size) 1024 * 1024)
#define MAX_KEYS 4

typedef struct Key
{
	FqString parts[MAX_KEYS]; /* an argument that is NULL has length -1 */
	int count;
	uint64 row_type;
} Key;

typedef struct Cached
{
	Key key;
	FqCompiled compiled;
	MemoryContext context;
	Size size;
	FqVintage vintage;
} Cached;

typedef struct Slot
{
	const Key *key; /* that of a Cached */
	uint32 hash;
	char status;
} Slot;

struct FqCache
{
	const FqCompiled *fixed; /* if nothing about it can change */
	int varying[MAX_KEYS];	 /* the numbers of the arguments that are not constants */
	bool by_value[MAX_KEYS];
	int nvarying;
	Cached *last;
	FqCompiler compile;
	MemoryContext context;
	struct items_hash *items;
	Size size;
	uint32 evictions;
};

int64 cache_foreign_bytes;

static inline bool
keys_equal(const Key *a, const Key *b)
{
	for (int i = 0; i < b->count; i++)
		if (a->parts[i].length != b->parts[i].length ||
			memcmp(a->parts[i].data, b->parts[i].data, Max(a->parts[i].length, 0)) != 0)
			return false;
	return a->row_type == b->row_type;
}

static inline uint32
hash_key(const Key *key)
{
	pg_crc32c crc = (pg_crc32c) key->row_type;

	for (int i = 0; i < key->count; i++)
		COMP_CRC32C(crc, key->parts[i].data, Max(key->parts[i].length, 0));
	return murmurhash32(crc);
}

#define SH_PREFIX items
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE const Key *
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_key(key)
#define SH_EQUAL(table, a, b) keys_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* A cache for a call site.  A call by the fast-path protocol has no expression. */
FqCache *
cache_create(FunctionCallInfo fcinfo, FqCacheKeys keys, FqCompiler compile)
{
	FqCache *cache = share_find(fcinfo->flinfo, keys);
	const Node *call = fcinfo->flinfo->fn_expr;
	const List *args = NIL;

	if (cache != NULL)
		return cache;
	if (call != NULL && IsA(call, FuncExpr))
		args = ((const FuncExpr *) call)->args;
	else if (call != NULL && IsA(call, OpExpr))
		args = ((const OpExpr *) call)->args;

	cache = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(FqCache));
	cache->compile = compile;
	cache->context = fcinfo->flinfo->fn_mcxt;
	for (int i = keys.first; i < keys.first + keys.count; i++)
	{
		if (list_length(args) == fcinfo->nargs && IsA(list_nth(args, i), Const))
			continue;
		cache->by_value[cache->nvarying] = keys.ends_in_time && i == keys.first + keys.count - 1;
		cache->varying[cache->nvarying++] = i;
	}
	share_offer(fcinfo->flinfo, keys, cache);
	return cache;
}

static inline void
read_key(const FqCache *cache, FunctionCallInfo fcinfo, Key *key)
{
	key->count = cache->nvarying;
	for (int i = 0; i < key->count; i++)
	{
		NullableDatum *arg = &fcinfo->args[cache->varying[i]];

		key->parts[i] = cache->by_value[i] && !arg->isnull
							? (FqString){(const char *) &arg->value, sizeof(Datum)}
							: argument_bytes(*arg);
	}
}

static void
evict(FqCache *cache, Cached *item)
{
	items_delete(cache->items, &item->key);
	cache->size -= item->size;
	cache_foreign_bytes -= (int64) item->compiled.foreign_bytes;
	if (cache->last == item)
		cache->last = NULL;
	MemoryContextDelete(item->context);
}

static void
make_room(FqCache *cache, Size size)
{
	while (cache->size > 0 && cache->size + size > MAX_CACHE_BYTES)
	{
		Slot *slot = &cache->items->data[murmurhash32(++cache->evictions) & cache->items->sizemask];

		if (slot->status == items_SH_IN_USE)
			evict(cache, (Cached *) unconstify(Key *, slot->key));
	}
}

/* Until it is complete an item belongs to the caller's context, so that an error frees it */
static Cached *
compile_item(FqCache *cache, FunctionCallInfo fcinfo, const Key *key)
{
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext scratch =
		AllocSetContextCreate(caller, "filterql compilation", ALLOCSET_DEFAULT_SIZES);
	MemoryContext context =
		AllocSetContextCreate(caller, "filterql filter", ALLOCSET_START_SMALL_SIZES);
	Cached *item = MemoryContextAllocZero(context, sizeof(Cached));
	bool found;

	item->key = *key;
	for (int i = 0; i < key->count; i++)
		item->key.parts[i].data = memcpy(MemoryContextAlloc(context, key->parts[i].length + 1),
										 key->parts[i].data, Max(key->parts[i].length, 0));
	item->context = context;
	item->vintage = vintage_now();

	MemoryContextSwitchTo(scratch);
	cache->compile(fcinfo, &item->compiled, context);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);

	item->size = MemoryContextMemAllocated(context, true) + item->compiled.foreign_bytes;
	if (cache->items == NULL)
		cache->items = items_create(cache->context, 4, NULL);
	make_room(cache, item->size);
	items_insert(cache->items, &item->key, &found);
	MemoryContextSetParent(context, cache->context);
	cache->size += item->size;
	cache_foreign_bytes += (int64) item->compiled.foreign_bytes;
	return item;
}

/* The compiled filter for this call.  "row_type" tells the subject's row types apart, or is 0. */
const FqCompiled *
cache_get(FqCache *cache, FunctionCallInfo fcinfo, uint64 row_type)
{
	Cached *item = cache->last;
	Key key = {.row_type = row_type};

	if (cache->fixed != NULL)
		return cache->fixed;

	read_key(cache, fcinfo, &key);

	if (item == NULL || !keys_equal(&item->key, &key))
	{
		Slot *slot = cache->items != NULL ? items_lookup(cache->items, &key) : NULL;

		item = slot != NULL ? (Cached *) unconstify(Key *, slot->key) : NULL;
	}
	if (unlikely(item != NULL && vintage_is_over(item->vintage, &item->compiled)))
	{
		evict(cache, item);
		item = NULL;
	}
	if (unlikely(item == NULL))
	{
		/* A site can outlast many transactions, and their times do not come again */
		if (cache->nvarying == 1 && cache->by_value[0] && cache->last != NULL)
			evict(cache, cache->last);
		item = compile_item(cache, fcinfo, &key);
		if (cache->nvarying == 0 && row_type == 0 && !item->compiled.uses_now &&
			!item->compiled.uses_enum)
			cache->fixed = &item->compiled;
	}
	cache->last = item;
	return &item->compiled;
}

/*
 * kept_site.c
 *		How a call site finds its filters among the kept ones, and compiles the rest.
 *
 * A filter is known by its bytes.  Those of a pointer to a toasted one tell it only
 * within a statement, so each site has its own list of those.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "api/kept.h"

/* More toasted filters than this do not fit among the kept ones */
#define MAX_POINTERS 8192

/* Of a filter: its head, its text and the start of what is compiled */
#define PREFETCHED_BYTES 768

/* What tells families apart, besides the options and the dialect */
typedef struct Identity
{
	uint64 row_identifier;
	Oid function; /* for rows, as is the role */
	Oid role;
} Identity;

typedef struct Toasted
{
	struct varatt_external pointer;
	FqKept *filter;
	uint64 filter_changes;
} Toasted;

struct FqKeptSite
{
	MemoryContext context;
	MemoryContext scratch;

	/* The family of the last call, and what it was found by */
	FqFamily *family;
	uint64 family_changes;
	Identity identity;
	StringInfoData options;
	StringInfoData dialect;

	/* The kept filter of the last call, or NULL */
	FqKept *last;
	uint64 filter_changes;

	/* The last filter that was not admitted.  In a join it may be wanted for many rows. */
	FqKept *spare;
	MemoryContext spare_context;
	struct varatt_external spare_pointer;

	HTAB *toasted;
	FqScreen *screen;
};

bool kept_is_running;

FqKeptSite *
kept_site_create(MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	FqKeptSite *site = palloc0(sizeof(FqKeptSite));

	site->context = context;
	initStringInfo(&site->options);
	initStringInfo(&site->dialect);
	MemoryContextSwitchTo(caller);
	return site;
}

/* A compilation that failed has left its memory here */
static MemoryContext
enter_scratch(FqKeptSite *site)
{
	if (site->scratch == NULL)
	{
		site->spare_context =
			AllocSetContextCreate(site->context, "filterql spare", ALLOCSET_DEFAULT_SIZES);
		site->scratch = AllocSetContextCreate(site->context, "filterql compilation",
											  4 * (Size) ALLOCSET_DEFAULT_INITSIZE,
											  ALLOCSET_DEFAULT_INITSIZE, ALLOCSET_DEFAULT_MAXSIZE);
	}
	MemoryContextReset(site->scratch);
	return MemoryContextSwitchTo(site->scratch);
}

static void
leave_scratch(const FqKeptSite *site, MemoryContext caller)
{
	MemoryContextSwitchTo(caller);
	MemoryContextReset(site->scratch);
}

static FqKeptKey
family_key(const FqMatchCall *call, Identity identity)
{
	const char *dialect = call_dialect(call);
	FqString options = call->options.isnull ? text_string("") : argument_text(call->options.value);
	StringInfoData key;

	initStringInfo(&key);
	appendBinaryStringInfo(&key, (const char *) &identity, sizeof(identity));
	appendStringInfoChar(&key, (char) (dialect != NULL));
	appendStringInfoString(&key, dialect != NULL ? dialect : "");
	appendStringInfoChar(&key, '\0');
	appendBinaryStringInfo(&key, options.data, options.length);
	return kept_key(NULL, (FqString){key.data, key.len});
}

static FqFamily *
family_create(FqMatchCall call, FqKeptKey key)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "filterql family", ALLOCSET_START_SMALL_SIZES);
	MemoryContext scratch = MemoryContextSwitchTo(context);
	FqFamily *family = (FqFamily *) kept_make(key, sizeof(FqFamily), context);

	dlist_init(&family->filters);
	if (!call.options.isnull)
		call.options.value = PointerGetDatum(DatumGetJsonbPCopy(call.options.value));
	family->target = target_make(&call, context);
	if (family->target.frame != NULL)
		kept_watch(family, call.row_type);
	MemoryContextSwitchTo(scratch);
	kept_add(&family->head);
	return family;
}

static inline FqString
dialect_bytes(const FqMatchCall *call)
{
	return call->dialect != NULL ? argument_bytes(*call->dialect) : (FqString){"", 0};
}

static inline bool
is_remembered(const StringInfoData *copy, FqString bytes)
{
	return text_equal((FqString){copy->data, copy->len},
					  (FqString){bytes.data, Max(bytes.length, 0)});
}

static void
remember(StringInfo copy, FqString bytes)
{
	resetStringInfo(copy);
	appendBinaryStringInfo(copy, bytes.data, Max(bytes.length, 0));
}

static pg_noinline void
change_family(FqKeptSite *site, const FqMatchCall *call, Identity identity)
{
	MemoryContext caller = enter_scratch(site);
	FqKeptKey key = family_key(call, identity);
	FqFamily *family;

	site->family = NULL;
	site->last = site->spare = NULL;
	if (site->screen != NULL)
		screen_forget(site->screen);
	kept_drop_stale();
	family = (FqFamily *) kept_find(key);
	if (family == NULL)
		family = family_create(*call, key);
	remember(&site->options, argument_bytes(call->options));
	remember(&site->dialect, dialect_bytes(call));
	site->identity = identity;
	site->family_changes = kept_family_changes;
	site->family = family;

	/* One that is born stale serves just this call */
	if (family->is_stale)
		kept_mark_stale(family);
	leave_scratch(site, caller);
}

static inline void
find_family(FqKeptSite *site, const FqMatchCall *call)
{
	bool is_on_rows = OidIsValid(call->row_type);
	Identity identity = {call->row_identifier, is_on_rows ? call->function : InvalidOid,
						 is_on_rows ? GetUserId() : InvalidOid};

	if (site->family == NULL || site->family_changes != kept_family_changes ||
		memcmp(&identity, &site->identity, sizeof(identity)) != 0 ||
		!is_remembered(&site->options, argument_bytes(call->options)) ||
		!is_remembered(&site->dialect, dialect_bytes(call)))
		change_family(site, call, identity);
}

static bool
is_excluded(FqKeptSite *site, const FqMatchCall *call, FqParsed parsed)
{
	if (site->screen == NULL)
	{
		MemoryContext scratch = MemoryContextSwitchTo(site->context);

		site->screen = screen_create();
		MemoryContextSwitchTo(scratch);
	}
	return screen_excludes(site->screen, call->document, parsed);
}

static FqKept *
compile(FqKeptSite *site, FqKeptKey key, FqParsed parsed, bool is_admitted)
{
	MemoryContext context = site->spare_context;
	FqKept *filter;

	if (is_admitted)
		context =
			AllocSetContextCreate(site->scratch, "filterql filter", ALLOCSET_START_SMALL_SIZES);
	site->spare = NULL;
	MemoryContextReset(site->spare_context);

	filter = kept_make(key, sizeof(FqKept), context);
	filter->vintage = vintage_now();
	target_compile(&key.family->target, parsed, &filter->compiled, context);
	if (is_admitted && !filter->compiled.uses_session && !kept_is_too_large(filter))
	{
		kept_add(filter);
		return filter;
	}
	if (is_admitted)
	{
		MemoryContextSetParent(context, site->spare_context);
		kept_leave_to_sites(key);
	}
	site->spare = filter;
	site->spare_pointer.va_valueid = InvalidOid;
	return filter;
}

/* A filter that is not kept; NULL if the call's subject does not match it */
static pg_noinline FqKept *
read_filter(FqKeptSite *site, const FqMatchCall *call, FqKeptKey key)
{
	const FqTarget *target = &key.family->target;
	bool is_admitted = kept_admits(key);
	MemoryContext caller = enter_scratch(site);
	FqParsed parsed =
		arguments_parse_with(PointerGetDatum(key.bytes.data), target->options, target->dialect);
	FqKept *filter = is_admitted || !is_excluded(site, call, parsed)
						 ? compile(site, key, parsed, is_admitted)
						 : NULL;

	leave_scratch(site, caller);
	return filter;
}

static inline bool
is_current(const FqKept *filter)
{
	return !filter->is_broken && !vintage_is_over(filter->vintage, &filter->compiled);
}

static pg_noinline FqKept *
look_up(FqKeptSite *site, const FqMatchCall *call, FqString bytes)
{
	FqKeptKey key;
	FqKept *filter;

	if (site->spare != NULL && text_equal(site->spare->key.bytes, bytes) && is_current(site->spare))
		return site->spare;
	key = kept_key(site->family, bytes);
	filter = kept_find(key);
	if (filter != NULL && is_current(filter))
		return filter;
	if (filter != NULL)
		kept_drop(filter);
	return read_filter(site, call, key);
}

static inline FqKept *
last_filter(const FqKeptSite *site)
{
	return site->filter_changes == kept_filter_changes ? site->last : NULL;
}

static inline FqKept *
next_filter(const FqKept *filter)
{
	return filter != NULL && filter->filter_changes == kept_filter_changes ? filter->next : NULL;
}

/* A scan has its filters in the order of the last one, so most need no hash and come prefetched */
static inline FqKept *
find_filter(FqKeptSite *site, const FqMatchCall *call, FqString bytes)
{
	FqKept *filter = next_filter(last_filter(site));
	const char *after;

	if (filter == NULL || !text_equal(filter->key.bytes, bytes) || !is_current(filter))
	{
		filter = look_up(site, call, bytes);
		if (filter == NULL || filter == site->spare)
			return filter;
		if (last_filter(site) != NULL)
		{
			site->last->next = filter;
			site->last->filter_changes = kept_filter_changes;
		}
	}
	site->last = filter;
	site->filter_changes = kept_filter_changes;

	after = (const char *) next_filter(filter);
	for (int at = 0; after != NULL && at < PREFETCHED_BYTES; at += PG_CACHE_LINE_SIZE / 2)
		__builtin_prefetch(after + at);
	return filter;
}

static Toasted *
toasted_entry(FqKeptSite *site, const struct varatt_external *pointer)
{
	HASHCTL shape = {
		.keysize = sizeof(*pointer), .entrysize = sizeof(Toasted), .hcxt = site->context};
	Toasted *entry;
	bool found;

	if (site->toasted != NULL && hash_get_num_entries(site->toasted) >= MAX_POINTERS)
	{
		hash_destroy(site->toasted);
		site->toasted = NULL;
	}
	if (site->toasted == NULL)
		site->toasted = hash_create("filterql toasted filters", 16, &shape,
									HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	entry = hash_search(site->toasted, pointer, HASH_ENTER, &found);
	if (!found)
		entry->filter = NULL;
	return entry;
}

/* The same for a pointer, which is followed only if its filter is not at hand */
static pg_noinline FqKept *
find_toasted(FqKeptSite *site, const FqMatchCall *call, struct varlena *stored)
{
	struct varatt_external pointer;
	Toasted *entry;
	FqKept *filter;

	VARATT_EXTERNAL_GET_POINTER(pointer, stored);
	if (site->spare != NULL && memcmp(&pointer, &site->spare_pointer, sizeof(pointer)) == 0 &&
		is_current(site->spare))
		return site->spare;
	entry = toasted_entry(site, &pointer);
	if (entry->filter != NULL && entry->filter_changes == kept_filter_changes &&
		entry->filter->key.family == site->family && is_current(entry->filter))
		return entry->filter;

	stored = detoast_external_attr(stored);
	filter = find_filter(site, call, (FqString){(const char *) stored, (int) VARSIZE_ANY(stored)});
	pfree(stored);
	if (filter != NULL && filter == site->spare)
		site->spare_pointer = pointer;
	*entry = (Toasted){pointer, filter != site->spare ? filter : NULL, kept_filter_changes};
	return filter;
}

static inline FqKept *
find_for_call(FqKeptSite *site, const FqMatchCall *call)
{
	FqString bytes = argument_bytes((NullableDatum){call->filter, false});

	find_family(site, call);
	if (VARATT_IS_EXTERNAL(bytes.data))
		return find_toasted(site, call, (struct varlena *) unconstify(char *, bytes.data));
	return find_filter(site, call, bytes);
}

/*
 * Run a call's filter on a subject; false if that is left to the site's own cache.
 * A filter that an error interrupts may be half built, and is compiled again.
 */
bool
kept_run(FqKeptSite *site, const FqMatchCall *call, FqRunner run, const void *subject,
		 bool *matches)
{
	int64 foreign_bytes = cache_foreign_bytes;
	FqKept *volatile filter = NULL;

	kept_is_running = true;
	PG_TRY();
	{
		filter = find_for_call(site, call);
		*matches = filter != NULL && !filter->is_for_sites && run(&filter->compiled, subject);
	}
	PG_CATCH();
	{
		kept_is_running = false;
		if (filter != NULL)
			filter->is_broken = true;
		PG_RE_THROW();
	}
	PG_END_TRY();
	kept_is_running = false;
	if (filter == NULL || filter->is_for_sites)
		return filter == NULL;

	/* The server and GEOS build some things on first use, and sub-filters are compiled then */
	if (filter != site->spare &&
		(filter->compiled.row_filter != NULL || filter->compiled.foreign_bytes > 0))
	{
		filter->compiled.foreign_bytes += cache_foreign_bytes - foreign_bytes;
		kept_measure(filter);
	}
	return true;
}

/*
 * index.h
 *		The keys of filterql_ops, and the search for a filter among them.
 *
 * The keys are stored.  docs/architecture.md describes them; any change to how
 * one is made needs a new KEY_VERSION.
 */
#ifndef FILTERQL_INDEX_H
#define FILTERQL_INDEX_H

#include "access/gin.h"
#include "port/pg_bswap.h"

#include "eval/eval.h"

#define KEY_VERSION 1

/* The one operator of filterql_ops */
#define INDEX_OPERATOR "@@?"

/* Bytes of a string that a key keeps, beside a hash if there are more */
#define KEY_TEXT_BYTES 20

/* Bytes that it keeps of a string that has a key as a date or time too */
#define KEY_STAMP_BYTES 10

#define KEY_HEADER_BYTES 5
#define KEY_MAX_BYTES (KEY_HEADER_BYTES + KEY_TEXT_BYTES + 5)

/* A field's values within an element of this top-level array also get keys by its id */
#define ENTRY_LIST "fields"
#define ENTRY_ID "field_id"
#define ENTRY_VALUES "values"

/* These numbers are stored */
typedef enum FqKeyClass
{
	CLASS_NUMBER, /* a number, or a string that spells one */
	CLASS_INSTANT,
	CLASS_LOCAL,
	CLASS_DAY,
	CLASS_TIME,
	CLASS_BOOLEAN,

	/* Every string has one of these, by which of the above it has too */
	CLASS_PLAIN_TEXT,
	CLASS_NUMBER_TEXT,
	CLASS_DATE_TEXT,
	CLASS_TIME_TEXT
} FqKeyClass;

/* Added to a class up to CLASS_TIME where the document has more values at the path */
#define CLASS_SEVERAL 0x10

typedef struct FqKey
{
	uint8 length;
	uint8 bytes[KEY_MAX_BYTES];
} FqKey;

/* key.c */
extern uint32 path_root(void);
extern uint32 path_extend(uint32 path, FqString key);
extern bool path_is_entry_list(uint32 path);
extern uint32 path_select(uint32 path, FqValue id);
extern FqKey key_first(uint32 path, int class);
extern FqKey key_last(FqKey prefix);
extern FqKey key_of_number(uint32 path, int class, const FqDecimal *number);
extern FqKey key_of_ordinal(uint32 path, int class, int64 ordinal);
extern FqKey key_of_text(uint32 path, int class, FqString lowered, bool is_prefix);
extern FqKey *keys_extract(FqValue document, int *count);

static inline int
key_bytes_compare(const void *a, int a_length, const void *b, int b_length)
{
	const uint8 *left = a;
	const uint8 *right = b;
	int length = Min(a_length, b_length);
	int i = 0;

	/* As memcmp(), whose call would cost more than these few bytes do; a build is mostly this */
	for (; i + 8 <= length; i += 8)
	{
		uint64 first;
		uint64 second;

		memcpy(&first, left + i, 8);
		memcpy(&second, right + i, 8);
		if (first != second)
			return pg_ntoh64(first) < pg_ntoh64(second) ? -1 : 1;
	}
	for (; i < length; i++)
		if (left[i] != right[i])
			return left[i] - right[i];
	return a_length - b_length;
}

static inline int
key_compare(const FqKey *a, const FqKey *b)
{
	return key_bytes_compare(a->bytes, a->length, b->bytes, b->length);
}

typedef enum FqSearchKind
{
	SEARCH_AND, /* with no children: every document */
	SEARCH_OR,	/* with no children: none */
	SEARCH_KEYS /* those with a key from "low" to "high" */
} FqSearchKind;

/* What a document's keys must be for it to match, perhaps */
typedef struct FqSearch
{
	FqSearchKind kind;
	List *children;
	int size; /* the number of SEARCH_KEYS in it */
	int entry;
	FqKey low;
	FqKey high;

	/* Of a whole search */
	int nentries;
	int *trials; /* how many more GIN may make before its scan starts */
} FqSearch;

/* A hashed path at which the values of an operand may have keys */
typedef struct FqKeyPath
{
	uint32 path;
	int member_flags;
	bool is_split; /* one document's values may be spread over this path and others */
} FqKeyPath;

/* How many of a filter's first conjuncts the planner may leave out of a search */
#define MAX_SKIPPABLE 16

/* With more, GIN's work for each row outgrows that of a scan */
#define MAX_ENTRIES 6000

/* A jsonpath for the server's own classes */
typedef struct FqCoreQuery
{
	const char *text; /* NULL if they cannot serve the filter */
	int comparisons;
	const List *served;
} FqCoreQuery;

/* search.c */
extern FqSearch *search_keys(FqKey low, FqKey high);
extern FqSearch *search_junction(FqSearchKind kind, const List *children);
extern List *search_entries(FqSearch *search);
extern GinTernaryValue search_test(const FqSearch *search, const GinTernaryValue *found);
extern bool search_finds(const FqSearch *search, const List *entries, FqValue document);

/* key_path.c */
extern List *key_paths_of(const FqOperand *operand);

/* spelling.c */
extern List *lookup_spellings(uint32 path, FqType declared, const FqValueSet *values);

/* lookup.c */
extern FqSearch *lookup_predicate(const FqPredicate *predicate);
extern FqSearch *lookup_between(const FqPredicate *a, const FqPredicate *b);

/* filter_search.c */
extern List *search_conjuncts(const FqBound *bound);
extern FqSearch *search_without(const FqBound *bound, uint32 skipped);
extern FqSearch *search_make(const FqBound *bound);

/* core_query.c */
extern bool is_core_family(Oid family);
extern FqBound *core_served_part(const FqCoreQuery *query, const FqBound *bound);
extern FqCoreQuery core_query(const FqBound *bound, Oid family);

static inline bool
search_is_range(const FqSearch *entry)
{
	return key_compare(&entry->low, &entry->high) != 0;
}

static inline bool
search_is_everything(const FqSearch *search)
{
	return search->kind == SEARCH_AND && search->children == NIL;
}

#define search_everything() search_junction(SEARCH_AND, NIL)

#endif

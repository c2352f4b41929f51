/*
 * program.h
 *		The compiled form of a filter on jsonb, shared by the parts of the evaluator.
 *
 * A program points to nothing outside its own memory context.
 */
#ifndef FILTERQL_PROGRAM_H
#define FILTERQL_PROGRAM_H

#include "pgtime.h"
#include "utils/memutils.h"

#include "regex/pattern.h"
#include "eval/eval.h"
#include "geo/area.h"

/* Lookups of this many top-level keys are remembered while a document is tested */
#define MAX_SLOTS 32

/* No location has more members */
#define MAX_MEMBERS 16

/* A step of a route.  The keys of a route are consecutive parts of one dotted string. */
typedef struct FqHop
{
	FqString key;
	FqString folded;   /* if keys match in any case */
	FqString selected; /* no data unless the hop picks an element */
} FqHop;

typedef struct FqRoute
{
	FqHop *hops;
	int nhops;
	bool dotted;
	bool any_case;
	bool anywhere;
	int nmembers;
	struct FqRoute *members;
	int flags;			/* of a member */
	const char *unless; /* of a member */
} FqRoute;

typedef struct FqRoutes
{
	FqRoute *routes;
	int count;
} FqRoutes;

/* One of the values that stand for an element */
typedef struct FqFound
{
	FqValue value;
	int flags; /* of the member that it came from */
} FqFound;

/* Gets each value at the end of a route, or each element's members; returns true to stop */
typedef struct FqVisitor
{
	bool (*visit)(struct FqVisitor *visitor, const FqFound *found, int count);
	bool saw_value;
	bool crossed_array;
} FqVisitor;

/* A number or a string, as a set holds it */
typedef struct FqPoint
{
	FqString bytes;
	int tag; /* a number's sign and weight */
} FqPoint;

typedef struct FqLimit
{
	FqPoint point; /* no data if there is no limit */
	bool inclusive;
} FqLimit;

typedef struct FqRange
{
	FqLimit low;
	FqLimit high;
	int superseded;
} FqRange;

/* The strings or numbers that pass */
typedef struct FqPointSet
{
	int npoints;
	int nranges;
	FqPoint *points; /* if there are few */
	struct points_hash *table;
	uint8 *sieve; /* a bit for each hash in the table, which spares most misses a cache miss */
	uint32 sieve_mask;
	FqRange *ranges;
} FqPointSet;

/* The integers that pass, as closed intervals that are sorted and apart */
typedef struct FqOrdinalSet
{
	int count;
	int64 intervals[FLEXIBLE_ARRAY_MEMBER][2];
} FqOrdinalSet;

/* By the domain; NULL if nothing passes */
typedef union FqDomainSet
{
	const FqPointSet *points;
	const FqOrdinalSet *ordinals;
} FqDomainSet;

/* What an element must be to pass */
typedef struct FqMatcher
{
	int readings; /* the domains that a string must be read for */
	bool reads_loosely;
	int nparts;
	FqString *parts; /* the literal text of a pattern */
	FqPattern *regex;
	FqArea *area;
	FqDomainSet sets[DOMAIN_COUNT];
} FqMatcher;

typedef struct FqInstruction
{
	FqBoundKind kind;
	int count; /* of children, or of matchers */
	struct FqInstruction *children;

	FqCheckKind check;
	int slot;	   /* if its route is one top-level key that others read too; else -1 */
	bool is_plain; /* it is one match on one top-level key */
	bool folds;
	bool orders_text;
	FqOp op;
	FqQuantifier quantifier;
	FqNormalizer normalizer;
	FqDatePart part;
	FqBooleans booleans;
	FqType type;
	FqType other_type;
	FqType as;
	bool is_pair; /* "others" leads to y */
	FqMatcher *matchers;
	FqRoutes routes;
	FqRoutes others;
	const pg_tz *zone;
} FqInstruction;

struct FqProgram
{
	FqInstruction root;
};

/* compile.c */
extern MemoryContext element_context;

/* route.c */
extern FqRoutes routes_compile(const List *origins);
extern bool routes_walk(const FqRoutes *routes, FqValue document, FqVisitor *visitor);
extern List *routes_collect(const FqRoutes *routes, FqValue document, bool flatten, bool *is_list);

/* set.c */
extern FqDomainSet set_compile(const FqSet *set, FqDomain domain);
extern bool set_has_hashed(const FqPointSet *set, FqPoint point);
extern bool set_has_ordinal(const FqOrdinalSet *set, int64 ordinal);

/* element.c */
extern bool element_passes(const FqInstruction *test, const FqMatcher *matcher, FqValue value,
						   int flags);
extern FqString element_text(FqValue value);

/* reading.c */
extern void string_read_loosely(FqString string, FqReading *reading);
extern void string_read_declared(FqString string, FqType type, FqReading *reading);
extern int64 reading_to_local(const FqReading *reading, const pg_tz *zone);
extern int64 reading_to_day(const FqReading *reading, const pg_tz *zone);
extern int64 reading_to_instant(const FqReading *reading, const pg_tz *zone);

/* compare.c */
extern bool elements_compare(const FqInstruction *test, FqValue left, FqValue right);

/*
 * What is allocated to test one element, such as its text in lower case, goes
 * between these two and is freed at once.  The caller's context is reset only
 * for the next row, by when it would hold a copy for each test.
 */
static inline MemoryContext
element_begin(void)
{
	return MemoryContextSwitchTo(element_context);
}

static inline void
element_end(MemoryContext caller)
{
	MemoryContextSwitchTo(caller);
	if (unlikely(!element_context->isReset || element_context->firstchild != NULL))
		MemoryContextReset(element_context);
}

static inline FqString
string_copy(FqString string)
{
	return (FqString){pnstrdup(string.data, string.length), string.length};
}

static inline FqPoint
point_of_number(const FqDecimal *number)
{
	return (FqPoint){{(const char *) number->digits, number->ndigits * (int) sizeof(int16)},
					 number->weight * 4 + number->sign + 1};
}

static inline bool
point_equal(FqPoint a, FqPoint b)
{
	return a.tag == b.tag && text_equal(a.bytes, b.bytes);
}

#endif

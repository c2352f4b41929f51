/*
 * alerts.h
 *		The index on stored filters: what a filter needs, and what a subject has.
 *
 * Both are said in spans.  For "status is open and price is over 100", and a row
 * that is open and costs 120:
 *
 * 		need	status, text: #open		and		price, bound: 100 .. infinity
 * 		facts	status, text: #open				price, bound: 120 .. 120
 *
 * A filter can match only if its need overlaps the facts.  A need is made from the
 * tree alone, since the options and the columns' types come only with a subject.
 * Where those make more values pass, it is the facts that grow.
 *
 * Needs are stored, in keys.  docs/architecture.md describes them; any change to
 * how a span is made needs a new NEED_VERSION.
 */
#ifndef FILTERQL_ALERTS_H
#define FILTERQL_ALERTS_H

#include "pgtime.h"

#include "schema/options.h"
#include "tree/tree.h"

#define NEED_VERSION 1

/* The hash of the path that has no steps */
#define ROOT_FIELD 0

/* These numbers are stored */
typedef enum FqScale
{
	SCALE_TEXT,		/* a hash of coarse text */
	SCALE_PREFIX,	/* a hash of its first bytes, and then up to PREFIX_STEP more */
	SCALE_NUMBER,	/* a number that must be equalled */
	SCALE_BOUND,	/* one that bounds */
	SCALE_MOMENT,	/* microseconds, in UTC or in local time */
	SCALE_SETTINGS, /* the options say how the field's values are read */
	SCALE_ALL		/* the one fact of a subject for which every filter is a candidate */
} FqScale;

#define scale_has_bounds(scale) ((scale) == SCALE_BOUND || (scale) == SCALE_MOMENT)

/* Both ends count.  In a need "low" may be above "high", as two elements can meet them. */
typedef struct FqSpan
{
	uint32 field;
	uint32 scale;
	uint64 low;
	uint64 high;
} FqSpan;

#define PREFIX_STEP 4
#define MAX_PREFIX_BYTES 32

/* coarse.c */
extern FqString coarse_text(FqString string);
extern uint32 coarse_field(uint32 field, FqString key);
extern uint32 coarse_name(uint32 field, const char *name);
extern uint32 coarse_path(const List *steps);
extern FqSpan coarse_equal(uint32 field, FqString coarse);
extern FqSpan coarse_prefix(uint32 field, FqString coarse, int length);
extern bool coarse_read_number(FqString string, double *number);
extern uint64 coarse_number(double number);
extern uint64 coarse_moment(int64 microseconds);

typedef enum FqNeedKind
{
	NEED_ALL,
	NEED_ANY,
	NEED_SPAN
} FqNeedKind;

/* NULL is the need of a filter that may match anything */
typedef struct FqNeed
{
	FqNeedKind kind;
	List *children;
	FqSpan span;
	double guess; /* the share of subjects that meet it, by the looks of the literal */
} FqNeed;

/* rarity.c */
extern double rarity_share(const FqNeed *need);
extern void rarity_note(const FqNeed *need);

/* Sorted and apart; a scale that has bounds has one for each field */
typedef struct FqFacts
{
	FqSpan *spans;
	int count;
} FqFacts;

#define facts_admit_all(facts) ((facts)->count == 1 && (facts)->spans->scale == SCALE_ALL)

/* Collects the facts of one subject */
typedef struct FqWitness
{
	FqFacts facts;
	int capacity;
	bool gives_up;
	const pg_tz *zone;
	bool restricts; /* only the fields of the allow-list have facts */
	List *readings; /* of those, and of Tape's properties */
} FqWitness;

/* facts.c */
extern FqWitness *witness_begin(const FqOptions *options);
extern void witness_any_test(FqWitness *witness, const FqSettings *settings);
extern void witness_anything(FqWitness *witness, uint32 path);
extern void witness_value(FqWitness *witness, uint32 path, FqValue value, FqType type);
extern void witness_number(FqWitness *witness, uint32 path, double least, double most);
extern void witness_moment(FqWitness *witness, uint32 path, int64 microseconds, FqType type);
extern FqFacts witness_end(FqWitness *witness);
extern bool facts_meet(const FqFacts *facts, const FqSpan *span);
extern bool facts_satisfy(const FqFacts *facts, const FqNeed *need);

/* need.c */
extern FqNeed *need_of_filter(const FqNode *filter);
extern bool need_is_unmet(const FqNode *filter, const FqFacts *facts);

/* fact_walk.c */
extern FqFacts facts_of_subject(NullableDatum subject, Oid type, const FqOptions *options);

/* A key starts with the version and the span that it is sorted by */
#define NEED_KEY_SORTED_BYTES 14

/* The keys from one start to another */
typedef struct FqProbe
{
	char low[NEED_KEY_SORTED_BYTES];
	char high[NEED_KEY_SORTED_BYTES];
} FqProbe;

/* need_key.c */
extern List *need_keys(const FqNeed *need);
extern bool need_key_is_met(FqString key, const FqFacts *facts);
extern FqProbe *need_probes(const FqFacts *facts, int *count);

/* need_choice.c */
extern List *need_alternatives(const FqNeed *need);

/* Where a span with bounds is filed, so that a search need not start far before a value */
typedef enum FqWidth
{
	WIDTH_NARROW,
	WIDTH_BROAD,
	WIDTH_ANY,
	WIDTH_NO_LOW /* by its high end */
} FqWidth;

/* For numbers about 1% and 25% of their size; for moments 38 hours and 51 days */
static inline uint64
width_limit(FqScale scale, FqWidth width)
{
	if (width >= WIDTH_ANY)
		return PG_UINT64_MAX;
	return UINT64CONST(1) << ((scale == SCALE_BOUND ? 45 : 37) + (width == WIDTH_BROAD ? 5 : 0));
}

static inline FqWidth
span_width(const FqSpan *span)
{
	FqWidth width = WIDTH_NARROW;

	if (!scale_has_bounds(span->scale))
		return width;
	if (span->low == 0)
		return WIDTH_NO_LOW;
	while (span->high > span->low && span->high - span->low > width_limit(span->scale, width))
		width++;
	return width;
}

#endif

/*
 * need_key.c
 *		Needs as the keys of an index, and the ranges of keys that some facts may meet.
 *
 * After its version a key has spans, each as
 *
 * 		field (4)  scale and width (1)  one end (8)  flags (1)  [the other end (8)]
 *
 * The first is the one that it is found by.  The rest are other clauses of the
 * filter, which turn most candidates away without a visit to the table.  A filter
 * that needs nothing has a key with no spans.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "alerts/alerts.h"

#define SPAN_BYTES 14
#define WIDTHS (WIDTH_NO_LOW + 1)

#define HAS_HIGH 0x01	 /* or else the width and the scale imply it */
#define HAS_ANOTHER 0x02 /* the next span is in the same clause */

/* Beyond these a key costs more room than it saves rechecks */
#define MAX_OTHER_SPANS 5

/* GIN looks at every probe for each row that one of them finds */
#define MAX_PROBES 512

/* The bytes of a prefix's end that follow its first */
#define PREFIX_TAIL_MASK UINT64CONST(0xFFFFFF)

/* Write what spans are sorted by */
static void
put_start(char *at, uint32 field, int kind, uint64 end)
{
	field = pg_hton32(field);
	end = pg_hton64(end);
	memcpy(at, &field, sizeof(field));
	at[sizeof(field)] = (char) kind;
	memcpy(at + sizeof(field) + 1, &end, sizeof(end));
}

static inline uint64
get_end(const char *at)
{
	uint64 end;

	memcpy(&end, at, sizeof(end));
	return pg_ntoh64(end);
}

static inline uint64
implied_high(FqScale scale, uint64 low)
{
	uint64 high = scale_has_bounds(scale) ? PG_UINT64_MAX : low;

	for (uint64 byte = 0xFF; scale == SCALE_PREFIX && byte < PREFIX_TAIL_MASK && (low & byte) == 0;
		 byte <<= BITS_PER_BYTE)
		high |= byte;
	return high;
}

static void
append_span(StringInfo key, const FqSpan *span, bool has_another)
{
	FqWidth width = span_width(span);
	bool has_high = width != WIDTH_NO_LOW && span->high != implied_high(span->scale, span->low);
	uint64 high = pg_hton64(span->high);
	char bytes[SPAN_BYTES];

	put_start(bytes, span->field, (int) (span->scale * WIDTHS + width),
			  width == WIDTH_NO_LOW ? span->high : span->low);
	bytes[SPAN_BYTES - 1] = (char) ((has_high ? HAS_HIGH : 0) | (has_another ? HAS_ANOTHER : 0));
	appendBinaryStringInfo(key, bytes, SPAN_BYTES);
	if (has_high)
		appendBinaryStringInfo(key, (const char *) &high, sizeof(high));
}

/* Read a span and return its flags */
static inline int
take_span(const char **at, FqSpan *span)
{
	int kind = (uint8) (*at)[sizeof(span->field)];
	int flags = (uint8) (*at)[SPAN_BYTES - 1];
	uint64 end = get_end(*at + sizeof(span->field) + 1);

	memcpy(&span->field, *at, sizeof(span->field));
	span->field = pg_ntoh32(span->field);
	span->scale = kind / WIDTHS;
	span->low = kind % WIDTHS == WIDTH_NO_LOW ? 0 : end;
	span->high = kind % WIDTHS == WIDTH_NO_LOW ? end : implied_high(span->scale, end);
	*at += SPAN_BYTES;
	if ((flags & HAS_HIGH) != 0)
	{
		span->high = get_end(*at);
		*at += sizeof(span->high);
	}
	return flags;
}

/* The clauses after the first, as far as there is room */
static void
append_others(StringInfo key, const List *clauses)
{
	int room = MAX_OTHER_SPANS;
	ListCell *cell;

	for_each_from (cell, clauses, 1)
	{
		const List *spans = lfirst(cell);
		int count = list_length(spans);

		if (count > room)
			continue;
		room -= count;
		for (int i = 0; i < count; i++)
			append_span(key, list_nth(spans, i), i < count - 1);
	}
}

static bytea *
make_key(FqString first, FqString others)
{
	int size = VARHDRSZ + 1 + first.length + others.length;
	bytea *key = palloc(size);

	SET_VARSIZE(key, size);
	*VARDATA(key) = NEED_VERSION;
	memcpy(VARDATA(key) + 1, first.data, first.length);
	memcpy(VARDATA(key) + 1 + first.length, others.data, others.length);
	return key;
}

/* The keys of a filter, as a list of bytea.  A subject that matches it meets one of them. */
List *
need_keys(const FqNeed *need)
{
	List *alternatives;
	List *keys = NIL;
	StringInfoData first;
	StringInfoData others;
	ListCell *clauses;
	ListCell *span;

	if (need == NULL)
		return list_make1(make_key(text_string(""), text_string("")));

	alternatives = need_alternatives(need);
	initStringInfo(&first);
	initStringInfo(&others);
	foreach (clauses, alternatives)
	{
		resetStringInfo(&others);
		append_others(&others, lfirst(clauses));
		foreach (span, (const List *) linitial((const List *) lfirst(clauses)))
		{
			CHECK_FOR_INTERRUPTS();
			resetStringInfo(&first);
			append_span(&first, lfirst(span), false);
			keys = lappend(keys, make_key((FqString){first.data, first.len},
										  (FqString){others.data, others.len}));
		}
	}
	return keys;
}

/* Do the facts meet each clause of a key? */
bool
need_key_is_met(FqString key, const FqFacts *facts)
{
	bool is_met = false;

	for (const char *at = key.data + 1; at < key.data + key.length;)
	{
		FqSpan span;
		bool has_another = (take_span(&at, &span) & HAS_ANOTHER) != 0;

		is_met = is_met || facts_meet(facts, &span);
		if (!has_another && !is_met)
			return false;
		is_met = is_met && has_another;
	}
	return true;
}

static void
set_probe(FqProbe *probe, const FqSpan *fact, FqWidth width, uint64 low, uint64 high)
{
	probe->low[0] = probe->high[0] = NEED_VERSION;
	put_start(probe->low + 1, fact->field, (int) (fact->scale * WIDTHS + width), low);
	put_start(probe->high + 1, fact->field, (int) (fact->scale * WIDTHS + width), high);
}

static inline bool
is_whole_scale(const FqSpan *fact)
{
	return fact->low == 0 && fact->high == PG_UINT64_MAX;
}

/* Write the probes for a fact, in the order of the keys, and return their number */
static int
probes_of_fact(const FqSpan *fact, FqProbe *probes)
{
	if (!scale_has_bounds(fact->scale))
	{
		set_probe(probes, fact, WIDTH_NARROW,
				  fact->scale == SCALE_PREFIX ? fact->low & ~PREFIX_TAIL_MASK : fact->low,
				  fact->high);
		return 1;
	}
	for (FqWidth width = WIDTH_NARROW; width < WIDTH_NO_LOW; width++)
		set_probe(&probes[width], fact, width,
				  fact->low - Min(fact->low, width_limit(fact->scale, width)), fact->high);
	set_probe(&probes[WIDTH_NO_LOW], fact, WIDTH_NO_LOW, fact->low, PG_UINT64_MAX);
	if (!is_whole_scale(fact))
		return WIDTHS;
	memcpy(probes->high, probes[WIDTH_NO_LOW].high, sizeof(probes->high));
	return 1;
}

/* Is there no key between those of two facts? */
static bool
are_adjacent(const FqSpan *fact, const FqSpan *next)
{
	return fact->field == next->field && fact->scale + 1 == next->scale && is_whole_scale(fact) &&
		   is_whole_scale(next);
}

/* The ranges that hold every key with spans which the facts meet */
FqProbe *
need_probes(const FqFacts *facts, int *count)
{
	FqProbe *probes = palloc((facts->count + (Size) 1) * WIDTHS * sizeof(FqProbe));
	int total = 0;
	int run;

	for (int i = 0; i < facts->count; i++)
	{
		int added = probes_of_fact(&facts->spans[i], &probes[total]);

		if (i > 0 && are_adjacent(&facts->spans[i - 1], &facts->spans[i]))
			memcpy(probes[total - 1].high, probes[total].high, sizeof(probes->high));
		else
			total += added;
	}

	/* Of too many, each run becomes one that reads the keys between them too */
	run = total / MAX_PROBES + 1;
	*count = 0;
	for (int first = 0; first < total; first += run)
	{
		FqProbe whole = probes[first];

		memcpy(whole.high, probes[Min(first + run, total) - 1].high, sizeof(whole.high));
		probes[(*count)++] = whole;
	}
	return probes;
}

/*
 * clock.c
 *		The instants at which a zone's clock shows a local time.
 *
 * The server maps each local time to one instant, which does not keep the
 * order where the clocks change.  In Amsterdam on 2024-10-27, 01:59 is
 * followed by 02:00 twice, and the server takes the second.
 */
#include "postgres.h"

#include "pgtime.h"
#include "utils/timestamp.h"

#include "bind/typed_literal.h"

/* How many changes after 2000 are looked at: two a year */
#define RECENT_CHANGES 120

/* One change of a zone's offset.  All are in microseconds. */
typedef struct Change
{
	TimestampTz at;
	int64 before; /* east of UTC */
	int64 after;
} Change;

/*
 * The clock reaches a time at "first".  If "back" < "again", it is set back below
 * it between those.
 */
typedef struct Passing
{
	TimestampTz first;
	TimestampTz back;
	TimestampTz again;
} Passing;

/* The next change; if there is none, one at the end of time that changes nothing */
static Change
change_after(const pg_tz *zone, TimestampTz instant)
{
	pg_time_t time = timestamptz_to_time_t(instant);
	long before = 0;
	long after;
	int is_dst;
	pg_time_t boundary;

	if (pg_next_dst_boundary(&time, &before, &is_dst, &boundary, &after, &is_dst, zone) != 1)
		return (Change){DT_NOEND, before * USECS_PER_SEC, before * USECS_PER_SEC};
	return (Change){time_t_to_timestamptz(boundary), before * USECS_PER_SEC, after * USECS_PER_SEC};
}

/* As the server does, this takes offsets to be under a day, and changes to be two days apart */
static Passing
passing_of(const FqOptions *options, Timestamp local)
{
	Change change = change_after(pg_tzset(options->timezone), local - USECS_PER_DAY);
	TimestampTz early = local - change.before;
	TimestampTz late = local - change.after;

	if (early >= change.at)
		early = Max(late, change.at);
	else if (late > change.at)
		return (Passing){early, change.at, late};
	return (Passing){early, early, early};
}

/* When the clock first reaches a period's start; false if it skips all of the period */
bool
clock_first_instant(const FqOptions *options, Timestamp start, Timestamp end, TimestampTz *instant)
{
	*instant = passing_of(options, start).first;
	return *instant < passing_of(options, end).first;
}

static Expr *
instant_const(TimestampTz instant)
{
	return expr_const(TIMESTAMPTZOID, TimestampTzGetDatum(instant));
}

static bool
is_local(const Expr *end)
{
	return end != NULL && expr_type(end) == TIMESTAMPOID;
}

/* An end as an instant; "otherwise" if there is none */
static int64
end_value(const Expr *end, int64 otherwise)
{
	return end != NULL ? DatumGetInt64(((const Const *) end)->constvalue) : otherwise;
}

/* Ranges of constants without the instants from "from" up to but not including "to" */
static List *
without(List *ranges, TimestampTz from, TimestampTz to)
{
	List *rest = NIL;
	ListCell *cell;

	if (from == to)
		return ranges;
	foreach (cell, ranges)
	{
		const FqRange *range = lfirst(cell);
		int64 low = end_value(range->low, DT_NOBEGIN);
		int64 high = end_value(range->high, DT_NOEND);

		if (high < from || low >= to)
		{
			rest = lappend(rest, lfirst(cell));
			continue;
		}
		if (low < from)
			rest = lappend(rest, range_copy((FqRange){range->low, instant_const(from),
													  range->low_inclusive, false, 0}));
		if (high > to || (high == to && range->high_inclusive))
			rest = lappend(rest, range_copy((FqRange){instant_const(to), range->high, true,
													  range->high_inclusive, 0}));
	}
	return rest;
}

/*
 * A range of instants, whose ends may still be the local times at which a
 * period starts or ends, as ranges with instants for ends.  A minute that
 * came twice is two.
 */
List *
clock_ranges(const FqOptions *options, FqRange range)
{
	Passing low = {0};
	Passing high = {0};

	if (is_local(range.low))
	{
		low = passing_of(options, end_value(range.low, 0));
		range.low = instant_const(low.first);
	}
	if (is_local(range.high))
	{
		high = passing_of(options, end_value(range.high, 0));
		range.high = instant_const(high.again);
	}

	/* A range with one end that counts from now() cannot be cut up yet */
	if ((range.low != NULL && !IsA(range.low, Const)) ||
		(range.high != NULL && !IsA(range.high, Const)))
		return list_make1(range_copy(range));
	return without(without(list_make1(range_copy(range)), low.back, low.again), high.first,
				   high.back);
}

/*
 * How far before a midnight the zone has, since 2000, set its clocks back from
 * after it: 0 for Havana's 01:00 to 00:00, and 59 minutes for St. John's 00:01
 * to 23:01.  It is -1 if no midnight came twice.
 */
int64
clock_midnight_overlap(const FqOptions *options)
{
	/* Each item of a list asks, and a zone never changes once it is loaded */
	static const pg_tz *known_zone;
	static int64 overlap;
	const pg_tz *zone = pg_tzset(options->timezone);
	Change change = change_after(zone, 0);

	if (zone == known_zone)
		return overlap;
	overlap = -1;
	for (int i = 0; i < RECENT_CHANGES && change.at != DT_NOEND; i++)
	{
		int64 midnight = stamp_day(change.at + change.before - 1) * USECS_PER_DAY;

		overlap = Max(overlap, midnight - (change.at + change.after));
		change = change_after(zone, change.at);
	}
	known_zone = zone;
	return overlap;
}

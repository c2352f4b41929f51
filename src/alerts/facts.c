/*
 * facts.c
 *		The spans that a subject's values meet, under its options.
 *
 * Where it is not simple to say which literals of a scale a value passes, as with a
 * bound on text, its fact is the whole scale.  Those filters are then all rechecked.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/timestamp.h"

#include "alerts/alerts.h"
#include "compute/reading.h"
#include "dialects/tape.h"

/* Beyond this a scan of the filters is likely to cost less */
#define MAX_FACTS 100000

/* No literal is further from the year 2000, so what lies beyond may as well be here */
#define FARTHEST (10000 * (int64) 366 * USECS_PER_DAY)

/* A zone is less than this from UTC */
#define ZONE_REACH (3 * (int64) SECS_PER_DAY)

/* How the values at a path are those of a field */
typedef struct Reading
{
	uint32 path;
	uint32 field;
	int types; /* that it is declared as */
	bool is_loose;
} Reading;

static void
add(FqWitness *witness, FqSpan span)
{
	FqFacts *facts = &witness->facts;

	witness->gives_up = witness->gives_up || facts->count == MAX_FACTS;
	if (witness->gives_up)
		return;
	if (facts->count == witness->capacity)
	{
		witness->capacity *= 2;
		facts->spans = repalloc(facts->spans, witness->capacity * sizeof(FqSpan));
	}
	facts->spans[facts->count++] = span;
}

static void
add_scales(FqWitness *witness, uint32 field, FqScale first, FqScale last)
{
	for (FqScale scale = first; scale <= last; scale++)
		add(witness, (FqSpan){field, scale, 0, PG_UINT64_MAX});
}

/* Let every test on a field count as passed */
void
witness_any_test(FqWitness *witness, const FqSettings *settings)
{
	add_scales(witness, coarse_name(ROOT_FIELD, settings->name), SCALE_TEXT, SCALE_SETTINGS);
}

static void
add_settings(FqWitness *witness, const FqSettings *settings)
{
	uint32 field = coarse_name(ROOT_FIELD, settings->name);
	Reading reading = {settings->path != NULL ? coarse_path(settings->path->steps) : field, field,
					   settings->type != TYPE_UNKNOWN ? TYPE_BIT(settings->type) : 0,
					   settings->ignores_accents};

	/* Other names lead to a field that is called "", as MongoDB's position "0" does */
	witness->gives_up = witness->gives_up || field == ROOT_FIELD;
	if (settings->x != NULL || settings->keys != NIL || settings->tree != NULL)
		witness_any_test(witness, settings);
	if (reading.types != 0 || reading.is_loose)
		add_scales(witness, field, SCALE_SETTINGS, SCALE_SETTINGS);
	witness->readings = lappend(witness->readings, copy_of(&reading));
}

/* Tape: created_on is read at created_on_utc, by the settings that it has */
static void
add_property(FqWitness *witness, const char *name)
{
	const FqMember *member = linitial(tape_property_location(name)->members);
	Reading property = {.path = coarse_path(member->path), .field = coarse_name(ROOT_FIELD, name)};
	bool is_allowed = !witness->restricts;
	ListCell *cell;

	foreach (cell, witness->readings)
	{
		const Reading *reading = lfirst(cell);

		if (reading->field != property.field)
			continue;
		is_allowed = true;
		property.types |= reading->types;
		property.is_loose = property.is_loose || reading->is_loose;
	}
	if (is_allowed)
		witness->readings = lappend(witness->readings, copy_of(&property));
}

FqWitness *
witness_begin(const FqOptions *options)
{
	FqWitness *witness = palloc0(sizeof(FqWitness));
	const List *properties = tape_located_properties();
	ListCell *cell;

	witness->capacity = 128;
	witness->facts.spans = palloc(witness->capacity * sizeof(FqSpan));
	witness->zone = pg_tzset(options->timezone);
	witness->restricts = options->allowed.restricts;
	foreach (cell, options->allowed.fields)
		add_settings(witness, lfirst(cell));
	foreach (cell, properties)
		add_property(witness, lfirst(cell));
	return witness;
}

/*
 * The readings of a value of a type at a path.  A hidden value has none, or else the
 * error for a filter that names it would be raised just when that guesses right.
 */
static List *
readings_at(FqWitness *witness, uint32 path, FqType type)
{
	Reading own = {path, path, TYPE_BIT(type), false};
	List *readings = witness->restricts ? NIL : list_make1(copy_of(&own));
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, witness->readings)
	{
		Reading reading = *(const Reading *) lfirst(cell);

		if (reading.path != path)
			continue;
		reading.types |= own.types;
		readings = lappend(readings, copy_of(&reading));
		if (reading.is_loose)
			add_scales(witness, reading.field, SCALE_TEXT, SCALE_MOMENT);
	}

	/* Text is compared with any bound as text, and a year or an hour is spelled as a number */
	foreach (cell, readings)
	{
		const Reading *reading = lfirst(cell);

		if ((reading->types & TEXT_TYPES) != 0)
			add_scales(witness, reading->field, SCALE_BOUND, SCALE_MOMENT);
		if ((reading->types & (DATE_TYPES | TYPE_BIT(TYPE_TIME) | TYPE_BIT(TYPE_UUID))) != 0)
			add_scales(witness, reading->field, SCALE_NUMBER, SCALE_BOUND);
	}
	return readings;
}

/* A value that may pass any test */
void
witness_anything(FqWitness *witness, uint32 path)
{
	const List *readings = readings_at(witness, path, TYPE_UNKNOWN);
	ListCell *cell;

	foreach (cell, readings)
		add_scales(witness, ((const Reading *) lfirst(cell))->field, SCALE_TEXT, SCALE_MOMENT);
}

static void
add_number(FqWitness *witness, uint32 field, double least, double most)
{
	add(witness, (FqSpan){field, SCALE_NUMBER, coarse_number(least), coarse_number(most)});
	add(witness, (FqSpan){field, SCALE_BOUND, coarse_number(least), coarse_number(most)});
}

/* A column's number, which the literals between these two are read as */
void
witness_number(FqWitness *witness, uint32 path, double least, double most)
{
	const List *readings = readings_at(witness, path, TYPE_NUMBER);
	ListCell *cell;

	foreach (cell, readings)
		add_number(witness, ((const Reading *) lfirst(cell))->field, least, most);
}

/* The most that local time differs from UTC around a moment */
static int64
largest_offset(const pg_tz *zone, int64 moment)
{
	pg_time_t at = timestamptz_to_time_t(moment) - ZONE_REACH;
	pg_time_t end = at + 2 * ZONE_REACH;
	int64 largest = 0;

	for (int found = 1; found > 0 && at <= end;)
	{
		long offset = 0;
		long later;
		int is_summer;
		pg_time_t from = at;

		found = pg_next_dst_boundary(&from, &offset, &is_summer, &at, &later, &is_summer, zone);
		largest = found < 0 ? ZONE_REACH : Max(largest, labs(offset));
	}
	return largest * USECS_PER_SEC;
}

/* A literal may be in UTC or in local time, and so may the value.  A date is its whole day. */
static void
add_moments(FqWitness *witness, uint32 field, int64 first, int64 last, bool by_day)
{
	int64 slack;

	first = Min(Max(first, -FARTHEST / 4), FARTHEST);
	last = Min(Max(last, -FARTHEST / 4), FARTHEST);
	slack = largest_offset(witness->zone, first);
	if (by_day)
	{
		first = stamp_day(first - slack) * USECS_PER_DAY;
		last = (stamp_day(last + slack) + 1) * USECS_PER_DAY - 1;
		slack = Max(largest_offset(witness->zone, first), largest_offset(witness->zone, last));
	}
	add(witness,
		(FqSpan){field, SCALE_MOMENT, coarse_moment(first - slack), coarse_moment(last + slack)});
}

/* A column's date or timestamp */
void
witness_moment(FqWitness *witness, uint32 path, int64 microseconds, FqType type)
{
	const List *readings = readings_at(witness, path, type);
	ListCell *cell;

	foreach (cell, readings)
	{
		const Reading *reading = lfirst(cell);

		add_moments(witness, reading->field, microseconds, microseconds,
					type_is_among(TYPE_DATE, reading->types));
	}
}

/* A string that is neither a plain number nor a plain date may be compared with those as text */
static void
add_string_bounds(FqWitness *witness, const Reading *reading, FqString string)
{
	FqStamp stamp;
	FqDecimal decimal;

	if (decimal_from_text(string, &decimal))
	{
		double number = decimal_to_double(&decimal);

		add_number(witness, reading->field, number, number);
	}
	else
		add_scales(witness, reading->field, SCALE_BOUND, SCALE_BOUND);

	if (stamp_read(string, &stamp) && stamp_is_complete(&stamp) && string.data[4] == '-')
		add_moments(witness, reading->field, Min(stamp.local, stamp.local - stamp.offset),
					Max(stamp.local, stamp.local - stamp.offset),
					stamp.unit == UNIT_DAY || type_is_among(TYPE_DATE, reading->types));
	else
		add_scales(witness, reading->field, SCALE_MOMENT, SCALE_MOMENT);
}

static void
add_string(FqWitness *witness, const Reading *reading, FqString string)
{
	FqString coarse = coarse_text(string);
	int longest = Min(coarse.length, MAX_PREFIX_BYTES);

	add(witness, coarse_equal(reading->field, coarse));
	for (int hashed = 0; hashed < longest; hashed += PREFIX_STEP)
	{
		FqSpan span = coarse_prefix(reading->field, coarse, Min(hashed + PREFIX_STEP, longest));

		span.high = span.low;
		add(witness, span);
	}
	add_string_bounds(witness, reading, string);
}

static void
add_scalar(FqWitness *witness, const Reading *reading, FqValue value)
{
	FqDecimal decimal;
	double number = value.kind == VALUE_TRUE;

	if (value.kind == VALUE_STRING || (reading->types & TEXT_TYPES) != 0)
	{
		add_string(witness, reading, value_text(value));
		return;
	}
	if (value.kind == VALUE_NUMBER)
	{
		decimal_from_numeric(value.data, &decimal);
		number = decimal_to_double(&decimal);
	}
	else
		add_scales(witness, reading->field, SCALE_BOUND, SCALE_BOUND);
	add_number(witness, reading->field, number, number);
}

/* A string, a number or a boolean: of jsonb, or of a column that has this type */
void
witness_value(FqWitness *witness, uint32 path, FqValue value, FqType type)
{
	const List *readings = readings_at(witness, path, type);
	ListCell *cell;

	foreach (cell, readings)
		add_scalar(witness, lfirst(cell), value);
}

static inline int
compare_scales(const FqSpan *a, const FqSpan *b)
{
	if (a->field != b->field)
		return a->field < b->field ? -1 : 1;
	return (a->scale > b->scale) - (a->scale < b->scale);
}

static int
compare_spans(const void *a, const void *b)
{
	const FqSpan *first = a;
	const FqSpan *second = b;
	int order = compare_scales(first, second);

	return order != 0 ? order : (first->low > second->low) - (first->low < second->low);
}

FqFacts
witness_end(FqWitness *witness)
{
	FqSpan *spans = witness->facts.spans;
	int count = 0;

	if (witness->gives_up)
	{
		*spans = (FqSpan){.scale = SCALE_ALL};
		return (FqFacts){spans, 1};
	}
	qsort(spans, witness->facts.count, sizeof(FqSpan), compare_spans);
	for (int i = 0; i < witness->facts.count; i++)
	{
		FqSpan *last = &spans[Max(count - 1, 0)];

		if (count > 0 && compare_scales(last, &spans[i]) == 0 &&
			(scale_has_bounds(last->scale) || spans[i].low <= last->high))
			last->high = Max(last->high, spans[i].high);
		else
			spans[count++] = spans[i];
	}
	return (FqFacts){spans, count};
}

bool
facts_meet(const FqFacts *facts, const FqSpan *span)
{
	int first = 0;

	/* Find the first that does not end before the span starts */
	for (int after = facts->count; first < after;)
	{
		int middle = first + (after - first) / 2;
		int order = compare_scales(&facts->spans[middle], span);

		if (order < 0 || (order == 0 && facts->spans[middle].high < span->low))
			first = middle + 1;
		else
			after = middle;
	}
	return first < facts->count && compare_scales(&facts->spans[first], span) == 0 &&
		   facts->spans[first].low <= span->high;
}

bool
facts_satisfy(const FqFacts *facts, const FqNeed *need)
{
	ListCell *cell;

	if (need == NULL || facts_admit_all(facts))
		return true;
	if (need->kind == NEED_SPAN)
		return facts_meet(facts, &need->span);
	foreach (cell, need->children)
		if (facts_satisfy(facts, lfirst(cell)) == (need->kind == NEED_ANY))
			return need->kind == NEED_ANY;
	return need->kind == NEED_ALL;
}

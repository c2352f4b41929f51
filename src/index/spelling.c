/*
 * spelling.c
 *		The search for dates, times and numbers that have only a key as plain text.
 *
 * Those are the variant spellings, such as "2024-01-31 10:00:00 UTC" and
 * "10:00:00,5", what only a declared type reads, such as "infinity", and numbers
 * such as "03".  A variant starts with its date or its minute, so a range of
 * values is within a few ranges of text keys.
 */
#include "postgres.h"

#include "utils/datetime.h"

#include "index/index.h"

/* With more periods than this that lie apart, one range from the first to the last is cheaper */
#define MAX_PERIODS 16

/* No offset is as large as this */
#define LARGEST_OFFSET ((MAX_TZDISP_HOUR + 1) * USECS_PER_HOUR)

/* 0001-01-01 and 9999-12-31 */
#define FIRST_DAY (-730119)
#define LAST_DAY 2921939

/* Days, or minutes of the day */
typedef struct Period
{
	int64 first;
	int64 last;
} Period;

typedef struct Periods
{
	Period *items;
	int count;
} Periods;

typedef struct Spellings
{
	uint32 path;
	List *found; /* alternatives */
} Spellings;

/* The strings from those that start with "low" to those that start with "high" */
static void
add_prefixes(Spellings *spellings, const char *low, const char *high)
{
	FqKey first = key_of_text(spellings->path, CLASS_PLAIN_TEXT, text_string(low), true);
	FqKey last = key_of_text(spellings->path, CLASS_PLAIN_TEXT, text_string(high), true);

	spellings->found = lappend(spellings->found, search_keys(first, key_last(last)));
}

static void
add_word(Spellings *spellings, const char *word)
{
	FqScratch scratch;
	FqKey key = key_of_text(spellings->path, CLASS_PLAIN_TEXT,
							text_lower(text_string(word), &scratch), false);

	spellings->found = lappend(spellings->found, search_keys(key, key));
}

/* The days or minutes that a variant may start with, if its value is between two operands */
static Period
period_between(FqDomain domain, const Expr *low, const Expr *high)
{
	int64 unit = domain == DOMAIN_DAY ? USECS_PER_DAY : 1;
	int64 margin = domain == DOMAIN_INSTANT ? LARGEST_OFFSET : 0;

	/* The first is one early, since 10:00:60 is 10:01, and 24:00:00 the next day */
	if (domain == DOMAIN_TIME)
		return (Period){low != NULL ? Max(constant_ordinal(low) / USECS_PER_MINUTE - 1, 0) : 0,
						(high != NULL ? constant_ordinal(high) : USECS_PER_DAY) / USECS_PER_MINUTE};
	return (Period){
		low != NULL ? stamp_day(constant_ordinal(low) * unit - margin - 1) : PG_INT64_MIN,
		high != NULL ? stamp_day(constant_ordinal(high) * unit + margin) : PG_INT64_MAX};
}

static int
compare_periods(const void *a, const void *b)
{
	int64 first = ((const Period *) a)->first;
	int64 second = ((const Period *) b)->first;

	return (first > second) - (first < second);
}

/* Sort periods, and join those that are at most "gap" apart */
static void
join_periods(Periods *periods, int64 gap)
{
	int count = periods->count;

	qsort(periods->items, count, sizeof(Period), compare_periods);
	periods->count = Min(count, 1);
	for (int i = 1; i < count; i++)
	{
		Period *last = &periods->items[periods->count - 1];

		if (periods->items[i].first <= last->last || periods->items[i].first - gap <= last->last)
			last->last = Max(last->last, periods->items[i].last);
		else
			periods->items[periods->count++] = periods->items[i];
	}
}

/* The periods for what passes in some domains, sorted and apart */
static Periods
periods_of(const FqValueSet *values, int domains)
{
	Periods periods = {NULL, 0};
	int room = 0;
	ListCell *cell;

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		room += list_length(values->sets[domain].points) + list_length(values->sets[domain].ranges);
	periods.items = palloc(room * sizeof(Period));

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		if ((domains & DOMAIN_BIT(domain)) == 0)
			continue;
		foreach (cell, values->sets[domain].points)
			periods.items[periods.count++] = period_between(domain, lfirst(cell), lfirst(cell));
		foreach (cell, values->sets[domain].ranges)
		{
			const FqRange *range = lfirst(cell);
			Period period = period_between(domain, range->low, range->high);

			if (period.first <= period.last)
				periods.items[periods.count++] = period;
		}
	}
	join_periods(&periods, 1);
	if (periods.count > MAX_PERIODS)
		join_periods(&periods, PG_INT32_MAX);
	return periods;
}

/* A day as a key starts with it */
typedef struct Date
{
	int year;
	char extended[32]; /* 2024-01-31 */
	char basic[32];	   /* 20240131 */
} Date;

static Date
date_of(int64 days)
{
	Date date;
	int month;
	int day;

	j2date((int) days + POSTGRES_EPOCH_JDATE, &date.year, &month, &day);
	snprintf(date.extended, sizeof(date.extended), "%04d-%02d-%02d", date.year, month, day);
	snprintf(date.basic, sizeof(date.basic), "%04d%02d%02d", date.year, month, day);
	return date;
}

static Date
new_year(int year, int days_later)
{
	return date_of(date2j(year, 1, 1) - POSTGRES_EPOCH_JDATE + days_later);
}

/* Keys sort by year, and within one all of 2024-... comes before all of 20240... */
static void
add_days(Spellings *spellings, Period days)
{
	Date first;
	Date last;

	if (days.last < FIRST_DAY || days.first > LAST_DAY)
		return;
	first = date_of(Max(days.first, FIRST_DAY));
	last = date_of(Min(days.last, LAST_DAY));
	if (first.year == last.year)
	{
		add_prefixes(spellings, first.extended, last.extended);
		add_prefixes(spellings, first.basic, last.basic);
	}
	else
	{
		Date end = new_year(first.year + 1, -1);
		Date start = new_year(last.year, 0);

		add_prefixes(spellings, first.extended, end.extended);
		add_prefixes(spellings, first.basic, last.extended);
		add_prefixes(spellings, start.basic, last.basic);
	}
}

/* The infinities, and the years before 1 and after 9999, whose keys are in no useful order */
static void
add_distant(Spellings *spellings, int64 first_day, int64 last_day)
{
	if (first_day == PG_INT64_MIN)
		add_word(spellings, MOMENT_EARLIEST);
	if (last_day == PG_INT64_MAX)
		add_word(spellings, MOMENT_LATEST);
	if (first_day < FIRST_DAY)
		add_prefixes(spellings, "0001-", "4714-");
	if (last_day > LAST_DAY)
		add_prefixes(spellings, "1", "9");
}

static void
add_dates(Spellings *spellings, FqType declared, const FqValueSet *values)
{
	Periods days = periods_of(values, DATE_DOMAINS);

	for (int i = 0; i < days.count; i++)
		add_days(spellings, days.items[i]);
	if (days.count > 0 && (TYPE_BIT(declared) & DATE_TYPES) != 0)
		add_distant(spellings, days.items[0].first, days.items[days.count - 1].last);
	pfree(days.items);
}

static void
add_times(Spellings *spellings, const FqValueSet *values)
{
	Periods minutes = periods_of(values, DOMAIN_BIT(DOMAIN_TIME));

	for (int i = 0; i < minutes.count; i++)
	{
		int first = (int) minutes.items[i].first;
		int last = (int) minutes.items[i].last;
		char low[32];
		char high[32];

		snprintf(low, sizeof(low), "%02d:%02d", first / MINS_PER_HOUR, first % MINS_PER_HOUR);
		snprintf(high, sizeof(high), "%02d:%02d", last / MINS_PER_HOUR, last % MINS_PER_HOUR);
		add_prefixes(spellings, low, high);
	}
	pfree(minutes.items);
}

static void
add_infinite_numbers(Spellings *spellings, const FqValueSet *values)
{
	ListCell *cell;

	foreach (cell, values->sets[DOMAIN_NUMERAL].ranges)
	{
		const FqRange *range = lfirst(cell);

		if (range->low == NULL)
			add_word(spellings, DECIMAL_LOWEST);
		if (range->high == NULL)
		{
			add_word(spellings, DECIMAL_HIGHEST);
			add_word(spellings, DECIMAL_NAN);
		}
	}
}

/* Searches, one of which finds each such string at a path that is in a set */
List *
lookup_spellings(uint32 path, FqType declared, const FqValueSet *values)
{
	Spellings spellings = {path, NIL};

	add_dates(&spellings, declared, values);
	add_times(&spellings, values);
	if (declared == TYPE_NUMBER)
		add_infinite_numbers(&spellings, values);
	if (values->reads_loosely)
		add_prefixes(&spellings, "+", "9");
	return spellings.found;
}

/*
 * reading.c
 *		What a stored string is besides text: a number, a date or a time.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/datetime.h"

#include "base/source.h"
#include "compute/reading.h"

/* A scalar as ->> gives it */
FqString
value_text(FqValue value)
{
	if (value.kind == VALUE_STRING)
		return value_string(value);
	if (value.kind == VALUE_NUMBER)
		return text_string(
			DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(value.data))));
	return text_string(value.kind == VALUE_TRUE ? "true" : "false");
}

static inline void
set_stamp(FqReading *reading, FqDomain domain, const FqStamp *stamp)
{
	reading->domain = domain;
	reading->ordinal = domain == DOMAIN_DAY ? stamp->day : stamp->local - stamp->offset;
	reading->is_variant = stamp->is_variant;
	reading->is_clamped = stamp->is_clamped;
}

static inline FqDomain
date_domain(const FqStamp *stamp)
{
	return stamp->unit == UNIT_DAY ? DOMAIN_DAY : stamp->zoned ? DOMAIN_INSTANT : DOMAIN_LOCAL;
}

/* Read a string as a value of one of these domains, if it is one */
void
string_read(FqString string, int domains, FqReading *reading)
{
	FqStamp stamp;

	reading->domain = DOMAIN_TEXT;
	if (string.length == 0 || !(is_digit(*string.data) || *string.data == '-'))
		return;

	if ((domains & DATE_DOMAINS) != 0 && stamp_read(string, &stamp) && stamp_is_complete(&stamp))
		set_stamp(reading, date_domain(&stamp), &stamp);
	else if ((domains & DOMAIN_BIT(DOMAIN_NUMERAL)) != 0 &&
			 decimal_from_text(string, &reading->number))
		reading->domain = DOMAIN_NUMERAL;
	else if ((domains & DOMAIN_BIT(DOMAIN_TIME)) != 0 && stamp_read_time(string, &stamp) &&
			 stamp_is_complete(&stamp))
		set_stamp(reading, DOMAIN_TIME, &stamp);
}

/* Read a number as a literal may spell it, such as a postcode with its zeros.  This allocates. */
void
string_read_loosely(FqString string, FqReading *reading)
{
	const char *spelling;

	if (string.length == 0 || strchr("0123456789+-.", *string.data) == NULL)
		return;
	spelling = decimal_respell(pnstrdup(string.data, string.length));
	if (spelling != NULL && decimal_from_text(text_string(spelling), &reading->number))
		reading->domain = DOMAIN_NUMERAL;
}

/*
 * Read a string that is only text to string_read() as what to_jsonb() writes
 * for a declared type: "NaN", "infinity" or "0044-03-15 BC".
 */
void
string_read_declared(FqString string, FqType type, FqReading *reading)
{
	FqStamp stamp = {0};

	if (type == TYPE_NUMBER && decimal_from_word(string, &reading->number))
		reading->domain = DOMAIN_NUMERAL;
	if ((TYPE_BIT(type) & DATE_TYPES) == 0)
		return;

	if (text_equal(string, text_string(MOMENT_EARLIEST)))
		set_stamp(reading, DOMAIN_LOCAL, &(FqStamp){.local = DT_NOBEGIN});
	else if (text_equal(string, text_string(MOMENT_LATEST)))
		set_stamp(reading, DOMAIN_LOCAL, &(FqStamp){.local = DT_NOEND});
	else if (stamp_read_distant(string, &stamp))
		set_stamp(reading, date_domain(&stamp), &stamp);
}

/* A date or timestamp as local time in a zone */
int64
reading_to_local(const FqReading *reading, const pg_tz *zone)
{
	struct pg_tm time;
	fsec_t fraction;
	int west = 0;

	/* A date that is too late for a timestamp keeps its order, between those and infinity */
	if (reading->domain == DOMAIN_DAY && reading->ordinal >= END_TIMESTAMP_DAY)
		return END_TIMESTAMP + 2 * USECS_PER_DAY + reading->ordinal;
	if (reading->domain == DOMAIN_DAY)
		return reading->ordinal * USECS_PER_DAY;
	if (reading->domain == DOMAIN_INSTANT && !TIMESTAMP_NOT_FINITE(reading->ordinal))
		timestamp2tm(reading->ordinal, &west, &time, &fraction, NULL, unconstify(pg_tz *, zone));
	return reading->ordinal - west * USECS_PER_SEC;
}

/* A date or timestamp as its day in a zone; an infinite one stays as it is */
int64
reading_to_day(const FqReading *reading, const pg_tz *zone)
{
	if (reading->domain == DOMAIN_DAY || TIMESTAMP_NOT_FINITE(reading->ordinal))
		return reading->ordinal;
	return stamp_day(reading_to_local(reading, zone));
}

/* A date or timestamp as an instant.  As timestamp_zone(), but that raises errors. */
int64
reading_to_instant(const FqReading *reading, const pg_tz *zone)
{
	int64 local;
	struct pg_tm time;
	fsec_t fraction;

	if (reading->domain == DOMAIN_INSTANT)
		return reading->ordinal;
	local = reading_to_local(reading, zone);
	if (!IS_VALID_TIMESTAMP(local) || timestamp2tm(local, NULL, &time, &fraction, NULL, NULL) != 0)
		return local;
	return local + DetermineTimeZoneOffset(&time, unconstify(pg_tz *, zone)) * USECS_PER_SEC;
}

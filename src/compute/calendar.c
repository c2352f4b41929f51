/*
 * calendar.c
 *		The parts of dates and times, and their sums with a duration, as the server gives them.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"
#include "utils/date.h"
#include "utils/datetime.h"

#include "compute/compute.h"

/* A finite day, timestamp or time, taken apart.  An instant is in UTC. */
static struct pg_tm
parts_of(FqDomain domain, int64 ordinal, fsec_t *fraction)
{
	struct pg_tm parts = {0};
	int64 day = domain == DOMAIN_DAY ? ordinal : domain == DOMAIN_TIME ? 0 : stamp_day(ordinal);
	int julian = Max((int) day + POSTGRES_EPOCH_JDATE, 0);

	j2date(julian, &parts.tm_year, &parts.tm_mon, &parts.tm_mday);
	time2tm(domain == DOMAIN_DAY ? 0 : ordinal - day * USECS_PER_DAY, &parts, fraction);
	parts.tm_wday = julian % 7 + 1;
	return parts;
}

/* A finite day, timestamp or time as the string that to_jsonb() makes of it */
FqValue
value_of_moment(FqDomain domain, int64 ordinal)
{
	fsec_t fraction;
	struct pg_tm parts = parts_of(domain, ordinal, &fraction);
	char text[MAXDATELEN + 1];

	if (domain == DOMAIN_DAY)
		EncodeDateOnly(&parts, USE_XSD_DATES, text);
	else if (domain == DOMAIN_TIME)
		EncodeTimeOnly(&parts, fraction, false, 0, USE_XSD_DATES, text);
	else
		EncodeDateTime(&parts, fraction, domain == DOMAIN_INSTANT, 0, NULL, USE_XSD_DATES, text);
	return value_of_string(text_string(pstrdup(text)));
}

/*
 * Read a string as a day, a local timestamp or a time; false if it is not what the
 * function takes.
 */
static bool
read_moment(FqFunction function, FqTyped arg, const pg_tz *zone, FqReading *reading)
{
	int domains = arg.type != TYPE_TIME ? DATE_DOMAINS : 0;

	if (function_infos[function].arguments[0] == ARGUMENT_CLOCK && arg.type != TYPE_TIMESTAMP)
		domains |= DOMAIN_BIT(DOMAIN_TIME);
	string_read(value_string(arg.value), domains, reading);
	if (reading->domain == DOMAIN_TEXT)
		string_read_declared(value_string(arg.value), arg.type, reading);
	if (reading->domain == DOMAIN_LOCAL && arg.is_utc)
		reading->domain = DOMAIN_INSTANT;
	if (reading->domain == DOMAIN_INSTANT)
	{
		reading->ordinal = reading_to_local(reading, zone);
		reading->domain = DOMAIN_LOCAL;
	}
	return (DOMAIN_BIT(reading->domain) & domains) != 0;
}

/* An infinite date has an infinite year, and no other part */
static FqValue
part_of_infinity(FqFunction function, FqValue infinity, bool is_latest)
{
	if (function == FN_YEAR)
		return value_of_string(text_string(is_latest ? DECIMAL_HIGHEST : DECIMAL_LOWEST));
	return function == FN_DATE ? infinity : NO_VALUE;
}

FqValue
compute_date_part(FqFunction function, FqTyped arg, const pg_tz *zone)
{
	FqReading reading;
	struct pg_tm parts;
	fsec_t fraction;
	int64 number = 0;

	if (!read_moment(function, arg, zone, &reading))
		return NO_VALUE;
	if (TIMESTAMP_NOT_FINITE(reading.ordinal))
		return part_of_infinity(function, arg.value, reading.ordinal > 0);

	parts = parts_of(reading.domain, reading.ordinal, &fraction);
	switch (function)
	{
		case FN_DATE:
			return value_of_moment(DOMAIN_DAY, reading_to_day(&reading, zone));
		case FN_TIME:
			tm2time(&parts, fraction, &number);
			return value_of_moment(DOMAIN_TIME, number);
		case FN_YEAR:
			/* There is no year 0 */
			number = parts.tm_year - (parts.tm_year <= 0);
			break;
		case FN_QUARTER:
			number = (parts.tm_mon + 2) / 3;
			break;
		case FN_MONTH:
			number = parts.tm_mon;
			break;
		case FN_DAY:
			number = parts.tm_mday;
			break;
		case FN_WEEKDAY:
			number = parts.tm_wday;
			break;
		case FN_HOUR:
			number = parts.tm_hour;
			break;
		case FN_MINUTE:
			number = parts.tm_min;
			break;
		case FN_SECOND:
			number = parts.tm_sec;
			break;
		case FN_LOWER:
		case FN_UPPER:
		case FN_UNACCENT:
		case FN_TRIM:
		case FN_COMPACT:
		case FN_HTML:
		case FN_SUBSTRING:
		case FN_CONCAT:
		case FN_LENGTH:
		case FN_INDEX:
		case FN_COUNT:
		case FN_SIZE:
		case FN_SHIFT:
		case FN_DIFFERENCE:
		case FN_ROUND:
		case FN_FLOOR:
		case FN_CEILING:
		case FN_INTEGER:
		case FN_ADD:
		case FN_SUBTRACT:
		case FN_SUB:
		case FN_MULTIPLY:
		case FN_DIVIDE:
		case FN_QUOTIENT:
		case FN_DIV:
		case FN_REMAINDER:
		case FN_POWER:
			elog(ERROR, "function %s takes no date", function_infos[function].name);
	}
	return value_of_numeric(int64_to_numeric(number));
}

/* Move a finite day or timestamp; false if that would leave the range of its type */
bool
moment_move(int64 *ordinal, bool is_day, int64 micros)
{
	if (pg_add_s64_overflow(*ordinal, is_day ? stamp_day(micros) : micros, ordinal))
		return false;
	return is_day ? IS_VALID_DATE(*ordinal) : IS_VALID_TIMESTAMP(*ordinal);
}

static bool
read_date(FqTyped arg, FqReading *reading)
{
	string_read(value_string(arg.value), DATE_DOMAINS, reading);
	if (reading->domain == DOMAIN_TEXT)
		string_read_declared(value_string(arg.value), arg.type, reading);
	if (reading->domain == DOMAIN_LOCAL && arg.is_utc)
		reading->domain = DOMAIN_INSTANT;
	return (DOMAIN_BIT(reading->domain) & DATE_DOMAINS) != 0;
}

/* A date stays one, and a timestamp without a zone moves on its own clock */
FqValue
compute_shift(FqTyped arg, int64 micros)
{
	FqReading reading;

	if (!read_date(arg, &reading))
		return NO_VALUE;
	if (TIMESTAMP_NOT_FINITE(reading.ordinal))
		return arg.value;
	return moment_move(&reading.ordinal, reading.domain == DOMAIN_DAY, micros)
			   ? value_of_moment(reading.domain, reading.ordinal)
			   : NO_VALUE;
}

static Numeric
seconds_of(const FqReading *reading, const FqReading *other, const pg_tz *zone)
{
	if (reading->domain == DOMAIN_DAY)
		return int64_to_numeric(reading->ordinal * SECS_PER_DAY);
	return int64_div_fast_to_numeric(other->domain == DOMAIN_INSTANT &&
											 reading->domain == DOMAIN_INSTANT
										 ? reading->ordinal
										 : reading_to_local(reading, zone),
									 6);
}

/* The seconds from b to a: by the local clock, unless both are instants */
FqValue
compute_difference(FqTyped a, FqTyped b, const pg_tz *zone)
{
	FqReading to;
	FqReading from;

	if (!read_date(a, &to) || !read_date(b, &from) || TIMESTAMP_NOT_FINITE(to.ordinal) ||
		TIMESTAMP_NOT_FINITE(from.ordinal))
		return NO_VALUE;
	return value_of_numeric(compute_arithmetic(FN_SUBTRACT, seconds_of(&to, &from, zone),
											   seconds_of(&from, &to, zone)));
}

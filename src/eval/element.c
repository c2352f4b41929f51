/*
 * element.c
 *		Whether one stored value passes a test.  Nothing here raises an error for a value.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/varlena.h"

#include "base/source.h"
#include "eval/program.h"

/* A scalar as ->> gives it */
FqString
element_text(FqValue value)
{
	if (value.kind == VALUE_STRING)
		return value_string(value);
	if (value.kind == VALUE_NUMBER)
		return text_string(
			DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(value.data))));
	return text_string(value.kind == VALUE_TRUE ? "true" : "false");
}

static inline bool
has_point(const FqPointSet *set, FqPoint point)
{
	if (set->table != NULL)
		return set_has_hashed(set, point);
	for (int i = 0; i < set->npoints; i++)
		if (point_equal(set->points[i], point))
			return true;
	return false;
}

static inline int
compare_number(const FqDecimal *number, FqPoint point)
{
	FqDecimal other;

	other.sign = (point.tag & 3) - 1;
	other.weight = point.tag >> 2;
	other.ndigits = point.bytes.length / (int) sizeof(int16);
	other.digits = (const int16 *) point.bytes.data;
	return decimal_compare(number, &other);
}

static inline bool
has_number(const FqPointSet *set, const FqDecimal *number)
{
	if (set == NULL)
		return false;
	for (int i = 0; i < set->nranges; i++)
	{
		const FqRange *range = &set->ranges[i];

		if ((range->low.point.bytes.data == NULL ||
			 compare_number(number, range->low.point) >= !range->low.inclusive) &&
			(range->high.point.bytes.data == NULL ||
			 compare_number(number, range->high.point) < range->high.inclusive))
			return true;
	}
	return set->npoints > 0 && has_point(set, point_of_number(number));
}

/* Text by the database's collation, or else by bytes */
static bool
is_in_range(const FqRange *range, FqString string, bool collates)
{
	const FqLimit *limits[] = {&range->low, &range->high};

	for (int i = 0; i < 2; i++)
	{
		FqString limit = limits[i]->point.bytes;
		int order;

		if (limit.data == NULL)
			continue;
		order = collates ? varstr_cmp(string.data, string.length, limit.data, limit.length,
									  DEFAULT_COLLATION_OID)
						 : memcmp(string.data, limit.data, limit.length);
		if (order == 0 ? !limits[i]->inclusive : (order > 0) == (i == 1))
			return false;
	}
	return true;
}

static inline bool
starts_with_month(FqString string)
{
	for (int i = 0; i < 7; i++)
		if (i == string.length || (i == 4 ? string.data[i] != '-' : !is_digit(string.data[i])))
			return false;
	return string.length == 7 || string.data[7] == '-';
}

/* Is a string, which reads as a value of this domain too, among the text that passes? */
static inline bool
has_text(const FqInstruction *test, const FqPointSet *set, FqString string, FqDomain domain)
{
	FqScratch scratch;
	int superseded = DOMAIN_BIT(domain) & EVIDENT_DOMAINS;

	if (set->nranges > 0 && !starts_with_month(string))
		superseded |= UNDATED_TEXT;
	if (set->npoints == 0 && set->nranges == 1 && (set->ranges[0].superseded & superseded) != 0)
		return false;
	if (test->folds)
		string = text_lower(string, &scratch);
	for (int i = 0; i < set->nranges; i++)
		if ((set->ranges[i].superseded & superseded) == 0 &&
			is_in_range(&set->ranges[i], string, true))
			return true;
	return has_point(set, (FqPoint){string, 0});
}

static bool
has_uuid(const FqPointSet *set, FqString string)
{
	pg_uuid_t uuid;
	FqString bytes = {(const char *) uuid.data, UUID_LEN};

	if (!uuid_read(string, &uuid))
		return false;
	for (int i = 0; i < set->nranges; i++)
		if (is_in_range(&set->ranges[i], bytes, false))
			return true;
	return has_point(set, (FqPoint){bytes, 0});
}

/* The first part starts the text, the last ends it, and the others come between in order */
static bool
is_like(const FqMatcher *matcher, FqString string)
{
	FqString last = matcher->parts[matcher->nparts - 1];

	if (!text_has_prefix(string, matcher->parts[0]))
		return false;
	for (int i = 0; i < matcher->nparts - 1; i++)
	{
		int at = i == 0 ? 0 : text_find(string, matcher->parts[i]);

		CHECK_FOR_INTERRUPTS();
		if (at < 0)
			return false;
		at += matcher->parts[i].length;
		string = (FqString){string.data + at, string.length - at};
	}
	return text_has_suffix(string, last);
}

static inline bool
fits_pattern(const FqInstruction *test, const FqMatcher *matcher, FqString string)
{
	FqScratch scratch;

	if (matcher->regex != NULL)
		return pattern_matches(matcher->regex, string);
	if (test->folds)
		string = text_lower(string, &scratch);

	switch (test->op)
	{
		case OP_CONTAINS:
			return text_find(string, *matcher->parts) >= 0;
		case OP_STARTS_WITH:
			return text_has_prefix(string, *matcher->parts);
		case OP_ENDS_WITH:
			return text_has_suffix(string, *matcher->parts);
		default:
			return is_like(matcher, string);
	}
}

static bool
has_date_part(const FqInstruction *test, const FqMatcher *matcher, const FqReading *reading)
{
	int64 days = reading_to_day(reading, test->zone);
	int julian;
	FqDecimal number = {.sign = 1, .ndigits = 1};
	int year;
	int month;
	int day;

	if (TIMESTAMP_NOT_FINITE(days))
		return false;
	julian = Max((int) days + POSTGRES_EPOCH_JDATE, 0);
	j2date(julian, &year, &month, &day);
	number.digits = number.room;
	if (test->part == PART_WEEKDAY)
		number.room[0] = (int16) (julian % 7 + 1);
	else
		number.room[0] = (int16) (test->part == PART_MONTH ? month : (month + 2) / 3);
	return has_number(matcher->sets[DOMAIN_NUMBER].points, &number);
}

/* Does a string pass as the number, date or time that it reads as? */
static bool
reading_passes(const FqInstruction *test, const FqMatcher *matcher, FqReading *reading, int flags)
{
	if (reading->domain == DOMAIN_NUMERAL)
		return (flags & MEMBER_LABEL) == 0 &&
			   has_number(matcher->sets[DOMAIN_NUMERAL].points, &reading->number);

	if (reading->domain == DOMAIN_LOCAL && (flags & MEMBER_UTC) != 0)
		reading->domain = DOMAIN_INSTANT;
	if (test->part != PART_NONE)
		return has_date_part(test, matcher, reading);
	if (reading->domain == DOMAIN_DAY && test->type == TYPE_TIMESTAMP)
		return set_has_ordinal(matcher->sets[DOMAIN_LOCAL].ordinals,
							   reading_to_local(reading, test->zone));
	return set_has_ordinal(matcher->sets[reading->domain].ordinals, reading->ordinal);
}

static inline bool
string_passes(const FqInstruction *test, const FqMatcher *matcher, FqString string, int flags)
{
	FqScratch scratch;
	FqReading reading;

	if (test->normalizer != NORMALIZE_NONE)
		string = text_normalize(string, test->normalizer, &scratch);
	if (op_is_pattern(test->op))
		return fits_pattern(test, matcher, string);

	reading.domain = DOMAIN_TEXT;
	if (matcher->readings != 0)
	{
		string_read(string, matcher->readings, &reading);
		if (reading.domain == DOMAIN_TEXT && test->type != TYPE_UNKNOWN)
			string_read_declared(string, test->type, &reading);
		else if (reading.domain == DOMAIN_TEXT && matcher->reads_loosely)
			string_read_loosely(string, &reading);
		if (reading.domain != DOMAIN_TEXT && reading_passes(test, matcher, &reading, flags))
			return true;
	}
	if (matcher->sets[DOMAIN_TEXT].points != NULL)
		return has_text(test, matcher->sets[DOMAIN_TEXT].points, string, reading.domain);
	return matcher->sets[DOMAIN_UUID].points != NULL &&
		   has_uuid(matcher->sets[DOMAIN_UUID].points, string);
}

/* Does a number or a boolean pass in a field that is declared text? */
static pg_noinline bool
passes_as_text(const FqInstruction *test, const FqMatcher *matcher, FqValue value, int flags)
{
	MemoryContext caller = element_begin();
	FqString text = element_text(value);

	/* The test of the string frees it */
	MemoryContextSwitchTo(caller);
	return element_passes(test, matcher, (FqValue){text.data, text.length, VALUE_STRING}, flags);
}

/* Does a value that is no array pass?  "flags" are those of the member that it came from. */
bool
element_passes(const FqInstruction *test, const FqMatcher *matcher, FqValue value, int flags)
{
	FqDecimal number;

	if (value.kind == VALUE_STRING)
	{
		MemoryContext caller = element_begin();
		bool passes = string_passes(test, matcher, value_string(value), flags);

		element_end(caller);
		return passes;
	}
	if (value.kind == VALUE_NULL || value.kind >= VALUE_ARRAY || test->part != PART_NONE)
		return false;
	if (unlikely(test->type == TYPE_TEXT))
		return passes_as_text(test, matcher, value, flags);
	if (value.kind != VALUE_NUMBER)
		return set_has_ordinal(matcher->sets[DOMAIN_BOOLEAN].ordinals, value.kind == VALUE_TRUE);
	decimal_from_numeric(value.data, &number);
	return has_number(matcher->sets[DOMAIN_NUMBER].points, &number);
}

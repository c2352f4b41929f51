/*
 * element.c
 *		Whether one stored value passes a test.  Nothing here raises an error for a value.
 */
#include "postgres.h"

#include "base/source.h"
#include "eval/program.h"

/* One serves all programs, since no test of an element runs another */
MemoryContext element_context;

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
		const FqPointRange *range = &set->ranges[i];

		if ((range->low.point.bytes.data == NULL ||
			 compare_number(number, range->low.point) >= !range->low.inclusive) &&
			(range->high.point.bytes.data == NULL ||
			 compare_number(number, range->high.point) < range->high.inclusive))
			return true;
	}
	return set->npoints > 0 && has_point(set, point_of_number(number));
}

static bool
is_in_range(const FqPointRange *range, FqString string, bool collates)
{
	const FqRangeEnd *ends[] = {&range->low, &range->high};

	for (int i = 0; i < 2; i++)
	{
		int order;

		if (ends[i]->point.bytes.data == NULL)
			continue;
		order = text_order(string, ends[i]->point.bytes, collates);
		if (order == 0 ? !ends[i]->inclusive : (order > 0) == (i == 1))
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
has_text(const FqMatcher *matcher, const FqPointSet *set, FqString string, FqDomain domain)
{
	FqScratch scratch;
	int superseded = DOMAIN_BIT(domain) & EVIDENT_DOMAINS;

	if (set->nranges > 0 && !starts_with_month(string))
		superseded |= UNDATED_TEXT;
	if (set->npoints == 0 && set->nranges == 1 && (set->ranges[0].superseded & superseded) != 0)
		return false;
	if (matcher->folds)
		string = text_lower(string, &scratch);
	for (int i = 0; i < set->nranges; i++)
		if ((set->ranges[i].superseded & superseded) == 0 &&
			is_in_range(&set->ranges[i], string, !matcher->is_strict))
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

static inline bool
fits_pattern(const FqMatcher *matcher, FqString string)
{
	FqScratch scratch;

	if (matcher->regex != NULL)
		return pattern_matches(matcher->regex, string);
	if (matcher->folds)
		string = text_lower(string, &scratch);
	return matcher->like != NULL ? like_matches(matcher->like, string)
								 : has_part(matcher->pattern_kind, string, matcher->text);
}

/* Does a string pass as the number, date or time that it reads as? */
static bool
reading_passes(const FqMatcher *matcher, FqReading *reading, int flags)
{
	if (reading->domain == DOMAIN_NUMERAL)
		return (flags & MEMBER_LABEL) == 0 &&
			   has_number(matcher->sets[DOMAIN_NUMERAL].points, &reading->number);

	if (reading->domain == DOMAIN_LOCAL && (flags & MEMBER_UTC) != 0)
		reading->domain = DOMAIN_INSTANT;
	if (reading->domain == DOMAIN_DAY && matcher->type == TYPE_TIMESTAMP)
		return set_has_ordinal(matcher->sets[DOMAIN_LOCAL].ordinals,
							   reading_to_local(reading, matcher->zone));
	return set_has_ordinal(matcher->sets[reading->domain].ordinals, reading->ordinal);
}

static inline bool
string_passes(const FqMatcher *matcher, FqString string, int flags)
{
	FqScratch scratch;
	FqReading reading;

	if (matcher->normalizer != NORMALIZE_NONE)
		string = text_normalize(string, matcher->normalizer, &scratch);
	if (unlikely(matcher->unaccents))
		string = text_unaccent(string);
	if (matcher->kind == PREDICATE_PATTERN)
		return fits_pattern(matcher, string);

	reading.domain = DOMAIN_TEXT;
	if (matcher->readings != 0)
	{
		string_read(string, matcher->readings, &reading);
		if (reading.domain == DOMAIN_TEXT && matcher->type != TYPE_UNKNOWN)
			string_read_declared(string, matcher->type, &reading);
		else if (reading.domain == DOMAIN_TEXT && matcher->reads_loosely)
			string_read_loosely(string, &reading);
		if (reading.domain != DOMAIN_TEXT && reading_passes(matcher, &reading, flags))
			return true;
	}
	if (matcher->sets[DOMAIN_TEXT].points != NULL)
		return has_text(matcher, matcher->sets[DOMAIN_TEXT].points, string, reading.domain);
	return matcher->sets[DOMAIN_UUID].points != NULL &&
		   has_uuid(matcher->sets[DOMAIN_UUID].points, string);
}

/* Does a number or a boolean pass in a field that is declared text? */
static pg_noinline bool
passes_as_text(const FqMatcher *matcher, FqValue value, int flags)
{
	MemoryContext caller = element_begin();
	bool passes = element_passes(matcher, value_of_string(value_text(value)), flags);

	element_end(caller);
	return passes;
}

/* Does a value that is no array pass?  "flags" are those of the member that it came from. */
bool
element_passes(const FqMatcher *matcher, FqValue value, int flags)
{
	FqDecimal number;

	if (value.kind == VALUE_STRING && matcher->takes_bytes)
		return has_point(matcher->sets[DOMAIN_TEXT].points, (FqPoint){value_string(value), 0});
	if (value.kind == VALUE_STRING)
	{
		MemoryContext caller = element_begin();
		bool passes = string_passes(matcher, value_string(value), flags);

		element_end(caller);
		return passes;
	}
	if (value.kind == VALUE_NULL || value_is_container(value))
		return false;
	if (unlikely(matcher->type == TYPE_TEXT))
		return passes_as_text(matcher, value, flags);
	if (value.kind != VALUE_NUMBER)
		return set_has_ordinal(matcher->sets[DOMAIN_BOOLEAN].ordinals, value.kind == VALUE_TRUE);
	decimal_from_numeric(value.data, &number);
	return has_number(matcher->sets[DOMAIN_NUMBER].points, &number);
}

/*
 * literal.c
 *		Making literals.
 */
#include "postgres.h"

#include "tree/literal.h"

#define MAX_SHIFTS 16

FqLiteral *
literal_make(FqLiteralKind kind, const char *text, int position)
{
	FqLiteral *literal = palloc0(sizeof(FqLiteral));

	literal->kind = kind;
	literal->text = text;
	literal->position = position;
	return literal;
}

FqLiteral *
literal_range(const FqLiteral *from, const FqLiteral *to)
{
	FqLiteral *range = literal_make(LITERAL_RANGE, NULL, from->position);

	range->from = from;
	range->to = to;
	return range;
}

/* About how many years a shift spans, never too few */
static double
shift_years(const FqShift *shift)
{
	static const char units[] = "YMwdhmsu";
	static const double per_year[] = {1, 12, 52, 365, 8760, 525600, 31536000, 31536e9};

	return (double) llabs(shift->amount) / per_year[strchr(units, shift->unit) - units];
}

/* Add a shift to a moment */
void
literal_shift(FqLiteral *moment, int64 amount, char unit, const char *field)
{
	FqPlace place = {field, moment->position};
	FqShift *shift = palloc(sizeof(FqShift));
	double years = 0;
	ListCell *cell;

	*shift = (FqShift){amount, unit};
	moment->shifts = lappend(moment->shifts, shift);
	if (list_length(moment->shifts) > MAX_SHIFTS)
		fail_limit(place, "offsets in a date", MAX_SHIFTS + 1, MAX_SHIFTS);

	foreach (cell, moment->shifts)
		years += shift_years(lfirst(cell));
	if (years > MAX_SHIFT_YEARS)
		fail(BAD_VALUE, place, NULL, "date offset exceeds %d years", MAX_SHIFT_YEARS);
}

/* Does a moment stand for one whole day? */
bool
literal_is_day(const FqLiteral *moment)
{
	FqStamp stamp;
	ListCell *cell;

	if (moment->period != UNIT_NONE)
		return moment->period == UNIT_DAY;
	foreach (cell, moment->shifts)
		if (shift_is_by_clock(lfirst(cell)))
			return false;
	return moment->text != NULL && stamp_read(text_string(moment->text), &stamp) &&
		   stamp.unit == UNIT_DAY;
}

/* Is it now or a timestamp with a zone, and so the same in every "timezone"? */
bool
literal_is_instant(const FqLiteral *literal)
{
	FqStamp stamp;

	return literal->kind == LITERAL_MOMENT && literal->period == UNIT_NONE &&
		   (literal->text == NULL ||
			(stamp_read(text_string(literal->text), &stamp) && stamp.zoned));
}

/* Is it a moment, or a range of them? */
bool
literal_is_in_time(const FqLiteral *literal)
{
	return literal->kind == LITERAL_RANGE
			   ? literal_is_in_time(literal->from) && literal_is_in_time(literal->to)
			   : literal->kind == LITERAL_MOMENT;
}

/* An instant or a day, plus a duration.  A day moves to the one that its midnight would. */
FqLiteral *
literal_later(const FqLiteral *moment, int64 micros)
{
	FqLiteral *later = copy_of(moment);

	later->shifts = list_copy(moment->shifts);
	if (literal_is_day(moment))
		literal_shift(later, stamp_day(micros), 'd', NULL);
	else if (micros % USECS_PER_SEC == 0)
		literal_shift(later, micros / USECS_PER_SEC, 's', NULL);
	else
		literal_shift(later, micros, 'u', NULL);
	return later;
}

/* The type that a literal has by itself, or TYPE_UNKNOWN if it is not one scalar */
FqType
literal_type(const FqLiteral *literal)
{
	switch (literal->kind)
	{
		case LITERAL_STRING:
			return TYPE_TEXT;
		case LITERAL_NUMBER:
			return TYPE_NUMBER;
		case LITERAL_BOOLEAN:
			return TYPE_BOOLEAN;
		case LITERAL_MOMENT:
			return TYPE_TIMESTAMP;
		case LITERAL_RANGE:
		case LITERAL_USER:
		case LITERAL_AREA:
		case LITERAL_JSON:
			break;
	}
	return TYPE_UNKNOWN;
}

/* Oro: the parts between commas, each of which may be a range a..b */
List *
literal_split(const FqLiteral *literal, bool with_ranges)
{
	List *parts = text_split(literal->text, ',');
	ListCell *cell;

	foreach (cell, parts)
	{
		char *text = lfirst(cell);
		char *dots = with_ranges ? strstr(text, "..") : NULL;
		FqLiteral *part = literal_make(LITERAL_STRING, text, literal->position);

		if (dots != NULL && dots > text && dots[2] != '\0')
		{
			*dots = '\0';
			part = literal_range(part, literal_make(LITERAL_STRING, dots + 2, literal->position));
		}
		lfirst(cell) = part;
	}
	return parts;
}

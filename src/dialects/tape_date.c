/*
 * tape_date.c
 *		The operands of Tape's date filters.
 */
#include "postgres.h"

#include <math.h>

#include "utils/timestamp.h"

#include "dialects/tape.h"

/* The date and offset_amount of a filter's value, in its flat or its nested form */
typedef struct Operand
{
	const cJSON *date;
	const cJSON *offset;
} Operand;

static const cJSON *
unless_null(const cJSON *value)
{
	return cJSON_IsNull(value) ? NULL : value;
}

static Operand
read_operand(const TapeFilter *filter)
{
	static const char *const outer_keys[] = {"value", "offset_amount", NULL};
	static const char *const inner_keys[] = {"date", "offset_amount", NULL};
	const cJSON *values = filter->members[TAPE_VALUES];
	const cJSON *outer[2];
	const cJSON *inner[2];

	if (values == NULL || tape_require(filter, TAPE_VALUES, cJSON_Array)->child == NULL)
		return (Operand){NULL, NULL};
	if (values->child->next != NULL)
		fail(BAD_VALUE, filter->place, NULL, "\"values\" must hold one date");

	json_read_members(values->child, outer_keys, outer, false);
	if (!cJSON_IsObject(outer[0]))
		return (Operand){unless_null(outer[0]), unless_null(outer[1])};
	json_read_members(outer[0], inner_keys, inner, false);
	if (unless_null(inner[1]) != NULL && unless_null(outer[1]) != NULL)
		fail(BAD_SYNTAX, filter->place, NULL, "\"offset_amount\" is given twice");
	return (Operand){unless_null(inner[0]),
					 unless_null(unless_null(inner[1]) ? inner[1] : outer[1])};
}

static int64
offset_of(const TapeFilter *filter, Operand operand)
{
	const char *text;

	if (operand.offset == NULL)
		fail(BAD_VALUE, filter->place, NULL, "missing \"offset_amount\" in \"values\"");
	text = literal_from_json(operand.offset, filter->place.field)->text;
	if (*text == '\0' || text[strspn(text, "0123456789")] != '\0')
		fail(BAD_VALUE, json_place(operand.offset, filter->place.field), NULL,
			 "\"offset_amount\" must be a whole number that is not negative");
	return strtoll(text, NULL, 10);
}

static FqLiteral *
exact_moment(const TapeFilter *filter, const cJSON *date)
{
	if (date == NULL)
		fail(BAD_VALUE, filter->place, NULL, "missing date in \"values\"");
	return literal_as_moment(literal_from_json(date, filter->place.field), filter->place.field);
}

/* The period around a date, or around now, after a shift */
static FqLiteral *
period_at(const TapeFilter *filter, const cJSON *date, int64 amount, char unit, FqUnit period)
{
	FqLiteral *moment = date != NULL ? exact_moment(filter, date)
									 : literal_make(LITERAL_MOMENT, NULL, filter->place.position);

	if (amount != 0)
		literal_shift(moment, amount, unit, filter->place.field);
	moment->period = period;
	return moment;
}

/* The day that relative_date_type and the value come to */
FqLiteral *
tape_day(const TapeFilter *filter, bool counts_from_today)
{
	static const char *const types[] = {"yesterday",
										"today",
										"tomorrow",
										"exact_date",
										"num_days_before",
										"num_days_after",
										"num_weeks_before",
										"num_weeks_after",
										"num_months_before",
										"num_months_after",
										NULL};
	const int exact = 3;
	Operand operand = read_operand(filter);
	int type = filter->members[TAPE_DATE_TYPE] != NULL || operand.offset != NULL
				   ? tape_choice(filter, TAPE_DATE_TYPE, types)
				   : exact;
	FqLiteral *day;

	if (type < exact)
		return period_at(filter, NULL, type - 1, 'd', UNIT_DAY);
	if (type > exact)
		return period_at(filter, counts_from_today ? NULL : operand.date,
						 offset_of(filter, operand) * (type % 2 ? 1 : -1),
						 "dwM"[(type - exact - 1) / 2], UNIT_DAY);
	day = exact_moment(filter, operand.date);
	day->period = UNIT_DAY;
	return day;
}

/* The exact timestamp of a filter on a record's metadata */
FqLiteral *
tape_instant(const TapeFilter *filter)
{
	if (filter->members[TAPE_DATE_TYPE] != NULL)
		tape_choice(filter, TAPE_DATE_TYPE, (const char *const[]){"exact_date", NULL});
	return exact_moment(filter, read_operand(filter).date);
}

/* end_date, which may be in milliseconds since 1970 */
static FqLiteral *
last_day(const TapeFilter *filter)
{
	const cJSON *end = tape_require(filter, TAPE_END_DATE, cJSON_String | cJSON_Number);
	double millis = cJSON_IsNumber(end) ? strtod(json_spelling(end), NULL) : 0;
	FqLiteral *day;

	if (cJSON_IsString(end))
		return period_at(filter, end, 0, 'd', UNIT_DAY);

	/* A smaller number is more likely in seconds than in the early seventies */
	if (millis < 1e11 || millis > 1e14)
		fail(BAD_VALUE, json_place(end, filter->place.field), DATE_HINT,
			 "\"end_date\" must be a date, or milliseconds since 1970");
	day = literal_make(LITERAL_MOMENT, "1970-01-01T00:00:00Z", json_place(end, NULL).position);
	literal_shift(day, (int64) floor(millis / 1000), 's', filter->place.field);
	day->period = UNIT_DAY;
	return day;
}

/* The days that relative_date_range_type comes to: a period or a range */
FqLiteral *
tape_days(const TapeFilter *filter)
{
	static const char *const types[] = {
		"past_week", "current_week", "next_week", "past_month",	   "current_month", "next_month",
		"past_year", "current_year", "next_year", "past_num_days", "next_num_days", "exact_range",
		NULL};
	static const FqUnit periods[] = {UNIT_WEEK, UNIT_MONTH, UNIT_YEAR};
	int type = tape_choice(filter, TAPE_RANGE_TYPE, types);
	Operand operand = read_operand(filter);
	FqLiteral *first;
	int64 days;

	if (type < 9)
		return period_at(filter, NULL, type % 3 - 1, "wMY"[type / 3], periods[type / 3]);
	if (type == 11)
	{
		first = exact_moment(filter, operand.date);
		first->period = UNIT_DAY;
		return literal_range(first, last_day(filter));
	}
	days = offset_of(filter, operand);
	return literal_range(period_at(filter, NULL, type == 9 ? -days : 0, 'd', UNIT_DAY),
						 period_at(filter, NULL, type == 9 ? 0 : days, 'd', UNIT_DAY));
}

/* The number of a weekday, month or quarter */
FqLiteral *
tape_date_part(const TapeFilter *filter, FqFunction part)
{
	static const char *const weekdays[] = {"monday", "tuesday",	 "wednesday", "thursday",
										   "friday", "saturday", "sunday",	  NULL};
	static const char *const months[] = {"january",	 "february", "march",  "april",		"may",
										 "june",	 "july",	 "august", "september", "october",
										 "november", "december", NULL};
	static const char *const quarters[] = {"q1", "q2", "q3", "q4", NULL};
	int index;

	if (part == FN_WEEKDAY)
		index = tape_choice(filter, TAPE_WEEKDAY, weekdays);
	else if (part == FN_MONTH)
		index = tape_choice(filter, TAPE_MONTH, months);
	else
		index = tape_choice(filter, TAPE_QUARTER, quarters);
	return literal_make(LITERAL_NUMBER, psprintf("%d", index + 1), filter->place.position);
}

/*
 * cql2_literal.c
 *		CQL2's names, instants, intervals and boxes, from parts that either encoding has read.
 */
#include "postgres.h"

#include "dialects/area_text.h"
#include "dialects/cql2.h"

static const FqSymbol interval_symbol = {.name = "interval", .meaning = CQL2_INTERVAL};

FqSyntax *
cql2_field(const char *name, int position)
{
	FqSyntax *field = syntax_make(SYNTAX_FIELD, position);

	if (*name == '\0')
		fail(BAD_SYNTAX, (FqPlace){NULL, position}, NULL, "missing field name");
	field->name = name;
	return field;
}

/* The standard has only Z, but its clients send any offset of RFC 3339, or none */
static bool
is_time_of_day(const char *at)
{
	if (!take_shape(&at, "T00:00:00"))
		return false;
	if (take_shape(&at, ".0"))
		at += strspn(at, "0123456789");
	return (*at == '\0' || take_shape(&at, "Z") || take_shape(&at, "+00:00") ||
			take_shape(&at, "-00:00")) &&
		   *at == '\0';
}

FqSyntax *
cql2_instant(const FqLiteral *string, bool takes_date, bool takes_timestamp)
{
	const char *what = !takes_timestamp ? "date" : takes_date ? "date or timestamp" : "timestamp";
	const char *hint = !takes_timestamp ? "Write it as 2024-01-31."
					   : takes_date		? "Write it as 2024-01-31 or 2024-01-31T10:00:00Z."
										: "Write it as 2024-01-31T10:00:00Z.";
	const char *at = string->text;
	bool is_spelled = take_shape(&at, "0000-00-00") &&
					  (*at == '\0' ? takes_date : takes_timestamp && is_time_of_day(at));
	FqStamp stamp;

	if (!is_spelled || !stamp_read(text_string(string->text), &stamp))
		fail(is_spelled ? BAD_VALUE : BAD_SYNTAX, (FqPlace){NULL, string->position},
			 is_spelled ? NULL : hint, "invalid %s \"%s\"", what, excerpt(string->text));
	return syntax_literal(literal_make(LITERAL_MOMENT, string->text, string->position));
}

/* An instant, a field, or null for an end that is open */
static FqSyntax *
as_end(FqSyntax *end)
{
	if (end->kind == SYNTAX_FIELD || cql2_is_literal(end, LITERAL_MOMENT))
		return end;
	if (!cql2_is_literal(end, LITERAL_STRING))
		cql2_fail_kind(end, "a date, a timestamp, \"" OPEN_END "\" or a field", NULL);
	return strcmp(end->literal->text, OPEN_END) == 0 ? syntax_make(SYNTAX_NULL, end->position)
													 : cql2_instant(end->literal, true, true);
}

/* Is one later than another, in every "timezone"?  A date runs to the end of its day. */
static bool
is_later(const FqLiteral *first, const FqLiteral *second)
{
	FqStamp a;
	FqStamp b;

	if (!stamp_read(text_string(first->text), &a) || !stamp_read(text_string(second->text), &b))
		return false;
	return a.local - a.offset > b.local - b.offset + (b.unit == UNIT_DAY ? USECS_PER_DAY - 1 : 0) +
									(a.zoned != b.zoned ? USECS_PER_DAY : 0);
}

FqSyntax *
cql2_interval(FqSyntax *start, FqSyntax *end, int position)
{
	start = as_end(start);
	end = as_end(end);
	if (start->literal != NULL && end->literal != NULL && is_later(start->literal, end->literal))
		fail(BAD_VALUE, (FqPlace){NULL, position}, NULL, "interval ends before it starts");
	return syntax_apply(&interval_symbol, list_make2(start, end), position);
}

/* Of six numbers, the third and the last are heights, which no geometry here has */
FqSyntax *
cql2_bbox(const List *numbers, int position)
{
	FqPlace place = {NULL, position};

	if (list_length(numbers) == 6)
		numbers =
			list_make4(linitial(numbers), lsecond(numbers), lfourth(numbers), list_nth(numbers, 4));
	if (list_length(numbers) != 4)
		fail(BAD_SYNTAX, place, "Give west, south, east and north.",
			 "bounding box needs 4 or 6 numbers, not %d", list_length(numbers));
	return syntax_literal(literal_area(wkt_from_bbox(numbers, place), place));
}

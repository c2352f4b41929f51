/*
 * misspelling.c
 *		Bounds on untyped values that look like a date, a time or a number, but are not read as one.
 *
 * 17-11-2021, 9:30 or 1,5 would be ordered as text, which is never what is
 * meant and gives no sign of that.  A version such as 1.2.10 is left alone,
 * and so is a week such as 2024-W05.
 */
#include "postgres.h"

#include "utils/datetime.h"

#include "base/decimal.h"
#include "base/source.h"
#include "bind/typed_literal.h"
#include "dialects/parser.h"

#define DIGITS "0123456789"

/* A number or a word at the start of a text, of which a date has three */
typedef struct Part
{
	const char *at;
	int length;
	int value; /* of a number of up to four digits, else -1 */
} Part;

/* Split off three parts at single separators, or runs of them; return what follows, or NULL */
static const char *
take_parts(const char *at, const char *separators, bool in_runs, Part *parts)
{
	for (int i = 0; i < 3; i++)
	{
		size_t gap = i > 0 ? strspn(at, separators) : 0;

		if (gap > 1 && !in_runs)
			return NULL;
		at += gap;
		parts[i] = (Part){at, (int) strspn(at, DIGITS), -1};
		if (parts[i].length == 0)
			while (is_letter(at[parts[i].length]))
				parts[i].length++;
		else if (parts[i].length <= 4)
			parts[i].value = (int) strtol(at, NULL, 10);
		at += parts[i].length;
	}
	return at;
}

static bool
is_short(Part part)
{
	return part.value >= 0 && part.length <= 2;
}

static bool
is_within(Part part, int largest)
{
	return is_short(part) && part.value >= 1 && part.value <= largest;
}

static bool
is_year(Part part)
{
	return part.value >= 0 && part.length == 4;
}

static bool
is_day_and_month(Part a, Part b)
{
	return is_within(a, 31) && is_within(b, 31) && Min(a.value, b.value) <= MONTHS_PER_YEAR;
}

/* 2024/3/10, 17-11-2021, 5/1/24 or 31.01.24, and perhaps a time */
static bool
is_date_in_digits(const char *text)
{
	Part parts[3];
	const char *rest = take_parts(text, "-/.", false, parts);

	if (rest == NULL || strchr(" Tt,Z", *rest) == NULL || !is_short(parts[1]))
		return false;
	if ((is_year(parts[0]) && is_short(parts[2])) || (is_short(parts[0]) && is_year(parts[2])))
		return true;
	if (!is_short(parts[0]) || !is_short(parts[2]))
		return false;
	if (text[parts[0].length] == '.')
		return rest - text == (int) strlen("31.01.24") && is_within(parts[0], 31) &&
			   is_within(parts[1], MONTHS_PER_YEAR);
	return (parts[2].length == 2 && is_day_and_month(parts[0], parts[1])) ||
		   (parts[0].length == 2 && is_within(parts[1], MONTHS_PER_YEAR) &&
			is_within(parts[2], 31));
}

static bool
is_month_name(Part part)
{
	static const char *const names[] = {"january",	 "february", "march",	 "april",
										"may",		 "june",	 "july",	 "august",
										"september", "october",	 "november", "december"};

	for (size_t i = 0; part.length >= 3 && i < lengthof(names); i++)
		if (pg_strncasecmp(part.at, names[i], part.length) == 0)
			return true;
	return false;
}

/* 5 Jan 2024, 05-JAN-24 or January 5, 2024 */
static bool
is_date_in_words(const char *text)
{
	Part parts[3];

	take_parts(text, "-/., ", true, parts);
	if (is_year(parts[0]))
		return is_month_name(parts[1]) && is_short(parts[2]);
	return ((is_short(parts[0]) && is_month_name(parts[1])) ||
			(is_month_name(parts[0]) && is_short(parts[1]))) &&
		   (is_year(parts[2]) || is_short(parts[2]));
}

/* What is in ISO 8601's basic format but is not read: 20240231T1000 */
static bool
is_basic_date(const char *text)
{
	return strspn(text, DIGITS) == 8 && text[8] == 'T' && is_digit(text[9]);
}

/* 9:30, 25:00, 10:00 PM or 10:00:00+01, but not the address 00:11:22:33:44:55 */
static bool
is_time(const char *text)
{
	size_t digits = strspn(text, DIGITS);

	if (digits < 1 || digits > 2 || text[digits] != ':')
		return false;
	for (int i = 0; i < 2 && text[digits] == ':'; i++)
	{
		text += digits + 1;
		digits = strspn(text, DIGITS);
		if (digits < 1 || digits > 2)
			return false;
	}
	text += digits;
	return strchr(" .,+-Zz", *text) != NULL || pg_strcasecmp(text, "am") == 0 ||
		   pg_strcasecmp(text, "pm") == 0;
}

/* 1,5 or 1.000,50; or 5 with a space around it, which is what a query string makes of +5 */
static bool
is_number(const char *text)
{
	size_t length = strlen(text);

	return decimal_respell(text) != NULL ||
		   (strchr(text, ',') != NULL && strspn(text, "+-,." DIGITS) == length && length > 2);
}

/* Raise an error if a bound that is read as nothing but text is not likely to be meant as that */
void
refuse_misspelling(const FqLiteralReader *reader, const FqLiteral *literal)
{
	FqPlace place = {reader->field->name, literal->position};
	const char *text = text_trimmed(literal->text);

	if (is_date_in_digits(text) || is_date_in_words(text) || is_basic_date(text))
		fail(BAD_VALUE, place, DATE_HINT, "invalid date \"%s\"", excerpt(literal->text));
	if (is_time(text))
		fail(BAD_VALUE, place, TIME_HINT, "invalid time \"%s\"", excerpt(literal->text));
	if (is_number(text))
		fail(BAD_VALUE, place, NUMBER_HINT, "invalid number \"%s\"", excerpt(literal->text));
}

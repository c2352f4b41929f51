/*
 * natural.c
 *		A key that sorts text as KIX's :natural does.
 *
 * Compared as bytes, the keys put "item 2" before "item 10", and "The Book" among the Bs.
 * Indexes can hold them, so they must not change.
 */
#include "postgres.h"

#include "base/source.h"
#include "base/text.h"

/* What the parts of a text start with.  A letter is itself, and so comes after these. */
enum
{
	MARK_SPACE = 1,
	MARK_NEGATIVE,
	MARK_NUMBER,
	MARK_SIGN
};

#define ARTICLE "the "

static int
count_digits(const char *at, const char *end)
{
	int count = 0;

	while (at + count < end && is_digit(at[count]))
		count++;
	return count;
}

/* A longer number is a greater one, so its length comes first */
static void
append_whole(StringInfo key, const char *digits, int count)
{
	for (; count > 0 && *digits == '0'; count--)
		digits++;
	for (int shift = 24; shift >= 0; shift -= 8)
		appendStringInfoChar(key, (char) (count >> shift));
	appendBinaryStringInfo(key, digits, count);
}

/* Text that is one number, such as -1.25, keeps its sign and its fraction; false for any other */
static bool
append_numeral(StringInfo key, const char *at, const char *end)
{
	bool is_negative = at < end && *at == '-';
	const char *digits = at + is_negative;
	int whole = count_digits(digits, end);
	const char *point = digits + whole;
	int fraction = point < end && *point == '.' ? count_digits(point + 1, end) : 0;

	if (whole + fraction == 0 || point + fraction + (fraction > 0) != end)
		return false;
	while (fraction > 0 && point[fraction] == '0')
		fraction--;

	appendStringInfoChar(key, is_negative ? MARK_NEGATIVE : MARK_NUMBER);
	append_whole(key, digits, whole);
	if (fraction > 0)
	{
		appendStringInfoChar(key, MARK_SIGN);
		appendBinaryStringInfo(key, point, fraction + 1);
	}
	if (!is_negative)
		return true;
	appendStringInfoChar(key, '\0');
	for (int i = 1; i < key->len; i++)
		key->data[i] = (char) ~key->data[i];
	return true;
}

static void
append_parts(StringInfo key, const char *at, const char *end)
{
	while (at < end)
	{
		int digits = count_digits(at, end);

		if (digits > 0)
		{
			appendStringInfoChar(key, MARK_NUMBER);
			append_whole(key, at, digits);
			at += digits;
			continue;
		}
		if (!is_letter(*at) && !IS_HIGHBIT_SET(*at))
			appendStringInfoChar(key, *at == ' ' ? MARK_SPACE : MARK_SIGN);
		appendStringInfoChar(key, *at++);
	}
}

FqString
text_natural_key(FqString string)
{
	const char *end = string.data + string.length;
	int article = (int) strlen(ARTICLE);
	StringInfoData key;

	initStringInfo(&key);
	if (string.length > article && pg_strncasecmp(string.data, ARTICLE, article) == 0)
	{
		append_parts(&key, string.data + article, end);
		appendStringInfoChar(&key, MARK_SPACE);
		append_parts(&key, string.data, string.data + article);
	}
	else if (!append_numeral(&key, string.data, end))
		append_parts(&key, string.data, end);
	return (FqString){key.data, key.len};
}

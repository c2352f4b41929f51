/*
 * regex_reader.c
 *		Stepping through a regular expression, and its errors.
 */
#include "postgres.h"

#include "regex/regex_reader.h"

void
regex_fail(const FqRegexReader *reader, const char *problem)
{
	fail(BAD_REGEX, reader->place, NULL, "invalid regular expression: %s", problem);
}

void
regex_refuse(const FqRegexReader *reader, const char *construct)
{
	fail(BAD_REGEX, reader->place, NULL, "%s is not supported in a regular expression", construct);
}

/* Pass some text if it comes next */
bool
regex_take(FqRegexReader *reader, const char *text)
{
	if (strncmp(reader->at, text, strlen(text)) != 0)
		return false;
	reader->at += strlen(text);
	return true;
}

/* Pass a (?#comment) if one comes next */
bool
regex_take_comment(FqRegexReader *reader)
{
	if (reader->quoting || !regex_take(reader, "(?#"))
		return false;
	reader->at += strcspn(reader->at, ")");
	if (!regex_take(reader, ")"))
		regex_fail(reader, "parentheses () not balanced");
	return true;
}

/* The code point of the next character, or 0 where the server's engine does not go by those */
static pg_wchar
next_code(const FqRegexReader *reader)
{
	pg_wchar code = code_point(reader->at);

	return code <= codes_last_code_point() ? code : 0;
}

/* Unicode's Pattern_White_Space */
static bool
at_blank(const FqRegexReader *reader)
{
	pg_wchar c = next_code(reader);

	return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x85 || c == 0x200E || c == 0x200F ||
		   c == 0x2028 || c == 0x2029;
}

static void
skip_line(FqRegexReader *reader)
{
	for (; *reader->at != '\0'; reader->at += character_length(reader->at))
	{
		pg_wchar c = next_code(reader);

		if (c == '\n' ||
			(!reader->only_lf_ends_comments && (c == '\r' || c == 0x85 || c == 0x2028)))
			return;
	}
}

/* Pass what matches nothing: \Q, \E, and white space and comments under (?x) */
void
regex_skip_ignored(FqRegexReader *reader)
{
	for (;;)
	{
		bool extended = (reader->modes & REGEX_EXTENDED) != 0 && !reader->quoting;

		if (regex_take(reader, reader->quoting ? "\\E" : "\\Q"))
			reader->quoting = !reader->quoting;
		else if (extended && *reader->at == '#')
			skip_line(reader);
		else if (extended && at_blank(reader))
			reader->at += character_length(reader->at);
		else
			return;
	}
}

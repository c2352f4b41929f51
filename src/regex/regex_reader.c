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
			reader->at += strcspn(reader->at, "\n");
		else if (extended && !IS_HIGHBIT_SET(*reader->at) && space_length(reader->at) > 0)
			reader->at++;
		else
			return;
	}
}

/*
 * regex.c
 *		Translating the structure of a regular expression.
 *
 * The two syntaxes look alike and differ silently, so nothing is passed
 * through: every construct is either rewritten or refused.  Only whether a
 * pattern matches is wanted, so groups do not capture and lazy repeats become
 * greedy ones.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "miscadmin.h"
#include "regex/regex.h"
#include "utils/builtins.h"

#include "dialects/regex.h"

/* The server's limit on a count in braces */
#define MAX_REPEAT 255

/* The server compiles a repeat by copying; this bounds the copies of all atoms */
#define MAX_EXPANSION (2 * MAX_REGEX_CHARACTERS)

/* Not between the two characters of a CRLF */
#define OUTSIDE_CRLF "(?:(?<!\\r)|(?!\\n))"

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

static bool
take(FqRegexReader *reader, const char *text)
{
	if (strncmp(reader->at, text, strlen(text)) != 0)
		return false;
	reader->at += strlen(text);
	return true;
}

/* Pass what matches nothing: \Q, \E, and white space and comments under (?x) */
void
regex_skip_ignored(FqRegexReader *reader)
{
	for (;;)
	{
		bool extended = (reader->modes & REGEX_EXTENDED) != 0 && !reader->quoting;

		if (take(reader, reader->quoting ? "\\E" : "\\Q"))
			reader->quoting = !reader->quoting;
		else if (extended && *reader->at == '#')
			reader->at += strcspn(reader->at, "\n");
		else if (extended && !IS_HIGHBIT_SET(*reader->at) && space_length(reader->at) > 0)
			reader->at++;
		else
			return;
	}
}

static void
write_text_end(FqRegexReader *reader)
{
	appendStringInfo(&reader->out, "(?=(?:\\r\\n|[%s])?$)" OUTSIDE_CRLF, regex_line_ends());
}

/* Translate an escape that is no character or set; false if there is none here */
static bool
read_assertion(FqRegexReader *reader)
{
	switch (reader->at[1])
	{
		case 'b':
			appendStringInfoString(&reader->out, "\\y");
			break;
		case 'B':
			appendStringInfoString(&reader->out, "\\Y");
			break;
		case 'A':
		case 'G':
			appendStringInfoChar(&reader->out, '^');
			break;
		case 'z':
			appendStringInfoChar(&reader->out, '$');
			break;
		case 'Z':
			write_text_end(reader);
			break;
		case 'R':
			appendStringInfo(&reader->out, "\\r\\n|[%s]" OUTSIDE_CRLF, regex_line_ends());
			break;
		case 'X':
			regex_refuse(reader, "a grapheme cluster (\\X)");
		default:
			if (reader->at[1] == 'k' || (reader->at[1] >= '1' && reader->at[1] <= '9'))
				regex_refuse(reader, "a back-reference");
			return false;
	}
	reader->at += 2;
	return true;
}

/* Read the letters of (?smx-smx and return the modes after them */
static int
read_modes(FqRegexReader *reader, bool at_start)
{
	static const char letters[] = "smx";
	int modes = reader->modes;
	bool on = true;

	for (; *reader->at != ')' && *reader->at != ':'; reader->at++)
	{
		const char *letter = *reader->at != '\0' ? strchr(letters, *reader->at) : NULL;

		if (letter != NULL)
			modes = on ? modes | 1 << (letter - letters) : modes & ~(1 << (letter - letters));
		else if (*reader->at == '-')
			on = false;
		else if (*reader->at == 'i' && at_start && reader->at[strcspn(reader->at, ":)")] == ')')
		{
			resetStringInfo(&reader->out);
			appendStringInfoString(&reader->out, on ? "(?i)" : "(?c)");
		}
		else if (*reader->at == 'i')
			regex_refuse(reader, "flag i anywhere but at the start");
		else if (*reader->at == 'P' && reader->at[1] == '=')
			regex_refuse(reader, "a back-reference");
		else
			regex_fail(reader, "unknown flag or group after \"(?\"");
	}
	return modes;
}

static int64 read_alternatives(FqRegexReader *reader, int level);

/* Translate a group after its parenthesis, and return its size: 0 if it only sets modes */
static int64
read_group(FqRegexReader *reader, int level)
{
	const char *start = reader->at;
	int outer_modes = reader->modes;
	bool is_lookaround =
		take(reader, "?=") || take(reader, "?!") || take(reader, "?<=") || take(reader, "?<!");
	int64 size;

	if (is_lookaround)
		appendStringInfo(&reader->out, "(%.*s", (int) (reader->at - start), start);
	else if (take(reader, "?>"))
		regex_refuse(reader, "an atomic group");
	else if (take(reader, "?<") || take(reader, "?P<"))
	{
		for (start = reader->at; is_word_byte(*reader->at); reader->at++)
			continue;
		if (reader->at == start || !take(reader, ">"))
			regex_fail(reader, "invalid group name");
	}
	else if (take(reader, "?"))
	{
		reader->modes = read_modes(reader, reader->out.len == 0);
		if (*reader->at++ == ')')
			return 0;
	}

	if (!is_lookaround)
		appendStringInfoString(&reader->out, "(?:");
	size = read_alternatives(reader, level + 1);
	if (!take(reader, ")"))
		regex_fail(reader, "parentheses () not balanced");
	appendStringInfoChar(&reader->out, ')');
	reader->modes = outer_modes;
	return size + 1;
}

/* Translate an atom and return its size.  *bare is cleared if a repeat needs parentheses. */
static int64
read_atom(FqRegexReader *reader, int level, bool *bare)
{
	bool multiline = (reader->modes & REGEX_MULTILINE) != 0;

	*bare = true;
	switch (reader->quoting ? '\0' : *reader->at)
	{
		case '(':
			reader->at++;
			*bare = reader->at[0] != '?' || reader->at[1] == ':';
			return read_group(reader, level);
		case '[':
			regex_read_set(reader);
			return 1;
		case '.':
			if ((reader->modes & REGEX_DOT_ALL) != 0)
				appendStringInfoChar(&reader->out, '.');
			else
				appendStringInfo(&reader->out, "[^%s]", regex_line_ends());
			break;
		case '^':
			*bare = false;
			if (multiline)
				appendStringInfo(&reader->out, "(?:^|(?<=[%s])(?!$))", regex_line_ends());
			else
				appendStringInfoChar(&reader->out, '^');
			break;
		case '$':
			*bare = false;
			if (multiline)
				appendStringInfo(&reader->out, "(?=[%s]|$)" OUTSIDE_CRLF, regex_line_ends());
			else
				write_text_end(reader);
			break;
		case '*':
		case '+':
		case '?':
		case '{':
			regex_fail(reader, "quantifier operand invalid");
		case '\\':
			if (reader->at[1] == 'R')
			{
				appendStringInfoString(&reader->out, "(?:");
				read_assertion(reader);
				appendStringInfoChar(&reader->out, ')');
			}
			else if (read_assertion(reader))
				*bare = false;
			else if (!regex_read_class_escape(reader, false))
				regex_read_character(reader);
			return 1;
		default:
			regex_copy_character(reader);
			return 1;
	}
	reader->at++;
	return 1;
}

static int
read_count(FqRegexReader *reader)
{
	int count = 0;

	if (!is_digit(*reader->at))
		regex_fail(reader, "invalid repetition count");
	for (; is_digit(*reader->at); reader->at++)
		if ((count = count * 10 + (*reader->at - '0')) > MAX_REPEAT)
			regex_refuse(reader, "a repetition count above " CppAsString2(MAX_REPEAT));
	return count;
}

/* Copy a quantifier, and return how many copies it makes */
static int
read_quantifier(FqRegexReader *reader)
{
	const char *start = reader->at;
	int copies = 1;

	if (*reader->at++ == '{')
	{
		copies = read_count(reader);
		if (take(reader, ",") && *reader->at != '}')
			copies = read_count(reader);
		if (!take(reader, "}"))
			regex_fail(reader, "braces {} not balanced");
	}
	appendBinaryStringInfo(&reader->out, start, (int) (reader->at - start));
	if (take(reader, "+"))
		regex_refuse(reader, "a possessive quantifier");
	take(reader, "?");
	return Max(copies, 1);
}

static void
skip_comments(FqRegexReader *reader)
{
	for (regex_skip_ignored(reader); !reader->quoting && take(reader, "(?#");
		 regex_skip_ignored(reader))
	{
		reader->at += strcspn(reader->at, ")");
		if (!take(reader, ")"))
			regex_fail(reader, "parentheses () not balanced");
	}
}

/* Translate an atom with its quantifier, and return its size */
static int64
read_piece(FqRegexReader *reader, int level)
{
	int start = reader->out.len;
	bool bare;
	int64 size = read_atom(reader, level, &bare);

	skip_comments(reader);
	if (size == 0 || reader->quoting || *reader->at == '\0' || strchr("*+?{", *reader->at) == NULL)
		return size;

	if (!bare)
	{
		const char *atom = pstrdup(reader->out.data + start);

		reader->out.len = start;
		appendStringInfo(&reader->out, "(?:%s)", atom);
	}
	return size * read_quantifier(reader);
}

static int64
read_alternatives(FqRegexReader *reader, int level)
{
	int64 size = 0;

	check_stack_depth();
	if (level > MAX_LEVELS)
		fail_limit(reader->place, "levels", level, MAX_LEVELS);

	for (skip_comments(reader); *reader->at != '\0' && (reader->quoting || *reader->at != ')');
		 skip_comments(reader))
	{
		if (!reader->quoting && take(reader, "|"))
			appendStringInfoChar(&reader->out, '|');
		else
			size += read_piece(reader, level);
		if (size > MAX_EXPANSION)
			regex_fail(reader, "its repetitions make it too complex");
	}
	return size;
}

static FqRegexReader
start_reader(const char *text, FqPlace place)
{
	FqRegexReader reader = {.at = text, .place = place};
	int length = pg_mbstrlen(text);

	if (length > MAX_REGEX_CHARACTERS)
		fail_limit(place, "characters in a pattern", length, MAX_REGEX_CHARACTERS);
	initStringInfo(&reader.out);
	return reader;
}

char *
regex_translate(const char *pattern, FqPlace place)
{
	FqRegexReader reader = start_reader(pattern, place);

	read_alternatives(&reader, 0);
	if (*reader.at != '\0')
		regex_fail(&reader, "parentheses () not balanced");
	return reader.out.data;
}

static void *
compile(void *state, const void *pattern)
{
	(void) state;
	return RE_compile_and_cache(cstring_to_text(pattern), REG_ADVANCED | REG_NOSUB,
								DEFAULT_COLLATION_OID);
}

/* Raise an error now, and not on the first row, if a pattern cannot be run */
void
regex_check(const char *pattern, FqPlace place)
{
	blame(BAD_REGEX, place, compile, NULL, regex_translate(pattern, place));
}

/* A pattern for text in which one of these words starts a word */
char *
regex_for_words(const char *text, FqPlace place)
{
	FqRegexReader reader = start_reader(skip_space(text), place);

	if (*reader.at == '\0')
		fail(BAD_VALUE, place, NULL, "missing word to search for");

	appendStringInfoString(&reader.out, "(?:^|[^[:alnum:]])(?:");
	while (*reader.at != '\0')
	{
		if (space_length(reader.at) == 0)
			regex_copy_character(&reader);
		else if (*(reader.at = skip_space(reader.at)) != '\0')
			appendStringInfoChar(&reader.out, '|');
	}
	appendStringInfoChar(&reader.out, ')');
	return reader.out.data;
}

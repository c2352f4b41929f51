/*
 * regex_structure.c
 *		Translating the structure of a regular expression.
 *
 * The two syntaxes look alike and differ silently, so nothing is passed
 * through: every construct is either rewritten or refused.  Only whether a
 * pattern matches is wanted, so lazy repeats become greedy ones, and no group
 * captures but the one that pcre.c marks.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "regex/regex_reader.h"

/* The server's limit on a count in braces */
#define MAX_REPEAT 255

/* The server compiles a repeat by copying; this bounds the copies of all atoms */
#define MAX_EXPANSION (2 * MAX_REGEX_CHARACTERS)

/*
 * The server works \b, ^ and the like into the characters around them, and
 * doubles its work for each one in a row: \b thirty times is "too complex".
 * What is inside a lookahead is left for run time, so past this many in a row
 * they all go there.
 */
#define MAX_ASSERTION_RUN 4

/* A dot that takes a CRLF whole costs the server so much that it cannot compile 8,000 of them */
#define MAX_SIZE_FOR_CRLF MAX_REGEX_CHARACTERS

#define LONE_LF "(?<!\\r)\\n"
#define OUTSIDE_CRLF "(?!(?<=\\r)\\n)"

/* What is known of a part of a pattern */
typedef struct Fragment
{
	int64 size; /* in atoms, with their copies; 0 if it only sets modes */
	int64 run;	/* at most this many of its assertions can meet at one place */
	bool takes_characters;
	bool may_be_empty;
} Fragment;

static const Fragment one_character = {.size = 1, .takes_characters = true};

static bool
is_quantifier(char c)
{
	return c != '\0' && strchr("*+?{", c) != NULL;
}

static const char *
text_end(const FqRegexReader *reader)
{
	return psprintf("(?=(?:\\r\\n|" LONE_LF "|[%s])?$)", reader->line_ends);
}

/* ICU's search for a first ^ passes over the middle of a CRLF, but a later ^ holds there */
static const char *
line_start(const FqRegexReader *reader)
{
	return psprintf("(?:^|(?<=[\\n%s])%s)", reader->line_ends,
					reader->after_character ? "(?!$)" : "(?=[^\\n]|" LONE_LF ")");
}

/* Pass ^, $ or an escape that takes no character, and return its translation; or return NULL */
static const char *
read_assertion(FqRegexReader *reader)
{
	bool multiline = (reader->modes & REGEX_MULTILINE) != 0;

	if (regex_take(reader, "^"))
		return multiline ? line_start(reader) : "^";
	if (regex_take(reader, "$"))
		return multiline ? psprintf("(?=" LONE_LF "|[%s]|$)", reader->line_ends) : text_end(reader);
	if (regex_take(reader, "\\b"))
		return "\\y";
	if (regex_take(reader, "\\B"))
		return "\\Y";
	if (regex_take(reader, "\\A") || regex_take(reader, "\\G"))
		return "^";
	if (regex_take(reader, "\\z"))
		return "$";
	return regex_take(reader, "\\Z") ? text_end(reader) : NULL;
}

/* Translate an escape that takes characters */
static void
read_escaped_atom(FqRegexReader *reader)
{
	if (reader->at[1] == 'X')
		regex_refuse(reader, "a grapheme cluster (\\X)");
	if (reader->at[1] == 'k' || (reader->at[1] >= '1' && reader->at[1] <= '9'))
		regex_refuse(reader, "a back-reference");

	if (regex_take(reader, "\\R"))
		appendStringInfo(&reader->out, "(?:\\r\\n|[\\n%s]" OUTSIDE_CRLF ")", reader->line_ends);
	else if (!regex_read_class_escape(reader))
		regex_read_character(reader);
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
			reader->ignores_case = on;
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

static Fragment read_alternatives(FqRegexReader *reader, int level);

/* Translate the inside of a group, and pass its closing parenthesis */
static Fragment
read_enclosed(FqRegexReader *reader, int level, int outer_modes)
{
	Fragment inside = read_alternatives(reader, level + 1);

	if (!regex_take(reader, ")"))
		regex_fail(reader, "parentheses () not balanced");
	reader->modes = outer_modes;
	inside.size++;
	return inside;
}

/* Translate a group after its parenthesis */
static Fragment
read_group(FqRegexReader *reader, int level)
{
	const char *start = reader->at;
	int outer_modes = reader->modes;
	Fragment inside;

	if (regex_take(reader, "?=") || regex_take(reader, "?!") || regex_take(reader, "?<=") ||
		regex_take(reader, "?<!"))
	{
		appendStringInfo(&reader->out, "%s(%.*s", reader->hides_assertions ? "(?=" : "",
						 (int) (reader->at - start), start);
		inside = read_enclosed(reader, level, outer_modes);
		appendStringInfoString(&reader->out, reader->hides_assertions ? "))" : ")");
		return (Fragment){.size = inside.size, .run = 1, .may_be_empty = true};
	}

	if (reader->has_references && regex_take(reader, CAPTURE))
	{
		appendStringInfoChar(&reader->out, '(');
		inside = read_enclosed(reader, level, outer_modes);
		appendStringInfoChar(&reader->out, ')');
		reader->captured_size = inside.size;
		return inside;
	}

	if (regex_take(reader, "?>"))
		regex_refuse(reader, "an atomic group");
	else if (regex_take(reader, "?<") || regex_take(reader, "?P<"))
	{
		for (start = reader->at; is_word_byte(*reader->at); reader->at++)
			continue;
		if (reader->at == start || !regex_take(reader, ">"))
			regex_fail(reader, "invalid group name");
	}
	else if (regex_take(reader, "?"))
	{
		reader->modes = read_modes(reader, reader->out.len == 0);
		if (*reader->at++ == ')')
			return (Fragment){.may_be_empty = true};
	}

	appendStringInfoString(&reader->out, "(?:");
	inside = read_enclosed(reader, level, outer_modes);
	appendStringInfoChar(&reader->out, ')');
	return inside;
}

static Fragment
read_atom(FqRegexReader *reader, int level)
{
	const char *assertion = reader->quoting ? NULL : read_assertion(reader);

	if (assertion != NULL)
	{
		appendStringInfo(&reader->out, reader->hides_assertions ? "(?=%s)" : "%s", assertion);
		return (Fragment){.size = 1, .run = 1, .may_be_empty = true};
	}

	/* A digit that follows must not pass for a part of it */
	if (reader->has_references && regex_take(reader, "\\1"))
	{
		appendStringInfoString(&reader->out, is_quantifier(*reader->at) ? "\\1" : "\\1{1}");
		return (Fragment){
			.size = reader->captured_size, .takes_characters = true, .may_be_empty = true};
	}

	switch (reader->quoting ? '\0' : *reader->at)
	{
		case '(':
			reader->at++;
			return read_group(reader, level);
		case '[':
			regex_read_set(reader);
			break;
		case '.':
			reader->at++;
			if ((reader->modes & REGEX_DOT_ALL) != 0 && reader->size > MAX_SIZE_FOR_CRLF)
				appendStringInfoChar(&reader->out, '.');
			else if ((reader->modes & REGEX_DOT_ALL) != 0)
				appendStringInfoString(&reader->out, "(?:[^\\r]|\\r\\n?" OUTSIDE_CRLF ")");
			else
				appendStringInfo(&reader->out, "[^\\n%s]", reader->line_ends);
			break;
		case '*':
		case '+':
		case '?':
		case '{':
			regex_fail(reader, "quantifier operand invalid");
		case '\\':
			read_escaped_atom(reader);
			break;
		default:
			regex_copy_character(reader);
	}
	reader->after_character = true;
	return one_character;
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
read_quantifier(FqRegexReader *reader, bool *is_optional)
{
	const char *start = reader->at;
	int fewest = *reader->at == '+';
	int copies = 1;

	if (*reader->at++ == '{')
	{
		copies = fewest = read_count(reader);
		if (regex_take(reader, ",") && *reader->at != '}')
			copies = read_count(reader);
		if (!regex_take(reader, "}"))
			regex_fail(reader, "braces {} not balanced");
		if (copies < fewest)
			regex_fail(reader, "invalid repetition count(s)");
	}
	appendBinaryStringInfo(&reader->out, start, (int) (reader->at - start));
	if (regex_take(reader, "+"))
		regex_refuse(reader, "a possessive quantifier");
	regex_take(reader, "?");
	*is_optional = fewest == 0;
	return Max(copies, 1);
}

static void
skip_comments(FqRegexReader *reader)
{
	do
		regex_skip_ignored(reader);
	while (regex_take_comment(reader));
}

static void
cut_output(FqRegexReader *reader, int length)
{
	reader->out.data[reader->out.len = length] = '\0';
}

/* Translate an atom with its quantifier */
static Fragment
read_piece(FqRegexReader *reader, int level)
{
	int start = reader->out.len;
	Fragment piece = read_atom(reader, level);
	int end = reader->out.len;
	bool is_optional;
	int copies;

	skip_comments(reader);
	if (piece.size == 0 || reader->quoting || !is_quantifier(*reader->at))
		return piece;

	copies = read_quantifier(reader, &is_optional);
	piece.size *= copies;

	/* \b+ says no more than \b, and \b* says nothing */
	if (!piece.takes_characters)
		cut_output(reader, is_optional ? start : end);
	else
		piece.run *= piece.may_be_empty ? Max(copies, 2) : 2;
	piece.may_be_empty |= is_optional;
	return piece;
}

/* Does the output from "start" on repeat that from "previous" up to there? */
static bool
repeats_output(const FqRegexReader *reader, int previous, int start)
{
	return reader->out.len - start == start - previous &&
		   memcmp(reader->out.data + previous, reader->out.data + start, start - previous) == 0;
}

static void
check_size(const FqRegexReader *reader, int64 size)
{
	if (size > MAX_EXPANSION)
		regex_fail(reader, "its repetitions make it too complex");
}

/* Translate the pieces up to a bar or the end of a group */
static Fragment
read_branch(FqRegexReader *reader, int level)
{
	Fragment branch = {.may_be_empty = true};
	int previous = reader->out.len;
	int64 run = 0;

	for (skip_comments(reader);
		 *reader->at != '\0' && (reader->quoting || strchr("|)", *reader->at) == NULL);
		 skip_comments(reader))
	{
		int start = reader->out.len;
		Fragment piece = read_piece(reader, level);

		CHECK_FOR_INTERRUPTS();
		check_size(reader, branch.size += piece.size);

		/* $$ says no more than $ */
		if (!piece.takes_characters && repeats_output(reader, previous, start))
		{
			cut_output(reader, start);
			continue;
		}
		previous = start;
		branch.run = Min(Max(branch.run, run + piece.run), MAX_EXPANSION);
		run = piece.may_be_empty ? run + piece.run : piece.run;
		branch.takes_characters |= piece.takes_characters;
		branch.may_be_empty &= piece.may_be_empty;
	}
	return branch;
}

static Fragment
read_alternatives(FqRegexReader *reader, int level)
{
	Fragment all = {0};

	check_stack_depth();
	if (level > MAX_LEVELS)
		fail_limit(reader->place, "levels", level, MAX_LEVELS);

	for (;;)
	{
		Fragment branch = read_branch(reader, level);

		check_size(reader, all.size += branch.size);
		all.run = branch.may_be_empty ? all.run + branch.run : Max(all.run, branch.run);
		all.takes_characters |= branch.takes_characters;
		all.may_be_empty |= branch.may_be_empty;
		if (!regex_take(reader, "|"))
			break;
		appendStringInfoChar(&reader->out, '|');
	}
	reader->longest_run = Max(reader->longest_run, all.run);
	return all;
}

static void
check_length(const char *text, FqPlace place)
{
	int length = pg_mbstrlen(text);

	if (length > MAX_REGEX_CHARACTERS)
		fail_limit(place, "characters in a pattern", length, MAX_REGEX_CHARACTERS);
}

static FqRegexReader
start_reader(const char *text, FqPlace place)
{
	FqRegexReader reader = {.at = text, .place = place};

	initStringInfo(&reader.out);
	return reader;
}

/* "first" has what an earlier translation measured, or zeros */
static FqRegexReader
translate(const char *pattern, FqRegexSyntax syntax, bool ignores_case, const FqRegexReader *first,
		  FqPlace place)
{
	FqRegexReader reader = start_reader(pattern, place);
	Fragment whole;

	reader.ignores_case = ignores_case;
	reader.hides_assertions = first->longest_run > MAX_ASSERTION_RUN;
	reader.size = first->size;
	reader.has_references = syntax == REGEX_PCRE;
	reader.line_ends = regex_line_ends();
	whole = read_alternatives(&reader, 0);
	reader.size = whole.size;

	/* At the end of the text, the server finds no empty match that has a back-reference */
	if (whole.may_be_empty && reader.captured_size > 0)
		regex_refuse(&reader, "a back-reference where a match can be empty");
	if (*reader.at != '\0')
		regex_fail(&reader, "parentheses () not balanced");
	return reader;
}

/* The pattern for the operator ~, or for ~* if it ignores case.  Nothing else stays allocated. */
char *
regex_in_server_syntax(const char *pattern, FqRegexSyntax syntax, bool ignores_case, FqPlace place)
{
	MemoryContext scratch = AllocSetContextCreate(CurrentMemoryContext, "filterql regex translator",
												  ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	FqRegexReader reader;
	char *result;

	check_length(pattern, place);
	if (syntax == REGEX_ECMASCRIPT)
		pattern = regex_from_ecmascript(pattern, place);
	else if (syntax == REGEX_PCRE)
		pattern = regex_from_pcre(pattern, place);
	reader = translate(pattern, syntax, ignores_case, &(FqRegexReader){0}, place);
	if (reader.longest_run > MAX_ASSERTION_RUN || reader.size > MAX_SIZE_FOR_CRLF)
		reader = translate(pattern, syntax, ignores_case, &reader, place);
	MemoryContextSwitchTo(caller);
	result = pstrdup(reader.out.data);
	MemoryContextDelete(scratch);
	return result;
}

/* A pattern for text in which one of these words starts a word */
char *
regex_for_words(const char *text, FqPlace place)
{
	FqRegexReader reader = start_reader(skip_space(text), place);

	check_length(reader.at, place);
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

/*
 * pcre.c
 *		Rewriting a regular expression from PCRE's syntax to ICU's, for MongoDB.
 *
 * In PCRE only \n ends a line, and \d, \w, \s and \b are ASCII.  The modes are
 * worked into what they govern.  The server ignores case in a whole pattern or
 * not at all, so (?i:a)b becomes [aA]b.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "regex/to_icu.h"

#define AT_END "(?=\\n?\\z)"

/* Each is another place at which the server tries every split of the text */
#define MAX_REFERENCES 4

typedef struct Rewriter
{
	FqPcreReader reader;
	bool ignores_case; /* whatever the pattern says */
	bool has_token;

	/* Groups, by their numbers */
	int groups;
	int referable;	/* a bit for each that \1 to \9 may stand for here */
	int referenced; /* or 0; it is known from the first pass */
	int references;
	int assertions;
	bool is_renumbered; /* by (?| or (?n) */

	/* The characters that follow a first ^, for as long as nothing else does */
	StringInfoData prefix;
	bool is_in_prefix;
} Rewriter;

static void read_alternatives(Rewriter *rewriter, int level);

/* Pass what matches nothing, as an \E without a \Q does */
static void
skip_ignored(FqRegexReader *text)
{
	do
		regex_skip_ignored(text);
	while (!text->quoting && (regex_take(text, "\\E") || regex_take_comment(text)));
}

static size_t
quantifier_length(const FqRegexReader *text)
{
	if (text->quoting || *text->at == '\0')
		return 0;
	return *text->at == '{' ? braced_count_length(text->at) : strchr("*+?", *text->at) != NULL;
}

/* Pass what takes no character, and return it in ICU's syntax; or return NULL */
static const char *
read_assertion(FqPcreReader *reader)
{
	FqRegexReader *text = &reader->text;
	bool multiline = (text->modes & REGEX_MULTILINE) != 0;

	if (regex_take(text, "^"))
		return multiline ? "(?=\\A|(?<=\\n)(?!\\z))" : "\\A";
	if (regex_take(text, "$"))
		return multiline ? "(?=\\n|\\z)" : AT_END;
	if (regex_take(text, "\\b"))
		return reader->is_unicode ? "\\b" : "(?=" AT_BOUNDARY ")";
	if (regex_take(text, "\\B"))
		return reader->is_unicode ? "\\B" : "(?!" AT_BOUNDARY ")";
	if (regex_take(text, "\\A") || regex_take(text, "\\G"))
		return "\\A";
	if (regex_take(text, "\\z"))
		return "\\z";
	if (regex_take(text, "\\Z"))
		return AT_END;

	/* It moves the start of the match, which is not asked for */
	return regex_take(text, "\\K") ? "" : NULL;
}

/* Read the letters of (?imsx-imsx.  The others are about greed and captures. */
static void
read_modes(FqRegexReader *text)
{
	static const char letters[] = "smxi";
	bool on = true;

	if (regex_take(text, "^"))
		text->modes = 0;
	for (; *text->at != ')' && *text->at != ':'; text->at++)
	{
		const char *letter = *text->at != '\0' ? strchr(letters, *text->at) : NULL;

		if (strncmp(text->at, "xx", 2) == 0)
			regex_refuse(text, "flag xx");
		else if (letter != NULL)
			text->modes = on ? text->modes | 1 << (letter - letters)
							 : text->modes & ~(1 << (letter - letters));
		else if (*text->at == '-' && on)
			on = false;
		else if (*text->at == '\0' || strchr("nJU", *text->at) == NULL)
			regex_fail(text, "unknown flag or group after \"(?\"");
	}
}

static void
refuse_group(FqRegexReader *text)
{
	const char *at = text->at;

	if (*at == '*')
		regex_refuse(text, "a verb in (* )");
	if (*at++ != '?')
		return;
	if (*at == '>' || *at == '(')
		regex_refuse(text, *at == '>' ? "an atomic group" : "a conditional group");
	if (strncmp(at, "P=", 2) == 0)
		regex_refuse(text, "such a back-reference");
	if (*at == 'R' || *at == '&' || strncmp(at, "P>", 2) == 0 ||
		is_digit(at[*at == '+' || *at == '-']))
		regex_refuse(text, "recursion");
}

/* Rewrite a group after its parenthesis; false if it only sets modes */
static bool
read_group(Rewriter *rewriter, int level)
{
	FqRegexReader *text = &rewriter->reader.text;
	const char *start = text->at;
	int outer_modes = text->modes;
	bool captures = *text->at != '?';
	const char *mark = "?:";
	int assertions = rewriter->assertions;
	int number;

	refuse_group(text);
	if (regex_take(text, "?=") || regex_take(text, "?!") || regex_take(text, "?<=") ||
		regex_take(text, "?<!"))
	{
		mark = pnstrdup(start, text->at - start);
		rewriter->assertions++;
	}
	else if (regex_take(text, "?<") || regex_take(text, "?P<") || regex_take(text, "?'"))
	{
		for (start = text->at; is_word_byte(*text->at); text->at++)
			continue;
		if (text->at == start || is_digit(*start) ||
			!regex_take(text, start[-1] == '<' ? ">" : "'"))
			regex_fail(text, "invalid group name");
		captures = true;
	}
	else if (regex_take(text, "?|"))
		rewriter->is_renumbered = true;
	else if (regex_take(text, "?"))
	{
		read_modes(text);
		rewriter->is_renumbered =
			rewriter->is_renumbered || memchr(start, 'n', text->at - start) != NULL;
		if (*text->at++ == ')')
			return false;
	}

	rewriter->has_token = true;
	rewriter->is_in_prefix = false;
	number = captures ? ++rewriter->groups : -1;
	appendStringInfo(&text->out, "(%s", number == rewriter->referenced ? CAPTURE : mark);
	read_alternatives(rewriter, level + 1);
	if (!regex_take(text, ")"))
		regex_fail(text, "parentheses () not balanced");
	appendStringInfoChar(&text->out, ')');
	text->modes = outer_modes;

	skip_ignored(text);
	if (captures && number <= 9 && level == 0 && quantifier_length(text) == 0 &&
		rewriter->assertions == assertions && !rewriter->is_renumbered)
		rewriter->referable |= 1 << number;
	return true;
}

/*
 * Rewrite \1 or the like, if that comes next.  The server does not try every way
 * to fill a group that is inside another or has an assertion, and can take
 * exponential time on one that is repeated.
 */
static bool
read_reference(Rewriter *rewriter, int level)
{
	FqRegexReader *text = &rewriter->reader.text;
	int number = *text->at == '\\' && is_digit(text->at[1]) ? text->at[1] - '0' : 0;

	if (number == 0)
		return false;
	if (level > 0 || is_digit(text->at[2]) || (rewriter->referable & 1 << number) == 0 ||
		(rewriter->referenced != 0 && rewriter->referenced != number) ||
		++rewriter->references > MAX_REFERENCES || rewriter->reader.spells_cases)
		regex_refuse(text, "such a back-reference");
	pcre_is_caseless(&rewriter->reader);
	rewriter->referenced = number;
	appendStringInfoString(&text->out, "\\1");
	text->at += 2;
	return true;
}

/* Where case is ignored, the keys of an index are sure to fold only ASCII as the engine does */
static void
extend_prefix(Rewriter *rewriter, FqPcreCharacter character)
{
	FqRegexReader *text = &rewriter->reader.text;
	bool is_caseless = rewriter->ignores_case || (text->modes & PCRE_CASELESS) != 0;
	bool is_ascii = character.code > 0 && character.code < 0x80;

	skip_ignored(text);
	if (quantifier_length(text) > 0 || (!is_ascii && (is_caseless || character.code >= 0)) ||
		(is_caseless && (character.code | 0x20) == 'i' &&
		 !text_equal(text_lower(text_string("I"), NULL), text_string("i"))))
		rewriter->is_in_prefix = false;
	else if (is_ascii)
		appendStringInfoChar(&rewriter->prefix, (char) character.code);
	else
		appendBinaryStringInfo(&rewriter->prefix, character.bytes.data, character.bytes.length);
}

/* Rewrite what takes one character out of several, if that comes next */
static bool
read_choice(FqPcreReader *reader)
{
	FqRegexReader *text = &reader->text;

	if (*text->at == '[')
		pcre_read_set(reader);
	else if (regex_take(text, "."))
		appendStringInfoString(&text->out,
							   (text->modes & REGEX_DOT_ALL) != 0 ? ANY_CHARACTER : "[^\\n]");
	else if (strncmp(text->at, "\\N", 2) == 0 &&
			 (text->at[2] != '{' || braced_count_length(text->at + 2) > 0) &&
			 regex_take(text, "\\N"))
		appendStringInfoString(&text->out, "[^\\n]");
	else if (regex_take(text, "\\R"))
		appendStringInfoString(&text->out, "\\R");
	else
		return pcre_read_class(reader);
	return true;
}

/* Rewrite an atom; false if nothing can repeat it */
static bool
read_atom(Rewriter *rewriter, int level)
{
	FqPcreReader *reader = &rewriter->reader;
	FqRegexReader *text = &reader->text;
	bool is_first = !rewriter->has_token;
	const char *assertion;
	FqPcreCharacter character;

	if (!text->quoting && regex_take(text, "("))
		return read_group(rewriter, level);
	rewriter->has_token = true;
	assertion = text->quoting ? NULL : read_assertion(reader);
	if (assertion != NULL)
	{
		appendStringInfoString(&text->out, assertion);
		rewriter->assertions++;
		rewriter->is_in_prefix = is_first && strcmp(assertion, "\\A") == 0;
		return false;
	}
	if (!text->quoting && (read_choice(reader) || read_reference(rewriter, level)))
	{
		rewriter->is_in_prefix = false;
		return true;
	}

	character = pcre_read_character(reader);
	pcre_write_character(reader, character);
	if (rewriter->is_in_prefix)
		extend_prefix(rewriter, character);
	return true;
}

static void
read_quantifier(FqRegexReader *text)
{
	size_t length = quantifier_length(text);

	appendBinaryStringInfo(&text->out, text->at, (int) length);
	text->at += length;
	skip_ignored(text);
	if (!text->quoting && !regex_take(text, "?") && *text->at == '+')
		regex_refuse(text, "a possessive quantifier");
}

/* Rewrite up to the end of a group */
static void
read_alternatives(Rewriter *rewriter, int level)
{
	FqRegexReader *text = &rewriter->reader.text;
	bool can_repeat = false;

	check_stack_depth();
	if (level > MAX_LEVELS)
		fail_limit(text->place, "levels", level, MAX_LEVELS);
	for (skip_ignored(text); *text->at != '\0' && (text->quoting || *text->at != ')');
		 skip_ignored(text))
	{
		CHECK_FOR_INTERRUPTS();
		if (quantifier_length(text) > 0)
		{
			if (!can_repeat)
				regex_fail(text, "quantifier operand invalid");
			read_quantifier(text);
			can_repeat = false;
		}
		else if (!text->quoting && regex_take(text, "|"))
		{
			appendStringInfoChar(&text->out, '|');
			rewriter->has_token = true;
			can_repeat = rewriter->is_in_prefix = false;
			if (level == 0)
			{
				resetStringInfo(&rewriter->prefix);
				rewriter->referable = 0;
			}
		}
		else
			can_repeat = read_atom(rewriter, level);
	}
}

/* (*UCP) and (*UTF) come first, but for the modes that $options puts before them */
static void
read_start(FqPcreReader *reader)
{
	FqRegexReader *text = &reader->text;
	size_t length = strncmp(text->at, "(?", 2) == 0 ? 2 + strspn(text->at + 2, "imsx") : 0;

	if (length > 0 && strncmp(text->at + length, ")(*", 3) == 0)
	{
		text->at += 2;
		read_modes(text);
		text->at++;
	}
	for (;;)
	{
		if (regex_take(text, "(*UCP)"))
			reader->is_unicode = true;
		else if (!regex_take(text, "(*UTF)") && !regex_take(text, "(*UTF8)") &&
				 !regex_take(text, "(*LF)"))
			return;
	}
}

static void
rewrite(Rewriter *rewriter, const char *pattern, FqPlace place)
{
	FqRegexReader *text = &rewriter->reader.text;

	*text = (FqRegexReader){.at = pattern, .place = place, .only_lf_ends_comments = true};
	initStringInfo(&text->out);
	initStringInfo(&rewriter->prefix);
	read_start(&rewriter->reader);
	read_alternatives(rewriter, 0);
	if (*text->at != '\0')
		regex_fail(text, "parentheses () not balanced");
}

char *
regex_from_pcre(const char *pattern, FqPlace place)
{
	Rewriter rewriter = {0};
	bool is_mixed;

	rewrite(&rewriter, pattern, place);
	is_mixed = rewriter.reader.has_caseless && rewriter.reader.has_exact;
	if (is_mixed || rewriter.referenced != 0)
	{
		rewriter = (Rewriter){.reader.spells_cases = is_mixed, .referenced = rewriter.referenced};
		rewrite(&rewriter, pattern, place);
	}
	return psprintf("%s%s", rewriter.reader.has_caseless && !is_mixed ? "(?i)" : "",
					rewriter.reader.text.out.data);
}

/*
 * What all that a checked pattern matches starts with, perhaps in another case;
 * or NULL.  *is_all: whatever starts with just that is a match.
 */
char *
regex_pcre_prefix(const char *pattern, bool ignores_case, bool *is_all)
{
	MemoryContext caller = scratch_begin();
	Rewriter rewriter = {.ignores_case = ignores_case};
	char *prefix;

	rewrite(&rewriter, pattern, NOWHERE);
	prefix = rewriter.prefix.len > 0 ? MemoryContextStrdup(caller, rewriter.prefix.data) : NULL;
	*is_all =
		prefix != NULL && rewriter.is_in_prefix && !ignores_case && !rewriter.reader.has_caseless;
	scratch_end(caller, NULL);
	return prefix;
}

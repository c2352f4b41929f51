/*
 * ecmascript.c
 *		Rewriting a regular expression from ECMAScript's syntax to ICU's, for OData.
 *
 * The two have the same structure.  But in ECMAScript \d, \w and \b are ASCII, $
 * holds only at the very end, and sets do not nest.  An escaped letter without a
 * meaning is refused, as under the flag u: whoever writes \A does not mean an A.
 */
#include "postgres.h"

#include "regex/to_icu.h"

/* Ranges of code points, as pairs that end with 0, 0 */
static const pg_wchar line_ends[] = {0x0A, 0x0A, 0x0D, 0x0D, 0x2028, 0x2029, 0, 0};
static const pg_wchar white[] = {0x09,	 0x0D,	 0x20,	 0x20,	 0xA0,	 0xA0,	 0x1680, 0x1680,
								 0x2000, 0x200A, 0x2028, 0x2029, 0x202F, 0x202F, 0x205F, 0x205F,
								 0x3000, 0x3000, 0xFEFF, 0xFEFF, 0,		 0};

static void
write_set(StringInfo out, const pg_wchar *table, bool negated)
{
	appendStringInfoString(out, negated ? "[^" : "[");
	to_icu_members(out, table, false);
	appendStringInfoChar(out, ']');
}

static void
copy(FqRegexReader *reader, size_t length)
{
	appendBinaryStringInfo(&reader->out, reader->at, (int) length);
	reader->at += length;
}

/* Copy a character so that it means only itself, in a set or outside one */
static void
copy_literally(FqRegexReader *reader)
{
	if (!IS_HIGHBIT_SET(*reader->at) && !is_word_byte(*reader->at))
		appendStringInfoChar(&reader->out, '\\');
	copy(reader, character_length(reader->at));
}

static bool
is_class_escape(const char *at)
{
	return at[0] == '\\' && at[1] != '\0' && strchr("dDwWsSpP", at[1]) != NULL;
}

/* \s or \S in an encoding such as WIN1252, to which only ICU's own classes are converted */
static void
write_converted_white(StringInfo out, bool negated, bool in_set)
{
	if (!in_set)
		appendStringInfo(out, "[%s\\t-\\r\\p{Zs}]", negated ? "^" : "");
	else if (!negated)
		appendStringInfoString(out, "\\t-\\r\\p{Zs}");
	else
	{
		/* Only to ICU is U+0085 white space */
		appendStringInfoString(out, "\\S");
		text_append_unicode(out, 0x85);
	}
}

/* \d, \w, \s or \p{L}, or the opposite */
static void
read_class_escape(FqRegexReader *reader, bool in_set)
{
	char letter = (char) pg_ascii_tolower((unsigned char) reader->at[1]);
	size_t length = strcspn(reader->at, "}");

	if (letter == 'p')
	{
		if (reader->at[2] != '{' || reader->at[length] != '}')
			regex_fail(reader, "\\p needs a name in braces");
		copy(reader, length + 1);
		return;
	}
	/* read_set() adds the rest of this one */
	if (in_set && reader->at[1] == 'W')
		appendStringInfoString(&reader->out, "\\x{20}");
	else if (letter == 's' && codes_last_code_point() == 0x7F)
		write_converted_white(&reader->out, letter != reader->at[1], in_set);
	else
		(in_set ? to_icu_members : write_set)(&reader->out,
											  letter == 'd'	  ? ascii_digits
											  : letter == 'w' ? ascii_word
															  : white,
											  letter != reader->at[1]);
	reader->at += 2;
}

/* \x41, \u0041 or \u{41} */
static void
read_hexadecimal(FqRegexReader *reader)
{
	bool is_braced = strncmp(reader->at, "\\u{", 3) == 0;
	size_t count = strspn(reader->at + 2 + is_braced, "0123456789ABCDEFabcdef");
	size_t needed = reader->at[1] == 'u' ? 4 : 2;

	if (is_braced ? reader->at[3 + count] != '}' : count < needed)
		regex_fail(reader, "too few digits in an escape");
	if (is_braced && regex_take(reader, "\\u"))
		appendStringInfoString(&reader->out, "\\x");
	copy(reader, is_braced ? count + 2 : needed + 2);
}

/* One character, escaped or not */
static void
read_character(FqRegexReader *reader)
{
	char letter = reader->at[1];

	if (*reader->at != '\\')
		copy_literally(reader);
	else if (letter == '\0')
		regex_fail(reader, "pattern ends in a backslash");
	else if (letter == 'x' || letter == 'u')
		read_hexadecimal(reader);
	else if (letter == 'c' && is_letter(reader->at[2]))
		copy(reader, 3);
	else if (strchr("fnrt", letter) != NULL)
		copy(reader, 2);
	else if (letter == 'v' || letter == 'b' || (letter == '0' && !is_digit(reader->at[2])))
	{
		appendStringInfo(&reader->out, "\\x{%X}", letter == 'v' ? '\v' : letter == 'b' ? '\b' : 0);
		reader->at += 2;
	}
	else if (letter == 'k' || is_digit(letter))
		regex_refuse(reader, letter == '0' ? "an octal escape" : "a back-reference");
	else if (is_letter(letter))
		regex_fail(reader, psprintf("\\%c has no meaning in ECMAScript", letter));
	else
	{
		reader->at++;
		copy_literally(reader);
	}
}

/* Beside a class, as in [\w-.], a hyphen is itself */
static void
read_members(FqRegexReader *reader)
{
	while (*reader->at != ']')
	{
		bool is_class = is_class_escape(reader->at);

		if (*reader->at == '\0')
			regex_fail(reader, "brackets [] not balanced");
		if (is_class)
			read_class_escape(reader, true);
		else
			read_character(reader);
		if (reader->at[0] != '-' || reader->at[1] == ']' || reader->at[1] == '\0')
			continue;

		reader->at++;
		appendStringInfoString(&reader->out, is_class || is_class_escape(reader->at) ? "\\-" : "-");
		if (is_class_escape(reader->at))
			read_class_escape(reader, true);
		else
			read_character(reader);
	}
}

static bool
has_non_word(const char *set)
{
	for (const char *at = set; *at != '\0' && *at != ']'; at++)
		if (*at == '\\' && at[1] != '\0' && *++at == 'W')
			return true;
	return false;
}

/* As ranges, \W has the Kelvin sign and the like, which would match "k" where case is ignored */
static void
read_set(FqRegexReader *reader)
{
	bool is_negated = reader->at[1] == '^';
	bool is_split = has_non_word(reader->at);

	if (regex_take(reader, "[]"))
		appendStringInfoString(&reader->out, "(?:x(?<!x))");
	else if (regex_take(reader, "[^]"))
		appendStringInfoString(&reader->out, ANY_CHARACTER);
	else
	{
		if (is_split)
			appendStringInfoString(&reader->out,
								   is_negated ? "(?:(?=" WORD ")" : "(?:" NON_WORD "|");
		copy(reader, is_negated ? 2 : 1);
		read_members(reader);
		copy(reader, 1);
		if (is_split)
			appendStringInfoChar(&reader->out, ')');
	}
}

static void
read_token(FqRegexReader *reader)
{
	if (regex_take(reader, "\\b"))
		appendStringInfoString(&reader->out, "(?=" AT_BOUNDARY ")");
	else if (regex_take(reader, "\\B"))
		appendStringInfoString(&reader->out, "(?!" AT_BOUNDARY ")");
	else if (regex_take(reader, "$"))
		appendStringInfoString(&reader->out, "\\z");
	else if (regex_take(reader, "."))
		write_set(&reader->out, line_ends, true);
	else if (is_class_escape(reader->at))
		read_class_escape(reader, false);
	else if (*reader->at == '[')
		read_set(reader);
	else if (*reader->at == '{' && braced_count_length(reader->at) > 0)
		copy(reader, braced_count_length(reader->at));
	else if (strncmp(reader->at, "(?", 2) == 0)
	{
		if (reader->at[2] == '\0' || strchr(":=!<", reader->at[2]) == NULL)
			regex_fail(reader, "unknown group after \"(?\"");
		copy(reader, 3);

		/* The rest of a lookbehind's mark, or a group's name */
		if (reader->at[-1] == '<')
			copy(reader, Min(strcspn(reader->at, "=!>") + 1, strlen(reader->at)));
	}
	else if (strchr("^|()*+?", *reader->at) != NULL)
		copy(reader, 1);
	else
		read_character(reader);
}

char *
regex_from_ecmascript(const char *pattern, FqPlace place)
{
	FqRegexReader reader = {.at = pattern, .place = place};

	initStringInfo(&reader.out);
	while (*reader.at != '\0')
		read_token(&reader);
	return reader.out.data;
}

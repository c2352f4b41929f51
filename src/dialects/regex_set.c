/*
 * regex_set.c
 *		Translating the characters and character sets of a regular expression.
 */
#include "postgres.h"

#include "base/text.h"
#include "dialects/regex.h"
#include "dialects/regex_punctuation.h"

/* Ranges of code points, as pairs that end with 0, 0 */
static const pg_wchar vertical[] = {0x0A, 0x0D, 0x85, 0x85, 0x2028, 0x2029, 0, 0};
static const pg_wchar horizontal[] = {0x09,	  0x09,	  0x20,	  0x20,	  0xA0,	  0xA0,
									  0x1680, 0x1680, 0x2000, 0x200A, 0x202F, 0x202F,
									  0x205F, 0x205F, 0x3000, 0x3000, 0,	  0};
static const pg_wchar white[] = {0x09,	 0x0D,	 0x20,	 0x20,	 0x85,	 0x85,	 0xA0,	 0xA0,
								 0x1680, 0x1680, 0x2000, 0x200A, 0x2028, 0x2029, 0x202F, 0x202F,
								 0x205F, 0x205F, 0x3000, 0x3000, 0,		 0};
static const pg_wchar ascii[] = {0x01, 0x7F, 0, 0};

/* A named set: either ranges or one of the server's classes */
typedef struct Property
{
	const char *names; /* between bars, in lower case, without spaces or underscores */
	const pg_wchar *ranges;
	const char *class;
} Property;

static const Property properties[] = {
	{"|l|letter|alpha|alphabetic|", NULL, "[:alpha:]"},
	{"|lu|uppercaseletter|upper|uppercase|", NULL, "[:upper:]"},
	{"|ll|lowercaseletter|lower|lowercase|", NULL, "[:lower:]"},
	{"|n|number|nd|decimalnumber|digit|", NULL, "[:digit:]"},
	{"|alnum|", NULL, "[:alnum:]"},
	{"|word|", NULL, "[:word:]"},
	{"|xdigit|asciihexdigit|", NULL, "[:xdigit:]"},
	{"|cc|control|cntrl|", NULL, "[:cntrl:]"},
	{"|graph|", NULL, "[:graph:]"},
	{"|print|", NULL, "[:print:]"},
	{"|p|punctuation|punct|", punctuation, NULL},
	{"|space|whitespace|wspace|", white, NULL},
	{"|blank|", horizontal, NULL},
	{"|zs|spaceseparator|", horizontal + 2, NULL},
	{"|ascii|", ascii, NULL},
};

/* The server's \u escapes are code points only up to here */
static pg_wchar
last_known_code(void)
{
	if (GetDatabaseEncoding() == PG_UTF8)
		return 0x10FFFF;
	return GetDatabaseEncoding() == PG_LATIN1 ? 0xFF : 0x7F;
}

static void
write_code(StringInfo out, pg_wchar code)
{
	if (code > ' ' && code < 0x7F)
		appendStringInfo(out, is_word_byte((char) code) ? "%c" : "\\%c", (int) code);
	else
		appendStringInfo(out, code > 0xFFFF ? "\\U%08X" : "\\u%04X", code);
}

static void
write_range(StringInfo out, pg_wchar first, pg_wchar last)
{
	if (first > last)
		return;
	write_code(out, first);
	if (last > first)
	{
		appendStringInfoChar(out, '-');
		write_code(out, last);
	}
}

/* The inside of a bracket expression for some ranges, or for all else */
static void
write_ranges(StringInfo out, const pg_wchar *ranges, bool negated)
{
	pg_wchar known = last_known_code();
	pg_wchar next = 1;

	for (; ranges[0] != 0 && ranges[0] <= known; ranges += 2)
	{
		if (negated)
			write_range(out, next, ranges[0] - 1);
		else
			write_range(out, ranges[0], Min(ranges[1], known));
		next = Min(ranges[1], known) + 1;
	}
	if (negated)
		write_range(out, next, 0xFFFFFF);
}

/* The inside of a bracket expression for the characters that end a line */
const char *
regex_line_ends(void)
{
	StringInfoData out;

	initStringInfo(&out);
	write_ranges(&out, vertical, false);
	return out.data;
}

static void
write_property(FqRegexReader *reader, const Property *property, bool negated, bool in_set)
{
	if (!in_set)
		appendStringInfoString(&reader->out, negated ? "[^" : "[");
	if (property->ranges != NULL)
		write_ranges(&reader->out, property->ranges, negated && in_set);
	else if (negated && in_set)
		regex_refuse(reader, "a negated property inside a set");
	else
		appendStringInfoString(&reader->out, property->class);
	if (!in_set)
		appendStringInfoChar(&reader->out, ']');
}

/* Translate the name of a property, which runs up to a closing mark */
static void
read_property(FqRegexReader *reader, const char *close, bool negated, bool in_set)
{
	const char *end = strstr(reader->at, close);
	StringInfoData name;

	if (end == NULL)
		regex_fail(reader, "property name is not closed");
	if (*reader->at == '^')
		negated = !negated;

	initStringInfo(&name);
	appendStringInfoChar(&name, '|');
	for (const char *at = reader->at; at < end; at++)
		if (strchr("^ _-", *at) == NULL)
			appendStringInfoChar(&name, (char) (*at == '|' ? '?' : pg_ascii_tolower(*at)));
	appendStringInfoChar(&name, '|');

	for (size_t i = 0; i < lengthof(properties); i++)
	{
		if (strstr(properties[i].names, name.data) == NULL)
			continue;
		write_property(reader, &properties[i], negated, in_set);
		reader->at = end + strlen(close);
		return;
	}
	regex_refuse(reader,
				 psprintf("property \"%s\"", excerpt_of(reader->at, (int) (end - reader->at))));
}

/* Translate an escape that stands for a set, such as \d; false if there is none here */
bool
regex_read_class_escape(FqRegexReader *reader, bool in_set)
{
	char letter = (char) (reader->at[0] == '\\' && !reader->quoting ? reader->at[1] : '\0');
	bool negated = letter >= 'A' && letter <= 'Z';
	Property property = {NULL, white, NULL};

	if (letter == '\0' || strchr("dDwWsShHvVpP", letter) == NULL)
		return false;
	reader->at += 2;

	switch (pg_ascii_tolower((unsigned char) letter))
	{
		case 'd':
		case 'w':
			appendStringInfo(&reader->out, "\\%c", letter);
			return true;
		case 'p':
			if (*reader->at++ != '{')
				regex_fail(reader, "\\p needs a name in braces");
			read_property(reader, "}", negated, in_set);
			return true;
		case 'h':
			property.ranges = horizontal;
			break;
		case 'v':
			property.ranges = vertical;
			break;
		default:
			break;
	}
	write_property(reader, &property, negated, in_set);
	return true;
}

static pg_wchar
read_digits(FqRegexReader *reader, int base, int fewest, int most)
{
	pg_wchar code = 0;
	int count = 0;

	for (; count < most && hex_value(*reader->at) >= 0 && hex_value(*reader->at) < base; count++)
	{
		if (base == 8 && code > 037)
			break;
		code = code * base + hex_value(*reader->at++);
	}
	if (count < fewest)
		regex_fail(reader, "too few digits in an escape");
	return code;
}

/* The character that an escape gives by number or by letter, or -1 if it gives itself */
static int64
read_coded_escape(FqRegexReader *reader)
{
	static const char letters[] = "aefnrt";
	static const char meanings[] = "\a\033\f\n\r\t";
	char letter = *reader->at++;
	pg_wchar code;

	switch (letter)
	{
		case 'u':
			code = read_digits(reader, 16, 4, 4);
			if (!is_utf16_surrogate_first(code) || strncmp(reader->at, "\\u", 2) != 0)
				return code;
			reader->at += 2;
			return surrogate_pair_to_codepoint(code, read_digits(reader, 16, 4, 4));
		case 'U':
			return read_digits(reader, 16, 8, 8);
		case '0':
			return read_digits(reader, 8, 1, 3);
		case 'c':
			if (!is_letter(*reader->at))
				regex_fail(reader, "\\c needs a letter");
			return *reader->at++ & 0x1F;
		case 'x':
			if (*reader->at != '{')
				return read_digits(reader, 16, 1, 2);
			reader->at++;
			code = read_digits(reader, 16, 1, 6);
			if (*reader->at++ != '}')
				regex_fail(reader, "\\x{ is not closed");
			return code;
		case 'N':
			regex_refuse(reader, "a named character (\\N)");
		case '\0':
			regex_fail(reader, "pattern ends in a backslash");
		default:
			if (strchr(letters, letter) != NULL)
				return meanings[strchr(letters, letter) - letters];
	}
	reader->at--;
	return -1;
}

/* Copy the next character so that it means only itself */
void
regex_copy_character(FqRegexReader *reader)
{
	int length = character_length(reader->at);

	if (IS_HIGHBIT_SET(*reader->at) || *reader->at == ' ')
		appendBinaryStringInfo(&reader->out, reader->at, length);
	else
		write_code(&reader->out, (pg_wchar) *reader->at);
	reader->at += length;
}

/* Translate one character, escaped or not */
void
regex_read_character(FqRegexReader *reader)
{
	int64 code = -1;

	if (*reader->at == '\\' && !reader->quoting)
	{
		reader->at++;
		code = read_coded_escape(reader);
	}
	if (code < 0)
		regex_copy_character(reader);
	else if (code <= last_known_code())
		write_code(&reader->out, (pg_wchar) code);
	else if (!text_append_unicode(&reader->out, (uint32) code))
		regex_fail(reader, "escape names no character in the database's encoding");
}

/* Is this [:name:] ? */
static bool
is_posix_class(const char *at)
{
	if (strncmp(at, "[:", 2) != 0)
		return false;
	for (at += at[2] == '^' ? 3 : 2; is_word_byte(*at); at++)
		continue;
	return is_word_byte(at[-1]) && strncmp(at, ":]", 2) == 0;
}

static bool
is_set_operation(const char *at)
{
	return (at[0] == '&' || at[0] == '-') && at[1] == at[0];
}

/* Translate a character or a range of them */
static void
read_range(FqRegexReader *reader)
{
	regex_read_character(reader);
	regex_skip_ignored(reader);
	if (reader->quoting || reader->at[0] != '-' || strchr("]-[", reader->at[1]) != NULL)
		return;

	reader->at++;
	regex_skip_ignored(reader);
	appendStringInfoChar(&reader->out, '-');
	if (*reader->at == '\0' || regex_read_class_escape(reader, true))
		regex_fail(reader, "invalid character range");
	regex_read_character(reader);
}

/* Translate the members of a set up to its closing bracket.  A nested set is a union. */
static void
read_members(FqRegexReader *reader)
{
	bool first = true;
	bool after_set = false;

	for (int depth = 1; depth > 0;)
	{
		bool was_first = first;
		bool was_after_set = after_set;

		regex_skip_ignored(reader);
		first = after_set = false;
		if (*reader->at == '\0')
			regex_fail(reader, "brackets [] not balanced");

		if (reader->quoting)
		{
			read_range(reader);
			continue;
		}
		if (is_set_operation(reader->at) ||
			(was_after_set && strchr("&-", reader->at[0]) != NULL && reader->at[1] == '['))
			regex_refuse(reader, "a set operation (&& or --)");
		else if (is_posix_class(reader->at))
		{
			reader->at += 2;
			read_property(reader, ":]", false, true);
			after_set = true;
		}
		else if (*reader->at == '[')
		{
			if (*++reader->at == '^')
				regex_refuse(reader, "a set operation (a negated set inside a set)");
			depth++;
			first = true;
		}
		else if (*reader->at == ']' && !was_first)
		{
			reader->at++;
			depth--;
			after_set = true;
		}
		else if (regex_read_class_escape(reader, true))
			after_set = true;
		else
			read_range(reader);
	}
}

/* Translate a set, with the reader at its opening bracket */
void
regex_read_set(FqRegexReader *reader)
{
	if (is_posix_class(reader->at))
	{
		reader->at += 2;
		read_property(reader, ":]", false, false);
		return;
	}
	appendStringInfoChar(&reader->out, *reader->at++);
	if (*reader->at == '^')
		appendStringInfoChar(&reader->out, *reader->at++);
	read_members(reader);
	appendStringInfoChar(&reader->out, ']');
}

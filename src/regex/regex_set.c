/*
 * regex_set.c
 *		Translating the characters and character sets of a regular expression.
 */
#include "postgres.h"

#include "regex/regex_reader.h"
#include "regex/regex_tables.h"
#include "base/text.h"

/* Writing a set as what it lacks costs about as much as this many characters; see write_set() */
#define COMPLEMENT_COST 8192

/* Ranges of code points, as pairs that end with 0, 0 */
static const pg_wchar vertical[] = {0x0A, 0x0D, 0x85, 0x85, 0x2028, 0x2029, 0, 0};
static const pg_wchar line_ends[] = {0x0B, 0x0D, 0x85, 0x85, 0x2028, 0x2029, 0, 0};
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
	const pg_wchar *folded; /* without case, where the server would take any letter, CJK too */
} Property;

/* The members of a set */
typedef struct Members
{
	FqCodeSet codes;
	const char *classes; /* of the server's, as the inside of a bracket expression */
} Members;

static const Property properties[] = {
	{"|l|letter|alpha|alphabetic|", .class = "[:alpha:]"},
	{"|lu|uppercaseletter|upper|uppercase|", .class = "[:upper:]", .folded = folded_upper},
	{"|ll|lowercaseletter|lower|lowercase|", .class = "[:lower:]", .folded = folded_lower},
	{"|nd|decimalnumber|digit|", .class = "[:digit:]"},
	{"|alnum|", .class = "[:alnum:]"},
	{"|word|", .class = "[:word:]"},
	{"|xdigit|asciihexdigit|", .class = "[:xdigit:]"},
	{"|cc|control|cntrl|", .class = "[:cntrl:]"},
	{"|graph|", .class = "[:graph:]"},
	{"|print|", .class = "[:print:]"},
	{"|n|number|", .ranges = numbers},
	{"|p|punctuation|punct|", .ranges = punctuation},
	{"|space|whitespace|wspace|", .ranges = white},
	{"|blank|", .ranges = horizontal},
	{"|zs|spaceseparator|", .ranges = horizontal + 2},
	{"|ascii|", .ranges = ascii},
};

/* The inside of a bracket expression for the characters that end a line, other than \n */
const char *
regex_line_ends(void)
{
	FqCodeSet codes = {0};
	StringInfoData out;

	initStringInfo(&out);
	codes_add_table(&codes, line_ends, false);
	codes_write(&out, &codes);
	return out.data;
}

static void
write_brackets(StringInfo out, const char *open, const char *classes, const FqCodeSet *codes)
{
	appendStringInfoString(out, open);
	appendStringInfoString(out, classes);
	codes_write(out, codes);
	appendStringInfoChar(out, ']');
}

/*
 * To ignore case, the server looks at each character of each range, which for
 * [\S] is a million.  So a set that has most characters is written as those
 * that it lacks.  Ignoring case adds to these too, and [^a] would lose A; so
 * the members that have another case are then named as well.
 */
static void
write_set(FqRegexReader *reader, Members *members, bool negated)
{
	StringInfo out = &reader->out;
	FqCodeSet named = {0};
	FqCodeSet lacking;

	codes_sort(&members->codes);
	lacking = codes_complement(&members->codes);
	if (codes_width(&members->codes) <= codes_width(&lacking) + COMPLEMENT_COST)
	{
		write_brackets(out, negated ? "[^" : "[", members->classes, &members->codes);
		return;
	}

	if (reader->ignores_case && codes_within(&lacking, cased_blocks).count > 0)
		named = codes_within(&members->codes, cased_blocks);
	if (named.count == 0 && *members->classes == '\0')
	{
		write_brackets(out, negated ? "[" : "[^", "", &lacking);
		return;
	}
	write_brackets(out, negated ? "(?:(?![" : "(?:[", members->classes, &named);
	write_brackets(out, negated ? ")[" : "|[^", "", &lacking);
	appendStringInfoChar(out, ')');
}

static void
add_class(Members *members, const char *class)
{
	if (strstr(members->classes, class) == NULL)
		members->classes = psprintf("%s%s", members->classes, class);
}

/* Add a property to the members of a set, or write it if it stands in none */
static void
take_property(FqRegexReader *reader, const Property *property, bool negated, Members *members)
{
	Members alone = {{0}, ""};

	if (members == NULL)
	{
		take_property(reader, property, false, &alone);
		write_brackets(&reader->out, negated ? "[^" : "[", alone.classes, &alone.codes);
	}
	else if (property->ranges != NULL)
		codes_add_table(&members->codes, property->ranges, negated);
	else if (negated)
		regex_refuse(reader, "a negated property inside a set");
	else if (property->folded != NULL && reader->ignores_case)
		codes_add_table(&members->codes, property->folded, false);
	else
		add_class(members, property->class);
}

/* Translate the name of a property, which runs up to a closing mark */
static void
read_property(FqRegexReader *reader, const char *close, bool negated, Members *members)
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
		take_property(reader, &properties[i], negated, members);
		reader->at = end + strlen(close);
		return;
	}
	regex_refuse(reader,
				 psprintf("property \"%s\"", excerpt_of(reader->at, (int) (end - reader->at))));
}

/* Translate an escape that stands for a set, such as \d; false if there is none here */
static bool
read_class_escape(FqRegexReader *reader, Members *members)
{
	char letter = (char) (reader->at[0] == '\\' && !reader->quoting ? reader->at[1] : '\0');
	bool negated = letter >= 'A' && letter <= 'Z';
	Property property = {.ranges = white};

	if (letter == '\0' || strchr("dDwWsShHvVpP", letter) == NULL)
		return false;
	reader->at += 2;

	switch (pg_ascii_tolower((unsigned char) letter))
	{
		case 'd':
		case 'w':
			if (members != NULL)
				add_class(members, (char[]){'\\', letter, '\0'});
			else
				appendStringInfo(&reader->out, "\\%c", letter);
			return true;
		case 'p':
			if (*reader->at++ != '{')
				regex_fail(reader, "\\p needs a name in braces");
			read_property(reader, "}", negated, members);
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
	take_property(reader, &property, negated, members);
	return true;
}

bool
regex_read_class_escape(FqRegexReader *reader)
{
	return read_class_escape(reader, NULL);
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

/* The digits of \uHHHH, or of two that are a surrogate pair */
static pg_wchar
read_utf16(FqRegexReader *reader)
{
	pg_wchar first = read_digits(reader, 16, 4, 4);
	const char *after = reader->at;
	pg_wchar second;

	if (!is_utf16_surrogate_first(first) || strncmp(after, "\\u", 2) != 0)
		return first;
	reader->at += 2;
	second = read_digits(reader, 16, 4, 4);
	if (is_utf16_surrogate_second(second))
		return surrogate_pair_to_codepoint(first, second);
	reader->at = after;
	return first;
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
			return read_utf16(reader);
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

	if (IS_HIGHBIT_SET(*reader->at))
		appendBinaryStringInfo(&reader->out, reader->at, length);
	else
		codes_write_one(&reader->out, (pg_wchar) *reader->at);
	reader->at += length;
}

/* Pass an escape and return its code point; or return -1 at a character that gives itself */
static int64
read_escape(FqRegexReader *reader)
{
	if (*reader->at != '\\' || reader->quoting)
		return -1;
	reader->at++;
	return read_coded_escape(reader);
}

static void
append_code_point(const FqRegexReader *reader, StringInfo out, int64 code)
{
	if (!text_append_unicode(out, (uint32) code))
		regex_fail(reader, "escape names no character in the database's encoding");
}

/* Translate one character, escaped or not */
void
regex_read_character(FqRegexReader *reader)
{
	int64 code = read_escape(reader);

	if (code < 0)
		regex_copy_character(reader);
	else if (code <= codes_last_code_point())
		codes_write_one(&reader->out, (pg_wchar) code);
	else
		append_code_point(reader, &reader->out, code);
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

/* A character in a set: an escape's code point, or else its place in the pattern */
typedef struct Member
{
	int64 code_point;
	const char *at;
} Member;

static Member
read_member(FqRegexReader *reader)
{
	Member member = {read_escape(reader), NULL};

	if (member.code_point < 0)
	{
		member.at = reader->at;
		reader->at += character_length(reader->at);
	}
	return member;
}

/* Add a character, and return its number.  In SQL_ASCII an escape can give several bytes. */
static int64
add_member(const FqRegexReader *reader, FqCodeSet *set, Member member)
{
	pg_wchar codes[MAX_UNICODE_EQUIVALENT_STRING + 1] = {(pg_wchar) member.code_point};
	int count = 1;

	if (member.at != NULL)
		pg_mb2wchar_with_len(member.at, codes, character_length(member.at));
	else if (member.code_point > codes_last_code_point())
	{
		StringInfoData bytes;

		initStringInfo(&bytes);
		append_code_point(reader, &bytes, member.code_point);
		count = pg_mb2wchar_with_len(bytes.data, codes, bytes.len);
		pfree(bytes.data);
	}
	for (int i = 0; i < count; i++)
		codes_add(set, codes[i], codes[i]);
	return codes[0];
}

static void
add_range(const FqRegexReader *reader, FqCodeSet *set, Member from, Member to)
{
	int64 start = from.at != NULL ? code_point(from.at) : from.code_point;
	int64 first;
	int64 last;

	/* [\x80-\x{10FFFF}] is all beyond ASCII, whether or not the encoding has those two */
	if (to.code_point == 0x10FFFF && (from.at == NULL || start > 0) &&
		start <= Max(0x80, codes_last_code_point()))
	{
		codes_add(set, start, codes_last());
		return;
	}
	first = add_member(reader, set, from);
	last = add_member(reader, set, to);
	if (first > last)
		regex_fail(reader, "invalid character range");
	codes_add_between(set, first, last);
}

/* Read a character or a range of them */
static void
read_range(FqRegexReader *reader, Members *members)
{
	Member from = read_member(reader);

	regex_skip_ignored(reader);
	if (reader->quoting || reader->at[0] != '-' || strchr("]-[", reader->at[1]) != NULL)
	{
		add_member(reader, &members->codes, from);
		return;
	}

	reader->at++;
	regex_skip_ignored(reader);
	if (*reader->at == '\0' || read_class_escape(reader, members))
		regex_fail(reader, "invalid character range");
	add_range(reader, &members->codes, from, read_member(reader));
}

/* Read the members of a set up to its closing bracket.  A nested set is a union. */
static void
read_members(FqRegexReader *reader, Members *members)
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
			read_range(reader, members);
			continue;
		}
		if (is_set_operation(reader->at) ||
			(was_after_set && strchr("&-", reader->at[0]) != NULL && reader->at[1] == '['))
			regex_refuse(reader, "a set operation (&& or --)");
		else if (is_posix_class(reader->at))
		{
			reader->at += 2;
			read_property(reader, ":]", false, members);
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
		else if (read_class_escape(reader, members))
			after_set = true;
		else
			read_range(reader, members);
	}
}

/* Translate a set, with the reader at its opening bracket */
void
regex_read_set(FqRegexReader *reader)
{
	Members members = {{0}, ""};
	bool negated = reader->at[1] == '^';

	if (is_posix_class(reader->at))
	{
		reader->at += 2;
		read_property(reader, ":]", false, NULL);
		return;
	}
	reader->at += 1 + negated;
	read_members(reader, &members);
	write_set(reader, &members, negated);
}

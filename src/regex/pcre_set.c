/*
 * pcre_set.c
 *		Rewriting PCRE's characters, classes and sets in ICU's syntax.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "utils/formatting.h"

#include "regex/to_icu.h"

/* A class, as its ASCII ranges and as ICU writes the one for all of Unicode */
typedef struct Class
{
	const char *name;
	const pg_wchar *ranges;
	char letter; /* of its escape, or 0 */
} Class;

#define RANGES(...) ((const pg_wchar[]){__VA_ARGS__, 0, 0})

static const pg_wchar letters[] = {'A', 'Z', 'a', 'z', 0, 0};

static const Class classes[] = {
	{"digit", ascii_digits, 'd'},
	{"word", ascii_word, 'w'},
	{"space", RANGES('\t', '\r', ' ', ' '), 's'},
	{"alpha", .ranges = letters},
	{"alnum", .ranges = RANGES('0', '9', 'A', 'Z', 'a', 'z')},
	{"upper", .ranges = RANGES('A', 'Z')},
	{"lower", .ranges = RANGES('a', 'z')},
	{"xdigit", .ranges = RANGES('0', '9', 'A', 'F', 'a', 'f')},
	{"blank", .ranges = RANGES('\t', '\t', ' ', ' ')},
	{"punct", .ranges = RANGES('!', '/', ':', '@', '[', '`', '{', '~')},
	{"graph", .ranges = RANGES('!', '~')},
	{"print", .ranges = RANGES(' ', '~')},
	{"cntrl", .ranges = RANGES(0x01, 0x1F, 0x7F, 0x7F)},
	{"ascii", .ranges = RANGES(0x01, 0x7F)},
};

/* What is in a set */
typedef struct Members
{
	StringInfoData listed;
	List *opposites; /* the inside of a set that has what the class lacks, for \W and the like */
} Members;

/* Is case ignored in what is being read?  The answer is noted. */
bool
pcre_is_caseless(FqPcreReader *reader)
{
	bool caseless = (reader->text.modes & PCRE_CASELESS) != 0;

	*(caseless ? &reader->has_caseless : &reader->has_exact) = true;
	return caseless;
}

/* Up to so many digits, or else any number of them in braces */
static int64
read_number(FqRegexReader *text, int base, int most)
{
	bool is_braced = most != 3 && regex_take(text, "{");
	const char *start = text->at;
	int64 code = 0;

	while ((is_braced || text->at - start < most) && hex_value(*text->at) >= 0 &&
		   hex_value(*text->at) < base)
		if ((code = code * base + hex_value(*text->at++)) > 0x10FFFF)
			regex_fail(text, "escape names no character");
	if (is_braced ? text->at == start || !regex_take(text, "}") : most == 0)
		regex_fail(text, "an escape needs digits in braces");
	return code;
}

/* The code point of an escape with a letter or a digit, after its backslash */
static int64
read_coded(FqRegexReader *text, bool in_set)
{
	static const char named[] = "aefnrt";
	static const char meanings[] = "\a\033\f\n\r\t";
	char letter = *text->at;

	if (letter == '0' || (in_set && letter >= '1' && letter <= '7'))
		return read_number(text, 8, 3);
	text->at++;
	if (strchr(named, letter) != NULL)
		return meanings[strchr(named, letter) - named];
	if (letter == 'x' || letter == 'o')
		return read_number(text, letter == 'x' ? 16 : 8, letter == 'x' ? 2 : 0);
	if (letter == 'b' && in_set)
		return '\b';
	if (letter == 'c' && *text->at >= ' ' && *text->at <= '~')
		return pg_ascii_toupper((unsigned char) *text->at++) ^ 0x40;
	if (!in_set && (letter == 'g' || letter == 'k'))
		regex_refuse(text, "such a back-reference");
	if (strchr("XCN", letter) != NULL)
		regex_refuse(text, psprintf("this \\%c", letter));
	regex_fail(text, psprintf("\\%c has no meaning in PCRE", letter));
}

static FqPcreCharacter
read_character(FqRegexReader *text, bool in_set)
{
	FqPcreCharacter character = {-1, {NULL, 0}};

	if (!text->quoting && regex_take(text, "\\"))
	{
		if (*text->at == '\0')
			regex_fail(text, "pattern ends in a backslash");
		if (is_letter(*text->at) || is_digit(*text->at))
			return (FqPcreCharacter){read_coded(text, in_set), {NULL, 0}};
	}
	if (!IS_HIGHBIT_SET(*text->at))
		character.code = (unsigned char) *text->at;
	character.bytes = (FqString){text->at, character_length(text->at)};
	text->at += character.bytes.length;
	return character;
}

FqPcreCharacter
pcre_read_character(FqPcreReader *reader)
{
	return read_character(&reader->text, false);
}

static void
write_one(StringInfo out, FqPcreCharacter character)
{
	if (character.code >= 0)
		appendStringInfo(out, "\\x{%X}", (unsigned int) character.code);
	else
		appendBinaryStringInfo(out, character.bytes.data, character.bytes.length);
}

/* Add the other case of the ASCII letters in a range */
static void
add_other_case(StringInfo out, int64 first, int64 last)
{
	for (const pg_wchar *range = letters; *range != 0; range += 2)
		if (Max(first, range[0]) <= Min(last, range[1]))
			to_icu_members(out, RANGES(Max(first, range[0]) ^ 0x20, Min(last, range[1]) ^ 0x20),
						   false);
}

/* Write a character as members of a set: itself, and its other cases if those are spelled out */
static void
add_character(FqPcreReader *reader, StringInfo out, FqPcreCharacter character)
{
	StringInfoData bytes;
	char *cases[2];

	write_one(out, character);
	if (!pcre_is_caseless(reader) || !reader->spells_cases)
		return;
	if (character.code >= 0 && character.code < 0x80)
	{
		add_other_case(out, character.code, character.code);
		return;
	}
	initStringInfo(&bytes);
	if (character.code < 0)
		write_one(&bytes, character);
	else if (!text_append_unicode(&bytes, (uint32) character.code))
		return;
	cases[0] = str_tolower(bytes.data, bytes.len, DEFAULT_COLLATION_OID);
	cases[1] = str_toupper(bytes.data, bytes.len, DEFAULT_COLLATION_OID);
	for (size_t i = 0; i < lengthof(cases); i++)
		if (IS_HIGHBIT_SET(*cases[i]) && cases[i][character_length(cases[i])] == '\0')
			appendStringInfoString(out, cases[i]);
}

void
pcre_write_character(FqPcreReader *reader, FqPcreCharacter character)
{
	bool is_set = reader->spells_cases && (reader->text.modes & PCRE_CASELESS) != 0;

	appendStringInfoString(&reader->text.out, is_set ? "[" : "");
	add_character(reader, &reader->text.out, character);
	appendStringInfoString(&reader->text.out, is_set ? "]" : "");
}

static void
add_class(FqPcreReader *reader, Members *members, const Class *class, bool negated)
{
	bool has_case = strcmp(class->name, "upper") == 0 || strcmp(class->name, "lower") == 0;
	bool takes_both = has_case && pcre_is_caseless(reader);
	StringInfoData inside;

	initStringInfo(&inside);
	if (reader->is_unicode)
		appendStringInfo(&inside, "\\p{%s}", takes_both ? "alpha" : class->name);
	if (!reader->is_unicode || strcmp(class->name, "punct") == 0)
		to_icu_members(&inside, takes_both ? letters : class->ranges, false);
	if (negated)
		members->opposites = lappend(members->opposites, inside.data);
	else
		appendStringInfoString(&members->listed, inside.data);
}

/* \p{L} or \pL.  To PCRE \p{Lu} is upper case also where case is ignored. */
static void
add_property(FqPcreReader *reader, Members *members, bool negated)
{
	FqRegexReader *text = &reader->text;
	bool is_braced = regex_take(text, "{");
	size_t length;
	char *property;

	negated = negated != (is_braced && regex_take(text, "^"));
	length = is_braced ? strcspn(text->at, "}") : is_letter(*text->at);
	if (length == 0 || (is_braced && text->at[length] != '}'))
		regex_fail(text, "\\p needs a name");
	property = psprintf("\\p{%s}", pnstrdup(text->at, length));
	text->at += length + is_braced;
	reader->has_exact = reader->has_exact || pg_strcasecmp(property, "\\p{Lu}") == 0 ||
						pg_strcasecmp(property, "\\p{Ll}") == 0;
	if (negated)
		members->opposites = lappend(members->opposites, property);
	else
		appendStringInfoString(&members->listed, property);
}

/* Add \d or the like, if that comes next */
static bool
add_escaped_class(FqPcreReader *reader, Members *members)
{
	FqRegexReader *text = &reader->text;
	char given = (char) (*text->at == '\\' && !text->quoting ? text->at[1] : '\0');
	char letter = (char) pg_ascii_tolower((unsigned char) given);

	if (letter == '\0' || strchr("dwshvp", letter) == NULL)
		return false;
	text->at += 2;
	if (letter == 'p')
		add_property(reader, members, given != letter);
	else if ((letter == 'h' || letter == 'v') && given != letter)
		members->opposites = lappend(members->opposites, psprintf("\\%c", letter));
	else if (letter == 'h' || letter == 'v')
		appendStringInfo(&members->listed, "\\%c", letter);
	for (size_t i = 0; i < lengthof(classes); i++)
		if (classes[i].letter == letter)
			add_class(reader, members, &classes[i], given != letter);
	return true;
}

/* The length of the name in the [:name:] or [:^name:] here, with its ^; or 0 */
static size_t
posix_length(const FqRegexReader *text)
{
	size_t length = 0;

	if (text->quoting || strncmp(text->at, "[:", 2) != 0)
		return 0;
	while (is_word_byte(text->at[2 + length]) || strchr("^<>", text->at[2 + length]) != NULL)
		if (text->at[2 + length++] == '\0')
			return 0;
	return strncmp(text->at + 2 + length, ":]", 2) == 0 ? length : 0;
}

static bool
add_any_class(FqPcreReader *reader, Members *members)
{
	FqRegexReader *text = &reader->text;
	size_t length = posix_length(text);
	const char *name = length > 0 ? pnstrdup(text->at + 2, length) : NULL;

	if (name == NULL)
		return add_escaped_class(reader, members);
	text->at += length + 4;
	for (size_t i = 0; i < lengthof(classes); i++)
	{
		if (strcmp(classes[i].name, name + (*name == '^')) != 0)
			continue;
		add_class(reader, members, &classes[i], *name == '^');
		return true;
	}
	regex_refuse(text, psprintf("class \"%s\"", excerpt(name)));
}

/*
 * As ranges, \W has the Kelvin sign and the like, which would match "k" where
 * case is ignored.  So [\Wa] is written as (?:[^\w]|[a]).
 */
static void
write_members(StringInfo out, const Members *members, bool negated)
{
	bool has_listed = members->listed.len > 0;
	int count = list_length(members->opposites) + has_listed;

	appendStringInfoString(out, count > 1 ? "(?:" : "");
	for (int i = 0; i < count; i++)
	{
		bool is_listed = has_listed && i == count - 1;
		bool is_last = i == count - 1;

		appendStringInfo(
			out, "%s[%s%s]%s", negated && !is_last ? "(?=" : "", negated == is_listed ? "^" : "",
			is_listed ? members->listed.data : (const char *) list_nth(members->opposites, i),
			is_last	  ? ""
			: negated ? ")"
					  : "|");
	}
	appendStringInfoString(out, count > 1 ? ")" : "");
}

/* Rewrite \d or the like outside a set, if that comes next */
bool
pcre_read_class(FqPcreReader *reader)
{
	Members members = {0};

	if (*reader->text.at != '\\')
		return false;
	initStringInfo(&members.listed);
	if (!add_escaped_class(reader, &members))
		return false;
	write_members(&reader->text.out, &members, false);
	return true;
}

/* In a set, only \Q and \E are passed over */
static void
skip_quotes(FqRegexReader *text)
{
	for (;;)
	{
		if (regex_take(text, "\\E"))
			text->quoting = false;
		else if (!text->quoting && regex_take(text, "\\Q"))
			text->quoting = true;
		else if (*text->at == '\0')
			regex_fail(text, "brackets [] not balanced");
		else
			return;
	}
}

/* Pass a hyphen, if it makes a range */
static bool
take_hyphen(FqRegexReader *text)
{
	skip_quotes(text);
	if (text->quoting || strncmp(text->at, "-]", 2) == 0 || !regex_take(text, "-"))
		return false;
	skip_quotes(text);
	return true;
}

static void
add_member(FqPcreReader *reader, Members *members)
{
	FqRegexReader *text = &reader->text;
	bool is_class = add_any_class(reader, members);
	FqPcreCharacter first = is_class ? (FqPcreCharacter){0} : read_character(text, true);
	FqPcreCharacter last;

	if (!take_hyphen(text))
	{
		if (!is_class)
			add_character(reader, &members->listed, first);
		return;
	}
	if (is_class || add_any_class(reader, members))
		regex_fail(text, "invalid character range");
	last = read_character(text, true);
	write_one(&members->listed, first);
	appendStringInfoChar(&members->listed, '-');
	write_one(&members->listed, last);
	if (!pcre_is_caseless(reader) || !reader->spells_cases)
		return;
	if (first.code < 0 || last.code < 0 || last.code >= 0x80)
		regex_refuse(text, "flag i on a range beyond ASCII, beside parts that heed case,");
	add_other_case(&members->listed, first.code, last.code);
}

/* Rewrite a set, with the reader at its opening bracket.  A first ] is a member. */
void
pcre_read_set(FqPcreReader *reader)
{
	FqRegexReader *text = &reader->text;
	Members members = {0};
	bool negated;

	if (posix_length(text) > 0)
		regex_fail(text, "a class such as [:alpha:] must be inside a set");
	text->at++;
	skip_quotes(text);
	negated = !text->quoting && regex_take(text, "^");
	initStringInfo(&members.listed);
	skip_quotes(text);
	do
	{
		add_member(reader, &members);
		skip_quotes(text);
	} while (text->quoting || !regex_take(text, "]"));
	write_members(&text->out, &members, negated);
}

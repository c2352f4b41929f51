/*
 * odata_literal.c
 *		OData's literals: 'it''s', 2024-01-31, duration'P1DT2H' and the rest.
 */
#include "postgres.h"

#include <math.h>

#include "dialects/odata.h"

#define DIGITS "0123456789"
#define STAMP_HINT "Write a date as 2024-01-31, and a timestamp as 2024-01-31T10:00:00Z."
#define DURATION_HINT "Write it in days, hours, minutes and seconds, as duration'P1DT2H30M'."

/* Raise the error for what OData has, and we lack */
void
odata_refuse(int position, const char *construct, const char *hint)
{
	fail(UNSUPPORTED, (FqPlace){NULL, position}, hint, "%s is not supported", construct);
}

static char
upper(char c)
{
	return (char) pg_ascii_toupper((unsigned char) c);
}

static bool
is_word(const char *at, int length, const char *word)
{
	return symbol_named((const FqSymbol[]){{.name = word}, {0}}, at, length) != NULL;
}

static bool
is_number_word(const char *at)
{
	return syntax_word_length(at) == 3 &&
		   (strncmp(at, "INF", 3) == 0 || strncmp(at, "NaN", 3) == 0);
}

bool
odata_is_sign(const char *at)
{
	return (*at == '-' || *at == '+') && is_digit(at[1]);
}

/* The bytes of a name, with the namespaces in front of it */
int
odata_name_length(const char *at)
{
	int length = is_digit(*at) ? 0 : syntax_word_length(at);

	while (length > 0 && at[length] == '.' && !is_digit(at[length + 1]) &&
		   syntax_word_length(at + length + 1) > 0)
		length += 1 + syntax_word_length(at + length + 1);
	return length;
}

static FqSyntax *
as_syntax(const FqLiteral *literal, FqType type)
{
	FqSyntax *node = syntax_literal(literal);

	node->type = type;
	return node;
}

/* A quote is written twice, and a backslash is ordinary */
static FqLiteral *
read_string(FqSyntaxReader *reader, int position)
{
	const char *end = reader->at + 1;
	char *string;
	int length = 0;

	for (; *end != '\'' || end[1] == '\''; end += *end == '\'' ? 2 : 1)
		if (*end == '\0')
			fail(BAD_SYNTAX, (FqPlace){NULL, position},
				 "Write a quote in a string twice, and in a URL write \"&\" as %26.",
				 "unterminated string");

	string = palloc(end - reader->at);
	for (const char *at = reader->at + 1; at < end; at += *at == '\'' ? 2 : 1)
		string[length++] = *at;
	string[length] = '\0';
	reader->at = end + 1;
	return literal_make(LITERAL_STRING, string, position);
}

/* A duration is the number of its seconds, which is what an interval column takes */
FqLiteral *
odata_seconds(int64 micros, int position)
{
	const char *sign = micros < 0 ? "-" : "";
	long long whole = llabs(micros) / USECS_PER_SEC;
	int fraction = (int) (llabs(micros) % USECS_PER_SEC);

	if (llabs(micros) > MAX_SHIFT_SECONDS * USECS_PER_SEC)
		fail(BAD_VALUE, (FqPlace){NULL, position}, NULL, "duration exceeds %d years",
			 MAX_SHIFT_YEARS);
	return literal_make(LITERAL_NUMBER,
						fraction != 0 ? psprintf("%s%lld.%06d", sign, whole, fraction)
									  : psprintf("%s%lld", sign, whole),
						position);
}

/* Add an amount such as 2H, if that unit comes next.  One that is too large stays so. */
static bool
take_amount(const char **at, char unit, int64 seconds, int64 *micros)
{
	size_t whole = strspn(*at, DIGITS);
	size_t fraction = unit == 'S' && (*at)[whole] == '.' ? strspn(*at + whole + 1, DIGITS) : 0;
	const char *end = *at + whole + (fraction > 0) + fraction;
	int64 amount = strtoll(*at, NULL, 10);

	if (whole == 0 || upper(*end) != unit)
		return false;
	*micros += Min(amount, MAX_SHIFT_SECONDS / seconds + 1) * seconds * USECS_PER_SEC;
	if (fraction > 0)
		*micros += llrint(strtod(*at + whole, NULL) * USECS_PER_SEC);
	*at = end + 1;
	return true;
}

/* Read a string such as -P6DT23H59M59.9S; false if it is none */
bool
odata_read_duration(const FqLiteral *literal, int64 *micros)
{
	const char *at = literal->text + (*literal->text == '-');
	bool has_amount;

	*micros = 0;
	if (upper(*at++) != 'P')
		return false;
	has_amount = take_amount(&at, 'D', SECS_PER_DAY, micros);
	if (upper(*at) == 'T')
	{
		at++;
		has_amount = take_amount(&at, 'H', SECS_PER_HOUR, micros);
		has_amount |= take_amount(&at, 'M', SECS_PER_MINUTE, micros);
		has_amount |= take_amount(&at, 'S', 1, micros);
	}
	*micros *= *literal->text == '-' ? -1 : 1;
	return has_amount && *at == '\0';
}

static FQ_NORETURN void
fail_spelling(const FqLiteral *literal, const char *what, const char *hint)
{
	fail(BAD_SYNTAX, (FqPlace){NULL, literal->position}, hint, "invalid %s \"%s\"", what,
		 excerpt(literal->text));
}

/* Pass 10:00, 10:00:00 or 10:00:00.5.  There is no 24:00. */
static bool
take_time(const char **at)
{
	if (strncmp(*at, "24", 2) >= 0 || !take_shape(at, "00:00"))
		return false;
	if (take_shape(at, ":00") && take_shape(at, ".0"))
		*at += strspn(*at, DIGITS);
	return true;
}

/* A date or a timestamp.  Without a zone, as version 3 has it, that is in "timezone". */
static FqSyntax *
as_moment(const FqLiteral *literal)
{
	const char *year = literal->text + (*literal->text == '-');
	const char *at = year + strspn(year, DIGITS);
	bool is_distant = year != literal->text || at - year > 4 || strncmp(year, "0000", 4) == 0;
	bool is_spelled = at - year >= 4 && take_shape(&at, "-00-00");
	FqStamp stamp;

	if (is_spelled && take_shape(&at, "T"))
		is_spelled = take_time(&at) && (*at == '\0' || take_shape(&at, "Z") ||
										take_shape(&at, "+00:00") || take_shape(&at, "-00:00"));
	if (!is_spelled || *at != '\0')
		fail_spelling(literal, "date", STAMP_HINT);
	if (is_distant)
		odata_refuse(literal->position, "a year before 1 or after 9999", NULL);
	if (!stamp_read(text_string(literal->text), &stamp))
		fail(BAD_VALUE, (FqPlace){NULL, literal->position}, NULL, "invalid date \"%s\"",
			 excerpt(literal->text));
	return as_syntax(literal_make(LITERAL_MOMENT, literal->text, literal->position), TYPE_UNKNOWN);
}

static FqSyntax *
as_time(const FqLiteral *literal)
{
	const char *at = literal->text;
	FqStamp stamp;

	if (!take_time(&at) || *at != '\0' || !stamp_read_time(text_string(literal->text), &stamp))
		fail_spelling(literal, "time", "Write a time as HH:MM:SS.");
	return as_syntax(literal, TYPE_TIME);
}

static FqSyntax *
as_number(const FqLiteral *literal)
{
	const char *at = literal->text + odata_is_sign(literal->text);

	at += strspn(at, DIGITS);
	if (take_shape(&at, ".0"))
		at += strspn(at, DIGITS);
	if (take_shape(&at, "E0") || take_shape(&at, "E+0") || take_shape(&at, "E-0"))
		at += strspn(at, DIGITS);

	/* Version 3 marks a decimal and a long, which some clients still do */
	if (strcmp(at, "M") == 0 || strcmp(at, "L") == 0)
	{
		const char *digits = pnstrdup(literal->text, at - literal->text);
		bool needs_point = *at == 'M' && strpbrk(digits, ".eE") == NULL;

		return as_number(literal_make(
			LITERAL_STRING, psprintf("%s%s", digits, needs_point ? ".0" : ""), literal->position));
	}
	if (*at != '\0')
		fail_spelling(literal, "number",
					  NUMBER_HINT " Put text in single quotes, and spaces around an operator.");
	return as_syntax(literal_as_number(literal, NULL), TYPE_UNKNOWN);
}

/* A number, a date, a timestamp or a time */
static FqSyntax *
read_unquoted(FqSyntaxReader *reader, int position)
{
	const char *digits = reader->at + odata_is_sign(reader->at);
	char after = digits[strspn(digits, DIGITS)];
	const char *end = digits;
	FqLiteral *literal;

	while (is_word_byte(*end) || (*end != '\0' && strchr(".:+-", *end) != NULL))
		end++;
	literal = literal_make(LITERAL_STRING, pnstrdup(reader->at, end - reader->at), position);
	reader->at = end;
	return (after == '-' ? as_moment : after == ':' ? as_time : as_number)(literal);
}

static FqSyntax *
as_area(const FqLiteral *literal)
{
	if (pg_strncasecmp(literal->text, "SRID=", 5) == 0 && is_digit(literal->text[5]) &&
		strncmp(literal->text + 5, "4326;", 5) != 0)
		odata_refuse(literal->position, "an SRID other than 4326",
					 "Give longitude and latitude, as in geography'SRID=4326;POINT(5.1 52.1)'.");
	return as_syntax(literal_area(literal->text, (FqPlace){NULL, literal->position}), TYPE_UNKNOWN);
}

/* Ns.Color'Red' is the label */
static FqSyntax *
as_label(const FqLiteral *literal)
{
	if (strchr(literal->text, ',') != NULL)
		odata_refuse(literal->position, "a combination of an enum's flags", NULL);
	if (is_digit(literal->text[odata_is_sign(literal->text)]))
		odata_refuse(literal->position, "an enum's member by number", "Give its name.");
	return as_syntax(literal, TYPE_UNKNOWN);
}

/* A type's name, of this length, and a string */
static FqSyntax *
read_typed(FqSyntaxReader *reader, int length, int position)
{
	const char *name = reader->at;
	FqLiteral *string;
	pg_uuid_t uuid;
	int64 micros;

	reader->at += length;
	string = read_string(reader, position);
	if (memchr(name, '.', length) != NULL)
		return as_label(string);
	if (is_word(name, length, "geography") || is_word(name, length, "geometry"))
		return as_area(string);
	if (is_word(name, length, "datetime") || is_word(name, length, "datetimeoffset"))
		return as_moment(string);
	if (is_word(name, length, "binary"))
		odata_refuse(position, "a binary literal", NULL);
	if (is_word(name, length, "guid"))
	{
		if (!uuid_read(text_string(string->text), &uuid))
			fail_spelling(string, "GUID", NULL);
		return as_syntax(string, TYPE_UUID);
	}
	if (!is_word(name, length, "duration"))
		fail(BAD_SYNTAX, (FqPlace){NULL, position},
			 suggest(pnstrdup(name, length),
					 list_make4("duration", "geography", "datetime", "guid")),
			 "unknown type \"%s\" before a string", excerpt_of(name, length));
	if (!odata_read_duration(string, &micros))
		fail_spelling(string, "duration", DURATION_HINT);
	return as_syntax(odata_seconds(micros, position), TYPE_INTERVAL);
}

/* The literal that comes next, or NULL if none does */
FqSyntax *
odata_read_literal(FqSyntaxReader *reader)
{
	int position = syntax_advance(reader);
	const char *at = reader->at;
	int length = odata_name_length(at);
	FqString guid = {at, (int) strnlen(at, 36)};
	pg_uuid_t uuid;

	if (*at == '\'')
		return as_syntax(read_string(reader, position), TYPE_UNKNOWN);
	if (uuid_read(guid, &uuid) && !is_word_byte(at[guid.length]))
	{
		reader->at += guid.length;
		return as_syntax(literal_make(LITERAL_STRING, pnstrdup(at, guid.length), position),
						 TYPE_UUID);
	}
	if (is_digit(*at) || odata_is_sign(at))
		return read_unquoted(reader, position);
	if (is_number_word(at + (*at == '-')))
		odata_refuse(position, psprintf("the number %.3s", at + (*at == '-')), NULL);
	if (length > 0 && at[length] == '\'')
		return read_typed(reader, length, position);

	if (!is_word(at, length, "null") && !is_word(at, length, "true") &&
		!is_word(at, length, "false"))
		return NULL;
	reader->at += length;
	if (is_word(at, length, "null"))
		return syntax_make(SYNTAX_NULL, position);
	return as_syntax(
		literal_make(LITERAL_BOOLEAN, is_word(at, length, "true") ? "true" : "false", position),
		TYPE_UNKNOWN);
}

/* Is each part of a dotted name an identifier, and the first no word of the language? */
bool
odata_can_name(const char *name)
{
	int first = syntax_word_length(name);

	return first > 0 && odata_name_length(name) == (int) strlen(name) && !is_number_word(name) &&
		   !is_word(name, first, "null") && !is_word(name, first, "true") &&
		   !is_word(name, first, "false") && !is_word(name, first, "not");
}

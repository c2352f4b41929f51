/*
 * cql2_token.c
 *		The names, strings, numbers and geometries of CQL2's text, and hints for what is none.
 */
#include "postgres.h"

#include "dialects/cql2.h"
#include "geo/shape.h"

#define DIGITS "0123456789"

/* A longer mark comes before one that it starts with */
static const char *const marks[][2] = {{"!=", "<>"}, {"&&", "AND"}, {"||", "OR"}, {"!", "NOT"}};

static const char *const words[][2] = {
	{"eq", "="}, {"ne", "<>"}, {"gt", ">"},	 {"ge", ">="},
	{"lt", "<"}, {"le", "<="}, {"mod", "%"}, {"ilike", "CASEI(a) LIKE CASEI('text%')"}};

/* The bytes of the name here, such as eo:cloud_cover or address.zip */
int
cql2_name_length(const char *at)
{
	const char *end = at;

	if (is_digit(*at) || *at == '.')
		return 0;
	while (*(end += syntax_word_length(end)) == ':' || *end == '.')
		end++;
	return (int) (end - at);
}

bool
cql2_is_sign(const char *at)
{
	return (*at == '-' || *at == '+') && is_digit(at[1 + (at[1] == '.')]);
}

/* What a character stands for after a backslash, or 0 */
static char
escaped(char c)
{
	static const char letters[] = "'\\abtnvfr";
	const char *found = c != '\0' ? strchr(letters, c) : NULL;

	return (char) (found != NULL ? "'\\\a\b\t\n\v\f\r"[found - letters] : '\0');
}

/* Any other backslash stays, as in \%.  So does \\ in a pattern, for LIKE to read. */
FqLiteral *
cql2_read_string(FqSyntaxReader *reader, bool is_pattern)
{
	int position = syntax_advance(reader);
	const char *end = reader->at + 1;
	char *string;
	int length = 0;

	for (; *end != '\'' || end[1] == '\'';
		 end += *end == '\'' || (*end == '\\' && end[1] != '\0') ? 2 : 1)
		if (*end == '\0')
			fail(BAD_SYNTAX, (FqPlace){NULL, position},
				 "Write a quote or a backslash in a string twice, and in a URL write \"&\" as %26.",
				 "unterminated string");

	string = palloc(end - reader->at);
	for (const char *at = reader->at + 1; at < end; at++)
	{
		if (is_pattern && at[0] == '\\' && at[1] == '\\')
			string[length++] = *at++;
		else if (*at == '\\' && escaped(at[1]) != '\0')
		{
			string[length++] = escaped(*++at);
			continue;
		}
		at += *at == '\'';
		string[length++] = *at;
	}
	string[length] = '\0';
	reader->at = end + 1;
	return literal_make(LITERAL_STRING, string, position);
}

FqSyntax *
cql2_read_quoted_name(FqSyntaxReader *reader)
{
	int position = syntax_advance(reader);
	const char *start = reader->at + 1;
	const char *end = strchr(start, '"');

	if (end == NULL)
		fail(BAD_SYNTAX, (FqPlace){NULL, position}, NULL, "unterminated name");
	reader->at = end + 1;
	return cql2_field(pnstrdup(start, end - start), position);
}

/* The number that comes next, or NULL if none does */
FqLiteral *
cql2_read_number(FqSyntaxReader *reader)
{
	int position = syntax_advance(reader);
	const char *start = reader->at;
	const char *at = start + cql2_is_sign(start);

	if (!is_digit(at[*at == '.']))
		return NULL;

	/* By the grammar that is 2024 less 1 less 31, which nobody means */
	if (take_shape(&at, "0000-00-00"))
		fail(BAD_SYNTAX, (FqPlace){NULL, position},
			 "Write it as DATE('2024-01-31') or TIMESTAMP('2024-01-31T10:00:00Z').",
			 "date is not quoted");
	at += strspn(at, DIGITS);
	if (take_shape(&at, "."))
		at += strspn(at, DIGITS);
	if (take_shape(&at, "E0") || take_shape(&at, "E+0") || take_shape(&at, "E-0"))
		at += strspn(at, DIGITS);
	if (*at == '.' || cql2_name_length(at) > 0)
		fail(BAD_SYNTAX, (FqPlace){NULL, position},
			 NUMBER_HINT " Put text in single quotes, and a name in double ones.",
			 "invalid number \"%s\"", excerpt_of(start, (int) (word_end(start, "(),=<>") - start)));
	reader->at = at;
	return literal_as_number(literal_make(LITERAL_STRING, pnstrdup(start, at - start), position),
							 NULL);
}

/* The bracket after POINT, POINT Z or the like; NULL if this is no such thing */
static const char *
opening_of_wkt(const char *at)
{
	static const char *const types[] = {"POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"};
	bool is_typed = false;

	take_shape(&at, "MULTI");
	for (size_t i = 0; i < lengthof(types) && !is_typed; i++)
		is_typed = take_shape(&at, types[i]);
	if (!is_typed)
		return NULL;
	at = skip_space(at);
	take_shape(&at, "Z");
	take_shape(&at, "M");
	at = skip_space(at);
	return *at == '(' ? at : NULL;
}

/* The geometry that comes next, or NULL if none does */
FqSyntax *
cql2_read_wkt(FqSyntaxReader *reader)
{
	FqPlace place = {NULL, syntax_advance(reader)};
	const char *end = opening_of_wkt(reader->at);
	FqShape shape = {0};
	const char *wkt;

	if (end == NULL)
		return NULL;
	end++;
	for (int open = 1; open > 0 && *end != '\0'; end++)
		open += (*end == '(') - (*end == ')');
	wkt = pnstrdup(reader->at, end - reader->at);
	if (!shape_from_wkt(&shape, wkt) && !shape.too_deep)
		fail_expected(reader->text, reader->at + shape.offset, NULL, shape.expected,
					  "Write a geometry as in POLYGON((4 51,6 51,6 53,4 51)).");
	reader->at = end;
	return syntax_literal(literal_area(wkt, place));
}

const char *
cql2_hint_at(const char *at, bool is_after_operand)
{
	const char *word = pnstrdup(at, cql2_name_length(at));

	for (size_t i = 0; i < lengthof(marks); i++)
		if (strncmp(at, marks[i][0], strlen(marks[i][0])) == 0)
			return psprintf("Write \"%s\" as \"%s\".", marks[i][0], marks[i][1]);
	if (*at == '[')
		return "Write a list or an array as (1,2).";
	if (!is_after_operand)
		return *at == '=' ? "Write \"==\" as \"=\"." : NULL;
	if (*at == '&')
		return "Join conditions with AND, or start a query string with \"?\".";
	if (is_digit(*at))
		return "In a URL write \"+\" as %2B.";
	for (size_t i = 0; i < lengthof(words); i++)
		if (pg_strcasecmp(word, words[i][0]) == 0)
			return psprintf("Write \"%s\" as \"%s\".", words[i][0], words[i][1]);
	return *word != '\0' ? did_you_mean(word, list_make3("AND", "LIKE", "BETWEEN")) : NULL;
}

/*
 * parser.c
 *		Making tests and literals, for the parsers of all dialects.
 */
#include "postgres.h"

#include "base/decimal.h"
#include "dialects/parser.h"
#include "geo/area.h"

/* Start a test with the dialect's rules.  The field is NULL where a test names none. */
FqTest *
parser_test(FqParser *parser, const char *field, int position)
{
	FqTest *test = test_copy(&parser->dialect->defaults);

	if (++parser->conditions > MAX_CONDITIONS)
		fail_limit((FqPlace){NULL, position}, "conditions", parser->conditions, MAX_CONDITIONS);
	if (field != NULL && *field == '\0')
		fail(BAD_SYNTAX, (FqPlace){NULL, position}, NULL, "missing field name");
	test->subject = term_field((FqFieldRef){.name = field,
											.any_case = parser->dialect->any_case_names,
											.is_stepwise = parser->dialect->is_stepwise,
											.position = position});
	test->position = position;
	return test;
}

/* The operator with a name, or NULL */
const FqOperator *
operator_find(const FqOperator *operators, const char *name, bool any_case)
{
	for (; operators->name != NULL; operators++)
		if ((any_case ? pg_strcasecmp : strcmp)(operators->name, name) == 0)
			return operators;
	return NULL;
}

List *
operator_names(const FqOperator *operators)
{
	List *names = NIL;

	for (; operators->name != NULL; operators++)
		names = lappend(names, unconstify(char *, operators->name));
	return names;
}

void
test_set_operator(FqTest *test, const FqOperator *op)
{
	test->op = op->op;
	test->quantifier = op->quantifier;
	test->spelling = op->name;
}

/* The node for a test, without those of the dialect's rules that cannot matter to it */
FqNode *
test_finish(FqTest *test, bool negated)
{
	if (!op_is_ordering(test->op))
		test->flags &= ~TEST_ORDERED_TEXT;
	if (op_infos[test->op].arity != ARITY_LIST && (test->flags & TEST_SPLIT) == 0)
		test->booleans = BOOLEANS_PLAIN;
	if (op_is_shape(test->op) || op_is_spatial(test->op) || test_has_part(test))
	{
		test->casing = CASE_SENSITIVE;
		test->flags &= ~(TEST_UNTYPED | TEST_PERIODS);
	}
	return negated ? node_not(node_test(test)) : node_test(test);
}

/* Parse each child of a JSON container by itself */
List *
parse_each(FqParser *parser, const cJSON *container, FqStep step)
{
	List *nodes = NIL;
	const cJSON *child;

	cJSON_ArrayForEach (child, container)
		nodes = lappend(nodes, attempt(parser->problems, step, parser, child));
	return nodes;
}

/* A string, number or boolean */
FqLiteral *
literal_from_json(const cJSON *value, const char *field)
{
	FqLiteralKind kind = LITERAL_BOOLEAN;

	json_expect(value, JSON_SCALAR, field);
	if (cJSON_IsString(value))
		kind = LITERAL_STRING;
	else if (cJSON_IsNumber(value))
		kind = LITERAL_NUMBER;
	return literal_make(kind, json_spelling(value), json_place(value, NULL).position);
}

/* The number that a literal spells, where the filter says that it is one */
FqLiteral *
literal_as_number(const FqLiteral *literal, const char *field)
{
	const char *number = decimal_respell(literal->text);

	if (number == NULL)
		fail(BAD_VALUE, (FqPlace){field, literal->position}, NUMBER_HINT, "invalid number \"%s\"",
			 excerpt(literal->text));
	return literal_make(LITERAL_NUMBER, number, literal->position);
}

/* The date or timestamp that a literal spells, where the filter says that it is one */
FqLiteral *
literal_as_moment(const FqLiteral *literal, const char *field)
{
	FqStamp stamp;

	if (!stamp_read(text_string(literal->text), &stamp) || !stamp_is_complete(&stamp))
		fail(BAD_VALUE, (FqPlace){field, literal->position}, DATE_HINT, "invalid date \"%s\"",
			 excerpt(literal->text));
	return literal_make(LITERAL_MOMENT, literal->text, literal->position);
}

/*
 * Add shifts such as "+1w -2d", in these units, to a moment; false if the text is
 * anything else.  The plus may be missing, as it is after a query string is decoded.
 */
bool
literal_read_shifts(FqLiteral *moment, const char *text, const char *units, const char *field)
{
	for (text = skip_space(text); *text != '\0'; text = skip_space(text))
	{
		const char *digits = text + (*text == '+' || *text == '-');
		const char *unit = digits + strspn(digits, "0123456789");

		if (unit == digits || *unit == '\0' || strchr(units, *unit) == NULL)
			return false;
		literal_shift(moment, Max(strtoll(text, NULL, 10), -PG_INT64_MAX), *unit, field);
		text = unit + 1;
	}
	return true;
}

/* Pass what has a shape in any case, in which 0 is any digit */
bool
take_shape(const char **at, const char *shape)
{
	size_t length = 0;

	for (; shape[length] != '\0'; length++)
		if (shape[length] == '0'
				? !is_digit((*at)[length])
				: pg_ascii_toupper((unsigned char) (*at)[length]) != (unsigned char) shape[length])
			return false;
	*at += length;
	return true;
}

/* A valid area, from WKT */
FqLiteral *
literal_area(const char *wkt, FqPlace place)
{
	FqLiteral *area = literal_make(LITERAL_AREA, NULL, place.position);

	area->text = area_check(wkt, place, &area->items, &area->straddles);
	return area;
}

/* The place after the string that starts here */
const char *
skip_string(const char *at)
{
	char quote = *at;

	for (at++; *at != '\0' && *at != quote; at++)
		at += at[0] == '\\' && at[1] != '\0';
	return at + (*at == quote);
}

/* The first character of the value, if this string is the given key; else 0 */
static char
value_of_key(const char *string, const char *end, const char *key)
{
	if ((size_t) (end - string) != strlen(key) + 2 || strncmp(string + 1, key, strlen(key)) != 0)
		return '\0';
	end = skip_space(end);
	return (char) (*end == ':' ? *skip_space(end + 1) : '\0');
}

/*
 * The claim of a dialect to a JSON object that has this top-level key, with a
 * value that starts with one of some characters.  The first such key wins.
 */
int
claim_by_key(const char *text, const char *key, const char *first_characters)
{
	int depth = 0;

	for (const char *at = text; *text == '{' && *at != '\0';)
	{
		const char *end = *at == '"' ? skip_string(at) : at + 1;
		char first = (char) (*at == '"' && depth == 1 ? value_of_key(at, end, key) : '\0');

		if (first != '\0' && strchr(first_characters, first) != NULL)
			return PG_INT32_MAX - (int) (at - text);
		depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
		at = end;
	}
	return CLAIM_NONE;
}

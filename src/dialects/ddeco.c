/*
 * ddeco.c
 *		DD-ECO: location:eq:"Pond 4";value:gt:1,000
 */
#include "postgres.h"

#include "base/decimal.h"
#include "dialects/area_text.h"

/* Room for the most vertices, with three ordinates each, and for what surrounds them */
#define MAX_GEOJSON_VALUES 500000

typedef enum Form
{
	FORM_VALUE,
	FORM_LIST,
	FORM_BOX,
	FORM_POLYGON,
	FORM_WKT,
	FORM_GEOJSON
} Form;

static const FqOperator operators[] = {
	{"eq", .op = OP_EQ},
	{"ne", .op = OP_EQ, .quantifier = NONE_PASS},
	{"lt", .op = OP_LT},
	{"le", .op = OP_LE},
	{"ge", .op = OP_GE},
	{"gt", .op = OP_GT},
	{"in", .op = OP_EQ, .form = FORM_LIST},
	{"not", .op = OP_EQ, .quantifier = NONE_PASS, .form = FORM_LIST},
	{"notin", .op = OP_EQ, .quantifier = NONE_PASS, .form = FORM_LIST, .unlisted = true},
	{"like", .op = OP_CONTAINS},
	{"startswith", .op = OP_STARTS_WITH},
	{"endswith", .op = OP_ENDS_WITH},
	{"all", .op = OP_ALL, .form = FORM_LIST},
	{"inbbox", .op = OP_WITHIN, .form = FORM_BOX},
	{"notinbbox", .op = OP_WITHIN, .quantifier = NONE_PASS, .form = FORM_BOX},
	{"inpolygon", .op = OP_WITHIN, .form = FORM_POLYGON},
	{"notinpolygon", .op = OP_WITHIN, .quantifier = NONE_PASS, .form = FORM_POLYGON},
	{"wkt", .op = OP_WITHIN, .form = FORM_WKT},
	{"bbox", .op = OP_WITHIN, .form = FORM_BOX, .unlisted = true},
	{"geojson", .op = OP_WITHIN, .form = FORM_GEOJSON},
	{0},
};

#define NAME_ENDS ":;,\"'[]{}"

static FQ_NORETURN void
expected(const FqJsonReader *reader, const char *what, const char *hint)
{
	fail_expected(reader->source, reader->at, reader->field, what, hint);
}

static int
position_of(const FqJsonReader *reader)
{
	return source_position(reader->source, reader->at);
}

static bool
take(FqJsonReader *reader, char c)
{
	reader->at = skip_space(reader->at);
	if (*reader->at != c)
		return false;
	reader->at++;
	return true;
}

static bool
is_quote(const char *at)
{
	return *at == '"' || *at == '\'';
}

static const char *
skip_letters(const char *at)
{
	while (is_letter(*at))
		at++;
	return at;
}

/* Is this a comma before name:comparer: ? */
static bool
is_separating_comma(const char *at)
{
	const char *comparer;

	if (*at != ',')
		return false;
	at += 1 + strcspn(at + 1, NAME_ENDS);
	if (*at != ':')
		return false;
	comparer = skip_space(at + 1);
	at = skip_letters(comparer);
	return at > comparer && *skip_space(at) == ':';
}

/* A number, in which commas may separate thousands unless it is in a list */
static FqLiteral *
read_number(FqJsonReader *reader, bool in_list)
{
	FqPlace place = {reader->field, position_of(reader)};
	const char *start = reader->at;
	const char *at = start;
	bool is_whole = true;
	bool grouped = true;
	char *digits;
	int length = 0;

	for (; is_word_byte(*at) || (*at != '\0' && strchr("+-.,", *at) != NULL); at++)
	{
		if (*at == ',' && (in_list || !is_digit(at[1]) || is_separating_comma(at)))
			break;
		if (*at == ',')
			grouped = grouped && is_whole && strspn(at + 1, "0123456789") == 3;
		else if (!is_digit(*at) && at > start)
			is_whole = false;
	}

	digits = palloc(at - start + 1);
	for (const char *c = start; c < at; c++)
		if (*c != ',')
			digits[length++] = *c;
	digits[length] = '\0';

	if (!grouped || !decimal_is_spelled(text_string(digits)))
		fail(BAD_SYNTAX, place,
			 in_list ? "In a list, commas separate values, and numbers have no leading zero."
					 : "Use a period for fractions, no leading zero, and quotes around dates.",
			 "invalid number \"%s\"", excerpt_of(start, (int) (at - start)));
	reader->at = at;
	return literal_make(LITERAL_NUMBER, digits, place.position);
}

static FqLiteral *
read_value(FqJsonReader *reader, bool in_list)
{
	const char *word;
	int position;

	reader->at = skip_space(reader->at);
	position = position_of(reader);
	if (is_quote(reader->at))
		return literal_make(LITERAL_STRING, json_read_string(reader), position);
	if (is_digit(*reader->at) || *reader->at == '-')
		return read_number(reader, in_list);

	word = pnstrdup(reader->at, skip_letters(reader->at) - reader->at);
	if (strcmp(word, "true") != 0 && strcmp(word, "false") != 0)
		expected(reader, "a value",
				 *reader->at == '[' ? "This comparer takes one value, not a list."
									: "Strings and dates must be in quotes.");
	reader->at += strlen(word);
	return literal_make(LITERAL_BOOLEAN, word, position);
}

/* A list of at most so many values */
static List *
read_list(FqJsonReader *reader, const FqOperator *op, int maximum)
{
	List *values = NIL;

	if (!take(reader, '['))
		fail(BAD_VALUE, (FqPlace){reader->field, position_of(reader)}, "Write a list as [1,2,3].",
			 "comparer \"%s\" needs a list", op->name);
	if (take(reader, ']'))
		return NIL;
	do
	{
		if (list_length(values) == maximum)
			fail_limit((FqPlace){reader->field, position_of(reader)}, "list items", maximum + 1,
					   maximum);
		values = lappend(values, read_value(reader, true));
	} while (take(reader, ','));
	if (!take(reader, ']'))
		expected(reader, "\",\" or \"]\"", NULL);
	return values;
}

/* WKT without quotes runs to the separator that is outside its parentheses */
static const char *
read_bare_wkt(FqJsonReader *reader)
{
	const char *start = reader->at;

	if (!is_letter(*start))
		expected(reader, "WKT", NULL);
	for (int depth = 0; *reader->at != '\0' && *reader->at != ';'; reader->at++)
	{
		if (depth == 0 && *reader->at == ',')
			break;
		depth += (*reader->at == '(') - (*reader->at == ')');
	}
	return pnstrdup(start, reader->at - start);
}

/* The text of a GeoJSON object, quoted or bare */
static const char *
read_geojson(FqJsonReader *reader)
{
	const char *start = reader->at;
	FqSource quoted;
	FqJsonReader inner;
	int position = position_of(reader);

	if (!is_quote(start))
	{
		reader->max_nodes = MAX_GEOJSON_VALUES;
		json_expect(json_read_value(reader), cJSON_Object, reader->field);
		return pnstrdup(start, reader->at - start);
	}
	start = json_read_string(reader);
	quoted = (FqSource){start, (int) strlen(start), position + 1, NULL};
	inner = json_reader(&quoted, start, reader->field);
	inner.max_nodes = MAX_GEOJSON_VALUES;
	json_expect(json_read_all(&inner), cJSON_Object, reader->field);
	return start;
}

static List *
read_operand(FqJsonReader *reader, const FqOperator *op)
{
	FqPlace place;
	const char *wkt;

	reader->at = skip_space(reader->at);
	place = (FqPlace){reader->field, position_of(reader)};
	switch (op->form)
	{
		case FORM_VALUE:
			return list_make1(read_value(reader, false));
		case FORM_LIST:
			return read_list(reader, op, MAX_ITEMS);
		case FORM_BOX:
			wkt = wkt_from_bbox(read_list(reader, op, MAX_ITEMS), place);
			break;
		case FORM_POLYGON:
			wkt = wkt_from_polygon(read_list(reader, op, 2 * (MAX_ITEMS + 1)), place);
			break;
		case FORM_WKT:
			wkt = is_quote(reader->at) ? json_read_string(reader) : read_bare_wkt(reader);
			break;
		default:
			wkt = wkt_from_geojson(read_geojson(reader), place);
	}
	return list_make1(literal_area(wkt, place));
}

static const FqOperator *
read_comparer(const FqParser *parser, FqJsonReader *reader)
{
	const char *start = skip_space(reader->at);
	const char *name = pnstrdup(start, skip_letters(start) - start);
	const FqOperator *op = operator_find(operators, name, true);

	reader->at = start;
	if (*name == '\0')
		expected(reader, "a comparer", NULL);
	if (op == NULL)
		fail(BAD_VALUE, (FqPlace){reader->field, position_of(reader)},
			 psprintf("%s%s", suggest(name, operator_names(operators)),
					  parser->detected ? " If this is no DD-ECO filter, name its dialect." : ""),
			 "unknown comparer \"%s\"", excerpt(name));
	reader->at += strlen(name);
	return op;
}

/* Parse name:comparer:value and the separator after it */
static void *
parse_condition(void *state, const void *item)
{
	FqJsonReader *reader = *(FqJsonReader *const *) item;
	FqSource name =
		source_slice(reader->source, reader->at, reader->at + strcspn(reader->at, NAME_ENDS));
	const FqOperator *op;
	FqTest *test;

	reader->field = NULL;
	reader->at += name.length;
	if (!take(reader, ':'))
		expected(reader, "\":\"", "Write a condition as name:comparer:value.");
	test = parser_test(state, source_trim(&name).text, name.position);
	reader->field = test_name(test);

	op = read_comparer(state, reader);
	if (!take(reader, ':'))
		expected(reader, "\":\"", "Write a condition as name:comparer:value.");
	test_set_operator(test, op);
	test->values = read_operand(reader, op);

	reader->at = skip_space(reader->at);
	if (*reader->at != '\0' && *reader->at != ';' && !is_separating_comma(reader->at))
		expected(reader, "\";\"", NULL);
	reader->at += *reader->at != '\0';
	return test_finish(test, false);
}

/* The place after a condition that could not be parsed */
static const char *
skip_condition(const char *at)
{
	char quote = '\0';

	for (; *at != '\0'; at++)
	{
		if (quote == '\0' && (*at == ';' || is_separating_comma(at)))
			return at + 1;
		if (quote == '\0' && is_quote(at))
			quote = *at;
		else if (*at == quote)
			quote = '\0';
		else if (quote != '\0' && at[0] == '\\' && at[1] != '\0')
			at++;
	}
	return at;
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	FqJsonReader reader = json_reader(text, text->text, NULL);
	FqJsonReader *handle = &reader;
	List *nodes = NIL;

	for (;;)
	{
		const char *start;

		while (take(&reader, ';'))
			continue;
		if (*reader.at == '\0')
			return node_junction(NODE_AND, nodes);

		start = reader.at;
		nodes = lappend(nodes, attempt(parser->problems, parse_condition, parser, &handle));
		if (llast(nodes) == NULL)
			reader.at = skip_condition(start);
	}
}

/* The direction that ends a sort key: its offset, or 0 */
static size_t
direction_offset(const char *item)
{
	const char *word = strrchr(item, ' ');

	if (word == NULL || (pg_strcasecmp(word, " asc") != 0 && pg_strcasecmp(word, " desc") != 0))
		return 0;
	return word - item;
}

/* a ASC,b DESC */
static void
read_sort(FqListing *listing, const FqParameter *parameter)
{
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
	{
		const char *item = lfirst(cell);
		size_t direction = direction_offset(item);
		size_t length = direction > 0 ? direction : strlen(item);
		FqListedField *key;

		while (length > 0 && item[length - 1] == ' ')
			length--;
		key = listing_field(parameter, pnstrdup(item, length));
		key->descending = direction > 0 && pg_strcasecmp(item + direction, " desc") == 0;
		listing->sort = lappend(listing->sort, key);
	}
}

static bool
has_direction(const char *value)
{
	const char *space = strchr(value, ' ');

	return space != NULL && space > value && space[-1] != ',';
}

static void
read_nocount(FqListing *listing, const FqParameter *parameter)
{
	listing->skips_count |= listing_boolean(parameter);
}

/* Clients that join names leave empty ones between them */
static List *
read_properties(const FqParameter *parameter)
{
	List *items = listing_items(parameter);
	List *fields = NIL;
	ListCell *cell;

	foreach (cell, items)
		if (*(const char *) lfirst(cell) != '\0')
			fields = lappend(fields, listing_field(parameter, lfirst(cell)));
	return fields;
}

static void
read_shape(FqListing *listing, const FqParameter *parameter)
{
	List *fields = read_properties(parameter);

	if (fields != NIL)
		listing_project(listing, parameter, NULL, fields)->takes_unknown = true;
}

static void
read_skipped(FqListing *listing, const FqParameter *parameter)
{
	listing->hidden = read_properties(parameter);
}

/* Does it start like name:letters: ? */
static int
claim(const char *text)
{
	const char *at = text + strcspn(text, ":{[");
	const char *letters;

	if (*at != ':')
		return CLAIM_NONE;
	at = letters = skip_space(at + 1);
	while (is_letter(*at))
		at++;
	return at > letters && *skip_space(at) == ':' ? CLAIM_LIKELY : CLAIM_NONE;
}

const FqDialect ddeco_dialect = {
	.name = "ddeco",
	.operators = operators,
	.defaults = {.casing = CASE_INSENSITIVE},
	.any_case_names = true,
	.filter_parameters = (const char *const[]){"filter", NULL},
	.any_case_parameters = true,
	.listing_parameters =
		(const FqListingParameter[]){
			{"page", ROLE_PAGE, .read = listing_read_page},
			{"pagesize", ROLE_SIZE, .read = listing_read_size},
			{"sort", ROLE_SORT, .read = read_sort, .is_telltale = has_direction},
			{"nocount", ROLE_SWITCH, .read = read_nocount,
			 .description = "Whether the total is left out"},
			{"nopagingblock", ROLE_SWITCH, .read = read_nocount,
			 .description = "The same as nocount"},
			{"shape", ROLE_PROPERTIES, .read = read_shape},
			{"skipproperties", ROLE_PROPERTIES, .read = read_skipped,
			 .description = "The properties to leave out"},
			CURSOR_PARAMETER("cursor"),
			{0},
		},
	.sort_forms = (const FqSortForm[]){{"", ""}, {"", " DESC"}, {0}},
	.claim = claim,
	.parse = parse,
};

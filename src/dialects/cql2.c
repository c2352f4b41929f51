/*
 * cql2.c
 *		OGC CQL2 1.0, with the parameters of OGC API Features: filter=qty>5&bbox=4,51,6,53
 */
#include "postgres.h"

#include "dialects/cql2.h"

#define TEXT_LANGUAGE "cql2-text"
#define JSON_LANGUAGE "cql2-json"
#define CRS84 "http://www.opengis.net/def/crs/OGC/1.3/CRS84"

#define TEMPORAL(name, which)                                                                      \
	{                                                                                              \
		name, .op = (which), .types = DATE_TYPES | TYPE_BIT(TYPE_UNKNOWN)                          \
	}

/* For discovery.  cql2_text.c has the grammar's. */
static const FqOperator operators[] = {
	{"=", .op = OP_EQ},
	{"<>", .op = OP_EQ, .negated = true},
	{"<", .op = OP_LT},
	{"<=", .op = OP_LE},
	{">", .op = OP_GT},
	{">=", .op = OP_GE},
	{"like", .op = OP_SQL_LIKE},
	{"between", .op = OP_GE, .as_range = true},
	{"in", .op = OP_EQ},
	{"isNull", .op = OP_NULL},
	{"s_intersects", .op = OP_S_INTERSECTS},
	{"s_disjoint", .op = OP_S_DISJOINT},
	{"s_equals", .op = OP_S_EQUALS},
	{"s_touches", .op = OP_S_TOUCHES},
	{"s_crosses", .op = OP_S_CROSSES},
	{"s_within", .op = OP_S_WITHIN},
	{"s_contains", .op = OP_S_CONTAINS},
	{"s_overlaps", .op = OP_S_OVERLAPS},
	TEMPORAL("t_before", OP_LT),
	TEMPORAL("t_after", OP_GT),
	TEMPORAL("t_equals", OP_EQ),
	{"t_intersects", .op = OP_GE, .types = DATE_TYPES | TYPE_BIT(TYPE_UNKNOWN), .as_range = true},
	{"a_equals", .op = OP_SAME, .for_arrays = true},
	{"a_contains", .op = OP_ALL, .for_arrays = true},
	{"a_containedBy", .op = OP_EQ, .for_arrays = true},
	{"a_overlaps", .op = OP_EQ, .for_arrays = true},
	{0},
};

static const FqOffer offers[] = {
	{.name = "filter"},
	{"filter-lang", "The encoding of the filter",
	 .schema = "{\"type\":\"string\",\"enum\":[\"" TEXT_LANGUAGE "\",\"" JSON_LANGUAGE "\"]}"},
	{"filter-crs", "The reference system of the filter",
	 .schema = "{\"type\":\"string\",\"enum\":[\"" CRS84 "\"]}"},
	{"bbox", "West, south, east and north of a box that the geometry meets",
	 "{\"type\":\"array\",\"minItems\":4,\"maxItems\":6,\"items\":{\"type\":\"number\"}}",
	 GEOMETRY_OPTION},
	{"datetime", "An instant, or an interval such as 2024-01-31/..", .option = DATETIME_OPTION},
	{0},
};

/* The names of longitude and latitude on WGS84.  EPSG:4326 is none, as it has latitude first. */
static const char *const own_systems[] = {CRS84,
										  "https://www.opengis.net/def/crs/OGC/1.3/CRS84",
										  "http://www.opengis.net/def/crs/OGC/0/CRS84",
										  "http://www.opengis.net/def/crs/OGC/0/CRS84h",
										  "urn:ogc:def:crs:OGC:1.3:CRS84",
										  "[OGC:CRS84]",
										  NULL};

/* The standard has one that is too large lowered, however large */
static void
read_limit(FqListing *listing, const FqParameter *parameter)
{
	FqParameter lowered = *parameter;
	const char *digits = parameter->value.text + strspn(parameter->value.text, "0");

	if (strlen(digits) > 18 && digits[strspn(digits, "0123456789")] == '\0')
		lowered.value.text = "999999999999999999";
	listing_count(&lowered);
	listing_read_size(listing, &lowered);
	listing->lowers_size = true;
}

/*
 * A field may have a parameter's name.  Then datetime=TIMESTAMP('...') or limit=5 OR a IS NULL
 * is a filter, and must not pass for a page size that selects every row.
 */
static bool
is_query(const char *text)
{
	const char *name = pnstrdup(text, strcspn(text, "="));
	const char *value = text + strlen(name);

	if (!dialect_has_parameter(&cql2_dialect, name))
		return false;
	if (strcmp(name, "filter") == 0)
		return true;
	for (const char *at = value + (*value == '='); *at != '\0' && *at != '&';
		 at += character_length(at))
		if (strchr("'\"(=<>", *at) != NULL ||
			(space_length(at) > 0 && strchr("=, ", at[-1]) == NULL))
			return false;
	return true;
}

static void
check_language(const FqParameter *parameter)
{
	if (strcmp(parameter->value.text, TEXT_LANGUAGE) != 0 &&
		strcmp(parameter->value.text, JSON_LANGUAGE) != 0)
		fail(UNSUPPORTED, parameter_place(parameter), "Use " TEXT_LANGUAGE " or " JSON_LANGUAGE ".",
			 "filter-lang \"%s\" is not supported", excerpt(parameter->value.text));
}

/* The functions that only filter skip it, and would lose offset=-3 or limit=5;bbox=1,2,3,4 */
static void
check_skipped(const FqListingParameter *known, const FqParameter *parameter)
{
	if (strchr(parameter->value.text, '=') != NULL)
		fail(BAD_SYNTAX, parameter_place(parameter), "Put a plain \"&\" between parameters.",
			 "parameter \"%s\" has another in its value", parameter->name);
	if (known->role == ROLE_SIZE || known->role == ROLE_OFFSET)
		known->read(&(FqListing){0}, parameter);
}

static void
check_request(FqParser *parser, const FqRequest *request)
{
	ListCell *cell;

	dialect_refuse_repeats(&cql2_dialect, request);
	foreach (cell, request->parameters)
	{
		const FqParameter *parameter = lfirst(cell);
		const FqListingParameter *known = dialect_listing_parameter(&cql2_dialect, parameter->name);

		if (strcmp(parameter->name, "filter-lang") == 0)
			check_language(parser->language = parameter);

		if (known != NULL)
			check_skipped(known, parameter);
	}
}

/* Without "filter-lang" the first character tells the encoding */
static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	bool is_object = *skip_space(text->text) == '{';
	bool is_json = parser->language != NULL
					   ? strcmp(parser->language->value.text, JSON_LANGUAGE) == 0
					   : is_object;

	if (is_object && !is_json)
		fail(BAD_SYNTAX, (FqPlace){NULL, text->position}, "Send filter-lang=" JSON_LANGUAGE ".",
			 "JSON found where filter-lang says text");
	return cql2_tree(parser, is_json ? cql2_read_json(text) : cql2_read_text(text), 0);
}

static FqSyntax *
read_end(const FqSource *value, const char *from, const char *to)
{
	return syntax_literal(literal_make(LITERAL_STRING,
									   from < to ? pnstrdup(from, to - from) : OPEN_END,
									   source_position(value, from)));
}

/* An instant, or two ends with a slash between them, of which an open one may be left out */
static FqSyntax *
read_datetime(const FqSource *value)
{
	const char *slash = strchr(value->text, '/');

	if (slash == NULL)
		return cql2_instant(literal_make(LITERAL_STRING, value->text, value->position), true, true);
	return cql2_interval(read_end(value, value->text, slash),
						 read_end(value, slash + 1, value->text + value->length), value->position);
}

/* A function of the field that an option names */
static FqNode *
test_by_option(FqParser *parser, const char *function, const char *option, FqSyntax *operand)
{
	List *args = list_make2(cql2_field(option, operand->position), operand);

	return cql2_tree(parser, syntax_apply(cql2_symbol(function), args, operand->position),
					 TEST_BY_OPTION);
}

static FqNode *
parse_parameter(FqParser *parser, const FqParameter *parameter)
{
	const FqSource *value = &parameter->value;

	if (!parameter->has_value)
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "parameter \"%s\" has no value",
			 parameter->name);
	if (strcmp(parameter->name, "filter") == 0)
		return *skip_space(value->text) != '\0' ? parse(parser, value) : NULL;
	if (strcmp(parameter->name, "bbox") == 0)
		return test_by_option(parser, "s_intersects", GEOMETRY_OPTION, cql2_read_bbox(value));
	if (strcmp(parameter->name, "datetime") == 0)
		return test_by_option(parser, "t_intersects", DATETIME_OPTION, read_datetime(value));
	if (strcmp(parameter->name, "filter-crs") == 0 && name_index(own_systems, value->text) < 0)
		fail(UNSUPPORTED, parameter_place(parameter),
			 "Give longitude and latitude, which is " CRS84 ".",
			 "filter-crs \"%s\" is not supported", excerpt(value->text));
	return NULL;
}

/* 1.0 takes any such object for KIX, which refuses it, unless it has Tape's or the canonical key */
static int
claim(const char *text)
{
	return claim_by_key(text, "op", "\"") != CLAIM_NONE &&
				   claim_by_key(text, "args", "[") != CLAIM_NONE
			   ? CLAIM_SURE
			   : CLAIM_NONE;
}

const FqDialect cql2_dialect = {
	.name = "cql2",
	.operators = operators,
	.defaults = {.flags = TEST_ORDERED_TEXT},
	.filter_parameters =
		(const char *const[]){"filter", "filter-lang", "filter-crs", "bbox", "datetime", NULL},
	.listing_parameters =
		(const FqListingParameter[]){
			{"limit", ROLE_SIZE, .read = read_limit},
			{"offset", ROLE_OFFSET, .read = listing_read_offset},
			{"sortby", ROLE_SORT, .read = listing_read_signed_sort},
			{"properties", ROLE_PROPERTIES, .read = listing_read_properties},
			CURSOR_PARAMETER("cursor"),
			{0},
		},
	.is_query = is_query,
	.offers = offers,
	.sort_forms = (const FqSortForm[]){{"", ""}, {"+", ""}, {"-", ""}, {0}},
	.claim = claim,
	.needs_name = true,
	.check_request = check_request,
	.parse = parse,
	.parse_parameter = parse_parameter,
};

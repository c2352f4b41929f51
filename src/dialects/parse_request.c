/*
 * parse_request.c
 *		The way from request text to a checked tree.
 */
#include "postgres.h"

#include "dialects/dialect.h"

/*
 * The canonical form of a filter can be longer than the filter was.  This is
 * more than the limits on the tree allow it to grow.
 */
#define MAX_CANONICAL_BYTES (12 * MAX_TEXT_BYTES)

#define CURSOR_HINT "The option \"cursor\" turns it on."

static const char *
hint_for_parameter(const FqDialect *dialect, const char *name)
{
	List *names = name_list(dialect->filter_parameters);
	const char *bracket = strrchr(name, '[');
	const char *stem = bracket != NULL ? pnstrdup(name, bracket - name) : name;
	const FqListingParameter *known = dialect_listing_parameter(dialect, stem);
	const char *hint;

	if (dialect_listing_parameter(dialect, name) != NULL)
		return CURSOR_HINT;
	if (known != NULL && known->role == ROLE_SORT)
		return psprintf("Write a list with commas, as %s=a,b.", known->name);

	for (known = dialect->listing_parameters; known->name; known++)
		if (known->role != ROLE_CURSOR)
			names = lappend(names, unconstify(char *, known->name));
	hint = did_you_mean(name, names);
	return hint != NULL ? hint : "List the application's own parameters in \"ignore_parameters\".";
}

/* Parse a filter parameter, or set one for listing aside */
static void *
parse_parameter(void *state, const void *item)
{
	FqParser *parser = state;
	const FqParameter *parameter = item;
	const FqDialect *dialect = parser->dialect;
	const FqListingParameter *known = dialect_listing_parameter(dialect, parameter->name);

	if (known != NULL &&
		(known->role != ROLE_CURSOR || known->is_vendors || parser->rules->has_cursor))
	{
		parser->listing = lappend(parser->listing, unconstify(FqParameter *, parameter));
		return NULL;
	}
	if (!dialect_has_filter_parameter(dialect, parameter->name))
		fail(BAD_SYNTAX, parameter_place(parameter), hint_for_parameter(dialect, parameter->name),
			 "unknown parameter \"%s\" in dialect %s", excerpt(parameter->name), dialect->name);
	if (dialect->parse_parameter != NULL)
		return dialect->parse_parameter(parser, parameter);
	if (!parameter->has_value)
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "parameter \"%s\" has no value",
			 parameter->name);
	if (*skip_space(parameter->value.text) == '\0')
		return NULL;
	return dialect->parse(parser, &parameter->value);
}

static bool
looks_canonical(FqString text)
{
	/* The second is how jsonb orders the keys */
	return text_has_prefix(text, text_string("{\"" CANONICAL_KEY "\":")) ||
		   text_has_prefix(text, text_string("{\"where\":"));
}

/* Check the size of request text, and split it by its form */
FqRequest
parse_request(FqString text, const FqRequestRules *rules)
{
	if (text.length <= MAX_TEXT_BYTES)
		return request_read(text.data, text.length, rules);

	if (looks_canonical(text) && text.length <= MAX_CANONICAL_BYTES)
	{
		/* Its positions count bytes, since a table of them would be four times its size */
		FqRequest request = {true, {pnstrdup(text.data, text.length), text.length, 1, NULL}, NIL};

		if (dialect_detect(&request) == &canonical_dialect)
			return request;
	}
	fail_limit(NOWHERE, "bytes of filter text", text.length, MAX_TEXT_BYTES);
}

/* Parse request text in a dialect, or in the one that "auto" picks */
FqParser *
parse_filter(FqString text, const char *dialect, const FqRequestRules *rules, List **problems)
{
	FqParser *parser = palloc0(sizeof(FqParser));
	FqRequest request = parse_request(text, rules);
	List *parts = NIL;
	ListCell *cell;

	elog(DEBUG2, "filterql parses %d bytes", text.length);
	parser->rules = rules;
	parser->problems = problems;
	parser->dialect = dialect_named(dialect);
	parser->detected = parser->dialect == NULL;
	if (parser->detected)
		parser->dialect = dialect_detect(&request);

	if (request.is_bare && request.text.length > 0)
		parts = list_make1(parser->dialect->parse(parser, &request.text));
	foreach (cell, request.parameters)
		parts = lappend(parts, attempt(problems, parse_parameter, parser, lfirst(cell)));

	parser->filter = node_junction(NODE_AND, parts);
	tree_check(parser->filter);
	return parser;
}

static bool
has_test(const FqNode *node)
{
	ListCell *cell;

	foreach (cell, node->children)
		if (has_test(lfirst(cell)))
			return true;
	return node->kind == NODE_TEST || node->kind == NODE_SOME;
}

typedef struct ListingReader
{
	const FqParser *parser;
	FqListing *listing;
	List *seen;
} ListingReader;

static void *
read_listing_parameter(void *state, const void *item)
{
	ListingReader *reader = state;
	const FqParameter *parameter = item;
	const FqListingParameter *known =
		dialect_listing_parameter(reader->parser->dialect, parameter->name);

	if (!known->repeats && list_member_ptr(reader->seen, known))
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "parameter \"%s\" is given twice",
			 parameter->name);
	reader->seen = list_append_unique_ptr(reader->seen, unconstify(FqListingParameter *, known));
	if (known->role == ROLE_CURSOR && !reader->parser->rules->has_cursor &&
		parameter->value.length > 0)
		fail(UNSUPPORTED, parameter_place(parameter), CURSOR_HINT,
			 "parameter \"%s\" is not turned on", parameter->name);
	known->read(reader->listing, parameter);
	return NULL;
}

/* Read the parameters for paging, sorting and projection that parsing set aside */
FqListing *
parse_listing(const FqParser *parser)
{
	ListingReader reader = {parser, palloc0(sizeof(FqListing)), NIL};
	ListCell *cell;

	reader.listing->is_guessed = parser->detected && !has_test(parser->filter);
	foreach (cell, parser->listing)
		attempt(parser->problems, read_listing_parameter, &reader, lfirst(cell));
	return reader.listing;
}

/* Raise an error if a filter is empty */
void
require_condition(const FqNode *filter)
{
	if (!has_test(filter))
		fail(BAD_VALUE, NOWHERE, "Give at least one condition.", "filter is empty");
}

/* The same if a request has more than a filter: an UPDATE with limit=10 would change every match */
void
refuse_listing(const FqParser *parser)
{
	const FqParameter *first = parser->listing != NIL ? linitial(parser->listing) : NULL;

	if (first != NULL)
		fail(BAD_VALUE, parameter_place(first), "Send only a filter.",
			 "parameter \"%s\" would have no effect", excerpt(first->name));
}

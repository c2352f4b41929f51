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

static void *
parse_step(void *parser, const void *text)
{
	return ((FqParser *) parser)->dialect->parse(parser, text);
}

/* For text that the dialect which "auto" picked has refused */
static void *
name_other_dialect(void *state, const void *text)
{
	for (int i = 0; dialects[i] != NULL; i++)
	{
		FqParser other = {.dialect = dialects[i], .rules = ((const FqParser *) state)->rules};

		if (text == ((const FqParser *) state)->request && dialects[i]->is_query != NULL &&
			dialects[i]->is_query(((const FqSource *) text)->text))
			continue;
		if (dialects[i]->deserves_hint != NULL &&
			!dialects[i]->deserves_hint(((const FqSource *) text)->text))
			continue;
		if (dialects[i]->needs_name && step_succeeds(parse_step, &other, text))
			return psprintf("It is a filter in dialect %s, which must be named.",
							dialects[i]->name);
	}
	return NULL;
}

static const char *
hint_for_parameter(const FqParser *parser, const FqParameter *parameter)
{
	const FqDialect *dialect = parser->dialect;
	const char *name = parameter->name;
	List *names = name_list(dialect->filter_parameters);
	const char *bracket = strrchr(name, '[');
	const char *stem = bracket != NULL ? pnstrdup(name, bracket - name) : name;
	const FqListingParameter *known = dialect_listing_parameter(dialect, stem);
	const char *hint;
	const char *other;

	if (dialect_listing_parameter(dialect, name) != NULL)
		return CURSOR_HINT;
	if (known != NULL && known->role == ROLE_SORT)
		return psprintf("Write a list with commas, as %s=a,b.", known->name);

	for (known = dialect->listing_parameters; known->name; known++)
		if (known->role != ROLE_CURSOR)
			names = lappend(names, unconstify(char *, known->name));
	hint = did_you_mean(name, names);
	if (dialect->hint_for_parameter != NULL)
		return dialect->hint_for_parameter(parameter, hint);
	hint = hint != NULL ? hint : IGNORE_HINT;

	/* CQL2's qty=7 looks like a query string */
	if (parser->detected && parameter->whole.position == parser->request->position &&
		(other = name_other_dialect(unconstify(FqParser *, parser), parser->request)) != NULL)
		hint = psprintf("%s %s", hint, other);
	for (int i = 0; parser->detected && dialects[i] != NULL; i++)
		if (dialects[i]->needs_name && dialect_has_parameter(dialects[i], name))
			return psprintf("%s It is a parameter in dialect %s, which must be named.", hint,
							dialects[i]->name);
	return hint;
}

static FqNode *
parse_text(FqParser *parser, const FqSource *text)
{
	return parser->detected ? rethrow_hinted(name_other_dialect, parse_step, parser, text)
							: parse_step(parser, text);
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
	if (dialect_filter_parameter(dialect, parameter->name) == NULL)
		fail(BAD_SYNTAX, parameter_place(parameter), hint_for_parameter(parser, parameter),
			 "unknown parameter \"%s\" in dialect %s", excerpt(parameter->name), dialect->name);
	if (dialect->parse_parameter != NULL)
		return dialect->parse_parameter(parser, parameter);
	if (!parameter->has_value)
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "parameter \"%s\" has no value",
			 parameter->name);
	if (*skip_space(parameter->value.text) == '\0')
		return NULL;
	return parse_text(parser, &parameter->value);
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
	FqRequestRules reading = *rules;
	FqRequest request;
	List *parts = NIL;
	ListCell *cell;

	elog(DEBUG2, "filterql parses %d bytes", text.length);
	parser->rules = rules;
	parser->problems = problems;
	parser->dialect = dialect_named(dialect);
	parser->detected = parser->dialect == NULL;

	/* In OData address/verified is a filter, and must not pass for a path that has none */
	reading.takes_path = rules->takes_path && (parser->detected || !parser->dialect->has_slashes);
	reading.is_query = parser->detected ? NULL : parser->dialect->is_query;
	reading.has_comments = !parser->detected && parser->dialect->has_comments;
	request = parse_request(text, &reading);
	parser->request = copy_of(&request.text);
	if (parser->detected)
		parser->dialect = dialect_detect(&request);
	if (parser->dialect->check_request != NULL)
		parser->dialect->check_request(parser, &request);

	if (request.is_bare && request.text.length > 0)
		parts = list_make1(parse_text(parser, &request.text));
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
		fail_given_twice(parameter);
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

	reader.listing->skips_count = parser->dialect->counts_on_request;
	reader.listing->is_guessed = parser->detected && !has_test(parser->filter);
	foreach (cell, parser->listing)
		attempt(parser->problems, read_listing_parameter, &reader, lfirst(cell));
	return reader.listing;
}

/* The filter, for a caller that skips the parameters for listing */
FqNode *
filter_alone(const FqParser *parser)
{
	ListCell *cell;

	foreach (cell, parser->listing)
		refuse_hidden_filter(lfirst(cell));
	return parser->filter;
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

/*
 * odata.c
 *		OData 4.01: $filter=price lt 5 and tags/any(t: t eq 'red')&$orderby=name
 */
#include "postgres.h"

#include "dialects/odata.h"

/* For discovery.  odata_expression.c has the grammar's. */
static const FqOperator operators[] = {
	{"eq", .op = OP_EQ},
	{"ne", .op = OP_EQ, .negated = true},
	{"gt", .op = OP_GT},
	{"ge", .op = OP_GE},
	{"lt", .op = OP_LT},
	{"le", .op = OP_LE},
	{"in", .op = OP_EQ},
	{"eq null", .op = OP_NULL},
	{"contains", .op = OP_CONTAINS},
	{"startswith", .op = OP_STARTS_WITH},
	{"endswith", .op = OP_ENDS_WITH},
	{"matchespattern", .op = OP_REGEX},
	{"geo.intersects", .op = OP_S_INTERSECTS},
	{"any", .is_scope = true},
	{"all", .is_scope = true},
	{0},
};

/* All but the first three are refused, also by the functions that only filter */
static const char *const filter_parameters[] = {
	"$filter", "$search",		 "@",			"$apply", "$compute", "$index", "$levels",
	"$id",	   "$schemaversion", "$deltatoken", NULL};

static void
check_request(FqParser *parser, const FqRequest *request)
{
	ListCell *cell;

	dialect_refuse_repeats(&odata_dialect, request);
	foreach (cell, request->parameters)
		if (*((const FqParameter *) lfirst(cell))->name == '@')
			refuse_hidden_filter(lfirst(cell));
	parser->aliases = odata_aliases(request->parameters);
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	return odata_tree(parser, syntax_read_all(odata_reader(text, parser->aliases)));
}

static FqNode *
parse_parameter(FqParser *parser, const FqParameter *parameter)
{
	const char *option = dialect_filter_parameter(&odata_dialect, parameter->name);

	if (*option == '@')
		return NULL;
	if (strcmp(option, "$filter") == 0)
		return parse(parser, &parameter->value);
	if (strcmp(option, "$search") == 0)
		return odata_parse_search(parser, &parameter->value);
	odata_refuse(parameter->whole.position, option, NULL);
}

const FqDialect odata_dialect = {
	.name = "odata",
	.operators = operators,
	.defaults = {.flags = TEST_ORDERED_TEXT},
	.has_slashes = true,
	.can_name = odata_can_name,
	.filter_parameters = filter_parameters,
	.any_case_parameters = true,
	.listing_parameters = odata_listing_parameters,
	.counts_on_request = true,
	.offers = (const FqOffer[]){{.name = "$filter"},
								{"$search", .description = "Words to search for"},
								{0}},
	.sort_forms = (const FqSortForm[]){{"", ""}, {"", " asc"}, {"", " desc"}, {0}},
	.sorts_by_count = true,
	.has_include_options = true,
	.offers_empty_page = true,
	.needs_name = true,
	.hint_for_parameter = odata_hint_for_parameter,
	.check_request = check_request,
	.parse = parse,
	.parse_parameter = parse_parameter,
};

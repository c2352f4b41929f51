/*
 * oro.c
 *		Oro: filter[id]=5..9&filter[name][starts_with]=Box
 *
 * Whether "a,b" is a list or one string depends on the field, so the value is
 * kept whole and marked for binding to split.
 */
#include "postgres.h"

#include "dialects/oro.h"

#define SPLITS 1
#define SWITCH 2

static const FqOperator operators[] = {
	{"eq", .op = OP_EQ, .form = SPLITS, .symbol = "="},
	{"neq", .op = OP_EQ, .quantifier = NONE_PASS, .form = SPLITS, .symbol = "!="},
	{"neq", .op = OP_EQ, .quantifier = NONE_PASS, .form = SPLITS, .symbol = "<>", .unlisted = true},
	{"lt", .op = OP_LT, .symbol = "<"},
	{"lte", .op = OP_LE, .symbol = "<="},
	{"gt", .op = OP_GT, .symbol = ">"},
	{"gte", .op = OP_GE, .symbol = ">="},
	{"exists", .op = OP_EXISTS, .form = SWITCH, .symbol = "*"},
	{"neq_or_null", .op = OP_EQ, .negated = true, .form = SPLITS, .symbol = "!*"},
	{"contains", .op = OP_CONTAINS, .form = SPLITS, .symbol = "~", .has_set_form = true},
	{"not_contains", .op = OP_CONTAINS, .quantifier = NONE_PASS, .form = SPLITS, .symbol = "!~",
	 .has_set_form = true},
	{"starts_with", .op = OP_STARTS_WITH, .symbol = "^"},
	{"not_starts_with", .op = OP_STARTS_WITH, .quantifier = NONE_PASS, .symbol = "!^"},
	{"ends_with", .op = OP_ENDS_WITH, .symbol = "$"},
	{"not_ends_with", .op = OP_ENDS_WITH, .quantifier = NONE_PASS, .symbol = "!$"},
	{"empty", .op = OP_EMPTY, .form = SWITCH},
	{0},
};

#define SYNTAX_HINT "Write a filter as filter[field]=value or filter[field][operator]=value."

/* The operator with the longest symbol that starts here, or NULL */
static const FqOperator *
find_symbol(const char *at)
{
	const FqOperator *best = NULL;

	for (const FqOperator *op = operators; op->name != NULL; op++)
		if (op->symbol != NULL && strncmp(at, op->symbol, strlen(op->symbol)) == 0 &&
			(best == NULL || strlen(op->symbol) > strlen(best->symbol)))
			best = op;
	return best;
}

/* The names in the brackets at *at, which is moved past them */
static List *
read_brackets(const FqSource *text, const char **at)
{
	List *names = NIL;

	while (**at == '[')
	{
		const char *start = *at + 1;
		const char *end = start + strcspn(start, "[]=");

		if (list_length(names) > MAX_LEVELS)
			fail_limit((FqPlace){NULL, text->position}, "levels", MAX_LEVELS + 1, MAX_LEVELS);
		if (*end != ']' || end == start)
			fail_expected(text, end, NULL, end == start ? "a name" : "\"]\"", SYNTAX_HINT);
		names = lappend(names, pnstrdup(start, end - start));
		*at = end + 1;
	}
	return names;
}

static char *
join_names(const List *names)
{
	char *field = linitial(names);

	for (int i = 1; i < list_length(names); i++)
		field = psprintf("%s.%s", field, (char *) list_nth(names, i));
	return field;
}

static FqNode *
make_test(FqTest *test, const FqOperator *op, const FqSource *value)
{
	bool negated = op->negated;

	test_set_operator(test, op);
	if (op->form == SWITCH)
	{
		int truth = boolean_spelled(value->text, BOOLEANS_WORDS);

		if (truth < 0)
			fail(BAD_VALUE, (FqPlace){test_name(test), value->position},
				 "Expected true, false, yes, no, 1 or 0.", "invalid boolean \"%s\"",
				 excerpt(value->text));
		negated = truth == 0;
	}
	else
		test->values = list_make1(literal_make(LITERAL_STRING, value->text, value->position));

	test->flags |= TEST_UNTYPED | TEST_PERIODS | (op->form == SPLITS ? TEST_SPLIT : 0);
	return test_finish(test, negated);
}

static FqNode *
parse_parameter(FqParser *parser, const FqParameter *parameter)
{
	const FqSource *text = &parameter->whole;
	const char *at = text->text + strlen("filter");
	int position = source_position(text, at + 1);
	List *names = read_brackets(text, &at);
	const char *last = list_length(names) > 1 ? llast(names) : NULL;
	const FqOperator *named = last != NULL ? operator_find(operators, last, true) : NULL;
	const FqOperator *symbol = find_symbol(at);
	const char *field = join_names(named != NULL ? list_delete_last(names) : names);
	bool is_query = strcmp(field, "searchQuery") == 0;
	bool is_search = is_query || strcmp(field, "searchText") == 0;
	FqSource value;
	FqTest *test;

	if (symbol == NULL || ((named != NULL || is_search) && *at != '='))
		fail_expected(text, at, field, "\"=\"", SYNTAX_HINT);
	value = source_slice(text, at + strlen(symbol->symbol), text->text + text->length);

	if (is_search && named != NULL && named != operators)
		fail(BAD_VALUE, (FqPlace){NULL, position}, NULL, "operator \"%s\" does not fit %s",
			 named->name, field);
	if (is_search)
		return (is_query ? oro_parse_search_query : oro_parse_search_text)(parser, &value);

	test = parser_test(parser, field, position);
	if (named == NULL && last != NULL)
		test_field(test)->hint = did_you_mean(last, operator_names(operators));
	return make_test(test, named != NULL ? named : symbol, &value);
}

/* An Oro filter is always a query string */
static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	(void) parser;
	fail_expected(text, text->text, NULL, "\"filter[\" and a field name", SYNTAX_HINT);
}

static void
read_page_size(FqListing *listing, const FqParameter *parameter)
{
	listing_read_size(listing, parameter);
	listing->wants_largest = listing->size == -1;
}

/* fields[type]=a,b */
static void
read_fields(FqListing *listing, const FqParameter *parameter)
{
	const char *at = parameter->whole.text + strlen("fields");
	List *names = read_brackets(&parameter->whole, &at);

	if (list_length(names) != 1 || *at != '=')
		fail(BAD_SYNTAX, parameter_place(parameter), "Write it as fields[type]=a,b.",
			 "malformed parameter \"%s\"", excerpt(parameter->name));
	listing_project(listing, parameter, linitial(names));
}

static void
read_include(FqListing *listing, const FqParameter *parameter)
{
	listing->includes = listing_fields(parameter);
}

/* A comma list of "field function [alias]" */
static void
read_aggregations(FqListing *listing, const FqParameter *parameter)
{
	static const char *const functions[] = {"count", "sum", "avg", "min", "max", NULL};
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
	{
		char *rest = NULL;
		const char *field = strtok_r(lfirst(cell), " ", &rest);
		const char *function = field != NULL ? strtok_r(NULL, " ", &rest) : NULL;
		const char *alias = function != NULL ? strtok_r(NULL, " ", &rest) : NULL;
		FqListedField *listed;
		int index;

		if (function == NULL || (alias != NULL && strtok_r(NULL, " ", &rest) != NULL))
			fail(BAD_SYNTAX, parameter_place(parameter),
				 "Write each as a field, a function and an optional alias.",
				 "malformed aggregation");
		index = name_index(functions, text_fold_name(function, (int) strlen(function)));
		if (index < 0)
			fail(BAD_VALUE, (FqPlace){field, parameter->value.position},
				 suggest(function, name_list(functions)), "unknown aggregate function \"%s\"",
				 excerpt(function));

		listed = listing_field(parameter, field);
		listed->function = functions[index];
		listed->alias = alias != NULL ? alias
									  : psprintf("%s%c%s", field, listed->function[0] - 'a' + 'A',
												 listed->function + 1);
		listing->aggregations = lappend(listing->aggregations, listed);
	}
}

const FqDialect oro_dialect = {
	.name = "oro",
	.operators = operators,
	.defaults = {.booleans = BOOLEANS_WORDS},
	.filter_parameters = (const char *const[]){"filter[", NULL},
	.claims_parameters = true,
	.listing_parameters =
		(const FqListingParameter[]){
			{"page[number]", .read = listing_read_page},
			{"page[size]", .read = read_page_size},
			{"sort", .read = listing_read_signed_sort},
			{"fields[", .read = read_fields, .repeats = true},
			{"include", .read = read_include},
			{"filter[aggregations]", .read = read_aggregations},
			{"meta", .repeats = true},
			{0},
		},
	.parse = parse,
	.parse_parameter = parse_parameter,
};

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

/* What the name of a parameter says */
typedef struct Target
{
	const char *field;
	int position;
	const FqOperator *op; /* if it is named */
	const char *last;	  /* of several names, if it is no operator */
	bool is_in;			  /* the operator is [in] or [nin] */
	bool is_item;		  /* its value is one of a list */
} Target;

/* The items so far of one field under one operator */
typedef struct Items
{
	Target target;
	FqTest *test;
} Items;

static bool
is_index(const char *name)
{
	return name[strspn(name, "0123456789")] == '\0';
}

/* The operator that HTTP clients mean by [in], [nin] or [ne], or NULL */
static const FqOperator *
client_operator(const char *name)
{
	if (pg_strcasecmp(name, "in") == 0)
		return operator_find(operators, "eq", false);
	if (pg_strcasecmp(name, "nin") == 0 || pg_strcasecmp(name, "ne") == 0)
		return operator_find(operators, "neq", false);
	return NULL;
}

static Target
read_target(const FqParser *parser, const FqSource *text, const char **at)
{
	Target target = {.position = source_position(text, *at + 1)};
	List *names = oro_read_brackets(text, at);
	bool for_clients =
		parser->rules->has_client_lists && **at != '\0' && strchr("=[", **at) != NULL;

	target.is_item = **at == '[';
	if (target.is_item)
		*at += strlen("[]");
	else if (for_clients && list_length(names) > 1 && is_index(llast(names)))
	{
		target.is_item = true;
		names = list_delete_last(names);
	}

	target.last = list_length(names) > 1 ? llast(names) : NULL;
	target.op = target.last != NULL ? operator_find(operators, target.last, true) : NULL;
	if (for_clients && target.last != NULL && client_operator(target.last) != NULL)
	{
		target.op = client_operator(target.last);
		target.is_in = pg_strcasecmp(target.last, "ne") != 0;
	}
	target.field = join_names(target.op != NULL ? list_delete_last(names) : names);
	target.last = target.op != NULL ? NULL : target.last;
	return target;
}

/* For filter[a][in], should there be no field a.in */
static const char *
hint_for(const char *last)
{
	if (is_index(last) || pg_strcasecmp(last, "in") == 0)
		return "Write a list as filter[field]=a,b or filter[field][]=a&filter[field][]=b.";
	if (pg_strcasecmp(last, "nin") == 0)
		return "Write it as filter[field][neq]=a,b.";
	return did_you_mean(last, operator_names(operators));
}

static FqTest *
start_test(FqParser *parser, const Target *target)
{
	FqTest *test = parser_test(parser, target->field, target->position);

	if (target->last != NULL)
		test_field(test)->hint = hint_for(target->last);
	return test;
}

/* The test of an earlier parameter that was written the same way, or NULL */
static FqTest *
earlier_list(const FqParser *parser, const Target *target)
{
	/* Clients send the items of a list together */
	for (int i = list_length(parser->lists) - 1; i >= 0; i--)
	{
		const Items *items = list_nth(parser->lists, i);

		if (items->target.op == target->op && items->target.is_in == target->is_in &&
			strcmp(items->target.field, target->field) == 0)
			return items->test;
	}
	return NULL;
}

/* A parameter that may be one of several for a list.  Only the first gives a node. */
static FqNode *
parse_item(FqParser *parser, const Target *target, const FqSource *value)
{
	FqLiteral *literal = literal_make(LITERAL_STRING, value->text, value->position);
	List *values =
		target->is_in && !target->is_item ? literal_split(literal, false) : list_make1(literal);
	FqTest *test = earlier_list(parser, target);
	FqNode *node = NULL;

	if (target->op->op != OP_EQ)
		fail(BAD_VALUE, (FqPlace){target->field, target->position},
			 "Leave the last brackets out, and repeat the parameter.",
			 "operator \"%s\" takes no list", target->op->name);
	if (test == NULL)
	{
		test = start_test(parser, target);
		node = make_test(test, target->op, value);
		test->values = NIL;
		parser->lists = lappend(parser->lists, copy_of(&((Items){*target, test})));
	}

	/* A plain filter[a]=x,y that comes only once means what it always does */
	if (node == NULL || target->is_item || target->is_in)
		test->flags &= ~TEST_SPLIT;
	test->values = list_concat(test->values, values);
	if (list_length(test->values) > MAX_ITEMS)
		fail_limit(test_place(test), "list items", list_length(test->values), MAX_ITEMS);
	return node;
}

static FqNode *
parse_parameter(FqParser *parser, const FqParameter *parameter)
{
	const FqSource *text = &parameter->whole;
	const char *at = text->text + strlen("filter");
	Target target = read_target(parser, text, &at);
	const FqOperator *symbol = find_symbol(at);
	bool is_query = strcmp(target.field, "searchQuery") == 0;
	bool is_search = is_query || strcmp(target.field, "searchText") == 0;
	FqSource value;

	if (symbol == NULL || ((target.op != NULL || is_search) && *at != '='))
		fail_expected(text, at, target.field, "\"=\"", SYNTAX_HINT);
	value = source_slice(text, at + strlen(symbol->symbol), text->text + text->length);

	if (is_search &&
		(target.is_item || target.is_in || (target.op != NULL && target.op != operators)))
		fail(BAD_VALUE, (FqPlace){NULL, target.position}, NULL, "%s does not fit %s",
			 target.is_item || target.is_in ? "a list"
											: psprintf("operator \"%s\"", target.op->name),
			 target.field);
	if (is_search)
		return (is_query ? oro_parse_search_query : oro_parse_search_text)(parser, &value);

	target.op = target.op != NULL ? target.op : symbol;
	if (target.is_item || target.is_in ||
		(parser->rules->has_client_lists && target.op == operators))
		return parse_item(parser, &target, &value);
	return make_test(start_test(parser, &target), target.op, &value);
}

/* An Oro filter is always a query string */
static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	(void) parser;
	fail_expected(text, text->text, NULL, "\"filter[\" and a field name", SYNTAX_HINT);
}

const FqDialect oro_dialect = {
	.name = "oro",
	.operators = operators,
	.defaults = {.booleans = BOOLEANS_WORDS},
	.filter_parameters = (const char *const[]){"filter[", NULL},
	.claims_parameters = true,
	.listing_parameters = oro_listing_parameters,
	.parse = parse,
	.parse_parameter = parse_parameter,
};

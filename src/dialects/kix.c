/*
 * kix.c
 *		KIX: {"Ticket": {"AND": [{"Field": ..., "Operator": ..., "Value": ...}]}}
 */
#include "postgres.h"

#include "dialects/kix.h"

#define TAKES_LIST 1

/* The orderings that KIX has a Type for */
#define KIX_ORDERED (TYPE_BIT(TYPE_UNKNOWN) | TYPE_BIT(TYPE_NUMBER) | DATE_TYPES)

static const FqOperator operators[] = {
	{"EQ", .op = OP_EQ},
	{"NE", .op = OP_EQ, .quantifier = SOME_FAIL_OR_NULL},
	{"LT", .op = OP_LT, .types = KIX_ORDERED},
	{"LTE", .op = OP_LE, .types = KIX_ORDERED},
	{"GT", .op = OP_GT, .types = KIX_ORDERED},
	{"GTE", .op = OP_GE, .types = KIX_ORDERED},
	{"IN", .op = OP_EQ, .form = TAKES_LIST},
	{"CONTAINS", .op = OP_CONTAINS},
	{"STARTSWITH", .op = OP_STARTS_WITH},
	{"ENDSWITH", .op = OP_ENDS_WITH},
	{"LIKE", .op = OP_LIKE},
	{"EMPTY", .op = OP_EMPTY},
	{0},
};

static const KixType filter_types[] = {{"STRING", TYPE_TEXT},
									   {"NUMERIC", TYPE_NUMBER},
									   {"DATE", TYPE_DATE},
									   {"DATETIME", TYPE_TIMESTAMP},
									   {0}};

enum
{
	KEY_FIELD,
	KEY_OPERATOR,
	KEY_OPERATION,
	KEY_VALUE,
	KEY_TYPE,
	KEY_NOT,
	KEY_COUNT
};

static const char *const condition_keys[] = {"Field", "Operator", "Operation", "Value",
											 "Type",  "Not",	  NULL};

static bool
read_truth(const cJSON *value, const char *field)
{
	const char *spelling = json_spelling(value);
	int truth = spelling != NULL ? boolean_spelled(spelling, BOOLEANS_DIGITS) : -1;

	if (truth < 0)
		fail(BAD_VALUE, json_place(value, field), NULL, "\"%s\" must be true, false, 1 or 0",
			 value->string);
	return truth == 1;
}

/* A date or timestamp, offsets from one, or offsets from now */
static FqLiteral *
read_moment(const FqLiteral *literal, const char *field)
{
	const char *text = skip_space(literal->text);
	int length = (int) strlen(text);

	/* The base is the longest start that is a timestamp and leaves only offsets */
	for (int split = Min(length, 96); split >= 0; split--)
	{
		FqLiteral *moment;
		FqStamp stamp;

		if (split == 0 ? length == 0
					   : !stamp_read((FqString){text, split}, &stamp) ||
							 !stamp_is_complete(&stamp) || is_digit(text[split]))
			continue;
		moment = literal_make(LITERAL_MOMENT, split > 0 ? pnstrdup(text, split) : NULL,
							  literal->position);
		if (literal_read_shifts(moment, text + split, "YMwdhms", field))
			return moment;
	}
	fail(BAD_VALUE, (FqPlace){field, literal->position},
		 DATE_HINT " Offsets such as -7d may follow or stand alone.", "invalid date \"%s\"",
		 excerpt(literal->text));
}

static FqLiteral *
read_value(const cJSON *value, FqType type, const char *field)
{
	FqLiteral *literal = literal_from_json(value, field);

	if (strncmp(literal->text, "$$", 2) == 0)
		literal->text++;
	if (type == TYPE_NUMBER)
		return literal_as_number(literal, field);
	if (type == TYPE_DATE || type == TYPE_TIMESTAMP)
	{
		literal = read_moment(literal, field);
		literal->period = type == TYPE_DATE ? UNIT_DAY : UNIT_NONE;
	}
	return literal;
}

static void
read_operand(FqTest *test, const FqOperator *op, const cJSON *value, FqType type)
{
	const char *text = cJSON_GetStringValue(value);
	FqPlace place = json_place(value, test_name(test));
	const cJSON *item;

	if (text != NULL && text[0] == '$' && text[1] != '$')
	{
		if (text[1] == '\0')
			fail(BAD_VALUE, place, "Write a dollar sign as $$.", "missing field name after \"$\"");
		test->other = term_field((FqFieldRef){.name = text + 1, .position = place.position});
		test->as = type != TYPE_TEXT ? type : TYPE_UNKNOWN;
	}
	else if (op->form == TAKES_LIST)
	{
		json_expect(value, cJSON_Array, test_name(test));
		cJSON_ArrayForEach (item, value)
			test->values = lappend(test->values, read_value(item, type, test_name(test)));
	}
	else
		test->values = list_make1(read_value(value, type, test_name(test)));
}

/* The member that a condition cannot do without */
static const cJSON *
required(const cJSON *condition, const cJSON **members, int key, const char *field)
{
	if (members[key] == NULL)
		fail(BAD_SYNTAX, json_place(condition, field), NULL, "missing \"%s\"", condition_keys[key]);
	if (key != KEY_VALUE)
		json_expect(members[key], cJSON_String, field);
	return members[key];
}

/* The operator, whose "!" toggles *negated */
static const FqOperator *
read_operator(const cJSON *condition, const cJSON **members, const char *field, bool *negated)
{
	const cJSON *member;
	const char *name;
	const FqOperator *op;

	if (members[KEY_OPERATOR] != NULL && members[KEY_OPERATION] != NULL)
		fail(BAD_SYNTAX, json_key_place(members[KEY_OPERATION], field), NULL,
			 "both \"Operator\" and \"Operation\" are given");
	member =
		required(condition, members, members[KEY_OPERATION] ? KEY_OPERATION : KEY_OPERATOR, field);
	name = json_spelling(member);
	if (*name == '!')
	{
		*negated = !*negated;
		name++;
	}
	op = operator_find(operators, name, true);
	if (op == NULL)
		fail(BAD_VALUE, json_place(member, field), suggest(name, operator_names(operators)),
			 "unknown operator \"%s\"", excerpt(name));
	return op;
}

static void *
parse_condition(void *state, const void *item)
{
	const cJSON *members[KEY_COUNT];
	const KixType *type = filter_types;
	const FqOperator *op;
	const cJSON *value;
	FqTest *test;
	bool negated;

	json_read_members(item, condition_keys, members, true);
	value = required(item, members, KEY_FIELD, NULL);
	test = parser_test(state, json_spelling(value), json_place(value, NULL).position);
	negated = members[KEY_NOT] != NULL && read_truth(members[KEY_NOT], test_name(test));
	op = read_operator(item, members, test_name(test), &negated);
	test_set_operator(test, op);

	if (members[KEY_TYPE] != NULL)
	{
		value = required(item, members, KEY_TYPE, test_name(test));
		type =
			kix_read_type(filter_types, json_spelling(value), json_place(value, test_name(test)));
	}
	if (!op_fits(op->op, type->type, 0))
		fail(BAD_VALUE, json_place(item, test_name(test)),
			 op_is_ordering(op->op) ? "Set \"Type\" to NUMERIC, DATE or DATETIME." : NULL,
			 "operator \"%s\" does not fit Type %s", op->name, type->name);

	value = required(item, members, KEY_VALUE, test_name(test));
	if (op->op == OP_EMPTY)
		negated = negated == read_truth(value, test_name(test));
	else if (cJSON_IsNull(value) && op->op == OP_EQ && op->form != TAKES_LIST)
	{
		negated = negated == (op->quantifier == SOME_PASS);
		test->op = OP_EMPTY;
		test->quantifier = SOME_PASS;
	}
	else
		read_operand(test, op, value, type->type);
	if (type->type == TYPE_TEXT && pg_strcasecmp(test_name(test), "Fulltext") == 0 &&
		test_can_search(test))
		test->flags |= TEST_FULLTEXT;
	return test_finish(test, negated);
}

/* {"AND": [...], "OR": [...]} */
static void *
parse_lists(void *state, const void *item)
{
	static const char *const keys[] = {"AND", "OR", NULL};
	const cJSON *lists[2];
	List *parts = NIL;

	json_read_members(item, keys, lists, true);
	if (lists[0] == NULL && lists[1] == NULL)
		fail(BAD_SYNTAX, json_place(item, NULL), NULL, "missing \"AND\" or \"OR\"");

	for (int i = 0; i < 2; i++)
	{
		if (lists[i] == NULL)
			continue;
		if (!cJSON_IsArray(lists[i]) || lists[i]->child == NULL)
			fail(BAD_SYNTAX, json_place(lists[i], NULL), NULL,
				 "\"%s\" must be a list of one or more conditions", keys[i]);
		parts = lappend(parts, node_junction(i == 0 ? NODE_AND : NODE_OR,
											 parse_each(state, lists[i], parse_condition)));
	}
	return node_junction(NODE_AND, parts);
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	const cJSON *root = json_parse(text);
	const cJSON *object;
	FqNode *node;

	/* Stored filters leave the object out */
	json_expect(root, cJSON_Object, NULL);
	if (!cJSON_IsObject(root->child) || cJSON_GetObjectItem(root, "AND") != NULL ||
		cJSON_GetObjectItem(root, "OR") != NULL)
		return parse_lists(parser, root);

	node = palloc0(sizeof(FqNode));
	node->kind = NODE_OBJECTS;
	cJSON_ArrayForEach (object, root)
	{
		FqNode *child = attempt(parser->problems, parse_lists, parser, object);

		node->names = lappend(node->names, object->string);
		node->children = lappend(node->children, child ? child : node_constant(true));
	}
	return node;
}

static int
claim(const char *text)
{
	return *text == '{' ? CLAIM_LIKELY : CLAIM_NONE;
}

const FqDialect kix_dialect = {
	.name = "kix",
	.operators = operators,
	.defaults = {.casing = CASE_INSENSITIVE, .booleans = BOOLEANS_DIGITS},
	.filter_parameters = (const char *const[]){"filter", "search", NULL},
	.listing_parameters = kix_listing_parameters,
	.claim = claim,
	.parse = parse,
};

/*
 * shipstream.c
 *		ShipStream: status:open and weight[{gt:1,lt:50},{null:true}]
 */
#include "postgres.h"

#include "dialects/parser.h"
#include "regex/regex_check.h"

typedef enum Form
{
	FORM_VALUE,
	FORM_LIST,
	FORM_DATE,
	FORM_SWITCH,
	FORM_REGEX,
	FORM_IREGEX
} Form;

#define DATED (TYPE_BIT(TYPE_UNKNOWN) | DATE_TYPES)

static const FqOperator operators[] = {
	{"eq", .op = OP_EQ},
	{"neq", .op = OP_EQ, .quantifier = NONE_PASS},
	{"gt", .op = OP_GT},
	{"lt", .op = OP_LT},
	{"gteq", .op = OP_GE},
	{"lteq", .op = OP_LE},
	{"from", .op = OP_GE, .form = FORM_DATE, .types = DATED},
	{"to", .op = OP_LE, .form = FORM_DATE, .types = DATED},
	{"start", .op = OP_STARTS_WITH},
	{"end", .op = OP_ENDS_WITH},
	{"contain", .op = OP_CONTAINS},
	{"regex", .op = OP_REGEX, .form = FORM_REGEX},
	{"iregex", .op = OP_REGEX, .form = FORM_IREGEX},
	{"in", .op = OP_EQ, .form = FORM_LIST},
	{"nin", .op = OP_EQ, .quantifier = NONE_PASS, .form = FORM_LIST},
	{"null", .op = OP_NULL, .form = FORM_SWITCH},
	{"empty", .op = OP_EMPTY, .form = FORM_SWITCH},
	{0},
};

/* The field that the conditions being parsed are about */
typedef struct Subject
{
	FqParser *parser;
	FqSource field;
} Subject;

static List *
read_values(FqTest *test, const FqOperator *op, const cJSON *value)
{
	List *values = NIL;
	const cJSON *item;

	switch (op->form)
	{
		case FORM_LIST:
			json_expect(value, cJSON_Array, test_name(test));
			cJSON_ArrayForEach (item, value)
				values = lappend(values, literal_from_json(item, test_name(test)));
			return values;
		case FORM_DATE:
			return list_make1(
				literal_as_moment(literal_from_json(value, test_name(test)), test_name(test)));
		case FORM_REGEX:
		case FORM_IREGEX:
			json_expect(value, cJSON_String, test_name(test));
			test->casing = op->form == FORM_REGEX ? CASE_ALWAYS_SENSITIVE : CASE_ALWAYS_INSENSITIVE;
			regex_check(json_spelling(value), REGEX_ICU, json_place(value, test_name(test)));
			break;
		default:
			break;
	}
	return list_make1(literal_from_json(value, test_name(test)));
}

/* One key of an object, with its value */
static void *
parse_condition(void *state, const void *item)
{
	const Subject *subject = state;
	const cJSON *value = item;
	FqTest *test = parser_test(subject->parser, subject->field.text, subject->field.position);
	const FqOperator *op = operator_find(operators, value->string, false);
	bool negated = false;

	if (op == NULL)
		fail(BAD_VALUE, json_key_place(value, test_name(test)),
			 suggest(value->string, operator_names(operators)), "unknown operator \"%s\"",
			 excerpt(value->string));
	test_set_operator(test, op);

	if (op->form == FORM_SWITCH)
	{
		json_expect(value, JSON_BOOLEAN, test_name(test));
		negated = cJSON_IsFalse(value);
	}
	else if (cJSON_IsNull(value) && op->op == OP_EQ && op->form == FORM_VALUE)
	{
		negated = op->quantifier != SOME_PASS;
		test->op = OP_NULL;
		test->quantifier = SOME_PASS;
	}
	else
		test->values = read_values(test, op, value);
	return test_finish(test, negated);
}

/* An object is the AND of its keys, and an array the OR of its objects */
static FqNode *
parse_container(Subject *subject, const cJSON *container)
{
	bool is_object = cJSON_IsObject(container);
	List *nodes = NIL;
	const cJSON *child;

	if (container->child == NULL)
		fail(BAD_SYNTAX, json_place(container, subject->field.text), NULL,
			 "\"%s\" holds no condition", is_object ? "{}" : "[]");

	cJSON_ArrayForEach (child, container)
	{
		if (!is_object)
			json_expect(child, cJSON_Object, subject->field.text);
		nodes = lappend(
			nodes, is_object ? attempt(subject->parser->problems, parse_condition, subject, child)
							 : parse_container(subject, child));
	}
	return node_junction(is_object ? NODE_AND : NODE_OR, nodes);
}

/* To us, made gt 2024-01-31T10:00Z tests a field whose name ends in T10 */
static bool
resembles_odata(const char *field)
{
	static const char *const signs[] = {" eq ", " ne ", " gt ",	 " ge ",
										" lt ", " le ", "/any(", "/all("};

	for (size_t i = 0; i < lengthof(signs); i++)
		if (strstr(field, signs[i]) != NULL)
			return true;
	return false;
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	/* The other marks belong to no name, and most often to another syntax */
	const char *at = text->text + strcspn(text->text, ":{[\"=<>&");
	FqSource name = source_slice(text, text->text, at);
	Subject subject = {parser, source_trim(&name)};
	FqJsonReader reader = json_reader(text, at, subject.field.text);
	FqTest *test;

	if (subject.field.length == 0 || (code_point(subject.field.text) & ~7) == 0x2018)
		fail_expected(text, skip_space(text->text), NULL, "a field name", NULL);
	if (*at == '{' || *at == '[')
	{
		reader.json5 = true;
		return parse_container(&subject, json_read_all(&reader));
	}
	if (*at != ':')
		fail_expected(text, at, subject.field.text, "\":\", \"{\" or \"[\"",
					  "Write a filter as id:15 or id{gt:15}.");

	test = parser_test(parser, subject.field.text, subject.field.position);
	test_set_operator(test, operators);
	if (parser->detected && resembles_odata(subject.field.text))
		test_field(test)->hint = "If it is a filter in dialect odata, that must be named.";
	test->flags |= TEST_UNTYPED;
	test->values = list_make1(literal_make(LITERAL_STRING, at + 1, source_position(text, at + 1)));
	return test_finish(test, false);
}

static int
claim(const char *text)
{
	(void) text;
	return CLAIM_LAST_RESORT;
}

const FqDialect shipstream_dialect = {
	.name = "shipstream",
	.operators = operators,
	.defaults = {.casing = CASE_INSENSITIVE, .flags = TEST_ORDERED_TEXT},
	.filter_parameters = (const char *const[]){"filter", "filter[]", NULL},
	.listing_parameters = shipstream_listing_parameters,
	.claim = claim,
	.parse = parse,
};

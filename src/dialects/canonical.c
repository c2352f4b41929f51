/*
 * canonical.c
 *		Reading the canonical form, which tree/write.c writes.
 *
 * Clients can send this form too, so it gets every check that the other
 * dialects get.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/canonical.h"
#include "dialects/tape.h"
#include "regex/regex_check.h"

/* A level of the tree is up to three of JSON, and a test has a few more */
#define MAX_JSON_LEVELS (3 * MAX_LEVELS + 8)

/* No dialect has longer ones */
#define MAX_LOCATION_ITEMS 16

static const FqOperator operators[] = {
	{"eq", .op = OP_EQ},
	{"lt", .op = OP_LT},
	{"le", .op = OP_LE},
	{"gt", .op = OP_GT},
	{"ge", .op = OP_GE},
	{"all", .op = OP_ALL},
	{"same", .op = OP_SAME, .for_arrays = true},
	{"contains", .op = OP_CONTAINS},
	{"starts_with", .op = OP_STARTS_WITH},
	{"ends_with", .op = OP_ENDS_WITH},
	{"like", .op = OP_LIKE},
	{"sql_like", .op = OP_SQL_LIKE, .unlisted = true},
	{"regex", .op = OP_REGEX},
	{"words", .op = OP_WORDS},
	{"null", .op = OP_NULL},
	{"exists", .op = OP_EXISTS},
	{"empty", .op = OP_EMPTY},
	{"type", .op = OP_TYPE, .unlisted = true},
	{"within", .op = OP_WITHIN},
	{"s_intersects", .op = OP_S_INTERSECTS, .unlisted = true},
	{"s_disjoint", .op = OP_S_DISJOINT, .unlisted = true},
	{"s_equals", .op = OP_S_EQUALS, .unlisted = true},
	{"s_touches", .op = OP_S_TOUCHES, .unlisted = true},
	{"s_crosses", .op = OP_S_CROSSES, .unlisted = true},
	{"s_within", .op = OP_S_WITHIN, .unlisted = true},
	{"s_contains", .op = OP_S_CONTAINS, .unlisted = true},
	{"s_overlaps", .op = OP_S_OVERLAPS, .unlisted = true},
	{"completed", .op = OP_COMPLETED},
	{0},
};

static const cJSON *
require_short_list(FqMembers *members, const char *key)
{
	const cJSON *list = members_require(members, key, cJSON_Array);

	if (cJSON_GetArraySize(list) > MAX_LOCATION_ITEMS)
		fail_limit(json_place(list, NULL), "items in a location", cJSON_GetArraySize(list),
				   MAX_LOCATION_ITEMS);
	return list;
}

static List *
read_path(FqMembers *members)
{
	const cJSON *steps = require_short_list(members, "path");
	const cJSON *step;
	List *path = NIL;

	cJSON_ArrayForEach (step, steps)
	{
		if (cJSON_IsObject(step) && cJSON_GetArraySize(step) == 1 && cJSON_IsString(step->child))
			path = lappend(path, path_step(step->child->string, json_spelling(step->child)));
		else
		{
			json_expect(step, cJSON_String, NULL);
			path = lappend(path, path_step(json_spelling(step), NULL));
		}
	}
	return path;
}

/* A bit for each of these names that is true */
static int
read_flags(FqMembers *members, const char *const *names)
{
	int flags = 0;

	for (int i = 0; names[i] != NULL; i++)
		flags |= members_take_flag(members, names[i]) ? 1 << i : 0;
	return flags;
}

static FqLocation *
read_location(const cJSON *object)
{
	FqLocation *location = palloc0(sizeof(FqLocation));
	FqMembers members = members_of(object);
	const cJSON *items = require_short_list(&members, "members");
	const cJSON *item;

	location->path = read_path(&members);
	members_finish(&members);
	cJSON_ArrayForEach (item, items)
	{
		FqMember *member = palloc(sizeof(FqMember));

		members = members_of(item);
		member->path = read_path(&members);
		member->unless = members_take_string(&members, "unless");
		member->flags = read_flags(&members, member_flag_names);
		members_finish(&members);
		location->members = lappend(location->members, member);
	}
	return location;
}

/* The keys that say where Tape keeps a field */
static void
read_tape_keys(FqMembers *members, FqFieldRef *field)
{
	const cJSON *location = members_take(members, "location", cJSON_Object);

	field->only_located = members_take_flag(members, "only_located");
	field->is_metadata = members_take_flag(members, "metadata");
	field->alias = members_take_string(members, "alias");
	field->location = location != NULL ? read_location(location) : NULL;

	/* The allow-list goes by a field's name, and any other location could read a hidden value */
	if (location != NULL && (field->name == NULL || !tape_admits_location(field)))
		fail(BAD_VALUE, (FqPlace){field->name, field->position}, NULL, "invalid location");
}

/* A subject in the call that a key such as "part" names, if the test has that key */
static FqTerm *
read_implied(FqMembers *members, const char *key, const FqFunction functions[3], FqTerm *subject)
{
	const char *names[] = {"", function_infos[functions[0]].name, function_infos[functions[1]].name,
						   function_infos[functions[2]].name, NULL};
	int index = members_take_name(members, key, names);

	return index > 0 ? term_implied(functions[index - 1], subject) : subject;
}

/* The subject of a test that has no "term" */
static FqTerm *
read_plain_subject(FqMembers *members, const FqTest *test, const char *name, bool any_case)
{
	FqTerm *subject = term_field(canonical_field(members, name));

	subject->field.any_case = any_case;
	read_tape_keys(members, &subject->field);
	if (members_take_flag(members, "any_text") != (name == NULL))
		fail(BAD_VALUE, (FqPlace){name, test->position}, NULL,
			 "\"field\" does not fit operator \"%s\"", test->spelling);
	subject = read_implied(members, "normalize", (const FqFunction[]){FN_TRIM, FN_COMPACT, FN_HTML},
						   subject);
	return read_implied(members, "part", (const FqFunction[]){FN_WEEKDAY, FN_MONTH, FN_QUARTER},
						subject);
}

static void
read_values(FqTest *test, const cJSON *values, bool any_case)
{
	const char *name = test_name(test);
	const cJSON *value;

	cJSON_ArrayForEach (value, values)
	{
		if (canonical_is_literal(value))
			test->values = lappend(test->values, canonical_literal(value, name));
		else if (value == values->child && value->next == NULL)
			test->other = canonical_term(value, name, any_case);
		else
			fail(BAD_VALUE, json_place(value, name), "A field or a call must be the only value.",
				 "value does not fit operator \"%s\"", test->spelling);
		if (test->op == OP_REGEX && cJSON_IsString(value) && value == values->child)
			regex_check(json_spelling(value), test->syntax, json_place(value, name));
	}
}

static FqNode *
read_test(FqParser *parser, FqMembers *members)
{
	FqTest *test = parser_test(parser, NULL, json_place(members->object, NULL).position);
	const cJSON *spelling = members_require(members, "op", cJSON_String);
	const FqOperator *op = operator_find(operators, json_spelling(spelling), false);
	const char *name = members_take_string(members, "field");
	const cJSON *term =
		name == NULL ? members_take(members, "term", JSON_SCALAR | cJSON_Object) : NULL;
	bool any_case = members_take_flag(members, "any_case_name");

	if (op == NULL)
		fail(BAD_VALUE, json_place(spelling, name),
			 suggest(json_spelling(spelling), operator_names(operators)), "unknown operator \"%s\"",
			 excerpt(json_spelling(spelling)));
	test_set_operator(test, op);
	test->subject = term != NULL ? canonical_term(term, NULL, any_case)
								 : read_plain_subject(members, test, name, any_case);
	test->syntax = members_take_name(members, "syntax", syntax_names);
	if (op_infos[op->op].arity != ARITY_NONE)
		read_values(test, members_require(members, "values", cJSON_Array), any_case);

	test->quantifier = members_take_name(members, "holds", quantifier_names);
	test->casing = members_take_name(members, "case", casing_names);
	test->booleans = members_take_name(members, "booleans", booleans_names);
	test->as = members_take_name(members, "as", type_names);
	test->flags |= read_flags(members, test_flag_names);
	if (test_field(test) != NULL)
		test_field(test)->is_stepwise = members_take_flag(members, "stepwise");
	return node_test(test);
}

static void *read_node(void *state, const void *item);

static FqNode *
read_objects(FqParser *parser, const cJSON *objects)
{
	FqNode *node = palloc0(sizeof(FqNode));
	const cJSON *object;

	node->kind = NODE_OBJECTS;
	if (objects->child == NULL)
		fail(BAD_SYNTAX, json_place(objects, NULL), NULL, "\"objects\" must not be empty");
	cJSON_ArrayForEach (object, objects)
	{
		FqMembers members = members_of(object);

		node->names =
			lappend(node->names, members_require(&members, "name", cJSON_String)->valuestring);
		node->children = lappend(
			node->children, read_node(parser, members_require(&members, "where", cJSON_Object)));
		members_finish(&members);
	}
	return node;
}

/* Under SQL's NOT two of these do not cancel: they make what is unknown false, as IS TRUE does */
static FqNode *
read_not(FqParser *parser, const cJSON *child)
{
	FqNode *node = read_node(parser, child);

	return parser->is_three_valued ? node_wrap(NODE_NOT, node) : node_not(node);
}

static FqNode *
read_sql_not(FqParser *parser, const cJSON *child)
{
	bool was_three_valued = parser->is_three_valued;
	FqNode *node;

	parser->is_three_valued = true;
	node = read_node(parser, child);
	parser->is_three_valued = was_three_valued;
	return node_wrap(NODE_SQL_NOT, node);
}

static void *
read_node(void *state, const void *item)
{
	FqMembers members = members_of(item);
	const cJSON *member;
	FqNode *node;

	check_stack_depth();
	if ((member = members_take(&members, "and", cJSON_Array)) != NULL)
		node = node_junction(NODE_AND, parse_each(state, member, read_node));
	else if ((member = members_take(&members, "or", cJSON_Array)) != NULL)
		node = node_junction(NODE_OR, parse_each(state, member, read_node));
	else if ((member = members_take(&members, "not", cJSON_Object)) != NULL)
		node = read_not(state, member);
	else if ((member = members_take(&members, "objects", cJSON_Array)) != NULL)
		node = read_objects(state, member);
	else if ((member = members_take(&members, "sql_not", cJSON_Object)) != NULL)
		node = read_sql_not(state, member);
	else if ((member = members_take(&members, "some", cJSON_String)) != NULL)
	{
		FqFieldRef collection = canonical_field(&members, json_spelling(member));

		collection.is_stepwise = members_take_flag(&members, "stepwise");
		collection.only_containers =
			collection.is_stepwise && members_take_flag(&members, "containers");
		collection.is_flat = !collection.is_stepwise && members_take_flag(&members, "flat");
		node = node_some(&collection,
						 read_node(state, members_require(&members, "where", cJSON_Object)));
	}
	else
		node = read_test(state, &members);
	members_finish(&members);
	return node;
}

static FqNode *
read_fully(FqParser *parser, const FqSource *text)
{
	FqJsonReader reader = json_reader(text, text->text, NULL);
	FqMembers members;
	const cJSON *version;
	const cJSON *where;
	FqNode *root;

	reader.max_levels = MAX_JSON_LEVELS;
	members = members_of(json_read_all(&reader));
	version = members_require(&members, CANONICAL_KEY, cJSON_Number);
	if (strcmp(json_spelling(version), "1") != 0 && strcmp(json_spelling(version), "2") != 0)
		fail(BAD_VALUE, json_place(version, NULL), "A later release of filterql may read it.",
			 "unknown version %s of the canonical form", excerpt(json_spelling(version)));
	where = members_require(&members, "where", cJSON_Object);
	members_finish(&members);
	root = read_node(parser, where);
	if (*json_spelling(version) == '1' && tree_version(root) > 1)
		fail(BAD_VALUE, json_place(version, NULL), "Write \"" CANONICAL_KEY "\": 2.",
			 "filter does not fit version 1 of the canonical form");
	return root;
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	FqNode *root = canonical_read_quickly(parser, text);

	return root != NULL ? root : read_fully(parser, text);
}

static int
claim(const char *text)
{
	return claim_by_key(text, CANONICAL_KEY, "0123456789");
}

const FqDialect canonical_dialect = {
	.name = "filterql",
	.operators = operators,
	.filter_parameters = (const char *const[]){"filter", NULL},
	.listing_parameters =
		(const FqListingParameter[]){
			{"page", ROLE_PAGE, .read = listing_read_page},
			{"limit", ROLE_SIZE, .read = listing_read_size},
			{"sort", ROLE_SORT, .read = listing_read_signed_sort},
			CURSOR_PARAMETER("cursor"),
			{0},
		},
	.claim = claim,
	.parse = parse,
};

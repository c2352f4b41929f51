/*
 * canonical.c
 *		Reading the canonical form, which tree/write.c writes.
 *
 * Clients can send this form too, so it gets every check that the other
 * dialects get.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/parser.h"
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
	{"regex", .op = OP_REGEX},
	{"words", .op = OP_WORDS},
	{"null", .op = OP_NULL},
	{"exists", .op = OP_EXISTS},
	{"empty", .op = OP_EMPTY},
	{"within", .op = OP_WITHIN},
	{"completed", .op = OP_COMPLETED},
	{0},
};

/* The members of one object, taken one by one so that those left over can be refused */
typedef struct Members
{
	const cJSON *object;
	List *asked;
	int taken;
} Members;

static Members
members_of(const cJSON *object)
{
	json_expect(object, cJSON_Object, NULL);
	return (Members){object, NIL, 0};
}

/* The member with a key, which must be of one of these types; or NULL */
static const cJSON *
take(Members *members, const char *key, int types)
{
	const cJSON *member = cJSON_GetObjectItemCaseSensitive(members->object, key);

	members->asked = lappend(members->asked, unconstify(char *, key));
	if (member != NULL)
	{
		json_expect(member, types, NULL);
		members->taken++;
	}
	return member;
}

static const cJSON *
require(Members *members, const char *key, int types)
{
	const cJSON *member = take(members, key, types);

	if (member == NULL)
		fail(BAD_SYNTAX, json_place(members->object, NULL), NULL, "missing \"%s\"", key);
	return member;
}

static const char *
take_string(Members *members, const char *key)
{
	return cJSON_GetStringValue(take(members, key, cJSON_String));
}

static int
take_name(Members *members, const char *key, const char *const *names)
{
	const cJSON *member = take(members, key, cJSON_String);
	int index = member != NULL ? name_index(names, json_spelling(member)) : 0;

	if (index < 0)
		fail(BAD_VALUE, json_place(member, NULL), suggest(json_spelling(member), name_list(names)),
			 "unknown \"%s\" value \"%s\"", key, excerpt(json_spelling(member)));
	return index;
}

static int
take_flags(Members *members, const char *const *names)
{
	int flags = 0;

	for (int i = 0; names[i] != NULL; i++)
		flags |= cJSON_IsTrue(take(members, names[i], JSON_BOOLEAN)) ? 1 << i : 0;
	return flags;
}

/* Refuse any member that was not asked for */
static void
finish(Members *members)
{
	if (members->taken < cJSON_GetArraySize(members->object))
	{
		int count = list_length(members->asked);
		const char **keys = palloc0((count + 1) * sizeof(char *));

		for (int i = 0; i < count; i++)
			keys[i] = list_nth(members->asked, i);
		json_read_members(members->object, keys, palloc(count * sizeof(cJSON *)), false);
	}
	list_free(members->asked);
}

static FqLiteral *
read_moment(Members *members, FqLiteral *base, const char *field)
{
	FqLiteral *moment = strcmp(base->text, "now") == 0
							? literal_make(LITERAL_MOMENT, NULL, base->position)
							: literal_as_moment(base, field);
	const char *shifts = take_string(members, "shift");

	if (shifts != NULL && !literal_read_shifts(moment, shifts, field))
		fail(BAD_VALUE, (FqPlace){field, base->position}, "Write it like \"+1w -2d\".",
			 "invalid shift \"%s\"", excerpt(shifts));
	moment->period = take_name(members, "period", unit_names);
	return moment;
}

static FqLiteral *read_literal(const cJSON *value, const char *field);

static FqLiteral *
read_range_end(const cJSON *value, const char *field)
{
	FqLiteral *end = read_literal(value, field);

	if (end->kind > LITERAL_MOMENT || end->kind == LITERAL_BOOLEAN)
		fail(BAD_VALUE, json_place(value, field), NULL, "value cannot end a range");
	return end;
}

static FqLiteral *
read_literal(const cJSON *value, const char *field)
{
	const int ends = JSON_SCALAR | cJSON_Object;
	FqPlace place = json_place(value, field);
	Members members;
	const cJSON *from;
	const char *text;
	FqLiteral *literal;

	if (!cJSON_IsObject(value))
		return literal_from_json(value, field);

	members = members_of(value);
	if ((text = take_string(&members, "time")) != NULL)
		literal = read_moment(&members, literal_make(LITERAL_STRING, text, place.position), field);
	else if ((text = take_string(&members, "number")) != NULL)
		literal = literal_as_number(literal_make(LITERAL_STRING, text, place.position), field);
	else if ((text = take_string(&members, "field")) != NULL)
		literal = literal_make(LITERAL_FIELD, text, place.position);
	else if ((text = take_string(&members, "area")) != NULL)
		literal = literal_area(text, place);
	else if ((from = take(&members, "from", ends)) != NULL)
		literal = literal_range(read_range_end(from, field),
								read_range_end(require(&members, "to", ends), field));
	else if (take_name(&members, "option", (const char *const[]){"", "user", NULL}) != 0)
		literal = literal_make(LITERAL_USER, NULL, place.position);
	else
		fail(BAD_SYNTAX, place, list_choices(members.asked), "value has no known key");
	finish(&members);
	return literal;
}

static const cJSON *
require_short_list(Members *members, const char *key)
{
	const cJSON *list = require(members, key, cJSON_Array);

	if (cJSON_GetArraySize(list) > MAX_LOCATION_ITEMS)
		fail_limit(json_place(list, NULL), "items in a location", cJSON_GetArraySize(list),
				   MAX_LOCATION_ITEMS);
	return list;
}

static List *
read_path(Members *members)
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

static FqLocation *
read_location(const cJSON *object)
{
	FqLocation *location = palloc0(sizeof(FqLocation));
	Members members = members_of(object);
	const cJSON *items = require_short_list(&members, "members");
	const cJSON *item;

	location->path = read_path(&members);
	finish(&members);
	cJSON_ArrayForEach (item, items)
	{
		FqMember *member = palloc(sizeof(FqMember));

		members = members_of(item);
		member->path = read_path(&members);
		member->unless = take_string(&members, "unless");
		member->flags = take_flags(&members, member_flag_names);
		finish(&members);
		location->members = lappend(location->members, member);
	}
	return location;
}

/*
 * The allow-list goes by a field's name, so a location must be one that Tape
 * keeps a field of that name in.  Any other could read a hidden value.
 */
static void
check_location(const FqTest *test)
{
	if (test->field == NULL || !tape_admits_location(test))
		fail(BAD_VALUE, test_place(test), NULL, "invalid location");
}

static FqNode *
read_test(FqParser *parser, Members *members)
{
	FqTest *test = parser_test(parser, NULL, json_place(members->object, NULL).position);
	const cJSON *member = require(members, "op", cJSON_String);
	const FqOperator *op = operator_find(operators, json_spelling(member), false);
	const cJSON *value;

	test->field = take_string(members, "field");
	if (op == NULL)
		fail(BAD_VALUE, json_place(member, test->field),
			 suggest(json_spelling(member), operator_names(operators)), "unknown operator \"%s\"",
			 excerpt(json_spelling(member)));
	test_set_operator(test, op);

	member =
		op_infos[op->op].operand != OPERAND_NONE ? require(members, "values", cJSON_Array) : NULL;
	cJSON_ArrayForEach (value, member)
	{
		test->values = lappend(test->values, read_literal(value, test->field));
		if (test->op == OP_REGEX && cJSON_IsString(value) && value == member->child)
			regex_check(json_spelling(value), json_place(value, test->field));
	}

	test->quantifier = take_name(members, "holds", quantifier_names);
	test->casing = take_name(members, "case", casing_names);
	test->booleans = take_name(members, "booleans", booleans_names);
	test->normalizer = take_name(members, "normalize", normalizer_names);
	test->part = take_name(members, "part", part_names);
	test->as = take_name(members, "as", type_names);
	test->flags = take_flags(members, flag_names);
	test->alias = take_string(members, "alias");
	if ((member = take(members, "location", cJSON_Object)) != NULL)
	{
		test->location = read_location(member);
		check_location(test);
	}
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
		Members members = members_of(object);

		node->names = lappend(node->names, require(&members, "name", cJSON_String)->valuestring);
		node->children =
			lappend(node->children, read_node(parser, require(&members, "where", cJSON_Object)));
		finish(&members);
	}
	return node;
}

static void *
read_node(void *state, const void *item)
{
	Members members = members_of(item);
	const cJSON *member;
	FqNode *node;

	check_stack_depth();
	if ((member = take(&members, "and", cJSON_Array)) != NULL)
		node = node_junction(NODE_AND, parse_each(state, member, read_node));
	else if ((member = take(&members, "or", cJSON_Array)) != NULL)
		node = node_junction(NODE_OR, parse_each(state, member, read_node));
	else if ((member = take(&members, "not", cJSON_Object)) != NULL)
		node = node_not(read_node(state, member));
	else if ((member = take(&members, "objects", cJSON_Array)) != NULL)
		node = read_objects(state, member);
	else
		node = read_test(state, &members);
	finish(&members);
	return node;
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	FqJsonReader reader = json_reader(text, text->text, NULL);
	Members members;
	const cJSON *version;
	const cJSON *where;

	reader.max_levels = MAX_JSON_LEVELS;
	members = members_of(json_read_all(&reader));
	version = require(&members, CANONICAL_KEY, cJSON_Number);
	if (strcmp(json_spelling(version), CppAsString2(CANONICAL_VERSION)) != 0)
		fail(BAD_VALUE, json_place(version, NULL), "A later release of filterql may read it.",
			 "unknown version %s of the canonical form", excerpt(json_spelling(version)));
	where = require(&members, "where", cJSON_Object);
	finish(&members);
	return read_node(parser, where);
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
			{"page", .read = listing_read_page},
			{"limit", .read = listing_read_size},
			{"sort", .read = listing_read_signed_sort},
			{0},
		},
	.claim = claim,
	.parse = parse,
};

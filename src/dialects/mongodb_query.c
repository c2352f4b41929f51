/*
 * mongodb_query.c
 *		The structure of a MongoDB query: its members, and the operators under a path.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/mongodb.h"

#define NUMBERS (TYPE_BIT(TYPE_NUMBER) | TYPE_BIT(TYPE_UNKNOWN))

/* What an operator takes */
typedef enum Form
{
	FORM_VALUE,
	FORM_LIST,
	FORM_ALL,
	FORM_BETWEEN,
	FORM_EXISTS,
	FORM_TYPE,
	FORM_SIZE,
	FORM_MOD,
	FORM_PATTERN,
	FORM_OPTIONS,
	FORM_ELEMENT,
	FORM_NOT
} Form;

const FqOperator mongodb_operators[] = {
	{"$eq", .op = OP_EQ},
	{"$ne", .op = OP_EQ, .negated = true},
	{"$gt", .op = OP_GT},
	{"$gte", .op = OP_GE},
	{"$lt", .op = OP_LT},
	{"$lte", .op = OP_LE},
	{"$in", .op = OP_EQ, .form = FORM_LIST},
	{"$nin", .op = OP_EQ, .form = FORM_LIST, .negated = true},
	{"$between", .op = OP_GE, .form = FORM_BETWEEN, .types = ~TYPE_BIT(TYPE_BOOLEAN),
	 .as_range = true},
	{"$exists", .op = OP_TYPE, .form = FORM_EXISTS},
	{"$type", .op = OP_TYPE, .form = FORM_TYPE},
	{"$regex", .op = OP_REGEX, .form = FORM_PATTERN},
	{"$like", .op = OP_SQL_LIKE, .form = FORM_PATTERN},
	{"$ilike", .op = OP_SQL_LIKE, .form = FORM_PATTERN},
	{"$mod", .op = OP_EQ, .form = FORM_MOD, .types = NUMBERS, .computes = true},
	{"$all", .op = OP_ALL, .form = FORM_ALL, .for_arrays = true},
	{"$size", .op = OP_EQ, .form = FORM_SIZE, .is_scope = true, .computes = true},
	{"$elemMatch", .form = FORM_ELEMENT, .is_scope = true},
	{"$not", .form = FORM_NOT, .unlisted = true},
	{"$options", .form = FORM_OPTIONS, .unlisted = true},
	{0},
};

/* Those that stand in the place of a path */
static const char *const junctions[] = {"$and", "$or", "$nor", "$comment", NULL};

/* MongoDB has these too */
static const char *const lacking_operators[] = {
	"$where",		 "$expr",		 "$jsonSchema",	   "$text",			"$sampleRate",
	"$alwaysTrue",	 "$alwaysFalse", "$bitsAllSet",	   "$bitsAllClear", "$bitsAnySet",
	"$bitsAnyClear", "$geoWithin",	 "$geoIntersects", "$within",		"$near",
	"$nearSphere",	 "$geoNear",	 "$maxDistance",   "$minDistance",	NULL};

/* The operators of one object */
typedef struct Operators
{
	const FqMongoPath *path;
	const cJSON *object;
} Operators;

static FqNode *read_operators(const FqMongoPath *path, const cJSON *object);

static FQ_NORETURN void
fail_operator(const cJSON *member, const char *field, const char *hint)
{
	const char *name = member->string;

	if (name_index(lacking_operators, name) >= 0)
		fail(UNSUPPORTED, json_key_place(member, field), NULL, "operator \"%s\" is not supported",
			 name);
	fail(BAD_SYNTAX, json_key_place(member, field), hint, "unknown operator \"%s\"", excerpt(name));
}

/* With operators it tests the element as it stands, and with a query its fields */
static FqNode *
read_element_match(const FqMongoPath *path, const cJSON *object)
{
	FqFieldRef collection = {
		.name = path->name, .is_stepwise = true, .position = path->place.position};

	json_require(object, cJSON_Object, path->place.field);
	collection.only_containers =
		!mongodb_has_operators(object) || name_index(junctions, object->child->string) >= 0;
	return node_some(&collection,
					 collection.only_containers
						 ? mongodb_query(path->parser, object)
						 : read_operators(&(FqMongoPath){path->parser, "", path->place}, object));
}

static bool
is_element_match(const cJSON *item)
{
	return mongodb_has_operators(item) && strcmp(item->child->string, "$elemMatch") == 0;
}

static FqNode *
read_all(const FqMongoPath *path, const FqOperator *op, const cJSON *list)
{
	List *scopes = NIL;
	const cJSON *item;

	if (!cJSON_IsArray(list) || !is_element_match(list->child))
		return mongodb_list(path, op, list);
	cJSON_ArrayForEach (item, list)
	{
		if (!is_element_match(item) || item->child->next != NULL)
			fail(BAD_SYNTAX, json_place(item, path->place.field), NULL,
				 "if one item of \"$all\" is an \"$elemMatch\", each must be just that");
		scopes = lappend(scopes, read_element_match(path, item->child));
	}
	return node_junction(NODE_AND, scopes);
}

static FqNode *
read_not(const FqMongoPath *path, const cJSON *object)
{
	if (!mongodb_has_operators(mongodb_plain(object, path->place.field)))
		fail(BAD_SYNTAX, json_place(object, path->place.field), "For a value, use \"$ne\".",
			 "\"$not\" must be an object of operators");
	return node_not(read_operators(path, object));
}

static const char *
hint_for_operator(const char *name)
{
	if (name_index(junctions, name) >= 0)
		return "It stands in the place of a field, and not under one.";
	if (*name != '$')
		return "An object that starts with an operator can have only operators.";
	return suggest(name, operator_names(mongodb_operators));
}

static void *
read_operator(void *state, const void *item)
{
	const FqMongoPath *path = ((const Operators *) state)->path;
	const cJSON *object = ((const Operators *) state)->object;
	const cJSON *member = item;
	const FqOperator *op = operator_find(mongodb_operators, member->string, false);

	if (op == NULL)
		fail_operator(member, path->place.field, hint_for_operator(member->string));
	switch ((Form) op->form)
	{
		case FORM_VALUE:
			return mongodb_compare(path, op, member);
		case FORM_LIST:
			return mongodb_list(path, op, member);
		case FORM_ALL:
			return read_all(path, op, member);
		case FORM_BETWEEN:
			return mongodb_between(path, op, member);
		case FORM_EXISTS:
			return mongodb_exists(path, op, member);
		case FORM_TYPE:
			return mongodb_type(path, op, member);
		case FORM_SIZE:
			return mongodb_size(path, op, member);
		case FORM_MOD:
			return mongodb_mod(path, op, member);
		case FORM_PATTERN:
			return mongodb_pattern(path, op, member,
								   cJSON_GetObjectItemCaseSensitive(object, "$options"));
		case FORM_OPTIONS:
			if (cJSON_GetObjectItemCaseSensitive(object, "$regex") == NULL)
				fail(BAD_SYNTAX, json_key_place(member, path->place.field), NULL,
					 "\"$options\" needs a \"$regex\"");
			return NULL;
		case FORM_ELEMENT:
			return read_element_match(path, member);
		case FORM_NOT:
			return read_not(path, member);
	}
	pg_unreachable();
}

static FqNode *
read_operators(const FqMongoPath *path, const cJSON *object)
{
	List *nodes = NIL;
	const cJSON *member;

	check_stack_depth();
	cJSON_ArrayForEach (member, object)
		nodes = lappend(nodes, attempt(path->parser->problems, read_operator,
									   &(Operators){path, object}, member));
	return node_junction(NODE_AND, nodes);
}

static void *
read_query(void *parser, const void *query)
{
	return mongodb_query(parser, query);
}

static FqNode *
read_junction(FqParser *parser, const cJSON *member)
{
	const char *name = member->string;
	FqNode *node;

	if (name_index(junctions, name) < 0)
		fail_operator(member, NULL,
					  strcmp(name, "$not") == 0 ? "To negate a query, use \"$nor\"."
					  : operator_find(mongodb_operators, name, false) != NULL
						  ? psprintf("Put it under a field, as in {\"qty\": {\"%s\": ...}}.", name)
						  : suggest(name, name_list(junctions)));
	if (strcmp(name, "$comment") == 0)
		return NULL;
	if (!cJSON_IsArray(member) || member->child == NULL)
		fail(BAD_SYNTAX, json_place(member, NULL), NULL,
			 "\"%s\" must be a list of one or more queries", name);
	node = node_junction(strcmp(name, "$and") == 0 ? NODE_AND : NODE_OR,
						 parse_each(parser, member, read_query));
	return strcmp(name, "$nor") == 0 ? node_not(node) : node;
}

static void *
read_member(void *parser, const void *item)
{
	const cJSON *member = item;
	FqMongoPath path = {parser, member->string, json_key_place(member, member->string)};

	CHECK_FOR_INTERRUPTS();
	if (*path.name == '$')
		return read_junction(parser, member);
	if (*path.name == '\0')
		fail(UNSUPPORTED, json_key_place(member, NULL), NULL,
			 "an empty field name is not supported");
	if (mongodb_has_operators(member))
		return read_operators(&path, member);
	return mongodb_compare(&path, operator_find(mongodb_operators, "$eq", false), member);
}

FqNode *
mongodb_query(FqParser *parser, const cJSON *query)
{
	check_stack_depth();
	if (!cJSON_IsObject(query))
		fail(BAD_SYNTAX, json_place(query, NULL), NULL, "a query must be an object");
	return node_junction(NODE_AND, parse_each(parser, query, read_member));
}

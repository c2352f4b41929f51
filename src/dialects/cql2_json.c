/*
 * cql2_json.c
 *		CQL2's JSON encoding: {"op": "<", "args": [{"property": "qty"}, 7]}
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/area_text.h"
#include "dialects/cql2.h"

/* An operator is two levels of JSON, and a geometry has a few more */
#define MAX_JSON_LEVELS (2 * MAX_LEVELS + 8)

/* What an object can be, by its key. */
typedef enum Key
{
	KEY_OP,
	KEY_ARGS,
	KEY_PROPERTY,
	KEY_DATE,
	KEY_TIMESTAMP,
	KEY_INTERVAL,
	KEY_BBOX,
	KEY_COUNT
} Key;

static const char *const keys[] = {"op",		"args",		"property", "date",
								   "timestamp", "interval", "bbox",		NULL};

static FqSyntax *read_value(const cJSON *value);

static int
position_of(const cJSON *value)
{
	return json_place(value, NULL).position;
}

static FqLiteral *
string_of(const cJSON *member)
{
	return literal_from_json(json_require(member, cJSON_String, NULL), NULL);
}

static FqSyntax *
read_items(FqSyntax *node, const cJSON *array)
{
	const cJSON *item;

	cJSON_ArrayForEach (item, array)
		syntax_add_argument(node, read_value(item));
	return node;
}

static FqSyntax *
read_operation(const cJSON *object, const cJSON *op, const cJSON *args)
{
	const char *name = string_of(op)->text;
	const FqSymbol *symbol = cql2_symbol(name);
	int count;

	if (symbol == NULL && *name != '\0' && name[cql2_name_length(name)] == '\0')
		cql2_refuse_function(name, position_of(op));
	if (symbol == NULL)
		fail(BAD_SYNTAX, json_place(op, NULL), "The comparisons are =, <>, <, <=, > and >=.",
			 "unknown operator \"%s\"", excerpt(name));

	count = cJSON_GetArraySize(json_require(args, cJSON_Array, NULL));
	if (symbol->chains ? count < cql2_arity(symbol) : count != cql2_arity(symbol))
		fail(BAD_SYNTAX, json_place(args, NULL), NULL, "\"%s\" takes %s%d argument%s, not %d", name,
			 symbol->chains ? "at least " : "", cql2_arity(symbol),
			 cql2_arity(symbol) > 1 ? "s" : "", count);
	return read_items(syntax_apply(symbol, NIL, position_of(object)), args);
}

static FqSyntax *
read_interval(const cJSON *ends, int position)
{
	if (cJSON_GetArraySize(json_require(ends, cJSON_Array, NULL)) != 2)
		fail(BAD_SYNTAX, json_place(ends, NULL), NULL, "\"interval\" takes 2 ends, not %d",
			 cJSON_GetArraySize(ends));
	return cql2_interval(read_value(ends->child), read_value(ends->child->next), position);
}

static FqSyntax *
read_bbox(const cJSON *array, int position)
{
	List *numbers = NIL;
	const cJSON *number;

	json_require(array, cJSON_Array, NULL);
	cJSON_ArrayForEach (number, array)
		numbers =
			lappend(numbers, literal_from_json(json_require(number, cJSON_Number, NULL), NULL));
	return cql2_bbox(numbers, position);
}

static FqSyntax *
read_object(const cJSON *object)
{
	FqPlace place = json_place(object, NULL);
	const cJSON *members[KEY_COUNT];

	/* GeoJSON may have any other member, a "bbox" too */
	if (cJSON_GetObjectItemCaseSensitive(object, "type") != NULL &&
		cJSON_GetObjectItemCaseSensitive(object, "op") == NULL)
		return syntax_literal(
			literal_area(wkt_from_geojson(literal_json(object, NULL)->text, place), place));

	json_read_members(object, keys, members, false);
	if ((members[KEY_OP] == NULL) != (members[KEY_ARGS] == NULL))
		fail(BAD_SYNTAX, place, NULL, "missing \"%s\"",
			 keys[members[KEY_OP] == NULL ? KEY_OP : KEY_ARGS]);
	if (object->child == NULL || cJSON_GetArraySize(object) > 1 + (members[KEY_OP] != NULL))
		fail(BAD_SYNTAX, place, NULL,
			 "object must have \"op\" and \"args\", or else one key such as \"property\"");
	if (members[KEY_OP] != NULL)
		return read_operation(object, members[KEY_OP], members[KEY_ARGS]);
	if (members[KEY_PROPERTY] != NULL)
		return cql2_field(string_of(object->child)->text, place.position);
	if (members[KEY_INTERVAL] != NULL)
		return read_interval(object->child, place.position);
	if (members[KEY_BBOX] != NULL)
		return read_bbox(object->child, place.position);
	return cql2_instant(string_of(object->child), members[KEY_DATE] != NULL,
						members[KEY_TIMESTAMP] != NULL);
}

static FqSyntax *
read_value(const cJSON *value)
{
	check_stack_depth();
	if (cJSON_IsObject(value))
		return read_object(value);
	if (cJSON_IsNull(value))
		return syntax_make(SYNTAX_NULL, position_of(value));
	if (!cJSON_IsArray(value))
		return syntax_literal(literal_from_json(value, NULL));
	if (cJSON_GetArraySize(value) > MAX_ITEMS)
		fail_limit(json_place(value, NULL), "list items", cJSON_GetArraySize(value), MAX_ITEMS);
	return read_items(syntax_make(SYNTAX_LIST, position_of(value)), value);
}

FqSyntax *
cql2_read_json(const FqSource *text)
{
	FqJsonReader reader = json_reader(text, text->text, NULL);

	reader.max_levels = MAX_JSON_LEVELS;
	return read_value(json_read_all(&reader));
}

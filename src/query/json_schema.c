/*
 * json_schema.c
 *		JSON Schemas for the literals that a field takes, and for a page.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "utils/json.h"
#include "utils/lsyscache.h"

#include "base/json_write.h"
#include "query/query.h"
#include "schema/keys.h"

/* How to_jsonb() writes a type */
typedef struct Form
{
	const char *type; /* NULL if it can be any */
	const char *format;
	bool has_words; /* NaN and the infinities are strings */
} Form;

static Form
form_of_column(const FqField *field)
{
	Oid type = field->element_type;

	if (type_is_integer(type))
		return (Form){"integer", type == INT8OID ? "int64" : "int32", false};
	if (field->type == TYPE_NUMBER && type != MONEYOID)
		return (Form){"number", NULL, true};
	if (field->type == TYPE_BOOLEAN)
		return (Form){"boolean", NULL, false};
	if (type == TIMESTAMPTZOID || type == DATEOID || type == UUIDOID)
		return (Form){"string",
					  type == UUIDOID	? "uuid"
					  : type == DATEOID ? "date"
										: "date-time",
					  false};
	if (type_is_rowtype(type))
		return (Form){"object", NULL, false};

	/* Another extension's type may have a cast to json, and an array of domains may hold arrays */
	if (type_is_among(field->type, TEXT_TYPES) ||
		(type < FirstGenbkiObjectId && !type_is_array(type)))
		return (Form){"string", NULL, false};
	return (Form){NULL, NULL, false};
}

static const char *
literal_json_type(const FqField *field)
{
	if (field->type == TYPE_NUMBER)
		return type_is_integer(field->element_type) && field->storage == IN_COLUMN ? "integer"
																				   : "number";
	return field->type == TYPE_BOOLEAN ? "boolean" : "string";
}

/* A list of literals, each in the JSON type that it has in the options unless the field is text */
void
schema_write_values(StringInfo out, const char *key, const List *literals, const FqField *field)
{
	ListCell *cell;

	json_write_key(out, key);
	appendStringInfoChar(out, '[');
	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);

		json_separate(out);
		if (literal->kind == LITERAL_STRING || type_is_among(field->type, TEXT_TYPES))
			escape_json(out, literal->text);
		else
			appendStringInfoString(out, literal->text);
	}
	appendStringInfoChar(out, ']');
}

/* The schema of one value in a filter */
void
schema_write_literal(StringInfo out, const FqField *field)
{
	List *values = field_allowed_values(field);

	if (values == NIL && field->type == TYPE_ENUM)
		values = enum_labels(field->element_type);
	appendStringInfoChar(out, '{');
	if (values == NIL || type_is_among(field->type, TEXT_TYPES) ||
		literal_type(linitial(values)) == field->type)
		json_write_string(out, "type", literal_json_type(field));
	if (values != NIL)
		schema_write_values(out, "enum", values, field);
	appendStringInfoChar(out, '}');
}

/* "type" and what goes with it, for a column or its elements */
static void
write_scalar(StringInfo out, const FqField *field, bool is_nullable)
{
	Form form = field->settings->as_text ? (Form){"string", NULL, false} : form_of_column(field);
	List *labels = field->type == TYPE_ENUM ? enum_labels(field->element_type) : NIL;

	if (form.type == NULL)
		return;
	json_write_key(out, "type");
	if (is_nullable || form.has_words)
		appendStringInfo(out, "[\"%s\"%s%s]", form.type, form.has_words ? ",\"string\"" : "",
						 is_nullable ? ",\"null\"" : "");
	else
		escape_json(out, form.type);
	json_write_string(out, "format", form.format);
	json_write_string(out, "pattern", form.has_words ? "^(NaN|-?Infinity)$" : NULL);
	if (labels != NIL && is_nullable)
		labels = lappend(labels, literal_make(LITERAL_JSON, "null", 0));
	if (labels != NIL)
		schema_write_values(out, "enum", labels, &(FqField){.type = TYPE_UNKNOWN});
}

/* A value in jsonb has no type here: a page shows it as it is stored, whatever is declared */
static void
write_property(StringInfo out, const FqFieldInfo *info)
{
	const FqField *field = info->own;
	bool is_nullable = field->storage != IN_COLUMN || field->joins != NIL ||
					   !column_is_required(info->scope, field->value);

	if (field->storage == IN_PARTS || (field->storage == IN_COLUMN && field->is_array))
	{
		json_write_key(out, "type");
		appendStringInfoString(out, is_nullable ? "[\"array\",\"null\"]" : "\"array\"");
		if (field->storage == IN_PARTS)
			return;
		appendStringInfoString(out, ",\"items\":{");
		write_scalar(out, field, true);
		appendStringInfoChar(out, '}');
	}
	else if (field->storage == IN_COLUMN)
		write_scalar(out, field, is_nullable);
}

/* The members of a row's schema.  None is required, since a request can select others. */
static void
write_row(StringInfo out, const FqDialect *dialect, const List *infos, const FqSettings *within,
		  bool is_nullable)
{
	ListCell *cell;

	check_stack_depth();
	json_write_key(out, "type");
	appendStringInfo(out, "%s,\"properties\":{",
					 is_nullable ? "[\"object\",\"null\"]" : "\"object\"");
	foreach (cell, infos)
	{
		const FqFieldInfo *info = lfirst(cell);
		const FqSettings *settings = info->own->settings;

		if (info->within != within || settings->is_withheld ||
			(info->join == NULL && field_crosses_to_many(info->own)))
			continue;

		/* OData nests it, in an object that the schema leaves open */
		if (dialect->has_slashes && info->join == NULL && strchr(info->own_name, '.') != NULL)
			continue;
		json_write_key(out, info->own_name);
		appendStringInfoChar(out, '{');
		json_write_string(out, "description", settings->description);
		if (info->join == NULL)
			write_property(out, info);
		else if (!info->join->to_many)
			write_row(out, dialect, infos, settings, true);
		else
		{
			json_write_string(out, "type", "array");
			if (settings->relation->limit > 0)
				appendStringInfo(out, ",\"maxItems\":%lld", (long long) settings->relation->limit);
			appendStringInfoString(out, ",\"items\":{");
			write_row(out, dialect, infos, settings, false);
			appendStringInfoChar(out, '}');
		}
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, '}');
}

/* The schema of what filterql_page() returns */
void
schema_write_page(StringInfo out, const FqEndpoint *endpoint, const List *infos)
{
	const FqOptions *options = endpoint->binder->options;
	bool has_cursor = options->request.has_cursor;

	appendStringInfo(
		out,
		"{\"type\":\"object\",\"required\":[\"rows\",\"total\",\"page\",\"page_size\",\"has_more\"%s%s],"
		"\"properties\":{\"rows\":{\"type\":\"array\",\"maxItems\":%lld,\"items\":{",
		has_cursor ? ",\"next_cursor\"" : "", options->has_total ? ",\"total_exact\"" : "",
		(long long) options->largest_page);

	/* A whole document can be any JSON */
	if (options->allowed.restricts || options->document == NULL)
		write_row(out, endpoint->dialect, infos, NULL, false);
	appendStringInfo(out,
					 "}},\"total\":{\"type\":[\"integer\",\"null\"]},\"page\":{\"type\":%s},"
					 "\"page_size\":{\"type\":\"integer\"},\"has_more\":{\"type\":\"boolean\"}",
					 has_cursor ? "[\"integer\",\"null\"]" : "\"integer\"");
	if (has_cursor)
		appendStringInfoString(out, ",\"next_cursor\":{\"type\":[\"string\",\"null\"]}");
	if (options->has_total)
		appendStringInfoString(out, ",\"total_exact\":{\"type\":\"boolean\"}");
	if (endpoint->dialect == &oro_dialect)
		appendStringInfoString(out, ",\"aggregations\":{\"type\":\"object\"}");
	appendStringInfoString(out, "}}");
}

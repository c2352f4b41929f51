/*
 * openapi.c
 *		An endpoint as an OpenAPI 3.1 operation.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"
#include "utils/lsyscache.h"

#include "base/json_write.h"
#include "dialects/parser.h"
#include "query/query.h"

#define STRING "{\"type\":\"string\"}"
#define BOOLEAN "{\"type\":\"boolean\"}"
#define ARRAY_START "{\"type\":\"array\""

typedef struct Writer
{
	StringInfo out;
	const FqEndpoint *endpoint;
	const FqOptions *options;
	const List *infos;
	List *names; /* of the parameters so far */
} Writer;

static void
write_string(StringInfo out, const void *string)
{
	escape_json(out, string);
}

/* A parameter, unless one has its name.  A list of "schema" has commas between its items. */
static void
write_parameter(Writer *writer, const char *name, const char *description, const char *schema,
				bool is_list)
{
	StringInfo out = writer->out;
	String *key = makeString(pstrdup(name));

	CHECK_FOR_INTERRUPTS();
	if (list_member(writer->names, key))
		return;
	writer->names = lappend(writer->names, key);
	json_separate(out);
	appendStringInfoString(out, "{\"in\":\"query\"");
	json_write_string(out, "name", name);
	json_write_string(out, "description", description);
	if (is_list || text_has_prefix(text_string(schema), text_string(ARRAY_START)))
		appendStringInfoString(out, ",\"explode\":false");
	appendStringInfo(
		out, is_list ? ",\"schema\":" ARRAY_START ",\"items\":%s}}" : ",\"schema\":%s}", schema);
}

/* The schema of one of some names, or of any if they are not known */
static const char *
one_of(const List *names)
{
	StringInfoData schema;

	initStringInfo(&schema);
	appendStringInfoString(&schema, "{\"type\":\"string\"");
	if (names != NIL)
		json_write_list(&schema, "enum", names, write_string);
	appendStringInfoChar(&schema, '}');
	return schema.data;
}

/* Are the fields whatever keys the documents have? */
static bool
is_open(const Writer *writer)
{
	return !writer->options->allowed.restricts && writer->options->document != NULL;
}

static bool
is_sortable(const Writer *writer, const FqFieldInfo *info)
{
	const FqField *field = info->resolved;

	return info->can_be_named && field_is_sortable(field) && order_can_take(field) &&
		   (!writer->options->request.has_cursor || cursor_may_hold(writer->endpoint, field));
}

static bool
is_sortable_by_count(const Writer *writer, const FqFieldInfo *info)
{
	const FqField *field = info->resolved;

	return writer->endpoint->dialect->sorts_by_count && info->can_be_named &&
		   order_can_count(field) && field_is_sortable(field) &&
		   field_permits(field, PERMIT_COMPUTE) &&
		   (!writer->options->request.has_cursor || field_is_returned(field));
}

static const char *
own_type(const Writer *writer)
{
	return writer->options->resource != NULL ? writer->options->resource
											 : get_rel_name(writer->endpoint->scope->relid);
}

/* KIX takes what comes before the first dot for the object */
static const char *
object_prefix(const Writer *writer)
{
	if (writer->endpoint->dialect != &kix_dialect)
		return "";
	return psprintf("%s.",
					writer->options->object != NULL ? writer->options->object : own_type(writer));
}

/* The first form is the name alone */
static List *
add_sort_items(const Writer *writer, List *items, const char *field, bool has_directions)
{
	static const FqSortForm signed_forms[] = {{"", ""}, {"-", ""}, {0}};
	const FqSortForm *form = writer->endpoint->dialect->sort_forms;

	form = form != NULL ? form : signed_forms;
	do
		items = lappend(
			items, psprintf("%s%s%s%s", object_prefix(writer), form->before, field, form->after));
	while (has_directions && (++form)->before != NULL);
	return items;
}

static void
write_sort(Writer *writer, const FqListingParameter *parameter)
{
	bool is_list = parameter->role == ROLE_SORT;
	List *items = NIL;
	ListCell *cell;

	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);

		if (is_sortable(writer, info))
			items = add_sort_items(writer, items, info->field, is_list);
		if (is_sortable_by_count(writer, info))
			items = add_sort_items(writer, items, psprintf("%s/$count", info->field), true);
	}
	if (items != NIL || is_open(writer))
		write_parameter(writer, parameter->name, "The order of the rows", one_of(items), is_list);
}

static void
write_properties(Writer *writer, const char *name, const char *description,
				 const FqSettings *within)
{
	List *names = NIL;
	ListCell *cell;

	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);

		if (info->within == within && info->can_be_named && info->join == NULL &&
			field_is_returned(info->resolved) && !field_crosses_to_many(info->own))
			names = lappend(names,
							psprintf("%s%s", object_prefix(writer),
									 dialect_spelling(writer->endpoint->dialect, info->own_name)));
	}
	if (names != NIL || is_open(writer))
		write_parameter(writer, name, description != NULL ? description : "The properties to show",
						one_of(names), true);
}

/* Oro: fields[type] for the rows, and for each relation */
static void
write_types(Writer *writer, const char *prefix)
{
	ListCell *cell;

	write_properties(writer, psprintf("%s%s]", prefix, own_type(writer)), NULL, NULL);
	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);
		const char *resource = info->join != NULL ? info->join->relation->resource : NULL;

		if (info->join != NULL)
			write_properties(
				writer, psprintf("%s%s]", prefix, resource != NULL ? resource : info->own_name),
				NULL, info->own->settings);
	}
}

/* ShipStream: fields:relation */
static void
write_relations(Writer *writer, const FqListingParameter *parameter)
{
	ListCell *cell;

	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);

		if (info->join != NULL)
			write_properties(writer, psprintf("%s%s", parameter->name, info->field),
							 parameter->description, info->own->settings);
	}
}

static void
write_includes(Writer *writer, const char *name)
{
	List *names = NIL;
	ListCell *cell;

	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);

		if (info->join != NULL && info->can_be_named && field_is_returned(info->resolved))
			names = lappend(names, unconstify(char *, info->field));
	}
	/* Each may have options in brackets, so no list of names would do */
	if (names != NIL && writer->endpoint->dialect->has_include_options)
		write_parameter(writer, name,
						psprintf("The relations to embed, out of: %s", join_strings(names, ", ")),
						STRING, false);
	else if (names != NIL)
		write_parameter(writer, name, "The relations to embed", one_of(names), true);
}

static void
write_listing_parameter(Writer *writer, const FqListingParameter *parameter)
{
	const FqOptions *options = writer->options;
	const char *name = parameter->name;

	switch (parameter->role)
	{
		case ROLE_TEXT:
		case ROLE_SWITCH:
			write_parameter(writer, name, parameter->description,
							parameter->role == ROLE_TEXT ? STRING : BOOLEAN, false);
			break;
		case ROLE_PAGE:
			write_parameter(writer, name, "The number of the page",
							"{\"type\":\"integer\",\"minimum\":1}", false);
			break;
		case ROLE_OFFSET:
		case ROLE_MOST:
			write_parameter(writer, name,
							parameter->role == ROLE_OFFSET ? "How many rows to skip"
														   : "The most rows on all pages together",
							"{\"type\":\"integer\",\"minimum\":0}", false);
			break;
		case ROLE_SIZE:
			write_parameter(
				writer, name, "The most rows on the page",
				psprintf(
					"{\"type\":\"integer\",\"minimum\":%lld,\"default\":%lld,\"maximum\":%lld}",
					writer->endpoint->dialect->offers_empty_page
						? 0
						: (long long) options->smallest_page,
					(long long) options->default_page, (long long) options->largest_page),
				false);
			break;
		case ROLE_CURSOR:
			if (options->request.has_cursor)
				write_parameter(writer, name, "The next_cursor of the page before", STRING, false);
			break;
		case ROLE_SORT:
		case ROLE_SORT_FIELD:
			write_sort(writer, parameter);
			break;
		case ROLE_PROPERTIES:
			if (name[strlen(name) - 1] == '[')
				write_types(writer, name);
			else if (name[strlen(name) - 1] == ':')
				write_relations(writer, parameter);
			else
				write_properties(writer, name, parameter->description, NULL);
			break;
		case ROLE_INCLUDE:
			write_includes(writer, name);
			break;
		case ROLE_IGNORED:
			break;
	}
}

/* Oro: filter[field] or filter[field][operator] */
static void
write_test(Writer *writer, const FqFieldInfo *info, const FqOperator *op)
{
	const FqField *field = info->resolved;
	bool takes_members = op->has_set_form && field_is_collection(field);
	StringInfoData schema;

	initStringInfo(&schema);
	if (op_is_shape(op->op) || (op_is_pattern(op->op) && !takes_members))
		appendStringInfoString(&schema, op_is_shape(op->op) ? BOOLEAN : STRING);
	else
		schema_write_literal(&schema, field);
	write_parameter(writer,
					strcmp(op->name, "eq") == 0 ? psprintf("filter[%s]", info->field)
												: psprintf("filter[%s][%s]", info->field, op->name),
					field->settings->description, schema.data,
					takes_members || (op->op == OP_EQ && field_takes_list(field)));
}

static void
write_oro_filters(Writer *writer)
{
	ListCell *cell;
	ListCell *name;

	write_parameter(writer, "filter[searchText]", "Words to search for", STRING, false);
	write_parameter(writer, "filter[searchQuery]", "Tests that are joined by \"and\" and \"or\"",
					STRING, false);
	foreach (cell, writer->infos)
		foreach (name, ((const FqFieldInfo *) lfirst(cell))->operators)
			write_test(writer, lfirst(cell),
					   operator_find(oro_dialect.operators, lfirst(name), false));
	if (is_open(writer))
		appendStringInfoString(
			writer->out,
			",{\"in\":\"query\",\"name\":\"filter\",\"style\":\"deepObject\",\"explode\":true,"
			"\"schema\":{\"type\":\"object\"}}");
}

/* Where a filter is one string, its description lists the fields, in Markdown */
static void
write_filters(Writer *writer)
{
	const FqDialect *dialect = writer->endpoint->dialect;
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	appendStringInfo(&text, "A filter in the dialect %s.\n", dialect->name);
	foreach (cell, writer->infos)
	{
		const FqFieldInfo *info = lfirst(cell);

		if (info->operators != NIL)
			appendStringInfo(&text, "\n- `%s` (%s): %s", info->field, info->type,
							 join_strings(info->operators, ", "));
	}
	for (const FqOffer *offer = dialect->offers; offer != NULL && offer->name != NULL; offer++)
		if (offer->option == NULL || options_field(writer->options, offer->option) != NULL)
			write_parameter(writer, offer->name,
							offer->description != NULL ? offer->description : text.data,
							offer->schema != NULL ? offer->schema : STRING, false);
	for (const char *const *name = dialect->filter_parameters;
		 dialect->offers == NULL && *name != NULL; name++)
		if (strchr(*name, '[') == NULL)
			write_parameter(writer, *name, text.data, STRING, false);
}

static void
write_field(const Writer *writer, const FqFieldInfo *info)
{
	StringInfo out = writer->out;
	List *values = field_allowed_values(info->resolved);

	json_separate(out);
	appendStringInfo(out, "{\"sortable\":%s", is_sortable(writer, info) ? "true" : "false");
	json_write_string(out, "name", info->field);
	json_write_string(out, "type", info->type);
	json_write_string(out, "description", info->resolved->settings->description);
	json_write_list(out, "operators", info->operators, write_string);
	if (values != NIL)
		schema_write_values(out, "values", values, info->resolved);
	appendStringInfoChar(out, '}');
}

/* The operation, as JSON text */
char *
openapi_operation(const FqEndpoint *endpoint, const List *infos)
{
	Writer writer = {makeStringInfo(), endpoint, endpoint->binder->options, infos, NIL};
	StringInfo out = writer.out;
	ListCell *cell;

	appendStringInfoString(out, "{\"parameters\":[");
	if (endpoint->dialect == &oro_dialect)
		write_oro_filters(&writer);
	else
		write_filters(&writer);
	for (const FqListingParameter *known = endpoint->dialect->listing_parameters; known->name;
		 known++)
		write_listing_parameter(&writer, known);

	appendStringInfoString(out, "],\"x-filterql-fields\":[");
	foreach (cell, infos)
		write_field(&writer, lfirst(cell));

	appendStringInfoString(
		out,
		"],\"responses\":{\"400\":{\"description\":\"The request is not valid\"},"
		"\"200\":{\"description\":\"A page of rows\",\"content\":{\"application/json\":{\"schema\":");
	schema_write_page(out, endpoint, infos);
	appendStringInfoString(out, "}}}}}");
	return out->data;
}

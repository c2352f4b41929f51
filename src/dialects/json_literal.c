/*
 * json_literal.c
 *		A JSON array, object or null as a literal.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "base/decimal.h"
#include "base/json_write.h"
#include "dialects/parser.h"

typedef struct Writer
{
	StringInfoData out;
	FqLiteral *literal;
	const char *field;
} Writer;

static void
write_number(Writer *writer, const cJSON *value)
{
	FqDecimal number;

	if (!decimal_from_text(text_string(json_spelling(value)), &number) ||
		!decimal_fits_numeric(&number))
		fail(BAD_VALUE, json_place(value, writer->field), NULL, "number \"%s\" is out of range",
			 excerpt(json_spelling(value)));
	decimal_free(&number);
	appendStringInfoString(&writer->out, json_spelling(value));
}

/* In jsonb's order, so that a cast to it and back changes nothing */
static int
compare_keys(const ListCell *a, const ListCell *b)
{
	const char *first = ((const cJSON *) lfirst(a))->string;
	const char *second = ((const cJSON *) lfirst(b))->string;
	size_t length = 0;

	/* The sort answers no cancel, so a long key must not be read to its end for each short one */
	while (first[length] != '\0' && second[length] != '\0')
		length++;
	if (first[length] == second[length])
		return strcmp(first, second);
	return first[length] == '\0' ? -1 : 1;
}

static void write_value(Writer *writer, const cJSON *value, int level);

static void
write_container(Writer *writer, const cJSON *container, int level)
{
	bool is_array = cJSON_IsArray(container);
	List *children = NIL;
	cJSON *child;
	ListCell *cell;

	writer->literal->levels = Max(writer->literal->levels, level);
	cJSON_ArrayForEach (child, container)
		children = lappend(children, child);
	if (!is_array)
		list_sort(children, compare_keys);

	appendStringInfoChar(&writer->out, is_array ? '[' : '{');
	foreach (cell, children)
	{
		if (is_array)
			json_separate(&writer->out);
		else
			json_write_key(&writer->out, ((const cJSON *) lfirst(cell))->string);
		write_value(writer, lfirst(cell), level + 1);
	}
	appendStringInfoChar(&writer->out, is_array ? ']' : '}');
	list_free(children);
}

static void
write_value(Writer *writer, const cJSON *value, int level)
{
	CHECK_FOR_INTERRUPTS();
	if (cJSON_IsString(value))
		escape_json(&writer->out, json_spelling(value));
	else if (cJSON_IsNumber(value))
		write_number(writer, value);
	else if (cJSON_IsArray(value) || cJSON_IsObject(value))
		write_container(writer, value, level);
	else
		appendStringInfoString(&writer->out, cJSON_IsNull(value) ? "null" : json_spelling(value));
	writer->literal->items += level > 1;
}

FqLiteral *
literal_json(const cJSON *value, const char *field)
{
	Writer writer = {.literal = literal_make(LITERAL_JSON, NULL, json_place(value, NULL).position),
					 .field = field};

	if ((value->type & JSON_SCALAR) != 0)
		fail(BAD_VALUE, json_place(value, field), "Write the value itself, and set \"strict\".",
			 "a JSON literal must be an array, an object or null");
	initStringInfo(&writer.out);
	write_value(&writer, value, 1);
	writer.literal->text = pstrdup(writer.out.data);
	pfree(writer.out.data);
	return writer.literal;
}

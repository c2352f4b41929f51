/*
 * json_write.c
 *		Writing compact JSON.  Each function is called inside an open container.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "base/json_write.h"

/* Write a comma unless this is the first thing in its container */
void
json_separate(StringInfo out)
{
	char last = out->data[out->len - 1];

	if (last != '{' && last != '[')
		appendStringInfoChar(out, ',');
}

void
json_write_key(StringInfo out, const char *key)
{
	json_separate(out);
	escape_json(out, key);
	appendStringInfoChar(out, ':');
}

/* A member with a string value, unless there is none */
void
json_write_string(StringInfo out, const char *key, const char *value)
{
	if (value == NULL)
		return;
	json_write_key(out, key);
	escape_json(out, value);
}

void
json_write_list(StringInfo out, const char *key, const List *items, FqJsonWriter write)
{
	ListCell *cell;

	json_write_key(out, key);
	appendStringInfoChar(out, '[');
	foreach (cell, items)
	{
		CHECK_FOR_INTERRUPTS();
		json_separate(out);
		write(out, lfirst(cell));
	}
	appendStringInfoChar(out, ']');
}

/*
 * options_write.c
 *		Writing the options for a part of a filter that is bound again at run time.
 *
 * Only what changes the rows is written.  What restricts the client has been
 * checked by then.
 */
#include "postgres.h"

#include "utils/json.h"

#include "base/json_write.h"
#include "schema/options.h"

static void
write_switch(StringInfo out, const char *key, FqSwitch value)
{
	if (value == SWITCH_UNSET)
		return;
	json_write_key(out, key);
	appendStringInfoString(out, value == SWITCH_ON ? "true" : "false");
}

static void
write_key_of_step(StringInfo out, const void *step)
{
	escape_json(out, ((const FqPathStep *) step)->key);
}

static void
write_literal(StringInfo out, const void *item)
{
	const FqLiteral *literal = item;

	if (literal->kind == LITERAL_NUMBER)
		appendStringInfoString(out, literal->text);
	else
		escape_json(out, literal->text);
}

static void
write_path(StringInfo out, const char *key, const FqPath *path)
{
	if (path != NULL && path->dotted && list_length(path->steps) > 1)
		json_write_string(out, key, path_name(path->steps));
	else if (path != NULL)
		json_write_list(out, key, path->steps, write_key_of_step);
}

static void
write_settings(StringInfo out, const FqSettings *settings)
{
	json_write_key(out, settings->name);
	appendStringInfoChar(out, '{');
	write_path(out, "path", settings->path);
	write_path(out, "x", settings->x);
	write_path(out, "y", settings->y);
	json_write_string(out, "type",
					  settings->type != TYPE_UNKNOWN ? type_names[settings->type] : NULL);
	write_switch(out, "array", settings->array);
	write_switch(out, "list", settings->list);
	write_switch(out, "case_sensitive", settings->case_sensitive);
	write_switch(out, "ignore_accents", settings->ignores_accents ? SWITCH_ON : SWITCH_UNSET);
	if (settings->completed != NIL)
		json_write_list(out, "completed", settings->completed, write_literal);
	appendStringInfoChar(out, '}');
}

/* The options as JSON, with another allow-list */
char *
options_write(const FqOptions *options, FqAllowList allowed)
{
	StringInfoData out;
	ListCell *cell;

	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	if (allowed.restricts)
	{
		appendStringInfoString(&out, "\"fields\":{");
		foreach (cell, allowed.fields)
			write_settings(&out, lfirst(cell));
		appendStringInfoChar(&out, '}');
	}
	json_write_string(&out, "timezone",
					  strcmp(options->timezone, "UTC") ? options->timezone : NULL);
	json_write_string(&out, "now", options->now != NULL ? options->now->text : NULL);
	write_switch(&out, "case_sensitive", options->case_sensitive);
	if (options->user != NULL)
	{
		json_write_key(&out, "user");
		write_literal(&out, options->user);
	}
	appendStringInfoChar(&out, '}');
	return out.data;
}

/*
 * function.c
 *		The table of functions.
 *
 * compute/compute.c runs each on jsonb and on constants, and lower/lower_operand.c
 * writes each in SQL.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "tree/function.h"

const FqFunctionInfo function_infos[] = {
	[FN_LOWER] = {"lower", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT}, .is_folding = true},
	[FN_UPPER] = {"upper", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT}, .is_folding = true},
	[FN_UNACCENT] = {"unaccent", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT},
					 .is_folding = true},
	[FN_TRIM] = {"trim", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT},
				 .normalizer = NORMALIZE_TRIM},
	[FN_COMPACT] = {"compact", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT},
					.normalizer = NORMALIZE_COMPACT, .is_only_implied = true},
	[FN_HTML] = {"html", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT},
				 .normalizer = NORMALIZE_HTML, .is_only_implied = true},
	[FN_SUBSTRING] = {"substring", TYPE_TEXT, TEXTOID,
					  .arguments = {ARGUMENT_TEXT, ARGUMENT_POSITION, ARGUMENT_POSITION},
					  .optional = 1},
	[FN_CONCAT] = {"concat", TYPE_TEXT, TEXTOID, .arguments = {ARGUMENT_TEXT, ARGUMENT_TEXT}},
	[FN_LENGTH] = {"length", TYPE_NUMBER, INT4OID, .arguments = {ARGUMENT_TEXT}},
	[FN_INDEX] = {"index", TYPE_NUMBER, INT4OID, .arguments = {ARGUMENT_TEXT, ARGUMENT_TEXT}},
	[FN_COUNT] = {"count", TYPE_NUMBER, INT4OID, .arguments = {ARGUMENT_COLLECTION}},
	[FN_SIZE] = {"size", TYPE_NUMBER, INT4OID, .arguments = {ARGUMENT_TEXT}},
	[FN_YEAR] = {"year", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_DATE}},
	[FN_QUARTER] = {"quarter", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_DATE}},
	[FN_MONTH] = {"month", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_DATE}},
	[FN_DAY] = {"day", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_DATE}},
	[FN_WEEKDAY] = {"weekday", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_DATE}},
	[FN_HOUR] = {"hour", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_CLOCK}},
	[FN_MINUTE] = {"minute", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_CLOCK}},
	[FN_SECOND] = {"second", TYPE_NUMBER, FLOAT8OID, .arguments = {ARGUMENT_CLOCK}},
	[FN_DATE] = {"date", TYPE_DATE, DATEOID, .arguments = {ARGUMENT_DATE}},
	[FN_TIME] = {"time", TYPE_TIME, TIMEOID, .arguments = {ARGUMENT_CLOCK}},
	[FN_SHIFT] = {"shift", TYPE_TIMESTAMP, TIMESTAMPOID,
				  .arguments = {ARGUMENT_DATE, ARGUMENT_NUMBER}},
	[FN_DIFFERENCE] = {"difference", TYPE_NUMBER, NUMERICOID,
					   .arguments = {ARGUMENT_DATE, ARGUMENT_DATE}},
	[FN_ROUND] = {"round", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER}},
	[FN_FLOOR] = {"floor", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER}},
	[FN_CEILING] = {"ceiling", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER}},
	[FN_INTEGER] = {"integer", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER}},
	[FN_ADD] = {"add", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_SUBTRACT] = {"subtract", TYPE_NUMBER, NUMERICOID,
					 .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_SUB] = {"sub", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_MULTIPLY] = {"multiply", TYPE_NUMBER, NUMERICOID,
					 .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_DIVIDE] = {"divide", TYPE_NUMBER, NUMERICOID,
				   .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_QUOTIENT] = {"quotient", TYPE_NUMBER, NUMERICOID,
					 .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_DIV] = {"div", TYPE_NUMBER, NUMERICOID, .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_REMAINDER] = {"remainder", TYPE_NUMBER, NUMERICOID,
					  .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
	[FN_POWER] = {"power", TYPE_NUMBER, NUMERICOID,
				  .arguments = {ARGUMENT_NUMBER, ARGUMENT_NUMBER}},
};

/* Find a function that a filter may call by name */
bool
function_named(const char *name, FqFunction *function)
{
	for (size_t i = 0; i < lengthof(function_infos); i++)
	{
		*function = (FqFunction) i;
		if (!function_infos[i].is_only_implied && strcmp(function_infos[i].name, name) == 0)
			return true;
	}
	return false;
}

List *
function_names(void)
{
	List *names = NIL;

	for (size_t i = 0; i < lengthof(function_infos); i++)
		if (!function_infos[i].is_only_implied)
			names = lappend(names, unconstify(char *, function_infos[i].name));
	return names;
}

/* The most arguments that a function takes */
int
function_arity(FqFunction function)
{
	int count = 0;

	while (count < MAX_ARGUMENTS && function_infos[function].arguments[count] != ARGUMENT_NONE)
		count++;
	return count;
}

/* The types of value that fit an argument, as bits */
int
argument_types(FqArgument argument)
{
	switch (argument)
	{
		case ARGUMENT_TEXT:
			return TEXT_TYPES;
		case ARGUMENT_NUMBER:
		case ARGUMENT_POSITION:
			return TYPE_BIT(TYPE_NUMBER);
		case ARGUMENT_DATE:
			return DATE_TYPES;
		case ARGUMENT_CLOCK:
			return TYPE_BIT(TYPE_TIMESTAMP) | TYPE_BIT(TYPE_TIME);
		case ARGUMENT_COLLECTION:
		case ARGUMENT_NONE:
			break;
	}
	return 0;
}

FqFunction
function_of_normalizer(FqNormalizer normalizer)
{
	size_t i = 0;

	Assert(normalizer != NORMALIZE_NONE);
	while (function_infos[i].normalizer != normalizer)
		i++;
	return (FqFunction) i;
}

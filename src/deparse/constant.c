/*
 * constant.c
 *		Constants as SQL text.
 *
 * The caller has fixed DateStyle, IntervalStyle, extra_float_digits and
 * TimeZone, so that output functions give text that every session reads alike.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "deparse/deparse.h"

/* Is it regclass or the like, or an array of one, whose text leaves out a schema on the path? */
static bool
names_objects(Oid type)
{
	Oid element = get_element_type(type);

	type = OidIsValid(element) ? element : type;
	return type != INT4OID && type != OIDOID && get_typbyval(type) &&
		   IsBinaryCoercible(type, OIDOID);
}

static char *
output(Oid type, Datum value)
{
	int level = names_objects(type) ? NewGUCNestLevel() : 0;
	Oid function;
	bool is_varlena;
	char *text;

	if (level != 0)
		setting_fix("search_path", "pg_catalog");
	getTypeOutputInfo(type, &function, &is_varlena);
	text = OidOutputFunctionCall(function, value);
	if (level != 0)
		settings_restore(level);
	return text;
}

/* The elements of an array, with commas between them */
void
deparse_elements(StringInfo out, Datum value, FqCasting casting)
{
	ArrayType *array = DatumGetArrayTypeP(value);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	bool is_null;

	for (const char *comma = ""; array_iterate(iterator, &value, &is_null); comma = ", ")
	{
		CHECK_FOR_INTERRUPTS();
		appendStringInfoString(out, comma);
		deparse_constant(out, ARR_ELEMTYPE(array), value, casting);
	}
}

static bool
needs_cast(Oid type, FqCasting casting)
{
	switch (casting)
	{
		case CAST_ALWAYS:
			return true;
		case CAST_UNLESS_TEXT:
			return type != TEXTOID;
		case CAST_BY_GUESS:
			return type != TEXTOID && type != TIMESTAMPTZOID && !type_is_array(type);
		case CAST_BY_OPERAND:
			break;
	}
	return false;
}

/* Beside an operator 2.0 will do for 2, but a function can tell them apart, as div does */
static bool
is_bare_numeric(const char *text, FqCasting casting)
{
	return strspn(text, "-0123456789.") == strlen(text) &&
		   (casting != CAST_ALWAYS || strchr(text, '.') != NULL);
}

/* A constant that the parser gives exactly its type, so that no other operator can fit better */
void
deparse_constant(StringInfo out, Oid type, Datum value, FqCasting casting)
{
	const char *text;

	/* Money's own text depends on lc_monetary */
	if (type == MONEYOID)
	{
		appendStringInfo(
			out, "%s::numeric::%s",
			quoted_string(output(NUMERICOID, DirectFunctionCall1(cash_numeric, value))),
			deparse_type(type));
		return;
	}
	if (type == MONEYARRAYOID)
	{
		appendStringInfoString(out, "ARRAY[");
		deparse_elements(out, value, casting);
		appendStringInfo(out, "]::%s", deparse_type(type));
		return;
	}

	text = output(type, value);
	if (type == BOOLOID)
		appendStringInfoString(out, DatumGetBool(value) ? "true" : "false");
	else if (type == INT2OID || type == INT4OID || type == INT8OID)
		appendStringInfoString(out, text);
	else if (type == NUMERICOID && is_bare_numeric(text, casting))
		appendStringInfo(out, "%s%s", text,
						 casting == CAST_BY_GUESS || strchr(text, '.') != NULL ? "" : ".0");
	else
	{
		appendStringInfoString(out, quoted_string(text));
		if (needs_cast(type, casting))
			appendStringInfo(out, "::%s", deparse_type(type));
	}
}

/*
 * constant.c
 *		Constants and type names as SQL text.
 *
 * The caller has fixed DateStyle, IntervalStyle, extra_float_digits and
 * TimeZone, so that output functions give text that every session reads alike.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_namespace.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "base/source.h"
#include "lower/lower.h"

/* Would a reader not see this character? */
static bool
is_invisible(const char *at)
{
	return (unsigned char) *at < ' ' ||
		   (IS_HIGHBIT_SET(*at) && GetDatabaseEncoding() == PG_UTF8 && space_length(at) > 0);
}

/* A string literal that means the same under any standard_conforming_strings */
void
deparse_string(StringInfo out, const char *string)
{
	static const char controls[] = "\t\n\r\f";
	const char *at = string;

	while (*at != '\0' && *at != '\\' && !is_invisible(at))
		at += character_length(at);
	appendStringInfoString(out, *at != '\0' ? "E'" : "'");

	for (at = string; *at != '\0'; at += character_length(at))
	{
		const char *control = strchr(controls, *at);

		if (control != NULL)
			appendStringInfo(out, "\\%c", "tnrf"[control - controls]);
		else if (is_invisible(at))
			appendStringInfo(out, "\\u%04X", code_point(at));
		else if (*at == '\'' || *at == '\\')
			appendStringInfo(out, "%c%c", *at, *at);
		else
			appendBinaryStringInfo(out, at, character_length(at));
	}
	appendStringInfoChar(out, '\'');
}

/* A type's name, with its schema unless that is pg_catalog */
const char *
deparse_type(Oid type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	bits16 flags = FORMAT_TYPE_TYPEMOD_GIVEN;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	if (((Form_pg_type) GETSTRUCT(tuple))->typnamespace != PG_CATALOG_NAMESPACE)
		flags |= FORMAT_TYPE_FORCE_QUALIFY;
	ReleaseSysCache(tuple);

	if (type == TIMESTAMPTZOID || type == TIMESTAMPOID)
		return type == TIMESTAMPOID ? "timestamp" : "timestamptz";
	return format_type_extended(type, -1, flags);
}

static char *
output(Oid type, Datum value)
{
	Oid function;
	bool is_varlena;

	getTypeOutputInfo(type, &function, &is_varlena);
	return OidOutputFunctionCall(function, value);
}

/*
 * A constant with exactly its type, so that no other operator can fit better.
 * If "bare", it meets a column whose exact type is not known, and takes that.
 */
void
deparse_constant(StringInfo out, Oid type, Datum value, bool bare)
{
	const char *text;

	/* Money's own text depends on lc_monetary */
	if (type == MONEYOID)
	{
		appendStringInfo(out, "'%s'::numeric::money",
						 output(NUMERICOID, DirectFunctionCall1(cash_numeric, value)));
		return;
	}

	text = output(type, value);
	if (type == BOOLOID)
		appendStringInfoString(out, DatumGetBool(value) ? "true" : "false");
	else if (type == INT2OID || type == INT4OID || type == INT8OID)
		appendStringInfoString(out, text);
	else if (type == NUMERICOID)
		appendStringInfo(out, "%s%s", text, bare || strchr(text, '.') != NULL ? "" : ".0");
	else
	{
		deparse_string(out, text);
		if (type != TEXTOID && !(bare && (type == TIMESTAMPTZOID || type_is_array(type))))
			appendStringInfo(out, "::%s", deparse_type(type));
	}
}

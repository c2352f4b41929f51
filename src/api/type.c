/*
 * type.c
 *		The filterql type, and parsing from SQL.
 *
 * A value is a varlena that holds the canonical text, whose first key is its
 * version.  Every way in goes through the parser, but for text that was just written
 * from a checked tree.  So every value is valid.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "utils/builtins.h"

#include "api/api.h"

/* The first byte of the binary form, before the canonical text */
#define BINARY_VERSION 1

static Datum
parse_under(const FqRequestRules *rules, FqString text, const char *dialect)
{
	return CStringGetTextDatum(
		tree_to_canonical(filter_alone(parse_filter(text, dialect, rules, NULL))));
}

static Datum
parse_to_value(FqString text, const char *dialect)
{
	return parse_under(&no_rules, text, dialect);
}

SQL_FUNCTION(filterql_in)
{
	FqString text = text_string(PG_GETARG_CSTRING(0));

	return known_is_canonical(text) ? CStringGetTextDatum(text.data) : parse_to_value(text, "auto");
}

SQL_FUNCTION(filterql_out)
{
	PG_RETURN_CSTRING(TextDatumGetCString(PG_GETARG_DATUM(0)));
}

SQL_FUNCTION(filterql_recv)
{
	StringInfo buffer = (StringInfo) PG_GETARG_POINTER(0);
	int version = pq_getmsgbyte(buffer);
	FqString text;

	if (version != BINARY_VERSION)
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("unsupported filterql version number %d", version));
	text.data = pq_getmsgtext(buffer, buffer->len - buffer->cursor, &text.length);

	/* Empty text is a filter, but no value is sent as that */
	if (text.length == 0 || *text.data != '{')
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("binary filterql value is not in the canonical form"));
	return parse_to_value(text, canonical_dialect.name);
}

SQL_FUNCTION(filterql_send)
{
	FqString text = argument_text(PG_GETARG_DATUM(0));
	StringInfoData buffer;

	pq_begintypsend(&buffer);
	pq_sendbyte(&buffer, BINARY_VERSION);
	pq_sendtext(&buffer, pnstrdup(text.data, text.length), text.length);
	PG_RETURN_BYTEA_P(pq_endtypsend(&buffer));
}

SQL_FUNCTION(filterql_to_jsonb)
{
	return DirectFunctionCall1(jsonb_in, CStringGetDatum(TextDatumGetCString(PG_GETARG_DATUM(0))));
}

/* A JSON string holds a filter in any dialect; an object is one */
SQL_FUNCTION(filterql_from_jsonb)
{
	Jsonb *jsonb = PG_GETARG_JSONB_P(0);
	FqValue value = value_of(jsonb);

	if (value.kind == VALUE_STRING)
		return parse_to_value(value_string(value), "auto");
	if (value.kind != VALUE_OBJECT)
		fail(BAD_SYNTAX, NOWHERE, NULL, "a filter in jsonb must be an object or a string");
	return parse_to_value(text_string(JsonbToCString(NULL, &jsonb->root, (int) VARSIZE(jsonb))),
						  "auto");
}

/* filterql_parse(filter, dialect [, options]) */
SQL_FUNCTION(filterql_parse)
{
	const FqRequestRules *rules;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	rules = PG_NARGS() > 2 ? &argument_options(fcinfo->args[2])->request : &no_rules;
	return parse_under(rules, argument_text(PG_GETARG_DATUM(0)), argument_dialect(fcinfo->args[1]));
}

/* filterql_dialect(filter) */
SQL_FUNCTION(filterql_dialect)
{
	FqRequest request = parse_request(argument_text(PG_GETARG_DATUM(0)), &no_rules);

	PG_RETURN_TEXT_P(cstring_to_text(dialect_detect(&request)->name));
}

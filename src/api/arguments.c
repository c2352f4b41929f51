/*
 * arguments.c
 *		From the arguments of a call to a parsed or bound filter.
 *
 * A filterql value is its canonical text, so it is read as text is.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/api.h"

FqString
argument_text(Datum text)
{
	const struct varlena *value = PG_DETOAST_DATUM_PACKED(text);

	return (FqString){VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value)};
}

const char *
argument_dialect(NullableDatum dialect)
{
	return dialect.isnull ? NULL : TextDatumGetCString(dialect.value);
}

FqOptions *
argument_options(NullableDatum options)
{
	return options_read(options.isnull ? NULL : DatumGetJsonbP(options.value));
}

/* What a call on a filterql value has in the place of the argument "dialect" */
NullableDatum
canonical_dialect_argument(void)
{
	return (NullableDatum){CStringGetTextDatum(canonical_dialect.name), false};
}

FqCall
call_parse(Datum filter, NullableDatum options, NullableDatum dialect)
{
	FqCall call = {argument_options(options), NULL};

	call.filter = parse_filter(argument_text(filter), argument_dialect(dialect),
							   call.options->ignored_parameters, NULL)
					  ->filter;
	return call;
}

/* Bind a filter to a document; relative dates count from "now" if that is given */
FqBound *
call_bind_document(const FqCall *call, FqBinder **binder, const NullableDatum *now)
{
	FqBound *bound;

	*binder = binder_make(call->options, NULL);
	if (now != NULL && !now->isnull)
		(*binder)->now = DatumGetInt64(now->value);
	bound = bind_filter(*binder, scope_for_jsonb(*binder, NULL), call->filter);

	/* An immutable function must not look at the clock */
	if (now != NULL && now->isnull && (*binder)->uses_now)
		fail(BAD_VALUE, NOWHERE, "Use filterql_match.", "a relative date needs the current time");
	return bound;
}

static NullableDatum
member_as_text(FqValue object, const char *key)
{
	FqValue value = value_at(object, key);

	if (value.kind != VALUE_STRING)
		return (NullableDatum){0, true};
	return (NullableDatum){PointerGetDatum(cstring_to_text_with_len(value.data, value.length)),
						   false};
}

/* Microseconds, as the planner writes it, or a timestamp with its zone */
static NullableDatum
member_as_time(FqValue object, const char *key)
{
	FqValue value = value_at(object, key);
	FqStamp stamp;

	if (value.kind == VALUE_NUMBER)
		return (NullableDatum){DirectFunctionCall1(numeric_int8, PointerGetDatum(value.data)),
							   false};
	if (value.kind == VALUE_STRING && stamp_read(value_string(value), &stamp) && stamp.zoned)
		return (NullableDatum){Int64GetDatum(stamp.local - stamp.offset), false};
	return (NullableDatum){0, true};
}

/* Bind the right operand of the index's operator: {"filter", "options", "dialect", "now"} */
FqBound *
index_query_bind(Datum query, FqBinder **binder)
{
	FqValue object = value_of(DatumGetJsonbP(query));
	JsonbValue options = value_to_jsonb(value_at(object, "options"));
	NullableDatum filter = member_as_text(object, "filter");
	NullableDatum now = member_as_time(object, "now");
	FqCall call;

	if (!now.isnull && !TIMESTAMP_NOT_FINITE(DatumGetInt64(now.value)) &&
		!IS_VALID_TIMESTAMP(DatumGetInt64(now.value)))
		fail(BAD_VALUE, NOWHERE, NULL, "\"now\" is out of range");

	/* A NULL filter matches nothing, and its options are not looked at */
	if (filter.isnull)
		call = (FqCall){
			options_read(DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum("{}")))),
			node_junction(NODE_OR, NIL)};
	else
		call = call_parse(filter.value,
						  (NullableDatum){PointerGetDatum(JsonbValueToJsonb(&options)), false},
						  member_as_text(object, "dialect"));
	return call_bind_document(&call, binder, &now);
}

/* Its key "skip", if it has one: the conjuncts that the index is not to look up */
uint32
index_query_skipped(Datum query)
{
	NullableDatum bits = member_as_text(value_of(DatumGetJsonbP(query)), "skip");

	return bits.isnull ? 0
					   : (uint32) strtoul(text_to_cstring(DatumGetTextPP(bits.value)), NULL, 10);
}

/* The extension is relocatable, so its objects are found beside one of its functions */
Oid
extension_schema(Oid function)
{
	return get_func_namespace(function);
}

/*
 * document.c
 *		Binding a filter to a jsonb document, unless the statement has done so already.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "prepare/prepare.h"

/* What is bound goes into a memory context, and the trees before it into the current one */
static FqDocumentFilter
bind_document(FqParsed parsed, TimestampTz now, MemoryContext context)
{
	FqBinder *binder = binder_make(parsed.options, NULL);
	FqResolved *resolved;
	MemoryContext caller;
	FqDocumentFilter filter;

	binder->now = now;
	resolved = prepare_filter(binder, scope_for_jsonb(binder, NULL), parsed.filter);
	caller = MemoryContextSwitchTo(context);
	filter.bound = bind_resolved(binder, resolved);
	filter.timezone = pstrdup(parsed.options->timezone);
	filter.uses_now = binder->uses_now;
	MemoryContextSwitchTo(caller);
	return filter;
}

FqDocumentFilter
prepare_parsed_document(FqParsed parsed)
{
	return bind_document(parsed, GetCurrentTransactionStartTimestamp(), CurrentMemoryContext);
}

static FqDocumentFilter
bind_and_keep(FqDocumentCall call, TimestampTz now, MemoryContext keeper)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "filterql sub-filters", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = scratch_begin();
	FqDocumentFilter filter =
		bind_document(arguments_parse(call.filter, call.options, call.dialect), now, context);

	known_keep_call(call, filter, now, context, keeper);
	scratch_end(caller, NULL);
	return filter;
}

/* If there is a "keeper", the filter stays known for as long as that memory context lasts */
FqDocumentFilter
prepare_document(FqDocumentCall call, MemoryContext keeper)
{
	bool has_time = call.now != NULL && !call.now->isnull;
	TimestampTz now =
		has_time ? DatumGetInt64(call.now->value) : GetCurrentTransactionStartTimestamp();
	FqDocumentFilter filter;

	if (!known_find(call, now, &filter))
		filter = keeper != NULL
					 ? bind_and_keep(call, now, keeper)
					 : bind_document(arguments_parse(call.filter, call.options, call.dialect), now,
									 CurrentMemoryContext);

	/* An immutable function must not look at the clock */
	if (call.now != NULL && !has_time && filter.uses_now)
		fail(BAD_VALUE, NOWHERE, "Use filterql_match.", "a relative date needs the current time");
	return filter;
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

/* The right operand of the index's operator: {"filter", "options", "dialect", "now"} */
FqDocumentFilter
prepare_index_query(Datum query, MemoryContext keeper)
{
	FqValue object = value_of(DatumGetJsonbP(query));
	JsonbValue options = value_to_jsonb(value_at(object, "options"));
	NullableDatum filter = member_as_text(object, "filter");
	NullableDatum now = member_as_time(object, "now");

	if (!now.isnull && !TIMESTAMP_NOT_FINITE(DatumGetInt64(now.value)) &&
		!IS_VALID_TIMESTAMP(DatumGetInt64(now.value)))
		fail(BAD_VALUE, NOWHERE, NULL, "\"now\" is out of range");

	/* A NULL filter matches nothing, and its options are not looked at */
	if (filter.isnull)
		return (FqDocumentFilter){bound_false(), "UTC", false};
	return prepare_document((FqDocumentCall){filter.value,
											 {PointerGetDatum(JsonbValueToJsonb(&options)), false},
											 argument_dialect(member_as_text(object, "dialect")),
											 &now},
							keeper);
}

/* Its key "skip", if it has one: the conjuncts that the index is not to look up */
uint32
index_query_skipped(Datum query)
{
	NullableDatum bits = member_as_text(value_of(DatumGetJsonbP(query)), "skip");

	return bits.isnull ? 0
					   : (uint32) strtoul(text_to_cstring(DatumGetTextPP(bits.value)), NULL, 10);
}

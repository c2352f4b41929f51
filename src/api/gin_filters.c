/*
 * gin_filters.c
 *		The support functions of filterql_filter_ops, and its operator.
 *
 * The operator's right side is a subject's facts, as a bytea of spans.  Any bytea is
 * safe to pass, as they are only ever compared.
 */
#include "postgres.h"

#include "access/gin.h"
#include "utils/builtins.h"

#include "alerts/alerts.h"
#include "api/api.h"

/* What GIN keeps for us with each entry of a scan */
typedef struct Extra
{
	const FqFacts *facts;
	const char *high;
} Extra;

static bytea *
bytea_of(const void *bytes, Size size)
{
	bytea *result = palloc(VARHDRSZ + size);

	SET_VARSIZE(result, VARHDRSZ + size);
	memcpy(VARDATA(result), bytes, size);
	return result;
}

/* The copy aligns the spans */
static FqFacts *
facts_argument(Datum argument)
{
	FqString bytes = argument_text(argument);
	FqFacts facts = {palloc(bytes.length + 1), bytes.length / (int) sizeof(FqSpan)};

	if (bytes.length % sizeof(FqSpan) != 0)
		fail(BAD_VALUE, NOWHERE, "Use filterql_match.", "invalid facts of a subject");
	memcpy(facts.spans, bytes.data, bytes.length);
	return copy_of(&facts);
}

static FqNeed *
need_argument(Datum filter)
{
	return need_of_filter(
		filter_alone(parse_filter(argument_text(filter), canonical_dialect.name, &no_rules, NULL)));
}

/* filterql_facts(subject, options) */
SQL_FUNCTION(filterql_facts)
{
	MemoryContext caller = scratch_begin();
	const FqOptions *options = argument_options(fcinfo->args[1]);
	Oid type = subject_type(fcinfo);
	NullableDatum subject = fcinfo->args[0];
	FqFacts facts;

	if (type == UNKNOWNOID && !subject.isnull)
		subject.value = DirectFunctionCall1(jsonb_in, subject.value);
	facts = facts_of_subject(subject, type == UNKNOWNOID ? JSONBOID : type, options);
	PG_RETURN_POINTER(
		scratch_end_varlena(caller, bytea_of(facts.spans, facts.count * sizeof(FqSpan))));
}

/* The operator.  A plan rechecks with filterql_match(), so it never runs this. */
SQL_FUNCTION(filterql_may_match)
{
	PG_RETURN_BOOL(
		facts_satisfy(facts_argument(PG_GETARG_DATUM(1)), need_argument(PG_GETARG_DATUM(0))));
}

SQL_FUNCTION(filterql_filter_extract_value)
{
	const List *keys = need_keys(need_argument(PG_GETARG_DATUM(0)));
	Datum *entries = palloc(list_length(keys) * sizeof(Datum));

	for (int i = 0; i < list_length(keys); i++)
		entries[i] = PointerGetDatum(list_nth(keys, i));
	*(int32 *) PG_GETARG_POINTER(1) = list_length(keys);
	PG_RETURN_POINTER(entries);
}

/* An entry for each probe, and one for the filters that need nothing */
SQL_FUNCTION(filterql_filter_extract_query)
{
	const FqFacts *facts = facts_argument(PG_GETARG_DATUM(0));
	int32 *count = (int32 *) PG_GETARG_POINTER(1);
	const FqProbe *probes;
	Datum *entries;
	bool *partial;
	Pointer *extra;

	if (facts_admit_all(facts))
	{
		*count = 0;
		*(int32 *) PG_GETARG_POINTER(6) = GIN_SEARCH_MODE_ALL;
		PG_RETURN_POINTER(NULL);
	}

	probes = need_probes(facts, count);
	entries = palloc((*count + 1) * sizeof(Datum));
	*(bool **) PG_GETARG_POINTER(3) = partial = palloc0(*count + 1);
	*(Pointer **) PG_GETARG_POINTER(4) = extra = palloc0((*count + 1) * sizeof(Pointer));
	for (int i = 0; i < *count; i++)
	{
		entries[i] = PointerGetDatum(bytea_of(probes[i].low, NEED_KEY_SORTED_BYTES));
		partial[i] = true;
		extra[i] = copy_of(&((Extra){facts, probes[i].high}));
	}
	entries[(*count)++] = PointerGetDatum(linitial(need_keys(NULL)));
	PG_RETURN_POINTER(entries);
}

/* Above zero ends the scan of a probe, and below zero skips a key */
SQL_FUNCTION(filterql_filter_compare_partial)
{
	const bytea *stored = (const bytea *) PG_GETARG_POINTER(1);
	const Extra *extra = (const Extra *) PG_GETARG_POINTER(3);
	FqString key = {VARDATA_ANY(stored), (int) VARSIZE_ANY_EXHDR(stored)};

	if (memcmp(key.data, extra->high, Min(key.length, NEED_KEY_SORTED_BYTES)) > 0)
		PG_RETURN_INT32(1);
	PG_RETURN_INT32(need_key_is_met(key, extra->facts) ? 0 : -1);
}

/* A filter that has any of the keys is a candidate, and no more */
SQL_FUNCTION(filterql_filter_triconsistent)
{
	const GinTernaryValue *found = (const GinTernaryValue *) PG_GETARG_POINTER(0);
	int32 count = PG_GETARG_INT32(3);

	for (int i = 0; i < count; i++)
		if (found[i] != GIN_FALSE)
			PG_RETURN_GIN_TERNARY_VALUE(GIN_MAYBE);
	PG_RETURN_GIN_TERNARY_VALUE(count > 0 ? GIN_FALSE : GIN_MAYBE);
}

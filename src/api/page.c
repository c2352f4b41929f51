/*
 * page.c
 *		Running the statements for a page, and putting its jsonb together.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/numeric.h"

#include "api/api.h"
#include "query/query.h"

static void
push(JsonbParseState **state, JsonbIteratorToken token, FqValue value)
{
	JsonbValue converted = value_to_jsonb(value);

	pushJsonbValue(state, token, &converted);
}

static void
push_key(JsonbParseState **state, const char *key)
{
	push(state, WJB_KEY, (FqValue){key, (int) strlen(key), VALUE_STRING});
}

static void
push_member(JsonbParseState **state, const char *key, FqValue value)
{
	push_key(state, key);
	push(state, WJB_VALUE, value);
}

static FqValue
number_value(int64 number)
{
	return (FqValue){(const char *) int64_to_numeric(number), 0, VALUE_NUMBER};
}

typedef struct Results
{
	MemoryContext context;
	List *values; /* of Jsonb, or NULL */
} Results;

static void
keep_result(void *state, TupleTableSlot *row)
{
	Results *results = state;
	MemoryContext executor = MemoryContextSwitchTo(results->context);

	if (TupleDescAttr(row->tts_tupleDescriptor, 0)->atttypid != JSONBOID)
		elog(ERROR, "the statement for a page does not give jsonb");
	results->values = lappend(results->values,
							  row->tts_isnull[0] ? NULL : DatumGetJsonbPCopy(row->tts_values[0]));
	MemoryContextSwitchTo(executor);
}

/* The first column of a statement's rows, in a memory context */
static List *
results_of(const char *statement, MemoryContext context)
{
	Results results = {context, NIL};

	statement_run(statement, keep_result, &results);
	return results.values;
}

static FqValue
result_value(const List *results, int row)
{
	const Jsonb *jsonb = row < list_length(results) ? list_nth(results, row) : NULL;

	return jsonb != NULL ? value_of(jsonb) : NO_VALUE;
}

/* What is left to do for a page once the request's trees are freed */
typedef struct Paging
{
	const char *rows;
	const char *count; /* NULL if it is skipped */
	int64 size;
	int64 page;
	int64 offset;
} Paging;

static Paging
paging_of(const FqEndpoint *endpoint, MemoryContext context)
{
	return (Paging){MemoryContextStrdup(context, select_page(endpoint)),
					endpoint->listing->skips_count
						? NULL
						: MemoryContextStrdup(context, select_count(endpoint)),
					endpoint->size, endpoint->page, endpoint->offset};
}

/* Add "rows", and where they stand among all */
static void
push_rows(JsonbParseState **state, const Paging *paging)
{
	const List *rows = results_of(paging->rows, CurrentMemoryContext);
	int count = (int) Min(list_length(rows), paging->size);
	bool has_more = list_length(rows) > count;

	push_key(state, "rows");
	pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
	for (int row = 0; row < count; row++)
		push(state, WJB_ELEM, result_value(rows, row));
	pushJsonbValue(state, WJB_END_ARRAY, NULL);
	push_member(state, "has_more", (FqValue){NULL, 0, has_more ? VALUE_TRUE : VALUE_FALSE});
	push_member(state, "page", number_value(paging->page));
	push_member(state, "page_size", number_value(paging->size));

	/* The last page knows the total */
	if (paging->count == NULL)
		push_member(state, "total", NO_VALUE);
	else if (!has_more && (count > 0 || paging->offset == 0))
		push_member(state, "total", number_value(paging->offset + count));
	else
		push_member(state, "total",
					result_value(results_of(paging->count, CurrentMemoryContext), 0));
}

static void
push_aggregations(JsonbParseState **state, const FqEndpoint *endpoint)
{
	ListCell *cell;

	push_key(state, "aggregations");
	pushJsonbValue(state, WJB_BEGIN_OBJECT, NULL);
	foreach (cell, endpoint->aggregations)
	{
		const FqAggregation *aggregation = lfirst(cell);
		MemoryContext caller = scratch_begin();
		const List *result = results_of(select_aggregation(endpoint, aggregation), caller);

		scratch_end(caller, NULL);
		push_member(state, aggregation->name, result_value(result, 0));
	}
	pushJsonbValue(state, WJB_END_OBJECT, NULL);
}

/* filterql_page(target, request, options, dialect) */
SQL_FUNCTION(filterql_page)
{
	MemoryContext caller;
	MemoryContext keeper;
	const FqEndpoint *endpoint;
	JsonbParseState *state = NULL;
	bool has_aggregations;
	Paging paging;

	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();

	caller = scratch_begin();
	endpoint = call_bind_request(fcinfo, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0));
	paging = paging_of(endpoint, caller);
	has_aggregations = endpoint->aggregations != NIL;
	keeper = AllocSetContextCreate(caller, "filterql page", ALLOCSET_SMALL_SIZES);
	known_keep(endpoint->binder, keeper);
	if (has_aggregations)
		MemoryContextSwitchTo(caller);
	else
		scratch_end(caller, NULL);

	statements_begin();
	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	push_rows(&state, &paging);
	if (has_aggregations)
		push_aggregations(&state, endpoint);
	statements_end();
	MemoryContextDelete(keeper);
	PG_RETURN_JSONB_P(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL)));
}

/*
 * page.c
 *		Running the statements for a page, and putting its jsonb together.
 */
#include "postgres.h"

#include "executor/tuptable.h"
#include "utils/datum.h"
#include "utils/memutils.h"
#include "utils/numeric.h"

#include "api/api.h"
#include "query/query.h"

static void
push(JsonbInState *state, JsonbIteratorToken token, FqValue value)
{
	JsonbValue converted = value_to_jsonb(value);

	pushJsonbValue(state, token, &converted);
}

static void
push_key(JsonbInState *state, const char *key)
{
	push(state, WJB_KEY, (FqValue){key, (int) strlen(key), VALUE_STRING});
}

static void
push_member(JsonbInState *state, const char *key, FqValue value)
{
	push_key(state, key);
	push(state, WJB_VALUE, value);
}

static FqValue
number_value(int64 number)
{
	return (FqValue){(const char *) int64_to_numeric(number), 0, VALUE_NUMBER};
}

static FqValue
boolean_value(bool truth)
{
	return (FqValue){NULL, 0, truth ? VALUE_TRUE : VALUE_FALSE};
}

/* The rows of one or more statements */
typedef struct Results
{
	MemoryContext context;
	int64 room;	  /* for more rows */
	List *values; /* the first column: of Jsonb, or NULL */
	List *keys;	  /* the other columns of the row that took the last room, as Consts */
	bool has_more;
} Results;

static void
keep_result(void *state, TupleTableSlot *row)
{
	Results *results = state;
	MemoryContext executor;

	if (TupleDescAttr(row->tts_tupleDescriptor, 0)->atttypid != JSONBOID)
		elog(ERROR, "the statement for a page does not give jsonb");
	results->has_more = results->room == 0;
	if (results->has_more)
		return;

	executor = MemoryContextSwitchTo(results->context);
	results->values = lappend(results->values,
							  row->tts_isnull[0] ? NULL : DatumGetJsonbPCopy(row->tts_values[0]));
	results->room--;
	for (int i = 1; results->room == 0 && i < row->tts_nvalid; i++)
	{
		Form_pg_attribute column = TupleDescAttr(row->tts_tupleDescriptor, i);
		Datum value = row->tts_isnull[i]
						  ? 0
						  : datumCopy(row->tts_values[i], column->attbyval, column->attlen);

		results->keys =
			lappend(results->keys, makeConst(column->atttypid, -1, InvalidOid, column->attlen,
											 value, row->tts_isnull[i], column->attbyval));
	}
	MemoryContextSwitchTo(executor);
}

static FqValue
result_value(const Results *results, int row)
{
	const Jsonb *jsonb = row < list_length(results->values) ? list_nth(results->values, row) : NULL;

	return jsonb != NULL ? value_of(jsonb) : NO_VALUE;
}

/* What is left to do for a page once the request's trees are freed */
typedef struct Paging
{
	List *rows;		   /* a statement for each leg */
	const char *total; /* NULL if it is skipped */
	bool tells_exactness;
	bool is_estimated;
	int64 cap;
	bool gives_cursor;
	bool follows_cursor;
	uint32 order_hash;
	int64 most; /* KIX's searchlimit */
	int64 page_size;
	int64 size;
	int64 page;
	int64 offset;
} Paging;

static Paging
paging_of(const FqEndpoint *endpoint, MemoryContext context)
{
	const FqOptions *options = endpoint->binder->options;
	bool counts = !endpoint->listing->skips_count && options->total != TOTAL_NONE;

	return (Paging){.rows = statements_copy(select_page(endpoint), context),
					.total = counts ? MemoryContextStrdup(context, select_total(endpoint)) : NULL,
					.tells_exactness = options->has_total,
					.is_estimated = options->total == TOTAL_ESTIMATED,
					.cap = options->total_cap > 0 ? options->total_cap : PG_INT64_MAX,
					.gives_cursor = options->request.has_cursor,
					.follows_cursor = endpoint->legs != NIL,
					.order_hash = endpoint->order_hash,
					.most = endpoint->listing->most > 0 ? endpoint->listing->most : PG_INT64_MAX,
					.page_size = endpoint->page_size,
					.size = endpoint->size,
					.page = endpoint->page,
					.offset = endpoint->offset};
}

static void
keep_count(void *state, TupleTableSlot *row)
{
	*(int64 *) state = DatumGetInt64(row->tts_values[0]);
}

/* The total; false if it is not exact */
static bool
find_total(const Paging *paging, const Results *rows, int64 *total)
{
	int count = list_length(rows->values);

	/* The last page knows it, and any other knows that it is no less */
	*total = count > 0 ? paging->offset + count + rows->has_more : 0;
	if (!rows->has_more && !paging->follows_cursor && (count > 0 || paging->offset == 0))
		return true;
	if (paging->is_estimated)
	{
		double estimate = statement_estimate(paging->total);

		*total = Max(*total, Min((int64) Min(estimate, 1e18), paging->most));
		return false;
	}

	statement_run(paging->total, keep_count, total);
	if (*total <= paging->cap)
		return true;
	*total = paging->cap;
	return false;
}

/* Add "rows", and where they stand among all */
static void
push_rows(JsonbInState *state, const Paging *paging)
{
	Results rows = {.context = CurrentMemoryContext, .room = paging->size};
	int64 total = 0;
	bool is_exact;

	for (int i = 0; !rows.has_more && i < list_length(paging->rows); i++)
		statement_run(list_nth(paging->rows, i), keep_result, &rows);
	rows.has_more = rows.has_more && paging->offset + paging->size < paging->most;

	push_key(state, "rows");
	pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
	for (int row = 0; row < list_length(rows.values); row++)
		push(state, WJB_ELEM, result_value(&rows, row));
	pushJsonbValue(state, WJB_END_ARRAY, NULL);
	push_member(state, "has_more", boolean_value(rows.has_more));
	push_member(state, "page", paging->follows_cursor ? NO_VALUE : number_value(paging->page));
	push_member(state, "page_size", number_value(paging->page_size));
	if (paging->gives_cursor)
		push_member(state, "next_cursor",
					rows.has_more && rows.keys != NIL
						? value_of_string(text_string(cursor_write(paging->order_hash, rows.keys)))
						: NO_VALUE);

	is_exact = paging->total != NULL && find_total(paging, &rows, &total);
	push_member(state, "total", paging->total != NULL ? number_value(total) : NO_VALUE);
	if (paging->tells_exactness)
		push_member(state, "total_exact", boolean_value(is_exact));
}

static void
push_aggregations(JsonbInState *state, const FqEndpoint *endpoint)
{
	ListCell *cell;

	push_key(state, "aggregations");
	pushJsonbValue(state, WJB_BEGIN_OBJECT, NULL);
	foreach (cell, endpoint->aggregations)
	{
		const FqAggregation *aggregation = lfirst(cell);
		MemoryContext caller = scratch_begin();
		Results result = {.context = caller, .room = 1};

		statement_run(select_aggregation(endpoint, aggregation), keep_result, &result);
		scratch_end(caller, NULL);
		push_member(state, aggregation->name, result_value(&result, 0));
	}
	pushJsonbValue(state, WJB_END_OBJECT, NULL);
}

/* filterql_page(target, request, options, dialect), or with a stored filter */
SQL_FUNCTION(filterql_page)
{
	MemoryContext caller;
	MemoryContext keeper;
	const FqEndpoint *endpoint;
	JsonbInState state = {0};
	bool has_aggregations;
	Paging paging;

	if (call_lacks_request(fcinfo, 1))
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
	PG_RETURN_JSONB_P(JsonbValueToJsonb(jsonb_after_push(&state, WJB_END_OBJECT, NULL)));
}

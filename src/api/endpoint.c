/*
 * endpoint.c
 *		The functions that write SQL, or write it and run it.
 *
 * Statements run through SPI as the caller and read-only, so privileges, row
 * security and the snapshot are those of a query written by hand.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

#include "api/api.h"
#include "query/query.h"

/* filterql_to_sql(filter, options, [dialect,] target, alias) */
SQL_FUNCTION(filterql_to_sql)
{
	int target = PG_NARGS() - 2;
	FqCall call;
	FqBinder *binder;
	FqScope *scope;
	FqLowering lowering;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	call = call_parse(PG_GETARG_DATUM(0), fcinfo->args[1],
					  target > 2 ? fcinfo->args[2] : canonical_dialect_argument());
	binder = binder_make(call.options, NULL);
	scope =
		scope_for_target(binder, PG_ARGISNULL(target) ? InvalidOid : PG_GETARG_OID(target),
						 PG_ARGISNULL(target + 1) ? NULL : NameStr(*PG_GETARG_NAME(target + 1)));
	lowering = (FqLowering){binder, extension_schema(fcinfo->flinfo->fn_oid), FOR_TEXT};
	PG_RETURN_TEXT_P(cstring_to_text(deparse_condition(
		binder, lower_bound(&lowering, bind_filter(binder, scope, call.filter), false))));
}

/* Bind the arguments (target, request, options, dialect) */
static FqEndpoint *
bind_request(FunctionCallInfo fcinfo, Oid relid)
{
	const FqOptions *options = argument_options(fcinfo->args[2]);
	FqBinder *binder = binder_make(options, NULL);
	FqParser *parser =
		parse_filter(argument_text(PG_GETARG_DATUM(1)), argument_dialect(fcinfo->args[3]),
					 options->ignored_parameters, NULL);

	if (!OidIsValid(relid) || get_rel_relkind(relid) == RELKIND_COMPOSITE_TYPE)
		fail(BAD_VALUE, NOWHERE, NULL, "target must be a table or a view");
	return endpoint_bind(binder, scope_for_target(binder, relid, "t"), parser,
						 extension_schema(fcinfo->flinfo->fn_oid));
}

static Oid
target_argument(FunctionCallInfo fcinfo)
{
	return PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0);
}

/* filterql_to_query(target, request, options, dialect) */
SQL_FUNCTION(filterql_to_query)
{
	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(
		cstring_to_text(select_rows(bind_request(fcinfo, target_argument(fcinfo)), false)));
}

static void
execute(const char *statement)
{
	if (SPI_execute(statement, true, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not run the query for a request");
}

/* filterql_query(row_type, request, options, dialect) */
SQL_FUNCTION(filterql_query)
{
	const ReturnSetInfo *result = (const ReturnSetInfo *) fcinfo->resultinfo;
	Oid relid = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
	const char *statement;
	Datum *values;
	bool *nulls;

	if (!OidIsValid(relid))
		fail(BAD_VALUE, NOWHERE, "Pass NULL::name for a table or a view.",
			 "row_type is no table's row type");
	InitMaterializedSRF(fcinfo, 0);
	if (PG_ARGISNULL(1))
		return (Datum) 0;
	statement = select_rows(bind_request(fcinfo, relid), true);
	values = palloc0((result->setDesc->natts + 1) * sizeof(Datum));
	nulls = palloc0(result->setDesc->natts + 1);

	SPI_connect();
	execute(statement);
	for (uint64 row = 0; row < SPI_processed; row++)
	{
		/* The row type has places for dropped columns, which the query lacks */
		for (int i = 0, source = 1; i < result->setDesc->natts; i++)
		{
			nulls[i] = TupleDescAttr(result->setDesc, i)->attisdropped;
			if (!nulls[i])
				values[i] = SPI_getbinval(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, source++,
										  &nulls[i]);
		}
		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
	SPI_finish();
	return (Datum) 0;
}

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

/* The jsonb in a row of the last result, which stays until SPI_finish() */
static FqValue
result_value(uint64 row)
{
	bool is_null = row >= SPI_processed;
	Datum value =
		is_null ? 0 : SPI_getbinval(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, 1, &is_null);

	return is_null ? NO_VALUE : value_of(DatumGetJsonbP(value));
}

/* Add "rows", "has_more" and "total" */
static void
push_rows(JsonbParseState **state, const FqEndpoint *endpoint)
{
	int64 count;
	bool has_more;

	execute(select_page(endpoint));
	count = Min((int64) SPI_processed, endpoint->size);
	has_more = (int64) SPI_processed > count;

	push_key(state, "rows");
	pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
	for (int64 row = 0; row < count; row++)
		push(state, WJB_ELEM, result_value(row));
	pushJsonbValue(state, WJB_END_ARRAY, NULL);
	push_member(state, "has_more", (FqValue){NULL, 0, has_more ? VALUE_TRUE : VALUE_FALSE});

	/* The last page knows the total */
	if (endpoint->listing->skips_count)
		push_member(state, "total", NO_VALUE);
	else if (!has_more && (count > 0 || endpoint->offset == 0))
		push_member(state, "total", number_value(endpoint->offset + count));
	else
	{
		execute(select_count(endpoint));
		push_member(state, "total", result_value(0));
	}
}

/* filterql_page(target, request, options, dialect) */
SQL_FUNCTION(filterql_page)
{
	MemoryContext caller = CurrentMemoryContext;
	const FqEndpoint *endpoint;
	JsonbParseState *state = NULL;
	JsonbValue *page;
	Jsonb *result;
	ListCell *cell;

	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	endpoint = bind_request(fcinfo, target_argument(fcinfo));

	SPI_connect();
	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	push_rows(&state, endpoint);
	push_member(&state, "page", number_value(endpoint->page));
	push_member(&state, "page_size", number_value(endpoint->size));
	if (endpoint->aggregations != NIL)
	{
		push_key(&state, "aggregations");
		pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
		foreach (cell, endpoint->aggregations)
		{
			const FqProperty *aggregation = lfirst(cell);

			execute(aggregation->value);
			push_member(&state, aggregation->name, result_value(0));
		}
		pushJsonbValue(&state, WJB_END_OBJECT, NULL);
	}
	page = pushJsonbValue(&state, WJB_END_OBJECT, NULL);

	MemoryContextSwitchTo(caller);
	result = JsonbValueToJsonb(page);
	SPI_finish();
	PG_RETURN_JSONB_P(result);
}

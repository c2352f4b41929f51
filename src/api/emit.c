/*
 * emit.c
 *		The functions that write SQL, or write it and run it.
 *
 * Statements run as the caller, so privileges and row security are those of a
 * query written by hand.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/api.h"
#include "query/query.h"

/* filterql_to_sql(filter, options, [dialect,] target, alias) */
SQL_FUNCTION(filterql_to_sql)
{
	int target = PG_NARGS() - 2;
	FqParsed parsed;
	FqBinder *binder;
	FqScope *scope;
	FqLowering lowering;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	parsed =
		arguments_parse(PG_GETARG_DATUM(0), fcinfo->args[1],
						target > 2 ? argument_dialect(fcinfo->args[2]) : canonical_dialect.name);
	binder = binder_make(parsed.options, NULL);
	scope =
		scope_for_target(binder, PG_ARGISNULL(target) ? InvalidOid : PG_GETARG_OID(target),
						 PG_ARGISNULL(target + 1) ? NULL : NameStr(*PG_GETARG_NAME(target + 1)));
	lowering = (FqLowering){
		.binder = binder, .schema = extension_schema(fcinfo->flinfo->fn_oid), .purpose = FOR_TEXT};
	PG_RETURN_TEXT_P(cstring_to_text(deparse_condition(
		binder, prepare_condition(&lowering, expand_filter(binder, scope, parsed.filter), false))));
}

/* Bind the arguments (target, request, options, dialect) */
FqEndpoint *
call_bind_request(FunctionCallInfo fcinfo, Oid relid)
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

/* filterql_to_query(target, request, options, dialect) */
SQL_FUNCTION(filterql_to_query)
{
	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(select_rows(
		call_bind_request(fcinfo, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0)), false)));
}

typedef struct RowStore
{
	const ReturnSetInfo *result;
	Datum *values;
	bool *nulls;
} RowStore;

static FQ_NORETURN void
fail_row_type(void)
{
	ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("columns of row_type changed while the statement ran"),
			errhint("Run the statement again."));
}

/* The statement around the call took the row type as it was before the table was locked */
static void
check_row_type(const ReturnSetInfo *result)
{
	TupleDesc expected = result->expectedDesc;

	if (expected != NULL && expected->natts != result->setDesc->natts)
		fail_row_type();
	for (int i = 0; expected != NULL && i < expected->natts; i++)
		if (TupleDescAttr(expected, i)->atttypid != TupleDescAttr(result->setDesc, i)->atttypid)
			fail_row_type();
}

/* The row type has places for dropped columns, which the query lacks */
static void
store_row(void *state, TupleTableSlot *row)
{
	const RowStore *store = state;
	TupleDesc columns = store->result->setDesc;
	int source = 0;

	for (int i = 0; i < columns->natts; i++)
	{
		store->nulls[i] = TupleDescAttr(columns, i)->attisdropped;
		if (store->nulls[i])
			continue;
		if (source == row->tts_nvalid ||
			TupleDescAttr(row->tts_tupleDescriptor, source)->atttypid !=
				TupleDescAttr(columns, i)->atttypid)
			fail_row_type();
		store->values[i] = row->tts_values[source];
		store->nulls[i] = row->tts_isnull[source++];
	}
	if (source != row->tts_nvalid)
		fail_row_type();
	tuplestore_putvalues(store->result->setResult, columns, store->values, store->nulls);
}

/* filterql_query(row_type, request, options, dialect) */
SQL_FUNCTION(filterql_query)
{
	Oid relid = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
	RowStore store = {.result = (const ReturnSetInfo *) fcinfo->resultinfo};
	const char *statement = NULL;
	MemoryContext keeper =
		AllocSetContextCreate(CurrentMemoryContext, "filterql query", ALLOCSET_SMALL_SIZES);

	if (!OidIsValid(relid))
		fail(BAD_VALUE, NOWHERE, "Pass NULL::name for a table or a view.",
			 "row_type is no table's row type");

	/* NULL::name takes no lock.  Binding does, and only then is the row type settled. */
	if (!PG_ARGISNULL(1))
	{
		MemoryContext caller = scratch_begin();
		const FqEndpoint *endpoint = call_bind_request(fcinfo, relid);

		statement = MemoryContextStrdup(caller, select_rows(endpoint, true));
		known_keep(endpoint->binder, keeper);
		scratch_end(caller, NULL);
	}
	InitMaterializedSRF(fcinfo, 0);
	if (statement == NULL)
		return (Datum) 0;

	check_row_type(store.result);
	store.values = palloc((store.result->setDesc->natts + 1) * sizeof(Datum));
	store.nulls = palloc(store.result->setDesc->natts + 1);
	statements_begin();
	statement_run(statement, store_row, &store);
	statements_end();
	MemoryContextDelete(keeper);
	return (Datum) 0;
}

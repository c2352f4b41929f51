/*
 * emit.c
 *		The functions that write SQL, or write it and run it.
 *
 * Statements run as the caller, so privileges and row security are those of a
 * query written by hand.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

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
		binder,
		prepare_condition(&lowering, prepare_filter(binder, scope, parsed.filter), false))));
}

/* filterql_to_query(target, request, options, dialect) */
SQL_FUNCTION(filterql_to_query)
{
	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(select_properties(
		call_bind_request(fcinfo, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0)))));
}

typedef struct RowStore
{
	const ReturnSetInfo *result;
	Datum *values;
	bool *nulls;
	int64 room; /* for more rows */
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
	RowStore *store = state;
	TupleDesc columns = store->result->setDesc;
	int source = 0;

	if (store->room-- <= 0)
		return;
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

/* filterql_query(row_type, request, options, dialect), or with a stored filter */
SQL_FUNCTION(filterql_query)
{
	Oid relid = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
	RowStore store = {.result = (const ReturnSetInfo *) fcinfo->resultinfo};
	List *statements = NIL;
	MemoryContext keeper =
		AllocSetContextCreate(CurrentMemoryContext, "filterql query", ALLOCSET_SMALL_SIZES);

	if (!OidIsValid(relid))
		fail(BAD_VALUE, NOWHERE, "Pass NULL::name for a table or a view.",
			 "row_type is no table's row type");

	/* NULL::name takes no lock.  Binding does, and only then is the row type settled. */
	if (!call_lacks_request(fcinfo, 1))
	{
		MemoryContext caller = scratch_begin();
		const FqEndpoint *endpoint = call_bind_request(fcinfo, relid);

		statements = statements_copy(select_whole_rows(endpoint), caller);
		store.room = endpoint->size;
		known_keep(endpoint->binder, keeper);
		scratch_end(caller, NULL);
	}
	InitMaterializedSRF(fcinfo, 0);
	if (statements == NIL)
		return (Datum) 0;

	check_row_type(store.result);
	store.values = palloc((store.result->setDesc->natts + 1) * sizeof(Datum));
	store.nulls = palloc(store.result->setDesc->natts + 1);
	statements_begin();
	for (int i = 0; store.room > 0 && i < list_length(statements); i++)
		statement_run(list_nth(statements, i), store_row, &store);
	statements_end();
	MemoryContextDelete(keeper);
	return (Datum) 0;
}

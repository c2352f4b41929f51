/*
 * match.c
 *		filterql_match() and filterql_match_columns(), where the planner has left them.
 *
 * A stored filter is compiled once for the backend.  Any other may never come
 * again, and is compiled for its call site.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "optimizer/optimizer.h"
#include "parser/scansup.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/expandedrecord.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "api/api.h"
#include "api/run_jsonb.h"
#include "base/json.h"

/* The state of a call site */
typedef struct Site
{
	Oid subject_type;
	FqMatchCall call; /* the one at hand */
	FqCache *cache;
	FqKeptSite *kept; /* if its filters are stored ones */
} Site;

/* A row as one of these; with neither it is NULL */
typedef struct Row
{
	HeapTupleData tuple;
	const ExpandedRecordHeader *expanded;
} Row;

static void
compile_for_site(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	const FqMatchCall *call = &((const Site *) fcinfo->flinfo->fn_extra)->call;
	FqDocumentFilter filter;
	FqTarget target;

	if (OidIsValid(call->row_type))
	{
		target = target_make(call, context);
		target_compile(&target, arguments_parse_with(call->filter, target.options, target.dialect),
					   compiled, context);
		return;
	}

	/* An index scan of the statement may have bound it already */
	filter = prepare_document(
		(FqDocumentCall){call->filter, call->options, call_dialect(call), NULL}, NULL);
	document_compile(filter, compiled, context);
	compiled->uses_now = filter.uses_now;
}

/* Is an argument a column, or a variable of type filterql? */
static bool
is_stored(FunctionCallInfo fcinfo, int number)
{
	const FuncExpr *call = (const FuncExpr *) fcinfo->flinfo->fn_expr;
	Node *filter;

	if (call == NULL || !IsA(call, FuncExpr))
		return false;
	filter = list_nth(call->args, number);
	return !IsA(filter, Const) &&
		   (IsA(filter, RelabelType) || exprType(filter) != TEXTOID || contain_var_clause(filter));
}

/* The filter is the first of the keys */
static Site *
site_create(FunctionCallInfo fcinfo, FqCacheKeys keys)
{
	Site *site = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(Site));

	site->call.function = fcinfo->flinfo->fn_oid;
	site->call.document.isnull = true;
	site->call.row_typmod = -1;
	site->cache = cache_create(fcinfo, keys, compile_for_site);
	if (is_stored(fcinfo, keys.first))
		site->kept = kept_site_create(fcinfo->flinfo->fn_mcxt);
	return site;
}

/* An operator of a filter that is running may call us, and must not evict that filter */
static pg_attribute_always_inline bool
site_run(FunctionCallInfo fcinfo, Site *site, int filter, FqRunner run, const void *subject)
{
	bool matches;

	site->call.filter = PG_GETARG_DATUM(filter);
	site->call.options = fcinfo->args[filter + 1];
	site->call.dialect = PG_NARGS() > filter + 2 ? &fcinfo->args[filter + 2] : NULL;
	if (site->kept != NULL && !kept_is_running &&
		kept_run(site->kept, &site->call, run, subject, &matches))
		return matches;
	return run(cache_get(site->cache, fcinfo,
						 site->subject_type == RECORDOID ? site->call.row_identifier + 1 : 0),
			   subject);
}

static inline bool
run_on_document(const FqCompiled *compiled, const void *document)
{
	return run_on_jsonb(compiled->program, *(const NullableDatum *) document);
}

static bool
run_on_row(const FqCompiled *compiled, const void *subject)
{
	const Row *row = subject;
	TupleTableSlot *slot;

	if (compiled->program != NULL)
		return program_run(compiled->program, NO_VALUE);
	slot = row->tuple.t_data != NULL ? compiled->frame->of_tuple : compiled->frame->of_values;
	if (row->tuple.t_data != NULL)
		ExecStoreHeapTuple(unconstify(HeapTupleData *, &row->tuple), slot, false);
	else if (row->expanded == NULL)
		ExecStoreAllNullTuple(slot);
	else
	{
		memcpy(slot->tts_values, row->expanded->dvalues, slot->tts_nvalid * sizeof(Datum));
		memcpy(slot->tts_isnull, row->expanded->dnulls, slot->tts_nvalid * sizeof(bool));
	}
	return row_filter_run(compiled->row_filter, compiled->frame, slot);
}

static void
set_row_type(FqMatchCall *call, Oid type, int32 typmod)
{
	call->row_type = type;
	call->row_typmod = typmod;
	call->row_identifier =
		type != RECORDOID || typmod >= 0 ? assign_record_type_identifier(type, typmod) : 0;
}

/* PL/pgSQL has NEW taken apart, and to put it together for each filter would copy every column */
static const ExpandedRecordHeader *
as_expanded(Datum subject, FqMatchCall *call)
{
	ExpandedRecordHeader *record;

	if (!VARATT_IS_EXTERNAL_EXPANDED(DatumGetPointer(subject)))
		return NULL;
	record = (ExpandedRecordHeader *) DatumGetEOHP(subject);
	set_row_type(call, record->er_typeid, record->er_typmod);
	if (ExpandedRecordIsEmpty(record) || (record->flags & ER_FLAG_HAVE_EXTERNAL) != 0 ||
		call->row_identifier == 0 || record->er_tupdesc_id != call->row_identifier)
		return NULL;
	deconstruct_expanded_record(record);
	return record;
}

static bool
match_row(FunctionCallInfo fcinfo, Site *site)
{
	Row row = {.expanded = PG_ARGISNULL(0) ? NULL : as_expanded(PG_GETARG_DATUM(0), &site->call)};

	if (PG_ARGISNULL(0))
		set_row_type(&site->call, site->call.row_type, site->call.row_typmod);
	else if (row.expanded == NULL)
	{
		row.tuple.t_data = PG_GETARG_HEAPTUPLEHEADER(0);
		row.tuple.t_len = HeapTupleHeaderGetDatumLength(row.tuple.t_data);
		set_row_type(&site->call, HeapTupleHeaderGetTypeId(row.tuple.t_data),
					 HeapTupleHeaderGetTypMod(row.tuple.t_data));
	}
	return site_run(fcinfo, site, 1, run_on_row, &row);
}

static Site *
site_for_subject(FunctionCallInfo fcinfo)
{
	Oid type = subject_type(fcinfo);
	Site *site = site_create(fcinfo, (FqCacheKeys){1, PG_NARGS() - 1, false});

	site->call.row_type = type_is_rowtype(type) ? type : InvalidOid;
	site->subject_type = OidIsValid(site->call.row_type) ? RECORDOID : type;
	return fcinfo->flinfo->fn_extra = site;
}

/* filterql_match(subject, filter, options [, dialect]) */
SQL_FUNCTION(filterql_match)
{
	Site *site =
		fcinfo->flinfo->fn_extra != NULL ? fcinfo->flinfo->fn_extra : site_for_subject(fcinfo);
	NullableDatum *document = &site->call.document;

	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	if (site->subject_type == RECORDOID)
		PG_RETURN_BOOL(match_row(fcinfo, site));

	*document = fcinfo->args[0];
	if (site->subject_type != JSONBOID && !document->isnull)
		document->value = site->subject_type == JSONOID
							  ? json_to_jsonb(document->value)
							  : DirectFunctionCall1(jsonb_in, document->value);
	PG_RETURN_BOOL(site_run(fcinfo, site, 1, run_on_document, document));
}

/* The row type that a call of filterql_match_columns() spells out */
static TupleDesc
columns_of_call(FunctionCallInfo fcinfo)
{
	const FuncExpr *call = (const FuncExpr *) fcinfo->flinfo->fn_expr;
	Datum *names;
	int count = -1;
	TupleDesc columns;

	if (call != NULL && IsA(call, FuncExpr) && !PG_ARGISNULL(3) && IsA(lfourth(call->args), Const))
		deconstruct_array(PG_GETARG_ARRAYTYPE_P(3), TEXTOID, -1, false, TYPALIGN_INT, &names, NULL,
						  &count);
	if (count != PG_NARGS() - COLUMNS_CALL_FIRST_COLUMN)
		fail(BAD_VALUE, NOWHERE, "Use filterql_match.", "each column needs a constant name");

	columns = CreateTemplateTupleDesc(count);
	for (AttrNumber number = 1; number <= (AttrNumber) count; number++)
	{
		const Node *arg = list_nth(call->args, COLUMNS_CALL_FIRST_COLUMN + number - 1);
		char *name = TextDatumGetCString(names[number - 1]);

		truncate_identifier(name, (int) strlen(name), false);
		TupleDescInitEntry(columns, number, name, exprType(arg), exprTypmod(arg), 0);
		TupleDescInitEntryCollation(columns, number, exprCollation(arg));
	}
	TupleDescFinalize(columns);
	return columns;
}

static Site *
site_for_columns(FunctionCallInfo fcinfo)
{
	TupleDesc columns = BlessTupleDesc(columns_of_call(fcinfo));
	Site *site = site_create(fcinfo, (FqCacheKeys){0, COLUMNS_CALL_FIRST_COLUMN, false});

	set_row_type(&site->call, RECORDOID, columns->tdtypmod);
	return fcinfo->flinfo->fn_extra = site;
}

static inline bool
run_on_columns(const FqCompiled *compiled, const void *arguments)
{
	const NullableDatum *columns = arguments;
	TupleTableSlot *slot = compiled->frame->of_values;

	for (int i = 0; i < slot->tts_nvalid; i++)
	{
		slot->tts_values[i] = columns[i].value;
		slot->tts_isnull[i] = columns[i].isnull;
	}
	return row_filter_run(compiled->row_filter, compiled->frame, slot);
}

/*
 * filterql_match_columns(filter, options, dialect, names, columns...): the same
 * without building a row, which would copy and detoast every column.
 */
SQL_FUNCTION(filterql_match_columns)
{
	Site *site = fcinfo->flinfo->fn_extra;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(site_run(fcinfo, site != NULL ? site : site_for_columns(fcinfo), 0,
							run_on_columns, &fcinfo->args[COLUMNS_CALL_FIRST_COLUMN]));
}

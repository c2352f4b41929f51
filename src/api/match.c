/*
 * match.c
 *		The functions that run a filter on one value.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "parser/scansup.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "api/api.h"
#include "base/json.h"

#define CACHE_LINE_BYTES 64
#define PREFETCH_BYTES 1024

typedef enum Subject
{
	SUBJECT_JSONB,
	SUBJECT_JSON,
	SUBJECT_LITERAL,
	SUBJECT_ROW
} Subject;

/* The state of a call site of filterql_match() */
typedef struct Site
{
	FqCache *cache;
	Subject subject;
	Oid row_type; /* of the row at hand, as far as it is known */
	int32 row_typmod;
} Site;

/* Room for any value with a one-byte header, which needs aligning before it is read */
typedef union ShortJsonb
{
	int32 aligned;
	char bytes[VARHDRSZ + VARATT_SHORT_MAX];
} ShortJsonb;

/*
 * A scan spends most of its time waiting for memory.  So ask for all of a small
 * document at once, and for as much a little before it: a page is filled from its
 * end, so the rows to come are there.  An address that holds nothing is harmless.
 */
static pg_attribute_always_inline void
prefetch_rows(const char *document, Size size)
{
	for (Size at = 0; at < Min(size + CACHE_LINE_BYTES, PREFETCH_BYTES); at += CACHE_LINE_BYTES)
	{
		__builtin_prefetch(document + at);
		__builtin_prefetch(document + at - PREFETCH_BYTES);
	}
}

static pg_attribute_always_inline bool
run_on_jsonb(const FqProgram *program, NullableDatum subject)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(subject.value);
	ShortJsonb copy;
	Jsonb *jsonb;
	bool matches;

	if (unlikely(subject.isnull))
		return program_run(program, NO_VALUE);
	if (likely(VARATT_IS_4B_U(stored)))
	{
		prefetch_rows((const char *) stored, VARSIZE(stored));
		return program_run(program, value_of((const Jsonb *) stored));
	}
	if (VARATT_IS_SHORT(stored) && !VARATT_IS_EXTERNAL(stored))
	{
		SET_VARSIZE(copy.bytes, VARSIZE_SHORT(stored) - VARHDRSZ_SHORT + VARHDRSZ);
		memcpy(copy.bytes + VARHDRSZ, VARDATA_SHORT(stored),
			   VARSIZE_SHORT(stored) - VARHDRSZ_SHORT);
		return program_run(program, value_of((const Jsonb *) copy.bytes));
	}

	jsonb = DatumGetJsonbP(subject.value);
	matches = program_run(program, value_of(jsonb));
	pfree(jsonb);
	return matches;
}

static void
compile_program(FqDocumentFilter filter, FqCompiled *compiled, MemoryContext context)
{
	MemoryContext scratch = MemoryContextSwitchTo(context);

	compiled->program = program_compile(filter.bound, filter.timezone, &compiled->foreign_bytes);
	MemoryContextSwitchTo(scratch);
}

/* What keeps a constant filter known, for the call's other sites in the statement; else NULL */
static MemoryContext
keeper_of(FunctionCallInfo fcinfo)
{
	return get_fn_expr_arg_stable(fcinfo->flinfo, 1) ? fcinfo->flinfo->fn_mcxt : NULL;
}

/* Compile a filter for rows, whose columns the expression reads from a slot */
static void
compile_expression(FunctionCallInfo fcinfo, const FqParsed *parsed, TupleDesc columns,
				   const TupleTableSlotOps *slot_kind, FqCompiled *compiled, MemoryContext context)
{
	FqBinder *binder = binder_make(parsed->options, NULL);
	FqScope *scope = scope_for_row(binder, columns);
	FqLowering lowering = {.binder = binder,
						   .schema = extension_schema(fcinfo->flinfo->fn_oid),
						   .purpose = FOR_EXECUTION};

	scope_use_options(binder, scope);
	compiled->row_filter = row_filter_compile(
		prepare_condition(&lowering, prepare_filter(binder, scope, parsed->filter), false), columns,
		slot_kind, context);
	enum_watch(binder);
	compiled->uses_enum = binder->uses_enum;
}

static void
compile_match(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	const Site *site = fcinfo->flinfo->fn_extra;
	const char *dialect =
		PG_NARGS() > 3 ? argument_dialect(fcinfo->args[3]) : canonical_dialect.name;
	FqDocumentFilter filter;
	FqParsed parsed;

	if (site->subject != SUBJECT_ROW)
		filter = prepare_document(
			(FqDocumentCall){PG_GETARG_DATUM(1), fcinfo->args[2], dialect, NULL}, NULL);
	else
	{
		parsed = arguments_parse(PG_GETARG_DATUM(1), fcinfo->args[2], dialect);
		if (site->row_type != RECORDOID || site->row_typmod >= 0)
		{
			compile_expression(fcinfo, &parsed,
							   lookup_rowtype_tupdesc_copy(site->row_type, site->row_typmod),
							   &TTSOpsHeapTuple, compiled, context);
			return;
		}

		/* A NULL of no known row type has no values, as a NULL document has none */
		unconstify(FqOptions *, parsed.options)->document = NULL;
		filter = prepare_parsed_document(parsed);
	}
	compile_program(filter, compiled, context);
	compiled->uses_now = filter.uses_now;
}

static Site *
site_create(FunctionCallInfo fcinfo)
{
	Site *site = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(Site));
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, 0);

	if (!OidIsValid(type))
		fail(BAD_VALUE, NOWHERE, "Call the function in a statement.",
			 "could not determine the type of the subject");
	type = getBaseType(type);
	if (type_is_json(type))
		site->subject = type == JSONBOID ? SUBJECT_JSONB : SUBJECT_JSON;
	else if (type == UNKNOWNOID || type_is_rowtype(type))
		site->subject = type == UNKNOWNOID ? SUBJECT_LITERAL : SUBJECT_ROW;
	else
		fail(BAD_VALUE, NOWHERE, "Pass a row, or cast the value to jsonb.",
			 "cannot filter a subject of type %s", format_type_be(type));

	site->row_type = type;
	site->row_typmod = -1;
	site->cache = cache_create(fcinfo, (FqCacheKeys){1, PG_NARGS() - 1, false}, compile_match);
	fcinfo->flinfo->fn_extra = site;
	return site;
}

static bool
match_row(FunctionCallInfo fcinfo, Site *site)
{
	HeapTupleData tuple = {.t_data = PG_ARGISNULL(0) ? NULL : PG_GETARG_HEAPTUPLEHEADER(0)};
	const FqCompiled *compiled;
	uint64 identifier = 1;

	if (tuple.t_data != NULL)
	{
		tuple.t_len = HeapTupleHeaderGetDatumLength(tuple.t_data);
		site->row_type = HeapTupleHeaderGetTypeId(tuple.t_data);
		site->row_typmod = HeapTupleHeaderGetTypMod(tuple.t_data);
	}
	if (site->row_type != RECORDOID || site->row_typmod >= 0)
		identifier = assign_record_type_identifier(site->row_type, site->row_typmod);

	compiled = cache_get(site->cache, fcinfo, identifier);
	if (compiled->program != NULL)
		return program_run(compiled->program, NO_VALUE);
	if (tuple.t_data != NULL)
		ExecStoreHeapTuple(&tuple, row_filter_slot(compiled->row_filter), false);
	else
		ExecStoreAllNullTuple(row_filter_slot(compiled->row_filter));
	return row_filter_run(compiled->row_filter);
}

/* filterql_match(subject, filter, options [, dialect]), where the planner has left it */
SQL_FUNCTION(filterql_match)
{
	Site *site = fcinfo->flinfo->fn_extra != NULL ? fcinfo->flinfo->fn_extra : site_create(fcinfo);
	NullableDatum subject = fcinfo->args[0];

	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	if (site->subject == SUBJECT_ROW)
		PG_RETURN_BOOL(match_row(fcinfo, site));

	if (site->subject != SUBJECT_JSONB && !subject.isnull)
		subject.value = site->subject == SUBJECT_JSON
							? json_to_jsonb(subject.value)
							: DirectFunctionCall1(jsonb_in, subject.value);
	PG_RETURN_BOOL(run_on_jsonb(cache_get(site->cache, fcinfo, 0)->program, subject));
}

#define FIRST_COLUMN 4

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
	if (count != PG_NARGS() - FIRST_COLUMN)
		fail(BAD_VALUE, NOWHERE, "Use filterql_match.", "each column needs a constant name");

	columns = CreateTemplateTupleDesc(count);
	for (AttrNumber number = 1; number <= (AttrNumber) count; number++)
	{
		const Node *arg = list_nth(call->args, FIRST_COLUMN + number - 1);
		char *name = TextDatumGetCString(names[number - 1]);

		truncate_identifier(name, (int) strlen(name), false);
		TupleDescInitEntry(columns, number, name, exprType(arg), exprTypmod(arg), 0);
		TupleDescInitEntryCollation(columns, number, exprCollation(arg));
	}
	return columns;
}

static void
compile_columns(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	FqParsed parsed =
		arguments_parse(PG_GETARG_DATUM(0), fcinfo->args[1], argument_dialect(fcinfo->args[2]));

	compile_expression(fcinfo, &parsed, columns_of_call(fcinfo), &TTSOpsVirtual, compiled, context);
}

static inline const FqCompiled *
compiled_for(FunctionCallInfo fcinfo, FqCacheKeys keys, FqCompiler compile)
{
	if (unlikely(fcinfo->flinfo->fn_extra == NULL))
		fcinfo->flinfo->fn_extra = cache_create(fcinfo, keys, compile);
	return cache_get(fcinfo->flinfo->fn_extra, fcinfo, 0);
}

/*
 * filterql_match_columns(filter, options, dialect, names, columns...): the same
 * without building a row, which would copy and detoast every column.
 */
SQL_FUNCTION(filterql_match_columns)
{
	const FqCompiled *compiled;
	TupleTableSlot *slot;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	compiled = compiled_for(fcinfo, (FqCacheKeys){0, FIRST_COLUMN, false}, compile_columns);

	slot = row_filter_slot(compiled->row_filter);
	for (int i = FIRST_COLUMN; i < PG_NARGS(); i++)
	{
		slot->tts_values[i - FIRST_COLUMN] = fcinfo->args[i].value;
		slot->tts_isnull[i - FIRST_COLUMN] = fcinfo->args[i].isnull;
	}
	if (TTS_EMPTY(slot))
		ExecStoreVirtualTuple(slot);
	PG_RETURN_BOOL(row_filter_run(compiled->row_filter));
}

static void
compile_subfilter(FunctionCallInfo fcinfo, const NullableDatum *now, FqCompiled *compiled,
				  MemoryContext context)
{
	compile_program(prepare_document((FqDocumentCall){PG_GETARG_DATUM(1), fcinfo->args[2],
													  canonical_dialect.name, now},
									 keeper_of(fcinfo)),
					compiled, context);
}

static void
compile_eval(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	compile_subfilter(fcinfo, &fcinfo->args[3], compiled, context);
}

/* filterql_eval(document, filter, options, now): the immutable form on jsonb */
SQL_FUNCTION(filterql_eval)
{
	if (PG_ARGISNULL(1))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(run_on_jsonb(
		compiled_for(fcinfo, (FqCacheKeys){1, 3, true}, compile_eval)->program, fcinfo->args[0]));
}

static void
compile_value(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	compile_subfilter(fcinfo, &(NullableDatum){0, true}, compiled, context);
}

/* filterql_value(document, field, options, as_sort_key) */
SQL_FUNCTION(filterql_value)
{
	const FqCompiled *compiled = compiled_for(fcinfo, (FqCacheKeys){1, 2, false}, compile_value);
	Jsonb *document = PG_GETARG_JSONB_P(0);
	Jsonb *value = program_fetch(compiled->program, value_of(document), PG_GETARG_BOOL(3));

	/* A page has a call for each field of the document */
	PG_FREE_IF_COPY(document, 0);
	if (value == NULL)
		PG_RETURN_NULL();
	PG_RETURN_JSONB_P(value);
}

static void
compile_index_query(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	compile_program(prepare_index_query(PG_GETARG_DATUM(1), keeper_of(fcinfo)), compiled, context);
}

/* The operator of filterql_ops */
SQL_FUNCTION(filterql_gin_match)
{
	PG_RETURN_BOOL(
		run_on_jsonb(compiled_for(fcinfo, (FqCacheKeys){1, 1, false}, compile_index_query)->program,
					 fcinfo->args[0]));
}

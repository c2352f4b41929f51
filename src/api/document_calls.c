/*
 * document_calls.c
 *		The immutable functions on jsonb that plans and emitted SQL call.
 */
#include "postgres.h"

#include "api/api.h"
#include "api/run_jsonb.h"

/* What keeps a constant filter known, for the call's other sites in the statement; else NULL */
static MemoryContext
keeper_of(FunctionCallInfo fcinfo)
{
	return get_fn_expr_arg_stable(fcinfo->flinfo, 1) && !kept_is_running ? fcinfo->flinfo->fn_mcxt
																		 : NULL;
}

static inline const FqCompiled *
compiled_for(FunctionCallInfo fcinfo, FqCacheKeys keys, FqCompiler compile)
{
	if (unlikely(fcinfo->flinfo->fn_extra == NULL))
		fcinfo->flinfo->fn_extra = cache_create(fcinfo, keys, compile);
	return cache_get(fcinfo->flinfo->fn_extra, fcinfo, 0);
}

static void
compile_subfilter(FunctionCallInfo fcinfo, const NullableDatum *now, FqCompiled *compiled,
				  MemoryContext context)
{
	document_compile(prepare_document((FqDocumentCall){PG_GETARG_DATUM(1), fcinfo->args[2],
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
	document_compile(prepare_index_query(PG_GETARG_DATUM(1), keeper_of(fcinfo)), compiled, context);
}

/* The operator of filterql_ops */
SQL_FUNCTION(filterql_gin_match)
{
	PG_RETURN_BOOL(
		run_on_jsonb(compiled_for(fcinfo, (FqCacheKeys){1, 1, false}, compile_index_query)->program,
					 fcinfo->args[0]));
}

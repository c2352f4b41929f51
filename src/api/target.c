/*
 * target.c
 *		Compiling filters for one kind of subject, under one set of options.
 */
#include "postgres.h"

#include "executor/tuptable.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "api/api.h"

/* The base type of a call's first argument: json, jsonb, a row type, or unknown for a literal */
Oid
subject_type(FunctionCallInfo fcinfo)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, 0);

	if (!OidIsValid(type))
		fail(BAD_VALUE, NOWHERE, "Call the function in a statement.",
			 "could not determine the type of the subject");
	type = getBaseType(type);
	if (!type_is_json(type) && type != UNKNOWNOID && !type_is_rowtype(type))
		fail(BAD_VALUE, NOWHERE, "Pass a row, or cast the value to jsonb.",
			 "cannot filter a subject of type %s", format_type_be(type));
	return type;
}

const char *
call_dialect(const FqMatchCall *call)
{
	return call->dialect != NULL ? argument_dialect(*call->dialect) : canonical_dialect.name;
}

/* The frame goes into "context", and the rest into the current one */
FqTarget
target_make(const FqMatchCall *call, MemoryContext context)
{
	const char *dialect = call_dialect(call);
	FqOptions *options = argument_options(call->options);
	FqTarget target = {options, dialect, InvalidOid, NULL};
	TupleDesc columns;
	MemoryContext caller;

	/* A NULL of no known row type has no values, as a NULL document has none */
	if (OidIsValid(call->row_type) && call->row_identifier == 0)
		options->document = NULL;
	if (call->row_identifier == 0)
		return target;

	target.schema = extension_schema(call->function);
	columns = lookup_rowtype_tupdesc(call->row_type, call->row_typmod);
	caller = MemoryContextSwitchTo(context);
	target.frame = row_frame_make(columns);
	MemoryContextSwitchTo(caller);
	ReleaseTupleDesc(columns);
	return target;
}

void
document_compile(FqDocumentFilter filter, FqCompiled *compiled, MemoryContext context)
{
	MemoryContext scratch = MemoryContextSwitchTo(context);

	compiled->program = program_compile(filter.bound, filter.timezone, &compiled->foreign_bytes);
	MemoryContextSwitchTo(scratch);
}

static void
compile_for_rows(const FqTarget *target, FqParsed parsed, FqCompiled *compiled,
				 MemoryContext context)
{
	FqBinder *binder = binder_make(parsed.options, NULL);
	FqScope *scope = scope_for_row(binder, target->frame->of_tuple->tts_tupleDescriptor);
	FqLowering lowering = {.binder = binder, .schema = target->schema, .purpose = FOR_EXECUTION};

	scope_use_options(binder, scope);
	compiled->row_filter = row_filter_compile(
		prepare_condition(&lowering, prepare_filter(binder, scope, parsed.filter), false), context);
	compiled->frame = target->frame;
	enum_watch(binder);
	compiled->uses_enum = binder->uses_enum;
	compiled->uses_session = binder->uses_session;
}

/* Compile into "context", using the current one for whatever need not last */
void
target_compile(const FqTarget *target, FqParsed parsed, FqCompiled *compiled, MemoryContext context)
{
	FqDocumentFilter bound;

	if (target->frame != NULL)
	{
		compile_for_rows(target, parsed, compiled, context);
		return;
	}
	bound = prepare_parsed_document(parsed);
	document_compile(bound, compiled, context);
	compiled->uses_now = bound.uses_now;
}

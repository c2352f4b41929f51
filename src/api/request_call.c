/*
 * request_call.c
 *		The arguments of the functions that take a whole request.
 *
 * From one position on they are (request, options, dialect).  An overload has a stored
 * filter in the request's place, and the request as its fifth argument.  Any earlier,
 * a call with untyped literals would fit both.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "utils/lsyscache.h"

#include "api/api.h"
#include "query/query.h"

#define STORED_NARGS 5
#define STORED_REQUEST (STORED_NARGS - 1)

/* A saved search that was not found must not list every row */
bool
call_lacks_request(FunctionCallInfo fcinfo, int first)
{
	return PG_ARGISNULL(first) || (PG_NARGS() == STORED_NARGS && PG_ARGISNULL(STORED_REQUEST));
}

FqParser *
call_parse_request(FunctionCallInfo fcinfo, int first, const FqBinder *binder)
{
	bool is_stored = PG_NARGS() == STORED_NARGS;
	FqRequestRules *rules = copy_of(&binder->options->request);
	FqParser *parser;

	rules->takes_path = true;
	parser = parse_filter(argument_text(PG_GETARG_DATUM(is_stored ? STORED_REQUEST : first)),
						  argument_dialect(fcinfo->args[first + 2]), rules, binder->problems);
	if (is_stored)
		parser->stored = parse_filter(argument_text(PG_GETARG_DATUM(first)), canonical_dialect.name,
									  &no_rules, NULL)
							 ->filter;
	return parser;
}

FqScope *
call_scope(FqBinder *binder, Oid relid)
{
	if (!OidIsValid(relid) || get_rel_relkind(relid) == RELKIND_COMPOSITE_TYPE)
		fail(BAD_VALUE, NOWHERE, NULL, "target must be a table or a view");
	return scope_for_target(binder, relid, "t");
}

/* For a function whose first argument is its target */
FqEndpoint *
call_bind_request(FunctionCallInfo fcinfo, Oid relid)
{
	FqBinder *binder = binder_make(argument_options(fcinfo->args[2]), NULL);
	FqParser *parser = call_parse_request(fcinfo, 1, binder);

	return endpoint_bind(binder, call_scope(binder, relid), parser,
						 extension_schema(fcinfo->flinfo->fn_oid));
}

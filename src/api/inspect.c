/*
 * inspect.c
 *		The functions that tell what is wrong with a request, what it needs, and what one may ask.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "advice/advice.h"
#include "api/api.h"

#define MAX_REPORTED_NAME_BYTES 1024

static void
put_text(Datum *values, bool *nulls, int column, const char *text)
{
	nulls[column] = text == NULL;
	values[column] = text != NULL ? CStringGetTextDatum(text) : 0;
}

/* Without a target, nothing but the options is known of a field, as in a document */
static FqScope *
scope_to_validate(FqBinder *binder, FqOptions *options, NullableDatum target)
{
	if (!target.isnull)
		return scope_for_target(binder, DatumGetObjectId(target.value), "t");
	options->document = NULL;
	return scope_for_jsonb(binder, (Expr *) makeNullConst(JSONBOID, -1, InvalidOid));
}

static void *
validate(void *state, const void *item)
{
	List **problems = state;
	FunctionCallInfo fcinfo = *(const FunctionCallInfo *) item;
	FqOptions *options = argument_options(fcinfo->args[1]);
	FqBinder *binder = binder_make(options, problems);
	FqScope *scope = scope_to_validate(binder, options, fcinfo->args[3]);
	FqParser *parser = call_parse_request(fcinfo, 0, binder);

	return endpoint_bind(binder, scope, parser, extension_schema(fcinfo->flinfo->fn_oid));
}

static int
compare_problems(const ListCell *a, const ListCell *b)
{
	const FqProblem *first = lfirst(a);
	const FqProblem *second = lfirst(b);

	if (first->place.position != second->place.position)
		return first->place.position - second->place.position;
	return strcmp(first->message, second->message);
}

/* Thousands of problems can share a name of megabytes */
static const char *
name_to_report(const char *name)
{
	if (name == NULL || strnlen(name, MAX_REPORTED_NAME_BYTES + 1) <= MAX_REPORTED_NAME_BYTES)
		return name;
	return excerpt(name);
}

/* filterql_validate(filter, options, dialect, target [, request]) */
SQL_FUNCTION(filterql_validate)
{
	const ReturnSetInfo *result = (const ReturnSetInfo *) fcinfo->resultinfo;
	List *problems = NIL;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	if (!call_lacks_request(fcinfo, 0))
		attempt(&problems, validate, &problems, &fcinfo);

	list_sort(problems, compare_problems);
	foreach (cell, problems)
	{
		const FqProblem *problem = lfirst(cell);
		Datum values[5];
		bool nulls[5];

		CHECK_FOR_INTERRUPTS();

		/* One condition of the client's can be several of the tree's */
		if (foreach_current_index(cell) > 0 && compare_problems(cell - 1, cell) == 0)
			continue;
		put_text(values, nulls, 0, unpack_sql_state(problem->code));
		put_text(values, nulls, 1, problem->message);
		put_text(values, nulls, 2, problem->hint);
		put_text(values, nulls, 3, name_to_report(problem->place.field));
		values[4] = Int32GetDatum(problem->place.position);
		nulls[4] = problem->place.position == 0;
		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
	return (Datum) 0;
}

static const FqDialect *
dialect_to_describe(FunctionCallInfo fcinfo)
{
	const FqDialect *dialect = dialect_named(argument_dialect(fcinfo->args[2]));

	return dialect != NULL ? dialect : &canonical_dialect;
}

/* filterql_fields(target, options, dialect) */
SQL_FUNCTION(filterql_fields)
{
	const ReturnSetInfo *result = (const ReturnSetInfo *) fcinfo->resultinfo;
	FqBinder *binder = binder_make(argument_options(fcinfo->args[1]), NULL);
	const FqDialect *dialect = dialect_to_describe(fcinfo);
	List *infos;
	ListCell *cell;

	if (PG_ARGISNULL(0) || !OidIsValid(PG_GETARG_OID(0)))
		fail(BAD_VALUE, NOWHERE, NULL, "target must be a table or a view");
	infos = discover_fields(binder, scope_for_target(binder, PG_GETARG_OID(0), "t"), dialect);

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, infos)
	{
		const FqFieldInfo *info = lfirst(cell);
		List *names = NIL;
		Datum values[4];
		bool nulls[4] = {false};

		if (info->operators == NIL)
			continue;
		for (int i = 0; i < list_length(info->operators); i++)
			names = lappend(names, expr_text(list_nth(info->operators, i)));
		put_text(values, nulls, 0, info->field);
		put_text(values, nulls, 1, info->type);
		values[2] = const_value(expr_array(TEXTOID, names));
		put_text(values, nulls, 3, info->resolved->settings->description);
		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
	return (Datum) 0;
}

/* filterql_openapi(target, options, dialect) */
SQL_FUNCTION(filterql_openapi)
{
	FqOptions *options = argument_options(fcinfo->args[1]);
	FqBinder *binder = binder_make(options, NULL);
	const FqDialect *dialect = dialect_to_describe(fcinfo);
	FqScope *scope = call_scope(binder, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0));
	FqEndpoint *endpoint;
	List *infos;

	/* An empty request finds the faults that every request would */
	options->requires_filter = false;
	endpoint =
		endpoint_bind(binder, scope, parse_filter(text_string(""), dialect->name, &no_rules, NULL),
					  extension_schema(fcinfo->flinfo->fn_oid));
	infos = discover_fields(binder, scope, dialect);
	options_check(endpoint, infos);
	return DirectFunctionCall1(jsonb_in, CStringGetDatum(openapi_operation(endpoint, infos)));
}

/* filterql_indexes(target, request, options, dialect) */
SQL_FUNCTION(filterql_indexes)
{
	const ReturnSetInfo *result = (const ReturnSetInfo *) fcinfo->resultinfo;
	List *all = NIL;
	ListCell *cell;

	if (!PG_ARGISNULL(1))
		all = advise(call_bind_request(fcinfo, PG_ARGISNULL(0) ? InvalidOid : PG_GETARG_OID(0)));
	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, all)
	{
		const FqAdvice *advice = lfirst(cell);
		Datum values[] = {CStringGetTextDatum(advice->definition),
						  CStringGetTextDatum(advice->serves), BoolGetDatum(advice->is_present)};

		tuplestore_putvalues(result->setResult, result->setDesc, values, (bool[3]){false});
	}
	return (Datum) 0;
}

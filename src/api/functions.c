/*
 * functions.c
 *		The functions of one value that emitted SQL calls.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "api/api.h"
#include "base/json.h"
#include "compute/compute.h"

/* filterql_jsonb(json) */
SQL_FUNCTION(filterql_jsonb)
{
	MemoryContext caller = scratch_begin();

	PG_RETURN_POINTER(
		scratch_end_varlena(caller, DatumGetPointer(json_to_jsonb(PG_GETARG_DATUM(0)))));
}

/* filterql_plain_text(html) */
SQL_FUNCTION(filterql_plain_text)
{
	FqString text = text_normalize(argument_text(PG_GETARG_DATUM(0)), NORMALIZE_HTML, NULL);

	PG_RETURN_TEXT_P(cstring_to_text_with_len(text.data, text.length));
}

/* filterql_unaccent(value) */
SQL_FUNCTION(filterql_unaccent)
{
	FqString text = text_unaccent(argument_text(PG_GETARG_DATUM(0)));

	PG_RETURN_TEXT_P(cstring_to_text_with_len(text.data, text.length));
}

/* filterql_natural(value) */
SQL_FUNCTION(filterql_natural)
{
	FqString key = text_natural_key(argument_text(PG_GETARG_DATUM(0)));

	PG_RETURN_BYTEA_P(cstring_to_text_with_len(key.data, key.length));
}

/* filterql_without(value, paths) */
SQL_FUNCTION(filterql_without)
{
	MemoryContext caller = scratch_begin();
	ArrayIterator items = array_create_iterator(PG_GETARG_ARRAYTYPE_P(1), 0, NULL);
	List *paths = NIL;
	Datum item;
	bool is_null;

	while (array_iterate(items, &item, &is_null))
	{
		const char *path = is_null ? NULL : TextDatumGetCString(item);

		if (path != NULL)
			paths = lappend(paths, text_fold_name(path, (int) strlen(path)));
	}
	PG_RETURN_POINTER(scratch_end_varlena(caller, jsonb_without(PG_GETARG_JSONB_P(0), paths)));
}

/* The function of numbers that a call names; a call site remembers the last */
static FqFunction
function_of_call(FunctionCallInfo fcinfo, FqString name)
{
	const FqFunctionInfo *last = fcinfo->flinfo->fn_extra;
	FqFunction function;

	if (last != NULL && text_equal(name, text_string(last->name)))
		return (FqFunction) (last - function_infos);
	if (!function_named(pnstrdup(name.data, name.length), &function) ||
		function_infos[function].arguments[0] != ARGUMENT_NUMBER ||
		function_arity(function) != PG_NARGS() - 1)
		fail(BAD_VALUE, NOWHERE, NULL, "there is no function \"%s\" of these numbers",
			 excerpt_of(name.data, name.length));
	fcinfo->flinfo->fn_extra = unconstify(FqFunctionInfo *, &function_infos[function]);
	return function;
}

/* filterql_compute(function, a [, b]) */
SQL_FUNCTION(filterql_compute)
{
	FqString name = argument_text(PG_GETARG_DATUM(0));
	Numeric result;

	if (PG_NARGS() == 2 && text_equal(name, text_string(POSITION_NAME)))
	{
		int position = compute_position(PG_GETARG_NUMERIC(1));

		result = position >= 0 ? int64_to_numeric(position) : NULL;
	}
	else
		result = compute_arithmetic(function_of_call(fcinfo, name), PG_GETARG_NUMERIC(1),
									PG_NARGS() > 2 ? PG_GETARG_NUMERIC(2) : NULL);
	if (result == NULL)
		PG_RETURN_NULL();
	PG_RETURN_NUMERIC(result);
}

/* filterql_shift(date, microseconds) */
SQL_FUNCTION(filterql_shift_date)
{
	int64 day = PG_GETARG_DATEADT(0);

	if (!DATE_NOT_FINITE(day) && !moment_move(&day, true, PG_GETARG_INT64(1)))
		PG_RETURN_NULL();
	PG_RETURN_DATEADT((DateADT) day);
}

/* filterql_shift(timestamp, microseconds), with or without a zone */
SQL_FUNCTION(filterql_shift)
{
	Timestamp moment = PG_GETARG_TIMESTAMP(0);

	if (!TIMESTAMP_NOT_FINITE(moment) && !moment_move(&moment, false, PG_GETARG_INT64(1)))
		PG_RETURN_NULL();
	PG_RETURN_TIMESTAMP(moment);
}

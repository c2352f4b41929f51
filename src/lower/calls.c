/*
 * calls.c
 *		Calls of the extension's own functions, for what has no plain form in SQL.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "lower/lower.h"

/*
 * A function that 1.1 added, or InvalidOid before ALTER EXTENSION UPDATE.  Until
 * then another role can take its name, but only a superuser can write one in C.
 */
Oid
own_function(const FqLowering *lowering, const char *name, int nargs, const Oid *types)
{
	HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, CStringGetDatum(name),
									  PointerGetDatum(buildoidvector(types, nargs)),
									  ObjectIdGetDatum(lowering->schema));
	Form_pg_proc form;
	Oid function;

	if (!HeapTupleIsValid(tuple))
		return InvalidOid;
	form = (Form_pg_proc) GETSTRUCT(tuple);
	function = form->prolang == ClanguageId ? form->oid : InvalidOid;
	ReleaseSysCache(tuple);
	return function;
}

/* A call of a function that every version has */
Expr *
lower_own_call(const FqLowering *lowering, const char *name, const Oid *types, List *args)
{
	return expr_call(find_function(lowering->schema, name, list_length(args), types), args);
}

/* A call of a function that 1.1 added, for what 1.0 could not be asked */
Expr *
lower_new_call(const FqLowering *lowering, const char *name, List *args)
{
	Oid types[FUNC_MAX_ARGS];
	Oid function;

	for (int i = 0; i < list_length(args); i++)
		types[i] = expr_type(list_nth(args, i));
	function = own_function(lowering, name, list_length(args), types);
	if (!OidIsValid(function))
		fail(UNSUPPORTED, NOWHERE, "Run ALTER EXTENSION filterql UPDATE.",
			 "filter needs function %s, which version 1.0 of the extension lacks", name);
	return expr_call(function, args);
}

/* filterql_match() on a row that is passed column by column; NULL if there are too many */
Expr *
lower_columns_call(const FqLowering *lowering, Expr *filter, Expr *options, Expr *dialect,
				   const List *names, List *columns)
{
	static const Oid types[] = {TEXTOID, JSONBOID, TEXTOID, TEXTARRAYOID, ANYOID};
	List *constants = NIL;
	ListCell *cell;

	if (columns == NIL || list_length(columns) > MAX_CALL_COLUMNS)
		return NULL;

	/* A filterql value is stored as its canonical text */
	if (expr_type(filter) != TEXTOID)
		filter = (Expr *) makeRelabelType(filter, TEXTOID, -1, DEFAULT_COLLATION_OID,
										  COERCE_EXPLICIT_CAST);

	foreach (cell, names)
		constants = lappend(constants, expr_text(lfirst(cell)));
	return expr_call(
		find_function(lowering->schema, "filterql_match_columns", lengthof(types), types),
		list_concat(list_make4(filter, options, dialect, expr_array(TEXTOID, constants)), columns));
}

static bool
holds_json(Oid type)
{
	TupleDesc columns;

	check_stack_depth();
	type = getBaseType(type);
	if (type_is_array(type))
		return holds_json(get_element_type(type));
	if (get_typtype(type) != TYPTYPE_COMPOSITE)
		return type == JSONOID;

	columns = lookup_rowtype_tupdesc_copy(type, -1);
	for (int i = 0; i < columns->natts; i++)
		if (!TupleDescAttr(columns, i)->attisdropped &&
			holds_json(TupleDescAttr(columns, i)->atttypid))
			return true;
	return false;
}

/* An expression that makes jsonb, without the errors that the cast from json has for "\u0000" */
Expr *
lower_jsonb(const FqLowering *lowering, Expr *value)
{
	const FuncExpr *call = IsA(value, FuncExpr) ? (const FuncExpr *) value : NULL;
	Expr *json = NULL;
	Oid function = InvalidOid;

	if (call != NULL && call->funcid == F_JSONB_BUILD_OBJECT_ANY)
	{
		List *args = list_copy(call->args);
		ListCell *cell;

		foreach (cell, args)
			lfirst(cell) = lower_jsonb(lowering, lfirst(cell));
		return expr_call(call->funcid, args);
	}
	if (IsA(value, CoerceViaIO) && expr_type(value) == JSONBOID &&
		getBaseType(expr_type(((CoerceViaIO *) value)->arg)) == JSONOID)
		json = expr_cast(((CoerceViaIO *) value)->arg, JSONOID);
	else if (call != NULL && call->funcid == F_TO_JSONB &&
			 holds_json(expr_type(linitial(call->args))))
		json = expr_call(F_TO_JSON, call->args);

	if (json != NULL)
		function = own_function(lowering, "filterql_jsonb", 1, (Oid[]){JSONOID});
	return OidIsValid(function) ? expr_call(function, list_make1(json)) : value;
}

/* The filter and the options of a sub-filter, as constants that outlast its memory context */
static List *
subfilter_arguments(const FqLowering *lowering, const FqSubfilter *subfilter)
{
	return list_make2(expr_const(find_type(lowering->schema, "filterql"),
								 PointerGetDatum(varlena_copy(subfilter->filter))),
					  expr_const(JSONBOID, PointerGetDatum(varlena_copy(subfilter->options))));
}

/* filterql_match_row() takes ROW(...), which has a type that a function can declare exactly */
static Oid
row_function(const FqLowering *lowering)
{
	return own_function(lowering, "filterql_match_row", 3,
						(Oid[]){RECORDOID, find_type(lowering->schema, "filterql"), JSONBOID});
}

/*
 * Without that function a plan has only filterql_match_columns(), since
 * filterql_match() would be rewritten again.
 */
int
lower_max_subrow_columns(const FqLowering *lowering)
{
	return lowering->purpose == FOR_TEXT || OidIsValid(row_function(lowering))
			   ? MaxTupleAttributeNumber
			   : MAX_CALL_COLUMNS;
}

/* A call that lowers conditions on columns when it runs, and is never NULL */
Expr *
lower_subrow(const FqLowering *lowering, const FqSubfilter *subrow)
{
	List *args = subfilter_arguments(lowering, subrow);
	List *values = NIL;
	List *names = NIL;
	Expr *call = NULL;
	ListCell *cell;

	foreach (cell, subrow->values)
	{
		values = lappend(values, lower_jsonb(lowering, lfirst(cell)));
		names = lappend(names, psprintf("f%d", list_length(values)));
	}
	if (lowering->purpose == FOR_PLAN)
		call = lower_columns_call(lowering, linitial(args), lsecond(args), expr_text("filterql"),
								  names, values);
	if (call != NULL)
		return call;

	if (list_length(values) > lower_max_subrow_columns(lowering))
		fail_limit(NOWHERE, "columns in a scope on an array", list_length(values),
				   lower_max_subrow_columns(lowering));
	args = lcons(expr_row(values), args);
	if (OidIsValid(row_function(lowering)))
		return expr_call(row_function(lowering), args);
	return lower_own_call(lowering, "filterql_match",
						  (Oid[]){ANYOID, expr_type(lsecond(args)), JSONBOID}, args);
}

static Expr *
call_on_document(const FqLowering *lowering, const char *name, const FqSubfilter *subfilter,
				 Expr *last)
{
	List *args = lappend(lcons(lower_jsonb(lowering, linitial(subfilter->values)),
							   subfilter_arguments(lowering, subfilter)),
						 last);
	const Oid types[] = {JSONBOID, expr_type(lsecond(args)), JSONBOID, expr_type(last)};

	return lower_own_call(lowering, name, types, args);
}

/* The time is an argument so that the function can be immutable, and be sent to a shard */
Expr *
lower_eval(const FqLowering *lowering, const FqSubfilter *subfilter)
{
	return call_on_document(lowering, "filterql_eval", subfilter,
							subfilter->uses_now
								? expr_call(F_NOW, NIL)
								: (Expr *) makeNullConst(TIMESTAMPTZOID, -1, InvalidOid));
}

/* The value of the field that a sub-filter names */
Expr *
lower_fetch(const FqLowering *lowering, const FqSubfilter *field, bool as_sort_key)
{
	return call_on_document(lowering, "filterql_value", field, expr_bool(as_sort_key));
}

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

/* filterql_match() on a row that is passed column by column; NULL if there are too many */
Expr *
lower_columns_call(const FqLowering *lowering, Expr *filter, Expr *options, Expr *dialect,
				   const List *names, List *columns)
{
	static const Oid types[] = {TEXTOID, JSONBOID, TEXTOID, TEXTARRAYOID, ANYOID};
	List *constants = NIL;
	ListCell *cell;

	if (columns == NIL || list_length(columns) > FUNC_MAX_ARGS - 4)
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

/* The filter and the options of a detached part, as constants */
static List *
detached_arguments(const FqLowering *lowering, const FqDetached *detached)
{
	char *options = options_write(lowering->binder->options, detached->allowed);
	char *filter = tree_to_canonical(detached->filter);
	List *args =
		list_make2(expr_const(find_type(lowering->schema, "filterql"), CStringGetTextDatum(filter)),
				   expr_const(JSONBOID, DirectFunctionCall1(jsonb_in, CStringGetDatum(options))));

	pfree(options);
	pfree(filter);
	return args;
}

/* The same on ROW(...), which has a type that a function can declare exactly; or NULL */
static Expr *
row_call(const FqLowering *lowering, List *args, List *values)
{
	Oid types[] = {RECORDOID, expr_type(linitial(args)), JSONBOID};
	Oid function = own_function(lowering, "filterql_match_row", lengthof(types), types);
	RowExpr *row = makeNode(RowExpr);

	/* In a plan, filterql_match() would only be rewritten again */
	if (list_length(values) > MaxTupleAttributeNumber ||
		(!OidIsValid(function) && lowering->purpose != FOR_TEXT))
		return NULL;

	row->args = values;
	row->row_typeid = RECORDOID;
	row->row_format = COERCE_EXPLICIT_CALL;
	row->location = -1;
	for (int i = 1; i <= list_length(values); i++)
		row->colnames = lappend(row->colnames, makeString(psprintf("f%d", i)));

	args = lcons(row, args);
	types[0] = ANYOID;
	return OidIsValid(function) ? expr_call(function, args)
								: lower_own_call(lowering, "filterql_match", types, args);
}

/* A call that lowers checks on columns when it runs, and is never NULL; or NULL if there is none */
Expr *
lower_deferred(const FqLowering *lowering, const FqBound *bound)
{
	FqSubrow row = subrow_make(bound);
	List *args = detached_arguments(lowering, &row.detached);
	List *names = NIL;
	Expr *call = NULL;
	ListCell *cell;

	foreach (cell, row.detached.allowed.fields)
		names = lappend(names, unconstify(char *, ((const FqSettings *) lfirst(cell))->name));
	if (lowering->purpose == FOR_PLAN)
		call = lower_columns_call(lowering, linitial(args), lsecond(args), expr_text("filterql"),
								  names, row.values);
	return call != NULL ? call : row_call(lowering, args, row.values);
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

static Expr *
call_on_document(const FqLowering *lowering, const char *name, const FqBound *bound, Expr *last)
{
	List *args = lappend(lcons(lower_jsonb(lowering, bound->document),
							   detached_arguments(lowering, &bound->detached)),
						 last);
	const Oid types[] = {JSONBOID, expr_type(lsecond(args)), JSONBOID, expr_type(last)};

	return lower_own_call(lowering, name, types, args);
}

/* The time is an argument so that the function can be immutable, and be sent to a shard */
Expr *
lower_document(const FqLowering *lowering, const FqBound *bound)
{
	Expr *now = bound->detached.uses_now ? expr_call(F_NOW, NIL)
										 : (Expr *) makeNullConst(TIMESTAMPTZOID, -1, InvalidOid);
	Expr *call = call_on_document(lowering, "filterql_eval", bound, now);

	/* A document that has to be made, as from json, is a copy for each call */
	if (lowering->room != NULL && lowering->purpose == FOR_TEXT &&
		cost_of(lowering->binder, call).copies > 0 && --lowering->room->copies < 0)
		return fragment_alone(call);
	return expr_and(lower_box_prefilter(lowering, linitial(bound->children),
										lower_jsonb(lowering, bound->document)),
					call);
}

/* The value of the field that a document's only test is about */
Expr *
lower_fetch(const FqLowering *lowering, const FqBound *document, bool as_sort_key)
{
	return call_on_document(lowering, "filterql_value", document, expr_bool(as_sort_key));
}

/*
 * expr.c
 *		Building planner expressions.
 *
 * An expression index only serves a condition that equals its own expression,
 * so casts and collations must come out as the parser makes them.  Objects are
 * found by schema and exact argument types, never through the search path.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "nodes/pathnodes.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "base/expr.h"

Expr *
expr_const(Oid type, Datum value)
{
	int16 length;
	bool by_value;

	/* Literals on jsonb are of these, and the catalog would take longer than the rest of binding */
	if (type == TEXTOID || type == NUMERICOID)
		return (Expr *) makeConst(type, -1, type == TEXTOID ? DEFAULT_COLLATION_OID : InvalidOid,
								  -1, value, false, false);
	if (type == BOOLOID)
		return expr_bool(DatumGetBool(value));
	if (type == DATEOID)
		return (Expr *) makeConst(type, -1, InvalidOid, sizeof(int32), value, false, true);
	if (type == TIMESTAMPOID || type == TIMESTAMPTZOID)
		return (Expr *) makeConst(type, -1, InvalidOid, sizeof(int64), value, false,
								  FLOAT8PASSBYVAL);

	get_typlenbyval(type, &length, &by_value);
	return (Expr *) makeConst(type, -1, get_typcollation(type), length, value, false, by_value);
}

Expr *
expr_text(const char *string)
{
	return expr_const(TEXTOID, CStringGetTextDatum(string));
}

/* One array constant from a list of constants */
Expr *
expr_array(Oid element_type, const List *constants)
{
	Datum *values = palloc((list_length(constants) + 1) * sizeof(Datum));
	int16 length;
	bool by_value;
	char align;
	ListCell *cell;

	foreach (cell, constants)
		values[foreach_current_index(cell)] = const_value(lfirst(cell));
	get_typlenbyvalalign(element_type, &length, &by_value, &align);
	return expr_const(get_array_type(element_type),
					  PointerGetDatum(construct_array(values, list_length(constants), element_type,
													  length, by_value, align)));
}

/* The collation that a call takes from its arguments: any other beats the default one */
static Oid
common_collation(const List *args)
{
	Oid result = InvalidOid;
	ListCell *cell;

	foreach (cell, args)
	{
		Oid collation = expr_collation(lfirst(cell));

		if (OidIsValid(collation) && (!OidIsValid(result) || result == DEFAULT_COLLATION_OID))
			result = collation;
	}
	return result;
}

static Oid
result_collation(Oid type, Oid input)
{
	Oid own = get_typcollation(type);

	return OidIsValid(own) && OidIsValid(input) ? input : own;
}

Expr *
expr_call(Oid function, List *args)
{
	Oid type = get_func_rettype(function);
	Oid collation = common_collation(args);

	return (Expr *) makeFuncExpr(function, type, args, result_collation(type, collation), collation,
								 COERCE_EXPLICIT_CALL);
}

/* A domain is cast as the parser casts it, or an index on the expression would not match */
Expr *
expr_cardinality(Expr *array)
{
	return expr_call(F_CARDINALITY, list_make1(expr_cast(array, getBaseType(expr_type(array)))));
}

Expr *
expr_operator(Oid opno, Expr *left, Expr *right)
{
	Oid type = get_op_rettype(opno);
	Oid collation = common_collation(list_make2(left, right));
	Expr *expr =
		make_opclause(opno, type, false, left, right, result_collation(type, collation), collation);

	set_opfuncid((OpExpr *) expr);
	return expr;
}

/* left OP ANY (array) */
Expr *
expr_any(Oid opno, Expr *left, Expr *array)
{
	ScalarArrayOpExpr *expr = makeNode(ScalarArrayOpExpr);

	expr->opno = opno;
	expr->opfuncid = get_opcode(opno);
	expr->useOr = true;
	expr->args = list_make2(left, array);
	expr->inputcollid = common_collation(expr->args);
	expr->location = -1;
	return (Expr *) expr;
}

/* A core operator on exactly these types */
Expr *
expr_binary(const char *name, Expr *left, Expr *right)
{
	return expr_operator(
		find_operator(PG_CATALOG_NAMESPACE, name, expr_type(left), expr_type(right)), left, right);
}

/* A value as its btree class takes it, as text for varchar; NULL if it has no such class */
Expr *
expr_comparable(Expr *value)
{
	Oid base = getBaseType(expr_type(value));
	Oid input = lookup_type_cache(base, TYPECACHE_BTREE_OPFAMILY)->btree_opintype;

	if (!OidIsValid(input))
		return NULL;
	return expr_cast(value, IsPolymorphicType(input) || input == RECORDOID ? base : input);
}

/* A comparison by the types' own btree operator; NULL if they have none in common */
Expr *
expr_compare(StrategyNumber strategy, Expr *left, Expr *right)
{
	const TypeCacheEntry *entry;
	Oid opno;

	left = expr_comparable(left);
	right = expr_comparable(right);
	if (left == NULL || right == NULL)
		return NULL;

	entry = lookup_type_cache(expr_type(left), TYPECACHE_BTREE_OPFAMILY);
	opno = get_opfamily_member(entry->btree_opf, entry->btree_opintype,
							   expr_type(right) == entry->type_id ? entry->btree_opintype
																  : expr_type(right),
							   (int16) strategy);
	return OidIsValid(opno) ? expr_operator(opno, left, right) : NULL;
}

Expr *
expr_cast(Expr *value, Oid type)
{
	Node *cast;

	if (expr_type(value) == type)
		return value;

	cast = coerce_to_target_type(NULL, (Node *) value, expr_type(value), type, -1,
								 COERCION_EXPLICIT, COERCE_EXPLICIT_CAST, -1);
	if (cast == NULL)
		elog(ERROR, "cannot cast type %u to %u", expr_type(value), type);

	/* A cast between two types of text may take two steps; both carry the collation */
	for (Node *step = cast; step != (Node *) value;)
	{
		exprSetCollation(step, result_collation(exprType(step), expr_collation(value)));
		exprSetInputCollation(step, expr_collation(value));
		if (IsA(step, RelabelType))
			step = (Node *) ((RelabelType *) step)->arg;
		else if (IsA(step, FuncExpr))
			step = linitial(((FuncExpr *) step)->args);
		else
			break;
	}
	return (Expr *) cast;
}

/* What a value only passes on, under another type, collation or name */
Expr *
expr_unwrapped(const Expr *value)
{
	for (;;)
	{
		if (IsA(value, RelabelType))
			value = ((const RelabelType *) value)->arg;
		else if (IsA(value, CollateExpr))
			value = ((const CollateExpr *) value)->arg;
		else if (IsA(value, PlaceHolderVar))
			value = ((const PlaceHolderVar *) value)->phexpr;
		else
			return unconstify(Expr *, value);
	}
}

/* ROW(...), whose fields are f1, f2 and so on */
Expr *
expr_row(List *values)
{
	RowExpr *row = makeNode(RowExpr);

	row->args = values;
	row->row_typeid = RECORDOID;
	row->row_format = COERCE_EXPLICIT_CALL;
	row->location = -1;
	for (int i = 1; i <= list_length(values); i++)
		row->colnames = lappend(row->colnames, makeString(psprintf("f%d", i)));
	return (Expr *) row;
}

/* A field of a row */
Expr *
expr_field(Expr *row, TupleDesc columns, AttrNumber number)
{
	Form_pg_attribute column = TupleDescAttr(columns, number - 1);
	FieldSelect *select = makeNode(FieldSelect);

	select->arg = row;
	select->fieldnum = number;
	select->resulttype = column->atttypid;
	select->resulttypmod = column->atttypmod;
	select->resultcollid = column->attcollation;
	return (Expr *) select;
}

/* (array[:])[position + 1].  The slice starts at 1, wherever the array does. */
Expr *
expr_item(Expr *array, int position)
{
	SubscriptingRef *slice = makeNode(SubscriptingRef);
	SubscriptingRef *item;

	slice->reftypmod = exprTypmod((Node *) array);
	slice->refcontainertype = getBaseTypeAndTypmod(expr_type(array), &slice->reftypmod);
	slice->refrestype = slice->refcontainertype;
	slice->refelemtype = get_element_type(slice->refcontainertype);
	slice->refcollid = expr_collation(array);
	item = copyObjectImpl(slice);

	slice->refexpr = expr_cast(array, slice->refcontainertype);
	slice->reflowerindexpr = list_make1(NULL);
	slice->refupperindexpr = list_make1(NULL);
	item->refexpr = (Expr *) slice;
	item->refrestype = item->refelemtype;
	item->refupperindexpr = list_make1(expr_int(position + 1));
	return (Expr *) item;
}

/* What stands for the element of a SQL array, in the loop that is nested so deep */
Expr *
expr_element(Expr *array, int level)
{
	Param *element = makeNode(Param);

	element->paramkind = PARAM_EXEC;
	element->paramid = level;
	element->paramtypmod = exprTypmod((Node *) array);
	element->paramtype =
		get_element_type(getBaseTypeAndTypmod(expr_type(array), &element->paramtypmod));
	element->paramcollid = expr_collation(array);
	element->location = -1;
	return (Expr *) element;
}

/* CASE WHEN condition THEN value END */
Expr *
expr_when(Expr *condition, Expr *value)
{
	CaseExpr *expr = makeNode(CaseExpr);
	CaseWhen *when = makeNode(CaseWhen);

	when->expr = condition;
	when->result = value;
	when->location = expr->location = -1;
	expr->casetype = expr_type(value);
	expr->args = list_make1(when);
	expr->defresult = (Expr *) makeNullConst(expr->casetype, -1, InvalidOid);
	return (Expr *) expr;
}

Expr *
expr_collate(Expr *value, Oid collation)
{
	CollateExpr *expr = makeNode(CollateExpr);

	expr->arg = value;
	expr->collOid = collation;
	expr->location = -1;
	return (Expr *) expr;
}

Expr *
expr_not_null(Expr *value)
{
	NullTest *test = makeNode(NullTest);

	test->arg = value;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	return (Expr *) test;
}

/* AND or OR of any number of conditions, flattened, and without constants */
Expr *
expr_junction(BoolExprType type, const List *args)
{
	bool neutral = type == AND_EXPR;
	List *kept = NIL;
	ListCell *cell;

	foreach (cell, args)
	{
		Expr *arg = lfirst(cell);

		if (IsA(arg, Const))
		{
			if (DatumGetBool(const_value(arg)) != neutral)
				return arg;
		}
		else if (IsA(arg, BoolExpr) && ((BoolExpr *) arg)->boolop == type)
			kept = list_concat(kept, ((BoolExpr *) arg)->args);
		else
			kept = lappend(kept, arg);
	}
	if (kept == NIL)
		return expr_bool(neutral);
	return list_length(kept) == 1 ? linitial(kept) : makeBoolExpr(type, kept, -1);
}

Oid
find_operator(Oid schema, const char *name, Oid left, Oid right)
{
	Oid opno =
		GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum(name),
						ObjectIdGetDatum(left), ObjectIdGetDatum(right), ObjectIdGetDatum(schema));

	if (!OidIsValid(opno))
		elog(ERROR, "operator %s does not exist for types %u and %u", name, left, right);
	return opno;
}

Oid
find_function(Oid schema, const char *name, int nargs, const Oid *types)
{
	Oid function =
		GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
						PointerGetDatum(buildoidvector(types, nargs)), ObjectIdGetDatum(schema));

	if (!OidIsValid(function))
		elog(ERROR, "function %s does not exist in schema %u", name, schema);
	return function;
}

Oid
find_type(Oid schema, const char *name)
{
	Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
							   ObjectIdGetDatum(schema));

	if (!OidIsValid(type))
		elog(ERROR, "type %s does not exist in schema %u", name, schema);
	return type;
}

/* Is this another extension's base type of that name?  Only a superuser can create one. */
bool
type_is_named(Oid type, const char *name, Oid *schema)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	Form_pg_type form;
	bool result;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	form = (Form_pg_type) GETSTRUCT(tuple);
	result = form->typtype == TYPTYPE_BASE && !IsTrueArrayType(form) &&
			 strcmp(NameStr(form->typname), name) == 0;
	if (schema != NULL)
		*schema = form->typnamespace;
	ReleaseSysCache(tuple);
	return result;
}

/* Change a setting until settings_restore() */
void
setting_fix(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
							 false);
}

/* Make input and output functions independent of the session.  An error undoes this too. */
int
settings_fix(const char *timezone)
{
	int level = NewGUCNestLevel();

	setting_fix("datestyle", "ISO, YMD");
	setting_fix("intervalstyle", "postgres");
	setting_fix("extra_float_digits", "1");
	setting_fix("timezone", timezone);
	return level;
}

void
settings_restore(int level)
{
	AtEOXact_GUC(true, level);
}

Oid
type_schema(Oid type)
{
	return GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(type));
}

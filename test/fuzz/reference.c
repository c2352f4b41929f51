/*
 * reference.c
 *		SQL text with a placeholder for each value and name.
 *
 * The options in emitted.wrap make the linker send the library's calls of its
 * deparser and its quoting here.  Between reference_begin() and reference_end()
 * they get placeholders, and at other times the real thing.  No code is shared
 * with deparse.c, constant.c or quote.c, which are what is being tested.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "emitted.h"
#include "lower/lower.h"

WRAPPED(deparse);
WRAPPED(deparse_condition);
WRAPPED(quoted_string);
WRAPPED(quote_identifier);

static bool is_reference;
static List *texts; /* the first is $1 */

static char *written(const FqBinder *binder, const Expr *expr);
static char *written_value(Oid type, Datum value, bool is_null);

void
reference_begin(void)
{
	is_reference = true;
	texts = NIL;
}

/* What the placeholders stand for */
List *
reference_end(void)
{
	is_reference = false;
	return texts;
}

/* Equal texts share a number, since query/order.c compares SQL to drop a repeated sort key */
static char *
placeholder(const char *text)
{
	int index = 0;

	while (index < list_length(texts) && strcmp(list_nth(texts, index), text) != 0)
		index++;
	if (index == list_length(texts))
		texts = lappend(texts, pstrdup(text));
	return psprintf("$%d", index + 1);
}

static char *
name_placeholder(const char *name)
{
	return psprintf("\"%s\"", placeholder(name));
}

static char *
written_array(Datum value)
{
	ArrayType *array = DatumGetArrayTypeP(value);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	StringInfoData items;
	bool is_null;

	initStringInfo(&items);
	while (array_iterate(iterator, &value, &is_null))
		appendStringInfo(&items, "%s%s", items.len > 0 ? ", " : "",
						 written_value(ARR_ELEMTYPE(array), value, is_null));
	return psprintf("ARRAY[%s]", items.data);
}

/* Money goes by way of numeric, since its own text depends on the locale */
static char *
written_value(Oid type, Datum value, bool is_null)
{
	Oid output;
	bool is_varlena;

	if (is_null)
		return "NULL";
	if (type == BOOLOID)
		return DatumGetBool(value) ? "true" : "false";
	if (type == MONEYOID)
		return written_value(NUMERICOID, DirectFunctionCall1(cash_numeric, value), false);
	if (type == MONEYARRAYOID)
		return written_array(value);
	getTypeOutputInfo(type, &output, &is_varlena);
	return placeholder(OidOutputFunctionCall(output, value));
}

static char *
written_column(const FqBinder *binder, const Var *var)
{
	const FqScope *scope = list_nth(binder->scopes, (int) var->varno - 1);
	char *name =
		var->varattno != 0 ? name_placeholder(scope_column_name(scope, var->varattno)) : "*";

	return scope->alias != NULL ? psprintf("%s.%s", name_placeholder(scope->alias), name) : name;
}

static char *
written_each(const FqBinder *binder, const List *exprs, const char *separator)
{
	StringInfoData out;
	ListCell *cell;

	initStringInfo(&out);
	foreach (cell, exprs)
		appendStringInfo(&out, "%s%s", foreach_current_index(cell) > 0 ? separator : "",
						 written(binder, lfirst(cell)));
	return out.data;
}

static char *
written_call(const FqBinder *binder, const FuncExpr *call)
{
	if (call->funcformat != COERCE_EXPLICIT_CALL)
		return written(binder, linitial(call->args));
	return psprintf("%s(%s)", name_placeholder(get_func_name(call->funcid)),
					written_each(binder, call->args, ", "));
}

static char *
written_list(const FqBinder *binder, const ScalarArrayOpExpr *op)
{
	return psprintf("((%s) %s %s (%s))", written(binder, linitial(op->args)), get_opname(op->opno),
					op->useOr ? "ANY" : "ALL", written_array(const_value(lsecond(op->args))));
}

static char *
written_operator(const FqBinder *binder, const OpExpr *op)
{
	return psprintf("((%s))",
					written_each(binder, op->args, psprintf(") %s (", get_opname(op->opno))));
}

static char *
written_bool(const FqBinder *binder, const BoolExpr *expr)
{
	return psprintf(
		"(%s(%s))", expr->boolop == NOT_EXPR ? "NOT " : "",
		written_each(binder, expr->args, expr->boolop == OR_EXPR ? ") OR (" : ") AND ("));
}

static char *
written_field(const FqBinder *binder, const FieldSelect *select)
{
	Oid relid = get_typ_typrelid(getBaseType(expr_type(select->arg)));

	return psprintf("(%s).%s", written(binder, select->arg),
					name_placeholder(get_attname(relid, select->fieldnum, false)));
}

static char *
written(const FqBinder *binder, const Expr *expr)
{
	const Const *constant = (const Const *) expr;
	const NullTest *test = (const NullTest *) expr;

	switch (nodeTag(expr))
	{
		case T_Var:
			return written_column(binder, (const Var *) expr);
		case T_Const:
			return written_value(constant->consttype, constant->constvalue, constant->constisnull);
		case T_FuncExpr:
			return written_call(binder, (const FuncExpr *) expr);
		case T_OpExpr:
			return written_operator(binder, (const OpExpr *) expr);
		case T_ScalarArrayOpExpr:
			return written_list(binder, (const ScalarArrayOpExpr *) expr);
		case T_BoolExpr:
			return written_bool(binder, (const BoolExpr *) expr);
		case T_NullTest:
			return psprintf("((%s) IS %sNULL)", written(binder, test->arg),
							test->nulltesttype == IS_NULL ? "" : "NOT ");
		case T_FieldSelect:
			return written_field(binder, (const FieldSelect *) expr);
		case T_RowExpr:
			return psprintf("ROW(%s)", written_each(binder, ((const RowExpr *) expr)->args, ", "));
		case T_MinMaxExpr:
			return psprintf("LEAST(%s)",
							written_each(binder, ((const MinMaxExpr *) expr)->args, ", "));

		/* An outline leaves these out */
		case T_CollateExpr:
			return written(binder, ((const CollateExpr *) expr)->arg);
		case T_RelabelType:
			return written(binder, ((const RelabelType *) expr)->arg);
		case T_CoerceViaIO:
			return written(binder, ((const CoerceViaIO *) expr)->arg);

		/* The name of an array's element is the deparser's own choice */
		case T_CaseTestExpr:
			return real_deparse(binder, expr);

		/* A fragment, and the library's own text in it */
		case T_SubLink:
			return written_each(binder, (const List *) ((const SubLink *) expr)->subselect, "");
		case T_String:
			return ((const String *) expr)->sval;
		default:
			elog(ERROR, "no reference for node type %d", (int) nodeTag(expr));
	}
}

char *
wrap_deparse(const FqBinder *binder, const Expr *expr)
{
	int level;
	char *text;

	if (!is_reference)
		return real_deparse(binder, expr);
	level = settings_fix(binder->options->timezone);
	text = written(binder, expr);
	settings_restore(level);
	return text;
}

char *
wrap_deparse_condition(const FqBinder *binder, const Expr *expr)
{
	return is_reference ? psprintf("(%s)", wrap_deparse(binder, expr))
						: real_deparse_condition(binder, expr);
}

const char *
wrap_quoted_string(const char *text)
{
	return is_reference ? placeholder(text) : real_quoted_string(text);
}

const char *
wrap_quote_identifier(const char *name)
{
	return is_reference ? name_placeholder(name) : real_quote_identifier(name);
}

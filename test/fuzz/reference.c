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

#include "deparse/deparse.h"
#include "emitted.h"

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

/* Equal texts share a number, since query/select.c compares a column's SQL with its name */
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
written_case(const FqBinder *binder, const CaseWhen *when)
{
	return psprintf("CASE WHEN %s THEN %s END", written(binder, when->expr),
					written(binder, when->result));
}

static char *
written_clause(const FqBinder *binder, const char *keyword, const Node *expr)
{
	return expr != NULL ? psprintf(" %s %s", keyword, written(binder, (const Expr *) expr)) : "";
}

static char *
written_select(const FqBinder *binder, const Query *query, bool with_output)
{
	const Expr *output =
		query->targetList != NIL ? ((const TargetEntry *) linitial(query->targetList))->expr : NULL;
	char *text = psprintf("SELECT %s", with_output ? written(binder, output) : "");
	ListCell *cell;

	foreach (cell, query->rtable)
	{
		const RangeTblEntry *source = lfirst(cell);
		const char *item =
			source->rtekind == RTE_RELATION ? deparse_table(source)
			: source->rtekind == RTE_CTE
				? name_placeholder(source->ctename)
				: psprintf("%s AS %s",
						   written(binder, (const Expr *) ((const RangeTblFunction *) linitial(
															   source->functions))
											   ->funcexpr),
						   written(binder, output));

		text = psprintf("%s %s %s", text, foreach_current_index(cell) > 0 ? "," : "FROM", item);
	}
	foreach (cell, query->cteList)
	{
		const CommonTableExpr *with = lfirst(cell);
		const List *branches = ((const Query *) with->ctequery)->rtable;

		text = psprintf(
			"WITH RECURSIVE %s AS (%s UNION %s) %s", name_placeholder(with->ctename),
			written_select(binder, ((const RangeTblEntry *) linitial(branches))->subquery, true),
			written_select(binder, ((const RangeTblEntry *) lsecond(branches))->subquery, true),
			text);
	}
	return psprintf("%s%s%s%s", text, written_clause(binder, "WHERE", query->jointree->quals),
					written_clause(binder, "LIMIT", query->limitCount),
					written_clause(binder, "OFFSET", query->limitOffset));
}

static char *
written_sublink(const FqBinder *binder, const SubLink *link)
{
	bool is_exists = link->subLinkType == EXISTS_SUBLINK;
	char *query = written_select(binder, (const Query *) link->subselect, !is_exists);

	if (link->subLinkType == ANY_SUBLINK)
		return psprintf("((%s) IN (%s))",
						written(binder, linitial(((const OpExpr *) link->testexpr)->args)), query);
	return psprintf("%s(%s)", is_exists ? "EXISTS " : "", query);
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
		case T_ArrayCoerceExpr:
			return written(binder, ((const ArrayCoerceExpr *) expr)->arg);
		case T_CoerceViaIO:
			return written(binder, ((const CoerceViaIO *) expr)->arg);

		/* The name of an array's element is the deparser's own choice */
		case T_Param:
			return real_deparse(binder, expr);

		case T_SubLink:
			return written_sublink(binder, (const SubLink *) expr);
		case T_Aggref:
			return "pg_catalog.count(*)";
		case T_BooleanTest:
			return psprintf("((%s) IS %sTRUE)", written(binder, ((const BooleanTest *) expr)->arg),
							((const BooleanTest *) expr)->booltesttype == IS_TRUE ? "" : "NOT ");
		case T_CaseExpr:
			return written_case(binder, linitial(((const CaseExpr *) expr)->args));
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

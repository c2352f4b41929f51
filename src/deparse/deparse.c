/*
 * deparse.c
 *		A lowered expression as SQL text.
 *
 * The text must mean the same in any session whose search path has pg_catalog
 * first.  The server's own deparser spells names for the session at hand, so it
 * is not used.  names.c has the rules for names, and quote.c the quoting.
 */
#include "postgres.h"

#include <float.h>

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "base/source.h"
#include "bind/bound.h"
#include "deparse/deparse.h"

typedef struct Deparser
{
	StringInfoData out;
	const FqBinder *binder;
	const FqScope *subject;
	const char *elements[MAX_LOOP_LEVEL + 1]; /* their names, once they are chosen */
} Deparser;

static void deparse_expr(Deparser *deparser, const Expr *expr);

static void
emit(Deparser *deparser, const char *text)
{
	appendStringInfoString(&deparser->out, text);
}

static void
deparse_var(Deparser *deparser, const Var *var)
{
	const FqScope *scope = binder_scope(deparser->binder, (int) var->varno);
	const char *alias = scope->alias;

	/* In a subquery, a bare name could be one of the subquery's own columns */
	if (alias == NULL && list_length(deparser->binder->scopes) > 1)
		alias = get_rel_name(scope->relid);
	emit(deparser, var->varattno != 0
					   ? qualified_name(alias, scope_column_name(scope, var->varattno))
					   : psprintf("%s.*", quoted_name(alias)));
}

/* Is this a column whose type is only a guess? */
static bool
is_guessed(const Deparser *deparser, const Expr *expr)
{
	return deparser->subject->kind == SCOPE_OPEN && (IsA(expr, Var) || IsA(expr, Param));
}

static void
deparse_const(Deparser *deparser, const Const *constant, FqCasting casting)
{
	if (constant->constisnull)
		appendStringInfo(&deparser->out, "NULL::%s", deparse_type(constant->consttype));
	else
		deparse_constant(&deparser->out, constant->consttype, constant->constvalue, casting);
}

/* An expression where only a primary one can stand */
static void
deparse_operand(Deparser *deparser, const Expr *expr)
{
	bool is_compound = IsA(expr, OpExpr) || IsA(expr, BoolExpr) || IsA(expr, NullTest) ||
					   IsA(expr, ScalarArrayOpExpr) || IsA(expr, CollateExpr) ||
					   IsA(expr, BooleanTest) ||
					   (IsA(expr, SubLink) && ((const SubLink *) expr)->subLinkType == ANY_SUBLINK);

	emit(deparser, is_compound ? "(" : "");
	deparse_expr(deparser, expr);
	emit(deparser, is_compound ? ")" : "");
}

static void
deparse_cast(Deparser *deparser, const Expr *arg, Oid type)
{
	/* The role may not be allowed to name a domain's base type; this gives that type too */
	if (getBaseType(expr_type(arg)) == type && !schema_is_usable(type_schema(type)))
	{
		emit(deparser, "COALESCE(");
		deparse_expr(deparser, arg);
		emit(deparser, ", NULL)");
		return;
	}
	deparse_operand(deparser, arg);
	appendStringInfo(&deparser->out, "::%s", deparse_type(type));
}

static void
deparse_arguments(Deparser *deparser, const List *args)
{
	ListCell *cell;

	emit(deparser, "(");
	foreach (cell, args)
	{
		emit(deparser, foreach_current_index(cell) > 0 ? ", " : "");
		deparse_expr(deparser, lfirst(cell));
	}
	emit(deparser, ")");
}

/* An argument of a function outside pg_catalog, with exactly the type that is declared for it */
static void
deparse_exactly(Deparser *deparser, const Expr *arg, Oid declared)
{
	/* No value has the type anyelement, so filterql_within() has a twin that takes a record */
	if (declared == ANYELEMENTOID)
	{
		emit(deparser, "ROW");
		deparse_arguments(deparser, list_make1(unconstify(Expr *, arg)));
	}

	/* Bare digits are a bigint only if they fit no integer */
	else if (is_guessed(deparser, arg) || (IsA(arg, Const) && declared == INT8OID))
		deparse_cast(deparser, arg, declared);
	else if (IsA(arg, Const))
		deparse_const(deparser, (const Const *) arg, CAST_ALWAYS);
	else
		deparse_expr(deparser, arg);
}

static void
deparse_function(Deparser *deparser, const FuncExpr *call)
{
	const List *args = call->args;
	Oid *types;
	int count;

	/* lower('x') would be a cast, if there were a type of that name */
	bool is_exact = list_length(args) != 1 || !IsA(linitial(args), Const);

	if (call->funcformat != COERCE_EXPLICIT_CALL)
	{
		deparse_cast(deparser, linitial(args), call->funcresulttype);
		return;
	}

	get_func_signature(call->funcid, &types, &count);
	for (int i = 0; i < list_length(args); i++)
		is_exact = is_exact && i < count && expr_type(list_nth(args, i)) == types[i] &&
				   !is_guessed(deparser, list_nth(args, i));
	emit(deparser, deparse_function_name(call->funcid, is_exact));
	if (call->funcid < FirstGenbkiObjectId)
	{
		deparse_arguments(deparser, args);
		return;
	}

	Assert(list_length(args) == count);
	for (int i = 0; i < count; i++)
	{
		emit(deparser, i > 0 ? ", " : "(");
		deparse_exactly(deparser, list_nth(args, i), types[i]);
	}
	emit(deparser, ")");
}

static const char *
operator_name(const Deparser *deparser, Oid opno, const List *args)
{
	const Expr *left = linitial(args);
	const Expr *right = lsecond(args);
	bool is_known = !is_guessed(deparser, left) && !is_guessed(deparser, right);

	return deparse_operator_name(opno, is_known ? expr_type(left) : InvalidOid,
								 IsA(right, Const) && expr_type(left) == TEXTOID);
}

/* How a constant of a type is written on the right of a value */
static FqCasting
casting_beside(const Deparser *deparser, const Expr *left, Oid type)
{
	if (is_guessed(deparser, left))
		return CAST_BY_GUESS;

	/* Given a bare string, the server looks first for an operator on two of the left's type */
	if (type != expr_type(left))
		return CAST_ALWAYS;

	/* As by hand, an enum's label needs no right to the enum's schema */
	return type_schema(type) != PG_CATALOG_NAMESPACE && !type_is_rowtype(type) ? CAST_BY_OPERAND
																			   : CAST_UNLESS_TEXT;
}

static void
deparse_operator(Deparser *deparser, const OpExpr *op)
{
	const Expr *left = linitial(op->args);
	const Expr *right = lsecond(op->args);

	deparse_operand(deparser, left);
	appendStringInfo(&deparser->out, " %s ", operator_name(deparser, op->opno, op->args));
	if (IsA(right, Const))
		deparse_const(deparser, (const Const *) right,
					  casting_beside(deparser, left, expr_type(right)));
	else
		deparse_operand(deparser, right);
}

/* ROW(a, b) > ROW(1, 2).  Its operators have one name, and are all in pg_catalog. */
static void
deparse_row_comparison(Deparser *deparser, const RowCompareExpr *rows)
{
	const char *name = NULL;

	for (int i = 0; i < list_length(rows->opnos); i++)
	{
		const char *own = deparse_operator_name(list_nth_oid(rows->opnos, i),
												expr_type(list_nth(rows->largs, i)), false);

		name = name == NULL || strlen(own) > strlen(name) ? own : name;
	}
	emit(deparser, "ROW");
	deparse_arguments(deparser, rows->largs);
	appendStringInfo(&deparser->out, " %s ROW", name);
	for (int i = 0; i < list_length(rows->rargs); i++)
	{
		const Const *value = list_nth_node(Const, rows->rargs, i);

		emit(deparser, i > 0 ? ", " : "(");
		deparse_const(deparser, value,
					  casting_beside(deparser, list_nth(rows->largs, i), value->consttype));
	}
	emit(deparser, ")");
}

/* Could a real round one of these numbers? */
static bool
may_round(const char *numbers)
{
	int digits = 0;

	for (const char *at = numbers; *at != '\0'; at++)
	{
		digits = is_digit(*at) ? digits + 1 : 0;
		if (*at == '.' || digits > FLT_DIG + 1)
			return true;
	}
	return false;
}

/*
 * ARRAY[...] against a column whose type is a guess.  An integer column could not
 * read '{1.5}', and a real equals 0.1 only as a real.  COALESCE(0.1, column) is a
 * constant of the type that suits both, and gives the array that type, as IN would.
 */
static void
deparse_guessed_array(Deparser *deparser, const Expr *column, const Const *array)
{
	StringInfoData elements;
	int first = 0;

	initStringInfo(&elements);
	deparse_elements(&elements, array->constvalue, CAST_BY_GUESS);
	emit(deparser, "ARRAY[");
	if (array->consttype == NUMERICARRAYOID && may_round(elements.data))
	{
		first = (int) strcspn(elements.data, ",");
		appendStringInfo(&deparser->out, "COALESCE(%.*s, ", first, elements.data);
		deparse_expr(deparser, column);
		emit(deparser, ")");
	}
	appendStringInfo(&deparser->out, "%s]", elements.data + first);
	pfree(elements.data);
}

/* = ANY and <> ALL on an array constant, as IN and NOT IN where those find the operator */
static void
deparse_list(Deparser *deparser, const ScalarArrayOpExpr *op)
{
	const Expr *left = linitial(op->args);
	const Const *array = lsecond_node(Const, op->args);
	Oid type = get_element_type(array->consttype);
	FqCasting casting = casting_beside(deparser, left, type);
	const char *name = operator_name(deparser, op->opno, op->args);
	const char *quantifier = op->useOr ? "ANY" : "ALL";
	StringInfo out = &deparser->out;

	deparse_operand(deparser, left);
	if (strcmp(name, op->useOr ? "=" : "<>") == 0)
	{
		emit(deparser, op->useOr ? " IN (" : " NOT IN (");
		deparse_elements(out, array->constvalue, casting);
	}
	else if (casting == CAST_BY_GUESS && type != TEXTOID && type != TIMESTAMPTZOID)
	{
		appendStringInfo(out, " %s %s (", name, quantifier);
		deparse_guessed_array(deparser, left, array);
	}
	else
	{
		appendStringInfo(out, " %s %s (", name, quantifier);
		deparse_const(deparser, array, casting);
	}
	emit(deparser, ")");
}

static void
deparse_bool(Deparser *deparser, const BoolExpr *expr)
{
	const char *word = expr->boolop == AND_EXPR ? " AND " : " OR ";
	ListCell *cell;

	if (expr->boolop == NOT_EXPR)
	{
		emit(deparser, "NOT ");
		deparse_operand(deparser, linitial(expr->args));
		return;
	}
	foreach (cell, expr->args)
	{
		const BoolExpr *arg = lfirst(cell);
		bool is_nested =
			IsA(arg, BoolExpr) && arg->boolop != NOT_EXPR && arg->boolop != expr->boolop;

		emit(deparser, foreach_current_index(cell) > 0 ? word : "");
		(is_nested ? deparse_operand : deparse_expr)(deparser, lfirst(cell));
	}
}

/* IS NULL on a row asks about its fields, and what is wanted is the row itself */
static void
deparse_null_test(Deparser *deparser, const NullTest *test)
{
	bool is_null = test->nulltesttype == IS_NULL;

	deparse_operand(deparser, test->arg);
	if (type_is_rowtype(expr_type(test->arg)))
		emit(deparser, is_null ? " IS NOT DISTINCT FROM NULL" : " IS DISTINCT FROM NULL");
	else
		emit(deparser, is_null ? " IS NULL" : " IS NOT NULL");
}

static void
deparse_field(Deparser *deparser, const FieldSelect *select)
{
	Oid row_type = getBaseType(expr_type(select->arg));

	emit(deparser, "(");
	deparse_expr(deparser, select->arg);
	emit(deparser, ").");
	emit(deparser, quoted_name(get_attname(get_typ_typrelid(row_type), select->fieldnum, false)));
}

/* An item, or else the slice that has them all */
static void
deparse_subscript(Deparser *deparser, const SubscriptingRef *subscript)
{
	emit(deparser, "(");
	deparse_expr(deparser, subscript->refexpr);
	emit(deparser, ")[");
	if (subscript->reflowerindexpr != NIL)
		emit(deparser, ":");
	else
		deparse_expr(deparser, linitial(subscript->refupperindexpr));
	emit(deparser, "]");
}

static void
deparse_collate(Deparser *deparser, const CollateExpr *expr)
{
	HeapTuple tuple = SearchSysCache1(COLLOID, ObjectIdGetDatum(expr->collOid));
	Form_pg_collation form;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", expr->collOid);
	form = (Form_pg_collation) GETSTRUCT(tuple);
	deparse_operand(deparser, expr->arg);
	emit(deparser, " COLLATE ");
	emit(deparser,
		 qualified_name(get_namespace_name(form->collnamespace), NameStr(form->collname)));
	ReleaseSysCache(tuple);
}

/* Would a name for an array's element hide the subject or one of its columns? */
static bool
hides_subject(const FqScope *scope, const char *name)
{
	List *names =
		scope->kind == SCOPE_OPEN ? list_copy(scope->open_names) : column_names(scope->columns);
	ListCell *cell;

	if (scope->alias != NULL)
		return strcmp(scope->alias, name) == 0;
	if (OidIsValid(scope->relid))
		names = lappend(names, get_rel_name(scope->relid));
	foreach (cell, names)
		if (strcmp(lfirst(cell), name) == 0)
			return true;
	return false;
}

/* Would a column of a related table hide it, in a subquery within the loop? */
static bool
is_hidden(const FqBinder *binder, const char *name)
{
	ListCell *cell;

	for_each_from (cell, binder->scopes, 1)
	{
		CHECK_FOR_INTERRUPTS();
		if (column_named(((const FqScope *) lfirst(cell))->columns, name, false) !=
			InvalidAttrNumber)
			return true;
	}
	return false;
}

/* The name of an array's element in the loop of a level: e, e_2, e_3 and so on */
static const char *
element_name(Deparser *deparser, int level)
{
	const char *suffix;
	const char *name = deparser->elements[level];

	if (name != NULL)
		return name;
	suffix = level > 1 ? psprintf("_%d", level) : "";
	name = psprintf("e%s", suffix);
	for (int i = 1; hides_subject(deparser->subject, name) || is_hidden(deparser->binder, name);
		 i++)
		name = psprintf("e%d%s", i, suffix);
	deparser->elements[level] = name;
	return name;
}

static void deparse_select(Deparser *deparser, const Query *query, bool with_output);

static void
deparse_source(Deparser *deparser, const Query *query, const RangeTblEntry *source)
{
	if (source->rtekind == RTE_RELATION)
		emit(deparser, deparse_table(source));
	else if (source->rtekind == RTE_CTE)
		emit(deparser, quoted_name(source->ctename));
	else
	{
		deparse_expr(deparser,
					 (const Expr *) linitial_node(RangeTblFunction, source->functions)->funcexpr);
		emit(deparser, " AS ");
		deparse_expr(deparser, linitial_node(TargetEntry, query->targetList)->expr);
	}
}

/* A recursion is the UNION of the subqueries in its range table */
static void
deparse_recursion(Deparser *deparser, const CommonTableExpr *recursion)
{
	ListCell *cell;

	appendStringInfo(&deparser->out, "WITH RECURSIVE %s AS (", quoted_name(recursion->ctename));
	foreach (cell, castNode(Query, recursion->ctequery)->rtable)
	{
		emit(deparser, foreach_current_index(cell) > 0 ? " UNION " : "");
		deparse_select(deparser, lfirst_node(RangeTblEntry, cell)->subquery, true);
	}
	emit(deparser, ") ");
}

static void
deparse_clause(Deparser *deparser, const char *keyword, const Node *expr)
{
	if (expr == NULL)
		return;
	emit(deparser, keyword);
	deparse_expr(deparser, (const Expr *) expr);
}

/* A query as lower/subquery.c makes them */
static void
deparse_select(Deparser *deparser, const Query *query, bool with_output)
{
	ListCell *cell;

	if (query->cteList != NIL)
		deparse_recursion(deparser, linitial(query->cteList));
	emit(deparser, "SELECT");
	deparse_clause(deparser, " ",
				   with_output ? (const Node *) linitial_node(TargetEntry, query->targetList)->expr
							   : NULL);
	foreach (cell, query->rtable)
	{
		emit(deparser, foreach_current_index(cell) > 0 ? ", " : " FROM ");
		deparse_source(deparser, query, lfirst(cell));
	}
	deparse_clause(deparser, " WHERE ", query->jointree->quals);
	deparse_clause(deparser, " LIMIT ", query->limitCount);
	deparse_clause(deparser, " OFFSET ", query->limitOffset);
}

static void
deparse_sublink(Deparser *deparser, const SubLink *link)
{
	if (link->subLinkType == ANY_SUBLINK)
	{
		const OpExpr *op = castNode(OpExpr, link->testexpr);
		const char *name = deparse_operator_name(op->opno, expr_type(linitial(op->args)), false);

		deparse_operand(deparser, linitial(op->args));
		emit(deparser, strcmp(name, "=") == 0 ? " IN " : psprintf(" %s ANY ", name));
	}
	emit(deparser, link->subLinkType == EXISTS_SUBLINK ? "EXISTS (" : "(");
	deparse_select(deparser, castNode(Query, link->subselect), link->subLinkType != EXISTS_SUBLINK);
	emit(deparser, ")");
}

/* One with a single WHEN, and NULL otherwise */
static void
deparse_case(Deparser *deparser, const CaseExpr *expr)
{
	const CaseWhen *when = linitial(expr->args);

	deparse_clause(deparser, "CASE WHEN ", (const Node *) when->expr);
	deparse_clause(deparser, " THEN ", (const Node *) when->result);
	emit(deparser, " END");
}

static void
deparse_expr(Deparser *deparser, const Expr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (nodeTag(expr))
	{
		case T_Var:
			deparse_var(deparser, (const Var *) expr);
			break;
		case T_Const:
			deparse_const(deparser, (const Const *) expr, CAST_UNLESS_TEXT);
			break;
		case T_FuncExpr:
			deparse_function(deparser, (const FuncExpr *) expr);
			break;
		case T_OpExpr:
			deparse_operator(deparser, (const OpExpr *) expr);
			break;
		case T_ScalarArrayOpExpr:
			deparse_list(deparser, (const ScalarArrayOpExpr *) expr);
			break;
		case T_RowCompareExpr:
			deparse_row_comparison(deparser, (const RowCompareExpr *) expr);
			break;
		case T_BoolExpr:
			deparse_bool(deparser, (const BoolExpr *) expr);
			break;
		case T_NullTest:
			deparse_null_test(deparser, (const NullTest *) expr);
			break;
		case T_FieldSelect:
			deparse_field(deparser, (const FieldSelect *) expr);
			break;
		case T_SubscriptingRef:
			deparse_subscript(deparser, (const SubscriptingRef *) expr);
			break;
		case T_CollateExpr:
			deparse_collate(deparser, (const CollateExpr *) expr);
			break;
		case T_RelabelType:
			deparse_cast(deparser, ((const RelabelType *) expr)->arg, expr_type(expr));
			break;
		case T_CoerceViaIO:
			deparse_cast(deparser, ((const CoerceViaIO *) expr)->arg, expr_type(expr));
			break;
		case T_ArrayCoerceExpr:
			deparse_cast(deparser, ((const ArrayCoerceExpr *) expr)->arg, expr_type(expr));
			break;
		case T_Param:
			emit(deparser, element_name(deparser, ((const Param *) expr)->paramid));
			break;
		case T_CaseExpr:
			deparse_case(deparser, (const CaseExpr *) expr);
			break;
		case T_BooleanTest:
			deparse_operand(deparser, ((const BooleanTest *) expr)->arg);
			emit(deparser, ((const BooleanTest *) expr)->booltesttype == IS_TRUE ? " IS TRUE"
																				 : " IS NOT TRUE");
			break;
		case T_Aggref:
			Assert(((const Aggref *) expr)->aggfnoid == F_COUNT_);
			emit(deparser, "pg_catalog.count(*)");
			break;
		case T_MinMaxExpr:
			emit(deparser, "LEAST");
			deparse_arguments(deparser, ((const MinMaxExpr *) expr)->args);
			break;
		case T_RowExpr:
			emit(deparser, "ROW");
			deparse_arguments(deparser, ((const RowExpr *) expr)->args);
			break;
		case T_SubLink:
			deparse_sublink(deparser, (const SubLink *) expr);
			break;
		default:
			elog(ERROR, "cannot deparse node type %d", (int) nodeTag(expr));
	}
}

char *
deparse(const FqBinder *binder, const Expr *expr)
{
	Deparser deparser = {.binder = binder, .subject = linitial(binder->scopes)};

	/* A page names many columns, and the settings take far longer to fix than one takes to write */
	int level = IsA(expr, Var) ? 0 : settings_fix(binder->options->timezone);

	initStringInfo(&deparser.out);
	deparse_expr(&deparser, expr);
	if (level != 0)
		settings_restore(level);
	return deparser.out.data;
}

/* A condition that is safe to put beside AND or OR */
char *
deparse_condition(const FqBinder *binder, const Expr *expr)
{
	char *text = deparse(binder, expr);

	return IsA(expr, BoolExpr) ? psprintf("(%s)", text) : text;
}

/*
 * outline.c
 *		A raw parse tree as text, without what is only a matter of spelling.
 *
 * An outline has the structure, the names and the constants.  It leaves out
 * casts, collations and the schemas of functions and operators, so a IN (1, 2)
 * and a OPERATOR(pg_catalog.=) ANY ('{1,2}'::int[]) have the same one.  A node,
 * function or table that the library has no use for is an error.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

#include "emitted.h"

/* In emitted.sql: the target, and the tables that its options declare */
#define TARGET "t"
static const char *const tables[] = {TARGET, "label", "t_label", NULL};

static const char *const functions[] = {
	/* Those in the library's own SQL text.  Those of a lowered expression have placeholders. */
	"avg",
	"count",
	"jsonb_agg",
	"jsonb_build_object",
	"jsonb_object_keys",
	"jsonb_path_query",
	"jsonb_typeof",
	"lower",
	"row_number",
	"sum",
	"to_jsonb",
	"unnest",
	NULL};

typedef struct Outliner
{
	StringInfoData out;
	bool is_reference;
	const List *texts; /* of its placeholders */
} Outliner;

static bool put_node(Node *node, void *state);

static void
require_listed(const char *const *names, const char *name, const char *what)
{
	for (; *names != NULL; names++)
		if (strcmp(*names, name) == 0)
			return;
	elog(ERROR, "%s \"%s\" is not allowed", what, name);
}

static void
put(Outliner *outliner, const char *text)
{
	appendStringInfoString(&outliner->out, text);
}

static const char *
resolved(const Outliner *outliner, const char *name)
{
	if (outliner->is_reference && *name == '$')
		return list_nth(outliner->texts, pg_strtoint32(name + 1) - 1);
	return name;
}

/* With the length first, no text can pass for structure */
static void
put_name(Outliner *outliner, const char *name)
{
	name = resolved(outliner, name);
	appendStringInfo(&outliner->out, " %zu\"%s\"", strlen(name), name);
}

/* 5, 5.0 and '5' are alike */
static void
put_constant(Outliner *outliner, const char *text)
{
	int length = (int) strlen(text);

	if (length > 2 && strcmp(text + length - 2, ".0") == 0)
		length -= 2;
	appendStringInfo(&outliner->out, " %d'%.*s'", length, length, text);
}

static bool
is_null(const Node *node)
{
	return IsA(node, A_Const) && ((const A_Const *) node)->isnull;
}

static const char *
constant_text(const A_Const *constant)
{
	switch (nodeTag(&constant->val))
	{
		case T_Integer:
			return psprintf("%d", constant->val.ival.ival);
		case T_Float:
			return constant->val.fval.fval;
		case T_Boolean:
			return constant->val.boolval.boolval ? "t" : "f";
		case T_String:
			return constant->val.sval.sval;
		default:
			elog(ERROR, "constant of node type %d is not allowed", (int) nodeTag(&constant->val));
	}
}

/* The x of (SELECT x), or NULL */
static Node *
only_output(const SubLink *link)
{
	const SelectStmt *select = (const SelectStmt *) link->subselect;

	if (link->subLinkType != EXPR_SUBLINK || list_length(select->targetList) != 1 ||
		select->fromClause != NIL || select->whereClause != NULL)
		return NULL;
	return linitial_node(ResTarget, select->targetList)->val;
}

/* The x of x::type, x COLLATE c, ROW(x) and (SELECT x) */
static Node *
bare(Node *node)
{
	if (IsA(node, TypeCast))
		return bare(((TypeCast *) node)->arg);
	if (IsA(node, CollateClause))
		return bare(((CollateClause *) node)->arg);
	if (IsA(node, RowExpr) && list_length(((RowExpr *) node)->args) == 1)
		return bare(linitial(((RowExpr *) node)->args));
	if (IsA(node, SubLink) && only_output((SubLink *) node) != NULL)
		return bare(only_output((SubLink *) node));
	return node;
}

/* a AND (b AND c) has three operands */
static void
put_operands(Outliner *outliner, const BoolExpr *expr)
{
	ListCell *cell;

	foreach (cell, expr->args)
	{
		Node *arg = bare(lfirst(cell));

		if (IsA(arg, BoolExpr) && ((BoolExpr *) arg)->boolop == expr->boolop &&
			expr->boolop != NOT_EXPR)
			put_operands(outliner, (BoolExpr *) arg);
		else
			put_node(arg, outliner);
	}
}

static void
put_column(Outliner *outliner, const ColumnRef *column)
{
	bool is_of_target = list_length(column->fields) > 1 &&
						strcmp(resolved(outliner, strVal(linitial(column->fields))), TARGET) == 0;
	ListCell *cell;

	put(outliner, "column");
	for_each_from (cell, column->fields, is_of_target ? 1 : 0)
		put_node(lfirst(cell), outliner);
}

/* The name that a column of the result gets, which the server cuts to length */
static void
put_output(Outliner *outliner, const ResTarget *output)
{
	const char *name = output->name;

	if (name == NULL && IsA(output->val, ColumnRef) &&
		IsA(llast(((ColumnRef *) output->val)->fields), String))
		name = strVal(llast(((ColumnRef *) output->val)->fields));
	name = name != NULL ? resolved(outliner, name) : "";
	appendStringInfo(&outliner->out, "output \"%.*s\"",
					 pg_mbcliplen(name, (int) strlen(name), NAMEDATALEN - 1), name);
	put_node(output->val, outliner);
}

static void
put_call(Outliner *outliner, const FuncCall *call)
{
	const char *name = strVal(llast(call->funcname));

	if (outliner->is_reference && *name != '$')
		require_listed(functions, name, "function");
	put(outliner, call->agg_star ? "call *" : "call");
	put_name(outliner, name);
	put_node((Node *) call->args, outliner);
	put_node((Node *) call->agg_order, outliner);
	put_node(call->agg_filter, outliner);
	put_node((Node *) call->over, outliner);
}

/* In a list, COALESCE(0.1, column) is 0.1 with a cast */
static Node *
without_type_hint(Node *item)
{
	const List *args = IsA(item, CoalesceExpr) ? ((CoalesceExpr *) item)->args : NIL;

	return list_length(args) == 2 && IsA(linitial(args), A_Const) && IsA(lsecond(args), ColumnRef)
			   ? linitial(args)
			   : item;
}

/* The items of (a, b), ARRAY[a, b] or '{a,b}'.  Those of a box[] have semicolons between them. */
static void
put_items(Outliner *outliner, Node *list)
{
	bool has_boxes = IsA(list, TypeCast) &&
					 strcmp(strVal(llast(((TypeCast *) list)->typeName->names)), "box") == 0;
	ListCell *cell;

	list = bare(list);
	if (IsA(list, A_Const))
	{
		char *literal = pstrdup(constant_text((A_Const *) list));
		Datum array = OidInputFunctionCall(F_ARRAY_IN, literal, has_boxes ? BOXOID : TEXTOID, -1);
		ArrayIterator items = array_create_iterator(DatumGetArrayTypeP(array), 0, NULL);
		Datum item;
		bool is_absent;

		while (array_iterate(items, &item, &is_absent))
		{
			if (is_absent)
				elog(ERROR, "a list has a null");
			put_constant(outliner, OidOutputFunctionCall(has_boxes ? F_BOX_OUT : F_TEXTOUT, item));
		}
	}
	else if (IsA(list, A_ArrayExpr))
		put_items(outliner, (Node *) ((A_ArrayExpr *) list)->elements);
	else if (IsA(list, List))
		foreach (cell, (List *) list)
			put_node(without_type_hint(lfirst(cell)), outliner);
	else
		elog(ERROR, "list of node type %d is not allowed", (int) nodeTag(list));
}

static void
put_operator(Outliner *outliner, const A_Expr *expr)
{
	const char *name = strVal(llast(expr->name));
	A_Expr_Kind kind = expr->kind;

	if (kind == AEXPR_IN)
		kind = strcmp(name, "=") == 0 ? AEXPR_OP_ANY : AEXPR_OP_ALL;
	if (kind != AEXPR_OP && kind != AEXPR_LIKE && kind != AEXPR_ILIKE && kind != AEXPR_OP_ANY &&
		kind != AEXPR_OP_ALL)
		elog(ERROR, "expression of kind %d is not allowed", (int) kind);

	put(outliner, kind == AEXPR_OP_ANY ? "any" : kind == AEXPR_OP_ALL ? "all" : "op");
	put_name(outliner, name);
	put_node(expr->lexpr, outliner);
	if (kind == AEXPR_OP_ANY || kind == AEXPR_OP_ALL)
		put_items(outliner, expr->rexpr);
	else
		put_node(expr->rexpr, outliner);
}

/* A name without a schema can only be that of a CTE */
static void
put_table(Outliner *outliner, const RangeVar *table)
{
	const char *name = resolved(outliner, table->relname);

	if (table->schemaname != NULL)
		require_listed(tables, name, "table");
	else if (OidIsValid(RelnameGetRelid(name)))
		elog(ERROR, "table \"%s\" has no schema", name);
	put(outliner, "table");
	put_name(outliner, name);
	put_node((Node *) table->alias, outliner);
}

/* What a node holds besides its children */
static const char *
label_of(const Node *node)
{
	switch (nodeTag(node))
	{
		case T_SelectStmt:
			return psprintf("select %d", ((const SelectStmt *) node)->op);
		case T_SubLink:
			return psprintf("subquery %d", ((const SubLink *) node)->subLinkType);
		case T_JoinExpr:
			return psprintf("join %d", ((const JoinExpr *) node)->jointype);
		case T_SortBy:
			return psprintf("sort %d", ((const SortBy *) node)->sortby_dir);
		case T_NullTest:
			return ((const NullTest *) node)->nulltesttype == IS_NULL ? "null" : "not null";
		case T_MinMaxExpr:
			return ((const MinMaxExpr *) node)->op == IS_LEAST ? "least" : "greatest";
		case T_List:
			return "";
		case T_A_ArrayExpr:
		case T_A_Indirection:
		case T_A_Star:
		case T_CaseExpr:
		case T_CoalesceExpr:
		case T_CommonTableExpr:
		case T_RangeFunction:
		case T_RangeSubselect:
		case T_RowExpr:
		case T_WindowDef:
		case T_WithClause:
			return psprintf("node %d", (int) nodeTag(node));
		default:
			elog(ERROR, "node type %d is not allowed", (int) nodeTag(node));
	}
}

static void
put_compound(Outliner *outliner, Node *node)
{
	const A_Expr *expr = (const A_Expr *) node;

	switch (nodeTag(node))
	{
		case T_A_Expr:
			if ((expr->kind == AEXPR_DISTINCT || expr->kind == AEXPR_NOT_DISTINCT) &&
				is_null(expr->rexpr))
			{
				put(outliner, expr->kind == AEXPR_DISTINCT ? "not null" : "null");
				put_node(expr->lexpr, outliner);
			}
			else
				put_operator(outliner, expr);
			break;
		case T_BoolExpr:
			put(outliner, (const char *[]){"and", "or", "not"}[((BoolExpr *) node)->boolop]);
			put_operands(outliner, (BoolExpr *) node);
			break;
		case T_ColumnRef:
			put_column(outliner, (ColumnRef *) node);
			break;
		case T_FuncCall:
			put_call(outliner, (FuncCall *) node);
			break;
		case T_ResTarget:
			put_output(outliner, (ResTarget *) node);
			break;
		case T_RangeVar:
			put_table(outliner, (RangeVar *) node);
			break;
		case T_Alias:
			put(outliner, "alias");
			put_name(outliner, ((Alias *) node)->aliasname);
			break;
		default:
			put(outliner, label_of(node));
			raw_expression_tree_walker(node, put_node, outliner);
	}
}

static bool
put_node(Node *node, void *state)
{
	Outliner *outliner = state;

	node = node != NULL ? bare(node) : NULL;
	if (node == NULL)
		put(outliner, " _");
	else if (is_null(node))
		put(outliner, " NULL");
	else if (IsA(node, A_Const))
		put_constant(outliner, constant_text((A_Const *) node));
	else if (IsA(node, ParamRef) && outliner->is_reference)
		put_constant(outliner, list_nth(outliner->texts, ((ParamRef *) node)->number - 1));
	else if (IsA(node, String))
		put_name(outliner, strVal(node));
	else
	{
		put(outliner, " (");
		put_compound(outliner, node);
		put(outliner, ")");
	}
	return false;
}

static char *
outline(Outliner outliner, Node *statement)
{
	initStringInfo(&outliner.out);
	put_node(statement, &outliner);
	return outliner.out.data;
}

char *
outline_emitted(Node *statement)
{
	return outline((Outliner){.is_reference = false}, statement);
}

/* The outline with the texts in the place of their placeholders */
char *
outline_reference(Node *statement, const List *texts)
{
	return outline((Outliner){.is_reference = true, .texts = texts}, statement);
}

/*
 * bulk.c
 *		How much memory one use of a column can take, by where its value comes from.
 *
 * The planner puts a view's expression in the place of each use of its column,
 * so an integer may stand for a document that is fetched anew each time.  What
 * cannot be followed to its source counts as such an expression.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "lower/lower.h"

static FqBulk bulk_of_value(const Query *query, const Expr *value);

static bool
is_lowered_column(const Expr *expr, AttrNumber number)
{
	expr = expr_unwrapped(expr);
	if (!IsA(expr, FuncExpr) || ((const FuncExpr *) expr)->funcid != F_LOWER_TEXT)
		return false;
	expr = expr_unwrapped(linitial(((const FuncExpr *) expr)->args));
	return IsA(expr, Var) && ((const Var *) expr)->varattno == number;
}

/* Does an index have a column or its lower case, for every row, where it must fit a page? */
static bool
index_bounds(Relation index, AttrNumber number)
{
	List *expressions;
	ListCell *cell;

	if (index->rd_rel->relam != BTREE_AM_OID || !index->rd_index->indisvalid ||
		RelationGetIndexPredicate(index) != NIL)
		return false;
	for (int i = 0; i < index->rd_index->indnatts; i++)
		if (index->rd_index->indkey.values[i] == number)
			return true;
	expressions = RelationGetIndexExpressions(index);
	foreach (cell, expressions)
		if (is_lowered_column(lfirst(cell), number))
			return true;
	return false;
}

static bool
table_bounds(Relation table, AttrNumber number)
{
	List *indexes = RelationGetIndexList(table);
	bool found = false;
	ListCell *cell;

	if (table->rd_rel->relkind == RELKIND_RELATION && has_subclass(RelationGetRelid(table)))
		return false;
	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);

		found = found || index_bounds(index, number);
		index_close(index, AccessShareLock);
	}
	return found;
}

static FqBulk
bulk_of_output(const Query *query, AttrNumber number)
{
	const TargetEntry *output = get_tle_by_resno(query->targetList, number);
	FqBulk most = BULK_INDEXED;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (query->setOperations == NULL)
		return output != NULL ? bulk_of_value(query, output->expr) : BULK_COMPUTED;
	foreach (cell, query->rtable)
	{
		const Query *branch = lfirst_node(RangeTblEntry, cell)->subquery;
		FqBulk bulk = branch != NULL ? bulk_of_output(branch, number) : BULK_INDEXED;

		most = Max(most, bulk);
	}
	return most;
}

static FqBulk
bulk_in_table(Oid relid, AttrNumber number)
{
	Relation table = relation_open(relid, AccessShareLock);
	FqBulk bulk = BULK_COMPUTED;

	/* An invalidation may replace the view's own tree while it is read */
	if (table->rd_rel->relkind == RELKIND_VIEW)
		bulk = bulk_of_output(copyObjectImpl(get_view_query(table)), number);
	else if (number <= RelationGetNumberOfAttributes(table) &&
			 !column_is_virtual(RelationGetDescr(table), number - 1))
		bulk = table_bounds(table, number) ? BULK_INDEXED : BULK_STORED;
	relation_close(table, NoLock);
	return bulk;
}

/* A WITH query may become a subquery.  One of an outer query is not followed. */
static FqBulk
bulk_in_with(const Query *query, const RangeTblEntry *entry, AttrNumber number)
{
	ListCell *cell;

	foreach (cell, entry->ctelevelsup == 0 ? query->cteList : NIL)
	{
		const CommonTableExpr *with = lfirst(cell);

		if (strcmp(with->ctename, entry->ctename) != 0)
			continue;
		return with->cterecursive || with->ctematerialized == CTEMaterializeAlways ||
					   ((const Query *) with->ctequery)->commandType != CMD_SELECT
				   ? BULK_STORED
				   : bulk_of_output((const Query *) with->ctequery, number);
	}
	return BULK_COMPUTED;
}

/* A column of the entry that a Var is of */
static FqBulk
bulk_in_entry(const Query *query, const Var *var, AttrNumber number)
{
	const RangeTblEntry *entry;
	const List *values;

	if (query == NULL || number < 1)
		return BULK_STORED;
	if (var->varlevelsup != 0 || var->varno < 1 || (int) var->varno > list_length(query->rtable))
		return BULK_COMPUTED;
	entry = rt_fetch(var->varno, query->rtable);
	if (entry->rtekind == RTE_RELATION)
		return bulk_in_table(entry->relid, number);
	if (entry->rtekind == RTE_SUBQUERY && entry->subquery != NULL)
		return bulk_of_output(entry->subquery, number);
	if (entry->rtekind == RTE_CTE)
		return bulk_in_with(query, entry, number);

	values = entry->rtekind == RTE_JOIN ? entry->joinaliasvars : group_expressions(entry);
	return number <= list_length(values) ? bulk_of_value(query, list_nth(values, number - 1))
										 : BULK_COMPUTED;
}

/* Does computing an expression fetch or make a value that may be large?  created::date does not. */
static bool
takes_memory(Node *node, Query *query)
{
	if (node == NULL || IsA(node, Aggref) || IsA(node, WindowFunc))
		return false;
	if (IsA(node, SubLink))
		return true;
	if ((IsA(node, Var) || IsA(node, FuncExpr)) && exprType(node) != NUMERICOID &&
		get_typlen(exprType(node)) == -1)
		return true;
	if (IsA(node, Var))
		return bulk_of_value(query, (const Expr *) node) == BULK_COMPUTED;
	return expression_tree_walker(node, takes_memory, query);
}

static FqBulk
bulk_of_field(const Query *query, const FieldSelect *select)
{
	const Expr *row = expr_unwrapped(select->arg);

	if (IsA(row, Var) && ((const Var *) row)->varattno == 0)
		return bulk_in_entry(query, (const Var *) row, select->fieldnum);
	if (IsA(row, RowExpr) && select->fieldnum <= list_length(((const RowExpr *) row)->args))
		return bulk_of_value(query, list_nth(((const RowExpr *) row)->args, select->fieldnum - 1));
	return BULK_COMPUTED;
}

static FqBulk
bulk_of_value(const Query *query, const Expr *value)
{
	check_stack_depth();
	if (value == NULL)
		return BULK_STORED;
	value = expr_unwrapped(value);
	if (IsA(value, Var))
		return bulk_in_entry(query, (const Var *) value, ((const Var *) value)->varattno);
	if (IsA(value, FieldSelect))
		return bulk_of_field(query, (const FieldSelect *) value);
	return takes_memory((Node *) unconstify(Expr *, value), unconstify(Query *, query))
			   ? BULK_COMPUTED
			   : BULK_STORED;
}

/* A column of one of a binder's scopes */
FqBulk
bulk_of_column(const FqBinder *binder, const Var *column)
{
	FqScope *scope;
	int index = column->varattno - 1;

	/* In a jsonb subject, whose scope has no columns, the Vars are the query's own */
	if (binder == NULL || index < 0 || (int) column->varno > list_length(binder->scopes))
		return BULK_STORED;
	scope = binder_scope(binder, (int) column->varno);
	if (scope->kind != SCOPE_ROW || index >= scope->columns->natts)
		return BULK_STORED;

	if (scope->bulks == NULL)
		scope->bulks = MemoryContextAllocZero(GetMemoryChunkContext(scope),
											  scope->columns->natts * sizeof(FqBulk));
	if (scope->bulks[index] == BULK_UNKNOWN)
		scope->bulks[index] =
			OidIsValid(scope->relid) ? bulk_in_table(scope->relid, column->varattno)
			: scope->values != NIL	 ? bulk_of_value(scope->query, list_nth(scope->values, index))
									 : BULK_STORED;
	return scope->bulks[index];
}

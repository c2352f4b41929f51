/*
 * json_cast.c
 *		Giving the server's own cast from json to jsonb back where an index has it.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/rel.h"

#include "planner/planner.h"

static bool
contains(Node *node, Expr *part)
{
	return node != NULL && (equal(node, part) || expression_tree_walker(node, contains, part));
}

/* Is this expression anywhere in the definition of one of a table's indexes? */
static bool
is_indexed(Oid relid, Index varno, Expr *expr)
{
	Relation table = relation_open(relid, AccessShareLock);
	List *indexes = RelationGetIndexList(table);
	bool found = false;
	ListCell *cell;

	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);
		List *expressions =
			list_concat(RelationGetIndexExpressions(index), RelationGetIndexPredicate(index));

		ChangeVarNodes((Node *) expressions, 1, (int) varno, 0);
		found = found || (index->rd_index->indisvalid && contains((Node *) expressions, expr));
		index_close(index, AccessShareLock);
	}
	relation_close(table, NoLock);
	return found;
}

/* An index on (column::jsonb) serves only the server's cast, and shows that its rows pass that */
SQL_FUNCTION(filterql_jsonb_support)
{
	const SupportRequestSimplify *request = (const SupportRequestSimplify *) PG_GETARG_POINTER(0);
	const RangeTblEntry *table;
	Expr *column;
	Expr *cast;

	if (!IsA(request, SupportRequestSimplify))
		PG_RETURN_POINTER(NULL);
	column = linitial(request->fcall->args);
	table = IsA(column, Var) ? range_entry_of(request->root, (const Var *) column) : NULL;
	if (table == NULL || table->rtekind != RTE_RELATION ||
		may_be_grouped(request->root, request->fcall->funcid))
		PG_RETURN_POINTER(NULL);

	/* A parent's index says nothing of its heirs; the planner asks again for each table */
	if (table->inh && table->relkind == RELKIND_RELATION)
		PG_RETURN_POINTER(NULL);

	cast = expr_cast(column, JSONBOID);
	PG_RETURN_POINTER(is_indexed(table->relid, ((const Var *) column)->varno, cast) ? cast : NULL);
}

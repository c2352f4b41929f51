/*
 * json_cast.c
 *		The cast from json to jsonb that filters use.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/rel.h"

#include "api/api.h"
#include "base/json.h"

/* filterql_jsonb(json) */
SQL_FUNCTION(filterql_jsonb)
{
	MemoryContext caller = scratch_begin();
	const void *jsonb = DatumGetPointer(json_to_jsonb(PG_GETARG_DATUM(0)));
	void *result = memcpy(MemoryContextAlloc(caller, VARSIZE(jsonb)), jsonb, VARSIZE(jsonb));

	scratch_end(caller, NULL);
	PG_RETURN_POINTER(result);
}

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

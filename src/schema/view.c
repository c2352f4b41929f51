/*
 * view.c
 *		Fields of a row that are newer than the view which shows it.
 *
 * A view lists the columns that a function in its FROM had when it was made.  If it shows the
 * function's whole row as "g", the planner turns (g).added into a column beyond that list, writes
 * past its arrays, and may crash.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "access/transam.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "schema/field.h"

/* How many columns a view lists for a function's rows */
typedef struct Listing
{
	Oid type; /* InvalidOid if the rows may be of any type */
	int count;
} Listing;

typedef struct Found
{
	List *relations;
	List *functions; /* copies of their entries in FROM */
} Found;

/*
 * May the planner put a query in the place of this entry in FROM?  That query is not known
 * before, and may show the row of any other function.
 */
bool
may_be_inlined(const RangeTblEntry *entry)
{
	const FuncExpr *call;
	HeapTuple tuple;
	Form_pg_proc function;
	bool result;

	if (entry->rtekind != RTE_FUNCTION)
		return false;
	call = (const FuncExpr *) linitial_node(RangeTblFunction, entry->functions)->funcexpr;
	if (!IsA(call, FuncExpr) || call->funcid < FirstNormalObjectId)
		return false;

	tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(call->funcid));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", call->funcid);
	function = (Form_pg_proc) GETSTRUCT(tuple);
	result = support_may_inline(function->prosupport) ||
			 (function->prolang == SQLlanguageId && function->proretset && !function->proisstrict &&
			  !function->prosecdef && function->provolatile != PROVOLATILE_VOLATILE);
	ReleaseSysCache(tuple);
	return result;
}

/* This reads no catalog, since an invalidation could replace the view's tree */
static bool
find_entries(Node *node, Found *found)
{
	const RangeTblEntry *entry = (const RangeTblEntry *) node;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, find_entries, found, QTW_EXAMINE_RTES_BEFORE);
	if (!IsA(node, RangeTblEntry))
		return expression_tree_walker(node, find_entries, found);

	if (entry->rtekind == RTE_RELATION)
		found->relations = list_append_unique_oid(found->relations, entry->relid);
	if (entry->rtekind == RTE_FUNCTION)
		found->functions = lappend(found->functions, copyObjectImpl(entry));
	return false;
}

/* The listings of a view, and of the views beneath it */
static List *
listings_in(Oid relid)
{
	Found found = {list_make1_oid(relid), NIL};
	List *listings = NIL;
	ListCell *cell;

	for (int i = 0; i < list_length(found.relations); i++)
	{
		Oid next = list_nth_oid(found.relations, i);
		Relation view;

		/* An entry's own relkind will not do: in 15, a rule can have turned a table into a view */
		if (get_rel_relkind(next) != RELKIND_VIEW)
			continue;
		view = relation_open(next, AccessShareLock);
		find_entries((Node *) get_view_query(view), &found);
		relation_close(view, NoLock);
	}
	foreach (cell, found.functions)
	{
		const RangeTblEntry *entry = lfirst(cell);
		Oid type = exprType(linitial_node(RangeTblFunction, entry->functions)->funcexpr);
		Listing listing = {InvalidOid, 0};

		if (!may_be_inlined(entry))
			listing = (Listing){getBaseType(type), list_length(entry->eref->colnames)};
		listings = lappend(listings, copy_of(&listing));
	}
	return listings;
}

static bool
may_be_newer_than_view(const FqField *row, AttrNumber number)
{
	FqScope *scope = row->scope;
	ListCell *cell;

	if (!scope->has_listings && get_rel_relkind(scope->relid) == RELKIND_VIEW)
	{
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(scope));

		scope->listings = listings_in(scope->relid);
		MemoryContextSwitchTo(caller);
	}
	scope->has_listings = true;

	foreach (cell, scope->listings)
	{
		const Listing *listing = lfirst(cell);

		if (number > listing->count &&
			(!OidIsValid(listing->type) || listing->type == row->element_type))
			return true;
	}
	return false;
}

/* One CASE hides all that is within the row, and each further one would double the expression */
static bool
is_hidden(const Expr *row)
{
	while (IsA(row, FieldSelect))
		row = ((const FieldSelect *) row)->arg;
	return IsA(row, CaseExpr);
}

/* The row to take a field from: if need be within a CASE, which the planner does not look into */
Expr *
view_row_for(const FqField *row, AttrNumber number)
{
	if (is_hidden(row->value) || !may_be_newer_than_view(row, number))
		return row->value;
	return expr_when(expr_not_null(row->value), row->value);
}

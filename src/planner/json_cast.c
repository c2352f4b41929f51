/*
 * json_cast.c
 *		Giving the server's own cast from json to jsonb back where an index has it.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "nodes/supportnodes.h"

#include "planner/planner.h"
#include "schema/keys.h"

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
	PG_RETURN_POINTER(
		table_indexes_expression(table->relid, ((const Var *) column)->varno, cast) ? cast : NULL);
}

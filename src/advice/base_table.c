/*
 * base_table.c
 *		Following the keys of a wish through views, to the table that would have the index.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/catalog.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "advice/advice.h"
#include "schema/keys.h"

static bool
find_varno(Node *node, int *varno)
{
	const Var *var = (const Var *) node;

	if (node == NULL)
		return false;
	if (IsA(node, SubLink) || IsA(node, Param))
		return true;
	if (!IsA(node, Var))
		return expression_tree_walker(node, find_varno, varno);
	if (var->varlevelsup != 0 || var->varattno < 1 || (*varno != 0 && *varno != (int) var->varno))
		return true;
	*varno = (int) var->varno;
	return false;
}

/* The one table whose columns an expression reads; 0 if it reads none, and -1 if anything else */
int
sole_varno(const void *expr)
{
	int varno = 0;

	return find_varno(unconstify(void *, expr), &varno) ? -1 : varno;
}

/* A plan has the server's cast from json once an index has: see planner/json_cast.c */
static Node *
with_indexed_casts(Node *node, Oid *relid)
{
	const FuncExpr *call = (const FuncExpr *) node;
	Expr *cast;

	if (node == NULL || !IsA(node, FuncExpr) || list_length(call->args) != 1 ||
		!IsA(linitial(call->args), Var) || expr_type(linitial(call->args)) != JSONOID ||
		strcmp(get_func_name(call->funcid), "filterql_jsonb") != 0)
		return expression_tree_mutator(node, with_indexed_casts, relid);
	cast = expr_cast(linitial(call->args), JSONBOID);
	return table_indexes_expression(*relid, 1, cast) ? (Node *) cast : node;
}

/* Put a query's outputs in the place of its columns; without any, give the columns varno 1 */
static Node *
replace_columns(Node *node, List *outputs)
{
	const Var *var = (const Var *) node;

	if (node == NULL || !IsA(node, Var))
		return expression_tree_mutator(node, replace_columns, outputs);
	if (outputs != NIL)
		return (Node *) get_tle_by_resno(outputs, var->varattno)->expr;
	return (Node *) makeVar(1, var->varattno, var->vartype, var->vartypmod, var->varcollid, 0);
}

static void
replace_in_wish(FqWish *wish, List *outputs)
{
	ListCell *cell;

	foreach (cell, wish->keys)
	{
		FqIndexKey *key = lfirst(cell);

		key->value = (Expr *) replace_columns((Node *) key->value, outputs);
	}
	wish->facts = (List *) replace_columns((Node *) wish->facts, outputs);
}

static List *
values_of(const FqWish *wish)
{
	List *values = NIL;
	ListCell *cell;

	foreach (cell, wish->keys)
		values = lappend(values, ((FqIndexKey *) lfirst(cell))->value);
	return values;
}

/* The varno that all keys read, or 0.  The facts on any other are dropped. */
static int
narrow(FqWish *wish)
{
	List *values = values_of(wish);
	int varno = sole_varno(values);
	List *facts = NIL;
	ListCell *cell;

	foreach (cell, values)
		if (sole_varno(lfirst(cell)) <= 0)
			return 0;
	foreach (cell, wish->facts)
		if (sole_varno(lfirst(cell)) == varno)
			facts = lappend(facts, lfirst(cell));
	wish->facts = facts;
	wish->source = hash_combine(wish->source, varno);
	return Max(varno, 0);
}

static bool
is_ordered(const FqWish *wish)
{
	return ((const FqIndexKey *) llast(wish->keys))->is_ordered;
}

/* Can an outer join in a part of a FROM clause add nulls in the place of a table's row? */
static bool
may_be_missing(const Node *from, int varno, bool is_optional)
{
	const JoinExpr *join = (const JoinExpr *) from;
	ListCell *cell;

	check_stack_depth();
	if (IsA(from, RangeTblRef))
		return is_optional && ((const RangeTblRef *) from)->rtindex == varno;
	if (IsA(from, JoinExpr))
		return may_be_missing(join->larg, varno,
							  is_optional || join->jointype == JOIN_RIGHT ||
								  join->jointype == JOIN_FULL) ||
			   may_be_missing(join->rarg, varno,
							  is_optional || join->jointype == JOIN_LEFT ||
								  join->jointype == JOIN_FULL);
	foreach (cell, ((const FromExpr *) from)->fromlist)
		if (may_be_missing(lfirst(cell), varno, is_optional))
			return true;
	return false;
}

/*
 * A test reaches a table that may be missing only if the planner can tell that it fails on the
 * nulls, which it cannot of filterql_eval().  Another of the facts may show it that.
 */
static bool
passes_outer_join(const FqWish *wish)
{
	if (is_ordered(wish) || wish->kind == WISH_NULL)
		return false;
	return (wish->kind != WISH_DOCUMENT && wish->kind != WISH_CORE_DOCUMENT) ||
		   find_nonnullable_rels((Node *) wish->facts) != NULL;
}

/* Is each key null where its row is?  COALESCE(name, '') is not, and no index then serves it. */
static bool
has_strict_keys(const FqWish *wish)
{
	ListCell *cell;

	foreach (cell, wish->keys)
	{
		Node *value = (Node *) ((const FqIndexKey *) lfirst(cell))->value;

		if (contain_nonstrict_functions(value) || find_nonnullable_rels(value) == NULL)
			return false;
	}
	return true;
}

static bool settle_in_relation(FqWish *wish, Oid relid);

/* Only a query that passes its tables' rows on as they are lets a condition down to those */
static bool
settle_in_query(FqWish *wish, const Query *query)
{
	const RangeTblEntry *entry;
	int varno;

	check_stack_depth();
	if (query->setOperations != NULL || query->hasAggs || query->groupClause != NIL ||
		query->groupingSets != NIL || query->distinctClause != NIL || query->hasWindowFuncs ||
		query->hasTargetSRFs || query->limitCount != NULL || query->limitOffset != NULL ||
		(is_ordered(wish) && (query->sortClause != NIL || query->rowMarks != NIL)))
		return false;
	replace_in_wish(wish, query->targetList);
	wish->facts = list_concat(wish->facts, make_ands_implicit((Expr *) query->jointree->quals));
	varno = narrow(wish);
	if (varno == 0)
		return false;
	if (may_be_missing((const Node *) query->jointree, varno, false))
	{
		if (!passes_outer_join(wish))
			return false;
		wish->is_optional = true;
	}

	entry = rt_fetch(varno, query->rtable);
	if (entry->rtekind == RTE_SUBQUERY)
		return settle_in_query(wish, entry->subquery);
	return entry->rtekind == RTE_RELATION && entry->tablesample == NULL &&
		   settle_in_relation(wish, entry->relid);
}

static bool
reads_only_stored(const FqWish *wish, TupleDesc columns)
{
	List *vars = pull_var_clause((Node *) values_of(wish), 0);
	ListCell *cell;

	foreach (cell, vars)
		if (column_is_virtual(columns, lfirst_node(Var, cell)->varattno - 1))
			return false;
	return true;
}

static bool
settle_in_relation(FqWish *wish, Oid relid)
{
	Relation relation = relation_open(relid, AccessShareLock);
	char kind = relation->rd_rel->relkind;

	/* An invalidation may replace the view's own tree while it is read */
	const Query *view = kind == RELKIND_VIEW ? copyObjectImpl(get_view_query(relation)) : NULL;
	bool keeps_order = view == NULL || !RelationIsSecurityView(relation);
	bool can_have_index = !IsSystemRelation(relation) &&
						  (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE ||
						   kind == RELKIND_MATVIEW) &&
						  reads_only_stored(wish, RelationGetDescr(relation));

	relation_close(relation, NoLock);
	if (view != NULL)
		return (keeps_order || !is_ordered(wish)) && settle_in_query(wish, view);
	wish->relid = relid;
	replace_in_wish(wish, NIL);
	return can_have_index && !contain_mutable_functions((Node *) values_of(wish)) &&
		   (!wish->is_optional || has_strict_keys(wish));
}

/* Turn a wish on a binder's scopes into one on a table; false if no index could have its keys */
bool
wish_settle(FqWish *wish, const FqBinder *binder)
{
	int varno = narrow(wish);
	Oid relid = varno != 0 ? binder_scope(binder, varno)->relid : InvalidOid;
	ListCell *cell;

	/* A key's class stands in for our own casts, but not for a view's, as from text to citext */
	foreach (cell, wish->keys)
	{
		FqIndexKey *key = lfirst(cell);

		key->value = expr_unwrapped(key->value);
	}
	if (!OidIsValid(relid) || !settle_in_relation(wish, relid))
		return false;
	foreach (cell, wish->keys)
	{
		FqIndexKey *key = lfirst(cell);

		key->value = (Expr *) with_indexed_casts((Node *) key->value, &wish->relid);
	}
	return true;
}

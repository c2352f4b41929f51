/*
 * expand.c
 *		From a tree to a resolved tree.
 *
 * Each test is resolved to a leaf, which the passes then turn into simpler ones.
 * No pass calls another.  Last, the sub-filters on jsonb are cut out.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "expand/passes.h"

/* An OR of up to this many is left as the client wrote it */
#define FEW_ALTERNATIVES 8

/* Of two that are for a leaf, the earlier comes first */
static const FqPass passes[] = {
	expand_oro_list,  expand_json_type, expand_misfit,	   expand_json_values, expand_whole_array,
	expand_hierarchy, expand_relation,	expand_quantifier, expand_all_text,	   expand_composite_key,
	expand_point,	  expand_call,		expand_difference};

typedef struct Expander
{
	FqBinder *binder;
	FqScope *scope;
} Expander;

static FqResolved *expand_node(Expander *expander, const FqNode *node);
static FqResolved *simplified(FqBinder *binder, FqResolved *node);

static FqResolved *
cut_in(FqBinder *binder, const FqScope *scope, FqResolved *node)
{
	return scope->kind == SCOPE_DOCUMENT ? node : cut_subfilters(binder, node);
}

static FqResolved *
own_condition(FqBinder *binder, FqScope *open, const FqWhere *where)
{
	return expand_node(&(Expander){binder, open}, where_tree(binder, open, where));
}

/*
 * The option "where", on the subject or on another row of its table.  It is cut by
 * itself, since a sub-filter has only one allow-list.
 */
FqResolved *
expand_own_where(FqBinder *binder, FqScope *scope)
{
	FqScope *open;

	/* Another row of the table has the subject's document and relations too */
	if (scope->varno > 1)
	{
		scope = copy_of(scope);
		scope_use_options(binder, scope);
	}
	open = scope_for_application(scope);
	open->is_in_where = true;
	return cut_in(binder, scope, own_condition(binder, open, binder->options->where));
}

static FqResolved *
bounds_of(FqBinder *binder, FqScope *scope)
{
	return scope != NULL && scope_is_bounded(binder, scope) ? expand_own_where(binder, scope)
															: resolved_true();
}

/* What the application demands of the rows that a join finds */
static FqResolved *
where_of(FqBinder *binder, const FqJoin *join)
{
	FqResolved *bounds =
		resolved_and(bounds_of(binder, join->link), bounds_of(binder, join->scope));
	FqScope *open;

	if (join->relation == NULL || join->relation->where == NULL)
		return bounds;
	open = scope_for_application(join->scope);
	open->allowed.fields = NIL;
	return resolved_and(bounds, own_condition(binder, open, join->relation->where));
}

/* A recursion starts from, and passes through, only the rows that the option "where" leaves */
static FqResolved *
bounded_subtree(FqBinder *binder, FqResolved *subtree)
{
	FqScope *table = binder_scope(binder, subtree->subtree->table);

	subtree->children =
		list_make2(simplified(binder, linitial(subtree->children)), bounds_of(binder, table));
	return subtree;
}

/* Some row at the end of these joins meets their "where", and passes */
static FqResolved *
related(FqBinder *binder, const List *joins, FqResolved *child)
{
	for (int i = list_length(joins) - 1; i >= 0; i--)
		child = resolved_through(list_make1(list_nth(joins, i)),
								 resolved_and(where_of(binder, list_nth(joins, i)), child));
	return child;
}

/* Run the passes on the leaves of what a pass has made, until none is for any */
static FqResolved *
simplified(FqBinder *binder, FqResolved *node)
{
	List *children = NIL;
	FqResolved *simpler = NULL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case RESOLVED_LEAF:
			for (size_t i = 0; simpler == NULL && i < lengthof(passes); i++)
				simpler = passes[i](binder, node);
			return simpler != NULL ? simplified(binder, simpler) : node;
		case RESOLVED_AND:
		case RESOLVED_OR:
			foreach (cell, node->children)
				children = lappend(children, simplified(binder, lfirst(cell)));
			return resolved_junction(node->kind, children);
		case RESOLVED_NOT:
			return resolved_not(simplified(binder, linitial(node->children)));
		case RESOLVED_RELATED:
			return related(binder, list_make1(unconstify(FqJoin *, node->join)),
						   simplified(binder, linitial(node->children)));
		case RESOLVED_SUBTREE:
			return bounded_subtree(binder, node);
		case RESOLVED_SOME:
		case RESOLVED_SUBFILTER:
		case RESOLVED_SUBROW:
			break;
	}
	elog(ERROR, "no pass makes a node of kind %d", (int) node->kind);
}

static void *
expand_test(void *state, const void *item)
{
	Expander *expander = state;

	/* Folding would hide that round(2.4) is no integer to divide by */
	const FqTest *test = fold_constants(
		choose_overloads(name_by_option(expander->binder->options, item), NIL), InvalidOid);
	const FqNode *simpler = choose_fulltext(expander->binder, expander->scope, test);
	FqResolved *leaf;
	ListCell *cell;

	if (simpler == NULL)
		simpler = split_words(expander->binder, expander->scope, test);
	if (simpler == NULL)
		simpler = spell_out_nulls(expander->binder, test);
	if (simpler != NULL)
		return expand_node(expander, simpler);
	leaf = resolve_test(expander->binder, expander->scope, test);
	if (leaf->kind == RESOLVED_LEAF && test_computes(leaf->test))
		leaf->test = fold_constants(leaf->test, leaf_collation(leaf));
	foreach (cell, leaf->fields)
	{
		const FqField *field = lfirst(cell);

		if (field->is_rows)
			leaf->children = lappend(leaf->children, where_of(expander->binder, field->counted));
	}
	return simplified(expander->binder, leaf);
}

static void *
expand_some(void *state, const void *item)
{
	const Expander *expander = state;
	const FqNode *node = item;
	List *joins;
	FqScope *scope = resolve_some(expander->binder, expander->scope, node, &joins);
	FqResolved *child = expand_node(&(Expander){expander->binder, scope}, linitial(node->children));

	/* MongoDB: one value of a column has no elements, and those of a SQL array have no fields */
	if (scope->kind == SCOPE_ELEMENT && scope->collection->storage == IN_COLUMN &&
		(node->collection->only_containers || !field_is_collection(scope->collection)))
		return resolved_false();

	/* The elements of a plain column of related rows are just those rows */
	if (scope->kind == SCOPE_ELEMENT &&
		(scope->collection->storage != IN_COLUMN || scope->collection->is_array))
	{
		child = resolved_wrap(RESOLVED_SOME, child);
		child->scope = scope;
		child->collection = node->collection;
	}
	return related(expander->binder, joins, child);
}

static void *
expand_objects(void *state, const void *objects)
{
	Expander *expander = state;

	return expand_node(expander, choose_object(expander->binder->options, objects));
}

/* Where problems are collected, a part that has one counts as false */
static FqResolved *
try_step(Expander *expander, FqStep step, const void *item)
{
	FqResolved *resolved = attempt(expander->binder->problems, step, expander, item);

	return resolved != NULL ? resolved : resolved_false();
}

static FqResolved *
expand_node(Expander *expander, const FqNode *node)
{
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	node = group_same_element(expander->binder->options, expander->scope, node);
	switch (node->kind)
	{
		case NODE_TEST:
			return try_step(expander, expand_test, node->test);
		case NODE_SOME:
			return try_step(expander, expand_some, node);
		case NODE_OBJECTS:
			return try_step(expander, expand_objects, node);
		case NODE_NOT:
			return resolved_not(expand_node(expander, linitial(node->children)));
		case NODE_SQL_NOT:
			return expand_node(
				expander,
				push_sql_not(unconstify(FqNode *, group_same_element(expander->binder->options,
																	 expander->scope,
																	 linitial(node->children)))));
		case NODE_AND:
		case NODE_OR:
			break;
	}

	foreach (cell, node->children)
		children = lappend(children, expand_node(expander, lfirst(cell)));
	if (node->kind == NODE_AND)
		return resolved_junction(RESOLVED_AND, children);
	return resolved_junction(RESOLVED_OR, list_length(children) > FEW_ALTERNATIVES
											  ? merge_equalities(children)
											  : children);
}

FqResolved *
expand_filter(FqBinder *binder, FqScope *scope, const FqNode *filter)
{
	return cut_in(binder, scope, expand_node(&(Expander){binder, scope}, filter));
}

/* The same for a test whose field is known, and is not for the allow-list to check */
FqResolved *
expand_leaf(FqBinder *binder, FqResolved *leaf)
{
	return cut_subfilters(binder, simplified(binder, leaf));
}

/* The same for what a join demands of its rows */
FqResolved *
expand_where(FqBinder *binder, const FqJoin *join)
{
	return cut_subfilters(binder, where_of(binder, join));
}

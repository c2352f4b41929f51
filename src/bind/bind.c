/*
 * bind.c
 *		Binding each node of a resolved tree.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "bind/bind.h"

/* A standalone filter as the constants of a call */
static FqSubfilter *
written(const FqBinder *binder, const FqStandalone *standalone)
{
	char *filter = tree_to_canonical(standalone->filter);
	char *options = options_write(binder->options, standalone->allowed);
	FqSubfilter *subfilter = palloc0(sizeof(FqSubfilter));
	MemoryContext caller = scratch_begin();

	subfilter->options = scratch_end_varlena(
		caller, DatumGetPointer(DirectFunctionCall1(jsonb_in, CStringGetDatum(options))));
	subfilter->filter = cstring_to_text(filter);
	subfilter->values = standalone->values;
	pfree(options);
	pfree(filter);
	return subfilter;
}

static FqBound *
bind_subrow(const FqBinder *binder, const FqStandalone *standalone)
{
	FqBound *bound = bound_make(BOUND_SUBROW, NIL);

	bound->subfilter = written(binder, standalone);
	return bound;
}

/*
 * A sub-filter goes down the stages just as its text would, so the result can
 * stand for that text for the rest of the statement (prepare/known.c).
 */
static FqBound *
bind_subfilter(FqBinder *binder, const FqStandalone *standalone)
{
	FqScope *document = scope_for_document(standalone->allowed);
	bool used_now = binder->uses_now;
	MemoryContext caller;
	FqResolved *resolved;
	FqSubfilter *subfilter;
	FqBound *bound;

	tree_check(standalone->filter);
	document->is_checked = true;
	resolved = expand_filter(binder, document, standalone->filter);

	if (binder->subfilter_context == NULL)
		binder->subfilter_context = AllocSetContextCreate(
			GetMemoryChunkContext(binder), "filterql sub-filters", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(binder->subfilter_context);
	binder->uses_now = false;
	bound = bound_make(BOUND_SUBFILTER, list_make1(bind_resolved(binder, resolved)));
	bound->subfilter = subfilter = written(binder, standalone);
	subfilter->uses_now = binder->uses_now;
	binder->uses_now = binder->uses_now || used_now;
	binder->subfilters = lappend(binder->subfilters, bound);
	MemoryContextSwitchTo(caller);
	return bound;
}

static List *
bind_children(FqBinder *binder, const FqResolved *node)
{
	List *children = NIL;
	ListCell *cell;

	foreach (cell, node->children)
		children = lappend(children, bind_resolved(binder, lfirst(cell)));
	return children;
}

/* For a plan, put a call in the place of a loop that it cannot hold */
static FqBound *
plannable(const FqBinder *binder, const FqResolved *node, FqBound *bound)
{
	return binder->defers_loops && loops_over_array(bound)
			   ? bind_subrow(binder, standalone_make(node, NAMING_IN_ROW))
			   : bound;
}

static FqWalk
walk_of_scope(const FqFieldRef *collection)
{
	if (collection->is_flat)
		return WALK_FLAT;
	return collection->only_containers ? WALK_CONTAINERS : WALK_ITEMS;
}

static FqBound *
bind_some(FqBinder *binder, const FqResolved *some)
{
	FqLoop loop = {operand_of_field(some->scope->collection, some->collection, false),
				   some->scope->depth, .walk = walk_of_scope(some->collection)};
	bool defers_loops = binder->defers_loops;
	List *children;

	/* If it goes to a call, all that is in it goes along */
	binder->defers_loops = false;
	children = bind_children(binder, some);
	binder->defers_loops = defers_loops;
	return plannable(binder, some, loop_bind(loop, children));
}

static void *
try_leaf(void *binder, const void *leaf)
{
	return plannable(binder, leaf, bind_leaf(binder, leaf, bind_children(binder, leaf)));
}

FqBound *
bind_resolved(FqBinder *binder, FqResolved *node)
{
	FqBound *bound;
	FqRows rows;

	check_stack_depth();
	switch (node->kind)
	{
		case RESOLVED_AND:
			return bound_junction(BOUND_AND, bind_children(binder, node));
		case RESOLVED_OR:
			return bound_junction(BOUND_OR, bind_children(binder, node));
		case RESOLVED_NOT:
			return bound_not(bind_resolved(binder, linitial(node->children)));
		case RESOLVED_LEAF:
			bound = attempt(binder->problems, try_leaf, binder, node);
			return bound != NULL ? bound : bound_false();
		case RESOLVED_SOME:
			return bind_some(binder, node);
		case RESOLVED_RELATED:
			rows = joins_rows(list_make1(unconstify(FqJoin *, node->join)));
			bound = bound_make(BOUND_RELATED, bind_children(binder, node));
			bound->rows = copy_of(&rows);
			return bound;
		case RESOLVED_SUBTREE:
			bound = bound_make(BOUND_SUBTREE, bind_children(binder, node));
			bound->subtree = node->subtree;
			return bound;
		case RESOLVED_SUBFILTER:
			if (node->bound == NULL)
				node->bound = bind_subfilter(binder, node->standalone);
			return bound_is_constant(linitial(node->bound->children))
					   ? linitial(node->bound->children)
					   : node->bound;
		case RESOLVED_SUBROW:
			return bind_subrow(binder, node->standalone);
	}
	pg_unreachable();
}

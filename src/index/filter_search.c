/*
 * filter_search.c
 *		What the index can tell about a whole filter.
 *
 * It serves the shapes that it knows.  Any other, such as a negation or a call,
 * becomes "every document".
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "index/index.h"

/* How far apart in an AND the two ends of one range are looked for */
#define MAX_DISTANCE 64

/* Of the values that "all" asks for, so many are looked up */
#define MAX_WANTED 64

/* The search for a child of an AND, with a later one that closes its range, which is taken out */
static FqSearch *
search_conjunct(List *children, int index)
{
	const FqPredicate *own = bound_sole_predicate(list_nth(children, index));
	int side = predicate_side(own);

	for (int i = index + 1; side != 0 && i < Min(list_length(children), index + MAX_DISTANCE); i++)
	{
		const FqPredicate *other =
			list_nth(children, i) != NULL ? bound_sole_predicate(list_nth(children, i)) : NULL;
		FqSearch *both = predicate_side(other) == -side ? lookup_between(own, other) : NULL;

		if (both != NULL)
		{
			lfirst(list_nth_cell(children, i)) = NULL;
			return both;
		}
	}
	return search_make(list_nth(children, index));
}

static FqSearch *
search_copy(const FqSearch *search)
{
	FqSearch *copy = copy_of(search);
	ListCell *cell;

	check_stack_depth();
	copy->children = list_copy(search->children);
	foreach (cell, copy->children)
		lfirst(cell) = search_copy(lfirst(cell));
	return copy;
}

/*
 * Searches that a document must all pass.  Of a large filter most do not fit,
 * so each is made in a scratch context.  Those that can be skipped are always
 * kept, since they are known by their place in the list.
 */
List *
search_conjuncts(const FqBound *bound)
{
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext scratch;
	List *children;
	List *parts = NIL;
	int room = MAX_ENTRIES;

	if (bound->kind != BOUND_AND)
		return list_make1(search_make(bound));

	children = list_copy(bound->children);
	scratch = AllocSetContextCreate(caller, "filterql search", ALLOCSET_DEFAULT_SIZES);
	for (int i = 0; i < list_length(children) && room > 0; i++)
	{
		bool is_skippable = list_length(parts) < MAX_SKIPPABLE;
		const FqSearch *part;

		if (list_nth(children, i) == NULL)
			continue;
		MemoryContextSwitchTo(scratch);
		part = search_conjunct(children, i);
		MemoryContextSwitchTo(caller);
		if (is_skippable || (part->size <= room && !search_is_everything(part)))
		{
			parts = lappend(parts, search_copy(part));
			room -= is_skippable ? 0 : part->size;
		}
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
	list_free(children);
	return parts;
}

/* The search for a tree, without the conjuncts whose bits are set in "skipped" */
FqSearch *
search_without(const FqBound *bound, uint32 skipped)
{
	List *parts = search_conjuncts(bound);

	for (int i = 0; i < Min(list_length(parts), MAX_SKIPPABLE); i++)
		if ((skipped & (1U << i)) != 0)
			lfirst(list_nth_cell(parts, i)) = search_everything();
	return search_junction(SEARCH_AND, parts);
}

static FqSearch *
search_alternatives(const List *children)
{
	List *parts = NIL;
	int size = 0;
	ListCell *cell;

	foreach (cell, children)
	{
		FqSearch *part = search_make(lfirst(cell));

		size += part->size;
		if (size > MAX_ENTRIES || search_is_everything(part))
			return search_everything();
		parts = lappend(parts, part);
	}
	return search_junction(SEARCH_OR, parts);
}

/* Keys do not say which element a value is in, but what one element has, the document has */
static FqSearch *
search_loop(const List *children)
{
	List *parts = NIL;

	for (int i = 0; i < Min(list_length(children), MAX_WANTED); i++)
		parts = lappend(parts, search_make(list_nth(children, i)));
	return search_junction(SEARCH_AND, parts);
}

/* The search for a tree that is bound to a document */
FqSearch *
search_make(const FqBound *bound)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (bound->kind)
	{
		case BOUND_AND:
			return bound->children != NIL ? search_without(bound, 0) : search_everything();
		case BOUND_OR:
			return search_alternatives(bound->children);
		case BOUND_SOME:
			return search_loop(bound->children);
		case BOUND_PREDICATE:
			return lookup_predicate(bound->predicate);
		case BOUND_NOT:
		case BOUND_RELATED:
		case BOUND_SUBTREE:
		case BOUND_SUBFILTER:
		case BOUND_SUBROW:
			break;
	}
	return search_everything();
}

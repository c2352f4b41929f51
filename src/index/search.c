/*
 * search.c
 *		What the index can tell about a whole filter.
 *
 * A part that it cannot answer, such as a negation, becomes "every document".
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "index/index.h"

/* GIN's work for each row grows with the number of entries */
#define MAX_ENTRIES 6000

/* How far apart in an AND two bounds of one range are looked for */
#define MAX_DISTANCE 64

FqSearch *
search_keys(FqKey low, FqKey high)
{
	FqSearch *search = palloc(sizeof(FqSearch));

	*search = (FqSearch){.kind = SEARCH_KEYS, .size = 1, .low = low, .high = high};
	return search;
}

/* AND or OR, simplified, and cut down if it is too large */
FqSearch *
search_junction(FqSearchKind kind, const List *children)
{
	FqSearch *search = palloc0(sizeof(FqSearch));
	ListCell *cell;

	search->kind = kind;
	foreach (cell, children)
	{
		FqSearch *child = lfirst(cell);

		if (child->kind != kind && child->kind != SEARCH_KEYS && child->children == NIL)
			return child;
		if (search->size + child->size > MAX_ENTRIES && kind == SEARCH_OR)
			return search_everything();
		if (search->size + child->size > MAX_ENTRIES)
			continue;
		search->size += child->size;
		search->children = child->kind == kind ? list_concat(search->children, child->children)
											   : lappend(search->children, child);
	}
	return list_length(search->children) == 1 ? linitial(search->children) : search;
}

static FqSearch *
search_check(const FqCheck *check)
{
	List *parts = NIL;
	ListCell *cell;

	foreach (cell, check->matches)
		if (foreach_current_index(cell) < MAX_DISTANCE)
			parts = lappend(parts, lookup_match(check, lfirst(cell)));
	return search_junction(SEARCH_AND, parts);
}

/* -1 for a bound from below, 1 for one from above, else 0 */
static int
side_of(const FqBound *bound)
{
	if (bound == NULL || bound->kind != BOUND_CHECK || bound->check->matches == NIL ||
		!op_is_ordering(bound->check->test->op))
		return 0;
	return bound->check->test->op >= OP_GT ? -1 : 1;
}

/* The search for a child of an AND, with a later one that closes its range, which is taken out */
static FqSearch *
search_conjunct(List *children, int index)
{
	const FqBound *bound = list_nth(children, index);

	for (int i = index + 1;
		 side_of(bound) != 0 && i < Min(list_length(children), index + MAX_DISTANCE); i++)
	{
		const FqBound *other = list_nth(children, i);
		FqSearch *both =
			side_of(other) == -side_of(bound) ? lookup_between(bound->check, other->check) : NULL;

		if (both != NULL)
		{
			lfirst(list_nth_cell(children, i)) = NULL;
			return both;
		}
	}
	return search_make(bound);
}

static FqSearch *
search_copy(const FqSearch *search)
{
	FqSearch *copy = memcpy(palloc(sizeof(FqSearch)), search, sizeof(FqSearch));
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

/* The search for a tree that is bound to a document */
FqSearch *
search_make(const FqBound *bound)
{
	List *parts = NIL;
	int size = 0;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (bound->kind == BOUND_CHECK)
		return search_check(bound->check);
	if (bound->kind == BOUND_NOT)
		return search_everything();
	if (bound->kind == BOUND_AND)
		return search_without(bound, 0);

	foreach (cell, bound->children)
	{
		FqSearch *part = search_make(lfirst(cell));

		size += part->size;
		if (size > MAX_ENTRIES || search_is_everything(part))
			return search_everything();
		parts = lappend(parts, part);
	}
	return search_junction(SEARCH_OR, parts);
}

static List *
add_entries(List *entries, FqSearch *search)
{
	ListCell *cell;

	check_stack_depth();
	if (search->kind == SEARCH_KEYS)
	{
		search->entry = list_length(entries);
		return lappend(entries, search);
	}
	foreach (cell, search->children)
		entries = add_entries(entries, lfirst(cell));
	return entries;
}

/* Number the ranges of keys in a search, and list them */
List *
search_entries(FqSearch *search)
{
	return add_entries(NIL, search);
}

/* The outcome of a search, given whether a document has a key in each of its entries */
GinTernaryValue
search_test(const FqSearch *search, const GinTernaryValue *found)
{
	GinTernaryValue decisive = search->kind == SEARCH_AND ? GIN_FALSE : GIN_TRUE;
	GinTernaryValue result = search->kind == SEARCH_AND ? GIN_TRUE : GIN_FALSE;
	ListCell *cell;

	if (search->kind == SEARCH_KEYS)
		return found[search->entry];
	foreach (cell, search->children)
	{
		GinTernaryValue part = search_test(lfirst(cell), found);

		if (part == decisive)
			return part;
		if (part == GIN_MAYBE)
			result = GIN_MAYBE;
	}
	return result;
}

/* Would the index return this document? */
bool
search_finds(const FqSearch *search, const List *entries, FqValue document)
{
	GinTernaryValue *found = palloc0(list_length(entries) + 1);
	int count;
	FqKey *keys = keys_extract(document, &count);
	ListCell *cell;

	foreach (cell, entries)
	{
		const FqSearch *entry = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < count && found[entry->entry] == GIN_FALSE; i++)
			if (key_compare(&keys[i], &entry->low) >= 0 && key_compare(&keys[i], &entry->high) <= 0)
				found[entry->entry] = GIN_TRUE;
	}
	pfree(keys);
	return search_test(search, found) != GIN_FALSE;
}

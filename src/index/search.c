/*
 * search.c
 *		Searches among the keys of an index, and whether a document is found by one.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "index/index.h"

/* At most this many ranges of a search read any one key */
#define MAX_OVERLAPS 8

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

static List *
add_entry(List *entries, FqSearch *search)
{
	search->entry = list_length(entries);
	return lappend(entries, search);
}

/* Give each single key an entry, and list the ranges */
static void
sort_out(FqSearch *search, List **entries, List **ranges)
{
	ListCell *cell;

	check_stack_depth();
	if (search->kind == SEARCH_KEYS && search_is_range(search))
		*ranges = lappend(*ranges, search);
	else if (search->kind == SEARCH_KEYS)
		*entries = add_entry(*entries, search);
	foreach (cell, search->children)
		sort_out(lfirst(cell), entries, ranges);
}

static int
compare_lows(const ListCell *a, const ListCell *b)
{
	return key_compare(&((const FqSearch *) lfirst(a))->low, &((const FqSearch *) lfirst(b))->low);
}

/*
 * GIN reads each range into a bitmap of its own before the scan, and takes no cancel meanwhile.
 * So a range that starts within too many others shares the entry of one, which grows to hold it.
 */
static List *
add_ranges(List *entries, List *ranges)
{
	FqSearch *open[MAX_OVERLAPS] = {0};
	ListCell *cell;

	list_sort(ranges, compare_lows);
	foreach (cell, ranges)
	{
		FqSearch *range = lfirst(cell);
		FqSearch *last = open[MAX_OVERLAPS - 1];
		int i = 0;

		while (i < MAX_OVERLAPS && open[i] != NULL && key_compare(&open[i]->high, &range->low) >= 0)
			i++;
		if (i < MAX_OVERLAPS)
		{
			open[i] = range;
			entries = add_entry(entries, range);
			continue;
		}
		range->entry = last->entry;
		if (key_compare(&range->high, &last->high) > 0)
			last->high = range->high;
	}
	return entries;
}

/* Number the ranges of keys in a search, and list them.  This readies it for one scan. */
List *
search_entries(FqSearch *search)
{
	List *entries = NIL;
	List *ranges = NIL;

	sort_out(search, &entries, &ranges);
	entries = add_ranges(entries, ranges);
	search->nentries = list_length(entries);
	search->trials = palloc(sizeof(int));
	*search->trials = search->nentries - 1;
	return entries;
}

static GinTernaryValue
outcome_of(const FqSearch *search, const GinTernaryValue *found)
{
	GinTernaryValue decisive = search->kind == SEARCH_AND ? GIN_FALSE : GIN_TRUE;
	GinTernaryValue result = search->kind == SEARCH_AND ? GIN_TRUE : GIN_FALSE;
	ListCell *cell;

	if (search->kind == SEARCH_KEYS)
		return found[search->entry];
	foreach (cell, search->children)
	{
		GinTernaryValue part = outcome_of(lfirst(cell), found);

		if (part == decisive)
			return part;
		if (part == GIN_MAYBE)
			result = GIN_MAYBE;
	}
	return result;
}

/*
 * The outcome of a search, given whether a document has a key in each of its entries.
 *
 * GIN passes GIN_MAYBE at two times.  Before a scan it tries doing without more and more
 * entries, until the outcome is false.  After that it means a range that has outgrown work_mem,
 * and knows only pages.  If such a page is not taken whole, keyGetItem() goes on to the next row
 * that a rare entry has there, and loses the rows before it that a common one has.
 */
GinTernaryValue
search_test(const FqSearch *search, const GinTernaryValue *found)
{
	GinTernaryValue outcome;

	if (memchr(found, GIN_MAYBE, search->nentries) == NULL)
		return outcome_of(search, found);
	if (*search->trials <= 0)
		return GIN_MAYBE;
	outcome = outcome_of(search, found);
	*search->trials = outcome == GIN_FALSE ? 0 : *search->trials - 1;
	return outcome;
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

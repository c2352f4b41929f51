/*
 * pattern_size.c
 *		The memory that the server's engine holds for a compiled pattern.
 *
 * PostgreSQL 15 takes it from malloc and keeps no count, and the length of a
 * pattern says little: a{255} is 255 states.  This has a file to itself because
 * the engine's private header defines many short names.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "regex/regguts.h"

#include "regex/pattern.h"

/* About what malloc adds to the three arrays of an automaton */
#define AUTOMATON_OVERHEAD 64

static Size
automaton_bytes(const struct cnfa *automaton)
{
	Size arcs = automaton->nstates;

	for (int state = 0; state < automaton->nstates; state++)
		for (const struct carc *arc = automaton->states[state]; arc->co != COLORLESS; arc++)
			arcs++;
	return automaton->nstates * (sizeof(char) + sizeof(struct carc *)) +
		   arcs * sizeof(struct carc) + AUTOMATON_OVERHEAD;
}

static Size
tree_bytes(const struct subre *node)
{
	Size bytes = 0;

	check_stack_depth();
	for (; node != NULL; node = node->sibling)
		bytes += sizeof(struct subre) + automaton_bytes(&node->cnfa) + tree_bytes(node->child);
	return bytes;
}

static Size
color_map_bytes(const struct colormap *map)
{
	return (MAX_SIMPLE_CHR + 1 + (Size) map->maxarrayrows * map->hiarraycols) * sizeof(color) +
		   map->ncds * sizeof(struct colordesc) + map->numcmranges * sizeof(colormaprange);
}

/* The bytes behind the re_guts of a regex_t */
Size
pattern_engine_bytes(const void *engine_state)
{
	const struct guts *guts = engine_state;
	Size bytes = sizeof(struct guts) + color_map_bytes(&guts->cmap) + tree_bytes(guts->tree) +
				 automaton_bytes(&guts->search);

	for (int i = 1; i < guts->nlacons; i++)
		bytes += sizeof(struct subre) + automaton_bytes(&guts->lacons[i].cnfa);
	return bytes;
}

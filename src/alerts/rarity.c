/*
 * rarity.c
 *		Guessing how many subjects meet a span, from how many filters have asked for it.
 *
 * Nothing in "status is open and customer is Smith" tells which test is the rare
 * one.  But a value that a third of the filters name is a poor key, whatever the
 * subjects are.  So a backend counts the values in the filters that it has indexed
 * of late.
 *
 * The same filter may thus get other keys another time.  Any choice is right, and
 * GIN never asks again for the keys of a row that it has.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "alerts/alerts.h"

/* Values share these.  All are halved after as many additions, so a rare one's stays near 1. */
#define COUNTERS 65536

/* A guess by looks counts for as much as this many filters */
#define GUESS_WEIGHT 8

static uint32 counters[COUNTERS];
static int additions;

static uint32 *
field_counter(const FqSpan *span)
{
	return &counters[murmurhash32(span->field) % COUNTERS];
}

static uint32 *
value_counter(const FqSpan *span)
{
	return &counters[hash_bytes((const unsigned char *) span, sizeof(FqSpan)) % COUNTERS];
}

/* The share of subjects that may meet a NEED_SPAN.  Few values pass an alert's bound. */
double
rarity_share(const FqNeed *need)
{
	static const double by_width[] = {
		[WIDTH_NARROW] = 0.005, [WIDTH_BROAD] = 0.03, [WIDTH_ANY] = 0.1, [WIDTH_NO_LOW] = 0.1};

	if (scale_has_bounds(need->span.scale))
		return by_width[span_width(&need->span)];
	if (need->guess == 0)
		return 0;
	return (*value_counter(&need->span) + need->guess * GUESS_WEIGHT) /
		   (*field_counter(&need->span) + GUESS_WEIGHT);
}

/* Count the values of a filter */
void
rarity_note(const FqNeed *need)
{
	ListCell *cell;

	foreach (cell, need->children)
		rarity_note(lfirst(cell));
	if (need->guess == 0)
		return;

	(*field_counter(&need->span))++;
	(*value_counter(&need->span))++;
	if (++additions < COUNTERS)
		return;
	additions = 0;
	for (int i = 0; i < COUNTERS; i++)
		counters[i] /= 2;
}

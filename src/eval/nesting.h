/*
 * nesting.h
 *		A walk through containers within containers, without recursion.
 *
 * jsonb can be nested deeper than the stack would let a recursive walk follow.
 */
#ifndef FILTERQL_NESTING_H
#define FILTERQL_NESTING_H

#include "miscadmin.h"

#include "base/value.h"

typedef struct FqLevel
{
	FqItems items; /* that are still to come */
	int step;	   /* of a path, at which they are */
} FqLevel;

typedef struct FqNesting
{
	FqLevel inner;
	int depth; /* the number of levels around it */
	int capacity;
	FqLevel *outer;
	FqLevel room[8]; /* so that ordinary documents need no allocation */
} FqNesting;

static inline void
nesting_start(FqNesting *nesting)
{
	nesting->inner = (FqLevel){0};
	nesting->depth = 0;
	nesting->capacity = lengthof(nesting->room);
	nesting->outer = nesting->room;
}

static inline void
nesting_end(FqNesting *nesting)
{
	if (unlikely(nesting->outer != nesting->room))
		pfree(nesting->outer);
}

/* Let the elements of an array, or the values of an object, come next */
static pg_attribute_always_inline void
nesting_enter(FqNesting *nesting, FqValue container, int step)
{
	if (unlikely(nesting->depth == nesting->capacity))
	{
		Size size = nesting->capacity * sizeof(FqLevel);
		FqLevel *larger = memcpy(palloc(2 * size), nesting->outer, size);

		nesting_end(nesting);
		nesting->outer = larger;
		nesting->capacity *= 2;
	}
	if (items_remain(&nesting->inner.items))
		nesting->outer[nesting->depth++] = nesting->inner;
	nesting->inner = (FqLevel){
		container.kind == VALUE_ARRAY ? items_of(container) : values_from(container, 0), step};
}

/* Take the next value, which is at inner.step; false after the last */
static pg_attribute_always_inline bool
nesting_next(FqNesting *nesting, FqValue *value)
{
	CHECK_FOR_INTERRUPTS();
	if (!items_remain(&nesting->inner.items))
	{
		if (nesting->depth == 0)
			return false;
		nesting->inner = nesting->outer[--nesting->depth];
	}
	*value = items_take(&nesting->inner.items);
	return true;
}

#endif

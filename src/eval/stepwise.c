/*
 * stepwise.c
 *		Finding a field's values in a document as MongoDB does.
 *
 * A step is one key.  In an array it enters each object, but not an array, and
 * a step of digits also takes the item at that position.  So "a.b" finds
 *
 * 		in {"a": [{"b": 1}, {"c": 2}, 3, [{"b": 4}]]}	1, and a missing key
 * 		in {"a": 5}										a missing key
 * 		in {"a": []}									nothing
 *
 * Each level of the recursion takes a step, so the path's length bounds it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "eval/program.h"

static bool follow(const FqCompiledPath *path, int step, FqValue value, FqVisitor *visitor);

static inline bool
visit(FqVisitor *visitor, FqValue value, int flags)
{
	if (value.kind == VALUE_NULL && !visitor->takes_null)
		return false;
	return visitor_call(visitor, &(FqFound){value, flags}, 1);
}

/* Go on from an item that a position has picked.  In a scalar there, no key is missing. */
static bool
follow_item(const FqCompiledPath *path, int step, FqValue item, FqVisitor *visitor)
{
	if (step == path->nsteps)
		return visit(visitor, item, FOUND_AS_ITEM);
	return value_is_container(item) && follow(path, step, item, visitor);
}

static bool
follow_array(const FqCompiledPath *path, int step, FqValue array, FqVisitor *visitor)
{
	FqItems items = items_of(array);

	check_stack_depth();
	visitor->crossed_array = true;
	for (int i = 0; items_remain(&items); i++)
	{
		FqValue item = items_take(&items);

		CHECK_FOR_INTERRUPTS();
		if ((item.kind == VALUE_OBJECT && follow(path, step, item, visitor)) ||
			(i == path->steps[step].position && follow_item(path, step + 1, item, visitor)))
			return true;
	}
	return false;
}

static bool
follow(const FqCompiledPath *path, int step, FqValue value, FqVisitor *visitor)
{
	for (; step < path->nsteps; step++)
	{
		if (value.kind == VALUE_ARRAY)
			return follow_array(path, step, value, visitor);
		if (value.kind != VALUE_OBJECT || path->steps[step].is_only_position)
			return visit(visitor, NO_VALUE, 0);
		value = value_member(value, path->steps[step].key);
	}
	return visit(visitor, value, 0);
}

static FqValue
item_at(FqValue array, int position)
{
	FqItems items = items_of(array);
	FqValue item = NO_VALUE;

	if (position >= value_count(array))
		return NO_VALUE;
	for (int i = 0; i <= position; i++)
		item = items_take(&items);
	return item;
}

/* Visit the values on a path; true if the visitor stopped */
bool
stepwise_walk(const FqCompiledPath *path, FqValue value, FqVisitor *visitor)
{
	if (path->starts_at_item && path->nsteps == 0)
		return visit(visitor, value, FOUND_AS_ITEM);

	/* To $elemMatch an array in an array is an object, whose keys are its positions */
	if (path->starts_at_item && value.kind == VALUE_ARRAY)
		return follow(path, 1, item_at(value, path->steps->position), visitor);
	return follow(path, 0, value, visitor);
}

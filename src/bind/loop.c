/*
 * loop.c
 *		Loops over elements, and those on SQL arrays that an operator can stand for.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "bind/bind.h"

/* Add the constants that an element must equal to pass; false if that is not all there is to it */
static bool
add_points(const FqBound *bound, const FqLoop *loop, List **points)
{
	const FqPredicate *predicate;
	const FqSet *set;
	ListCell *cell;

	if (bound->kind == BOUND_OR)
	{
		foreach (cell, bound->children)
			if (!add_points(lfirst(cell), loop, points))
				return false;
		return true;
	}

	predicate = bound->kind == BOUND_PREDICATE ? bound->predicate : NULL;
	if (predicate == NULL || predicate->kind != PREDICATE_IN_SET || predicate->fails ||
		predicate->operand->kind != OPERAND_ELEMENT || predicate->operand->level != loop->level ||
		predicate->operand->base_type != loop->collection->base_type ||
		(predicate->operand->type == TYPE_TEXT &&
		 predicate->text.own_equality != OWN_EQUALITY_DECIDES))
		return false;

	set = &predicate->values->sets[DOMAIN_COLUMN];
	foreach (cell, set->points)
		if (!IsA(lfirst(cell), Const))
			return false;
	*points = list_concat(*points, set->points);
	return set->ranges == NIL && predicate->values->sets[DOMAIN_TEXT].points == NIL;
}

/* The right side of && or @>, or NULL */
static Expr *
array_constants(const FqLoop *loop, const List *children)
{
	Oid type = getBaseType(expr_type(loop->collection->expr));
	Oid element = get_element_type(type);
	List *points = NIL;
	ListCell *cell;

	/* An int2vector has elements, but is not the array type of those */
	if (get_array_type(element) != type || element != loop->collection->base_type)
		return NULL;
	foreach (cell, children)
		if (!add_points(lfirst(cell), loop, &points) ||
			(loop->wants_all && list_length(points) != foreach_current_index(cell) + 1))
			return NULL;
	return expr_array(element, points);
}

/* For each child, some element passes it */
FqBound *
loop_bind(FqLoop loop, List *children)
{
	FqBound *bound = bound_make(BOUND_SOME, children);

	Assert(loop.level <= MAX_LOOP_LEVEL && (loop.wants_all || list_length(children) == 1));
	if (loop.collection->kind != OPERAND_PATH)
		loop.constants = array_constants(&loop, children);
	bound->loop = copy_of(&loop);
	return bound;
}

/* Has it a loop over a SQL array that no operator stands for?  A plan cannot hold one. */
bool
loops_over_array(const FqBound *bound)
{
	ListCell *cell;

	if (bound->kind == BOUND_SOME)
		return bound->loop->collection->kind != OPERAND_PATH && bound->loop->constants == NULL;
	foreach (cell, bound->children)
		if (loops_over_array(lfirst(cell)))
			return true;
	return false;
}

/*
 * bound.c
 *		Making the nodes of a bound tree, and the shapes that back ends look for in one.
 */
#include "postgres.h"

#include "bind/bound.h"

FqBound *
bound_make(FqBoundKind kind, List *children)
{
	return copy_of(&((FqBound){.kind = kind, .children = children}));
}

/* AND or OR, flattened; with no children they are true and false */
FqBound *
bound_junction(FqBoundKind kind, const List *children)
{
	List *flat = NIL;
	ListCell *cell;

	Assert(kind == BOUND_AND || kind == BOUND_OR);
	foreach (cell, children)
	{
		FqBound *child = lfirst(cell);

		if (child->kind != kind && bound_is_constant(child))
			return child;
		flat = child->kind == kind ? list_concat(flat, child->children) : lappend(flat, child);
	}
	return list_length(flat) == 1 ? linitial(flat) : bound_make(kind, flat);
}

FqBound *
bound_not(FqBound *child)
{
	if (bound_is_constant(child))
		return child->kind == BOUND_AND ? bound_false() : bound_true();
	return child->kind == BOUND_NOT ? linitial(child->children)
									: bound_make(BOUND_NOT, list_make1(child));
}

/*
 * The predicate of a loop that has nothing else and is for that alone, as a plain
 * test's is; or NULL.
 */
const FqPredicate *
bound_sole_predicate(const FqBound *bound)
{
	const FqBound *child = bound->kind == BOUND_SOME && list_length(bound->children) == 1
							   ? linitial(bound->children)
							   : NULL;

	if (child == NULL || child->kind != BOUND_PREDICATE ||
		child->predicate->operand->kind != OPERAND_ELEMENT ||
		child->predicate->operand->level != bound->loop->level)
		return NULL;
	return child->predicate;
}

/* The path in jsonb of whose elements a predicate asks whether they pass as they are; or NULL */
const FqOperand *
predicate_path(const FqPredicate *predicate)
{
	const FqOperand *operand = predicate->operand;

	if (operand->kind != OPERAND_ELEMENT || operand->args == NIL || predicate->other != NULL ||
		predicate->fails)
		return NULL;
	return linitial(operand->args);
}

/* -1 for a set that has only a low end, 1 for one that has only a high end, else 0 */
int
predicate_side(const FqPredicate *predicate)
{
	if (predicate == NULL || predicate->kind != PREDICATE_IN_SET ||
		predicate->comparison == COMPARE_EQUAL)
		return 0;
	return predicate->comparison == COMPARE_GREATER || predicate->comparison == COMPARE_AT_LEAST
			   ? -1
			   : 1;
}

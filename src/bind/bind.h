/*
 * bind.h
 *		From a resolved tree to a bound one.
 */
#ifndef FILTERQL_BIND_H
#define FILTERQL_BIND_H

#include "bind/bound.h"
#include "expand/resolved.h"

/* The state of binding one leaf */
typedef struct FqLeafBinder
{
	FqBinder *binder;
	const FqResolved *leaf;
	int next_field;
	int counts;	 /* of relations, so far */
	List *loops; /* around its predicate, from the outermost */
} FqLeafBinder;

/* bind.c */
extern FqBound *bind_resolved(FqBinder *binder, FqResolved *node);

/* predicate.c */
extern FqBound *bind_leaf(FqBinder *binder, const FqResolved *leaf, List *wheres);

/* operand.c */
extern FqOperand *operand_of_field(const FqField *field, const FqFieldRef *ref, bool needs_flag);
extern FqOperand *operand_of_term(FqLeafBinder *state, const FqTerm *term, bool loops,
								  const FqField **described);

/* loop.c */
extern FqBound *loop_bind(FqLoop loop, List *children);
extern bool loops_over_array(const FqBound *bound);

#endif

/*
 * operator.h
 *		The operators of a test.
 */
#ifndef FILTERQL_OPERATOR_H
#define FILTERQL_OPERATOR_H

#include "geo/area.h"
#include "tree/vocabulary.h"

typedef enum FqOp
{
	OP_EQ, /* any of the values, each of which may be a range */
	OP_LT,
	OP_LE,
	OP_GT,
	OP_GE,
	OP_ALL,		  /* has every value */
	OP_SAME,	  /* has every value and no other */
	OP_COMPLETED, /* Tape: is among the field's "completed" setting, or true at its location */
	OP_CONTAINS,
	OP_STARTS_WITH,
	OP_ENDS_WITH,
	OP_LIKE,	 /* anchored, with * for any text */
	OP_SQL_LIKE, /* with % for any text, _ for one character, and \ to escape */
	OP_REGEX,	 /* in ICU's syntax */
	OP_WORDS,	 /* one of the value's words starts a word */
	OP_NULL,
	OP_EXISTS, /* has a value that is not an empty collection */
	OP_EMPTY,
	OP_TYPE,   /* is of one of the JSON types that the values name, or missing */
	OP_WITHIN, /* DD-ECO's, for which the boundary counts */
	OP_S_INTERSECTS,
	OP_S_DISJOINT,
	OP_S_EQUALS,
	OP_S_TOUCHES,
	OP_S_CROSSES,
	OP_S_WITHIN,
	OP_S_CONTAINS,
	OP_S_OVERLAPS
} FqOp;

typedef enum FqOpClass
{
	OP_CLASS_EQUALITY,
	OP_CLASS_ORDERING,
	OP_CLASS_PATTERN,
	OP_CLASS_SHAPE,
	OP_CLASS_TYPE,
	OP_CLASS_SPATIAL
} FqOpClass;

/* The names in the "operators" setting */
typedef enum FqPermit
{
	PERMIT_EQ,
	PERMIT_LT,
	PERMIT_LE,
	PERMIT_GT,
	PERMIT_GE,
	PERMIT_ALL,
	PERMIT_CONTAINS,
	PERMIT_STARTS_WITH,
	PERMIT_ENDS_WITH,
	PERMIT_LIKE,
	PERMIT_REGEX,
	PERMIT_EXISTS,
	PERMIT_EMPTY,
	PERMIT_WITHIN,
	PERMIT_COMPUTE
} FqPermit;

/* How many values an operator takes */
typedef enum FqArity
{
	ARITY_NONE,
	ARITY_ONE,
	ARITY_LIST
} FqArity;

typedef struct FqOpInfo
{
	const char *name; /* stored, in the canonical form */
	FqOpClass class;
	FqPermit permit;
	FqArity arity;
	int types;		 /* that it fits */
	bool takes_term; /* a field or a call can stand for its value */
	bool is_version_2;
	FqSpatial spatial;
} FqOpInfo;

extern const FqOpInfo op_infos[];
extern const char *const permit_names[];

extern bool op_mirror(FqOp op, FqOp *mirrored);
extern bool op_holds_for(FqOp op, int order);

#define op_is_ordering(op) (op_infos[op].class == OP_CLASS_ORDERING)
#define op_is_pattern(op) (op_infos[op].class == OP_CLASS_PATTERN)
#define op_is_shape(op) (op_infos[op].class == OP_CLASS_SHAPE)
#define op_is_spatial(op) (op_infos[op].class == OP_CLASS_SPATIAL)

#endif

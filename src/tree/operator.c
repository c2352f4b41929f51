/*
 * operator.c
 *		The table of operators.
 */
#include "postgres.h"

#include "tree/operator.h"

#define ANY_TYPE (~0)
#define EQUATED (~(TYPE_BIT(TYPE_GEOMETRY) | TYPE_BIT(TYPE_OPAQUE)))
#define ORDERED (EQUATED & ~(TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_BOOLEAN)))
#define TEXTUAL (TYPE_BIT(TYPE_UNKNOWN) | TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_ENUM))
#define GEOMETRIC (TYPE_BIT(TYPE_UNKNOWN) | TYPE_BIT(TYPE_GEOMETRY))

#define EQUALITY(permit, arity) OP_CLASS_EQUALITY, permit, arity, .types = EQUATED
#define ORDERING(permit) OP_CLASS_ORDERING, permit, ARITY_ONE, ORDERED, .takes_term = true
#define PATTERN(permit) OP_CLASS_PATTERN, permit, ARITY_ONE, .types = TEXTUAL
#define SHAPE(permit) OP_CLASS_SHAPE, permit, ARITY_NONE, .types = ANY_TYPE
#define SPATIAL(which) OP_CLASS_SPATIAL, PERMIT_WITHIN, ARITY_ONE, GEOMETRIC, .spatial = (which)
#define RELATION(which) SPATIAL(which), .takes_term = true, .is_version_2 = true

const FqOpInfo op_infos[] = {
	[OP_EQ] = {"eq", EQUALITY(PERMIT_EQ, ARITY_LIST), .takes_term = true},
	[OP_LT] = {"lt", ORDERING(PERMIT_LT)},
	[OP_LE] = {"le", ORDERING(PERMIT_LE)},
	[OP_GT] = {"gt", ORDERING(PERMIT_GT)},
	[OP_GE] = {"ge", ORDERING(PERMIT_GE)},
	[OP_ALL] = {"all", EQUALITY(PERMIT_ALL, ARITY_LIST)},
	[OP_SAME] = {"same", EQUALITY(PERMIT_EQ, ARITY_LIST)},
	[OP_COMPLETED] = {"completed", EQUALITY(PERMIT_EQ, ARITY_NONE)},
	[OP_CONTAINS] = {"contains", PATTERN(PERMIT_CONTAINS), .takes_term = true},
	[OP_STARTS_WITH] = {"starts_with", PATTERN(PERMIT_STARTS_WITH), .takes_term = true},
	[OP_ENDS_WITH] = {"ends_with", PATTERN(PERMIT_ENDS_WITH), .takes_term = true},
	[OP_LIKE] = {"like", PATTERN(PERMIT_LIKE), .takes_term = true},
	[OP_SQL_LIKE] = {"sql_like", PATTERN(PERMIT_LIKE), .is_version_2 = true},
	[OP_REGEX] = {"regex", PATTERN(PERMIT_REGEX)},
	[OP_WORDS] = {"words", PATTERN(PERMIT_CONTAINS)},
	[OP_NULL] = {"null", SHAPE(PERMIT_EXISTS)},
	[OP_EXISTS] = {"exists", SHAPE(PERMIT_EXISTS)},
	[OP_EMPTY] = {"empty", SHAPE(PERMIT_EMPTY)},
	[OP_TYPE] = {"type", OP_CLASS_TYPE, PERMIT_EXISTS, ARITY_LIST, ANY_TYPE, .is_version_2 = true},
	[OP_WITHIN] = {"within", SPATIAL(SPATIAL_COVERED)},
	[OP_S_INTERSECTS] = {"s_intersects", RELATION(SPATIAL_INTERSECTS)},
	[OP_S_DISJOINT] = {"s_disjoint", RELATION(SPATIAL_DISJOINT)},
	[OP_S_EQUALS] = {"s_equals", RELATION(SPATIAL_EQUALS)},
	[OP_S_TOUCHES] = {"s_touches", RELATION(SPATIAL_TOUCHES)},
	[OP_S_CROSSES] = {"s_crosses", RELATION(SPATIAL_CROSSES)},
	[OP_S_WITHIN] = {"s_within", RELATION(SPATIAL_WITHIN)},
	[OP_S_CONTAINS] = {"s_contains", RELATION(SPATIAL_CONTAINS)},
	[OP_S_OVERLAPS] = {"s_overlaps", RELATION(SPATIAL_OVERLAPS)},
};

const char *const permit_names[] = {
	"eq",		 "lt",	 "le",	  "gt",		"ge",	 "all",	   "contains", "starts_with",
	"ends_with", "like", "regex", "exists", "empty", "within", "compute",  NULL};

/* The operator that holds for the two sides swapped; false if there is none */
bool
op_mirror(FqOp op, FqOp *mirrored)
{
	static const FqOp pairs[][2] = {{OP_LT, OP_GT}, {OP_LE, OP_GE}, {OP_S_WITHIN, OP_S_CONTAINS}};

	*mirrored = op;
	for (size_t i = 0; i < lengthof(pairs); i++)
		if (op == pairs[i][0] || op == pairs[i][1])
			*mirrored = pairs[i][op == pairs[i][0]];
	return op_infos[op].takes_term && !op_is_pattern(op);
}

/* Does an operator hold for two sides that are so ordered? */
bool
op_holds_for(FqOp op, int order)
{
	if (order == 0)
		return op == OP_EQ || op == OP_LE || op == OP_GE;
	return order < 0 ? op == OP_LT || op == OP_LE : op == OP_GT || op == OP_GE;
}

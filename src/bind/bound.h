/*
 * bound.h
 *		The bound tree: a filter whose values are typed, and all that the back ends know of it.
 *
 * It is closed: it points at no test, field or settings, and what is bound to a
 * document points at nothing outside its memory context.  It is two-valued, and
 * its only quantifier is "some".  "No tag is x", on an array, is
 *
 * 		and
 * 		 |- predicate: the column tags exists
 * 		 `- not
 * 			 `- some: tags, level 1
 * 				 `- predicate: element 1 is in the set {x}
 *
 * Bound to a document, it goes to eval/ and index/.  Bound to a row, it goes to lower/.
 */
#ifndef FILTERQL_BOUND_H
#define FILTERQL_BOUND_H

#include "compute/reading.h"
#include "geo/area.h"
#include "schema/scope.h"
#include "tree/function.h"

/* One of the paths at which a document may have a field */
typedef struct FqJsonPath
{
	FqPath path;	 /* from the top, as the keys of an index have it */
	int outer_steps; /* how many of those lead to the element that it starts in */
	bool any_case;
	bool is_stepwise;
	bool anywhere; /* Oro: every string in the document */
	List *members;
} FqJsonPath;

typedef enum FqOperandKind
{
	OPERAND_COLUMN,
	OPERAND_PATH,
	OPERAND_POINT, /* kept at two paths */
	OPERAND_ELEMENT,
	OPERAND_CONSTANT,
	OPERAND_CALL,
	OPERAND_ROW_COUNT
} FqOperandKind;

typedef struct FqOperand
{
	FqOperandKind kind;
	FqType type;	  /* TYPE_UNKNOWN in jsonb with no declared type */
	const char *name; /* the same for two operands of one field */

	/* On a row.  A constant has an expression in a document too. */
	Expr *expr;
	Oid base_type; /* of its elements, if it is an array */
	bool is_array;

	/* Of the "some" whose element it is, or whose element a path starts in; 0 for the document */
	int level;
	List *paths; /* the first that has a value is the one */

	FqFunction function;
	Oid collation;
	List *args; /* of a call; x and y of a point; of an element in jsonb, the path that has it */

	FqRows rows;
	int child; /* which child of the predicate's node those rows must pass */
} FqOperand;

/* Among the domains that supersede a range of text: all that does not start like 2024-03 */
#define UNDATED_TEXT DOMAIN_BIT(DOMAIN_TEXT)

/* Ends and points are Consts, but for relative dates on a row, which are computed from now() */
typedef struct FqRange
{
	Expr *low; /* NULL for no end */
	Expr *high;
	bool low_inclusive;
	bool high_inclusive;

	/* A stored string that reads as one of these domains is compared as that, not with this text */
	int superseded;
} FqRange;

typedef struct FqSet
{
	List *points;
	List *ranges;
} FqSet;

/* The values that pass.  Text is normalized and folded. */
typedef struct FqValueSet
{
	FqSet sets[DOMAIN_COUNT];
	int count;			/* of the literals that it was made of */
	bool reads_loosely; /* a stored "03" or "+5" is a numeral, as a literal is */
} FqValueSet;

/* What the equality of a column's own type, which its index has, is good for */
typedef enum FqOwnEquality
{
	OWN_EQUALITY_UNFIT,
	OWN_EQUALITY_NARROWS, /* it is looser, as citext's is than an exact test */
	OWN_EQUALITY_DECIDES
} FqOwnEquality;

/* How text is compared */
typedef struct FqTextRule
{
	bool folds;		/* both sides are put in lower case */
	bool unaccents; /* after the normalizer, and before that */
	FqNormalizer normalizer;
	Oid collation;
	FqOwnEquality own_equality;
} FqTextRule;

typedef enum FqComparison
{
	COMPARE_EQUAL,
	COMPARE_LESS,
	COMPARE_AT_MOST,
	COMPARE_GREATER,
	COMPARE_AT_LEAST
} FqComparison;

typedef enum FqPatternKind
{
	PATTERN_CONTAINS,
	PATTERN_PREFIX,
	PATTERN_SUFFIX,
	PATTERN_LIKE, /* in SQL's syntax */
	PATTERN_REGEX /* as regex/pattern.h takes it */
} FqPatternKind;

typedef enum FqShapeTest
{
	SHAPE_IS_PRESENT, /* is not null, */
	SHAPE_EXISTS,	  /* nor an empty array, */
	SHAPE_IS_FILLED,  /* nor empty text or an empty object */
	SHAPE_IS_ARRAY,
	SHAPE_IS_NUMBER,
	SHAPE_IS_OF_TYPE /* one of "json_types", which may be null or missing */
} FqShapeTest;

typedef enum FqPredicateKind
{
	PREDICATE_IN_SET,
	PREDICATE_IS_JSON,
	PREDICATE_PATTERN,
	PREDICATE_COMPARISON,
	PREDICATE_SPATIAL,
	PREDICATE_SHAPE
} FqPredicateKind;

/* A question about one value, or two.  It is false where an operand has none. */
typedef struct FqPredicate
{
	FqPredicateKind kind;
	const FqOperand *operand;
	const FqOperand *other; /* of a comparison; in the place of a pattern or an area */
	bool fails;				/* each operand has a value, and the answer is no */
	bool is_strict;			/* a stored value is of its JSON type and no other */
	FqTextRule text;

	FqComparison comparison; /* also the one that a set was made by */
	const FqValueSet *values;
	List *documents; /* of Jsonb, one of which it is; or else it is the other operand */
	FqPatternKind pattern_kind;
	const char *pattern; /* normalized, but not folded */
	const char *prefix;	 /* of all that a regex matches, in some case; or NULL */
	FqSpatial spatial;
	const char *area; /* as WKT */
	FqShapeTest shape;
	int json_types;

	/* How two values in jsonb are compared, or one is sorted */
	FqType as;
	FqBooleans booleans;
	bool orders_text;
	bool orders_booleans;
} FqPredicate;

/* What the elements of a value in jsonb are */
typedef enum FqWalk
{
	WALK_FLAT,			  /* the value, or what is in an array and in the arrays in that */
	WALK_WHOLE,			  /* the value as it is */
	WALK_ITEMS,			  /* the items of an array */
	WALK_WHOLE_AND_ITEMS, /* both, and a null is a value too */
	WALK_CONTAINERS		  /* the items that are objects or arrays */
} FqWalk;

typedef struct FqLoop
{
	const FqOperand *collection;
	int level; /* from 1; more than that of any loop around it */
	FqWalk walk;

	/* On a SQL array, if the loop comes to && or @>, which GIN serves */
	Expr *constants;
	bool wants_all;
} FqLoop;

/* A filter of its own, as the constants that a call takes */
typedef struct FqSubfilter
{
	const text *filter;
	const Jsonb *options;
	List *values; /* what it runs on */
	bool uses_now;
} FqSubfilter;

typedef enum FqBoundKind
{
	BOUND_AND,
	BOUND_OR,
	BOUND_NOT,
	BOUND_PREDICATE,
	BOUND_SOME, /* for each child, there is an element that passes it */

	/* Only on a row */
	BOUND_RELATED,	 /* one of the rows passes the child */
	BOUND_SUBTREE,	 /* the row passes both children, or the second and its parent does this */
	BOUND_SUBFILTER, /* the child, which is bound to one jsonb */
	BOUND_SUBROW	 /* conditions on columns that a call binds when it runs */
} FqBoundKind;

typedef struct FqBound
{
	FqBoundKind kind;
	List *children;
	union
	{
		const FqPredicate *predicate;
		const FqLoop *loop;
		const FqRows *rows;
		const FqSubtree *subtree;
		const FqSubfilter *subfilter;
	};
} FqBound;

/* No loop has a higher level: a test adds two to those of the scopes around it */
#define MAX_LOOP_LEVEL (MAX_LEVELS + 2)

/* bound.c */
extern FqBound *bound_make(FqBoundKind kind, List *children);
extern FqBound *bound_junction(FqBoundKind kind, const List *children);
extern FqBound *bound_not(FqBound *child);
extern const FqPredicate *bound_sole_predicate(const FqBound *bound);
extern const FqOperand *predicate_path(const FqPredicate *predicate);
extern int predicate_side(const FqPredicate *predicate);

/* moment.c */
extern Expr *moment_to_local(const FqOptions *options, Expr *moment);

static inline bool
bound_is_constant(const FqBound *bound)
{
	return (bound->kind == BOUND_AND || bound->kind == BOUND_OR) && bound->children == NIL;
}

#define bound_and(a, b) bound_junction(BOUND_AND, list_make2(a, b))
#define bound_true() bound_make(BOUND_AND, NIL)
#define bound_false() bound_make(BOUND_OR, NIL)

#endif

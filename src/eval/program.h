/*
 * program.h
 *		The compiled form of a filter on jsonb, shared by the parts of the evaluator.
 *
 * A program points to nothing outside its own memory context.
 */
#ifndef FILTERQL_PROGRAM_H
#define FILTERQL_PROGRAM_H

#include "pgtime.h"
#include "utils/memutils.h"

#include "base/like.h"
#include "compute/compute.h"
#include "eval/eval.h"
#include "regex/pattern.h"

/* Lookups of this many top-level keys are remembered while a document is tested */
#define MAX_SLOTS 32

/* No location has more members */
#define MAX_MEMBERS 16

/* A step of a path.  The keys of a path are consecutive parts of one dotted string. */
typedef struct FqCompiledStep
{
	FqString key;
	FqString folded;   /* if keys match in any case */
	FqString selected; /* no data unless the step picks an element */
	int position;	   /* that its key spells, or -1 */
	bool is_only_position;
} FqCompiledStep;

typedef struct FqCompiledPath
{
	FqCompiledStep *steps;
	int nsteps;
	bool dotted;
	bool any_case;
	bool anywhere;
	bool is_stepwise;
	bool starts_at_item; /* in the element of a scope */
	int nmembers;
	struct FqCompiledPath *members;
	int flags;			/* of a member */
	const char *unless; /* of a member */
} FqCompiledPath;

typedef struct FqCompiledPaths
{
	FqCompiledPath *paths;
	int count;
} FqCompiledPaths;

/* Among the flags of what a stepwise path finds: it is an item, whose own items do not count */
#define FOUND_AS_ITEM 0x100

/* One of the values that stand for an element */
typedef struct FqFound
{
	FqValue value;
	int flags; /* of the member that it came from */
} FqFound;

/* Gets each value at the end of a path, or each element's members; returns true to stop */
typedef struct FqVisitor
{
	bool (*visit)(struct FqVisitor *visitor, const FqFound *found, int count);
	bool takes_null; /* a JSON null is a value too, and on a stepwise path so is NO_VALUE */
	bool saw_value;
	bool crossed_array;
} FqVisitor;

/* A number or a string, as a set holds it */
typedef struct FqPoint
{
	FqString bytes;
	int tag; /* a number's sign and weight */
} FqPoint;

typedef struct FqRangeEnd
{
	FqPoint point; /* no data if there is no limit */
	bool inclusive;
} FqRangeEnd;

typedef struct FqPointRange
{
	FqRangeEnd low;
	FqRangeEnd high;
	int superseded;
} FqPointRange;

/* The strings or numbers that pass */
typedef struct FqPointSet
{
	int npoints;
	int nranges;
	FqPoint *points; /* if there are few */
	struct points_hash *table;
	uint8 *sieve; /* a bit for each hash in the table, which spares most misses a cache miss */
	uint32 sieve_mask;
	FqPointRange *ranges;
} FqPointSet;

/* The integers that pass, as closed intervals that are sorted and apart */
typedef struct FqOrdinalSet
{
	int count;
	int64 intervals[FLEXIBLE_ARRAY_MEMBER][2];
} FqOrdinalSet;

/* By the domain; NULL if nothing passes */
typedef union FqDomainSet
{
	const FqPointSet *points;
	const FqOrdinalSet *ordinals;
} FqDomainSet;

typedef struct FqCompiledOperand
{
	FqOperandKind kind;
	FqType type;
	int level;
	FqFunction function;
	int nargs;
	struct FqCompiledOperand *args;
	FqCompiledPaths paths;
	FqValue constant;
} FqCompiledOperand;

/* An FqPredicate, with what a plain test reads first */
typedef struct FqMatcher
{
	FqPredicateKind kind;
	FqType type; /* of the operand */
	FqNormalizer normalizer;
	int readings; /* the domains that a string must be read for */
	bool folds;
	bool unaccents;
	bool is_strict;
	bool reads_loosely;
	bool takes_bytes; /* a string passes just if it is one of the points of text */
	bool fails;
	FqPatternKind pattern_kind;
	FqDomainSet sets[DOMAIN_COUNT];
	FqString text;
	FqLike *like;
	FqPattern *regex;

	FqGeometryTest *area;
	FqSpatial spatial;
	FqShapeTest shape;
	int json_types;
	List *documents;
	FqComparison comparison;
	FqType as;
	FqBooleans booleans;
	bool orders_text;
	bool orders_booleans;
	const pg_tz *zone;

	FqCompiledOperand operand;
	FqCompiledOperand *other;
	int member_level; /* of the element that the operand is or is computed from, or 0 */
} FqMatcher;

typedef enum FqInstructionKind
{
	INSTRUCTION_AND,
	INSTRUCTION_OR,
	INSTRUCTION_NOT,
	INSTRUCTION_SOME,
	INSTRUCTION_MATCH
} FqInstructionKind;

typedef struct FqInstruction
{
	FqInstructionKind kind;
	int count; /* of children */
	struct FqInstruction *children;
	const FqMatcher *matcher;

	/* Of a loop.  A plain one asks "matcher", if any, about the elements at one key. */
	bool is_plain;
	bool wanted;  /* the answer that it looks for */
	int slot;	  /* if others read that key of the document too; else -1 */
	FqString key; /* that key, a few loads nearer than it is in "paths" */
	FqCompiledPaths paths;
	int from_level;
	int level;
	FqWalk walk;
} FqInstruction;

struct FqProgram
{
	FqInstruction root;
};

/* The element that a loop is at: one value, or those of its members */
typedef struct FqElement
{
	const FqFound *found;
	int count;
} FqElement;

/* The document, and the element of each loop by its level */
typedef struct FqFrame
{
	FqValue document;
	FqElement elements[MAX_LOOP_LEVEL + 1];
} FqFrame;

/* element.c */
extern MemoryContext element_context;
extern bool element_passes(const FqMatcher *matcher, FqValue value, int flags);

/* path.c */
extern FqCompiledPaths paths_compile(const FqOperand *operand);
extern bool paths_walk(const FqCompiledPaths *paths, FqValue document, FqVisitor *visitor);
extern List *paths_collect(const FqCompiledPaths *paths, FqValue document, bool flatten,
						   bool *is_list);

/* stepwise.c */
extern bool stepwise_walk(const FqCompiledPath *path, FqValue value, FqVisitor *visitor);

/* set.c */
extern FqDomainSet set_compile(const FqSet *set, FqDomain domain);
extern bool set_has_hashed(const FqPointSet *set, FqPoint point);
extern bool set_has_ordinal(const FqOrdinalSet *set, int64 ordinal);

/* compare.c */
extern bool elements_compare(const FqMatcher *matcher, FqValue left, FqValue right);
extern bool element_is_json(FqValue value, FqValue wanted);

/* matcher.c */
extern bool matcher_holds(const FqMatcher *matcher, const FqFrame *frame);

static inline bool
visitor_call(FqVisitor *visitor, const FqFound *found, int count)
{
	visitor->saw_value = true;
	return visitor->visit(visitor, found, count);
}

/* The value that a path starts in */
static inline FqValue
frame_value(const FqFrame *frame, int level)
{
	return level == 0 ? frame->document : frame->elements[level].found->value;
}

/*
 * What is allocated to test one element, such as its text in lower case, goes
 * between these two and is freed at once.  The caller's context is reset only
 * for the next row, by when it would hold a copy for each test.
 */
static inline MemoryContext
element_begin(void)
{
	return MemoryContextSwitchTo(element_context);
}

static inline void
element_end(MemoryContext caller)
{
	MemoryContextSwitchTo(caller);
	if (unlikely(!element_context->isReset || element_context->firstchild != NULL))
		MemoryContextReset(element_context);
}

/* Does a string contain, start with or end with another? */
static inline bool
has_part(FqPatternKind kind, FqString string, FqString part)
{
	switch (kind)
	{
		case PATTERN_CONTAINS:
			return text_find(string, part) >= 0;
		case PATTERN_PREFIX:
			return text_has_prefix(string, part);
		case PATTERN_SUFFIX:
			return text_has_suffix(string, part);
		case PATTERN_LIKE:
		case PATTERN_REGEX:
			break;
	}
	elog(ERROR, "pattern of kind %d is not compiled", (int) kind);
}

static inline FqString
string_copy(FqString string)
{
	return (FqString){pnstrdup(string.data, string.length), string.length};
}

static inline FqPoint
point_of_number(const FqDecimal *number)
{
	return (FqPoint){{(const char *) number->digits, number->ndigits * (int) sizeof(int16)},
					 number->weight * 4 + number->sign + 1};
}

static inline bool
point_equal(FqPoint a, FqPoint b)
{
	return a.tag == b.tag && text_equal(a.bytes, b.bytes);
}

#endif

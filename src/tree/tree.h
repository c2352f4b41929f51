/*
 * tree.h
 *		The node tree that every dialect parses to.
 *
 * A tree holds what the client said and nothing else.  A dialect's quirks are
 * spelled out in it as settings of each test, so no later stage needs to know
 * the dialect.  The names in tree.c are stored, in the canonical form: they
 * can be added to but never changed.
 */
#ifndef FILTERQL_TREE_H
#define FILTERQL_TREE_H

#include "base/problem.h"
#include "base/stamp.h"

#define CANONICAL_KEY "filterql"
#define CANONICAL_VERSION 1

/* The kind of a value.  Those up to TYPE_GEOMETRY can be declared. */
typedef enum FqType
{
	TYPE_UNKNOWN,
	TYPE_TEXT,
	TYPE_NUMBER,
	TYPE_BOOLEAN,
	TYPE_DATE,
	TYPE_TIME,
	TYPE_TIMESTAMP,
	TYPE_UUID,
	TYPE_GEOMETRY,
	TYPE_ENUM,
	TYPE_INTERVAL,
	TYPE_ORDERED, /* any other type with a btree class */
	TYPE_OPAQUE
} FqType;

#define TYPE_BIT(type) (1 << (type))
#define DATE_TYPES (TYPE_BIT(TYPE_DATE) | TYPE_BIT(TYPE_TIMESTAMP))

typedef enum FqOp
{
	OP_EQ, /* any of the values, each of which may be a range */
	OP_LT,
	OP_LE,
	OP_GT,
	OP_GE,
	OP_ALL,	 /* has every value */
	OP_SAME, /* has every value and no other */
	OP_CONTAINS,
	OP_STARTS_WITH,
	OP_ENDS_WITH,
	OP_LIKE,  /* anchored, with * for any text */
	OP_REGEX, /* in ICU's syntax */
	OP_WORDS, /* one of the value's words starts a word */
	OP_NULL,
	OP_EXISTS, /* has a value that is not an empty collection */
	OP_EMPTY,
	OP_WITHIN,
	OP_COMPLETED /* is among the field's "completed" setting, or true at its location */
} FqOp;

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
	PERMIT_WITHIN
} FqPermit;

typedef enum FqOperand
{
	OPERAND_NONE,
	OPERAND_ONE,
	OPERAND_LIST
} FqOperand;

typedef struct FqOpInfo
{
	const char *name;
	FqPermit permit;
	FqOperand operand;
	int types; /* that it fits */
} FqOpInfo;

/* Which of a field's elements must pass.  A single value counts as one element. */
typedef enum FqQuantifier
{
	SOME_PASS,
	NONE_PASS,		  /* there is an element, and none passes */
	SOME_FAIL,		  /* there is an element that does not pass */
	SOME_FAIL_OR_NULL /* or else there is no value */
} FqQuantifier;

typedef enum FqCasing
{
	CASE_SENSITIVE,
	CASE_INSENSITIVE,
	CASE_ALWAYS_SENSITIVE, /* the client chose, so options do not override */
	CASE_ALWAYS_INSENSITIVE
} FqCasing;

/* The spellings of a boolean besides true and false */
typedef enum FqBooleans
{
	BOOLEANS_PLAIN,
	BOOLEANS_DIGITS, /* 1, 0 */
	BOOLEANS_WORDS	 /* 1, 0, yes, no */
} FqBooleans;

typedef enum FqDatePart
{
	PART_NONE,
	PART_WEEKDAY, /* Monday is 1 */
	PART_MONTH,
	PART_QUARTER
} FqDatePart;

/* Flags of a test, in the order of flag_names */
#define TEST_ANY_TEXT 0x01		/* applies to every allowed text field */
#define TEST_ANY_CASE_NAME 0x02 /* jsonb keys match in any letter case */
#define TEST_ORDERED_TEXT 0x04	/* orderings fit text */
#define TEST_UNTYPED 0x08		/* the values were not quoted, so they could be numbers */
#define TEST_SPLIT 0x10			/* the one value may hold a list or a range */
#define TEST_PERIODS 0x20		/* a partial date is a period, or its first instant */
#define TEST_ONLY_LOCATED 0x40	/* the value is at the location or under the alias */
#define TEST_METADATA 0x80		/* the location describes the field, and only documents have it */

typedef enum FqLiteralKind
{
	LITERAL_STRING,
	LITERAL_NUMBER,
	LITERAL_BOOLEAN,
	LITERAL_MOMENT,
	LITERAL_RANGE, /* inclusive */
	LITERAL_FIELD,
	LITERAL_USER, /* the option "user" */
	LITERAL_AREA
} FqLiteralKind;

typedef struct FqShift
{
	int64 amount;
	char unit; /* one of Y M w d h m s */
} FqShift;

typedef struct FqLiteral
{
	FqLiteralKind kind;
	int position;
	const char *text; /* the spelling, name or WKT; NULL for a moment that counts from now */
	int vertices;	  /* of an area */
	FqUnit period;	  /* a moment stands for the whole period that it falls in */
	List *shifts;	  /* of a moment, applied in order */
	const struct FqLiteral *from;
	const struct FqLiteral *to;
} FqLiteral;

/* A step of a path: a key, or the element of an array that has this value at the key */
typedef struct FqPathStep
{
	const char *key;
	const char *selected; /* or NULL */
} FqPathStep;

/* Flags of a member, in the order of member_flag_names */
#define MEMBER_FALLBACK 0x01 /* read only if no earlier member had a value */
#define MEMBER_UTC 0x02		 /* a timestamp without a zone is in UTC */
#define MEMBER_LABEL 0x04	 /* compared with strings only */

/* A place within an element that supplies its value */
typedef struct FqMember
{
	List *path;
	int flags;
	const char *unless; /* skipped if the element has a value at this key */
} FqMember;

/* Where a structured document keeps a field.  It is tried before the field's own name. */
typedef struct FqLocation
{
	List *path; /* to the elements */
	List *members;
} FqLocation;

typedef struct FqTest
{
	const char *field; /* "" is the document itself; NULL with TEST_ANY_TEXT */
	const char *alias; /* a name that comes first, where the data or the options know it */
	const FqLocation *location;
	FqOp op;
	FqQuantifier quantifier;
	List *values;
	int flags;
	FqCasing casing;
	FqBooleans booleans;
	FqNormalizer normalizer;
	FqDatePart part;
	FqType as; /* what two fields are compared as */

	/* For messages only; not stored */
	int position;
	const char *spelling;	/* of the operator */
	const char *label;		/* what the client called the field, if that is not "field" */
	const char *field_hint; /* should the field not exist */
} FqTest;

typedef enum FqNodeKind
{
	NODE_AND,
	NODE_OR,
	NODE_NOT,	  /* the exact complement */
	NODE_OBJECTS, /* the child that the option "object" names */
	NODE_TEST
} FqNodeKind;

typedef struct FqNode
{
	FqNodeKind kind;
	List *children;
	List *names; /* of the objects */
	const FqTest *test;
} FqNode;

extern const FqOpInfo op_infos[OP_COMPLETED + 1];

/* Null-terminated; an empty name is a default that is never written */
extern const char *const type_names[];
extern const char *const permit_names[];
extern const char *const quantifier_names[];
extern const char *const casing_names[];
extern const char *const booleans_names[];
extern const char *const normalizer_names[];
extern const char *const part_names[];
extern const char *const unit_names[];
extern const char *const flag_names[];
extern const char *const member_flag_names[];

/* Of false and true, by FqBooleans */
extern const char *const boolean_spellings[][2];

extern int name_index(const char *const *names, const char *name);
extern List *name_list(const char *const *names);

extern FqNode *node_test(const FqTest *test);
extern FqNode *node_not(FqNode *child);
extern FqNode *node_junction(FqNodeKind kind, const List *children);
extern FqTest *test_copy(const FqTest *test);
extern FqLiteral *literal_make(FqLiteralKind kind, const char *text, int position);
extern FqLiteral *literal_range(const FqLiteral *from, const FqLiteral *to);
extern void literal_shift(FqLiteral *moment, int64 amount, char unit, const char *field);
extern FqPathStep *path_step(const char *key, const char *selected);
extern List *path_of(const char *dotted);

extern bool op_fits(FqOp op, FqType type, int flags);
extern int boolean_spelled(const char *word, FqBooleans booleans);
extern void name_check(const char *name, int position);
extern void tree_check(const FqNode *root);
extern char *tree_to_canonical(const FqNode *root);

static inline FqPlace
test_place(const FqTest *test)
{
	return (FqPlace){test->field, test->position};
}

static inline bool
op_is_ordering(FqOp op)
{
	return op >= OP_LT && op <= OP_GE;
}

static inline bool
op_is_pattern(FqOp op)
{
	return op >= OP_CONTAINS && op <= OP_WORDS;
}

/* The field that a test compares with, or NULL */
static inline const FqLiteral *
test_reference(const FqTest *test)
{
	const FqLiteral *first = test->values != NIL ? linitial(test->values) : NULL;

	return first != NULL && first->kind == LITERAL_FIELD ? first : NULL;
}

#endif

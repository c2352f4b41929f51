/*
 * tree.h
 *		The tree that every dialect parses to.
 *
 * A tree holds what the client said and nothing else.  A dialect's rules are
 * spelled out in it, so no later stage asks which dialect it was.  "Some line has
 * a quantity whose double is over the row's limit" is
 *
 * 		some lines
 * 		 `- test gt
 * 			 |- subject: call multiply
 * 			 |			  |- field qty
 * 			 |			  `- literal 2
 * 			 `- other:	 field limit, up 1
 *
 * Names are stored, in the canonical form: they can be added to but never changed.
 */
#ifndef FILTERQL_TREE_H
#define FILTERQL_TREE_H

#include "regex/pattern.h"
#include "tree/function.h"
#include "tree/literal.h"
#include "tree/operator.h"

#define CANONICAL_KEY "filterql"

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

/* Tape: where a record keeps a field.  It is tried before the field's own name. */
typedef struct FqLocation
{
	List *path; /* to the elements */
	List *members;
} FqLocation;

/* A field as the client named it */
typedef struct FqFieldRef
{
	const char *name; /* "" is the document or the element itself; NULL is all text, for Oro */
	int up;			  /* how many scopes further out it is looked up */
	bool any_case;	  /* DD-ECO: jsonb keys match in any letter case */
	bool is_flat;	  /* CQL2, of a collection in jsonb: its elements are those that a test reads */

	/* MongoDB */
	bool is_stepwise;	  /* jsonb is walked as eval/stepwise.c says */
	bool only_containers; /* of a collection: only its objects and arrays are elements */

	/* Tape */
	const char *alias; /* a name that comes first, where the data or the options know it */
	const FqLocation *location;
	bool only_located; /* the value is at the location or under the alias */
	bool is_metadata;  /* the location has the field's field_type, not its value */

	/* For messages only; not stored */
	int position;
	const char *label; /* what the client called the field, if that is not "name" */
	const char *hint;  /* should the field not exist */
} FqFieldRef;

typedef enum FqTermKind
{
	TERM_FIELD,
	TERM_LITERAL,
	TERM_CALL
} FqTermKind;

typedef struct FqTerm
{
	FqTermKind kind;
	FqFieldRef field;
	const FqLiteral *literal;
	FqFunction function;
	List *args;
	const char *spelling; /* of the function, for messages; not stored */

	/*
	 * Tape: the operator implies the call, as on_weekday does.  It needs no
	 * "compute", and an element for which it has no value fails the test.  A
	 * normalizer applies to the test's values too, and leaves alone what is no text.
	 */
	bool is_implied;
} FqTerm;

#define BARE_HINT "Compare it with a value. To negate a comparison, write not (a eq 1)."

/* How a test reads its values */
#define TEST_ORDERED_TEXT 0x01		/* ShipStream: orderings fit text */
#define TEST_UNTYPED 0x02			/* the values were not quoted, so they could be numbers */
#define TEST_SPLIT 0x04				/* Oro: the one value may hold a list or a range */
#define TEST_PERIODS 0x08			/* Oro: a partial date is a period, or its first instant */
#define TEST_STRICT 0x10			/* nothing is converted: "1" is not 1 */
#define TEST_FULLTEXT 0x20			/* KIX: where there is no such field, all text is searched */
#define TEST_NULLS_EQUAL 0x40		/* OData: it also holds where neither side has a value */
#define TEST_BARE 0x80				/* OData: the field stood alone, so it must be a boolean */
#define TEST_WHOLES 0x100			/* OData: two arrays or objects are compared as wholes */
#define TEST_ORDERED_BOOLEANS 0x200 /* CQL2: true is more than false */
#define TEST_AS_SET 0x400			/* CQL2: under SQL's NOT, an empty array is not unknown */
#define TEST_BY_OPTION 0x800 /* CQL2: the field's name is that of the option which names it */

#define TEST_VERSION_1_FLAGS (TEST_ORDERED_TEXT | TEST_UNTYPED | TEST_SPLIT | TEST_PERIODS)

#define GEOMETRY_OPTION "geometry"
#define DATETIME_OPTION "datetime"

typedef struct FqTest
{
	FqTerm *subject;
	FqOp op;
	List *values;  /* literals, or else */
	FqTerm *other; /* a field or a call */
	FqQuantifier quantifier;
	int flags;
	FqCasing casing;
	FqBooleans booleans;
	FqType as; /* KIX: what two fields are compared as */
	FqRegexSyntax syntax;

	/* Not stored */
	int position;
	const char *spelling;  /* of the operator */
	bool is_implied;	   /* it only goes with another test, which the allow-list checks */
	bool is_of_option;	   /* an option named its field, which the allow-list need not have */
	bool is_on_collection; /* as the client wrote it, before "same_element" put it in a scope */

	/* In a "where", a column reads "7" as its type, but in jsonb "007" must not be tenant 7 */
	bool is_strict_in_jsonb;
} FqTest;

typedef enum FqNodeKind
{
	NODE_AND,
	NODE_OR,
	NODE_NOT,	  /* the exact complement */
	NODE_SQL_NOT, /* the child is false, and not just unknown for want of a value */
	NODE_SOME,	  /* the child holds in one element or related row */
	NODE_OBJECTS, /* KIX: the child that the option "object" names */
	NODE_TEST
} FqNodeKind;

typedef struct FqNode
{
	FqNodeKind kind;
	List *children;
	List *names; /* of the objects */
	const FqFieldRef *collection;
	const FqTest *test;

	/* A "some" that "same_element" implies, or an AND that the client did not write; not stored */
	bool is_implied;
	List *settings; /* of the fields that have another name in it */
} FqNode;

/* What the limits on a filter count */
typedef struct FqTreeSize
{
	int64 conditions;
	int64 items;
	int64 bytes;
} FqTreeSize;

/* Null-terminated; an empty name is a default that is never written */
extern const char *const quantifier_names[];
extern const char *const casing_names[];
extern const char *const booleans_names[];
extern const char *const unit_names[];
extern const char *const syntax_names[];
extern const char *const member_flag_names[];
extern const char *const test_flag_names[];

/* tree.c */
extern FqNode *node_test(const FqTest *test);
extern FqNode *node_wrap(FqNodeKind kind, FqNode *child);
extern FqNode *node_not(FqNode *child);
extern FqNode *node_some(const FqFieldRef *collection, FqNode *child);
extern FqNode *node_junction(FqNodeKind kind, const List *children);
extern FqTest *test_copy(const FqTest *test);
extern FqTest *test_with(const FqTest *test, FqOp op, FqQuantifier quantifier, List *values);
extern FqNode *node_implied(const FqTest *test, FqTerm *side, FqOp op);
extern bool op_fits(FqOp op, FqType type, int flags);

/* term.c */
extern FqTerm *term_field(FqFieldRef field);
extern FqTerm *term_literal(const FqLiteral *literal);
extern FqTerm *term_call(FqFunction function, List *args);
extern FqTerm *term_copy(const FqTerm *term);
extern FqTerm *term_implied(FqFunction function, FqTerm *arg);
extern FqTerm *term_without_part(FqTerm *term);
extern FqNormalizer term_normalizer(const FqTerm *term);
extern FqString test_normalize(const FqTest *test, const char *spelling);
extern bool term_is_plain(const FqTerm *term);
extern FqFieldRef *term_first_field(FqTerm *term);
extern FqFieldRef *test_field(const FqTest *test);
extern const char *test_name(const FqTest *test);
extern bool test_has_json(const FqTest *test);
extern bool test_is_stepwise(const FqTest *test);
extern int test_json_types(const FqTest *test);
extern List *json_type_literals(int types, int position);

/* validate.c */
extern FqTreeSize tree_check(const FqNode *root);
extern bool test_can_search(const FqTest *test);
extern void check_escapes(const FqLiteral *pattern, const FqTest *test);
extern void test_measure(const FqTest *test, FqTreeSize *size);
extern bool tree_size_is_allowed(FqTreeSize size);

/* write.c */
extern int tree_version(const FqNode *root);
extern char *tree_to_canonical(const FqNode *root);

static inline FqNode *
node_constant(bool truth)
{
	return node_junction(truth ? NODE_AND : NODE_OR, NIL);
}

static inline FqPlace
test_place(const FqTest *test)
{
	return (FqPlace){test_name(test), test->position};
}

static inline const char *
test_operator_name(const FqTest *test)
{
	return test->spelling != NULL ? test->spelling : op_infos[test->op].name;
}

static inline const char *
term_function_name(const FqTerm *call)
{
	return call->spelling != NULL ? call->spelling : function_infos[call->function].name;
}

/* Tape: does its operator test a weekday, month or quarter? */
static inline bool
test_has_part(const FqTest *test)
{
	return term_without_part(test->subject) != test->subject;
}

/* Is a side of it a call that the client wrote, or its subject a literal? */
static inline bool
test_computes(const FqTest *test)
{
	return !term_is_plain(test->subject) || (test->other != NULL && !term_is_plain(test->other));
}

#endif

/*
 * resolved.h
 *		The resolved tree: a filter whose fields are found and allowed, in its simplest terms.
 */
#ifndef FILTERQL_RESOLVED_H
#define FILTERQL_RESOLVED_H

#include "schema/field.h"

typedef enum FqResolvedKind
{
	RESOLVED_AND,
	RESOLVED_OR,
	RESOLVED_NOT,
	RESOLVED_LEAF,
	RESOLVED_SOME,		/* an element of an array passes the child */
	RESOLVED_RELATED,	/* a related row does */
	RESOLVED_SUBTREE,	/* the row passes both children, or the second and its parent does this */
	RESOLVED_SUBFILTER, /* the child, as a filter of its own on one jsonb */
	RESOLVED_SUBROW /* the child, as a filter of its own on a row of the columns that it reads */
} FqResolvedKind;

/* What a leaf asks about its test.  All but the first are false where there is no value. */
typedef enum FqQuestion
{
	ASK_TEST,	 /* what the client asked; only leaves of a sub-filter stay so */
	ASK_PASSES,	 /* an element passes; under OP_ALL, one for each value */
	ASK_FAILS,	 /* an element fails */
	ASK_ELEMENT, /* the subject has an element, */
	ASK_PRESENT, /* is not null, */
	ASK_EXISTS,	 /* is not an empty array either, */
	ASK_FILLED,	 /* nor empty text or an empty object */
	ASK_IS_ARRAY,
	ASK_IS_NUMBER
} FqQuestion;

/* A part of a filter that can go down the stages by itself */
typedef struct FqStandalone
{
	FqNode *filter;
	FqAllowList allowed;
	List *values; /* what it runs on: one jsonb, or the columns f1, f2 and so on */
} FqStandalone;

typedef struct FqResolved
{
	FqResolvedKind kind;
	List *children; /* of a leaf: the "where" of each relation that it counts */
	FqScope *scope; /* that a leaf is in, or that a "some" opens */

	const FqTest *test;
	List *fields; /* one for each in the test's terms, from left to right */
	FqQuestion question;

	const FqFieldRef *collection; /* of a "some", as the client named it */
	const FqJoin *join;
	const FqSubtree *subtree;
	const FqStandalone *standalone;
	struct FqBound *bound; /* of a sub-filter, so that it is bound only once */
} FqResolved;

/* How a standalone filter names its fields */
typedef enum FqNaming
{
	NAMING_AS_WRITTEN,	/* they are in the row's document, and keep their settings */
	NAMING_BY_PATH,		/* "spec.finish" is "finish" in the column spec, and has no settings */
	NAMING_BY_SETTINGS, /* they are in one jsonb, and new settings say where */
	NAMING_IN_OBJECT,	/* they are in several values, which an object is made of */
	NAMING_IN_ROW
} FqNaming;

/* resolved.c */
extern FqResolved *resolved_wrap(FqResolvedKind kind, FqResolved *child);
extern FqResolved *resolved_junction(FqResolvedKind kind, const List *children);
extern FqResolved *resolved_not(FqResolved *child);
extern FqResolved *resolved_through(const List *joins, FqResolved *child);
extern FqResolved *leaf_make(FqScope *scope, const FqTest *test, List *fields);
extern FqResolved *leaf_with(const FqResolved *leaf, const FqTest *test);
extern FqResolved *leaf_on(const FqResolved *leaf, const FqField *field);
extern FqResolved *leaf_asking(const FqResolved *leaf, FqQuestion question);
extern bool leaf_needs_jsonb(const FqResolved *leaf);
extern Oid leaf_collation(const FqResolved *leaf);
extern List *leaf_joins(const FqResolved *leaf);
extern bool leaf_crosses_to_many(const FqResolved *leaf);

/* standalone.c */
extern FqStandalone *standalone_make(const FqResolved *part, FqNaming naming);

/* subfilter.c */
extern FqResolved *cut_subfilters(FqBinder *binder, FqResolved *node);
extern FqResolved *subfilter_naming(const FqField *field, FqFieldRef ref, FqType as, bool folds);

/* expand.c */
extern FqResolved *expand_filter(FqBinder *binder, FqScope *scope, const FqNode *filter);
extern FqResolved *expand_leaf(FqBinder *binder, FqResolved *leaf);
extern FqResolved *expand_own_where(FqBinder *binder, FqScope *scope);
extern FqResolved *expand_where(FqBinder *binder, const FqJoin *join);

#define resolved_and(a, b) resolved_junction(RESOLVED_AND, list_make2(a, b))
#define resolved_or(a, b) resolved_junction(RESOLVED_OR, list_make2(a, b))
#define resolved_true() resolved_junction(RESOLVED_AND, NIL)
#define resolved_false() resolved_junction(RESOLVED_OR, NIL)

/* The first field that a leaf reads, or NULL */
static inline FqField *
leaf_field(const FqResolved *leaf)
{
	return leaf->fields != NIL ? linitial(leaf->fields) : NULL;
}

/* Is it about a test's operator and values, and not only about its subject? */
static inline bool
leaf_compares(const FqResolved *leaf)
{
	return leaf->question == ASK_PASSES || leaf->question == ASK_FAILS ||
		   (leaf->question == ASK_TEST && !op_is_shape(leaf->test->op));
}

/* Does it compare one plain field with another? */
static inline bool
leaf_is_pair(const FqResolved *leaf)
{
	return leaf_compares(leaf) && leaf->test->other != NULL && !test_computes(leaf->test);
}

/* Is it known to be a column of timestamptz? */
static inline bool
field_holds_instants(const FqField *field)
{
	return field->storage == IN_COLUMN && field->element_type == TIMESTAMPTZOID &&
		   field->scope->kind != SCOPE_OPEN;
}

static inline bool
field_has_keys(const FqField *field)
{
	return field != NULL && field->storage == IN_PARTS && field->settings->keys != NIL;
}

#endif

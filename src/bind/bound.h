/*
 * bound.h
 *		The bound tree: a filter whose fields are found and whose values are typed.
 *
 * Bound to a document, it goes to eval/.  Bound to a row, it goes to lower/.
 * Every check in it is false where there is no value; the tests that are true
 * there have become a NOT around one.
 */
#ifndef FILTERQL_BOUND_H
#define FILTERQL_BOUND_H

#include "bind/field.h"

/* A stored value is compared with the operands of its own domain */
typedef enum FqDomain
{
	DOMAIN_COLUMN, /* the type of the column */
	DOMAIN_TEXT,
	DOMAIN_NUMBER,
	DOMAIN_NUMERAL, /* a string that spells a number */
	DOMAIN_BOOLEAN,
	DOMAIN_INSTANT, /* a timestamp with a zone */
	DOMAIN_LOCAL,	/* one without */
	DOMAIN_DAY,
	DOMAIN_TIME,
	DOMAIN_UUID,
	DOMAIN_COUNT
} FqDomain;

#define DOMAIN_BIT(domain) (1 << (domain))
#define DATE_DOMAINS                                                                               \
	(DOMAIN_BIT(DOMAIN_INSTANT) | DOMAIN_BIT(DOMAIN_LOCAL) | DOMAIN_BIT(DOMAIN_DAY))

/* Among the domains that supersede a span of text: all that does not start like 2024-03 */
#define UNDATED_TEXT DOMAIN_BIT(DOMAIN_TEXT)

/* Operands are Consts, but for relative dates on a row, which are computed from now() */
typedef struct FqSpan
{
	Expr *low; /* NULL for no bound */
	Expr *high;
	bool low_inclusive;
	bool high_inclusive;
	int superseded; /* in a span of text: the domains whose strings it does not apply to */
} FqSpan;

typedef struct FqSet
{
	List *points;
	List *spans;
} FqSet;

/* What one element must be to pass.  Text is normalized and, unless it is a pattern, folded. */
typedef struct FqMatch
{
	FqSet sets[DOMAIN_COUNT];
	const char *pattern; /* for the text operators; for OP_WITHIN, the WKT */
	bool reads_loosely;	 /* a stored "03" or "+5" is a numeral, as a literal is */
} FqMatch;

/* A place in a document where a field's values may be */
typedef struct FqOrigin
{
	FqPath path;
	bool any_case;
	bool anywhere; /* every string in the document */
	List *members;
} FqOrigin;

typedef enum FqCheckKind
{
	CHECK_PRESENT, /* is not null */
	CHECK_EXISTS,  /* has an element */
	CHECK_FILLED,  /* is not empty */
	CHECK_IS_ARRAY,
	CHECK_IS_NUMBER,
	CHECK_MATCH,
	CHECK_ALL /* each match has an element that passes */
} FqCheckKind;

typedef struct FqCheck
{
	FqCheckKind kind;
	const FqTest *test; /* with a plain operator and quantifier */
	const FqField *field;
	const FqField *other; /* that it is compared with, or NULL */
	bool folds;			  /* letter case is ignored */
	List *matches;

	/* In a document.  The first origin that has a value is the one. */
	List *origins;
	List *other_origins; /* of the other field, or of y */
} FqCheck;

typedef enum FqBoundKind
{
	BOUND_AND,
	BOUND_OR,
	BOUND_NOT,
	BOUND_CHECK,
	BOUND_DOCUMENT, /* a part of the filter on a jsonb in the row; its child is bound to that */
	BOUND_RELATED,	/* some related row passes the child */
	BOUND_SUBTREE	/* the row is one that passes the child, or below one */
} FqBoundKind;

/* A part of a filter that can be bound again by itself */
typedef struct FqDetached
{
	FqNode *filter;
	FqAllowList allowed;
	bool uses_now;
} FqDetached;

/* Such a part on a row that has only the columns that it reads */
typedef struct FqSubrow
{
	FqDetached detached;
	List *values;
} FqSubrow;

/* What the limits on a filter count */
typedef struct FqFilterSize
{
	int64 conditions;
	int64 items;
	int64 bytes;
} FqFilterSize;

/* The recursion along parent links */
typedef struct FqSubtree
{
	Expr *id;		/* of the row being tested */
	FqScope *table; /* that the recursion reads */
	FqScope *found; /* the rows that it has found */
	Expr *table_id;
	Expr *found_id;
	Expr *is_found; /* id = found_id */
	Expr *step;		/* the table's row is a child of a found one */
} FqSubtree;

typedef struct FqBound
{
	FqBoundKind kind;
	List *children;
	const FqCheck *check;
	Expr *document;
	FqDetached detached;
	const FqJoin *join;
	const FqSubtree *subtree;
} FqBound;

extern FqBound *bind_filter(FqBinder *binder, FqScope *scope, const FqNode *filter);
extern FqBound *bind_to_field(FqBinder *binder, const FqField *field, const FqTest *test);
extern void binder_count(FqBinder *binder, int64 conditions);
extern bool subrow_admits(FqFilterSize *size, const FqBound *bound);
extern FqSubrow subrow_make(const FqBound *bound);
extern List *bind_origins(const FqField *field, const FqTest *test);
extern bool field_permits(const FqField *field, FqPermit permit);
extern Expr *moment_to_local(const FqOptions *options, Expr *moment);

#endif

/*
 * bind.h
 *		What the parts of binding share.
 */
#ifndef FILTERQL_BIND_H
#define FILTERQL_BIND_H

#include "bind/bound.h"

/* How the literals of one test are read */
typedef struct FqReader
{
	FqBinder *binder;
	const FqTest *test;
	const FqField *field;
	bool folds;
} FqReader;

typedef enum FqExtentKind
{
	EXTENT_POINT,  /* low */
	EXTENT_PERIOD, /* from low up to but not including high */
	EXTENT_GAP,	   /* just below low, where the type has no value: 1.5 for an integer */
	EXTENT_BELOW_ALL,
	EXTENT_ABOVE_ALL
} FqExtentKind;

/* The values of a type that a literal stands for */
typedef struct FqExtent
{
	FqExtentKind kind;
	Expr *low;
	Expr *high;
} FqExtent;

/* bind.c */
extern FqBound *bound_junction(FqBoundKind kind, const List *children);
extern FqBound *bound_not(FqBound *child);
extern FqBound *bound_wrap(FqBoundKind kind, FqBound *child);
extern FqTest *test_with(const FqTest *test, FqOp op, FqQuantifier quantifier, List *values);
extern bool columns_are_alike(const FqField *field, const FqField *other, FqType as);
extern void require_permit(const FqField *field, const FqTest *test, int permits);
extern FQ_NORETURN void fail_misfit(const FqField *field, const FqTest *test);

/* check.c */
extern FqBound *bind_checks(FqBinder *binder, const FqField *field, const FqField *other,
							const FqTest *test);
extern FqBound *bind_bare_check(const FqField *field, const FqTest *test, FqCheckKind kind);
extern List *merge_equalities(FqBinder *binder, const List *alternatives);

/* split.c */
extern List *split_values(const FqLiteral *literal, bool with_ranges);
extern FqBound *bind_split(FqBinder *binder, const FqField *field, const FqTest *test);

/* detach.c */
extern FqTest *test_on_field(const FqTest *test, const char *name, const char *other);
extern FqBound *bind_in_jsonb(FqBinder *binder, const FqField *field, const FqField *other,
							  const FqTest *test);
extern List *merge_documents(FqBoundKind kind, const List *children);

/* relation.c */
extern FqBound *bind_across(FqBinder *binder, const FqField *field, const FqTest *test);
extern FqBound *bind_keys(FqBinder *binder, const FqField *field, const FqTest *test);
extern FqBound *bind_descendants(FqBinder *binder, const FqField *field, const FqTest *test);

/* match.c */
extern FqMatch *match_make(const FqReader *reader, const List *literals);

/* operand.c */
extern bool operand_read(const FqReader *reader, const FqLiteral *literal, Oid type, bool is_bound,
						 FqExtent *extent);
extern FQ_NORETURN void fail_operand(const FqReader *reader, const FqLiteral *literal, Oid type);

/* moment.c */
extern bool moment_read(const FqReader *reader, const FqLiteral *literal, Oid type, bool is_bound,
						FqExtent *extent);

#define bound_and(a, b) bound_junction(BOUND_AND, list_make2(a, b))
#define bound_or(a, b) bound_junction(BOUND_OR, list_make2(a, b))
#define bound_false() bound_junction(BOUND_OR, NIL)

#endif

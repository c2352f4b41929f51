/*
 * lower.h
 *		The one lowering of a tree that is bound to a row, and its SQL text.
 */
#ifndef FILTERQL_LOWER_H
#define FILTERQL_LOWER_H

#include "bind/bound.h"

/* Only a test on each element of an array, which has no plain form, differs by these */
typedef enum FqPurpose
{
	FOR_PLAN,	   /* a call that lowers it again when it runs */
	FOR_EXECUTION, /* a map over the array */
	FOR_TEXT	   /* a subquery */
} FqPurpose;

typedef struct FqLowering
{
	FqBinder *binder;
	Oid schema; /* the extension's */
	FqPurpose purpose;
} FqLowering;

/* lower.c.  Unless "exact", the result may be NULL where it should be false. */
extern Expr *lower_bound(const FqLowering *lowering, const FqBound *bound, bool exact);
extern Expr *lower_fetch(const FqLowering *lowering, const FqBound *document, bool as_sort_key);
extern List *lower_join_source(const FqLowering *lowering, const FqJoin *join, Expr *condition);
extern Expr *lower_own_call(const FqLowering *lowering, const char *name, const Oid *types,
							List *args);
extern Expr *lower_columns_call(const FqLowering *lowering, Expr *filter, Expr *options,
								Expr *dialect, const List *names, List *columns);

/* scalar.c: conditions on one value, NULL if it is */
extern Expr *lower_element(const FqLowering *lowering, const FqCheck *check, const FqMatch *match,
						   Expr *value);
extern Expr *lower_comparison(const FqLowering *lowering, const FqCheck *check, Expr *value,
							  Expr *other);
extern Expr *lower_filled(const FqLowering *lowering, const FqCheck *check, Expr *value);

/* spatial.c */
extern Expr *lower_within(const FqLowering *lowering, const char *wkt, Expr *value, bool negated);
extern Expr *lower_box_prefilter(const FqLowering *lowering, const FqBound *bound, Expr *document);

/* deparse.c.  A fragment is SQL text: a list of String nodes and expressions. */
extern Expr *fragment_make(List *pieces);
extern Node *fragment_text(const char *format, ...) pg_attribute_printf(1, 2);
extern Node *fragment_table(const FqScope *scope);
extern char *deparse(const FqBinder *binder, const Expr *expr);
extern char *deparse_condition(const FqBinder *binder, const Expr *expr);

/* constant.c */
extern void deparse_string(StringInfo out, const char *string);
extern void deparse_constant(StringInfo out, Oid type, Datum value, bool bare);
extern const char *deparse_type(Oid type);

#endif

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

typedef struct FqCost
{
	int operations;
	int copies; /* of stored values, which stay in memory until the next row */
} FqCost;

/* The most copies that a plan or SQL text may hold at once */
#define MAX_COPIES 64

/* Without the JIT a plan is still large, and has a copy of the conditions for each partition */
#define MAX_PLAN_OPERATIONS 5000

typedef struct FqLowering
{
	FqBinder *binder;
	Oid schema; /* the extension's */
	FqPurpose purpose;
	int max_operations; /* 0 for no limit */
	FqCost *room;		/* in a filter that is too large: what may still be plain conditions */
} FqLowering;

/* defer.c.  Unless "exact", the result may be NULL where it should be false. */
extern Expr *lower_bound(const FqLowering *lowering, const FqBound *bound, bool exact);
extern Expr *lower_packed(const FqLowering *lowering, const FqBound *bound, bool exact);
extern Expr *lower_confined(const FqLowering *lowering, Expr *condition, int *room);

/* lower.c */
extern Expr *lower_node(const FqLowering *lowering, const FqBound *bound, bool exact);
extern Expr *lower_not(Expr *exact);
extern List *lower_join_source(const FqLowering *lowering, const FqJoin *join, Expr *condition);

/* calls.c */
extern Oid own_function(const FqLowering *lowering, const char *name, int nargs, const Oid *types);
extern Expr *lower_own_call(const FqLowering *lowering, const char *name, const Oid *types,
							List *args);
extern Expr *lower_columns_call(const FqLowering *lowering, Expr *filter, Expr *options,
								Expr *dialect, const List *names, List *columns);
extern Expr *lower_deferred(const FqLowering *lowering, const FqBound *bound);
extern Expr *lower_jsonb(const FqLowering *lowering, Expr *value);
extern Expr *lower_document(const FqLowering *lowering, const FqBound *bound);
extern Expr *lower_fetch(const FqLowering *lowering, const FqBound *document, bool as_sort_key);

/* bulk.c */
extern FqBulk bulk_of_column(const FqBinder *binder, const Var *column);

/* cost.c.  Without a binder, every column counts as stored. */
extern int cost_operations(const Expr *expr);
extern FqCost cost_of(const FqBinder *binder, const Expr *expr);
extern bool cost_exceeds(const FqBinder *binder, const Expr *expr, FqCost limit);

/* scalar.c: conditions on one value, NULL if it is */
extern Expr *lower_element(const FqLowering *lowering, const FqCheck *check, const FqMatch *match,
						   Expr *value);
extern Expr *lower_comparison(const FqLowering *lowering, const FqCheck *check, Expr *value,
							  Expr *other);
extern Expr *lower_filled(const FqLowering *lowering, const FqCheck *check, Expr *value);

/* spatial.c */
extern Expr *lower_within(const FqLowering *lowering, const char *wkt, Expr *value, bool negated);

/* prefilter.c */
extern Expr *lower_box_prefilter(const FqLowering *lowering, const FqBound *bound, Expr *document);

/* deparse.c.  A fragment is SQL text: a list of String nodes and expressions. */
extern Expr *fragment_make(List *pieces);
extern Expr *fragment_alone(Expr *value);
extern Node *fragment_text(const char *format, ...) pg_attribute_printf(1, 2);
extern Node *fragment_table(const FqScope *scope);
extern Node *fragment_operator(const Expr *comparison);
extern char *deparse(const FqBinder *binder, const Expr *expr);
extern char *deparse_condition(const FqBinder *binder, const Expr *expr);

/* quote.c */
extern const char *quoted_string(const char *text);
extern const char *quoted_name(const char *name);
extern const char *qualified_name(const char *qualifier, const char *name);

/* names.c */
extern Oid type_schema(Oid type);
extern const char *deparse_type(Oid type);
extern const char *deparse_function_name(Oid function, bool is_exact);
extern const char *deparse_operator_name(Oid opno, Oid left, bool takes_string);

/* constant.c.  Which quoted constants get a cast: */
typedef enum FqTyping
{
	TYPED_ALWAYS,
	TYPED_UNLESS_TEXT, /* pg_catalog's functions and operators take a bare string as text */
	TYPED_BY_GUESS,	   /* it meets a column whose exact type is not known, and takes that */
	TYPED_BY_OPERAND   /* it meets a value of its own type, and needs no cast to name it */
} FqTyping;

extern void deparse_constant(StringInfo out, Oid type, Datum value, FqTyping typing);
extern void deparse_elements(StringInfo out, Datum array, FqTyping typing);

#endif

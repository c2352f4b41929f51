/*
 * lower.h
 *		The one lowering of a tree that is bound to a row.
 */
#ifndef FILTERQL_LOWER_H
#define FILTERQL_LOWER_H

#include "bind/bound.h"

/* Only a loop over an array, which has no plain form, differs much by these */
typedef enum FqPurpose
{
	FOR_PLAN,	   /* binding has put a call in its place */
	FOR_EXECUTION, /* a subquery, which api/row.c runs */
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

/* What filterql_match_columns() has room for, which every version of the extension has */
#define COLUMNS_CALL_FIRST_COLUMN 4
#define MAX_CALL_COLUMNS (FUNC_MAX_ARGS - COLUMNS_CALL_FIRST_COLUMN)

typedef struct FqLowering
{
	FqBinder *binder;
	Oid schema; /* the extension's */
	FqPurpose purpose;
	int max_operations; /* 0 for no limit */
	FqCost *room;		/* in a filter that is too large: what may still be plain conditions */
} FqLowering;

/* lower.c.  Unless "exact", the result may be NULL where it should be false. */
extern Expr *lower_bound(const FqLowering *lowering, const FqBound *bound, bool exact);
extern Expr *lower_confined(const FqLowering *lowering, Expr *condition, int *room);

/* lower_operand.c.  "wheres" are the lowered children of the operand's predicate. */
extern Expr *lower_operand(const FqLowering *lowering, const FqOperand *operand,
						   const List *wheres);
extern Expr *lower_as_text(Expr *value, Oid collation);
extern Expr *lower_normalized(const FqLowering *lowering, FqNormalizer normalizer, Expr *text);

/* scalar.c: conditions on values, NULL if one of those is */
extern Expr *lower_in_set(const FqLowering *lowering, const FqPredicate *predicate, Expr *value);
extern Expr *lower_pattern(const FqLowering *lowering, const FqPredicate *predicate, Expr *value,
						   Expr *other);
extern Expr *lower_comparison(const FqLowering *lowering, const FqPredicate *predicate, Expr *value,
							  Expr *other);
extern Expr *lower_filled(const FqLowering *lowering, const FqPredicate *predicate, Expr *value);

/* geometry.c */
extern Expr *lower_spatial(const FqLowering *lowering, const FqPredicate *predicate, Expr *value,
						   Expr *other);

/* prefilter.c */
extern Expr *lower_box_prefilter(const FqLowering *lowering, const FqBound *bound, Expr *document);

/* calls.c */
extern Oid own_function(const FqLowering *lowering, const char *name, int nargs, const Oid *types);
extern Expr *lower_own_call(const FqLowering *lowering, const char *name, const Oid *types,
							List *args);
extern Expr *lower_new_call(const FqLowering *lowering, const char *name, List *args);
extern Expr *lower_columns_call(const FqLowering *lowering, Expr *filter, Expr *options,
								Expr *dialect, const List *names, List *columns);
extern int lower_max_subrow_columns(const FqLowering *lowering);
extern Expr *lower_subrow(const FqLowering *lowering, const FqSubfilter *subrow);
extern Expr *lower_jsonb(const FqLowering *lowering, Expr *value);
extern Expr *lower_eval(const FqLowering *lowering, const FqSubfilter *subfilter);
extern Expr *lower_fetch(const FqLowering *lowering, const FqSubfilter *field, bool as_sort_key);

/* subquery.c */
extern bool subquery_may_join(FqBinder *binder);
extern Query *subquery_on_rows(const FqBinder *binder, const FqRows *rows, Expr *condition);
extern Expr *subquery_exists(Query *query, bool is_fenced);
extern Expr *subquery_value(Query *query, Expr *value, bool only_first);
extern Expr *subquery_alone(Expr *value);
extern Expr *subquery_count(Query *query);
extern Expr *subquery_elements(Expr *array, int level, Expr *condition);
extern Expr *subquery_subtree(const FqBinder *binder, const FqSubtree *subtree, Expr *is_root,
							  bool is_fenced);
extern bool subquery_take_loop(const Expr *expr, Expr **array, int *level, Expr **condition);
extern RangeTblEntry *subquery_table(const FqScope *scope);

/* bulk.c */
extern FqBulk bulk_of_column(const FqBinder *binder, const Var *column);

/* cost.c.  Without a binder, every column counts as stored. */
extern int cost_operations(const Expr *expr);
extern FqCost cost_of(const FqBinder *binder, const Expr *expr);
extern bool cost_exceeds(const FqBinder *binder, const Expr *expr, FqCost limit);

#endif

/*
 * scope.h
 *		What names are looked up in, and the state of one filter on its way down the stages.
 */
#ifndef FILTERQL_SCOPE_H
#define FILTERQL_SCOPE_H

#include "access/tupdesc.h"
#include "nodes/parsenodes.h"

#include "base/expr.h"
#include "schema/options.h"

typedef enum FqScopeKind
{
	SCOPE_DOCUMENT, /* one jsonb value */
	SCOPE_ROW,
	SCOPE_OPEN,	  /* a row whose columns are whatever the filter names */
	SCOPE_ELEMENT /* one element of a collection */
} FqScopeKind;

/* Where a column's value comes from, in the order of the memory that a use can take */
typedef enum FqBulk
{
	BULK_UNKNOWN,
	BULK_INDEXED, /* stored, and short enough for a btree */
	BULK_STORED,
	BULK_COMPUTED /* anew for each use */
} FqBulk;

/* The columns of a row are Vars with its varno */
typedef struct FqScope
{
	FqScopeKind kind;
	int varno;
	const char *alias; /* in SQL text, or NULL */
	Oid relid;		   /* if the row is a table's */
	bool is_only;	   /* the tables that inherit from it are left out */
	TupleDesc columns;
	List *open_names;
	Expr *document; /* in a row: the jsonb that holds the fields, or NULL */
	FqAllowList allowed;
	bool is_checked; /* its filter has passed the allow-list as a part of another */

	/* Of a copy with another allow-list */
	struct FqScope *original;
	bool is_applications; /* the names are the application's: a column comes before a key */
	bool is_in_where;	  /* it is reached from the option "where", which does not bound itself */

	/* In a "some" */
	struct FqScope *outer;
	int depth;		  /* the number of scopes around it */
	const char *name; /* the collection's, from the subject on */

	/* Of an element: its fields are those under "prefix" in "parent" */
	struct FqScope *parent;
	const char *prefix;
	const struct FqField *collection;

	/* For lower/bulk.c: in a plan, what each column is, and in which query if that is known */
	List *values;
	const Query *query;
	FqBulk *bulks;

	/* For view.c: what a view lists of the rows of functions, once that is needed */
	bool has_listings;
	List *listings;
} FqScope;

/* What the stages have added to a filter's size */
typedef struct FqCounts
{
	int64 conditions;
	int subqueries;
	int boxed_areas; /* areas on columns that have a box test */
	int box_steps;	 /* keys that box prefilters look up */
	int patterns;
	int fetches;
	int64 items;
	int64 digits;
} FqCounts;

typedef struct FqBinder
{
	const FqOptions *options;
	List **problems; /* see attempt() */
	bool can_join;
	bool defers_loops; /* one over an array goes to a call, as a plan cannot hold it */
	TimestampTz now;   /* for documents, which are bound when they are run */
	List *scopes;	   /* the rows, by varno */

	/* Results */
	bool uses_now;
	bool uses_enum;
	bool uses_session; /* a literal was read by a setting, or by what is not committed yet */
	FqCounts counts;
	List *subfilters; /* bound, in a memory context of their own: see prepare/known.c */
	MemoryContext subfilter_context;
} FqBinder;

/* The rows of other tables that belong to one row */
typedef struct FqRows
{
	List *tables; /* varnos */
	List *conditions;
} FqRows;

/* The recursion along parent links */
typedef struct FqSubtree
{
	Expr *id;  /* of the row being tested */
	int table; /* the varno of the table that the recursion reads, */
	int found; /* and of the rows that it has found */
	Expr *table_id;
	Expr *found_id;
	Expr *is_found; /* id = found_id */
	Expr *step;		/* the table's row is a child of a found one */
} FqSubtree;

extern FqBinder *binder_make(const FqOptions *options, List **problems);
extern void binder_count_items(FqBinder *binder, int64 items, FqPlace place);
extern void binder_count(FqBinder *binder, int64 conditions);

extern FqScope *scope_for_document(FqAllowList allowed);
extern FqScope *scope_for_row(FqBinder *binder, TupleDesc columns);
extern FqScope *scope_for_target(FqBinder *binder, Oid relid, const char *alias);
extern FqScope *scope_for_jsonb(FqBinder *binder, Expr *subject);
extern FqScope *scope_again(FqBinder *binder, Oid relid);
extern FqScope *scope_with(FqScope *scope, FqAllowList allowed);
extern FqScope *scope_for_application(FqScope *scope);
extern bool scope_is_bounded(const FqBinder *binder, const FqScope *scope);
extern void scope_use_options(FqBinder *binder, FqScope *scope);
extern Expr *scope_var(const FqScope *scope, AttrNumber number);
extern Expr *scope_open_var(FqScope *scope, const char *name, Oid type);
extern Expr *scope_column(const FqScope *scope, const char *name, const char *setting);
extern const char *scope_column_name(const FqScope *scope, AttrNumber number);
extern bool is_spelling_of(const char *name, const char *known);
extern AttrNumber column_named(TupleDesc columns, const char *name, bool any_case);
extern List *column_names(TupleDesc columns);
extern const FqSettings *allowed_field(const FqAllowList *allowed, const char *name);
extern bool scope_prefers_column(const FqScope *scope, const char *name);
extern List *scope_field_names(const FqScope *scope);

static inline FqScope *
binder_scope(const FqBinder *binder, int varno)
{
	return list_nth(binder->scopes, varno - 1);
}

static inline bool
scope_is_checked(const FqScope *scope)
{
	return (scope->kind == SCOPE_ELEMENT ? scope->parent : scope)->is_checked;
}

/* Is a scope a jsonb that the evaluator runs on, or within one? */
static inline bool
scope_is_in_document(const FqScope *scope)
{
	return scope->kind == SCOPE_DOCUMENT ||
		   (scope->kind == SCOPE_ELEMENT && scope->parent->kind == SCOPE_DOCUMENT);
}

#endif

/*
 * field.h
 *		From a field's name to where its value is.
 */
#ifndef FILTERQL_FIELD_H
#define FILTERQL_FIELD_H

#include "access/tupdesc.h"

#include "base/expr.h"
#include "bind/options.h"

typedef enum FqScopeKind
{
	SCOPE_DOCUMENT, /* one jsonb value */
	SCOPE_ROW,
	SCOPE_OPEN /* a row whose columns are whatever the filter names */
} FqScopeKind;

/* Where a column's value comes from, in the order of the memory that a use can take */
typedef enum FqBulk
{
	BULK_UNKNOWN,
	BULK_INDEXED, /* stored, and short enough for a btree */
	BULK_STORED,
	BULK_COMPUTED /* anew for each use */
} FqBulk;

/* What names are looked up in.  Its columns are Vars with its varno. */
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

	/* For lower/bulk.c: in a plan, what each column is, and in which query if that is known */
	List *values;
	const Query *query;
	FqBulk *bulks;
} FqScope;

typedef struct FqBinder
{
	const FqOptions *options;
	List **problems; /* see attempt() */
	bool can_join;
	TimestampTz now; /* for documents, which are bound when they are run */
	List *scopes;	 /* by varno */

	/* Results */
	bool uses_now;
	bool uses_enum;

	/* What binding and lowering have added to the filter's size */
	int64 conditions;
	int subqueries;
	int boxed_areas; /* areas on columns that have a box test */
	int box_steps;	 /* keys that box prefilters look up */
	int patterns;
	int fetches;
	int64 items;
	int64 digits;
} FqBinder;

/* One crossing of a relation */
typedef struct FqJoin
{
	FqScope *scope;
	FqScope *link; /* the table between, or NULL */
	bool to_many;
	bool mirrors_key;  /* own_columns tell all that the join would of other_columns */
	List *own_columns; /* Vars; without a link, they equal the other's pairwise */
	List *other_columns;
	List *conditions;		/* that tie the related rows to ours */
	struct FqBound *filter; /* the setting "where", or NULL */
} FqJoin;

typedef enum FqStorage
{
	IN_COLUMN,	 /* "value" is the value */
	IN_JSONB,	 /* it is at "path" in the jsonb "value" */
	IN_DOCUMENT, /* it is at "path" in the scope's document */
	IN_PARTS	 /* it has several parts: "x" and "y", or "keys" */
} FqStorage;

typedef struct FqField
{
	const char *name;
	const FqSettings *settings;
	List *joins; /* crossed to reach the scope */
	FqScope *scope;
	FqStorage storage;
	Expr *value;
	FqPath path;
	FqType type;		  /* TYPE_UNKNOWN for jsonb with no declared type */
	Oid element_type;	  /* of a column: its base type, or that of its elements */
	bool is_array;		  /* known to be one */
	bool keeps_collation; /* for this test, though it is nondeterministic or a citext's */
	bool is_keyless;	  /* it names a relation that has no one key to compare */
} FqField;

/* scope.c */
extern FqBinder *binder_make(const FqOptions *options, List **problems);
extern FqScope *scope_for_document(FqAllowList allowed);
extern FqScope *scope_for_row(FqBinder *binder, TupleDesc columns);
extern FqScope *scope_for_table(FqBinder *binder, Oid relid, const char *alias);
extern FqScope *scope_for_target(FqBinder *binder, Oid relid, const char *alias);
extern FqScope *scope_for_jsonb(FqBinder *binder, Expr *subject);
extern FqScope *scope_again(FqBinder *binder, Oid relid);
extern void scope_use_options(FqBinder *binder, FqScope *scope);
extern Expr *scope_var(const FqScope *scope, AttrNumber number);
extern Expr *scope_open_var(FqScope *scope, const char *name, Oid type);
extern Expr *scope_column(const FqScope *scope, const char *name, const char *setting);
extern const char *scope_column_name(const FqScope *scope, AttrNumber number);
extern AttrNumber column_named(TupleDesc columns, const char *name, bool any_case);
extern List *column_names(TupleDesc columns);
extern const FqSettings *allowed_field(const FqAllowList *allowed, const char *name);
extern List *scope_field_names(const FqScope *scope);

/* field.c */
extern FqField *field_resolve(FqBinder *binder, FqScope *scope, const char *name,
							  const FqTest *test);
extern FqField *field_of_test(FqBinder *binder, FqScope *scope, const FqTest *test);
extern List *field_parts(const FqField *whole, const FqTest *test);
extern FqField *field_of_column(FqScope *scope, Expr *column);
extern FqField *field_at_home(const FqField *field);
extern const FqSettings *relation_at_start(const FqScope *scope, const char *name,
										   const char **rest);
extern bool field_path_crosses(const FqScope *scope, const FqSettings *settings);
extern bool field_crosses_to_many(const FqField *field);
extern FQ_NORETURN void fail_no_field(FqPlace place, const char *hint);

/* column.c */
extern void column_classify(FqField *field);
extern const char *column_type_name(const FqField *field);
extern Oid column_type_guess(const FqSettings *settings, const FqTest *test);
extern int column_srid(const Expr *column);
extern bool type_is_postgis(Oid type, bool *is_geography, Oid *schema);

/* collation.c */
extern bool field_is_citext(const FqField *field);
extern bool field_is_loose(const FqField *field);
extern bool field_ignores_case(const FqField *field);
extern Oid field_text_collation(const FqField *field);
extern const FqField *field_for_text_test(const FqOptions *options, const FqField *field,
										  const FqTest *test, bool *folds);

/* join.c */
extern Expr *join_equality(Expr *key, Expr *reference);
extern FqJoin *join_make(FqBinder *binder, FqScope *scope, const FqSettings *settings,
						 FqPlace place);

#endif

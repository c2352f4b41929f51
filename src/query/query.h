/*
 * query.h
 *		A whole list endpoint: a request bound to a table, and the SQL for it.
 */
#ifndef FILTERQL_QUERY_H
#define FILTERQL_QUERY_H

#include "dialects/dialect.h"
#include "lower/lower.h"

typedef struct FqProperty
{
	const char *name;
	const char *value; /* SQL */
} FqProperty;

typedef struct FqAggregation
{
	const char *name;
	const char *function;
	const FqField *field;
} FqAggregation;

/* The rows of the page, or of a relation that is included in them */
typedef struct FqResource
{
	const char *name; /* of the relation */
	FqScope *scope;
	const FqJoin *join;
	bool is_whole;	  /* it shows the whole row or document */
	List *properties; /* otherwise */
	List *skipped;	  /* keys to take out of a whole document */
	List *columns;	  /* the Vars that its properties read */
	List *includes;	  /* of FqResource */
} FqResource;

typedef struct FqEndpoint
{
	FqBinder *binder;
	FqLowering lowering;
	FqScope *scope;
	const FqDialect *dialect;
	const FqListing *listing;

	Expr *condition;
	List *order; /* SQL, one item for each key; order_total() breaks what ties are left */
	int64 size;
	int64 page;
	int64 offset;
	FqResource *resource;
	List *aggregations;
} FqEndpoint;

/* endpoint.c */
extern FqEndpoint *endpoint_bind(FqBinder *binder, FqScope *scope, const FqParser *parser,
								 Oid schema);
extern const char *endpoint_source(const FqEndpoint *endpoint, const char *also);
extern FqField *mention_resolve(const FqEndpoint *endpoint, FqScope *scope,
								const FqListedField *mention);
extern Expr *field_sql_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key,
							 FqType as);
extern char *join_strings(const List *strings, const char *separator);

/* order.c */
extern void order_bind(FqEndpoint *endpoint);
extern List *order_total(const FqEndpoint *endpoint, const FqResource *resource, bool whole_rows);

/* resource.c */
extern void resources_bind(FqEndpoint *endpoint);

/* aggregate.c */
extern void aggregations_bind(FqEndpoint *endpoint);
extern char *select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation);

/* select.c */
extern char *select_rows(const FqEndpoint *endpoint, bool whole_rows);
extern char *select_page(const FqEndpoint *endpoint);
extern char *select_count(const FqEndpoint *endpoint);

/* discover.c */
typedef struct FqOffer
{
	const char *field;
	const char *type;
	List *operators;
	const char *description;
} FqOffer;

extern List *discover_fields(FqBinder *binder, FqScope *scope, const FqDialect *dialect);

#endif

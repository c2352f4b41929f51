/*
 * query.h
 *		A whole list endpoint: a request bound to a table, and the SQL for it.
 */
#ifndef FILTERQL_QUERY_H
#define FILTERQL_QUERY_H

#include "deparse/deparse.h"
#include "prepare/prepare.h"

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
	Expr *value; /* as it is shown */
	Expr *key;	 /* in jsonb: the element a.value as it is compared */
} FqAggregation;

typedef struct FqSortKey
{
	Expr *value;
	bool descending;
} FqSortKey;

/* The rows of the page, or of a relation that is included in them */
typedef struct FqResource
{
	const char *name; /* of the relation */
	FqScope *scope;
	const FqJoin *join;
	Query *rows;	  /* that the join finds */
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
	List *order; /* of FqSortKey; order_total() breaks what ties are left */
	int64 size;
	int64 page;
	int64 offset;
	FqResource *resource;
	List *aggregations;
} FqEndpoint;

/* endpoint.c */
extern FqEndpoint *endpoint_bind(FqBinder *binder, FqScope *scope, const FqParser *parser,
								 Oid schema);

/* listed_field.c */
extern FqField *listed_resolve(const FqEndpoint *endpoint, FqScope *scope,
							   const FqListedField *listed);
extern Expr *field_sql_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key,
							 FqType as);
extern Query *join_query(const FqEndpoint *endpoint, const FqJoin *join);

/* order.c */
extern void order_bind(FqEndpoint *endpoint);
extern List *order_total(const FqEndpoint *endpoint, const FqResource *resource, bool whole_rows);

/* resource.c */
extern void resources_bind(FqEndpoint *endpoint);

/* aggregate.c */
extern void aggregations_bind(FqEndpoint *endpoint);
extern bool aggregation_adds(const char *function);

/* select.c */
extern char *select_rows(const FqEndpoint *endpoint, bool whole_rows);
extern char *select_page(const FqEndpoint *endpoint);
extern char *select_count(const FqEndpoint *endpoint);
extern char *select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation);

/* discover.c */
typedef struct FqFieldInfo
{
	const char *field;
	const char *type;
	List *operators;
	const char *description;
} FqFieldInfo;

extern List *discover_fields(FqBinder *binder, FqScope *scope, const FqDialect *dialect);

#endif

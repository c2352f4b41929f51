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
	const FqField *field; /* NULL if there is none of that name */
	List *skipped;		  /* paths to take out of its value */
	const char *value;	  /* SQL */
} FqProperty;

typedef struct FqAggregation
{
	const char *name;
	const char *function;
	const FqField *field;
	Expr *value; /* as it is shown */
	Expr *key;	 /* in jsonb: the element a.value as it is compared */
} FqAggregation;

/* How a field's values are compared in an order */
typedef struct FqSortRule
{
	FqType as;
	FqSwitch by_case;
	bool is_natural;
	bool is_count;
} FqSortRule;

typedef struct FqSortKey
{
	Expr *value;  /* of a row by itself: a related field is a subquery */
	Expr *joined; /* the same beside the endpoint's joins */
	bool descending;
	bool nulls_first;
	bool is_required; /* it is never null */
	const FqField *field;
	FqSortRule rule;
} FqSortKey;

/* The rows of the page, or of a relation that is included in them */
typedef struct FqResource
{
	const char *name; /* of the relation */
	FqScope *scope;
	const FqJoin *join;
	Query *rows;		/* that the join finds */
	FqListing *listing; /* what the request asks of these rows */
	List *order;		/* of FqSortKey, for included rows */
	List *filters;		/* KIX: the trees that included rows must pass */
	const char *key;	/* SQL for the one value that stands for each row, or NULL */
	bool is_whole;		/* it shows the whole row or document */
	List *properties;	/* otherwise */
	List *skipped;		/* paths to take out of a whole document */
	List *columns;		/* the Vars that its properties read */
	List *includes;		/* of FqResource */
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
	List *key;	 /* the fields that identify a row, or NIL */
	List *joins; /* a Query for each to-one relation that the order reads */
	uint32 order_hash;
	List *legs; /* conditions for the runs of rows after the request's cursor, in order; or NIL */
	int64 page_size;
	int64 size; /* the same, or less where KIX's searchlimit ends the list */
	int64 page;
	int64 offset;
	FqResource *resource;
	List *aggregations;
} FqEndpoint;

/* endpoint.c */
extern FqEndpoint *endpoint_bind(FqBinder *binder, FqScope *scope, const FqParser *parsed,
								 Oid schema);

/* listed_field.c */
extern FqField *listed_resolve(const FqEndpoint *endpoint, FqScope *scope,
							   const FqListedField *listed);
extern FqField *listed_find(const FqEndpoint *endpoint, FqScope *scope,
							const FqListedField *listed);
extern List *field_columns(const FqField *field);
extern Expr *field_shown_value(const FqEndpoint *endpoint, const FqField *field);
extern Expr *field_sort_value(const FqEndpoint *endpoint, const FqField *field, FqSortRule rule);
extern Expr *field_count(const FqEndpoint *endpoint, const FqField *field);
extern Expr *value_through_joins(const FqEndpoint *endpoint, const FqField *field, Expr *value);
extern const char *field_shown_name(const FqField *field);
extern const char *shown_as_text(const char *value, bool may_be_array);
extern const FqField *allowed_twin(const FqEndpoint *endpoint, const FqField *field,
								   bool only_returned);
extern Query *join_query(const FqEndpoint *endpoint, const FqJoin *join);

/* order.c */
extern List *order_key_fields(const FqEndpoint *endpoint, FqScope *scope);
extern bool order_can_take(const FqField *field);
extern bool order_can_count(const FqField *field);
extern void order_bind(FqEndpoint *endpoint);
extern List *order_total(const FqEndpoint *endpoint, const FqResource *resource, bool whole_rows);

/* key_bound.c */
extern void key_bounds_bind(FqEndpoint *endpoint);

/* cursor.c */
extern bool cursor_may_hold(const FqEndpoint *endpoint, const FqField *field);
extern void cursor_bind(FqEndpoint *endpoint);
extern char *cursor_write(uint32 order_hash, const List *values);

/* keyset.c */
extern List *keyset_legs(const List *order, const List *values);

/* include.c */
extern FqResource *include_join(const FqEndpoint *endpoint, FqResource *parent, const char *name,
								const FqJoin *join);
extern FqResource *include_named(const FqResource *parent, const char *name);
extern List *resource_join_columns(const FqResource *resource);
extern List *resources_below(const FqResource *resource);
extern void includes_bind(FqEndpoint *endpoint);

/* addressee.c */
extern void addressees_bind(FqEndpoint *endpoint, FqParser *parser);

/* projection.c */
extern void *projection_check(void *state, const void *item);
extern void *projection_find(void *state, const void *item);

/* skip.c */
extern void skips_bind(FqEndpoint *endpoint);
extern Expr *without_paths(const FqEndpoint *endpoint, Expr *value, const List *paths);
extern char *select_document(const FqEndpoint *endpoint, const FqResource *resource);

/* nest.c */
typedef struct FqNest
{
	const char *name;
	const FqProperty *own; /* or else */
	List *inner;		   /* the properties that are nested in it */
} FqNest;

extern List *properties_nested(const FqEndpoint *endpoint, const List *properties, size_t skipped);

/* resource.c */
extern void resources_bind(FqEndpoint *endpoint);

/* aggregate.c */
extern void aggregations_bind(FqEndpoint *endpoint);
extern char *select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation);

/* select.c.  A list has a statement for each leg, or else one. */
extern const char *order_by(const FqEndpoint *endpoint, const char *prefix, const List *keys,
							bool is_joined);
extern char *select_source(const FqEndpoint *endpoint, const char *also);
extern List *select_chosen(const FqEndpoint *endpoint, int64 size);
extern List *select_whole_rows(const FqEndpoint *endpoint);
extern char *select_properties(const FqEndpoint *endpoint);
extern char *select_total(const FqEndpoint *endpoint);

/* select_page.c */
extern List *select_page(const FqEndpoint *endpoint);

/* discover.c */
typedef struct FqFieldInfo
{
	const char *dotted; /* its name from the subject on, */
	const char *field;	/* and that as the dialect writes it */
	bool can_be_named;
	const char *type;
	List *operators; /* NIL if it cannot be filtered on */
	const FqField *resolved;

	const FqSettings *within; /* the relation whose allow-list has it, or NULL */
	const char *own_name;	  /* there */
	const FqField *own;		  /* as its own row sees it */
	FqScope *scope;			  /* of that row */
	const FqJoin *join;		  /* if it is a relation */
} FqFieldInfo;

extern List *discover_fields(FqBinder *binder, FqScope *scope, const FqDialect *dialect);

/* check_options.c */
extern void options_check(FqEndpoint *endpoint, const List *infos);

/* openapi.c */
extern char *openapi_operation(const FqEndpoint *endpoint, const List *infos);

/* json_schema.c */
extern void schema_write_values(StringInfo out, const char *key, const List *literals,
								const FqField *field);
extern void schema_write_literal(StringInfo out, const FqField *field);
extern void schema_write_page(StringInfo out, const FqEndpoint *endpoint, const List *infos);

#endif

/*
 * listing.h
 *		What a request asks for besides its filter: paging, sorting and projection.
 */
#ifndef FILTERQL_LISTING_H
#define FILTERQL_LISTING_H

#include "request/request.h"
#include "tree/tree.h"

/* A field that the request names outside its filter */
typedef struct FqListedField
{
	const char *field;
	int position;
	bool descending;	  /* in a sort */
	FqType as;			  /* in a sort, if the request gives a type */
	const char *function; /* in an aggregation */
	const char *alias;
} FqListedField;

/* The properties to show of one type of resource */
typedef struct FqProjection
{
	const char *type; /* NULL for the rows themselves */
	int position;
	List *fields;
} FqProjection;

typedef struct FqListing
{
	const char *object; /* the option, for parameters that name an object */

	bool has_size;
	bool wants_largest;
	int64 size;
	int size_position;
	int64 page; /* 0 if not given */
	int64 offset;
	const FqLiteral *first_key;
	const FqLiteral *last_key;
	const FqParameter *cursor; /* or NULL */
	bool skips_count;

	List *sort;
	bool reversed;
	List *projections;
	List *hidden;
	List *includes;
	List *aggregations;
} FqListing;

/* What a parameter is for, and so what values it takes */
typedef enum FqRole
{
	ROLE_TEXT,
	ROLE_SWITCH,
	ROLE_PAGE,
	ROLE_SIZE,
	ROLE_OFFSET,
	ROLE_CURSOR, /* only under the option "cursor" */
	ROLE_SORT,
	ROLE_SORT_FIELD, /* one, without a direction */
	ROLE_PROPERTIES,
	ROLE_INCLUDE
} FqRole;

typedef struct FqListingParameter
{
	const char *name; /* a prefix if it ends in "["; NULL ends a table */
	FqRole role;
	bool repeats;
	void (*read)(FqListing *listing, const FqParameter *parameter); /* NULL to ignore it */
	bool (*is_telltale)(const char *value); /* is this spelled as only this dialect does? */
	const char *description;				/* where its role does not say it all */
} FqListingParameter;

#define CURSOR_PARAMETER(name)                                                                     \
	{                                                                                              \
		name, ROLE_CURSOR, .read = listing_read_cursor                                             \
	}

extern int64 listing_integer(const FqParameter *parameter, const char *digits);
extern bool listing_boolean(const FqParameter *parameter);
extern List *listing_items(const FqParameter *parameter);
extern FqListedField *listing_field(const FqParameter *parameter, const char *field);
extern List *listing_fields(const FqParameter *parameter);
extern void listing_project(FqListing *listing, const FqParameter *parameter, const char *type);

extern void listing_read_size(FqListing *listing, const FqParameter *parameter);
extern void listing_read_page(FqListing *listing, const FqParameter *parameter);
extern void listing_read_cursor(FqListing *listing, const FqParameter *parameter);
extern void listing_read_signed_sort(FqListing *listing, const FqParameter *parameter);

#endif

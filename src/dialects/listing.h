/*
 * listing.h
 *		What a request asks for besides its filter: paging, sorting and projection.
 */
#ifndef FILTERQL_LISTING_H
#define FILTERQL_LISTING_H

#include "request/request.h"
#include "tree/tree.h"

typedef struct FqListing FqListing;

/* A field that the request names outside its filter */
typedef struct FqListedField
{
	const char *field;
	int position;

	/* In a sort */
	FqType as; /* if the request gives a type */
	bool descending;
	bool ignores_case; /* unless the options have a rule */
	bool is_natural;
	bool is_count;		/* OData: of a collection */
	bool has_low_nulls; /* OData: they come before every value, unless the options have a rule */

	/* In an aggregation */
	const char *function;
	const char *alias;

	FqListing *listing; /* in an include: what is asked of the related rows, or NULL */
} FqListedField;

/* The properties to show of one type of resource */
typedef struct FqProjection
{
	const char *type; /* NULL for the rows that the listing is for */
	int position;
	List *fields;
	bool takes_unknown; /* DD-ECO: a name that is no field is shown as null */
} FqProjection;

typedef void (*FqListingReader)(FqListing *listing, const FqParameter *parameter);

/* KIX: an item such as Ticket:10.  It is read once it is known which rows the object is. */
typedef struct FqAddressed
{
	const char *object; /* NULL for the page's rows */
	FqParameter item;	/* the parameter, with the rest of the item as its value */
	FqListingReader read;
} FqAddressed;

struct FqListing
{
	bool is_guessed; /* "auto" had only the parameters to go by */
	bool has_size;
	bool wants_largest;
	bool lowers_size; /* one that is too large is the largest, and no error */
	bool wants_none;  /* a size of 0 that asks only for the total */
	int size_position;
	int64 size;
	int64 page; /* 0 if not given */
	int64 offset;
	int64 most; /* KIX's searchlimit: the rows after so many do not count; 0 for all */
	const FqLiteral *first_key;
	const FqLiteral *last_key;
	const FqParameter *cursor; /* or NULL */
	bool skips_count;

	bool reversed;
	bool shows_keys;	  /* ShipStream: that of each relation */
	bool includes_freely; /* KIX: an include may be a field, or belong to what is included */
	List *sort;
	List *projections;
	List *added; /* properties that are shown beside the others */
	List *hidden;
	List *includes;
	List *aggregations;
	List *addressed;
};

/* What a parameter is for, and so what values it takes */
typedef enum FqRole
{
	ROLE_TEXT,
	ROLE_SWITCH,
	ROLE_PAGE,
	ROLE_SIZE,
	ROLE_OFFSET,
	ROLE_MOST,
	ROLE_CURSOR, /* only under the option "cursor" */
	ROLE_SORT,
	ROLE_SORT_FIELD, /* one, without a direction */
	ROLE_PROPERTIES,
	ROLE_INCLUDE,
	ROLE_IGNORED
} FqRole;

typedef struct FqListingParameter
{
	const char *name; /* a prefix if it ends in "[" or ":"; NULL ends a table */
	FqRole role;
	bool repeats;
	bool is_vendors;  /* of a cursor: the dialect has it without the option too */
	bool is_borrowed; /* "auto" takes it for a sign of the other dialect that has it */
	FqListingReader read;
	bool (*is_telltale)(const char *value); /* is this spelled as only this dialect does? */
	const char *description;				/* where its role does not say it all */
} FqListingParameter;

#define CURSOR_PARAMETER(name)                                                                     \
	{                                                                                              \
		name, ROLE_CURSOR, .read = listing_read_cursor                                             \
	}

extern FQ_NORETURN void fail_given_twice(const FqParameter *parameter);
extern int64 listing_integer(const FqParameter *parameter, const char *digits);
extern int64 listing_count(const FqParameter *parameter);
extern bool listing_boolean(const FqParameter *parameter);
extern List *listing_items(const FqParameter *parameter);
extern FqListedField *listing_field(const FqParameter *parameter, const char *field);
extern List *listing_fields(const FqParameter *parameter);
extern FqProjection *listing_project(FqListing *listing, const FqParameter *parameter,
									 const char *type, List *fields);
extern void listing_check_length(const FqParameter *parameter, int fields);

extern void listing_read_size(FqListing *listing, const FqParameter *parameter);
extern void listing_read_size_or_none(FqListing *listing, const FqParameter *parameter);
extern void listing_read_offset(FqListing *listing, const FqParameter *parameter);
extern void listing_read_include(FqListing *listing, const FqParameter *parameter);
extern void listing_read_properties(FqListing *listing, const FqParameter *parameter);
extern void listing_read_page(FqListing *listing, const FqParameter *parameter);
extern void listing_read_cursor(FqListing *listing, const FqParameter *parameter);
extern void listing_read_signed_sort(FqListing *listing, const FqParameter *parameter);

#endif

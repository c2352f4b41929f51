/*
 * options.h
 *		The options that an application passes beside the filter.
 */
#ifndef FILTERQL_OPTIONS_H
#define FILTERQL_OPTIONS_H

#include "base/value.h"
#include "request/request.h"
#include "tree/literal.h"

typedef enum FqSwitch
{
	SWITCH_UNSET,
	SWITCH_OFF,
	SWITCH_ON
} FqSwitch;

typedef struct FqAllowList
{
	bool restricts; /* false if every field is allowed */
	List *fields;	/* of FqSettings */
} FqAllowList;

/* One member of a "where" that is an object */
typedef struct FqEquality
{
	const char *name;
	List *values; /* of FqLiteral */
	bool takes_null;
} FqEquality;

/* The application's own condition: a filter, or else equalities */
typedef struct FqWhere
{
	const char *text;
	List *equalities;
} FqWhere;

/* The names of the columns that a join pairs */
typedef struct FqColumnPairs
{
	List *own;
	List *other;
} FqColumnPairs;

typedef struct FqRelationSettings
{
	const char *table;
	const char *through;
	FqColumnPairs on;
	FqColumnPairs through_on;
	const FqWhere *where;
	int64 limit; /* 0 for none */
	const char *resource;
	FqAllowList allowed;
} FqRelationSettings;

typedef struct FqTreeSettings
{
	const char *parent;
	const char *left;
	const char *right;
	const char *root;
} FqTreeSettings;

/* The settings of one field.  Zeros are the defaults. */
typedef struct FqSettings
{
	const char *name;
	const FqPath *path;
	FqType type;
	FqSwitch array;
	FqSwitch case_sensitive;
	bool ignores_accents;
	List *values;			/* of FqLiteral */
	bool takes_only_labels; /* "values": true */
	bool same_element;
	FqSwitch sortable;
	FqSwitch nulls_first;
	FqSwitch sorts_by_case;
	bool is_withheld; /* "returned": false */
	bool refuses_aggregation;
	bool as_text;
	FqSwitch list;
	int forbidden; /* a bit for each FqPermit */
	const char *description;
	const FqPath *x;
	const FqPath *y;
	List *completed; /* of FqLiteral */
	List *keys;
	const FqRelationSettings *relation;
	const FqTreeSettings *tree;
	bool is_implied; /* the allow-list has only fields under it */
} FqSettings;

typedef struct FqSortName
{
	const char *field;
	bool descending;
} FqSortName;

typedef enum FqTotal
{
	TOTAL_EXACT,
	TOTAL_NONE,
	TOTAL_ESTIMATED
} FqTotal;

typedef struct FqOptions
{
	FqAllowList allowed;
	const char *document;
	const char *timezone;
	const FqLiteral *now;
	const FqLiteral *user;
	FqSwitch case_sensitive;
	const char *object;
	int64 smallest_page;
	int64 default_page;
	int64 largest_page;
	FqRequestRules request;
	bool has_same_element; /* some field has that setting */
	bool requires_filter;
	const FqWhere *where;
	List *search_fields;
	bool search_needs_all; /* of its words */
	List *key;
	List *sort; /* of FqSortName */
	bool has_total;
	FqTotal total;
	int64 total_cap; /* 0 for none, as for max_groups */
	int64 max_groups;
	const char *resource;
	const char *geometry; /* the fields that CQL2's "bbox" and "datetime" test */
	const char *datetime;
} FqOptions;

extern FqOptions *options_read(const Jsonb *options);
extern const char *options_field(const FqOptions *options, const char *option);
extern char *options_write(const FqOptions *options, FqAllowList allowed);

#endif

/*
 * options.h
 *		The options that an application passes beside the filter.
 */
#ifndef FILTERQL_OPTIONS_H
#define FILTERQL_OPTIONS_H

#include "base/value.h"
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

typedef struct FqRelationSettings
{
	const char *table;
	const char *through;
	List *own_columns; /* the two sides of "on" */
	List *other_columns;
	const char *where;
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
	FqSwitch sortable;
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
	List *ignored_parameters;
	List *key;
} FqOptions;

extern FqOptions *options_read(const Jsonb *options);
extern char *options_write(const FqOptions *options, FqAllowList allowed);

#endif

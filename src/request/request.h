/*
 * request.h
 *		The forms that filter text comes in: bare, query string and URL.
 */
#ifndef FILTERQL_REQUEST_H
#define FILTERQL_REQUEST_H

#include "base/source.h"

/* A parameter of a query string, decoded */
typedef struct FqParameter
{
	const char *name; /* all before the first "=" */
	FqSource value;
	bool has_value;
	FqSource whole;
} FqParameter;

typedef struct FqRequest
{
	bool is_bare;
	FqSource text;	  /* without the white space around it */
	List *parameters; /* unless it is bare */
} FqRequest;

/* The options that say how a request is read */
typedef struct FqRequestRules
{
	List *ignored; /* the names of the application's own parameters */
	bool skips_blank;
	bool has_client_lists;
	bool has_cursor;

	/* No option: v2/ponds is a whole request, but as a filter n/a must not match every row */
	bool takes_path;

	/* No option: a filter is JSON5, and so may start with a comment, whose slash is no path's */
	bool has_comments;

	/* No option: is the name= at the start a parameter's?  NULL if it always is. */
	bool (*is_query)(const char *text);
} FqRequestRules;

extern const FqRequestRules no_rules;

extern bool starts_with_parameter(const char *text);
extern void refuse_hidden_filter(const FqParameter *parameter);
extern FqRequest request_read(const char *text, int length, const FqRequestRules *rules);

static inline FqPlace
parameter_place(const FqParameter *parameter)
{
	return (FqPlace){NULL, parameter->whole.position};
}

#endif

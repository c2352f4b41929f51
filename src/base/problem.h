/*
 * problem.h
 *		Errors that name a field and a place in the filter, and the limits.
 */
#ifndef FILTERQL_PROBLEM_H
#define FILTERQL_PROBLEM_H

#include "nodes/pg_list.h"

#include "base/compat.h"
#include "base/scratch.h"

#define BAD_SYNTAX ERRCODE_SYNTAX_ERROR
#define BAD_VALUE ERRCODE_INVALID_PARAMETER_VALUE
#define BAD_FIELD ERRCODE_UNDEFINED_COLUMN
#define BAD_REGEX ERRCODE_INVALID_REGULAR_EXPRESSION
#define TOO_LARGE ERRCODE_PROGRAM_LIMIT_EXCEEDED
#define UNSUPPORTED ERRCODE_FEATURE_NOT_SUPPORTED

#define MAX_TEXT_BYTES 4194304
#define MAX_LEVELS 64
#define MAX_CONDITIONS 10000
#define MAX_ITEMS 100000
#define MAX_REGEX_CHARACTERS 4096

/* What an error is about */
typedef struct FqPlace
{
	const char *field; /* or NULL */
	int position;	   /* in characters, from 1; 0 if unknown */
} FqPlace;

#define NOWHERE ((FqPlace){NULL, 0})

typedef struct FqProblem
{
	int code;
	const char *message;
	const char *hint;
	FqPlace place;
} FqProblem;

typedef void *(*FqStep)(void *state, const void *item);

extern FQ_NORETURN void fail(int code, FqPlace place, const char *hint, const char *format, ...)
	pg_attribute_printf(4, 5);
extern void notice_ignored(const char *what, const char *name, const char *hint);
extern FQ_NORETURN void fail_limit(FqPlace place, const char *what, int64 value, int64 maximum);
extern void *attempt(List **problems, FqStep step, void *state, const void *item);
extern void *rethrow_concealed(const char *message, FqStep step, void *state, const void *item);
extern void *rethrow_as(int code, FqPlace place, FqStep step, void *state, const void *item);

extern void *rethrow_hinted(FqStep advise, FqStep step, void *state, const void *item);
extern bool step_succeeds(FqStep step, void *state, const void *item);

extern char *excerpt(const char *string);
extern char *excerpt_of(const char *string, int length);
extern const char *did_you_mean(const char *word, const List *candidates);
extern const char *list_choices(const List *choices);
extern const char *suggest(const char *word, const List *choices);

#endif

/*
 * option_reader.h
 *		What reading the options and reading the settings of a field share.
 */
#ifndef FILTERQL_OPTION_READER_H
#define FILTERQL_OPTION_READER_H

#include "schema/options.h"

/* One member of an object of options or settings */
typedef struct FqOption
{
	const char *key;
	FqValue value;
	const char *field; /* whose setting it is, or NULL */
} FqOption;

/* option_reader.c */
extern FQ_NORETURN void fail_option(FqOption option, const char *expected);
extern List *option_members(FqOption object, const char *field);
extern List *option_items(FqOption array);
extern int option_key(FqOption option, const char *const *keys);
extern char *option_string(FqOption option);
extern FqSwitch option_switch(FqOption option);
extern bool option_boolean(FqOption option);
extern FqLiteral *option_literal(FqOption option);
extern FqLiteral *option_as_scalar(FqOption option);
extern int64 option_as_count(FqOption option);
extern int64 option_count(FqOption option);
extern List *option_list(FqOption option, bool of_literals);
extern List *option_names(FqOption option);
extern int option_choice(FqOption option, const char *name, const char *const *names);
extern FqWhere *option_where(FqOption option);

/* settings.c */
extern FqAllowList option_allow_list(FqOption option, int level);

#endif

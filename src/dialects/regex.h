/*
 * regex.h
 *		ICU's regular expressions, which MySQL uses, in PostgreSQL's syntax.
 */
#ifndef FILTERQL_REGEX_H
#define FILTERQL_REGEX_H

#include "lib/stringinfo.h"

#include "base/source.h"

extern void regex_check(const char *pattern, FqPlace place);
extern char *regex_translate(const char *pattern, FqPlace place);
extern char *regex_for_words(const char *text, FqPlace place);

/* Shared by regex.c and regex_set.c */

#define REGEX_DOT_ALL 1
#define REGEX_MULTILINE 2
#define REGEX_EXTENDED 4

typedef struct FqRegexReader
{
	const char *at;
	StringInfoData out;
	FqPlace place;
	int modes;
	bool quoting; /* between \Q and \E */
} FqRegexReader;

extern FQ_NORETURN void regex_fail(const FqRegexReader *reader, const char *problem);
extern FQ_NORETURN void regex_refuse(const FqRegexReader *reader, const char *construct);
extern void regex_skip_ignored(FqRegexReader *reader);
extern void regex_copy_character(FqRegexReader *reader);
extern void regex_read_character(FqRegexReader *reader);
extern bool regex_read_class_escape(FqRegexReader *reader, bool in_set);
extern void regex_read_set(FqRegexReader *reader);
extern const char *regex_line_ends(void);

#endif

/*
 * regex_check.h
 *		The regular expressions of a filter, which are in ICU's syntax, as MySQL's are.
 */
#ifndef FILTERQL_REGEX_CHECK_H
#define FILTERQL_REGEX_CHECK_H

#include "regex/regex_reader.h"

extern void regex_check(const char *pattern, FqPlace place);
extern char *regex_marked(const char *pattern);

#endif

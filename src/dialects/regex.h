/*
 * regex.h
 *		The regular expressions of a filter, which are in ICU's syntax, as MySQL's are.
 */
#ifndef FILTERQL_REGEX_H
#define FILTERQL_REGEX_H

#include "base/regex_reader.h"

extern void regex_check(const char *pattern, FqPlace place);
extern char *regex_marked(const char *pattern);

#endif

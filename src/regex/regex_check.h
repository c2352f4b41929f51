/*
 * regex_check.h
 *		The regular expressions of a filter: in the syntax of ICU, ECMAScript or PCRE.
 */
#ifndef FILTERQL_REGEX_CHECK_H
#define FILTERQL_REGEX_CHECK_H

#include "regex/regex_reader.h"

extern void regex_check(const char *pattern, FqRegexSyntax syntax, FqPlace place);
extern char *regex_marked(const char *pattern, FqRegexSyntax syntax);

#endif

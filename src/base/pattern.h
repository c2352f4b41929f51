/*
 * pattern.h
 *		Compiled regular expressions.
 */
#ifndef FILTERQL_PATTERN_H
#define FILTERQL_PATTERN_H

#include "base/text.h"

typedef struct FqPattern FqPattern;

extern FqPattern *pattern_compile(const char *regex, bool ignores_case, Oid collation);
extern bool pattern_matches(const FqPattern *pattern, FqString string);
extern Size pattern_foreign_bytes(const FqPattern *pattern);
extern const char *pattern_for_server(const char *regex, bool ignores_case);

/* pattern_size.c */
extern Size pattern_engine_bytes(const void *engine_state);

#endif

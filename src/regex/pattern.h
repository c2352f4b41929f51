/*
 * pattern.h
 *		Compiled regular expressions.
 */
#ifndef FILTERQL_PATTERN_H
#define FILTERQL_PATTERN_H

#include "base/text.h"

typedef enum FqRegexSyntax
{
	REGEX_ICU,
	REGEX_ECMASCRIPT,
	REGEX_PCRE
} FqRegexSyntax;

/*
 * A pattern is in the server's syntax, or in another after its prefix, which
 * the server would refuse.  It is then translated only while it is compiled,
 * since \p{P} alone becomes 2 kB.
 */
extern const char *const pattern_prefixes[];

typedef struct FqPattern FqPattern;

extern void pattern_check(const char *regex, bool ignores_case, Oid collation);
extern FqPattern *pattern_compile(const char *regex, bool ignores_case, Oid collation);
extern bool pattern_matches(const FqPattern *pattern, FqString string);
extern Size pattern_foreign_bytes(const FqPattern *pattern);
extern const char *pattern_for_server(const char *regex, bool ignores_case);

/* pattern_size.c */
extern Size pattern_engine_bytes(const void *engine_state);

#endif

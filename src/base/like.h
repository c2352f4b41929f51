/*
 * like.h
 *		SQL's LIKE patterns, with \ to escape.
 */
#ifndef FILTERQL_LIKE_H
#define FILTERQL_LIKE_H

#include "base/text.h"

typedef struct FqLike FqLike;

extern FqLike *like_compile(FqString pattern);
extern bool like_matches(const FqLike *like, FqString string);
extern char *like_of_text(const char *text, char wildcard);
extern char *like_prefix(const char *pattern, const char **rest);

#endif

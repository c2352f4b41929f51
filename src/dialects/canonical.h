/*
 * canonical.h
 *		What the readers of the canonical form share.
 */
#ifndef FILTERQL_CANONICAL_H
#define FILTERQL_CANONICAL_H

#include "dialects/members.h"

/* canonical_term.c */
extern FqFieldRef canonical_field(FqMembers *members, const char *name);
extern bool canonical_is_literal(const cJSON *value);
extern FqLiteral *canonical_literal(const cJSON *value, const char *field);
extern FqTerm *canonical_term(const cJSON *value, const char *field, bool any_case);

#endif

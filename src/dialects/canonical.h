/*
 * canonical.h
 *		What the readers of the canonical form share.
 */
#ifndef FILTERQL_CANONICAL_H
#define FILTERQL_CANONICAL_H

#include "dialects/parser.h"

/* The members of one object, taken one by one so that those left over can be refused */
typedef struct FqMembers
{
	const cJSON *object;
	List *asked;
	int taken;
} FqMembers;

/* members.c */
extern FqMembers members_of(const cJSON *object);
extern const cJSON *members_take(FqMembers *members, const char *key, int types);
extern const cJSON *members_require(FqMembers *members, const char *key, int types);
extern const char *members_take_string(FqMembers *members, const char *key);
extern int members_take_name(FqMembers *members, const char *key, const char *const *names);
extern bool members_take_flag(FqMembers *members, const char *key);
extern void members_finish(FqMembers *members);

/* canonical_quick.c */
extern FqNode *canonical_read_quickly(FqParser *parser, const FqSource *text);

/* canonical_term.c */
extern FqFieldRef canonical_field(FqMembers *members, const char *name);
extern bool canonical_is_literal(const cJSON *value);
extern FqLiteral *canonical_literal(const cJSON *value, const char *field);
extern FqTerm *canonical_term(const cJSON *value, const char *field, bool any_case);

#endif

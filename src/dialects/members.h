/*
 * members.h
 *		Taking the members of a JSON object one by one.
 */
#ifndef FILTERQL_MEMBERS_H
#define FILTERQL_MEMBERS_H

#include "dialects/parser.h"

/* The members of one object, taken one by one so that those left over can be refused */
typedef struct FqMembers
{
	const cJSON *object;
	List *asked;
	int taken;
} FqMembers;

extern FqMembers members_of(const cJSON *object);
extern const cJSON *members_take(FqMembers *members, const char *key, int types);
extern const cJSON *members_require(FqMembers *members, const char *key, int types);
extern const char *members_take_string(FqMembers *members, const char *key);
extern int members_take_name(FqMembers *members, const char *key, const char *const *names);
extern bool members_take_flag(FqMembers *members, const char *key);
extern void members_finish(FqMembers *members);

#endif

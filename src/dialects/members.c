/*
 * members.c
 *		Taking the members of a JSON object one by one.
 */
#include "postgres.h"

#include "dialects/canonical.h"

FqMembers
members_of(const cJSON *object)
{
	json_expect(object, cJSON_Object, NULL);
	return (FqMembers){object, NIL, 0};
}

/* The member with a key, which must be of one of these types; or NULL */
const cJSON *
members_take(FqMembers *members, const char *key, int types)
{
	const cJSON *member = members->object->child;

	/* Most keys that are asked for are not there */
	while (member != NULL && (*member->string != *key || strcmp(member->string, key) != 0))
		member = member->next;
	members->asked = lappend(members->asked, unconstify(char *, key));
	if (member != NULL)
	{
		json_expect(member, types, NULL);
		members->taken++;
	}
	return member;
}

const cJSON *
members_require(FqMembers *members, const char *key, int types)
{
	const cJSON *member = members_take(members, key, types);

	if (member == NULL)
		fail(BAD_SYNTAX, json_place(members->object, NULL), NULL, "missing \"%s\"", key);
	return member;
}

const char *
members_take_string(FqMembers *members, const char *key)
{
	return cJSON_GetStringValue(members_take(members, key, cJSON_String));
}

int
members_take_name(FqMembers *members, const char *key, const char *const *names)
{
	const cJSON *member = members_take(members, key, cJSON_String);
	int index = member != NULL ? name_index(names, json_spelling(member)) : 0;

	if (index < 0)
		fail(BAD_VALUE, json_place(member, NULL), suggest(json_spelling(member), name_list(names)),
			 "unknown \"%s\" value \"%s\"", key, excerpt(json_spelling(member)));
	return index;
}

/* Refuse any member that was not asked for */
void
members_finish(FqMembers *members)
{
	if (members->taken < cJSON_GetArraySize(members->object))
	{
		int count = list_length(members->asked);
		const char **keys = palloc0((count + 1) * sizeof(char *));

		for (int i = 0; i < count; i++)
			keys[i] = list_nth(members->asked, i);
		json_read_members(members->object, keys, palloc(count * sizeof(cJSON *)), false);
	}
	list_free(members->asked);
}

bool
members_take_flag(FqMembers *members, const char *key)
{
	return cJSON_IsTrue(members_take(members, key, JSON_BOOLEAN));
}

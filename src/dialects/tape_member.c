/*
 * tape_member.c
 *		Reading the members of one Tape filter.
 */
#include "postgres.h"

#include "dialects/tape.h"

const char *const tape_keys[] = {"field_id",
								 "field_type",
								 "type",
								 "match_type",
								 "values",
								 "include_active_user",
								 "entry_property",
								 "relative_date_type",
								 "relative_date_range_type",
								 "end_date",
								 "weekday",
								 "month_of_year",
								 "quarter_of_year",
								 NULL};

/* The member that a filter cannot do without */
const cJSON *
tape_require(const TapeFilter *filter, TapeKey key, int types)
{
	if (filter->members[key] == NULL)
		fail(key < TAPE_VALUES ? BAD_SYNTAX : BAD_VALUE, filter->place, NULL, "missing \"%s\"",
			 tape_keys[key]);
	json_expect(filter->members[key], types, filter->place.field);
	return filter->members[key];
}

void
tape_fail_choice(const TapeFilter *filter, TapeKey key, const List *names)
{
	const char *name = json_spelling(filter->members[key]);

	fail(BAD_VALUE, json_place(filter->members[key], filter->place.field), suggest(name, names),
		 "unknown %s \"%s\"", tape_keys[key], excerpt(name));
}

/* Which of some names a member is, in any letter case */
int
tape_choice(const TapeFilter *filter, TapeKey key, const char *const *names)
{
	const char *name;

	if (filter->members[key] == NULL)
		fail(BAD_VALUE, filter->place, list_choices(name_list(names)), "missing \"%s\"",
			 tape_keys[key]);
	name = json_spelling(tape_require(filter, key, cJSON_String));
	for (int i = 0; names[i] != NULL; i++)
		if (pg_strcasecmp(names[i], name) == 0)
			return i;
	tape_fail_choice(filter, key, name_list(names));
}

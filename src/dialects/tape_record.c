/*
 * tape_record.c
 *		Where a Tape record keeps its values.
 *
 * A record has "fields": [{"field_id": 1, "values": [...]}] and a few
 * top-level properties.  All of that is said here as locations.
 */
#include "postgres.h"

#include "dialects/tape.h"

typedef struct Member
{
	const char *path; /* dotted; NULL ends a list */
	int flags;
	const char *unless;
} Member;

#define ELSE MEMBER_FALLBACK

/* An all-day date is its day, unshifted; any other is its time in UTC */
#define DATE_MEMBERS(name, first)                                                                  \
	{name "_date", first, name "_time"}, {name "_utc", ELSE | MEMBER_UTC, NULL},                   \
	{                                                                                              \
		name, ELSE, NULL                                                                           \
	}

#define ADDRESS_PARTS                                                                              \
	{.path = "value"}, {.path = "formatted"}, {.path = "original_formatted_address"},              \
		{.path = "street_address"}, {.path = "postal_code"}, {.path = "city"}, {.path = "state"},  \
	{                                                                                              \
		.path = "country"                                                                          \
	}

#define MEMBERS(...) ((const Member[]){__VA_ARGS__, {0}})

static const Member *const layouts[] = {
	[LAYOUT_ANY] = MEMBERS(DATE_MEMBERS("start", 0), {"value.text", .flags = ELSE},
						   {"value.record_id", .flags = ELSE}, {"value.user_id", .flags = ELSE},
						   {"value.filename", .flags = ELSE}, {"value", .flags = ELSE},
						   {"url", .flags = ELSE}, {"title", .flags = ELSE}),
	[LAYOUT_VALUE] = MEMBERS({.path = "value"}),
	[LAYOUT_OPTION] = MEMBERS({.path = "value.id"}, {"value.text", .flags = MEMBER_LABEL}),
	[LAYOUT_COMPLETED] = MEMBERS({.path = "value.means_completed"}, {"value.id", .flags = ELSE}),
	[LAYOUT_RECORD] = MEMBERS({.path = "value.record_id"}),
	[LAYOUT_USER] = MEMBERS({.path = "value.user_id"}),
	[LAYOUT_START] = MEMBERS(DATE_MEMBERS("start", 0), {"value", .flags = ELSE}),
	[LAYOUT_END] = MEMBERS(DATE_MEMBERS("end", 0), DATE_MEMBERS("start", ELSE)),
	[LAYOUT_LINK] =
		MEMBERS({.path = "url"}, {"value.url", .flags = ELSE}, {"value", .flags = ELSE}),
	[LAYOUT_ADDRESS] = MEMBERS({.path = "value"}, {.path = "formatted"}),
	[LAYOUT_ADDRESS_PARTS] = MEMBERS(ADDRESS_PARTS),
	[LAYOUT_PLACE] = MEMBERS(ADDRESS_PARTS, {.path = "latitude"}, {.path = "longitude"},
							 {.path = "lat"}, {.path = "lng"}),
	[LAYOUT_FILE] = MEMBERS({.path = "value.filename"}),
	[LAYOUT_ENTRY] = (const Member[]){{0}},
	[LAYOUT_ENTRY_TITLE] = MEMBERS({.path = "title"}),
	[LAYOUT_ENTRY_ASSIGNEE] =
		MEMBERS({.path = "assignee_user_id"}, {"assignee_user.user_id", .flags = ELSE},
				{"assignee.user_id", .flags = ELSE}, {"assignee", .flags = ELSE}),
	[LAYOUT_ENTRY_STATUS] = MEMBERS({.path = "completed"}),
	[LAYOUT_ENTRY_DUE] = MEMBERS(DATE_MEMBERS("due_at", 0)),
};

/* The top-level properties whose value is not simply at their name */
static const struct
{
	const char *name;
	Member member;
} properties[] = {
	{"created_on", {"created_on_utc", .flags = MEMBER_UTC}},
	{"last_modified_on", {"last_modified_on_utc", .flags = MEMBER_UTC}},
	{"created_by", {.path = "created_by.user_id"}},
	{"last_modified_by", {.path = "last_modified_by.user_id"}},
};

static FqLocation *
make_location(List *path, const Member *members)
{
	FqLocation *location = palloc0(sizeof(FqLocation));

	location->path = path;
	for (; members->path != NULL; members++)
	{
		FqMember *member = palloc(sizeof(FqMember));

		*member = (FqMember){path_of(members->path), members->flags, members->unless};
		location->members = lappend(location->members, member);
	}
	return location;
}

static List *
field_path(const char *id)
{
	return list_make2(path_step("fields", NULL), path_step("field_id", id));
}

/* The values of the field with an id */
const FqLocation *
tape_field_location(const char *id, TapeLayout layout)
{
	return make_location(lappend(field_path(id), path_step("values", NULL)), layouts[layout]);
}

/* The type that a record gives for a field */
const FqLocation *
tape_type_location(const char *id)
{
	return make_location(field_path(id), MEMBERS({.path = "field_type"}));
}

/* NULL if there is nothing special about a property */
const FqLocation *
tape_property_location(const char *property)
{
	for (size_t i = 0; i < lengthof(properties); i++)
		if (strcmp(properties[i].name, property) == 0)
			return make_location(NIL, MEMBERS(properties[i].member));
	return NULL;
}

/* The names of those that have a location */
List *
tape_located_properties(void)
{
	List *names = NIL;

	for (size_t i = 0; i < lengthof(properties); i++)
		names = lappend(names, unconstify(char *, properties[i].name));
	return names;
}

/* Locate a field that is known by name alone, as in a sort */
void
tape_locate(FqFieldRef *field)
{
	field->location = tape_property_location(field->name);
	if (field->location == NULL)
		field->location = tape_field_location(field->name, LAYOUT_ANY);
}

static bool
same_string(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static bool
same_path(const List *a, const List *b)
{
	ListCell *left;
	ListCell *right;

	forboth (left, a, right, b)
	{
		const FqPathStep *one = lfirst(left);
		const FqPathStep *other = lfirst(right);

		if (!same_string(one->key, other->key) || !same_string(one->selected, other->selected))
			return false;
	}
	return list_length(a) == list_length(b);
}

/* Is a location the same as one that has a single member? */
static bool
is_exactly(const FqLocation *location, const FqLocation *known)
{
	const FqMember *member =
		list_length(location->members) == 1 ? linitial(location->members) : NULL;

	return known != NULL && member != NULL && member->unless == NULL &&
		   same_path(location->path, known->path) &&
		   same_path(member->path, ((const FqMember *) linitial(known->members))->path);
}

/* Does a field's location read nothing but the field of that name? */
bool
tape_admits_location(const FqFieldRef *field)
{
	if (field->is_metadata)
		return is_exactly(field->location, tape_type_location(field->name));
	return same_path(field->location->path, tape_field_location(field->name, LAYOUT_ENTRY)->path) ||
		   is_exactly(field->location, tape_property_location(field->name));
}

/*
 * kix_listing.c
 *		KIX's parameters for paging, sorting and projection.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/kix.h"

/* A natural sort leaves the field its own type */
static const KixType sort_types[] = {
	{"textual", TYPE_TEXT},
	{"numeric", TYPE_NUMBER},
	{"date", TYPE_DATE},
	{"datetime", TYPE_TIMESTAMP},
	{"string", TYPE_TEXT},
	{"natural", TYPE_UNKNOWN},
	{0},
};

/* Set the items of a parameter aside, each without the "Object:" or "Object." in front */
static List *
address_items(FqListing *listing, const FqParameter *parameter, char separator,
			  FqListingReader read)
{
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
	{
		char *item = lfirst(cell);
		char *rest = strchr("-[", *item) == NULL ? strchr(item, separator) : NULL;
		FqAddressed addressed = {rest != NULL ? item : NULL, *parameter, read};

		if (rest != NULL)
		{
			*rest = '\0';
			item = rest + 1;
		}
		addressed.item.value =
			(FqSource){item, (int) strlen(item), parameter->value.position, NULL};
		lfirst(cell) = copy_of(&addressed);
	}
	listing->addressed = list_concat(listing->addressed, items);
	return items;
}

static bool
is_same_object(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* 100,Ticket:10 */
static void
address_counts(FqListing *listing, const FqParameter *parameter, FqListingReader read)
{
	List *items = address_items(listing, parameter, ':', read);
	List *objects = NIL;

	/* For the error of a missing number */
	if (items == NIL)
		listing_integer(parameter, "");
	for (int i = 0; i < list_length(items); i++)
	{
		FqAddressed *item = list_nth(items, i);
		char *object =
			item->object != NULL ? text_fold_name(item->object, (int) strlen(item->object)) : NULL;

		CHECK_FOR_INTERRUPTS();
		objects = lappend(objects, object);
		for (int j = 0; j < i; j++)
			if (is_same_object(object, list_nth(objects, j)))
				fail(BAD_VALUE, parameter_place(parameter), NULL,
					 "parameter \"%s\" has two values for one object", parameter->name);

		/* That of an object is read later, and so wins */
		if (item->object == NULL)
			listing->addressed = lcons(item, list_delete_ptr(listing->addressed, item));
	}
}

static void
read_one_limit(FqListing *listing, const FqParameter *item)
{
	listing_read_size(listing, item);
	listing->wants_largest = listing_count(item) == 0;
}

static void
read_one_searchlimit(FqListing *listing, const FqParameter *item)
{
	listing->most = listing_count(item);
}

/* The one with a name, among types that end in one without */
const KixType *
kix_read_type(const KixType *types, const char *name, FqPlace place)
{
	List *names = NIL;

	for (const KixType *type = types; type->name != NULL; type++)
	{
		if (pg_strcasecmp(type->name, name) == 0)
			return type;
		names = lappend(names, unconstify(char *, type->name));
	}
	fail(BAD_VALUE, place, suggest(name, names), "unknown Type \"%s\"", excerpt(name));
}

/* -Field:type */
static void
read_one_exact_sort(FqListing *listing, const FqParameter *item)
{
	char *name = pstrdup(item->value.text);
	char *type = strrchr(name, ':');
	FqListedField *key;

	if (type != NULL)
		*type++ = '\0';
	key = listing_field(item, name + (*name == '-'));
	key->descending = *name == '-';
	if (type != NULL)
	{
		key->as = kix_read_type(sort_types, type, (FqPlace){key->field, key->position})->type;
		key->is_natural = key->as == TYPE_UNKNOWN;
	}
	listing->sort = lappend(listing->sort, key);
}

static void
read_one_sort(FqListing *listing, const FqParameter *item)
{
	read_one_exact_sort(listing, item);
	((FqListedField *) llast(listing->sort))->ignores_case = true;
}

/* Name, or [Name;ID] */
static void
read_one_selection(FqListing *listing, const FqParameter *item)
{
	const char *text = item->value.text;
	bool is_list = *text == '[' && text[item->value.length - 1] == ']';
	List *names = is_list ? text_split(pnstrdup(text + 1, item->value.length - 2), ';')
						  : list_make1(unconstify(char *, text));
	FqProjection *projection = listing->projections != NIL
								   ? linitial(listing->projections)
								   : listing_project(listing, item, NULL, NIL);
	ListCell *cell;

	foreach (cell, names)
	{
		FqListedField *listed = listing_field(item, text_trimmed(lfirst(cell)));

		if (strchr(":*!", *listed->field) != NULL)
			fail(UNSUPPORTED, parameter_place(item),
				 "Name the properties, as in fields=Ticket.[Title;TicketID].",
				 "%s \"%s\" is not supported", *listed->field == ':' ? "fieldset" : "selection",
				 excerpt(listed->field));
		projection->fields = lappend(projection->fields, listed);
		listing_check_length(item, list_length(projection->fields));
	}
}

static bool
count_names_object(const char *value)
{
	return strchr(value, ':') != NULL;
}

/* Objects are capitalized, which tells them from the first part of a dotted name */
static bool
field_names_object(const char *value)
{
	return strstr(value, ".-") != NULL || strchr(value, ':') != NULL ||
		   (*value >= 'A' && *value <= 'Z' && strchr(value, '.') != NULL);
}

static void
read_limit(FqListing *listing, const FqParameter *parameter)
{
	address_counts(listing, parameter, read_one_limit);
}

static void
read_offset(FqListing *listing, const FqParameter *parameter)
{
	address_counts(listing, parameter, listing_read_offset);
}

static void
read_searchlimit(FqListing *listing, const FqParameter *parameter)
{
	address_counts(listing, parameter, read_one_searchlimit);
}

/* Under "auto", sort=name is ShipStream's, and its order must stay when offset=20 joins it */
static void
read_sort(FqListing *listing, const FqParameter *parameter)
{
	bool is_own = !listing->is_guessed || field_names_object(parameter->value.text);

	address_items(listing, parameter, '.', is_own ? read_one_sort : read_one_exact_sort);
}

static void
read_fields(FqListing *listing, const FqParameter *parameter)
{
	address_items(listing, parameter, '.', read_one_selection);
}

static void
read_include(FqListing *listing, const FqParameter *parameter)
{
	listing_read_include(listing, parameter);
	listing->includes_freely = true;
}

const FqListingParameter kix_listing_parameters[] = {
	{"limit", ROLE_SIZE, .read = read_limit, .is_telltale = count_names_object},
	{"offset", ROLE_OFFSET, .read = read_offset},
	{"searchlimit", ROLE_MOST, .read = read_searchlimit},
	{"sort", ROLE_SORT, .read = read_sort, .is_telltale = field_names_object},
	{"fields", ROLE_PROPERTIES, .read = read_fields, .is_telltale = field_names_object},
	{"include", ROLE_INCLUDE, .read = read_include, .is_borrowed = true},
	{"expand", ROLE_INCLUDE, .read = read_include},
	CURSOR_PARAMETER("cursor"),
	{0},
};

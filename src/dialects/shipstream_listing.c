/*
 * shipstream_listing.c
 *		ShipStream's parameters for paging and for selecting fields.
 */
#include "postgres.h"

#include "dialects/dialect.h"

#define RELATED_PREFIX "fields:"

static void
read_first_key(FqListing *listing, const FqParameter *parameter)
{
	listing->first_key =
		literal_make(LITERAL_STRING, parameter->value.text, parameter->value.position);
}

static void
read_last_key(FqListing *listing, const FqParameter *parameter)
{
	listing->last_key =
		literal_make(LITERAL_STRING, parameter->value.text, parameter->value.position);
}

static void
read_count(FqListing *listing, const FqParameter *parameter)
{
	listing->skips_count = !listing_boolean(parameter);
}

/* ShipStream's "fields" adds optional fields to the others, and takes none away */
static void
read_fields(FqListing *listing, const FqParameter *parameter)
{
	List *fields = listing_fields(parameter);
	ListCell *cell;

	foreach (cell, fields)
	{
		if (strcmp(((const FqListedField *) lfirst(cell))->field, "all") == 0)
			listing->shows_keys = true;
		else
			listing->added = lappend(listing->added, lfirst(cell));
	}
}

/* fields:order=a,b includes a relation, with those fields */
static void
read_related_fields(FqListing *listing, const FqParameter *parameter)
{
	FqListedField *relation = listing_field(parameter, parameter->name + strlen(RELATED_PREFIX));

	relation->position = parameter->whole.position;
	relation->listing = palloc0(sizeof(FqListing));
	read_fields(relation->listing, parameter);
	if (!relation->listing->shows_keys)
		listing_project(relation->listing, parameter, NULL, NIL);
	listing->includes = lappend(listing->includes, relation);
	listing_check_length(parameter, list_length(listing->includes));
}

const FqListingParameter shipstream_listing_parameters[] = {
	{"limit", ROLE_SIZE, .read = listing_read_size},
	{"sort", ROLE_SORT, .read = listing_read_signed_sort},
	{"cursor_start", ROLE_TEXT, .read = read_first_key, .description = "The lowest key"},
	{"cursor_end", ROLE_TEXT, .read = read_last_key, .description = "The highest key"},
	{"count", ROLE_SWITCH, .read = read_count, .description = "Whether the total is counted"},
	{"fields", ROLE_TEXT, .read = read_fields,
	 .description = "A comma list of properties to show beside the others"},
	{RELATED_PREFIX, ROLE_PROPERTIES, .read = read_related_fields, .repeats = true,
	 .description = "The properties to embed"},
	CURSOR_PARAMETER("cursor"),
	{0},
};

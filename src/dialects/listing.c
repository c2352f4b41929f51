/*
 * listing.c
 *		Readers for the paging and sorting parameters that dialects share.
 */
#include "postgres.h"

#include "dialects/listing.h"

/* More than any table can have columns */
#define MAX_MENTIONS 1600

void
fail_given_twice(const FqParameter *parameter)
{
	fail(BAD_SYNTAX, parameter_place(parameter), NULL, "parameter \"%s\" is given twice",
		 excerpt(parameter->name));
}

/* Read a whole number from a parameter's value or a part of it */
int64
listing_integer(const FqParameter *parameter, const char *digits)
{
	char *end;
	int64 value;

	errno = 0;
	value = strtoll(digits, &end, 10);
	if (end == digits || *skip_space(end) != '\0' || errno != 0)
		fail(BAD_VALUE, parameter_place(parameter), "Expected a whole number.",
			 "invalid value \"%s\" for parameter \"%s\"", excerpt(digits), parameter->name);
	return value;
}

/* The same for one that must not be negative */
int64
listing_count(const FqParameter *parameter)
{
	int64 count = listing_integer(parameter, parameter->value.text);

	if (count < 0)
		fail(BAD_VALUE, parameter_place(parameter), NULL, "%s must not be negative",
			 parameter->name);
	return count;
}

/* Read a switch, which is on if it has no value */
bool
listing_boolean(const FqParameter *parameter)
{
	int truth =
		parameter->value.length == 0 ? 1 : boolean_spelled(parameter->value.text, BOOLEANS_WORDS);

	if (truth < 0)
		fail(BAD_VALUE, parameter_place(parameter), "Expected true or false.",
			 "invalid value \"%s\" for parameter \"%s\"", excerpt(parameter->value.text),
			 parameter->name);
	return truth == 1;
}

void
listing_check_length(const FqParameter *parameter, int fields)
{
	if (fields > MAX_MENTIONS)
		fail_limit(parameter_place(parameter), "fields in a parameter", fields, MAX_MENTIONS);
}

/* The parts of a value between commas, trimmed */
List *
listing_items(const FqParameter *parameter)
{
	List *items = parameter->value.length > 0 ? text_split(parameter->value.text, ',') : NIL;
	ListCell *cell;

	refuse_hidden_filter(parameter);
	listing_check_length(parameter, list_length(items));
	foreach (cell, items)
		lfirst(cell) = text_trimmed(lfirst(cell));
	return items;
}

FqListedField *
listing_field(const FqParameter *parameter, const char *field)
{
	FqListedField *listed = palloc0(sizeof(FqListedField));

	if (*field == '\0')
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "missing field name in parameter \"%s\"",
			 excerpt(parameter->name));
	listed->field = field;
	listed->position = parameter->value.position;
	name_check(field, listed->position);
	return listed;
}

/* The fields in a comma list */
List *
listing_fields(const FqParameter *parameter)
{
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
		lfirst(cell) = listing_field(parameter, lfirst(cell));
	return items;
}

/* Show only these properties of one type of resource */
FqProjection *
listing_project(FqListing *listing, const FqParameter *parameter, const char *type, List *fields)
{
	FqProjection projection = {type, parameter->whole.position, fields, false};

	listing->projections = lappend(listing->projections, copy_of(&projection));
	return llast(listing->projections);
}

void
listing_read_size(FqListing *listing, const FqParameter *parameter)
{
	listing->size = listing_integer(parameter, parameter->value.text);
	listing->size_position = parameter->whole.position;
	listing->has_size = true;
}

void
listing_read_size_or_none(FqListing *listing, const FqParameter *parameter)
{
	listing_read_size(listing, parameter);
	listing->wants_none = listing->size == 0;
}

void
listing_read_offset(FqListing *listing, const FqParameter *parameter)
{
	listing->offset = listing_count(parameter);
}

void
listing_read_include(FqListing *listing, const FqParameter *parameter)
{
	listing->includes = list_concat(listing->includes, listing_fields(parameter));
}

void
listing_read_properties(FqListing *listing, const FqParameter *parameter)
{
	listing_project(listing, parameter, NULL, listing_fields(parameter));
}

void
listing_read_page(FqListing *listing, const FqParameter *parameter)
{
	int64 page = listing_integer(parameter, parameter->value.text);

	if (page < 1)
		fail(BAD_VALUE, parameter_place(parameter), "The first page is 1.",
			 "page %lld is out of range", (long long) page);
	listing->page = page;
}

/* An empty one asks for the first page */
void
listing_read_cursor(FqListing *listing, const FqParameter *parameter)
{
	if (parameter->value.length == 0)
		return;
	if (listing->cursor != NULL)
		fail(BAD_SYNTAX, parameter_place(parameter), NULL, "request has two cursors");
	listing->cursor = parameter;
}

/* sort=a,-b */
void
listing_read_signed_sort(FqListing *listing, const FqParameter *parameter)
{
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
	{
		const char *item = lfirst(cell);
		FqListedField *key = listing_field(parameter, item + (*item == '-' || *item == '+'));

		key->descending = *item == '-';
		listing->sort = lappend(listing->sort, key);
	}
}

/*
 * oro_listing.c
 *		Oro's parameters for paging, projection and aggregations.
 */
#include "postgres.h"

#include "dialects/oro.h"

static void
read_page_size(FqListing *listing, const FqParameter *parameter)
{
	listing_read_size_or_none(listing, parameter);
	listing->wants_largest = listing->size == -1;
}

/* fields[type]=a,b */
static void
read_fields(FqListing *listing, const FqParameter *parameter)
{
	const char *at = parameter->whole.text + strlen("fields");
	List *names = oro_read_brackets(&parameter->whole, &at);

	if (list_length(names) != 1 || *at != '=')
		fail(BAD_SYNTAX, parameter_place(parameter), "Write it as fields[type]=a,b.",
			 "malformed parameter \"%s\"", excerpt(parameter->name));
	listing_project(listing, parameter, linitial(names), listing_fields(parameter));
}

static void
read_meta(FqListing *listing, const FqParameter *parameter)
{
	(void) listing;
	refuse_hidden_filter(parameter);
	notice_ignored("parameter", parameter->name,
				   "Answer it in the application, and list it in \"ignore_parameters\".");
}

/* A comma list of "field function [alias]" */
static void
read_aggregations(FqListing *listing, const FqParameter *parameter)
{
	static const char *const functions[] = {"count", "sum", "avg", "min", "max", NULL};
	List *items = listing_items(parameter);
	ListCell *cell;

	foreach (cell, items)
	{
		char *rest = NULL;
		const char *field = strtok_r(lfirst(cell), " ", &rest);
		const char *function = field != NULL ? strtok_r(NULL, " ", &rest) : NULL;
		const char *alias = function != NULL ? strtok_r(NULL, " ", &rest) : NULL;
		FqListedField *listed;
		int index;

		if (function == NULL || (alias != NULL && strtok_r(NULL, " ", &rest) != NULL))
			fail(BAD_SYNTAX, parameter_place(parameter),
				 "Write each as a field, a function and an optional alias.",
				 "malformed aggregation");
		index = name_index(functions, text_fold_name(function, (int) strlen(function)));
		if (index < 0)
			fail(BAD_VALUE, (FqPlace){field, parameter->value.position},
				 suggest(function, name_list(functions)), "unknown aggregate function \"%s\"",
				 excerpt(function));

		listed = listing_field(parameter, field);
		listed->function = functions[index];
		listed->alias = alias != NULL ? alias
									  : psprintf("%s%c%s", field, listed->function[0] - 'a' + 'A',
												 listed->function + 1);
		listing->aggregations = lappend(listing->aggregations, listed);
	}
}

const FqListingParameter oro_listing_parameters[] = {
	{"page[number]", ROLE_PAGE, .read = listing_read_page},
	{"page[size]", ROLE_SIZE, .read = read_page_size},
	{"sort", ROLE_SORT, .read = listing_read_signed_sort},
	{"fields[", ROLE_PROPERTIES, .read = read_fields, .repeats = true},
	{"include", ROLE_INCLUDE, .read = listing_read_include},
	{"filter[aggregations]", ROLE_TEXT, .read = read_aggregations,
	 .description = "A comma list of: field function [alias]"},
	{"meta", ROLE_IGNORED, .read = read_meta, .repeats = true},
	CURSOR_PARAMETER("cursor"),
	CURSOR_PARAMETER("page[after]"),
	{0},
};

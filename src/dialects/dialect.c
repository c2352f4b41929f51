/*
 * dialect.c
 *		Which parameters of a request are a dialect's.
 */
#include "postgres.h"

#include "dialects/dialect.h"

static bool
is_parameter(const FqDialect *dialect, const char *known, const char *name)
{
	size_t length;

	known += *known == '$' && *name != '$';
	length = strlen(known);

	/* Comparing the terminator too makes it a test of the whole name */
	length += strchr("[:@", known[length - 1]) == NULL;
	return (dialect->any_case_parameters ? pg_strncasecmp : strncmp)(known, name, length) == 0;
}

/* The name that the dialect has for one, or NULL */
const char *
dialect_filter_parameter(const FqDialect *dialect, const char *name)
{
	for (const char *const *known = dialect->filter_parameters; *known != NULL; known++)
		if (is_parameter(dialect, *known, name))
			return *known;
	return NULL;
}

const FqListingParameter *
dialect_listing_parameter(const FqDialect *dialect, const char *name)
{
	for (const FqListingParameter *known = dialect->listing_parameters; known->name; known++)
		if (is_parameter(dialect, known->name, name))
			return known;
	return NULL;
}

bool
dialect_has_parameter(const FqDialect *dialect, const char *name)
{
	return dialect_filter_parameter(dialect, name) != NULL ||
		   dialect_listing_parameter(dialect, name) != NULL;
}

/* Raise an error if two parameters are the same one of the dialect's.  OData's aliases are not. */
void
dialect_refuse_repeats(const FqDialect *dialect, const FqRequest *request)
{
	List *seen = NIL;
	ListCell *cell;

	foreach (cell, request->parameters)
	{
		const FqParameter *parameter = lfirst(cell);
		const FqListingParameter *known = dialect_listing_parameter(dialect, parameter->name);
		const char *name =
			known != NULL ? known->name : dialect_filter_parameter(dialect, parameter->name);

		if (name == NULL || *name == '@')
			continue;
		if (list_member_ptr(seen, name))
			fail_given_twice(parameter);
		seen = lappend(seen, unconstify(char *, name));
	}
}

/* A dotted name as the dialect writes it */
const char *
dialect_spelling(const FqDialect *dialect, const char *name)
{
	return dialect->has_slashes ? join_strings(text_split(name, '.'), "/") : name;
}

/*
 * nest.c
 *		OData: showing the property address.city as {"address": {"city": ...}}.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "query/query.h"

static FqNest *
member_named(const List *members, const char *name)
{
	ListCell *cell;

	foreach (cell, members)
		if (strcmp(((const FqNest *) lfirst(cell))->name, name) == 0)
			return lfirst(cell);
	return NULL;
}

static FqNest *
make_member(const char *name, const FqProperty *own)
{
	return copy_of(&((FqNest){name, own, NIL}));
}

/* Beside the whole address its city adds nothing, unless that is kept somewhere else */
static bool
is_within(const FqField *inner, const FqField *outer)
{
	return inner->settings->path == NULL && outer->settings->path == NULL &&
		   outer->settings->relation == NULL && inner->storage != IN_PARTS;
}

/* The members of an object, for properties whose names share so many bytes */
List *
properties_nested(const FqEndpoint *endpoint, const List *properties, size_t skipped)
{
	List *members = NIL;
	List *dotted = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, properties)
	{
		const FqProperty *property = lfirst(cell);

		if (endpoint->dialect->has_slashes && strchr(property->name + skipped, '.') != NULL)
			dotted = lappend(dotted, lfirst(cell));
		else
			members = lappend(members, make_member(property->name + skipped, property));
	}
	foreach (cell, dotted)
	{
		const FqProperty *property = lfirst(cell);
		const char *name = property->name + skipped;
		const char *first = pnstrdup(name, strcspn(name, "."));
		FqNest *outer = member_named(members, first);

		CHECK_FOR_INTERRUPTS();
		if (outer == NULL)
			members = lappend(members, outer = make_member(first, NULL));
		if (outer->own == NULL)
			outer->inner = lappend(outer->inner, lfirst(cell));
		else if (!is_within(property->field, outer->own->field))
			members = lappend(members, make_member(name, property));
	}
	return members;
}

/*
 * include.c
 *		The relations that a request includes in its rows.
 */
#include "postgres.h"

#include "query/query.h"

/* The relation with a name, if it is included */
FqResource *
include_named(const FqResource *parent, const char *name)
{
	ListCell *cell;

	foreach (cell, parent->includes)
		if (strcmp(((const FqResource *) lfirst(cell))->name, name) == 0)
			return lfirst(cell);
	return NULL;
}

FqResource *
include_join(const FqEndpoint *endpoint, FqResource *parent, const char *name, const FqJoin *join)
{
	FqResource resource = {name, join->scope, join, join_query(endpoint, join),
						   .listing = palloc0(sizeof(FqListing))};

	parent->includes = lappend(parent->includes, copy_of(&resource));
	return llast(parent->includes);
}

/* All that a resource includes, at any depth, each after its parent */
List *
resources_below(const FqResource *resource)
{
	List *below = list_copy(resource->includes);

	for (int i = 0; i < list_length(below); i++)
		below = list_concat(below, ((const FqResource *) list_nth(below, i))->includes);
	return below;
}

/* The columns of a resource that its includes join on */
List *
resource_join_columns(const FqResource *resource)
{
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, resource->includes)
		columns =
			list_concat_unique(columns, ((const FqResource *) lfirst(cell))->join->own_columns);
	return columns;
}

/* Include each relation on a path, and return the last; NULL if the path ends in no relation */
static FqResource *
include_path(FqEndpoint *endpoint, FqResource *resource, const FqListedField *listed)
{
	FqPlace place = {listed->field, listed->position};

	for (const char *rest = listed->field; rest != NULL;)
	{
		const FqSettings *settings = allowed_field(&resource->scope->allowed, rest);
		FqResource *parent = resource;

		if (settings != NULL)
			rest = NULL;
		else
			settings = relation_at_start(&parent->scope->allowed, rest, &rest);
		if (settings == NULL || settings->relation == NULL)
			return NULL;
		if (settings->is_withheld)
			fail(BAD_VALUE, place, NULL, "including is not allowed");
		resource = include_named(parent, settings->name);
		if (resource == NULL)
			resource = include_join(endpoint, parent, settings->name,
									join_make(endpoint->binder, parent->scope, settings, place));
	}
	return resource;
}

static void *
bind_include(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *listed = item;
	FqResource *resource = include_path(endpoint, endpoint->resource, listed);
	FqPlace place = {listed->field, listed->position};

	if (resource == NULL)
	{
		listed_resolve(endpoint, endpoint->scope, listed);
		fail(BAD_VALUE, place, NULL, "there is no relation to include");
	}
	if (listed->listing != NULL &&
		(resource->listing->projections != NIL || resource->listing->shows_keys))
		fail(BAD_SYNTAX, place, NULL, "properties are selected twice");
	if (listed->listing != NULL)
		resource->listing = listed->listing;
	return NULL;
}

/* KIX: an include, and the resource that it is looked for in */
typedef struct Offer
{
	FqResource *resource;
	const FqListedField *listed;
} Offer;

/* Returns the offer if the name is no relation or field there */
static void *
refuse_offer(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const Offer *offer = item;
	FqListing *listing = offer->resource->listing;

	if (include_path(endpoint, offer->resource, offer->listed) != NULL)
		return NULL;
	if (listed_find(endpoint, offer->resource->scope, offer->listed) == NULL)
		return unconstify(Offer *, offer);
	listing->added = lappend(listing->added, unconstify(FqListedField *, offer->listed));
	return NULL;
}

/* KIX: include=Articles,Attachments has those of the articles, if tickets have none */
static void
include_freely(FqEndpoint *endpoint)
{
	List *resources = list_make1(endpoint->resource);
	List *left = list_copy(endpoint->listing->includes);
	ListCell *cell;

	for (int i = 0; i < list_length(resources); i++)
	{
		FqResource *resource = list_nth(resources, i);

		foreach (cell, left)
		{
			Offer offer = {resource, lfirst(cell)};

			if (attempt(endpoint->binder->problems, refuse_offer, endpoint, &offer) == NULL)
				left = foreach_delete_current(left, cell);
		}
		resources = list_concat(resources, resource->includes);
	}

	/* For the error */
	foreach (cell, left)
		attempt(endpoint->binder->problems, bind_include, endpoint, lfirst(cell));
}

void
includes_bind(FqEndpoint *endpoint)
{
	ListCell *cell;

	if (endpoint->listing->includes_freely)
		include_freely(endpoint);
	else
		foreach (cell, endpoint->listing->includes)
			attempt(endpoint->binder->problems, bind_include, endpoint, lfirst(cell));
}

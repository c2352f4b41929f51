/*
 * projection.c
 *		Which resource each of Oro's fields[type] is for.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "query/query.h"

static bool
is_named(const char *name, const char *type)
{
	return name != NULL && text_same_name(name, type);
}

/* Does a type name a resource: by its "resource", its relation or its table? */
static bool
is_of_type(const FqEndpoint *endpoint, const FqResource *resource, const char *type)
{
	return is_named(resource->join != NULL ? resource->join->relation->resource
										   : endpoint->binder->options->resource,
					type) ||
		   is_named(resource->name, type) || is_named(get_rel_name(resource->scope->relid), type);
}

/* Does a type name a declared relation, included or not, at any depth? */
static bool
is_related_type(const FqAllowList *allowed, const char *type)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, allowed->fields)
	{
		const FqSettings *settings = lfirst(cell);
		const FqRelationSettings *relation = settings->relation;
		const char *dot = relation != NULL ? strrchr(relation->table, '.') : NULL;

		if (relation != NULL &&
			(is_named(settings->name, type) || is_named(relation->resource, type) ||
			 is_named(dot != NULL ? dot + 1 : relation->table, type) ||
			 is_related_type(&relation->allowed, type)))
			return true;
	}
	return false;
}

/* Without the option "resource", the rows themselves go by any name that nothing else has */
static bool
is_for(const FqEndpoint *endpoint, const FqResource *resource, const char *type)
{
	const char *own = endpoint->binder->options->resource;

	if (type == NULL)
		return resource->join == NULL;
	if (is_of_type(endpoint, resource, type))
		return true;
	return resource->join == NULL && own == NULL &&
		   !is_related_type(&resource->scope->allowed, type);
}

/* Raise an error if a projection is for nothing; an FqStep */
void *
projection_check(void *state, const void *item)
{
	const FqEndpoint *endpoint = state;
	const FqProjection *projection = item;
	List *names = list_make1(unconstify(char *, endpoint->binder->options->resource));
	ListCell *cell;

	if (is_for(endpoint, endpoint->resource, projection->type) ||
		is_related_type(&endpoint->scope->allowed, projection->type))
		return NULL;
	foreach (cell, endpoint->scope->allowed.fields)
	{
		const FqSettings *settings = lfirst(cell);

		if (settings->relation != NULL)
			names = lappend(names, unconstify(char *, settings->relation->resource != NULL
														  ? settings->relation->resource
														  : settings->name));
	}
	fail(BAD_VALUE, (FqPlace){NULL, projection->position}, suggest(projection->type, names),
		 "unknown type \"%s\"", excerpt(projection->type));
}

/* The projection for a resource, or NULL; an FqStep */
void *
projection_find(void *state, const void *item)
{
	const FqEndpoint *endpoint = state;
	const FqResource *resource = item;
	FqProjection *found = NULL;
	ListCell *cell;

	if (resource->join != NULL && resource->listing->projections != NIL)
		return linitial(resource->listing->projections);
	foreach (cell, endpoint->listing->projections)
	{
		FqProjection *projection = lfirst(cell);

		if (!is_for(endpoint, resource, projection->type))
			continue;
		if (found != NULL)
			fail(BAD_VALUE, (FqPlace){NULL, projection->position},
				 "Name each type once: by its table, its relation or its \"resource\".",
				 "types \"%s\" and \"%s\" select the properties of the same rows",
				 excerpt(found->type), excerpt(projection->type));
		found = projection;
	}
	return found;
}

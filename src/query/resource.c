/*
 * resource.c
 *		The properties that a page shows of its rows, and of those included in them.
 */
#include "postgres.h"

#include "query/query.h"

typedef struct Binding
{
	FqEndpoint *endpoint;
	FqResource *resource;
	bool takes_unknown;
} Binding;

static void
add_property(FqResource *resource, const char *name, const FqField *field)
{
	ListCell *cell;

	foreach (cell, resource->properties)
		if (strcmp(((const FqProperty *) lfirst(cell))->name, name) == 0)
			return;
	resource->properties =
		lappend(resource->properties, copy_of(&((FqProperty){.name = name, .field = field})));
	if (field != NULL)
		resource->columns = list_concat_unique(resource->columns, field_columns(field));
}

static const char *
value_to_show(const FqEndpoint *endpoint, const FqField *field, const List *skipped)
{
	const char *value;

	if (field == NULL)
		return "NULL::pg_catalog.jsonb";
	value = deparse(endpoint->binder,
					without_paths(endpoint, field_shown_value(endpoint, field), skipped));
	return field_is_shown_as_text(field)
			   ? shown_as_text(value, field->is_array || field->storage != IN_COLUMN)
			   : value;
}

/* A to-many relation by itself, as its rows see it; NULL if they have no single value */
static const FqField *
key_in_rows(const FqField *field)
{
	FqField *own = copy_of(field);

	own->joins = list_copy_tail(field->joins, 1);
	return !field_crosses_to_many(own) ? own : NULL;
}

/* Show the keys of a to-many relation, as a list like that of its included rows */
static void
add_keys(const FqEndpoint *endpoint, FqResource *parent, const FqField *field, const FqField *key)
{
	FqResource *keys = include_join(endpoint, parent, field->name, linitial(field->joins));

	keys->key = value_to_show(endpoint, key, NIL);
	keys->columns = field_columns(key);
}

/* Show a field; one without a position is not the client's, and may be passed over */
static void *
bind_property(void *state, const void *item)
{
	const Binding *binding = state;
	const FqListedField *listed = item;
	FqResource *resource = binding->resource;
	const FqSettings *settings = allowed_field(&resource->scope->allowed, listed->field);
	bool is_relation = settings != NULL && settings->relation != NULL;
	const FqField *field;
	const FqField *key;
	bool is_single;

	if (is_relation && (include_named(resource, settings->name) != NULL ||
						(listed->position == 0 && !resource->listing->shows_keys)))
		return NULL;
	field = (binding->takes_unknown ? listed_find : listed_resolve)(binding->endpoint,
																	resource->scope, listed);
	if (field == NULL)
	{
		add_property(resource, listed->field, NULL);
		return NULL;
	}

	key = is_relation && field_crosses_to_many(field) ? key_in_rows(field) : NULL;
	is_single = !field->is_keyless && (key != NULL || !field_crosses_to_many(field));
	if (!is_single && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, "Include its relation.",
			 "there is no single value to show");
	if (!field_is_returned(field) && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL, "showing is not allowed");
	if (!is_single || !field_is_returned(field) || resource->is_whole)
		return NULL;
	if (key != NULL)
		add_keys(binding->endpoint, resource, field, key);
	else
		add_property(resource, field_shown_name(field), field);
	return NULL;
}

static void *
bind_value(void *endpoint, const void *item)
{
	FqProperty *property = unconstify(void *, item);

	property->value = value_to_show(endpoint, property->field, property->skipped);
	return NULL;
}

static void
bind_resource(FqEndpoint *endpoint, FqResource *resource)
{
	List **problems = endpoint->binder->problems;
	const FqScope *scope = resource->scope;
	const FqProjection *projection = attempt(problems, projection_find, endpoint, resource);
	Binding binding = {endpoint, resource, projection != NULL && projection->takes_unknown};
	List *fields =
		list_concat_copy(projection != NULL ? projection->fields : NIL, resource->listing->added);
	List *names = NIL;
	ListCell *cell;

	resource->is_whole = projection == NULL && !scope->allowed.restricts &&
						 (resource->listing->hidden == NIL || scope->document != NULL);
	if (projection == NULL && !resource->is_whole && OidIsValid(scope->relid))
		names = scope_field_names(scope);

	foreach (cell, names)
		attempt(problems, bind_property, &binding, &(FqListedField){.field = lfirst(cell)});
	foreach (cell, fields)
		attempt(problems, bind_property, &binding, lfirst(cell));
	if (resource->join == NULL)
		skips_bind(endpoint);
	foreach (cell, resource->properties)
		attempt(problems, bind_value, endpoint, lfirst(cell));
}

void
resources_bind(FqEndpoint *endpoint)
{
	List *resources = lcons(endpoint->resource, resources_below(endpoint->resource));
	ListCell *cell;

	foreach (cell, endpoint->listing->projections)
		attempt(endpoint->binder->problems, projection_check, endpoint, lfirst(cell));
	foreach (cell, resources)
		bind_resource(endpoint, lfirst(cell));
}

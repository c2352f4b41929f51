/*
 * resource.c
 *		What a page shows: the properties of its rows, and the relations included in them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "query/query.h"

typedef struct Binding
{
	FqEndpoint *endpoint;
	FqResource *resource;
} Binding;

static FqResource *
resource_make(const char *name, FqScope *scope, const FqJoin *join, Query *rows)
{
	FqResource *resource = palloc0(sizeof(FqResource));

	*resource = (FqResource){.name = name, .scope = scope, .join = join, .rows = rows};
	return resource;
}

/* The included relation with a name, which is included now if it was not yet */
static FqResource *
include(FqEndpoint *endpoint, FqResource *parent, const FqSettings *settings, FqPlace place)
{
	const FqJoin *join;
	ListCell *cell;

	foreach (cell, parent->includes)
		if (strcmp(((const FqResource *) lfirst(cell))->name, settings->name) == 0)
			return lfirst(cell);
	join = join_make(endpoint->binder, parent->scope, settings, place);
	parent->includes = lappend(parent->includes, resource_make(settings->name, join->scope, join,
															   join_query(endpoint, join)));
	return llast(parent->includes);
}

static void *
bind_include(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *listed = item;
	FqPlace place = {listed->field, listed->position};
	FqResource *resource = endpoint->resource;

	for (const char *rest = listed->field; rest != NULL;)
	{
		const FqSettings *settings = allowed_field(&resource->scope->allowed, rest);

		if (settings != NULL)
			rest = NULL;
		else
			settings = relation_at_start(&resource->scope->allowed, rest, &rest);
		if (settings == NULL || settings->relation == NULL)
		{
			listed_resolve(endpoint, endpoint->scope, listed);
			fail(BAD_VALUE, place, NULL, "there is no relation to include");
		}
		if (settings->is_withheld)
			fail(BAD_VALUE, place, NULL, "including is not allowed");
		resource = include(endpoint, resource, settings, place);
	}
	return NULL;
}

/* The name under which a field is shown: its declared one, or its column's */
static const char *
shown_name(const FqField *field)
{
	List *names = field->joins == NIL ? scope_field_names(field->scope) : NIL;
	const char *name = field->name;
	ListCell *cell;

	foreach (cell, names)
	{
		if (strcmp(lfirst(cell), field->name) == 0)
			return field->name;
		if (text_same_name(lfirst(cell), field->name))
			name = lfirst(cell);
	}
	return name;
}

static ListCell *
find_property(const FqResource *resource, const char *name)
{
	ListCell *cell;

	foreach (cell, resource->properties)
		if (strcmp(((const FqProperty *) lfirst(cell))->name, name) == 0)
			return cell;
	return NULL;
}

/* Show a field; one without a position is not the client's, and may be passed over */
static void *
bind_property(void *state, const void *item)
{
	const Binding *binding = state;
	const FqListedField *listed = item;
	FqResource *resource = binding->resource;
	const FqSettings *settings = allowed_field(&resource->scope->allowed, listed->field);
	const FqField *field;
	FqProperty *property;

	/* Only "include" shows a relation */
	if (settings != NULL && settings->relation != NULL)
		return NULL;
	field = listed_resolve(binding->endpoint, resource->scope, listed);
	if (field_crosses_to_many(field) && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, "Include its relation.",
			 "there is no single value to show");
	if (!field_is_returned(field) && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL, "showing is not allowed");
	if (field_crosses_to_many(field) || !field_is_returned(field) ||
		find_property(resource, shown_name(field)) != NULL)
		return NULL;

	property = palloc(sizeof(FqProperty));
	property->name = shown_name(field);
	property->value =
		deparse(binding->endpoint->binder, field_shown_value(binding->endpoint, field));
	if (field->settings->as_text)
		property->value =
			shown_as_text(property->value, field->is_array || field->storage != IN_COLUMN);
	resource->properties = lappend(resource->properties, property);
	resource->columns = list_concat_unique(resource->columns, field_columns(field));
	return NULL;
}

static void *
bind_hidden(void *state, const void *item)
{
	const Binding *binding = state;
	const FqListedField *listed = item;
	FqResource *resource = binding->resource;
	const FqField *field = listed_resolve(binding->endpoint, resource->scope, listed);
	ListCell *cell = find_property(resource, shown_name(field));

	if (cell == NULL && field->settings->name == NULL && strchr(listed->field, '.') != NULL)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL,
			 "only a top-level property can be skipped");
	if (cell != NULL)
		resource->properties = list_delete_cell(resource->properties, cell);
	else if (resource->is_whole)
		resource->skipped = lappend(resource->skipped, unconstify(char *, listed->field));
	return NULL;
}

static void
bind_resource(FqEndpoint *endpoint, FqResource *resource)
{
	List **problems = endpoint->binder->problems;
	const FqScope *scope = resource->scope;
	const FqProjection *projection = attempt(problems, projection_find, endpoint, resource);
	List *hidden = resource->join == NULL ? endpoint->listing->hidden : NIL;
	Binding binding = {endpoint, resource};
	List *names = NIL;
	ListCell *cell;

	check_stack_depth();
	resource->is_whole = projection == NULL && !scope->allowed.restricts &&
						 (hidden == NIL || scope->document != NULL);
	if (projection == NULL && !resource->is_whole && OidIsValid(scope->relid))
		names = scope_field_names(scope);

	foreach (cell, projection != NULL ? projection->fields : NIL)
		attempt(problems, bind_property, &binding, lfirst(cell));
	foreach (cell, names)
		attempt(problems, bind_property, &binding, &(FqListedField){.field = lfirst(cell)});
	foreach (cell, hidden)
		attempt(problems, bind_hidden, &binding, lfirst(cell));
	foreach (cell, resource->includes)
		bind_resource(endpoint, lfirst(cell));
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

void
resources_bind(FqEndpoint *endpoint)
{
	ListCell *cell;

	endpoint->resource = resource_make(NULL, endpoint->scope, NULL, NULL);
	foreach (cell, endpoint->listing->includes)
		attempt(endpoint->binder->problems, bind_include, endpoint, lfirst(cell));
	foreach (cell, endpoint->listing->projections)
		attempt(endpoint->binder->problems, projection_check, endpoint, lfirst(cell));
	bind_resource(endpoint, endpoint->resource);
}

/*
 * resource.c
 *		The properties that a page shows of its rows, and of those included in them.
 */
#include "postgres.h"

#include "query/query.h"

/* DD-ECO: each unknown name in "shape" is in every row of the page, so they are few and short */
#define MAX_UNKNOWN 64

/* So is a name that a client makes up for a key in jsonb.  Those of the widest table would fit. */
#define MAX_NAME_BYTES 102400

typedef struct Binding
{
	FqEndpoint *endpoint;
	FqResource *resource;
	int unknown_left;
	int64 name_bytes;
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

static void
require_returned(const FqField *field, const FqListedField *listed)
{
	if (!field_is_returned(field) && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL, "showing is not allowed");
}

/* May a client see a relation's key?  Without "operators", it could find that out by filtering. */
static bool
shows_key(const FqField *field)
{
	const FqSettings *settings = field->settings;

	return settings->forbidden == 0 || !settings->relation->allowed.restricts ||
		   (settings->keys == NIL && field->passed != NIL &&
			((const FqSettings *) llast(field->passed))->relation == NULL);
}

/* Show a relation as its key, or as a list of those that is made like one of included rows */
static void
bind_key(const Binding *binding, const FqListedField *listed)
{
	FqResource *resource = binding->resource;
	const FqField *field = listed_resolve(binding->endpoint, resource->scope, listed);
	FqField *key = copy_of(field);
	FqResource *keys;

	require_returned(field, listed);
	key->joins = list_copy_tail(field->joins, 1);
	if (!field_is_returned(field) || !shows_key(field) || field->is_keyless ||
		field_crosses_to_many(key))
	{
		if (listed->position > 0)
			notice_ignored("relation", field->name, "It has no key to show.  Include it.");
	}
	else if (!field_crosses_to_many(field))
		add_property(resource, field->name, field);
	else
	{
		keys = include_join(binding->endpoint, resource, field->name, linitial(field->joins));
		keys->key = value_to_show(binding->endpoint, key, NIL);
		keys->columns = field_columns(key);
	}
}

/* Does a path lead into an included relation that has a list of properties of its own? */
static bool
is_projected_include(const FqResource *resource, const char *path)
{
	const FqResource *included = include_named(resource, pnstrdup(path, strcspn(path, ".")));

	return included != NULL && included->listing->projections != NIL;
}

/* Show a field; one without a position is not the client's, and may be passed over */
static void *
bind_property(void *state, const void *item)
{
	Binding *binding = state;
	const FqListedField *listed = item;
	FqResource *resource = binding->resource;
	const FqSettings *settings = allowed_field(&resource->scope->allowed, listed->field);
	bool may_be_unknown = binding->unknown_left > 0 && strlen(listed->field) < NAMEDATALEN;
	const FqField *field;

	if (settings != NULL && settings->relation != NULL)
	{
		if (include_named(resource, settings->name) == NULL &&
			(listed->position > 0 || resource->listing->shows_keys))
			bind_key(binding, listed);
		return NULL;
	}

	field =
		(may_be_unknown ? listed_find : listed_resolve)(binding->endpoint, resource->scope, listed);
	if (field == NULL)
	{
		binding->unknown_left--;
		add_property(resource, listed->field, NULL);
		return NULL;
	}
	if (field_crosses_to_many(field) && listed->position > 0)
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, "Include its relation.",
			 "there is no single value to show");
	if (binding->endpoint->dialect->has_slashes && listed->position > 0 &&
		is_projected_include(resource, listed->field))
		fail(BAD_SYNTAX, (FqPlace){field->name, listed->position},
			 "Name it in the $select of the $expand.", "properties are selected twice");
	require_returned(field, listed);
	if (field_crosses_to_many(field) || !field_is_returned(field) || resource->is_whole)
		return NULL;

	binding->name_bytes += listed->position > 0 ? (int64) strlen(field->name) : 0;
	if (binding->name_bytes > MAX_NAME_BYTES)
		fail_limit((FqPlace){NULL, listed->position}, "bytes in the names of properties",
				   binding->name_bytes, MAX_NAME_BYTES);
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
	Binding binding = {endpoint, resource,
					   projection != NULL && projection->takes_unknown ? MAX_UNKNOWN : 0, 0};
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

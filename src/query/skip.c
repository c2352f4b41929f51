/*
 * skip.c
 *		DD-ECO's skipproperties: leaving out properties, and keys inside them.
 */
#include "postgres.h"

#include "query/query.h"

/* Skip a key in each property that can hold it; false if there is none */
static bool
skip_inside(const FqResource *resource, const char *name)
{
	char *outer = pstrdup(name);
	bool is_found = false;
	ListCell *cell;

	for (char *dot; (dot = strrchr(outer, '.')) != NULL;)
	{
		*dot = '\0';
		foreach (cell, resource->properties)
		{
			FqProperty *property = lfirst(cell);

			if (property->field == NULL || !text_same_name(property->name, outer) ||
				type_is_among(property->field->type, SCALAR_TYPES | TEXT_TYPES))
				continue;
			property->skipped =
				lappend(property->skipped, unconstify(char *, name + (dot - outer) + 1));
			is_found = true;
		}
	}
	return is_found;
}

/* Leave out the property with a name; false if there is none */
static bool
skip_whole(FqResource *resource, const char *name)
{
	FqResource *keys = include_named(resource, name);
	ListCell *cell;

	resource->includes = list_delete_ptr(resource->includes, keys);
	foreach (cell, resource->properties)
	{
		if (strcmp(((const FqProperty *) lfirst(cell))->name, name) != 0)
			continue;
		resource->properties = list_delete_cell(resource->properties, cell);
		return true;
	}
	return keys != NULL;
}

static void *
bind_skip(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *listed = item;
	FqResource *resource = endpoint->resource;
	const FqField *field = listed_find(endpoint, resource->scope, listed);

	if (resource->is_whole)
		resource->skipped = lappend(resource->skipped, unconstify(char *, listed->field));
	if (!skip_whole(resource, field != NULL ? field_shown_name(field) : listed->field) &&
		!skip_inside(resource, listed->field) && field == NULL)
		listed_resolve(endpoint, resource->scope, listed);
	return NULL;
}

/* Once the properties of the page's rows are known */
void
skips_bind(FqEndpoint *endpoint)
{
	ListCell *cell;

	foreach (cell, endpoint->listing->hidden)
		attempt(endpoint->binder->problems, bind_skip, endpoint, lfirst(cell));
}

/* A value without the keys at some dotted paths; it is jsonb if there are any */
Expr *
without_paths(const FqEndpoint *endpoint, Expr *value, const List *paths)
{
	List *texts = NIL;
	ListCell *cell;

	if (paths == NIL)
		return value;
	foreach (cell, paths)
		texts = lappend(texts, expr_text(lfirst(cell)));
	if (expr_type(value) != JSONBOID)
		value = lower_jsonb(&endpoint->lowering, expr_call(F_TO_JSONB, list_make1(value)));
	return lower_new_call(&endpoint->lowering, "filterql_without",
						  list_make2(value, expr_array(TEXTOID, texts)));
}

/* The SQL of a document without some top-level keys, with none of the extension's functions */
static char *
without_keys(const char *document, const List *names)
{
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, names)
		keys = lappend(keys, psprintf("pg_catalog.lower(%s)", quoted_string(lfirst(cell))));
	return psprintf(
		"CASE WHEN jsonb_typeof(%s) = 'object' THEN %s - "
		"ARRAY(SELECT k FROM jsonb_object_keys(%s) AS k WHERE lower(k) IN (%s)) ELSE %s END",
		document, document, document, join_strings(keys, ", "), document);
}

/* The document without the keys that are skipped */
char *
select_document(const FqEndpoint *endpoint, const FqResource *resource)
{
	Expr *document = lower_jsonb(&endpoint->lowering, resource->scope->document);

	/* Until the extension is updated, top-level keys must do without its function */
	if (resource->skipped != NIL && strchr(join_strings(resource->skipped, ""), '.') == NULL &&
		!OidIsValid(own_function(&endpoint->lowering, "filterql_without", 2,
								 (Oid[]){JSONBOID, TEXTARRAYOID})))
		return without_keys(deparse(endpoint->binder, document), resource->skipped);
	return deparse(endpoint->binder, without_paths(endpoint, document, resource->skipped));
}

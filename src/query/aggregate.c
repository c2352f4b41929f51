/*
 * aggregate.c
 *		Aggregations over all matching rows.  The elements of an array each count.
 */
#include "postgres.h"

#include "query/query.h"

#define MAX_AGGREGATIONS 64

static bool
fits(const FqField *field, bool adds)
{
	if (field->storage == IN_PARTS || field->type == TYPE_GEOMETRY || field->type == TYPE_OPAQUE)
		return false;
	return !adds || field->type == TYPE_NUMBER || field->type == TYPE_UNKNOWN ||
		   field->type == TYPE_INTERVAL;
}

/* A subquery with a row for each value: "value" as it is shown, and "key" as it is compared */
static char *
select_values(const FqEndpoint *endpoint, const FqField *field, bool adds)
{
	const char *value =
		deparse(endpoint->binder, field_sql_value(endpoint, field, false, TYPE_UNKNOWN));
	FqField *element = field_at_home(field);

	if (field->storage == IN_COLUMN && !field->is_array)
		return psprintf("SELECT %s AS value, %s AS key%s", value, value,
						endpoint_source(endpoint, NULL));
	if (field->storage == IN_COLUMN)
		return psprintf(
			"SELECT a.value, a.value AS key%s",
			endpoint_source(endpoint, psprintf("pg_catalog.unnest(%s) AS a(value)", value)));

	element->storage = IN_JSONB;
	element->value = fragment_make(list_make1(fragment_text("a.value")));
	element->path.steps = NIL;
	return psprintf(
		"SELECT a.value, %s%s AS key%s",
		deparse(endpoint->binder,
				field_sql_value(endpoint, element, true, adds ? TYPE_NUMBER : TYPE_UNKNOWN)),
		adds ? "::numeric" : "",
		endpoint_source(endpoint,
						psprintf("pg_catalog.jsonb_path_query(%s, '$[*]') AS a(value)", value)));
}

static bool
is_additive(const char *function)
{
	return strcmp(function, "sum") == 0 || strcmp(function, "avg") == 0;
}

/* Each of these statements holds the whole filter, so one is written only when it is run */
char *
select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation)
{
	const FqField *field = aggregation->field;
	const char *function = aggregation->function;
	bool adds = is_additive(function);
	const char *values =
		psprintf("(%s) v WHERE key IS NOT NULL", select_values(endpoint, field, adds));

	/* Money has no average of its own */
	if (adds)
		return psprintf("SELECT pg_catalog.to_jsonb(pg_catalog.%s(key::%s)) FROM %s", function,
						field->element_type == MONEYOID || field->storage != IN_COLUMN
							? "numeric"
							: deparse_type(field->element_type),
						values);
	if (strcmp(function, "count") != 0)
		return psprintf("SELECT pg_catalog.to_jsonb(value) FROM %s ORDER BY key%s LIMIT 1", values,
						strcmp(function, "max") == 0 ? " DESC" : "");
	return psprintf("SELECT COALESCE(pg_catalog.jsonb_agg(pg_catalog.jsonb_build_object("
					"'value', value, 'count', count) ORDER BY count DESC, key), '[]') "
					"FROM (SELECT value, key, pg_catalog.count(*) FROM %s GROUP BY key, value) g",
					values);
}

static void *
bind_aggregation(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *mention = item;
	const FqField *field = mention_resolve(endpoint, endpoint->scope, mention);
	FqPlace place = {field->name, mention->position};
	FqAggregation *aggregation = palloc(sizeof(FqAggregation));
	ListCell *cell;

	if (field_crosses_to_many(field) || field->is_keyless)
		fail(BAD_VALUE, place, NULL, "cannot aggregate over a to-many relation");
	if (!fits(field, is_additive(mention->function)))
		fail(BAD_VALUE, place, NULL, "aggregate function \"%s\" does not fit type %s",
			 mention->function, column_type_name(field));
	foreach (cell, endpoint->aggregations)
		if (strcmp(((const FqAggregation *) lfirst(cell))->name, mention->alias) == 0)
			fail(BAD_VALUE, place, NULL, "alias \"%s\" is used twice", excerpt(mention->alias));

	*aggregation = (FqAggregation){mention->alias, mention->function, field};
	endpoint->aggregations = lappend(endpoint->aggregations, aggregation);
	return NULL;
}

void
aggregations_bind(FqEndpoint *endpoint)
{
	ListCell *cell;

	/* Each is a scan of all matching rows */
	if (list_length(endpoint->listing->aggregations) > MAX_AGGREGATIONS)
		fail_limit(NOWHERE, "aggregations", list_length(endpoint->listing->aggregations),
				   MAX_AGGREGATIONS);
	foreach (cell, endpoint->listing->aggregations)
		attempt(endpoint->binder->problems, bind_aggregation, endpoint, lfirst(cell));
}

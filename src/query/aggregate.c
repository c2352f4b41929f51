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

static bool
aggregation_adds(const char *function)
{
	return strcmp(function, "sum") == 0 || strcmp(function, "avg") == 0;
}

/* An element of a value in jsonb, which the statement calls a.value, as it is compared */
static Expr *
element_key(const FqEndpoint *endpoint, const FqField *field, bool adds)
{
	TupleDesc columns = CreateTemplateTupleDesc(1);
	FqField *element = field_without_joins(field);
	FqScope *scope = scope_for_row(endpoint->binder, columns);

	TupleDescInitEntry(columns, 1, "value", JSONBOID, -1, 0);
	scope->alias = "a";
	element->storage = IN_JSONB;
	element->value = scope_var(scope, 1);
	element->path.steps = NIL;
	return field_sort_value(endpoint, element,
							(FqSortRule){.as = adds ? TYPE_NUMBER : TYPE_UNKNOWN});
}

static void *
bind_aggregation(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *listed = item;
	const FqField *field = listed_resolve(endpoint, endpoint->scope, listed);
	FqPlace place = {field->name, listed->position};
	FqAggregation *aggregation = palloc(sizeof(FqAggregation));
	ListCell *cell;

	if (!field_is_aggregatable(field))
		fail(BAD_VALUE, place, NULL, "aggregating is not allowed");
	if (field_crosses_to_many(field) || field->is_keyless)
		fail(BAD_VALUE, place, NULL, "cannot aggregate over a to-many relation");
	if (!fits(field, aggregation_adds(listed->function)))
		fail(BAD_VALUE, place, NULL, "aggregate function \"%s\" does not fit type %s",
			 listed->function, column_type_name(field));
	foreach (cell, endpoint->aggregations)
		if (strcmp(((const FqAggregation *) lfirst(cell))->name, listed->alias) == 0)
			fail(BAD_VALUE, place, NULL, "alias \"%s\" is used twice", excerpt(listed->alias));

	*aggregation = (FqAggregation){listed->alias, listed->function, field,
								   field_shown_value(endpoint, field), NULL};
	if (field->storage != IN_COLUMN)
		aggregation->key = element_key(endpoint, field, aggregation_adds(listed->function));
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

/* A subquery with a row for each value: "value" as it is shown, and "key" as it is compared */
static char *
select_values(const FqEndpoint *endpoint, const FqAggregation *aggregation)
{
	const char *value = deparse(endpoint->binder, aggregation->value);

	if (aggregation->key != NULL)
		return psprintf(
			"SELECT a.value, %s%s AS key%s", deparse(endpoint->binder, aggregation->key),
			aggregation_adds(aggregation->function) ? "::numeric" : "",
			select_source(
				endpoint,
				psprintf(", pg_catalog.jsonb_path_query(%s, '$[*]') AS a(value)", value)));
	if (aggregation->field->is_array)
		return psprintf(
			"SELECT a.value, a.value AS key%s",
			select_source(endpoint, psprintf(", pg_catalog.unnest(%s) AS a(value)", value)));
	return psprintf("SELECT %s AS value, %s AS key%s", value, value, select_source(endpoint, ""));
}

static const char *
as_shown(const FqField *field, const char *value)
{
	return field_is_shown_as_text(field) ? shown_as_text(value, false) : value;
}

/* Each of these statements holds the whole filter, so one is written only when it is run */
char *
select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation)
{
	const FqField *field = aggregation->field;
	const char *function = aggregation->function;
	bool adds = aggregation_adds(function);
	int64 most = endpoint->binder->options->max_groups;
	const char *values =
		psprintf("(%s) v WHERE key IS NOT NULL", select_values(endpoint, aggregation));

	/* Money has no average of its own */
	if (adds)
		return psprintf(
			"SELECT pg_catalog.to_jsonb(%s) FROM %s",
			as_shown(field, psprintf("pg_catalog.%s(key::%s)", function,
									 field->element_type == MONEYOID || field->storage != IN_COLUMN
										 ? "numeric"
										 : deparse_type(field->element_type))),
			values);
	if (strcmp(function, "count") != 0)
		return psprintf(
			"SELECT pg_catalog.to_jsonb(%s) FROM (SELECT value FROM %s ORDER BY key%s LIMIT 1) m",
			as_shown(field, "value"), values, strcmp(function, "max") == 0 ? " DESC" : "");
	return psprintf("SELECT COALESCE(pg_catalog.jsonb_agg(pg_catalog.jsonb_build_object("
					"'value', %s, 'count', count) ORDER BY count DESC, key), '[]') "
					"FROM (SELECT value, key, pg_catalog.count(*) FROM %s GROUP BY key, value%s) g",
					as_shown(field, "value"), values,
					most > 0 ? psprintf(" ORDER BY count DESC, key LIMIT %lld", (long long) most)
							 : "");
}

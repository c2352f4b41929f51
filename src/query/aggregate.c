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

bool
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
	return field_sql_value(endpoint, element, true, adds ? TYPE_NUMBER : TYPE_UNKNOWN);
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

	if (field_crosses_to_many(field) || field->is_keyless)
		fail(BAD_VALUE, place, NULL, "cannot aggregate over a to-many relation");
	if (!fits(field, aggregation_adds(listed->function)))
		fail(BAD_VALUE, place, NULL, "aggregate function \"%s\" does not fit type %s",
			 listed->function, column_type_name(field));
	foreach (cell, endpoint->aggregations)
		if (strcmp(((const FqAggregation *) lfirst(cell))->name, listed->alias) == 0)
			fail(BAD_VALUE, place, NULL, "alias \"%s\" is used twice", excerpt(listed->alias));

	*aggregation = (FqAggregation){listed->alias, listed->function, field,
								   field_sql_value(endpoint, field, false, TYPE_UNKNOWN), NULL};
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

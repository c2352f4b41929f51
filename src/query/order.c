/*
 * order.c
 *		A total order: the request's sort, and then the key.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "schema/keys.h"
#include "query/query.h"

/* Ordering joins takes the planner exponential time.  Further related fields are subqueries. */
#define MAX_SORT_JOINS 6

static bool
is_orderable(const FqField *field)
{
	if (field->storage != IN_COLUMN)
		return field->type != TYPE_GEOMETRY;
	return OidIsValid(lookup_type_cache(expr_type(field->value), TYPECACHE_LT_OPR)->lt_opr);
}

bool
order_can_take(const FqField *field)
{
	return !field_crosses_to_many(field) && !field->is_keyless && is_orderable(field) &&
		   field->type != TYPE_GEOMETRY;
}

static void
require_sortable(const FqField *field, FqPlace place)
{
	if (field_crosses_to_many(field) || field->is_keyless)
		fail(BAD_VALUE, place, "Sort by a field of a to-one relation.",
			 "there is no single value to sort by");
	if (!order_can_take(field))
		fail(BAD_VALUE, place, NULL, "cannot sort by type %s", column_type_name(field));
}

/* A value that has been sorted by leaves no tie for itself to break */
static List *
add_key(List *order, FqSortKey key)
{
	ListCell *cell;

	foreach (cell, order)
		if (equal(((const FqSortKey *) lfirst(cell))->value, key.value))
			return order;
	return lappend(order, copy_of(&key));
}

static FqSortKey
plain_key(Expr *value, bool descending)
{
	return (FqSortKey){value, value, descending, .nulls_first = descending};
}

/* Join the tables of a related field to the page's; false if that could repeat a row */
static bool
add_joins(FqEndpoint *endpoint, const FqField *field)
{
	ListCell *cell;

	if (field->storage == IN_PARTS ||
		list_length(endpoint->joins) + list_length(field->joins) > MAX_SORT_JOINS)
		return false;
	foreach (cell, field->joins)
		if (!join_finds_one(lfirst(cell)))
			return false;
	foreach (cell, field->joins)
		endpoint->joins = lappend(endpoint->joins, join_query(endpoint, lfirst(cell)));
	return true;
}

/* Add a field to the page's order.  "how" has its direction, its type and its rule for case. */
static void
add_field(FqEndpoint *endpoint, const FqField *field, FqSortKey how)
{
	/* One index can then serve the rows after a cursor, and the session's zone does not matter */
	if (field->storage == IN_PARTS && endpoint->binder->options->request.has_cursor)
	{
		List *parts = field_parts(field, 0, (FqUse){0});
		ListCell *cell;

		foreach (cell, parts)
		{
			FqField *part = lfirst(cell);

			part->joins = field->joins;
			part->is_unlisted = !field_is_returned(field) || field->settings->relation != NULL;
			require_sortable(part, (FqPlace){field->name, 0});
			add_field(endpoint, part, how);
		}
		return;
	}

	how.field = field;
	how.joined = field_sort_value(endpoint, field, how.as, how.by_case);
	how.value = value_through_joins(endpoint, field, how.joined);
	if (!add_joins(endpoint, field))
		how.joined = how.value;
	how.is_required = field->joins == NIL && field->storage == IN_COLUMN &&
					  how.as == TYPE_UNKNOWN && column_is_required(field->scope, field->value);
	endpoint->order = add_key(endpoint->order, how);
}

static void
add_sorted(FqEndpoint *endpoint, const FqField *field, const FqListedField *listed)
{
	const FqSettings *settings = field->settings;
	FqSortKey how = plain_key(NULL, listed->descending != endpoint->listing->reversed);

	require_sortable(field, (FqPlace){field->name, listed->position});
	if (settings->nulls_first != SWITCH_UNSET)
		how.nulls_first = settings->nulls_first == SWITCH_ON;
	how.as = listed->as;
	how.by_case = settings->sorts_by_case;
	add_field(endpoint, field, how);
}

static void *
bind_sort_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *listed = item;
	const FqField *field = listed_resolve(endpoint, endpoint->scope, listed);

	if (!field_is_sortable(field))
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL, "sorting is not allowed");
	add_sorted(endpoint, field, listed);
	return NULL;
}

/* One in the option "sort" */
static void *
bind_default_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqSortName *name = item;

	add_sorted(endpoint,
			   field_in_options(endpoint->binder, endpoint->scope,
								&(FqFieldRef){.name = name->field}, (FqUse){0}),
			   &(FqListedField){.descending = name->descending});
	return NULL;
}

/* A name in the option "key": an allowed field, a column, or else a key of the document */
static FqField *
key_field(const FqEndpoint *endpoint, const char *name)
{
	FqScope *scope = endpoint->scope;
	FqScope *open = scope_with(scope, scope->allowed);
	FqListedField listed = {.field = name};
	FqField *field;

	if (allowed_field(&scope->allowed, name) == NULL)
	{
		open->allowed = (FqAllowList){false, NIL};
		if (column_named(scope->columns, name, false) != InvalidAttrNumber)
			open->document = NULL;
	}
	field = listed_resolve(endpoint, open, &listed);
	field->is_unlisted = open->allowed.restricts != scope->allowed.restricts;
	if (field_crosses_to_many(field) || !is_orderable(field))
		fail(BAD_VALUE, (FqPlace){name, 0}, NULL, "option \"key\" has no value to sort by");
	return field;
}

static List *
fields_of_columns(FqScope *scope, List *columns)
{
	ListCell *cell;

	foreach (cell, columns)
		lfirst(cell) = field_of_column(scope, lfirst(cell));
	return columns;
}

/* The fields that identify a row, or NIL */
List *
order_key_fields(const FqEndpoint *endpoint, FqScope *scope)
{
	List *fields = NIL;
	ListCell *cell;

	foreach (cell, scope == endpoint->scope ? endpoint->binder->options->key : NIL)
		fields = lappend(fields, key_field(endpoint, lfirst(cell)));
	return fields != NIL ? fields : fields_of_columns(scope, table_key(scope));
}

/* May a resource show a column, or does it show something that depends on it? */
static bool
shows_column(const FqResource *resource, const Expr *column)
{
	const FqScope *scope = resource->scope;
	const FqSettings *settings =
		allowed_field(&scope->allowed, scope_column_name(scope, ((const Var *) column)->varattno));

	/* A projection does not change the order */
	if (settings != NULL && !settings->is_withheld && scope->document == NULL &&
		settings->path == NULL && settings->relation == NULL && settings->x == NULL &&
		settings->keys == NIL)
		return true;
	return !scope->allowed.restricts || list_member(resource->columns, column) ||
		   list_member(resource_join_columns(resource), column);
}

/* The columns that tell rows apart: those shown first, so that the order gives no other away */
static List *
telling_columns(const FqResource *resource, bool whole_rows)
{
	const FqScope *scope = resource->scope;
	List *shown = NIL;
	List *hidden = NIL;

	for (AttrNumber number = 1; number <= (AttrNumber) scope->columns->natts; number++)
	{
		Expr *column;

		if (TupleDescAttr(scope->columns, number - 1)->attisdropped)
			continue;
		column = scope_var(scope, number);
		if (shows_column(resource, column))
			shown = lappend(shown, column);
		else if (whole_rows)
			hidden = lappend(hidden, column);
	}
	return list_concat(shown, hidden);
}

/* Rows that are alike in all of these columns can stand in any order */
static List *
add_columns(List *order, FqScope *scope, const List *columns, bool descending)
{
	ListCell *cell;

	foreach (cell, columns)
	{
		Expr *column = lfirst(cell);
		bool has_order = OidIsValid(lookup_type_cache(expr_type(column), TYPECACHE_LT_OPR)->lt_opr);

		order =
			add_key(order, plain_key(has_order ? column : expr_cast(column, TEXTOID), descending));
		if (has_order && field_is_loose(field_of_column(scope, column)))
			order =
				add_key(order, plain_key(expr_collate(expr_cast(column, TEXTOID), C_COLLATION_OID),
										 descending));
	}
	return order;
}

/*
 * Tape's sort_desc without a sort_by turns the key round.  With cursors it follows
 * the last field, so that one index serves both directions.
 */
static bool
key_descends(const FqEndpoint *endpoint)
{
	const FqListing *listing = endpoint->listing;

	if (endpoint->order != NIL && endpoint->binder->options->request.has_cursor)
		return ((const FqSortKey *) llast(endpoint->order))->descending;
	return listing->reversed && listing->sort == NIL;
}

/* The keys that order a resource's rows totally; "whole_rows" if every column is shown */
List *
order_total(const FqEndpoint *endpoint, const FqResource *resource, bool whole_rows)
{
	FqScope *scope = resource->scope;
	bool is_page = resource->join == NULL;
	List *key = is_page ? endpoint->key : order_key_fields(endpoint, scope);
	List *order = is_page ? list_copy(endpoint->order) : NIL;
	ListCell *cell;

	foreach (cell, is_page ? NIL : key)
		order = add_key(
			order,
			plain_key(field_sort_value(endpoint, lfirst(cell), TYPE_UNKNOWN, SWITCH_UNSET), false));
	if ((key != NIL && !table_has_heirs(scope)) ||
		(is_page && endpoint->binder->options->request.has_cursor))
		return order;
	return add_columns(order, scope, telling_columns(resource, whole_rows),
					   is_page && key_descends(endpoint));
}

static void *
bind_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	FqSortKey how = plain_key(NULL, key_descends(endpoint));
	ListCell *cell;

	(void) item;
	endpoint->key = order_key_fields(endpoint, endpoint->scope);
	foreach (cell, endpoint->key)
		add_field(endpoint, lfirst(cell), how);
	return NULL;
}

void
order_bind(FqEndpoint *endpoint)
{
	const FqListing *listing = endpoint->listing;
	List **problems = endpoint->binder->problems;
	ListCell *cell;

	foreach (cell, listing->sort)
		attempt(problems, bind_sort_key, endpoint, lfirst(cell));
	if (!OidIsValid(endpoint->scope->relid))
		return;

	foreach (cell, listing->sort == NIL ? endpoint->binder->options->sort : NIL)
		attempt(problems, bind_default_key, endpoint, lfirst(cell));
	attempt(problems, bind_key, endpoint, NULL);
}

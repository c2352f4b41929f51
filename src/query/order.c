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

/* OData: is it an array or a to-many relation, of which each row has one? */
bool
order_can_count(const FqField *field)
{
	if (field->settings->relation != NULL)
		return field_crosses_to_many(field);
	return !field_crosses_to_many(field) && field->storage != IN_PARTS &&
		   (field->is_array || field->type == TYPE_UNKNOWN);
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

/* Add a field to the page's order.  "how" has its direction and its rule. */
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
	how.joined = field_sort_value(endpoint, field, how.rule);
	how.value = value_through_joins(endpoint, field, how.joined);
	if (!add_joins(endpoint, field))
		how.joined = how.value;
	how.is_required = field->joins == NIL && field->storage == IN_COLUMN &&
					  how.rule.as == TYPE_UNKNOWN && !how.rule.is_natural &&
					  column_is_required(field->scope, field->value);
	endpoint->order = add_key(endpoint->order, how);
}

static FqSortRule
rule_for(const FqEndpoint *endpoint, const FqField *field, const FqListedField *listed)
{
	FqType type = listed->as != TYPE_UNKNOWN ? listed->as : field->type;
	FqSortRule rule = {listed->as, field->settings->sorts_by_case, false, listed->is_count};

	/* Any other type has its natural order already, and no case */
	if (field->storage == IN_PARTS || !type_is_among(type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN)))
		return rule;
	rule.is_natural = listed->is_natural && !(field->storage == IN_COLUMN && field->is_array);

	/* KIX ignores case, but "case_sensitive" has the say that it has in a test */
	if (rule.by_case == SWITCH_UNSET && listed->ignores_case &&
		field_case_sensitive(endpoint->binder->options, field) != SWITCH_ON)
		rule.by_case = SWITCH_OFF;
	return rule;
}

/* The direction and the rule that a field is sorted with */
static FqSortKey
key_for(const FqEndpoint *endpoint, const FqField *field, const FqListedField *listed)
{
	FqSortKey how = plain_key(NULL, listed->descending != endpoint->listing->reversed);

	if (!listed->is_count)
		require_sortable(field, (FqPlace){field->name, listed->position});
	if (listed->has_low_nulls)
		how.nulls_first = !how.descending;
	if (field->settings->nulls_first != SWITCH_UNSET)
		how.nulls_first = field->settings->nulls_first == SWITCH_ON;
	how.rule = rule_for(endpoint, field, listed);
	return how;
}

/* OData's lines/$count */
static void
add_count(FqEndpoint *endpoint, const FqListedField *listed, FqSortKey how)
{
	FqFieldRef ref = {.name = listed->field, .position = listed->position};
	const FqField *field = field_to_count(endpoint->binder, endpoint->scope, &ref);

	require_compute(field, &(FqTerm){.function = FN_COUNT, .spelling = "$count"}, ref.position);
	if (!order_can_count(field))
		fail(BAD_VALUE, (FqPlace){field->name, ref.position},
			 "Name an array or a to-many relation.", "there is nothing to count");
	how.field = field;
	how.value = how.joined = field_count(endpoint, field);
	how.is_required = field->is_rows;
	endpoint->order = add_key(endpoint->order, how);
}

typedef struct Sorting
{
	FqEndpoint *endpoint;
	FqResource *resource;
} Sorting;

static void *
bind_sort_key(void *state, const void *item)
{
	FqEndpoint *endpoint = ((const Sorting *) state)->endpoint;
	FqResource *resource = ((const Sorting *) state)->resource;
	const FqListedField *listed = item;
	const FqField *field = listed_resolve(endpoint, resource->scope, listed);
	FqSortKey how;

	if (!field_is_sortable(field))
		fail(BAD_VALUE, (FqPlace){field->name, listed->position}, NULL, "sorting is not allowed");
	how = key_for(endpoint, field, listed);
	if (listed->is_count)
		add_count(endpoint, listed, how);
	else if (resource->join == NULL)
		add_field(endpoint, field, how);
	if (resource->join == NULL)
		return NULL;
	how.value = value_through_joins(endpoint, field, field_sort_value(endpoint, field, how.rule));
	resource->order = add_key(resource->order, how);
	return NULL;
}

static void
bind_sort(FqEndpoint *endpoint, FqResource *resource)
{
	ListCell *cell;

	foreach (cell, resource->listing->sort)
		attempt(endpoint->binder->problems, bind_sort_key, &((Sorting){endpoint, resource}),
				lfirst(cell));
}

/* One in the option "sort" */
static void *
bind_default_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqSortName *name = item;
	const FqField *field = field_in_options(endpoint->binder, endpoint->scope,
											&(FqFieldRef){.name = name->field}, (FqUse){0});

	add_field(endpoint, field,
			  key_for(endpoint, field, &(FqListedField){.descending = name->descending}));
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
	List *order = list_copy(is_page ? endpoint->order : resource->order);
	ListCell *cell;

	foreach (cell, is_page ? NIL : key)
		order = add_key(
			order, plain_key(field_sort_value(endpoint, lfirst(cell), (FqSortRule){0}), false));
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
	List *resources = lcons(endpoint->resource, resources_below(endpoint->resource));
	ListCell *cell;

	foreach (cell, resources)
		bind_sort(endpoint, lfirst(cell));
	if (!OidIsValid(endpoint->scope->relid))
		return;

	foreach (cell, listing->sort == NIL ? endpoint->binder->options->sort : NIL)
		attempt(problems, bind_default_key, endpoint, lfirst(cell));
	attempt(problems, bind_key, endpoint, NULL);
}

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

static bool
is_orderable(const FqField *field)
{
	if (field->storage != IN_COLUMN)
		return field->type != TYPE_GEOMETRY;
	return OidIsValid(lookup_type_cache(expr_type(field->value), TYPECACHE_LT_OPR)->lt_opr);
}

/* A value that has been sorted by leaves no tie for itself to break */
static List *
add_key(List *order, Expr *value, bool descending)
{
	ListCell *cell;

	foreach (cell, order)
		if (equal(((const FqSortKey *) lfirst(cell))->value, value))
			return order;
	return lappend(order, copy_of(&((FqSortKey){value, descending})));
}

static void *
bind_sort_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListedField *key = item;
	const FqField *field = listed_resolve(endpoint, endpoint->scope, key);
	FqPlace place = {field->name, key->position};

	if (field->settings->sortable == SWITCH_OFF)
		fail(BAD_VALUE, place, NULL, "sorting is not allowed");
	if (field_crosses_to_many(field) || field->is_keyless)
		fail(BAD_VALUE, place, "Sort by a field of a to-one relation.",
			 "there is no single value to sort by");
	if (!is_orderable(field) || field->type == TYPE_GEOMETRY)
		fail(BAD_VALUE, place, NULL, "cannot sort by type %s", column_type_name(field));

	endpoint->order = add_key(endpoint->order, field_sql_value(endpoint, field, true, key->as),
							  key->descending != endpoint->listing->reversed);
	return NULL;
}

/* A name in the option "key": an allowed field, a column, or else a key of the document */
static FqField *
key_field(const FqEndpoint *endpoint, const char *name)
{
	FqScope *scope = endpoint->scope;
	FqScope *open = copy_of(scope);
	FqListedField listed = {.field = name};
	FqField *field;

	if (allowed_field(&scope->allowed, name) == NULL)
	{
		open->allowed = (FqAllowList){false, NIL};
		if (column_named(scope->columns, name, false) != InvalidAttrNumber)
			open->document = NULL;
	}
	field = listed_resolve(endpoint, open, &listed);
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
static List *
key_fields(const FqEndpoint *endpoint, FqScope *scope)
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
	ListCell *cell;

	/* A projection does not change the order */
	if (settings != NULL && scope->document == NULL && settings->path == NULL &&
		settings->relation == NULL && settings->x == NULL && settings->keys == NIL)
		return true;
	foreach (cell, resource->includes)
		if (list_member(((const FqResource *) lfirst(cell))->join->own_columns, column))
			return true;
	return !scope->allowed.restricts || list_member(resource->columns, column);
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

		order = add_key(order, has_order ? column : expr_cast(column, TEXTOID), descending);
		if (has_order && field_is_loose(field_of_column(scope, column)))
			order = add_key(order, expr_collate(expr_cast(column, TEXTOID), C_COLLATION_OID),
							descending);
	}
	return order;
}

static List *
add_fields(const FqEndpoint *endpoint, List *order, const List *fields, bool descending)
{
	ListCell *cell;

	foreach (cell, fields)
		order =
			add_key(order, field_sql_value(endpoint, lfirst(cell), true, TYPE_UNKNOWN), descending);
	return order;
}

/* Tape's sort_desc without a sort_by turns the key round */
static bool
reverses_key(const FqListing *listing)
{
	return listing->reversed && listing->sort == NIL;
}

/* The keys that order a resource's rows totally; "whole_rows" if every column is shown */
List *
order_total(const FqEndpoint *endpoint, const FqResource *resource, bool whole_rows)
{
	FqScope *scope = resource->scope;
	bool is_page = resource->join == NULL;
	List *key = key_fields(endpoint, scope);
	List *order = is_page ? list_copy(endpoint->order) : add_fields(endpoint, NIL, key, false);

	if (key != NIL && !table_has_heirs(scope))
		return order;
	return add_columns(order, scope, telling_columns(resource, whole_rows),
					   is_page && reverses_key(endpoint->listing));
}

/* The allowed field that a key is: a bound on it is a filter like any other */
static const FqField *
allowed_key(const FqEndpoint *endpoint, const FqField *key, FqPlace place)
{
	FqScope *scope = endpoint->scope;
	List *names = scope_field_names(scope);
	ListCell *cell;

	if (!scope->allowed.restricts || key->settings->name != NULL)
		return key;
	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqField *field;

		if (settings->relation != NULL || field_path_crosses(scope, settings))
			continue;
		field = listed_resolve(endpoint, scope, &(FqListedField){.field = lfirst(cell)});
		if (field->storage == IN_COLUMN && equal(field->value, key->value))
			return field;
		if (field->storage == IN_DOCUMENT && strcmp(field->name, key->name) == 0)
		{
			field = field_without_joins(key);
			field->settings = settings;
			return field;
		}
	}
	fail(BAD_FIELD, place, NULL, "a cursor needs the key to be an allowed field");
}

/* Bound the key from one side, inclusively */
static void *
bind_cursor(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqLiteral *value = item;
	FqPlace place = {NULL, value->position};
	List *keys = key_fields(endpoint, endpoint->scope);
	FqTest *test = palloc0(sizeof(FqTest));
	const FqField *key;

	if (list_length(keys) != 1)
		fail(BAD_VALUE, place, "Name one field in the option \"key\".",
			 "a cursor needs a key of one field");
	key = allowed_key(endpoint, linitial(keys), place);

	test->subject = term_field((FqFieldRef){.name = key->name, .position = value->position});
	test->position = value->position;
	test->op = value == endpoint->listing->first_key ? OP_GE : OP_LE;
	test->values = list_make1(unconstify(FqLiteral *, value));
	test->flags = TEST_ORDERED_TEXT;

	/* The bound must follow the page's order, which is the column's own */
	test->casing = field_ignores_case(key) ? CASE_ALWAYS_INSENSITIVE : CASE_ALWAYS_SENSITIVE;
	if (!field_permits(key, op_infos[test->op].permit))
		fail(BAD_VALUE, test_place(test), NULL, "a cursor is not allowed");

	endpoint->condition =
		expr_and(endpoint->condition,
				 prepare_condition(&endpoint->lowering,
								   expand_leaf(endpoint->binder,
											   leaf_make(endpoint->scope, test,
														 list_make1(unconstify(FqField *, key)))),
								   false));
	return NULL;
}

static void *
bind_key(void *state, const void *item)
{
	FqEndpoint *endpoint = state;

	endpoint->order = add_fields(endpoint, endpoint->order, key_fields(endpoint, endpoint->scope),
								 reverses_key(item));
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

	attempt(problems, bind_key, endpoint, listing);
	if (listing->first_key != NULL)
		attempt(problems, bind_cursor, endpoint, listing->first_key);
	if (listing->last_key != NULL)
		attempt(problems, bind_cursor, endpoint, listing->last_key);
}

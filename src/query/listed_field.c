/*
 * listed_field.c
 *		The fields that a request names outside its filter, and their values.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"

#include "query/query.h"
#include "schema/keys.h"

/* Of fields whose document has to be made, this many are fetched plainly */
#define FEW_FETCHES 8

/* A name, with the dialect's rules for names */
static FqFieldRef
ref_named(const FqEndpoint *endpoint, const char *name, int position)
{
	FqFieldRef ref = {
		.name = name, .any_case = endpoint->dialect->any_case_names, .position = position};

	if (endpoint->dialect->locate != NULL)
		endpoint->dialect->locate(&ref);
	return ref;
}

/* Resolve one through the allow-list */
FqField *
listed_resolve(const FqEndpoint *endpoint, FqScope *scope, const FqListedField *listed)
{
	FqFieldRef ref = ref_named(endpoint, listed->field, listed->position);

	return field_resolve(endpoint->binder, scope, &ref, (FqUse){0});
}

/* The same, or NULL if there is no such field */
FqField *
listed_find(const FqEndpoint *endpoint, FqScope *scope, const FqListedField *listed)
{
	FqFieldRef ref = ref_named(endpoint, listed->field, listed->position);

	return field_find(endpoint->binder, scope, &ref);
}

/* The name under which a field is shown: its declared one, or its column's */
const char *
field_shown_name(const FqField *field)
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

/* The allowed field that reads just what a key or another field of the row does, or NULL */
const FqField *
allowed_twin(const FqEndpoint *endpoint, const FqField *field, bool only_returned)
{
	FqScope *scope = endpoint->scope;
	List *names = field->joins == NIL ? scope_field_names(scope) : NIL;
	ListCell *cell;

	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqField *twin;

		if (settings->relation != NULL || field_path_crosses(&scope->allowed, settings) ||
			(only_returned && settings->is_withheld))
			continue;
		twin = listed_resolve(endpoint, scope, &(FqListedField){.field = lfirst(cell)});
		if (twin->storage != IN_PARTS && equal(twin->value, field->value) &&
			list_length(twin->path.steps) == list_length(field->path.steps) &&
			path_starts_with(twin->path.steps, field->path.steps))
			return twin;
	}
	return NULL;
}

/* The columns of its own row that a field's value depends on */
List *
field_columns(const FqField *field)
{
	List *parts;
	List *columns = NIL;
	ListCell *cell;

	if (field->joins != NIL)
		return ((const FqJoin *) linitial(field->joins))->own_columns;
	if (field->storage != IN_PARTS)
		return pull_var_clause((Node *) field->value, 0);

	parts = field_parts(field, 0, (FqUse){0});
	foreach (cell, parts)
		columns = list_concat(columns, field_columns(lfirst(cell)));
	return columns;
}

/* How a value is wanted */
typedef struct Wanted
{
	bool as_sort_key;
	FqType as;
	FqSwitch by_case;
} Wanted;

/* A value in jsonb, found just as a filter would find it */
static Expr *
fetch(const FqEndpoint *endpoint, const FqField *field, Wanted wanted)
{
	FqResolved *named = subfilter_naming(field, ref_named(endpoint, field->name, 0), wanted.as,
										 wanted.by_case == SWITCH_OFF);
	const FqOptions *options = endpoint->binder->options;
	FqOptions *lasting = copy_of(options);

	/* An index has this call with its options, so those that change by the request are left out */
	lasting->user = lasting->now = NULL;
	endpoint->binder->options = lasting;
	bind_resolved(endpoint->binder, named);
	endpoint->binder->options = options;
	return lower_fetch(&endpoint->lowering, named->bound->subfilter, wanted.as_sort_key);
}

/* A text column, under the rule for case that its setting "sortable" has */
static Expr *
cased(const FqField *field, FqSwitch by_case)
{
	Oid collation = expr_collation(field->value);

	if (by_case == SWITCH_UNSET || field->type != TYPE_TEXT || field->is_array ||
		field_ignores_case(field) == (by_case == SWITCH_OFF))
		return field->value;
	if (by_case == SWITCH_ON || !OidIsValid(collation))
		collation = field_text_collation(field);
	return by_case == SWITCH_ON
			   ? lower_as_text(field->value, collation)
			   : expr_call(F_LOWER_TEXT, list_make1(lower_as_text(field->value, collation)));
}

static Expr *
own_value(const FqEndpoint *endpoint, const FqField *field, Wanted wanted)
{
	FqField converted = *field;
	List *values = NIL;
	ListCell *cell;

	if (field->storage == IN_PARTS)
	{
		List *parts = field_parts(field, 0, (FqUse){0});

		wanted.as = TYPE_UNKNOWN;
		foreach (cell, parts)
			values = lappend(values, own_value(endpoint, lfirst(cell), wanted));
		return expr_call(F_JSONB_BUILD_ARRAY_ANY, values);
	}
	if (field->storage == IN_JSONB && field->path.steps == NIL && !wanted.as_sort_key)
		return lower_jsonb(&endpoint->lowering, field->value);
	if (field->storage != IN_COLUMN)
		return fetch(endpoint, field, wanted);
	if (wanted.as == TYPE_UNKNOWN || wanted.as == field->type ||
		((TYPE_BIT(wanted.as) | TYPE_BIT(field->type)) & ~DATE_TYPES) == 0)
		return cased(field, wanted.by_case);

	/* A column that is sorted as another type, in a way that no value can make fail */
	converted.storage = IN_JSONB;
	converted.value = expr_call(F_TO_JSONB, list_make1(field->value));
	converted.type = TYPE_UNKNOWN;
	return fetch(endpoint, &converted, wanted);
}

/* Each field of a json column has the whole of it made into jsonb */
static Expr *
freed_early(const FqEndpoint *endpoint, Expr *value)
{
	if (IsA(value, FuncExpr) && IsA(linitial(((FuncExpr *) value)->args), FuncExpr) &&
		++endpoint->binder->counts.fetches > FEW_FETCHES)
		return subquery_alone(value);
	return value;
}

/* The rows that a join finds, which meet its setting "where" */
Query *
join_query(const FqEndpoint *endpoint, const FqJoin *join)
{
	FqRows rows = joins_rows(list_make1(unconstify(FqJoin *, join)));

	return subquery_on_rows(
		endpoint->binder, &rows,
		prepare_condition(&endpoint->lowering, expand_where(endpoint->binder, join), false));
}

/* A value in a field's own row, as one of the row that its joins start from */
Expr *
value_through_joins(const FqEndpoint *endpoint, const FqField *field, Expr *value)
{
	/* A table that inherits may repeat a key */
	for (int i = list_length(field->joins) - 1; i >= 0; i--)
	{
		const FqJoin *join = list_nth(field->joins, i);

		value = subquery_value(join_query(endpoint, join), value, table_has_heirs(join->scope));
	}
	return value;
}

/* The value of a field that crosses no to-many relation */
Expr *
field_shown_value(const FqEndpoint *endpoint, const FqField *field)
{
	return value_through_joins(endpoint, field,
							   freed_early(endpoint, own_value(endpoint, field, (Wanted){0})));
}

/* The number of a relation's rows, or of an array's items */
Expr *
field_count(const FqEndpoint *endpoint, const FqField *field)
{
	List *wheres = NIL;
	Expr *value;
	FqRows rows;
	ListCell *cell;

	if (!field->is_rows)
	{
		value = freed_early(endpoint, own_value(endpoint, field, (Wanted){0}));
		if (field->storage == IN_COLUMN)
			return value_through_joins(endpoint, field, expr_cardinality(value));
		return value_through_joins(
			endpoint, field,
			expr_when(
				expr_binary("=", expr_call(F_JSONB_TYPEOF, list_make1(value)), expr_text("array")),
				expr_call(F_JSONB_ARRAY_LENGTH, list_make1(value))));
	}

	foreach (cell, field->joins)
		wheres =
			lappend(wheres, prepare_condition(&endpoint->lowering,
											  expand_where(endpoint->binder, lfirst(cell)), false));
	rows = joins_rows(field->joins);
	subquery_may_join(endpoint->binder);
	return subquery_count(
		subquery_on_rows(endpoint->binder, &rows, expr_junction(AND_EXPR, wheres)));
}

/* For KIX's :natural */
static Expr *
natural_key(const FqEndpoint *endpoint, const FqField *field, bool folds)
{
	Expr *text;

	if (field->storage == IN_COLUMN && field->type == TYPE_TEXT)
	{
		text = lower_as_text(field->value, field_text_collation(field));
		text = folds ? expr_call(F_LOWER_TEXT, list_make1(text)) : text;
	}
	else
	{
		text = own_value(endpoint, field,
						 (Wanted){true, TYPE_TEXT, folds ? SWITCH_OFF : SWITCH_UNSET});
		text = expr_binary("#>>", freed_early(endpoint, text), expr_array(TEXTOID, NIL));
	}
	return lower_new_call(&endpoint->lowering, "filterql_natural", list_make1(text));
}

/* What a field is sorted by, in its own row */
Expr *
field_sort_value(const FqEndpoint *endpoint, const FqField *field, FqSortRule rule)
{
	if (rule.is_natural)
		return natural_key(endpoint, field, rule.by_case == SWITCH_OFF);
	return freed_early(endpoint, own_value(endpoint, field, (Wanted){true, rule.as, rule.by_case}));
}

/* SQL for the setting "as_text": what JSON would have, as a string or an array of strings */
const char *
shown_as_text(const char *value, bool may_be_array)
{
	if (!may_be_array)
		return psprintf("(pg_catalog.to_jsonb(%s) #>> '{}'::pg_catalog.text[])", value);
	return psprintf("(SELECT CASE WHEN jsonb_typeof(j) = 'array' "
					"THEN pg_catalog.to_jsonb(ARRAY(SELECT jsonb_array_elements_text(j))) "
					"ELSE pg_catalog.to_jsonb(%s) END FROM pg_catalog.to_jsonb(%s) AS j)",
					shown_as_text("j", false), value);
}

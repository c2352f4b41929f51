/*
 * listed_field.c
 *		The fields that a request names outside its filter, and their values.
 */
#include "postgres.h"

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

/* A value in jsonb, found just as a filter would find it */
static Expr *
fetch(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	FqResolved *named = subfilter_naming(field, ref_named(endpoint, field->name, 0), as);

	bind_resolved(endpoint->binder, named);
	return lower_fetch(&endpoint->lowering, named->bound->subfilter, as_sort_key);
}

static Expr *
own_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	FqField converted = *field;
	List *values = NIL;
	ListCell *cell;

	if (field->storage == IN_PARTS)
	{
		List *parts = field_parts(field, 0, (FqUse){0});

		foreach (cell, parts)
			values = lappend(values, own_value(endpoint, lfirst(cell), as_sort_key, TYPE_UNKNOWN));
		return expr_call(F_JSONB_BUILD_ARRAY_ANY, values);
	}
	if (field->storage == IN_JSONB && field->path.steps == NIL && !as_sort_key)
		return lower_jsonb(&endpoint->lowering, field->value);
	if (field->storage != IN_COLUMN)
		return fetch(endpoint, field, as_sort_key, as);
	if (as == TYPE_UNKNOWN || as == field->type ||
		((TYPE_BIT(as) | TYPE_BIT(field->type)) & ~DATE_TYPES) == 0)
		return field->value;

	/* A column that is sorted as another type, in a way that no value can make fail */
	converted.storage = IN_JSONB;
	converted.value = expr_call(F_TO_JSONB, list_make1(field->value));
	converted.type = TYPE_UNKNOWN;
	return fetch(endpoint, &converted, as_sort_key, as);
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

/* The value of a field that crosses no to-many relation */
Expr *
field_sql_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	Expr *value = own_value(endpoint, field, as_sort_key, as);

	/* Each field of a json column has the whole of it made into jsonb */
	if (IsA(value, FuncExpr) && IsA(linitial(((FuncExpr *) value)->args), FuncExpr) &&
		++endpoint->binder->counts.fetches > FEW_FETCHES)
		value = subquery_alone(value);

	/* A table that inherits may repeat a key */
	for (int i = list_length(field->joins) - 1; i >= 0; i--)
	{
		const FqJoin *join = list_nth(field->joins, i);

		value = subquery_value(join_query(endpoint, join), value, table_has_heirs(join->scope));
	}
	return value;
}

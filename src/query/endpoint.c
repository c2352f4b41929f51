/*
 * endpoint.c
 *		Binding a whole request, and the values of the fields that it mentions.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "common/int.h"
#include "utils/lsyscache.h"

#include "bind/keys.h"
#include "query/query.h"

/* Of fields whose document has to be made, this many are fetched plainly */
#define FEW_FETCHES 8

char *
join_strings(const List *strings, const char *separator)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach (cell, strings)
		appendStringInfo(&text, "%s%s", foreach_current_index(cell) > 0 ? separator : "",
						 (const char *) lfirst(cell));
	return text.data;
}

/* The test that names a field outside the filter, by the dialect's rules for names */
static FqTest *
naming_test(const FqEndpoint *endpoint, const char *name, int position)
{
	FqTest *test = palloc0(sizeof(FqTest));

	test->field = name;
	test->position = position;
	test->op = OP_EXISTS;
	test->flags = endpoint->dialect->defaults.flags & TEST_ANY_CASE_NAME;
	if (endpoint->dialect->locate != NULL)
		endpoint->dialect->locate(test);
	return test;
}

/* Resolve a field that a request mentions, through the allow-list */
FqField *
mention_resolve(const FqEndpoint *endpoint, FqScope *scope, const FqListedField *mention)
{
	return field_resolve(endpoint->binder, scope, mention->field,
						 naming_test(endpoint, mention->field, mention->position));
}

/* A value in jsonb, found just as a filter would find it */
static Expr *
fetch(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	FqField *local = field_at_home(field);
	FqSettings *settings = memcpy(palloc(sizeof(FqSettings)), field->settings, sizeof(FqSettings));
	FqTest *test = naming_test(endpoint, field->name, 0);

	/* "operators" is about filters */
	settings->forbidden = 0;
	local->settings = settings;
	test->as = as;
	return lower_fetch(&endpoint->lowering, bind_to_field(endpoint->binder, local, test),
					   as_sort_key);
}

static Expr *
own_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	FqField converted = *field;
	List *values = NIL;
	ListCell *cell;

	if (field->storage == IN_PARTS)
	{
		List *parts = field_parts(field, naming_test(endpoint, field->name, 0));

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

/* The value of a field that crosses no to-many relation */
Expr *
field_sql_value(const FqEndpoint *endpoint, const FqField *field, bool as_sort_key, FqType as)
{
	Expr *value = own_value(endpoint, field, as_sort_key, as);

	/* Each field of a json column has the whole of it made into jsonb */
	if (IsA(value, FuncExpr) && IsA(linitial(((FuncExpr *) value)->args), FuncExpr) &&
		++endpoint->binder->fetches > FEW_FETCHES)
		value = fragment_alone(value);

	for (int i = list_length(field->joins) - 1; i >= 0; i--)
	{
		const FqJoin *join = list_nth(field->joins, i);
		List *source = lower_join_source(&endpoint->lowering, join, expr_bool(true));

		/* A table that inherits may repeat a key */
		if (table_has_heirs(join->scope))
			source = lappend(source, fragment_text(" LIMIT 1"));

		value = fragment_make(lappend(
			list_concat(list_make2(fragment_text("(SELECT "), value), source), fragment_text(")")));
	}
	return value;
}

/* " FROM ... WHERE ..." for the matching rows, with another item in FROM if "also" is not NULL */
const char *
endpoint_source(const FqEndpoint *endpoint, const char *also)
{
	const char *source = psprintf(" FROM %s%s%s", strVal(fragment_table(endpoint->scope)),
								  also != NULL ? ", " : "", also != NULL ? also : "");

	if (IsA(endpoint->condition, Const) && DatumGetBool(const_value(endpoint->condition)))
		return source;
	return psprintf("%s WHERE %s", source, deparse(endpoint->binder, endpoint->condition));
}

static void *
bind_paging(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListing *listing = item;
	const FqOptions *options = endpoint->binder->options;
	int64 size = listing->has_size ? listing->size : options->default_page;

	if (listing->wants_largest)
		size = options->largest_page;
	if (size < options->smallest_page || size > options->largest_page)
		fail(BAD_VALUE, (FqPlace){NULL, listing->size_position},
			 psprintf("Ask for %lld to %lld rows.", (long long) options->smallest_page,
					  (long long) options->largest_page),
			 "page size %lld is out of range", (long long) size);

	endpoint->size = size;
	endpoint->offset = listing->offset;
	if (listing->page > 0 && pg_mul_s64_overflow(listing->page - 1, size, &endpoint->offset))
		endpoint->offset = PG_INT64_MAX;

	/* No table is this long, and the server adds the limit to the offset */
	endpoint->offset = Min(endpoint->offset, PG_INT64_MAX / 2);
	endpoint->page = listing->page > 0 ? listing->page : endpoint->offset / size + 1;
	return NULL;
}

/* May the planner copy conditions, for each partition or each branch of a view? */
static bool
may_spread(const FqBinder *binder)
{
	ListCell *cell;

	foreach (cell, binder->scopes)
	{
		Oid relid = ((const FqScope *) lfirst(cell))->relid;

		if (OidIsValid(relid) && (has_subclass(relid) || get_rel_relkind(relid) == RELKIND_VIEW))
			return true;
	}
	return false;
}

/* Bind a parsed request.  If the scope is no table's, this only serves to find problems. */
FqEndpoint *
endpoint_bind(FqBinder *binder, FqScope *scope, const FqParser *parser, Oid schema)
{
	FqEndpoint *endpoint = palloc0(sizeof(FqEndpoint));
	FqBound *filter = bind_filter(binder, scope, parser->filter);

	endpoint->binder = binder;
	endpoint->lowering = (FqLowering){.binder = binder, .schema = schema, .purpose = FOR_TEXT};
	if (may_spread(binder))
		endpoint->lowering.max_operations = MAX_PLAN_OPERATIONS;
	endpoint->scope = scope;
	endpoint->dialect = parser->dialect;
	endpoint->condition = lower_bound(&endpoint->lowering, filter, false);
	endpoint->listing = parse_listing(parser, binder->options->object);

	attempt(binder->problems, bind_paging, endpoint, endpoint->listing);
	order_bind(endpoint);
	resources_bind(endpoint);
	aggregations_bind(endpoint);
	return endpoint;
}

/*
 * endpoint.c
 *		Binding a whole request.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "common/int.h"
#include "utils/lsyscache.h"

#include "query/query.h"

static void *
bind_paging(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqListing *listing = item;
	const FqOptions *options = endpoint->binder->options;
	int64 size = listing->has_size ? listing->size : options->default_page;

	if (listing->wants_largest || (listing->lowers_size && size > options->largest_page))
		size = options->largest_page;
	if (!listing->wants_none && (size < options->smallest_page || size > options->largest_page))
		fail(BAD_VALUE, (FqPlace){NULL, listing->size_position},
			 psprintf("Ask for %lld to %lld rows.", (long long) options->smallest_page,
					  (long long) options->largest_page),
			 "page size %lld is out of range", (long long) size);

	endpoint->page_size = endpoint->size = size;
	endpoint->offset = listing->offset;
	if (listing->page > 0 && pg_mul_s64_overflow(listing->page - 1, size, &endpoint->offset))
		endpoint->offset = PG_INT64_MAX;

	/* No table is this long, and the server adds the limit to the offset */
	endpoint->offset = Min(endpoint->offset, PG_INT64_MAX / 2);
	endpoint->page = listing->page > 0 ? listing->page : endpoint->offset / Max(size, 1) + 1;
	if (listing->most > 0)
		endpoint->size = Min(size, Max(listing->most - endpoint->offset, 0));
	return NULL;
}

static void *
check_filter(void *state, const void *filter)
{
	(void) state;
	require_condition(filter);
	return NULL;
}

static void *
bind_cursor(void *endpoint, const void *item)
{
	(void) item;
	cursor_bind(endpoint);
	return NULL;
}

/* After a problem, what is left of a filter or an order would only seem to have another */
static bool
has_problems(const FqBinder *binder)
{
	return binder->problems != NULL && *binder->problems != NIL;
}

/* A stored filter is expanded by itself, or "same_element" would let the request widen it */
static FqResolved *
expand_filters(FqBinder *binder, FqScope *scope, const FqParser *parser)
{
	const FqNode *both = node_junction(NODE_AND, list_make2(parser->stored, parser->filter));
	FqResolved *stored;

	if (binder->options->requires_filter && !has_problems(binder))
		attempt(binder->problems, check_filter, NULL, both);
	if (parser->stored == NULL)
		return prepare_filter(binder, scope, parser->filter);

	tree_check(both);
	stored = prepare_filter(binder, scope, parser->stored);
	return resolved_and(stored, expand_filter(binder, scope, parser->filter));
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

static Expr *
condition_of(FqEndpoint *endpoint, FqResolved *filter)
{
	if (may_spread(endpoint->binder))
		endpoint->lowering.max_operations = MAX_PLAN_OPERATIONS;
	return prepare_condition(&endpoint->lowering, filter, false);
}

static void
filter_included(FqEndpoint *endpoint, const FqResource *resource)
{
	FromExpr *from = resource->rows->jointree;
	FqResolved *all = resolved_true();
	ListCell *cell;

	foreach (cell, resource->filters)
		all = resolved_and(all, expand_filter(endpoint->binder, resource->scope, lfirst(cell)));
	if (resource->filters != NIL)
		from->quals = (Node *) expr_and(from->quals, condition_of(endpoint, all));
}

/* Bind a parsed request.  If the scope is no table's, this only serves to find problems. */
FqEndpoint *
endpoint_bind(FqBinder *binder, FqScope *scope, const FqParser *parsed, Oid schema)
{
	FqParser *parser = copy_of(parsed);
	FqEndpoint *endpoint = palloc0(sizeof(FqEndpoint));
	FqListing *listing = parse_listing(parser);
	List *included;
	ListCell *cell;

	endpoint->binder = binder;
	endpoint->lowering = (FqLowering){.binder = binder, .schema = schema, .purpose = FOR_TEXT};
	endpoint->scope = scope;
	endpoint->dialect = parser->dialect;
	endpoint->listing = listing;
	endpoint->resource = copy_of(&((FqResource){.scope = scope, .listing = listing}));
	includes_bind(endpoint);
	addressees_bind(endpoint, parser);

	endpoint->condition = condition_of(endpoint, expand_filters(binder, scope, parser));
	included = resources_below(endpoint->resource);
	foreach (cell, included)
		filter_included(endpoint, lfirst(cell));

	attempt(binder->problems, bind_paging, endpoint, endpoint->listing);
	order_bind(endpoint);
	if (OidIsValid(scope->relid))
	{
		key_bounds_bind(endpoint);
		if (binder->options->request.has_cursor && !has_problems(binder))
			attempt(binder->problems, bind_cursor, endpoint, NULL);
	}
	resources_bind(endpoint);
	aggregations_bind(endpoint);
	return endpoint;
}

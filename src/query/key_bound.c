/*
 * key_bound.c
 *		ShipStream's cursor_start and cursor_end, which are bounds on the key.
 */
#include "postgres.h"

#include "query/query.h"

/* Bound the key from one side, inclusively */
static void *
bind_bound(void *state, const void *item)
{
	FqEndpoint *endpoint = state;
	const FqLiteral *value = item;
	FqPlace place = {NULL, value->position};
	List *keys = order_key_fields(endpoint, endpoint->scope);
	FqTest *test = palloc0(sizeof(FqTest));
	const FqField *key;

	if (list_length(keys) != 1)
		fail(BAD_VALUE, place, "Name one field in the option \"key\".",
			 "a cursor needs a key of one field");

	/* A bound on it is a filter like any other */
	key = linitial(keys);
	if (endpoint->scope->allowed.restricts && key->settings->name == NULL)
		key = allowed_twin(endpoint, key, false);
	if (key == NULL)
		fail(BAD_FIELD, place, NULL, "a cursor needs the key to be an allowed field");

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

void
key_bounds_bind(FqEndpoint *endpoint)
{
	const FqListing *listing = endpoint->listing;

	if (listing->first_key != NULL)
		attempt(endpoint->binder->problems, bind_bound, endpoint, listing->first_key);
	if (listing->last_key != NULL)
		attempt(endpoint->binder->problems, bind_bound, endpoint, listing->last_key);
}

/*
 * resolve.c
 *		Finding the fields that a test or a scope names, and checking them against the allow-list.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "expand/passes.h"

typedef struct Resolver
{
	FqBinder *binder;
	FqScope *scope;
	bool checks_permits;
	List *fields;
} Resolver;

/* The type that a function's argument is taken to be of, without a target */
static FqUse
use_as(FqArgument argument)
{
	int types = argument_types(argument);

	if (type_is_among(TYPE_TIMESTAMP, types))
		return (FqUse){.type = TYPE_TIMESTAMP};
	return (FqUse){.type = type_is_among(TYPE_NUMBER, types) ? TYPE_NUMBER : TYPE_TEXT};
}

/* lines.parts is counted for each line, as an array in it would be, and has no count without one */
static FqField *
resolve_counted(const Resolver *resolver, const FqFieldRef *ref)
{
	FqField *field = field_to_count(resolver->binder, resolver->scope, ref);

	if (field->is_rows)
	{
		field->counted = llast(field->joins);
		field->joins = list_delete_last(field->joins);
	}
	return field;
}

static void
resolve_term(Resolver *resolver, const FqTerm *term, FqUse use)
{
	const FqFunctionInfo *info = &function_infos[term->function];
	int first = list_length(resolver->fields);
	ListCell *cell;

	switch (term->kind)
	{
		case TERM_LITERAL:
			return;
		case TERM_FIELD:
			resolver->fields = lappend(
				resolver->fields,
				(use.test != NULL && use.test->is_of_option ? field_in_options : field_in_scope)(
					resolver->binder, resolver->scope, &term->field, use));
			return;
		case TERM_CALL:
			break;
	}

	foreach (cell, term->args)
	{
		const FqTerm *arg = lfirst(cell);
		FqArgument argument = info->arguments[foreach_current_index(cell)];

		if (argument == ARGUMENT_COLLECTION)
			resolver->fields = lappend(resolver->fields, resolve_counted(resolver, &arg->field));
		else
			resolve_term(resolver, arg,
						 term->is_implied && info->normalizer != NORMALIZE_NONE ? use
																				: use_as(argument));
	}
	for (int i = first;
		 resolver->checks_permits && !term->is_implied && i < list_length(resolver->fields); i++)
		require_compute(list_nth(resolver->fields, i), term,
						term_first_field(unconstify(FqTerm *, term))->position);
}

/* Resolve one side of a test, which is given as that side sees it */
static void
resolve_side(Resolver *resolver, const FqTerm *side, const FqTest *test)
{
	int first = list_length(resolver->fields);

	resolve_term(resolver, side, (FqUse){.test = test});
	for (int i = first; resolver->checks_permits && i < list_length(resolver->fields); i++)
	{
		const FqField *field = list_nth(resolver->fields, i);

		/* What an Oro list needs is known once it is split */
		if ((test->flags & TEST_SPLIT) == 0 || field_has_keys(field))
			require_operator(field, test);
	}
}

/* A test as its right side sees it, which the allow-list bounds as much as the left */
static const FqTest *
reversed(const FqTest *test)
{
	FqTest *reverse = test_copy(test);

	op_mirror(test->op, &reverse->op);
	if (test->other->kind == TERM_FIELD)
		reverse->position = test->other->field.position;
	return reverse;
}

static void
check_pair(const FqTest *test, const FqField *field, const FqField *other)
{
	/* KIX's NE holds where the second has no value, which a join cannot tell */
	bool can_join = test->quantifier == SOME_PASS || test->quantifier == NONE_PASS;

	if (((field->joins != NIL || other->joins != NIL) && !can_join) ||
		field_crosses_to_many(field) || field_crosses_to_many(other) || field->is_keyless ||
		other->is_keyless || field->storage == IN_PARTS || other->storage == IN_PARTS)
		fail(UNSUPPORTED, test_place(test), "Compare it with a value.",
			 "only plain fields of one row can be compared with each other");
	if ((test->flags & TEST_WHOLES) != 0 && test->op != OP_EQ && field->is_array && other->is_array)
		fail(UNSUPPORTED, test_place(test), "Test their elements, as with any and all.",
			 "operator \"%s\" is not supported on two collections", test_operator_name(test));
	require_fit(field, test);
	if (!op_fits(test->op, other->type, test->flags))
		fail_misfit(other, reversed(test));
}

/* Each element of one field against each of two more would take cubic time */
static void
check_computed(const FqTest *test, const List *fields)
{
	ListCell *cell;

	foreach (cell, fields)
	{
		const FqField *field = lfirst(cell);
		FqPlace place = {field->name, test->position};

		if (field->storage == IN_PARTS || field->is_keyless)
			fail(BAD_VALUE, place, "Name one of its fields.",
				 "there is no single value to compute with");
		if (list_length(fields) > 1 &&
			(field_crosses_to_many(field) ||
			 (field->storage == IN_COLUMN && field->is_array && !field->is_counted)))
			fail(UNSUPPORTED, place, "Put the test in a \"some\" on the collection.",
				 "a test with calls and several fields cannot take a collection");
	}
}

/* The jsonb of other types depends on the session, as that of a timestamp does on its zone */
static bool
has_fixed_jsonb(const FqField *column)
{
	return type_is_among(column->type, SCALAR_TYPES | TEXT_TYPES) &&
		   column->element_type != TIMESTAMPTZOID && column->element_type != MONEYOID;
}

static void
check_plain(const FqTest *test, const FqField *field)
{
	if ((test->flags & TEST_BARE) != 0 && field->type != TYPE_BOOLEAN &&
		field->type != TYPE_UNKNOWN)
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, BARE_HINT,
			 "type %s is no condition", column_type_name(field));
	if (field->is_keyless && op_infos[test->op].arity != ARITY_NONE && test->op != OP_TYPE)
		fail(BAD_VALUE, test_place(test), "Name one of its fields, or set \"keys\" or \"path\".",
			 "relation has no single key to compare");
	if (field->storage == IN_COLUMN && field->settings->relation != NULL && test_has_json(test))
		fail(BAD_VALUE, (FqPlace){field->name, test->position},
			 "Test its fields, or count its rows.", "a JSON literal does not fit a relation");
	if (field->storage == IN_COLUMN && !has_fixed_jsonb(field) && test_has_json(test) &&
		!(field->is_array && asks_for_empty_array(test)))
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL,
			 "a JSON literal does not fit type %s", column_type_name(field));
	if (field->is_of_rows && test_has_json(test))
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL,
			 "a JSON literal does not fit an array of rows");
}

/* Oro: a search of all text.  It has no field yet, unless all of a document is allowed. */
static FqResolved *
resolve_all_text(FqBinder *binder, FqScope *scope, const FqTest *test)
{
	Assert(scope->outer == NULL);
	if (searches_listed_fields(binder, scope))
		return leaf_make(scope, test, NIL);
	if (!scope->allowed.restricts && (scope->kind == SCOPE_DOCUMENT || scope->document != NULL))
		return leaf_make(scope, test,
						 list_make1(field_resolve(binder, scope, &(FqFieldRef){.name = ""},
												  (FqUse){.test = test})));
	if (!scope->allowed.restricts && scope->kind == SCOPE_OPEN)
		fail(UNSUPPORTED, test_place(test), "Pass a target, or the option \"fields\".",
			 "cannot search all text without knowing the columns");
	return leaf_make(scope, test, NIL);
}

FqResolved *
resolve_test(FqBinder *binder, FqScope *scope, const FqTest *test)
{
	const FqFieldRef *ref = test_field(test);
	bool is_metadata = ref != NULL && ref->is_metadata;
	Resolver resolver = {binder, scope,
						 !scope_is_checked(scope) && !test->is_implied && !is_metadata, NIL};
	const FqField *field;

	if (ref != NULL && ref->name == NULL)
		return resolve_all_text(binder, scope, test);

	resolve_side(&resolver, test->subject, test);
	if (test->other != NULL)
		resolve_side(&resolver, test->other, reversed(test));

	/* An item that is NULL cannot tell a null from none, or from a row of several dimensions */
	if (test_is_stepwise(test) && test->op != OP_TYPE && !test_has_json(test) &&
		!((FqField *) linitial(resolver.fields))->is_counted)
		field_take_item(linitial(resolver.fields));

	if (test_computes(test))
	{
		test = choose_overloads(test, resolver.fields);
		check_computed(test, resolver.fields);
		return leaf_make(scope, test, resolver.fields);
	}

	/* Tape: a field's field_type is only in a record, and so false on columns */
	field = linitial(resolver.fields);
	if (is_metadata && (field->storage != IN_DOCUMENT || field->settings->path != NULL))
		return resolved_false();
	if (test->other != NULL)
		check_pair(test, field, lsecond(resolver.fields));
	check_plain(test, field);
	if (resolver.checks_permits)
		require_values(binder->options, field, test);
	if (test->is_strict_in_jsonb && field->storage != IN_COLUMN)
	{
		FqTest *strict = test_copy(test);

		strict->flags |= TEST_STRICT;
		test = strict;
	}
	return leaf_make(scope, test, resolver.fields);
}

static bool
term_looks_inside(const FqTerm *term, int up)
{
	ListCell *cell;

	foreach (cell, term->args)
		if (term->function == FN_COUNT ? ((const FqTerm *) lfirst(cell))->field.up == up
									   : term_looks_inside(lfirst(cell), up))
			return true;
	return term->kind == TERM_FIELD && term->field.up == up && term->field.name != NULL &&
		   *term->field.name != '\0';
}

/* Does a node name anything inside the elements of the scope that is so far up, or their type? */
static bool
looks_inside(const FqNode *node, int up)
{
	ListCell *cell;

	check_stack_depth();
	if (node->kind == NODE_TEST)
		return term_looks_inside(node->test->subject, up) ||
			   (node->test->op == OP_TYPE && up == 0 && !asks_only_for_null(node->test)) ||
			   (node->test->other != NULL && term_looks_inside(node->test->other, up));
	if (node->kind == NODE_SOME && node->collection->up == up)
		return true;
	foreach (cell, node->children)
		if (looks_inside(lfirst(cell), up + (node->kind == NODE_SOME)))
			return true;
	return false;
}

/* The scope that a NODE_SOME opens, and the joins that lead there */
FqScope *
resolve_some(FqBinder *binder, FqScope *scope, const FqNode *some, List **joins)
{
	/* Without a target, a collection is a SQL array unless its elements have fields */
	bool is_jsonb =
		binder->scopes != NIL && binder_scope(binder, 1)->kind == SCOPE_OPEN &&
		(some->collection->only_containers || looks_inside(linitial(some->children), 0));
	FqScope *inner = scope_enter(binder, scope, some->collection,
								 (FqUse){.is_array = true, .is_jsonb = is_jsonb}, joins);

	/* The setting "same_element" opens scopes that the tree's limit has not counted */
	if (inner->depth > MAX_LEVELS)
		fail_limit(NOWHERE, "levels", inner->depth, MAX_LEVELS);
	if (some->is_implied)
		declare_in_scope(inner, some->settings);
	else if (inner->kind == SCOPE_ELEMENT && !scope_is_checked(scope) &&
			 inner->collection->settings->forbidden == ~0)
		fail(BAD_VALUE, (FqPlace){inner->name, some->collection->position}, NULL,
			 "\"some\" is not allowed");
	return inner;
}

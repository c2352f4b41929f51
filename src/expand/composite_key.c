/*
 * composite_key.c
 *		Oro: tests on a field with "keys", whose values are written k1=v1;k2=v2.
 */
#include "postgres.h"

#include "expand/passes.h"

/* If our own columns hold all the parts of a related key, use those; true if so */
static bool
use_own_columns(FqBinder *binder, const FqJoin *join, const List *parts)
{
	List *columns = NIL;
	ListCell *cell;

	if (!join->mirrors_key || list_length(join->own_columns) != list_length(parts))
		return false;
	foreach (cell, parts)
		for (int i = 0; i < list_length(join->own_columns); i++)
			if (equal(list_nth(join->other_columns, i), ((const FqField *) lfirst(cell))->value))
				columns = lappend(columns, list_nth(join->own_columns, i));
	if (list_length(columns) != list_length(parts))
		return false;

	foreach (cell, parts)
	{
		FqField *part = lfirst(cell);

		part->value = list_nth(columns, foreach_current_index(cell));
		part->scope = binder_scope(binder, (int) castNode(Var, part->value)->varno);
		column_classify(part);
	}
	return true;
}

/* The value of a key in "k1=v1;k2=v2", or NULL */
static const char *
value_of_key(const List *pairs, const char *key)
{
	ListCell *cell;

	foreach (cell, pairs)
	{
		const char *pair = lfirst(cell);

		if (strncmp(pair, key, strlen(key)) == 0 && pair[strlen(key)] == '=')
			return pair + strlen(key) + 1;
	}
	return NULL;
}

/* Each part is what one identifier says */
static FqResolved *
is_identifier(FqBinder *binder, const FqResolved *leaf, const List *parts, const FqLiteral *literal)
{
	const FqField *field = leaf_field(leaf);
	const List *keys = field->settings->keys;
	List *pairs = literal->kind == LITERAL_STRING ? text_split(literal->text, ';') : NIL;
	List *conditions = NIL;

	binder_count(binder, list_length(keys));
	for (int i = 0; i < list_length(keys); i++)
	{
		const char *value = value_of_key(pairs, list_nth(keys, i));
		FqTest *test;

		if (value == NULL || list_length(pairs) != list_length(keys))
			fail(BAD_VALUE, (FqPlace){field->name, literal->position},
				 psprintf("Write it as key=value;key=value, with each key once. %s",
						  list_choices(keys)),
				 "invalid composite identifier \"%s\"",
				 excerpt(literal->text ? literal->text : ""));
		test = test_with(leaf->test, OP_EQ, SOME_PASS,
						 list_make1(literal_make(LITERAL_STRING, value, literal->position)));

		/* An identifier spells its numbers too */
		test->flags &= ~TEST_STRICT;
		conditions = lappend(conditions, leaf_with(leaf_on(leaf, list_nth(parts, i)), test));
	}
	return resolved_junction(RESOLVED_AND, conditions);
}

static FqResolved *
has_parts(const FqResolved *leaf, const List *parts)
{
	List *present = NIL;
	ListCell *cell;

	foreach (cell, parts)
		present = lappend(present, leaf_asking(leaf_on(leaf, lfirst(cell)), ASK_EXISTS));
	return resolved_junction(RESOLVED_AND, present);
}

FqResolved *
expand_composite_key(FqBinder *binder, const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);
	const FqTest *test = leaf->test;
	List *joins;
	List *parts;
	List *alternatives = NIL;
	FqResolved *is_listed;
	ListCell *cell;

	if (!field_has_keys(field))
		return NULL;
	joins = field->joins;
	parts = field_parts(field, test->position, (FqUse){.test = test});
	if (joins != NIL && use_own_columns(binder, llast(joins), parts))
		joins = list_delete_last(list_copy(joins));
	if (!leaf_compares(leaf))
		return resolved_through(joins, has_parts(leaf, parts));

	if (test->op != OP_EQ || test_has_part(test))
		fail(BAD_VALUE, test_place(test), NULL,
			 "operator \"%s\" does not fit a composite identifier", test_operator_name(test));
	foreach (cell, test->values)
		alternatives = lappend(alternatives, is_identifier(binder, leaf, parts, lfirst(cell)));
	is_listed = resolved_junction(RESOLVED_OR, alternatives);
	return resolved_through(joins,
							leaf->question == ASK_PASSES
								? is_listed
								: resolved_and(has_parts(leaf, parts), resolved_not(is_listed)));
}

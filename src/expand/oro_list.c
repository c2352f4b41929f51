/*
 * oro_list.c
 *		Oro: a value that is a list or a range on some fields, and one string on others.
 */
#include "postgres.h"

#include "base/decimal.h"
#include "expand/passes.h"

/* Is this a date, a time or a UUID, which nobody would take for a part of a text? */
static bool
is_evident(const FqLiteral *part, bool in_range)
{
	FqStamp stamp;
	pg_uuid_t uuid;
	FqString text;

	if (part->kind == LITERAL_RANGE)
		return is_evident(part->from, true) && is_evident(part->to, true);
	text = text_string(part->text);
	return (stamp_read(text, &stamp) && stamp.unit != UNIT_YEAR) ||
		   (stamp_read_time(text, &stamp) && stamp.unit != UNIT_HOUR) || uuid_read(text, &uuid) ||
		   (in_range && decimal_respell(part->text) != NULL);
}

static bool
all_evident(const List *parts)
{
	ListCell *cell;

	foreach (cell, parts)
		if (!is_evident(lfirst(cell), false))
			return false;
	return true;
}

/* The test with its value as a list */
static FqResolved *
as_parts(FqBinder *binder, const FqResolved *leaf, bool with_ranges)
{
	const FqTest *test = leaf->test;
	const FqField *field = leaf_field(leaf);
	List *parts = literal_split(linitial(test->values), with_ranges);
	FqTest *listed = test_with(test, OP_EQ, test->quantifier, parts);

	binder_count_items(binder, list_length(parts) > 1 ? list_length(parts) : 0, test_place(test));

	if (test->op == OP_EQ)
	{
		require_operator(field, listed);
		return leaf_with(leaf, listed);
	}

	/* "contains" on a collection tests for members.  The name of either meaning allows it. */
	if (!field_permits(field, PERMIT_CONTAINS))
		require_permits(field, test, 1 << PERMIT_ALL);
	if (test->quantifier == SOME_PASS)
		return leaf_with(leaf, test_with(test, OP_ALL, SOME_PASS, parts));
	return resolved_not(leaf_with(leaf, test_with(test, OP_EQ, SOME_PASS, parts)));
}

static FqResolved *
as_whole(const FqResolved *leaf)
{
	const FqTest *test = leaf->test;

	require_operator(leaf_field(leaf), test);
	return leaf_with(leaf, test_with(test, test->op, test->quantifier, test->values));
}

/* In a document, each stored value decides for itself */
static FqResolved *
as_either(FqBinder *binder, const FqResolved *leaf)
{
	bool with_ranges = leaf->test->op == OP_EQ && leaf_field(leaf)->type == TYPE_UNKNOWN;
	FqResolved *splits = leaf_asking(leaf, ASK_IS_ARRAY);

	if (with_ranges)
		splits = resolved_or(splits, leaf_asking(leaf, ASK_IS_NUMBER));
	return resolved_or(resolved_and(splits, as_parts(binder, leaf, with_ranges)),
					   resolved_and(resolved_not(splits), as_whole(leaf)));
}

static bool
is_list(const FqField *field, const FqLiteral *value, bool is_collection)
{
	return is_collection || field_takes_list(field) ||
		   (field->type == TYPE_UNKNOWN && all_evident(literal_split(value, true)));
}

/* This checks the allow-list too, as that depends on the outcome */
FqResolved *
expand_oro_list(FqBinder *binder, const FqResolved *leaf)
{
	const FqTest *test = leaf->test;
	const FqField *field = leaf_field(leaf);
	const FqLiteral *value;
	bool is_collection;

	if ((test->flags & TEST_SPLIT) == 0 || leaf->question != ASK_TEST)
		return NULL;
	value = linitial(test->values);
	is_collection = field_is_collection(field) || test->is_on_collection;

	if (test->op == OP_CONTAINS ? is_collection : field_has_keys(field))
		return as_parts(binder, leaf, false);
	if (test->op == OP_EQ && strchr(value->text, ',') == NULL && strstr(value->text, "..") == NULL)
		return as_whole(leaf);
	if (test->op == OP_EQ && is_list(field, value, is_collection))
		return as_parts(binder, leaf, true);

	if (field->storage == IN_COLUMN || field->storage == IN_PARTS ||
		(field->type != TYPE_TEXT && field->type != TYPE_UNKNOWN))
		return as_whole(leaf);

	/* On a row, it is split in its sub-filter */
	return scope_is_in_document(leaf->scope) ? as_either(binder, leaf) : NULL;
}

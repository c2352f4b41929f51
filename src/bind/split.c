/*
 * split.c
 *		Values that are a list or a range on some fields, and one string on others.
 */
#include "postgres.h"

#include "base/decimal.h"
#include "bind/bind.h"

/* The parts between commas, each of which may be a range a..b */
List *
split_values(const FqLiteral *literal, bool with_ranges)
{
	List *parts = text_split(literal->text, ',');
	ListCell *cell;

	foreach (cell, parts)
	{
		char *text = lfirst(cell);
		char *dots = with_ranges ? strstr(text, "..") : NULL;
		FqLiteral *part = literal_make(LITERAL_STRING, text, literal->position);

		if (dots != NULL && dots > text && dots[2] != '\0')
		{
			*dots = '\0';
			part = literal_range(part, literal_make(LITERAL_STRING, dots + 2, literal->position));
		}
		lfirst(cell) = part;
	}
	return parts;
}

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

/* Bind the test with its value as a list */
static FqBound *
bind_parts(FqBinder *binder, const FqField *field, const FqTest *test, List *parts)
{
	int permits = 0;
	ListCell *cell;

	binder->items += list_length(parts) > 1 ? list_length(parts) : 0;
	if (binder->items > MAX_ITEMS)
		fail_limit(test_place(test), "list items", binder->items, MAX_ITEMS);

	if (test->op == OP_CONTAINS)
	{
		/* The name of either meaning allows it */
		if (!field_permits(field, PERMIT_CONTAINS))
			require_permit(field, test, 1 << PERMIT_ALL);
		if (test->quantifier == SOME_PASS)
			return bind_to_field(binder, field, test_with(test, OP_ALL, SOME_PASS, parts));
		return bound_not(bind_to_field(binder, field, test_with(test, OP_EQ, SOME_PASS, parts)));
	}

	foreach (cell, parts)
		permits |= ((const FqLiteral *) lfirst(cell))->kind == LITERAL_RANGE
					   ? 1 << PERMIT_GE | 1 << PERMIT_LE
					   : 1 << PERMIT_EQ;
	require_permit(field, test, permits);
	return bind_to_field(binder, field, test_with(test, OP_EQ, test->quantifier, parts));
}

static FqBound *
bind_whole(FqBinder *binder, const FqField *field, const FqTest *test)
{
	require_permit(field, test, 1 << op_infos[test->op].permit);
	return bind_to_field(binder, field, test_with(test, test->op, test->quantifier, test->values));
}

/* In a document, each stored value decides for itself */
static FqBound *
bind_either(FqBinder *binder, const FqField *field, const FqTest *test)
{
	bool with_ranges = test->op == OP_EQ && field->type == TYPE_UNKNOWN;
	List *parts = split_values(linitial(test->values), with_ranges);
	FqBound *splits = bind_bare_check(field, test, CHECK_IS_ARRAY);

	if (with_ranges)
		splits = bound_or(splits, bind_bare_check(field, test, CHECK_IS_NUMBER));
	return bound_or(bound_and(splits, bind_parts(binder, field, test, parts)),
					bound_and(bound_not(splits), bind_whole(binder, field, test)));
}

/* Bind a test whose value is marked TEST_SPLIT, and check it against the allow-list */
FqBound *
bind_split(FqBinder *binder, const FqField *field, const FqTest *test)
{
	const FqLiteral *value = linitial(test->values);
	bool is_collection = field->is_array || field_crosses_to_many(field);
	bool is_textual = field->type == TYPE_TEXT || field->type == TYPE_UNKNOWN;

	if (test->op == OP_CONTAINS && is_collection)
		return bind_parts(binder, field, test, split_values(value, false));

	if (test->op == OP_EQ)
	{
		if (strchr(value->text, ',') == NULL && strstr(value->text, "..") == NULL)
			return bind_whole(binder, field, test);
		if (is_collection || !is_textual || field->settings->list == SWITCH_ON ||
			(field->type == TYPE_UNKNOWN && all_evident(split_values(value, true))))
			return bind_parts(binder, field, test, split_values(value, true));
	}

	if (field->storage == IN_COLUMN || !is_textual)
		return bind_whole(binder, field, test);
	if (field->scope->kind == SCOPE_DOCUMENT)
		return bind_either(binder, field, test);

	/* It is split, and checked, when it is bound to the jsonb */
	return bind_to_field(binder, field, test);
}

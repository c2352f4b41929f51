/*
 * option_reader.c
 *		The kinds of value that options and settings have.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "schema/option_reader.h"

#define WHERE_FORMS "a filter as text, or an object of plain values and lists of them"

static const char *
kind_of(FqOption option)
{
	return option.field != NULL ? "setting" : "option";
}

void
fail_option(FqOption option, const char *expected)
{
	fail(BAD_VALUE, (FqPlace){option.field, 0}, NULL, "%s \"%s\" must be %s", kind_of(option),
		 excerpt(option.key), expected);
}

/* The members of an object */
List *
option_members(FqOption object, const char *field)
{
	List *members = NIL;
	FqItems keys;
	FqItems values;

	if (object.value.kind != VALUE_OBJECT)
		fail_option(object, "an object");
	keys = items_of(object.value);
	values = values_from(object.value, 0);
	while (items_remain(&keys))
	{
		FqValue key = items_take(&keys);
		FqOption *member = palloc(sizeof(FqOption));

		*member = (FqOption){pnstrdup(key.data, key.length), items_take(&values), field};
		members = lappend(members, member);
	}
	return members;
}

/* The items of an array, each under the array's key */
List *
option_items(FqOption array)
{
	List *list = NIL;

	for (FqItems items = items_of(array.value); items_remain(&items);)
		list = lappend(list, copy_of(&((FqOption){array.key, items_take(&items), array.field})));
	return list;
}

/* Which of the known keys a member has */
int
option_key(FqOption option, const char *const *keys)
{
	int index = name_index(keys, option.key);

	if (index < 0)
		fail(BAD_VALUE, (FqPlace){option.field, 0}, suggest(option.key, name_list(keys)),
			 "unknown %s \"%s\"", kind_of(option), excerpt(option.key));
	return index;
}

char *
option_string(FqOption option)
{
	if (option.value.kind != VALUE_STRING)
		fail_option(option, "a string");
	return pnstrdup(option.value.data, option.value.length);
}

FqSwitch
option_switch(FqOption option)
{
	if (option.value.kind != VALUE_TRUE && option.value.kind != VALUE_FALSE)
		fail_option(option, "true or false");
	return option.value.kind == VALUE_TRUE ? SWITCH_ON : SWITCH_OFF;
}

FqLiteral *
option_literal(FqOption option)
{
	if (option.value.kind == VALUE_STRING)
		return literal_make(LITERAL_STRING, option_string(option), 0);
	if (option.value.kind != VALUE_NUMBER)
		fail_option(option, "a string or a number");
	return literal_make(
		LITERAL_NUMBER,
		DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(option.value.data))), 0);
}

/* An array of strings, or of literals */
List *
option_list(FqOption option, bool of_literals)
{
	const char *expected = of_literals ? "a list of ids or labels" : "a list of strings";
	List *list;
	ListCell *cell;

	if (option.value.kind != VALUE_ARRAY)
		fail_option(option, expected);
	list = option_items(option);
	foreach (cell, list)
	{
		FqOption item = *(FqOption *) lfirst(cell);

		if (item.value.kind != VALUE_STRING && !(of_literals && item.value.kind == VALUE_NUMBER))
			fail_option(option, expected);
		lfirst(cell) = of_literals ? (void *) option_literal(item) : option_string(item);
	}
	return list;
}

/* One name, or a list of at least one */
List *
option_names(FqOption option)
{
	List *names = option.value.kind == VALUE_STRING ? list_make1(option_string(option))
													: option_list(option, false);

	if (names == NIL)
		fail_option(option, "a list that is not empty");
	return names;
}

/* One of the names in a table */
int
option_choice(FqOption option, const char *name, const char *const *names)
{
	int index = name_index(names, name);

	if (index < 0)
		fail(BAD_VALUE, (FqPlace){option.field, 0}, suggest(name, name_list(names)),
			 "unknown value \"%s\" in %s \"%s\"", excerpt(name), kind_of(option), option.key);
	return index;
}

bool
option_boolean(FqOption option)
{
	return option_switch(option) == SWITCH_ON;
}

/* A whole number from 1, or 0 for any other value */
int64
option_as_count(FqOption option)
{
	char *end = "";
	int64 count =
		option.value.kind == VALUE_NUMBER ? strtoll(option_literal(option)->text, &end, 10) : 0;

	return *end == '\0' && count > 0 && count <= PG_INT32_MAX ? count : 0;
}

int64
option_count(FqOption option)
{
	if (option_as_count(option) == 0)
		fail_option(option, "a positive whole number");
	return option_as_count(option);
}

/* A string, a number or a boolean; else NULL */
FqLiteral *
option_as_scalar(FqOption option)
{
	if (option.value.kind == VALUE_TRUE || option.value.kind == VALUE_FALSE)
		return literal_make(LITERAL_BOOLEAN, option.value.kind == VALUE_TRUE ? "true" : "false", 0);
	return option.value.kind == VALUE_NULL || value_is_container(option.value)
			   ? NULL
			   : option_literal(option);
}

static FqEquality *
read_equality(FqOption member, FqOption where)
{
	FqEquality *equality = copy_of(&((FqEquality){.name = member.key}));
	List *values = member.value.kind == VALUE_ARRAY ? option_items(member) : list_make1(&member);
	ListCell *cell;

	foreach (cell, values)
	{
		const FqOption *value = lfirst(cell);

		if (value_is_container(value->value))
			fail_option(where, WHERE_FORMS);
		if (value->value.kind == VALUE_NULL)
			equality->takes_null = true;
		else
			equality->values = lappend(equality->values, option_as_scalar(*value));
	}
	return equality;
}

FqWhere *
option_where(FqOption option)
{
	FqWhere *where = palloc0(sizeof(FqWhere));
	ListCell *cell;

	if (option.value.kind == VALUE_STRING)
	{
		where->text = option_string(option);
		return where;
	}
	if (option.value.kind != VALUE_OBJECT)
		fail_option(option, WHERE_FORMS);

	/* JSON.stringify({tenant: undefined}) is {}, which must not mean every tenant */
	where->equalities = option_members(option, NULL);
	if (where->equalities == NIL)
		fail_option(option, "an object that is not empty");
	foreach (cell, where->equalities)
		lfirst(cell) = read_equality(*(FqOption *) lfirst(cell), option);
	return where;
}

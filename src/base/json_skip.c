/*
 * json_skip.c
 *		A jsonb value without some of the keys in it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/compat.h"
#include "base/value.h"

/* The rests of the paths that lead into a key.  *is_skipped if one ends at it. */
static List *
paths_into(FqString key, const List *paths, bool *is_skipped)
{
	char *folded = text_fold_name(key.data, key.length);
	size_t length = strlen(folded);
	List *rests = NIL;
	ListCell *cell;

	*is_skipped = false;
	foreach (cell, paths)
	{
		char *path = lfirst(cell);

		if (strncmp(path, folded, length) != 0)
			continue;
		if (path[length] == '.')
			rests = lappend(rests, path + length + 1);
		*is_skipped = *is_skipped || path[length] == '\0';
	}
	pfree(folded);
	return rests;
}

static JsonbValue *
push_without(JsonbInState *state, JsonbIteratorToken token, FqValue value, const List *paths)
{
	bool is_object = value.kind == VALUE_OBJECT;
	JsonbValue converted;
	FqItems keys;
	FqItems values;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (paths == NIL || !value_is_container(value))
	{
		converted = value_to_jsonb(value);
		return jsonb_after_push(state, token, &converted);
	}

	keys = items_of(value);
	values = is_object ? values_from(value, 0) : keys;
	pushJsonbValue(state, is_object ? WJB_BEGIN_OBJECT : WJB_BEGIN_ARRAY, NULL);
	while (!is_object && items_remain(&values))
		push_without(state, WJB_ELEM, items_take(&values), paths);
	while (is_object && items_remain(&keys))
	{
		FqValue key = items_take(&keys);
		FqValue member = items_take(&values);
		bool is_skipped;
		List *rests = paths_into(value_string(key), paths, &is_skipped);

		if (!is_skipped)
		{
			push_without(state, WJB_KEY, key, NIL);
			push_without(state, WJB_VALUE, member, rests);
		}
		list_free(rests);
	}
	return jsonb_after_push(state, is_object ? WJB_END_OBJECT : WJB_END_ARRAY, NULL);
}

/* The paths are dotted, and folded.  They lead through arrays, and match keys in any case. */
Jsonb *
jsonb_without(Jsonb *jsonb, const List *paths)
{
	JsonbInState state = {0};

	if (paths == NIL || !value_is_container(value_of(jsonb)))
		return jsonb;
	return JsonbValueToJsonb(push_without(&state, WJB_VALUE, value_of(jsonb), paths));
}

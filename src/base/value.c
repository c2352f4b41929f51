/*
 * value.c
 *		The slower ways to find a key in binary jsonb.
 */
#include "postgres.h"

#include "base/compat.h"
#include "base/value.h"

static FqValue
value_by_index(FqValue object, int index)
{
	FqItems values = values_from(object, index);

	return items_take(&values);
}

/* The value at a key of a large object */
FqValue
value_search(FqValue object, FqString key)
{
	const JsonbContainer *container = (const JsonbContainer *) object.data;
	const char *base = items_of(object).base;
	int low = 0;
	int high = value_count(object);

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		int order = (int) getJsonbLength(container, middle) - key.length;

		if (order == 0)
			order = memcmp(base + getJsonbOffset(container, middle), key.data, key.length);
		if (order == 0)
			return value_by_index(object, middle);
		if (order < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return NO_VALUE;
}

static bool
folds_to(FqString key, FqString folded, bool ascii)
{
	if (!ascii)
		return !text_is_ascii(key) && text_name_folds_to(key, folded);
	if (key.length != folded.length)
		return false;
	for (int i = 0; i < key.length; i++)
		if (pg_ascii_tolower((unsigned char) key.data[i]) != (unsigned char) folded.data[i])
			return false;
	return true;
}

/* The value at a key, or else at the only key that differs from it just in letter case */
FqValue
value_member_folded(FqValue object, FqString key, FqString folded)
{
	FqValue exact = value_member(object, key);
	FqItems keys = items_of(object);
	bool ascii;
	int found = -1;

	if (value_is_found(exact))
		return exact;

	ascii = text_is_ascii(key);
	for (int i = 0; items_remain(&keys); i++)
	{
		if (!folds_to(value_string(items_take(&keys)), folded, ascii))
			continue;
		if (found >= 0)
			return NO_VALUE;
		found = i;
	}
	return found >= 0 ? value_by_index(object, found) : NO_VALUE;
}

/* The same value in the server's terms */
JsonbValue
value_to_jsonb(FqValue value)
{
	JsonbValue result = {.type = jbvNull};

	switch (value.kind)
	{
		case VALUE_STRING:
			result.type = jbvString;
			result.val.string.val = unconstify(char *, value.data);
			result.val.string.len = value.length;
			break;
		case VALUE_NUMBER:
			result.type = jbvNumeric;
			result.val.numeric = (Numeric) value.data;
			break;
		case VALUE_FALSE:
		case VALUE_TRUE:
			result.type = jbvBool;
			result.val.boolean = value.kind == VALUE_TRUE;
			break;
		case VALUE_ARRAY:
		case VALUE_OBJECT:
			result.type = jbvBinary;
			result.val.binary.data = (JsonbContainer *) value.data;
			result.val.binary.len = value.length;
			break;
		case VALUE_NULL:
			break;
	}
	return result;
}

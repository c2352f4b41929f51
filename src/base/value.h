/*
 * value.h
 *		Reading binary jsonb in place.
 *
 * The server's accessors allocate, or add up the entry lengths again for each
 * step of a search.  These do neither.  The layout is that of utils/jsonb.h.
 */
#ifndef FILTERQL_VALUE_H
#define FILTERQL_VALUE_H

#include "utils/jsonb.h"

#include "base/text.h"

typedef enum FqValueKind
{
	VALUE_NULL, /* also an absent key */
	VALUE_STRING,
	VALUE_NUMBER,
	VALUE_FALSE,
	VALUE_TRUE,
	VALUE_ARRAY,
	VALUE_OBJECT
} FqValueKind;

typedef struct FqValue
{
	const char *data; /* the characters, a Numeric or a JsonbContainer */
	int length;
	FqValueKind kind;
} FqValue;

#define NO_VALUE ((FqValue){NULL, 0, VALUE_NULL})

/* A pass over the elements of an array, or over the keys or the values of an object */
typedef struct FqItems
{
	const JEntry *entry;
	const JEntry *end;
	const char *base;
	uint32 offset;
} FqItems;

extern FqValue value_search(FqValue object, FqString key);
extern FqValue value_member_folded(FqValue object, FqString key, FqString folded);
extern JsonbValue value_to_jsonb(FqValue value);

/* json_skip.c */
extern Jsonb *jsonb_without(Jsonb *jsonb, const List *paths);

static inline int
value_count(FqValue container)
{
	return (int) JsonContainerSize((const JsonbContainer *) container.data);
}

static inline bool
value_is_container(FqValue value)
{
	return value.kind == VALUE_ARRAY || value.kind == VALUE_OBJECT;
}

static inline FqValue
value_of_string(FqString string)
{
	return (FqValue){string.data, string.length, VALUE_STRING};
}

static inline FqValue
value_of_numeric(Numeric number)
{
	return (FqValue){(const char *) number, 0, VALUE_NUMBER};
}

static inline FqString
value_string(FqValue value)
{
	return (FqString){value.data, value.length};
}

/* The elements of an array, or the keys of an object */
static inline FqItems
items_of(FqValue container)
{
	const JEntry *entries = ((const JsonbContainer *) container.data)->children;
	ptrdiff_t count = value_count(container);

	return (FqItems){entries, entries + count,
					 (const char *) (entries + (container.kind == VALUE_OBJECT ? 2 : 1) * count),
					 0};
}

/* The values of an object, from the one with this index */
static inline FqItems
values_from(FqValue object, int index)
{
	FqItems items = items_of(object);
	const JEntry *first = items.entry;

	items.entry = items.end + index;
	items.end += value_count(object);
	for (const JEntry *entry = items.entry; entry-- > first;)
	{
		items.offset += JBE_OFFLENFLD(*entry);
		if (JBE_HAS_OFF(*entry))
			break;
	}
	return items;
}

/* Take the next item, which must be there */
static pg_attribute_always_inline FqValue
items_take(FqItems *items)
{
	JEntry entry = *items->entry++;
	uint32 start = items->offset;
	FqValue value;

	items->offset = JBE_OFFLENFLD(entry) + (JBE_HAS_OFF(entry) ? 0 : start);
	if (JBE_ISSTRING(entry))
		return (FqValue){items->base + start, (int) (items->offset - start), VALUE_STRING};

	value.data = items->base + INTALIGN(start);
	value.length = (int) (items->offset - INTALIGN(start));
	if (JBE_ISNUMERIC(entry))
		value.kind = VALUE_NUMBER;
	else if (JBE_ISCONTAINER(entry))
		value.kind =
			JsonContainerIsObject((const JsonbContainer *) value.data) ? VALUE_OBJECT : VALUE_ARRAY;
	else if (JBE_ISNULL(entry))
		value.kind = VALUE_NULL;
	else
		value.kind = JBE_ISBOOL_TRUE(entry) ? VALUE_TRUE : VALUE_FALSE;
	return value;
}

static inline bool
items_remain(const FqItems *items)
{
	return items->entry < items->end;
}

/* The value of a whole jsonb, which has a four-byte header */
static inline FqValue
value_of(const Jsonb *jsonb)
{
	FqValue value = {(const char *) &jsonb->root, (int) (VARSIZE(jsonb) - VARHDRSZ),
					 JsonContainerIsObject(&jsonb->root) ? VALUE_OBJECT : VALUE_ARRAY};

	if (unlikely(JsonContainerIsScalar(&jsonb->root)))
	{
		FqItems items = items_of(value);

		return items_take(&items);
	}
	return value;
}

/* The value at a key of an object */
static pg_attribute_always_inline FqValue
value_member(FqValue object, FqString key)
{
	int count = value_count(object);
	FqItems keys = items_of(object);

	/* Below this size there are no stored offsets to search by, bar the first */
	if (unlikely(count > JB_OFFSET_STRIDE))
		return value_search(object, key);

	for (int i = 0; i < count; i++)
	{
		int length = (int) JBE_OFFLENFLD(keys.entry[i]);

		if (unlikely(i > 0 && JBE_HAS_OFF(keys.entry[i])))
			length -= (int) keys.offset;

		/* Keys are sorted by length first */
		if (length > key.length)
			break;
		if (text_equal((FqString){keys.base + keys.offset, length}, key))
		{
			FqItems values = values_from(object, i);

			return items_take(&values);
		}
		keys.offset += length;
	}
	return NO_VALUE;
}

/* The value at a key of what may be an object */
static inline FqValue
value_at(FqValue value, const char *key)
{
	return value.kind == VALUE_OBJECT ? value_member(value, text_string(key)) : NO_VALUE;
}

/* Does an object have the key, be it with a null? */
static inline bool
value_is_found(FqValue value)
{
	return value.data != NULL;
}

#endif

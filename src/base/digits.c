/*
 * digits.c
 *		Measuring what the exponents in a value's text stand for.
 *
 * SQL text spells 1e131071 out, wherever it is: in jsonb, an array, a row or a range.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/multirangetypes.h"

#include "base/compat.h"
#include "base/digits.h"

static void take_digits(Oid type, Datum value, int64 *room);

static void
take_digits_of_jsonb(Jsonb *jsonb, int64 *room)
{
	JsonbIterator *iterator = JsonbIteratorInit(&jsonb->root);
	JsonbIteratorToken token;
	JsonbValue item;

	while ((token = JsonbIteratorNext(&iterator, &item, false)) != WJB_DONE)
		if ((token == WJB_ELEM || token == WJB_VALUE) && item.type == jbvNumeric)
			take_digits(NUMERICOID, NumericGetDatum(item.val.numeric), room);
}

static void
take_digits_of_array(ArrayType *array, int64 *room)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	NullableDatum item;

	while (array_iterate(iterator, &item.value, &item.isnull))
		if (!item.isnull)
			take_digits(ARR_ELEMTYPE(array), item.value, room);
}

static void
take_digits_of_row(HeapTupleHeader row, int64 *room)
{
	TupleDesc columns = lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(row), -1);

	for (AttrNumber number = 1; number <= (AttrNumber) columns->natts; number++)
	{
		bool is_null;
		Datum field = GetAttributeByNum(row, number, &is_null);

		if (!is_null)
			take_digits(TupleDescAttr(columns, number - 1)->atttypid, field, room);
	}
	FreeTupleDesc(columns);
}

static void
take_digits_of_range(RangeType *range, int64 *room)
{
	TypeCacheEntry *type = lookup_type_cache(RangeTypeGetOid(range), TYPECACHE_RANGE_INFO);
	RangeBound ends[2];
	bool is_empty;

	range_deserialize(type, range, &ends[0], &ends[1], &is_empty);
	for (int i = 0; i < 2 && !is_empty; i++)
		if (!ends[i].infinite)
			take_digits(type->rngelemtype->type_id, ends[i].val, room);
}

static void
take_digits_of_ranges(const MultirangeType *ranges, int64 *room)
{
	TypeCacheEntry *type =
		lookup_type_cache(MultirangeTypeGetOid(ranges), TYPECACHE_MULTIRANGE_INFO);

	for (uint32 i = 0; i < ranges->rangeCount; i++)
		take_digits_of_range(multirange_get_range(type->rngtype, ranges, (int) i), room);
}

/* Take the written length of each numeric in a value off "room", until none is left */
static void
take_digits(Oid type, Datum value, int64 *room)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (*room < 0)
		return;
	type = getBaseType(type);
	if (type == NUMERICOID)
		*room -= (int64) strlen(DatumGetCString(DirectFunctionCall1(numeric_out, value)));
	else if (type == JSONBOID)
		take_digits_of_jsonb(DatumGetJsonbP(value), room);
	else if (type_is_array(type))
		take_digits_of_array(DatumGetArrayTypeP(value), room);
	else if (type_is_rowtype(type))
		take_digits_of_row(DatumGetHeapTupleHeader(value), room);
	else if (type_is_range(type))
		take_digits_of_range(DatumGetRangeTypeP(value), room);
	else if (type_is_multirange(type))
		take_digits_of_ranges(DatumGetMultirangeTypeP(value), room);
}

/* By how much a value's numbers outgrow the text that it was read from.  It stops past "most". */
int64
digits_beyond_text(Oid type, Datum value, const char *text, int64 most)
{
	int64 room = (int64) strlen(text) + most;

	take_digits(type, value, &room);
	return Max(most - room, 0);
}

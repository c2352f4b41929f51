/*
 * gin.c
 *		The support functions of filterql_ops.
 */
#include "postgres.h"

#include "api/api.h"
#include "index/index.h"

/* What GIN keeps for us with each entry of a scan */
typedef struct Extra
{
	const FqSearch *search;
	const FqKey *high;
} Extra;

/* A key is a bytea with a one-byte header, which is how the index stores it */
static Datum
key_to_datum(const FqKey *key, char *room)
{
	SET_VARSIZE_SHORT(room, VARHDRSZ_SHORT + key->length);
	memcpy(VARDATA_SHORT(room), key->bytes, key->length);
	return PointerGetDatum(room);
}

/* Keys are never toasted, but SQL can call the comparison with any bytea */
static inline const bytea *
key_argument(Datum key)
{
	const bytea *bytes = (const bytea *) DatumGetPointer(key);

	return likely(VARATT_IS_SHORT(bytes) && !VARATT_IS_EXTERNAL(bytes)) ? bytes
																		: DatumGetByteaPP(key);
}

#define KEY_ROOM (VARHDRSZ_SHORT + KEY_MAX_BYTES)

SQL_FUNCTION(filterql_gin_compare)
{
	const bytea *a = key_argument(PG_GETARG_DATUM(0));
	const bytea *b = key_argument(PG_GETARG_DATUM(1));

	PG_RETURN_INT32(key_bytes_compare(VARDATA_ANY(a), (int) VARSIZE_ANY_EXHDR(a), VARDATA_ANY(b),
									  (int) VARSIZE_ANY_EXHDR(b)));
}

SQL_FUNCTION(filterql_gin_extract_value)
{
	int32 *count = (int32 *) PG_GETARG_POINTER(1);
	FqKey *keys = keys_extract(value_of(PG_GETARG_JSONB_P(0)), count);
	Datum *entries = palloc((*count + 1) * sizeof(Datum));
	char *room = palloc_extended((Size) *count * KEY_ROOM + 1, MCXT_ALLOC_HUGE);

	for (int i = 0; i < *count; i++, room += KEY_ROOM)
		entries[i] = key_to_datum(&keys[i], room);
	pfree(keys);
	PG_RETURN_POINTER(entries);
}

SQL_FUNCTION(filterql_gin_extract_query)
{
	int32 *count = (int32 *) PG_GETARG_POINTER(1);
	bool **partial = (bool **) PG_GETARG_POINTER(3);
	Pointer **extra = (Pointer **) PG_GETARG_POINTER(4);
	int32 *mode = (int32 *) PG_GETARG_POINTER(6);
	FqSearch *search =
		search_without(prepare_index_query(PG_GETARG_DATUM(0), fcinfo->flinfo->fn_mcxt).bound,
					   index_query_skipped(PG_GETARG_DATUM(0)));
	List *ranges = search_entries(search);
	Datum *entries;

	*count = list_length(ranges);
	if (search_is_everything(search))
		*mode = GIN_SEARCH_MODE_ALL;

	entries = palloc((*count + 1) * sizeof(Datum));
	*partial = palloc(*count + 1);
	*extra = palloc((*count + 1) * sizeof(Pointer));
	for (int i = 0; i < *count; i++)
	{
		const FqSearch *range = list_nth(ranges, i);
		Extra *own = palloc(sizeof(Extra));

		*own = (Extra){search, &range->high};
		entries[i] = key_to_datum(&range->low, palloc(KEY_ROOM));
		(*partial)[i] = search_is_range(range);
		(*extra)[i] = (Pointer) own;
	}
	PG_RETURN_POINTER(entries);
}

/* Zero while a scan from the low end of a range is within it */
SQL_FUNCTION(filterql_gin_compare_partial)
{
	const bytea *key = key_argument(PG_GETARG_DATUM(1));
	const FqKey *high = ((const Extra *) PG_GETARG_POINTER(3))->high;

	PG_RETURN_INT32(key_bytes_compare(VARDATA_ANY(key), (int) VARSIZE_ANY_EXHDR(key), high->bytes,
									  high->length) > 0);
}

/* Keys are lossy, so the answer is never a plain yes */
SQL_FUNCTION(filterql_gin_triconsistent)
{
	const GinTernaryValue *found = (const GinTernaryValue *) PG_GETARG_POINTER(0);
	const Extra *const *extra = (const Extra *const *) PG_GETARG_POINTER(4);

	if (PG_GETARG_INT32(3) > 0 && search_test(extra[0]->search, found) == GIN_FALSE)
		PG_RETURN_GIN_TERNARY_VALUE(GIN_FALSE);
	PG_RETURN_GIN_TERNARY_VALUE(GIN_MAYBE);
}

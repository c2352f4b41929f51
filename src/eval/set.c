/*
 * set.c
 *		The values that pass a test, kept so that a long list costs no more than a short one.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/date.h"

#include "eval/program.h"

/* Up to this many, comparing with each is faster than hashing */
#define FEW_POINTS 4

/* Bits of a sieve for each point */
#define SIEVE_BITS 16

typedef struct Entry
{
	FqPoint point;
	uint32 hash;
	char status;
} Entry;

static inline uint32
hash_point(FqPoint point)
{
	uint32 hash = (uint32) point.tag;

	/* Most numbers have two or four bytes of digits */
	if (point.bytes.length > 4)
		return hash + hash_bytes((const unsigned char *) point.bytes.data, point.bytes.length);
	for (int i = 0; i < point.bytes.length; i++)
		hash = hash * 257 + (uint8) point.bytes.data[i];
	return murmurhash32(hash);
}

#define SH_PREFIX points
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE FqPoint
#define SH_KEY point
#define SH_HASH_KEY(table, key) hash_point(key)
#define SH_EQUAL(table, a, b) point_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* A constant of a domain that is kept as integers */
int64
constant_ordinal(const Expr *constant)
{
	Datum value = ((const Const *) constant)->constvalue;

	if (expr_type(constant) == BOOLOID)
		return DatumGetBool(value);
	return expr_type(constant) == DATEOID ? DatumGetDateADT(value) : DatumGetInt64(value);
}

/* The bytes of a text or UUID constant */
FqString
constant_string(const Expr *constant)
{
	const char *data = DatumGetPointer(((const Const *) constant)->constvalue);

	if (expr_type(constant) == UUIDOID)
		return (FqString){data, UUID_LEN};
	return (FqString){VARDATA_ANY(data), (int) VARSIZE_ANY_EXHDR(data)};
}

static FqPoint
point_of_constant(const Expr *constant)
{
	FqPoint point = {{NULL, 0}, 0};
	FqDecimal number;

	if (constant == NULL)
		return point;
	if (expr_type(constant) == NUMERICOID)
	{
		decimal_from_numeric(DatumGetPointer(((const Const *) constant)->constvalue), &number);
		point = point_of_number(&number);
	}
	else
		point.bytes = constant_string(constant);

	/* Not as a string: digits and UUIDs hold zero bytes */
	point.bytes.data = memcpy(palloc(point.bytes.length + 1), point.bytes.data, point.bytes.length);
	return point;
}

static FqPointSet *
compile_points(const FqSet *set)
{
	FqPointSet *result = palloc0(sizeof(FqPointSet));
	ListCell *cell;
	bool found;

	result->npoints = list_length(set->points);
	if (result->npoints > FEW_POINTS)
	{
		result->table = points_create(CurrentMemoryContext, result->npoints, NULL);
		result->sieve_mask = pg_nextpower2_32(result->npoints * SIEVE_BITS) - 1;
		result->sieve = palloc0(result->sieve_mask / 8 + 1);
	}
	else if (result->npoints > 0)
		result->points = palloc(result->npoints * sizeof(FqPoint));
	foreach (cell, set->points)
	{
		CHECK_FOR_INTERRUPTS();
		if (result->table != NULL)
		{
			uint32 bit =
				points_insert(result->table, point_of_constant(lfirst(cell)), &found)->hash &
				result->sieve_mask;

			result->sieve[bit / 8] |= 1 << bit % 8;
		}
		else
			result->points[foreach_current_index(cell)] = point_of_constant(lfirst(cell));
	}

	result->nranges = list_length(set->ranges);
	if (result->nranges > 0)
		result->ranges = palloc(result->nranges * sizeof(FqPointRange));
	foreach (cell, set->ranges)
	{
		const FqRange *range = lfirst(cell);

		result->ranges[foreach_current_index(cell)] =
			(FqPointRange){{point_of_constant(range->low), range->low_inclusive},
						   {point_of_constant(range->high), range->high_inclusive},
						   range->superseded};
	}
	return result;
}

static int
compare_intervals(const void *a, const void *b)
{
	int64 first = *(const int64 *) a;
	int64 second = *(const int64 *) b;

	return (first > second) - (first < second);
}

static FqOrdinalSet *
compile_ordinals(const FqSet *set)
{
	int room = list_length(set->points) + list_length(set->ranges);
	FqOrdinalSet *result =
		palloc(offsetof(FqOrdinalSet, intervals) + room * sizeof(result->intervals[0]));
	int64(*intervals)[2] = result->intervals;
	int count = 0;
	ListCell *cell;

	foreach (cell, set->points)
	{
		intervals[count][0] = intervals[count][1] = constant_ordinal(lfirst(cell));
		count++;
	}
	foreach (cell, set->ranges)
	{
		const FqRange *range = lfirst(cell);

		intervals[count][0] = range->low != NULL
								  ? constant_ordinal(range->low) + !range->low_inclusive
								  : PG_INT64_MIN;
		intervals[count][1] = range->high != NULL
								  ? constant_ordinal(range->high) - !range->high_inclusive
								  : PG_INT64_MAX;
		count += intervals[count][0] <= intervals[count][1];
	}
	qsort(intervals, count, sizeof(*intervals), compare_intervals);

	result->count = 0;
	for (int i = 0; i < count; i++)
	{
		int64 *last = result->count > 0 ? intervals[result->count - 1] : NULL;

		if (last != NULL && intervals[i][0] <= last[1])
			last[1] = Max(last[1], intervals[i][1]);
		else
			memmove(intervals[result->count++], intervals[i], sizeof(*intervals));
	}
	return result;
}

FqDomainSet
set_compile(const FqSet *set, FqDomain domain)
{
	if (set->points == NIL && set->ranges == NIL)
		return (FqDomainSet){NULL};
	if ((DOMAIN_BIT(domain) &
		 (DOMAIN_BIT(DOMAIN_BOOLEAN) | DATE_DOMAINS | DOMAIN_BIT(DOMAIN_TIME))) != 0)
		return (FqDomainSet){.ordinals = compile_ordinals(set)};
	return (FqDomainSet){.points = compile_points(set)};
}

bool
set_has_hashed(const FqPointSet *set, FqPoint point)
{
	uint32 hash = hash_point(point);
	uint32 bit = hash & set->sieve_mask;

	return (set->sieve[bit / 8] & 1 << bit % 8) != 0 &&
		   points_lookup_hash(set->table, point, hash) != NULL;
}

bool
set_has_ordinal(const FqOrdinalSet *set, int64 ordinal)
{
	int low = 0;
	int high = set != NULL ? set->count : 0;

	while (low < high)
	{
		int middle = (low + high) / 2;

		if (ordinal < set->intervals[middle][0])
			high = middle;
		else if (ordinal > set->intervals[middle][1])
			low = middle + 1;
		else
			return true;
	}
	return false;
}

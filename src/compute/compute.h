/*
 * compute.h
 *		The functions of a filter, on values as jsonb holds them.
 */
#ifndef FILTERQL_COMPUTE_H
#define FILTERQL_COMPUTE_H

#include "compute/reading.h"
#include "tree/function.h"

/* A value and its declared type.  As in jsonb, a date, a time or an infinity is a string. */
typedef struct FqTyped
{
	FqValue value;
	FqType type;
	bool is_utc; /* Tape: a timestamp without a zone is in UTC */
} FqTyped;

typedef struct FqCallRules
{
	const pg_tz *zone;
	bool is_strict; /* a string that spells a number is none, unless it is declared one */
	Oid collation;
} FqCallRules;

/* No text is longer, and one more is still an integer in SQL */
#define LAST_POSITION (1 << 30)

/* What filterql_compute() calls compute_position() */
#define POSITION_NAME "position"

/* compute.c */
extern FqValue compute_call(FqFunction function, const FqTyped *args, int count, FqCallRules rules);

/* arithmetic.c */
extern Numeric compute_arithmetic(FqFunction function, Numeric a, Numeric b);
extern int compute_position(Numeric number);
extern int64 compute_microseconds(Numeric seconds);
extern int64 compute_microseconds_in(const char *seconds);

/* calendar.c */
extern FqValue compute_date_part(FqFunction function, FqTyped arg, const pg_tz *zone);
extern bool moment_move(int64 *ordinal, bool is_day, int64 micros);
extern FqValue compute_shift(FqTyped arg, int64 micros);
extern FqValue compute_difference(FqTyped a, FqTyped b, const pg_tz *zone);
extern FqValue value_of_moment(FqDomain domain, int64 ordinal);

#endif

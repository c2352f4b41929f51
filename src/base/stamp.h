/*
 * stamp.h
 *		ISO 8601 dates, timestamps and times, and UUIDs, read without errors.
 */
#ifndef FILTERQL_STAMP_H
#define FILTERQL_STAMP_H

#include "datatype/timestamp.h"
#include "utils/uuid.h"

#include "base/text.h"

/* The last part that the text gives; also the unit of a period */
typedef enum FqUnit
{
	UNIT_NONE,
	UNIT_YEAR,
	UNIT_MONTH,
	UNIT_WEEK,
	UNIT_DAY,
	UNIT_HOUR,
	UNIT_MINUTE,
	UNIT_SECOND
} FqUnit;

typedef struct FqStamp
{
	FqUnit unit;
	int day;	  /* as written: a DateADT */
	int64 local;  /* as written: a Timestamp, or a TimeADT */
	int64 offset; /* in microseconds east of UTC */
	bool zoned;

	/* The keys of filterql_ops depend on these */
	bool is_variant; /* it is not spelled like 2024-01-31T10:00:00.5+01:00, but 20240131T1000 */
	bool is_clamped; /* its fraction would round up to the next second */
} FqStamp;

extern bool stamp_read(FqString string, FqStamp *stamp);
extern bool stamp_read_distant(FqString string, FqStamp *stamp);
extern bool stamp_read_time(FqString string, FqStamp *stamp);
extern bool uuid_read(FqString string, pg_uuid_t *uuid);

/* The first day, as a DateADT, that is too late for a timestamp */
#define END_TIMESTAMP_DAY (TIMESTAMP_END_JULIAN - POSTGRES_EPOCH_JDATE)

/* A whole date, or a timestamp to the minute: what counts as one where nothing is declared */
static inline bool
stamp_is_complete(const FqStamp *stamp)
{
	return stamp->unit == UNIT_DAY || stamp->unit >= UNIT_MINUTE;
}

/* The day of a timestamp, as a DateADT */
static inline int64
stamp_day(int64 local)
{
	return local / USECS_PER_DAY - (local % USECS_PER_DAY < 0);
}

#endif

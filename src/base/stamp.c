/*
 * stamp.c
 *		ISO 8601 dates, timestamps and times, and UUIDs.
 *
 * The server's input functions raise errors, depend on DateStyle and accept
 * words such as "today".  These accept one spelling and only say yes or no.
 */
#include "postgres.h"

#include "utils/datetime.h"

#include "base/source.h"
#include "base/stamp.h"

typedef struct Cursor
{
	const char *at;
	const char *end;
} Cursor;

static inline bool
take(Cursor *cursor, char c)
{
	if (cursor->at == cursor->end || *cursor->at != c)
		return false;
	cursor->at++;
	return true;
}

/* The value of two digits, or -1 */
static inline int
take_pair(Cursor *cursor)
{
	const char *at = cursor->at;

	if (cursor->end - at < 2 || !is_digit(at[0]) || !is_digit(at[1]))
		return -1;
	cursor->at += 2;
	return (at[0] - '0') * 10 + (at[1] - '0');
}

/* A fraction of a second in microseconds, rounded half to even as the server does; or -1 */
static int
take_fraction(Cursor *cursor)
{
	const char *start = cursor->at;
	int micros = 0;
	int count = 0;
	int next = 0;
	bool more = false;

	for (; cursor->at < cursor->end && is_digit(*cursor->at); cursor->at++)
	{
		if (count < 6)
		{
			micros = micros * 10 + (*cursor->at - '0');
			count++;
		}
		else if (cursor->at - start == 6)
			next = *cursor->at - '0';
		else
			more = more || *cursor->at != '0';
	}
	if (count == 0)
		return -1;
	for (; count < 6; count++)
		micros *= 10;
	return micros + (next > 5 || (next == 5 && (more || micros % 2 == 1)));
}

/* HH[:MM[:SS[.F]]], added to the stamp */
static inline bool
take_time(Cursor *cursor, FqStamp *stamp)
{
	int hour = take_pair(cursor);
	int minute = 0;
	int second = 0;
	int micros = 0;
	int64 time;

	stamp->unit = UNIT_HOUR;
	if (take(cursor, ':'))
	{
		stamp->unit = UNIT_MINUTE;
		minute = take_pair(cursor);
		if (take(cursor, ':'))
		{
			stamp->unit = UNIT_SECOND;
			second = take_pair(cursor);
			if (take(cursor, '.'))
				micros = take_fraction(cursor);
		}
	}
	if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60 || micros < 0)
		return false;
	time = ((hour * 60 + minute) * 60 + second) * USECS_PER_SEC + micros;
	stamp->local += time;
	return time < USECS_PER_DAY || (time == USECS_PER_DAY && stamp->unit == UNIT_SECOND);
}

/* Z, or a sign and HH[[:]MM[:SS]] */
static inline bool
take_offset(Cursor *cursor, FqStamp *stamp)
{
	bool west;
	int hours;
	int minutes = 0;
	int seconds = 0;

	stamp->zoned = true;
	if (take(cursor, 'Z') || take(cursor, 'z'))
		return true;

	west = take(cursor, '-');
	if (!west && !take(cursor, '+'))
		return false;
	hours = take_pair(cursor);
	if (take(cursor, ':') || cursor->at < cursor->end)
		minutes = take_pair(cursor);
	if (take(cursor, ':'))
		seconds = take_pair(cursor);
	stamp->offset = ((hours * 60 + minutes) * 60 + seconds) * (west ? -1 : 1) * USECS_PER_SEC;
	return hours >= 0 && hours <= MAX_TZDISP_HOUR && minutes >= 0 && minutes < 60 && seconds >= 0 &&
		   seconds < 60;
}

/* Read YYYY[-MM[-DD[Ttime[offset]]]] */
bool
stamp_read(FqString string, FqStamp *stamp)
{
	Cursor cursor = {string.data, string.data + string.length};
	int century = take_pair(&cursor);
	int year = century < 0 ? -1 : take_pair(&cursor);
	int month = 1;
	int day = 1;

	if (year < 0)
		return false;
	year += century * 100;

	*stamp = (FqStamp){.unit = UNIT_YEAR};
	if (take(&cursor, '-'))
	{
		stamp->unit = UNIT_MONTH;
		month = take_pair(&cursor);
		if (take(&cursor, '-'))
		{
			stamp->unit = UNIT_DAY;
			day = take_pair(&cursor);
		}
	}
	if (year == 0 || month < 1 || month > 12 || day < 1 || day > day_tab[isleap(year)][month - 1])
		return false;
	stamp->local = (date2j(year, month, day) - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY;

	if (stamp->unit == UNIT_DAY && (take(&cursor, 'T') || take(&cursor, ' ') || take(&cursor, 't')))
	{
		if (!take_time(&cursor, stamp) || (cursor.at < cursor.end && !take_offset(&cursor, stamp)))
			return false;
	}
	return cursor.at == cursor.end;
}

/* Read a time of day */
bool
stamp_read_time(FqString string, FqStamp *stamp)
{
	Cursor cursor = {string.data, string.data + string.length};

	*stamp = (FqStamp){0};
	return take_time(&cursor, stamp) && cursor.at == cursor.end;
}

/* Read a UUID in its usual form, in either letter case */
bool
uuid_read(FqString string, pg_uuid_t *uuid)
{
	const char *at = string.data;

	if (string.length != 36)
		return false;
	for (int i = 0; i < UUID_LEN; i++, at += 2)
	{
		if ((i == 4 || i == 6 || i == 8 || i == 10) && *at++ != '-')
			return false;
		if (hex_value(at[0]) < 0 || hex_value(at[1]) < 0)
			return false;
		uuid->data[i] = (unsigned char) (hex_value(at[0]) * 16 + hex_value(at[1]));
	}
	return true;
}

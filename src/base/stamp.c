/*
 * stamp.c
 *		ISO 8601 dates, timestamps and times, and UUIDs.
 *
 * The server's input functions raise errors, depend on DateStyle and accept
 * words such as "today".  These accept only what has one meaning, and say yes
 * or no.  docs/semantics.md lists the spellings.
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

static inline bool
take_word(Cursor *cursor, const char *word)
{
	if (!text_has_prefix((FqString){cursor->at, (int) (cursor->end - cursor->at)},
						 text_string(word)))
		return false;
	cursor->at += strlen(word);
	return true;
}

static inline bool
at_digit(const Cursor *cursor)
{
	return cursor->at < cursor->end && is_digit(*cursor->at);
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

	for (; at_digit(cursor); cursor->at++)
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

/* A fraction after a period or a comma, if there is one: in microseconds, or -1 */
static inline int
take_micros(Cursor *cursor, FqStamp *stamp)
{
	int micros;

	if (take(cursor, ','))
		stamp->is_variant = true;
	else if (!take(cursor, '.'))
		return 0;

	/* 23:59:59.9999999 is how .NET writes the end of a day, and must stay in that day */
	micros = take_fraction(cursor);
	stamp->is_clamped = micros == USECS_PER_SEC;
	return micros - stamp->is_clamped;
}

/* HH[:MM[:SS[.F]]], added to the stamp.  The basic format needs no colons. */
static pg_attribute_always_inline bool
take_time(Cursor *cursor, FqStamp *stamp, bool is_basic)
{
	int hour = take_pair(cursor);
	int minute = 0;
	int second = 0;
	int micros = 0;
	int64 time;

	stamp->unit = UNIT_HOUR;
	if (take(cursor, ':') || (is_basic && at_digit(cursor)))
	{
		stamp->unit = UNIT_MINUTE;
		minute = take_pair(cursor);
		if (take(cursor, ':') || (is_basic && at_digit(cursor)))
		{
			stamp->unit = UNIT_SECOND;
			second = take_pair(cursor);
			micros = take_micros(cursor, stamp);
		}
	}
	if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60 || micros < 0)
		return false;
	time = ((hour * 60 + minute) * 60 + second) * USECS_PER_SEC + micros;
	stamp->local += time;
	return time < USECS_PER_DAY || (time == USECS_PER_DAY && stamp->unit == UNIT_SECOND);
}

/* Z, or a sign and HH[[:]MM[:SS]] */
static pg_attribute_always_inline bool
take_offset(Cursor *cursor, int64 *offset)
{
	bool west;
	int hours;
	int minutes = 0;
	int seconds = 0;

	*offset = 0;
	if (take(cursor, 'Z') || take(cursor, 'z'))
		return true;

	west = take(cursor, '-');
	if (!west && !take(cursor, '+'))
		return false;
	hours = take_pair(cursor);
	if (take(cursor, ':') || at_digit(cursor))
		minutes = take_pair(cursor);
	if (take(cursor, ':'))
		seconds = take_pair(cursor);
	*offset = ((hours * 60 + minutes) * 60 + seconds) * (west ? -1 : 1) * USECS_PER_SEC;
	return hours >= 0 && hours <= MAX_TZDISP_HOUR && minutes >= 0 && minutes < 60 && seconds >= 0 &&
		   seconds < 60;
}

/* What Java and RFC 9557 put after an offset: [Europe/Amsterdam][u-ca=gregory] */
static bool
is_bracketed(Cursor cursor)
{
	while (take(&cursor, '['))
	{
		const char *close = memchr(cursor.at, ']', cursor.end - cursor.at);

		if (close == NULL || close == cursor.at)
			return false;
		cursor.at = close + 1;
	}
	return cursor.at == cursor.end;
}

/* What Go puts after an offset: CET or +03, and perhaps its monotonic clock, m=+0.25 */
static bool
is_abbreviation(Cursor cursor, int64 offset)
{
	const char *start = cursor.at;
	int64 again;

	while (cursor.at < cursor.end && is_letter(*cursor.at))
		cursor.at++;
	if (cursor.at == start)
	{
		if (!take_offset(&cursor, &again) || again != offset)
			return false;
	}
	/* BC, BCE and PM would change the meaning */
	else if (cursor.at - start < 3 || cursor.at - start > 5 || *start > 'Z' ||
			 pg_strncasecmp(start, "BCE", 3) == 0)
		return false;

	if (take_word(&cursor, " m=+") || take_word(&cursor, " m=-"))
		while (at_digit(&cursor) || (cursor.at < cursor.end && *cursor.at == '.'))
			cursor.at++;
	return cursor.at == cursor.end;
}

/* Read all that follows a time as a zone, with a space or a name: " UTC", " +0100 CET" */
static pg_noinline bool
read_variant_zone(Cursor cursor, FqStamp *stamp)
{
	stamp->is_variant = true;
	stamp->offset = 0;
	take(&cursor, ' ');
	if (!take_word(&cursor, "UTC") && !take_word(&cursor, "GMT") &&
		!take_offset(&cursor, &stamp->offset))
		return false;
	return take(&cursor, ' ') ? is_abbreviation(cursor, stamp->offset) : is_bracketed(cursor);
}

/* Read all that follows a date: nothing, or a time and perhaps a zone */
static pg_attribute_always_inline bool
read_after_date(Cursor cursor, FqStamp *stamp, bool is_basic)
{
	Cursor zone;

	if (cursor.at == cursor.end)
		return true;
	if (stamp->unit != UNIT_DAY ||
		!(take(&cursor, 'T') || take(&cursor, ' ') || take(&cursor, 't')) ||
		!take_time(&cursor, stamp, is_basic))
		return false;
	if (cursor.at == cursor.end)
		return true;

	zone = cursor;
	stamp->zoned = true;
	return (take_offset(&cursor, &stamp->offset) && cursor.at == cursor.end) ||
		   read_variant_zone(zone, stamp);
}

/* [-MM[-DD]] or MMDD, which with the year start a stamp */
static pg_attribute_always_inline bool
take_date(Cursor *cursor, int year, FqStamp *stamp, bool is_basic)
{
	int month = 1;
	int day = 1;

	*stamp = (FqStamp){.unit = UNIT_YEAR, .is_variant = is_basic};
	if (is_basic || take(cursor, '-'))
	{
		stamp->unit = UNIT_MONTH;
		month = take_pair(cursor);
		if (is_basic || take(cursor, '-'))
		{
			stamp->unit = UNIT_DAY;
			day = take_pair(cursor);
		}
	}
	if (month < 1 || month > 12 || day < 1 || (day > 28 && day > day_tab[isleap(year)][month - 1]))
		return false;
	stamp->day = date2j(year, month, day) - POSTGRES_EPOCH_JDATE;
	stamp->local = Min(stamp->day, END_TIMESTAMP_DAY) * USECS_PER_DAY;
	return true;
}

/* Read MMDDTtime[zone] after a year.  Without its T, a date in the basic format is a number. */
static pg_noinline bool
read_basic(Cursor cursor, int year, FqStamp *stamp)
{
	return cursor.end - cursor.at > 4 && (cursor.at[4] == 'T' || cursor.at[4] == 't') &&
		   take_date(&cursor, year, stamp, true) && read_after_date(cursor, stamp, true);
}

/* Read YYYY[-MM[-DD[Ttime[zone]]]] or YYYYMMDDTtime[zone] */
bool
stamp_read(FqString string, FqStamp *stamp)
{
	Cursor cursor = {string.data, string.data + string.length};
	int century = take_pair(&cursor);
	int year = century < 0 ? -1 : take_pair(&cursor);

	if (year < 0 || (year == 0 && century == 0))
		return false;
	year += century * 100;
	if (unlikely(at_digit(&cursor)))
		return read_basic(cursor, year, stamp);
	return take_date(&cursor, year, stamp, false) && read_after_date(cursor, stamp, false);
}

/*
 * Read a date or timestamp as the server writes those outside the years 1 to
 * 9999: 0044-03-15 BC, 12024-01-31T10:00:00.  A date may be too late for
 * "local", so take its "day".
 */
bool
stamp_read_distant(FqString string, FqStamp *stamp)
{
	bool is_bc = text_has_suffix(string, text_string(" BC"));
	Cursor cursor = {string.data, string.data + string.length - (is_bc ? 3 : 0)};
	int year = 0;

	while (at_digit(&cursor) && year <= JULIAN_MAXYEAR)
		year = year * 10 + (*cursor.at++ - '0');
	if (is_bc ? year == 0 || cursor.at - string.data != 4 : year <= 9999 || *string.data == '0')
		return false;
	year = is_bc ? 1 - year : year;
	return year >= JULIAN_MINYEAR && year < JULIAN_MAXYEAR &&
		   take_date(&cursor, year, stamp, false) && read_after_date(cursor, stamp, false) &&
		   stamp_is_complete(stamp) && IS_VALID_DATE(stamp->day) &&
		   (stamp->unit == UNIT_DAY || stamp->day <= END_TIMESTAMP_DAY);
}

/* Read a time of day */
bool
stamp_read_time(FqString string, FqStamp *stamp)
{
	Cursor cursor = {string.data, string.data + string.length};

	*stamp = (FqStamp){0};
	return take_time(&cursor, stamp, false) && cursor.at == cursor.end;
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

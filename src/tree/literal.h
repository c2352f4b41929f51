/*
 * literal.h
 *		The values that a filter spells out, before they are read as any type.
 */
#ifndef FILTERQL_LITERAL_H
#define FILTERQL_LITERAL_H

#include "tree/vocabulary.h"

typedef enum FqLiteralKind
{
	LITERAL_STRING,
	LITERAL_NUMBER,
	LITERAL_BOOLEAN,
	LITERAL_MOMENT,
	LITERAL_RANGE, /* inclusive */
	LITERAL_USER,  /* the option "user" */
	LITERAL_AREA,
	LITERAL_JSON /* an array, an object or null, which a stored value must be as a whole */
} FqLiteralKind;

/* Shifts of a date add up to less than this, which keeps it within the timestamp range */
#define MAX_SHIFT_YEARS 4000
#define MAX_SHIFT_SECONDS ((int64) MAX_SHIFT_YEARS * 365 * SECS_PER_DAY)

typedef struct FqShift
{
	int64 amount;
	char unit; /* one of Y M w d h m s, or u for microseconds */
} FqShift;

typedef struct FqLiteral
{
	FqLiteralKind kind;
	int position;
	const char *text; /* the spelling, WKT or JSON; NULL for a moment that counts from now */
	int items;		  /* the vertices of an area, or the values in JSON */
	bool straddles;	  /* an area has longitudes beyond 180 */
	int levels;		  /* of JSON */
	FqUnit period;	  /* a moment stands for the whole period that it falls in */
	List *shifts;	  /* of a moment, applied in order */
	const struct FqLiteral *from;
	const struct FqLiteral *to;
} FqLiteral;

extern FqLiteral *literal_make(FqLiteralKind kind, const char *text, int position);
extern FqLiteral *literal_range(const FqLiteral *from, const FqLiteral *to);
extern void literal_shift(FqLiteral *moment, int64 amount, char unit, const char *field);
extern bool literal_is_day(const FqLiteral *moment);
extern bool literal_is_instant(const FqLiteral *literal);
extern bool literal_is_in_time(const FqLiteral *literal);
extern FqLiteral *literal_later(const FqLiteral *moment, int64 micros);
extern List *literal_split(const FqLiteral *literal, bool with_ranges);
extern FqType literal_type(const FqLiteral *literal);

/* Hours and less move an instant.  Days and more move the local time. */
static inline bool
shift_is_by_clock(const FqShift *shift)
{
	return strchr("hmsu", shift->unit) != NULL;
}

#endif

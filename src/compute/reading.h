/*
 * reading.h
 *		What a stored string is besides text: a number, a date or a time.
 */
#ifndef FILTERQL_READING_H
#define FILTERQL_READING_H

#include "pgtime.h"

#include "base/decimal.h"
#include "base/value.h"
#include "tree/vocabulary.h"

/* A stored value is compared with the literals that can be read in its own domain */
typedef enum FqDomain
{
	DOMAIN_COLUMN, /* the type of the column */
	DOMAIN_TEXT,
	DOMAIN_NUMBER,
	DOMAIN_NUMERAL, /* a string that spells a number */
	DOMAIN_BOOLEAN,
	DOMAIN_INSTANT, /* a timestamp with a zone */
	DOMAIN_LOCAL,	/* one without */
	DOMAIN_DAY,
	DOMAIN_TIME,
	DOMAIN_UUID,
	DOMAIN_COUNT
} FqDomain;

#define DOMAIN_BIT(domain) (1 << (domain))
#define DATE_DOMAINS                                                                               \
	(DOMAIN_BIT(DOMAIN_INSTANT) | DOMAIN_BIT(DOMAIN_LOCAL) | DOMAIN_BIT(DOMAIN_DAY))

#define NUMBER_DOMAINS (DOMAIN_BIT(DOMAIN_NUMBER) | DOMAIN_BIT(DOMAIN_NUMERAL))

/* What a string is besides text, by the rules for untyped values */
typedef struct FqReading
{
	FqDomain domain; /* DOMAIN_TEXT if nothing else */
	int64 ordinal;	 /* microseconds, or days in DOMAIN_DAY */
	bool is_variant; /* as in FqStamp */
	bool is_clamped;
	FqDecimal number;
} FqReading;

#define EVIDENT_DOMAINS (DOMAIN_BIT(DOMAIN_NUMERAL) | DATE_DOMAINS | DOMAIN_BIT(DOMAIN_TIME))

/* How the server spells a date or timestamp before or after all others */
#define MOMENT_EARLIEST "-infinity"
#define MOMENT_LATEST "infinity"

extern FqString value_text(FqValue value);
extern void string_read(FqString string, int domains, FqReading *reading);
extern void string_read_loosely(FqString string, FqReading *reading);
extern void string_read_declared(FqString string, FqType type, FqReading *reading);
extern int64 reading_to_local(const FqReading *reading, const pg_tz *zone);
extern int64 reading_to_day(const FqReading *reading, const pg_tz *zone);
extern int64 reading_to_instant(const FqReading *reading, const pg_tz *zone);

#endif

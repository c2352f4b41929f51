/*
 * decimal.h
 *		Exact numbers, read in place from a numeric or from JSON text.
 */
#ifndef FILTERQL_DECIMAL_H
#define FILTERQL_DECIMAL_H

#include "utils/numeric.h"

#include "base/compat.h"
#include "base/text.h"

/* sign * sum(digits[i] * 10000^(weight - i)), with no zero as the first or last digit */
typedef struct FqDecimal
{
	int sign; /* -1, 0 or 1 */
	int weight;
	int ndigits;
	const int16 *digits;
	int16 room[12]; /* the digits of a short number that was read from text */
} FqDecimal;

/* What a float or a numeric can be besides a number, as the server spells and orders it */
#define DECIMAL_LOWEST "-Infinity"
#define DECIMAL_HIGHEST "Infinity"
#define DECIMAL_NAN "NaN"

extern bool decimal_is_spelled(FqString string);
extern bool decimal_from_text(FqString string, FqDecimal *number);
extern bool decimal_from_word(FqString string, FqDecimal *number);
extern void decimal_free(FqDecimal *number);
extern char *decimal_respell(const char *number);
extern bool decimal_truncate(const FqDecimal *number, int64 *result);
extern bool decimal_fits_numeric(const FqDecimal *number);
extern Numeric decimal_to_numeric(const FqDecimal *number);
extern double decimal_to_double(const FqDecimal *number);

/*
 * Read a finite numeric that has a four-byte header.  Its layout is private
 * to numeric.c but, being on disk, it cannot change.
 */
static inline void
decimal_from_numeric(const void *numeric, FqDecimal *number)
{
	const uint16 *words = (const uint16 *) VARDATA(numeric);
	bool is_short = (words[0] & 0xC000) == 0x8000;
	int header = is_short ? 1 : 2;

	number->digits = (const int16 *) words + header;
	number->ndigits = (int) ((VARSIZE(numeric) - VARHDRSZ) / sizeof(int16)) - header;
	if (is_short)
		number->weight = (words[0] & 0x3F) - (words[0] & 0x40);
	else
		number->weight = (int16) words[1];
	number->sign = (words[0] & (is_short ? 0x2000 : 0x4000)) != 0 ? -1 : 1;
	if (number->ndigits == 0)
		number->sign = number->weight = 0;
}

static inline int
decimal_compare(const FqDecimal *a, const FqDecimal *b)
{
	int shared = Min(a->ndigits, b->ndigits);

	if (a->sign != b->sign)
		return a->sign - b->sign;
	if (a->weight != b->weight)
		return a->weight > b->weight ? a->sign : -a->sign;
	for (int i = 0; i < shared; i++)
		if (a->digits[i] != b->digits[i])
			return (a->digits[i] - b->digits[i]) * a->sign;
	return (a->ndigits - b->ndigits) * a->sign;
}

#endif

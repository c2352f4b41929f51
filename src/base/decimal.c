/*
 * decimal.c
 *		Reading numbers that are spelled as in JSON.
 *
 * numeric_in() would do, but it allocates, and it raises an error for a large
 * exponent, which a stored value must never cause.
 */
#include "postgres.h"

#include <math.h>

#include "common/int.h"
#include "port/pg_bitutils.h"
#include "utils/builtins.h"

#include "base/decimal.h"
#include "base/source.h"

/* Larger exponents count as this one; no literal comes near it */
#define LARGEST_EXPONENT 500000000

/* More than the weight of any number that has digits */
#define INFINITE_WEIGHT 400000000

/* The range of numeric, in groups of four digits */
#define MAX_NUMERIC_WEIGHT 32767
#define MAX_NUMERIC_SCALE 4095

typedef struct Spelling
{
	bool negative;
	FqString whole;
	FqString fraction;
	int64 exponent;
} Spelling;

static FqString
take_digits(const char **at, const char *end)
{
	FqString digits = {*at, 0};

	while (*at < end && is_digit(**at))
		(*at)++;
	digits.length = (int) (*at - digits.data);
	return digits;
}

static bool
read_spelling(FqString string, Spelling *spelling)
{
	const char *at = string.data;
	const char *end = at + string.length;

	spelling->negative = at < end && *at == '-';
	at += spelling->negative;
	spelling->whole = take_digits(&at, end);
	spelling->fraction = (FqString){at, 0};
	spelling->exponent = 0;
	if (spelling->whole.length == 0 || (spelling->whole.length > 1 && *spelling->whole.data == '0'))
		return false;

	if (at < end && *at == '.')
	{
		at++;
		spelling->fraction = take_digits(&at, end);
		if (spelling->fraction.length == 0)
			return false;
	}
	if (at < end && (*at == 'e' || *at == 'E'))
	{
		bool down = ++at < end && *at == '-';
		FqString digits;

		at += at < end && (*at == '-' || *at == '+');
		digits = take_digits(&at, end);
		if (digits.length == 0)
			return false;
		for (int i = 0; i < digits.length; i++)
			spelling->exponent =
				Min(spelling->exponent * 10 + (digits.data[i] - '0'), LARGEST_EXPONENT);
		if (down)
			spelling->exponent = -spelling->exponent;
	}
	return at == end;
}

/* Is this a JSON number? */
bool
decimal_is_spelled(FqString string)
{
	Spelling spelling;

	return read_spelling(string, &spelling);
}

/* The JSON spelling of a number that may be written +5, 007, .5 or 5.; NULL if it is none */
char *
decimal_respell(const char *number)
{
	const char *sign = *number == '-' ? "-" : "";
	char *result;
	char *point;

	if (decimal_is_spelled(text_string(number)))
		return pstrdup(number);
	number += *number == '-' || *number == '+';
	if (!is_digit(number[*number == '.']))
		return NULL;
	while (number[0] == '0' && is_digit(number[1]))
		number++;

	result = palloc(strlen(number) + 3);
	sprintf(result, "%s%s%s", sign, *number == '.' ? "0" : "", number);
	point = strchr(result, '.');
	if (point != NULL && (point[1] == '\0' || point[1] == 'e' || point[1] == 'E'))
		memmove(point, point + 1, strlen(point));

	if (decimal_is_spelled(text_string(result)))
		return result;
	pfree(result);
	return NULL;
}

/* A decimal digit, counted across the point */
static inline int
digit_at(const Spelling *spelling, int index)
{
	int whole = spelling->whole.length;

	return (index < whole ? spelling->whole.data[index] : spelling->fraction.data[index - whole]) -
		   '0';
}

/* Read a JSON number; false if the text is none */
bool
decimal_from_text(FqString string, FqDecimal *number)
{
	Spelling spelling;
	int first = 0;
	int last;
	int64 power;
	int padding;
	int16 *digits;

	if (!read_spelling(string, &spelling))
		return false;

	last = spelling.whole.length + spelling.fraction.length - 1;
	while (first <= last && digit_at(&spelling, first) == 0)
		first++;
	while (first <= last && digit_at(&spelling, last) == 0)
		last--;
	number->digits = number->room;
	number->sign = number->weight = number->ndigits = 0;
	if (first > last)
		return true;

	/* Align the first digit, whose power of ten this is, within its group of four */
	power = spelling.exponent + spelling.whole.length - 1 - first;
	padding = (int) (3 - (power & 3));
	number->sign = spelling.negative ? -1 : 1;
	number->weight = (int) ((power - (power & 3)) / 4);
	number->ndigits = (padding + last - first + 4) / 4;

	digits = number->ndigits <= (int) lengthof(number->room)
				 ? number->room
				 : palloc(number->ndigits * sizeof(int16));
	for (int i = 0, index = first - padding; i < number->ndigits; i++)
	{
		int group = 0;

		for (int j = 0; j < 4; j++, index++)
			group = group * 10 + (index < first || index > last ? 0 : digit_at(&spelling, index));
		digits[i] = (int16) group;
	}
	number->digits = digits;
	return true;
}

/* Free what decimal_from_text() took for a long number */
void
decimal_free(FqDecimal *number)
{
	if (number->digits != number->room)
		pfree(unconstify(int16 *, number->digits));
}

/* Read an infinity or NaN, as a number beyond all others that serves only to be compared */
bool
decimal_from_word(FqString string, FqDecimal *number)
{
	bool is_lowest = text_equal(string, text_string(DECIMAL_LOWEST));
	bool is_nan = text_equal(string, text_string(DECIMAL_NAN));

	number->sign = is_lowest ? -1 : 1;
	number->weight = INFINITE_WEIGHT + is_nan;
	number->ndigits = 0;
	number->digits = number->room;
	return is_lowest || is_nan || text_equal(string, text_string(DECIMAL_HIGHEST));
}

/* A number as digits and an exponent */
static char *
spell(const FqDecimal *number)
{
	char *text = palloc(4 * number->ndigits + 32);
	char *at = text + sprintf(text, "%s0", number->sign < 0 ? "-" : "");

	for (int i = 0; i < number->ndigits; i++)
		at += sprintf(at, "%04d", number->digits[i]);
	sprintf(at, "e%lld", number->sign != 0 ? 4LL * (number->weight + 1 - number->ndigits) : 0);
	return text;
}

bool
decimal_fits_numeric(const FqDecimal *number)
{
	return number->weight <= MAX_NUMERIC_WEIGHT &&
		   number->ndigits - 1 - number->weight <= MAX_NUMERIC_SCALE;
}

/* NULL if the number is beyond the range of numeric */
Numeric
decimal_to_numeric(const FqDecimal *number)
{
	char *text;
	Datum result;

	if (!decimal_fits_numeric(number))
		return NULL;
	text = spell(number);
	result = DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
								 Int32GetDatum(-1));
	pfree(text);
	return DatumGetNumeric(result);
}

/*
 * A fraction of up to six groups of digits, as a double's shortest spelling is; false for any
 * other. It is its digits over 5^(4 scale), and a power of two.  The quotient has more bits than a
 * double, and its last tells of a remainder, so that one conversion rounds correctly.
 */
static bool
divide_exactly(const FqDecimal *number, int scale, double *result)
{
#ifdef HAVE_INT128
	uint128 whole = 0;
	uint64 divisor = 1;
	uint64 quotient;
	int shift;

	if (number->ndigits > 6 || scale < 1 || scale > 6)
		return false;
	for (int i = 0; i < number->ndigits; i++)
		whole = whole * 10000 + number->digits[i];
	for (int i = 0; i < scale; i++)
		divisor *= 625;
	if (whole == 0)
		return false;
	shift =
		63 + pg_leftmost_one_pos64(divisor) -
		(whole >> 64 != 0 ? 64 + pg_leftmost_one_pos64(whole >> 64) : pg_leftmost_one_pos64(whole));
	if (shift < 0)
		return false;
	whole <<= shift;
	quotient = whole / divisor;
	quotient |= whole != (uint128) quotient * divisor;
	*result = ldexp((double) quotient, -shift - 4 * scale) * number->sign;
	return true;
#else
	(void) number;
	(void) scale;
	(void) result;
	return false;
#endif
}

/* The nearest double, as strtod() gives it; infinite if the number is too large */
double
decimal_to_double(const FqDecimal *number)
{
	static const double powers[] = {1, 1e4, 1e8, 1e12, 1e16, 1e20};
	int scale = number->ndigits - 1 - number->weight;
	char *text;
	double result;

	/* Where both parts are exact as doubles, one operation rounds correctly */
	if (number->ndigits <= 5 && abs(scale) < (int) lengthof(powers))
	{
		uint64 whole = 0;

		for (int i = 0; i < number->ndigits && whole < (UINT64CONST(1) << 53); i++)
			whole = Min(whole, PG_UINT64_MAX / 20000) * 10000 + number->digits[i];
		if (whole < (UINT64CONST(1) << 53))
		{
			result = (double) whole * number->sign;
			return scale >= 0 ? result / powers[scale] : result * powers[-scale];
		}
	}

	if (divide_exactly(number, scale, &result))
		return result;
	text = spell(number);
	result = strtod(text, NULL);
	pfree(text);
	return result;
}

/* The whole part of a number; false if that is no int64 */
bool
decimal_truncate(const FqDecimal *number, int64 *result)
{
	*result = 0;
	for (int i = 0; i <= number->weight; i++)
		if (pg_mul_s64_overflow(*result, 10000, result) ||
			pg_add_s64_overflow(*result, i < number->ndigits ? number->digits[i] * number->sign : 0,
								result))
			return false;
	return true;
}

/*
 * arithmetic.c
 *		Rounding and arithmetic that raise no error, for jsonb and for columns alike.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/builtins.h"

#include "compute/compute.h"

/*
 * On each side of the point.  It keeps every result far within numeric, and each
 * operation short.
 */
#define MAX_DIGITS 1000

static Numeric
apply(PGFunction function, Numeric a, Numeric b)
{
	return DatumGetNumeric(DirectFunctionCall2(function, NumericGetDatum(a), NumericGetDatum(b)));
}

static Numeric
apply_to_one(PGFunction function, Numeric number)
{
	return DatumGetNumeric(DirectFunctionCall1(function, NumericGetDatum(number)));
}

static Numeric
rounded(Numeric number, int scale)
{
	return DatumGetNumeric(
		DirectFunctionCall2(numeric_round, NumericGetDatum(number), Int32GetDatum(scale)));
}

static bool
is_finite(Numeric number)
{
	return number != NULL && !numeric_is_nan(number) && !numeric_is_inf(number);
}

static int
scale_of(Numeric number)
{
	return DatumGetInt32(DirectFunctionCall1(numeric_scale, NumericGetDatum(number)));
}

/* A number within MAX_DIGITS, or NULL */
static Numeric
bounded(Numeric number)
{
	FqDecimal decimal;

	if (!is_finite(number))
		return NULL;
	decimal_from_numeric(number, &decimal);
	if (decimal.weight >= MAX_DIGITS / 4)
		return NULL;
	return scale_of(number) > MAX_DIGITS ? rounded(number, MAX_DIGITS) : number;
}

static int
sign_of(Numeric number)
{
	FqDecimal decimal;

	decimal_from_numeric(number, &decimal);
	return decimal.sign;
}

/* The server's precision goes by the scales of the two, and 2.50 must give what 2.5 gives */
static Numeric
trimmed(Numeric number)
{
	return apply_to_one(numeric_trim_scale, number);
}

static Numeric
power(Numeric base, Numeric exponent)
{
	FqDecimal a;
	FqDecimal b;
	double digits;
	int scale;

	decimal_from_numeric(base, &a);
	decimal_from_numeric(exponent, &b);

	/* With an exponent from 10^8 on, a base next to 1 takes the server long */
	if (b.weight > 1 || (a.sign == 0 && b.sign < 0) || (a.sign < 0 && b.ndigits > b.weight + 1))
		return NULL;
	if (a.sign == 0)
		return int64_to_numeric(b.sign == 0);

	/*
	 * The result's digits before the point, which the server raises an error for
	 * if they are many.
	 */
	digits = 4.0 * a.weight;
	a.sign = 1;
	a.weight = 0;
	digits = (digits + log10(decimal_to_double(&a))) * decimal_to_double(&b);
	if (fabs(digits) > MAX_DIGITS + 1)
		return digits > 0 ? NULL : int64_to_numeric(0);

	/* To PostgreSQL 15, 10 ^ -20 is 0.  A power has at least as many decimals as its base. */
	base = trimmed(base);
	scale = NUMERIC_MIN_SIG_DIGITS + (int) ceil(Max(-digits, 0));
	return apply(numeric_power, rounded(base, Max(scale, scale_of(base))), trimmed(exponent));
}

/* A number without its fraction, or NULL if that is no bigint */
static Numeric
integer(Numeric number)
{
	FqDecimal decimal;
	int64 whole;

	decimal_from_numeric(number, &decimal);
	return decimal_truncate(&decimal, &whole) ? int64_to_numeric(whole) : NULL;
}

static Numeric
calculate(FqFunction function, Numeric a, Numeric b)
{
	switch (function)
	{
		case FN_ROUND:
			return rounded(a, 0);
		case FN_FLOOR:
			return apply_to_one(numeric_floor, a);
		case FN_CEILING:
			return apply_to_one(numeric_ceil, a);
		case FN_INTEGER:
			return integer(a);
		case FN_ADD:
			return apply(numeric_add, a, b);
		case FN_SUBTRACT:
		case FN_SUB:
			return apply(numeric_sub, a, b);
		case FN_MULTIPLY:
			return apply(numeric_mul, a, b);
		case FN_DIVIDE:
			return sign_of(b) != 0 ? apply(numeric_div, trimmed(a), trimmed(b)) : NULL;
		case FN_QUOTIENT:
			return sign_of(b) != 0 ? apply(numeric_div_trunc, a, b) : NULL;
		case FN_DIV:
			return calculate(scale_of(a) == 0 && scale_of(b) == 0 ? FN_QUOTIENT : FN_DIVIDE, a, b);
		case FN_REMAINDER:
			return sign_of(b) != 0 ? apply(numeric_mod, a, b) : NULL;
		case FN_POWER:
			return power(a, b);
		case FN_LOWER:
		case FN_UPPER:
		case FN_UNACCENT:
		case FN_TRIM:
		case FN_COMPACT:
		case FN_HTML:
		case FN_SUBSTRING:
		case FN_CONCAT:
		case FN_LENGTH:
		case FN_INDEX:
		case FN_COUNT:
		case FN_SIZE:
		case FN_YEAR:
		case FN_QUARTER:
		case FN_MONTH:
		case FN_DAY:
		case FN_WEEKDAY:
		case FN_HOUR:
		case FN_MINUTE:
		case FN_SECOND:
		case FN_DATE:
		case FN_TIME:
		case FN_SHIFT:
		case FN_DIFFERENCE:
			break;
	}
	elog(ERROR, "function %s takes no numbers", function_infos[function].name);
}

/* A function of one or two numbers; NULL if it has no value */
Numeric
compute_arithmetic(FqFunction function, Numeric a, Numeric b)
{
	CHECK_FOR_INTERRUPTS();
	a = bounded(a);
	b = function_arity(function) > 1 ? bounded(b) : a;
	return a != NULL && b != NULL ? bounded(calculate(function, a, b)) : NULL;
}

/* A number, or NULL, as a position in text or a count of characters; -1 if it is none */
int
compute_position(Numeric number)
{
	FqDecimal decimal;

	if (!is_finite(number))
		return -1;
	decimal_from_numeric(number, &decimal);
	if (decimal.sign < 0 || decimal.ndigits > decimal.weight + 1)
		return -1;
	return decimal.weight > 2 ? LAST_POSITION
							  : (int) Min(decimal_to_double(&decimal), LAST_POSITION);
}

/* The seconds that shift() takes, which validate.c has bounded */
int64
compute_microseconds(Numeric seconds)
{
	Numeric micros = apply(numeric_mul, seconds, int64_to_numeric(USECS_PER_SEC));

	return DatumGetInt64(DirectFunctionCall1(numeric_int8, NumericGetDatum(micros)));
}

int64
compute_microseconds_in(const char *seconds)
{
	FqDecimal number;

	return decimal_from_text(text_string(seconds), &number)
			   ? compute_microseconds(decimal_to_numeric(&number))
			   : 0;
}

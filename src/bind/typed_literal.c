/*
 * typed_literal.c
 *		Reading a literal as a value of a type.
 *
 * Numbers are exact: where the type has no such value, the result says between
 * or beyond which of its values the number lies.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "common/int.h"
#include "utils/builtins.h"
#include "utils/cash.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "base/decimal.h"
#include "bind/typed_literal.h"
#include "dialects/parser.h"

static FqTypedLiteral
point(Oid type, Datum value)
{
	return (FqTypedLiteral){TYPED_POINT, expr_const(type, value), NULL};
}

static FqTypedLiteral
beyond(const FqDecimal *number)
{
	return (FqTypedLiteral){number->sign > 0 ? TYPED_ABOVE_ALL : TYPED_BELOW_ALL, NULL, NULL};
}

static FqTypedLiteral
read_integer(const FqDecimal *number, Oid type)
{
	int64 largest = type == INT2OID ? PG_INT16_MAX : type == INT4OID ? PG_INT32_MAX : PG_INT64_MAX;
	bool is_whole = number->ndigits <= number->weight + 1;
	int64 ceiling;
	FqTypedLiteral typed;

	if (!decimal_truncate(number, &ceiling) ||
		pg_add_s64_overflow(ceiling, !is_whole && number->sign > 0, &ceiling) ||
		ceiling > largest || ceiling < -largest - 1)
		return beyond(number);

	typed = point(type, type == INT8OID ? Int64GetDatum(ceiling) : Int32GetDatum((int32) ceiling));
	typed.kind = is_whole ? TYPED_POINT : TYPED_GAP;
	return typed;
}

/* A number as a numeric; false if it is beyond that type's range */
static bool
read_numeric(const char *spelling, const FqDecimal *number, Datum *result)
{
	if (!decimal_fits_numeric(number))
		return false;

	/* The client's own digits read best in SQL, but numeric_in() has limits on them too */
	if (strpbrk(spelling, "eE") != NULL || strlen(spelling) > 1000)
		*result = NumericGetDatum(decimal_to_numeric(number));
	else
		*result = DirectFunctionCall3(numeric_in, CStringGetDatum(spelling),
									  ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	return true;
}

/* A number beyond a float's range lies between its last finite value and infinity */
static FqTypedLiteral
read_float(const char *spelling, Oid type)
{
	double value = type == FLOAT4OID ? strtof(spelling, NULL) : strtod(spelling, NULL);
	bool overflows = isinf(value);
	FqTypedLiteral typed;

	if (overflows && value < 0)
		value = type == FLOAT4OID ? -FLT_MAX : -DBL_MAX;
	typed = point(type, type == FLOAT4OID ? Float4GetDatum((float4) value) : Float8GetDatum(value));
	typed.kind = overflows ? TYPED_GAP : TYPED_POINT;
	return typed;
}

/* A number times a power of ten, rounded to an int64; false if it overflows */
static bool
scaled(const char *spelling, const FqDecimal *number, int power, int64 *result)
{
	Datum value;
	FqDecimal rounded;

	*result = 0;
	if (number->weight < -8)
		return true;
	if (number->weight > 8 || !read_numeric(spelling, number, &value))
		return false;
	value = DirectFunctionCall2(numeric_mul, value,
								NumericGetDatum(int64_to_numeric((int64) pow(10, power))));
	value = DirectFunctionCall2(numeric_round, value, Int32GetDatum(0));
	decimal_from_numeric(DatumGetPointer(value), &rounded);
	return decimal_truncate(&rounded, result);
}

/* The decimals of money, which depend on lc_monetary */
static int
money_decimals(FqBinder *binder)
{
	binder->uses_session = true;
	return DatumGetInt32(
		DirectFunctionCall1(numeric_scale, DirectFunctionCall1(cash_numeric, CashGetDatum(1))));
}

static bool
read_number(const FqLiteralReader *reader, const FqLiteral *literal, Oid type, bool is_end,
			FqTypedLiteral *typed)
{
	bool is_untyped = reader->field->type == TYPE_UNKNOWN;
	const char *spelling = decimal_respell(literal->text);
	FqDecimal number;
	Datum value;
	int64 units;

	if (spelling == NULL || !decimal_from_text(text_string(spelling), &number))
		return false;

	if (type_is_integer(type))
		*typed = read_integer(&number, type);
	else if (type == FLOAT4OID || type == FLOAT8OID)
		*typed = read_float(spelling, type);
	else if (type == MONEYOID)
		*typed = scaled(spelling, &number, money_decimals(reader->binder), &units)
					 ? point(type, CashGetDatum(units))
					 : beyond(&number);
	else if (type == INTERVALOID)
	{
		Interval *interval = palloc0(sizeof(Interval));

		if (!scaled(spelling, &number, 6, &interval->time))
			return false;
		*typed = point(type, IntervalPGetDatum(interval));
	}
	else if (read_numeric(spelling, &number, &value))
	{
		if (reader->field->storage == IN_COLUMN)
			input_count_digits(reader, 4 * (int64) abs(number.weight));
		*typed = point(NUMERICOID, value);
	}
	else if (is_untyped && !is_end)
		return false;
	else
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position}, NULL,
			 "number \"%s\" is out of range", excerpt(literal->text));
	return true;
}

/* Text as a test compares it: normalized, and in lower case if case is ignored */
FqString
literal_text(const FqLiteralReader *reader, const char *spelling)
{
	FqString text = test_normalize(reader->test, spelling);

	if (reader->unaccents)
		text = text_unaccent(text);

	/* Trailing spaces mean nothing in char(n) */
	while (reader->field->element_type == BPCHAROID && text.length > 0 &&
		   text.data[text.length - 1] == ' ')
		text.length--;

	return reader->folds ? text_lower_under(text, field_text_collation(reader->field)) : text;
}

static FqTypedLiteral
read_text(const FqLiteralReader *reader, const FqLiteral *literal)
{
	FqString text = literal_text(reader, literal->text);

	return point(TEXTOID, PointerGetDatum(cstring_to_text_with_len(text.data, text.length)));
}

/* A moment is text only if it is as the client spelled it, and is tested for equality */
static bool
has_spelling(const FqLiteralReader *reader, const FqLiteral *literal, bool is_end)
{
	return literal->kind != LITERAL_MOMENT ||
		   (literal->text != NULL && literal->shifts == NIL && !is_end &&
			reader->field->type == TYPE_TEXT && literal->period == UNIT_NONE);
}

/* Read a literal as a type, to be equal to or to bound a range; false if it cannot be */
bool
literal_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type, bool is_end,
			 FqTypedLiteral *typed)
{
	pg_uuid_t uuid;
	int truth;

	if (type == DATEOID || type == TIMEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID)
		return moment_read(reader, literal, type, is_end, typed);
	if (!has_spelling(reader, literal, is_end))
		return false;

	switch (type)
	{
		case TEXTOID:
			*typed = read_text(reader, literal);
			return true;
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
		case MONEYOID:
			return read_number(reader, literal, type, is_end, typed);
		case BOOLOID:
			truth = boolean_spelled(literal->text, reader->test->booleans);
			*typed = point(BOOLOID, BoolGetDatum(truth == 1));
			return truth >= 0;
		case UUIDOID:
			if (!uuid_read(text_string(literal->text), &uuid))
				break;
			*typed = point(type, PointerGetDatum(memcpy(palloc(UUID_LEN), &uuid, UUID_LEN)));
			return true;
		case INTERVALOID:
			if (decimal_respell(literal->text) != NULL)
				return read_number(reader, literal, type, is_end, typed);
			break;
		default:
			break;
	}
	*typed = (FqTypedLiteral){TYPED_POINT, input_read(reader, literal, type), NULL};
	return true;
}

/* Raise the error for a literal that is not of a field's type */
void
fail_literal(const FqLiteralReader *reader, const FqLiteral *literal, Oid type)
{
	static const char *const booleans[] = {"Expected true or false.",
										   "Expected true, false, 1 or 0.",
										   "Expected true, false, yes, no, 1 or 0."};
	FqPlace place = {reader->field->name, literal->position};
	const char *hint = NUMBER_HINT;

	if (literal->kind == LITERAL_MOMENT)
		fail(BAD_VALUE, place, NULL, "a date does not fit type %s",
			 column_type_name(reader->field));
	if (type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID)
		hint = DATE_HINT;
	else if (type == TIMEOID)
		hint = TIME_HINT;
	else if (type == BOOLOID)
		hint = booleans[reader->test->booleans];
	fail(BAD_VALUE, place, hint, "invalid %s \"%s\"", column_type_name(reader->field),
		 excerpt(literal->text));
}

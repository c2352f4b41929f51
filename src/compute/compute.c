/*
 * compute.c
 *		Running a call.  Where a function has no value the result is NO_VALUE, never an error.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "mb/pg_wchar.h"
#include "utils/formatting.h"

#include "compute/compute.h"

/* A function's arguments, read as what it takes */
typedef struct Arguments
{
	FqString texts[MAX_ARGUMENTS];
	Numeric numbers[MAX_ARGUMENTS];
	int positions[MAX_ARGUMENTS];
} Arguments;

static Numeric
read_number(FqTyped arg, FqCallRules rules)
{
	FqDecimal number;

	if (arg.value.kind == VALUE_NUMBER)
		return (Numeric) arg.value.data;
	if (arg.value.kind != VALUE_STRING || (rules.is_strict && arg.type == TYPE_UNKNOWN) ||
		!decimal_from_text(value_string(arg.value), &number))
		return NULL;
	return decimal_to_numeric(&number);
}

static bool
read_argument(FqArgument wanted, FqTyped arg, FqCallRules rules, Arguments *arguments, int index)
{
	switch (wanted)
	{
		case ARGUMENT_TEXT:
			if (arg.value.kind != VALUE_STRING &&
				(arg.type != TYPE_TEXT || value_is_container(arg.value)))
				return false;
			arguments->texts[index] = value_text(arg.value);
			return true;
		case ARGUMENT_NUMBER:
			arguments->numbers[index] = read_number(arg, rules);
			return arguments->numbers[index] != NULL;
		case ARGUMENT_POSITION:
			arguments->positions[index] = compute_position(read_number(arg, rules));
			return arguments->positions[index] >= 0;
		case ARGUMENT_DATE:
		case ARGUMENT_CLOCK:
			return arg.value.kind == VALUE_STRING;
		case ARGUMENT_COLLECTION:
			return arg.value.kind == VALUE_ARRAY;
		case ARGUMENT_NONE:
			break;
	}
	return false;
}

static FqValue
integer(int64 number)
{
	return value_of_numeric(int64_to_numeric(number));
}

static int
characters(FqString text)
{
	return pg_mbstrlen_with_len(text.data, text.length);
}

/* The bytes of the first so many characters */
static int
bytes_of_first(FqString text, int count)
{
	return count > 0 ? pg_mbcharcliplen(text.data, text.length, count) : 0;
}

static FqString
substring(FqString text, int from, int count)
{
	int skipped = bytes_of_first(text, from);
	FqString rest = {text.data + skipped, text.length - skipped};

	return (FqString){rest.data, bytes_of_first(rest, count)};
}

static FqString
concatenation(FqString a, FqString b)
{
	char *data = palloc((Size) a.length + b.length + 1);

	memcpy(data, a.data, a.length);
	memcpy(data + a.length, b.data, b.length);
	return (FqString){data, a.length + b.length};
}

static int
index_of(FqString text, FqString part)
{
	int offset = text_find(text, part);

	return offset < 0 ? -1 : characters((FqString){text.data, offset});
}

FqValue
compute_call(FqFunction function, const FqTyped *args, int count, FqCallRules rules)
{
	const FqFunctionInfo *info = &function_infos[function];
	Arguments in = {.texts = {{"", 0}, {"", 0}}, .positions[2] = LAST_POSITION};
	Numeric number;

	if (function == FN_SIZE && args->value.kind == VALUE_ARRAY)
		return integer(value_count(args->value));
	if (function == FN_SUB && read_number(*args, rules) == NULL)
		return compute_call(FN_DIFFERENCE, args, count, rules);
	for (int i = 0; i < count; i++)
		if (args[i].value.kind == VALUE_NULL ||
			!read_argument(info->arguments[i], args[i], rules, &in, i))
			return NO_VALUE;

	switch (function)
	{
		case FN_LOWER:
			return value_of_string(text_lower_under(in.texts[0], rules.collation));
		case FN_UPPER:
			return value_of_string(
				text_string(str_toupper(in.texts[0].data, in.texts[0].length, rules.collation)));
		case FN_UNACCENT:
			return value_of_string(text_unaccent(in.texts[0]));
		case FN_TRIM:
		case FN_COMPACT:
		case FN_HTML:
			return value_of_string(text_normalize(in.texts[0], info->normalizer, NULL));
		case FN_SUBSTRING:
			return value_of_string(substring(in.texts[0], in.positions[1], in.positions[2]));
		case FN_CONCAT:
			return value_of_string(concatenation(in.texts[0], in.texts[1]));
		case FN_LENGTH:
		case FN_SIZE:
			return integer(characters(in.texts[0]));
		case FN_INDEX:
			return integer(index_of(in.texts[0], in.texts[1]));
		case FN_COUNT:
			return integer(value_count(args->value));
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
			return compute_date_part(function, *args, rules.zone);
		case FN_SHIFT:
			return compute_shift(*args, compute_microseconds(in.numbers[1]));
		case FN_DIFFERENCE:
			return compute_difference(args[0], args[1], rules.zone);
		case FN_ROUND:
		case FN_FLOOR:
		case FN_CEILING:
		case FN_INTEGER:
		case FN_ADD:
		case FN_SUBTRACT:
		case FN_SUB:
		case FN_MULTIPLY:
		case FN_DIVIDE:
		case FN_QUOTIENT:
		case FN_DIV:
		case FN_REMAINDER:
		case FN_POWER:
			number = compute_arithmetic(function, in.numbers[0], in.numbers[1]);
			return number != NULL ? value_of_numeric(number) : NO_VALUE;
	}
	pg_unreachable();
}

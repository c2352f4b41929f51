/*
 * compare.c
 *		Comparing two stored values, for a test of one field against another.
 *
 * The rules are those for a stored value and a literal, made symmetric: a < b
 * holds just where b > a does.
 */
#include "postgres.h"

#include "utils/varlena.h"

#include "eval/program.h"

static bool
order_passes(FqOp op, int order)
{
	switch (op)
	{
		case OP_LT:
			return order < 0;
		case OP_LE:
			return order <= 0;
		case OP_GT:
			return order > 0;
		case OP_GE:
			return order >= 0;
		default:
			return order == 0;
	}
}

static int
compare_ordinals(int64 a, int64 b)
{
	return (a > b) - (a < b);
}

static void
read_value(FqValue value, FqType declared, FqReading *reading)
{
	reading->domain = DOMAIN_BOOLEAN;
	if (value.kind == VALUE_STRING)
	{
		string_read(value_string(value), EVIDENT_DOMAINS, reading);
		if (reading->domain == DOMAIN_TEXT)
			string_read_declared(value_string(value), declared, reading);
	}
	else if (value.kind == VALUE_NUMBER)
	{
		reading->domain = DOMAIN_NUMBER;
		decimal_from_numeric(value.data, &reading->number);
	}
}

/* A date against a timestamp is its whole day */
static int
compare_dates(const FqInstruction *test, const FqReading *a, const FqReading *b)
{
	if (a->domain == DOMAIN_DAY || b->domain == DOMAIN_DAY || test->as == TYPE_DATE)
		return compare_ordinals(reading_to_day(a, test->zone), reading_to_day(b, test->zone));
	if (a->domain == b->domain)
		return compare_ordinals(a->ordinal, b->ordinal);
	return compare_ordinals(reading_to_local(a, test->zone), reading_to_local(b, test->zone));
}

static bool
compare_text(const FqInstruction *test, FqString a, FqString b)
{
	FqScratch first;
	FqScratch second;

	if (test->folds)
	{
		a = text_lower(a, &first);
		b = text_lower(b, &second);
	}
	switch (test->op)
	{
		case OP_EQ:
			return text_equal(a, b);
		case OP_CONTAINS:
			return text_find(a, b) >= 0;
		case OP_STARTS_WITH:
			return text_has_prefix(a, b);
		case OP_ENDS_WITH:
			return text_has_suffix(a, b);
		default:
			return order_passes(
				test->op, varstr_cmp(a.data, a.length, b.data, b.length, DEFAULT_COLLATION_OID));
	}
}

static int
truth_of(const FqInstruction *test, FqValue value)
{
	FqString text = element_text(value);

	return text.length <= 5 ? boolean_spelled(pnstrdup(text.data, text.length), test->booleans)
							: -1;
}

static bool
compare_values(const FqInstruction *test, FqValue left, FqValue right)
{
	const int numbers = DOMAIN_BIT(DOMAIN_NUMBER) | DOMAIN_BIT(DOMAIN_NUMERAL);
	bool are_strings = left.kind == VALUE_STRING && right.kind == VALUE_STRING;
	FqReading a = {0};
	FqReading b = {0};
	int domains;

	if (left.kind == VALUE_NULL || left.kind >= VALUE_ARRAY || right.kind >= VALUE_ARRAY)
		return false;
	if (test->as == TYPE_TEXT)
		return compare_text(test, element_text(left), element_text(right));
	if (op_is_pattern(test->op))
		return are_strings && compare_text(test, value_string(left), value_string(right));

	read_value(left, test->type, &a);
	read_value(right, test->other_type, &b);
	domains = DOMAIN_BIT(a.domain) | DOMAIN_BIT(b.domain);
	if ((domains & ~numbers) == 0 && (TYPE_BIT(test->as) & DATE_TYPES) == 0 &&
		(!are_strings || op_is_ordering(test->op) || test->as == TYPE_NUMBER))
		return order_passes(test->op, decimal_compare(&a.number, &b.number));
	if ((domains & ~DATE_DOMAINS) == 0 && test->as != TYPE_NUMBER)
		return order_passes(test->op, compare_dates(test, &a, &b));
	if (test->as == TYPE_NUMBER || (TYPE_BIT(test->as) & DATE_TYPES) != 0)
		return false;

	if (domains == DOMAIN_BIT(DOMAIN_TIME))
		return order_passes(test->op, compare_ordinals(a.ordinal, b.ordinal));
	if ((domains & DOMAIN_BIT(DOMAIN_BOOLEAN)) != 0)
		return test->op == OP_EQ && truth_of(test, left) == truth_of(test, right);

	/* "n/a" is neither before nor after a date, nor a number unless the dialect orders text */
	if (op_is_ordering(test->op) &&
		(domains & ~(DOMAIN_BIT(DOMAIN_TEXT) | (test->orders_text ? numbers : 0))) != 0)
		return false;
	return are_strings && compare_text(test, value_string(left), value_string(right));
}

bool
elements_compare(const FqInstruction *test, FqValue left, FqValue right)
{
	MemoryContext caller = element_begin();
	bool passes = compare_values(test, left, right);

	element_end(caller);
	return passes;
}

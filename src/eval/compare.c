/*
 * compare.c
 *		Comparing two stored values, for a test of one field against another.
 *
 * The rules are those for a stored value and a literal, made symmetric: a < b
 * holds just where b > a does.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "eval/program.h"

static bool
order_passes(FqComparison comparison, int order)
{
	switch (comparison)
	{
		case COMPARE_EQUAL:
			return order == 0;
		case COMPARE_LESS:
			return order < 0;
		case COMPARE_AT_MOST:
			return order <= 0;
		case COMPARE_GREATER:
			return order > 0;
		case COMPARE_AT_LEAST:
			return order >= 0;
	}
	pg_unreachable();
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
compare_dates(const FqMatcher *matcher, const FqReading *a, const FqReading *b)
{
	if (a->domain == DOMAIN_DAY || b->domain == DOMAIN_DAY || matcher->as == TYPE_DATE)
		return compare_ordinals(reading_to_day(a, matcher->zone), reading_to_day(b, matcher->zone));
	if (a->domain == b->domain)
		return compare_ordinals(a->ordinal, b->ordinal);
	return compare_ordinals(reading_to_local(a, matcher->zone), reading_to_local(b, matcher->zone));
}

static bool
compare_text(const FqMatcher *matcher, FqString a, FqString b)
{
	FqScratch first;
	FqScratch second;

	if (matcher->unaccents)
	{
		a = text_unaccent(a);
		b = text_unaccent(b);
	}
	if (matcher->folds)
	{
		a = text_lower(a, &first);
		b = text_lower(b, &second);
	}
	if (matcher->kind == PREDICATE_PATTERN)
		return has_part(matcher->pattern_kind, a, b);
	return order_passes(
		matcher->comparison,
		text_order(a, b, matcher->comparison != COMPARE_EQUAL && !matcher->is_strict));
}

static int
truth_of(const FqMatcher *matcher, FqValue value)
{
	FqString text = value_text(value);

	return text.length <= 5 ? boolean_spelled(pnstrdup(text.data, text.length), matcher->booleans)
							: -1;
}

static bool
is_boolean(FqValue value)
{
	return value.kind == VALUE_TRUE || value.kind == VALUE_FALSE;
}

static bool
compare_values(const FqMatcher *matcher, FqValue left, FqValue right)
{
	bool are_strings = left.kind == VALUE_STRING && right.kind == VALUE_STRING;
	FqReading a = {0};
	FqReading b = {0};
	int domains;

	if (left.kind == VALUE_NULL || right.kind == VALUE_NULL || value_is_container(left) ||
		value_is_container(right))
		return false;
	if (matcher->as == TYPE_TEXT)
		return compare_text(matcher, value_text(left), value_text(right));
	if (matcher->kind == PREDICATE_PATTERN)
		return are_strings && compare_text(matcher, value_string(left), value_string(right));

	if ((matcher->is_strict || matcher->orders_booleans) && is_boolean(left) && is_boolean(right))
		return order_passes(matcher->comparison,
							(left.kind == VALUE_TRUE) - (right.kind == VALUE_TRUE));
	if (matcher->is_strict &&
		(matcher->type == TYPE_UNKNOWN || matcher->other->type == TYPE_UNKNOWN) &&
		left.kind != right.kind)
		return false;
	if (matcher->is_strict && are_strings && matcher->as == TYPE_UNKNOWN &&
		matcher->type != TYPE_TIME && matcher->other->type != TYPE_TIME)
		return compare_text(matcher, value_string(left), value_string(right));

	read_value(left, matcher->type, &a);
	read_value(right, matcher->other->type, &b);
	domains = DOMAIN_BIT(a.domain) | DOMAIN_BIT(b.domain);
	if ((domains & ~NUMBER_DOMAINS) == 0 && (TYPE_BIT(matcher->as) & DATE_TYPES) == 0 &&
		(!are_strings || matcher->comparison != COMPARE_EQUAL || matcher->as == TYPE_NUMBER))
		return order_passes(matcher->comparison, decimal_compare(&a.number, &b.number));
	if ((domains & ~DATE_DOMAINS) == 0 && matcher->as != TYPE_NUMBER)
		return order_passes(matcher->comparison, compare_dates(matcher, &a, &b));
	if (matcher->as == TYPE_NUMBER || (TYPE_BIT(matcher->as) & DATE_TYPES) != 0)
		return false;

	if (domains == DOMAIN_BIT(DOMAIN_TIME))
		return order_passes(matcher->comparison, compare_ordinals(a.ordinal, b.ordinal));
	if ((domains & DOMAIN_BIT(DOMAIN_BOOLEAN)) != 0)
		return matcher->comparison == COMPARE_EQUAL &&
			   truth_of(matcher, left) == truth_of(matcher, right);

	/* "n/a" is neither before nor after a date, nor a number unless the dialect orders text */
	if (matcher->comparison != COMPARE_EQUAL &&
		(domains & ~(DOMAIN_BIT(DOMAIN_TEXT) | (matcher->orders_text ? NUMBER_DOMAINS : 0))) != 0)
		return false;
	return are_strings && compare_text(matcher, value_string(left), value_string(right));
}

bool
elements_compare(const FqMatcher *matcher, FqValue left, FqValue right)
{
	MemoryContext caller = element_begin();
	bool passes = compare_values(matcher, left, right);

	element_end(caller);
	return passes;
}

/* Is a value equal to another, as jsonb has it? */
bool
element_is_json(FqValue value, FqValue wanted)
{
	FqDecimal a;
	FqDecimal b;
	FqItems own;
	FqItems others;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (value.kind != wanted.kind)
		return false;
	if (value.kind == VALUE_NUMBER)
	{
		decimal_from_numeric(value.data, &a);
		decimal_from_numeric(wanted.data, &b);
		return decimal_compare(&a, &b) == 0;
	}
	if (!value_is_container(value))
		return value.kind != VALUE_STRING || text_equal(value_string(value), value_string(wanted));
	if (value_count(value) != value_count(wanted))
		return false;

	/* An object's keys are sorted, and its values follow them */
	own = items_of(value);
	others = items_of(wanted);
	for (int left = value_count(value) * (value.kind == VALUE_OBJECT ? 2 : 1); left > 0; left--)
		if (!element_is_json(items_take(&own), items_take(&others)))
			return false;
	return true;
}

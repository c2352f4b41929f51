/*
 * call.c
 *		Calls that come to a plain test, which an index serves.
 *
 * lower(name) contains "x" is a test that ignores case, and year(made) = 2024 is
 * a range.
 */
#include "postgres.h"

#include "base/decimal.h"
#include "expand/passes.h"

/* What a literal stands for in the plain test, or NULL if there is no such thing */
typedef FqLiteral *(*Conversion)(const FqLiteral *literal, const FqResolved *leaf);

/* lower(a) is "x" where a is "x" in any case.  It is never "X", which no such test says. */
static FqLiteral *
as_lower_case(const FqLiteral *literal, const FqResolved *leaf)
{
	if (literal->kind != LITERAL_STRING ||
		strcmp(text_lower_string(literal->text, field_text_collation(leaf_field(leaf))),
			   literal->text) != 0)
		return NULL;
	return unconstify(FqLiteral *, literal);
}

static FqLiteral *
period_at(const char *day, FqUnit period, int position)
{
	FqLiteral *moment = literal_make(LITERAL_MOMENT, day, position);

	moment->period = period;
	return moment;
}

static FqLiteral *
as_year(const FqLiteral *literal, const FqResolved *leaf)
{
	(void) leaf;
	if (literal->kind != LITERAL_NUMBER || strlen(literal->text) != 4 ||
		strspn(literal->text, "0123456789") != 4)
		return NULL;
	return period_at(psprintf("%s-01-01", literal->text), UNIT_YEAR, literal->position);
}

static FqLiteral *
as_day(const FqLiteral *literal, const FqResolved *leaf)
{
	FqStamp stamp;

	(void) leaf;
	if (literal->kind == LITERAL_MOMENT)
	{
		FqLiteral *day = copy_of(literal);

		day->period = literal->period != UNIT_NONE ? literal->period : UNIT_DAY;
		return day;
	}
	if (literal->kind != LITERAL_STRING || !stamp_read(text_string(literal->text), &stamp) ||
		stamp.unit != UNIT_DAY)
		return NULL;
	return period_at(literal->text, UNIT_DAY, literal->position);
}

/* made + 1 day > now is made > now - 1 day */
static FqLiteral *
as_earlier(const FqLiteral *literal, const FqResolved *leaf)
{
	if (literal->kind != LITERAL_MOMENT || literal->period != UNIT_NONE || literal_is_day(literal))
		return NULL;
	return literal_later(literal, -shift_microseconds(leaf->test->subject));
}

static FqLiteral *
convert(Conversion conversion, const FqLiteral *literal, const FqResolved *leaf)
{
	const FqLiteral *from;
	const FqLiteral *to;

	if (literal->kind != LITERAL_RANGE || conversion == as_lower_case)
		return conversion(literal, leaf);
	from = conversion(literal->from, leaf);
	to = conversion(literal->to, leaf);
	return from != NULL && to != NULL ? literal_range(from, to) : NULL;
}

/* Does a test that ignores case compare just what lower() gives? */
static bool
folds_like_lower(const FqField *field, FqOp op)
{
	if (op_is_ordering(op) || op == OP_REGEX || op == OP_WORDS || op == OP_LIKE)
		return false;
	return type_is_among(field->type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN)) &&
		   !field_is_loose(field) && field->element_type != BPCHAROID;
}

static Conversion
conversion_for(FqFunction function, const FqField *field, FqOp op)
{
	if (op_is_spatial(op))
		return NULL;
	if (function == FN_LOWER)
		return folds_like_lower(field, op) ? as_lower_case : NULL;
	if (op_is_pattern(op) || !type_is_among(field->type, DATE_TYPES | TYPE_BIT(TYPE_UNKNOWN)))
		return NULL;
	if (function == FN_SHIFT)
		return field_holds_instants(field) ? as_earlier : NULL;
	return function == FN_YEAR ? as_year : function == FN_DATE ? as_day : NULL;
}

FqResolved *
expand_call(FqBinder *binder, const FqResolved *leaf)
{
	const FqTerm *call = leaf->test->subject;
	const FqField *field = leaf_field(leaf);
	Conversion conversion;
	FqTest *plain;
	ListCell *cell;

	(void) binder;
	if (leaf->question != ASK_PASSES || (leaf->test->flags & TEST_PERIODS) != 0 ||
		call->kind != TERM_CALL || call->is_implied || leaf->test->other != NULL ||
		((const FqTerm *) linitial(call->args))->kind != TERM_FIELD ||
		(conversion = conversion_for(call->function, field, leaf->test->op)) == NULL)
		return NULL;

	plain = test_with(leaf->test, leaf->test->op, SOME_PASS, list_copy(leaf->test->values));
	plain->subject = linitial(call->args);
	foreach (cell, plain->values)
		if ((lfirst(cell) = convert(conversion, lfirst(cell), leaf)) == NULL)
			return NULL;

	/* The function has no value for the number 12, so "12" must not find that */
	plain->flags = call->function == FN_LOWER && field->storage != IN_COLUMN ? TEST_STRICT : 0;
	if (call->function == FN_LOWER)
		plain->casing = CASE_ALWAYS_INSENSITIVE;
	return leaf_asking(leaf_with(leaf, plain), ASK_PASSES);
}

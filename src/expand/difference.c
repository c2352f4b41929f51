/*
 * difference.c
 *		The difference of a column and a given instant as a range, which an index serves.
 *
 * now - made > 1 day is made < now - 1 day.  That is so only for instants: a date
 * would be compared by its day, and a local time by another clock.
 */
#include "postgres.h"

#include "compute/compute.h"
#include "expand/passes.h"

/* A test's one value, if it is whole seconds that a moment can surely be shifted by */
static bool
read_duration(const FqTest *test, int64 *micros)
{
	const FqLiteral *value = list_length(test->values) == 1 ? linitial(test->values) : NULL;
	const char *digits;

	if (value == NULL || value->kind != LITERAL_NUMBER)
		return false;
	digits = value->text + (*value->text == '-');
	if (strlen(digits) > 10 || strspn(digits, "0123456789") != strlen(digits))
		return false;
	*micros = compute_microseconds_in(value->text);
	return true;
}

FqResolved *
expand_difference(FqBinder *binder, const FqResolved *leaf)
{
	const FqTerm *call = leaf->test->subject;
	FqOp op = leaf->test->op;
	bool is_age;
	FqTerm *column;
	const FqTerm *given;
	FqTest *plain;
	FqResolved *bounded;
	int64 micros;

	(void) binder;
	if (leaf->question != ASK_PASSES || call->kind != TERM_CALL ||
		call->function != FN_DIFFERENCE || (op != OP_EQ && !op_is_ordering(op)) ||
		!read_duration(leaf->test, &micros))
		return NULL;
	is_age = ((const FqTerm *) lsecond(call->args))->kind == TERM_FIELD;
	column = list_nth(call->args, is_age);
	given = list_nth(call->args, !is_age);
	if (column->kind != TERM_FIELD || !field_holds_instants(leaf_field(leaf)) ||
		leaf_field(leaf)->is_array || given->kind != TERM_LITERAL ||
		!literal_is_instant(given->literal) || given->literal->shifts != NIL)
		return NULL;

	if (is_age)
		op_mirror(op, &op);
	plain = test_with(leaf->test, op, SOME_PASS,
					  list_make1(literal_later(given->literal, is_age ? -micros : micros)));
	plain->subject = column;
	plain->flags = 0;
	bounded = leaf_asking(leaf_with(leaf, plain), ASK_PASSES);

	/* An infinite instant is in an open range, but has no difference */
	return op == OP_EQ ? bounded : resolved_and(bounded, leaf_asking(leaf, ASK_PRESENT));
}

/*
 * constants.c
 *		Computing calls on literals, and putting a literal on the right.
 *
 * Both 2 * 3 < qty and qty > 6 then reach an index as the same test.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "compute/compute.h"
#include "expand/passes.h"

/* The duration that a call of shift() adds */
int64
shift_microseconds(const FqTerm *call)
{
	return compute_microseconds_in(((const FqTerm *) lsecond(call->args))->literal->text);
}

/* A term as an argument, if it is a literal of just the type that is wanted */
static bool
read_constant(const FqTerm *term, FqArgument wanted, FqTyped *arg)
{
	FqDecimal number;

	arg->type = term->kind == TERM_LITERAL ? literal_type(term->literal) : TYPE_UNKNOWN;
	if (!type_is_among(arg->type, argument_types(wanted) & ~DATE_TYPES))
		return false;
	if (arg->type == TYPE_TEXT)
		arg->value = value_of_string(text_string(term->literal->text));
	else if (decimal_from_text(text_string(term->literal->text), &number))
		arg->value = value_of_numeric(decimal_to_numeric(&number));
	return true;
}

/*
 * date() or shift() of a moment as another moment, which may still count from now; or NULL.
 * Only beside a field is a day all of that day, and not its midnight.
 */
static FqLiteral *
fold_moment(const FqTerm *call, const FqTest *test)
{
	const FqTerm *first = linitial(call->args);
	FqLiteral *moment;

	if (first->kind != TERM_LITERAL || first->literal->kind != LITERAL_MOMENT ||
		(first->literal->period != UNIT_NONE && first->literal->period != UNIT_DAY))
		return NULL;
	if (call->function == FN_SHIFT)
		return literal_later(first->literal, shift_microseconds(call));
	if (call->function != FN_DATE || test_field(test) == NULL)
		return NULL;
	moment = copy_of(first->literal);
	moment->period = UNIT_DAY;
	return moment;
}

/* A call that has no value stays a call, and has none for any row */
static FqTerm *
fold_term(FqTerm *term, const FqTest *test, Oid collation)
{
	FqTyped args[MAX_ARGUMENTS] = {0};
	bool is_constant =
		OidIsValid(collation) || (term->function != FN_LOWER && term->function != FN_UPPER);
	const FqLiteral *moment;
	FqValue value;
	FqString text;
	ListCell *cell;

	if (term->kind != TERM_CALL || term->is_implied)
		return term;
	term = term_copy(term);
	foreach (cell, term->args)
	{
		int i = foreach_current_index(cell);

		lfirst(cell) = fold_term(lfirst(cell), test, collation);
		is_constant =
			is_constant &&
			read_constant(lfirst(cell), function_infos[term->function].arguments[i], &args[i]);
	}

	if ((moment = fold_moment(term, test)) != NULL)
		return term_literal(moment);
	value = is_constant ? compute_call(term->function, args, list_length(term->args),
									   (FqCallRules){.collation = collation})
						: NO_VALUE;
	if (value.kind == VALUE_NULL)
		return term;
	text = value_text(value);
	return term_literal(literal_make(value.kind == VALUE_NUMBER ? LITERAL_NUMBER : LITERAL_STRING,
									 pnstrdup(text.data, text.length), test->position));
}

/* Without a collation, which only the test's fields tell, lower() and upper() stay calls */
const FqTest *
fold_constants(const FqTest *test, Oid collation)
{
	FqTest *folded;
	FqOp mirrored;

	if (!test_computes(test))
		return test;
	folded = test_copy(test);
	folded->subject = fold_term(test->subject, test, collation);
	if (test->other == NULL)
		return folded;

	folded->other = fold_term(test->other, test, collation);
	if (folded->subject->kind == TERM_LITERAL && op_mirror(test->op, &mirrored))
	{
		FqTerm *literal = folded->subject;

		folded->subject = folded->other;
		folded->other = literal;
		folded->op = mirrored;
	}
	if (folded->other->kind == TERM_LITERAL)
	{
		folded->values = list_make1(unconstify(FqLiteral *, folded->other->literal));
		folded->other = NULL;

		/* Without its accents a pattern may end in its escape */
		if (folded->op == OP_SQL_LIKE)
			check_escapes(linitial(folded->values), folded);
	}
	return folded;
}

/*
 * misfit.c
 *		Stepwise tests that a field's type rules out.
 *
 * In MongoDB a number matches no $regex, and a string has no $size.  That is no
 * error in a document, so it is none in a row that has the same values.
 */
#include "postgres.h"

#include "expand/passes.h"

/* What the innermost call takes its field as */
static FqArgument
taken_as(const FqTerm *term)
{
	const FqTerm *first = linitial(term->args);

	return first->kind == TERM_CALL ? taken_as(first) : function_infos[term->function].arguments[0];
}

static bool
is_ruled_out(const FqTest *test, const FqField *field)
{
	/* A pattern for a uuid or a date stays an error, since in a document it could match */
	if (!test_computes(test))
		return op_is_pattern(test->op) &&
			   (field->type == TYPE_NUMBER || field->type == TYPE_BOOLEAN);
	if (taken_as(test->subject) == ARGUMENT_COLLECTION)
		return field->storage == IN_COLUMN && !field->is_array && !field->is_rows;
	return field->type != TYPE_NUMBER && field->type != TYPE_UNKNOWN;
}

FqResolved *
expand_misfit(FqBinder *binder, const FqResolved *leaf)
{
	(void) binder;
	return test_is_stepwise(leaf->test) && is_ruled_out(leaf->test, leaf_field(leaf))
			   ? resolved_false()
			   : NULL;
}

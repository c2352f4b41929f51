/*
 * permit.c
 *		What a client may do with a field: by its settings, and by its type.
 */
#include "postgres.h"

#include "schema/field.h"

bool
field_permits(const FqField *field, FqPermit permit)
{
	return (field->settings->forbidden & (1 << permit)) == 0;
}

/* Raise an error unless the field's "operators" has all of these */
void
require_permits(const FqField *field, const FqTest *test, int permits)
{
	if ((field->settings->forbidden & permits) != 0)
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL, "%s \"%s\" is not allowed",
			 (permits & 1 << PERMIT_GE) && (permits & 1 << PERMIT_LE) ? "a range under operator"
																	  : "operator",
			 test_operator_name(test));
}

/* The same for those that a test needs */
void
require_operator(const FqField *field, const FqTest *test)
{
	int own = 1 << op_infos[test->op].permit;
	int permits = test->values == NIL || test->op != OP_EQ ? own : 0;
	ListCell *cell;

	foreach (cell, test->values)
		permits |= ((const FqLiteral *) lfirst(cell))->kind == LITERAL_RANGE
					   ? 1 << PERMIT_GE | 1 << PERMIT_LE
					   : own;
	require_permits(field, test, permits);
}

/* substring(ssn, 0, 1) eq "1" would get round ["eq"] */
void
require_compute(const FqField *field, const FqTerm *call, int position)
{
	if (!function_infos[call->function].is_folding && !field_permits(field, PERMIT_COMPUTE))
		fail(BAD_VALUE, (FqPlace){field->name, position}, NULL, "function \"%s\" is not allowed",
			 term_function_name(call));
}

/* May a page show it?  What a relation withholds, it withholds with all its fields. */
bool
field_is_returned(const FqField *field)
{
	ListCell *cell;

	foreach (cell, field->passed)
		if (((const FqSettings *) lfirst(cell))->is_withheld)
			return false;
	return !field->is_unlisted && !field->settings->is_withheld;
}

/* The setting "as_text", which a relation by itself takes from the key that it stands for */
bool
field_is_shown_as_text(const FqField *field)
{
	ListCell *cell;

	foreach (cell, field->passed)
		if (((const FqSettings *) lfirst(cell))->as_text &&
			((const FqSettings *) lfirst(cell))->relation == NULL)
			return true;
	return field->settings->as_text;
}

bool
field_is_sortable(const FqField *field)
{
	return field->settings->sortable != SWITCH_UNSET ? field->settings->sortable == SWITCH_ON
													 : field_is_returned(field);
}

bool
field_is_aggregatable(const FqField *field)
{
	ListCell *cell;

	foreach (cell, field->passed)
		if (((const FqSettings *) lfirst(cell))->refuses_aggregation)
			return false;
	return field_is_returned(field) && !field->settings->refuses_aggregation;
}

/* Tape: can a test on another field read this one in its place? */
bool
settings_allow_alias(const FqSettings *settings)
{
	return settings->relation == NULL && settings->x == NULL && settings->keys == NIL &&
		   settings->forbidden == 0;
}

void
fail_misfit(const FqField *field, const FqTest *test)
{
	fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL,
		 "operator \"%s\" does not fit type %s", test_operator_name(test), column_type_name(field));
}

void
require_fit(const FqField *field, const FqTest *test)
{
	if (!op_fits(test->op, field->type, test->flags))
		fail_misfit(field, test);
}

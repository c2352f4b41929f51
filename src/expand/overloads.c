/*
 * overloads.c
 *		OData's div, sub and length, whose meaning goes by the types of their arguments.
 *
 * A column or a literal settles it here.  In jsonb each stored value does.
 */
#include "postgres.h"

#include "expand/passes.h"

/* What is known of a number before any row is read */
typedef enum Wholeness
{
	INTEGER,
	EITHER,
	FRACTIONAL
} Wholeness;

typedef struct Chooser
{
	const FqTest *test;
	const List *fields; /* NIL before they are found */
	int next_field;
} Chooser;

static Wholeness
of_field(const FqField *field)
{
	if (field == NULL || field->storage != IN_COLUMN || field->scope->kind == SCOPE_OPEN)
		return EITHER;
	return type_is_integer(field->element_type) ? INTEGER : FRACTIONAL;
}

static Wholeness
of_both(Wholeness a, Wholeness b)
{
	if (a == FRACTIONAL || b == FRACTIONAL)
		return FRACTIONAL;
	return a == INTEGER && b == INTEGER ? INTEGER : EITHER;
}

static Wholeness
of_call(FqFunction function, Wholeness of_arguments)
{
	if (function_infos[function].arguments[0] != ARGUMENT_NUMBER || function == FN_QUOTIENT)
		return INTEGER;

	/* Rounding keeps a decimal a decimal */
	if (function_arity(function) == 1 || function == FN_DIVIDE || function == FN_POWER)
		return FRACTIONAL;
	return of_arguments;
}

static FqFunction
choose_size(const Chooser *chooser, const FqTerm *arg)
{
	FqField *field;

	if (arg->kind != TERM_FIELD)
		return FN_LENGTH;
	if (chooser->fields == NIL)
		return FN_SIZE;

	field = list_nth(chooser->fields, chooser->next_field - 1);
	if (field->settings->relation != NULL && field_crosses_to_many(field))
		fail(UNSUPPORTED, (FqPlace){field->name, chooser->test->position},
			 "Count its rows, as with /$count.", "a relation has no length");
	field->is_counted = field->is_array || field->storage != IN_COLUMN;
	if (field->storage == IN_COLUMN)
		return field->is_array ? FN_COUNT : FN_LENGTH;

	/* A path through an array counts as one, and yet may end in text */
	return field->is_array && !type_is_among(field->type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN))
			   ? FN_COUNT
			   : FN_SIZE;
}

/* The type of the argument that was passed last */
static FqType
type_of_argument(const Chooser *chooser, const FqTerm *arg)
{
	if (arg->kind == TERM_LITERAL)
		return literal_type(arg->literal);
	if (arg->kind == TERM_CALL)
		return function_infos[arg->function].type;
	return chooser->fields != NIL
			   ? ((const FqField *) list_nth(chooser->fields, chooser->next_field - 1))->type
			   : TYPE_UNKNOWN;
}

static FqTerm *
choose_in(Chooser *chooser, FqTerm *term, Wholeness *wholeness)
{
	int types = 0;
	ListCell *cell;

	switch (term->kind)
	{
		case TERM_FIELD:
			*wholeness = of_field(
				chooser->fields != NIL ? list_nth(chooser->fields, chooser->next_field++) : NULL);
			return term;
		case TERM_LITERAL:
			*wholeness = term->literal->text != NULL && strpbrk(term->literal->text, ".eE") == NULL
							 ? INTEGER
							 : FRACTIONAL;
			return term;
		case TERM_CALL:
			break;
	}

	term = term_copy(term);
	*wholeness = INTEGER;
	foreach (cell, term->args)
	{
		Wholeness own;

		lfirst(cell) = choose_in(chooser, lfirst(cell), &own);
		*wholeness = of_both(*wholeness, own);
		types |= TYPE_BIT(type_of_argument(chooser, lfirst(cell)));
	}
	if (term->function == FN_DIV && *wholeness != EITHER)
		term->function = *wholeness == INTEGER ? FN_QUOTIENT : FN_DIVIDE;
	else if (term->function == FN_SUB && types != TYPE_BIT(TYPE_UNKNOWN))
		term->function = (types & DATE_TYPES) != 0 ? FN_DIFFERENCE : FN_SUBTRACT;
	else if (term->function == FN_SIZE)
		term->function = choose_size(chooser, linitial(term->args));
	*wholeness = of_call(term->function, *wholeness);
	return term;
}

/* "fields" are those of the test, from left to right; or NIL, to go by its literals alone */
const FqTest *
choose_overloads(const FqTest *test, const List *fields)
{
	Chooser chooser = {test, fields, 0};
	FqTest *chosen;
	Wholeness ignored;

	if (!test_computes(test))
		return test;
	chosen = test_copy(test);
	chosen->subject = choose_in(&chooser, test->subject, &ignored);
	if (test->other != NULL)
		chosen->other = choose_in(&chooser, test->other, &ignored);
	return chosen;
}

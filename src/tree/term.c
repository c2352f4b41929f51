/*
 * term.c
 *		Making terms, and looking into them.
 */
#include "postgres.h"

#include "tree/tree.h"

FqTerm *
term_field(FqFieldRef field)
{
	return copy_of(&((FqTerm){.kind = TERM_FIELD, .field = field}));
}

FqTerm *
term_literal(const FqLiteral *literal)
{
	return copy_of(&((FqTerm){.kind = TERM_LITERAL, .literal = literal}));
}

FqTerm *
term_call(FqFunction function, List *args)
{
	return copy_of(&((FqTerm){.kind = TERM_CALL, .function = function, .args = args}));
}

/* A copy whose arguments can be replaced */
FqTerm *
term_copy(const FqTerm *term)
{
	FqTerm *copy = copy_of(term);

	copy->args = list_copy(term->args);
	return copy;
}

/* Around a field there can be a normalizer, and around that a date part */
FqTerm *
term_implied(FqFunction function, FqTerm *arg)
{
	FqTerm *call = term_call(function, list_make1(arg));

	call->is_implied = true;
	return call;
}

/* A term without the date part that an operator implies, if it has one */
FqTerm *
term_without_part(FqTerm *term)
{
	return term->is_implied && function_infos[term->function].normalizer == NORMALIZE_NONE
			   ? linitial(term->args)
			   : term;
}

/* The normalizer that an operator implies */
FqNormalizer
term_normalizer(const FqTerm *term)
{
	term = term_without_part(unconstify(FqTerm *, term));
	return term->is_implied ? function_infos[term->function].normalizer : NORMALIZE_NONE;
}

/* A literal's text under that of a test.  Only the stored value is read as HTML. */
FqString
test_normalize(const FqTest *test, const char *spelling)
{
	FqNormalizer normalizer = term_normalizer(test->subject);

	return text_normalize(text_string(spelling),
						  normalizer == NORMALIZE_HTML ? NORMALIZE_TRIM : normalizer, NULL);
}

/* Is it a field, with at most the calls that an operator implies? */
bool
term_is_plain(const FqTerm *term)
{
	return term->kind == TERM_FIELD || term->is_implied;
}

/* NULL if it reads none */
FqFieldRef *
term_first_field(FqTerm *term)
{
	FqFieldRef *field = term->kind == TERM_FIELD ? &term->field : NULL;

	for (int i = 0; field == NULL && i < list_length(term->args); i++)
		field = term_first_field(list_nth(term->args, i));
	return field;
}

/* The first field on either side, or NULL */
FqFieldRef *
test_field(const FqTest *test)
{
	FqFieldRef *field = term_first_field(test->subject);

	return field != NULL || test->other == NULL ? field : term_first_field(test->other);
}

/* The name of that, for messages; or NULL */
const char *
test_name(const FqTest *test)
{
	const FqFieldRef *field = test_field(test);

	return field != NULL ? field->name : NULL;
}

bool
test_has_json(const FqTest *test)
{
	ListCell *cell;

	foreach (cell, test->values)
		if (((const FqLiteral *) lfirst(cell))->kind == LITERAL_JSON)
			return true;
	return false;
}

bool
test_is_stepwise(const FqTest *test)
{
	const FqFieldRef *field = test_field(test);

	return field != NULL && field->is_stepwise;
}

/* The types that the values of OP_TYPE name, as bits */
int
test_json_types(const FqTest *test)
{
	int types = 0;
	ListCell *cell;

	foreach (cell, test->values)
		types |= 1 << name_index(json_type_names, ((const FqLiteral *) lfirst(cell))->text);
	return types;
}

/* The reverse */
List *
json_type_literals(int types, int position)
{
	List *literals = NIL;

	for (int i = 0; json_type_names[i] != NULL; i++)
		if ((types & 1 << i) != 0)
			literals =
				lappend(literals, literal_make(LITERAL_STRING, json_type_names[i], position));
	return literals;
}

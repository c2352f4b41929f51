/*
 * cql2_value.c
 *		The kinds of CQL2's expressions, and its values as terms.
 */
#include "postgres.h"

#include "dialects/cql2.h"

#define NULL_HINT "Test for it with IS NULL, or in JSON with \"isNull\"."

bool
cql2_is(const FqSyntax *syntax, FqCql2Meaning meaning)
{
	return syntax->kind == SYNTAX_APPLY && syntax->symbol->meaning == (int) meaning;
}

bool
cql2_is_literal(const FqSyntax *syntax, FqLiteralKind kind)
{
	return syntax->kind == SYNTAX_LITERAL && syntax->literal->kind == kind;
}

/* Is it an operator or a function that gives true or false? */
bool
cql2_is_condition(const FqSyntax *syntax)
{
	return syntax->kind == SYNTAX_APPLY && !cql2_is(syntax, CQL2_CALL) &&
		   !cql2_is(syntax, CQL2_NEGATE) && !cql2_is(syntax, CQL2_INTERVAL);
}

/* What a literal or a call gives; unknown for a field */
FqType
cql2_type(const FqSyntax *value)
{
	if (value->kind == SYNTAX_LITERAL)
		return value->literal->kind == LITERAL_AREA ? TYPE_GEOMETRY : literal_type(value->literal);
	if (cql2_is(value, CQL2_CALL))
		return function_infos[value->symbol->function].type;
	return cql2_is(value, CQL2_NEGATE) ? TYPE_NUMBER : TYPE_UNKNOWN;
}

/* For messages */
const char *
cql2_kind_name(const FqSyntax *syntax)
{
	switch (syntax->kind)
	{
		case SYNTAX_NULL:
			return "null";
		case SYNTAX_FIELD:
			return psprintf("field \"%s\"", excerpt(syntax->name));
		case SYNTAX_LIST:
			return "array";
		case SYNTAX_LITERAL:
		case SYNTAX_APPLY:
			break;
	}
	if (cql2_type(syntax) == TYPE_UNKNOWN)
		return cql2_is(syntax, CQL2_INTERVAL) ? "interval" : "condition";
	return cql2_type(syntax) == TYPE_TIMESTAMP ? "instant" : type_names[cql2_type(syntax)];
}

/* The grammar says which kinds can stand where, so this is a syntax error */
void
cql2_fail_kind(const FqSyntax *found, const char *expected, const char *hint)
{
	fail(BAD_SYNTAX, (FqPlace){NULL, found->position},
		 found->kind == SYNTAX_NULL && hint == NULL ? NULL_HINT : hint,
		 "%s found where %s was expected", cql2_kind_name(found), expected);
}

/* The standard's examples have -x as -1 * x in JSON */
static FqTerm *
term_of_call(FqCql2Maker *maker, const FqSyntax *syntax)
{
	bool is_negation = cql2_is(syntax, CQL2_NEGATE);
	FqTerm *call = term_call(is_negation ? FN_MULTIPLY : syntax->symbol->function, NIL);
	ListCell *cell;

	call->spelling = syntax->symbol->name;
	if (is_negation)
		call->args = list_make1(term_literal(literal_make(LITERAL_NUMBER, "-1", syntax->position)));
	foreach (cell, syntax->args)
	{
		const FqSyntax *arg = lfirst(cell);

		if (arg->kind != SYNTAX_FIELD && cql2_type(arg) != cql2_type(syntax))
			cql2_fail_kind(arg, cql2_type(syntax) == TYPE_TEXT ? "text" : "a number", NULL);
		call->args = lappend(call->args, cql2_term(maker, arg));
	}
	return call;
}

/* What stands where a single value must */
FqTerm *
cql2_term(FqCql2Maker *maker, const FqSyntax *syntax)
{
	syntax_visit(&maker->steps, syntax);
	if (syntax->kind == SYNTAX_FIELD)
		return term_field(syntax_field_ref(syntax, maker->depth));
	if (cql2_type(syntax) == TYPE_GEOMETRY)
		cql2_fail_kind(syntax, "a single value", "Test it with a function such as S_INTERSECTS.");
	if (cql2_type(syntax) == TYPE_UNKNOWN)
		cql2_fail_kind(syntax, "a single value",
					   cql2_is(syntax, CQL2_INTERVAL)
						   ? "Test it with a function such as T_INTERSECTS."
						   : NULL);
	return syntax->kind == SYNTAX_LITERAL ? term_literal(syntax->literal)
										  : term_of_call(maker, syntax);
}

/*
 * odata_value.c
 *		OData's values as terms.  A null or a duration is worked out here, as no term holds one.
 */
#include "postgres.h"

#include <math.h>

#include "compute/compute.h"
#include "dialects/odata.h"

/* Is it true, false or unknown by its form alone? */
bool
odata_is_condition(const FqSyntax *syntax)
{
	if (syntax->kind != SYNTAX_APPLY)
		return false;
	switch ((FqODataMeaning) syntax->symbol->meaning)
	{
		case ODATA_OR:
		case ODATA_AND:
		case ODATA_NOT:
		case ODATA_COMPARE:
		case ODATA_DIFFER:
		case ODATA_IN:
		case ODATA_ANY:
		case ODATA_ALL:
		case ODATA_TEST:
			return true;
		case ODATA_CALL:
		case ODATA_NEGATE:
		case ODATA_NOW:
			break;
	}
	return false;
}

static FqODataValue
value_of_term(FqTerm *term)
{
	return (FqODataValue){term, TYPE_UNKNOWN, NIL};
}

static FqODataValue
duration_of(int64 micros, int position)
{
	return (FqODataValue){term_literal(odata_seconds(micros, position)), TYPE_INTERVAL, NIL};
}

static int64
micros_of(FqODataValue duration)
{
	return compute_microseconds_in(duration.term->literal->text);
}

static bool
is_literal(const FqTerm *term, FqLiteralKind kind)
{
	return term->kind == TERM_LITERAL && term->literal->kind == kind;
}

/* Where only a date or a timestamp will do, it may be in quotes */
FqTerm *
odata_as_moment(FqTerm *term)
{
	return is_literal(term, LITERAL_STRING) ? term_literal(literal_as_moment(term->literal, NULL))
											: term;
}

/* A date or a timestamp, plus or minus a duration */
static FqTerm *
shifted(FqTerm *moment, FqODataValue duration, int sign)
{
	FqODataValue seconds =
		duration_of(sign * micros_of(duration), duration.term->literal->position);
	FqTerm *call = term_call(FN_SHIFT, list_make2(odata_as_moment(moment), seconds.term));

	call->spelling = sign > 0 ? "add" : "sub";
	return call;
}

/* Since 4.01 a duration needs no prefix */
FqODataValue
odata_as_duration(FqODataValue value)
{
	int64 micros;

	if (value.term != NULL && is_literal(value.term, LITERAL_STRING) &&
		odata_read_duration(value.term->literal, &micros))
		return duration_of(micros, value.term->literal->position);
	return value;
}

static FqODataValue
scaled(FqODataValue duration, double factor, int position)
{
	double micros = (double) micros_of(duration) * factor;

	return duration_of(fabs(micros) < 1e18 ? llrint(micros) : (int64) 1e18, position);
}

/* Arithmetic with a duration on at least one side */
static FqODataValue
with_duration(const FqSyntax *call, FqODataValue left, FqODataValue right)
{
	FqFunction function = call->symbol->function;
	int sign = function == FN_ADD ? 1 : function == FN_SUBTRACT ? -1 : 0;
	FqODataValue duration = left.type == TYPE_INTERVAL ? left : right;
	FqODataValue other = left.type == TYPE_INTERVAL ? right : left;
	double number = other.type != TYPE_INTERVAL && is_literal(other.term, LITERAL_NUMBER)
						? strtod(other.term->literal->text, NULL)
						: NAN;

	if (sign != 0 && other.type == TYPE_INTERVAL)
		return duration_of(micros_of(left) + sign * micros_of(right), call->position);
	if (sign > 0 || (sign < 0 && right.type == TYPE_INTERVAL))
		return value_of_term(shifted(other.term, duration, sign));
	if (function == FN_MULTIPLY && !isnan(number))
		return scaled(duration, number, call->position);
	if ((function == FN_DIV || function == FN_DIVIDE) && left.type == TYPE_INTERVAL &&
		!isnan(number))
		return number != 0 ? scaled(duration, 1 / number, call->position) : value_of_term(NULL);
	odata_refuse(call->position, psprintf("a duration in this use of \"%s\"", call->symbol->name),
				 "Add it to a date or a timestamp, or take it from one.");
}

/* What makes a call null, if an argument is */
static bool
is_null_call(const FqODataValue *args, int count, FqODataValue *result)
{
	bool is_null = false;

	*result = value_of_term(NULL);
	for (int i = 0; i < count; i++)
		is_null = is_null || args[i].term == NULL;
	for (int i = 0; is_null && i < count; i++)
		result->unread = args[i].term != NULL ? lappend(result->unread, args[i].term)
											  : list_concat(result->unread, args[i].unread);
	return is_null;
}

static FqODataValue
value_of_call(FqODataMaker *maker, const FqSyntax *syntax)
{
	const FqSymbol *symbol = syntax->symbol;
	bool is_negation = symbol->meaning == ODATA_NEGATE;
	FqFunction function = is_negation ? FN_SUBTRACT : symbol->function;
	FqODataValue args[MAX_ARGUMENTS] = {{0}};
	int count = Min(list_length(syntax->args), MAX_ARGUMENTS);
	FqODataValue result;
	List *terms = NIL;

	for (int i = 0; i < count; i++)
		args[i] = odata_value(maker, list_nth(syntax->args, i));
	if (is_null_call(args, count, &result))
		return result;
	if (is_negation && args->type == TYPE_INTERVAL)
		return duration_of(-micros_of(*args), syntax->position);
	for (int i = 0; !is_negation && i < count && (function == FN_ADD || function == FN_SUBTRACT);
		 i++)
		args[i] = odata_as_duration(args[i]);

	if (is_negation)
		terms = list_make1(term_literal(literal_make(LITERAL_NUMBER, "0", syntax->position)));
	for (int i = 0; i < count; i++)
	{
		if (args[i].type == TYPE_INTERVAL)
			return with_duration(syntax, args[0], args[count > 1]);
		terms = lappend(terms, args[i].term);
	}
	result.term = term_call(function, terms);
	result.term->spelling = symbol->name;
	return result;
}

/* An expression that stands where a value must */
FqODataValue
odata_value(FqODataMaker *maker, const FqSyntax *syntax)
{
	syntax_visit(&maker->steps, syntax);
	switch (syntax->kind)
	{
		case SYNTAX_NULL:
			return value_of_term(NULL);
		case SYNTAX_LITERAL:
			return (FqODataValue){term_literal(syntax->literal), syntax->type, NIL};
		case SYNTAX_FIELD:
			return value_of_term(term_field(syntax_field_ref(syntax, maker->depth)));
		case SYNTAX_LIST:
			elog(ERROR, "a list is no value");
		case SYNTAX_APPLY:
			break;
	}
	if (odata_is_condition(syntax))
		fail(BAD_VALUE, (FqPlace){NULL, syntax->position},
			 syntax->symbol->meaning == ODATA_NOT  ? BARE_HINT
			 : syntax->symbol->meaning == ODATA_IN ? "Put what comes before \"in\" in brackets."
												   : NULL,
			 "\"%s\" gives true or false, where another value is needed", syntax->symbol->name);
	if (syntax->symbol->meaning == ODATA_NOW)
		return value_of_term(term_literal(literal_make(LITERAL_MOMENT, NULL, syntax->position)));
	return value_of_call(maker, syntax);
}

/*
 * lower_operand.c
 *		Operands as expressions, none of which raises an error for a stored value.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "compute/compute.h"
#include "lower/lower.h"

/* A value as text under a collation.  An explicit one is rare, as it stops postgres_fdw. */
Expr *
lower_as_text(Expr *value, Oid collation)
{
	value = expr_cast(value, TEXTOID);
	return expr_collation(value) == collation ? value : expr_collate(value, collation);
}

Expr *
lower_normalized(const FqLowering *lowering, FqNormalizer normalizer, Expr *text)
{
	switch (normalizer)
	{
		case NORMALIZE_NONE:
			return text;
		case NORMALIZE_TRIM:
			return expr_call(F_BTRIM_TEXT_TEXT, list_make2(text, expr_text(text_blanks())));
		case NORMALIZE_COMPACT:
			return expr_call(F_TRANSLATE,
							 list_make3(text, expr_text(text_blanks()), expr_text("")));
		case NORMALIZE_HTML:
			return lower_own_call(lowering, "filterql_plain_text", (Oid[]){TEXTOID},
								  list_make1(text));
	}
	pg_unreachable();
}

/* The server's own operators raise an error on a zero divisor and on overflow */
static Expr *
computed(const FqLowering *lowering, const char *name, List *numbers)
{
	return lower_new_call(lowering, "filterql_compute", lcons(expr_text(name), numbers));
}

static Expr *
as_position(const FqLowering *lowering, Expr *number)
{
	if (IsA(number, Const))
		return expr_int(compute_position(DatumGetNumeric(const_value(number))));
	return expr_cast(computed(lowering, POSITION_NAME, list_make1(expr_cast(number, NUMERICOID))),
					 INT4OID);
}

/* A timestamptz as local time.  On the first and the last day of all, that may be out of range. */
static Expr *
as_local(const FqLowering *lowering, Expr *moment)
{
	const FqOptions *options = lowering->binder->options;
	Expr *is_far;

	if (expr_type(moment) != TIMESTAMPTZOID)
		return moment;
	if (strcmp(options->timezone, "UTC") == 0)
		return moment_to_local(options, moment);
	is_far = expr_or(
		expr_binary("<", moment,
					expr_const(TIMESTAMPTZOID, Int64GetDatum(MIN_TIMESTAMP + USECS_PER_DAY))),
		expr_binary(">", moment,
					expr_const(TIMESTAMPTZOID, Int64GetDatum(END_TIMESTAMP - USECS_PER_DAY))));
	return moment_to_local(
		options, expr_when((Expr *) negate_clause((Node *) expr_and(
							   is_far, expr_call(F_ISFINITE_TIMESTAMPTZ, list_make1(moment)))),
						   moment));
}

static Expr *
as_argument(const FqLowering *lowering, const FqOperand *call, FqArgument wanted, Expr *value)
{
	switch (wanted)
	{
		case ARGUMENT_TEXT:
			return IsA(value, Const) ? value : lower_as_text(value, call->collation);
		case ARGUMENT_NUMBER:
			return expr_cast(value, NUMERICOID);
		case ARGUMENT_POSITION:
			return as_position(lowering, value);
		case ARGUMENT_DATE:
		case ARGUMENT_CLOCK:
			value = expr_comparable(value);
			return call->function == FN_SHIFT || call->function == FN_DIFFERENCE
					   ? value
					   : as_local(lowering, value);
		case ARGUMENT_COLLECTION:
		case ARGUMENT_NONE:
			break;
	}
	return value;
}

static Expr *
date_part(const char *name, Expr *moment)
{
	/* date_part() casts a date to a timestamp, which the latest dates do not fit */
	if (expr_type(moment) == DATEOID)
		return expr_cast(expr_call(F_EXTRACT_TEXT_DATE, list_make2(expr_text(name), moment)),
						 FLOAT8OID);
	return expr_call(expr_type(moment) == TIMEOID ? F_DATE_PART_TEXT_TIME
												  : F_DATE_PART_TEXT_TIMESTAMP,
					 list_make2(expr_text(name), moment));
}

/* A guard around the server's + would repeat its argument, and so grow threefold with each sum */
static Expr *
shifted(const FqLowering *lowering, Expr *moment, Numeric seconds)
{
	Expr *micros = expr_const(INT8OID, Int64GetDatum(compute_microseconds(seconds)));

	return lower_new_call(lowering, "filterql_shift", list_make2(moment, micros));
}

static Expr *
seconds_of(const FqLowering *lowering, Expr *moment, const Expr *other)
{
	Oid type;

	moment = expr_type(other) == TIMESTAMPTZOID ? moment : as_local(lowering, moment);
	type = expr_type(moment);
	return expr_call(type == DATEOID		? F_EXTRACT_TEXT_DATE
					 : type == TIMESTAMPOID ? F_EXTRACT_TEXT_TIMESTAMP
											: F_EXTRACT_TEXT_TIMESTAMPTZ,
					 list_make2(expr_text("epoch"), moment));
}

static Expr *
substring(List *args)
{
	Expr *from = lsecond(args);

	lsecond(args) = IsA(from, Const) ? expr_int(DatumGetInt32(const_value(from)) + 1)
									 : expr_binary("+", from, expr_int(1));
	return expr_call(list_length(args) > 2 ? F_SUBSTR_TEXT_INT4_INT4 : F_SUBSTR_TEXT_INT4, args);
}

static Expr *
lower_call(const FqLowering *lowering, FqFunction function, List *args)
{
	const FqFunctionInfo *info = &function_infos[function];
	Expr *first = linitial(args);

	switch (function)
	{
		case FN_LOWER:
			return expr_call(F_LOWER_TEXT, args);
		case FN_UPPER:
			return expr_call(F_UPPER_TEXT, args);
		case FN_UNACCENT:
			return lower_new_call(lowering, "filterql_unaccent", args);
		case FN_TRIM:
		case FN_COMPACT:
		case FN_HTML:
			return lower_normalized(lowering, info->normalizer, first);
		case FN_SUBSTRING:
			return substring(args);
		case FN_CONCAT:
			return expr_binary("||", first, lsecond(args));
		case FN_LENGTH:
		case FN_SIZE:
			return expr_call(F_LENGTH_TEXT, args);
		case FN_INDEX:
			return expr_binary("-", expr_call(F_STRPOS, args), expr_int(1));
		case FN_COUNT:
			return expr_cardinality(linitial(args));
		case FN_YEAR:
		case FN_QUARTER:
		case FN_MONTH:
		case FN_DAY:
		case FN_HOUR:
		case FN_MINUTE:
			return date_part(info->name, first);
		case FN_WEEKDAY:
			return date_part("isodow", first);
		case FN_SECOND:
			return expr_call(F_FLOOR_FLOAT8, list_make1(date_part(info->name, first)));
		case FN_DATE:
		case FN_TIME:
			return expr_cast(first, info->sql_type);
		case FN_SHIFT:
			return shifted(lowering, first, DatumGetNumeric(const_value(lsecond(args))));
		case FN_DIFFERENCE:
			return computed(lowering, function_infos[FN_SUBTRACT].name,
							list_make2(seconds_of(lowering, first, lsecond(args)),
									   seconds_of(lowering, lsecond(args), first)));
		case FN_ROUND:
		case FN_FLOOR:
		case FN_CEILING:
		case FN_INTEGER:
		case FN_ADD:
		case FN_SUBTRACT:
		case FN_SUB:
		case FN_MULTIPLY:
		case FN_DIVIDE:
		case FN_QUOTIENT:
		case FN_DIV:
		case FN_REMAINDER:
		case FN_POWER:
			return computed(lowering, info->name, args);
	}
	pg_unreachable();
}

Expr *
lower_operand(const FqLowering *lowering, const FqOperand *operand, const List *wheres)
{
	List *args = NIL;
	ListCell *cell;

	switch (operand->kind)
	{
		case OPERAND_COLUMN:
		case OPERAND_ELEMENT:
		case OPERAND_CONSTANT:
			return operand->expr;
		case OPERAND_CALL:
			foreach (cell, operand->args)
				args = lappend(
					args,
					as_argument(
						lowering, operand,
						function_infos[operand->function].arguments[foreach_current_index(cell)],
						lower_operand(lowering, lfirst(cell), wheres)));
			if (args == NIL)
				elog(ERROR, "call has no arguments");
			return lower_call(lowering, operand->function, args);
		case OPERAND_ROW_COUNT:
			subquery_may_join(lowering->binder);
			return subquery_count(subquery_on_rows(lowering->binder, &operand->rows,
												   list_nth(wheres, operand->child)));
		case OPERAND_PATH:
		case OPERAND_POINT:
			break;
	}
	elog(ERROR, "operand of kind %d is not for a row", (int) operand->kind);
}

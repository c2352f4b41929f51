/*
 * input.c
 *		Literals that a type's own input function reads, such as an inet or a daterange.
 *
 * The result goes into plans and SQL text, so it must not depend on the session
 * or on the time.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/source.h"
#include "base/digits.h"
#include "bind/typed_literal.h"

#define MAX_EXPONENT_DIGITS (2 * (int64) MAX_TEXT_BYTES)

static bool holds_dates(Oid type);

static bool
row_holds_dates(Oid type)
{
	TupleDesc columns = lookup_rowtype_tupdesc_copy(type, -1);

	for (int i = 0; i < columns->natts; i++)
		if (!TupleDescAttr(columns, i)->attisdropped &&
			holds_dates(TupleDescAttr(columns, i)->atttypid))
			return true;
	return false;
}

/* Is a type a date or a time, or made of them? */
static bool
holds_dates(Oid type)
{
	char category;
	bool is_preferred;

	check_stack_depth();
	type = getBaseType(type);
	switch (get_typtype(type))
	{
		case TYPTYPE_RANGE:
			return holds_dates(get_range_subtype(type));
		case TYPTYPE_MULTIRANGE:
			return holds_dates(get_multirange_range(type));
		case TYPTYPE_COMPOSITE:
			return row_holds_dates(type);
		default:
			if (OidIsValid(get_element_type(type)))
				return holds_dates(get_element_type(type));
			get_type_category_preferred(type, &category, &is_preferred);
			return category == TYPCATEGORY_DATETIME;
	}
}

/* Has a literal a word that the server reads as relative to the current time? */
static bool
mentions_now(const char *text)
{
	static const char *const words[] = {"now", "today", "tomorrow", "yesterday"};
	char word[sizeof("yesterday") + 1];
	size_t length = 0;

	do
	{
		/* Ranges, arrays and rows drop these before their parts are read: [n"o"\w,) */
		if (*text == '"' || *text == '\\')
			continue;
		if (is_letter(*text))
		{
			if (length < sizeof(word) - 1)
				word[length++] = *text;
			continue;
		}
		word[length] = '\0';
		for (size_t i = 0; length > 0 && i < lengthof(words); i++)
			if (pg_strcasecmp(word, words[i]) == 0)
				return true;
		length = 0;
	} while (*text++ != '\0');
	return false;
}

/* Give a setting its default until settings_restore().  Some read a file, so only if it differs. */
static void
use_default(const char *name, const char *value)
{
	if (strcmp(GetConfigOption(name, false, false), value) != 0)
		(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
								 false);
}

typedef struct Input
{
	Oid type;
	const char *timezone;
} Input;

static void *
call_input_function(void *state, const void *text)
{
	const Input *input = state;
	int level = settings_fix(input->timezone);
	Oid function;
	Oid parameter;
	Datum value;

	use_default("timezone_abbreviations", "Default");
	use_default("array_nulls", "on");
	getTypeInputInfo(input->type, &function, &parameter);
	value = OidInputFunctionCall(function, pstrdup(text), parameter, -1);
	settings_restore(level);
	return expr_const(input->type, value);
}

/* Others may look at more than is fixed here, as regclass does at the search path */
static bool
input_is_immutable(Oid type)
{
	Oid function;
	Oid parameter;

	getTypeInputInfo(type, &function, &parameter);
	return func_volatile(function) == PROVOLATILE_IMMUTABLE;
}

/* SQL text spells out what an exponent abbreviates */
void
input_count_digits(const FqLiteralReader *reader, int64 digits)
{
	reader->binder->counts.digits += digits;
	if (reader->binder->counts.digits > MAX_EXPONENT_DIGITS)
		fail_limit(test_place(reader->test), "digits", reader->binder->counts.digits,
				   MAX_EXPONENT_DIGITS);
}

/* A literal as a constant of a type, or an error */
Expr *
input_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type)
{
	FqPlace place = {reader->field->name, literal->position};
	Input input = {type, reader->binder->options->timezone};
	Const *constant;

	if (mentions_now(literal->text) && holds_dates(type))
		fail(BAD_VALUE, place, "Write out the date or the time.", "invalid %s \"%s\"",
			 column_type_name(reader->field), excerpt(literal->text));
	reader->binder->uses_session = reader->binder->uses_session || !input_is_immutable(type);
	constant = rethrow_as(BAD_VALUE, place, call_input_function, &input, literal->text);
	input_count_digits(
		reader, digits_beyond_text(type, constant->constvalue, literal->text, MAX_EXPONENT_DIGITS));
	return (Expr *) constant;
}

/*
 * scalar.c
 *		Conditions on one typed value, in the forms that ordinary indexes serve.
 *
 * Without letter case, equality and prefixes use lower(value), for a btree;
 * substrings and suffixes use ILIKE, for a trigram index.
 */
#include "postgres.h"

#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"

#include "regex/pattern.h"
#include "lower/lower.h"

/* The operators share a cache of 32 compiled patterns with all else in the statement */
#define MAX_CACHED_PATTERNS 16

/* In the server's syntax, \p{P} is 500 times as long */
#define MAX_PLAIN_PATTERN_BYTES 32768

static Expr *
call1(Oid function, Expr *arg)
{
	return expr_call(function, list_make1(arg));
}

/* A value as text under a collation.  An explicit one is rare, as it stops postgres_fdw. */
static Expr *
as_text(Expr *value, Oid collation)
{
	value = expr_cast(value, TEXTOID);
	return expr_collation(value) == collation ? value : expr_collate(value, collation);
}

static Expr *
normalized(const FqLowering *lowering, const FqCheck *check, Expr *value)
{
	FqNormalizer normalizer = check->test->normalizer;

	value = as_text(value, field_text_collation(check->field));
	if (normalizer == NORMALIZE_HTML)
		return lower_own_call(lowering, "filterql_plain_text", (Oid[]){TEXTOID}, list_make1(value));
	if (normalizer == NORMALIZE_TRIM)
		return expr_call(F_BTRIM_TEXT_TEXT, list_make2(value, expr_text(text_blanks())));
	if (normalizer == NORMALIZE_COMPACT)
		return expr_call(F_TRANSLATE, list_make3(value, expr_text(text_blanks()), expr_text("")));
	return value;
}

static Expr *
folded(const FqCheck *check, Expr *text)
{
	return check->folds ? call1(F_LOWER_TEXT, text) : text;
}

Expr *
lower_filled(const FqLowering *lowering, const FqCheck *check, Expr *value)
{
	return expr_binary("<>", normalized(lowering, check, value), expr_text(""));
}

static bool
is_stored_as_text(Oid type)
{
	return type == TEXTOID || type == VARCHAROID || type == BPCHAROID ||
		   type_is_named(type, "citext", NULL);
}

/* A text constant as one of the type that it is compared with */
static Expr *
retyped(Expr *operand, Oid type)
{
	if (expr_type(operand) != TEXTOID || type == TEXTOID)
		return operand;
	if (!is_stored_as_text(type))
		elog(ERROR, "cannot compare text with type %u", type);
	return expr_const(type, const_value(operand));
}

static Expr *
compare(StrategyNumber strategy, Expr *value, Expr *operand)
{
	Expr *condition = expr_compare(strategy, value, operand);

	if (condition == NULL)
		elog(ERROR, "no btree operator for types %u and %u", expr_type(value), expr_type(operand));
	return condition;
}

/* value = ANY (points), as far as they are constants */
static List *
lower_points(Expr *value, const List *points)
{
	List *conditions = NIL;
	List *constants = NIL;
	Oid type = expr_type(value);
	ListCell *cell;

	foreach (cell, points)
	{
		Expr *point = retyped(lfirst(cell), type);

		CHECK_FOR_INTERRUPTS();
		if (IsA(point, Const) && list_length(points) > 1 && OidIsValid(get_array_type(type)) &&
			expr_type(point) == type)
			constants = lappend(constants, point);
		else
			conditions = lappend(conditions, compare(BTEqualStrategyNumber, value, point));
	}
	if (constants == NIL)
		return conditions;
	return lappend(conditions,
				   expr_any(((OpExpr *) compare(BTEqualStrategyNumber, value, value))->opno, value,
							expr_array(type, constants)));
}

static Expr *
lower_set(const FqLowering *lowering, Expr *value, const FqSet *set)
{
	List *conditions;
	ListCell *cell;

	value = expr_comparable(value);
	conditions = lower_points(value, set->points);

	/* A list is one condition, but not a list of ranges */
	binder_count(lowering->binder, Max(list_length(conditions) + list_length(set->spans) - 1, 0));
	foreach (cell, set->spans)
	{
		const FqSpan *span = lfirst(cell);
		List *bounds = NIL;

		CHECK_FOR_INTERRUPTS();
		if (span->low != NULL)
			bounds = lappend(bounds, compare(span->low_inclusive ? BTGreaterEqualStrategyNumber
																 : BTGreaterStrategyNumber,
											 value, retyped(span->low, expr_type(value))));
		if (span->high != NULL)
			bounds = lappend(bounds, compare(span->high_inclusive ? BTLessEqualStrategyNumber
																  : BTLessStrategyNumber,
											 value, retyped(span->high, expr_type(value))));
		conditions = lappend(conditions, expr_junction(AND_EXPR, bounds));
	}
	return expr_junction(OR_EXPR, conditions);
}

/* SQL text cannot name citext's operators for a role that may not use their schema */
static bool
may_use_own_operators(const FqLowering *lowering, const FqField *field)
{
	return is_stored_as_text(field->element_type) &&
		   (lowering->purpose != FOR_TEXT || schema_is_usable(type_schema(field->element_type)));
}

/* Does the type's own comparison do just what the check asks, so that its index serves? */
static bool
compares_natively(const FqLowering *lowering, const FqCheck *check, const Expr *value)
{
	if (check->test->normalizer != NORMALIZE_NONE)
		return false;
	if (field_is_citext(check->field))
		return check->folds && may_use_own_operators(lowering, check->field);
	return check->field->element_type == BPCHAROID && !check->folds &&
		   expr_collation(value) == field_text_collation(check->field);
}

/*
 * Text that is not compared natively.  Where the column's own equality is looser
 * than an exact test, as citext's is, it is asked too, for its index.
 */
static Expr *
lower_text(const FqLowering *lowering, const FqCheck *check, Expr *value, const FqSet *set)
{
	Expr *condition = lower_set(lowering, folded(check, normalized(lowering, check, value)), set);
	bool is_looser = field_is_citext(check->field) ||
					 (field_is_loose(check->field) && !check->field->keeps_collation);

	if (!is_looser || check->folds || check->test->normalizer != NORMALIZE_NONE ||
		set->spans != NIL || !may_use_own_operators(lowering, check->field))
		return condition;
	return expr_and(lower_set(lowering, value, set), condition);
}

/* A LIKE pattern in which the text means only itself, but for * if that is a wildcard */
static Expr *
like_pattern(const char *before, const char *text, const char *after, bool has_wildcards)
{
	StringInfoData pattern;

	initStringInfo(&pattern);
	appendStringInfoString(&pattern, before);
	for (; *text != '\0'; text++)
	{
		if (*text == '%' || *text == '_' || *text == '\\')
			appendStringInfoChar(&pattern, '\\');
		appendStringInfoChar(&pattern, (char) (has_wildcards && *text == '*' ? '%' : *text));
	}
	appendStringInfoString(&pattern, after);
	return expr_text(pattern.data);
}

/* The operator, which a trigram index serves, or a call that keeps its own compiled pattern */
static Expr *
lower_regex(const FqLowering *lowering, const FqCheck *check, const char *pattern, Expr *text)
{
	static const Oid types[] = {TEXTOID, TEXTOID, BOOLOID};
	Oid function = own_function(lowering, "filterql_regex", lengthof(types), types);
	bool may_be_plain =
		lowering->purpose != FOR_EXECUTION && ++lowering->binder->patterns <= MAX_CACHED_PATTERNS;
	const char *translated =
		may_be_plain || !OidIsValid(function) ? pattern_for_server(pattern, check->folds) : NULL;

	if (translated == NULL ||
		(OidIsValid(function) && strlen(translated) > MAX_PLAIN_PATTERN_BYTES))
		return expr_call(function, list_make3(text, expr_text(pattern), expr_bool(check->folds)));
	return expr_binary(check->folds ? "~*" : "~", text, expr_text(translated));
}

static Expr *
lower_pattern(const FqLowering *lowering, const FqCheck *check, const char *pattern, Expr *text)
{
	const char *like = check->folds ? "~~*" : "~~";

	switch (check->test->op)
	{
		case OP_STARTS_WITH:
			if (check->folds)
				pattern = str_tolower(pattern, strlen(pattern), expr_collation(text));
			return expr_binary("~~", folded(check, text), like_pattern("", pattern, "%", false));
		case OP_CONTAINS:
			return expr_binary(like, text, like_pattern("%", pattern, "%", false));
		case OP_ENDS_WITH:
			return expr_binary(like, text, like_pattern("%", pattern, "", false));
		case OP_LIKE:
			return expr_binary(like, text, like_pattern("", pattern, "", true));
		default:
			return lower_regex(lowering, check, pattern, text);
	}
}

static Expr *
date_part(const FqLowering *lowering, FqDatePart part, Expr *value)
{
	Expr *name = expr_text(part == PART_WEEKDAY ? "isodow" : part_names[part]);

	value = expr_comparable(value);
	if (expr_type(value) == DATEOID)
		return expr_call(F_DATE_PART_TEXT_DATE, list_make2(name, value));
	return expr_call(F_DATE_PART_TEXT_TIMESTAMP,
					 list_make2(name, moment_to_local(lowering->binder->options, value)));
}

/* A value passes a match */
Expr *
lower_element(const FqLowering *lowering, const FqCheck *check, const FqMatch *match, Expr *value)
{
	const FqSet *own = &match->sets[DOMAIN_COLUMN];

	if (match->pattern != NULL)
		return lower_pattern(lowering, check, match->pattern, normalized(lowering, check, value));

	if (check->test->part != PART_NONE)
	{
		/* An infinite date has no parts, so date_part() is NULL although the value is not */
		Expr *part = date_part(lowering, check->test->part, value);

		return expr_and(lower_set(lowering, part, own), expr_not_null(part));
	}
	if (check->field->type == TYPE_TEXT && !compares_natively(lowering, check, value))
		return lower_text(lowering, check, value, own);
	if (match->sets[DOMAIN_TEXT].points == NIL)
		return lower_set(lowering, value, own);
	return expr_or(lower_set(lowering, value, own),
				   lower_set(lowering, folded(check, normalized(lowering, check, value)),
							 &match->sets[DOMAIN_TEXT]));
}

static Expr *
compare_text(const FqCheck *check, Expr *value, Expr *other, StrategyNumber strategy)
{
	Oid collation = field_text_collation(check->field);

	value = folded(check, as_text(value, collation));
	other = folded(check, as_text(other, collation));
	switch (check->test->op)
	{
		case OP_CONTAINS:
			return expr_binary(">", expr_call(F_STRPOS, list_make2(value, other)),
							   expr_const(INT4OID, Int32GetDatum(0)));
		case OP_STARTS_WITH:
			return expr_call(F_STARTS_WITH, list_make2(value, other));
		case OP_ENDS_WITH:
			return expr_call(F_STARTS_WITH, list_make2(call1(F_REVERSE_TEXT, value),
													   call1(F_REVERSE_TEXT, other)));
		default:
			return compare(strategy, value, other);
	}
}

/* A date or timestamp as the day or the local time that it is */
static Expr *
as_local(const FqLowering *lowering, Expr *value, bool as_day)
{
	value = expr_comparable(value);
	if (expr_type(value) != DATEOID)
		value = moment_to_local(lowering->binder->options, value);
	return as_day ? expr_cast(value, DATEOID) : value;
}

/* A value passes against the value of another field */
Expr *
lower_comparison(const FqLowering *lowering, const FqCheck *check, Expr *value, Expr *other)
{
	static const StrategyNumber strategies[] = {
		[OP_EQ] = BTEqualStrategyNumber,		[OP_LT] = BTLessStrategyNumber,
		[OP_LE] = BTLessEqualStrategyNumber,	[OP_GT] = BTGreaterStrategyNumber,
		[OP_GE] = BTGreaterEqualStrategyNumber, [OP_COMPLETED] = InvalidStrategy};
	StrategyNumber strategy = strategies[check->test->op];
	FqType type = check->field->type;
	Oid own_type = check->field->element_type;
	Oid other_type = check->other->element_type;

	if (type == TYPE_TEXT ||
		(type == TYPE_ENUM && (own_type != other_type || !op_is_ordering(check->test->op))))
		return compare_text(check, value, other, strategy);

	if ((TYPE_BIT(type) & DATE_TYPES) != 0 &&
		(own_type != other_type || check->test->as == TYPE_DATE))
	{
		bool as_day = check->test->as == TYPE_DATE || own_type == DATEOID || other_type == DATEOID;

		return compare(strategy, as_local(lowering, value, as_day),
					   as_local(lowering, other, as_day));
	}

	/* As numeric, a real 0.1 is 0.1 */
	if (type == TYPE_NUMBER && own_type != other_type &&
		!(type_is_integer(own_type) && type_is_integer(other_type)))
		return compare(strategy, expr_cast(value, NUMERICOID), expr_cast(other, NUMERICOID));
	return compare(strategy, value, other);
}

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
#include "utils/lsyscache.h"

#include "base/like.h"
#include "lower/lower.h"
#include "regex/pattern.h"

/* The operators share a cache of 32 compiled patterns with all else in the statement */
#define MAX_CACHED_PATTERNS 16

/* In the server's syntax, \p{P} is 500 times as long */
#define MAX_PLAIN_PATTERN_BYTES 32768

static Expr *
call1(Oid function, Expr *arg)
{
	return expr_call(function, list_make1(arg));
}

static Expr *
normalized(const FqLowering *lowering, const FqPredicate *predicate, Expr *value)
{
	Expr *text = lower_normalized(lowering, predicate->text.normalizer,
								  lower_as_text(value, predicate->text.collation));

	return predicate->text.unaccents
			   ? lower_new_call(lowering, "filterql_unaccent", list_make1(text))
			   : text;
}

static Expr *
folded(const FqPredicate *predicate, Expr *text)
{
	return predicate->text.folds ? call1(F_LOWER_TEXT, text) : text;
}

Expr *
lower_filled(const FqLowering *lowering, const FqPredicate *predicate, Expr *value)
{
	return expr_binary("<>", normalized(lowering, predicate, value), expr_text(""));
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
	binder_count(lowering->binder, Max(list_length(conditions) + list_length(set->ranges) - 1, 0));
	foreach (cell, set->ranges)
	{
		const FqRange *range = lfirst(cell);
		List *ends = NIL;

		CHECK_FOR_INTERRUPTS();
		if (range->low != NULL)
			ends = lappend(ends, compare(range->low_inclusive ? BTGreaterEqualStrategyNumber
															  : BTGreaterStrategyNumber,
										 value, retyped(range->low, expr_type(value))));
		if (range->high != NULL)
			ends = lappend(ends, compare(range->high_inclusive ? BTLessEqualStrategyNumber
															   : BTLessStrategyNumber,
										 value, retyped(range->high, expr_type(value))));
		conditions = lappend(conditions, expr_junction(AND_EXPR, ends));
	}
	return expr_junction(OR_EXPR, conditions);
}

/* SQL text cannot name citext's operators for a role that may not use their schema */
static FqOwnEquality
usable_equality(const FqLowering *lowering, const FqPredicate *predicate)
{
	if (lowering->purpose == FOR_TEXT && predicate->text.own_equality != OWN_EQUALITY_UNFIT &&
		!schema_is_usable(type_schema(predicate->operand->base_type)))
		return OWN_EQUALITY_UNFIT;
	return predicate->text.own_equality;
}

static Expr *
lower_text_set(const FqLowering *lowering, const FqPredicate *predicate, Expr *value,
			   const FqSet *set)
{
	return lower_set(lowering, folded(predicate, normalized(lowering, predicate, value)), set);
}

Expr *
lower_in_set(const FqLowering *lowering, const FqPredicate *predicate, Expr *value)
{
	const FqSet *own = &predicate->values->sets[DOMAIN_COLUMN];
	const FqSet *unknown_labels = &predicate->values->sets[DOMAIN_TEXT];
	FqOwnEquality equality = usable_equality(lowering, predicate);

	if (unknown_labels->points != NIL)
		return expr_or(lower_set(lowering, value, own),
					   lower_text_set(lowering, predicate, value, unknown_labels));
	if (predicate->operand->type != TYPE_TEXT || equality == OWN_EQUALITY_DECIDES)
		return lower_set(lowering, value, own);

	/* A looser equality is asked too, for its index */
	if (equality == OWN_EQUALITY_NARROWS && own->ranges == NIL &&
		is_stored_as_text(predicate->operand->base_type))
		return expr_and(lower_set(lowering, value, own),
						lower_text_set(lowering, predicate, value, own));
	return lower_text_set(lowering, predicate, value, own);
}

/* A trigram index serves only the operator.  A btree serves the function behind it too. */
static Expr *
pattern_test(const char *name, Expr *text, const char *pattern, bool suits_trigrams)
{
	Expr *test = expr_binary(name, text, expr_text(pattern));
	const OpExpr *operation = castNode(OpExpr, test);

	return suits_trigrams ? test : expr_call(operation->opfuncid, operation->args);
}

/* The server's own test, or a call that keeps its own compiled pattern */
static Expr *
lower_regex(const FqLowering *lowering, const FqPredicate *predicate, Expr *text)
{
	static const Oid types[] = {TEXTOID, TEXTOID, BOOLOID};
	const char *pattern = predicate->pattern;
	Oid function = own_function(lowering, "filterql_regex", lengthof(types), types);
	bool may_be_plain = lowering->purpose != FOR_EXECUTION &&
						++lowering->binder->counts.patterns <= MAX_CACHED_PATTERNS;
	const char *translated = may_be_plain || !OidIsValid(function)
								 ? pattern_for_server(pattern, predicate->text.folds)
								 : NULL;

	if (translated == NULL ||
		(OidIsValid(function) && strlen(translated) > MAX_PLAIN_PATTERN_BYTES))
		return expr_call(function,
						 list_make3(text, expr_text(pattern), expr_bool(predicate->text.folds)));
	return pattern_test(predicate->text.folds ? "~*" : "~", text, translated,
						text_regex_suits_trigrams(pattern, expr_collation(text)));
}

static const char *
like_around(const char *before, const char *text, const char *after)
{
	return psprintf("%s%s%s", before, like_of_text(text, '\0'), after);
}

static Expr *
lower_part(FqPatternKind kind, Expr *text, Expr *part)
{
	switch (kind)
	{
		case PATTERN_CONTAINS:
			return expr_binary(">", expr_call(F_STRPOS, list_make2(text, part)), expr_int(0));
		case PATTERN_PREFIX:
			return expr_call(F_STARTS_WITH, list_make2(text, part));
		case PATTERN_SUFFIX:
			return expr_call(F_STARTS_WITH,
							 list_make2(call1(F_REVERSE_TEXT, text), call1(F_REVERSE_TEXT, part)));
		case PATTERN_LIKE:
		case PATTERN_REGEX:
			break;
	}
	elog(ERROR, "pattern of kind %d must be a literal", (int) kind);
}

static Expr *
lower_like(const FqPredicate *predicate, Expr *text, const char *pattern)
{
	Oid collation = expr_collation(text);

	if (predicate->text.folds)
	{
		if (predicate->pattern_kind != PATTERN_PREFIX && ilike_is_right_for(pattern) &&
			text_ilike_suits_trigrams(pattern, collation))
			return expr_binary("~~*", text, expr_text(pattern));
		pattern = text_lower_string(pattern, collation);
	}
	return pattern_test("~~", folded(predicate, text), pattern, text_like_suits_trigrams(pattern));
}

Expr *
lower_pattern(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, Expr *other)
{
	const char *pattern = predicate->pattern;
	Expr *text = normalized(lowering, predicate, value);

	if (other != NULL)
		return lower_part(predicate->pattern_kind, folded(predicate, text),
						  folded(predicate, normalized(lowering, predicate, other)));

	switch (predicate->pattern_kind)
	{
		case PATTERN_PREFIX:
			return lower_like(predicate, text, like_around("", pattern, "%"));
		case PATTERN_CONTAINS:
			return lower_like(predicate, text, like_around("%", pattern, "%"));
		case PATTERN_SUFFIX:
			return lower_like(predicate, text, like_around("%", pattern, ""));
		case PATTERN_LIKE:
			return lower_like(predicate, text, pattern);
		case PATTERN_REGEX:
			return lower_regex(lowering, predicate, text);
	}
	pg_unreachable();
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

Expr *
lower_comparison(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, Expr *other)
{
	static const StrategyNumber strategies[] = {[COMPARE_EQUAL] = BTEqualStrategyNumber,
												[COMPARE_LESS] = BTLessStrategyNumber,
												[COMPARE_AT_MOST] = BTLessEqualStrategyNumber,
												[COMPARE_GREATER] = BTGreaterStrategyNumber,
												[COMPARE_AT_LEAST] = BTGreaterEqualStrategyNumber};
	StrategyNumber strategy = strategies[predicate->comparison];
	FqType type = predicate->operand->type;
	Oid own_type = predicate->operand->base_type;
	Oid other_type = predicate->other->base_type;

	if (type == TYPE_TEXT ||
		(type == TYPE_ENUM && (own_type != other_type || predicate->comparison == COMPARE_EQUAL)))
		return compare(strategy, folded(predicate, normalized(lowering, predicate, value)),
					   folded(predicate, normalized(lowering, predicate, other)));

	if (type_is_among(type, DATE_TYPES) && (own_type != other_type || predicate->as == TYPE_DATE))
	{
		bool as_day = predicate->as == TYPE_DATE || own_type == DATEOID || other_type == DATEOID;

		return compare(strategy, as_local(lowering, value, as_day),
					   as_local(lowering, other, as_day));
	}

	/* As numeric, a real 0.1 is 0.1 */
	if (type == TYPE_NUMBER && own_type != other_type &&
		!(type_is_integer(own_type) && type_is_integer(other_type)))
		return compare(strategy, expr_cast(value, NUMERICOID), expr_cast(other, NUMERICOID));
	return compare(strategy, value, other);
}

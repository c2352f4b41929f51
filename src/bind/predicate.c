/*
 * predicate.c
 *		From a leaf to a predicate, inside a loop for each collection that it reads.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/json.h"
#include "base/like.h"
#include "bind/bind.h"
#include "bind/typed_literal.h"
#include "geo/postgis.h"
#include "regex/regex_check.h"

/* A leaf with its operands, on the way to predicates */
typedef struct Sides
{
	FqLeafBinder state;
	FqLiteralReader reader; /* for the subject */
	const FqField *other;	/* describes the other operand, if there is one */
	FqPredicate predicate;	/* what all of them share */
	List *wheres;
} Sides;

static FqBound *
bound_predicate(const Sides *sides, const FqPredicate *predicate)
{
	FqBound *bound = bound_make(BOUND_PREDICATE, sides->wheres);

	bound->predicate = copy_of(predicate);
	return bound;
}

static FqOwnEquality
own_equality(const FqField *field, FqTextRule rule)
{
	if (field->storage != IN_COLUMN || field->type != TYPE_TEXT ||
		rule.normalizer != NORMALIZE_NONE || rule.unaccents)
		return OWN_EQUALITY_UNFIT;
	if (field_is_citext(field))
		return rule.folds ? OWN_EQUALITY_DECIDES : OWN_EQUALITY_NARROWS;
	if (rule.folds)
		return OWN_EQUALITY_UNFIT;
	if (rule.collation != expr_collation(field->value))
		return field_is_loose(field) ? OWN_EQUALITY_NARROWS : OWN_EQUALITY_UNFIT;
	return field->element_type == NAMEOID || field->element_type == CHAROID ? OWN_EQUALITY_UNFIT
																			: OWN_EQUALITY_DECIDES;
}

static bool
ignores_accents(const FqField *field)
{
	return field != NULL && field->settings->ignores_accents &&
		   type_is_among(field->type, TEXT_TYPES | TYPE_BIT(TYPE_UNKNOWN));
}

static void
set_text_rule(Sides *sides)
{
	FqLiteralReader *reader = &sides->reader;
	FqTextRule *rule = &sides->predicate.text;

	if (leaf_compares(sides->state.leaf))
	{
		reader->unaccents = ignores_accents(reader->field) || ignores_accents(sides->other);
		reader->field = field_for_text_test(reader->binder->options, reader->field, reader->test,
											&reader->folds);
	}

	/* So filterql_value() is asked for a sort key that ignores case */
	else if (reader->test->op == OP_EXISTS)
		reader->folds = reader->test->casing == CASE_ALWAYS_INSENSITIVE;
	rule->unaccents = reader->unaccents;
	rule->folds = reader->folds;
	rule->normalizer = term_normalizer(reader->test->subject);
	rule->collation = field_text_collation(reader->field);
	rule->own_equality = own_equality(reader->field, *rule);
}

static void
check_fit(const FqField *field, const FqTest *test)
{
	int srid =
		op_is_spatial(test->op) && field->storage == IN_COLUMN ? column_srid(field->value) : 0;

	require_fit(field, test);
	if (srid != 0 && srid != AREA_SRID)
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, AREA_SRID_HINT,
			 "cannot compare an area in SRID %d with a column in SRID %d", AREA_SRID, srid);
}

/* Two fields of different kinds are compared as jsonb.  A call has a type that must fit. */
static void
check_alike(const FqField *field, const FqField *other, const FqTest *test)
{
	int types = TYPE_BIT(field->type) | TYPE_BIT(other->type);

	if (field->type != other->type && (types & TYPE_BIT(TYPE_UNKNOWN)) == 0 &&
		(types & ~DATE_TYPES) != 0 && (types & ~TEXT_TYPES) != 0)
		fail(BAD_VALUE, test_place(test), NULL, "cannot compare type %s with type %s",
			 column_type_name(field), column_type_name(other));
}

/* What two values are compared as: what the test says, or else what they are declared as */
static FqType
compared_as(const FqTest *test, const FqField *field, const FqField *other)
{
	int types = TYPE_BIT(field->type) | (other != NULL ? TYPE_BIT(other->type) : 0);

	if (test->as != TYPE_UNKNOWN || other == NULL)
		return test->as;
	if (type_is_among(TYPE_NUMBER, types))
		return TYPE_NUMBER;
	if ((types & DATE_TYPES) != 0)
		return TYPE_TIMESTAMP;
	return types == TYPE_BIT(TYPE_TEXT) ? TYPE_TEXT : TYPE_UNKNOWN;
}

/* KIX: the simpler test that a wildcard pattern comes to, which more indexes serve */
static const FqTest *
without_wildcards(const FqTest *test)
{
	const FqLiteral *literal = test->other == NULL ? linitial(test->values) : NULL;
	const char *star = literal != NULL ? strchr(literal->text, '*') : NULL;

	if (star == NULL)
		return test_with(test, OP_EQ, test->quantifier, test->values);
	if (star[strspn(star, "*")] != '\0')
		return test;
	return test_with(
		test, OP_STARTS_WITH, test->quantifier,
		list_make1(literal_make(LITERAL_STRING, pnstrdup(literal->text, star - literal->text),
								literal->position)));
}

/* A pattern without its accents.  That can turn a range round, or leave an escape at the end. */
static const FqLiteral *
unaccented(const FqLiteral *pattern, const FqTest *test)
{
	FqString text = text_unaccent(text_string(pattern->text));
	FqLiteral *plain =
		literal_make(LITERAL_STRING, pnstrdup(text.data, text.length), pattern->position);

	if (test->op == OP_REGEX)
		regex_check(plain->text, test->syntax, (FqPlace){test_name(test), pattern->position});
	if (test->op == OP_SQL_LIKE)
		check_escapes(plain, test);
	return plain;
}

static FqBound *
bind_pattern(const Sides *sides, FqPatternKind kind)
{
	const FqTest *test = sides->reader.test;
	FqPredicate predicate = sides->predicate;
	const FqLiteral *literal = test->other == NULL ? linitial(test->values) : NULL;
	const char *rest;
	FqString text;

	predicate.kind = PREDICATE_PATTERN;
	predicate.pattern_kind = kind;
	if (literal == NULL)
		return bound_predicate(sides, &predicate);
	if (predicate.text.unaccents)
		literal = unaccented(literal, test);

	text = test_normalize(test, literal->text);
	if (test->op == OP_WORDS)
		predicate.pattern =
			regex_for_words(literal->text, (FqPlace){sides->reader.field->name, literal->position});
	else
		predicate.pattern = kind == PATTERN_REGEX ? regex_marked(literal->text, test->syntax)
												  : pnstrdup(text.data, text.length);

	if (test->op == OP_LIKE)
		predicate.pattern = like_of_text(predicate.pattern, '*');
	else if (test->op == OP_SQL_LIKE)
	{
		const char *prefix = like_prefix(predicate.pattern, &rest);

		if (*rest == '%' && rest[strspn(rest, "%")] == '\0')
		{
			predicate.pattern_kind = PATTERN_PREFIX;
			predicate.pattern = prefix;
		}
	}
	else if (test->syntax == REGEX_PCRE)
	{
		bool is_all;

		predicate.prefix = regex_pcre_prefix(literal->text, predicate.text.folds, &is_all);
		if (is_all)
		{
			predicate.pattern_kind = PATTERN_PREFIX;
			predicate.pattern = predicate.prefix;
		}
	}
	return bound_predicate(sides, &predicate);
}

static FqBound *
bind_spatial(const Sides *sides)
{
	const FqTest *test = sides->reader.test;
	FqPredicate predicate = sides->predicate;

	predicate.kind = PREDICATE_SPATIAL;
	predicate.spatial = op_infos[test->op].spatial;
	if (test->other == NULL)
		predicate.area = pstrdup(((const FqLiteral *) linitial(test->values))->text);
	return bound_predicate(sides, &predicate);
}

/* Against the other operand, or else some literals, which are all JSON or none */
static FqBound *
bind_comparison(const Sides *sides, FqComparison comparison, const List *literals)
{
	FqPredicate predicate = sides->predicate;
	ListCell *cell;

	predicate.comparison = comparison;
	if (predicate.other != NULL)
		predicate.kind = PREDICATE_COMPARISON;
	else if (literals == NIL || ((const FqLiteral *) linitial(literals))->kind != LITERAL_JSON)
	{
		predicate.kind = PREDICATE_IN_SET;
		predicate.values = value_set_make(&sides->reader, literals);
	}
	else
	{
		predicate.kind = PREDICATE_IS_JSON;
		foreach (cell, literals)
		{
			const FqLiteral *json = lfirst(cell);

			predicate.documents = lappend(
				predicate.documents,
				json_as_jsonb(json->text, (FqPlace){sides->reader.field->name, json->position}));
		}
	}
	return bound_predicate(sides, &predicate);
}

static FqBound *
bind_shape(const Sides *sides, FqShapeTest shape)
{
	FqPredicate predicate = sides->predicate;

	predicate.kind = PREDICATE_SHAPE;
	predicate.shape = shape;
	if (shape == SHAPE_IS_OF_TYPE)
		predicate.json_types = test_json_types(sides->reader.test);
	return bound_predicate(sides, &predicate);
}

/* Tape: the values that mean completed */
static List *
completed_values(const FqField *field, const FqTest *test)
{
	List *values = list_copy(field->settings->completed);
	bool has_flag = field->type == TYPE_BOOLEAN ||
					(field->storage == IN_DOCUMENT && field->settings->path == NULL &&
					 test_field(test)->location != NULL);

	if (has_flag && (field->type == TYPE_UNKNOWN || field->type == TYPE_BOOLEAN))
		values = lappend(values, literal_make(LITERAL_BOOLEAN, "true", test->position));
	if (values == NIL)
		fail(BAD_VALUE, (FqPlace){field->name, test->position},
			 "List the ids or labels that mean completed in the field's setting \"completed\".",
			 "cannot tell which values are completed");
	return values;
}

/* The predicates for a test: one, or under OP_ALL one for each value */
static List *
bind_operator(const Sides *sides)
{
	const FqTest *test = sides->reader.test;
	List *each = NIL;
	ListCell *cell;

	switch (test->op)
	{
		case OP_EQ:
			return list_make1(bind_comparison(sides, COMPARE_EQUAL, test->values));
		case OP_LT:
			return list_make1(bind_comparison(sides, COMPARE_LESS, test->values));
		case OP_LE:
			return list_make1(bind_comparison(sides, COMPARE_AT_MOST, test->values));
		case OP_GT:
			return list_make1(bind_comparison(sides, COMPARE_GREATER, test->values));
		case OP_GE:
			return list_make1(bind_comparison(sides, COMPARE_AT_LEAST, test->values));
		case OP_COMPLETED:
			return list_make1(
				bind_comparison(sides, COMPARE_EQUAL, completed_values(sides->reader.field, test)));
		case OP_ALL:
			foreach (cell, test->values)
				each =
					lappend(each, bind_comparison(sides, COMPARE_EQUAL, list_make1(lfirst(cell))));
			return each;
		case OP_CONTAINS:
			return list_make1(bind_pattern(sides, PATTERN_CONTAINS));
		case OP_STARTS_WITH:
			return list_make1(bind_pattern(sides, PATTERN_PREFIX));
		case OP_ENDS_WITH:
			return list_make1(bind_pattern(sides, PATTERN_SUFFIX));
		case OP_LIKE:
		case OP_SQL_LIKE:
			return list_make1(bind_pattern(sides, PATTERN_LIKE));
		case OP_REGEX:
		case OP_WORDS:
			return list_make1(bind_pattern(sides, PATTERN_REGEX));
		case OP_WITHIN:
		case OP_S_INTERSECTS:
		case OP_S_DISJOINT:
		case OP_S_EQUALS:
		case OP_S_TOUCHES:
		case OP_S_CROSSES:
		case OP_S_WITHIN:
		case OP_S_CONTAINS:
		case OP_S_OVERLAPS:
			return list_make1(bind_spatial(sides));
		case OP_TYPE:
			return list_make1(bind_shape(sides, SHAPE_IS_OF_TYPE));
		case OP_SAME:
		case OP_NULL:
		case OP_EXISTS:
		case OP_EMPTY:
			break;
	}
	elog(ERROR, "operator %s was not spelled out", op_infos[test->op].name);
}

/*
 * The subject is there, and does not pass.  A null in an array fails, and so does
 * an infinite date.
 */
static FqBound *
as_failure(const Sides *sides, FqBound *passes, bool is_in_loop)
{
	FqPredicate present = sides->predicate;

	if (is_in_loop)
		return bound_not(passes);
	if (present.operand->kind == OPERAND_CALL)
		present.operand = linitial(present.operand->args);
	present.kind = PREDICATE_SHAPE;
	present.shape = SHAPE_IS_PRESENT;
	present.other = NULL;
	return bound_and(bound_predicate(sides, &present), bound_not(passes));
}

/* Put predicates in the loops from one on */
static FqBound *
in_loops(const Sides *sides, int first, List *predicates)
{
	for (int i = list_length(sides->state.loops) - 1; i >= first; i--)
	{
		FqLoop loop = *(const FqLoop *) list_nth(sides->state.loops, i);

		loop.wants_all = sides->reader.test->op == OP_ALL;
		predicates = list_make1(loop_bind(loop, predicates));
	}
	return bound_junction(BOUND_AND, predicates);
}

/* Two arrays or objects are equal as JSON, or not at all.  Of other values, the elements decide. */
static FqBound *
as_wholes(const Sides *sides, FqBound *by_elements)
{
	FqPredicate same = sides->predicate;
	FqPredicate differs;

	same.kind = PREDICATE_IS_JSON;
	same.operand = linitial(same.operand->args);
	same.other = linitial(same.other->args);
	differs = same;
	differs.fails = true;
	return bound_junction(
		BOUND_OR, list_make2(bound_and(by_elements, bound_not(bound_predicate(sides, &differs))),
							 bound_predicate(sides, &same)));
}

/* Bind ASK_PASSES or ASK_FAILS.  The subject has so many of the loops. */
static FqBound *
bind_outcome(Sides *sides, int subject_loops)
{
	const FqTest *test = sides->reader.test;
	FqBound *passes;

	if (sides->state.leaf->question == ASK_PASSES)
	{
		passes = in_loops(sides, 0, bind_operator(sides));
		return (test->flags & TEST_WHOLES) != 0 && test->op == OP_EQ &&
					   leaf_is_pair(sides->state.leaf) &&
					   scope_is_in_document(sides->state.leaf->scope)
				   ? as_wholes(sides, passes)
				   : passes;
	}

	/* Where all that has a value either passes or fails, the predicate itself can say so */
	if (test_computes(test) || op_is_spatial(test->op) ||
		(sides->state.loops == NIL && test->other == NULL && !test_has_part(test)))
	{
		sides->predicate.fails = true;
		return in_loops(sides, 0, bind_operator(sides));
	}
	passes = in_loops(sides, subject_loops, bind_operator(sides));
	sides->state.loops = list_truncate(sides->state.loops, subject_loops);
	return in_loops(sides, 0, list_make1(as_failure(sides, passes, subject_loops > 0)));
}

/* Bind a leaf.  "wheres" are its children, bound. */
FqBound *
bind_leaf(FqBinder *binder, const FqResolved *leaf, List *wheres)
{
	const FqTest *test = leaf->test;
	bool compares = leaf_compares(leaf);
	bool loops = test_computes(test) ? list_length(leaf->fields) == 1
									 : compares || (leaf->question == ASK_ELEMENT &&
													leaf_field(leaf)->storage == IN_DOCUMENT);
	Sides sides = {.state = {.binder = binder, .leaf = leaf},
				   .reader = {.binder = binder, .test = test},
				   .wheres = wheres};
	int subject_loops;

	CHECK_FOR_INTERRUPTS();
	sides.predicate.operand =
		operand_of_term(&sides.state, compares ? test->subject : term_without_part(test->subject),
						loops, &sides.reader.field);
	subject_loops = list_length(sides.state.loops);
	if (compares)
	{
		check_fit(sides.reader.field, test);
		sides.reader.test = test->op == OP_LIKE ? without_wildcards(test) : test;
	}
	if (compares && test->other != NULL)
	{
		sides.predicate.other = operand_of_term(&sides.state, test->other, loops, &sides.other);
		check_fit(sides.other, test);
		if (test_computes(test))
			check_alike(sides.reader.field, sides.other, test);
	}

	set_text_rule(&sides);
	sides.predicate.is_strict = (test->flags & TEST_STRICT) != 0;
	sides.predicate.as = compared_as(test, sides.reader.field, sides.other);
	sides.predicate.booleans = test->booleans;
	sides.predicate.orders_text = (test->flags & TEST_ORDERED_TEXT) != 0;
	sides.predicate.orders_booleans = (test->flags & TEST_ORDERED_BOOLEANS) != 0;

	switch (leaf->question)
	{
		case ASK_PASSES:
		case ASK_FAILS:
			return bind_outcome(&sides, subject_loops);
		case ASK_ELEMENT:
			return loops ? in_loops(&sides, 0, list_make1(bound_true()))
						 : bind_shape(&sides, SHAPE_EXISTS);
		case ASK_PRESENT:
			return in_loops(&sides, 0, list_make1(bind_shape(&sides, SHAPE_IS_PRESENT)));
		case ASK_EXISTS:
			return in_loops(&sides, 0, list_make1(bind_shape(&sides, SHAPE_EXISTS)));
		case ASK_FILLED:
			return in_loops(&sides, 0, list_make1(bind_shape(&sides, SHAPE_IS_FILLED)));
		case ASK_IS_ARRAY:
			return in_loops(&sides, 0, list_make1(bind_shape(&sides, SHAPE_IS_ARRAY)));
		case ASK_IS_NUMBER:
			return in_loops(&sides, 0, list_make1(bind_shape(&sides, SHAPE_IS_NUMBER)));
		case ASK_TEST:
			break;
	}
	elog(ERROR, "the quantifier of a test was not spelled out");
}

/*
 * check.c
 *		From a test on a column or in a document to checks.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "bind/bind.h"
#include "geo/area.h"

static FqOrigin *
origin_make(FqPath path, bool any_case, List *members)
{
	FqOrigin *origin = palloc(sizeof(FqOrigin));

	*origin = (FqOrigin){path, any_case, false, members};
	return origin;
}

/* Where a document may keep the field that a test reads, in order */
List *
bind_origins(const FqField *field, const FqTest *test)
{
	const FqAllowList *allowed = &field->scope->allowed;
	bool any_case = !allowed->restricts && (test->flags & TEST_ANY_CASE_NAME) != 0;
	FqOrigin *own = origin_make(field->path, any_case, NIL);
	const FqSettings *alias;
	List *origins = NIL;

	own->anywhere = (test->flags & TEST_ANY_TEXT) != 0;
	if (field->settings->path != NULL || field->storage != IN_DOCUMENT)
		return list_make1(own);

	/* The location goes with the client's spelling, so that must be the allowed one */
	if (test->location != NULL && strcmp(field->name, test->field) == 0)
		origins = list_make1(
			origin_make((FqPath){test->location->path, false}, false, test->location->members));

	/* Without the setting, a plain value cannot be known to be incomplete */
	if ((test->flags & (TEST_ONLY_LOCATED | TEST_METADATA)) == 0 &&
		(test->op != OP_COMPLETED || origins == NIL || field->settings->completed != NIL))
		origins = lappend(origins, own);

	alias = test->alias != NULL ? allowed_field(allowed, test->alias) : NULL;
	if (alias != NULL ? alias->relation == NULL && alias->x == NULL && alias->keys == NIL &&
							alias->forbidden == 0
					  : test->alias != NULL && !allowed->restricts)
		origins =
			lappend(origins, origin_make((FqPath){path_of(alias ? alias->name : test->alias), true},
										 false, NIL));
	return origins;
}

static FqCheck *
check_make(const FqField *field, const FqTest *test, FqCheckKind kind)
{
	FqCheck *check = palloc0(sizeof(FqCheck));

	check->kind = kind;
	check->test = test;
	check->field = field;
	if (field->storage == IN_DOCUMENT)
		check->origins = bind_origins(field, test);
	else if (field->storage == IN_PARTS)
	{
		check->origins = list_make1(origin_make(*field->settings->x, false, NIL));
		check->other_origins = list_make1(origin_make(*field->settings->y, false, NIL));
	}
	return check;
}

static FqBound *
bound_check(const FqCheck *check)
{
	FqBound *bound = palloc0(sizeof(FqBound));

	bound->kind = BOUND_CHECK;
	bound->check = check;
	return bound;
}

/* A check that takes no operand */
FqBound *
bind_bare_check(const FqField *field, const FqTest *test, FqCheckKind kind)
{
	return bound_check(check_make(field, test, kind));
}

/* The simpler operator that a wildcard pattern comes to, which more indexes serve */
static const FqTest *
simplify_like(const FqTest *test)
{
	const FqLiteral *literal = linitial(test->values);
	const char *star = literal->kind != LITERAL_FIELD ? strchr(literal->text, '*') : NULL;

	if (star == NULL)
		return test_with(test, OP_EQ, test->quantifier, test->values);
	if (star[strspn(star, "*")] != '\0')
		return test;
	return test_with(
		test, OP_STARTS_WITH, test->quantifier,
		list_make1(literal_make(LITERAL_STRING, pnstrdup(literal->text, star - literal->text),
								literal->position)));
}

/* The values that mean completed */
static List *
completed_values(const FqField *field, const FqTest *test)
{
	List *values = list_copy(field->settings->completed);
	bool has_flag =
		field->type == TYPE_BOOLEAN ||
		(field->storage == IN_DOCUMENT && field->settings->path == NULL && test->location != NULL);

	if (has_flag && (field->type == TYPE_UNKNOWN || field->type == TYPE_BOOLEAN))
		values = lappend(values, literal_make(LITERAL_BOOLEAN, "true", test->position));
	if (values == NIL)
		fail(BAD_VALUE, (FqPlace){field->name, test->position},
			 "List the ids or labels that mean completed in the field's setting \"completed\".",
			 "cannot tell which values are completed");
	return values;
}

static FqBound *
bind_match(FqBinder *binder, const FqField *field, const FqField *other, const FqTest *test)
{
	FqCheck *check = check_make(field, test, test->op == OP_ALL ? CHECK_ALL : CHECK_MATCH);
	FqReader reader;
	ListCell *cell;

	check->field = field_for_text_test(binder->options, field, test, &check->folds);
	reader = (FqReader){binder, test, check->field, check->folds};
	check->other = other;
	if (other != NULL && other->storage == IN_DOCUMENT)
		check->other_origins = bind_origins(other, test);

	if (test->op == OP_ALL)
	{
		foreach (cell, test->values)
			check->matches = lappend(check->matches, match_make(&reader, list_make1(lfirst(cell))));
	}
	else if (other == NULL)
		check->matches = list_make1(match_make(
			&reader, test->op == OP_COMPLETED ? completed_values(field, test) : test->values));
	return bound_check(check);
}

/* Bind a test on a column or in a document; "other" is the field that it refers to, if any */
FqBound *
bind_checks(FqBinder *binder, const FqField *field, const FqField *other, const FqTest *test)
{
	CHECK_FOR_INTERRUPTS();

	/* What describes a field is text, whatever the field's own type */
	if ((test->flags & TEST_METADATA) != 0)
	{
		FqField *untyped = field_at_home(field);

		untyped->type = TYPE_UNKNOWN;
		field = untyped;
	}
	if (!op_fits(test->op, field->type, test->flags) ||
		(test->part != PART_NONE &&
		 (TYPE_BIT(field->type) & (DATE_TYPES | TYPE_BIT(TYPE_UNKNOWN))) == 0))
		fail_misfit(field, test);

	if (test->op == OP_WITHIN && field->storage == IN_COLUMN && column_srid(field->value) != 0 &&
		column_srid(field->value) != AREA_SRID)
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, AREA_SRID_HINT,
			 "cannot compare an area in SRID %d with a column in SRID %d", AREA_SRID,
			 column_srid(field->value));

	if (test->quantifier == SOME_FAIL_OR_NULL)
		return bound_or(
			bind_checks(binder, field, other, test_with(test, test->op, SOME_FAIL, test->values)),
			bound_not(bind_bare_check(field, test, CHECK_PRESENT)));

	switch (test->op)
	{
		case OP_NULL:
			return bound_not(bind_bare_check(field, test, CHECK_PRESENT));
		case OP_EXISTS:
			return bind_bare_check(field, test, CHECK_EXISTS);
		case OP_EMPTY:
			return bound_not(bind_bare_check(field, test, CHECK_FILLED));
		case OP_SAME:
			return bound_and(
				bind_checks(binder, field, NULL, test_with(test, OP_ALL, SOME_PASS, test->values)),
				bound_not(bind_match(binder, field, NULL,
									 test_with(test, OP_EQ, SOME_FAIL, test->values))));
		case OP_ALL:
			return test->values == NIL ? bind_bare_check(field, test, CHECK_PRESENT)
									   : bind_match(binder, field, NULL, test);
		case OP_LIKE:
			return bind_match(binder, field, other, simplify_like(test));
		default:
			return bind_match(binder, field, other, test);
	}
}

/* A test of a text column for one value, or NULL */
static const FqCheck *
text_equality(const FqBound *bound)
{
	const FqCheck *check = bound->check;

	if (bound->kind != BOUND_CHECK || check->kind != CHECK_MATCH || check->other != NULL ||
		check->field->storage != IN_COLUMN || check->field->type != TYPE_TEXT)
		return NULL;
	return check->test->op == OP_EQ && check->test->quantifier == SOME_PASS &&
				   list_length(check->test->values) == 1
			   ? check
			   : NULL;
}

static bool
differ_in_value_only(const FqCheck *a, const FqCheck *b)
{
	return b != NULL && a->field->settings == b->field->settings &&
		   a->test->casing == b->test->casing && a->test->normalizer == b->test->normalizer &&
		   a->test->flags == b->test->flags && equal(a->field->value, b->field->value);
}

/* Make each run of a = x OR a = y a list, so that lower(a) is computed once */
List *
merge_equalities(FqBinder *binder, const List *alternatives)
{
	List *merged = NIL;

	for (int i = 0; i < list_length(alternatives); i++)
	{
		FqBound *bound = list_nth(alternatives, i);
		const FqCheck *first = text_equality(bound);
		List *values = first != NULL ? list_copy(first->test->values) : NIL;

		while (first != NULL && i + 1 < list_length(alternatives) &&
			   differ_in_value_only(first, text_equality(list_nth(alternatives, i + 1))))
			values = list_concat(values, text_equality(list_nth(alternatives, ++i))->test->values);
		if (first != NULL && list_length(values) > 1)
			bound = bind_match(binder, first->field, NULL,
							   test_with(first->test, OP_EQ, SOME_PASS, values));
		merged = lappend(merged, bound);
	}
	return merged;
}

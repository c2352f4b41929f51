/*
 * lower.c
 *		Lowering a bound tree to a planner expression.
 *
 * The planner's rewrite, the run-time path and the SQL text all come from this
 * expression, so they cannot disagree.
 *
 * A filter is two-valued and SQL is not.  Where that shows, under a NOT or when
 * the caller asks for it, a condition is made exact by ANDing "IS NOT NULL" to
 * it, which unlike IS TRUE or COALESCE keeps it usable by indexes, by partition
 * pruning and by postgres_fdw.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "lower/lower.h"

/* Ordering joins takes the planner exponential time, so only so many subqueries may become one */
#define MAX_JOINED_SUBQUERIES 6

/* Each of the others still takes a plan of its own */
#define MAX_SUBQUERIES 1000

/* The complement of a condition that is never NULL */
Expr *
lower_not(Expr *exact)
{
	return (Expr *) negate_clause((Node *) exact);
}

/* Add "AND value IS NOT NULL", so that NULL becomes false */
static Expr *
guard(Expr *condition, Expr *value, bool exact)
{
	return exact || IsA(condition, Const) ? expr_and(condition, expr_not_null(value)) : condition;
}

/* A value passes, or fails, given the other field's value if there is one */
static Expr *
lower_outcome(const FqLowering *lowering, const FqCheck *check, const FqMatch *match, Expr *value,
			  Expr *other, bool fails, bool exact)
{
	Expr *passes;

	if (check->test->op == OP_WITHIN)
		return guard(lower_within(lowering, match->pattern, value, fails), value, exact);

	if (other != NULL)
		passes = guard(lower_comparison(lowering, check, value, other), other, exact || fails);
	else
		passes = lower_element(lowering, check, match, value);
	return fails ? guard(lower_not(passes), value, exact || other != NULL)
				 : guard(passes, value, exact);
}

/* What stands for each element in a condition on an array */
static Expr *
element_of(Expr *array)
{
	CaseTestExpr *element = makeNode(CaseTestExpr);

	element->typeMod = exprTypmod((Node *) array);
	element->typeId = get_element_type(getBaseTypeAndTypmod(expr_type(array), &element->typeMod));
	element->collation = expr_collation(array);
	return (Expr *) element;
}

/* Some element of an array meets an exact condition on element_of(); the result is exact */
static Expr *
some_element(const FqLowering *lowering, Expr *array, Expr *condition)
{
	ArrayCoerceExpr *map;

	if (IsA(condition, Const) && !DatumGetBool(const_value(condition)))
		return condition;
	if (lowering->purpose == FOR_TEXT)
		return fragment_make(
			lappend(list_make5(fragment_text("EXISTS (SELECT FROM pg_catalog.unnest("), array,
							   fragment_text(") AS "), element_of(array), fragment_text(" WHERE ")),
					fragment_make(list_make2(condition, fragment_text(")")))));

	map = makeNode(ArrayCoerceExpr);
	map->arg = expr_cast(array, getBaseType(expr_type(array)));
	map->elemexpr = condition;
	map->resulttype = BOOLARRAYOID;
	map->resulttypmod = -1;
	map->coerceformat = COERCE_EXPLICIT_CAST;
	map->location = -1;
	return guard(expr_any(BooleanEqualOperator, expr_bool(true), (Expr *) map), array, true);
}

static Expr *
has_elements(Expr *array, bool exact)
{
	return guard(expr_binary(">", expr_call(F_CARDINALITY, list_make1(array)),
							 expr_const(INT4OID, Int32GetDatum(0))),
				 array, exact);
}

/* Is the equality of an array's own elements the one that a check on text asks for? */
static bool
has_same_equality(const FqCheck *check, const Expr *array)
{
	Oid element = check->field->element_type;

	if (check->test->normalizer != NORMALIZE_NONE)
		return false;
	if (field_is_citext(check->field))
		return check->folds;
	return !check->folds && field_text_collation(check->field) == expr_collation(array) &&
		   (element == TEXTOID || element == VARCHAROID || element == BPCHAROID);
}

/* The values of a check as one array, if it comes to && or @>, which GIN serves; else NULL */
static Expr *
plain_operand(const FqCheck *check, Expr *array)
{
	const FqField *field = check->field;
	Oid element = get_element_type(expr_type(array));
	List *points = NIL;
	ListCell *cell;

	/* An int2vector has elements, but is not the array type of those */
	if (check->other != NULL || check->test->quantifier == SOME_FAIL ||
		get_array_type(element) != expr_type(array) || element != field->element_type ||
		check->test->part != PART_NONE || op_is_pattern(check->test->op) ||
		field->type == TYPE_GEOMETRY)
		return NULL;
	if (field->type == TYPE_TEXT && !has_same_equality(check, array))
		return NULL;

	foreach (cell, check->matches)
	{
		const FqMatch *match = lfirst(cell);
		const FqSet *set = &match->sets[DOMAIN_COLUMN];

		if (set->spans != NIL || match->sets[DOMAIN_TEXT].points != NIL ||
			(check->kind == CHECK_ALL && list_length(set->points) != 1))
			return NULL;
		points = list_concat(points, set->points);
	}
	foreach (cell, points)
		if (!IsA(lfirst(cell), Const))
			return NULL;
	return expr_array(element, points);
}

/* Some element of the check's array, or its one value, passes or fails one match */
static Expr *
lower_some(const FqLowering *lowering, const FqCheck *check, const FqMatch *match, bool fails,
		   bool exact)
{
	Expr *value = check->field->value;
	Expr *other = check->other != NULL ? check->other->value : NULL;
	Expr *some;

	/* A null in an array is an element, and fails */
	if (check->field->is_array)
	{
		bool as_complement = fails && check->test->op != OP_WITHIN;

		some = lower_outcome(lowering, check, match, element_of(value), other,
							 fails && !as_complement, true);
		return some_element(lowering, value, as_complement ? lower_not(some) : some);
	}
	if (other == NULL || !check->other->is_array)
		return lower_outcome(lowering, check, match, value, other, fails, exact);

	some =
		some_element(lowering, other,
					 lower_outcome(lowering, check, match, value, element_of(other), false, true));
	return fails ? guard(lower_not(some), value, true) : some;
}

static Expr *
lower_match(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	const FqCheck *check = bound->check;
	const FqField *field = check->field;
	FqQuantifier quantifier = check->test->quantifier;
	Expr *array =
		field->is_array ? expr_cast(field->value, getBaseType(expr_type(field->value))) : NULL;
	Expr *operand = array != NULL ? plain_operand(check, array) : NULL;
	const FqMatch *match = check->matches != NIL ? linitial(check->matches) : NULL;
	List *parts = NIL;
	ListCell *cell;

	if (operand != NULL)
	{
		Expr *passes =
			expr_operator(check->kind == CHECK_ALL ? OID_ARRAY_CONTAINS_OP : OID_ARRAY_OVERLAP_OP,
						  array, operand);

		return quantifier == SOME_PASS ? guard(passes, array, exact)
									   : expr_and(has_elements(array, exact), lower_not(passes));
	}
	if (lowering->purpose == FOR_PLAN &&
		(array != NULL || (check->other && check->other->is_array)))
		return lower_deferred(lowering, bound);

	if (check->kind == CHECK_ALL)
	{
		binder_count(lowering->binder, list_length(check->matches) - 1);
		foreach (cell, check->matches)
			parts = lappend(parts, lower_some(lowering, check, lfirst(cell), false, exact));
		return expr_junction(AND_EXPR, parts);
	}
	if (quantifier == NONE_PASS && array != NULL)
		return expr_and(check->test->op == OP_WITHIN
							? lower_some(lowering, check, match, true, exact)
							: has_elements(array, exact),
						lower_not(lower_some(lowering, check, match, false, true)));
	return lower_some(lowering, check, match, quantifier != SOME_PASS, exact);
}

static Expr *
lower_check(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	const FqCheck *check = bound->check;
	Expr *value = check->field->value;

	if (check->kind >= CHECK_MATCH)
		return lower_match(lowering, bound, exact);
	if (check->kind != CHECK_PRESENT && check->field->is_array)
		return has_elements(value, exact);
	if (check->kind == CHECK_FILLED && check->field->type == TYPE_TEXT)
		return guard(lower_filled(lowering, check, value), value, exact);
	return expr_not_null(value);
}

/* " FROM ... WHERE ..." for the related rows that meet a condition, as pieces of a fragment */
List *
lower_join_source(const FqLowering *lowering, const FqJoin *join, Expr *condition)
{
	List *pieces = list_make1(fragment_text(" FROM "));
	List *conditions = list_copy(join->conditions);

	if (join->link != NULL)
		pieces = lappend(lappend(pieces, fragment_table(join->link)), fragment_text(", "));
	if (join->filter != NULL)
		conditions = lappend(conditions, lower_node(lowering, join->filter, false));
	return list_concat(pieces, list_make3(fragment_table(join->scope), fragment_text(" WHERE "),
										  expr_junction(AND_EXPR, lappend(conditions, condition))));
}

/* Count a subquery on a table; false if the planner is to leave it one */
static bool
may_join(const FqLowering *lowering)
{
	int count = ++lowering->binder->subqueries;

	if (count > MAX_SUBQUERIES)
		fail_limit(NOWHERE, "tests on related tables", count, MAX_SUBQUERIES);
	return count <= MAX_JOINED_SUBQUERIES;
}

static Expr *
lower_related(const FqLowering *lowering, const FqBound *bound)
{
	const char *end = may_join(lowering) ? ")" : " OFFSET 0)";
	Expr *condition = lower_node(lowering, linitial(bound->children), false);
	List *pieces;

	if (lowering->room != NULL)
		condition = lower_confined(lowering, condition, &lowering->room->operations);
	pieces =
		lcons(fragment_text("EXISTS (SELECT"), lower_join_source(lowering, bound->join, condition));
	return fragment_make(lappend(pieces, fragment_text("%s", end)));
}

/* UNION drops the rows that were found before, so a cycle ends the recursion */
static Expr *
lower_subtree(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	const FqSubtree *subtree = bound->subtree;
	const char *found = subtree->found->alias;
	const char *end = may_join(lowering) ? ")" : ") IS TRUE";
	const OpExpr *same = castNode(OpExpr, subtree->is_found);
	List *select = list_make4(fragment_text("SELECT "), subtree->table_id, fragment_text(" FROM "),
							  fragment_table(subtree->table));
	List *pieces = list_make3(linitial(same->args), fragment_operator(subtree->is_found),
							  fragment_text("(WITH RECURSIVE %s AS (", found));

	pieces = list_concat(pieces, select);
	pieces = list_concat(pieces, list_make3(fragment_text(" WHERE "),
											lower_node(lowering, linitial(bound->children), false),
											fragment_text(" UNION ")));
	pieces = list_concat(pieces, select);
	pieces = list_concat(pieces, list_make4(fragment_text(" JOIN %s ON ", found), subtree->step,
											fragment_text(") SELECT "), lsecond(same->args)));
	pieces =
		list_concat(pieces, list_make3(fragment_text(" FROM %s WHERE ", found),
									   expr_not_null(subtree->found_id), fragment_text("%s", end)));
	return guard(fragment_make(pieces), subtree->id, exact);
}

/* A part of a filter; lower_bound() is for a whole one */
Expr *
lower_node(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	List *args = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (lowering->room != NULL && bound->kind != BOUND_DOCUMENT && bound->kind != BOUND_RELATED &&
		bound->kind != BOUND_SUBTREE)
		return lower_packed(lowering, bound, exact);

	switch (bound->kind)
	{
		case BOUND_CHECK:
			return lower_check(lowering, bound, exact);
		case BOUND_DOCUMENT:
			return lower_document(lowering, bound);
		case BOUND_RELATED:
			return lower_related(lowering, bound);
		case BOUND_SUBTREE:
			return lower_subtree(lowering, bound, exact);
		case BOUND_NOT:
			return lower_not(lower_node(lowering, linitial(bound->children), true));
		default:
			foreach (cell, bound->children)
				args = lappend(args, lower_node(lowering, lfirst(cell), exact));
			return expr_junction(bound->kind == BOUND_AND ? AND_EXPR : OR_EXPR, args);
	}
}

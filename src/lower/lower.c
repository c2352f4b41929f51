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
#include "utils/lsyscache.h"

#include "lower/lower.h"

/* The complement of a condition that is never NULL */
static Expr *
lower_not(Expr *exact)
{
	return (Expr *) negate_clause((Node *) exact);
}

/* Add "AND value IS NOT NULL", so that NULL becomes false */
static Expr *
guard(Expr *condition, Expr *value, bool exact)
{
	if (value == NULL || IsA(value, Const) || !(exact || IsA(condition, Const)))
		return condition;
	return expr_and(condition, expr_not_null(value));
}

static Expr *
lower_shape(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, bool exact)
{
	switch (predicate->shape)
	{
		case SHAPE_IS_PRESENT:
			return expr_not_null(value);
		case SHAPE_EXISTS:
		case SHAPE_IS_FILLED:
			if (predicate->operand->is_array)
				return guard(expr_binary(">", expr_cardinality(value), expr_int(0)), value, exact);
			if (predicate->shape == SHAPE_IS_FILLED && predicate->operand->type == TYPE_TEXT)
				return guard(lower_filled(lowering, predicate, value), value, exact);
			return expr_not_null(value);
		case SHAPE_IS_ARRAY:
		case SHAPE_IS_NUMBER:
		case SHAPE_IS_OF_TYPE:
			break;
	}
	elog(ERROR, "shape %d is not for a row", (int) predicate->shape);
}

/* A condition that is NULL only where an operand is */
static Expr *
lower_answer(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, Expr *other)
{
	Expr *yes = NULL;

	switch (predicate->kind)
	{
		case PREDICATE_IN_SET:
			yes = lower_in_set(lowering, predicate, value);
			break;
		case PREDICATE_PATTERN:
			yes = lower_pattern(lowering, predicate, value, other);
			break;
		case PREDICATE_COMPARISON:
			yes = lower_comparison(lowering, predicate, value, other);
			break;
		case PREDICATE_SPATIAL:
			return lower_spatial(lowering, predicate, value, other);
		case PREDICATE_IS_JSON:
		case PREDICATE_SHAPE:
			elog(ERROR, "predicate of kind %d has no plain answer", (int) predicate->kind);
	}
	return predicate->fails ? lower_not(yes) : yes;
}

static List *
lower_children(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	List *children = NIL;
	ListCell *cell;

	foreach (cell, bound->children)
		children = lappend(children, lower_bound(lowering, lfirst(cell), exact));
	return children;
}

/* What is NULL just where an operand is.  A count of rows never is. */
static Expr *
nullable(const FqOperand *operand, Expr *value)
{
	return operand != NULL && operand->kind != OPERAND_ROW_COUNT ? value : NULL;
}

static Expr *
lower_predicate(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	const FqPredicate *predicate = bound->predicate;
	List *wheres = lower_children(lowering, bound, false);
	Expr *value = lower_operand(lowering, predicate->operand, wheres);
	Expr *other =
		predicate->other != NULL ? lower_operand(lowering, predicate->other, wheres) : NULL;

	if (predicate->kind == PREDICATE_SHAPE)
		return lower_shape(lowering, predicate, value, exact);
	return guard(guard(lower_answer(lowering, predicate, value, other),
					   nullable(predicate->other, other), exact),
				 nullable(predicate->operand, value), exact);
}

static Expr *
lower_loop(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	const FqLoop *loop = bound->loop;
	Expr *array = loop->collection->expr;
	List *each;
	ListCell *cell;

	if (loop->constants != NULL)
	{
		array = expr_cast(array, getBaseType(expr_type(array)));
		return guard(expr_operator(loop->wants_all ? OID_ARRAY_CONTAINS_OP : OID_ARRAY_OVERLAP_OP,
								   array, loop->constants),
					 array, exact);
	}

	Assert(lowering->purpose != FOR_PLAN);
	binder_count(lowering->binder, list_length(bound->children) - 1);
	each = lower_children(lowering, bound, true);
	foreach (cell, each)
		if (!IsA(lfirst(cell), Const) || DatumGetBool(const_value(lfirst(cell))))
			lfirst(cell) = subquery_elements(array, loop->level, lfirst(cell));
	return expr_junction(AND_EXPR, each);
}

/* Is it "the array has elements", before a NOT of && on the same?  That NOT then needs no guard. */
static bool
guards_next(const FqBound *bound, const FqBound *next)
{
	const FqBound *negated = next->kind == BOUND_NOT ? linitial(next->children) : NULL;

	return bound->kind == BOUND_PREDICATE && bound->predicate->kind == PREDICATE_SHAPE &&
		   negated != NULL && negated->kind == BOUND_SOME && negated->loop->constants != NULL &&
		   equal(bound->predicate->operand->expr, negated->loop->collection->expr);
}

static Expr *
lower_and(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	List *args = NIL;

	for (int i = 0; i < list_length(bound->children); i++)
	{
		const FqBound *child = list_nth(bound->children, i);

		if (i > 0 && guards_next(list_nth(bound->children, i - 1), child))
			args =
				lappend(args, lower_not(lower_bound(lowering, linitial(child->children), false)));
		else
			args = lappend(args, lower_bound(lowering, child, exact));
	}
	return expr_junction(AND_EXPR, args);
}

/*
 * Tests on jsonb and on relations cannot be packed.  In SQL text, those of the
 * conditions that find no room go into a subquery, which all partitions share.
 */
Expr *
lower_confined(const FqLowering *lowering, Expr *condition, int *room)
{
	List *plain = NIL;
	List *rest = NIL;
	ListCell *cell;

	if (lowering->purpose != FOR_TEXT || lowering->max_operations == 0)
		return condition;
	foreach (cell, make_ands_implicit(condition))
	{
		int operations = cost_operations(lfirst(cell));

		if (operations > *room)
			rest = lappend(rest, lfirst(cell));
		else
		{
			*room -= operations;
			plain = lappend(plain, lfirst(cell));
		}
	}
	if (rest == NIL)
		return condition;
	return expr_junction(AND_EXPR, lappend(plain, subquery_alone(expr_junction(AND_EXPR, rest))));
}

static Expr *
lower_related(const FqLowering *lowering, const FqBound *bound)
{
	bool is_fenced = !subquery_may_join(lowering->binder);
	Expr *condition = lower_bound(lowering, linitial(bound->children), false);

	if (lowering->room != NULL)
		condition = lower_confined(lowering, condition, &lowering->room->operations);
	return subquery_exists(subquery_on_rows(lowering->binder, bound->rows, condition), is_fenced);
}

static Expr *
lower_subtree(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	bool is_fenced = !subquery_may_join(lowering->binder);
	Expr *is_root = lower_bound(lowering, linitial(bound->children), false);
	Expr *is_visible = lower_bound(lowering, lsecond(bound->children), false);
	FqSubtree subtree = *bound->subtree;

	subtree.step = expr_and(subtree.step, is_visible);
	return guard(
		subquery_subtree(lowering->binder, &subtree, expr_and(is_root, is_visible), is_fenced),
		bound->subtree->id, exact);
}

static Expr *
lower_subfilter(const FqLowering *lowering, const FqBound *bound)
{
	Expr *call = lower_eval(lowering, bound->subfilter);

	/* A document that has to be made, as from json, is a copy for each call */
	if (lowering->room != NULL && lowering->purpose == FOR_TEXT &&
		cost_of(lowering->binder, call).copies > 0 && --lowering->room->copies < 0)
		return subquery_alone(call);
	return expr_and(lower_box_prefilter(lowering, linitial(bound->children),
										linitial(castNode(FuncExpr, call)->args)),
					call);
}

Expr *
lower_bound(const FqLowering *lowering, const FqBound *bound, bool exact)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (bound->kind)
	{
		case BOUND_AND:
			return lower_and(lowering, bound, exact);
		case BOUND_OR:
			return expr_junction(OR_EXPR, lower_children(lowering, bound, exact));
		case BOUND_NOT:
			return lower_not(lower_bound(lowering, linitial(bound->children), true));
		case BOUND_PREDICATE:
			return lower_predicate(lowering, bound, exact);
		case BOUND_SOME:
			return lower_loop(lowering, bound, exact);
		case BOUND_RELATED:
			return lower_related(lowering, bound);
		case BOUND_SUBTREE:
			return lower_subtree(lowering, bound, exact);
		case BOUND_SUBFILTER:
			return lower_subfilter(lowering, bound);
		case BOUND_SUBROW:
			return lower_subrow(lowering, bound->subfilter);
	}
	pg_unreachable();
}

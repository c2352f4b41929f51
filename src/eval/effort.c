/*
 * effort.c
 *		A rough rank of what it costs to run a filter, for the planner and to run cheap tests first.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "eval/eval.h"

static int
operand_cost(const FqOperand *operand)
{
	int cost = operand != NULL && operand->kind == OPERAND_CALL ? 5 : 0;
	ListCell *cell;

	foreach (cell, cost > 0 ? operand->args : NIL)
		cost += operand_cost(lfirst(cell));
	return cost;
}

static int
test_cost(const FqPredicate *predicate)
{
	const FqSet *sets;

	switch (predicate->kind)
	{
		case PREDICATE_IN_SET:
			sets = predicate->values->sets;
			if (sets[DOMAIN_LOCAL].ranges != NIL || sets[DOMAIN_LOCAL].points != NIL)
				return 3;

			/* Equal text is as cheap to tell as a range, and fewer documents pass it */
			if (predicate->is_strict && !predicate->text.folds && sets[DOMAIN_TEXT].points != NIL)
				return 0;
			return sets[DOMAIN_NUMBER].ranges != NIL ? 0 : 1 + predicate->text.folds;
		case PREDICATE_PATTERN:
			return predicate->pattern_kind == PATTERN_REGEX ? 30 : 3 + predicate->text.folds;
		case PREDICATE_SPATIAL:
			return 30;
		case PREDICATE_IS_JSON:
			return 3;
		case PREDICATE_COMPARISON:
			return 9;
		case PREDICATE_SHAPE:
			return 0;
	}
	pg_unreachable();
}

/* About how many operators' worth it costs to run a filter on one document */
int
program_cost(const FqBound *bound)
{
	int cost = 0;
	ListCell *cell;

	check_stack_depth();
	if (bound->kind == BOUND_PREDICATE)
	{
		const FqPredicate *predicate = bound->predicate;

		return 1 + test_cost(predicate) + operand_cost(predicate->operand) +
			   operand_cost(predicate->other) +
			   (predicate->text.normalizer == NORMALIZE_HTML ? 20 : 0);
	}
	foreach (cell, bound->children)
		cost += program_cost(lfirst(cell));
	return cost;
}

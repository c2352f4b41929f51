/*
 * equalities.c
 *		Making each run of a = x OR a = y on a text column a list.
 *
 * Then lower(a) is computed once.
 */
#include "postgres.h"

#include "expand/passes.h"

static bool
is_text_equality(const FqResolved *node)
{
	const FqTest *test = node->test;

	return node->kind == RESOLVED_LEAF && node->question == ASK_PASSES && test->op == OP_EQ &&
		   list_length(test->values) == 1 && !test_computes(test) && !test_has_part(test) &&
		   leaf_field(node)->type == TYPE_TEXT && leaf_field(node)->storage == IN_COLUMN &&
		   !test_has_json(test);
}

static bool
differ_in_value_only(const FqResolved *a, const FqResolved *b)
{
	return is_text_equality(b) && leaf_field(a)->settings == leaf_field(b)->settings &&
		   a->test->casing == b->test->casing &&
		   term_normalizer(a->test->subject) == term_normalizer(b->test->subject) &&
		   a->test->flags == b->test->flags && equal(leaf_field(a)->value, leaf_field(b)->value);
}

List *
merge_equalities(const List *alternatives)
{
	List *merged = NIL;

	for (int i = 0; i < list_length(alternatives); i++)
	{
		FqResolved *first = list_nth(alternatives, i);
		List *values = is_text_equality(first) ? list_copy(first->test->values) : NIL;

		while (values != NIL && i + 1 < list_length(alternatives) &&
			   differ_in_value_only(first, list_nth(alternatives, i + 1)))
			values = list_concat(values,
								 ((const FqResolved *) list_nth(alternatives, ++i))->test->values);
		if (list_length(values) > 1)
			first = leaf_asking(leaf_with(first, test_with(first->test, OP_EQ, SOME_PASS, values)),
								ASK_PASSES);
		merged = lappend(merged, first);
	}
	return merged;
}

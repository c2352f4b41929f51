/*
 * quantifier.c
 *		The one place where quantifiers and negative operators are spelled out.
 *
 * What is left asks only whether some element passes, fails or is there.  The
 * elements may be those of an array, the values in related rows, or all the text
 * of a row, and no later pass needs to know more than that.
 */
#include "postgres.h"

#include "expand/passes.h"

/* Can the subject have several elements? */
static bool
may_be_several(const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);

	if (field == NULL)
		return !test_computes(leaf->test);
	if (test_computes(leaf->test) && list_length(leaf->fields) > 1)
		return false;
	return leaf_crosses_to_many(leaf) || field->storage == IN_JSONB ||
		   field->storage == IN_DOCUMENT || (field->is_array && !field->is_counted);
}

static FqResolved *
none_passes(const FqResolved *leaf)
{
	/* What is no geometry, or gives a call no value, does not count as an element */
	bool counts_all = !op_is_spatial(leaf->test->op) && !test_computes(leaf->test);

	/* The second of two fields may have no row, and then nothing passes */
	if (!may_be_several(leaf) && !(leaf_is_pair(leaf) && leaf_joins(leaf) != NIL))
		return leaf_asking(leaf, ASK_FAILS);
	return resolved_and(leaf_asking(leaf, counts_all ? ASK_ELEMENT : ASK_FAILS),
						resolved_not(leaf_asking(leaf, ASK_PASSES)));
}

/* Each value is an element's.  Related rows are asked for one at a time. */
static FqResolved *
has_all(const FqResolved *leaf)
{
	const FqTest *test = leaf->test;
	List *parts = NIL;
	ListCell *cell;

	if (test->values == NIL && !test_computes(test))
		require_fit(leaf_field(leaf), test);
	if (test->values == NIL)
		return leaf_asking(leaf, ASK_PRESENT);
	if (!leaf_crosses_to_many(leaf) && !field_has_keys(leaf_field(leaf)))
		return leaf_asking(leaf_with(leaf, test_with(test, OP_ALL, SOME_PASS, test->values)),
						   ASK_PASSES);
	foreach (cell, test->values)
		parts = lappend(
			parts, leaf_with(leaf, test_with(test, OP_EQ, SOME_PASS, list_make1(lfirst(cell)))));
	return resolved_junction(RESOLVED_AND, parts);
}

static FqResolved *
by_quantifier(const FqResolved *leaf)
{
	switch (leaf->test->quantifier)
	{
		case SOME_PASS:
			return leaf_asking(leaf, ASK_PASSES);
		case NONE_PASS:
			return none_passes(leaf);
		case SOME_FAIL:
			return leaf_asking(leaf, ASK_FAILS);
		case SOME_FAIL_OR_NULL:
			return resolved_or(leaf_asking(leaf, ASK_FAILS),
							   resolved_not(leaf_asking(leaf, ASK_PRESENT)));
	}
	pg_unreachable();
}

FqResolved *
expand_quantifier(FqBinder *binder, const FqResolved *leaf)
{
	const FqTest *test = leaf->test;

	(void) binder;
	if (leaf->question != ASK_TEST)
		return NULL;

	/* A sub-filter takes the test as it is, and has it spelled out against the jsonb */
	if (leaf_needs_jsonb(leaf) && leaf_joins(leaf) == NIL && !field_has_keys(leaf_field(leaf)))
		return NULL;

	if (op_is_shape(test->op))
		return test->op == OP_EXISTS ? leaf_asking(leaf, ASK_EXISTS)
									 : resolved_not(leaf_asking(
										   leaf, test->op == OP_NULL ? ASK_PRESENT : ASK_FILLED));
	if (test->op == OP_SAME)
		return resolved_and(
			has_all(leaf),
			resolved_not(leaf_with(leaf, test_with(test, OP_EQ, SOME_FAIL, test->values))));
	return test->op == OP_ALL ? has_all(leaf) : by_quantifier(leaf);
}

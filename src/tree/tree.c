/*
 * tree.c
 *		Making nodes and tests.
 */
#include "postgres.h"

#include "tree/tree.h"

const char *const quantifier_names[] = {"", "none_pass", "some_fail", "some_fail_or_null", NULL};
const char *const casing_names[] = {"", "insensitive", "always_sensitive", "always_insensitive",
									NULL};
const char *const booleans_names[] = {"", "digits", "words", NULL};
const char *const unit_names[] = {"", "year", "month", "week", "day", NULL};
const char *const syntax_names[] = {"", "ecmascript", "pcre", NULL};
const char *const member_flag_names[] = {"fallback", "utc", "label", NULL};

/* In the order of their bits */
const char *const test_flag_names[] = {
	"ordered_text", "untyped",	   "split", "periods", "strict",
	"fulltext",		"nulls_equal", "bare",	"wholes",  "ordered_booleans",
	"as_set",		"by_option",   NULL};

FqNode *
node_test(const FqTest *test)
{
	FqNode *node = palloc0(sizeof(FqNode));

	node->kind = NODE_TEST;
	node->test = test;
	return node;
}

FqNode *
node_wrap(FqNodeKind kind, FqNode *child)
{
	FqNode *node = palloc0(sizeof(FqNode));

	node->kind = kind;
	node->children = list_make1(child);
	return node;
}

FqNode *
node_not(FqNode *child)
{
	return child->kind == NODE_NOT ? linitial(child->children) : node_wrap(NODE_NOT, child);
}

FqNode *
node_some(const FqFieldRef *collection, FqNode *child)
{
	FqNode *node = node_wrap(NODE_SOME, child);

	node->collection = copy_of(collection);
	return node;
}

/* AND or OR, flattened.  A NULL child, which is one that failed to parse, is left out. */
FqNode *
node_junction(FqNodeKind kind, const List *children)
{
	FqNode *node = palloc0(sizeof(FqNode));
	ListCell *cell;

	node->kind = kind;
	foreach (cell, children)
	{
		FqNode *child = lfirst(cell);

		if (child != NULL && child->kind == kind)
			node->children = list_concat(node->children, child->children);
		else if (child != NULL)
			node->children = lappend(node->children, child);
	}
	return list_length(node->children) == 1 ? linitial(node->children) : node;
}

FqTest *
test_copy(const FqTest *test)
{
	return copy_of(test);
}

/* A test on the same subject with another operator and plain values */
FqTest *
test_with(const FqTest *test, FqOp op, FqQuantifier quantifier, List *values)
{
	FqTest *copy = test_copy(test);

	copy->op = op;
	copy->quantifier = quantifier;
	copy->values = values;
	copy->flags &= ~TEST_SPLIT;
	if (!op_is_ordering(op))
		copy->flags &= ~TEST_ORDERED_BOOLEANS;
	if (op != OP_REGEX)
		copy->syntax = REGEX_ICU;
	if (op != OP_EQ)
		copy->subject = term_without_part(copy->subject);
	if (op_infos[op].arity == ARITY_NONE)
		copy->other = NULL;
	return copy;
}

/* A test of whether a side of another has a value */
FqNode *
node_implied(const FqTest *test, FqTerm *side, FqOp op)
{
	FqTest *implied = test_with(test, op, SOME_PASS, NIL);

	implied->subject = side;
	implied->is_implied = true;
	return node_test(implied);
}

bool
op_fits(FqOp op, FqType type, int flags)
{
	int types = op_infos[op].types;

	if (op_is_ordering(op) && (flags & (TEST_ORDERED_TEXT | TEST_STRICT)) != 0)
		types |= TYPE_BIT(TYPE_TEXT);
	if (op_is_ordering(op) && (flags & (TEST_ORDERED_BOOLEANS | TEST_STRICT)) != 0)
		types |= TYPE_BIT(TYPE_BOOLEAN);
	return type_is_among(type, types);
}

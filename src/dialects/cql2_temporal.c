/*
 * cql2_temporal.c
 *		CQL2's temporal functions, as comparisons of the ends of two intervals.
 *
 * T_DURING(INTERVAL(opened, closed), INTERVAL(x, y)) is opened > x AND closed < y,
 * which a btree serves.  An instant is an interval with equal ends.
 */
#include "postgres.h"

#include "dialects/cql2.h"

/* What lies beyond these is as far out as an open end.  A stored infinity does. */
#define FIRST_DAY "0001-01-01"
#define LAST_DAY "9999-12-31"

#define MAX_COMPARISONS 3

typedef struct End
{
	const FqSyntax *syntax;
	int outward;	  /* -1 at the start, and 1 at the end */
	bool is_compared; /* with a date or a timestamp, so that its field and type are checked */
} End;

/* An open end, or else a literal, is on the right */
typedef struct Comparison
{
	End *left;
	FqOp op;
	End *right;
} Comparison;

static bool
is_open(const End *end)
{
	return end->syntax->kind == SYNTAX_NULL;
}

static void
set_ends(End *ends, const FqSyntax *operand)
{
	bool is_interval = cql2_is(operand, CQL2_INTERVAL);

	if (!is_interval && operand->kind != SYNTAX_FIELD && !cql2_is_literal(operand, LITERAL_MOMENT))
		cql2_fail_kind(operand, "an instant, an interval or a field",
					   "Write it as DATE('2024-01-31') or TIMESTAMP('2024-01-31T10:00:00Z').");
	ends[0] = (End){is_interval ? linitial(operand->args) : operand, -1, false};
	ends[1] = (End){is_interval ? lsecond(operand->args) : operand, 1, false};
}

/* Read one such as "a<=d" from a formula */
static Comparison
read_comparison(const char **formula, End *ends)
{
	const char *at = *formula;
	size_t length = strspn(at + 1, "<=>");
	Comparison read = {&ends[*at - 'a'], cql2_symbol(pnstrdup(at + 1, length))->op,
					   &ends[at[1 + length] - 'a']};
	Comparison mirrored = {read.right, read.op, read.left};

	*formula = at + 2 + length + (at[2 + length] != '\0');
	op_mirror(read.op, &mirrored.op);
	return is_open(read.left) || (read.left->syntax->kind == SYNTAX_LITERAL && !is_open(read.right))
			   ? mirrored
			   : read;
}

/* Against an open end: does it have this outcome for every value? */
static bool
is_always(Comparison comparison, bool truth)
{
	return is_open(comparison.right) && op_holds_for(comparison.op, 0) == truth &&
		   op_holds_for(comparison.op, -comparison.right->outward) == truth;
}

static FqNode *
against_day(FqCql2Maker *maker, End *end, FqOp op, const char *day)
{
	end->is_compared = true;
	return node_test(
		cql2_test(maker, end->syntax, op,
				  list_make1(literal_make(LITERAL_MOMENT, day, end->syntax->position))));
}

/* x <= '..' holds for every value.  As x <= day OR x >= day, it is still unknown for null. */
static FqNode *
against_open_end(FqCql2Maker *maker, Comparison comparison)
{
	End *end = comparison.left;
	int outward = comparison.right->outward;
	const char *day = outward > 0 ? LAST_DAY : FIRST_DAY;
	bool holds_within = op_holds_for(comparison.op, -outward);
	FqNode *before;

	if (end->syntax->kind != SYNTAX_FIELD)
		return node_constant(
			op_holds_for(comparison.op, (is_open(end) ? end->outward : 0) - outward));
	if (!is_always(comparison, holds_within))
		return against_day(
			maker, end,
			holds_within ? (outward > 0 ? OP_LE : OP_GE) : (outward > 0 ? OP_GT : OP_LT), day);
	before = against_day(maker, end, holds_within ? OP_LE : OP_LT, day);
	return node_junction(
		holds_within ? NODE_OR : NODE_AND,
		list_make2(before, against_day(maker, end, holds_within ? OP_GE : OP_GT, day)));
}

static FqNode *
compare(FqCql2Maker *maker, Comparison comparison)
{
	FqTest *test;

	if (is_open(comparison.right))
		return against_open_end(maker, comparison);
	test = cql2_comparison(maker, comparison.left->syntax, comparison.op, comparison.right->syntax);
	if (test->other != NULL)
		test->as = TYPE_TIMESTAMP;
	comparison.left->is_compared |= test->other == NULL;
	return node_test(test);
}

/* Does another comparison test the same field, and so make the whole unknown where that is null? */
static bool
is_needless(const Comparison *comparisons, int count, int index, bool is_and)
{
	for (int i = 0; i < count && is_always(comparisons[index], is_and); i++)
		if (comparisons[i].left->syntax == comparisons[index].left->syntax &&
			!is_always(comparisons[i], is_and))
			return true;
	return false;
}

/* Add tests that cannot change a node, so that each field must exist and be a date */
static FqNode *
mentioning(FqCql2Maker *maker, FqNode *node, End *ends, FqOp op)
{
	List *tests = NIL;

	for (int i = 0; i < 4; i++)
	{
		const End *twin = &ends[i ^ 1];

		if (ends[i].syntax->kind == SYNTAX_FIELD && !ends[i].is_compared &&
			!(twin->syntax == ends[i].syntax && twin->is_compared))
			tests = lappend(tests, against_day(maker, &ends[i], op, LAST_DAY));
	}
	if (tests == NIL)
		return node;
	return node_junction(
		NODE_AND, list_make2(node, node_junction(NODE_OR, lcons(node_constant(true), tests))));
}

/* Is it from >= x and from <= y, of one field and two literals? */
static bool
is_range(const Comparison *from, const Comparison *to)
{
	return from->op == OP_GE && to->op == OP_LE && from->left->syntax == to->left->syntax &&
		   from->left->syntax->kind == SYNTAX_FIELD &&
		   from->right->syntax->kind == SYNTAX_LITERAL && to->right->syntax->kind == SYNTAX_LITERAL;
}

FqNode *
cql2_temporal(FqCql2Maker *maker, const FqSyntax *call)
{
	const char *formula = call->symbol->formula;
	bool is_and = strchr(formula, '|') == NULL;
	Comparison comparisons[MAX_COMPARISONS];
	int count = 0;
	End ends[4];
	List *nodes = NIL;

	set_ends(&ends[0], linitial(call->args));
	set_ends(&ends[2], lsecond(call->args));
	do
		comparisons[count++] = read_comparison(&formula, ends);
	while (*formula != '\0' && count < MAX_COMPARISONS);

	for (int i = 0; count == 2 && i < count; i++)
		if (is_range(&comparisons[i], &comparisons[1 - i]))
			return cql2_between(maker, comparisons[i].left->syntax, comparisons[i].right->syntax,
								comparisons[1 - i].right->syntax);
	for (int i = 0; i < count; i++)
		if (!is_needless(comparisons, count, i, is_and))
			nodes = lappend(nodes, compare(maker, comparisons[i]));
	return mentioning(maker, node_junction(is_and ? NODE_AND : NODE_OR, nodes), ends,
					  comparisons[0].op);
}

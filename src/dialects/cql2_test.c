/*
 * cql2_test.c
 *		CQL2's values as terms, and its tests on those.
 */
#include "postgres.h"

#include "dialects/cql2.h"

#define NULL_HINT "Test for it with IS NULL, or in JSON with \"isNull\"."

bool
cql2_is(const FqSyntax *syntax, FqCql2Meaning meaning)
{
	return syntax->kind == SYNTAX_APPLY && syntax->symbol->meaning == (int) meaning;
}

bool
cql2_is_literal(const FqSyntax *syntax, FqLiteralKind kind)
{
	return syntax->kind == SYNTAX_LITERAL && syntax->literal->kind == kind;
}

/* Is it an operator or a function that gives true or false? */
bool
cql2_is_condition(const FqSyntax *syntax)
{
	return syntax->kind == SYNTAX_APPLY && !cql2_is(syntax, CQL2_CALL) &&
		   !cql2_is(syntax, CQL2_NEGATE) && !cql2_is(syntax, CQL2_INTERVAL);
}

/* What a literal or a call gives; unknown for a field */
static FqType
type_of(const FqSyntax *value)
{
	if (value->kind == SYNTAX_LITERAL)
		return value->literal->kind == LITERAL_AREA ? TYPE_GEOMETRY : literal_type(value->literal);
	if (cql2_is(value, CQL2_CALL))
		return function_infos[value->symbol->function].type;
	return cql2_is(value, CQL2_NEGATE) ? TYPE_NUMBER : TYPE_UNKNOWN;
}

/* For messages */
const char *
cql2_kind_name(const FqSyntax *syntax)
{
	switch (syntax->kind)
	{
		case SYNTAX_NULL:
			return "null";
		case SYNTAX_FIELD:
			return psprintf("field \"%s\"", excerpt(syntax->name));
		case SYNTAX_LIST:
			return "array";
		case SYNTAX_LITERAL:
		case SYNTAX_APPLY:
			break;
	}
	if (type_of(syntax) == TYPE_UNKNOWN)
		return cql2_is(syntax, CQL2_INTERVAL) ? "interval" : "condition";
	return type_of(syntax) == TYPE_TIMESTAMP ? "instant" : type_names[type_of(syntax)];
}

/* The grammar says which kinds can stand where, so this is a syntax error */
void
cql2_fail_kind(const FqSyntax *found, const char *expected, const char *hint)
{
	fail(BAD_SYNTAX, (FqPlace){NULL, found->position},
		 found->kind == SYNTAX_NULL && hint == NULL ? NULL_HINT : hint,
		 "%s found where %s was expected", cql2_kind_name(found), expected);
}

/* SQL's NOT.  Of IS NULL, which is never unknown, that is the complement. */
FqNode *
cql2_not(FqNode *node)
{
	const FqNode *test = node->kind == NODE_NOT ? linitial(node->children) : node;

	if (test->kind == NODE_TEST && op_is_shape(test->test->op))
		return node_not(node);
	return node->kind == NODE_SQL_NOT ? linitial(node->children) : node_wrap(NODE_SQL_NOT, node);
}

/* The standard's examples have -x as -1 * x in JSON */
static FqTerm *
term_of_call(FqCql2Maker *maker, const FqSyntax *syntax)
{
	bool is_negation = cql2_is(syntax, CQL2_NEGATE);
	FqTerm *call = term_call(is_negation ? FN_MULTIPLY : syntax->symbol->function, NIL);
	ListCell *cell;

	call->spelling = syntax->symbol->name;
	if (is_negation)
		call->args = list_make1(term_literal(literal_make(LITERAL_NUMBER, "-1", syntax->position)));
	foreach (cell, syntax->args)
	{
		const FqSyntax *arg = lfirst(cell);

		if (arg->kind != SYNTAX_FIELD && type_of(arg) != type_of(syntax))
			cql2_fail_kind(arg, type_of(syntax) == TYPE_TEXT ? "text" : "a number", NULL);
		call->args = lappend(call->args, cql2_term(maker, arg));
	}
	return call;
}

/* What stands where a single value must */
FqTerm *
cql2_term(FqCql2Maker *maker, const FqSyntax *syntax)
{
	syntax_visit(&maker->steps, syntax);
	if (syntax->kind == SYNTAX_FIELD)
		return term_field((FqFieldRef){.name = syntax->name,
									   .up = maker->depth - syntax->depth,
									   .position = syntax->position});
	if (type_of(syntax) == TYPE_GEOMETRY)
		cql2_fail_kind(syntax, "a single value", "Test it with a function such as S_INTERSECTS.");
	if (type_of(syntax) == TYPE_UNKNOWN)
		cql2_fail_kind(syntax, "a single value",
					   cql2_is(syntax, CQL2_INTERVAL)
						   ? "Test it with a function such as T_INTERSECTS."
						   : NULL);
	return syntax->kind == SYNTAX_LITERAL ? term_literal(syntax->literal)
										  : term_of_call(maker, syntax);
}

FqTest *
cql2_test(FqCql2Maker *maker, const FqSyntax *subject, FqOp op, List *values)
{
	FqTest *test = parser_test(maker->parser, NULL, maker->at->position);

	test->subject = cql2_term(maker, subject);
	test->op = op;
	test->values = values;
	test->flags = maker->flags;
	test->spelling = cql2_is(maker->at, CQL2_IS_NULL) ? "is null" : maker->at->symbol->name;
	return test;
}

/* A date is its whole day only as a test's value, and as its subject is its midnight */
static bool
is_day_against_instant(const FqSyntax *left, const FqSyntax *right)
{
	return cql2_is_literal(left, LITERAL_MOMENT) && cql2_is_literal(right, LITERAL_MOMENT) &&
		   literal_is_day(left->literal) && !literal_is_day(right->literal);
}

/* With any literal on the right, where that can be */
FqTest *
cql2_comparison(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqOp mirrored;
	FqTest *test;

	if (left->kind == SYNTAX_LITERAL &&
		(right->kind != SYNTAX_LITERAL || is_day_against_instant(left, right)) &&
		op_mirror(op, &mirrored))
		return cql2_comparison(maker, right, mirrored, left);

	test = cql2_test(maker, left, op, NIL);
	test->other = cql2_term(maker, right);
	if (right->kind == SYNTAX_LITERAL)
	{
		test->values = list_make1(unconstify(FqLiteral *, right->literal));
		test->other = NULL;
	}
	return test;
}

static bool
may_be_boolean(const FqSyntax *value)
{
	return value->kind == SYNTAX_FIELD || type_of(value) == TYPE_BOOLEAN;
}

FqNode *
cql2_compare(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqTest *test = cql2_comparison(maker, left, op, right);

	if (!op_is_ordering(op))
		return node_test(test);

	if (type_of(left) == TYPE_BOOLEAN && type_of(right) == TYPE_BOOLEAN)
		test->flags |= TEST_STRICT;
	else if (may_be_boolean(left) && may_be_boolean(right))
		test->flags |= TEST_ORDERED_BOOLEANS;
	if (type_of(left) != TYPE_BOOLEAN && type_of(right) != TYPE_BOOLEAN)
		test->flags |= TEST_ORDERED_TEXT;
	return node_test(test);
}

/* A range is one test, and so asks for one and the same element of a collection */
FqNode *
cql2_between(FqCql2Maker *maker, const FqSyntax *subject, const FqSyntax *low, const FqSyntax *high)
{
	FqNode *from;

	if (subject->kind != SYNTAX_LITERAL &&
		((cql2_is_literal(low, LITERAL_NUMBER) && cql2_is_literal(high, LITERAL_NUMBER)) ||
		 (cql2_is_literal(low, LITERAL_MOMENT) && cql2_is_literal(high, LITERAL_MOMENT))))
		return node_test(cql2_test(maker, subject, OP_EQ,
								   list_make1(literal_range(low->literal, high->literal))));
	from = cql2_compare(maker, subject, OP_GE, low);
	return node_junction(NODE_AND, list_make2(from, cql2_compare(maker, subject, OP_LE, high)));
}

/* One test for all the literals, and one for each other item */
FqNode *
cql2_in(FqCql2Maker *maker, const FqSyntax *subject, const List *items)
{
	List *literals = NIL;
	List *ways = NIL;
	ListCell *cell;

	foreach (cell, items)
	{
		const FqSyntax *item = lfirst(cell);

		if (item->kind == SYNTAX_LITERAL && !is_day_against_instant(subject, item))
			literals = lappend(literals, unconstify(FqLiteral *, cql2_term(maker, item)->literal));
		else
			ways = lappend(ways, cql2_compare(maker, subject, OP_EQ, item));
	}
	if (literals != NIL || ways == NIL)
		ways = lcons(node_test(cql2_test(maker, subject, OP_EQ, literals)), ways);
	return node_junction(NODE_OR, ways);
}

/* GEOS needs memory for each place where the two cross, so they must pass for one area too */
static bool
areas_relate(FqOp op, const FqLiteral *left, const FqLiteral *right)
{
	MemoryContext caller = scratch_begin();
	FqVerdict verdict;

	literal_area(psprintf("GeometryCollection(%s,%s)", left->text, right->text),
				 (FqPlace){NULL, left->position});
	verdict = stored_test(spatial_prepare(op_infos[op].spatial, right->text),
						  stored_json(value_of_string(text_string(left->text))), GEOMETRY_PASSES);
	scratch_end(caller, NULL);
	return verdict == GEOMETRY_PASSES;
}

/* A spatial relation */
FqNode *
cql2_relate(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	const FqSyntax *sides[] = {left, right};

	for (size_t i = 0; i < lengthof(sides); i++)
	{
		syntax_visit(&maker->steps, sides[i]);
		if (sides[i]->kind != SYNTAX_FIELD && type_of(sides[i]) != TYPE_GEOMETRY)
			cql2_fail_kind(sides[i], "a geometry or a field",
						   type_of(sides[i]) == TYPE_TEXT
							   ? "Write WKT without quotes, or in JSON write GeoJSON."
							   : NULL);
	}
	if (left->kind == SYNTAX_FIELD)
		return node_test(
			right->kind == SYNTAX_FIELD
				? cql2_comparison(maker, left, op, right)
				: cql2_test(maker, left, op, list_make1(unconstify(FqLiteral *, right->literal))));
	if (right->kind != SYNTAX_FIELD)
		return node_constant(areas_relate(op, left->literal, right->literal));
	op_mirror(op, &op);
	return cql2_relate(maker, right, op, left);
}

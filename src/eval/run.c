/*
 * run.c
 *		Running a program on a document.
 *
 * A test on a scalar at a top-level key, which most are, takes one lookup and
 * one call.  Everything else goes through a visitor.
 */
#include "postgres.h"

#include "eval/nesting.h"
#include "eval/program.h"

typedef struct Run
{
	FqValue document;
	uint32 filled; /* a bit for each slot */
	FqValue slots[MAX_SLOTS];
} Run;

typedef enum Verdict
{
	NO_ELEMENT, /* what is no geometry, to a spatial test */
	FAILS,
	PASSES
} Verdict;

typedef struct Pass
{
	FqVisitor visitor;
	const FqInstruction *test;
	const FqMatcher *matcher;
	List *others; /* the values of the field that is compared with */
	bool has_element;
} Pass;

static Verdict
judge_geometry(const Pass *pass, FqValue value)
{
	MemoryContext caller = element_begin();
	FqContainment containment = area_covers_stored(
		pass->matcher->area, value, pass->test->quantifier == SOME_FAIL ? OUTSIDE : INSIDE);

	element_end(caller);
	return containment == NO_GEOMETRY ? NO_ELEMENT : containment == INSIDE ? PASSES : FAILS;
}

static Verdict
judge(const Pass *pass, const FqFound *found, int count)
{
	const FqInstruction *test = pass->test;
	ListCell *cell;

	if (test->op == OP_WITHIN)
		return judge_geometry(pass, found->value);

	for (int i = 0; pass->matcher != NULL && i < count; i++)
		if (element_passes(test, pass->matcher, found[i].value, found[i].flags))
			return PASSES;
	foreach (cell, pass->others)
	{
		CHECK_FOR_INTERRUPTS();
		if (elements_compare(test, found->value, ((const FqFound *) lfirst(cell))->value))
			return PASSES;
	}
	return FAILS;
}

/* Does an element decide the test?  One that fails does under SOME_FAIL, else one that passes. */
static inline bool
decides(Pass *pass, const FqFound *found, int count)
{
	Verdict verdict = judge(pass, found, count);

	pass->has_element = pass->has_element || verdict != NO_ELEMENT;
	return verdict == (pass->test->quantifier == SOME_FAIL ? FAILS : PASSES);
}

/* Stop at the element that decides */
static bool
visit_elements(FqVisitor *visitor, const FqFound *found, int count)
{
	Pass *pass = (Pass *) visitor;
	FqFound element = *found;
	FqNesting nesting;
	bool stopped = false;

	/* A spatial test walks lists itself, since [5.1, 52.3] is one element to it */
	if (found->value.kind != VALUE_ARRAY || pass->test->op == OP_WITHIN)
		return decides(pass, found, count);

	nesting_start(&nesting);
	nesting_enter(&nesting, found->value, 0);
	while (!stopped && nesting_next(&nesting, &element.value))
	{
		if (element.value.kind == VALUE_ARRAY)
			nesting_enter(&nesting, element.value, 0);
		else
			stopped = decides(pass, &element, 1);
	}
	nesting_end(&nesting);
	return stopped;
}

static bool
is_filled(const FqInstruction *test, FqValue value)
{
	FqScratch scratch;
	MemoryContext caller;
	int length;

	if (value.kind != VALUE_STRING)
		return value.kind < VALUE_ARRAY || value_count(value) > 0;
	caller = element_begin();
	length = text_normalize(value_string(value), test->normalizer, &scratch).length;
	element_end(caller);
	return length > 0;
}

/* Stop at a value that has the shape that is checked for */
static bool
visit_shape(FqVisitor *visitor, const FqFound *found, int count)
{
	const FqInstruction *test = ((const Pass *) visitor)->test;

	switch (test->check)
	{
		case CHECK_EXISTS:
			return found->value.kind != VALUE_ARRAY || value_count(found->value) > 0;
		case CHECK_FILLED:
			return is_filled(test, found->value) ||
				   (count > 1 && visit_shape(visitor, found + 1, count - 1));
		case CHECK_IS_ARRAY:
			return found->value.kind == VALUE_ARRAY;
		case CHECK_IS_NUMBER:
			return found->value.kind == VALUE_NUMBER;
		default:
			return true;
	}
}

static bool
read_coordinate(const FqRoutes *routes, FqValue document, double *coordinate)
{
	List *found = routes_collect(routes, document, false, NULL);

	return list_length(found) == 1 &&
		   shape_json_coordinate(((const FqFound *) linitial(found))->value, coordinate);
}

/* Check a point that is kept in two fields */
static bool
run_pair(const FqInstruction *test, FqValue document)
{
	Point point;

	if (!read_coordinate(&test->routes, document, &point.x) ||
		!read_coordinate(&test->others, document, &point.y))
		return false;
	return test->check != CHECK_MATCH || area_covers_point(test->matchers->area, point) ==
											 (test->quantifier == SOME_PASS ? INSIDE : OUTSIDE);
}

static pg_noinline bool
run_check(const FqInstruction *test, FqValue document)
{
	Pass pass = {{.visit = visit_elements}, test, test->matchers, NIL, false};
	bool stopped;

	CHECK_FOR_INTERRUPTS();
	if (test->is_pair)
	{
		MemoryContext caller = element_begin();
		bool passes = run_pair(test, document);

		element_end(caller);
		return passes;
	}
	if (test->check < CHECK_MATCH)
	{
		pass.visitor.visit = visit_shape;
		return routes_walk(&test->routes, document, &pass.visitor) ||
			   (test->check == CHECK_IS_ARRAY && pass.visitor.crossed_array);
	}
	if (test->check == CHECK_ALL)
	{
		for (; pass.matcher < test->matchers + test->count; pass.matcher++)
			if (!routes_walk(&test->routes, document, &pass.visitor))
				return false;
		return true;
	}

	if (test->others.count > 0)
		pass.others = routes_collect(&test->others, document, true, NULL);
	stopped = routes_walk(&test->routes, document, &pass.visitor);
	list_free_deep(pass.others);
	return test->quantifier == NONE_PASS ? pass.has_element && !stopped : stopped;
}

static pg_attribute_always_inline FqValue
look_up(const FqInstruction *test, Run *run)
{
	const FqRoute *route = test->routes.routes;
	FqValue value;

	if (test->slot >= 0 && (run->filled & (1U << test->slot)) != 0)
		return run->slots[test->slot];

	value = value_member(run->document, route->hops->key);
	if (!value_is_found(value) && route->any_case)
		value = value_member_folded(run->document, route->hops->key, route->hops->folded);
	if (test->slot >= 0)
	{
		run->filled |= 1U << test->slot;
		run->slots[test->slot] = value;
	}
	return value;
}

static bool run_branch(const FqInstruction *instruction, Run *run);

static pg_attribute_always_inline bool
run_instruction(const FqInstruction *instruction, Run *run)
{
	if (instruction->is_plain && likely(run->document.kind == VALUE_OBJECT))
	{
		FqValue value = look_up(instruction, run);

		if (value.kind == VALUE_NULL)
			return false;
		if (value.kind != VALUE_ARRAY)
			return element_passes(instruction, instruction->matchers, value, 0) ==
				   (instruction->quantifier == SOME_PASS);
	}
	if (instruction->kind == BOUND_CHECK)
		return run_check(instruction, run->document);
	return run_branch(instruction, run);
}

/* The limit on levels bounds this recursion, so it does not check the stack for each row */
static bool
run_branch(const FqInstruction *instruction, Run *run)
{
	bool decisive = instruction->kind != BOUND_AND;

	for (int i = 0; i < instruction->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (run_instruction(&instruction->children[i], run) == decisive)
			return instruction->kind == BOUND_OR;
	}
	return instruction->kind != BOUND_OR;
}

/* Does a document match?  NO_VALUE is one without values. */
bool
program_run(const FqProgram *program, FqValue document)
{
	Run run;

	run.document = document;
	run.filled = 0;
	return run_instruction(&program->root, &run);
}

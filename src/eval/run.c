/*
 * run.c
 *		Running a program on a document.
 *
 * A test on a scalar at a key of the document or of an element, which most are,
 * takes one lookup and one call.  Everything else goes through a visitor.
 */
#include "postgres.h"

#include "eval/nesting.h"
#include "eval/program.h"

typedef struct Run
{
	uint32 filled; /* a bit for each slot */
	FqFrame frame;
	FqValue slots[MAX_SLOTS];
} Run;

/* The search for an element that passes one child of a loop */
typedef struct Search
{
	FqVisitor visitor;
	const FqInstruction *loop;
	const FqInstruction *child;
	Run *run;
} Search;

static bool run_other(const FqInstruction *instruction, Run *run);

static pg_attribute_always_inline FqValue
look_up(const FqInstruction *loop, FqValue object, Run *run)
{
	const FqCompiledPath *path = loop->paths.paths;
	FqValue value;

	if (loop->slot >= 0 && (run->filled & (1U << loop->slot)) != 0)
		return run->slots[loop->slot];

	value = value_member(object, loop->key);
	if (!value_is_found(value) && path->any_case)
		value = value_member_folded(object, loop->key, path->steps->folded);
	if (loop->slot >= 0)
	{
		run->filled |= 1U << loop->slot;
		run->slots[loop->slot] = value;
	}
	return value;
}

/* Run a plain loop whose key is in this value */
static pg_attribute_always_inline bool
run_plain(const FqInstruction *loop, FqValue object, Run *run)
{
	if (likely(object.kind == VALUE_OBJECT))
	{
		FqValue value = look_up(loop, object, run);

		if (value.kind == VALUE_NULL)
			return false;
		if (value.kind != VALUE_ARRAY)
			return loop->matcher == NULL || element_passes(loop->matcher, value, 0) == loop->wanted;
	}
	return run_other(loop, run);
}

static pg_attribute_always_inline bool
run_instruction(const FqInstruction *instruction, Run *run)
{
	return instruction->is_plain
			   ? run_plain(instruction, frame_value(&run->frame, instruction->from_level), run)
			   : run_other(instruction, run);
}

static bool
element_decides(const Search *search, const FqFound *found, int count)
{
	const FqInstruction *loop = search->loop;

	if (loop->is_plain)
		return loop->matcher == NULL ||
			   element_passes(loop->matcher, found->value, 0) == loop->wanted;
	search->run->frame.elements[loop->level] = (FqElement){found, count};
	return run_instruction(search->child, search->run);
}

/* Stop at an element that passes */
static bool
visit_elements(FqVisitor *visitor, const FqFound *found, int count)
{
	const Search *search = (const Search *) visitor;
	FqWalk walk = search->loop->walk;
	bool is_array = found->value.kind == VALUE_ARRAY;
	FqFound element = *found;
	FqNesting nesting;
	bool only_items = walk == WALK_ITEMS || walk == WALK_CONTAINERS;
	bool stopped =
		!only_items && (walk != WALK_FLAT || !is_array) && element_decides(search, found, count);

	if (stopped || !is_array || walk == WALK_WHOLE ||
		(!only_items && (found->flags & FOUND_AS_ITEM) != 0))
		return stopped;

	nesting_start(&nesting);
	nesting_enter(&nesting, found->value, 0);
	while (!stopped && nesting_next(&nesting, &element.value))
	{
		if (element.value.kind == VALUE_ARRAY && walk == WALK_FLAT)
			nesting_enter(&nesting, element.value, 0);
		else if (walk != WALK_CONTAINERS || value_is_container(element.value))
			stopped = element_decides(search, &element, 1);
	}
	nesting_end(&nesting);
	return stopped;
}

static pg_noinline bool
run_loop(const FqInstruction *loop, Run *run)
{
	Search search = {{.visit = visit_elements, .takes_null = loop->walk == WALK_WHOLE_AND_ITEMS},
					 loop,
					 loop->children,
					 run};

	for (; search.child < loop->children + loop->count; search.child++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!paths_walk(&loop->paths, frame_value(&run->frame, loop->from_level), &search.visitor))
			return false;
	}
	return true;
}

/* The limit on levels bounds this recursion, so it does not check the stack for each row */
static bool
run_other(const FqInstruction *instruction, Run *run)
{
	bool decisive = instruction->kind != INSTRUCTION_AND;

	switch (instruction->kind)
	{
		case INSTRUCTION_SOME:
			return run_loop(instruction, run);
		case INSTRUCTION_MATCH:
			return matcher_holds(instruction->matcher, &run->frame);
		case INSTRUCTION_AND:
		case INSTRUCTION_OR:
		case INSTRUCTION_NOT:
			break;
	}
	for (int i = 0; i < instruction->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (run_instruction(&instruction->children[i], run) == decisive)
			return instruction->kind == INSTRUCTION_OR;
	}
	return instruction->kind != INSTRUCTION_OR;
}

/* Does a document match?  NO_VALUE is one without values. */
bool
program_run(const FqProgram *program, FqValue document)
{
	Run run;

	run.frame.document = document;
	run.filled = 0;
	return program->root.is_plain ? run_plain(&program->root, document, &run)
								  : run_other(&program->root, &run);
}

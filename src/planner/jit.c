/*
 * jit.c
 *		Keeping the JIT away from a plan that holds many copies of a filter.
 *
 * The JIT answers no cancel, and takes seconds for a few thousand operations.
 * Each partition and each branch of a UNION ALL gets its own copy of a filter's
 * conditions, and how many there are is known only when the plan is complete.
 * So the rewrite leaves their number in the plan, as a dependency on no catalog,
 * and the executor adds them up.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "jit/jit.h"

#include "planner/planner.h"

/* In the place of a cache's number, which is never negative */
#define OPERATIONS_NOTE (-0x46514C)

/* As many as any query by hand may have */
#define FEW_OPERATIONS 16

static ExecutorStart_hook_type next_hook;

static int64
noted_operations(const PlannedStmt *plan)
{
	int64 operations = 0;
	int64 tables = 0;
	ListCell *cell;

	foreach (cell, plan->invalItems)
		if (lfirst_node(PlanInvalItem, cell)->cacheId == OPERATIONS_NOTE)
			operations += lfirst_node(PlanInvalItem, cell)->hashValue;
	foreach (cell, plan->rtable)
		tables += lfirst_node(RangeTblEntry, cell)->rtekind != RTE_JOIN;
	return operations * tables;
}

static void
start_executor(QueryDesc *query, int flags)
{
	if (query->plannedstmt->jitFlags != PGJIT_NONE &&
		noted_operations(query->plannedstmt) > MAX_JIT_OPERATIONS)
		query->plannedstmt->jitFlags = PGJIT_NONE;
	(next_hook != NULL ? next_hook : standard_ExecutorStart)(query, flags);
}

/* Note the conditions that a call became */
void
jit_note(const PlannerInfo *root, const Expr *conditions)
{
	static bool is_hooked;
	int operations = jit_enabled && root->glob != NULL ? cost_operations(conditions) : 0;
	PlanInvalItem *note;

	if (operations <= FEW_OPERATIONS)
		return;
	if (!is_hooked)
	{
		next_hook = ExecutorStart_hook;
		ExecutorStart_hook = start_executor;
		is_hooked = true;
	}
	note = makeNode(PlanInvalItem);
	note->cacheId = OPERATIONS_NOTE;
	note->hashValue = operations;
	root->glob->invalItems = lappend(root->glob->invalItems, note);
}

/*
 * statement.c
 *		Running a request's SELECT, with the caller's rights and snapshot.
 *
 * SPI would do, but it keeps a statement's parse trees while it runs, and has no
 * step between taking the locks and using the snapshot.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "tcop/tcopprot.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "api/api.h"

typedef struct Receiver
{
	DestReceiver base;
	FqRowTaker take;
	void *state;
} Receiver;

static bool
receive_row(TupleTableSlot *slot, DestReceiver *base)
{
	const Receiver *receiver = (const Receiver *) base;

	slot_getallattrs(slot);
	receiver->take(receiver->state, slot);
	return true;
}

/* A position in our statement would be shown in the caller's */
static void
drop_position(void *arg)
{
	(void) arg;
	errposition(0);
}

static PlannedStmt *
plan_statement(const char *text)
{
	MemoryContext caller = scratch_begin();
	ErrorContextCallback callback = {error_context_stack, drop_position, NULL};
	List *statements;
	PlannedStmt *plan;

	error_context_stack = &callback;
	statements = pg_parse_query(text);
	if (list_length(statements) == 1)
		statements = pg_analyze_and_rewrite_fixedparams(linitial(statements), text, NULL, 0, NULL);
	if (list_length(statements) != 1 || !IsA(linitial(statements), Query) ||
		linitial_node(Query, statements)->commandType != CMD_SELECT ||
		linitial_node(Query, statements)->hasModifyingCTE)
		elog(ERROR, "the statement for a request is not one SELECT");
	plan = plan_query(linitial(statements), text, CURSOR_OPT_PARALLEL_OK);
	error_context_stack = callback.previous;
	return scratch_end(caller, plan);
}

static bool
is_newer_than_snapshot(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	TransactionId xmin;

	if (!HeapTupleIsValid(tuple))
		return false;
	xmin = HeapTupleHeaderGetXmin(tuple->t_data);
	ReleaseSysCache(tuple);
	return !TransactionIdIsCurrentTransactionId(xmin) &&
		   XidInMVCCSnapshot(xmin, GetActiveSnapshot());
}

/*
 * A query by hand locks its tables before it takes its snapshot, but the caller's
 * snapshot is older than our locks.  To it, a table that ALTER TABLE or TRUNCATE
 * has rewritten since is empty.  Only then is a new one taken, where the
 * isolation level would have given one to a new statement.
 */
static void
catch_up_with_tables(const PlannedStmt *plan)
{
	CommandId command = GetActiveSnapshot()->curcid;
	ListCell *cell;

	if (IsolationUsesXactSnapshot() || IsInParallelMode())
		return;
	foreach (cell, plan->relationOids)
	{
		if (!is_newer_than_snapshot(lfirst_oid(cell)))
			continue;
		PopActiveSnapshot();
		PushCopiedSnapshot(GetTransactionSnapshot());
		GetActiveSnapshot()->curcid = command;
		return;
	}
}

/* How many rows the planner expects of a SELECT */
double
statement_estimate(const char *text)
{
	MemoryContext caller = scratch_begin();
	double rows = plan_statement(text)->planTree->plan_rows;

	scratch_end(caller, NULL);
	return rows;
}

/* A list of statements in a memory context, so that the trees that they came from can be freed */
List *
statements_copy(const List *texts, MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	List *copy = list_copy(texts);
	ListCell *cell;

	foreach (cell, copy)
		lfirst(cell) = pstrdup(lfirst(cell));
	MemoryContextSwitchTo(caller);
	return copy;
}

/* The statements up to statements_end() share a snapshot */
void
statements_begin(void)
{
	PushCopiedSnapshot(GetActiveSnapshot());
}

void
statements_end(void)
{
	PopActiveSnapshot();
}

/* Run a SELECT.  "take" gets each row, in a memory context that does not outlast this call. */
void
statement_run(const char *text, FqRowTaker take, void *state)
{
	MemoryContext caller = scratch_begin();
	Receiver receiver = {*None_Receiver, take, state};
	PlannedStmt *plan = plan_statement(text);
	QueryDesc *query;

	catch_up_with_tables(plan);
	receiver.base.receiveSlot = receive_row;
	query = CreateQueryDesc(plan, text, GetActiveSnapshot(), InvalidSnapshot, &receiver.base, NULL,
							NULL, 0);
	ExecutorStart(query, 0);
	executor_run_all(query);
	ExecutorFinish(query);
	ExecutorEnd(query);
	FreeQueryDesc(query);
	scratch_end(caller, NULL);
}

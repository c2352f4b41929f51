/*
 * planner.h
 *		What the rewrite, the support functions and the estimates share.
 */
#ifndef FILTERQL_PLANNER_H
#define FILTERQL_PLANNER_H

#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"

#include "eval/eval.h"
#include "prepare/prepare.h"

/* surroundings.c */
extern MemoryContext plan_context(const PlannerInfo *root);
extern const Query *query_of(const PlannerInfo *root, Node *value);
extern RangeTblEntry *range_entry_of(const PlannerInfo *root, const Var *var);
extern const Query *exists_in_doubt(const PlannerInfo *root);
extern RangeTblEntry *entry_in(const Query *query, const Var *var);
extern bool may_be_grouped(const PlannerInfo *root, Oid function);

/* unlisted.c */
extern bool has_unlisted_column(Node *node, PlannerInfo *root);

/* subject.c.  The columns of a subject, and an expression for each; NULL for one that is dropped */
typedef struct FqRow
{
	TupleDesc columns;
	List *values;
	bool is_stored;		/* it is as a table holds it, so NOT NULL holds */
	const Query *query; /* that the values are of, if that is certain */
} FqRow;

extern FqRow row_of_subject(const PlannerInfo *root, Expr *subject);

/* jit.c.  The JIT answers no cancel, and 3,000 conditions keep it for many seconds. */
#define MAX_JIT_OPERATIONS 500

extern void jit_note(const PlannerInfo *root, const Expr *conditions);

/* rewrite.c */
extern Expr *rewrite_match(PlannerInfo *root, const FuncExpr *call);

/* stored_filters.c.  "args" are those of filterql_match() or filterql_match_columns(). */
extern bool stored_is_filter(const List *args);
extern const RelOptInfo *stored_indexed_table(const PlannerInfo *root, const List *args);
extern List *stored_index_condition(SupportRequestIndexCondition *request);

/* core_index.c */
extern List *core_index_condition(const SupportRequestIndexCondition *request,
								  const FqBound *bound);

/* estimate.c */
extern bool has_external_parameter(Node *node);
extern FqDocumentFilter planned_filter(const PlannerInfo *root, const List *args);
extern uint32 wide_conjuncts(PlannerInfo *root, Oid function, Node *document, const FqBound *bound);
extern Selectivity sampled_share(PlannerInfo *root, Oid function, Node *document,
								 const FqBound *bound);
extern Selectivity estimate_filter(PlannerInfo *root, Oid function, const List *args,
								   int var_relid);

#endif

/*
 * api.h
 *		What the SQL-callable functions share.
 */
#ifndef FILTERQL_API_H
#define FILTERQL_API_H

#include "fmgr.h"
#include "nodes/execnodes.h"
#include "nodes/pathnodes.h"

#include "dialects/dialect.h"
#include "eval/eval.h"
#include "geo/area.h"
#include "lower/lower.h"

/* Declare a function that SQL calls; the library exports nothing else */
#define SQL_FUNCTION(name)                                                                         \
	extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)

/* A filter with its options, parsed */
typedef struct FqCall
{
	const FqOptions *options;
	const FqNode *filter;
} FqCall;

/* filterql.c */
extern uint64 enum_generation;
extern void enum_watch(const FqBinder *binder);
extern MemoryContext switch_to_plan(const PlannerInfo *root);
extern MemoryContext scratch_begin(void);
extern void *scratch_end(MemoryContext caller, const void *node);

/* arguments.c */
extern FqString argument_text(Datum text);
extern const char *argument_dialect(NullableDatum dialect);
extern FqOptions *argument_options(NullableDatum options);
extern FqCall call_parse(Datum filter, NullableDatum options, NullableDatum dialect);
extern NullableDatum canonical_dialect_argument(void);
extern FqBound *call_bind_document(const FqCall *call, FqBinder **binder, const NullableDatum *now);
extern FqBound *index_query_bind(Datum query, FqBinder **binder);
extern uint32 index_query_skipped(Datum query);
extern Oid extension_schema(Oid function);

/* row.c */
typedef struct FqRowFilter FqRowFilter;

extern FqRowFilter *row_filter_compile(Expr *lowered, TupleDesc columns,
									   const TupleTableSlotOps *slot_kind, MemoryContext context);
extern TupleTableSlot *row_filter_slot(const FqRowFilter *filter);
extern bool row_filter_run(const FqRowFilter *filter);

/* A compiled filter: for documents, for rows, or just an area */
typedef struct FqCompiled
{
	FqProgram *program;
	FqRowFilter *row_filter;
	FqArea *area;
	bool uses_now;
	bool uses_enum;
	Size foreign_bytes; /* about what GEOS holds for it */
} FqCompiled;

/* Compiles into "context", using the current one for whatever need not last */
typedef void (*FqCompiler)(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context);

/* cache.c */
typedef struct FqCache FqCache;

/* The run of a call's arguments that decide what is compiled */
typedef struct FqCacheKeys
{
	int first;
	int count;
	bool ends_in_time; /* the last is a timestamp; the others are varlenas */
} FqCacheKeys;

extern FqCache *cache_create(FunctionCallInfo fcinfo, FqCacheKeys keys, FqCompiler compile);
extern const FqCompiled *cache_get(FqCache *cache, FunctionCallInfo fcinfo, uint64 row_type);

/* share.c */
extern FqCache *share_find(const FmgrInfo *site, FqCacheKeys keys);
extern void share_offer(const FmgrInfo *site, FqCacheKeys keys, FqCache *cache);

/* endpoint.c */
extern struct FqEndpoint *call_bind_request(FunctionCallInfo fcinfo, Oid relid);

/* statement.c */
typedef void (*FqRowTaker)(void *state, TupleTableSlot *row);

extern void statements_begin(void);
extern void statement_run(const char *text, FqRowTaker take, void *state);
extern void statements_end(void);

/* surroundings.c */
extern const Query *query_of(const PlannerInfo *root, Node *value);
extern RangeTblEntry *range_entry_of(const PlannerInfo *root, const Var *var);
extern bool may_be_grouped(const PlannerInfo *root, Oid function);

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

/* estimate.c */
extern bool has_external_parameter(Node *node);
extern FqBound *planned_filter(const PlannerInfo *root, const List *args, FqBinder **binder);
extern uint32 wide_conjuncts(PlannerInfo *root, Oid function, Node *document, const FqBound *bound);
extern Selectivity estimate_filter(PlannerInfo *root, Oid function, const List *args, int var_relid,
								   const FqBound *bound, const FqOptions *options);

#endif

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

/* A compiled filter: a program for documents, or an expression for rows */
typedef struct FqCompiled
{
	FqProgram *program;
	ExprState *expression;
	ExprContext *row_context;
	bool uses_now;
	bool uses_enum;
	Size foreign_bytes; /* about what GEOS holds for it */
} FqCompiled;

/* Compiles into "context", using the current one for whatever need not last */
typedef void (*FqCompiler)(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context);

/* cache.c */
typedef struct FqCache FqCache;

extern FqCache *cache_create(FunctionCallInfo fcinfo, int first_key, int nkeys, FqCompiler compile);
extern const FqCompiled *cache_get(FqCache *cache, FunctionCallInfo fcinfo, uint64 row_type);

/* rewrite.c */
extern Expr *rewrite_match(PlannerInfo *root, const FuncExpr *call);

/* estimate.c */
extern bool has_external_parameter(Node *node);
extern FqBound *planned_filter(const PlannerInfo *root, const List *args, FqBinder **binder);
extern uint32 wide_conjuncts(PlannerInfo *root, Oid function, Node *document, const FqBound *bound);
extern Selectivity estimate_filter(PlannerInfo *root, Oid function, const List *args, int var_relid,
								   const FqBound *bound, const FqOptions *options);

#endif

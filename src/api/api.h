/*
 * api.h
 *		What the SQL-callable functions share.
 */
#ifndef FILTERQL_API_H
#define FILTERQL_API_H

#include "nodes/execnodes.h"

#include "eval/eval.h"
#include "prepare/prepare.h"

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
	FqGeometryTest *area;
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

/* request_call.c */
extern bool call_lacks_request(FunctionCallInfo fcinfo, int first);
extern FqParser *call_parse_request(FunctionCallInfo fcinfo, int first, const FqBinder *binder);
extern struct FqEndpoint *call_bind_request(FunctionCallInfo fcinfo, Oid relid);
extern FqScope *call_scope(FqBinder *binder, Oid relid);

/* statement.c */
typedef void (*FqRowTaker)(void *state, TupleTableSlot *row);

extern List *statements_copy(const List *texts, MemoryContext context);
extern void statements_begin(void);
extern void statement_run(const char *text, FqRowTaker take, void *state);
extern double statement_estimate(const char *text);
extern void statements_end(void);

#endif

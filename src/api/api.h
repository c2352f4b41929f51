/*
 * api.h
 *		What the SQL-callable functions share.
 */
#ifndef FILTERQL_API_H
#define FILTERQL_API_H

#include "access/detoast.h"
#include "access/xact.h"
#include "nodes/execnodes.h"

#include "eval/eval.h"
#include "prepare/prepare.h"

/* row.c */
typedef struct FqRowFilter FqRowFilter;

/* Where filters on one row type are run, one at a time */
typedef struct FqRowFrame
{
	ExprContext *context;
	TupleTableSlot *of_tuple;
	TupleTableSlot *of_values; /* never empty: the caller just fills it in */
} FqRowFrame;

extern FqRowFilter *row_filter_compile(Expr *lowered, MemoryContext context);
extern FqRowFrame *row_frame_make(TupleDesc columns);
extern bool row_filter_run(const FqRowFilter *filter, const FqRowFrame *frame, TupleTableSlot *row);

/* A compiled filter: for documents, for rows, or just an area */
typedef struct FqCompiled
{
	FqProgram *program;
	FqRowFilter *row_filter;
	const FqRowFrame *frame;
	FqGeometryTest *area;
	bool uses_now;
	bool uses_enum;
	bool uses_session;	/* it holds only for the call site that compiled it */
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

/* What GEOS and patterns hold for all that sites have compiled, less what they have evicted */
extern int64 cache_foreign_bytes;

/* What a compiled filter was compiled under */
typedef struct FqVintage
{
	TimestampTz now;
	uint64 enum_generation;
} FqVintage;

static inline FqVintage
vintage_now(void)
{
	return (FqVintage){GetCurrentTransactionStartTimestamp(), enum_generation};
}

static inline bool
vintage_is_over(FqVintage vintage, const FqCompiled *compiled)
{
	return (compiled->uses_now && vintage.now != GetCurrentTransactionStartTimestamp()) ||
		   (compiled->uses_enum && vintage.enum_generation != enum_generation);
}

/* An argument's bytes as they come, so that a toasted one is not fetched; length -1 for NULL */
static inline FqString
argument_bytes(NullableDatum arg)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(arg.value);

	if (arg.isnull)
		return (FqString){"", -1};

	/* A pointer into memory says nothing of what is there */
	if (VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value))
		value = detoast_external_attr(value);
	return (FqString){(const char *) value, (int) VARSIZE_ANY(value)};
}

/* target.c.  A call of filterql_match() or filterql_match_columns() */
typedef struct FqMatchCall
{
	Oid function;
	Datum filter;
	NullableDatum options;
	NullableDatum document;		  /* the subject, if that is a jsonb; else NULL */
	const NullableDatum *dialect; /* NULL for the canonical form */
	Oid row_type;				  /* InvalidOid for a document */
	int32 row_typmod;
	uint64 row_identifier; /* 0 where the columns are not known */
} FqMatchCall;

/* What filters are compiled for */
typedef struct FqTarget
{
	const FqOptions *options;
	const char *dialect;
	Oid schema;
	const FqRowFrame *frame; /* NULL for documents */
} FqTarget;

extern Oid subject_type(FunctionCallInfo fcinfo);
extern const char *call_dialect(const FqMatchCall *call);
extern FqTarget target_make(const FqMatchCall *call, MemoryContext context);
extern void target_compile(const FqTarget *target, FqParsed parsed, FqCompiled *compiled,
						   MemoryContext context);
extern void document_compile(FqDocumentFilter filter, FqCompiled *compiled, MemoryContext context);

/* kept_site.c */
typedef struct FqKeptSite FqKeptSite;
typedef bool (*FqRunner)(const FqCompiled *compiled, const void *subject);

extern bool kept_is_running;

extern FqKeptSite *kept_site_create(MemoryContext context);
extern bool kept_run(FqKeptSite *site, const FqMatchCall *call, FqRunner run, const void *subject,
					 bool *matches);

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

/*
 * prepare.h
 *		From a call's arguments down the stages, to a condition or to a filter on a document.
 */
#ifndef FILTERQL_PREPARE_H
#define FILTERQL_PREPARE_H

#include "fmgr.h"

#include "bind/bind.h"
#include "dialects/dialect.h"
#include "lower/lower.h"

/* A filter with its options, parsed */
typedef struct FqParsed
{
	const FqOptions *options;
	const FqNode *filter;
} FqParsed;

/* A filter on jsonb as a call has it */
typedef struct FqDocumentCall
{
	Datum filter;
	NullableDatum options;
	const char *dialect;
	const NullableDatum *now; /* that relative dates count from; NULL for the transaction's start */
} FqDocumentCall;

/* The same, bound */
typedef struct FqDocumentFilter
{
	const FqBound *bound;
	const char *timezone;
	bool uses_now;
} FqDocumentFilter;

/* arguments.c */
extern FqString argument_text(Datum text);
extern const char *argument_dialect(NullableDatum dialect);
extern FqOptions *argument_options(NullableDatum options);
extern FqParsed arguments_parse_with(Datum filter, const FqOptions *options, const char *dialect);
extern FqParsed arguments_parse(Datum filter, NullableDatum options, const char *dialect);
extern Oid extension_schema(Oid function);

/* bounded.c */
extern FqResolved *prepare_filter(FqBinder *binder, FqScope *scope, const FqNode *filter);

/* pack.c */
extern FqResolved *pack_filter(const FqLowering *lowering, FqResolved *filter, bool exact);

/* condition.c.  Unless "exact", the result may be NULL where it should be false. */
extern Expr *prepare_condition(const FqLowering *lowering, FqResolved *filter, bool exact);

/* known.c */
extern void known_keep(FqBinder *binder, MemoryContext keeper);
extern void known_keep_call(FqDocumentCall call, FqDocumentFilter filter, TimestampTz now,
							MemoryContext context, MemoryContext keeper);
extern bool known_find(FqDocumentCall call, TimestampTz now, FqDocumentFilter *filter);
extern bool known_is_canonical(FqString text);

/*
 * document.c.  A result lasts until the next filter is prepared, or the current
 * memory context ends.
 */
extern FqDocumentFilter prepare_document(FqDocumentCall call, MemoryContext keeper);
extern FqDocumentFilter prepare_parsed_document(FqParsed parsed);
extern FqDocumentFilter prepare_index_query(Datum query, MemoryContext keeper);
extern uint32 index_query_skipped(Datum query);

/* enum_watch.c */
extern uint64 enum_generation;
extern void enum_watch(const FqBinder *binder);

#endif

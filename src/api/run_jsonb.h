/*
 * run_jsonb.h
 *		Running a program on an argument of type jsonb, however that is stored.
 */
#ifndef FILTERQL_RUN_JSONB_H
#define FILTERQL_RUN_JSONB_H

#include "fmgr.h"

#include "eval/eval.h"

#define CACHE_LINE_BYTES 64
#define PREFETCH_BYTES 1024

/* Room for any value with a one-byte header, which needs aligning before it is read */
typedef union ShortJsonb
{
	int32 aligned;
	char bytes[VARHDRSZ + VARATT_SHORT_MAX];
} ShortJsonb;

/*
 * A scan spends most of its time waiting for memory.  So ask for all of a small
 * document at once, and for as much a little before it: a page is filled from its
 * end, so the rows to come are there.  And ask for as much a page further on, since
 * pages that were read in turn mostly got buffers in turn.  An address that holds
 * nothing is harmless.
 */
static pg_attribute_always_inline void
prefetch_rows(const char *document, Size size)
{
	for (Size at = 0; at < Min(size + CACHE_LINE_BYTES, PREFETCH_BYTES); at += CACHE_LINE_BYTES)
	{
		__builtin_prefetch(document + at);
		__builtin_prefetch(document + at - PREFETCH_BYTES);
		__builtin_prefetch(document + at + BLCKSZ, 0, 2);
	}
}

static pg_attribute_always_inline bool
run_on_jsonb(const FqProgram *program, NullableDatum subject)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(subject.value);
	ShortJsonb copy;
	Jsonb *jsonb;
	bool matches;

	if (unlikely(subject.isnull))
		return program_run(program, NO_VALUE);
	if (likely(VARATT_IS_4B_U(stored)))
	{
		prefetch_rows((const char *) stored, VARSIZE(stored));
		return program_run(program, value_of((const Jsonb *) stored));
	}
	if (VARATT_IS_SHORT(stored) && !VARATT_IS_EXTERNAL(stored))
	{
		SET_VARSIZE(copy.bytes, VARSIZE_SHORT(stored) - VARHDRSZ_SHORT + VARHDRSZ);
		memcpy(copy.bytes + VARHDRSZ, VARDATA_SHORT(stored),
			   VARSIZE_SHORT(stored) - VARHDRSZ_SHORT);
		return program_run(program, value_of((const Jsonb *) copy.bytes));
	}

	jsonb = DatumGetJsonbP(subject.value);
	matches = program_run(program, value_of(jsonb));
	pfree(jsonb);
	return matches;
}

#endif

/*
 * quick.c
 *		A seeded run of the check in emitted.c, which needs no libFuzzer.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "api/api.h"
#include "emitted.h"

/* The seeds, one in every "stride" of their pairs, and then a number of random changes */
static List *
requests_from(const List *seeds, pg_prng_state *random, int stride, int changes)
{
	List *requests = list_copy(seeds);
	List *pairs = NIL;
	ListCell *cell;

	foreach (cell, seeds)
		pairs = list_concat(pairs, request_with_pairs(lfirst(cell)));
	foreach (cell, pairs)
		if (random_below(random, stride) == 0)
			requests = lappend(requests, lfirst(cell));

	for (int i = 0; i < changes; i++)
	{
		const char *seed = list_nth(seeds, random_below(random, list_length(seeds)));
		char *request = request_mutate(random, seed);

		requests = lappend(requests, random_below(random, 4) == 0 ? request_mutate(random, request)
																  : request);
	}
	return requests;
}

static void
put_row(const ReturnSetInfo *result, int run, int64 statements, const Finding *finding)
{
	Datum values[] = {Int32GetDatum(run), Int64GetDatum(statements),
					  finding != NULL ? CStringGetTextDatum(finding->fault) : 0,
					  finding != NULL ? CStringGetTextDatum(finding->detail) : 0};
	bool nulls[] = {false, false, finding == NULL, finding == NULL};

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

/*
 * filterql_fuzz_quickly(table, options, lines of seeds, random seed, stride, changes)
 *
 * Each request has a row with the number of statements that passed, and a row
 * for each finding.
 */
SQL_FUNCTION(filterql_fuzz_quickly)
{
	const ReturnSetInfo *result = (const ReturnSetInfo *) fcinfo->resultinfo;
	Checker *checker = checker_make(PG_GETARG_OID(0), PG_GETARG_DATUM(1));
	List *seeds = text_split(text_to_cstring(PG_GETARG_TEXT_PP(2)), '\n');
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "run", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller;
	pg_prng_state random;
	List *requests;

	InitMaterializedSRF(fcinfo, 0);
	pg_prng_seed(&random, PG_GETARG_INT32(3));
	requests = requests_from(seeds, &random, PG_GETARG_INT32(4), PG_GETARG_INT32(5));

	caller = MemoryContextSwitchTo(context);
	for (int i = 0; i < list_length(requests); i++)
	{
		List *findings;
		ListCell *cell;

		CHECK_FOR_INTERRUPTS();
		checker->statements = 0;
		findings = emitted_check(checker, list_nth(requests, i));
		put_row(result, i + 1, checker->statements, NULL);
		foreach (cell, findings)
			put_row(result, i + 1, 0, lfirst(cell));
		MemoryContextReset(context);
	}
	MemoryContextSwitchTo(caller);
	return (Datum) 0;
}

/*
 * regex_check.c
 *		Checking a filter's regular expressions while it is parsed.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "common/hashfn.h"
#include "utils/hsearch.h"

#include "regex/pattern.h"
#include "regex/regex_check.h"

#define MAX_REMEMBERED (2L * MAX_CONDITIONS)

/*
 * The hashes of the patterns that passed, since one statement parses a filter
 * several times.  A collision only puts an error off until the filter runs.
 */
static HTAB *passed;

static void
remember(uint64 hash)
{
	HASHCTL control = {.keysize = sizeof(uint64), .entrysize = sizeof(uint64)};

	if (passed != NULL && hash_get_num_entries(passed) >= MAX_REMEMBERED)
	{
		hash_destroy(passed);
		passed = NULL;
	}
	if (passed == NULL)
		passed = hash_create("filterql checked patterns", 64, &control, HASH_ELEM | HASH_BLOBS);
	hash_search(passed, &hash, HASH_ENTER, NULL);
}

static void *
compile(void *state, const void *regex)
{
	(void) state;
	pattern_check(regex, false, DEFAULT_COLLATION_OID);
	return NULL;
}

/* Raise an error now, and not on the first row, if a pattern cannot be run */
void
regex_check(const char *pattern, FqRegexSyntax syntax, FqPlace place)
{
	uint64 hash =
		hash_bytes_extended((const unsigned char *) pattern, (int) strlen(pattern), syntax);
	char *regex;

	if (passed != NULL && hash_search(passed, &hash, HASH_FIND, NULL) != NULL)
		return;

	/* The translator's own errors keep their codes, and get the place */
	pfree(regex_in_server_syntax(pattern, syntax, false, place));
	regex = regex_marked(pattern, syntax);
	rethrow_as(BAD_REGEX, place, compile, NULL, regex);
	pfree(regex);
	remember(hash);
}

/* A checked pattern as regex/pattern.h takes it: marked with its syntax */
char *
regex_marked(const char *pattern, FqRegexSyntax syntax)
{
	Size length = strlen(pattern) + 1;
	char *regex = palloc(strlen(pattern_prefixes[syntax]) + length);

	memcpy(stpcpy(regex, pattern_prefixes[syntax]), pattern, length);
	return regex;
}

/*
 * regex_match.c
 *		The operators ~ and ~* for a filter with more patterns than the server keeps compiled.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "utils/memutils.h"

#include "api/api.h"
#include "regex/pattern.h"

/* The pattern that a call site saw last */
typedef struct PatternSite
{
	MemoryContext context;
	FqPattern *pattern; /* NULL if it failed to compile */
	FqString regex;
	bool ignores_case;
	Oid collation;
} PatternSite;

static PatternSite *
pattern_site(FmgrInfo *call)
{
	if (call->fn_extra == NULL)
	{
		PatternSite *site = MemoryContextAllocZero(call->fn_mcxt, sizeof(PatternSite));

		site->context =
			AllocSetContextCreate(call->fn_mcxt, "filterql pattern site", ALLOCSET_SMALL_SIZES);
		call->fn_extra = site;
	}
	return call->fn_extra;
}

static const FqPattern *
site_pattern(PatternSite *site, FqString regex, bool ignores_case, Oid collation)
{
	MemoryContext caller;

	if (site->pattern != NULL && site->ignores_case == ignores_case &&
		site->collation == collation && text_equal(site->regex, regex))
		return site->pattern;

	if (site->pattern != NULL)
		cache_foreign_bytes -= (int64) pattern_foreign_bytes(site->pattern);
	site->pattern = NULL;
	MemoryContextReset(site->context);
	caller = MemoryContextSwitchTo(site->context);
	site->regex = (FqString){pnstrdup(regex.data, regex.length), regex.length};
	site->ignores_case = ignores_case;
	site->collation = collation;
	site->pattern = pattern_compile(site->regex.data, ignores_case, collation);
	cache_foreign_bytes += (int64) pattern_foreign_bytes(site->pattern);
	MemoryContextSwitchTo(caller);
	return site->pattern;
}

/* filterql_regex(value, pattern, ignore_case) */
SQL_FUNCTION(filterql_regex)
{
	text *value = PG_GETARG_TEXT_PP(0);
	text *regex = PG_GETARG_TEXT_PP(1);
	Oid collation = OidIsValid(PG_GET_COLLATION()) ? PG_GET_COLLATION() : DEFAULT_COLLATION_OID;
	const FqPattern *pattern =
		site_pattern(pattern_site(fcinfo->flinfo), argument_text(PointerGetDatum(regex)),
					 PG_GETARG_BOOL(2), collation);
	bool result = pattern_matches(pattern, argument_text(PointerGetDatum(value)));

	PG_FREE_IF_COPY(value, 0);
	PG_FREE_IF_COPY(regex, 1);
	PG_RETURN_BOOL(result);
}

/*
 * trigram.c
 *		The patterns for which an index of pg_trgm finds every row.
 *
 * pg_trgm lowers text by the database's locale, and knows nothing of a column's collation.
 * Where the two differ, as on a Turkish I or a final sigma, its index loses rows.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "utils/formatting.h"

#include "base/compat.h"
#include "base/text.h"

#define CAPITAL_SIGMA 0x3A3

/* Capitals beyond ASCII that can lower to an i or a k: I with a dot or a grave, and Kelvin */
static const uint32 odd_capitals[] = {0x130, 0xCC, 0x212A};

static const char *
lower_under(const char *string, Oid collation)
{
	return str_tolower(string, strlen(string), collation);
}

static bool
have_same_trigrams(const char *a, const char *b)
{
	return strcmp(trigram_lower(a), trigram_lower(b)) == 0;
}

/* Could a pattern in lower case match this capital in a row, and the index not see that? */
static bool
misses_capital(const char *pattern, uint32 code, Oid collation)
{
	StringInfoData capital;
	const char *small;

	initStringInfo(&capital);
	if (!text_append_unicode(&capital, code))
		return false;
	small = lower_under(capital.data, collation);
	if (IS_HIGHBIT_SET(*small))
		return false;

	/* A mark after the letter ends a word in the pattern, but not in the row */
	if (small[1] != '\0' && strstr(pattern, small + 1) != NULL)
		return true;
	return strchr(pattern, *small) != NULL && *trigram_lower(capital.data) != *small;
}

/* From 18 on, pg_trgm can lower a sigma as a final one in a pattern, and not so in the row */
bool
text_sigma_misleads_trigrams(const char *pattern)
{
	StringInfoData sigma;
	const char *small;

	if (pg_is_ascii(pattern))
		return false;
	initStringInfo(&sigma);
	if (!text_append_unicode(&sigma, CAPITAL_SIGMA) || strstr(pattern, sigma.data) == NULL)
		return false;
	small = trigram_lower(psprintf("a%s", sigma.data));
	return strcmp(small + 1, trigram_lower(sigma.data)) != 0;
}

/* Of a pattern for ILIKE */
bool
text_suits_trigrams(const char *pattern, Oid collation)
{
	const char *lower;
	const char *upper;

	if (!OidIsValid(collation) ||
		(collation == DEFAULT_COLLATION_OID && text_lower_is_by_character()))
		return true;
	lower = lower_under(pattern, collation);
	for (size_t i = 0; i < lengthof(odd_capitals); i++)
		if (misses_capital(lower, odd_capitals[i], collation))
			return false;
	upper = str_toupper(pattern, strlen(pattern), collation);
	return have_same_trigrams(pattern, lower) &&
		   have_same_trigrams(upper, lower_under(upper, collation));
}

/*
 * pg_trgm ignores case in every regular expression.  It drops the capitals, and takes it that each
 * lowers to a letter that is left.  A range can hold an I without naming it.
 */
bool
text_regex_suits_trigrams(const char *pattern, Oid collation)
{
	const char *lower;
	const char *upper;

	if (!OidIsValid(collation))
		return true;
	lower = lower_under(pattern, collation);
	upper = str_toupper(pattern, strlen(pattern), collation);
	return have_same_trigrams("I", "i") && have_same_trigrams("I", lower_under("I", collation)) &&
		   strcmp(trigram_lower(lower), lower) == 0 && have_same_trigrams(upper, pattern) &&
		   !text_sigma_misleads_trigrams(upper) && text_suits_trigrams(pattern, collation);
}

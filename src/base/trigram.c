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
#include "base/source.h"
#include "base/text.h"

#define CAPITAL_SIGMA 0x3A3

/* Capitals beyond ASCII that can lower to an i or a k: I with a dot or a grave, and Kelvin */
static const uint32 odd_capitals[] = {0x130, 0xCC, 0x212A};

static bool
have_same_trigrams(const char *a, const char *b)
{
	return strcmp(trigram_lower(a), trigram_lower(b)) == 0;
}

static bool
lowers_i_alike(Oid collation)
{
	return have_same_trigrams("I", text_lower_string("I", collation));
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
	small = text_lower_string(capital.data, collation);
	if (IS_HIGHBIT_SET(*small))
		return false;

	/* A mark after the letter ends a word in the pattern, but not in the row */
	if (small[1] != '\0' && strstr(pattern, small + 1) != NULL)
		return true;
	return strchr(pattern, *small) != NULL && *trigram_lower(capital.data) != *small;
}

/* From 18 on, pg_trgm can lower a sigma as a final one in a pattern, and not so in the row */
bool
text_like_suits_trigrams(const char *pattern)
{
	StringInfoData sigma;
	const char *small;

	if (pg_is_ascii(pattern))
		return true;
	initStringInfo(&sigma);
	if (!text_append_unicode(&sigma, CAPITAL_SIGMA) || strstr(pattern, sigma.data) == NULL)
		return true;
	small = trigram_lower(psprintf("a%s", sigma.data));
	return strcmp(small + 1, trigram_lower(sigma.data)) == 0;
}

/* Does the index see a pattern's letters in either case, as the collation has them? */
static bool
sees_both_cases(const char *pattern, const char *lower, const char *upper, Oid collation)
{
	/* With one byte to a character, lower() makes an i of I even in Turkish */
	if (collation == DEFAULT_COLLATION_OID && text_lower_is_by_character() &&
		lowers_i_alike(collation))
		return true;
	for (size_t i = 0; i < lengthof(odd_capitals); i++)
		if (misses_capital(lower, odd_capitals[i], collation))
			return false;
	return have_same_trigrams(pattern, lower) &&
		   have_same_trigrams(upper, text_lower_string(upper, collation));
}

bool
text_ilike_suits_trigrams(const char *pattern, Oid collation)
{
	return text_like_suits_trigrams(pattern) &&
		   (!OidIsValid(collation) ||
			sees_both_cases(pattern, text_lower_string(pattern, collation),
							str_toupper(pattern, strlen(pattern), collation), collation));
}

/* Might a regular expression stand for a letter beyond ASCII by an escape or within a range? */
static bool
may_hide_letter(const char *pattern)
{
	const char *set = strchr(pattern, '[');

	/* What follows a hyphen there may end a range, unless it is plainly a character of ASCII */
	if (set != NULL && !pg_is_ascii(set))
		for (const char *at = strchr(set, '-'); at != NULL; at = strchr(at + 1, '-'))
			if (!is_word_byte(at[1]) && at[1] != ']')
				return true;
	for (const char *at = strchr(pattern, '\\'); at != NULL && at[1] != '\0';
		 at = strchr(at + 2, '\\'))
		if (strchr("NPUopux", at[1]) != NULL || strspn(at + 1, "01234567") > 1)
			return true;
	return false;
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
	lower = text_lower_string(pattern, collation);
	upper = str_toupper(pattern, strlen(pattern), collation);
	return !may_hide_letter(pattern) && have_same_trigrams("I", "i") && lowers_i_alike(collation) &&
		   strcmp(trigram_lower(lower), lower) == 0 && have_same_trigrams(upper, pattern) &&
		   text_like_suits_trigrams(upper) && sees_both_cases(pattern, lower, upper, collation);
}

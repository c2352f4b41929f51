/*
 * text_case.c
 *		Letter case, as lower() has it under the database's collation.
 *
 * The fast paths learn their answers from lower() itself, and fall back to it
 * for anything that they cannot do exactly.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/formatting.h"
#include "utils/syscache.h"

#include "base/text.h"

#define BYTES(byte) (UINT64CONST(0x0101010101010101) * (byte))

/* UTF-8 has two bytes for the code points below this: Latin, Greek, Cyrillic and more */
#define TWO_BYTE_LIMIT 0x800

#define NOT_SIMPLE 0xFFFF

/*
 * What lower() makes of each code point, asked of it when the character first
 * turns up.  It is NOT_SIMPLE if the length changes, as with Turkish I.
 */
static uint16 lowered[TWO_BYTE_LIMIT];

static bool lower_is_known;
static bool ascii_is_plain;		  /* A to Z become a to z */
static bool two_bytes_are_simple; /* such characters do not depend on their neighbours */

static void
learn_lower(void)
{
	static const char capitals[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

	ascii_is_plain = strcmp(str_tolower(capitals, strlen(capitals), DEFAULT_COLLATION_OID),
							asc_tolower(capitals, strlen(capitals))) == 0;
	two_bytes_are_simple = GetDatabaseEncoding() == PG_UTF8 && text_lower_is_by_character();
	lower_is_known = true;
}

/* Lower the character of one or two bytes at "from"; return its length, or 0 if it is not simple */
static int
lower_character(const unsigned char *from, unsigned char *to)
{
	int length = IS_HIGHBIT_SET(*from) ? 2 : 1;
	int code;

	if (length == 2 && (!two_bytes_are_simple || *from >= 0xE0))
		return 0;
	code = length == 1 ? *from : (from[0] & 0x1F) << 6 | (from[1] & 0x3F);

	if (unlikely(lowered[code] == 0))
	{
		const unsigned char *result =
			(const unsigned char *) str_tolower((const char *) from, length, DEFAULT_COLLATION_OID);

		lowered[code] = (int) strlen((const char *) result) == length &&
								IS_HIGHBIT_SET(*result) == IS_HIGHBIT_SET(*from)
							? result[0] | result[1] << 8
							: NOT_SIMPLE;
	}
	if (lowered[code] == NOT_SIMPLE)
		return 0;
	to[0] = lowered[code] & 0xFF;
	if (length == 2)
		to[1] = lowered[code] >> 8;
	return length;
}

/* Lower eight bytes at once, unless one of them is not ASCII */
static inline bool
lower_word(const char *from, char *to)
{
	uint64 word;
	uint64 capitals;

	memcpy(&word, from, 8);
	if ((word & BYTES(0x80)) != 0)
		return false;
	capitals = (word + BYTES(0x80 - 'A')) & ~(word + BYTES(0x7F - 'Z')) & BYTES(0x80);
	word |= capitals >> 2;
	memcpy(to, &word, 8);
	return true;
}

/* lower() under the database's collation */
FqString
text_lower(FqString string, FqScratch *scratch)
{
	char *folded = scratch != NULL && string.length <= (int) sizeof(scratch->bytes)
					   ? scratch->bytes
					   : palloc(string.length + 1);
	int done = 0;

	if (unlikely(!lower_is_known))
		learn_lower();

	if (likely(ascii_is_plain))
	{
		while (done + 8 <= string.length && lower_word(string.data + done, folded + done))
			done += 8;

		/* The last word may overlap the one before */
		if (done >= 8 && done + 8 > string.length &&
			lower_word(string.data + string.length - 8, folded + string.length - 8))
			done = string.length;
		for (; done < string.length && !IS_HIGHBIT_SET(string.data[done]); done++)
			folded[done] =
				(char) (string.data[done] | ((unsigned char) (string.data[done] - 'A') < 26) << 5);
	}

	for (int length; done < string.length; done += length)
	{
		length = lower_character((const unsigned char *) string.data + done,
								 (unsigned char *) folded + done);
		if (length == 0)
		{
			if (scratch == NULL || folded != scratch->bytes)
				pfree(folded);
			return text_string(str_tolower(string.data, string.length, DEFAULT_COLLATION_OID));
		}
	}
	return (FqString){folded, string.length};
}

/* Does lower() treat each character by itself?  ICU looks at its neighbours (final sigma). */
bool
text_lower_is_by_character(void)
{
	HeapTuple tuple = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
	bool result;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
	result = ((Form_pg_database) GETSTRUCT(tuple))->datlocprovider == COLLPROVIDER_LIBC;
	ReleaseSysCache(tuple);
	return result;
}

/* A name without its letter case.  ASCII comes first, so that ID is id in Turkey too. */
char *
text_fold_name(const char *name, int length)
{
	char *ascii = asc_tolower(name, length);
	char *folded;

	if (text_is_ascii((FqString){name, length}))
		return ascii;
	folded = str_tolower(ascii, length, DEFAULT_COLLATION_OID);
	pfree(ascii);
	return folded;
}

/* Is this what text_fold_name() makes of a name?  It keeps no memory, as it is asked of many. */
bool
text_name_folds_to(FqString name, FqString folded)
{
	char *own = text_fold_name(name.data, name.length);
	bool is_same = text_equal(text_string(own), folded);

	pfree(own);
	return is_same;
}

static bool
fold_alike(FqString a, FqString b)
{
	char *folded = text_fold_name(b.data, b.length);
	bool is_same = text_name_folds_to(a, text_string(folded));

	pfree(folded);
	return is_same;
}

/* Do two names differ at most in letter case? */
bool
text_same_name(const char *a, const char *b)
{
	for (int i = 0;; i++)
	{
		if (IS_HIGHBIT_SET(a[i]) && IS_HIGHBIT_SET(b[i]))
			return fold_alike(text_string(a), text_string(b));
		if (pg_ascii_tolower((unsigned char) a[i]) != pg_ascii_tolower((unsigned char) b[i]))
			return false;
		if (a[i] == '\0')
			return true;
	}
}

/* text_lower() under any collation */
FqString
text_lower_under(FqString string, Oid collation)
{
	return collation == DEFAULT_COLLATION_OID
			   ? text_lower(string, NULL)
			   : text_string(str_tolower(string.data, string.length, collation));
}

const char *
text_lower_string(const char *string, Oid collation)
{
	return str_tolower(string, strlen(string), collation);
}

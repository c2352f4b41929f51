/*
 * text.c
 *		Letter case, normalizers and searches.
 *
 * These give what the SQL functions lower(), btrim(), translate() and LIKE
 * give under the database's collation, so that jsonb and columns agree.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "access/htup_details.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/formatting.h"
#include "utils/syscache.h"

#include "base/source.h"
#include "base/text.h"

/* What lower() makes of each ASCII character: 0 if that is not ASCII, as with Turkish I */
static char ascii_lower[128];
static bool ascii_lower_ready;

static void
learn_ascii_lower(void)
{
	for (int i = 1; i < 128; i++)
		ascii_lower[i] = (char) i;
	for (int c = 'A'; c <= 'Z'; c++)
	{
		const char *lower = str_tolower(&ascii_lower[c], 1, DEFAULT_COLLATION_OID);

		ascii_lower[c] = (char) (IS_HIGHBIT_SET(*lower) || lower[1] != '\0' ? 0 : *lower);
	}
	ascii_lower_ready = true;
}

/* lower() under the database's collation */
FqString
text_lower(FqString string, FqScratch *scratch)
{
	char *folded = scratch != NULL && string.length <= (int) sizeof(scratch->bytes)
					   ? scratch->bytes
					   : palloc(string.length + 1);

	if (unlikely(!ascii_lower_ready))
		learn_ascii_lower();

	for (int i = 0; i < string.length; i++)
	{
		unsigned char c = (unsigned char) string.data[i];

		if (unlikely(c >= 128 || ascii_lower[c] == 0))
			return text_string(str_tolower(string.data, string.length, DEFAULT_COLLATION_OID));
		folded[i] = ascii_lower[c];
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
	char *folded = asc_tolower(name, length);

	if (text_is_ascii((FqString){name, length}))
		return folded;
	return str_tolower(folded, length, DEFAULT_COLLATION_OID);
}

/* Do two names differ at most in letter case? */
bool
text_same_name(const char *a, const char *b)
{
	for (int i = 0;; i++)
	{
		if (IS_HIGHBIT_SET(a[i]) && IS_HIGHBIT_SET(b[i]))
			return strcmp(text_fold_name(a, (int) strlen(a)), text_fold_name(b, (int) strlen(b))) ==
				   0;
		if (pg_ascii_tolower((unsigned char) a[i]) != pg_ascii_tolower((unsigned char) b[i]))
			return false;
		if (a[i] == '\0')
			return true;
	}
}

/* The characters that normalizers drop: ASCII white space and the no-break spaces */
const char *
text_blanks(void)
{
	if (GetDatabaseEncoding() == PG_UTF8)
		return " \t\n\r\f\v\xC2\xA0\xE2\x80\xAF";
	return code_point("\xA0") == 0xA0 ? " \t\n\r\f\v\xA0" : " \t\n\r\f\v";
}

/* The length of the character at an offset, negated if it is one of text_blanks() */
static int
signed_length(FqString string, int offset)
{
	const char *at = string.data + offset;
	int length;

	if (!IS_HIGHBIT_SET(*at))
		return *at == ' ' || (*at >= '\t' && *at <= '\r') ? -1 : 1;
	length = Min(pg_encoding_mblen(GetDatabaseEncoding(), at), string.length - offset);
	return text_find(text_string(text_blanks()), (FqString){at, length}) >= 0 ? -length : length;
}

static FqString
trim(FqString string)
{
	int from = -1;
	int to = 0;

	for (int i = 0, length; i < string.length; i += abs(length))
	{
		length = signed_length(string, i);
		if (length > 0)
		{
			from = from < 0 ? i : from;
			to = i + length;
		}
	}
	from = Max(from, 0);
	return (FqString){string.data + from, to - from};
}

static FqString
compact(FqString string, FqScratch *scratch)
{
	char *kept = scratch != NULL && string.length <= (int) sizeof(scratch->bytes)
					 ? scratch->bytes
					 : palloc(string.length + 1);
	int size = 0;

	for (int i = 0, length; i < string.length; i += abs(length))
	{
		length = signed_length(string, i);
		for (int j = 0; j < length; j++)
			kept[size++] = string.data[i + j];
	}
	return (FqString){kept, size};
}

FqString
text_normalize(FqString string, FqNormalizer normalizer, FqScratch *scratch)
{
	switch (normalizer)
	{
		case NORMALIZE_TRIM:
			return trim(string);
		case NORMALIZE_COMPACT:
			return compact(string, scratch);
		case NORMALIZE_HTML:
			return trim(html_to_text(string));
		case NORMALIZE_NONE:
			break;
	}
	return string;
}

/* Can the bytes of one character turn up inside or across others, as in EUC? */
static inline bool
needs_character_steps(void)
{
	return GetDatabaseEncoding() != PG_UTF8 && pg_database_encoding_max_length() > 1;
}

/* The offset at which a part first occurs, or -1 */
int
text_find(FqString string, FqString part)
{
	const char *found;

	if (unlikely(part.length > 0 && IS_HIGHBIT_SET(part.data[0])) && needs_character_steps())
	{
		for (int i = 0; i <= string.length - part.length;
			 i += pg_encoding_mblen(GetDatabaseEncoding(), string.data + i))
		{
			CHECK_FOR_INTERRUPTS();
			if (memcmp(string.data + i, part.data, part.length) == 0)
				return i;
		}
		return -1;
	}
	found = memmem(string.data, string.length, part.data, part.length);
	return found != NULL ? (int) (found - string.data) : -1;
}

bool
text_has_suffix(FqString string, FqString part)
{
	int start = string.length - part.length;

	if (start < 0 || memcmp(string.data + start, part.data, part.length) != 0)
		return false;
	return part.length == 0 || !IS_HIGHBIT_SET(part.data[0]) || !needs_character_steps() ||
		   pg_mbcliplen(string.data, string.length, start) == start;
}

/* The parts between separators, empty ones too */
List *
text_split(const char *string, char separator)
{
	List *parts = NIL;

	for (;;)
	{
		const char *end = strchr(string, separator);

		if (list_length(parts) == MAX_ITEMS)
			fail_limit(NOWHERE, "list items", MAX_ITEMS + 1, MAX_ITEMS);
		if (end == NULL)
			return lappend(parts, pstrdup(string));
		parts = lappend(parts, pnstrdup(string, end - string));
		string = end + 1;
	}
}

/* Append a character in the database's encoding; false if there is no such character */
bool
text_append_unicode(StringInfo buffer, uint32 code)
{
	unsigned char utf8[8] = {0};
	unsigned char converted[32];
	int encoding = GetDatabaseEncoding();
	int length;
	Oid conversion;

	if (!is_valid_unicode_codepoint(code) || (code >= 0xD800 && code <= 0xDFFF))
		return false;

	length = pg_utf_mblen(unicode_to_utf8(code, utf8));
	if (code < 0x80 || encoding == PG_UTF8 || encoding == PG_SQL_ASCII)
	{
		appendBinaryStringInfo(buffer, (char *) utf8, length);
		return true;
	}

	conversion = FindDefaultConversionProc(PG_UTF8, encoding);
	if (!OidIsValid(conversion) ||
		pg_do_encoding_conversion_buf(conversion, PG_UTF8, encoding, utf8, length, converted,
									  sizeof(converted), true) != length)
		return false;
	appendStringInfoString(buffer, (char *) converted);
	return true;
}

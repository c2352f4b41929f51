/*
 * text.c
 *		Normalizers and searches.
 *
 * These give what btrim(), translate() and LIKE give, so that jsonb and columns
 * agree.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "miscadmin.h"
#include "utils/varlena.h"

#include "base/source.h"
#include "base/text.h"

#define SHORT_TEXT_BYTES 64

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

	/* memmem() first fills a table, which takes longer than the search of a name does */
	if (string.length <= SHORT_TEXT_BYTES && part.length > 0)
	{
		const char *end = string.data + Max(string.length - part.length + 1, 0);

		for (found = string.data; (found = memchr(found, *part.data, end - found)) != NULL; found++)
			if (text_equal((FqString){found, part.length}, part))
				return (int) (found - string.data);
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

/* A copy without the white space at its ends */
char *
text_trimmed(const char *string)
{
	FqString trimmed = text_normalize(text_string(string), NORMALIZE_TRIM, NULL);

	return pnstrdup(trimmed.data, trimmed.length);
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

/* Compare by the database's collation, or else by bytes, which in UTF-8 is by code points */
int
text_order(FqString a, FqString b, bool collates)
{
	int order;

	if (collates)
		return varstr_cmp(a.data, a.length, b.data, b.length, DEFAULT_COLLATION_OID);
	order = memcmp(a.data, b.data, Min(a.length, b.length));
	return order != 0 ? order : a.length - b.length;
}

char *
join_strings(const List *strings, const char *separator)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach (cell, strings)
		appendStringInfo(&text, "%s%s", foreach_current_index(cell) > 0 ? separator : "",
						 (const char *) lfirst(cell));
	return text.data;
}

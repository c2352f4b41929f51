/*
 * regex_codes.c
 *		Sets of characters in the database's encoding, for bracket expressions.
 *
 * The server's engine numbers a character by its bytes, except in UTF8.  So in
 * EUC_JP the ideographic space U+3000 is 0xA1A1, and \u3000 is nothing.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "utils/memutils.h"

#include "regex/regex_reader.h"
#include "base/text.h"

/* The largest number that the engine takes in an escape */
#define LAST_ESCAPE 0x7FFFFFFE

/* A table of code points as the engine's numbers */
typedef struct ConvertedTable
{
	const pg_wchar *table;
	FqCodeSet set;
} ConvertedTable;

/* The engine's numbers are code points up to here */
pg_wchar
codes_last_code_point(void)
{
	if (GetDatabaseEncoding() == PG_UTF8)
		return 0x10FFFF;
	return GetDatabaseEncoding() == PG_LATIN1 ? 0xFF : 0x7F;
}

/* No character has a higher number */
int64
codes_last(void)
{
	if (GetDatabaseEncoding() == PG_UTF8)
		return 0x10FFFF;
	return pg_database_encoding_max_length() == 1 ? 0xFF : PG_UINT32_MAX;
}

/* Can the encoding's characters beyond codes_last_code_point() be had from Unicode? */
static bool
needs_conversion(void)
{
	return codes_last_code_point() == 0x7F && GetDatabaseEncoding() != PG_SQL_ASCII;
}

void
codes_add(FqCodeSet *set, int64 first, int64 last)
{
	if (first > last)
		return;
	if (set->count == set->room)
	{
		Size size = (set->room = Max(2 * set->room, 4)) * sizeof(FqCodeRange);

		set->ranges = set->ranges == NULL ? palloc(size) : repalloc(set->ranges, size);
	}
	set->ranges[set->count++] = (FqCodeRange){first, last};
}

/* The number at which an encoding's characters go on after those of two bytes */
static int64
first_long_code(void)
{
	if (GetDatabaseEncoding() == PG_EUC_TW)
		return 0x8EA2A1A1;
	return GetDatabaseEncoding() == PG_MULE_INTERNAL ? 0x810000 : 0x8F0000;
}

/* Add a range without the unused numbers before those, which the server would fold one by one */
void
codes_add_between(FqCodeSet *set, int64 first, int64 last)
{
	if (first <= 0xFFFF && last >= first_long_code())
	{
		codes_add(set, first, 0xFFFF);
		first = first_long_code();
	}
	codes_add(set, first, last);
}

static int
compare_ranges(const void *first, const void *second)
{
	const FqCodeRange *a = first;
	const FqCodeRange *b = second;

	return (a->first > b->first) - (a->first < b->first);
}

/*
 * Sort the ranges and join those that overlap.  Neighbours stay apart, since
 * emitted SQL may be restored in an encoding where they are none.
 */
void
codes_sort(FqCodeSet *set)
{
	int kept = 0;

	if (set->count == 0)
		return;
	qsort(set->ranges, set->count, sizeof(FqCodeRange), compare_ranges);
	for (int i = 1; i < set->count; i++)
	{
		if (set->ranges[i].first <= set->ranges[kept].last)
			set->ranges[kept].last = Max(set->ranges[kept].last, set->ranges[i].last);
		else
			set->ranges[++kept] = set->ranges[i];
	}
	set->count = kept + 1;
}

int64
codes_width(const FqCodeSet *set)
{
	int64 width = 0;

	for (int i = 0; i < set->count; i++)
		width += set->ranges[i].last - set->ranges[i].first + 1;
	return width;
}

/* What a sorted set lacks.  That always has NUL, which no text has, so it is never empty. */
FqCodeSet
codes_complement(const FqCodeSet *set)
{
	FqCodeSet rest = {0};
	int64 next = 0;

	for (int i = 0; i < set->count; i++)
	{
		codes_add(&rest, next, Max(set->ranges[i].first, 1) - 1);
		next = set->ranges[i].last + 1;
	}
	codes_add(&rest, next, codes_last());
	return rest;
}

/* The part of a sorted set that is in a table, as far as its numbers are code points */
FqCodeSet
codes_within(const FqCodeSet *set, const pg_wchar *table)
{
	FqCodeSet part = {0};

	for (; table[0] != 0; table += 2)
	{
		int64 last = Min(table[1], codes_last_code_point());

		for (int i = 0; i < set->count; i++)
			codes_add(&part, Max(set->ranges[i].first, table[0]), Min(set->ranges[i].last, last));
	}
	return part;
}

/* Those characters of a table that the encoding has */
static FqCodeSet
convert_table(const pg_wchar *table)
{
	pg_wchar known = codes_last_code_point();
	FqCodeSet set = {0};
	StringInfoData bytes;

	initStringInfo(&bytes);
	for (; table[0] != 0; table += 2)
	{
		codes_add(&set, table[0], Min(table[1], known));
		for (pg_wchar c = Max(table[0], known + 1); c <= table[1] && needs_conversion(); c++)
		{
			pg_wchar codes[MAX_UNICODE_EQUIVALENT_STRING + 1];

			resetStringInfo(&bytes);
			if (text_append_unicode(&bytes, c) &&
				pg_mb2wchar_with_len(bytes.data, codes, bytes.len) == 1)
				codes_add(&set, codes[0], codes[0]);
		}
	}
	codes_sort(&set);
	return set;
}

/* The same, made once for each table */
static const FqCodeSet *
converted_table(const pg_wchar *table)
{
	static List *tables;
	ConvertedTable *entry;
	MemoryContext caller;
	FqCodeSet set;
	ListCell *cell;

	foreach (cell, tables)
		if (((ConvertedTable *) lfirst(cell))->table == table)
			return &((ConvertedTable *) lfirst(cell))->set;

	set = convert_table(table);
	caller = MemoryContextSwitchTo(TopMemoryContext);
	entry = palloc0(sizeof(ConvertedTable));
	entry->table = table;
	for (int i = 0; i < set.count; i++)
		codes_add(&entry->set, set.ranges[i].first, set.ranges[i].last);
	tables = lappend(tables, entry);
	MemoryContextSwitchTo(caller);
	return &entry->set;
}

/* Add a table of code points, whose ranges are pairs that end with 0, 0; or all that it lacks */
void
codes_add_table(FqCodeSet *set, const pg_wchar *table, bool negated)
{
	FqCodeSet added = negated ? codes_complement(converted_table(table)) : *converted_table(table);

	for (int i = 0; i < added.count; i++)
		codes_add(set, added.ranges[i].first, added.ranges[i].last);
}

/* Is it a character that a client in UTF8 can be sent?  The end of a range need not be one. */
static bool
is_character(unsigned char *bytes, int length)
{
	int encoding = GetDatabaseEncoding();
	Oid conversion = FindDefaultConversionProc(encoding, PG_UTF8);
	unsigned char utf8[32];

	if (pg_encoding_verifymbchar(encoding, (const char *) bytes, length) != length)
		return false;
	return !OidIsValid(conversion) ||
		   pg_do_encoding_conversion_buf(conversion, encoding, PG_UTF8, bytes, length, utf8,
										 sizeof(utf8), true) == length;
}

/* Write a character as itself, where its number would mean another in another encoding */
static bool
write_bytes(StringInfo out, pg_wchar code)
{
	unsigned char bytes[MAX_MULTIBYTE_CHAR_LEN + 1];
	int length = pg_wchar2mb_with_len(&code, (char *) bytes, 1);

	if (code <= LAST_ESCAPE && !is_character(bytes, length))
		return false;
	appendBinaryStringInfo(out, (const char *) bytes, length);
	return true;
}

/* Write a character so that it means only itself */
void
codes_write_one(StringInfo out, pg_wchar code)
{
	if (code >= ' ' && code < 0x7F)
	{
		if (code != ' ' && !is_word_byte((char) code))
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, (char) code);
	}
	else if (code <= 0x7F || !needs_conversion() || !write_bytes(out, code))
	{
		char escape[10] = {'\\', code > 0xFFFF ? 'U' : 'u'};
		int length = 2;

		for (int shift = code > 0xFFFF ? 28 : 12; shift >= 0; shift -= 4)
			escape[length++] = "0123456789ABCDEF"[code >> shift & 0xF];
		appendBinaryStringInfo(out, escape, length);
	}
}

/* Write a set as the inside of a bracket expression */
void
codes_write(StringInfo out, const FqCodeSet *set)
{
	for (int i = 0; i < set->count; i++)
	{
		codes_write_one(out, (pg_wchar) set->ranges[i].first);
		if (set->ranges[i].last == set->ranges[i].first)
			continue;
		appendStringInfoChar(out, '-');
		codes_write_one(out, (pg_wchar) set->ranges[i].last);
	}
}

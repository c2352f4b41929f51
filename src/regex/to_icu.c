/*
 * to_icu.c
 *		What the rewriters to ICU's syntax share.
 */
#include "postgres.h"

#include "regex/to_icu.h"

const pg_wchar ascii_digits[] = {'0', '9', 0, 0};
const pg_wchar ascii_word[] = {'0', '9', 'A', 'Z', '_', '_', 'a', 'z', 0, 0};

/* A table or its complement as members of a set, as far as the encoding numbers by code point */
void
to_icu_members(StringInfo out, const pg_wchar *table, bool negated)
{
	pg_wchar next = 1;

	for (; table[0] != 0 && table[1] <= codes_last_code_point(); table += 2)
	{
		appendStringInfo(out, "\\x{%X}-\\x{%X}", negated ? next : table[0],
						 negated ? table[0] - 1 : table[1]);
		next = table[1] + 1;
	}
	if (negated)
		appendStringInfo(out, "\\x{%X}-\\x{10FFFF}", next);
}

/* The length of the {2}, {2,} or {2,3} here, or 0.  Any other brace is itself. */
size_t
braced_count_length(const char *at)
{
	size_t length = 1 + strspn(at + 1, "0123456789");

	if (length > 1 && at[length] == ',')
		length += 1 + strspn(at + length + 1, "0123456789");
	return length > 1 && at[length] == '}' ? length + 1 : 0;
}

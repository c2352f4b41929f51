/*
 * to_icu.h
 *		Rewriting regular expressions from other syntaxes to ICU's.
 */
#ifndef FILTERQL_TO_ICU_H
#define FILTERQL_TO_ICU_H

#include "regex/regex_reader.h"

#define WORD "[0-9A-Za-z_]"
#define NON_WORD "[^0-9A-Za-z_]"
#define AT_BOUNDARY "(?<=" WORD ")(?!" WORD ")|(?<!" WORD ")" WORD
#define ANY_CHARACTER "(?:[^x]|x)"

/* A mode beside those of regex_reader.h */
#define PCRE_CASELESS 8

typedef struct FqPcreReader
{
	FqRegexReader text;
	bool is_unicode;   /* under (*UCP) */
	bool spells_cases; /* where it ignores case, "a" is written as [aA] */
	bool has_caseless; /* some of its characters ignore case, */
	bool has_exact;	   /* and some do not */
} FqPcreReader;

/* One character: a code point, or else its bytes in the database's encoding */
typedef struct FqPcreCharacter
{
	int64 code; /* -1 if it stood for itself and is not ASCII */
	FqString bytes;
} FqPcreCharacter;

/* Ranges of code points, as pairs that end with 0, 0 */
extern const pg_wchar ascii_digits[];
extern const pg_wchar ascii_word[];

/* to_icu.c */
extern void to_icu_members(StringInfo out, const pg_wchar *table, bool negated);
extern size_t braced_count_length(const char *at);

/* pcre_set.c */
extern bool pcre_is_caseless(FqPcreReader *reader);
extern FqPcreCharacter pcre_read_character(FqPcreReader *reader);
extern void pcre_write_character(FqPcreReader *reader, FqPcreCharacter character);
extern bool pcre_read_class(FqPcreReader *reader);
extern void pcre_read_set(FqPcreReader *reader);

#endif

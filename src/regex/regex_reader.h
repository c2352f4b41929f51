/*
 * regex_reader.h
 *		ICU's regular expressions, which MySQL uses, in PostgreSQL's syntax.
 */
#ifndef FILTERQL_REGEX_READER_H
#define FILTERQL_REGEX_READER_H

#include "lib/stringinfo.h"

#include "base/source.h"
#include "regex/pattern.h"

extern char *regex_in_server_syntax(const char *pattern, FqRegexSyntax syntax, bool ignores_case,
									FqPlace place);
extern char *regex_for_words(const char *text, FqPlace place);

/* Shared by the translator's files */

#define REGEX_DOT_ALL 1
#define REGEX_MULTILINE 2
#define REGEX_EXTENDED 4

#define CAPTURE "?*"

typedef struct FqRegexReader
{
	const char *at;
	StringInfoData out;
	FqPlace place;
	int modes;
	bool ignores_case;
	bool quoting;				/* between \Q and \E */
	bool after_character;		/* an atom that takes one has been read */
	bool hides_assertions;		/* each goes inside a lookahead */
	bool has_references;		/* "(" CAPTURE starts the one group that \1 stands for */
	bool only_lf_ends_comments; /* under (?x), as in PCRE */
	int64 captured_size;
	int64 size;			   /* of the whole, with its repeats, once that is known */
	int64 longest_run;	   /* of assertions with no character between them */
	const char *line_ends; /* other than \n, as the inside of a bracket expression */
} FqRegexReader;

/* Characters as the server's engine numbers them: only in UTF8 and LATIN1 by code point */
typedef struct FqCodeRange
{
	int64 first;
	int64 last;
} FqCodeRange;

typedef struct FqCodeSet
{
	FqCodeRange *ranges;
	int count;
	int room;
} FqCodeSet;

/* regex_reader.c */
extern FQ_NORETURN void regex_fail(const FqRegexReader *reader, const char *problem);
extern FQ_NORETURN void regex_refuse(const FqRegexReader *reader, const char *construct);
extern bool regex_take(FqRegexReader *reader, const char *text);
extern bool regex_take_comment(FqRegexReader *reader);
extern void regex_skip_ignored(FqRegexReader *reader);

/* ecmascript.c */
extern char *regex_from_ecmascript(const char *pattern, FqPlace place);

/* pcre.c */
extern char *regex_from_pcre(const char *pattern, FqPlace place);
extern char *regex_pcre_prefix(const char *pattern, bool ignores_case, bool *is_all);

/* regex_set.c */
extern void regex_copy_character(FqRegexReader *reader);
extern void regex_read_character(FqRegexReader *reader);
extern bool regex_read_class_escape(FqRegexReader *reader);
extern void regex_read_set(FqRegexReader *reader);
extern const char *regex_line_ends(void);

/* regex_codes.c */
extern pg_wchar codes_last_code_point(void);
extern int64 codes_last(void);
extern void codes_add(FqCodeSet *set, int64 first, int64 last);
extern void codes_add_between(FqCodeSet *set, int64 first, int64 last);
extern void codes_add_table(FqCodeSet *set, const pg_wchar *table, bool negated);
extern void codes_sort(FqCodeSet *set);
extern int64 codes_width(const FqCodeSet *set);
extern FqCodeSet codes_complement(const FqCodeSet *set);
extern FqCodeSet codes_within(const FqCodeSet *set, const pg_wchar *table);
extern void codes_write_one(StringInfo out, pg_wchar code);
extern void codes_write(StringInfo out, const FqCodeSet *set);

#endif

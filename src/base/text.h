/*
 * text.h
 *		Letter case, normalizers and searches on strings that need not be null-terminated.
 */
#ifndef FILTERQL_TEXT_H
#define FILTERQL_TEXT_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

typedef struct FqString
{
	const char *data;
	int length;
} FqString;

/* What is done to both sides of a text test before they are compared */
typedef enum FqNormalizer
{
	NORMALIZE_NONE,
	NORMALIZE_TRIM,	   /* drop white space at both ends */
	NORMALIZE_COMPACT, /* drop all white space */
	NORMALIZE_HTML	   /* read the stored value as HTML, then trim */
} FqNormalizer;

/* Room in which a short string is folded without an allocation */
typedef struct FqScratch
{
	char bytes[512];
} FqScratch;

extern FqString text_lower(FqString string, FqScratch *scratch);
extern FqString text_lower_under(FqString string, Oid collation);
extern const char *text_lower_string(const char *string, Oid collation);
extern bool text_lower_is_by_character(void);
extern char *text_fold_name(const char *name, int length);
extern bool text_name_folds_to(FqString name, FqString folded);
extern bool text_same_name(const char *a, const char *b);

extern const char *text_blanks(void);
extern FqString text_normalize(FqString string, FqNormalizer normalizer, FqScratch *scratch);
extern FqString html_to_text(FqString html);

extern int text_find(FqString string, FqString part);
extern int text_order(FqString a, FqString b, bool collates);
extern bool text_has_suffix(FqString string, FqString part);
extern char *text_trimmed(const char *string);
extern List *text_split(const char *string, char separator);
extern char *join_strings(const List *strings, const char *separator);
extern FqString text_natural_key(FqString string);
extern FqString text_unaccent(FqString string);
extern bool text_append_unicode(StringInfo buffer, uint32 code);

static inline FqString
text_string(const char *string)
{
	return (FqString){string, (int) strlen(string)};
}

/* Most keys and labels are short, and two words that overlap cost less than a call of memcmp() */
static pg_attribute_always_inline bool
text_equal(FqString a, FqString b)
{
	int last = a.length - 1;

	if (a.length != b.length)
		return false;
	if (a.length > 8)
		return *a.data == *b.data && memcmp(a.data, b.data, a.length) == 0;
	if (a.length >= 4)
		return memcmp(a.data, b.data, 4) == 0 &&
			   memcmp(a.data + last - 3, b.data + last - 3, 4) == 0;
	return a.length == 0 || (*a.data == *b.data && a.data[last / 2] == b.data[last / 2] &&
							 a.data[last] == b.data[last]);
}

static inline bool
text_has_prefix(FqString string, FqString part)
{
	return string.length >= part.length && memcmp(string.data, part.data, part.length) == 0;
}

static inline bool
text_is_ascii(FqString string)
{
	uint64 seen = 0;
	int done = 0;

	for (uint64 word; done + 8 <= string.length; done += 8)
	{
		memcpy(&word, string.data + done, 8);
		seen |= word;
	}
	for (; done < string.length; done++)
		seen |= (uint8) string.data[done];
	return (seen & UINT64CONST(0x8080808080808080)) == 0;
}

/* trigram.c */
extern bool text_like_suits_trigrams(const char *pattern);
extern bool text_ilike_suits_trigrams(const char *pattern, Oid collation);
extern bool text_regex_suits_trigrams(const char *pattern, Oid collation);

#endif

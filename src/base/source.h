/*
 * source.h
 *		A piece of filter text that knows where its characters came from.
 */
#ifndef FILTERQL_SOURCE_H
#define FILTERQL_SOURCE_H

#include "mb/pg_wchar.h"

#include "base/problem.h"

typedef struct FqSource
{
	const char *text; /* null-terminated */
	int length;
	int position;		  /* of the first byte, in characters of the request */
	const int *positions; /* of each byte and the end; NULL if they count up by one */
} FqSource;

extern FqSource source_make(const char *text, int length);
extern FqSource source_slice(const FqSource *source, const char *from, const char *to);
extern FqSource source_trim(const FqSource *source);
extern int source_position(const FqSource *source, const char *at);
extern FQ_NORETURN void fail_expected(const FqSource *source, const char *at, const char *field,
									  const char *expected, const char *hint);

extern int character_length(const char *at);
extern pg_wchar code_point(const char *at);
extern int code_point_length(const char *at);
extern int space_length(const char *at);
extern const char *skip_space(const char *at);
extern const char *word_end(const char *at, const char *marks);
extern bool is_typographic_quote(const char *at);

static inline bool
is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool
is_letter(char c)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline bool
is_word_byte(char c)
{
	return is_letter(c) || is_digit(c) || c == '_';
}

/* The value of a hexadecimal digit, or -1 */
static inline int
hex_value(char c)
{
	if (is_digit(c))
		return c - '0';
	if (c >= 'a' && c <= 'f')
		return c - 'a' + 10;
	return c >= 'A' && c <= 'F' ? c - 'A' + 10 : -1;
}

#endif

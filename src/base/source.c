/*
 * source.c
 *		Positions, white space and unexpected characters in filter text.
 */
#include "postgres.h"

#include "base/source.h"
#include "base/text.h"

#define BYTE_ORDER_MARK 0xFEFF

/* The length in bytes of the character at a place in null-terminated text */
int
character_length(const char *at)
{
	if (!IS_HIGHBIT_SET(*at))
		return 1;
	return (int) strnlen(at, pg_encoding_mblen(GetDatabaseEncoding(), at));
}

/* The Unicode code point at a place in the text, or 0 if the encoding does not tell */
pg_wchar
code_point(const char *at)
{
	const unsigned char *bytes = (const unsigned char *) at;
	int encoding = GetDatabaseEncoding();
	int length;

	if (!IS_HIGHBIT_SET(*at) || encoding == PG_LATIN1)
		return *bytes;

	/* SQL_ASCII databases hold UTF-8 more often than anything else */
	if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII)
	{
		length = pg_utf_mblen(bytes);
		if ((int) strnlen(at, length) == length && pg_utf8_islegal(bytes, length))
			return utf8_to_unicode(bytes);
	}
	else if (encoding == PG_WIN1252 || encoding == PG_WIN1250 || encoding == PG_WIN1251)
	{
		if (*bytes >= 0x91 && *bytes <= 0x94)
			return (*bytes < 0x93 ? 0x2018 - 0x91 : 0x201C - 0x93) + *bytes;
		if (*bytes == 0xA0)
			return 0xA0;
	}
	else if (encoding >= PG_LATIN2 && encoding <= PG_LATIN10 && *bytes == 0xA0)
		return 0xA0;
	return 0;
}

/* Its length in bytes, which in SQL_ASCII can be that of several characters */
int
code_point_length(const char *at)
{
	return GetDatabaseEncoding() == PG_SQL_ASCII && code_point(at) != 0
			   ? pg_utf_mblen((const unsigned char *) at)
			   : character_length(at);
}

/* The length of the white space character or byte order mark here, or 0 */
int
space_length(const char *at)
{
	pg_wchar c;

	if (!IS_HIGHBIT_SET(*at))
		return *at == ' ' || (*at >= '\t' && *at <= '\r');

	c = code_point(at);
	if (c != 0xA0 && c != 0x1680 && (c < 0x2000 || c > 0x200A) && c != 0x2028 && c != 0x2029 &&
		c != 0x202F && c != 0x205F && c != 0x3000 && c != BYTE_ORDER_MARK)
		return 0;
	return code_point_length(at);
}

const char *
skip_space(const char *at)
{
	int length;

	while ((length = space_length(at)) > 0)
		at += length;
	return at;
}

/* The end of a word, which is at white space or one of some marks */
const char *
word_end(const char *at, const char *marks)
{
	while (strchr(marks, *at) == NULL && space_length(at) == 0)
		at += character_length(at);
	return at;
}

bool
is_typographic_quote(const char *at)
{
	pg_wchar c = code_point(at);

	return (c >= 0x2018 && c <= 0x201F) || c == 0xAB || c == 0xBB;
}

/* A copy of text as it was given */
FqSource
source_make(const char *text, int length)
{
	FqSource source = {pnstrdup(text, length), length, 1, NULL};
	int *positions;
	int position = 1;

	if (text_is_ascii((FqString){text, length}) ||
		pg_mbstrlen_with_len(source.text, length) == length)
		return source;

	positions = palloc((length + 1) * sizeof(int));
	for (int i = 0; i < length; position++)
		for (int n = character_length(source.text + i); n > 0; n--)
			positions[i++] = position;
	positions[length] = position;
	source.positions = positions;
	return source;
}

int
source_position(const FqSource *source, const char *at)
{
	int offset = (int) (at - source->text);

	return source->positions != NULL ? source->positions[offset] : source->position + offset;
}

/* A part of a source */
FqSource
source_slice(const FqSource *source, const char *from, const char *to)
{
	return (FqSource){*to == '\0' ? from : pnstrdup(from, to - from), (int) (to - from),
					  source_position(source, from),
					  source->positions ? source->positions + (from - source->text) : NULL};
}

/* A source without the white space around it */
FqSource
source_trim(const FqSource *source)
{
	const char *from = skip_space(source->text);
	const char *to = from + strlen(from);
	const char *at = to;

	/* A byte of ASCII is a character in every server encoding, so the search can start at one */
	while (at > from && (IS_HIGHBIT_SET(*at) || *at == '\0' || space_length(at) > 0))
		at--;
	for (to = at; *at != '\0'; at = skip_space(to))
		to = at + character_length(at);
	return source_slice(source, from, to);
}

/* Raise a syntax error that shows what stands where something else was expected */
void
fail_expected(const FqSource *source, const char *at, const char *field, const char *expected,
			  const char *hint)
{
	FqPlace place = {field, source_position(source, at)};

	if (is_typographic_quote(at))
		fail(BAD_SYNTAX, place, "Replace typographic quotes with straight ones (\").",
			 "typographic quote found where %s was expected", expected);
	if (*at == '\0')
		fail(BAD_SYNTAX, place, hint, "filter ends where %s was expected", expected);

	/* Only the start is quoted, and the rest may be megabytes */
	at = pnstrdup(at, 1024);
	fail(BAD_SYNTAX, place, hint, "\"%s\" found where %s was expected",
		 excerpt_of(at, Max((int) strcspn(at, "\r\n"), 1)), expected);
}

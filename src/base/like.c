/*
 * like.c
 *		SQL's LIKE patterns, with \ to escape.
 *
 * The server's own matcher recurses for each %, and tries each place in the text.
 * A pattern here is runs between its %, each of which is searched for once.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/like.h"

/* Some _ and the literal text after them */
typedef struct Piece
{
	int skipped;
	FqString text;
	bool ends_run; /* a % or the end of the pattern follows */
} Piece;

struct FqLike
{
	int count;
	int last_run; /* its first piece */
	int last_run_characters;
	Piece pieces[FLEXIBLE_ARRAY_MEMBER];
};

FqLike *
like_compile(FqString pattern)
{
	char *text = palloc(pattern.length + 1);
	int room = 1;
	FqLike *like;
	Piece *piece;

	/* In a server encoding, no byte below 128 is a part of another character */
	for (int i = 0; i < pattern.length; i++)
		room += (pattern.data[i] == '%' || pattern.data[i] == '_') &&
				(i == 0 || pattern.data[i - 1] != pattern.data[i] ||
				 (i > 1 && pattern.data[i - 2] == '\\'));
	like = palloc0(offsetof(FqLike, pieces) + room * sizeof(Piece));
	piece = like->pieces;
	piece->text.data = text;

	for (int i = 0; i < pattern.length; i++)
	{
		char c = pattern.data[i];
		bool is_empty = piece->skipped == 0 && piece->text.length == 0;

		if (c == '%' ? !is_empty || piece == like->pieces : c == '_' && piece->text.length > 0)
		{
			piece->ends_run = c == '%';
			(++piece)->text.data = text;
			like->last_run = c == '%' ? (int) (piece - like->pieces) : like->last_run;
		}
		piece->skipped += c == '_';
		if (c != '%' && c != '_')
		{
			i += c == '\\' && i + 1 < pattern.length;
			*text++ = pattern.data[i];
			piece->text.length++;
		}
	}
	piece->ends_run = true;
	like->count = (int) (piece - like->pieces) + 1;
	Assert(like->count <= room);
	for (piece = like->pieces + like->last_run; piece < like->pieces + like->count; piece++)
		like->last_run_characters +=
			piece->skipped + pg_mbstrlen_with_len(piece->text.data, piece->text.length);
	return like;
}

/* Pass some characters; false if there are fewer */
static bool
skip(FqString *string, int count)
{
	for (; count > 0 && string->length > 0; count--)
	{
		int length = Min(pg_encoding_mblen(GetDatabaseEncoding(), string->data), string->length);

		*string = (FqString){string->data + length, string->length - length};
	}
	return count == 0;
}

/* Pass the run that starts with a piece, if the string starts with it */
static bool
take_run(const Piece *piece, FqString *string)
{
	do
	{
		if (!skip(string, piece->skipped) || !text_has_prefix(*string, piece->text))
			return false;
		*string =
			(FqString){string->data + piece->text.length, string->length - piece->text.length};
	} while (!piece++->ends_run);
	return true;
}

/* Pass the first place at which a run fits */
static bool
find_run(const Piece *piece, FqString *string)
{
	Piece first = *piece;
	FqString from = *string;

	if (!skip(&from, first.skipped))
		return false;
	for (;;)
	{
		int at = text_find(from, first.text);

		CHECK_FOR_INTERRUPTS();
		if (at < 0)
			return false;
		from = (FqString){from.data + at, from.length - at};
		*string = (FqString){from.data + first.text.length, from.length - first.text.length};
		if (first.ends_run || take_run(piece + 1, string))
			return true;
		if (!skip(&from, 1))
			return false;
	}
}

/* The first run starts the text, the last ends it, and the others come between in order */
bool
like_matches(const FqLike *like, FqString string)
{
	const Piece *last = like->pieces + like->last_run;
	int spare;

	if (!take_run(like->pieces, &string))
		return false;
	if (like->last_run == 0)
		return string.length == 0;
	for (const Piece *piece = like->pieces + 1; piece < last; piece++)
		if (piece[-1].ends_run && !find_run(piece, &string))
			return false;

	if (last->ends_run && last->skipped == 0)
		return text_has_suffix(string, last->text);
	spare = pg_mbstrlen_with_len(string.data, string.length) - like->last_run_characters;
	return spare >= 0 && skip(&string, spare) && take_run(last, &string);
}

/*
 * A pattern in which some text means only itself, but for a wildcard for any text
 * if that is not 0.
 */
char *
like_of_text(const char *text, char wildcard)
{
	char *pattern = palloc(2 * strlen(text) + 1);
	char *at = pattern;

	for (; *text != '\0'; text++)
	{
		if (*text == '%' || *text == '_' || *text == '\\')
			*at++ = '\\';
		*at++ = (char) (*text == wildcard ? '%' : *text);
	}
	*at = '\0';
	return pattern;
}

/*
 * The literal text that a pattern starts with, and in *rest what follows from its
 * first wildcard on.
 */
char *
like_prefix(const char *pattern, const char **rest)
{
	char *prefix = palloc(strlen(pattern) + 1);
	char *at = prefix;

	for (; *pattern != '\0' && *pattern != '%' && *pattern != '_'; pattern++)
	{
		pattern += pattern[0] == '\\' && pattern[1] != '\0';
		*at++ = *pattern;
	}
	*at = '\0';
	*rest = pattern;
	return prefix;
}

/*
 * mutate.c
 *		Changes to a request that are likely to upset its way to SQL text.
 *
 * The names and values in emitted.seeds are multibyte characters, so it shows
 * where they start and end, which is where parsers cut text.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "emitted.h"

/* A byte that can continue a character in every EUC encoding and in MULE_INTERNAL */
#define TRAIL_BYTE '\xA1'

static const char quotes[] = {'\'', '"', '\\'};

static const char *const ascii_words[] = {
	/* What ends, escapes or follows a token, in SQL or in a dialect */
	"'", "''", "\"", "\\", "\\'", "\\\"", "\\\\", "--", "/*", "*/", ";", ",", ".", ")", "{", "}",
	" ", "\n", "\t", "\x1B", "$1", "%", "%s", "_", "*", "OR", "NULL", "user", "e",

	/* Escapes that a dialect or the query string decodes */
	"%27", "%22", "%5C", "%00", "\\u0027", "\\x27", "\\u93E4", "\\xEF", "%E9%8F%A4", "%E6%8B%AD",
	"%EF%BB%BF", "%C2%A5", "%E2%80%99", "%EF%BC%BC", "%E7%8B%AD",

	/* With a character or two more, a name is longer than the server allows */
	"abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyzabcdefgh"};

static const char *const multibyte_words[] = {
	/* Bytes that mean something in UTF-8: a byte order mark, white space, quotes, letters */
	"\xEF\xBB\xBF", "\xC2\xA0", "\xE1\x9A\x80", "\xE2\x80\xA8", "\xE3\x80\x80", "\xE2\x80\x9C",
	"\xC2\xAB", "\xC4\xB0", "\xF0\xA1\xA1\xA1",

	/* Characters of two, three and four bytes in EUC and MULE_INTERNAL */
	"\xA1\xA1", "\xA3\xC1", "\xFE\xFE", "\x8E\xB1", "\x8F\xB0\xA1", "\x8E\xA2\xA1\xA1", "\x81\xE9",
	"\x92\xB0\xA1", "\x9D\xF5\xA1\xA1"};

/*
 * Any bytes as valid text, since the server passes no other.  A character that
 * is cut short is completed, so the bytes that mean something in UTF-8 survive.
 */
char *
request_mend(const char *bytes, int length)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int at = 0; at < length;)
	{
		char character[MAX_MULTIBYTE_CHAR_LEN] = {bytes[at++]};
		int size = pg_encoding_mblen(GetDatabaseEncoding(), character);

		for (int i = 1; i < size; i++)
			character[i] =
				(char) (at < length && IS_HIGHBIT_SET(bytes[at]) ? bytes[at++] : TRAIL_BYTE);
		if (pg_verifymbstr(character, size, true))
			appendBinaryStringInfo(&text, character, size);
	}
	return text.data;
}

/* A request with some words in the place of a number of bytes */
static char *
spliced(const char *request, int at, int dropped, const char *words)
{
	char *bytes =
		psprintf("%.*s%s%s", at, request, words, request + at + strnlen(request + at, dropped));

	return request_mend(bytes, (int) strlen(bytes));
}

/* A multibyte word before a quote, which it swallows if it loses a byte on the way */
static char *
pair(size_t word, size_t quote)
{
	return psprintf("%s%c", multibyte_words[word], quotes[quote]);
}

/* Does a run of multibyte characters start or end here? */
static bool
is_edge(const char *request, int at)
{
	return !IS_HIGHBIT_SET(request[at]) != (at == 0 || !IS_HIGHBIT_SET(request[at - 1]));
}

/* The request with each pair at the start of each name and value */
List *
request_with_pairs(const char *request)
{
	List *requests = NIL;

	for (int at = 0; request[at] != '\0'; at++)
	{
		if (!IS_HIGHBIT_SET(request[at]) || !is_edge(request, at))
			continue;
		for (size_t word = 0; word < lengthof(multibyte_words); word++)
			for (size_t quote = 0; quote < lengthof(quotes); quote++)
				requests = lappend(requests, spliced(request, at, 0, pair(word, quote)));
	}
	return requests;
}

int
random_below(pg_prng_state *random, int limit)
{
	return (int) pg_prng_uint64_range(random, 0, limit - 1);
}

static const char *
some_word(pg_prng_state *random)
{
	int kind = random_below(random, 8);
	int word = random_below(random, lengthof(multibyte_words));

	if (kind == 0)
		return psprintf("%c", 1 + random_below(random, 255));
	if (kind == 1)
		return multibyte_words[word];
	if (kind < 4)
		return pair(word, random_below(random, lengthof(quotes)));
	return ascii_words[random_below(random, lengthof(ascii_words))];
}

/* Where a character starts; most often at the edge of a name or value */
static int
some_place(pg_prng_state *random, const char *request)
{
	bool wants_edge = random_below(random, 4) > 0;
	List *places = NIL;
	int at = 0;

	for (; request[at] != '\0'; at += pg_encoding_mblen(GetDatabaseEncoding(), request + at))
		if (!wants_edge || is_edge(request, at))
			places = lappend_int(places, at);
	places = lappend_int(places, at);
	return list_nth_int(places, random_below(random, list_length(places)));
}

/* A valid request with one to three words put in, sometimes in the place of a few bytes */
char *
request_mutate(pg_prng_state *random, const char *request)
{
	int at = some_place(random, request);
	int dropped = random_below(random, 4) == 0 ? random_below(random, 5) : 0;
	const char *words = "";

	for (int count = 1 + random_below(random, 3); count > 0; count--)
		words = psprintf("%s%s", words, some_word(random));
	return spliced(request, at, dropped, words);
}

/*
 * mongodb.c
 *		MongoDB's query documents, as JSON or JSON5: {"status": "open", "qty": {"$gt": 5}}
 */
#include "postgres.h"

#include "dialects/mongodb.h"

/* An $or is two levels of JSON, and an operand has a few more */
#define MAX_JSON_LEVELS (2 * MAX_LEVELS + 8)

/* To MongoDB a limit of 0 is none */
static void
read_limit(FqListing *listing, const FqParameter *parameter)
{
	listing_read_size(listing, parameter);
	listing->wants_largest = listing->size == 0;
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	FqJsonReader reader = json_reader(text, text->text, NULL);

	reader.json5 = true;
	reader.max_levels = MAX_JSON_LEVELS;
	return mongodb_query(parser, json_read_all(&reader));
}

/* The place after the string, the word or else the byte that starts here */
static const char *
skip_token(const char *at)
{
	if (*at == '"' || *at == '\'')
		return skip_string(at);
	if (*at != '$' && !is_word_byte(*at))
		return at + 1;
	while (*at == '$' || is_word_byte(*at))
		at++;
	return at;
}

/* 1.0 takes any object for KIX, where only an object's name, as in {"$a": {...}}, can have a "$" */
static int
claim(const char *text)
{
	int depth = 0;

	for (const char *at = text; *text == '{' && *at != '\0'; at = skip_token(at))
	{
		const char *next = at[*at == '"' || *at == '\''] == '$' ? skip_space(skip_token(at)) : "";

		if (*next == ':' && (depth > 1 || *skip_space(next + 1) != '{'))
			return CLAIM_SURE;
		depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
	}
	return CLAIM_NONE;
}

/* Nearly any object is a query, but one with these keys is likely a mistake in another dialect */
static bool
deserves_hint(const char *text)
{
	static const char *const keys[] = {"\"AND\"", "\"OR\"", "\"filters\"", "\"args\"",
									   ("\"" CANONICAL_KEY "\"")};

	for (const char *at = text; *at != '\0'; at = skip_token(at))
		for (size_t i = 0; *at == '"' && i < lengthof(keys); i++)
			if (pg_strncasecmp(at, keys[i], strlen(keys[i])) == 0 &&
				*skip_space(skip_token(at)) == ':')
				return false;
	return true;
}

const FqDialect mongodb_dialect = {
	.name = "mongodb",
	.operators = mongodb_operators,
	.defaults = {.flags = TEST_STRICT},
	.is_stepwise = true,
	.has_comments = true,
	.filter_parameters = (const char *const[]){"filter", NULL},
	.listing_parameters =
		(const FqListingParameter[]){
			{"limit", ROLE_SIZE, .read = read_limit},
			{"skip", ROLE_OFFSET, .read = listing_read_offset},
			{"sort", ROLE_SORT, .read = listing_read_signed_sort},
			{"fields", ROLE_PROPERTIES, .read = listing_read_properties},
			CURSOR_PARAMETER("cursor"),
			{0},
		},
	.claim = claim,
	.needs_name = true,
	.deserves_hint = deserves_hint,
	.parse = parse,
};

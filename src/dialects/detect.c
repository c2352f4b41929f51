/*
 * detect.c
 *		The dialect that "auto" picks.
 *
 * Detection never fails: malformed text goes to the dialect that it most
 * resembles, whose parser then says what is wrong.
 */
#include "postgres.h"

#include "dialects/dialect.h"

/* The place after the string that starts here */
static const char *
skip_string(const char *at)
{
	for (at++; *at != '\0' && *at != '"'; at++)
		at += at[0] == '\\' && at[1] != '\0';
	return at + (*at == '"');
}

/* The first character of the value, if this string is the given key; else 0 */
static char
value_of_key(const char *string, const char *end, const char *key)
{
	if ((size_t) (end - string) != strlen(key) + 2 || strncmp(string + 1, key, strlen(key)) != 0)
		return '\0';
	end = skip_space(end);
	return (char) (*end == ':' ? *skip_space(end + 1) : '\0');
}

/* Go by the top-level keys of a JSON object */
static const FqDialect *
detect_json(const char *at)
{
	for (int depth = 0; *at != '\0';)
	{
		const char *end = *at == '"' ? skip_string(at) : at + 1;

		if (*at == '"' && depth == 1)
		{
			if (value_of_key(at, end, "filters") == '[')
				return &tape_dialect;
			if (is_digit(value_of_key(at, end, CANONICAL_KEY)))
				return &canonical_dialect;
		}
		depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
		at = end;
	}
	return &kix_dialect;
}

/* Is it name:letters: ? */
static bool
is_ddeco(const char *at)
{
	const char *letters;

	at += strcspn(at, ":{[");
	if (*at != ':')
		return false;
	at = letters = skip_space(at + 1);
	while (is_letter(*at))
		at++;
	return at > letters && *skip_space(at) == ':';
}

static const FqDialect *
detect_filter(const char *text)
{
	if (*text == '{')
		return detect_json(text);
	return is_ddeco(text) ? &ddeco_dialect : &shipstream_dialect;
}

/* How well a request without a filter fits a dialect's paging parameters */
static int
paging_score(const FqDialect *dialect, const List *parameters)
{
	int score = 0;
	ListCell *cell;

	foreach (cell, parameters)
	{
		const FqParameter *parameter = lfirst(cell);
		const FqListingParameter *known = dialect_listing_parameter(dialect, parameter->name);

		if (known != NULL || dialect_has_filter_parameter(dialect, parameter->name))
			score += 2;
		if (known != NULL && known->is_telltale != NULL &&
			known->is_telltale(parameter->value.text))
			score++;
	}
	return score;
}

const FqDialect *
dialect_detect(const FqRequest *request)
{
	const FqDialect *best = NULL;
	int best_score = -1;
	ListCell *cell;

	if (request->is_bare)
		return detect_filter(request->text.text);

	foreach (cell, request->parameters)
	{
		const FqParameter *parameter = lfirst(cell);
		const char *value = skip_space(parameter->value.text);

		if (dialect_has_filter_parameter(&oro_dialect, parameter->name))
			return &oro_dialect;
		if (pg_strcasecmp(parameter->name, "filter") == 0 && *value != '\0')
			return detect_filter(value);
	}

	for (int i = 0; dialects[i] != NULL; i++)
	{
		int score = paging_score(dialects[i], request->parameters);

		if (score > best_score)
		{
			best = dialects[i];
			best_score = score;
		}
	}
	return best;
}

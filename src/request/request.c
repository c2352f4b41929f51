/*
 * request.c
 *		Telling a bare filter from a query string or URL, and decoding those.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/text.h"
#include "request/request.h"

/* Room for the most conditions, and for what else an application may send */
#define MAX_PARAMETERS (2 * MAX_CONDITIONS)

const FqRequestRules no_rules = {.ignored = NIL};

/* The byte that a %XX stands for, or -1 */
static int
escaped_byte(const char *at)
{
	if (at[0] != '%' || hex_value(at[1]) < 0 || hex_value(at[2]) < 0)
		return -1;
	return hex_value(at[1]) * 16 + hex_value(at[2]);
}

/* Pass one character, plain or encoded, and return it */
static char
next_decoded(const char **at)
{
	int byte = escaped_byte(*at);
	char c = (char) (byte < 0 ? **at : byte);

	*at += byte < 0 ? (c != '\0') : 3;
	return c;
}

static bool
is_url(const char *text)
{
	return *text == '/' || pg_strncasecmp(text, "http://", 7) == 0 ||
		   pg_strncasecmp(text, "https://", 8) == 0;
}

/* Does the text start with name=, name[]=, name[word, or OData's $name= or @name= ? */
bool
starts_with_parameter(const char *text)
{
	const char *at = text;
	char c = next_decoded(&at);

	if (c == '$' || c == '@')
	{
		while (is_word_byte(*at))
			at++;
		return *at == '=';
	}
	at = text;
	while (is_word_byte(*at) || *at == '.' || *at == '-' || escaped_byte(at) == ':')
		next_decoded(&at);
	if (at == text)
		return false;
	c = next_decoded(&at);
	/* After ShipStream's name[ come an object, a comment or the closing bracket */
	return c == '=' || (c == '[' && (strncmp(at, "]=", 2) == 0 ||
									 (space_length(at) == 0 && strchr("{/]", *at) == NULL)));
}

/* Does a query string come next, and not the rest of a filter such as paid?:true ? */
static bool
is_query(const char *at)
{
	size_t name = strcspn(at, "=&");

	if (starts_with_parameter(at))
		return true;
	if (!(is_word_byte(*at) || *at == '$' || *at == '@' || *at == '%') ||
		strcspn(at, "{\"' ") < name)
		return false;

	/* ShipStream has fields:order=all, but why?not:a=b is a filter */
	return memchr(at, ':', name) == NULL || (at[name] == '=' && strncmp(at, "fields:", 7) == 0);
}

/* Is it v2/ponds?page=1 or ponds?page=1, or where a path alone will do, v2/ponds ? */
static bool
is_relative_url(const char *text, bool takes_path)
{
	const char *end = text + strcspn(text, "?:{[\"'=&<> \t\r\n");

	if (*end != '\0' && strcmp(end, "?") != 0)
		return *end == '?' && memchr(text, '#', end - text) == NULL && is_query(end + 1);
	for (const char *at = text; at < end; at++)
		if (!is_word_byte(*at) && strchr("/.-~,#", *at) == NULL)
			return false;
	return takes_path && text[strcspn(text, "/#")] == '/';
}

/* Is it 20240131T, with a month and a day that there could be? */
static bool
is_basic_date(const char *text)
{
	return strspn(text, "0123456789") == 8 && (text[8] == 'T' || text[8] == 't') &&
		   text[4] <= '1' && text[6] <= '3';
}

/* Does the decoded text end in a timestamp, and perhaps a space, that an offset could follow? */
static bool
ends_in_timestamp(const StringInfoData *decoded)
{
	const char *text = decoded->data;
	const char *comma;
	int end = decoded->len - (decoded->len > 0 && text[decoded->len - 1] == ' ');
	int start = end;

	while (start > 0 && end - start < 32 &&
		   (is_digit(text[start - 1]) || strchr(":.,", text[start - 1]) != NULL))
		start--;
	if (end - start < 2 || start < 9 || !is_digit(text[end - 1]))
		return false;

	/* A comma starts a fraction of a second, or else the next item of a list */
	comma = strrchr(text + start, ',');
	if (comma != NULL && comma - (text + start) != (text[start + 2] == ':' ? 8 : 6))
		return false;
	return is_basic_date(text + start - 9) ||
		   (start >= 11 && strchr("Tt ", text[start - 1]) != NULL && is_digit(text[start - 2]) &&
			text[start - 4] == '-' && text[start - 7] == '-');
}

/* Do the hours of an offset come next?  In "+10d" they are an amount. */
static bool
offset_follows(const char *at)
{
	size_t digits = strspn(at, "0123456789");

	return (digits == 2 || digits == 4) && !is_letter(at[digits]);
}

/* Decode the %XX of one character, which are UTF-8; return the place after them */
static const char *
decode_character(const FqSource *request, const char *at, StringInfo decoded)
{
	FqPlace place = {NULL, source_position(request, at)};
	unsigned char bytes[8] = {(unsigned char) escaped_byte(at)};
	int length = pg_utf_mblen(bytes);

	for (int i = 0; i < length && escaped_byte(at) >= 0; i++, at += 3)
		bytes[i] = (unsigned char) escaped_byte(at);
	if (!pg_utf8_islegal(bytes, length))
		fail(BAD_SYNTAX, place, "Write a percent sign as %25.",
			 "percent-encoded text is not valid UTF-8");
	if (!text_append_unicode(decoded, utf8_to_unicode(bytes)))
		fail(BAD_SYNTAX, place, NULL,
			 "text in encoding %s cannot hold the percent-encoded character U+%04X",
			 GetDatabaseEncodingName(), utf8_to_unicode(bytes));
	return at;
}

static FqSource
decode(const FqSource *request, const char *from, const char *to)
{
	StringInfoData decoded;
	FqSource source;
	int *positions;

	if (memchr(from, '%', to - from) == NULL && memchr(from, '+', to - from) == NULL)
		return source_slice(request, from, to);

	/* No character is longer in any encoding than its escapes */
	positions = palloc((to - from + 1) * sizeof(int));
	initStringInfo(&decoded);
	for (const char *at = from; at < to;)
	{
		int position = source_position(request, at);
		int done = decoded.len;

		CHECK_FOR_INTERRUPTS();
		if (escaped_byte(at) >= 0)
			at = decode_character(request, at, &decoded);
		else
		{
			bool is_space = *at == '+' && !(ends_in_timestamp(&decoded) && offset_follows(at + 1));

			appendStringInfoChar(&decoded, (char) (is_space ? ' ' : *at));
			at++;
		}
		while (done < decoded.len)
			positions[done++] = position;
	}
	positions[decoded.len] = source_position(request, to);
	source = (FqSource){pstrdup(decoded.data), decoded.len, positions[0], positions};
	pfree(decoded.data);
	return source;
}

static FqParameter *
make_parameter(FqSource whole)
{
	FqParameter *parameter = palloc(sizeof(FqParameter));
	const char *end = whole.text + whole.length;
	const char *equals = whole.text + strcspn(whole.text, "=");

	parameter->name = pnstrdup(whole.text, equals - whole.text);
	parameter->has_value = equals < end;
	parameter->value = source_slice(&whole, equals + parameter->has_value, end);
	parameter->whole = whole;
	return parameter;
}

static FQ_NORETURN void
fail_encoded(const FqSource *source, const char *at, const char *what)
{
	fail(BAD_SYNTAX, (FqPlace){NULL, source_position(source, at)},
		 "Encode each name and value, but not the \"?\", \"=\" and \"&\" between them.",
		 "%s is percent-encoded once too often", what);
}

/* Is a parameter the application's?  "tags" covers "tags[]" and "tags[0]" too. */
static bool
is_ignored(const FqParameter *parameter, const List *ignored)
{
	ListCell *cell;

	foreach (cell, ignored)
	{
		size_t length = strlen(lfirst(cell));

		if (strncmp(parameter->name, lfirst(cell), length) == 0 &&
			(parameter->name[length] == '\0' || parameter->name[length] == '['))
			return true;
	}
	return false;
}

/* Is its value empty?  That of Oro's filter[code]^YQ= starts before the "=". */
static bool
is_blank(const FqParameter *parameter)
{
	const char *at = parameter->name + strcspn(parameter->name, "[");

	while (*at == '[' && strchr(at, ']') != NULL)
		at = strchr(at, ']') + 1;
	return parameter->has_value && parameter->value.length == 0 &&
		   (*at == '\0' || (strchr("!<>", *at) != NULL && at[1] == '\0'));
}

static bool
starts_with_filter(const char *text)
{
	const char *name = text + (*text == '$');

	return (pg_strncasecmp(name, "filter", 6) == 0 || pg_strncasecmp(name, "search", 6) == 0) &&
		   starts_with_parameter(text);
}

/* In limit%3D5%26filter%3Did%3A5 the filter would pass for a part of the limit */
static void
check_encoded_parameter(const FqParameter *parameter)
{
	const FqSource *value = &parameter->value;

	for (const char *at = strchr(value->text, '&'); at != NULL; at = strchr(at + 1, '&'))
		if (starts_with_filter(at + 1))
			fail_encoded(value, at, "query string");
}

/*
 * For a value that is skipped, or is read as names: limit=5;filter=id:5, or
 * sort=id?filter=id:5.  Quotes and brackets may hold anything.
 */
void
refuse_hidden_filter(const FqParameter *parameter)
{
	const FqSource *value = &parameter->value;
	const char *end = value->text + strcspn(value->text, "'\"(");

	for (const char *at = value->text; at < end; at++)
		if (strchr("&;?", *at) != NULL && starts_with_filter(skip_space(at + 1)))
			fail(BAD_SYNTAX, (FqPlace){NULL, source_position(value, at)},
				 "Put a plain \"&\" between parameters.",
				 "parameter \"%s\" hides a filter in its value", excerpt(parameter->name));
}

static List *
read_parameters(const FqSource *request, const char *at, const char *end,
				const FqRequestRules *rules)
{
	List *parameters = NIL;

	for (int count = 1; at < end; at++)
	{
		const char *stop = at + Min(strcspn(at, "&"), (size_t) (end - at));
		FqParameter *parameter;

		CHECK_FOR_INTERRUPTS();
		if (stop == at)
			continue;
		if (count++ > MAX_PARAMETERS)
			fail_limit(NOWHERE, "parameters", MAX_PARAMETERS + 1, MAX_PARAMETERS);

		parameter = make_parameter(decode(request, at, stop));
		if (memchr(at, '=', stop - at) == NULL)
			check_encoded_parameter(parameter);
		if (!is_ignored(parameter, rules->ignored) && !(rules->skips_blank && is_blank(parameter)))
			parameters = lappend(parameters, parameter);
		at = stop;
	}
	return parameters;
}

/* Pass one character, however often it was encoded (%253F is "?"), and return it */
static char
next_fully_decoded(const char **at)
{
	char c = next_decoded(at);

	for (; c == '%' && hex_value((*at)[0]) >= 0 && hex_value((*at)[1]) >= 0; *at += 2)
		c = (char) (hex_value((*at)[0]) * 16 + hex_value((*at)[1]));
	return c;
}

/* The first place of a mark that another follows, sooner or later; or NULL */
static const char *
find_marks(const char *at, const char *end, const char *marks)
{
	const char *first = NULL;

	while (at < end)
	{
		const char *start = at;
		char c = next_fully_decoded(&at);

		if (first != NULL && c == marks[1])
			return first;
		if (first == NULL && c == marks[0])
			first = start;
	}
	return NULL;
}

/*
 * Refuse a path that holds an encoded filter, as /orders%3Ffilter%3Did%3A5
 * does.  That takes two marks, since /faq/why%3F and /wiki/E%3Dmc2 are honest.
 * Before a real query string only the first pair counts.
 */
static void
check_path(const FqSource *url, const char *end)
{
	static const char *const pairs[] = {"?=", "?:", "?[", "&=", "]=", "=:", "={", "{:"};

	for (size_t i = 0; i < (*end == '?' ? 1 : lengthof(pairs)); i++)
	{
		const char *found = find_marks(url->text, end, pairs[i]);

		if (found != NULL)
			fail_encoded(url, found, "URL");
	}
}

/* The place of OData's $filter( or the like in a URL's path, in any case and encoding; or NULL */
static const char *
find_in_path(const char *url, const char *text)
{
	for (const char *start = url; *start != '\0' && strchr("?#", *start) == NULL; start++)
	{
		const char *wanted = text;
		const char *at = start;

		while (*wanted != '\0' &&
			   pg_ascii_tolower((unsigned char) next_fully_decoded(&at)) == (unsigned char) *wanted)
			wanted++;
		if (*wanted == '\0')
			return start;
	}
	return NULL;
}

/* The start of a URL's query string; *end is set to the end of that */
static const char *
find_query(const FqSource *url, const char **end)
{
	const char *query = url->text + strcspn(url->text, "?#");
	const char *stray = url->text + strcspn(url->text, "=&{\" ");
	const char *segment = find_in_path(url->text, "$filter(");
	const char *hidden;

	/* The rest of a path is the application's, but this must not be lost */
	if (segment != NULL)
		fail(UNSUPPORTED, (FqPlace){NULL, source_position(url, segment)}, "Send it as a parameter.",
			 "$filter in the URL's path is not supported");

	/* A filter that lost its "?" must not pass for a path, and so for no filter */
	if (*query != '?' && *stray != '\0')
		fail_expected(url, stray, NULL, "a URL's path or \"?\"", NULL);
	check_path(url, query);
	if ((hidden = find_in_path(url->text, "$filter=")) != NULL ||
		(hidden = find_in_path(url->text, "$search=")) != NULL)
		fail_encoded(url, hidden, "URL");

	/* A server that appends &filter[tenant]=1 to a client's URL must not lose its condition */
	*end = query + strcspn(query, "#");
	hidden = strchr(*end, '&');
	if (hidden != NULL)
		fail(BAD_SYNTAX, (FqPlace){NULL, source_position(url, hidden)},
			 "Write a \"#\" in a value as %23.", "URL's fragment hides a parameter");
	return query + (*query == '?');
}

/* A URL may start with two slashes too, but has no line's end */
static bool
starts_with_comment(const char *text)
{
	return text[0] == '/' && (text[1] == '*' || (text[1] == '/' && strpbrk(text, "\r\n") != NULL));
}

/* Split filter text by its form, leaving out the parameters that belong to the application */
FqRequest
request_read(const char *text, int length, const FqRequestRules *rules)
{
	FqSource source = source_make(text, length);
	FqRequest request = {false, source_trim(&source), NIL};
	const char *at = request.text.text;
	const char *end = at + request.text.length;
	bool has_parameter =
		starts_with_parameter(at) && (rules->is_query == NULL || rules->is_query(at));

	if (*at == '?')
		at++;
	else if (rules->has_comments && starts_with_comment(at))
		request.is_bare = true;
	else if (is_url(at) || (!has_parameter && is_relative_url(at, rules->takes_path)))
		at = find_query(&request.text, &end);
	else
		request.is_bare = !has_parameter;

	if (!request.is_bare)
		request.parameters = read_parameters(&request.text, at, end, rules);
	return request;
}

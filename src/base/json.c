/*
 * json.c
 *		One reader for JSON and JSON5.
 *
 * Of cJSON, only the node struct and a few read-only accessors are used, such
 * as cJSON_IsString().  Its parser is not safe for filters: it rounds large
 * integers, cuts strings at bad escapes, accepts trailing text, keeps duplicate
 * keys and allocates through process-wide hooks.  So the nodes are built here,
 * in the current memory context, where an error cannot leak them.  They must
 * never be passed to cJSON's functions that change, print or delete.
 *
 * A number keeps its own digits in valuestring, spelled as JSON.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/decimal.h"
#include "base/json.h"

/* More than any filter within the other limits needs */
#define MAX_NODES 1200000

/* Nodes are allocated this many at a time, which halves their memory */
#define NODES_IN_BLOCK 14

/* Converting them takes quadratic time */
#define MAX_HEX_DIGITS 64

typedef struct PlacedNode
{
	cJSON node;
	int position;
	int key_position;
} PlacedNode;

static cJSON *read_value(FqJsonReader *reader, int level);

static FqPlace
here(const FqJsonReader *reader)
{
	return (FqPlace){reader->field, source_position(reader->source, reader->at)};
}

static FQ_NORETURN void
expected(const FqJsonReader *reader, const char *what, const char *hint)
{
	fail_expected(reader->source, reader->at, reader->field, what, hint);
}

static bool
is_line_end(const char *at)
{
	pg_wchar c = code_point(at);

	return c == '\n' || c == '\r' || c == 0x2028 || c == 0x2029;
}

/*
 * Skip a // comment.  The last may not hold a parameter: a server that appends
 * &filter=tenant:1 to a client's "id{gt:0}//" would lose its condition.
 */
static void
skip_line_comment(FqJsonReader *reader)
{
	const char *parameter = NULL;

	for (; *reader->at != '\0' && !is_line_end(reader->at);
		 reader->at += character_length(reader->at))
		if (*reader->at == '&' && pg_strncasecmp(reader->at, "&filter", 7) == 0)
			parameter = reader->at;

	if (parameter != NULL && *reader->at == '\0')
		fail(BAD_SYNTAX, (FqPlace){reader->field, source_position(reader->source, parameter)},
			 "Start a query string with \"?\".", "comment hides a parameter");
}

/* Skip white space and, in JSON5, comments */
static void
skip_blank(FqJsonReader *reader)
{
	for (;;)
	{
		reader->at = skip_space(reader->at);
		if (!reader->json5 || reader->at[0] != '/')
			return;
		if (reader->at[1] == '/')
			skip_line_comment(reader);
		else if (reader->at[1] == '*')
		{
			const char *end = strstr(reader->at + 2, "*/");

			if (end == NULL)
				fail(BAD_SYNTAX, here(reader), NULL, "unterminated comment");
			reader->at = end + 2;
		}
		else
			return;
	}
}

static bool
take(FqJsonReader *reader, char c)
{
	skip_blank(reader);
	if (*reader->at != c)
		return false;
	reader->at++;
	return true;
}

/* The digits of \xHH or \uHHHH, with the reader at the backslash */
static uint32
read_code(FqJsonReader *reader, int digits)
{
	uint32 code = 0;

	for (int i = 0; i < digits; i++)
	{
		if (hex_value(reader->at[2 + i]) < 0)
			fail(BAD_SYNTAX, here(reader), NULL, "escape \"%.2s\" needs %d hexadecimal digits",
				 reader->at, digits);
		code = code * 16 + hex_value(reader->at[2 + i]);
	}
	reader->at += 2 + digits;
	return code;
}

static void
read_coded_escape(FqJsonReader *reader, StringInfo string)
{
	FqPlace place = here(reader);
	uint32 code = read_code(reader, reader->at[1] == 'x' ? 2 : 4);

	if (is_utf16_surrogate_first(code) && strncmp(reader->at, "\\u", 2) == 0)
	{
		uint32 second = read_code(reader, 4);

		if (is_utf16_surrogate_second(second))
			code = surrogate_pair_to_codepoint(code, second);
	}
	if (!text_append_unicode(string, code))
		fail(BAD_SYNTAX, place, NULL,
			 "text in encoding %s cannot hold the escaped character U+%04X",
			 GetDatabaseEncodingName(), code);
}

static void
read_escape(FqJsonReader *reader, StringInfo string, char quote)
{
	static const char letters[] = "\"\\/bfnrtv";
	static const char meanings[] = "\"\\/\b\f\n\r\t\v";
	const char *next = reader->at + 1;
	const char *letter = strchr(letters, *next);

	if (*next == 'u' || (reader->json5 && *next == 'x'))
	{
		read_coded_escape(reader, string);
		return;
	}

	if (*next != '\0' && letter != NULL && (*next != 'v' || reader->json5))
		appendStringInfoChar(string, meanings[letter - letters]);
	else if (reader->json5 && is_line_end(next))
	{
		reader->at = next + (next[0] == '\r' && next[1] == '\n' ? 2 : space_length(next));
		return;
	}
	else if (*next == quote || (reader->json5 && *next != '\0' && !is_digit(*next)))
		appendBinaryStringInfo(string, next, character_length(next));
	else
		fail(BAD_SYNTAX, here(reader), "Write a backslash as \\\\.", "invalid escape \"\\%.*s\"",
			 code_point_length(next), next);
	reader->at = next + character_length(next);
}

/* Read a string that is quoted by the character at the reader */
char *
json_read_string(FqJsonReader *reader)
{
	FqPlace start = here(reader);
	char quote = *reader->at++;
	StringInfoData string = {0};
	char *result;

	for (;;)
	{
		const char *run = reader->at;

		while (*reader->at != quote && *reader->at != '\\' &&
			   ((unsigned char) *reader->at >= ' ' ||
				(reader->json5 && strchr("\r\n", *reader->at) == NULL)))
			reader->at++;
		if (*reader->at == quote && string.data == NULL)
			return pnstrdup(run, reader->at++ - run);

		if (string.data == NULL)
			initStringInfo(&string);
		appendBinaryStringInfo(&string, run, (int) (reader->at - run));
		if (*reader->at == quote)
			break;
		if (*reader->at == '\0')
			fail(BAD_SYNTAX, start, "The closing quote is missing, or is a typographic one.",
				 "unterminated string");
		if (*reader->at != '\\')
			fail(BAD_SYNTAX, here(reader), "Close the string, or use an escape such as \\n.",
				 "line break or control character in string");
		CHECK_FOR_INTERRUPTS();
		read_escape(reader, &string, quote);
	}
	reader->at++;
	result = pnstrdup(string.data, string.len);
	pfree(string.data);
	return result;
}

/* The decimal spelling of hexadecimal digits, or NULL if they are none */
static char *
hex_to_decimal(const char *hex, FqPlace place)
{
	int count = (int) strlen(hex);
	int size = count * 2;
	char *digits;

	if (count > MAX_HEX_DIGITS)
		fail_limit(place, "hexadecimal digits", count, MAX_HEX_DIGITS);

	digits = palloc0(size + 1);
	memset(digits, '0', size);
	for (; *hex != '\0'; hex++)
	{
		int carry = hex_value(*hex);

		if (carry < 0)
			return NULL;
		for (int i = size - 1; i >= 0; i--)
		{
			carry += (digits[i] - '0') * 16;
			digits[i] = (char) ('0' + carry % 10);
			carry /= 10;
		}
		CHECK_FOR_INTERRUPTS();
	}
	while (digits[0] == '0' && digits[1] != '\0')
		digits++;
	return digits;
}

/* A JSON5 number respelled as JSON; the caller checks the result */
static char *
respell_number(char *word, FqPlace place)
{
	char *digits = word + (*word == '-' || *word == '+');

	if (strcmp(digits, "Infinity") == 0 || strcmp(digits, "NaN") == 0)
		fail(BAD_VALUE, place, "Use a finite number.", "unsupported number \"%s\"", word);
	if (digits[0] == '0' && (digits[1] == 'x' || digits[1] == 'X'))
	{
		digits = hex_to_decimal(digits + 2, place);
		return digits != NULL && *word == '-' ? psprintf("-%s", digits) : digits;
	}
	return digits[0] == '0' && is_digit(digits[1]) ? NULL : decimal_respell(word);
}

/* Read a number, true, false or null */
static void
read_word(FqJsonReader *reader, cJSON *node)
{
	const char *end = reader->at;
	char *word;

	while (is_word_byte(*end) || *end == '.' || *end == '-' || *end == '+')
		end++;
	word = pnstrdup(reader->at, end - reader->at);

	if (strcmp(word, "null") == 0)
		node->type = cJSON_NULL;
	else if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0)
		node->type = *word == 't' ? cJSON_True : cJSON_False;
	else
	{
		if (reader->json5)
			word = respell_number(word, here(reader));
		if (word == NULL || !decimal_is_spelled(text_string(word)))
			expected(reader, "a value",
					 is_digit(*reader->at) ? "Write numbers like 1000.5, with no leading zero."
										   : "Strings must be in quotes.");
		node->type = cJSON_Number;
	}
	node->valuestring = word;
	reader->at = end;
}

static bool
is_quote(const FqJsonReader *reader)
{
	return *reader->at == '"' || (reader->json5 && *reader->at == '\'');
}

/*
 * The length of a character of a bare key, or 0.  JSON5 takes the letters of
 * any script; all beyond ASCII pass for that, but white space and the quotes
 * that have an error of their own.
 */
static int
key_character_length(const char *at)
{
	if (!IS_HIGHBIT_SET(*at))
		return is_word_byte(*at) || *at == '$';
	if (space_length(at) > 0 || is_typographic_quote(at))
		return 0;
	return character_length(at);
}

static char *
read_key(FqJsonReader *reader)
{
	StringInfoData key;
	char *result;

	if (is_quote(reader))
		return json_read_string(reader);
	if (!reader->json5 || is_digit(*reader->at))
		expected(reader, "a key in quotes", NULL);

	initStringInfo(&key);
	for (;;)
	{
		int length = key_character_length(reader->at);

		appendBinaryStringInfo(&key, reader->at, length);
		reader->at += length;
		if (strncmp(reader->at, "\\u", 2) == 0)
			read_coded_escape(reader, &key);
		else if (length == 0)
			break;
	}
	if (key.len == 0)
		expected(reader, "a key", NULL);
	result = pstrdup(key.data);
	pfree(key.data);
	return result;
}

static int
compare_keys(const ListCell *a, const ListCell *b)
{
	const PlacedNode *first = lfirst(a);
	const PlacedNode *second = lfirst(b);
	int order = strcmp(first->node.string, second->node.string);

	return order != 0 ? order : first->key_position - second->key_position;
}

static void
refuse_duplicate_keys(const FqJsonReader *reader, const cJSON *object)
{
	List *members = NIL;
	cJSON *member;

	cJSON_ArrayForEach (member, object)
		members = lappend(members, member);
	list_sort(members, compare_keys);
	for (int i = 1; i < list_length(members); i++)
	{
		member = list_nth(members, i);
		if (strcmp(member->string, ((cJSON *) list_nth(members, i - 1))->string) == 0)
			fail(BAD_SYNTAX, json_key_place(member, reader->field), NULL, "duplicate key \"%s\"",
				 excerpt(member->string));
	}
	list_free(members);
}

/* Read the elements of an array or the members of an object, after its opening bracket */
static void
read_children(FqJsonReader *reader, cJSON *parent, int level)
{
	bool is_object = parent->type == cJSON_Object;
	char close = is_object ? '}' : ']';
	cJSON **link = &parent->child;

	if (level >= reader->max_levels)
		fail_limit(here(reader), "levels", level + 1, reader->max_levels);

	for (int count = 1; !((count == 1 || reader->json5) && take(reader, close)); count++)
	{
		char *key = NULL;
		int key_position;

		/* A ring repeats its first vertex */
		if (count > MAX_ITEMS + 1)
			fail_limit(here(reader), "list items", count, MAX_ITEMS);

		skip_blank(reader);
		key_position = here(reader).position;
		if (is_object)
		{
			key = read_key(reader);
			if (!take(reader, ':'))
				expected(reader, "\":\"", NULL);
		}
		*link = read_value(reader, level + 1);
		(*link)->string = key;
		((PlacedNode *) *link)->key_position = key_position;
		link = &(*link)->next;

		if (take(reader, close))
			break;
		if (!take(reader, ','))
			expected(reader, is_object ? "\",\" or \"}\"" : "\",\" or \"]\"", NULL);
	}
	if (is_object)
		refuse_duplicate_keys(reader, parent);
}

static PlacedNode *
new_node(FqJsonReader *reader)
{
	if (reader->nodes >= reader->max_nodes)
		fail_limit(here(reader), "JSON values", reader->nodes + 1, reader->max_nodes);
	if (reader->nodes % NODES_IN_BLOCK == 0)
		reader->block = palloc0(NODES_IN_BLOCK * sizeof(PlacedNode));
	return &reader->block[reader->nodes++ % NODES_IN_BLOCK];
}

static cJSON *
read_value(FqJsonReader *reader, int level)
{
	PlacedNode *placed = new_node(reader);
	cJSON *node = &placed->node;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();

	skip_blank(reader);
	placed->position = placed->key_position = here(reader).position;
	if (*reader->at == '{' || *reader->at == '[')
	{
		node->type = *reader->at++ == '{' ? cJSON_Object : cJSON_Array;
		read_children(reader, node, level);
	}
	else if (is_quote(reader))
	{
		node->type = cJSON_String;
		node->valuestring = json_read_string(reader);
	}
	else
		read_word(reader, node);
	return node;
}

/* A reader of strict JSON, at a place in a source */
FqJsonReader
json_reader(const FqSource *source, const char *at, const char *field)
{
	return (FqJsonReader){source, at, field, false, MAX_LEVELS, MAX_NODES, 0, NULL};
}

/* Read one value and stop after it */
cJSON *
json_read_value(FqJsonReader *reader)
{
	return read_value(reader, 0);
}

/* Read one value, which must be all that is left */
cJSON *
json_read_all(FqJsonReader *reader)
{
	cJSON *node = read_value(reader, 0);

	skip_blank(reader);
	if (*reader->at != '\0')
		expected(reader, "the end of the filter", NULL);
	return node;
}

cJSON *
json_parse(const FqSource *source)
{
	FqJsonReader reader = json_reader(source, source->text, NULL);

	return json_read_all(&reader);
}

FqPlace
json_place(const cJSON *node, const char *field)
{
	return (FqPlace){field, ((const PlacedNode *) node)->position};
}

FqPlace
json_key_place(const cJSON *node, const char *field)
{
	return (FqPlace){field, ((const PlacedNode *) node)->key_position};
}

/* The text of a string, number or boolean, or of the word null; NULL for a container */
const char *
json_spelling(const cJSON *node)
{
	return node->valuestring;
}

static void
expect(const cJSON *node, int types, const char *field, int code)
{
	const char *what = "a string or a number";

	if ((node->type & types) != 0)
		return;

	if (types == cJSON_Object)
		what = "an object";
	else if (types == cJSON_Array)
		what = "a list";
	else if (types == cJSON_String)
		what = "a string";
	else if (types == cJSON_Number)
		what = "a number";
	else if (types == JSON_BOOLEAN)
		what = "true or false";
	else if (types == JSON_SCALAR)
		what = "a string, a number or a boolean";

	fail(code, json_place(node, field), NULL, "%s must be %s",
		 node->string != NULL ? psprintf("\"%s\"", excerpt(node->string)) : "value", what);
}

/* Raise an error unless a node has one of these cJSON types */
void
json_expect(const cJSON *node, int types, const char *field)
{
	expect(node, types, field,
		   (types & JSON_SCALAR) != 0 || types == cJSON_Array ? BAD_VALUE : BAD_SYNTAX);
}

/* The same for CQL2 and MongoDB, where any other type is not in the language.  Returns the node. */
const cJSON *
json_require(const cJSON *node, int types, const char *field)
{
	expect(node, types, field, BAD_SYNTAX);
	return node;
}

/* Sort an object's members by a null-terminated list of keys, refusing any other key */
void
json_read_members(const cJSON *object, const char *const *keys, const cJSON **members,
				  bool any_case)
{
	const cJSON *member;
	int count = 0;

	json_expect(object, cJSON_Object, NULL);
	for (; keys[count] != NULL; count++)
		members[count] = NULL;

	cJSON_ArrayForEach (member, object)
	{
		int i = 0;

		while (i < count && (any_case ? pg_strcasecmp : strcmp)(member->string, keys[i]) != 0)
			i++;
		if (i == count)
		{
			List *choices = NIL;

			for (i = 0; i < count; i++)
				choices = lappend(choices, unconstify(char *, keys[i]));
			fail(BAD_SYNTAX, json_key_place(member, NULL), suggest(member->string, choices),
				 "unknown key \"%s\"", excerpt(member->string));
		}
		if (members[i] != NULL)
			fail(BAD_SYNTAX, json_key_place(member, NULL), NULL, "duplicate key \"%s\"",
				 excerpt(member->string));
		members[i] = member;
	}
}

static void *
read_jsonb(void *state, const void *json)
{
	(void) state;
	return DatumGetPointer(DirectFunctionCall1(jsonb_in, CStringGetDatum(json)));
}

/* A client's JSON as jsonb, or an error about its place if jsonb cannot hold it */
void *
json_as_jsonb(const char *json, FqPlace place)
{
	return rethrow_as(BAD_VALUE, place, read_jsonb, NULL, json);
}

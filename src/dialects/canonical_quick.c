/*
 * canonical_quick.c
 *		Reading the commonest filters just as tree/write.c spells them, without a JSON tree.
 *
 * A stored filter is read for each row of a scan.  This knows AND, OR, NOT and tests
 * on one field.  It raises no error: at any other byte it gives up, and canonical.c
 * reads the text from its start; where it does not, the tree is the one that canonical.c
 * would make.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/decimal.h"
#include "dialects/canonical.h"

/* Far within the limits, so that none has to be checked here */
#define MAX_QUICK_LEVELS 8
#define MAX_QUICK_BYTES 16384

typedef struct Reader
{
	FqParser *parser;
	const FqSource *source;
	const char *at;
	const char *end;
} Reader;

static pg_attribute_always_inline bool
take(Reader *reader, const char *bytes)
{
	ptrdiff_t length = (ptrdiff_t) strlen(bytes);

	if (reader->end - reader->at < length || memcmp(reader->at, bytes, length) != 0)
		return false;
	reader->at += length;
	return true;
}

/* A name and its closing quote.  The text ends in a zero byte, which no name has. */
static inline bool
take_name(Reader *reader, const char *name)
{
	const char *at = reader->at;

	for (; *name != '\0'; name++)
		if (*at++ != *name)
			return false;
	if (*at != '"')
		return false;
	reader->at = at + 1;
	return true;
}

/* The rest of a string that has no escapes, or NULL */
static inline const char *
take_string(Reader *reader)
{
	const char *start = reader->at;
	const char *at = start;
	char *string;

	while (*at != '"' && *at != '\\' && (unsigned char) *at >= ' ')
		at++;
	if (*at != '"')
		return NULL;
	string = memcpy(palloc(at - start + 1), start, at - start);
	string[at - start] = '\0';
	reader->at = at + 1;
	return string;
}

/* The index of the name after a key: 0 without that key, and -1 if it is none of them */
static pg_attribute_always_inline int
take_choice(Reader *reader, const char *key, const char *const *names)
{
	if (!take(reader, key))
		return 0;
	for (int i = 1; names[i] != NULL; i++)
		if (take_name(reader, names[i]))
			return i;
	return -1;
}

static int
take_flags(Reader *reader)
{
	int flags = 0;

	for (int i = 0; test_flag_names[i] != NULL && *reader->at == ','; i++)
	{
		Reader ahead = *reader;

		if (take(&ahead, ",\"") && take_name(&ahead, test_flag_names[i]) && take(&ahead, ":true"))
		{
			flags |= 1 << i;
			reader->at = ahead.at;
		}
	}
	return flags;
}

/* A date or a timestamp that is written out */
static FqLiteral *
take_moment(Reader *reader, int position)
{
	const char *text = take_string(reader);
	FqStamp stamp;

	if (text == NULL || !take(reader, "}") || !stamp_read(text_string(text), &stamp) ||
		!stamp_is_complete(&stamp))
		return NULL;
	return literal_make(LITERAL_MOMENT, text, position);
}

/* What can end a range */
static FqLiteral *
take_end(Reader *reader)
{
	int position = source_position(reader->source, reader->at);
	const char *start = reader->at;

	if (take(reader, "\""))
	{
		const char *string = take_string(reader);

		return string != NULL ? literal_make(LITERAL_STRING, string, position) : NULL;
	}
	if (take(reader, "{\"time\":\""))
		return take_moment(reader, position);
	while (is_digit(*reader->at) || *reader->at == '.' || *reader->at == '-')
		reader->at++;
	if (!decimal_is_spelled((FqString){start, (int) (reader->at - start)}))
		return NULL;
	return literal_make(LITERAL_NUMBER, pnstrdup(start, reader->at - start), position);
}

static FqLiteral *
take_literal(Reader *reader)
{
	int position = source_position(reader->source, reader->at);
	const FqLiteral *from;
	const FqLiteral *to;

	if (take(reader, "true"))
		return literal_make(LITERAL_BOOLEAN, "true", position);
	if (take(reader, "false"))
		return literal_make(LITERAL_BOOLEAN, "false", position);
	if (!take(reader, "{\"from\":"))
		return take_end(reader);
	from = take_end(reader);
	to = from != NULL && take(reader, ",\"to\":") ? take_end(reader) : NULL;
	return to != NULL && take(reader, "}") ? literal_range(from, to) : NULL;
}

static bool
take_values(Reader *reader, FqTest *test)
{
	if (!take(reader, ",\"values\":[") || *reader->at == ']')
		return false;
	do
	{
		FqLiteral *literal = take_literal(reader);

		if (literal == NULL)
			return false;
		test->values = lappend(test->values, literal);
	} while (take(reader, ","));
	return take(reader, "]");
}

static bool
take_settings(Reader *reader, FqTest *test)
{
	FqFieldRef *field = &test->subject->field;
	int quantifier = take_choice(reader, ",\"holds\":\"", quantifier_names);
	int casing = take_choice(reader, ",\"case\":\"", casing_names);
	int booleans = take_choice(reader, ",\"booleans\":\"", booleans_names);

	if (quantifier < 0 || casing < 0 || booleans < 0)
		return false;
	test->quantifier = quantifier;
	test->casing = casing;
	test->booleans = booleans;
	field->any_case = take(reader, ",\"any_case_name\":true");
	test->flags |= take_flags(reader);
	field->is_stepwise = take(reader, ",\"stepwise\":true");
	return true;
}

static FqNode *
take_test(Reader *reader, int position)
{
	const char *name = take_string(reader);
	const FqOperator *op = reader->parser->dialect->operators;
	FqTest *test;

	if (name == NULL || !take(reader, ",\"op\":\""))
		return NULL;
	while (op->name != NULL && !take_name(reader, op->name))
		op++;
	if (op->name == NULL || op->op == OP_REGEX)
		return NULL;

	test = parser_test(reader->parser, NULL, position);
	test_set_operator(test, op);
	test->subject->field.name = name;
	if (op_infos[op->op].arity != ARITY_NONE && !take_values(reader, test))
		return NULL;
	return take_settings(reader, test) ? node_test(test) : NULL;
}

static FqNode *take_node(Reader *reader, int level);

static FqNode *
take_junction(Reader *reader, FqNodeKind kind, int level)
{
	List *children = NIL;

	do
	{
		FqNode *child = take_node(reader, level + 1);

		if (child == NULL)
			return NULL;
		children = lappend(children, child);
	} while (take(reader, ","));
	return take(reader, "]") ? node_junction(kind, children) : NULL;
}

static FqNode *
take_node(Reader *reader, int level)
{
	int position = source_position(reader->source, reader->at);
	FqNode *node = NULL;

	if (level > MAX_QUICK_LEVELS)
		return NULL;
	if (take(reader, "{\"field\":\""))
		node = take_test(reader, position);
	else if (take(reader, "{\"and\":["))
		node = take_junction(reader, NODE_AND, level);
	else if (take(reader, "{\"or\":["))
		node = take_junction(reader, NODE_OR, level);
	else if (take(reader, "{\"not\":") && (node = take_node(reader, level + 1)) != NULL)
		node = node_not(node);
	return node != NULL && take(reader, "}") ? node : NULL;
}

/* The tree of canonical text, or NULL if that is for the full reader to say */
FqNode *
canonical_read_quickly(FqParser *parser, const FqSource *text)
{
	Reader reader = {parser, text, text->text, text->text + text->length};
	int conditions = parser->conditions;
	bool is_version_1 = take(&reader, "{\"" CANONICAL_KEY "\":1,\"where\":");
	FqNode *root = NULL;

	if (text->length <= MAX_QUICK_BYTES && parser->problems == NULL &&
		(is_version_1 || take(&reader, "{\"" CANONICAL_KEY "\":2,\"where\":")))
		root = take_node(&reader, 1);
	if (root != NULL && take(&reader, "}") && reader.at == reader.end &&
		(!is_version_1 || tree_version(root) == 1))
		return root;
	parser->conditions = conditions;
	return NULL;
}

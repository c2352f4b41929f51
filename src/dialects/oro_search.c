/*
 * oro_search.c
 *		Oro's filter[searchQuery] and filter[searchText].
 *
 *	query = term (("and" | "or") term)*, folded from the left
 *	term  = "(" query ")" | [type] field operator [operand]
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/oro.h"

#define TAKES_LIST 1
#define IGNORES_CASE 2

#define ALL_TEXT "allText"

static const FqOperator operators[] = {
	{"=", .op = OP_EQ},
	{"!=", .op = OP_EQ, .quantifier = NONE_PASS},
	{"<", .op = OP_LT},
	{"<=", .op = OP_LE},
	{">", .op = OP_GT},
	{">=", .op = OP_GE},
	{"~", .op = OP_WORDS, .form = IGNORES_CASE},
	{"!~", .op = OP_WORDS, .quantifier = NONE_PASS, .form = IGNORES_CASE},
	{"like", .op = OP_CONTAINS, .form = IGNORES_CASE},
	{"notlike", .op = OP_CONTAINS, .quantifier = NONE_PASS, .form = IGNORES_CASE},
	{"starts_with", .op = OP_STARTS_WITH},
	{"in", .op = OP_EQ, .form = TAKES_LIST},
	{"!in", .op = OP_EQ, .quantifier = NONE_PASS, .form = TAKES_LIST},
	{"exists", .op = OP_EXISTS},
	{"notexists", .op = OP_EXISTS, .negated = true},
	{0},
};

static const FqOperator *const words_operator = &operators[6];

static const char *const type_words[] = {"text", "integer", "decimal", "datetime", NULL};
static const FqType types[] = {TYPE_TEXT, TYPE_NUMBER, TYPE_NUMBER, TYPE_TIMESTAMP};

typedef struct Reader
{
	FqParser *parser;
	const FqSource *text;
	const char *at;
	const char *field; /* of the term being read */
} Reader;

static FQ_NORETURN void
expected(const Reader *reader, const char *what)
{
	fail_expected(reader->text, reader->at, reader->field, what, NULL);
}

/* Skip white space, and return the position after it */
static int
advance(Reader *reader)
{
	reader->at = skip_space(reader->at);
	return source_position(reader->text, reader->at);
}

static bool
take(Reader *reader, char c)
{
	advance(reader);
	if (*reader->at != c)
		return false;
	reader->at++;
	return true;
}

/* Read up to white space or one of some marks */
static char *
read_word(Reader *reader, const char *marks)
{
	const char *start = skip_space(reader->at);

	reader->at = word_end(start, marks);
	return pnstrdup(start, reader->at - start);
}

#define NAME_ENDS "()=!<>~\"',"

static char *
read_operator_name(Reader *reader)
{
	const char *start = skip_space(reader->at);

	if (is_letter(start[*start == '!']))
	{
		reader->at = start + (*start == '!');
		read_word(reader, NAME_ENDS);
	}
	else
		reader->at = start + strspn(start, "=!<>~");
	return pnstrdup(start, reader->at - start);
}

/* A quoted string, in which a backslash escapes the quote and itself */
static char *
read_quoted(Reader *reader)
{
	FqPlace place = {reader->field, advance(reader)};
	char quote = *reader->at++;
	const char *end = reader->at;
	char *string;
	int length = 0;

	for (; *end != quote; end++)
	{
		if (*end == '\0')
			fail(BAD_SYNTAX, place, NULL, "unterminated string");
		end += end[0] == '\\' && (end[1] == quote || end[1] == '\\');
	}

	string = palloc(end - reader->at + 1);
	for (const char *at = reader->at; at < end; at++)
	{
		at += at[0] == '\\' && (at[1] == quote || at[1] == '\\');
		string[length++] = *at;
	}
	string[length] = '\0';
	reader->at = end + 1;
	return string;
}

static void
read_value(Reader *reader, FqTest *test, FqType type, const char *ends)
{
	int position = advance(reader);
	bool quoted = *reader->at == '"' || *reader->at == '\'';
	FqLiteral *literal;

	if (!quoted && (strchr(ends, *reader->at) != NULL || (code_point(reader->at) & ~7) == 0x2018))
		expected(reader, "a value");
	literal = literal_make(LITERAL_STRING, quoted ? read_quoted(reader) : read_word(reader, ends),
						   position);

	if (type == TYPE_NUMBER)
		literal = literal_as_number(literal, reader->field);
	else if (type == TYPE_TIMESTAMP)
		literal = literal_as_moment(literal, reader->field);
	else if (type == TYPE_UNKNOWN && !quoted)
		test->flags |= TEST_UNTYPED;
	test->values = lappend(test->values, literal);
}

static void
read_list(Reader *reader, FqTest *test, FqType type)
{
	if (!take(reader, '('))
		expected(reader, "\"(\"");
	if (take(reader, ')'))
		return;
	do
	{
		CHECK_FOR_INTERRUPTS();
		if (list_length(test->values) == MAX_ITEMS)
			fail_limit(test_place(test), "list items", MAX_ITEMS + 1, MAX_ITEMS);
		read_value(reader, test, type, "(),");
	} while (take(reader, ','));
	if (!take(reader, ')'))
		expected(reader, "\",\" or \")\"");
}

/* Read a type, unless the word is a field's name because an operator follows it */
static FqType
read_type(Reader *reader)
{
	Reader ahead = *reader;
	const char *word = read_word(&ahead, NAME_ENDS);
	int index = name_index(type_words, text_fold_name(word, (int) strlen(word)));
	const char *after = ahead.at;

	if (index < 0 || operator_find(operators, read_operator_name(&ahead), true) != NULL)
		return TYPE_UNKNOWN;
	reader->at = after;
	return types[index];
}

static FqTest *
start_test(FqParser *parser, const char *field, int position, const FqOperator *op)
{
	bool any_text = strcmp(field, ALL_TEXT) == 0;
	FqTest *test = parser_test(parser, any_text ? NULL : field, position);

	test_set_operator(test, op);
	test->flags |= TEST_PERIODS;
	if (op->form == IGNORES_CASE)
		test->casing = CASE_ALWAYS_INSENSITIVE;
	return test;
}

static FqNode *
read_comparison(Reader *reader)
{
	FqType type = read_type(reader);
	int position = advance(reader);
	const char *field = read_word(reader, NAME_ENDS);
	FqPlace place = {field, advance(reader)};
	const char *name;
	const FqOperator *op;
	FqTest *test;

	if (*field == '\0')
		expected(reader, "a field name");
	reader->field = field;
	name = read_operator_name(reader);
	if (*name == '\0')
		expected(reader, "an operator");
	op = operator_find(operators, name, true);
	if (op == NULL)
		fail(BAD_VALUE, place, suggest(name, operator_names(operators)), "unknown operator \"%s\"",
			 excerpt(name));
	if (!op_fits(op->op, type, 0))
		fail(BAD_VALUE, place, NULL, "operator \"%s\" does not fit type %s", op->name,
			 type_names[type]);

	test = start_test(reader->parser, field, position, op);
	if (op->form == TAKES_LIST)
		read_list(reader, test, type);
	else if (op->op != OP_EXISTS)
		read_value(reader, test, type, "()");
	reader->field = NULL;
	return test_finish(test, op->negated);
}

static FqNode *read_query(Reader *reader, int level);

static FqNode *
read_term(Reader *reader, int level)
{
	FqNode *node;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!take(reader, '('))
		return read_comparison(reader);
	if (level >= MAX_LEVELS)
		fail_limit((FqPlace){NULL, advance(reader)}, "levels", level + 1, MAX_LEVELS);
	node = read_query(reader, level + 1);
	if (!take(reader, ')'))
		expected(reader, "\")\"");
	return node;
}

static FqNode *
read_query(Reader *reader, int level)
{
	List *terms = list_make1(read_term(reader, level));
	FqNodeKind kind = NODE_AND;

	for (advance(reader); *reader->at != '\0' && *reader->at != ')'; advance(reader))
	{
		Reader before = *reader;
		const char *word = read_word(reader, NAME_ENDS);
		FqNodeKind next = pg_strcasecmp(word, "or") == 0 ? NODE_OR : NODE_AND;

		if (next == NODE_AND && pg_strcasecmp(word, "and") != 0)
			expected(&before, "\"and\" or \"or\"");
		if (next != kind)
			terms = list_make1(node_junction(kind, terms));
		kind = next;
		terms = lappend(terms, read_term(reader, level));
	}
	return node_junction(kind, terms);
}

FqNode *
oro_parse_search_query(FqParser *parser, const FqSource *text)
{
	Reader reader = {parser, text, text->text, NULL};
	FqNode *node = read_query(&reader, 0);

	if (*reader.at != '\0')
		expected(&reader, "the end of the query");
	return node;
}

/* The same as allText ~ "text" */
FqNode *
oro_parse_search_text(FqParser *parser, const FqSource *text)
{
	FqTest *test = start_test(parser, ALL_TEXT, text->position, words_operator);

	if (*skip_space(text->text) == '\0')
		fail(BAD_VALUE, test_place(test), NULL, "searchText has no word to search for");
	test->values = list_make1(literal_make(LITERAL_STRING, text->text, text->position));
	return test_finish(test, false);
}

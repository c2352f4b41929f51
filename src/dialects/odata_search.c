/*
 * odata_search.c
 *		OData's $search: blue "light green" OR NOT (red AND big)
 *
 * NOT, AND and OR are words where they cannot be operators.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/odata.h"

#define WORD_ENDS "()\""

static bool
ends_terms(const char *at)
{
	return *at == '\0' || *at == ')';
}

static bool
is_operator(const char *at, const char *name)
{
	const char *end = at + strlen(name);

	return strncmp(at, name, strlen(name)) == 0 && word_end(end, WORD_ENDS) == end &&
		   !ends_terms(skip_space(end));
}

static bool
take_operator(FqSyntaxReader *reader, const char *name)
{
	syntax_advance(reader);
	if (!is_operator(reader->at, name))
		return false;
	reader->at += strlen(name);
	return true;
}

/* A word starts a word of the text, and a phrase is anywhere in it */
static FqNode *
read_text(FqParser *parser, FqSyntaxReader *reader)
{
	int position = syntax_advance(reader);
	bool is_phrase = *reader->at == '"';
	const char *start = reader->at + is_phrase;
	const char *end = is_phrase ? start + strcspn(start, "\"") : word_end(start, WORD_ENDS);
	FqTest *test = parser_test(parser, NULL, position);

	if (is_phrase && *end != '"')
		fail(BAD_SYNTAX, (FqPlace){NULL, position}, NULL, "unterminated phrase");
	if (end == start)
		fail_expected(reader->text, start, NULL, "a word", NULL);
	reader->at = end + is_phrase;

	test->op = is_phrase ? OP_CONTAINS : OP_WORDS;
	test->spelling = "$search";
	test->casing = CASE_INSENSITIVE;
	test->values = list_make1(literal_make(LITERAL_STRING, pnstrdup(start, end - start), position));
	return test_finish(test, false);
}

static FqNode *read_alternatives(FqParser *parser, FqSyntaxReader *reader, int level);

static FqNode *
read_term(FqParser *parser, FqSyntaxReader *reader, int level)
{
	FqPlace place = {NULL, syntax_advance(reader)};
	FqNode *node;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (level > MAX_LEVELS)
		fail_limit(place, "levels", level, MAX_LEVELS);
	if (take_operator(reader, "NOT"))
		return node_not(read_term(parser, reader, level + 1));
	if (!syntax_take(reader, '('))
		return read_text(parser, reader);

	node = read_alternatives(parser, reader, level + 1);
	if (!syntax_take(reader, ')'))
		fail_expected(reader->text, reader->at, NULL, "\")\"", NULL);
	return node;
}

static FqNode *
read_alternatives(FqParser *parser, FqSyntaxReader *reader, int level)
{
	List *alternatives = NIL;

	do
	{
		List *terms = list_make1(read_term(parser, reader, level));

		for (syntax_advance(reader); !ends_terms(reader->at) && !is_operator(reader->at, "OR");
			 syntax_advance(reader))
		{
			take_operator(reader, "AND");
			terms = lappend(terms, read_term(parser, reader, level));
		}
		alternatives = lappend(alternatives, node_junction(NODE_AND, terms));
	} while (take_operator(reader, "OR"));
	return node_junction(NODE_OR, alternatives);
}

FqNode *
odata_parse_search(FqParser *parser, const FqSource *text)
{
	FqSyntaxReader *reader = odata_reader(text, NIL);
	int position = syntax_advance(reader);
	FqNode *node;

	if (*reader->at == '\'')
		odata_refuse(position, "a search in single quotes", "Put a phrase in double quotes.");
	node = read_alternatives(parser, reader, 0);
	if (*reader->at != '\0')
		fail_expected(text, reader->at, NULL, "a word or the end", NULL);
	return node;
}

/*
 * fulltext.c
 *		KIX: a test on Fulltext, which searches all text unless a field has that name.
 *
 * Under CONTAINS and LIKE the value is a search in KIX's own syntax, such as
 *
 * 		printer "out of paper" !toner | scan*er
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/source.h"
#include "expand/passes.h"

typedef struct Reader
{
	FqBinder *binder;
	const FqTest *test; /* on all text */
	const char *at;
} Reader;

static FqNode *
looking_for(const Reader *reader, FqOp op, const char *text)
{
	const FqLiteral *whole = linitial(reader->test->values);

	binder_count(reader->binder, 1);
	return node_test(test_with(reader->test, op, SOME_PASS,
							   list_make1(literal_make(LITERAL_STRING, text, whole->position))));
}

/* "two words", of which the closing quote may be missing */
static FqNode *
read_phrase(Reader *reader)
{
	const char *start = reader->at + 1;
	size_t length = strcspn(start, "\"");

	reader->at = start + length + (start[length] == '"');
	return length > 0 ? looking_for(reader, OP_CONTAINS, pnstrdup(start, length)) : NULL;
}

/* A word, or NULL if it is only stars */
static FqNode *
read_word(Reader *reader)
{
	const char *start = reader->at;
	const char *end = start;

	while (strchr("&+|\"", *end) == NULL && space_length(end) == 0)
		end += character_length(end);
	reader->at = end;
	while (end > start && end[-1] == '*')
		end--;
	if (end == start)
		return NULL;
	if (memchr(start, '*', end - start) == NULL)
		return looking_for(reader, OP_CONTAINS, pnstrdup(start, end - start));
	return looking_for(reader, OP_LIKE, psprintf("*%s*", pnstrdup(start, end - start)));
}

/* The words up to the next "|", which must all be found.  Clients put stars around anything. */
static List *
read_words(Reader *reader)
{
	List *words = NIL;

	while (*(reader->at = skip_space(reader->at)) != '\0' && *reader->at != '|')
	{
		bool is_negated = *reader->at == '!';
		FqNode *word;

		CHECK_FOR_INTERRUPTS();
		if (strchr("&+*", *reader->at) != NULL)
		{
			reader->at++;
			continue;
		}
		reader->at += is_negated;
		reader->at += strspn(reader->at, "*");
		word = *reader->at == '"' ? read_phrase(reader) : read_word(reader);
		if (word != NULL)
			words = lappend(words, is_negated ? node_not(word) : word);
	}
	return words;
}

static FqNode *
search_for(FqBinder *binder, const FqTest *named)
{
	FqTest *test = test_copy(named);
	Reader reader = {binder, test, NULL};
	List *alternatives = NIL;

	test->subject = term_field((FqFieldRef){.position = named->position});
	if (test->op != OP_CONTAINS && test->op != OP_LIKE)
		return node_test(test);

	for (reader.at = ((const FqLiteral *) linitial(test->values))->text; *reader.at != '\0';
		 reader.at += *reader.at == '|')
	{
		List *words = read_words(&reader);

		if (words != NIL)
			alternatives = lappend(alternatives, node_junction(NODE_AND, words));
	}
	return alternatives != NIL ? node_junction(NODE_OR, alternatives)
							   : looking_for(&reader, OP_CONTAINS, "");
}

/* Is a name that of a field, as far as that is known before any document is read? */
static bool
is_field(const FqBinder *binder, const FqScope *scope, const char *name)
{
	if (scope->outer != NULL || allowed_field(&scope->allowed, name) != NULL)
		return true;
	if (scope->allowed.restricts || scope->kind == SCOPE_DOCUMENT ||
		(scope->document != NULL && !scope->is_applications))
		return false;
	if (scope->kind == SCOPE_OPEN)
		return !searches_listed_fields(binder, scope);
	return column_named(scope->columns, name, false) != InvalidAttrNumber ||
		   column_named(scope->columns, name, true) != InvalidAttrNumber;
}

/* What a test with TEST_FULLTEXT comes to; NULL for any other */
FqNode *
choose_fulltext(FqBinder *binder, const FqScope *scope, const FqTest *test)
{
	FqTest *named;

	if ((test->flags & TEST_FULLTEXT) == 0)
		return NULL;
	named = test_copy(test);
	named->flags &= ~TEST_FULLTEXT;
	if (is_field(binder, scope, test_name(test)))
		return node_test(named);
	if (scope->allowed.restricts || (scope->kind != SCOPE_DOCUMENT && scope->document == NULL))
		return search_for(binder, named);

	/* Where any key is a field, each document tells for itself */
	binder_count(binder, 2);
	return node_junction(
		NODE_OR,
		list_make2(
			node_test(named),
			node_junction(NODE_AND, list_make2(node_test(test_with(named, OP_NULL, SOME_PASS, NIL)),
											   search_for(binder, named)))));
}

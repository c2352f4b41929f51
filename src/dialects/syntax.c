/*
 * syntax.c
 *		Reading an expression by the precedence of its operators.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/syntax.h"

/*
 * The limits are measured on the tree.  These only stop what is far beyond
 * them before it takes memory, or the stack.
 */
#define MAX_NODES (8 * MAX_CONDITIONS)
#define MAX_HEIGHT (2 * MAX_LEVELS)
#define MAX_STEPS (16 * MAX_CONDITIONS + 4 * MAX_ITEMS)
#define BYTES_PER_STEP 64

/* Skip white space, and return the position after it */
int
syntax_advance(FqSyntaxReader *reader)
{
	reader->at = skip_space(reader->at);
	return source_position(reader->text, reader->at);
}

bool
syntax_take(FqSyntaxReader *reader, char mark)
{
	syntax_advance(reader);
	if (*reader->at != mark)
		return false;
	reader->at++;
	return true;
}

void
syntax_fail(FqSyntaxReader *reader, const char *expected, bool is_after_operand)
{
	FqPlace place = {NULL, syntax_advance(reader)};

	if (is_typographic_quote(reader->at))
		fail(BAD_SYNTAX, place, "Replace typographic quotes with straight ones (').",
			 "typographic quote found where %s was expected", expected);
	fail_expected(reader->text, reader->at, NULL, expected,
				  reader->grammar->hint_at(reader->at, is_after_operand));
}

/* Pass a mark that follows an operand */
void
syntax_require(FqSyntaxReader *reader, char mark, const char *expected)
{
	if (!syntax_take(reader, mark))
		syntax_fail(reader, expected, true);
}

/* The bytes of the word here.  Beyond ASCII, all but white space and quotes is a letter. */
int
syntax_word_length(const char *at)
{
	const char *end = at;

	while (IS_HIGHBIT_SET(*end) ? space_length(end) == 0 && !is_typographic_quote(end)
								: is_word_byte(*end))
		end += character_length(end);
	return (int) (end - at);
}

/* The symbol with a name in any case, or NULL.  pg_strncasecmp() would follow the locale. */
const FqSymbol *
symbol_named(const FqSymbol *symbols, const char *name, int length)
{
	for (; symbols->name != NULL; symbols++)
	{
		int same = 0;

		while (same < length &&
			   pg_ascii_tolower((unsigned char) name[same]) == (unsigned char) symbols->name[same])
			same++;
		if (same == length && symbols->name[same] == '\0')
			return symbols;
	}
	return NULL;
}

List *
symbol_names(const FqSymbol *symbols)
{
	List *names = NIL;

	for (; symbols->name != NULL; symbols++)
		names = lappend(names, unconstify(char *, symbols->name));
	return names;
}

/* The operator that comes next, or NULL */
const FqSymbol *
syntax_next(FqSyntaxReader *reader, const FqSymbol *operators)
{
	syntax_advance(reader);
	return *reader->at != '\0'
			   ? symbol_named(operators, reader->at, reader->grammar->token_length(reader->at))
			   : NULL;
}

FqSyntax *
syntax_make(FqSyntaxKind kind, int position)
{
	CHECK_FOR_INTERRUPTS();
	return copy_of(&((FqSyntax){.kind = kind, .position = position}));
}

FqSyntax *
syntax_literal(const FqLiteral *literal)
{
	FqSyntax *node = syntax_make(SYNTAX_LITERAL, literal->position);

	node->literal = literal;
	return node;
}

FqSyntax *
syntax_add_argument(FqSyntax *node, FqSyntax *arg)
{
	node->args = lappend(node->args, arg);
	node->height = Max(node->height, arg->height + 1);
	if (node->height > MAX_HEIGHT)
		fail_limit((FqPlace){NULL, node->position}, "levels", node->height, MAX_LEVELS);
	return node;
}

FqSyntax *
syntax_apply(const FqSymbol *symbol, List *args, int position)
{
	FqSyntax *node = syntax_make(SYNTAX_APPLY, position);
	ListCell *cell;

	node->symbol = symbol;
	foreach (cell, args)
		syntax_add_argument(node, lfirst(cell));
	list_free(args);
	return node;
}

/* A list of one is no more than a value, and is counted as that in the tree */
void
syntax_add_item(FqSyntaxReader *reader, FqSyntax *list, FqSyntax *item)
{
	if (list->args != NIL && ++reader->items >= MAX_ITEMS)
		fail_limit((FqPlace){NULL, item->position}, "list items", MAX_ITEMS + 1, MAX_ITEMS);
	syntax_add_argument(list, item);
}

/* Count a level of brackets.  The caller takes it off again. */
void
syntax_descend(FqSyntaxReader *reader)
{
	check_stack_depth();
	if (reader->level++ > MAX_LEVELS)
		fail_limit((FqPlace){NULL, syntax_advance(reader)}, "levels", MAX_LEVELS + 1, MAX_LEVELS);
}

static FqSyntax *
read_unary(FqSyntaxReader *reader)
{
	const FqSymbol *prefix = syntax_next(reader, reader->grammar->prefixes);
	int position = syntax_advance(reader);
	FqSyntax *node;

	if (++reader->nodes > MAX_NODES)
		fail_limit((FqPlace){NULL, position}, "conditions", MAX_CONDITIONS + 1, MAX_CONDITIONS);
	if (syntax_take(reader, '('))
	{
		node = syntax_read(reader);
		syntax_require(reader, ')', "an operator or \")\"");
		return node;
	}
	if (prefix == NULL || reader->grammar->is_sign(reader->at))
		return reader->grammar->read_operand(reader);

	reader->at += strlen(prefix->name);
	syntax_descend(reader);
	node = syntax_read_above(reader, prefix->precedence);
	reader->level--;
	return syntax_apply(prefix, list_make1(node), position);
}

/* Go on after an operand, with the operators that bind tighter than this, from the left */
FqSyntax *
syntax_read_on(FqSyntaxReader *reader, FqSyntax *left, int precedence)
{
	const FqSymbol *last = NULL;
	const FqSymbol *infix;

	while ((infix = syntax_next(reader, reader->grammar->infixes)) != NULL &&
		   infix->precedence > precedence)
	{
		int position = syntax_advance(reader);

		if (last != NULL && last->stands_alone && last->precedence == infix->precedence)
			fail(BAD_SYNTAX, (FqPlace){NULL, position},
				 "Use brackets, or join two comparisons with AND.", "\"%s\" cannot follow \"%s\"",
				 infix->name, last->name);
		last = infix;
		reader->at += strlen(infix->name);
		if (!infix->chains || left->symbol != infix)
			left = syntax_apply(infix, list_make1(left), position);
		left = infix->read_rest != NULL
				   ? infix->read_rest(reader, left)
				   : syntax_add_argument(left, syntax_read_above(reader, infix->precedence));
	}
	return left;
}

FqSyntax *
syntax_read_above(FqSyntaxReader *reader, int precedence)
{
	return syntax_read_on(reader, read_unary(reader), precedence);
}

/* Read up to the first thing that is no operator */
FqSyntax *
syntax_read(FqSyntaxReader *reader)
{
	FqSyntax *node;

	syntax_descend(reader);
	node = syntax_read_above(reader, 0);
	reader->level--;
	return node;
}

FqSyntax *
syntax_read_all(FqSyntaxReader *reader)
{
	FqSyntax *node = syntax_read(reader);

	if (*reader->at != '\0')
		syntax_fail(reader, "an operator or the end", true);
	return node;
}

/* A field as it is named inside so many scopes */
FqFieldRef
syntax_field_ref(const FqSyntax *field, int depth)
{
	return (FqFieldRef){
		.name = field->name, .up = depth - field->depth, .position = field->position};
}

/* Count a visit on the way to a tree.  A dialect may visit a part twice, and such parts nest. */
void
syntax_visit(int *steps, const FqSyntax *syntax)
{
	const char *text = syntax->literal != NULL ? syntax->literal->text : syntax->name;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	*steps += 1 + (text != NULL ? (int) strlen(text) / BYTES_PER_STEP : 0);
	if (*steps > MAX_STEPS)
		fail_limit((FqPlace){NULL, syntax->position}, "conditions", MAX_CONDITIONS + 1,
				   MAX_CONDITIONS);
}

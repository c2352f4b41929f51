/*
 * syntax.h
 *		Expressions with infix operators, as they were written.
 *
 * Here a condition and a value are alike, since only what stands around "a" or
 * "(a)" tells which it is.  The dialect then makes a tree of them.
 */
#ifndef FILTERQL_SYNTAX_H
#define FILTERQL_SYNTAX_H

#include "dialects/parser.h"

typedef struct FqSyntax FqSyntax;
typedef struct FqSyntaxReader FqSyntaxReader;

/* An operator or a function */
typedef struct FqSymbol
{
	const char *name;	 /* NULL ends a table */
	int meaning;		 /* the dialect's own */
	FqOp op;			 /* where that is a test, */
	FqFunction function; /* or a call, */
	const char *formula; /* or else what the dialect spells it out as */

	/* Of an operator */
	int precedence;	   /* from 1; the higher binds tighter */
	bool chains;	   /* a and b and c is one node */
	bool stands_alone; /* a ^ b ^ c needs brackets */

	/* Where no ordinary operand follows.  "node" has the left one. */
	FqSyntax *(*read_rest)(FqSyntaxReader *reader, FqSyntax *node);
} FqSymbol;

typedef enum FqSyntaxKind
{
	SYNTAX_NULL,
	SYNTAX_LITERAL,
	SYNTAX_FIELD,
	SYNTAX_LIST,
	SYNTAX_APPLY
} FqSyntaxKind;

struct FqSyntax
{
	FqSyntaxKind kind;
	int position;
	int height;
	List *args; /* or a list's items */
	const FqSymbol *symbol;

	const FqLiteral *literal;
	FqType type; /* that its spelling gives a literal, where that literal's kind does not */

	const char *name; /* of a field, with dots */
	int depth;		  /* of the scope that it is in; 0 for the row */
};

typedef struct FqGrammar
{
	const FqSymbol *prefixes;
	const FqSymbol *infixes;

	/* The bytes of the word or the mark here, which may be an operator */
	int (*token_length)(const char *at);

	/* A literal, a field or a call */
	FqSyntax *(*read_operand)(FqSyntaxReader *reader);

	/* Is the "-" here that of a literal? */
	bool (*is_sign)(const char *at);

	/* For text that is another language's way to say something; or NULL */
	const char *(*hint_at)(const char *at, bool is_after_operand);
} FqGrammar;

struct FqSyntaxReader
{
	const FqGrammar *grammar;
	const FqSource *text;
	const char *at;
	int level;
	int nodes;
	int items;
};

extern int syntax_advance(FqSyntaxReader *reader);
extern bool syntax_take(FqSyntaxReader *reader, char mark);
extern void syntax_require(FqSyntaxReader *reader, char mark, const char *expected);
extern FQ_NORETURN void syntax_fail(FqSyntaxReader *reader, const char *expected,
									bool is_after_operand);
extern int syntax_word_length(const char *at);
extern const FqSymbol *symbol_named(const FqSymbol *symbols, const char *name, int length);
extern List *symbol_names(const FqSymbol *symbols);

extern FqSyntax *syntax_make(FqSyntaxKind kind, int position);
extern FqSyntax *syntax_apply(const FqSymbol *symbol, List *args, int position);
extern FqSyntax *syntax_literal(const FqLiteral *literal);
extern FqSyntax *syntax_add_argument(FqSyntax *node, FqSyntax *arg);
extern void syntax_add_item(FqSyntaxReader *reader, FqSyntax *list, FqSyntax *item);
extern void syntax_descend(FqSyntaxReader *reader);
extern const FqSymbol *syntax_next(FqSyntaxReader *reader, const FqSymbol *operators);
extern FqSyntax *syntax_read_above(FqSyntaxReader *reader, int precedence);
extern FqSyntax *syntax_read_on(FqSyntaxReader *reader, FqSyntax *left, int precedence);
extern FqSyntax *syntax_read(FqSyntaxReader *reader);
extern FqSyntax *syntax_read_all(FqSyntaxReader *reader);
extern FqFieldRef syntax_field_ref(const FqSyntax *field, int depth);
extern void syntax_visit(int *steps, const FqSyntax *syntax);

#endif

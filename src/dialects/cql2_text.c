/*
 * cql2_text.c
 *		CQL2's operators and functions, and the grammar of its text.
 */
#include "postgres.h"

#include "dialects/cql2.h"

#define COMPARING 5

typedef struct Reader
{
	FqSyntaxReader base;
	bool is_in_pattern;
} Reader;

static FqSyntax *read_is(FqSyntaxReader *base, FqSyntax *node);
static FqSyntax *read_like(FqSyntaxReader *base, FqSyntax *node);
static FqSyntax *read_between(FqSyntaxReader *base, FqSyntax *node);
static FqSyntax *read_in(FqSyntaxReader *base, FqSyntax *node);
static FqSyntax *read_negated(FqSyntaxReader *base, FqSyntax *node);

static const FqSymbol prefixes[] = {
	{"not", CQL2_NOT, .precedence = 3},
	{"-", CQL2_NEGATE, .precedence = 9},
	{0},
};

static const FqSymbol infixes[] = {
	{"or", CQL2_OR, .precedence = 1, .chains = true},
	{"and", CQL2_AND, .precedence = 2, .chains = true},
	{"is", CQL2_IS_NULL, .precedence = 4, .read_rest = read_is},
	{"=", CQL2_COMPARE, OP_EQ, .precedence = COMPARING, .stands_alone = true},
	{"<>", CQL2_DIFFER, OP_EQ, .precedence = COMPARING, .stands_alone = true},
	{"<", CQL2_COMPARE, OP_LT, .precedence = COMPARING, .stands_alone = true},
	{"<=", CQL2_COMPARE, OP_LE, .precedence = COMPARING, .stands_alone = true},
	{">", CQL2_COMPARE, OP_GT, .precedence = COMPARING, .stands_alone = true},
	{">=", CQL2_COMPARE, OP_GE, .precedence = COMPARING, .stands_alone = true},
	{"like", CQL2_LIKE, .precedence = COMPARING, .read_rest = read_like},
	{"between", CQL2_BETWEEN, .precedence = COMPARING, .read_rest = read_between},
	{"in", CQL2_IN, .precedence = COMPARING, .read_rest = read_in},
	{"not", CQL2_NOT, .precedence = COMPARING, .read_rest = read_negated},
	{"+", CQL2_CALL, .function = FN_ADD, .precedence = 6},
	{"-", CQL2_CALL, .function = FN_SUBTRACT, .precedence = 6},
	{"*", CQL2_CALL, .function = FN_MULTIPLY, .precedence = 7},
	{"/", CQL2_CALL, .function = FN_DIVIDE, .precedence = 7},
	{"%", CQL2_CALL, .function = FN_REMAINDER, .precedence = 7},
	{"div", CQL2_CALL, .function = FN_QUOTIENT, .precedence = 7},
	{"^", CQL2_CALL, .function = FN_POWER, .precedence = 8, .stands_alone = true},
	{0},
};

/* A formula is for [a,b] against [c,d].  A set that contains another is the greater. */
static const FqSymbol functions[] = {
	{"casei", CQL2_CALL, .function = FN_LOWER},
	{"accenti", CQL2_CALL, .function = FN_UNACCENT},
	{"s_intersects", CQL2_SPATIAL, .op = OP_S_INTERSECTS},
	{"s_disjoint", CQL2_SPATIAL, .op = OP_S_DISJOINT},
	{"s_equals", CQL2_SPATIAL, .op = OP_S_EQUALS},
	{"s_touches", CQL2_SPATIAL, .op = OP_S_TOUCHES},
	{"s_crosses", CQL2_SPATIAL, .op = OP_S_CROSSES},
	{"s_within", CQL2_SPATIAL, .op = OP_S_WITHIN},
	{"s_contains", CQL2_SPATIAL, .op = OP_S_CONTAINS},
	{"s_overlaps", CQL2_SPATIAL, .op = OP_S_OVERLAPS},
	{"t_before", CQL2_TEMPORAL, .formula = "b<c"},
	{"t_after", CQL2_TEMPORAL, .formula = "a>d"},
	{"t_equals", CQL2_TEMPORAL, .formula = "a=c,b=d"},
	{"t_disjoint", CQL2_TEMPORAL, .formula = "b<c|a>d"},
	{"t_intersects", CQL2_TEMPORAL, .formula = "b>=c,a<=d"},
	{"t_meets", CQL2_TEMPORAL, .formula = "b=c"},
	{"t_metby", CQL2_TEMPORAL, .formula = "a=d"},
	{"t_overlaps", CQL2_TEMPORAL, .formula = "a<c,b>c,b<d"},
	{"t_overlappedby", CQL2_TEMPORAL, .formula = "a>c,a<d,b>d"},
	{"t_starts", CQL2_TEMPORAL, .formula = "a=c,b<d"},
	{"t_startedby", CQL2_TEMPORAL, .formula = "a=c,b>d"},
	{"t_during", CQL2_TEMPORAL, .formula = "a>c,b<d"},
	{"t_contains", CQL2_TEMPORAL, .formula = "a<c,b>d"},
	{"t_finishes", CQL2_TEMPORAL, .formula = "a>c,b=d"},
	{"t_finishedby", CQL2_TEMPORAL, .formula = "a<c,b=d"},
	{"a_equals", CQL2_ARRAY, .op = OP_SAME},
	{"a_contains", CQL2_ARRAY, .op = OP_GE},
	{"a_containedby", CQL2_ARRAY, .op = OP_LE},
	{"a_overlaps", CQL2_ARRAY, .op = OP_EQ},
	{0},
};

/* The operator or function with the name that JSON has for it, in any case; or NULL */
const FqSymbol *
cql2_symbol(const char *name)
{
	const char *rest = name;
	const FqSymbol *symbol = symbol_named(functions, name, (int) strlen(name));

	if (take_shape(&rest, "IS"))
		return take_shape(&rest, "NULL") && *rest == '\0' ? symbol_named(infixes, "is", 2) : NULL;
	return symbol != NULL ? symbol : symbol_named(infixes, name, (int) strlen(name));
}

/* For AND and OR it is the least */
int
cql2_arity(const FqSymbol *symbol)
{
	if (symbol->meaning == CQL2_CALL)
		return function_arity(symbol->function);
	if (symbol->chains || symbol->meaning == CQL2_NOT || symbol->meaning == CQL2_IS_NULL)
		return 1;
	return symbol->meaning == CQL2_BETWEEN ? 3 : 2;
}

/* The standard lets each service have functions of its own, so any name is CQL2 */
void
cql2_refuse_function(const char *name, int position)
{
	const char *hint = did_you_mean(name, symbol_names(functions));

	fail(UNSUPPORTED, (FqPlace){NULL, position},
		 hint != NULL ? hint : "Only the standard's own functions are.",
		 "function \"%s\" is not supported", excerpt(name));
}

static int
token_length(const char *at)
{
	if (strncmp(at, "<>", 2) == 0 || ((*at == '<' || *at == '>') && at[1] == '='))
		return 2;
	return Max(cql2_name_length(at), 1);
}

/* Pass a keyword, which is given in capitals */
static bool
take_keyword(FqSyntaxReader *base, const char *keyword)
{
	syntax_advance(base);
	return cql2_name_length(base->at) == (int) strlen(keyword) && take_shape(&base->at, keyword);
}

static FqSyntax *
negated(FqSyntax *node)
{
	return syntax_apply(prefixes, list_make1(node), node->position);
}

static FqSyntax *
read_is(FqSyntaxReader *base, FqSyntax *node)
{
	bool is_negated = take_keyword(base, "NOT");

	if (!take_keyword(base, "NULL"))
		syntax_fail(base, is_negated ? "NULL" : "NULL or NOT NULL", false);
	return is_negated ? negated(node) : node;
}

static FqSyntax *
read_like(FqSyntaxReader *base, FqSyntax *node)
{
	Reader *reader = (Reader *) base;

	reader->is_in_pattern = true;
	syntax_add_argument(node, syntax_read_above(base, COMPARING));
	reader->is_in_pattern = false;
	return node;
}

static FqSyntax *
read_between(FqSyntaxReader *base, FqSyntax *node)
{
	syntax_add_argument(node, syntax_read_above(base, COMPARING));
	if (!take_keyword(base, "AND"))
		syntax_fail(base, "the AND of BETWEEN", true);
	return syntax_add_argument(node, syntax_read_above(base, COMPARING));
}

static FqSyntax *read_list(FqSyntaxReader *base, bool is_array);

/* In an array, (1) is another array, unless it goes on as in (1) + 2 */
static FqSyntax *
read_item(FqSyntaxReader *base, bool is_in_array)
{
	FqSyntax *item;

	syntax_advance(base);
	if (*base->at == '(' && is_in_array)
	{
		item = read_list(base, true);
		if (syntax_next(base, infixes) == NULL)
			return item;
		while (item->kind == SYNTAX_LIST && list_length(item->args) == 1)
			item = linitial(item->args);
		return syntax_read_on(base, item, 0);
	}

	/* An item counts as that, and not as a condition too */
	base->nodes--;
	return syntax_read(base);
}

static FqSyntax *
read_list(FqSyntaxReader *base, bool is_array)
{
	FqSyntax *list = syntax_make(SYNTAX_LIST, syntax_advance(base));

	if (!syntax_take(base, '('))
		syntax_fail(base, "a list in brackets", false);
	if (syntax_take(base, ')'))
		return list;
	syntax_descend(base);
	do
		syntax_add_item(base, list, read_item(base, is_array));
	while (syntax_take(base, ','));
	syntax_require(base, ')', "\",\" or \")\"");
	base->level--;
	return list;
}

static FqSyntax *
read_in(FqSyntaxReader *base, FqSyntax *node)
{
	return syntax_add_argument(node, read_list(base, false));
}

/* What follows the NOT in a NOT LIKE b */
static FqSyntax *
read_negated(FqSyntaxReader *base, FqSyntax *node)
{
	const FqSymbol *symbol = syntax_next(base, infixes);

	if (symbol == NULL || (symbol->meaning != CQL2_LIKE && symbol->meaning != CQL2_BETWEEN &&
						   symbol->meaning != CQL2_IN))
		syntax_fail(base, "LIKE, BETWEEN or IN", true);
	base->at += strlen(symbol->name);
	node->symbol = symbol;
	return negated(symbol->read_rest(base, node));
}

/* After the function's bracket */
static FqSyntax *
read_call(FqSyntaxReader *base, const FqSymbol *function, int position)
{
	FqSyntax *call = syntax_apply(function, NIL, position);

	while (list_length(call->args) < cql2_arity(function))
	{
		if (call->args != NIL)
			syntax_require(base, ',', "\",\" and another argument");
		syntax_advance(base);
		syntax_add_argument(call, function->meaning == CQL2_ARRAY && *base->at == '('
									  ? read_list(base, true)
									  : syntax_read(base));
	}
	return call;
}

static FqSyntax *
read_bbox(FqSyntaxReader *base, int position)
{
	List *numbers = NIL;

	do
	{
		FqLiteral *number = cql2_read_number(base);

		if (number == NULL)
			syntax_fail(base, "a number", false);
		numbers = lappend(numbers, number);
	} while (list_length(numbers) < 6 && syntax_take(base, ','));
	return cql2_bbox(numbers, position);
}

static FqSyntax *
read_instant(FqSyntaxReader *base, bool is_date)
{
	syntax_advance(base);
	if (*base->at != '\'')
		syntax_fail(base, is_date ? "a date in single quotes" : "a timestamp in single quotes",
					false);
	return cql2_instant(cql2_read_string(base, false), is_date, !is_date);
}

static FqSyntax *
read_interval(FqSyntaxReader *base, int position)
{
	FqSyntax *start = syntax_read(base);

	syntax_require(base, ',', "\",\" and the end of the interval");
	return cql2_interval(start, syntax_read(base), position);
}

/* A name that a bracket follows, and all up to the closing one */
static FqSyntax *
read_bracketed(FqSyntaxReader *base, int length, int position)
{
	static const FqSymbol makers[] = {
		{.name = "date"}, {.name = "timestamp"}, {.name = "interval"}, {.name = "bbox"}, {0}};
	const char *name = base->at;
	const FqSymbol *function = symbol_named(functions, name, length);
	const FqSymbol *maker = symbol_named(makers, name, length);
	FqSyntax *node;

	base->at = skip_space(name + length) + 1;
	if (function != NULL)
		node = read_call(base, function, position);
	else if (maker == NULL)
		cql2_refuse_function(pnstrdup(name, length), position);
	else if (strcmp(maker->name, "bbox") == 0)
		node = read_bbox(base, position);
	else if (strcmp(maker->name, "interval") == 0)
		node = read_interval(base, position);
	else
		node = read_instant(base, strcmp(maker->name, "date") == 0);
	syntax_require(base, ')', psprintf("the \")\" of %.*s", length, name));
	return node;
}

/* A keyword that takes brackets is a name where none follow, as in date > DATE('2024-01-31') */
static FqSyntax *
read_operand(FqSyntaxReader *base)
{
	int position = syntax_advance(base);
	int length = cql2_name_length(base->at);
	const FqLiteral *literal = *base->at == '\''
								   ? cql2_read_string(base, ((Reader *) base)->is_in_pattern)
								   : cql2_read_number(base);
	FqSyntax *geometry = literal == NULL ? cql2_read_wkt(base) : NULL;

	if (literal != NULL || geometry != NULL)
		return literal != NULL ? syntax_literal(literal) : geometry;
	if (*base->at == '"')
		return cql2_read_quoted_name(base);
	if (length == 0 || symbol_named(infixes, base->at, length) != NULL)
		syntax_fail(base, "a value", false);
	if (take_keyword(base, "NULL"))
		return syntax_make(SYNTAX_NULL, position);
	if (take_keyword(base, "TRUE"))
		return syntax_literal(literal_make(LITERAL_BOOLEAN, "true", position));
	if (take_keyword(base, "FALSE"))
		return syntax_literal(literal_make(LITERAL_BOOLEAN, "false", position));
	if (*skip_space(base->at + length) == '(')
		return read_bracketed(base, length, position);
	base->at += length;
	return cql2_field(pnstrdup(base->at - length, length), position);
}

static const FqGrammar grammar = {prefixes,		infixes,	  token_length,
								  read_operand, cql2_is_sign, cql2_hint_at};

FqSyntax *
cql2_read_text(const FqSource *text)
{
	Reader reader = {{&grammar, text, text->text, 0, 0, 0}, false};

	return syntax_read_all(&reader.base);
}

/* The value of the parameter "bbox" */
FqSyntax *
cql2_read_bbox(const FqSource *text)
{
	FqSyntaxReader reader = {&grammar, text, text->text, 0, 0, 0};
	FqSyntax *box = read_bbox(&reader, text->position);

	syntax_advance(&reader);
	if (*reader.at != '\0')
		fail_expected(text, reader.at, NULL, "the end of the box", NULL);
	return box;
}

/*
 * odata_expression.c
 *		OData's grammar: operators, calls and lists.
 */
#include "postgres.h"

#include "dialects/odata.h"

static FqSyntax *read_in(FqSyntaxReader *base, FqSyntax *node);
static FqSyntax *refuse_has(FqSyntaxReader *base, FqSyntax *node);

static const FqSymbol prefixes[] = {
	{"not", ODATA_NOT, .precedence = 7},
	{"-", ODATA_NEGATE, .precedence = 7},
	{0},
};

static const FqSymbol infixes[] = {
	{"or", ODATA_OR, .precedence = 1, .chains = true},
	{"and", ODATA_AND, .precedence = 2, .chains = true},
	{"eq", ODATA_COMPARE, OP_EQ, .precedence = 3},
	{"ne", ODATA_DIFFER, OP_EQ, .precedence = 3},
	{"gt", ODATA_COMPARE, OP_GT, .precedence = 4},
	{"ge", ODATA_COMPARE, OP_GE, .precedence = 4},
	{"lt", ODATA_COMPARE, OP_LT, .precedence = 4},
	{"le", ODATA_COMPARE, OP_LE, .precedence = 4},
	{"add", ODATA_CALL, .function = FN_ADD, .precedence = 5},
	{"sub", ODATA_CALL, .function = FN_SUBTRACT, .precedence = 5},
	{"mul", ODATA_CALL, .function = FN_MULTIPLY, .precedence = 6},
	{"div", ODATA_CALL, .function = FN_DIV, .precedence = 6},
	{"divby", ODATA_CALL, .function = FN_DIVIDE, .precedence = 6},
	{"mod", ODATA_CALL, .function = FN_REMAINDER, .precedence = 6},
	{"in", ODATA_IN, OP_EQ, .precedence = 8, .read_rest = read_in},
	{"has", ODATA_TEST, .precedence = 8, .read_rest = refuse_has},
	{0},
};

static const FqSymbol functions[] = {
	{"contains", ODATA_TEST, .op = OP_CONTAINS},
	{"startswith", ODATA_TEST, .op = OP_STARTS_WITH},
	{"endswith", ODATA_TEST, .op = OP_ENDS_WITH},
	{"matchespattern", ODATA_TEST, .op = OP_REGEX},
	{"geo.intersects", ODATA_TEST, .op = OP_S_INTERSECTS},
	{"tolower", ODATA_CALL, .function = FN_LOWER},
	{"toupper", ODATA_CALL, .function = FN_UPPER},
	{"trim", ODATA_CALL, .function = FN_TRIM},
	{"length", ODATA_CALL, .function = FN_SIZE},
	{"concat", ODATA_CALL, .function = FN_CONCAT},
	{"indexof", ODATA_CALL, .function = FN_INDEX},
	{"substring", ODATA_CALL, .function = FN_SUBSTRING},
	{"year", ODATA_CALL, .function = FN_YEAR},
	{"month", ODATA_CALL, .function = FN_MONTH},
	{"day", ODATA_CALL, .function = FN_DAY},
	{"hour", ODATA_CALL, .function = FN_HOUR},
	{"minute", ODATA_CALL, .function = FN_MINUTE},
	{"second", ODATA_CALL, .function = FN_SECOND},
	{"date", ODATA_CALL, .function = FN_DATE},
	{"time", ODATA_CALL, .function = FN_TIME},
	{"round", ODATA_CALL, .function = FN_ROUND},
	{"floor", ODATA_CALL, .function = FN_FLOOR},
	{"ceiling", ODATA_CALL, .function = FN_CEILING},
	{"now", .meaning = ODATA_NOW},

	/* Version 3's contains(), whose arguments come the other way round */
	{"substringof", ODATA_TEST, .op = OP_CONTAINS},
	{0},
};

static const char *const refused_functions[] = {"case",
												"cast",
												"isof",
												"hassubset",
												"hassubsequence",
												"fractionalseconds",
												"totalseconds",
												"totaloffsetminutes",
												"mindatetime",
												"maxdatetime",
												"geo.distance",
												"geo.length",
												NULL};

static FqSyntax *
refuse_has(FqSyntaxReader *base, FqSyntax *node)
{
	(void) base;
	odata_refuse(node->position, "operator \"has\"", "Compare with \"eq\" or \"in\".");
}

/* One in a list, or in a JSON array, which may have JSON's strings too */
static FqSyntax *
read_item(FqSyntaxReader *base, bool is_json)
{
	int position = syntax_advance(base);
	FqSyntax *item;

	if (is_json && *base->at == '"')
	{
		FqJsonReader json = json_reader(base->text, base->at, NULL);

		item = syntax_make(SYNTAX_LITERAL, position);
		item->literal = literal_make(LITERAL_STRING, json_read_string(&json), position);
		base->at = json.at;
		return item;
	}

	item = *base->at == '@' ? odata_read_alias((FqODataReader *) base, syntax_read)
							: odata_read_literal(base);
	if (item == NULL && is_json)
		item = syntax_read(base);
	if (item == NULL)
		syntax_fail(base, "a literal", false);
	if (item->kind != SYNTAX_LITERAL && item->kind != SYNTAX_NULL)
		odata_refuse(position, "a list item that is no literal", "Join comparisons with \"or\".");
	return item;
}

static bool
is_literal_at(const FqSyntaxReader *base, const char *at)
{
	FqSyntaxReader ahead = *base;

	ahead.at = at;
	return odata_read_literal(&ahead) != NULL;
}

/* Is it (tags), and no list? */
static bool
is_enclosed_path(const FqSyntaxReader *base)
{
	const char *at = skip_space(base->at + 1);
	const char *end = at;

	for (;;)
	{
		const char *name = end + (*end == '$' || *end == '/');
		int length = odata_name_length(name);

		if (length == 0)
			break;
		end = name + length;
	}
	return end > at && *skip_space(end) == ')' && !is_literal_at(base, at);
}

static FqSyntax *read_operand(FqSyntaxReader *base);

/* What follows "in" */
static FqSyntax *
read_collection(FqSyntaxReader *base)
{
	FqSyntax *list = syntax_make(SYNTAX_LIST, syntax_advance(base));
	bool is_json = *base->at == '[';
	char end = is_json ? ']' : ')';

	if (*base->at == '@')
		return odata_read_alias((FqODataReader *) base, read_collection);
	if (*base->at == '(' && is_enclosed_path(base) && syntax_take(base, '('))
	{
		list = read_operand(base);
		syntax_require(base, ')', "\")\"");
		return list;
	}
	if (!syntax_take(base, is_json ? '[' : '('))
		return read_operand(base);
	if (syntax_take(base, end))
		return list;
	do
		syntax_add_item(base, list, read_item(base, is_json));
	while (syntax_take(base, ','));
	syntax_require(base, end, is_json ? "\",\" or \"]\"" : "\",\" or \")\"");
	return list;
}

static FqSyntax *
read_in(FqSyntaxReader *base, FqSyntax *node)
{
	return syntax_add_argument(node, read_collection(base));
}

/* Orders(1) and Available(size=2) are OData, where the service has such things */
static FQ_NORETURN void
refuse_call(FqSyntaxReader *base, int length)
{
	FqPlace place = {NULL, syntax_advance(base)};
	const char *name = pnstrdup(base->at, length);
	const char *arg = skip_space(base->at + length + 1);
	const char *hint = did_you_mean(name, symbol_names(functions));
	bool is_key =
		is_digit(*arg) || strchr("')@", *arg) != NULL || arg[odata_name_length(arg)] == '=';

	if (symbol_named(odata_lambdas, name, length) != NULL)
		fail(BAD_SYNTAX, place, psprintf("Write it as tags/%s(t: t eq 'red').", name),
			 "\"%s\" has no collection before it", name);
	for (int i = 0; refused_functions[i] != NULL; i++)
		if (pg_strcasecmp(name, refused_functions[i]) == 0)
			odata_refuse(place.position, psprintf("function \"%s\"", refused_functions[i]), NULL);
	if (hint == NULL && (is_key || strchr(name, '.') != NULL || is_literal_at(base, arg)))
		odata_refuse(place.position, psprintf("a key or a call after \"%s\"", excerpt(name)), NULL);
	fail(BAD_SYNTAX, place, suggest(name, symbol_names(functions)), "unknown function \"%s\"",
		 excerpt(name));
}

/* After the function's bracket */
static FqSyntax *
read_call(FqSyntaxReader *base, const FqSymbol *function, int position)
{
	bool is_call = function->meaning == ODATA_CALL;
	int most = is_call							 ? function_arity(function->function)
			   : function->meaning == ODATA_TEST ? 2
												 : 0;
	int fewest = most - (is_call ? function_infos[function->function].optional : 0);
	List *args = NIL;

	while (list_length(args) < fewest || (list_length(args) < most && *base->at == ','))
	{
		if (args != NIL)
			syntax_require(base, ',', psprintf("\",\" and another argument of %s", function->name));
		args = lappend(args, syntax_read(base));
	}
	syntax_require(base, ')', psprintf("the \")\" of %s", function->name));
	if (strcmp(function->name, "substringof") == 0)
		args = list_make2(lsecond(args), linitial(args));
	return syntax_apply(function, args, position);
}

static FqSyntax *
read_operand(FqSyntaxReader *base)
{
	int position = syntax_advance(base);
	FqSyntax *literal = odata_read_literal(base);
	int length = literal == NULL ? odata_name_length(base->at) : 0;
	const FqSymbol *function = symbol_named(functions, base->at, length);

	if (literal != NULL)
		return literal;
	if (*base->at == '@')
		return odata_read_alias((FqODataReader *) base, syntax_read);
	if (*base->at == '[' || *base->at == '{')
		odata_refuse(position,
					 *base->at == '[' ? "an array anywhere but after \"in\"" : "a JSON object",
					 "Test its members one by one.");
	if (function != NULL && *skip_space(base->at + length) == '(')
	{
		base->at = skip_space(base->at + length) + 1;
		return read_call(base, function, position);
	}
	if (length > 0 && base->at[length] == '(')
		refuse_call(base, length);
	return odata_read_path((FqODataReader *) base);
}

static int
token_length(const char *at)
{
	return Max(syntax_word_length(at), 1);
}

static const FqGrammar grammar = {prefixes,		infixes,	   token_length,
								  read_operand, odata_is_sign, odata_hint_at};

FqSyntaxReader *
odata_reader(const FqSource *text, const List *aliases)
{
	FqODataReader *reader = copy_of(
		&((FqODataReader){.base = {&grammar, text, text->text, 0, 0, 0}, .aliases = aliases}));

	return &reader->base;
}

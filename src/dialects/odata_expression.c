/*
 * odata_expression.c
 *		OData's grammar: operators, paths, lambdas, calls, lists and aliases.
 */
#include "postgres.h"

#include "dialects/odata.h"

typedef struct Reader
{
	FqSyntaxReader base;
	const List *aliases; /* of FqParameter, by name */
	List *open_aliases;	 /* whose values are being read */
	int64 alias_bytes;
	List *variables; /* of the lambdas around, from the outermost; NULL for one out of sight */
} Reader;

static FqSyntax *read_collection(FqSyntaxReader *base);
static FqSyntax *refuse_has(FqSyntaxReader *base);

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
	{"in", ODATA_IN, OP_EQ, .precedence = 8, .read_right = read_collection},
	{"has", ODATA_TEST, .precedence = 8, .read_right = refuse_has},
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

static const FqSymbol lambdas[] = {
	{"any", .meaning = ODATA_ANY}, {"all", .meaning = ODATA_ALL}, {0}};
static const FqSymbol count = {"$count", ODATA_CALL, .function = FN_COUNT};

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
refuse_has(FqSyntaxReader *base)
{
	odata_refuse(source_position(base->text, base->at - strlen("has")), "operator \"has\"",
				 "Compare with \"eq\" or \"in\".");
}

static int
compare_aliases(const ListCell *a, const ListCell *b)
{
	return strcmp(((const FqParameter *) lfirst(a))->name, ((const FqParameter *) lfirst(b))->name);
}

/* The parameters that are aliases, for odata_reader() */
List *
odata_aliases(const List *parameters)
{
	List *aliases = NIL;
	ListCell *cell;

	foreach (cell, parameters)
		if (*((const FqParameter *) lfirst(cell))->name == '@')
			aliases = lappend(aliases, lfirst(cell));
	list_sort(aliases, compare_aliases);
	for_each_from (cell, aliases, 1)
		if (compare_aliases(cell - 1, cell) == 0)
			fail_given_twice(lfirst(cell));
	return aliases;
}

static const FqParameter *
alias_named(const Reader *reader, const char *name)
{
	const ListCell *found =
		reader->aliases == NIL
			? NULL
			: bsearch(&(ListCell){&(FqParameter){.name = name}}, list_head(reader->aliases),
					  list_length(reader->aliases), sizeof(ListCell),
					  (int (*)(const void *, const void *)) compare_aliases);

	return found != NULL ? lfirst(found) : NULL;
}

/* @name stands for its parameter's value, in which no variable is seen; and without one for null */
static FqSyntax *
read_alias(Reader *reader, FqSyntax *(*read)(FqSyntaxReader *base))
{
	FqSyntaxReader *base = &reader->base;
	FqPlace place = {NULL, syntax_advance(base)};
	const char *name = pnstrdup(base->at, 1 + odata_name_length(base->at + 1));
	const FqParameter *alias = alias_named(reader, name);
	Reader outer;
	FqSyntax *value;

	if (name[1] == '\0')
		syntax_fail(base, "a value", false);
	base->at += strlen(name);
	if (strchr(name, '.') != NULL || *base->at == '/')
		odata_refuse(place.position, alias != NULL ? "a path from an alias" : "an annotation",
					 NULL);
	if (alias == NULL)
		return syntax_make(SYNTAX_NULL, place.position);
	if (list_member_ptr(reader->open_aliases, alias))
		fail(BAD_SYNTAX, place, NULL, "alias \"%s\" stands for itself", excerpt(name));
	reader->alias_bytes += alias->value.length;
	if (reader->alias_bytes > MAX_TEXT_BYTES)
		fail_limit(place, "bytes that aliases stand for", reader->alias_bytes, MAX_TEXT_BYTES);

	outer = *reader;
	reader->open_aliases = lappend(reader->open_aliases, unconstify(FqParameter *, alias));
	reader->variables = NIL;
	while (list_length(reader->variables) < list_length(outer.variables))
		reader->variables = lappend(reader->variables, NULL);
	base->text = &alias->value;
	base->at = alias->value.text;
	syntax_descend(base);
	value = read(base);
	base->level--;
	syntax_advance(base);
	if (*base->at != '\0')
		syntax_fail(base, "an operator or the end", true);

	base->text = outer.base.text;
	base->at = outer.base.at;
	list_free(reader->variables);
	reader->variables = outer.variables;
	reader->open_aliases = list_delete_last(reader->open_aliases);
	return value;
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

	item = *base->at == '@' ? read_alias((Reader *) base, syntax_read) : odata_read_literal(base);
	if (item == NULL && is_json)
		item = syntax_read(base);
	if (item == NULL)
		syntax_fail(base, "a literal", false);
	if (item->kind != SYNTAX_LITERAL && item->kind != SYNTAX_NULL)
		odata_refuse(position, "a list item that is no literal", "Join comparisons with \"or\".");
	return item;
}

/* Is it (tags), and no list? */
static bool
is_enclosed_path(const FqSyntaxReader *base)
{
	FqSyntaxReader ahead = *base;
	const char *at = skip_space(base->at + 1);
	const char *end = at;

	while (odata_name_length(end + (*end == '$' || *end == '/')) > 0)
		end += (*end == '$' || *end == '/') + odata_name_length(end + (*end == '$' || *end == '/'));
	ahead.at = at;
	return end > at && *skip_space(end) == ')' && odata_read_literal(&ahead) == NULL;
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
		return read_alias((Reader *) base, read_collection);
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

/* After collection/any( or collection/all( */
static FqSyntax *
read_lambda(Reader *reader, const FqSymbol *lambda, FqSyntax *collection, int position)
{
	FqSyntaxReader *base = &reader->base;
	FqSyntax *condition;
	int length;

	if (lambda->meaning == ODATA_ANY && syntax_take(base, ')'))
		return syntax_apply(lambda, list_make1(collection), position);

	syntax_advance(base);
	length = is_digit(*base->at) ? 0 : syntax_word_length(base->at);
	if (length == 0 || *skip_space(base->at + length) != ':')
		fail_expected(base->text, base->at, collection->name, "a variable and \":\"",
					  psprintf("Write it as tags/%s(t: t eq 'red').", lambda->name));
	reader->variables = lappend(reader->variables, pnstrdup(base->at, length));
	base->at = skip_space(base->at + length) + 1;
	condition = syntax_read(base);
	syntax_require(base, ')', "an operator or \")\"");
	reader->variables = list_delete_last(reader->variables);
	return syntax_apply(lambda, list_make2(collection, condition), position);
}

static bool
take_word(FqSyntaxReader *base, const char *word)
{
	size_t length = strlen(word);

	if (pg_strncasecmp(base->at, word, length) != 0 || syntax_word_length(base->at + length) > 0)
		return false;
	base->at += length;
	return true;
}

/* Raise an error unless a plain name comes next in a path, and return its length */
static int
check_segment(FqSyntaxReader *base, bool is_first)
{
	int position = source_position(base->text, base->at);
	int length = odata_name_length(base->at + (*base->at == '$'));
	const char *name = excerpt_of(base->at, length + (*base->at == '$'));
	bool is_qualified = memchr(base->at, '.', length) != NULL;

	if (strcmp(name, "$root") == 0 || strcmp(name, "$this") == 0 ||
		(!is_first && strcmp(name, "$filter") == 0))
		odata_refuse(position, psprintf("\"%s\" in a path", name), NULL);
	if (*base->at == '@')
		odata_refuse(position, "an annotation", NULL);
	if (length == 0 || *base->at == '$')
		syntax_fail(base, is_first ? "a value" : "a name", false);
	if (base->at[length] == '(')
		odata_refuse(position, psprintf("a key or a call after \"%s\"", name), NULL);
	if (is_qualified && is_first && base->at[length] != '/')
		fail(BAD_SYNTAX, (FqPlace){NULL, position}, "Write a path as address/city.",
			 "name \"%s\" has a dot", name);
	if (is_qualified)
		odata_refuse(position, psprintf("a cast to type \"%s\"", name),
					 "Write a path as address/city.");
	return length;
}

/* Pass $it or a variable, and return the depth of its scope; or return -1 */
static int
take_variable(Reader *reader)
{
	FqSyntaxReader *base = &reader->base;
	FqString name = {base->at, odata_name_length(base->at)};

	if (take_word(base, "$it"))
		return 0;
	for (int i = list_length(reader->variables) - 1; i >= 0; i--)
	{
		const char *variable = list_nth(reader->variables, i);

		if (variable == NULL || !text_equal(name, text_string(variable)))
			continue;
		base->at += name.length;
		return i + 1;
	}
	return -1;
}

static void
add_segment(FqSyntaxReader *base, FqSyntax *field, bool is_first)
{
	int length = check_segment(base, is_first);

	field->name = psprintf("%s%s%s", field->name, *field->name != '\0' ? "." : "",
						   pnstrdup(base->at, length));
	base->at += length;
	name_check(field->name, field->position);
}

static FqSyntax *
read_path(Reader *reader)
{
	FqSyntaxReader *base = &reader->base;
	FqSyntax *field = syntax_make(SYNTAX_FIELD, syntax_advance(base));
	int depth = take_variable(reader);

	field->name = "";
	field->depth = Max(depth, 0);
	if (depth < 0)
		add_segment(base, field, true);
	while (*base->at == '/')
	{
		int position = source_position(base->text, ++base->at);
		int length = odata_name_length(base->at);
		const FqSymbol *lambda = symbol_named(lambdas, base->at, length);

		if (lambda != NULL && *skip_space(base->at + length) == '(')
		{
			base->at = skip_space(base->at + length) + 1;
			return read_lambda(reader, lambda, field, position);
		}
		if (take_word(base, count.name))
		{
			if (*base->at == '(')
				odata_refuse(position, "$count with options", NULL);
			return syntax_apply(&count, list_make1(field), position);
		}
		add_segment(base, field, false);
	}
	return field;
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

	if (symbol_named(lambdas, name, length) != NULL)
		fail(BAD_SYNTAX, place, psprintf("Write it as tags/%s(t: t eq 'red').", name),
			 "\"%s\" has no collection before it", name);
	for (int i = 0; refused_functions[i] != NULL; i++)
		if (pg_strcasecmp(name, refused_functions[i]) == 0)
			odata_refuse(place.position, psprintf("function \"%s\"", refused_functions[i]), NULL);
	if (hint == NULL && (is_key || strchr(name, '.') != NULL))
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
		return read_alias((Reader *) base, syntax_read);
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
	return read_path((Reader *) base);
}

static const FqGrammar grammar = {prefixes, infixes, read_operand, odata_is_sign, odata_hint_at};

FqSyntaxReader *
odata_reader(const FqSource *text, const List *aliases)
{
	Reader *reader =
		copy_of(&((Reader){.base = {&grammar, text, text->text, 0, 0, 0}, .aliases = aliases}));

	return &reader->base;
}

/*
 * odata_path.c
 *		OData's paths, which may end in a lambda or a count: lines/any(l: l/qty gt 5)
 */
#include "postgres.h"

#include "dialects/odata.h"

const FqSymbol odata_lambdas[] = {
	{"any", .meaning = ODATA_ANY}, {"all", .meaning = ODATA_ALL}, {0}};
static const FqSymbol count = {"$count", ODATA_CALL, .function = FN_COUNT};

/* After collection/any( or collection/all( */
static FqSyntax *
read_lambda(FqODataReader *reader, const FqSymbol *lambda, FqSyntax *collection, int position)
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
take_variable(FqODataReader *reader)
{
	FqSyntaxReader *base = &reader->base;
	FqString name = {base->at, odata_name_length(base->at)};

	if (take_word(base, "$it"))
		return 0;
	for (int i = list_length(reader->variables) - 1; i >= 0; i--)
	{
		const char *variable = list_nth(reader->variables, i);

		if (variable == NULL || strncmp(variable, name.data, name.length) != 0 ||
			variable[name.length] != '\0')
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

FqSyntax *
odata_read_path(FqODataReader *reader)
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
		const FqSymbol *lambda = symbol_named(odata_lambdas, base->at, length);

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

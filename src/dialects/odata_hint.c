/*
 * odata_hint.c
 *		OData's spelling of what people bring from SQL and JavaScript.
 */
#include "postgres.h"

#include "dialects/odata.h"

/* A longer mark comes before one that it starts with */
static const char *const marks[][2] = {
	{"===", "eq"}, {"!==", "ne"}, {"==", "eq"}, {"!=", "ne"}, {"<>", "ne"}, {"<=", "le"},
	{">=", "ge"},  {"&&", "and"}, {"||", "or"}, {"=", "eq"},  {"<", "lt"},	{">", "gt"},
	{"!", "not"},  {"+", "add"},  {"-", "sub"}, {"*", "mul"}, {"/", "div"}, {"%", "mod"}};

static const char *const words[][2] = {
	{"is", "a eq null, or a ne null"},		{"not", "not (a in (1,2))"},
	{"like", "contains(a,'text')"},			{"contains", "contains(a,'text')"},
	{"startswith", "startswith(a,'text')"}, {"endswith", "endswith(a,'text')"},
	{"between", "a ge 1 and a le 2"}};

static const char *const operators[] = {"eq", "ne",	 "gt",	"ge",  "lt",  "le",	   "in",  "and",
										"or", "add", "sub", "mul", "div", "divby", "mod", NULL};

const char *
odata_hint_at(const char *at, bool is_after_operand)
{
	int length = syntax_word_length(at);

	if (*at == '"')
		return "Put text in single quotes, as in name eq 'Box'.";
	for (size_t i = 0; i < lengthof(marks); i++)
		if (strncmp(at, marks[i][0], strlen(marks[i][0])) == 0 &&
			(is_after_operand || strcmp(marks[i][1], "not") == 0))
			return psprintf("Write \"%s\" as \"%s\".", marks[i][0], marks[i][1]);
	if (length == 0 || !is_after_operand)
		return NULL;
	for (size_t i = 0; i < lengthof(words); i++)
		if (pg_strcasecmp(pnstrdup(at, length), words[i][0]) == 0)
			return psprintf("Write it as %s.", words[i][1]);
	return did_you_mean(pnstrdup(at, length), name_list(operators));
}

/* Both qty=7 and what follows an && pass for a parameter */
const char *
odata_hint_for_parameter(const FqParameter *parameter, const char *nearest)
{
	if (pg_strcasecmp(parameter->name, "$inlinecount") == 0)
		return "Write it as $count=true.";
	if (*parameter->name == '$')
		return nearest != NULL ? nearest : IGNORE_HINT;
	if (strchr(parameter->name, ' ') != NULL)
		return "Write \"&&\" as \"and\", and an \"&\" in a string as %26.";
	return psprintf("In a filter, write \"=\" as \"eq\". %s",
					nearest != NULL ? nearest : IGNORE_HINT);
}

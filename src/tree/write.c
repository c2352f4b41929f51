/*
 * write.c
 *		Writing a tree in the canonical form.
 *
 * docs/canonical.md describes the form and dialects/canonical.c reads it.
 * Defaults are left out and keys come in one order, so equal trees give equal
 * text.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "base/json_write.h"
#include "tree/tree.h"

static void
write_name(StringInfo out, const char *key, const char *const *names, int index)
{
	json_write_string(out, key, index != 0 ? names[index] : NULL);
}

static void
write_flag(StringInfo out, const char *key, bool is_set)
{
	if (!is_set)
		return;
	json_write_key(out, key);
	appendStringInfoString(out, "true");
}

static void
write_flags(StringInfo out, const char *const *names, int flags)
{
	for (int i = 0; flags >> i != 0; i++)
		write_flag(out, names[i], (flags & 1 << i) != 0);
}

/* Would a cast to jsonb keep a number's spelling? */
static bool
survives_jsonb(const char *number)
{
	return strpbrk(number, "eE") == NULL && strlen(number) < 1000 &&
		   (*number != '-' || number[strspn(number, "-0.")] != '\0');
}

static void
write_moment(StringInfo out, const FqLiteral *moment)
{
	ListCell *cell;

	json_write_string(out, "time", moment->text != NULL ? moment->text : "now");
	foreach (cell, moment->shifts)
	{
		const FqShift *shift = lfirst(cell);

		appendStringInfo(out, "%s%+lld%c%s", foreach_current_index(cell) ? " " : ",\"shift\":\"",
						 (long long) shift->amount, shift->unit,
						 lnext(moment->shifts, cell) ? "" : "\"");
	}
	write_name(out, "period", unit_names, moment->period);
}

/* Does a literal need no object around it? */
static bool
is_bare(const FqLiteral *literal)
{
	return literal->kind == LITERAL_BOOLEAN ||
		   (literal->kind == LITERAL_NUMBER && survives_jsonb(literal->text));
}

static void
write_literal(StringInfo out, const void *item)
{
	const FqLiteral *literal = item;

	if (literal->kind == LITERAL_STRING || is_bare(literal))
	{
		(is_bare(literal) ? appendStringInfoString : escape_json)(out, literal->text);
		return;
	}

	appendStringInfoChar(out, '{');
	switch (literal->kind)
	{
		case LITERAL_NUMBER:
			json_write_string(out, "number", literal->text);
			break;
		case LITERAL_MOMENT:
			write_moment(out, literal);
			break;
		case LITERAL_RANGE:
			json_write_key(out, "from");
			write_literal(out, literal->from);
			json_write_key(out, "to");
			write_literal(out, literal->to);
			break;
		case LITERAL_USER:
			json_write_string(out, "option", "user");
			break;
		case LITERAL_AREA:
			json_write_string(out, "area", literal->text);
			break;
		case LITERAL_JSON:
			json_write_key(out, "json");
			appendStringInfoString(out, literal->text);
			break;
		case LITERAL_STRING:
		case LITERAL_BOOLEAN:
			Assert(false);
			break;
	}
	appendStringInfoChar(out, '}');
}

static void
write_field(StringInfo out, const char *key, const FqFieldRef *field)
{
	json_write_string(out, key, field->name);
	if (field->up > 0)
		appendStringInfo(out, ",\"up\":%d", field->up);
}

static void
write_term(StringInfo out, const void *item)
{
	const FqTerm *term = item;

	switch (term->kind)
	{
		case TERM_LITERAL:
			write_literal(out, term->literal);
			return;
		case TERM_FIELD:
			appendStringInfoChar(out, '{');
			write_field(out, "field", &term->field);
			break;
		case TERM_CALL:
			appendStringInfoChar(out, '{');
			json_write_string(out, "call", function_infos[term->function].name);
			json_write_list(out, "args", term->args, write_term);
			break;
	}
	appendStringInfoChar(out, '}');
}

static void
write_step(StringInfo out, const void *item)
{
	const FqPathStep *step = item;

	if (step->selected == NULL)
	{
		escape_json(out, step->key);
		return;
	}
	appendStringInfoChar(out, '{');
	json_write_string(out, step->key, step->selected);
	appendStringInfoChar(out, '}');
}

static void
write_member(StringInfo out, const void *item)
{
	const FqMember *member = item;

	appendStringInfoChar(out, '{');
	json_write_list(out, "path", member->path, write_step);
	json_write_string(out, "unless", member->unless);
	write_flags(out, member_flag_names, member->flags);
	appendStringInfoChar(out, '}');
}

static const char *
implied_name(const FqTerm *term)
{
	return term->is_implied ? function_infos[term->function].name : NULL;
}

static void
write_settings(StringInfo out, const FqTest *test, const FqFieldRef *field)
{
	write_name(out, "holds", quantifier_names, test->quantifier);
	write_name(out, "case", casing_names, test->casing);
	write_name(out, "booleans", booleans_names, test->booleans);
	json_write_string(out, "normalize", implied_name(term_without_part(test->subject)));
	json_write_string(out, "part", test_has_part(test) ? implied_name(test->subject) : NULL);
	write_name(out, "as", type_names, test->as);
	write_name(out, "syntax", syntax_names, test->syntax);
	write_flag(out, "any_text", field->name == NULL);
	write_flag(out, "any_case_name", field->any_case);
	write_flags(out, test_flag_names, test->flags & TEST_VERSION_1_FLAGS);
	write_flag(out, "only_located", field->only_located);
	write_flag(out, "metadata", field->is_metadata);
	write_flags(out, test_flag_names, test->flags & ~TEST_VERSION_1_FLAGS);
	write_flag(out, "stepwise", field->is_stepwise);
	json_write_string(out, "alias", field->alias);

	if (field->location != NULL)
	{
		json_write_key(out, "location");
		appendStringInfoChar(out, '{');
		json_write_list(out, "path", field->location->path, write_step);
		json_write_list(out, "members", field->location->members, write_member);
		appendStringInfoChar(out, '}');
	}
}

static void
write_test(StringInfo out, const FqTest *test)
{
	const FqFieldRef *field = test_field(test);

	if (term_is_plain(test->subject))
		write_field(out, "field", field);
	else
	{
		json_write_key(out, "term");
		write_term(out, test->subject);
	}
	json_write_string(out, "op", op_infos[test->op].name);
	if (test->other != NULL)
		json_write_list(out, "values", list_make1(test->other), write_term);
	else if (op_infos[test->op].arity != ARITY_NONE)
		json_write_list(out, "values", test->values, write_literal);
	write_settings(out, test, field != NULL ? field : &(FqFieldRef){.name = ""});
}

static void
write_node(StringInfo out, const void *item)
{
	const FqNode *node = item;
	ListCell *name;
	ListCell *child;

	check_stack_depth();
	appendStringInfoChar(out, '{');
	switch (node->kind)
	{
		case NODE_AND:
		case NODE_OR:
			json_write_list(out, node->kind == NODE_AND ? "and" : "or", node->children, write_node);
			break;
		case NODE_NOT:
		case NODE_SQL_NOT:
			json_write_key(out, node->kind == NODE_NOT ? "not" : "sql_not");
			write_node(out, linitial(node->children));
			break;
		case NODE_SOME:
			write_field(out, "some", node->collection);
			write_flag(out, "stepwise", node->collection->is_stepwise);
			write_flag(out, "containers", node->collection->only_containers);
			write_flag(out, "flat", node->collection->is_flat);
			json_write_key(out, "where");
			write_node(out, linitial(node->children));
			break;
		case NODE_OBJECTS:
			appendStringInfoString(out, "\"objects\":[");
			forboth (name, node->names, child, node->children)
			{
				json_separate(out);
				appendStringInfoChar(out, '{');
				json_write_string(out, "name", lfirst(name));
				json_write_key(out, "where");
				write_node(out, lfirst(child));
				appendStringInfoChar(out, '}');
			}
			appendStringInfoChar(out, ']');
			break;
		case NODE_TEST:
			write_test(out, node->test);
			break;
	}
	appendStringInfoChar(out, '}');
}

static bool
has_microseconds(const FqLiteral *literal)
{
	ListCell *cell;

	foreach (cell, literal->shifts)
		if (((const FqShift *) lfirst(cell))->unit == 'u')
			return true;
	return literal->kind == LITERAL_RANGE &&
		   (has_microseconds(literal->from) || has_microseconds(literal->to));
}

static bool
needs_version_2(const FqTest *test)
{
	ListCell *cell;

	foreach (cell, test->values)
		if (has_microseconds(lfirst(cell)))
			return true;
	return test_computes(test) || op_infos[test->op].is_version_2 || test->syntax != REGEX_ICU ||
		   (test->flags & ~TEST_VERSION_1_FLAGS) != 0 || test_has_json(test) ||
		   test_is_stepwise(test);
}

/* The first version of the canonical form that can hold a tree */
int
tree_version(const FqNode *root)
{
	ListCell *cell;

	check_stack_depth();
	switch (root->kind)
	{
		case NODE_TEST:
			return needs_version_2(root->test) ? 2 : 1;
		case NODE_SQL_NOT:
		case NODE_SOME:
			return 2;
		case NODE_AND:
		case NODE_OR:
		case NODE_NOT:
		case NODE_OBJECTS:
			break;
	}
	foreach (cell, root->children)
		if (tree_version(lfirst(cell)) == 2)
			return 2;
	return 1;
}

char *
tree_to_canonical(const FqNode *root)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfo(&out, "{\"%s\":%d,\"where\":", CANONICAL_KEY, tree_version(root));
	write_node(&out, root);
	appendStringInfoChar(&out, '}');
	return out.data;
}

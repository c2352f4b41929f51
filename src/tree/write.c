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
write_flags(StringInfo out, const char *const *names, int flags)
{
	for (int i = 0; names[i] != NULL; i++)
	{
		if ((flags & (1 << i)) == 0)
			continue;
		json_write_key(out, names[i]);
		appendStringInfoString(out, "true");
	}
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

static void
write_literal(StringInfo out, const void *item)
{
	const FqLiteral *literal = item;

	if (literal->kind == LITERAL_STRING)
	{
		escape_json(out, literal->text);
		return;
	}
	if (literal->kind == LITERAL_BOOLEAN ||
		(literal->kind == LITERAL_NUMBER && survives_jsonb(literal->text)))
	{
		appendStringInfoString(out, literal->text);
		return;
	}

	appendStringInfoChar(out, '{');
	switch (literal->kind)
	{
		case LITERAL_MOMENT:
			write_moment(out, literal);
			break;
		case LITERAL_RANGE:
			json_write_key(out, "from");
			write_literal(out, literal->from);
			json_write_key(out, "to");
			write_literal(out, literal->to);
			break;
		case LITERAL_FIELD:
			json_write_string(out, "field", literal->text);
			break;
		case LITERAL_USER:
			json_write_string(out, "option", "user");
			break;
		case LITERAL_AREA:
			json_write_string(out, "area", literal->text);
			break;
		default:
			json_write_string(out, "number", literal->text);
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

static void
write_test(StringInfo out, const FqTest *test)
{
	json_write_string(out, "field", test->field);
	json_write_string(out, "op", op_infos[test->op].name);
	if (op_infos[test->op].operand != OPERAND_NONE)
		json_write_list(out, "values", test->values, write_literal);
	write_name(out, "holds", quantifier_names, test->quantifier);
	write_name(out, "case", casing_names, test->casing);
	write_name(out, "booleans", booleans_names, test->booleans);
	write_name(out, "normalize", normalizer_names, test->normalizer);
	write_name(out, "part", part_names, test->part);
	write_name(out, "as", type_names, test->as);
	write_flags(out, flag_names, test->flags);
	json_write_string(out, "alias", test->alias);
	if (test->location != NULL)
	{
		json_write_key(out, "location");
		appendStringInfoChar(out, '{');
		json_write_list(out, "path", test->location->path, write_step);
		json_write_list(out, "members", test->location->members, write_member);
		appendStringInfoChar(out, '}');
	}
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
			json_write_key(out, "not");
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

char *
tree_to_canonical(const FqNode *root)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfo(&out, "{\"%s\":%d,\"where\":", CANONICAL_KEY, CANONICAL_VERSION);
	write_node(&out, root);
	appendStringInfoChar(&out, '}');
	return out.data;
}

/*
 * check.c
 *		The limits and invariants of a tree.
 *
 * They are measured on the tree, not on the text, and the same for every
 * dialect.  That is why whatever parses reads back from the canonical form.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/decimal.h"
#include "tree/tree.h"

typedef struct Totals
{
	int64 conditions;
	int64 items;
	int64 bytes;
} Totals;

/* Each part of a dotted name is a level */
void
name_check(const char *name, int position)
{
	int levels = 1;

	for (; *name != '\0'; name++)
		levels += *name == '.';
	if (levels > MAX_LEVELS)
		fail_limit((FqPlace){NULL, position}, "levels", levels, MAX_LEVELS);
}

static void
count_text(Totals *totals, const char *text)
{
	totals->bytes += text != NULL ? (int64) strlen(text) : 0;
}

static void
check_literal(const FqLiteral *literal, const FqTest *test, Totals *totals)
{
	FqPlace place = {test->field, literal->position};
	FqDecimal number;

	CHECK_FOR_INTERRUPTS();
	if (literal->kind == LITERAL_AREA)
		totals->items += literal->vertices;
	else
		count_text(totals, literal->text);
	totals->bytes += 2 * (int64) list_length(literal->shifts);

	if (literal->kind == LITERAL_RANGE)
	{
		check_literal(literal->from, test, totals);
		check_literal(literal->to, test, totals);
	}
	else if (literal->kind == LITERAL_FIELD)
		name_check(literal->text, literal->position);
	else if (literal->kind == LITERAL_NUMBER &&
			 decimal_from_text(text_string(literal->text), &number) &&
			 !decimal_fits_numeric(&number))
		fail(BAD_VALUE, place, NULL, "number \"%s\" is out of range", excerpt(literal->text));
}

/* Can an operator take this kind of value? */
static bool
takes(const FqTest *test, FqLiteralKind kind)
{
	if (test->op == OP_WITHIN || kind == LITERAL_AREA)
		return test->op == OP_WITHIN && kind == LITERAL_AREA;
	if (test->op == OP_REGEX || test->op == OP_WORDS || (test->flags & TEST_SPLIT) != 0)
		return kind == LITERAL_STRING;
	if (test->part != PART_NONE)
		return kind == LITERAL_NUMBER;
	if (kind == LITERAL_FIELD)
		return list_length(test->values) == 1 && test->op != OP_ALL && test->op != OP_SAME &&
			   test->location == NULL && test->alias == NULL && test->field != NULL &&
			   test->normalizer == NORMALIZE_NONE;
	if (kind == LITERAL_RANGE)
		return op_infos[test->op].operand == OPERAND_LIST && test->field != NULL;
	return !op_is_pattern(test->op) || kind <= LITERAL_BOOLEAN;
}

/* What is wrong with a test's settings, or NULL.  Only the canonical form can get these wrong. */
static const char *
misfit(const FqTest *test)
{
	FqOperand operand = op_infos[test->op].operand;
	bool split = (test->flags & TEST_SPLIT) != 0;

	if (operand == OPERAND_NONE
			? test->values != NIL
			: (operand == OPERAND_ONE || split) && list_length(test->values) != 1)
		return "number of values";
	if (test->quantifier != SOME_PASS && (test->op == OP_ALL || test->op == OP_SAME ||
										  (operand == OPERAND_NONE && test->op != OP_COMPLETED)))
		return "\"holds\"";
	if (split && test->op != OP_EQ && (test->op != OP_CONTAINS || test->quantifier > NONE_PASS))
		return "\"split\"";
	if (test->part != PART_NONE && (test->op != OP_EQ || split))
		return "\"part\"";
	if ((test->field == NULL) != ((test->flags & TEST_ANY_TEXT) != 0) ||
		(test->field == NULL && (test->alias != NULL || test->location != NULL)))
		return "\"field\"";
	if (test->field == NULL &&
		(split || test->part != PART_NONE || test->quantifier > NONE_PASS ||
		 !(op_is_pattern(test->op) || test->op == OP_EQ || test->op == OP_EXISTS)))
		return "a search of all text";
	if ((test->flags & TEST_METADATA) != 0 && (split || test->op != OP_EQ))
		return "\"metadata\"";
	if (test->location != NULL ? test->op == OP_WITHIN
							   : (test->flags & (TEST_ONLY_LOCATED | TEST_METADATA)) != 0)
		return "\"location\"";
	return NULL;
}

static void
check_test(const FqTest *test, Totals *totals)
{
	const char *name = test->spelling != NULL ? test->spelling : op_infos[test->op].name;
	const char *wrong = misfit(test);
	ListCell *cell;

	if (wrong != NULL)
		fail(BAD_VALUE, test_place(test), NULL, "%s does not fit operator \"%s\"", wrong, name);

	totals->conditions++;
	if (list_length(test->values) > 1)
		totals->items += list_length(test->values);
	count_text(totals, test->field);
	count_text(totals, test->alias);
	name_check(test->field != NULL ? test->field : "", test->position);
	name_check(test->alias != NULL ? test->alias : "", test->position);

	foreach (cell, test->values)
	{
		const FqLiteral *literal = lfirst(cell);

		if (!takes(test, literal->kind))
			fail(BAD_VALUE, (FqPlace){test->field, literal->position}, NULL,
				 "value does not fit operator \"%s\"", name);
		check_literal(literal, test, totals);
	}
}

static void
check_node(const FqNode *node, int level, Totals *totals)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (node->kind == NODE_TEST)
		check_test(node->test, totals);
	else if (level > MAX_LEVELS)
		fail_limit(NOWHERE, "levels", level, MAX_LEVELS);
	else if (node->children == NIL)
		totals->conditions++;

	foreach (cell, node->names)
		count_text(totals, lfirst(cell));
	foreach (cell, node->children)
		check_node(lfirst(cell), level + 1, totals);
}

/* Raise an error if a tree is malformed or too large */
void
tree_check(const FqNode *root)
{
	Totals totals = {0};

	check_node(root, 1, &totals);
	if (totals.conditions > MAX_CONDITIONS)
		fail_limit(NOWHERE, "conditions", totals.conditions, MAX_CONDITIONS);
	if (totals.items > MAX_ITEMS)
		fail_limit(NOWHERE, "list items and vertices", totals.items, MAX_ITEMS);
	if (totals.bytes > MAX_TEXT_BYTES)
		fail_limit(NOWHERE, "bytes in names and values", totals.bytes, MAX_TEXT_BYTES);
}

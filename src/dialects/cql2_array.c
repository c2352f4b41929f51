/*
 * cql2_array.c
 *		CQL2's array functions, which compare sets.
 *
 * Either side is a field or a list.  Each function is unknown for a field that
 * is null, but true or false for one that is an empty array.
 */
#include "postgres.h"

#include "utils/json.h"

#include "base/json_write.h"
#include "dialects/cql2.h"

static bool
is_scalar(const FqSyntax *item)
{
	return item->kind == SYNTAX_LITERAL && item->literal->kind != LITERAL_AREA;
}

static FQ_NORETURN void
refuse_item(const FqSyntax *item, const char *where)
{
	if (item->kind == SYNTAX_NULL)
		cql2_fail_kind(item, "a value", NULL);
	fail(UNSUPPORTED, (FqPlace){NULL, item->position}, NULL, "%s in %s is not supported",
		 cql2_kind_name(item), where);
}

static void
write_json(FqCql2Maker *maker, StringInfo out, const FqSyntax *item)
{
	ListCell *cell;

	syntax_visit(&maker->steps, item);
	if (item->kind != SYNTAX_LIST)
	{
		if (!is_scalar(item) || item->literal->kind == LITERAL_MOMENT)
			refuse_item(item, "a nested array");
		(item->literal->kind == LITERAL_STRING ? escape_json
											   : appendStringInfoString)(out, item->literal->text);
		return;
	}
	appendStringInfoChar(out, '[');
	foreach (cell, item->args)
	{
		json_separate(out);
		write_json(maker, out, lfirst(cell));
	}
	appendStringInfoChar(out, ']');
}

static FqLiteral *
json_of(FqCql2Maker *maker, const FqSyntax *list)
{
	StringInfoData out;
	FqLiteral *json;

	initStringInfo(&out);
	write_json(maker, &out, list);
	json = literal_json(json_parse(&(FqSource){out.data, out.len, list->position, NULL}), NULL);
	pfree(out.data);
	return json;
}

/* Open a scope on a field, and return its element */
static FqSyntax *
enter(FqCql2Maker *maker, const FqSyntax *field)
{
	FqSyntax *element = syntax_make(SYNTAX_FIELD, field->position);

	element->name = "";
	element->depth = ++maker->depth;
	maker->flags = 0;
	return element;
}

/* A flat scope has the elements that a list of literals is compared with: 1, 2 and 3 in [[1,2],3]
 */
static FqNode *
leave(FqCql2Maker *maker, const FqSyntax *field, FqNode *child, bool is_flat)
{
	FqFieldRef collection;

	maker->flags = --maker->depth == 0 ? TEST_AS_SET : 0;
	collection = cql2_term(maker, field)->field;
	collection.is_flat = is_flat;
	return node_some(&collection, child);
}

/* Is it an item that a stored array can equal as a whole? */
static bool
is_compound(const FqSyntax *item)
{
	return item->kind == SYNTAX_LIST || cql2_is_literal(item, LITERAL_AREA);
}

static FqNode *
both(FqNode *a, FqNode *b)
{
	return node_junction(NODE_AND, list_make2(a, b));
}

/* A JSON literal matches a value or an item of it, and never both */
static FqNode *
is_array(FqCql2Maker *maker, const FqSyntax *field, const FqSyntax *list)
{
	List *values = list_make1(json_of(maker, list));
	FqNode *matches = node_test(cql2_test(maker, field, OP_EQ, values));
	FqNode *item_matches = node_test(cql2_test(maker, enter(maker, field), OP_EQ, values));

	return both(matches, node_not(leave(maker, field, item_matches, false)));
}

static bool
reads_field(const FqSyntax *item)
{
	ListCell *cell;

	foreach (cell, item->args)
		if (reads_field(lfirst(cell)))
			return true;
	return item->kind == SYNTAX_FIELD;
}

/* Is an item that is no scalar in a field?  "is_element": the field is one member of a set. */
static FqNode *
has_item(FqCql2Maker *maker, const FqSyntax *field, const FqSyntax *item, bool is_element)
{
	FqNode *found;

	if (cql2_is_condition(item) || cql2_is(item, CQL2_INTERVAL))
		refuse_item(item, "an array");
	if (item->kind == SYNTAX_LITERAL)
		return cql2_relate(maker, field, OP_S_EQUALS, item);
	if (item->kind == SYNTAX_LIST && is_element)
		return is_array(maker, field, item);
	if (item->kind != SYNTAX_LIST && (is_element || !reads_field(item)))
		return cql2_compare(maker, field, OP_EQ, item);

	/* A scope is never unknown, but the test with no value is */
	found = has_item(maker, enter(maker, field), item, true);
	found = leave(maker, field, found, !is_compound(item));
	return node_junction(NODE_OR, list_make2(found, cql2_in(maker, field, NIL)));
}

/* Has a field some of a list's items (OP_EQ), or all of them (OP_ALL)? */
static FqNode *
has_items(FqCql2Maker *maker, const FqSyntax *field, FqOp op, const FqSyntax *list, bool is_element)
{
	List *scalars = NIL;
	List *nodes = NIL;
	ListCell *cell;

	foreach (cell, list->args)
	{
		if (is_scalar(lfirst(cell)))
			scalars =
				lappend(scalars, unconstify(FqLiteral *, cql2_term(maker, lfirst(cell))->literal));
		else
			nodes = lappend(nodes, has_item(maker, field, lfirst(cell), is_element));
	}
	if (scalars != NIL || nodes == NIL)
		nodes = lcons(node_test(cql2_test(maker, field, op, scalars)), nodes);
	return node_junction(op == OP_ALL ? NODE_AND : NODE_OR, nodes);
}

static bool
has_only_scalars(const FqSyntax *list)
{
	ListCell *cell;

	foreach (cell, list->args)
		if (!is_scalar(lfirst(cell)))
			return false;
	return true;
}

/* What holds where no element fails a test for equality */
static FqNode *
none_fails(FqNode *equality)
{
	unconstify(FqTest *, equality->test)->quantifier = SOME_FAIL;
	return cql2_not(equality);
}

/* Is there an element, as a test reads them, that is no item of a list? */
static FqNode *
has_stray(FqCql2Maker *maker, const FqSyntax *field, const FqSyntax *list)
{
	FqSyntax *simple = syntax_make(SYNTAX_LIST, list->position);
	FqSyntax *compound = syntax_make(SYNTAX_LIST, list->position);
	FqSyntax *element = enter(maker, field);
	FqNode *stray;
	ListCell *cell;

	foreach (cell, list->args)
	{
		FqSyntax *kind = is_compound(lfirst(cell)) ? compound : simple;

		kind->args = lappend(kind->args, lfirst(cell));
	}
	if (compound->args == NIL)
		return leave(maker, field, node_not(has_items(maker, element, OP_EQ, simple, true)), true);

	stray = node_not(has_items(maker, element, OP_EQ, compound, true));
	if (simple->args != NIL)
	{
		/* An inner array that is no item must have only items in it */
		FqNode *some = has_items(maker, element, OP_EQ, simple, true);

		stray = both(stray, node_not(both(some, node_not(has_stray(maker, element, simple)))));
	}
	return leave(maker, field, stray, false);
}

static FqNode *
field_in_list(FqCql2Maker *maker, const FqSyntax *field, const FqSyntax *list)
{
	FqNode *some = has_items(maker, field, OP_EQ, list, false);
	FqNode *stray;

	if (has_only_scalars(list))
		return none_fails(some);

	/* A scope finds no stray in null */
	stray = has_stray(maker, field, list);
	return both(
		node_not(stray),
		node_junction(NODE_OR, list_make2(some, node_test(cql2_test(maker, field, OP_SAME, NIL)))));
}

/* Every element fails against null, so there the test with no value makes the whole unknown */
static FqNode *
field_in_field(FqCql2Maker *maker, const FqSyntax *part, const FqSyntax *whole)
{
	FqNode *within = none_fails(cql2_compare(maker, part, OP_EQ, whole));

	return node_junction(NODE_OR, list_make2(within, cql2_in(maker, whole, NIL)));
}

/* Are some (NODE_OR) or all (NODE_AND) of one list's items in another? */
static FqNode *
list_in_list(FqCql2Maker *maker, FqNodeKind kind, const FqSyntax *part, const FqSyntax *whole)
{
	List *nodes = NIL;
	ListCell *cell;

	/* Nothing has a type that an item could be read as, and ('a', 1) is a list like any other */
	maker->flags = TEST_STRICT;
	foreach (cell, part->args)
		nodes = lappend(nodes, cql2_in(maker, lfirst(cell), whole->args));
	if (nodes != NIL || !reads_field(whole))
		return node_junction(kind, nodes);

	/* It cannot change the outcome, but the other list's fields must exist */
	return node_junction(
		kind == NODE_AND ? NODE_OR : NODE_AND,
		list_make2(node_constant(kind == NODE_AND), list_in_list(maker, kind, whole, part)));
}

static FqNode *
is_subset(FqCql2Maker *maker, const FqSyntax *part, const FqSyntax *whole)
{
	if (part->kind == SYNTAX_FIELD)
		return (whole->kind == SYNTAX_FIELD ? field_in_field : field_in_list)(maker, part, whole);
	return whole->kind == SYNTAX_FIELD ? has_items(maker, whole, OP_ALL, part, false)
									   : list_in_list(maker, NODE_AND, part, whole);
}

/* For the two that are symmetric, with any field on the left */
static FqNode *
overlap_or_equal(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	FqNode *within;

	if (op == OP_EQ && left->kind == SYNTAX_LIST)
		return list_in_list(maker, NODE_OR, left, right);
	if (op == OP_EQ && right->kind == SYNTAX_FIELD)
		return cql2_compare(maker, left, OP_EQ, right);
	if (left->kind == SYNTAX_FIELD && right->kind == SYNTAX_LIST &&
		(op == OP_EQ || has_only_scalars(right)))
		return has_items(maker, left, op, right, false);
	within = is_subset(maker, left, right);
	return both(within, is_subset(maker, right, left));
}

static void
check_operand(const FqSyntax *operand, const FqSyntax *other)
{
	ListCell *cell;

	if (operand->kind != SYNTAX_FIELD && operand->kind != SYNTAX_LIST)
		cql2_fail_kind(operand, "an array or a field", NULL);
	foreach (cell, other->kind == SYNTAX_LIST ? operand->args : NIL)
	{
		const FqSyntax *item = lfirst(cell);

		if (is_compound(item) || cql2_is_condition(item) || cql2_is(item, CQL2_INTERVAL))
			refuse_item(item, "one of two lists");
	}
}

FqNode *
cql2_array(FqCql2Maker *maker, const FqSyntax *call)
{
	const FqSyntax *left = linitial(call->args);
	const FqSyntax *right = lsecond(call->args);
	FqOp op = call->symbol->op;
	int flags = maker->flags;
	FqNode *node;

	check_operand(left, right);
	check_operand(right, left);
	maker->flags = TEST_AS_SET;
	if (op_is_ordering(op))
		node = op == OP_LE ? is_subset(maker, left, right) : is_subset(maker, right, left);
	else if (left->kind == SYNTAX_FIELD)
		node = overlap_or_equal(maker, left, op, right);
	else
		node = overlap_or_equal(maker, right, op, left);
	maker->flags = flags;
	return node;
}

/*
 * subrow.c
 *		Checks on columns as a filter of their own, on a row of just those columns.
 *
 * A call can then bind and run them by itself (lower/defer.c).  The columns are
 * named f1, f2 and so on, as ROW() names them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "bind/bind.h"

/* Room for a field's name and a moment's shifts, in the limit on bytes */
#define BYTES_BESIDE_TEXT 32

static void
add_literal_size(FqFilterSize *size, const FqLiteral *literal)
{
	size->items += literal->kind == LITERAL_AREA ? literal->vertices : 1;
	size->bytes += 2 * list_length(literal->shifts);
	if (literal->kind == LITERAL_RANGE)
	{
		add_literal_size(size, literal->from);
		add_literal_size(size, literal->to);
	}
	else if (literal->kind != LITERAL_AREA && literal->text != NULL)
		size->bytes += (int64) strlen(literal->text);
}

static bool
add_tree_size(FqFilterSize *size, const FqBound *bound, int level)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	switch (bound->kind)
	{
		case BOUND_CHECK:
			size->bytes += BYTES_BESIDE_TEXT;
			foreach (cell, bound->check->test->values)
				add_literal_size(size, lfirst(cell));
			break;
		case BOUND_AND:
		case BOUND_OR:
		case BOUND_NOT:
			break;
		case BOUND_DOCUMENT:
		case BOUND_RELATED:
		case BOUND_SUBTREE:
			return false;
	}
	size->conditions += bound->children == NIL;
	foreach (cell, bound->children)
		if (level >= MAX_LEVELS - 2 || !add_tree_size(size, lfirst(cell), level + 1))
			return false;
	return size->conditions <= MAX_CONDITIONS && size->items <= MAX_ITEMS &&
		   size->bytes <= MAX_TEXT_BYTES;
}

/*
 * Add a tree to a size, if it has only checks on columns and the sum is within
 * the limits on a filter.  Binding can have made it larger than the client's.
 */
bool
subrow_admits(FqFilterSize *size, const FqBound *bound)
{
	FqFilterSize sum = *size;

	if (!add_tree_size(&sum, bound, 1))
		return false;
	*size = sum;
	return true;
}

/* The name of a field's column in the row, which gets it if it is new */
static const char *
column_for(FqSubrow *row, const FqField *field)
{
	FqSettings *settings;
	ListCell *value;
	ListCell *column;

	forboth (value, row->values, column, row->detached.allowed.fields)
	{
		settings = lfirst(column);
		if (settings->case_sensitive == field->settings->case_sensitive &&
			settings->completed == field->settings->completed && equal(lfirst(value), field->value))
			return settings->name;
	}
	row->values = lappend(row->values, field->value);
	settings = palloc0(sizeof(FqSettings));
	settings->name = psprintf("f%d", list_length(row->values));
	settings->case_sensitive = field->settings->case_sensitive;
	settings->completed = field->settings->completed;
	row->detached.allowed.fields = lappend(row->detached.allowed.fields, settings);
	return settings->name;
}

static FqNode *
node_of_check(FqSubrow *row, const FqCheck *check)
{
	FqTest *test = test_on_field(check->test, column_for(row, check->field),
								 check->other != NULL ? column_for(row, check->other) : NULL);

	switch (check->kind)
	{
		case CHECK_PRESENT:
			return node_not(node_test(test_with(test, OP_NULL, SOME_PASS, NIL)));
		case CHECK_EXISTS:
			return node_test(test_with(test, OP_EXISTS, SOME_PASS, NIL));
		case CHECK_FILLED:
			return node_not(node_test(test_with(test, OP_EMPTY, SOME_PASS, NIL)));
		case CHECK_MATCH:
		case CHECK_ALL:
			return node_test(test);
		case CHECK_IS_ARRAY:
		case CHECK_IS_NUMBER:
			break;
	}
	elog(ERROR, "check of kind %d is not for a column", (int) check->kind);
}

static FqNode *
node_of(FqSubrow *row, const FqBound *bound)
{
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (bound->kind == BOUND_CHECK)
		return node_of_check(row, bound->check);
	if (bound->kind == BOUND_NOT)
		return node_not(node_of(row, linitial(bound->children)));
	foreach (cell, bound->children)
		children = lappend(children, node_of(row, lfirst(cell)));
	return node_junction(bound->kind == BOUND_AND ? NODE_AND : NODE_OR, children);
}

/* One check, or a tree that subrow_admits() */
FqSubrow
subrow_make(const FqBound *bound)
{
	FqSubrow row = {.detached.allowed.restricts = true};

	row.detached.filter = node_of(&row, bound);
	return row;
}

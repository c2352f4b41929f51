/*
 * relation.c
 *		Tests that cross relations, on composite identifiers, and on hierarchies.
 */
#include "postgres.h"

#include "bind/bind.h"
#include "bind/keys.h"

/* Some row at the end of these joins passes */
static FqBound *
through(const List *joins, FqBound *bound)
{
	for (int i = list_length(joins) - 1; i >= 0; i--)
	{
		bound = bound_wrap(BOUND_RELATED, bound);
		bound->join = list_nth(joins, i);
	}
	return bound;
}

static FqBound *
some_row_passes(FqBinder *binder, const FqField *field, const FqTest *test)
{
	binder_count(binder, 1);
	return through(field->joins, bind_to_field(binder, field_at_home(field), test));
}

static FqBound *
no_row_fails(FqBinder *binder, const FqField *field, const FqTest *test)
{
	return bound_not(
		through(field->joins, bound_not(bind_to_field(binder, field_at_home(field), test))));
}

/*
 * Bind a test on a related field.  The values of all related rows are the
 * elements of one field, and with no related row there is no value.
 */
FqBound *
bind_across(FqBinder *binder, const FqField *field, const FqTest *test)
{
	List *parts = NIL;
	ListCell *cell;

	if (test->op == OP_NULL || test->op == OP_EMPTY)
		return no_row_fails(binder, field, test);
	if (test->quantifier == SOME_FAIL_OR_NULL)
		return bound_or(
			some_row_passes(binder, field, test_with(test, test->op, SOME_FAIL, test->values)),
			no_row_fails(binder, field, test_with(test, OP_NULL, SOME_PASS, NIL)));
	if (!field_crosses_to_many(field))
		return some_row_passes(binder, field, test);

	if (test->quantifier == NONE_PASS)
		return bound_and(
			some_row_passes(binder, field,
							test->op == OP_WITHIN ? test
												  : test_with(test, OP_EXISTS, SOME_PASS, NIL)),
			bound_not(some_row_passes(binder, field,
									  test_with(test, test->op, SOME_PASS, test->values))));
	if ((test->op != OP_ALL && test->op != OP_SAME) || test->values == NIL)
		return some_row_passes(binder, field, test);

	foreach (cell, test->values)
		parts = lappend(
			parts, some_row_passes(binder, field,
								   test_with(test, OP_EQ, SOME_PASS, list_make1(lfirst(cell)))));
	if (test->op == OP_SAME)
		parts =
			lappend(parts, bound_not(some_row_passes(
							   binder, field, test_with(test, OP_EQ, SOME_FAIL, test->values))));
	return bound_junction(BOUND_AND, parts);
}

/* If our own columns hold all the parts of a related key, use those; true if so */
static bool
use_own_columns(FqBinder *binder, const FqJoin *join, const List *parts)
{
	List *columns = NIL;
	ListCell *cell;

	if (!join->mirrors_key || list_length(join->own_columns) != list_length(parts))
		return false;
	foreach (cell, parts)
		for (int i = 0; i < list_length(join->own_columns); i++)
			if (equal(list_nth(join->other_columns, i), ((const FqField *) lfirst(cell))->value))
				columns = lappend(columns, list_nth(join->own_columns, i));
	if (list_length(columns) != list_length(parts))
		return false;

	foreach (cell, parts)
	{
		FqField *part = lfirst(cell);

		part->value = list_nth(columns, foreach_current_index(cell));
		part->scope = list_nth(binder->scopes, (int) castNode(Var, part->value)->varno - 1);
		column_classify(part);
	}
	return true;
}

/* The value of a key in "k1=v1;k2=v2", or NULL */
static const char *
value_of_key(const List *pairs, const char *key)
{
	ListCell *cell;

	foreach (cell, pairs)
	{
		const char *pair = lfirst(cell);

		if (strncmp(pair, key, strlen(key)) == 0 && pair[strlen(key)] == '=')
			return pair + strlen(key) + 1;
	}
	return NULL;
}

static FqBound *
bind_identifier(FqBinder *binder, const FqField *field, const List *parts, const FqTest *test,
				const FqLiteral *literal)
{
	const List *keys = field->settings->keys;
	List *pairs = literal->kind == LITERAL_STRING ? text_split(literal->text, ';') : NIL;
	List *conditions = NIL;

	binder_count(binder, list_length(keys));
	for (int i = 0; i < list_length(keys); i++)
	{
		const char *value = value_of_key(pairs, list_nth(keys, i));

		if (value == NULL || list_length(pairs) != list_length(keys))
			fail(BAD_VALUE, (FqPlace){field->name, literal->position},
				 psprintf("Write it as key=value;key=value, with each key once. %s",
						  list_choices(keys)),
				 "invalid composite identifier \"%s\"",
				 excerpt(literal->text ? literal->text : ""));
		conditions = lappend(conditions,
							 bind_to_field(binder, list_nth(parts, i),
										   test_with(test, OP_EQ, SOME_PASS,
													 list_make1(literal_make(LITERAL_STRING, value,
																			 literal->position)))));
	}
	return bound_junction(BOUND_AND, conditions);
}

/* Bind a test on a field with "keys" */
FqBound *
bind_keys(FqBinder *binder, const FqField *field, const FqTest *test)
{
	bool is_split = (test->flags & TEST_SPLIT) != 0;
	List *values = is_split ? split_values(linitial(test->values), false) : test->values;
	List *joins = field->joins;
	List *parts = field_parts(field, test);
	List *present = NIL;
	List *equal = NIL;
	List *each = NIL;
	FqBound *exists;
	FqBound *some;
	ListCell *cell;

	if (joins != NIL && use_own_columns(binder, llast(joins), parts))
		joins = list_delete_last(list_copy(joins));
	foreach (cell, parts)
		present = lappend(present, bind_to_field(binder, lfirst(cell),
												 test_with(test, OP_EXISTS, SOME_PASS, NIL)));
	exists = through(joins, bound_junction(BOUND_AND, present));

	if (test->op >= OP_NULL && test->op <= OP_EMPTY)
		return test->op == OP_EXISTS ? exists : bound_not(exists);
	if (test->part != PART_NONE ||
		!(test->op == OP_EQ || test->op == OP_ALL || (is_split && field_crosses_to_many(field))))
		fail(BAD_VALUE, test_place(test), NULL,
			 "operator \"%s\" does not fit a composite identifier",
			 test->spelling != NULL ? test->spelling : op_infos[test->op].name);

	foreach (cell, values)
	{
		equal = lappend(equal, bind_identifier(binder, field, parts, test, lfirst(cell)));
		each = lappend(each, through(joins, llast(equal)));
	}
	some = through(joins, bound_junction(BOUND_OR, equal));

	if (test->op != OP_EQ)
		return test->quantifier == SOME_PASS ? bound_and(exists, bound_junction(BOUND_AND, each))
											 : bound_not(some);
	if (test->quantifier <= NONE_PASS)
		return test->quantifier == SOME_PASS ? some : bound_and(exists, bound_not(some));
	some = through(joins, bound_and(bound_junction(BOUND_AND, present),
									bound_not(bound_junction(BOUND_OR, equal))));
	return test->quantifier == SOME_FAIL ? some : bound_or(some, bound_not(exists));
}

/* The same column in another scope of the same table */
static Expr *
in_scope(const FqScope *scope, const Expr *column)
{
	return scope_var(scope, ((const Var *) column)->varattno);
}

static Expr *
compare_columns(StrategyNumber strategy, Expr *left, Expr *right, const FqTest *test)
{
	Expr *condition = strategy == BTEqualStrategyNumber ? join_equality(left, right)
														: expr_compare(strategy, left, right);

	if (condition == NULL)
		fail(BAD_VALUE, test_place(test), NULL, "columns of setting \"tree\" cannot be compared");
	return condition;
}

/* The row of a scope has the id that a test gives */
static FqBound *
is_node(FqBinder *binder, const FqField *field, FqScope *scope, const Expr *id, const FqTest *test)
{
	FqField *column = field_of_column(scope, in_scope(scope, id));

	column->name = field->name;
	return bind_to_field(binder, column, test_with(test, OP_EQ, SOME_PASS, test->values));
}

static FqBound *
bind_by_parent(FqBinder *binder, const FqField *field, Expr *id, const FqTest *test)
{
	FqSubtree *subtree = palloc(sizeof(FqSubtree));
	FqBound *bound;

	subtree->id = id;
	subtree->table = scope_again(binder, field->scope->relid);
	subtree->found = scope_again(binder, field->scope->relid);
	subtree->table_id = in_scope(subtree->table, id);
	subtree->found_id = in_scope(subtree->found, id);
	subtree->is_found = compare_columns(BTEqualStrategyNumber, id, subtree->found_id, test);
	subtree->step =
		compare_columns(BTEqualStrategyNumber, subtree->found_id,
						scope_column(subtree->table, field->settings->tree->parent, "tree"), test);

	bound = bound_wrap(BOUND_SUBTREE, is_node(binder, field, subtree->table, id, test));
	bound->subtree = subtree;
	if (test->op == OP_GE)
		return bound;
	return bound_and(bound, bound_not(is_node(binder, field, field->scope, id, test)));
}

static FqBound *
bind_by_nested_set(FqBinder *binder, const FqField *field, Expr *id, const FqTest *test)
{
	const FqTreeSettings *tree = field->settings->tree;
	const char *names[] = {tree->left, tree->right, tree->root};
	const StrategyNumber strategies[] = {
		test->op == OP_GE ? BTGreaterEqualStrategyNumber : BTGreaterStrategyNumber,
		test->op == OP_GE ? BTLessEqualStrategyNumber : BTLessStrategyNumber,
		BTEqualStrategyNumber};
	FqJoin *join = palloc0(sizeof(FqJoin));

	join->scope = scope_again(binder, field->scope->relid);
	for (size_t i = 0; i < lengthof(names) && names[i] != NULL; i++)
		join->conditions =
			lappend(join->conditions,
					compare_columns(strategies[i], scope_column(field->scope, names[i], "tree"),
									scope_column(join->scope, names[i], "tree"), test));
	return through(list_make1(join), is_node(binder, field, join->scope, id, test));
}

/* Bind "greater than" on a hierarchy: the descendants of a node */
FqBound *
bind_descendants(FqBinder *binder, const FqField *field, const FqTest *test)
{
	const FqTreeSettings *tree = field->settings->tree;
	Expr *id = NULL;
	List *key;

	if (!binder->can_join || !OidIsValid(field->scope->relid))
		fail(UNSUPPORTED, test_place(test), "Use filterql_query, or filterql_to_sql with a target.",
			 "a single row does not show a hierarchy");
	if (test->quantifier != SOME_PASS)
		fail_misfit(field, test);
	binder_count(binder, 1);

	key = table_key(field->scope);
	if (tree->parent != NULL)
		id = table_referenced_by(field->scope, scope_column(field->scope, tree->parent, "tree"));
	if (id == NULL && list_length(key) == 1)
		id = linitial(key);
	if (id == NULL && field->storage == IN_COLUMN && IsA(field->value, Var))
		id = field->value;
	if (id == NULL)
		fail(BAD_VALUE, test_place(test), NULL, "hierarchy has no column that identifies a node");

	return through(field->joins, tree->parent != NULL
									 ? bind_by_parent(binder, field, id, test)
									 : bind_by_nested_set(binder, field, id, test));
}

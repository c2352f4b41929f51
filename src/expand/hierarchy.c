/*
 * hierarchy.c
 *		"Greater than" on a field with the setting "tree": the descendants of a node.
 */
#include "postgres.h"

#include "expand/passes.h"
#include "schema/keys.h"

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

/* The row of a scope has the id that a leaf gives */
static FqResolved *
is_node(const FqResolved *leaf, FqScope *scope, const Expr *id)
{
	FqField *column = field_of_column(scope, in_scope(scope, id));

	column->name = leaf_field(leaf)->name;
	return leaf_with(leaf_on(leaf, column),
					 test_with(leaf->test, OP_EQ, SOME_PASS, leaf->test->values));
}

static FqResolved *
below_by_parent(FqBinder *binder, const FqResolved *leaf, Expr *id)
{
	const FqField *field = leaf_field(leaf);
	FqScope *table = scope_again(binder, field->scope->relid);
	FqScope *found = scope_again(binder, field->scope->relid);
	FqSubtree subtree = {id,   table->varno, found->varno, in_scope(table, id), in_scope(found, id),
						 NULL, NULL};
	FqResolved *below;

	subtree.is_found = compare_columns(BTEqualStrategyNumber, id, subtree.found_id, leaf->test);
	subtree.step =
		compare_columns(BTEqualStrategyNumber, subtree.found_id,
						scope_column(table, field->settings->tree->parent, "tree"), leaf->test);

	below = resolved_wrap(RESOLVED_SUBTREE, is_node(leaf, table, id));
	below->subtree = copy_of(&subtree);
	return leaf->test->op == OP_GE
			   ? below
			   : resolved_and(below, resolved_not(is_node(leaf, field->scope, id)));
}

static FqResolved *
below_by_nested_set(FqBinder *binder, const FqResolved *leaf, Expr *id)
{
	const FqField *field = leaf_field(leaf);
	const FqTest *test = leaf->test;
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
	return resolved_through(list_make1(join), is_node(leaf, join->scope, id));
}

/* The column that identifies a node */
static Expr *
node_id(const FqField *field, const FqTest *test)
{
	const char *parent = field->settings->tree->parent;
	Expr *id = parent != NULL
				   ? table_referenced_by(field->scope, scope_column(field->scope, parent, "tree"))
				   : NULL;
	List *key = table_key(field->scope);

	if (id != NULL)
		return id;
	if (list_length(key) == 1)
		return linitial(key);
	if (field->storage != IN_COLUMN || !IsA(field->value, Var))
		fail(BAD_VALUE, test_place(test), NULL, "hierarchy has no column that identifies a node");
	return field->value;
}

FqResolved *
expand_hierarchy(FqBinder *binder, const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);
	const FqTest *test = leaf->test;

	if (field == NULL || field->settings->tree == NULL ||
		(test->op != OP_GT && test->op != OP_GE) || leaf->question != ASK_TEST ||
		test->other != NULL || test_computes(test))
		return NULL;

	if (!binder->can_join || !OidIsValid(field->scope->relid))
		fail(UNSUPPORTED, test_place(test), "Use filterql_query, or filterql_to_sql with a target.",
			 "a single row does not show a hierarchy");
	if (test->quantifier != SOME_PASS)
		fail_misfit(field, test);

	binder_count(binder, 1);
	return resolved_through(field->joins,
							(field->settings->tree->parent != NULL
								 ? below_by_parent
								 : below_by_nested_set)(binder, leaf, node_id(field, test)));
}

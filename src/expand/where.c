/*
 * where.c
 *		The tree of a "where", which is the application's own condition.
 */
#include "postgres.h"

#include "dialects/dialect.h"
#include "expand/passes.h"

static FqNode *
exact_test(const char *name, FqOp op, List *values)
{
	return node_test(
		copy_of(&((FqTest){.subject = term_field((FqFieldRef){.name = name}),
						   .op = op,
						   .values = values,
						   .casing = op == OP_EQ ? CASE_ALWAYS_SENSITIVE : CASE_SENSITIVE,
						   .is_strict_in_jsonb = op == OP_EQ})));
}

static FqNode *
tree_of_equalities(const List *equalities)
{
	List *all = NIL;
	ListCell *cell;

	foreach (cell, equalities)
	{
		const FqEquality *equality = lfirst(cell);
		List *any = NIL;

		if (equality->values != NIL || !equality->takes_null)
			any = list_make1(exact_test(equality->name, OP_EQ, equality->values));
		if (equality->takes_null)
			any = lappend(any, exact_test(equality->name, OP_NULL, NIL));
		all = lappend(all, node_junction(NODE_OR, any));
	}
	return node_junction(NODE_AND, all);
}

/* For the option or the setting, in a scope */
const FqNode *
where_tree(FqBinder *binder, const FqScope *scope, const FqWhere *where)
{
	bool is_option = where == binder->options->where;
	const FqParser *parser = where->text != NULL
								 ? parse_filter(text_string(where->text), "auto", &no_rules, NULL)
								 : NULL;
	const FqNode *tree =
		parser != NULL ? filter_alone(parser) : tree_of_equalities(where->equalities);
	FqTreeSize size;

	/* An empty filter, or one with a page size, would be a mistake that shows every row */
	if (is_option && parser != NULL)
	{
		require_condition(tree);
		refuse_listing(parser);
	}

	/* Each join that a client asks for has a copy */
	size = tree_check(tree);
	if (scope->varno > 1 && (is_option || parser == NULL))
	{
		binder_count(binder, size.conditions);
		binder_count_items(binder, size.items, NOWHERE);
	}
	return tree;
}

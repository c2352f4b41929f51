/*
 * resolved.c
 *		Making the nodes of a resolved tree, and what several passes ask of a leaf.
 */
#include "postgres.h"

#include "expand/resolved.h"

FqResolved *
resolved_wrap(FqResolvedKind kind, FqResolved *child)
{
	return copy_of(&((FqResolved){.kind = kind, .children = list_make1(child)}));
}

/* AND or OR, flattened.  No child is dropped, since each may still have an error to show. */
FqResolved *
resolved_junction(FqResolvedKind kind, const List *children)
{
	List *flat = NIL;
	ListCell *cell;

	Assert(kind == RESOLVED_AND || kind == RESOLVED_OR);
	foreach (cell, children)
	{
		FqResolved *child = lfirst(cell);

		flat = child->kind == kind ? list_concat(flat, child->children) : lappend(flat, child);
	}
	return list_length(flat) == 1 ? linitial(flat)
								  : copy_of(&((FqResolved){.kind = kind, .children = flat}));
}

FqResolved *
resolved_not(FqResolved *child)
{
	return child->kind == RESOLVED_NOT ? linitial(child->children)
									   : resolved_wrap(RESOLVED_NOT, child);
}

/* Some row at the end of these joins passes */
FqResolved *
resolved_through(const List *joins, FqResolved *child)
{
	for (int i = list_length(joins) - 1; i >= 0; i--)
	{
		child = resolved_wrap(RESOLVED_RELATED, child);
		child->join = list_nth(joins, i);
	}
	return child;
}

FqResolved *
leaf_make(FqScope *scope, const FqTest *test, List *fields)
{
	return copy_of(&((FqResolved){.kind = RESOLVED_LEAF,
								  .scope = scope,
								  .test = test,
								  .fields = fields,
								  .question = ASK_TEST}));
}

/* A leaf for another test on the same fields */
FqResolved *
leaf_with(const FqResolved *leaf, const FqTest *test)
{
	FqResolved *copy = leaf_asking(leaf, ASK_TEST);

	copy->test = test;
	return copy;
}

/* The same question about another field */
FqResolved *
leaf_on(const FqResolved *leaf, const FqField *field)
{
	FqResolved *copy = copy_of(leaf);

	copy->fields = list_make1(unconstify(FqField *, field));
	return copy;
}

FqResolved *
leaf_asking(const FqResolved *leaf, FqQuestion question)
{
	FqResolved *copy = copy_of(leaf);

	copy->question = question;
	if (leaf_is_pair(leaf) && !leaf_is_pair(copy))
		copy->fields = list_make1(leaf_field(leaf));
	return copy;
}

/* MongoDB: is it a $date for a column of text, which it reads as it does strings in jsonb? */
static bool
reads_dates_in_text(const FqResolved *leaf)
{
	ListCell *cell;

	if (!test_is_stepwise(leaf->test) || leaf_field(leaf)->type != TYPE_TEXT)
		return false;
	foreach (cell, leaf->test->values)
		if (literal_is_in_time(lfirst(cell)))
			return true;
	return false;
}

/* Is it a leaf on a row that no plain condition on columns can answer? */
bool
leaf_needs_jsonb(const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);
	ListCell *cell;

	if (field == NULL || scope_is_in_document(leaf->scope))
		return false;
	foreach (cell, leaf->fields)
		if (((const FqField *) lfirst(cell))->storage != IN_COLUMN)
			return true;
	if (leaf_is_pair(leaf))
	{
		const FqField *other = lsecond(leaf->fields);

		if (op_is_spatial(leaf->test->op))
			return false;
		return (field->is_array && other->is_array) ||
			   !columns_are_alike(field, other, leaf->test->as);
	}
	return leaf_compares(leaf) && (test_has_json(leaf->test) || reads_dates_in_text(leaf));
}

/* The joins that lead to a leaf's fields */
List *
leaf_joins(const FqResolved *leaf)
{
	List *joins = NIL;
	ListCell *cell;

	foreach (cell, leaf->fields)
		joins = list_concat(joins, ((const FqField *) lfirst(cell))->joins);
	return joins;
}

/* Only a leaf with one field can */
bool
leaf_crosses_to_many(const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);

	return field != NULL && field_crosses_to_many(field);
}

/*
 * The collation that a leaf's calls work under: that of the first column of text
 * that it reads, unless it runs on jsonb.
 */
Oid
leaf_collation(const FqResolved *leaf)
{
	ListCell *cell;

	for (const FqScope *scope = leaf->scope; scope->outer != NULL; scope = scope->outer)
		if (scope->kind == SCOPE_ELEMENT && scope->collection->storage != IN_COLUMN)
			return DEFAULT_COLLATION_OID;
	foreach (cell, leaf->fields)
	{
		const FqField *field = lfirst(cell);

		if (field->storage == IN_COLUMN && field->type == TYPE_TEXT && !field->is_counted)
			return leaf_needs_jsonb(leaf) ? DEFAULT_COLLATION_OID : field_text_collation(field);
	}
	return DEFAULT_COLLATION_OID;
}

/*
 * subfilter.c
 *		Cutting the parts that read jsonb out of a filter on a row.
 *
 * No plain SQL has the rules for untyped values.  So each largest part that reads
 * one jsonb becomes a filter of its own, which the evaluator runs.  A test or a
 * scope that also reads other values gets an object that is made of them all.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "expand/resolved.h"

/* The one jsonb that some nodes read, and the way to name their fields in it */
typedef struct Home
{
	Expr *document; /* NULL while they read no field */
	FqNaming naming;
} Home;

/* Siblings with one home */
typedef struct Siblings
{
	Home home;
	List *members;
	FqResolved *node; /* stands in the place of the first */
} Siblings;

static FqNaming
naming_of(const FqField *field)
{
	bool is_unnamed = list_length(field->path.steps) == 1 && *path_name(field->path.steps) == '\0';

	if (field->storage == IN_DOCUMENT)
		return NAMING_AS_WRITTEN;
	if (field->settings->name == NULL && field->type == TYPE_UNKNOWN && !field->is_array &&
		!is_unnamed)
		return NAMING_BY_PATH;
	return NAMING_BY_SETTINGS;
}

static bool
add_field(Home *home, const FqField *field)
{
	if (field->storage == IN_PARTS)
		return add_field(home, linitial(field->parts)) && add_field(home, lsecond(field->parts));
	if (field->storage == IN_COLUMN ||
		(home->document != NULL && !equal(home->document, field->value)))
		return false;
	home->naming = home->document == NULL || home->naming == naming_of(field) ? naming_of(field)
																			  : NAMING_BY_SETTINGS;
	home->document = field->value;
	return true;
}

/* Add a leaf, or a scope with all that is in it, which cannot be divided */
static bool
add_whole(Home *home, const FqResolved *node)
{
	ListCell *cell;

	check_stack_depth();
	if (node->kind == RESOLVED_RELATED || node->kind == RESOLVED_SUBTREE ||
		(node->kind == RESOLVED_SOME && !add_field(home, node->scope->collection)))
		return false;
	foreach (cell, node->fields)
		if (!add_field(home, lfirst(cell)))
			return false;
	foreach (cell, node->children)
		if (!add_whole(home, lfirst(cell)))
			return false;

	/* Oro: a search of all text in a jsonb column has no name to give settings to */
	if (node->kind == RESOLVED_LEAF && node->fields != NIL && test_name(node->test) == NULL &&
		home->naming == NAMING_BY_SETTINGS)
		home->naming = NAMING_BY_PATH;
	return true;
}

static bool
is_same_home(Home a, Home b)
{
	return a.naming == b.naming && equal(a.document, b.document);
}

/* Add a node to a home; false if it has another, or none */
static bool
add_node(Home *home, const FqResolved *node)
{
	Home own = {0};
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case RESOLVED_AND:
		case RESOLVED_OR:
		case RESOLVED_NOT:
			foreach (cell, node->children)
				if (!add_node(home, lfirst(cell)))
					return false;
			return true;
		case RESOLVED_LEAF:
		case RESOLVED_SOME:
			if (!add_whole(&own, node))
				return false;
			if (home->document == NULL)
				*home = own;
			return own.document == NULL || is_same_home(*home, own);
		case RESOLVED_RELATED:
		case RESOLVED_SUBTREE:
		case RESOLVED_SUBFILTER:
		case RESOLVED_SUBROW:
			break;
	}
	return false;
}

static bool
find_home(const FqResolved *node, Home *home)
{
	*home = (Home){0};
	return add_node(home, node) && home->document != NULL;
}

static FqResolved *
subfilter(FqResolved *part, FqNaming naming)
{
	FqResolved *node = resolved_wrap(RESOLVED_SUBFILTER, part);

	node->standalone = standalone_make(part, naming);
	return node;
}

static void *
try_in_object(void *state, const void *part)
{
	(void) state;
	return subfilter(unconstify(void *, part), NAMING_IN_OBJECT);
}

/* Where problems are collected, a part that no object can serve counts as false */
static FqResolved *
in_object(const FqBinder *binder, FqResolved *part)
{
	FqResolved *node = attempt(binder->problems, try_in_object, NULL, part);

	return node != NULL ? node : resolved_false();
}

/* What a scope that also reads columns demands of its jsonb alone, which an index can serve */
static FqResolved *
narrowing(const FqResolved *some)
{
	const FqResolved *child = linitial(some->children);
	FqResolved *narrowed = copy_of(some);
	List *kept = NIL;
	Home home;
	ListCell *cell;

	foreach (cell, child->kind == RESOLVED_AND ? child->children : NIL)
	{
		narrowed->children = list_make1(lfirst(cell));
		if (find_home(narrowed, &home))
			kept = lappend(kept, lfirst(cell));
	}
	narrowed->children = list_make1(resolved_junction(RESOLVED_AND, kept));
	return kept != NIL && find_home(narrowed, &home) ? subfilter(narrowed, home.naming)
													 : resolved_true();
}

static Siblings *
group_at(List **groups, Home home)
{
	ListCell *cell;

	foreach (cell, *groups)
		if (is_same_home(((const Siblings *) lfirst(cell))->home, home))
			return lfirst(cell);
	*groups = lappend(*groups, copy_of(&((Siblings){home, NIL, palloc(sizeof(FqResolved))})));
	return llast(*groups);
}

/* Siblings on one jsonb become one sub-filter, so that it is detoasted once */
static FqResolved *
cut_siblings(FqBinder *binder, const FqResolved *junction)
{
	List *children = NIL;
	List *groups = NIL;
	ListCell *cell;

	foreach (cell, junction->children)
	{
		Home home;
		Siblings *group = find_home(lfirst(cell), &home) ? group_at(&groups, home) : NULL;

		if (group == NULL || group->members == NIL)
			children = lappend(children,
							   group == NULL ? cut_subfilters(binder, lfirst(cell)) : group->node);
		if (group != NULL)
			group->members = lappend(group->members, lfirst(cell));
	}
	foreach (cell, groups)
	{
		const Siblings *group = lfirst(cell);

		*group->node =
			*subfilter(resolved_junction(junction->kind, group->members), group->home.naming);
	}
	return resolved_junction(junction->kind, children);
}

FqResolved *
cut_subfilters(FqBinder *binder, FqResolved *node)
{
	Home home;
	ListCell *cell;

	if (find_home(node, &home))
		return subfilter(node, home.naming);

	switch (node->kind)
	{
		case RESOLVED_AND:
		case RESOLVED_OR:
			return cut_siblings(binder, node);
		case RESOLVED_LEAF:
			if (leaf_needs_jsonb(node))
				return in_object(binder, node);
			break;
		case RESOLVED_SOME:
			if (node->scope->collection->storage != IN_COLUMN)
				return resolved_and(narrowing(node), in_object(binder, node));
			break;
		case RESOLVED_NOT:
		case RESOLVED_RELATED:
		case RESOLVED_SUBTREE:
			break;
		case RESOLVED_SUBFILTER:
		case RESOLVED_SUBROW:
			return node;
	}
	foreach (cell, node->children)
		lfirst(cell) = cut_subfilters(binder, lfirst(cell));
	return node;
}

/*
 * A field in jsonb as filterql_value() takes it, to show it or to sort by it.
 * That stored form is a filter of one "exists" test, which carries the type.
 */
FqResolved *
subfilter_naming(const FqField *field, FqFieldRef ref, FqType as, bool folds)
{
	FqTest test = {.subject = term_field(ref),
				   .op = OP_EXISTS,
				   .casing = folds ? CASE_ALWAYS_INSENSITIVE : CASE_SENSITIVE,
				   .as = as};

	return subfilter(
		leaf_make(field->scope, copy_of(&test), list_make1(field_without_joins(field))),
		naming_of(field));
}

/*
 * standalone.c
 *		A part of a resolved tree as a filter of its own, with the settings that it needs.
 *
 * That is how a call in a plan or in SQL text carries it: filterql_eval() takes
 * one on a jsonb, and filterql_match_columns() one on some columns.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "expand/resolved.h"

/* A scope that is inside the part, and the whole name that its collection has there */
typedef struct Opened
{
	const struct Opened *outer;
	const FqScope *scope;
	const char *name;
} Opened;

typedef struct Writer
{
	FqNaming naming;
	FqStandalone *result;
	const Opened *opened;

	/* Of the leaf at hand */
	const FqResolved *leaf;
	int next_field;
} Writer;

static const FqSettings *
settings_named(const Writer *writer, const char *name)
{
	ListCell *cell;

	foreach (cell, writer->result->allowed.fields)
		if (strcmp(((const FqSettings *) lfirst(cell))->name, name) == 0)
			return lfirst(cell);
	return NULL;
}

static void
keep_settings(Writer *writer, const FqSettings *settings)
{
	FqAllowList *allowed = &writer->result->allowed;

	if (settings != NULL && settings->name != NULL && settings->relation == NULL &&
		settings_named(writer, settings->name) == NULL)
		allowed->fields = lappend(allowed->fields, unconstify(FqSettings *, settings));
}

/* Where a field is in what the filter runs on */
static const FqPath *
path_to(Writer *writer, const FqField *field)
{
	List **values = &writer->result->values;
	Expr *value = writer->naming == NAMING_IN_OBJECT ? column_for_jsonb(field) : field->value;
	FqPath path = field->path;
	int index = 0;

	while (index < list_length(*values) && !equal(list_nth(*values, index), value))
		index++;
	if (index == list_length(*values))
		*values = lappend(*values, value);
	if (writer->naming == NAMING_IN_OBJECT || writer->naming == NAMING_IN_ROW)
		path.steps = lcons(path_step(psprintf("f%d", index + 1), NULL), list_copy(path.steps));
	return copy_of(&path);
}

/* The type that a column is declared as in an object, so that text is not read as a date */
static FqType
type_in_object(const FqResolved *leaf, const FqField *column)
{
	/* KIX compares two fields of different kinds as untyped values */
	if (leaf != NULL && leaf_is_pair(leaf) && !op_is_spatial(leaf->test->op))
	{
		const FqField *first = linitial(leaf->fields);
		const FqField *second = lsecond(leaf->fields);

		if (first->storage != IN_COLUMN || second->storage != IN_COLUMN ||
			!columns_are_alike(first, second, leaf->test->as) ||
			!type_is_among(first->type, SCALAR_TYPES))
			return TYPE_UNKNOWN;

		/* Without a target, text is only a guess for two sets, which may hold numbers */
		if ((leaf->test->flags & TEST_AS_SET) != 0 && column->scope->kind == SCOPE_OPEN)
			return column->settings->type;
		return type_is_among(column->type, SCALAR_TYPES) ? column->type : first->type;
	}
	if (type_is_among(column->type, DECLARABLE_TYPES))
		return column->type;
	if (leaf == NULL || column->is_counted || !(leaf_compares(leaf) || test_computes(leaf->test)))
		return column->type == TYPE_ENUM ? TYPE_TEXT : TYPE_UNKNOWN;
	if (column->type != TYPE_ENUM || (op_is_ordering(leaf->test->op) && !test_computes(leaf->test)))
		fail(UNSUPPORTED, (FqPlace){column->name, leaf->test->position},
			 "Test it by itself, outside any scope on jsonb.",
			 "type %s cannot be tested together with jsonb", column_type_name(column));
	return TYPE_TEXT;
}

static FqSettings *
settings_for(Writer *writer, const FqField *field)
{
	FqSettings *settings = palloc0(sizeof(FqSettings));

	settings->forbidden = field->settings->forbidden;
	settings->case_sensitive = field->settings->case_sensitive;
	settings->ignores_accents = field->settings->ignores_accents;
	settings->list = field->settings->list;
	settings->completed = field->settings->completed;
	settings->type = field->type;
	switch (field->storage)
	{
		case IN_PARTS:
			settings->x = path_to(writer, linitial(field->parts));
			settings->y = path_to(writer, lsecond(field->parts));
			return settings;
		case IN_COLUMN:
			settings->type = writer->naming == NAMING_IN_ROW ? TYPE_UNKNOWN
															 : type_in_object(writer->leaf, field);
			break;
		case IN_JSONB:
		case IN_DOCUMENT:
			settings->array = field->is_array ? SWITCH_ON : SWITCH_UNSET;
			break;
	}
	settings->path = path_to(writer, field);
	return settings;
}

static bool
is_same_path(const FqPath *a, const FqPath *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return a->dotted == b->dotted && list_length(a->steps) == list_length(b->steps) &&
		   path_starts_with(a->steps, b->steps);
}

static bool
are_same_settings(const FqSettings *a, const FqSettings *b)
{
	return is_same_path(a->path, b->path) && is_same_path(a->x, b->x) && is_same_path(a->y, b->y) &&
		   a->type == b->type && a->array == b->array && a->forbidden == b->forbidden &&
		   a->case_sensitive == b->case_sensitive && a->ignores_accents == b->ignores_accents &&
		   a->list == b->list && a->completed == b->completed;
}

/*
 * Declare a field, and return its name.  An array and its element would have the
 * same, so one is changed.
 */
static const char *
declare(Writer *writer, const FqField *field, const char *prefix, const char *name)
{
	FqSettings *settings = settings_for(writer, field);
	const char *unique = name;
	const FqSettings *taken;

	settings->name = name_within(prefix, name);
	for (int i = 2; (taken = settings_named(writer, settings->name)) != NULL &&
					!are_same_settings(taken, settings);
		 i++)
	{
		unique = psprintf("%s#%d", name, i);
		settings->name = name_within(prefix, unique);
	}
	keep_settings(writer, settings);
	return unique;
}

/* A field in the row's document keeps its name, its settings and those of its alias */
static void
keep_as_written(Writer *writer, FqFieldRef *ref, const FqField *field)
{
	const FqSettings *alias =
		ref->alias != NULL ? allowed_field(&field->scope->allowed, ref->alias) : NULL;

	writer->result->allowed.restricts = field->scope->allowed.restricts;
	writer->result->values = list_make1(field->value);
	keep_settings(writer, field->settings);

	/* Another test may name it, and what forbids it as an alias is not written */
	if (alias != NULL && !settings_allow_alias(alias))
		ref->alias = NULL;
	else
		keep_settings(writer, alias);
}

/* A reference to a field that holds in the new filter.  *whole is its name outside any scope. */
static FqFieldRef
write_field(Writer *writer, FqFieldRef ref, const FqField *field, const char **whole)
{
	const Opened *in = writer->opened;
	const char *prefix;

	if (field->is_rows || field->joins != NIL)
		fail(UNSUPPORTED, (FqPlace){field->name, ref.position}, NULL,
			 "a relation cannot be tested together with jsonb");

	for (ref.up = 0; in != NULL && in->scope != field->element; in = in->outer)
		ref.up++;
	prefix = in != NULL ? in->name : NULL;

	if (writer->naming == NAMING_AS_WRITTEN)
		keep_as_written(writer, &ref, field);
	else
	{
		ref = (FqFieldRef){ref.name,
						   ref.up,
						   ref.any_case,
						   ref.is_flat,
						   ref.is_stepwise,
						   ref.only_containers,
						   .position = ref.position,
						   .label = field->name};
		if (writer->naming == NAMING_BY_PATH)
		{
			writer->result->values = list_make1(field->value);
			ref.name = in == NULL && ref.name != NULL ? path_name(field->path.steps) : ref.name;
		}
		else if (in == NULL || *ref.name != '\0')
			ref.name = name_with_positions(
				declare(
					writer, field, prefix,
					name_without_positions(in != NULL ? ref.name : field->name, field->positions)),
				field->positions);
	}
	*whole = ref.name != NULL
				 ? name_within(prefix, name_without_positions(ref.name, field->positions))
				 : NULL;
	return ref;
}

static FqTerm *
write_term(Writer *writer, const FqTerm *term)
{
	FqTerm *copy = term_copy(term);
	const char *whole;
	ListCell *cell;

	if (term->kind == TERM_FIELD)
		copy->field = write_field(writer, term->field,
								  list_nth(writer->leaf->fields, writer->next_field++), &whole);
	foreach (cell, copy->args)
		lfirst(cell) = write_term(writer, lfirst(cell));
	return copy;
}

/* The test that asks a leaf's question, or whose complement does */
static FqTest *
test_asking(const FqResolved *leaf, bool *is_negated)
{
	FqTest *test = test_copy(leaf->test);

	*is_negated = leaf->question == ASK_PRESENT || leaf->question == ASK_FILLED;
	switch (leaf->question)
	{
		case ASK_TEST:
			return test;
		case ASK_PASSES:
		case ASK_FAILS:
			test->quantifier = leaf->question == ASK_PASSES ? SOME_PASS : SOME_FAIL;
			return test;
		case ASK_ELEMENT:
		case ASK_EXISTS:
			return test_with(test, OP_EXISTS, SOME_PASS, NIL);
		case ASK_PRESENT:
			return test_with(test, OP_NULL, SOME_PASS, NIL);
		case ASK_FILLED:
			return test_with(test, OP_EMPTY, SOME_PASS, NIL);
		case ASK_IS_ARRAY:
		case ASK_IS_NUMBER:
			break;
	}
	elog(ERROR, "question %d is asked only in a document", (int) leaf->question);
}

/* Does the subject's own type or collation make the test ignore case?  In jsonb it has neither. */
static bool
column_ignores_case(const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);

	/* KIX: two fields of different kinds are compared by the dialect's rule */
	if (!leaf_compares(leaf) || !term_is_plain(leaf->test->subject) ||
		(leaf_is_pair(leaf) && leaf_needs_jsonb(leaf)))
		return false;
	return op_is_pattern(leaf->test->op) ? field_is_citext(field) : field_ignores_case(field);
}

static FqNode *
write_leaf(Writer *writer, const FqResolved *leaf)
{
	bool is_negated;
	FqTest *test = test_asking(leaf, &is_negated);

	if (writer->naming == NAMING_IN_OBJECT && test->casing == CASE_SENSITIVE &&
		column_ignores_case(leaf))
		test->casing = CASE_INSENSITIVE;
	writer->leaf = leaf;
	writer->next_field = 0;
	test->subject = write_term(writer, test->subject);
	if (test->other != NULL)
		test->other = write_term(writer, test->other);
	writer->leaf = NULL;
	return is_negated ? node_not(node_test(test)) : node_test(test);
}

static FqNode *write_node(Writer *writer, const FqResolved *node);

static FqNode *
write_some(Writer *writer, const FqResolved *some)
{
	Opened opened = {writer->opened, some->scope, NULL};
	FqFieldRef collection = write_field(writer, *some->collection,
										field_without_joins(some->scope->collection), &opened.name);
	FqNode *child;

	writer->opened = &opened;
	child = write_node(writer, linitial(some->children));
	writer->opened = opened.outer;
	return node_some(&collection, child);
}

static FqNode *
write_node(Writer *writer, const FqResolved *node)
{
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case RESOLVED_LEAF:
			return write_leaf(writer, node);
		case RESOLVED_SOME:
			return write_some(writer, node);
		case RESOLVED_NOT:
			return node_not(write_node(writer, linitial(node->children)));
		case RESOLVED_SUBFILTER:
		case RESOLVED_SUBROW:
			return write_node(writer, linitial(node->children));
		case RESOLVED_AND:
		case RESOLVED_OR:
			foreach (cell, node->children)
				children = lappend(children, write_node(writer, lfirst(cell)));
			return node_junction(node->kind == RESOLVED_AND ? NODE_AND : NODE_OR, children);
		case RESOLVED_RELATED:
		case RESOLVED_SUBTREE:
			break;
	}
	fail(UNSUPPORTED, NOWHERE, "Test the relation outside the scope.",
		 "a scope on jsonb cannot hold a test on a relation");
}

/* jsonb_build_object('f1', ..., 'f2', ...) */
static Expr *
object_of(const List *values)
{
	List *args = NIL;
	ListCell *cell;

	if (list_length(values) > FUNC_MAX_ARGS / 2)
		fail_limit(NOWHERE, "columns in a scope on jsonb", list_length(values), FUNC_MAX_ARGS / 2);
	foreach (cell, values)
		args = lappend(lappend(args, expr_text(psprintf("f%d", foreach_current_index(cell) + 1))),
					   lfirst(cell));
	return expr_call(F_JSONB_BUILD_OBJECT_ANY, args);
}

FqStandalone *
standalone_make(const FqResolved *part, FqNaming naming)
{
	Writer writer = {.naming = naming, .result = palloc0(sizeof(FqStandalone))};

	writer.result->allowed.restricts = naming != NAMING_BY_PATH;
	writer.result->filter = write_node(&writer, part);
	if (naming == NAMING_IN_OBJECT)
		writer.result->values = list_make1(object_of(writer.result->values));
	return writer.result;
}

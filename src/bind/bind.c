/*
 * bind.c
 *		Binding a tree to a scope.
 *
 * A test goes through these steps, each of which may turn it into several:
 * its field is resolved and its operator checked against the allow-list; its
 * value is split (split.c); relations are crossed (relation.c); and then it
 * becomes checks (check.c), or is set aside for the jsonb that it reads
 * (detach.c).
 */
#include "postgres.h"

#include "miscadmin.h"

#include "bind/bind.h"

/* An OR of up to this many is left as the client wrote it */
#define FEW_ALTERNATIVES 8

typedef struct Binding
{
	FqBinder *binder;
	FqScope *scope;
} Binding;

FqBound *
bound_wrap(FqBoundKind kind, FqBound *child)
{
	FqBound *bound = palloc0(sizeof(FqBound));

	bound->kind = kind;
	bound->children = list_make1(child);
	return bound;
}

/* AND or OR of nothing */
static FqBound *
bound_empty(FqBoundKind kind)
{
	FqBound *bound = palloc0(sizeof(FqBound));

	bound->kind = kind;
	return bound;
}

/* AND or OR, flattened; with no children they are true and false */
FqBound *
bound_junction(FqBoundKind kind, const List *children)
{
	FqBound *bound = bound_empty(kind);
	ListCell *cell;

	foreach (cell, children)
	{
		FqBound *child = lfirst(cell);

		if (child->kind == kind)
			bound->children = list_concat(bound->children, child->children);
		else if (child->kind <= BOUND_OR && child->children == NIL)
			return child;
		else
			bound->children = lappend(bound->children, child);
	}
	bound->children = merge_documents(kind, bound->children);
	return list_length(bound->children) == 1 ? linitial(bound->children) : bound;
}

FqBound *
bound_not(FqBound *child)
{
	FqBound *bound;

	if (child->kind == BOUND_NOT)
		return linitial(child->children);
	if (child->kind <= BOUND_OR && child->children == NIL)
		return bound_empty(child->kind == BOUND_AND ? BOUND_OR : BOUND_AND);
	if (child->kind != BOUND_DOCUMENT)
		return bound_wrap(BOUND_NOT, child);

	bound = bound_wrap(BOUND_DOCUMENT, bound_not(linitial(child->children)));
	bound->document = child->document;
	bound->detached = child->detached;
	bound->detached.filter = node_not(child->detached.filter);
	return bound;
}

/* A test on the same field with another operator and plain values */
FqTest *
test_with(const FqTest *test, FqOp op, FqQuantifier quantifier, List *values)
{
	FqTest *copy = test_copy(test);

	copy->op = op;
	copy->quantifier = quantifier;
	copy->values = values;
	copy->flags &= ~TEST_SPLIT;
	if (op != OP_EQ)
		copy->part = PART_NONE;
	return copy;
}

/* Count conditions that binding or lowering makes out of one */
void
binder_count(FqBinder *binder, int64 conditions)
{
	CHECK_FOR_INTERRUPTS();
	binder->conditions += conditions;
	if (binder->conditions > MAX_CONDITIONS)
		fail_limit(NOWHERE, "conditions", binder->conditions, MAX_CONDITIONS);
}

static const char *
operator_name(const FqTest *test)
{
	return test->spelling != NULL ? test->spelling : op_infos[test->op].name;
}

bool
field_permits(const FqField *field, FqPermit permit)
{
	return (field->settings->forbidden & (1 << permit)) == 0;
}

/* Raise an error unless the field's "operators" has all of these */
void
require_permit(const FqField *field, const FqTest *test, int permits)
{
	if ((field->settings->forbidden & permits) != 0)
		fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL, "%s \"%s\" is not allowed",
			 (permits & 1 << PERMIT_GE) && (permits & 1 << PERMIT_LE) ? "a range under operator"
																	  : "operator",
			 operator_name(test));
}

void
fail_misfit(const FqField *field, const FqTest *test)
{
	fail(BAD_VALUE, (FqPlace){field->name, test->position}, NULL,
		 "operator \"%s\" does not fit type %s", operator_name(test), column_type_name(field));
}

static void
check_permits(const FqField *field, const FqTest *test)
{
	int own = 1 << op_infos[test->op].permit;
	int permits = test->values == NIL || test->op != OP_EQ ? own : 0;
	ListCell *cell;

	foreach (cell, test->values)
		permits |= ((const FqLiteral *) lfirst(cell))->kind == LITERAL_RANGE
					   ? 1 << PERMIT_GE | 1 << PERMIT_LE
					   : own;
	require_permit(field, test, permits);
}

/* Bind a test that the allow-list has passed */
FqBound *
bind_to_field(FqBinder *binder, const FqField *field, const FqTest *test)
{
	check_stack_depth();
	if (field->is_keyless && op_infos[test->op].operand != OPERAND_NONE)
		fail(BAD_VALUE, test_place(test), "Name one of its fields, or set \"keys\" or \"path\".",
			 "relation has no single key to compare");
	if (field->settings->tree != NULL && (test->op == OP_GT || test->op == OP_GE))
		return bind_descendants(binder, field, test);
	if (field->storage == IN_PARTS && field->settings->keys != NIL)
		return bind_keys(binder, field, test);
	if (field->joins != NIL)
		return bind_across(binder, field, test);
	if (field->storage == IN_COLUMN || field->scope->kind == SCOPE_DOCUMENT)
		return bind_checks(binder, field, NULL, test);
	return bind_in_jsonb(binder, field, NULL, test);
}

/* Are the elements of two columns of one kind, and of the kind that a test compares them as? */
bool
columns_are_alike(const FqField *field, const FqField *other, FqType as)
{
	int types = TYPE_BIT(field->type) | TYPE_BIT(other->type);

	if ((types & ~DATE_TYPES) == 0)
		return as == TYPE_UNKNOWN || (TYPE_BIT(as) & DATE_TYPES) != 0;
	if (types == TYPE_BIT(TYPE_NUMBER))
		return as == TYPE_UNKNOWN || as == TYPE_NUMBER;
	return as == TYPE_UNKNOWN && ((types & ~(TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_ENUM))) == 0 ||
								  field->element_type == other->element_type);
}

/* Can two columns be compared without going through jsonb? */
static bool
are_comparable(const FqField *field, const FqField *other, FqType as)
{
	return field->storage == IN_COLUMN && other->storage == IN_COLUMN &&
		   !(field->is_array && other->is_array) && columns_are_alike(field, other, as);
}

/* Bind a test of one field against another, which the allow-list bounds as much */
static FqBound *
bind_reference(FqBinder *binder, FqScope *scope, const FqField *field, const FqTest *test)
{
	static const FqOp mirrored[] = {
		[OP_LT] = OP_GT, [OP_LE] = OP_GE, [OP_GT] = OP_LT, [OP_GE] = OP_LE};
	const FqLiteral *reference = test_reference(test);
	FqTest *reverse = test_with(test, op_is_ordering(test->op) ? mirrored[test->op] : test->op,
								test->quantifier, test->values);
	const FqField *other;

	reverse->position = reference->position;
	other = field_resolve(binder, scope, reference->text, reverse);
	check_permits(other, reverse);

	if (field->joins != NIL || other->joins != NIL || field->storage == IN_PARTS ||
		other->storage == IN_PARTS)
		fail(UNSUPPORTED, test_place(test), "Compare it with a value.",
			 "only plain fields of one row can be compared with each other");
	if (!op_fits(test->op, field->type, test->flags))
		fail_misfit(field, test);
	if (!op_fits(test->op, other->type, test->flags))
		fail_misfit(other, reverse);

	if (scope->kind == SCOPE_DOCUMENT || are_comparable(field, other, test->as))
		return bind_checks(binder, field, other, test);
	return bind_in_jsonb(binder, field, other, test);
}

/* The fields of a scope that may hold text */
static List *
text_fields(FqBinder *binder, FqScope *scope, const FqTest *test, FqPermit permit)
{
	List *names = scope_field_names(scope);
	List *fields = NIL;
	ListCell *cell;

	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqField *field;

		if (settings != NULL
				? settings->relation != NULL || field_path_crosses(scope, settings)
				: column_named(scope->columns, lfirst(cell), false) == InvalidAttrNumber)
			continue;
		field = field_resolve(binder, scope, lfirst(cell), test);
		if (field->storage != IN_PARTS && field_permits(field, permit) &&
			(field->type == TYPE_TEXT || field->type == TYPE_ENUM || field->type == TYPE_UNKNOWN))
			fields = lappend(fields, field);
	}
	return fields;
}

/* Some of these fields passes a test */
static FqBound *
bind_some_field(FqBinder *binder, const List *fields, const FqTest *test)
{
	List *parts = NIL;
	ListCell *cell;

	binder_count(binder, list_length(fields));
	foreach (cell, fields)
	{
		const FqField *field = lfirst(cell);
		FqTest *part = test_copy(test);

		/* Where all is allowed, so is all that a jsonb column holds */
		if (field->scope->allowed.restricts || field->storage != IN_JSONB)
		{
			part->flags &= ~TEST_ANY_TEXT;
			part->field = field->name;
		}
		parts = lappend(parts, bind_to_field(binder, field, part));
	}
	return bound_junction(BOUND_OR, parts);
}

/* Bind a test on every allowed text field, as if they were the elements of one */
static FqBound *
bind_any_text(FqBinder *binder, FqScope *scope, const FqTest *test)
{
	List *fields;

	if (!scope->allowed.restricts && (scope->kind == SCOPE_DOCUMENT || scope->document != NULL))
		return bind_to_field(binder, field_resolve(binder, scope, "", test), test);
	if (!scope->allowed.restricts && scope->kind == SCOPE_OPEN)
		fail(UNSUPPORTED, test_place(test), "Pass a target, or the option \"fields\".",
			 "cannot search all text without knowing the columns");

	fields = text_fields(binder, scope, test, op_infos[test->op].permit);
	if (test->quantifier != NONE_PASS)
		return bind_some_field(binder, fields, test);
	return bound_and(bind_some_field(binder, fields, test_with(test, OP_EXISTS, SOME_PASS, NIL)),
					 bound_not(bind_some_field(
						 binder, fields, test_with(test, test->op, SOME_PASS, test->values))));
}

static void *
bind_test(void *state, const void *item)
{
	const Binding *binding = state;
	FqBinder *binder = binding->binder;
	const FqTest *test = item;
	const FqField *field;

	if ((test->flags & TEST_ANY_TEXT) != 0)
		return bind_any_text(binder, binding->scope, test);

	field = field_of_test(binder, binding->scope, test);
	if ((test->flags & TEST_METADATA) != 0)
		return field->storage == IN_DOCUMENT && field->settings->path == NULL
				   ? bind_to_field(binder, field, test)
				   : bound_false();
	if ((test->flags & TEST_SPLIT) != 0 && field->settings->keys == NIL)
		return bind_split(binder, field, test);

	check_permits(field, test);
	if (test_reference(test) != NULL)
		return bind_reference(binder, binding->scope, field, test);
	return bind_to_field(binder, field, test);
}

/* The child of NODE_OBJECTS that the option "object" picks */
static void *
choose_object(void *state, const void *item)
{
	const char *object = ((const FqBinder *) state)->options->object;
	const FqNode *node = item;

	if (object == NULL && list_length(node->names) == 1)
		return linitial(node->children);
	if (object == NULL)
		fail(BAD_VALUE, NOWHERE, "Name the one that applies in the option \"object\".",
			 "filter has several objects");

	for (int any_case = 0; any_case < 2; any_case++)
	{
		for (int i = 0; i < list_length(node->names); i++)
			if (any_case ? text_same_name(list_nth(node->names, i), object)
						 : strcmp(list_nth(node->names, i), object) == 0)
				return list_nth(node->children, i);
	}
	fail(BAD_VALUE, NOWHERE, NULL, "filter has no object \"%s\"", excerpt(object));
}

FqBound *
bind_filter(FqBinder *binder, FqScope *scope, const FqNode *filter)
{
	Binding binding = {binder, scope};
	FqBound *bound;
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	switch (filter->kind)
	{
		case NODE_TEST:
			bound = attempt(binder->problems, bind_test, &binding, filter->test);
			return bound != NULL ? bound : bound_false();
		case NODE_OBJECTS:
			filter = attempt(binder->problems, choose_object, binder, filter);
			return filter != NULL ? bind_filter(binder, scope, filter) : bound_false();
		case NODE_NOT:
			return bound_not(bind_filter(binder, scope, linitial(filter->children)));
		default:
			foreach (cell, filter->children)
				children = lappend(children, bind_filter(binder, scope, lfirst(cell)));
			if (filter->kind == NODE_OR && list_length(children) > FEW_ALTERNATIVES)
				children = merge_equalities(binder, children);
			return bound_junction(filter->kind == NODE_AND ? BOUND_AND : BOUND_OR, children);
	}
}

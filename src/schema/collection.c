/*
 * collection.c
 *		The collections that "some" and count() take, and the fields of their elements.
 *
 * A field in an element is looked up by its whole name: "qty" in a scope on
 * "lines" is "lines.qty".  So the allow-list and the settings are the same with a
 * scope as without one.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "schema/field.h"

/* A name in a scope, as it is from outside; "outer" may be NULL */
char *
name_within(const char *outer, const char *name)
{
	if (outer == NULL || *outer == '\0')
		return pstrdup(name);
	return *name != '\0' ? psprintf("%s.%s", outer, name) : pstrdup(outer);
}

static FqScope *
scope_of(FqScope *scope, const FqFieldRef *ref)
{
	for (int i = 0; i < ref->up; i++)
		scope = scope->outer;
	return scope;
}

/* The element itself, which has the settings of its collection */
static FqField *
element_field(const FqScope *scope, const FqFieldRef *ref, FqUse use)
{
	FqField *field = field_without_joins(scope->collection);

	if (field->settings->is_implied)
		fail_no_field((FqPlace){scope->name, ref->position}, NULL);
	field->element = scope;
	field->is_array = false;
	field->positions = NIL;
	if (field->storage != IN_COLUMN || !scope->collection->is_array)
		return field;

	/* Without a target, each test has its own guess */
	if (field->scope->kind == SCOPE_OPEN)
	{
		Oid type = column_type_guess(field->settings, use);

		field->value = (Expr *) makeNullConst(type_is_array(type) ? type : get_array_type(type), -1,
											  get_typcollation(type));
	}
	field->value = expr_element(field->value, scope->depth);
	column_classify(field);
	return field;
}

/* Make a field that was found by its whole name one of an element, which it must lie in */
static FqField *
within_element(FqField *field, const FqScope *scope, const FqFieldRef *ref)
{
	const FqField *collection = scope->collection;
	int own_steps = list_length(field->path.steps) - list_length(collection->path.steps);

	if (field->joins != NIL || field->storage != collection->storage ||
		field->storage == IN_COLUMN || !equal(field->value, collection->value) ||
		!path_starts_with(field->path.steps, collection->path.steps) ||
		(field->positions != NIL &&
		 ((const FqPosition *) linitial(field->positions))->before > own_steps))
		fail(BAD_VALUE, (FqPlace){field->name, ref->position},
			 "Its \"path\" must continue that of the collection.",
			 "value is not in the elements of \"%s\"", excerpt(scope->name));
	field->element = scope;
	return field;
}

/* A name in a scope, as the row or document around it knows it */
static FqFieldRef
whole_ref(const FqScope *scope, const FqFieldRef *ref)
{
	FqFieldRef whole = *ref;

	if (scope->name != NULL && ref->label == NULL)
		whole.label = name_within(scope->name, ref->name);
	if (scope->kind == SCOPE_ELEMENT)
		whole.name = name_within(scope->prefix, ref->name);
	return whole;
}

/* The field that a term names in a scope, or in one around that */
FqField *
field_in_scope(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use)
{
	FqFieldRef whole;

	scope = scope_of(scope, ref);
	whole = whole_ref(scope, ref);
	if (scope->kind != SCOPE_ELEMENT)
		return field_resolve(binder, scope, &whole, use);
	if (*ref->name == '\0')
		return element_field(scope, ref, use);
	return within_element(field_resolve(binder, scope->parent, &whole, use), scope, ref);
}

/* Cross the relations that a name starts with or is; return the rest of it, or NULL for none */
static const char *
cross_relations(FqBinder *binder, FqScope **scope, const FqFieldRef *ref, List **joins)
{
	for (const char *rest = ref->name; rest != NULL;)
	{
		const FqSettings *settings = allowed_field(&(*scope)->allowed, rest);

		if (settings == NULL)
			settings = relation_at_start(&(*scope)->allowed, rest, &rest);
		else if (settings->relation != NULL)
			rest = NULL;
		if (settings == NULL || settings->relation == NULL)
			return rest;
		*joins = lappend(*joins,
						 join_make(binder, *scope, settings, (FqPlace){ref->name, ref->position}));
		*scope = ((const FqJoin *) llast(*joins))->scope;
	}
	return NULL;
}

/* The field that count() takes: an array, or the rows of a relation */
FqField *
field_to_count(FqBinder *binder, FqScope *scope, const FqFieldRef *ref)
{
	FqField *field = field_in_scope(binder, scope, ref, (FqUse){.is_array = true});

	/* Named by itself a relation stands for its key, which may have needed no join */
	if (field->settings->relation != NULL)
	{
		scope = scope_of(scope, ref);
		field->joins = NIL;
		cross_relations(binder, &scope, ref, &field->joins);
		field->is_rows = true;
		field->is_keyless = false;
		field->storage = IN_COLUMN;
	}
	field->is_counted = true;
	return field;
}

/*
 * Settings for a collection that the allow-list has only fields under, as it
 * has "lines.qty" for "lines"; or NULL.  Their path is that of the first such.
 */
static FqSettings *
settings_above(const FqScope *scope, const char *name)
{
	int depth = list_length(path_of(name));
	ListCell *cell;

	foreach (cell, scope->allowed.fields)
	{
		const FqSettings *inner = lfirst(cell);
		List *names = path_of(inner->name);
		FqPath path = inner->path != NULL ? *inner->path : (FqPath){names, true};
		int kept = list_length(path.steps) - (list_length(names) - depth);

		if (list_length(names) <= depth || kept < 0 || inner->relation != NULL ||
			!is_spelling_of(name, path_name(list_truncate(list_copy(names), depth))))
			continue;
		path.steps = list_truncate(list_copy(path.steps), kept);
		return copy_of(&((FqSettings){.name = name, .path = copy_of(&path), .is_implied = true}));
	}
	return NULL;
}

/* The collection with a name in a row or a document, past any relations */
static FqField *
collection_named(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use)
{
	bool is_listed = !scope->allowed.restricts || allowed_field(&scope->allowed, ref->name) != NULL;
	const FqSettings *settings = is_listed ? NULL : settings_above(scope, ref->name);
	List *positions = NIL;
	const char *name = is_listed || settings != NULL || !ref->is_stepwise
						   ? NULL
						   : listed_without_positions(&scope->allowed, ref->name, true, &positions);
	FqField *field;

	if (name != NULL && allowed_field(&scope->allowed, name) == NULL)
		settings = settings_above(scope, name);
	field = settings != NULL ? field_with_settings(binder, scope, settings, ref, use) : NULL;
	return field != NULL && field_take_positions(field, positions)
			   ? field
			   : field_resolve(binder, scope, ref, use);
}

/* Raise an error unless a field has elements, and have it in the form that those are read in */
static void
check_collection(FqField *field, const FqFieldRef *ref)
{
	FqPlace place = {field->name, ref->position};

	if (field->storage == IN_PARTS || (field->storage == IN_COLUMN && !field->is_array &&
									   !field_crosses_to_many(field) && !ref->is_stepwise))
		fail(BAD_VALUE, place, "Name an array or a relation.", "\"some\" does not fit type %s",
			 column_type_name(field));

	/* No plain condition reaches into an array of rows */
	if (field->storage == IN_COLUMN && field->is_array && type_is_rowtype(field->element_type))
	{
		field_read_as_jsonb(field);
		field->type = TYPE_UNKNOWN;
	}
}

/* The scope of a "some": a related row, or an element.  *joins lead there. */
FqScope *
scope_enter(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use, List **joins)
{
	FqScope *named_in = scope_of(scope, ref);
	FqFieldRef whole = whole_ref(named_in, ref);
	FqScope *inner = named_in->kind == SCOPE_ELEMENT ? named_in->parent : named_in;
	FqField *field;

	whole.label = whole.label != NULL ? whole.label : whole.name;
	*joins = NIL;
	if (named_in->kind != SCOPE_ELEMENT)
		whole.name = cross_relations(binder, &inner, &whole, joins);
	if (whole.name != NULL)
	{
		if (named_in->kind != SCOPE_ELEMENT)
			field = collection_named(binder, inner, &whole, use);
		else if (*ref->name == '\0')
			field = element_field(named_in, ref, use);
		else
			field = within_element(collection_named(binder, inner, &whole, use), named_in, ref);

		field->name = whole.label;
		*joins = field->joins = list_concat(*joins, field->joins);
		check_collection(field, ref);
		inner = copy_of(&((FqScope){.kind = SCOPE_ELEMENT,
									.parent = inner,
									.prefix = name_without_positions(whole.name, field->positions),
									.collection = field}));
	}
	inner->outer = scope;
	inner->depth = scope->depth + 1;
	inner->name = whole.label;
	return inner;
}

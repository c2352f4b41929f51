/*
 * field.c
 *		Resolving a field's name: the allow-list, then relations, then the path.
 *
 * A client's name is only ever used to pick an entry of the allow-list.  What
 * is read is that entry's own name or path, so no spelling reads anything else.
 */
#include "postgres.h"

#include "schema/field.h"
#include "schema/keys.h"

/* What a name is looked up for */
typedef struct Lookup
{
	const FqFieldRef *ref;
	FqUse use;
} Lookup;

#define lookup_place(lookup) ((FqPlace){(lookup)->ref->name, (lookup)->ref->position})

const FqSettings no_settings = {.name = NULL};

/* The same error, whether a field is missing or hidden */
void
fail_no_field(FqPlace place, const char *hint)
{
	fail(BAD_FIELD, place, hint, "field \"%s\" does not exist", excerpt(place.field));
}

static FqPath
dotted_path(const char *name)
{
	return (FqPath){path_of(name), true};
}

/* A field for a column, whatever the allow-list says */
FqField *
field_of_column(FqScope *scope, Expr *column)
{
	FqField *field = palloc0(sizeof(FqField));

	field->name = scope_column_name(scope, castNode(Var, column)->varattno);
	field->settings = &no_settings;
	field->scope = scope;
	field->is_unlisted = true;
	field_set_column(field, column);
	return field;
}

/* Read a related row's key from our own column that holds it, and so save the join */
static void
skip_join(FqField *field, FqScope *own_scope)
{
	const FqJoin *join = llast(field->joins);
	ListCell *own;
	ListCell *other;

	if (!join->mirrors_key || list_length(join->own_columns) != 1 || field->storage != IN_COLUMN ||
		field->settings->tree != NULL)
		return;
	forboth (own, join->own_columns, other, join->other_columns)
	{
		if (!equal(lfirst(other), field->value))
			continue;
		field->joins = list_delete_last(field->joins);
		field->scope = own_scope;
		field_set_column(field, lfirst(own));
	}
}

/* The declared relation that a name starts with, and the rest of the name */
const FqSettings *
relation_at_start(const FqAllowList *allowed, const char *name, const char **rest)
{
	char *start = pstrdup(name);
	const FqSettings *relation = NULL;
	char *dot;

	while (relation == NULL && (dot = strrchr(start, '.')) != NULL && dot > start)
	{
		const FqSettings *settings;

		*dot = '\0';
		settings = allowed_field(allowed, start);
		if (settings != NULL && settings->relation != NULL)
		{
			relation = settings;
			*rest = name + (dot - start) + 1;
		}
	}
	pfree(start);
	return relation;
}

static FqJoin *
cross(FqBinder *binder, FqField *field, const FqSettings *relation, FqPlace place)
{
	FqJoin *join = join_make(binder, field->scope, relation, place);

	field->joins = lappend(field->joins, join);
	field->scope = join->scope;
	return join;
}

/* Follow a path that the application gave, which may cross its relations */
static bool
follow_path(FqBinder *binder, FqField *field, const FqPath *path, const Lookup *lookup)
{
	FqScope *own_scope = NULL;
	const char *name = path_name(path->steps);
	const FqSettings *relation;

	field->path = *path;
	while ((relation = relation_at_start(&field->scope->allowed, name, &name)) != NULL)
	{
		own_scope = field->scope;
		cross(binder, field, relation, lookup_place(lookup));
		field->path = dotted_path(name);
	}
	if (!field_locate(field, lookup->ref, lookup->use))
		return false;
	if (own_scope != NULL)
		skip_join(field, own_scope);
	return true;
}

/* What a relation withholds under a field's name, it withholds under its own too */
static void
stand_for(FqField *field, const char *name)
{
	const FqSettings *relation = field->settings;
	ListCell *cell;

	do
	{
		if (relation != field->settings)
			field->passed = lappend(field->passed, unconstify(FqSettings *, relation));
		foreach (cell, relation->relation->allowed.fields)
		{
			FqSettings *inner = lfirst(cell);

			if (text_same_name(inner->path != NULL ? path_name(inner->path->steps) : inner->name,
							   name))
				field->passed = lappend(field->passed, inner);
		}
	} while ((relation = relation_at_start(&relation->relation->allowed, name, &name)) != NULL);
}

/* A relation that is named by itself stands for its "path", its "keys" or its primary key */
static bool
locate_relation(FqBinder *binder, FqField *field, const Lookup *lookup)
{
	FqScope *own_scope = field->scope;
	const FqJoin *join = cross(binder, field, field->settings, lookup_place(lookup));
	List *key = table_key(join->scope);

	if (field->settings->keys != NIL)
	{
		for (int i = 0; i < list_length(field->settings->keys); i++)
			stand_for(field, list_nth(field->settings->keys, i));
		field->storage = IN_PARTS;
		return true;
	}
	if (field->settings->path != NULL)
	{
		stand_for(field, path_name(field->settings->path->steps));
		return follow_path(binder, field, field->settings->path, lookup);
	}

	if (key == NIL && !join->to_many)
		key = join->other_columns;
	field->is_keyless = list_length(key) != 1;
	key = key != NIL ? key : join->other_columns;
	stand_for(field, scope_column_name(join->scope, linitial_node(Var, key)->varattno));
	field_set_column(field, linitial(key));
	skip_join(field, own_scope);
	return true;
}

/* Find the value of a field whose settings are known */
static bool
locate_declared(FqBinder *binder, FqField *field, const Lookup *lookup)
{
	const FqSettings *settings = field->settings;
	List *key;

	if (settings->relation != NULL)
		return locate_relation(binder, field, lookup);
	if (settings->x != NULL || settings->keys != NIL)
	{
		field->storage = IN_PARTS;
		field->type = settings->type;
		return true;
	}
	if (settings->path != NULL)
		return follow_path(binder, field, settings->path, lookup);

	field->path = dotted_path(settings->name);
	if (field_locate(field, lookup->ref, lookup->use))
		return true;

	/* A hierarchy needs no column of its own */
	key = settings->tree != NULL && OidIsValid(field->scope->relid) ? table_key(field->scope) : NIL;
	if (list_length(key) == 1)
		field_set_column(field, linitial(key));
	return list_length(key) == 1;
}

static const FqSettings *
declared_as(const FqScope *scope, const char *name)
{
	return scope_prefers_column(scope, name) ? NULL : allowed_field(&scope->allowed, name);
}

static const FqSettings *
declared_without_positions(const FqScope *scope, const char *name, List **positions)
{
	name = listed_without_positions(&scope->allowed, name, false, positions);
	return name != NULL ? declared_as(scope, name) : NULL;
}

/* Resolve a name; NULL if there is no such field, with the nearest allowed name in *hint */
static FqField *
resolve(FqBinder *binder, FqScope *scope, const char *name, const Lookup *lookup, const char **hint)
{
	FqField *field = palloc0(sizeof(FqField));
	FqScope *own_scope = NULL;
	const char *rest = name;
	const FqSettings *relation;
	List *positions = NIL;

	field->scope = scope;
	while ((field->settings = declared_as(field->scope, rest)) == NULL &&
		   (relation = relation_at_start(&field->scope->allowed, rest, &rest)) != NULL)
	{
		own_scope = field->scope;
		cross(binder, field, relation, lookup_place(lookup));
		field->passed = lappend(field->passed, unconstify(FqSettings *, relation));
	}

	field->name = field->settings != NULL && rest == name ? field->settings->name : name;
	if (field->settings == NULL && lookup->ref->is_stepwise)
		field->settings = declared_without_positions(field->scope, rest, &positions);
	if (field->settings != NULL)
	{
		FqScope *declared_in = field->scope;
		int crossed = list_length(field->joins);

		if (!locate_declared(binder, field, lookup))
		{
			*hint = "The option \"fields\" lists it, but the data has no such column.";
			return NULL;
		}
		if (!field_take_positions(field, positions))
			return NULL;
		if (field->scope != declared_in || list_length(field->joins) != crossed ||
			field->settings->relation != NULL)
			own_scope = NULL;
	}
	else
	{
		field->settings = &no_settings;
		field->path = dotted_path(rest);
		if (field->scope->allowed.restricts || !field_locate(field, lookup->ref, lookup->use))
		{
			*hint = did_you_mean(rest, scope_field_names(field->scope));
			return NULL;
		}
	}
	if (own_scope != NULL)
		skip_join(field, own_scope);
	return field;
}

/* Tape: does a field's alias, such as its id, come before its name? */
static bool
prefers_alias(const FqScope *scope, const FqFieldRef *ref, const FqField *aliased)
{
	if (aliased->settings->path != NULL || aliased->joins != NIL)
		return true;
	if (aliased->storage == IN_DOCUMENT)
		return false;
	if (scope->allowed.restricts)
		return allowed_field(&scope->allowed, ref->name) == NULL || ref->only_located;
	return scope->kind != SCOPE_OPEN || ref->only_located;
}

/* The field of a row or a document that a filter or a request names */
FqField *
field_resolve(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use)
{
	Lookup lookup = {ref, use};
	const char *hint = NULL;
	FqField *field = ref->alias != NULL ? resolve(binder, scope, ref->alias, &lookup, &hint) : NULL;

	if (field != NULL && prefers_alias(scope, ref, field))
		return field;

	field = resolve(binder, scope, ref->name, &lookup, &hint);
	if (field == NULL)
		fail_no_field((FqPlace){ref->label != NULL ? ref->label : ref->name, ref->position},
					  ref->hint != NULL ? ref->hint : hint);
	if (ref->label != NULL)
		field->name = ref->label;
	if (ref->only_located && (field->storage != IN_DOCUMENT || field->settings->path != NULL))
		fail_no_field((FqPlace){ref->alias != NULL ? ref->alias : ref->name, ref->position}, NULL);
	return field;
}

/* The same for a name that has no alias; NULL if the client is not to know of such a field */
FqField *
field_find(FqBinder *binder, FqScope *scope, const FqFieldRef *ref)
{
	const char *hint;

	if (allowed_field(&scope->allowed, ref->name) != NULL)
		return field_resolve(binder, scope, ref, (FqUse){0});
	return resolve(binder, scope, ref->name, &(Lookup){ref, {0}}, &hint);
}

/* Does an allow-list have a name, itself or in one of its relations? */
static bool
is_listed(const FqAllowList *allowed, const char *name)
{
	const FqSettings *relation;

	if (allowed_field(allowed, name) != NULL)
		return true;
	relation = relation_at_start(allowed, name, &name);
	return relation != NULL && (!relation->relation->allowed.restricts ||
								is_listed(&relation->relation->allowed, name));
}

/* A field that an option names: an allowed one, or else a column, or else a key of the document */
FqField *
field_in_options(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use)
{
	FqField *field;

	if (is_listed(&scope->allowed, ref->name))
		return field_resolve(binder, scope, ref, use);
	field = field_resolve(binder, scope_for_application(scope), ref, use);
	field->is_unlisted = scope->allowed.restricts;

	/* A sub-filter must not take its allow-list for that of the client's fields beside it */
	if (field->is_unlisted && field->storage == IN_DOCUMENT && scope->kind != SCOPE_DOCUMENT)
		field->storage = IN_JSONB;
	return field;
}

/* The field that some settings describe, whether or not the allow-list has them; or NULL */
FqField *
field_with_settings(FqBinder *binder, FqScope *scope, const FqSettings *settings,
					const FqFieldRef *ref, FqUse use)
{
	FqField *field =
		copy_of(&((FqField){.name = settings->name, .settings = settings, .scope = scope}));

	return locate_declared(binder, field, &(Lookup){ref, use}) ? field : NULL;
}

/* One of the parts of a field: a field of its own, in the same scope */
static FqField *
part_at(const FqField *whole, const FqPath *path, const Lookup *lookup)
{
	FqField *part = palloc0(sizeof(FqField));
	FqSettings *settings = palloc0(sizeof(FqSettings));

	settings->name = psprintf("%s.%s", whole->name, path_name(path->steps));
	settings->path = copy_of(path);
	settings->type = whole->settings->x != NULL ? TYPE_NUMBER : TYPE_UNKNOWN;
	settings->case_sensitive = whole->settings->case_sensitive;
	settings->ignores_accents = whole->settings->ignores_accents;
	*part = (FqField){
		.name = settings->name, .settings = settings, .scope = whole->scope, .path = *path};
	if (!field_locate(part, lookup->ref, lookup->use))
		fail(BAD_FIELD, (FqPlace){whole->name, lookup->ref->position}, NULL,
			 "column \"%s\" in the settings of field \"%s\" does not exist",
			 excerpt(path_name(path->steps)), excerpt(whole->name));

	/* The allow-list does not have it, so it must take its own settings along */
	if (part->storage == IN_DOCUMENT && part->scope->kind != SCOPE_DOCUMENT)
		part->storage = IN_JSONB;
	return part;
}

/* The x and y, or the keys, of a field that is IN_PARTS */
List *
field_parts(const FqField *whole, int position, FqUse use)
{
	const Lookup *lookup = &(Lookup){&(FqFieldRef){.name = whole->name, .position = position}, use};
	List *parts = NIL;
	ListCell *cell;

	if (whole->settings->x != NULL)
		return list_make2(part_at(whole, whole->settings->x, lookup),
						  part_at(whole, whole->settings->y, lookup));
	foreach (cell, whole->settings->keys)
		parts = lappend(parts, part_at(whole, &(FqPath){path_of(lfirst(cell)), true}, lookup));
	return parts;
}

bool
field_crosses_to_many(const FqField *field)
{
	ListCell *cell;

	foreach (cell, field->joins)
		if (((const FqJoin *) lfirst(cell))->to_many)
			return true;
	return false;
}

bool
field_is_collection(const FqField *field)
{
	return field->is_array || field_crosses_to_many(field);
}

/* Oro: is "a,b" always a list for it?  For one text it is not, and an untyped value may be one. */
bool
field_takes_list(const FqField *field)
{
	return field_is_collection(field) || field->settings->list == SWITCH_ON ||
		   (field->type != TYPE_TEXT && field->type != TYPE_UNKNOWN);
}

/* Does a declared field's path lead into another table? */
bool
field_path_crosses(const FqAllowList *allowed, const FqSettings *settings)
{
	const char *rest;

	return settings->path != NULL &&
		   relation_at_start(allowed, path_name(settings->path->steps), &rest) != NULL;
}

/* A copy of a field as its own row sees it, without the joins that lead there */
FqField *
field_without_joins(const FqField *field)
{
	FqField *local = copy_of(field);

	local->joins = NIL;
	return local;
}

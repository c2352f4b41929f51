/*
 * detach.c
 *		Tests on jsonb within a row.
 *
 * No plain SQL has the rules for untyped values, so these tests are detached
 * as a filter of their own, with the settings that they need, and the
 * evaluator runs that.  They are also bound here, to find their errors early.
 * Neighbours on the same jsonb are merged, so it is detoasted once.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "bind/bind.h"

/* A copy of a field's settings under which it is at a path */
static FqSettings *
settings_at(const FqField *field, const char *first_step)
{
	FqSettings *settings = palloc0(sizeof(FqSettings));
	FqPath *path = palloc(sizeof(FqPath));

	*path = field->path;
	if (first_step != NULL)
		path->steps = lcons(path_step(first_step, NULL), list_copy(path->steps));
	settings->name = field->name;
	settings->path = path;
	settings->forbidden = field->settings->forbidden;
	settings->case_sensitive = field->settings->case_sensitive;
	settings->list = field->settings->list;
	settings->completed = field->settings->completed;
	if (field->storage != IN_COLUMN)
	{
		settings->type = field->type;
		settings->array = field->is_array ? SWITCH_ON : SWITCH_UNSET;
	}
	return settings;
}

/* The same test on a field by another name, which is the only place to look */
FqTest *
test_on_field(const FqTest *test, const char *name, const char *other)
{
	FqTest *copy = test_copy(test);

	copy->field = (test->flags & TEST_ANY_TEXT) != 0 ? NULL : name;
	copy->label = test->field;
	copy->alias = NULL;
	copy->location = NULL;
	copy->flags &= ~TEST_ONLY_LOCATED;
	if (other != NULL)
		copy->values = list_make1(literal_make(LITERAL_FIELD, other, test->position));
	return copy;
}

/* A test whose fields are the values called "a" and "b" */
static FqDetached
detach_values(const FqField *field, const FqField *other, const FqTest *test)
{
	FqSettings *a = settings_at(field, "a");
	FqSettings *b = settings_at(other, "b");
	FqDetached detached = {
		node_test(test_on_field(test, field->name, other->name)), {true, list_make1(a)}, false};

	/*
	 * Two array columns keep their type, so that text is not read as a date, and
	 * infinity is.  But the jsonb of money is no number.
	 */
	if (field->storage == IN_COLUMN && other->storage == IN_COLUMN && field->type < TYPE_GEOMETRY &&
		field->element_type != MONEYOID && columns_are_alike(field, other, test->as))
	{
		a->type = field->type;
		b->type = other->type < TYPE_GEOMETRY ? other->type : field->type;
	}
	if (strcmp(other->name, field->name) != 0)
		detached.allowed.fields = lappend(detached.allowed.fields, b);
	return detached;
}

static List *
add_settings(List *fields, const FqSettings *settings)
{
	ListCell *cell;

	if (settings == NULL || settings->name == NULL || settings->relation != NULL)
		return fields;
	foreach (cell, fields)
		if (strcmp(((const FqSettings *) lfirst(cell))->name, settings->name) == 0)
			return fields;
	return lappend(fields, unconstify(FqSettings *, settings));
}

/* A test on the row's document stays as it is, with the settings of the fields that it reads */
static FqDetached
detach_in_document(const FqField *field, const FqField *other, const FqTest *test)
{
	const FqAllowList *allowed = &field->scope->allowed;
	FqDetached detached = {node_test(test), {allowed->restricts, NIL}, false};
	const FqSettings *alias = test->alias != NULL ? allowed_field(allowed, test->alias) : NULL;

	detached.allowed.fields = add_settings(NIL, field->settings);
	detached.allowed.fields = add_settings(detached.allowed.fields, other ? other->settings : NULL);
	if (alias != NULL && alias->forbidden == 0)
		detached.allowed.fields = add_settings(detached.allowed.fields, alias);
	return detached;
}

/* A test on a path in a jsonb column */
static FqDetached
detach_in_column(const FqField *field, const FqTest *test)
{
	const char *rest = path_name(field->path.steps);
	FqDetached detached = {NULL, {false, NIL}, false};

	/* The rest of the client's name says it all, unless there are settings or it is "" */
	if ((field->settings->name == NULL && field->type == TYPE_UNKNOWN && !field->is_array &&
		 (*rest != '\0' || field->path.steps == NIL)) ||
		(test->flags & TEST_ANY_TEXT) != 0)
		detached.filter = node_test(test_on_field(test, rest, NULL));
	else
	{
		detached.filter = node_test(test_on_field(test, field->name, NULL));
		detached.allowed = (FqAllowList){true, list_make1(settings_at(field, NULL))};
	}
	return detached;
}

static Expr *
pair_of(const FqField *a, const FqField *b)
{
	return expr_call(F_JSONB_BUILD_OBJECT_ANY,
					 list_make4(expr_text("a"), a->value, expr_text("b"), b->value));
}

/* Bind a detached filter to its jsonb */
static FqBound *
bind_detached(FqBinder *binder, Expr *document, FqDetached detached)
{
	List **problems = binder->problems;
	bool used_now = binder->uses_now;
	FqBinder inner = *binder;
	FqBound *bound;

	inner.problems = NULL;
	inner.uses_now = false;
	bound = bound_wrap(BOUND_DOCUMENT,
					   bind_filter(&inner, scope_for_document(detached.allowed), detached.filter));
	bound->document = document;
	bound->detached = detached;
	bound->detached.uses_now = inner.uses_now;

	*binder = inner;
	binder->problems = problems;
	binder->uses_now = used_now || inner.uses_now;
	return bound;
}

static bool
is_number_column(const FqField *part)
{
	return part->storage == IN_COLUMN && part->type == TYPE_NUMBER && !part->is_array &&
		   part->element_type != MONEYOID;
}

/* A point that a row keeps in two fields: point(x, y) of columns, or else read from jsonb */
static FqBound *
bind_pair(FqBinder *binder, const FqField *field, const FqTest *test)
{
	List *parts = field_parts(field, test);
	const FqField *x = linitial(parts);
	const FqField *y = lsecond(parts);
	bool share_jsonb = x->storage != IN_COLUMN && equal(x->value, y->value);
	FqSettings *settings = palloc0(sizeof(FqSettings));

	if (is_number_column(x) && is_number_column(y))
	{
		FqField *point = field_at_home(field);

		/* The columns of an open row are never cast */
		point->storage = IN_COLUMN;
		point->value =
			expr_call(F_POINT_FLOAT8_FLOAT8, field->scope->kind == SCOPE_OPEN
												 ? list_make2(x->value, y->value)
												 : list_make2(expr_cast(x->value, FLOAT8OID),
															  expr_cast(y->value, FLOAT8OID)));
		column_classify(point);
		return bind_checks(binder, point, NULL, test);
	}

	settings->name = field->name;
	settings->type = TYPE_GEOMETRY;
	settings->x = settings_at(x, share_jsonb ? NULL : "a")->path;
	settings->y = settings_at(y, share_jsonb ? NULL : "b")->path;
	return bind_detached(binder, share_jsonb ? x->value : pair_of(x, y),
						 (FqDetached){node_test(test_on_field(test, field->name, NULL)),
									  {true, list_make1(settings)},
									  false});
}

/* Bind a test that a row cannot answer by plain conditions on one column */
FqBound *
bind_in_jsonb(FqBinder *binder, const FqField *field, const FqField *other, const FqTest *test)
{
	if (field->storage == IN_PARTS)
		return bind_pair(binder, field, test);
	if (field->storage == IN_DOCUMENT)
		return bind_detached(binder, field->value, detach_in_document(field, other, test));
	if (other != NULL)
		return bind_detached(binder, pair_of(field, other), detach_values(field, other, test));
	return bind_detached(binder, field->value, detach_in_column(field, test));
}

/* Would two detached filters read one name differently? */
static bool
conflicts(const FqAllowList *a, const FqAllowList *b)
{
	ListCell *cell;

	foreach (cell, b->fields)
	{
		const FqSettings *settings = lfirst(cell);
		const FqSettings *same = allowed_field(a, settings->name);

		if (same != NULL && same != settings &&
			(same->path == NULL || settings->path == NULL ||
			 strcmp(same->name, settings->name) != 0 ||
			 strcmp(path_name(same->path->steps), path_name(settings->path->steps)) != 0))
			return true;
	}
	return a->restricts != b->restricts;
}

/* The documents that can be one */
typedef struct Merger
{
	FqBound *merged;
	List *filters;
	List *children;
} Merger;

static void
add_to_group(Merger *group, const FqBound *bound)
{
	FqDetached *detached = &group->merged->detached;
	ListCell *cell;

	group->merged->document = bound->document;
	group->filters = lappend(group->filters, bound->detached.filter);
	group->children = lappend(group->children, linitial(bound->children));
	detached->uses_now = detached->uses_now || bound->detached.uses_now;
	detached->allowed.restricts = bound->detached.allowed.restricts;
	foreach (cell, bound->detached.allowed.fields)
		detached->allowed.fields = add_settings(detached->allowed.fields, lfirst(cell));
}

static Merger *
find_group(const List *groups, const FqBound *bound)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, groups)
	{
		Merger *group = lfirst(cell);

		if (equal(group->merged->document, bound->document) &&
			!conflicts(&group->merged->detached.allowed, &bound->detached.allowed))
			return group;
	}
	return NULL;
}

/* Merge the children of an AND or an OR that read the same jsonb */
List *
merge_documents(FqBoundKind kind, const List *children)
{
	List *result = NIL;
	List *groups = NIL;
	ListCell *cell;

	foreach (cell, children)
	{
		FqBound *child = lfirst(cell);
		Merger *group = child->kind == BOUND_DOCUMENT ? find_group(groups, child) : NULL;

		if (child->kind != BOUND_DOCUMENT)
		{
			result = lappend(result, child);
			continue;
		}
		if (group == NULL)
		{
			group = palloc0(sizeof(Merger));
			group->merged = bound_wrap(BOUND_DOCUMENT, linitial(child->children));
			groups = lappend(groups, group);
			result = lappend(result, group->merged);
		}
		add_to_group(group, child);
	}

	foreach (cell, groups)
	{
		Merger *group = lfirst(cell);

		group->merged->detached.filter =
			node_junction(kind == BOUND_AND ? NODE_AND : NODE_OR, group->filters);
		group->merged->children = list_make1(bound_junction(kind, group->children));
	}
	return result;
}

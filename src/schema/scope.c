/*
 * scope.c
 *		The rows and documents that names are looked up in.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "access/xact.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "schema/scope.h"

FqBinder *
binder_make(const FqOptions *options, List **problems)
{
	FqBinder *binder = palloc0(sizeof(FqBinder));

	binder->options = options;
	binder->problems = problems;
	binder->now = GetCurrentTransactionStartTimestamp();
	return binder;
}

/* Count conditions that a stage makes out of one */
void
binder_count(FqBinder *binder, int64 conditions)
{
	CHECK_FOR_INTERRUPTS();
	binder->counts.conditions += conditions;
	if (binder->counts.conditions > MAX_CONDITIONS)
		fail_limit(NOWHERE, "conditions", binder->counts.conditions, MAX_CONDITIONS);
}

/* The same for the items of lists */
void
binder_count_items(FqBinder *binder, int64 items, FqPlace place)
{
	binder->counts.items += items;
	if (binder->counts.items > MAX_ITEMS)
		fail_limit(place, "list items", binder->counts.items, MAX_ITEMS);
}

FqScope *
scope_for_document(FqAllowList allowed)
{
	FqScope *scope = palloc0(sizeof(FqScope));

	scope->kind = SCOPE_DOCUMENT;
	scope->allowed = allowed;
	return scope;
}

/* A row in which every column is allowed; without columns, an open one */
FqScope *
scope_for_row(FqBinder *binder, TupleDesc columns)
{
	FqScope *scope = palloc0(sizeof(FqScope));

	binder->scopes = lappend(binder->scopes, scope);
	scope->kind = columns != NULL ? SCOPE_ROW : SCOPE_OPEN;
	scope->varno = list_length(binder->scopes);
	scope->columns = columns;
	return scope;
}

static FqScope *
scope_for_table(FqBinder *binder, Oid relid, const char *alias)
{
	Relation table = try_relation_open(relid, AccessShareLock);
	FqScope *scope;

	if (table == NULL)
		fail(BAD_VALUE, NOWHERE, NULL, "relation with OID %u does not exist", relid);
	if (!OidIsValid(table->rd_rel->reltype))
		fail(BAD_VALUE, NOWHERE, NULL, "\"%s\" is not a table or a view",
			 RelationGetRelationName(table));

	scope = scope_for_row(binder, CreateTupleDescCopy(RelationGetDescr(table)));
	scope->relid = relid;
	scope->alias = alias;
	relation_close(table, NoLock);
	return scope;
}

/* A table in a subquery, under an alias that hides no other */
FqScope *
scope_again(FqBinder *binder, Oid relid)
{
	const FqScope *outermost = linitial(binder->scopes);
	const char *taken = outermost->alias ? outermost->alias : get_rel_name(outermost->relid);

	return scope_for_table(
		binder, relid, psprintf("%c%d", *taken == 'r' ? 's' : 'r', list_length(binder->scopes)));
}

/* The same row or document under another allow-list */
FqScope *
scope_with(FqScope *scope, FqAllowList allowed)
{
	FqScope *copy = copy_of(scope);

	copy->original = scope->original != NULL ? scope->original : scope;
	copy->allowed = allowed;
	return copy;
}

/*
 * A list that allows everything, and declares only how the same relations join.
 * {"members.user": 7, "members.role": "admin"} must not pass by two members.
 */
static FqAllowList
only_relations(const FqAllowList *allowed)
{
	FqAllowList open = {false, NIL};
	ListCell *cell;

	check_stack_depth();
	foreach (cell, allowed->fields)
	{
		const FqSettings *settings = lfirst(cell);
		FqRelationSettings *relation;

		if (settings->relation == NULL)
			continue;
		relation = copy_of(settings->relation);
		relation->allowed = only_relations(&relation->allowed);
		open.fields = lappend(open.fields, copy_of(&((FqSettings){.name = settings->name,
																  .array = settings->array,
																  .same_element = true,
																  .relation = relation})));
	}
	return open;
}

/* The same row or document for names in the options, which the allow-list is not for */
FqScope *
scope_for_application(FqScope *scope)
{
	FqScope *open = scope_with(scope, only_relations(&scope->allowed));

	open->is_applications = true;
	open->outer = NULL;
	open->name = NULL;
	return open;
}

/* Does the option "where" hold for a table in a subquery?  It does wherever the target is read. */
bool
scope_is_bounded(const FqBinder *binder, const FqScope *scope)
{
	return binder->options->where != NULL && !scope->is_in_where &&
		   scope->relid == binder_scope(binder, 1)->relid;
}

/* Make a row the subject, to which the options "fields" and "document" apply */
void
scope_use_options(FqBinder *binder, FqScope *scope)
{
	const char *name = binder->options->document;
	Oid type;

	scope->allowed = binder->options->allowed;
	if (name == NULL)
		return;

	scope->document = scope->kind == SCOPE_OPEN ? scope_open_var(scope, name, JSONBOID)
												: scope_column(scope, name, "document");
	type = getBaseType(expr_type(scope->document));
	if (!type_is_json(type))
		fail(BAD_VALUE, NOWHERE, NULL, "option \"document\" must name a jsonb column");
	scope->document = expr_cast(scope->document, JSONBOID);
}

/* The subject of a function that takes a target, which may be missing */
FqScope *
scope_for_target(FqBinder *binder, Oid relid, const char *alias)
{
	FqScope *scope =
		OidIsValid(relid) ? scope_for_table(binder, relid, alias) : scope_for_row(binder, NULL);

	if (alias != NULL && *alias == '\0')
		fail(BAD_VALUE, NOWHERE, NULL, "alias must not be empty");

	/* Where t has no column "concat", t."concat" calls the function */
	if (alias != NULL && !OidIsValid(relid) && !binder->options->allowed.restricts &&
		binder->options->document == NULL)
		fail(BAD_VALUE, NOWHERE, NULL, "alias needs a target or the option \"fields\"");

	scope->alias = alias;
	binder->can_join = OidIsValid(relid);
	scope_use_options(binder, scope);
	return scope;
}

/* A jsonb subject: the value itself if "subject" is NULL, else an expression for it */
FqScope *
scope_for_jsonb(FqBinder *binder, Expr *subject)
{
	FqScope *scope = subject != NULL ? scope_for_row(binder, CreateTemplateTupleDesc(0))
									 : scope_for_document(binder->options->allowed);

	if (binder->options->document != NULL)
		fail(BAD_VALUE, NOWHERE, "Pass the row, or leave the option out.",
			 "option \"document\" does not fit a jsonb subject");
	scope->allowed = binder->options->allowed;
	scope->document = subject;
	return scope;
}

Expr *
scope_var(const FqScope *scope, AttrNumber number)
{
	Form_pg_attribute column = TupleDescAttr(scope->columns, number - 1);

	return (Expr *) makeVar(scope->varno, number, column->atttypid, column->atttypmod,
							column->attcollation, 0);
}

/* A column of an open row, taken to be of a type */
Expr *
scope_open_var(FqScope *scope, const char *name, Oid type)
{
	int index = 0;

	scope = scope->original != NULL ? scope->original : scope;
	while (index < list_length(scope->open_names) &&
		   strcmp(list_nth(scope->open_names, index), name) != 0)
		index++;
	if (index == MaxHeapAttributeNumber)
		fail_limit(NOWHERE, "columns", index + 1, MaxHeapAttributeNumber);
	if (index == list_length(scope->open_names))
		scope->open_names = lappend(scope->open_names, unconstify(char *, name));
	return (Expr *) makeVar(scope->varno, (AttrNumber) (index + 1), type, -1,
							get_typcollation(type), 0);
}

/*
 * Is a name a known one, but for letter case?  Folding takes time for its whole
 * length, so that is left out if it must have more characters.
 */
bool
is_spelling_of(const char *name, const char *known)
{
	size_t most = MAX_MULTIBYTE_CHAR_LEN * strlen(known);

	CHECK_FOR_INTERRUPTS();
	return strnlen(name, most + 1) <= most && text_same_name(known, name);
}

/* The column with exactly this name, or the only one in any letter case; else 0 */
AttrNumber
column_named(TupleDesc columns, const char *name, bool any_case)
{
	AttrNumber found = InvalidAttrNumber;

	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);

		if (column->attisdropped || (any_case ? !is_spelling_of(name, NameStr(column->attname))
											  : strcmp(NameStr(column->attname), name) != 0))
			continue;

		/* A subquery can even have one name twice */
		if (found != InvalidAttrNumber)
			return InvalidAttrNumber;
		found = (AttrNumber) (i + 1);
	}
	return found;
}

List *
column_names(TupleDesc columns)
{
	List *names = NIL;

	for (int i = 0; i < columns->natts; i++)
		if (!TupleDescAttr(columns, i)->attisdropped)
			names = lappend(names, NameStr(TupleDescAttr(columns, i)->attname));
	return names;
}

/* The column that an option or a setting names */
Expr *
scope_column(const FqScope *scope, const char *name, const char *setting)
{
	AttrNumber number = column_named(scope->columns, name, false);

	if (number == InvalidAttrNumber)
		number = column_named(scope->columns, name, true);
	if (number == InvalidAttrNumber)
		fail(BAD_FIELD, NOWHERE, NULL, "column \"%s\" in \"%s\" does not exist", excerpt(name),
			 setting);
	return scope_var(scope, number);
}

const char *
scope_column_name(const FqScope *scope, AttrNumber number)
{
	if (scope->kind == SCOPE_OPEN)
		return list_nth((scope->original != NULL ? scope->original : scope)->open_names,
						number - 1);
	return NameStr(TupleDescAttr(scope->columns, number - 1)->attname);
}

/* The settings of a field, found as a column is; NULL if it is not listed */
const FqSettings *
allowed_field(const FqAllowList *allowed, const char *name)
{
	const FqSettings *found = NULL;
	ListCell *cell;

	foreach (cell, allowed->fields)
		if (strcmp(((const FqSettings *) lfirst(cell))->name, name) == 0)
			return lfirst(cell);

	foreach (cell, allowed->fields)
	{
		const FqSettings *settings = lfirst(cell);

		if (!is_spelling_of(name, settings->name))
			continue;
		if (found != NULL && strcmp(found->name, settings->name) != 0)
			return NULL;
		found = settings;
	}
	return found;
}

/* In the application's names, a column comes before a relation that has its name */
bool
scope_prefers_column(const FqScope *scope, const char *name)
{
	return scope->allowed.fields != NIL && !scope->allowed.restricts && scope->columns != NULL &&
		   column_named(scope->columns, name, true) != InvalidAttrNumber;
}

/* The names that a client may know of */
List *
scope_field_names(const FqScope *scope)
{
	List *names = NIL;
	ListCell *cell;

	if (!scope->allowed.restricts && scope->kind == SCOPE_ROW && scope->document == NULL)
		return column_names(scope->columns);
	foreach (cell, scope->allowed.fields)
	{
		const FqSettings *settings = lfirst(cell);

		if (allowed_field(&scope->allowed, settings->name) == settings)
			names = lappend(names, unconstify(char *, settings->name));
	}
	return names;
}

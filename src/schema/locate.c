/*
 * locate.c
 *		Following a field's path from its row or document to its value.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "schema/field.h"

/* The column that a path starts with, which is taken off it; a longer name wins */
static AttrNumber
take_column(TupleDesc columns, FqPath *path)
{
	int longest = path->dotted ? list_length(path->steps) : Min(list_length(path->steps), 1);
	AttrNumber found = InvalidAttrNumber;
	int taken = 0;
	StringInfoData name;

	initStringInfo(&name);
	for (int any_case = 0; any_case < 2 && taken == 0; any_case++)
	{
		resetStringInfo(&name);
		for (int i = 0; i < longest; i++)
		{
			AttrNumber number;

			appendStringInfoString(&name, i > 0 ? "." : "");
			appendStringInfoString(&name, ((const FqPathStep *) list_nth(path->steps, i))->key);
			number = column_named(columns, name.data, any_case);
			if (number != InvalidAttrNumber)
			{
				found = number;
				taken = i + 1;
			}
		}
	}
	pfree(name.data);
	path->steps = list_copy_tail(path->steps, taken);
	return found;
}

static bool
is_composite(Oid type)
{
	return get_typtype(type) == TYPTYPE_COMPOSITE;
}

/* Let a column be read as its jsonb, as the type that it has there */
void
field_read_as_jsonb(FqField *field)
{
	field->column = field->value;
	field->value = expr_call(F_TO_JSONB, list_make1(column_for_jsonb(field)));
	field->storage = IN_JSONB;
	field->is_of_rows = is_composite(field->element_type);
	field->type = type_is_among(field->type, SCALAR_TYPES) ? field->type : field->settings->type;
}

/* Move the positions that a path starts with to the end of some steps */
static List *
take_positions(List *steps, FqPath *path)
{
	while (path->steps != NIL &&
		   step_position(((const FqPathStep *) linitial(path->steps))->key) >= 0)
	{
		steps = lappend(steps, linitial(path->steps));
		path->steps = list_copy_tail(path->steps, 1);
	}
	return steps;
}

/*
 * Follow the rest of a path into an array of rows or of jsonb.  No plain
 * condition reaches in there, so the array is read as jsonb.
 */
static bool
descend_array(FqField *field, bool has_positions)
{
	FqField inner = *field;
	List *steps = has_positions ? take_positions(NIL, &inner.path) : NIL;

	while (inner.path.steps != NIL && is_composite(inner.element_type))
	{
		TupleDesc columns = lookup_rowtype_tupdesc_copy(inner.element_type, -1);
		AttrNumber number = take_column(columns, &inner.path);

		if (number == InvalidAttrNumber)
			return false;
		steps =
			lappend(steps, path_step(NameStr(TupleDescAttr(columns, number - 1)->attname), NULL));
		inner.value = expr_field(inner.value, columns, number);
		column_classify(&inner);
		if (has_positions && inner.is_array)
			steps = take_positions(steps, &inner.path);
	}
	if (inner.path.steps != NIL && !type_is_json(inner.element_type))
		return false;

	field->type = inner.type;
	field_read_as_jsonb(field);
	field->is_of_rows = field->is_of_rows && !type_is_json(inner.element_type);
	field->path.steps = list_concat(steps, inner.path.steps);
	return true;
}

/* Follow the rest of a path from a column */
static bool
descend(FqField *field, bool has_positions)
{
	for (column_classify(field);; column_classify(field))
	{
		TupleDesc columns;
		AttrNumber number;

		if (field->is_array && (type_is_json(field->element_type) || field->path.steps != NIL))
			return descend_array(field, has_positions);
		if (type_is_json(field->element_type))
			break;
		if (field->path.steps == NIL)
			return true;
		if (!is_composite(field->element_type))
			return false;

		columns = lookup_rowtype_tupdesc_copy(field->element_type, -1);
		number = take_column(columns, &field->path);
		if (number == InvalidAttrNumber)
			return false;
		field->value = expr_field(view_row_for(field, number), columns, number);
	}
	field->storage = IN_JSONB;
	field->value = expr_cast(field->value, JSONBOID);
	field->type = field->settings->type;
	field->is_array = field->settings->array == SWITCH_ON;
	return true;
}

/* In an open row the first step is a column, and any further step is in jsonb */
static bool
locate_open(FqField *field, const FqFieldRef *ref, FqUse use)
{
	const char *name = ((const FqPathStep *) linitial(field->path.steps))->key;

	/* A name whose case does not matter is folded, as SQL folds it */
	if (!field->scope->allowed.restricts && ref->any_case)
		name = text_fold_name(name, (int) strlen(name));
	if (*name == '\0' || strlen(name) >= NAMEDATALEN || SystemAttributeByName(name) != NULL)
		return false;

	field->path.steps = list_copy_tail(field->path.steps, 1);
	field->value = scope_open_var(field->scope, name,
								  field->path.steps != NIL || use.is_jsonb
									  ? JSONBOID
									  : column_type_guess(field->settings, use));
	return descend(field, ref->is_stepwise);
}

/* Is a path in a row with a document one from a column?  Without a target, only in "where". */
static bool
starts_at_column(const FqScope *scope, const FqPath *path)
{
	if (!scope->is_applications || path->steps == NIL)
		return false;
	if (scope->kind == SCOPE_OPEN)
		return scope->is_in_where;
	return take_column(scope->columns, copy_of(path)) != InvalidAttrNumber;
}

/* Find the value at a field's path in its scope */
bool
field_locate(FqField *field, const FqFieldRef *ref, FqUse use)
{
	FqScope *scope = field->scope;
	AttrNumber number;

	field->storage = IN_COLUMN;
	if (scope->kind == SCOPE_DOCUMENT ||
		(scope->document != NULL && !starts_at_column(scope, &field->path)))
	{
		field->storage = IN_DOCUMENT;
		field->value = scope->document;
		field->type = field->settings->type;
		field->is_array = field->settings->array == SWITCH_ON;
		return true;
	}
	if (field->path.steps == NIL)
		return false;
	if (scope->kind == SCOPE_OPEN)
		return locate_open(field, ref, use);

	number = take_column(scope->columns, &field->path);
	if (number == InvalidAttrNumber)
		return false;
	field->value = scope_var(scope, number);
	return descend(field, ref->is_stepwise);
}

void
field_set_column(FqField *field, Expr *column)
{
	field->storage = IN_COLUMN;
	field->value = column;
	field->path.steps = NIL;
	descend(field, false);
}

/*
 * position.c
 *		Positions in the names of allowed fields.
 *
 * Where the allow-list has "lines.sku", MongoDB's "lines.0.sku" is allowed too.
 * But there the 0 is only a position: as a key it would read another field.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "schema/field.h"

#define key_at(steps, index) (((const FqPathStep *) list_nth(steps, index))->key)

/* The positions without which some steps are a listed name, or its start; NIL if they are not */
static List *
positions_beyond(const List *steps, const char *name, bool or_above)
{
	List *listed = path_of(name);
	List *positions = NIL;
	int kept = 0;
	ListCell *cell;

	for (int i = 0; i < list_length(steps); i++)
	{
		if (kept < list_length(listed) && is_spelling_of(key_at(steps, i), key_at(listed, kept)))
			kept++;
		else if (step_position(key_at(steps, i)) >= 0)
			positions = lappend(positions, copy_of(&((FqPosition){key_at(steps, i), -kept})));
		else
			return NIL;
	}
	foreach (cell, positions)
		((FqPosition *) lfirst(cell))->before += kept;
	return kept == list_length(listed) || (or_above && kept > 0) ? positions : NIL;
}

/*
 * The name without as few positions as make it that of an allowed field, or with
 * "or_above" that of a collection over one; NULL if there is no such.
 */
const char *
listed_without_positions(const FqAllowList *allowed, const char *name, bool or_above,
						 List **positions)
{
	List *steps = strpbrk(name, "0123456789") != NULL ? path_of(name) : NIL;
	const FqSettings *best = NULL;
	int fewest = PG_INT32_MAX;
	ListCell *cell;

	foreach (cell, steps != NIL ? allowed->fields : NIL)
	{
		const FqSettings *settings = lfirst(cell);
		MemoryContext caller = scratch_begin();
		int count = list_length(positions_beyond(steps, settings->name, or_above));

		scratch_end(caller, NULL);
		CHECK_FOR_INTERRUPTS();
		if (count > 0 && count < fewest && settings->relation == NULL)
		{
			best = settings;
			fewest = count;
		}
	}
	*positions = best != NULL ? positions_beyond(steps, best->name, or_above) : NIL;
	return best != NULL ? name_without_positions(name, *positions) : NULL;
}

/* Give a field that was found without them its positions; false if it has no array there */
bool
field_take_positions(FqField *field, List *positions)
{
	if (positions == NIL)
		return true;
	if (field->storage == IN_COLUMN && field->is_array)
		field_read_as_jsonb(field);
	field->positions = positions;
	return (field->storage == IN_JSONB || field->storage == IN_DOCUMENT) &&
		   ((const FqPosition *) linitial(positions))->before <= list_length(field->path.steps);
}

/* Make "tags.0" in the jsonb of a SQL array that item, with its own type and collation */
void
field_take_item(FqField *field)
{
	Oid type = field->column != NULL ? getBaseType(expr_type(field->column)) : InvalidOid;
	List *steps;

	/* An int2vector has elements, but is not the array type of those */
	if (field->column == NULL || field->element != NULL || field->scope->kind == SCOPE_OPEN ||
		get_array_type(get_element_type(type)) != type || type_is_json(field->element_type) ||
		type_is_rowtype(field->element_type))
		return;
	steps = steps_with_positions(list_copy(field->path.steps), field->positions);
	if (list_length(steps) != 1)
		return;
	field->positions = NIL;
	field_set_column(field, expr_item(field->column, step_position(key_at(steps, 0))));
}

/* This changes the list */
List *
steps_with_positions(List *steps, const List *positions)
{
	ListCell *cell;

	foreach (cell, positions)
	{
		const FqPosition *position = lfirst(cell);
		FqPathStep step = {pstrdup(position->digits), NULL, true};

		steps = list_insert_nth(steps, list_length(steps) - position->before, copy_of(&step));
	}
	return steps;
}

const char *
name_with_positions(const char *name, const List *positions)
{
	return positions != NIL ? path_name(steps_with_positions(path_of(name), positions)) : name;
}

const char *
name_without_positions(const char *name, const List *positions)
{
	List *steps = positions != NIL ? path_of(name) : NIL;

	for (int i = list_length(positions) - 1; i >= 0; i--)
		steps = list_delete_nth_cell(
			steps, list_length(steps) - 1 - ((const FqPosition *) list_nth(positions, i))->before);
	return positions != NIL ? path_name(steps) : name;
}

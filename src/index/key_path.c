/*
 * key_path.c
 *		The hashed paths under which the values of an operand have their keys.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "index/index.h"

/* Beyond these, a name that has several hashes is left to the recheck */
#define MAX_SPLIT_STEPS 16
#define MAX_SPLIT_PATHS 8

static inline const FqPathStep *
step_at(const List *steps, int index)
{
	return list_nth(steps, index);
}

/* Is this step the one selection that has keys: the values of an entry, by its id? */
static bool
selects_entry(uint32 path, const List *steps, int index)
{
	return index == 1 && path_is_entry_list(path) && list_length(steps) > 2 &&
		   strcmp(step_at(steps, 1)->key, ENTRY_ID) == 0 &&
		   strcmp(step_at(steps, 2)->key, ENTRY_VALUES) == 0;
}

/* Hash the steps of a path; false if the index has no keys by it */
static bool
follow(uint32 *path, const List *steps, bool is_from_root)
{
	for (int i = 0; i < list_length(steps); i++)
	{
		const FqPathStep *step = step_at(steps, i);

		if (step->selected == NULL)
			*path = path_extend(*path, text_string(step->key));
		else if (is_from_root && selects_entry(*path, steps, i))
			*path = path_select(
				*path, (FqValue){step->selected, (int) strlen(step->selected), VALUE_STRING});
		else
			return false;
	}
	return true;
}

/*
 * Can it change the hash whether steps are one key or several?  ICU lowers the
 * last sigma of a key to a final one, but not a sigma before a dot and a letter.
 */
static bool
may_be_split(FqPath path)
{
	bool is_ascii = true;

	if (!path.dotted || list_length(path.steps) < 2)
		return false;
	for (int i = 0; i < list_length(path.steps); i++)
		is_ascii = is_ascii && text_is_ascii(text_string(step_at(path.steps, i)->key));
	return !is_ascii && !text_lower_is_by_character();
}

/* The hashes of a dotted name, however its steps are joined into keys; NIL if they are too many */
static List *
follow_each_split(const List *steps)
{
	List *hashes[MAX_SPLIT_STEPS + 1] = {list_make1_oid(path_root())}; /* of the first i steps */
	bool is_bounded = true;
	StringInfoData key;
	ListCell *cell;

	if (list_length(steps) > MAX_SPLIT_STEPS)
		return NIL;
	initStringInfo(&key);
	for (int first = 0; is_bounded && first < list_length(steps); first++)
	{
		CHECK_FOR_INTERRUPTS();
		resetStringInfo(&key);
		for (int last = first; last < list_length(steps); last++)
		{
			appendStringInfo(&key, "%s%s", last > first ? "." : "", step_at(steps, last)->key);
			foreach (cell, hashes[first])
				hashes[last + 1] = list_append_unique_oid(
					hashes[last + 1], path_extend(lfirst_oid(cell), (FqString){key.data, key.len}));
		}
		list_free(hashes[first]);
		is_bounded = list_length(hashes[first + 1]) <= MAX_SPLIT_PATHS;
	}
	pfree(key.data);
	return is_bounded ? hashes[list_length(steps)] : NIL;
}

/* May a step be a position in an array, which keys leave out?  Outer steps are a scope's to say. */
static bool
may_be_position(const FqJsonPath *json_path, int index)
{
	return (json_path->is_stepwise || index < json_path->outer_steps) &&
		   step_position(step_at(json_path->path.steps, index)->key) >= 0;
}

static bool
has_positions(const FqJsonPath *json_path)
{
	for (int i = 0; i < list_length(json_path->path.steps); i++)
		if (may_be_position(json_path, i))
			return true;
	return false;
}

/* The hashes of a path with each step of digits as a position and as a key; NIL if too many */
static List *
follow_each_position(const FqJsonPath *json_path)
{
	List *hashes = list_make1_oid(path_root());

	for (int i = 0; i < list_length(json_path->path.steps); i++)
	{
		const FqPathStep *step = step_at(json_path->path.steps, i);
		List *longer = may_be_position(json_path, i) ? list_copy(hashes) : NIL;
		ListCell *cell;

		foreach (cell, step->is_position ? NIL : hashes)
			longer = list_append_unique_oid(longer,
											path_extend(lfirst_oid(cell), text_string(step->key)));
		list_free(hashes);
		hashes = longer;
		if (list_length(hashes) > MAX_SPLIT_PATHS)
			return NIL;
	}
	return hashes;
}

/* The hashes that a path may have, as unsigned integers; NIL if it has no keys */
static List *
hashes_of(const FqJsonPath *json_path)
{
	uint32 path = path_root();

	if (json_path->anywhere || !follow(&path, json_path->path.steps, true))
		return NIL;
	if (has_positions(json_path))
		return may_be_split(json_path->path) ? NIL : follow_each_position(json_path);
	return may_be_split(json_path->path) ? follow_each_split(json_path->path.steps)
										 : list_make1_oid(path);
}

/* Add the path of each member of an element, or else its own; false if one has no keys */
static bool
add_members(List **key_paths, const List *members, FqKeyPath element)
{
	for (int i = 0; i < Max(list_length(members), 1); i++)
	{
		const FqMember *member = members != NIL ? list_nth(members, i) : NULL;
		FqKeyPath *key_path = palloc(sizeof(FqKeyPath));

		*key_path = element;
		key_path->member_flags = member != NULL ? member->flags : 0;
		if (member != NULL && !follow(&key_path->path, member->path, false))
			return false;
		*key_paths = lappend(*key_paths, key_path);
	}
	return true;
}

/* An FqKeyPath for each path of an operand; NIL if the index does not cover them all */
List *
key_paths_of(const FqOperand *operand)
{
	List *key_paths = NIL;
	ListCell *cell;

	foreach (cell, operand->paths)
	{
		const FqJsonPath *json_path = lfirst(cell);
		List *hashes = hashes_of(json_path);

		if (hashes == NIL)
			return NIL;
		for (int i = 0; i < list_length(hashes); i++)
			if (!add_members(&key_paths, json_path->members,
							 (FqKeyPath){list_nth_oid(hashes, i), 0, list_length(hashes) > 1}))
				return NIL;
		list_free(hashes);
	}
	return key_paths;
}

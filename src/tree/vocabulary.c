/*
 * vocabulary.c
 *		The names of types, the spellings of booleans, and paths.
 */
#include "postgres.h"

#include "tree/vocabulary.h"

const char *const type_names[] = {"",	  "text",	   "number", "boolean",	 "date",
								  "time", "timestamp", "uuid",	 "geometry", NULL};

const char *const json_type_names[] = {"string", "number", "boolean", "array",
									   "object", "null",   "missing", NULL};

const char *const boolean_spellings[][2] = {{"false", "true"}, {"0", "1"}, {"no", "yes"}};

/* The index of a name in one of the tables, or -1 */
int
name_index(const char *const *names, const char *name)
{
	for (int i = 0; names[i] != NULL; i++)
		if (*name != '\0' && strcmp(names[i], name) == 0)
			return i;
	return -1;
}

List *
name_list(const char *const *names)
{
	List *list = NIL;

	for (; *names != NULL; names++)
		if (**names != '\0')
			list = lappend(list, unconstify(char *, *names));
	return list;
}

/* 1 or 0 for a spelling of true or false, in any letter case; else -1 */
int
boolean_spelled(const char *word, FqBooleans booleans)
{

	for (int i = 0; i <= (int) booleans; i++)
		for (int truth = 0; truth < 2; truth++)
			if (pg_strcasecmp(word, boolean_spellings[i][truth]) == 0)
				return truth;
	return -1;
}

FqPathStep *
path_step(const char *key, const char *selected)
{
	FqPathStep *step = palloc(sizeof(FqPathStep));

	*step = (FqPathStep){key, selected, false};
	return step;
}

/* The position in an array that a key spells, or -1.  "01" is none, nor is what no array has. */
int
step_position(const char *key)
{
	size_t length = strspn(key, "0123456789");

	if (length == 0 || length > 9 || key[length] != '\0' || (*key == '0' && length > 1))
		return -1;
	return (int) strtol(key, NULL, 10);
}

/* A path with one key for each part of a dotted name */
List *
path_of(const char *dotted)
{
	List *path = *dotted != '\0' ? text_split(dotted, '.') : NIL;
	ListCell *cell;

	foreach (cell, path)
		lfirst(cell) = path_step(lfirst(cell), NULL);
	return path;
}

/* A path as one dotted name */
char *
path_name(const List *steps)
{
	size_t size = 1;
	char *name;
	char *end;
	ListCell *cell;

	foreach (cell, steps)
		size += strlen(((const FqPathStep *) lfirst(cell))->key) + 1;
	end = name = palloc0(size);
	foreach (cell, steps)
		end = stpcpy(stpcpy(end, foreach_current_index(cell) > 0 ? "." : ""),
					 ((const FqPathStep *) lfirst(cell))->key);
	return name;
}

/* Are these the first keys of a path? */
bool
path_starts_with(const List *steps, const List *prefix)
{
	const ListCell *step;
	const ListCell *wanted;

	forboth (step, steps, wanted, prefix)
		if (strcmp(((const FqPathStep *) lfirst(step))->key,
				   ((const FqPathStep *) lfirst(wanted))->key) != 0)
			return false;
	return list_length(steps) >= list_length(prefix);
}

/* Each part of a dotted name is a level */
void
name_check(const char *name, int position)
{
	int levels = 1;

	for (; *name != '\0'; name++)
		levels += *name == '.';
	if (levels > MAX_LEVELS)
		fail_limit((FqPlace){NULL, position}, "levels", levels, MAX_LEVELS);
}

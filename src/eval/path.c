/*
 * path.c
 *		Finding a field's values in a document.
 */
#include "postgres.h"

#include "eval/nesting.h"
#include "eval/program.h"

/* Lay some keys out as one dotted string, so that a run of them is a key too */
static void
lay_out_keys(FqCompiledPath *path, const List *names, bool folded)
{
	const char **keys = palloc((path->nsteps + 1) * sizeof(char *));
	size_t size = 1;
	char *at;

	for (int i = 0; i < path->nsteps; i++)
	{
		keys[i] = ((const FqPathStep *) list_nth(names, i))->key;
		if (folded)
			keys[i] = text_fold_name(keys[i], (int) strlen(keys[i]));
		size += strlen(keys[i]) + 1;
	}
	at = palloc(size);
	for (int i = 0; i < path->nsteps; i++)
	{
		FqString key = {at, (int) strlen(keys[i])};

		memcpy(at, keys[i], key.length);
		at[key.length] = '.';
		at += key.length + 1;
		if (folded)
			pfree(unconstify(char *, keys[i]));
		*(folded ? &path->steps[i].folded : &path->steps[i].key) = key;
	}
	pfree(keys);
}

static FqCompiledPath
path_compile(const List *names, bool any_case)
{
	FqCompiledPath path = {.nsteps = list_length(names), .any_case = any_case};
	ListCell *cell;

	path.steps = palloc0(Max(path.nsteps, 1) * sizeof(FqCompiledStep));
	lay_out_keys(&path, names, false);
	if (any_case)
		lay_out_keys(&path, names, true);
	foreach (cell, names)
	{
		const FqPathStep *given = lfirst(cell);
		FqCompiledStep *step = &path.steps[foreach_current_index(cell)];

		if (given->selected != NULL)
			step->selected = string_copy(text_string(given->selected));
		step->position = step_position(given->key);
		step->is_only_position = given->is_position;
	}
	return path;
}

FqCompiledPaths
paths_compile(const FqOperand *operand)
{
	const List *json_paths = operand->paths;
	FqCompiledPaths paths = {NULL, list_length(json_paths)};

	if (json_paths != NIL)
		paths.paths = palloc(paths.count * sizeof(FqCompiledPath));
	for (int i = 0; i < paths.count; i++)
	{
		const FqJsonPath *given = list_nth(json_paths, i);
		FqCompiledPath *path = &paths.paths[i];

		*path =
			path_compile(list_copy_tail(given->path.steps, given->outer_steps), given->any_case);
		path->dotted = given->path.dotted;
		path->anywhere = given->anywhere;
		path->is_stepwise = given->is_stepwise;
		path->starts_at_item = operand->level > 0;
		path->nmembers = Min(list_length(given->members), MAX_MEMBERS);
		if (path->nmembers > 0)
			path->members = palloc(path->nmembers * sizeof(FqCompiledPath));
		for (int j = 0; j < path->nmembers; j++)
		{
			const FqMember *member = list_nth(given->members, j);

			path->members[j] = path_compile(member->path, false);
			path->members[j].flags = member->flags;
			path->members[j].unless = member->unless != NULL ? pstrdup(member->unless) : NULL;
		}
	}
	return paths;
}

static FqString
run_of(FqString first, FqString last)
{
	return (FqString){first.data, (int) (last.data + last.length - first.data)};
}

/* Take the next steps in an object: as many as one key holds, the most first */
static FqValue
take_steps(const FqCompiledPath *path, FqValue object, int *step)
{
	const FqCompiledStep *first = &path->steps[*step];

	for (int last = path->dotted ? path->nsteps - 1 : *step; last >= *step; last--)
	{
		FqString key = run_of(first->key, path->steps[last].key);
		FqValue value =
			path->any_case
				? value_member_folded(object, key, run_of(first->folded, path->steps[last].folded))
				: value_member(object, key);

		if (value_is_found(value))
		{
			*step = last + 1;
			return value;
		}
	}
	return NO_VALUE;
}

/* Is this the element that a step picks?  Its id may be a string or a number. */
static bool
is_selected(const FqCompiledStep *step, FqValue element)
{
	FqValue id = value_member(element, step->key);
	FqDecimal stored;
	FqDecimal wanted;
	bool is_same;

	if (id.kind != VALUE_NUMBER)
		return id.kind == VALUE_STRING && text_equal(value_string(id), step->selected);
	if (!decimal_from_text(step->selected, &wanted))
		return false;
	decimal_from_numeric(id.data, &stored);
	is_same = decimal_compare(&stored, &wanted) == 0;
	decimal_free(&wanted);
	return is_same;
}

/* Visit an element by those of its members that apply and have a value */
static bool
visit_members(const FqCompiledPath *path, FqValue element, FqVisitor *visitor)
{
	FqFound found[MAX_MEMBERS];
	int count = 0;

	for (int i = 0; i < path->nmembers; i++)
	{
		const FqCompiledPath *member = &path->members[i];
		FqValue value = element;

		if ((count > 0 && (member->flags & MEMBER_FALLBACK) != 0) ||
			(member->unless != NULL && value_at(element, member->unless).kind != VALUE_NULL))
			continue;
		for (int j = 0; j < member->nsteps; j++)
			value =
				value.kind == VALUE_OBJECT ? value_member(value, member->steps[j].key) : NO_VALUE;
		if (value.kind != VALUE_NULL)
			found[count++] = (FqFound){value, member->flags};
	}
	return count > 0 && visitor_call(visitor, found, count);
}

/* Follow a path from a value, until it ends or branches into a container that is then entered */
static pg_attribute_always_inline bool
advance(const FqCompiledPath *path, FqValue value, FqNesting *nesting, FqVisitor *visitor)
{
	int step = nesting->inner.step;

	while (step < path->nsteps && value.kind == VALUE_OBJECT)
	{
		if (path->steps[step].selected.data == NULL)
			value = take_steps(path, value, &step);
		else if (!is_selected(&path->steps[step++], value))
			return false;
	}

	if (value_is_container(value) &&
		(path->anywhere ||
		 (value.kind == VALUE_ARRAY && (step < path->nsteps || path->nmembers > 0))))
	{
		visitor->crossed_array = visitor->crossed_array || path->nmembers == 0;
		nesting_enter(nesting, value, step);
		return false;
	}

	if (step < path->nsteps ||
		(value.kind == VALUE_NULL && !(visitor->takes_null && value_is_found(value))) ||
		(path->anywhere && value.kind != VALUE_STRING))
		return false;
	if (path->nmembers > 0)
		return visit_members(path, value, visitor);
	return visitor_call(visitor, &(FqFound){value, 0}, 1);
}

static bool
walk(const FqCompiledPath *path, FqValue value, FqVisitor *visitor)
{
	FqNesting nesting;
	bool stopped;

	nesting_start(&nesting);
	do
		stopped = advance(path, value, &nesting, visitor);
	while (!stopped && nesting_next(&nesting, &value));
	nesting_end(&nesting);
	return stopped;
}

/* Visit the values on the first path that has any; true if the visitor stopped */
bool
paths_walk(const FqCompiledPaths *paths, FqValue document, FqVisitor *visitor)
{
	visitor->saw_value = visitor->crossed_array = false;
	for (int i = 0; i < paths->count && !visitor->saw_value; i++)
		if (paths->paths[i].is_stepwise ? stepwise_walk(&paths->paths[i], document, visitor)
										: walk(&paths->paths[i], document, visitor))
			return true;
	return false;
}

typedef struct Collector
{
	FqVisitor visitor;
	bool flattens;
	List *found;
} Collector;

static bool
collect(FqVisitor *visitor, const FqFound *found, int count)
{
	Collector *collector = (Collector *) visitor;
	FqFound element = *found;
	FqNesting nesting;

	(void) count;
	nesting_start(&nesting);
	do
	{
		if (element.value.kind == VALUE_ARRAY && collector->flattens)
			nesting_enter(&nesting, element.value, 0);
		else if (element.value.kind != VALUE_NULL)
			collector->found = lappend(collector->found, copy_of(&element));
	} while (nesting_next(&nesting, &element.value));
	nesting_end(&nesting);
	return false;
}

/* A field's values, as a list of FqFound.  *is_list tells whether an array led to them. */
List *
paths_collect(const FqCompiledPaths *paths, FqValue document, bool flatten, bool *is_list)
{
	Collector collector = {{.visit = collect}, flatten, NIL};

	paths_walk(paths, document, &collector.visitor);
	if (is_list != NULL)
		*is_list = collector.visitor.crossed_array;
	return collector.found;
}

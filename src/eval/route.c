/*
 * route.c
 *		Finding a field's values in a document.
 */
#include "postgres.h"

#include "eval/nesting.h"
#include "eval/program.h"

/* Lay some keys out as one dotted string, so that a run of them is a key too */
static void
lay_out_keys(FqRoute *route, const List *steps, bool folded)
{
	const char **keys = palloc((route->nhops + 1) * sizeof(char *));
	size_t size = 1;
	char *at;

	for (int i = 0; i < route->nhops; i++)
	{
		keys[i] = ((const FqPathStep *) list_nth(steps, i))->key;
		if (folded)
			keys[i] = text_fold_name(keys[i], (int) strlen(keys[i]));
		size += strlen(keys[i]) + 1;
	}
	at = palloc(size);
	for (int i = 0; i < route->nhops; i++)
	{
		FqString key = {at, (int) strlen(keys[i])};

		memcpy(at, keys[i], key.length);
		at[key.length] = '.';
		at += key.length + 1;
		if (folded)
			pfree(unconstify(char *, keys[i]));
		*(folded ? &route->hops[i].folded : &route->hops[i].key) = key;
	}
	pfree(keys);
}

static FqRoute
route_compile(const List *steps, bool any_case)
{
	FqRoute route = {.nhops = list_length(steps), .any_case = any_case};
	ListCell *cell;

	route.hops = palloc0(Max(route.nhops, 1) * sizeof(FqHop));
	lay_out_keys(&route, steps, false);
	if (any_case)
		lay_out_keys(&route, steps, true);
	foreach (cell, steps)
	{
		const char *selected = ((const FqPathStep *) lfirst(cell))->selected;

		if (selected != NULL)
			route.hops[foreach_current_index(cell)].selected = string_copy(text_string(selected));
	}
	return route;
}

FqRoutes
routes_compile(const List *origins)
{
	FqRoutes routes = {NULL, list_length(origins)};

	if (origins != NIL)
		routes.routes = palloc(routes.count * sizeof(FqRoute));
	for (int i = 0; i < routes.count; i++)
	{
		const FqOrigin *origin = list_nth(origins, i);
		FqRoute *route = &routes.routes[i];

		*route = route_compile(origin->path.steps, origin->any_case);
		route->dotted = origin->path.dotted;
		route->anywhere = origin->anywhere;
		route->nmembers = Min(list_length(origin->members), MAX_MEMBERS);
		if (route->nmembers > 0)
			route->members = palloc(route->nmembers * sizeof(FqRoute));
		for (int j = 0; j < route->nmembers; j++)
		{
			const FqMember *member = list_nth(origin->members, j);

			route->members[j] = route_compile(member->path, false);
			route->members[j].flags = member->flags;
			route->members[j].unless = member->unless != NULL ? pstrdup(member->unless) : NULL;
		}
	}
	return routes;
}

static FqString
run_of(FqString first, FqString last)
{
	return (FqString){first.data, (int) (last.data + last.length - first.data)};
}

/* Take the next hops in an object: as many as one key holds, the most first */
static FqValue
take_hops(const FqRoute *route, FqValue object, int *hop)
{
	const FqHop *first = &route->hops[*hop];

	for (int last = route->dotted ? route->nhops - 1 : *hop; last >= *hop; last--)
	{
		FqString key = run_of(first->key, route->hops[last].key);
		FqValue value =
			route->any_case
				? value_member_folded(object, key, run_of(first->folded, route->hops[last].folded))
				: value_member(object, key);

		if (value_is_found(value))
		{
			*hop = last + 1;
			return value;
		}
	}
	return NO_VALUE;
}

/* Is this the element that a hop picks?  Its id may be a string or a number. */
static bool
is_selected(const FqHop *hop, FqValue element)
{
	FqValue id = value_member(element, hop->key);
	FqDecimal stored;
	FqDecimal wanted;
	bool is_same;

	if (id.kind != VALUE_NUMBER)
		return id.kind == VALUE_STRING && text_equal(value_string(id), hop->selected);
	if (!decimal_from_text(hop->selected, &wanted))
		return false;
	decimal_from_numeric(id.data, &stored);
	is_same = decimal_compare(&stored, &wanted) == 0;
	decimal_free(&wanted);
	return is_same;
}

static bool
visit(FqVisitor *visitor, const FqFound *found, int count)
{
	visitor->saw_value = true;
	return visitor->visit(visitor, found, count);
}

/* Visit an element by those of its members that apply and have a value */
static bool
visit_members(const FqRoute *route, FqValue element, FqVisitor *visitor)
{
	FqFound found[MAX_MEMBERS];
	int count = 0;

	for (int i = 0; i < route->nmembers; i++)
	{
		const FqRoute *member = &route->members[i];
		FqValue value = element;

		if ((count > 0 && (member->flags & MEMBER_FALLBACK) != 0) ||
			(member->unless != NULL && value_at(element, member->unless).kind != VALUE_NULL))
			continue;
		for (int j = 0; j < member->nhops; j++)
			value =
				value.kind == VALUE_OBJECT ? value_member(value, member->hops[j].key) : NO_VALUE;
		if (value.kind != VALUE_NULL)
			found[count++] = (FqFound){value, member->flags};
	}
	return count > 0 && visit(visitor, found, count);
}

/* Follow a route from a value, until it ends or branches into a container that is then entered */
static pg_attribute_always_inline bool
advance(const FqRoute *route, FqValue value, FqNesting *nesting, FqVisitor *visitor)
{
	int hop = nesting->inner.hop;

	while (hop < route->nhops && value.kind == VALUE_OBJECT)
	{
		if (route->hops[hop].selected.data == NULL)
			value = take_hops(route, value, &hop);
		else if (!is_selected(&route->hops[hop++], value))
			return false;
	}

	if (value.kind >= VALUE_ARRAY &&
		(route->anywhere ||
		 (value.kind == VALUE_ARRAY && (hop < route->nhops || route->nmembers > 0))))
	{
		visitor->crossed_array = visitor->crossed_array || route->nmembers == 0;
		nesting_enter(nesting, value, hop);
		return false;
	}

	if (hop < route->nhops || value.kind == VALUE_NULL ||
		(route->anywhere && value.kind != VALUE_STRING))
		return false;
	if (route->nmembers > 0)
		return visit_members(route, value, visitor);
	return visit(visitor, &(FqFound){value, 0}, 1);
}

static bool
walk(const FqRoute *route, FqValue value, FqVisitor *visitor)
{
	FqNesting nesting;
	bool stopped;

	nesting_start(&nesting);
	do
		stopped = advance(route, value, &nesting, visitor);
	while (!stopped && nesting_next(&nesting, &value));
	nesting_end(&nesting);
	return stopped;
}

/* Visit the values on the first route that has any; true if the visitor stopped */
bool
routes_walk(const FqRoutes *routes, FqValue document, FqVisitor *visitor)
{
	visitor->saw_value = visitor->crossed_array = false;
	for (int i = 0; i < routes->count && !visitor->saw_value; i++)
		if (walk(&routes->routes[i], document, visitor))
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
			collector->found = lappend(collector->found,
									   memcpy(palloc(sizeof(FqFound)), &element, sizeof(FqFound)));
	} while (nesting_next(&nesting, &element.value));
	nesting_end(&nesting);
	return false;
}

/* A field's values, as a list of FqFound.  *is_list tells whether an array led to them. */
List *
routes_collect(const FqRoutes *routes, FqValue document, bool flatten, bool *is_list)
{
	Collector collector = {{.visit = collect}, flatten, NIL};

	routes_walk(routes, document, &collector.visitor);
	if (is_list != NULL)
		*is_list = collector.visitor.crossed_array;
	return collector.found;
}

/*
 * addressee.c
 *		KIX: which rows each object in a request stands for.
 *
 * In ?include=Articles&limit=Ticket:10,Article:2 one limit is for the page, and one for
 * the articles in each of its rows.  So it is with sorts, fields and filters.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "query/query.h"

#define OBJECT_HINT "Set the option \"object\"."

typedef struct Addressing
{
	FqEndpoint *endpoint;
	List *included;
	const char *own; /* the name that the request gives the page's rows, or NULL */
	List *heard;	 /* the names of the parameters that are for some rows */
	bool filters_included;
	bool is_known; /* no other name can be theirs */
} Addressing;

/* An object is Article where its list is Articles */
static bool
is_list_of(const char *name, const char *object)
{
	size_t length = name != NULL ? strlen(name) : 0;

	if (length > 1 && pg_ascii_tolower((unsigned char) name[length - 1]) == 's' &&
		strlen(object) == length - 1 && pg_strncasecmp(name, object, length - 1) == 0)
		return true;
	return name != NULL && text_same_name(name, object);
}

static bool
names_relation(const char *name, const FqRelationSettings *relation, const char *object)
{
	return relation != NULL && (is_list_of(name, object) || is_list_of(relation->resource, object));
}

/* Do the options or the table say that an object is the page's rows? */
static bool
names_target(const FqEndpoint *endpoint, const char *object)
{
	const FqOptions *options = endpoint->binder->options;

	if (options->object != NULL)
		return text_same_name(options->object, object);
	return is_list_of(options->resource, object) ||
		   is_list_of(get_rel_name(endpoint->scope->relid), object);
}

/* The included resources that an object names */
static List *
included_as(const Addressing *addressing, const char *object)
{
	List *found = NIL;
	ListCell *cell;

	foreach (cell, names_target(addressing->endpoint, object) ? NIL : addressing->included)
	{
		FqResource *resource = lfirst(cell);

		if (names_relation(resource->name, resource->join->relation, object))
			found = lappend(found, resource);
	}
	return found;
}

static List *
resources_named(const Addressing *addressing, const char *object)
{
	const char *own = addressing->own;

	if (object == NULL || names_target(addressing->endpoint, object) ||
		(own != NULL && (is_list_of(own, object) || is_list_of(object, own))))
		return list_make1(addressing->endpoint->resource);
	return included_as(addressing, object);
}

/* Hand the parts of a filter that are for included rows to those, and return the rest */
static FqNode *
divide_filter(Addressing *addressing, const FqNode *node)
{
	FqNode *rest = copy_of(node);
	ListCell *cell;

	if (node->kind != NODE_OBJECTS && node->kind != NODE_AND)
		return rest;
	rest->children = rest->names = NIL;
	for (int i = 0; i < list_length(node->children); i++)
	{
		FqNode *child = list_nth(node->children, i);
		char *object = node->kind == NODE_OBJECTS ? list_nth(node->names, i) : NULL;
		List *resources = object != NULL ? included_as(addressing, object) : NIL;

		foreach (cell, resources)
		{
			FqResource *resource = lfirst(cell);

			resource->filters = lappend(resource->filters, child);
			addressing->filters_included = true;
		}
		if (resources != NIL)
			continue;
		rest->children =
			lappend(rest->children, object != NULL ? child : divide_filter(addressing, child));
		if (object != NULL)
			rest->names = lappend(rest->names, object);
	}
	if (addressing->endpoint->binder->options->object == NULL && addressing->own == NULL &&
		rest->names != NIL)
		addressing->own = linitial(rest->names);
	return rest->children != NIL ? rest : node_constant(true);
}

static bool
names_declared_relation(const FqEndpoint *endpoint, const char *object)
{
	ListCell *cell;

	foreach (cell, endpoint->scope->allowed.fields)
	{
		const FqSettings *settings = lfirst(cell);

		if (names_relation(settings->name, settings->relation, object))
			return true;
	}
	return false;
}

/* Where nothing tells the name of the page's rows, it is the one that no relation has */
static void *
adopt_name(void *state, const void *item)
{
	Addressing *addressing = state;
	const FqAddressed *addressed = item;

	if (resources_named(addressing, addressed->object) != NIL ||
		names_declared_relation(addressing->endpoint, addressed->object))
		return NULL;
	if (addressing->own != NULL)
		fail(BAD_VALUE, parameter_place(&addressed->item), OBJECT_HINT,
			 "request names several objects");
	addressing->own = addressed->object;
	return NULL;
}

static void *
read_item(void *state, const void *item)
{
	Addressing *addressing = state;
	const FqAddressed *addressed = item;
	List *resources = resources_named(addressing, addressed->object);
	ListCell *cell;

	if (resources != NIL)
		addressing->heard =
			list_append_unique_ptr(addressing->heard, unconstify(char *, addressed->item.name));
	foreach (cell, resources)
		addressed->read(((FqResource *) lfirst(cell))->listing, &addressed->item);
	return NULL;
}

/* An item may be for an object that the page lacks, but not a whole parameter */
static void *
check_heard(void *state, const void *item)
{
	const Addressing *addressing = state;
	const FqAddressed *addressed = item;

	if (!list_member_ptr(addressing->heard, addressed->item.name))
		fail(BAD_VALUE, parameter_place(&addressed->item), NULL,
			 "parameter \"%s\" is for object \"%s\", which the page lacks", addressed->item.name,
			 excerpt(addressed->object));
	return NULL;
}

/* Were the guess wrong, the page's rows would go unfiltered */
static void *
check_filtered(void *state, const void *item)
{
	const Addressing *addressing = state;

	(void) item;
	if (addressing->filters_included && !addressing->is_known)
		fail(BAD_VALUE, NOWHERE, OBJECT_HINT, "filter names only an included object");
	return NULL;
}

/* Give each resource what the request asks of it.  The filters keep what is for the page's rows. */
void
addressees_bind(FqEndpoint *endpoint, FqParser *parser)
{
	const FqOptions *options = endpoint->binder->options;
	const List *items = endpoint->listing->addressed;
	List **problems = endpoint->binder->problems;
	Addressing addressing = {.endpoint = endpoint, .included = resources_below(endpoint->resource)};
	ListCell *cell;

	if (items == NIL && addressing.included == NIL)
		return;
	parser->filter = divide_filter(&addressing, parser->filter);

	/* Without the option, a request could turn a stored filter away from the page's rows */
	if (parser->stored != NULL && options->object != NULL)
		parser->stored = divide_filter(&addressing, parser->stored);
	addressing.is_known =
		addressing.own != NULL || options->object != NULL || options->resource != NULL;
	foreach (cell, items)
	{
		const char *object = ((const FqAddressed *) lfirst(cell))->object;

		addressing.is_known |= object != NULL && names_target(endpoint, object);
	}
	attempt(problems, check_filtered, &addressing, NULL);

	foreach (cell, addressing.is_known ? NIL : items)
		attempt(problems, adopt_name, &addressing, lfirst(cell));
	foreach (cell, items)
		attempt(problems, read_item, &addressing, lfirst(cell));
	foreach (cell, items)
		attempt(problems, check_heard, &addressing, lfirst(cell));
}

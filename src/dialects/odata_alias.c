/*
 * odata_alias.c
 *		OData's parameter aliases: $filter=price lt @most&@most=5
 */
#include "postgres.h"

#include "dialects/odata.h"

static int
compare_aliases(const ListCell *a, const ListCell *b)
{
	return strcmp(((const FqParameter *) lfirst(a))->name, ((const FqParameter *) lfirst(b))->name);
}

/* The parameters that are aliases, for odata_reader() */
List *
odata_aliases(const List *parameters)
{
	List *aliases = NIL;
	ListCell *cell;

	foreach (cell, parameters)
		if (*((const FqParameter *) lfirst(cell))->name == '@')
			aliases = lappend(aliases, lfirst(cell));
	list_sort(aliases, compare_aliases);
	for_each_from (cell, aliases, 1)
		if (compare_aliases(cell - 1, cell) == 0)
			fail_given_twice(lfirst(cell));
	return aliases;
}

static const FqParameter *
alias_named(const FqODataReader *reader, const char *name)
{
	const ListCell *found =
		reader->aliases == NIL
			? NULL
			: bsearch(&(ListCell){&(FqParameter){.name = name}}, list_head(reader->aliases),
					  list_length(reader->aliases), sizeof(ListCell),
					  (int (*)(const void *, const void *)) compare_aliases);

	return found != NULL ? lfirst(found) : NULL;
}

/* @name stands for its parameter's value, in which no variable is seen; and without one for null */
FqSyntax *
odata_read_alias(FqODataReader *reader, FqSyntax *(*read)(FqSyntaxReader *base))
{
	FqSyntaxReader *base = &reader->base;
	FqPlace place = {NULL, syntax_advance(base)};
	const char *name = pnstrdup(base->at, 1 + odata_name_length(base->at + 1));
	const FqParameter *alias = alias_named(reader, name);
	FqODataReader outer;
	FqSyntax *value;

	if (name[1] == '\0')
		syntax_fail(base, "a value", false);
	base->at += strlen(name);
	if (strchr(name, '.') != NULL || *base->at == '/')
		odata_refuse(place.position, alias != NULL ? "a path from an alias" : "an annotation",
					 NULL);
	if (alias == NULL)
		return syntax_make(SYNTAX_NULL, place.position);
	if (list_member_ptr(reader->open_aliases, alias))
		fail(BAD_SYNTAX, place, NULL, "alias \"%s\" stands for itself", excerpt(name));
	reader->alias_bytes += alias->value.length;
	if (reader->alias_bytes > MAX_TEXT_BYTES)
		fail_limit(place, "bytes that aliases stand for", reader->alias_bytes, MAX_TEXT_BYTES);

	outer = *reader;
	reader->open_aliases = lappend(reader->open_aliases, unconstify(FqParameter *, alias));
	reader->variables = NIL;
	while (list_length(reader->variables) < list_length(outer.variables))
		reader->variables = lappend(reader->variables, NULL);
	base->text = &alias->value;
	base->at = alias->value.text;
	syntax_descend(base);
	value = read(base);
	base->level--;
	syntax_advance(base);
	if (*base->at != '\0')
		syntax_fail(base, "an operator or the end", true);

	base->text = outer.base.text;
	base->at = outer.base.at;
	list_free(reader->variables);
	reader->variables = outer.variables;
	reader->open_aliases = list_delete_last(reader->open_aliases);
	return value;
}

/*
 * objects.c
 *		KIX: the one of a filter's objects that the option "object" picks.
 */
#include "postgres.h"

#include "expand/passes.h"

const FqNode *
choose_object(const FqOptions *options, const FqNode *objects)
{
	const char *object = options->object;

	if (object == NULL && list_length(objects->names) == 1)
		return linitial(objects->children);
	if (object == NULL)
		fail(BAD_VALUE, NOWHERE, "Name the one that applies in the option \"object\".",
			 "filter has several objects");

	for (int any_case = 0; any_case < 2; any_case++)
	{
		for (int i = 0; i < list_length(objects->names); i++)
			if (any_case ? text_same_name(list_nth(objects->names, i), object)
						 : strcmp(list_nth(objects->names, i), object) == 0)
				return list_nth(objects->children, i);
	}
	fail(BAD_VALUE, NOWHERE, NULL, "filter has no object \"%s\"", excerpt(object));
}

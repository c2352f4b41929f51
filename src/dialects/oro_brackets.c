/*
 * oro_brackets.c
 *		The brackets in the names of Oro's parameters, as in filter[a][gt] and fields[a].
 */
#include "postgres.h"

#include "dialects/oro.h"

/* The names in the brackets at *at, which is moved past them.  A last "[]" is left. */
List *
oro_read_brackets(const FqSource *text, const char **at)
{
	List *names = NIL;

	while (**at == '[' && (names == NIL || strncmp(*at, "[]=", 3) != 0))
	{
		const char *start = *at + 1;
		const char *end = start + strcspn(start, "[]=");

		if (list_length(names) > MAX_LEVELS)
			fail_limit((FqPlace){NULL, text->position}, "levels", MAX_LEVELS + 1, MAX_LEVELS);
		if (*end != ']' || end == start)
			fail_expected(text, end, NULL, end == start ? "a name" : "\"]\"", SYNTAX_HINT);
		names = lappend(names, pnstrdup(start, end - start));
		*at = end + 1;
	}
	return names;
}

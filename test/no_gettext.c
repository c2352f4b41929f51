/*
 * no_gettext.c
 *		Preloaded beside AddressSanitizer into a server that was built without it.
 *
 * A library of the server calls bindtextdomain() as it loads.  The first
 * malloc() in there starts the sanitizer, which calls gettext in turn, and the
 * server then waits for ever on gettext's lock.
 */
#include <libintl.h>
#include <stddef.h>

char *
bindtextdomain(const char *domain, const char *directory)
{
	(void) domain;
	(void) directory;
	return NULL;
}

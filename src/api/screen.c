/*
 * screen.c
 *		Passing over stored filters that one document cannot match, without compiling them.
 *
 * Where a scan has more filters than are kept, compiling is most of its time.  So
 * the test that the index makes is made first.  It needs the document's facts, which
 * pay only once that document has come for many filters.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "alerts/alerts.h"
#include "api/kept.h"

#define FILTERS_BEFORE_SCREENING 1000

/* To see that a larger one has come again would cost more than it saves */
#define MAX_DOCUMENT_BYTES 32768

struct FqScreen
{
	MemoryContext context; /* of the facts */
	StringInfoData document;
	int repeats;
	FqFacts facts;
};

FqScreen *
screen_create(void)
{
	FqScreen *screen = palloc0(sizeof(FqScreen));

	screen->context =
		AllocSetContextCreate(CurrentMemoryContext, "filterql facts", ALLOCSET_SMALL_SIZES);
	initStringInfo(&screen->document);
	return screen;
}

/* The facts hold for one set of options */
void
screen_forget(FqScreen *screen)
{
	screen->repeats = 0;
}

static void
find_facts(FqScreen *screen, NullableDatum document, const FqOptions *options)
{
	FqFacts facts = facts_of_subject(document, JSONBOID, options);
	Size size = facts.count * sizeof(FqSpan);

	MemoryContextReset(screen->context);
	facts.spans = memcpy(MemoryContextAlloc(screen->context, size), facts.spans, size);
	screen->facts = facts;
}

/* Is it certain that a jsonb does not match?  This leaves garbage in the current context. */
bool
screen_excludes(FqScreen *screen, NullableDatum document, FqParsed parsed)
{
	FqString bytes = argument_bytes(document);

	if (document.isnull || bytes.length > MAX_DOCUMENT_BYTES)
		return false;
	if (!text_equal(bytes, (FqString){screen->document.data, screen->document.len}))
	{
		screen->repeats = 0;
		resetStringInfo(&screen->document);
		appendBinaryStringInfo(&screen->document, bytes.data, bytes.length);
	}
	if (screen->repeats < FILTERS_BEFORE_SCREENING)
	{
		if (screen->repeats == FILTERS_BEFORE_SCREENING - 1)
			find_facts(screen, document, parsed.options);
		screen->repeats++;
		return false;
	}
	return need_is_unmet(parsed.filter, &screen->facts);
}

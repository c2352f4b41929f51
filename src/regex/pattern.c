/*
 * pattern.c
 *		Compiling a regular expression once, and running it.
 *
 * The server keeps 32 compiled patterns, so a filter with 33 would compile each
 * again for every row.  Here a pattern holds on to its automaton for as long as
 * its memory context lives.  Equal patterns share one, and an automaton that
 * none holds stays for a while, so that the parser's check, the planner's
 * estimate and the executor need one compilation between them.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "regex/regex.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "regex/pattern.h"
#include "regex/regex_reader.h"

/*
 * Room for a pattern of the usual 7 kB in each of MAX_CONDITIONS.  But 200
 * characters can compile to 400 kB, so past this a pattern holds nothing, and
 * is compiled when it is needed.
 */
#define MAX_HELD_BYTES ((Size) 80 * 1024 * 1024)

/* For the automata that no pattern holds */
#define MAX_IDLE_BYTES ((Size) 4 * 1024 * 1024)

/* A string of fewer bytes is widened on the stack */
#define SHORT_STRING 256

typedef struct Source
{
	const char *regex;
	bool ignores_case;
	Oid collation;
	uint32 hash;
} Source;

typedef struct Automaton
{
	Source source;
	regex_t engine;
	MemoryContext context; /* that it lives in, and is freed with */
	MemoryContextCallback on_delete;
	Size bytes;
	int holders;
	dlist_node idle_link; /* if there are none */
} Automaton;

typedef struct Entry
{
	Source source;
	Automaton *automaton;
} Entry;

struct FqPattern
{
	Source source;
	Automaton *held; /* or NULL */
	MemoryContextCallback on_reset;
};

const char *const pattern_prefixes[] = {
	[REGEX_ICU] = "***icu:", [REGEX_ECMASCRIPT] = "***es:", [REGEX_PCRE] = "***pcre:"};

static HTAB *automata;
static dlist_head idle = DLIST_STATIC_INIT(idle); /* the last to be used comes first */
static Size idle_bytes;
static Size held_bytes;

static uint32
hash_source(const void *source, Size size)
{
	(void) size;
	return ((const Source *) source)->hash;
}

static int
compare_sources(const void *first, const void *second, Size size)
{
	const Source *a = first;
	const Source *b = second;

	(void) size;
	return a->ignores_case != b->ignores_case || a->collation != b->collation ||
		   strcmp(a->regex, b->regex) != 0;
}

static void
create_table(void)
{
	HASHCTL control = {.keysize = sizeof(Source),
					   .entrysize = sizeof(Entry),
					   .hash = hash_source,
					   .match = compare_sources};

	automata =
		hash_create("filterql patterns", 64, &control, HASH_ELEM | HASH_FUNCTION | HASH_COMPARE);
}

static FQ_NORETURN void
fail_engine(const char *what, int code, const regex_t *engine)
{
	char message[100];

	/* PostgreSQL 15's engine reports a cancel as a failure */
	CHECK_FOR_INTERRUPTS();
	pg_regerror(code, engine, message, sizeof(message));
	fail(BAD_REGEX, NOWHERE, NULL, "%s: %s", what, message);
}

/* A pattern as the operator ~ takes it, or ~* if it ignores case */
const char *
pattern_for_server(const char *regex, bool ignores_case)
{
	for (size_t i = 0; i < lengthof(pattern_prefixes); i++)
	{
		size_t length = strlen(pattern_prefixes[i]);

		if (strncmp(regex, pattern_prefixes[i], length) == 0)
			return regex_in_server_syntax(regex + length, (FqRegexSyntax) i, ignores_case, NOWHERE);
	}
	return regex;
}

static void
free_engine(void *engine)
{
	pg_regfree(engine);
}

/* Compile into a new child of the current context, using that for what need not last */
static Automaton *
compile(const Source *source)
{
	FqString regex = text_string(pattern_for_server(source->regex, source->ignores_case));
	pg_wchar *wide = palloc((regex.length + 1) * sizeof(pg_wchar));
	int length = pg_mb2wchar_with_len(regex.data, wide, regex.length);
	int flags = REG_ADVANCED | REG_NOSUB | (source->ignores_case ? REG_ICASE : 0);
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "filterql pattern", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Automaton *automaton = palloc0(sizeof(Automaton));
	int code;

	automaton->source = *source;
	automaton->source.regex = pstrdup(source->regex);
	automaton->context = context;
	code = pg_regcomp(&automaton->engine, wide, length, flags, source->collation);
	MemoryContextSwitchTo(caller);
	if (code != REG_OKAY)
		fail_engine("invalid regular expression", code, &automaton->engine);

	automaton->on_delete = (MemoryContextCallback){free_engine, &automaton->engine, NULL};
	MemoryContextRegisterResetCallback(context, &automaton->on_delete);

	/* From PostgreSQL 16 on, the engine's memory is in the context */
	automaton->bytes = MemoryContextMemAllocated(context, false);
	if (PG_VERSION_NUM < 160000)
		automaton->bytes += pattern_engine_bytes(automaton->engine.re_guts);
	return automaton;
}

static void
leave_idle(Automaton *automaton)
{
	dlist_delete(&automaton->idle_link);
	idle_bytes -= automaton->bytes;
}

/* Put an automaton first among the idle ones, and free those that there is no room for */
static void
become_idle(Automaton *automaton)
{
	while (!dlist_is_empty(&idle) && idle_bytes + automaton->bytes > MAX_IDLE_BYTES)
	{
		Automaton *oldest = dlist_tail_element(Automaton, idle_link, &idle);

		leave_idle(oldest);
		hash_search(automata, &oldest->source, HASH_REMOVE, NULL);
		MemoryContextDelete(oldest->context);
	}
	dlist_push_head(&idle, &automaton->idle_link);
	idle_bytes += automaton->bytes;
}

/* The automaton of a source.  Unless it is then held, it lasts only until the next call. */
static Automaton *
find_automaton(const Source *source)
{
	Entry *entry;
	MemoryContext scratch;
	MemoryContext caller;
	Automaton *automaton;

	if (automata == NULL)
		create_table();
	entry = hash_search(automata, source, HASH_FIND, NULL);
	if (entry != NULL)
		return entry->automaton;

	scratch = AllocSetContextCreate(CurrentMemoryContext, "filterql pattern compiler",
									ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(scratch);
	automaton = compile(source);
	MemoryContextSwitchTo(caller);

	entry = hash_search(automata, &automaton->source, HASH_ENTER, NULL);
	entry->automaton = automaton;
	MemoryContextSetParent(automaton->context, TopMemoryContext);
	MemoryContextDelete(scratch);
	become_idle(automaton);
	return automaton;
}

static void
release(void *held)
{
	Automaton *automaton = held;

	if (--automaton->holders > 0)
		return;
	held_bytes -= automaton->bytes;
	become_idle(automaton);
}

static void
hold(FqPattern *pattern, Automaton *automaton)
{
	if (automaton->holders++ == 0)
	{
		leave_idle(automaton);
		held_bytes += automaton->bytes;
	}
	pattern->held = automaton;
	pattern->on_reset = (MemoryContextCallback){release, automaton, NULL};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &pattern->on_reset);
}

static Source
make_source(const char *regex, bool ignores_case, Oid collation)
{
	return (Source){regex, ignores_case, collation,
					hash_bytes((const unsigned char *) regex, (int) strlen(regex))};
}

/* Raise an error if a pattern does not compile */
void
pattern_check(const char *regex, bool ignores_case, Oid collation)
{
	Source source = make_source(regex, ignores_case, collation);

	find_automaton(&source);
}

/* Compile a pattern.  It lives as long as the current memory context. */
FqPattern *
pattern_compile(const char *regex, bool ignores_case, Oid collation)
{
	FqPattern *pattern = palloc0(sizeof(FqPattern));

	CHECK_FOR_INTERRUPTS();
	pattern->source = make_source(regex, ignores_case, collation);
	if (held_bytes < MAX_HELD_BYTES)
		hold(pattern, find_automaton(&pattern->source));
	pattern->source.regex = pattern->held != NULL ? pattern->held->source.regex : pstrdup(regex);
	return pattern;
}

/* Does some part of a string match?  The engine takes up the pattern's collation by itself. */
bool
pattern_matches(const FqPattern *pattern, FqString string)
{
	Automaton *automaton = pattern->held != NULL ? pattern->held : find_automaton(&pattern->source);
	pg_wchar room[SHORT_STRING];
	pg_wchar *wide = room;
	int length;
	int code;

	CHECK_FOR_INTERRUPTS();
	if (string.length >= SHORT_STRING)
		wide = palloc_extended(((Size) string.length + 1) * sizeof(pg_wchar), MCXT_ALLOC_HUGE);
	length = pg_mb2wchar_with_len(string.data, wide, string.length);
	code = pg_regexec(&automaton->engine, wide, length, 0, NULL, 0, NULL, 0);
	if (wide != room)
		pfree(wide);

	if (code != REG_OKAY && code != REG_NOMATCH)
		fail_engine("regular expression failed", code, &automaton->engine);
	return code == REG_OKAY;
}

/* About what a pattern holds outside the memory context that it was compiled in */
Size
pattern_foreign_bytes(const FqPattern *pattern)
{
	return pattern->held != NULL ? pattern->held->bytes : 0;
}

/*
 * fuzz.c
 *		libFuzzer's driver, run inside a backend.
 *
 * An input is a finding if it crashes, raises any error but the documented
 * ones, or parses to a tree that does not read back from its canonical form.
 * Whatever parses is also bound, compiled, run, searched for and deparsed.
 * The targets that are named after an encoding run the check in emitted.c.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "api/api.h"
#include "base/json.h"
#include "regex/regex_check.h"
#include "emitted.h"
#include "index/index.h"
#include "query/query.h"

/* With blocks this small every chunk is a malloc() of its own, which the sanitizer can watch */
#define TINY_BLOCK 104

extern int LLVMFuzzerRunDriver(int *argc, char ***argv, int (*callback)(const uint8 *, size_t));
extern size_t LLVMFuzzerMutate(uint8 *data, size_t size, size_t room);
extern size_t LLVMFuzzerCustomMutator(uint8 *data, size_t size, size_t room, unsigned int seed);
extern Datum filterql_recv(PG_FUNCTION_ARGS);

static struct
{
	const char *name;
	Oid table;
	Oid schema;
	const Jsonb *document;
	const Jsonb *options[2];
	List *problems;
	Checker *checker;
} target;

WRAPPED(palloc);
WRAPPED(palloc0);

/* In tiny blocks, pfree() cannot find a chunk of no bytes */
void *
wrap_palloc(Size size)
{
	return real_palloc(Max(size, 1));
}

void *
wrap_palloc0(Size size)
{
	return real_palloc0(Max(size, 1));
}

static void *
check_canonical(void *state, const void *tree)
{
	const char *canonical = tree_to_canonical(tree);
	const FqParser *again = parse_filter(text_string(canonical), "auto", &no_rules, NULL);

	(void) state;
	if (strcmp(canonical, tree_to_canonical(again->filter)) != 0)
		abort();
	return NULL;
}

static void *
run_on_document(void *options, const void *parser)
{
	FqDocumentFilter filter =
		prepare_parsed_document((FqParsed){options, ((const FqParser *) parser)->filter});
	FqSearch *search = search_make(filter.bound);
	Size ignored;

	if (program_run(program_compile(filter.bound, filter.timezone, &ignored),
					value_of(target.document)) &&
		!search_finds(search, search_entries(search), value_of(target.document)))
		abort();
	return NULL;
}

static void *
write_query(void *options, const void *parser)
{
	FqBinder *binder = binder_make(options, NULL);

	return select_page(
		endpoint_bind(binder, scope_for_target(binder, target.table, "t"), parser, target.schema));
}

static void
exercise(const FqParser *parser)
{
	List *problems = NIL;

	attempt(&problems, check_canonical, NULL, parser->filter);
	if (problems != NIL)
		abort();
	for (size_t i = 0; i < lengthof(target.options); i++)
	{
		attempt(&target.problems, run_on_document, options_read(target.options[i]), parser);
		attempt(&target.problems, write_query, options_read(target.options[i]), parser);
	}
}

static void *
run_target(void *state, const void *item)
{
	FqString input = *(const FqString *) item;
	FqSource source = source_make(input.data, input.length);
	FqJsonReader reader = json_reader(&source, source.text, NULL);

	(void) state;
	reader.json5 = true;
	if (strcmp(target.name, "json5") == 0)
		json_read_all(&reader);
	else if (strcmp(target.name, "regex") == 0)
		regex_check(source.text, (FqRegexSyntax) (input.length % 3), NOWHERE);
	else if (strcmp(target.name, "cql2_json") == 0)
		exercise(parse_filter(text_string(*source.text == '{' ? source.text : ""), "cql2",
							  &no_rules, NULL));
	else
		exercise(parse_filter(input, strcmp(target.name, "request") == 0 ? "auto" : target.name,
							  &(FqRequestRules){.skips_blank = input.length % 2 == 1,
												.has_client_lists = input.length % 2 == 1,
												.has_cursor = true},
							  NULL));
	return NULL;
}

static void *
run_binary(void *state, const void *item)
{
	const FqString *input = item;
	StringInfoData buffer;

	(void) state;
	initStringInfo(&buffer);
	appendBinaryStringInfo(&buffer, input->data, input->length);
	exercise(
		parse_filter(argument_text(DirectFunctionCall1(filterql_recv, PointerGetDatum(&buffer))),
					 "auto", &no_rules, NULL));
	return NULL;
}

static bool
is_documented(int code, bool is_binary)
{
	return code == BAD_SYNTAX || code == BAD_VALUE || code == BAD_FIELD || code == BAD_REGEX ||
		   code == TOO_LARGE || code == UNSUPPORTED ||
		   (is_binary && (code == ERRCODE_INVALID_BINARY_REPRESENTATION ||
						  code == ERRCODE_CHARACTER_NOT_IN_REPERTOIRE));
}

static MemoryContext
watched_context(void)
{
	return AllocSetContextCreateInternal(CurrentMemoryContext, "fuzz", 0, TINY_BLOCK, TINY_BLOCK);
}

static int
test_one(const uint8 *data, size_t size)
{
	FqString input = {(const char *) data, (int) size};
	bool is_binary = strcmp(target.name, "binary") == 0;
	MemoryContext context;
	MemoryContext caller;
	ListCell *cell;

	/* The server passes no other text, and itself refuses an empty message */
	if (is_binary ? size == 0 : !pg_verifymbstr(input.data, input.length, true))
		return 0;

	context = watched_context();
	caller = MemoryContextSwitchTo(context);
	target.problems = NIL;
	PG_TRY();
	{
		attempt(&target.problems, is_binary ? run_binary : run_target, NULL, &input);
	}
	PG_CATCH();
	{
		EmitErrorReport();
		abort();
	}
	PG_END_TRY();

	foreach (cell, target.problems)
	{
		const FqProblem *problem = lfirst(cell);

		if (!is_documented(problem->code, is_binary) ||
			!pg_verifymbstr(problem->message, (int) strlen(problem->message), true))
			elog(PANIC, "%s: %s", unpack_sql_state(problem->code), problem->message);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return 0;
}

static int
test_emitted(const uint8 *data, size_t size)
{
	MemoryContext context = watched_context();
	MemoryContext caller = MemoryContextSwitchTo(context);
	List *findings = emitted_check(target.checker, request_mend((const char *) data, (int) size));

	if (findings != NIL)
	{
		const Finding *finding = linitial(findings);

		elog(PANIC, "%s\n%s", finding->fault, finding->detail);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return 0;
}

/* libFuzzer's own changes seldom put two words side by side at the start of a value */
size_t
LLVMFuzzerCustomMutator(uint8 *data, size_t size, size_t room, unsigned int seed)
{
	MemoryContext context;
	MemoryContext caller;
	pg_prng_state random;
	const char *request;

	if (target.checker == NULL || seed % 2 == 0)
		return LLVMFuzzerMutate(data, size, room);

	context = watched_context();
	caller = MemoryContextSwitchTo(context);
	pg_prng_seed(&random, seed);
	request = request_mutate(&random, request_mend((const char *) data, (int) size));
	size = strnlen(request, room);
	memcpy(data, request, size);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return size;
}

static int
run_driver(const text *arguments, int (*test)(const uint8 *, size_t))
{
	List *words = text_split(text_to_cstring(arguments), ' ');
	int argc = list_length(words);
	char **argv = palloc0((argc + 1) * sizeof(char *));

	for (int i = 0; i < argc; i++)
		argv[i] = list_nth(words, i);
	return LLVMFuzzerRunDriver(&argc, &argv, test);
}

/* filterql_fuzz(target, arguments of libFuzzer, table, document, options, other options) */
SQL_FUNCTION(filterql_fuzz)
{
	target.name = text_to_cstring(PG_GETARG_TEXT_PP(0));
	target.table = PG_GETARG_OID(2);
	target.schema = extension_schema(fcinfo->flinfo->fn_oid);
	target.document = PG_GETARG_JSONB_P(3);
	target.options[0] = PG_GETARG_JSONB_P(4);
	target.options[1] = PG_GETARG_JSONB_P(5);
	PG_RETURN_INT32(run_driver(PG_GETARG_TEXT_PP(1), test_one));
}

/* filterql_fuzz_emitted(arguments of libFuzzer, table, options) */
SQL_FUNCTION(filterql_fuzz_emitted)
{
	target.checker = checker_make(PG_GETARG_OID(1), PG_GETARG_DATUM(2));
	PG_RETURN_INT32(run_driver(PG_GETARG_TEXT_PP(0), test_emitted));
}

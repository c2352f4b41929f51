/*
 * emitted.c
 *		Every way from a request to SQL text, and what must hold for that text.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/string.h"
#include "parser/analyze.h"
#include "parser/parser.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/resowner.h"

#include "api/api.h"
#include "emitted.h"
#include "query/query.h"

typedef struct Trial Trial;

typedef struct Way
{
	const char *name;
	List *(*write)(const Trial *trial); /* its statements */
	bool has_target;
} Way;

/* One request, by one way and with one set of options */
struct Trial
{
	Checker *checker;
	const char *request;
	const Way *way;
	int options;
	const char *statement; /* that is being checked */
	const char *fault;	   /* that an error would show; NULL while the request may be refused */
};

static void
find_sql_function(const char *signature, FmgrInfo *function)
{
	fmgr_info(DatumGetObjectId(DirectFunctionCall1(regprocedurein, CStringGetDatum(signature))),
			  function);
}

/* "options" is a jsonb[] */
Checker *
checker_make(Oid table, Datum options)
{
	Checker *checker = palloc0(sizeof(Checker));

	checker->table = table;
	deconstruct_array(DatumGetArrayTypeP(options), JSONBOID, -1, false, TYPALIGN_INT,
					  &checker->options, NULL, &checker->noptions);
	find_sql_function("filterql_to_sql(text, jsonb, text, regclass, name)", &checker->to_sql);
	find_sql_function("filterql_to_query(regclass, text, jsonb, text)", &checker->to_query);
	checker->schema = extension_schema(checker->to_sql.fn_oid);
	return checker;
}

/* A condition must keep to itself between two others */
static List *
write_condition(const Trial *trial)
{
	LOCAL_FCINFO(call, 5);

	InitFunctionCallInfoData(*call, &trial->checker->to_sql, 5, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){CStringGetTextDatum(trial->request), false};
	call->args[1] = (NullableDatum){trial->checker->options[trial->options], false};
	call->args[2] = (NullableDatum){CStringGetTextDatum("auto"), false};
	call->args[3] = (NullableDatum){trial->checker->table, !trial->way->has_target};
	call->args[4] = (NullableDatum){0, true};
	return list_make1(psprintf("SELECT FROM public.t WHERE true AND %s AND false",
							   TextDatumGetCString(FunctionCallInvoke(call))));
}

static List *
write_query(const Trial *trial)
{
	Checker *checker = trial->checker;

	return list_make1(TextDatumGetCString(
		FunctionCall4(&checker->to_query, checker->table, CStringGetTextDatum(trial->request),
					  checker->options[trial->options], CStringGetTextDatum("auto"))));
}

static FqParser *
parse(const Trial *trial)
{
	return parse_filter(text_string(trial->request), "auto", &no_rules, NULL);
}

static List *
write_nothing(const Trial *trial)
{
	parse(trial);
	return NIL;
}

/* What filterql_page and filterql_query run */
static List *
write_page(const Trial *trial)
{
	const Checker *checker = trial->checker;
	FqBinder *binder =
		binder_make(options_read(DatumGetJsonbP(checker->options[trial->options])), NULL);
	const FqEndpoint *endpoint = endpoint_bind(
		binder, scope_for_target(binder, checker->table, "t"), parse(trial), checker->schema);
	List *statements = lappend(list_concat(select_page(endpoint), select_whole_rows(endpoint)),
							   select_total(endpoint));
	ListCell *cell;

	foreach (cell, endpoint->aggregations)
		statements = lappend(statements, select_aggregation(endpoint, lfirst(cell)));
	return statements;
}

static const Way parsing = {"parsing", write_nothing, false};

static const Way ways[] = {{"filterql_to_sql without a target", write_condition, false},
						   {"filterql_to_sql", write_condition, true},
						   {"filterql_to_query", write_query, true},
						   {"filterql_page", write_page, true}};

static bool
is_valid(const char *text)
{
	return text == NULL || pg_verifymbstr(text, (int) strlen(text), true);
}

static RawStmt *
parse_statement(const char *text, const char *conforming_strings)
{
	List *statements;

	/* From 19 on, it cannot be turned off */
	if (PG_VERSION_NUM < 190000)
		SetConfigOption("standard_conforming_strings", conforming_strings, PGC_USERSET,
						PGC_S_SESSION);
	statements = raw_parser(text, RAW_PARSE_DEFAULT);
	if (list_length(statements) != 1)
		elog(ERROR, "there are %d statements", list_length(statements));
	return linitial(statements);
}

static void
check_statement(Trial *trial, const char *reference, const List *texts)
{
	RawStmt *parsed;
	const char *meant;
	const char *seen;

	/* The library's own words are ASCII, so anything else is the client's */
	trial->fault = "text goes around the quoting";
	if (!pg_is_ascii(reference))
		elog(ERROR, "the reference is %s", reference);
	meant = outline_reference(parse_statement(reference, "on")->stmt, texts);

	trial->fault = "the statement does not parse";
	parsed = parse_statement(trial->statement, "off");

	trial->fault = "standard_conforming_strings changes the statement";
	if (!equal(parsed, parse_statement(trial->statement, "on")))
		elog(ERROR, "the trees differ");

	trial->fault = "the parser sees nodes that were not meant";
	seen = outline_emitted(parsed->stmt);
	if (strcmp(seen, meant) != 0)
		elog(ERROR, "seen:%s, meant:%s", seen, meant);

	trial->fault = "the statement is not valid in the encoding";
	pg_verifymbstr(trial->statement, (int) strlen(trial->statement), false);

	trial->fault = "the statement fails parse analysis";
	if (trial->way->has_target)
		parse_analyze_fixedparams(parsed, trial->statement, NULL, 0, NULL);
}

static void
check_way(Trial *trial)
{
	List *statements = trial->way->write(trial);
	List *references;
	List *texts;

	trial->fault = "no reference can be written";
	reference_begin();
	references = trial->way->write(trial);
	texts = reference_end();

	for (int i = 0; i < list_length(statements); i++)
	{
		trial->statement = list_nth(statements, i);
		check_statement(trial, list_nth(references, i), texts);
		trial->checker->statements++;
	}
}

/* Run a trial in a subtransaction, and return its error if it has one */
static ErrorData *
run_trial(Trial *trial)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		check_way(trial);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		reference_end();
	}
	PG_END_TRY();
	RollbackAndReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	return error;
}

/* The fault that an error shows, or NULL if it is a proper refusal of the request */
static const char *
fault_of(const Trial *trial, const ErrorData *error)
{
	int code = error->sqlerrcode;

	if (trial->fault != NULL)
		return trial->fault;
	if (code != BAD_SYNTAX && code != BAD_VALUE && code != BAD_FIELD && code != BAD_REGEX &&
		code != TOO_LARGE && code != UNSUPPORTED)
		return "the error is not a documented one";
	if (!is_valid(error->message) || !is_valid(error->hint))
		return "the error is not valid in the encoding";
	return NULL;
}

/* Text as it would stand in E'', but for its quotes */
static char *
escaped(const char *text)
{
	StringInfoData out;

	initStringInfo(&out);
	for (; *text != '\0'; text++)
		appendStringInfo(&out, *text >= ' ' && *text <= '~' && *text != '\\' ? "%c" : "\\x%02X",
						 (unsigned char) *text);
	return out.data;
}

/* Run a trial, and add what it finds to a list.  False if it ended in an error. */
static bool
judge(Trial trial, List **findings)
{
	ErrorData *error = run_trial(&trial);
	Finding *finding;

	if (error != NULL && error->sqlerrcode == ERRCODE_QUERY_CANCELED)
		ReThrowError(error);
	if (error == NULL || fault_of(&trial, error) == NULL)
		return error == NULL;

	finding = palloc(sizeof(Finding));
	finding->fault = fault_of(&trial, error);
	finding->detail = psprintf("request: %s\nby %s, with options %d\nSQL: %s\n%s: %s",
							   escaped(trial.request), trial.way->name, trial.options + 1,
							   trial.statement != NULL ? escaped(trial.statement) : "none",
							   unpack_sql_state(error->sqlerrcode), escaped(error->message));
	*findings = lappend(*findings, finding);
	return false;
}

/* What is wrong with the SQL for a request, as a list of Finding */
List *
emitted_check(Checker *checker, const char *request)
{
	Trial trial = {.checker = checker, .request = request, .way = &parsing};
	List *findings = NIL;

	if (!judge(trial, &findings))
		return findings;
	for (trial.options = 0; trial.options < checker->noptions; trial.options++)
		for (trial.way = ways; trial.way < ways + lengthof(ways); trial.way++)
			judge(trial, &findings);
	return findings;
}

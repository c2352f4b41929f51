/*
 * problem.c
 *		Raising, collecting and wording errors.
 *
 * Every stage reports bad input by raising an error through fail().  To find
 * several problems in one filter, a stage runs each independent piece of its
 * work through attempt(), which is a plain call unless a list of problems is
 * being collected.
 */
#include "postgres.h"

#include "access/xact.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/resowner.h"
#include "utils/varlena.h"

#include "base/problem.h"

#define EXCERPT_CHARACTERS 64
#define MAX_PROBLEMS MAX_CONDITIONS

/* The place of the error in flight, which ErrorData has no room for */
static FqPlace failed_at;

/* Raise an error; the message gets the field's name and the detail gets the position */
void
fail(int code, FqPlace place, const char *hint, const char *format, ...)
{
	StringInfoData message;
	int needed;

	initStringInfo(&message);
	do
	{
		va_list args;

		va_start(args, format);
		needed = appendStringInfoVA(&message, format, args);
		va_end(args);
		enlargeStringInfo(&message, needed);
	} while (needed > 0);

	if (place.field != NULL && code != BAD_FIELD)
		appendStringInfo(&message, " for field \"%s\"", excerpt(place.field));

	failed_at = place;
	ereport(ERROR, errcode(code), errmsg("%s", message.data),
			place.position > 0 ? errdetail("At character %d of the filter.", place.position) : 0,
			hint != NULL ? errhint("%s", hint) : 0);
}

/* Raise the error for a limit */
void
fail_limit(FqPlace place, const char *what, int64 value, int64 maximum)
{
	fail(TOO_LARGE, place, NULL, "number of %s (%lld) exceeds the maximum allowed (%lld)", what,
		 (long long) value, (long long) maximum);
}

/* Is the error about the input, as opposed to a cancel, a privilege or a lack of memory? */
static bool
is_input_error(int code)
{
	return ERRCODE_TO_CATEGORY(code) == ERRCODE_DATA_EXCEPTION || code == BAD_SYNTAX ||
		   code == BAD_FIELD || code == TOO_LARGE || code == UNSUPPORTED;
}

/* Add the error that was just caught to the list, or pass it on */
static void
collect_error(List **problems, ErrorData *error)
{
	FqProblem *problem;

	if (!is_input_error(error->sqlerrcode))
		ReThrowError(error);

	problem = palloc(sizeof(FqProblem));
	*problem = (FqProblem){error->sqlerrcode, error->message, error->hint, failed_at};
	failed_at = NOWHERE;
	*problems = lappend(*problems, problem);
}

/* Run a step in a subtransaction; return its error, if any */
static ErrorData *
run_isolated(FqStep step, void *state, const void *item, void **result)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		*result = step(state, item);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	return error;
}

static void *
give_up(void *state, const void *item)
{
	(void) state;
	(void) item;
	fail_limit(NOWHERE, "problems", MAX_PROBLEMS + 1, MAX_PROBLEMS);
}

/* For what 1.0 passed over in silence.  An error would break the programs that send it. */
void
notice_ignored(const char *what, const char *name, const char *hint)
{
	ereport(NOTICE, errcode(UNSUPPORTED), errmsg("%s \"%s\" is ignored", what, excerpt(name)),
			errhint("%s", hint));
}

/* Run a step.  If there is a list of problems, its failure goes there and the result is NULL. */
void *
attempt(List **problems, FqStep step, void *state, const void *item)
{
	void *result = NULL;
	ErrorData *error;

	CHECK_FOR_INTERRUPTS();
	if (problems == NULL)
		return step(state, item);

	/* Past a limit, going on would do the very work that the limit prevents */
	if (*problems != NIL && ((FqProblem *) llast(*problems))->code == TOO_LARGE)
		return NULL;

	failed_at = NOWHERE;
	error = run_isolated(step, state, item, &result);
	if (error != NULL && list_length(*problems) >= MAX_PROBLEMS &&
		is_input_error(error->sqlerrcode))
		error = run_isolated(give_up, NULL, NULL, &result);
	if (error != NULL)
		collect_error(problems, error);
	return result;
}

/* Could some input be at fault?  Such an error can have any code: hstore's is "internal error". */
static bool
may_be_input_error(int code)
{
	int category = ERRCODE_TO_CATEGORY(code);

	return category != ERRCODE_OPERATOR_INTERVENTION &&
		   category != ERRCODE_INSUFFICIENT_RESOURCES && category != ERRCODE_TRANSACTION_ROLLBACK &&
		   category != ERRCODE_SYSTEM_ERROR &&
		   category != ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE &&
		   (category != ERRCODE_INTERNAL_ERROR || code == ERRCODE_INTERNAL_ERROR);
}

/* Run a step, and return its error if "is_caught" takes that.  The caller must raise another. */
static ErrorData *
run_catching(bool (*is_caught)(int code), FqStep step, void *state, const void *item, void **result)
{
	MemoryContext context = CurrentMemoryContext;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		*result = step(state, item);
	}
	PG_CATCH();
	{
		if (!is_caught(geterrcode()))
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	return error;
}

/* The bytes of the first characters.  In SQL_ASCII, a client in UTF8 cannot be sent half of one. */
static int
clipped_length(const char *string, int length, int characters)
{
	int kept = pg_mbcharcliplen(string, length, characters);

	return kept < length && GetDatabaseEncoding() == PG_SQL_ASCII
			   ? pg_encoding_mbcliplen(PG_UTF8, string, kept, kept)
			   : kept;
}

/* Run a step that calls the server, and report its complaint about the input as our own */
void *
rethrow_as(int code, FqPlace place, FqStep step, void *state, const void *item)
{
	void *result = NULL;
	const ErrorData *error = run_catching(may_be_input_error, step, state, item, &result);

	if (error != NULL)
		fail(code, place, error->hint, "%.*s",
			 clipped_length(error->message, (int) strlen(error->message), 160), error->message);
	return result;
}

/*
 * Run a step whose input the client must not learn of.  Its complaint goes to the
 * server's log, and the error has only its code and a message of ours.
 */
void *
rethrow_concealed(const char *message, FqStep step, void *state, const void *item)
{
	void *result = NULL;
	const ErrorData *error = run_catching(is_input_error, step, state, item, &result);

	if (error == NULL)
		return result;
	ereport(LOG, errmsg("%s: %s", message, error->message),
			error->hint != NULL ? errhint("%s", error->hint) : 0);
	fail(error->sqlerrcode, NOWHERE, "The server's log has the reason.", "%s", message);
}

/* Only for the advice in rethrow_hinted(), since an error must follow one that is caught */
bool
step_succeeds(FqStep step, void *state, const void *item)
{
	void *result;

	return run_catching(is_input_error, step, state, item, &result) == NULL;
}

/* Run a step.  If its input is at fault, "advise" may give a sentence to add to the hint. */
void *
rethrow_hinted(FqStep advise, FqStep step, void *state, const void *item)
{
	void *result = NULL;
	ErrorData *error = run_catching(is_input_error, step, state, item, &result);
	FqPlace place = failed_at;
	char *advice;

	if (error == NULL)
		return result;
	advice = error->sqlerrcode != TOO_LARGE ? advise(state, item) : NULL;
	if (advice != NULL)
		error->hint = error->hint != NULL ? psprintf("%s %s", error->hint, advice) : advice;
	failed_at = place;
	ReThrowError(error);
}

/* The start of a piece of user text, short enough to quote */
char *
excerpt_of(const char *string, int length)
{
	int kept = clipped_length(string, length, EXCERPT_CHARACTERS);

	return psprintf("%.*s%s", kept, string, kept < length ? "..." : "");
}

char *
excerpt(const char *string)
{
	return excerpt_of(string,
					  (int) strnlen(string, (EXCERPT_CHARACTERS + 1) * MAX_MULTIBYTE_CHAR_LEN));
}

/* A copy in ASCII lower case, so that letter case costs nothing in the edit distance */
static char *
downcased(const char *word)
{
	char *copy = pstrdup(word);

	for (char *c = copy; *c != '\0'; c++)
		*c = (char) pg_ascii_tolower((unsigned char) *c);
	return copy;
}

/* Which of the operators that dialects spell differently a word is, or -1 */
static int
operator_meant(const char *word)
{
	static const char *const spellings[][5] = {
		{"gt", ">", "larger"},
		{"ge", "gte", "gteq", ">=", "larger_or_equal"},
		{"lt", "<", "smaller"},
		{"le", "lte", "lteq", "<=", "smaller_or_equal"},
		{"ne", "neq", "!=", "<>", "not_equal"},
		{"nin", "notin", "!in", "not_in"},
	};

	for (int i = 0; i < (int) lengthof(spellings); i++)
		for (size_t k = 0; k < lengthof(*spellings) && spellings[i][k] != NULL; k++)
			if (strcmp(word, spellings[i][k]) == 0)
				return i;
	return -1;
}

/* A hint naming the candidate that is nearest to a mistyped word, or NULL if none is near */
const char *
did_you_mean(const char *word, const List *candidates)
{
	int length = (int) strlen(word);
	const char *best = NULL;
	int best_score = PG_INT32_MAX;
	int meant;
	ListCell *cell;

	if (length > NAMEDATALEN)
		return NULL;

	word = downcased(word);
	meant = operator_meant(word);
	foreach (cell, candidates)
	{
		const char *candidate = downcased(lfirst(cell));
		int size = (int) strlen(candidate);
		int distance = varstr_levenshtein(word, length, candidate, size, 1, 1, 1, true);
		bool stem = Min(size, length) >= 2 && strncmp(word, candidate, Min(size, length)) == 0;

		/* Of equally near words, prefer one that continues what was typed */
		int score = distance * 3 - (stem ? 1 : 0) - (stem && size > length ? 1 : 0);

		/* "gt" is near "gte", but one who took that hint would lose rows */
		if (meant >= 0 && operator_meant(candidate) >= 0)
		{
			if (operator_meant(candidate) == meant)
				return psprintf("Did you mean \"%s\"?", (const char *) lfirst(cell));
		}
		else if ((distance <= Min(3, Max(size, length) / 2) || stem) && score < best_score)
		{
			best = lfirst(cell);
			best_score = score;
		}
	}
	return best == NULL ? NULL : psprintf("Did you mean \"%s\"?", excerpt(best));
}

/* A hint that lists the choices */
const char *
list_choices(const List *choices)
{
	StringInfoData hint;
	ListCell *cell;

	initStringInfo(&hint);
	appendStringInfoString(&hint, "Expected one of:");
	foreach (cell, choices)
		appendStringInfo(&hint, " %s%s", (char *) lfirst(cell), lnext(choices, cell) ? "," : ".");
	return hint.data;
}

/* The best hint for a word that is not among a few fixed choices */
const char *
suggest(const char *word, const List *choices)
{
	const char *hint = did_you_mean(word, choices);

	return hint != NULL ? hint : list_choices(choices);
}

/*
 * catalog.c
 *		The table of dialects, and the one that "auto" picks.
 *
 * Detection never fails: malformed text goes to the dialect that it most
 * resembles, whose parser then says what is wrong.
 */
#include "postgres.h"

#include "dialects/dialect.h"

const FqDialect *const dialects[] = {
	&shipstream_dialect, &kix_dialect,	 &oro_dialect,	&ddeco_dialect,	  &tape_dialect,
	&canonical_dialect,	 &odata_dialect, &cql2_dialect, &mongodb_dialect, NULL};

/* The dialect with a name, or NULL for "auto" */
const FqDialect *
dialect_named(const char *name)
{
	List *names;

	if (name == NULL)
		fail(BAD_VALUE, NOWHERE, NULL, "dialect must not be null");
	if (pg_strcasecmp(name, "auto") == 0)
		return NULL;

	for (int i = 0; dialects[i] != NULL; i++)
		if (pg_strcasecmp(name, dialects[i]->name) == 0)
			return dialects[i];

	names = list_make1("auto");
	for (int i = 0; dialects[i] != NULL; i++)
		names = lappend(names, unconstify(char *, dialects[i]->name));
	fail(BAD_VALUE, NOWHERE, suggest(name, names), "unknown dialect \"%s\"", excerpt(name));
}

static const FqDialect *
detect_filter(const char *text)
{
	const FqDialect *best = NULL;
	int best_claim = CLAIM_NONE;

	for (int i = 0; dialects[i] != NULL; i++)
	{
		int claim = dialects[i]->claim != NULL ? dialects[i]->claim(text) : CLAIM_NONE;

		if (claim > best_claim)
		{
			best = dialects[i];
			best_claim = claim;
		}
	}
	Assert(best != NULL);
	return best;
}

/* The dialect that a parameter gives away, or NULL */
static const FqDialect *
detect_parameter(const FqParameter *parameter)
{
	const char *value = skip_space(parameter->value.text);

	if (strcmp(parameter->name, "filter[]") == 0)
		return &shipstream_dialect;
	for (int i = 0; dialects[i] != NULL; i++)
		if (dialects[i]->claims_parameters &&
			dialect_filter_parameter(dialects[i], parameter->name) != NULL)
			return dialects[i];
	return pg_strcasecmp(parameter->name, "filter") == 0 && *value != '\0' ? detect_filter(value)
																		   : NULL;
}

/*
 * How well a request without a filter fits a dialect's parameters.  To know
 * them all counts most.
 */
static int
paging_score(const FqDialect *dialect, const List *parameters)
{
	bool knows_all = true;
	int score = 0;
	ListCell *cell;

	foreach (cell, parameters)
	{
		const FqParameter *parameter = lfirst(cell);
		const FqListingParameter *known = dialect_listing_parameter(dialect, parameter->name);

		if (!dialect_has_parameter(dialect, parameter->name))
			knows_all = false;
		else if (known == NULL || !known->is_borrowed)
			score += 2;
		if (known != NULL && known->is_telltale != NULL &&
			known->is_telltale(parameter->value.text))
			score++;
	}
	return score + (knows_all ? 3 * list_length(parameters) : 0);
}

/* No other dialect has such a parameter, though an application may */
static bool
has_dollar_option(const FqRequest *request, bool only_known)
{
	ListCell *cell;

	foreach (cell, request->parameters)
	{
		const char *name = ((const FqParameter *) lfirst(cell))->name;

		if (*name == '$' && (!only_known || dialect_has_parameter(&odata_dialect, name)))
			return true;
	}
	return false;
}

static bool
has_parameter(const FqRequest *request, const char *name)
{
	ListCell *cell;

	foreach (cell, request->parameters)
		if (strcmp(((const FqParameter *) lfirst(cell))->name, name) == 0)
			return true;
	return false;
}

const FqDialect *
dialect_detect(const FqRequest *request)
{
	const FqDialect *best = NULL;
	int best_score = -1;
	ListCell *cell;

	if (request->is_bare)
		return detect_filter(request->text.text);

	if (has_dollar_option(request, true))
		return &odata_dialect;
	if (has_parameter(request, "filter-lang"))
		return &cql2_dialect;
	foreach (cell, request->parameters)
	{
		best = detect_parameter(lfirst(cell));
		if (best != NULL)
			return best;
	}

	if (has_dollar_option(request, false))
		return &odata_dialect;

	for (int i = 0; dialects[i] != NULL; i++)
	{
		int score = dialects[i]->needs_name ? -1 : paging_score(dialects[i], request->parameters);

		if (score > best_score)
		{
			best = dialects[i];
			best_score = score;
		}
	}
	return best;
}

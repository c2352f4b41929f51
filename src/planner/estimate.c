/*
 * estimate.c
 *		How many documents a filter selects.
 *
 * ANALYZE keeps about a hundred whole values of a jsonb column, in its histogram
 * and its list of common values.  They are a fair sample, so the filter is run
 * on them.  Its shape gives a guess for what the sample is too small to show.
 */
#include "postgres.h"

#include "catalog/pg_statistic.h"
#include "access/htup_details.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/selfuncs.h"

#include "planner/planner.h"
#include "index/index.h"

/* With fewer values, a histogram says less than the guess */
#define MIN_SAMPLE 10

/* A row fetched and checked costs about as much as this many entries read from the index */
#define ENTRIES_PER_ROW 10

/* The filter itself, or else what the index returns for it */
typedef struct Probe
{
	const FqProgram *program;
	const FqSearch *search;
	List *entries;
} Probe;

static bool
find_external_parameter(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind == PARAM_EXTERN;
	return expression_tree_walker(node, find_external_parameter, context);
}

/* Does an expression wait for the parameters of a prepared statement? */
bool
has_external_parameter(Node *node)
{
	return find_external_parameter(node, NULL);
}

static Selectivity
guess_predicate(const FqPredicate *predicate)
{
	Selectivity yes = DEFAULT_MATCHING_SEL;

	switch (predicate->kind)
	{
		case PREDICATE_SHAPE:
			return predicate->shape == SHAPE_IS_ARRAY || predicate->shape == SHAPE_IS_NUMBER
					   ? 0.5
					   : DEFAULT_NOT_UNK_SEL;
		case PREDICATE_IN_SET:
		case PREDICATE_COMPARISON:
			yes = predicate->comparison != COMPARE_EQUAL
					  ? DEFAULT_INEQ_SEL
					  : Min(DEFAULT_EQ_SEL *
								(predicate->values != NULL ? Max(predicate->values->count, 1) : 1),
							0.5);
			break;
		case PREDICATE_IS_JSON:
		case PREDICATE_PATTERN:
		case PREDICATE_SPATIAL:
			break;
	}
	return predicate->fails ? 1 - yes : yes;
}

/* The name of the field that a node orders, or NULL */
static const char *
ordered_field(const FqBound *bound)
{
	const FqPredicate *predicate = bound_sole_predicate(bound);
	const FqOperand *path = predicate_side(predicate) != 0 ? predicate_path(predicate) : NULL;

	return path != NULL ? path->name : NULL;
}

/* The planner's usual defaults, by the shape of a filter */
static Selectivity
guess(const FqBound *bound)
{
	bool is_or = bound->kind == BOUND_OR;
	Selectivity product = 1;
	const char *ordered = NULL;
	ListCell *cell;

	check_stack_depth();
	if (bound->kind == BOUND_PREDICATE)
		return guess_predicate(bound->predicate);
	if (bound->kind == BOUND_SOME && bound->loop->wants_all)
		return DEFAULT_MATCHING_SEL;

	foreach (cell, bound->children)
	{
		const char *field = ordered_field(lfirst(cell));

		/* Two orderings of one field are a range */
		if (!is_or && field != NULL && ordered != NULL && strcmp(field, ordered) == 0)
			product *= DEFAULT_RANGE_INEQ_SEL / DEFAULT_INEQ_SEL;
		else
			product *= is_or ? 1 - guess(lfirst(cell)) : guess(lfirst(cell));
		ordered = field != NULL ? field : ordered;
	}
	return is_or || bound->kind == BOUND_NOT ? 1 - product : product;
}

static bool
probe_passes(const Probe *probe, Datum document)
{
	FqValue value = value_of(DatumGetJsonbP(document));

	return probe->program != NULL ? program_run(probe->program, value)
								  : search_finds(probe->search, probe->entries, value);
}

/* The share of the values that are not among the common ones which passes */
static Selectivity
sample_histogram(const VariableStatData *column, const Probe *probe, Selectivity guessed)
{
	AttStatsSlot slot;
	int passed = 0;
	int count;

	if (!get_attstatsslot(&slot, column->statsTuple, STATISTIC_KIND_HISTOGRAM, InvalidOid,
						  ATTSTATSSLOT_VALUES))
		return guessed;

	/* The first and the last are extremes, not samples */
	count = slot.nvalues - 2;
	for (int i = 1; i <= count; i++)
		passed += probe_passes(probe, slot.values[i]);
	free_attstatsslot(&slot);

	if (count < MIN_SAMPLE)
		return guessed;
	return passed > 0 ? (double) passed / count : Min(guessed, 0.2 / count);
}

static Selectivity
sample(VariableStatData *column, const Probe *probe, Oid function, Selectivity guessed)
{
	AttStatsSlot slot;
	double rest;
	Selectivity result = 0;

	if (!HeapTupleIsValid(column->statsTuple) || column->atttype != JSONBOID ||
		!statistic_proc_security_check(column, function))
		return guessed;

	rest = 1 - ((Form_pg_statistic) GETSTRUCT(column->statsTuple))->stanullfrac;
	if (probe->program != NULL && program_run(probe->program, NO_VALUE))
		result = 1 - rest;
	if (get_attstatsslot(&slot, column->statsTuple, STATISTIC_KIND_MCV, InvalidOid,
						 ATTSTATSSLOT_VALUES | ATTSTATSSLOT_NUMBERS))
	{
		for (int i = 0; i < slot.nvalues; i++)
		{
			result += probe_passes(probe, slot.values[i]) ? slot.numbers[i] : 0;
			rest -= slot.numbers[i];
		}
		free_attstatsslot(&slot);
	}
	result += rest * sample_histogram(column, probe, guessed);
	CLAMP_PROBABILITY(result);
	return result;
}

/* The planner may build tables on the way that it keeps */
static VariableStatData
examine(PlannerInfo *root, Node *document, int var_relid)
{
	MemoryContext caller = MemoryContextSwitchTo(plan_context(root));
	VariableStatData column;

	examine_variable(root, document, var_relid, &column);
	MemoryContextSwitchTo(caller);
	return column;
}

/* The share of the rows that pass a probe.  If "bound" is NULL the filter is not known yet. */
static Selectivity
estimate(PlannerInfo *root, Oid function, const List *args, int var_relid, const FqBound *bound,
		 const Probe *probe)
{
	VariableStatData column;
	Selectivity result;

	/* A low guess could make a generic plan look better than the custom ones that it is not */
	if (bound == NULL)
		return has_external_parameter((Node *) list_copy_tail(args, 1)) ? DEFAULT_INEQ_SEL
																		: DEFAULT_MATCHING_SEL;
	result = guess(bound);
	column = examine(root, linitial(args), var_relid);
	result = sample(&column, probe, function, result);
	ReleaseVariableStats(column);
	return result;
}

/* The filter of a call of filterql_eval().  It is not bound unless it is a constant. */
FqDocumentFilter
planned_filter(const PlannerInfo *root, const List *args)
{
	const Const *filter = lsecond(args);
	const Const *options = lthird(args);

	if (!IsA(filter, Const) || !IsA(options, Const) || filter->constisnull)
		return (FqDocumentFilter){0};
	return prepare_document((FqDocumentCall){filter->constvalue,
											 {options->constvalue, options->constisnull},
											 canonical_dialect.name,
											 NULL},
							plan_context(root));
}

/* The selectivity of a call of filterql_eval() */
Selectivity
estimate_filter(PlannerInfo *root, Oid function, const List *args, int var_relid)
{
	FqDocumentFilter filter = planned_filter(root, args);
	Probe probe = {0};
	MemoryContext caller = scratch_begin();
	Size ignored;
	Selectivity result;

	if (filter.bound != NULL)
		probe.program = program_compile(filter.bound, filter.timezone, &ignored);
	result = estimate(root, function, args, var_relid, filter.bound, &probe);
	scratch_end(caller, NULL);
	return result;
}

/* The share that passes a tree without dates, by the sample alone: 0 if there is none */
Selectivity
sampled_share(PlannerInfo *root, Oid function, Node *document, const FqBound *bound)
{
	VariableStatData column = examine(root, document, 0);
	Size ignored;
	Probe probe = {.program = program_compile(bound, "UTC", &ignored)};
	Selectivity result = sample(&column, &probe, function, 0);

	ReleaseVariableStats(column);
	return result;
}

static bool
has_range(const List *entries)
{
	ListCell *cell;

	foreach (cell, entries)
		if (search_is_range(lfirst(cell)))
			return true;
	return false;
}

/*
 * The conjuncts that cost more to look up than to check on the rows that the
 * others find, as bits.  GIN skips through the entries of a common value, but
 * reads all of a range before it returns anything.
 */
uint32
wide_conjuncts(PlannerInfo *root, Oid function, Node *document, const FqBound *bound)
{
	List *parts = list_truncate(search_conjuncts(bound), MAX_SKIPPABLE);
	Selectivity shares[MAX_SKIPPABLE];
	Selectivity least = 1;
	VariableStatData column;
	uint32 ranges = 0;

	for (int i = 0; i < list_length(parts); i++)
		ranges |= (uint32) has_range(search_entries(list_nth(parts, i))) << i;
	if (ranges == 0 || list_length(parts) < 2)
		return 0;

	/* Without statistics all shares are alike, and nothing is left out */
	column = examine(root, document, 0);
	for (int i = 0; i < list_length(parts); i++)
	{
		FqSearch *part = list_nth(parts, i);

		shares[i] = search_is_everything(part)
						? 1
						: sample(&column, &(Probe){NULL, part, search_entries(part)}, function,
								 DEFAULT_EQ_SEL);
		least = Min(least, shares[i]);
	}
	ReleaseVariableStats(column);

	for (int i = 0; i < list_length(parts); i++)
		if (shares[i] <= ENTRIES_PER_ROW * least)
			ranges &= ~(1U << i);
	return ranges;
}

/* The share of the rows that the index returns for its operator */
static Selectivity
estimate_search(PlannerInfo *root, Oid opno, const List *args, const Const *query, int var_relid)
{
	const FqBound *bound = NULL;
	Probe probe = {0};

	if (IsA(query, Const) && !query->constisnull)
	{
		FqSearch *search;

		bound = prepare_index_query(query->constvalue, plan_context(root)).bound;
		search = search_without(bound, index_query_skipped(query->constvalue));
		if (search_is_everything(search))
			return 1.0;
		probe = (Probe){NULL, search, search_entries(search)};
	}
	return estimate(root, get_opcode(opno), args, var_relid, bound, &probe);
}

/* The restriction estimator of that operator, which anyone can name for one of their own */
SQL_FUNCTION(filterql_gin_selectivity)
{
	PlannerInfo *root = (PlannerInfo *) PG_GETARG_POINTER(0);
	const List *args = (const List *) PG_GETARG_POINTER(2);
	const Const *query;
	MemoryContext caller;
	Selectivity result;

	if (list_length(args) != 2 || expr_type(linitial(args)) != JSONBOID ||
		expr_type(lsecond(args)) != JSONBOID)
		PG_RETURN_FLOAT8(DEFAULT_MATCHING_SEL);

	query = (const Const *) estimate_expression_value(root, lsecond(args));
	caller = scratch_begin();
	result = estimate_search(root, PG_GETARG_OID(1), args, query, PG_GETARG_INT32(3));
	scratch_end(caller, NULL);
	PG_RETURN_FLOAT8(result);
}

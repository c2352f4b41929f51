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

#include "api/api.h"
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
guess_check(const FqCheck *check)
{
	const FqTest *test = check->test;
	Selectivity some = DEFAULT_MATCHING_SEL;

	if (check->kind < CHECK_MATCH)
		return check->kind <= CHECK_FILLED ? DEFAULT_NOT_UNK_SEL : 0.5;
	if (op_is_ordering(test->op))
		some = DEFAULT_INEQ_SEL;
	else if (test->op == OP_EQ)
		some = Min(DEFAULT_EQ_SEL * Max(list_length(test->values), 1), 0.5);
	return test->quantifier == SOME_PASS ? some : 1 - some;
}

/* The planner's usual defaults, by the shape of a filter */
static Selectivity
guess(const FqBound *bound)
{
	Selectivity product = 1;
	const FqField *ordered = NULL;
	ListCell *cell;

	check_stack_depth();
	if (bound->kind == BOUND_CHECK)
		return guess_check(bound->check);
	foreach (cell, bound->children)
	{
		const FqBound *child = lfirst(cell);
		bool is_ordering = child->kind == BOUND_CHECK && op_is_ordering(child->check->test->op);

		/* Two bounds on one field are a range */
		if (bound->kind == BOUND_AND && is_ordering && ordered != NULL &&
			strcmp(ordered->name, child->check->field->name) == 0)
			product *= DEFAULT_RANGE_INEQ_SEL / DEFAULT_INEQ_SEL;
		else
			product *= bound->kind == BOUND_AND ? guess(child) : 1 - guess(child);
		ordered = is_ordering ? child->check->field : ordered;
	}
	return bound->kind == BOUND_OR ? 1 - product : product;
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
	MemoryContext caller = switch_to_plan(root);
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
	column = examine(root, linitial(args), var_relid);
	result = sample(&column, probe, function, guess(bound));
	ReleaseVariableStats(column);
	return result;
}

/* The planner asks for a call's cost, selectivity and index conditions in turn */
typedef struct Planned
{
	MemoryContextCallback callback;
	MemoryContext context; /* of this and all that it points to */
	Node *filter;
	Node *options;
	FqBound *bound;
	FqBinder *binder;
} Planned;

static Planned *last_planned;

static void
forget_planned(void *planned)
{
	if (last_planned == planned)
		last_planned = NULL;
}

/* The filter of a call of filterql_eval(), bound; NULL unless it is a constant */
FqBound *
planned_filter(const PlannerInfo *root, const List *args, FqBinder **binder)
{
	const Const *filter = lsecond(args);
	const Const *options = lthird(args);

	if (!IsA(filter, Const) || !IsA(options, Const) || filter->constisnull)
		return NULL;

	if (last_planned == NULL || !equal(last_planned->filter, filter) ||
		!equal(last_planned->options, options))
	{
		MemoryContext caller = switch_to_plan(root);
		Planned *planned;
		FqCall call;

		if (last_planned != NULL)
			MemoryContextDelete(last_planned->context);
		scratch_begin();
		planned = palloc(sizeof(Planned));
		planned->context = CurrentMemoryContext;
		call = call_parse(filter->constvalue,
						  (NullableDatum){options->constvalue, options->constisnull},
						  canonical_dialect_argument());
		planned->bound = call_bind_document(&call, &planned->binder, NULL);
		planned->filter = copyObjectImpl(filter);
		planned->options = copyObjectImpl(options);
		planned->callback = (MemoryContextCallback){forget_planned, planned, NULL};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, &planned->callback);
		MemoryContextSwitchTo(caller);
		last_planned = planned;
	}
	*binder = last_planned->binder;
	return last_planned->bound;
}

/* The selectivity of a call on jsonb; "bound" is its filter, or NULL */
Selectivity
estimate_filter(PlannerInfo *root, Oid function, const List *args, int var_relid,
				const FqBound *bound, const FqOptions *options)
{
	Probe probe = {0};
	MemoryContext caller = scratch_begin();
	Size ignored;
	Selectivity result;

	if (bound != NULL)
		probe.program = program_compile(bound, options, &ignored);
	result = estimate(root, function, args, var_relid, bound, &probe);
	scratch_end(caller, NULL);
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
	FqBound *bound = NULL;
	Probe probe = {0};
	FqBinder *binder;

	if (IsA(query, Const) && !query->constisnull)
	{
		FqSearch *search;

		bound = index_query_bind(query->constvalue, &binder);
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

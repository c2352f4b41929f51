/*
 * compile.c
 *		Compiling a tree that is bound to a document.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "eval/program.h"

/* One serves all programs, since no test of an element runs another */
MemoryContext element_context;

typedef struct Compiler
{
	const FqOptions *options;
	FqInstruction *first_reader[MAX_SLOTS]; /* of each top-level key so far */
	int nkeys;
	Size foreign_bytes;
} Compiler;

static void
compile_pattern(FqMatcher *matcher, const FqInstruction *test, const char *pattern)
{
	FqString folded = text_string(pattern);
	const char *at;

	if (test->op == OP_WITHIN)
		matcher->area = area_prepare(pattern);
	else if (test->op == OP_REGEX || test->op == OP_WORDS)
		matcher->regex = pattern_compile(pattern, test->folds, DEFAULT_COLLATION_OID);
	if (matcher->area != NULL || matcher->regex != NULL)
		return;

	folded = string_copy(test->folds ? text_lower(folded, NULL) : folded);
	matcher->nparts = 1;
	for (at = folded.data; test->op == OP_LIKE && *at != '\0'; at++)
		matcher->nparts += *at == '*';
	matcher->parts = palloc(matcher->nparts * sizeof(FqString));

	at = folded.data;
	for (int i = 0; i < matcher->nparts; i++)
	{
		matcher->parts[i] = (FqString){at, (int) strcspn(at, test->op == OP_LIKE ? "*" : "")};
		at += matcher->parts[i].length + 1;
	}
}

static void
compile_matcher(FqMatcher *matcher, const FqInstruction *test, const FqMatch *match)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	if (match->pattern != NULL)
		compile_pattern(matcher, test, match->pattern);

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		matcher->sets[domain] = set_compile(&match->sets[domain], domain);
		if (matcher->sets[domain].points != NULL)
			matcher->readings |= DOMAIN_BIT(domain) & EVIDENT_DOMAINS;
	}
	foreach (cell, match->sets[DOMAIN_TEXT].spans)
		matcher->readings |= ((const FqSpan *) lfirst(cell))->superseded & EVIDENT_DOMAINS;
	if (test->part != PART_NONE)
		matcher->readings = DATE_DOMAINS;
	matcher->reads_loosely = match->reads_loosely;
}

/* Give tests that read the same top-level key a slot to share the lookup in */
static void
assign_slot(Compiler *compiler, FqInstruction *test)
{
	const FqRoute *route = test->routes.routes;

	for (int i = 0; i < compiler->nkeys; i++)
	{
		const FqRoute *known = compiler->first_reader[i]->routes.routes;

		if (known->any_case == route->any_case && text_equal(known->hops->key, route->hops->key))
		{
			test->slot = compiler->first_reader[i]->slot = i;
			return;
		}
	}
	if (compiler->nkeys < MAX_SLOTS)
		compiler->first_reader[compiler->nkeys++] = test;
}

/* A rough rank of what a check costs, to run the cheap ones first */
static int
check_cost(const FqCheck *check)
{
	const FqMatch *match = check->matches != NIL ? linitial(check->matches) : NULL;
	int cost = check->other != NULL ? 10 : 1;

	if (check->test->normalizer == NORMALIZE_HTML)
		cost += 20;
	if (match == NULL)
		return cost;
	if (check->test->op == OP_REGEX || check->test->op == OP_WORDS || check->test->op == OP_WITHIN)
		return cost + 30;
	if (match->pattern != NULL)
		return cost + 3 + check->folds;
	if (match->sets[DOMAIN_LOCAL].spans != NIL || match->sets[DOMAIN_LOCAL].points != NIL)
		return cost + 3;
	return cost + (match->sets[DOMAIN_NUMBER].spans == NIL) * (1 + check->folds);
}

static int
bound_cost(const FqBound *bound)
{
	int cost = bound->kind == BOUND_CHECK ? check_cost(bound->check) : 0;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, bound->children)
		cost += bound_cost(lfirst(cell));
	return cost;
}

/* What two fields are compared as: what the test says, or else what they are declared as */
static FqType
compared_as(const FqCheck *check)
{
	int types = TYPE_BIT(check->field->type) | (check->other ? TYPE_BIT(check->other->type) : 0);

	if (check->test->as != TYPE_UNKNOWN || check->other == NULL)
		return check->test->as;
	if ((types & TYPE_BIT(TYPE_NUMBER)) != 0)
		return TYPE_NUMBER;
	if ((types & DATE_TYPES) != 0)
		return TYPE_TIMESTAMP;
	return types == TYPE_BIT(TYPE_TEXT) ? TYPE_TEXT : TYPE_UNKNOWN;
}

static void
compile_check(Compiler *compiler, FqInstruction *test, const FqCheck *check)
{
	const FqRoute *route;

	test->check = check->kind;
	test->folds = check->folds;
	test->op = check->test->op;
	test->quantifier = check->test->quantifier;
	test->normalizer = check->test->normalizer;
	test->part = check->test->part;
	test->booleans = check->test->booleans;
	test->type = check->field->type;
	test->other_type = check->other != NULL ? check->other->type : TYPE_UNKNOWN;
	test->orders_text = (check->test->flags & TEST_ORDERED_TEXT) != 0;
	test->as = compared_as(check);
	test->is_pair = check->field->storage == IN_PARTS;
	test->routes = routes_compile(check->origins);
	test->others = routes_compile(check->other_origins);
	test->zone = pg_tzset(compiler->options->timezone);
	test->slot = -1;

	test->count = list_length(check->matches);
	if (test->count > 0)
		test->matchers = palloc0(test->count * sizeof(FqMatcher));
	for (int i = 0; i < test->count; i++)
	{
		compile_matcher(&test->matchers[i], test, list_nth(check->matches, i));
		if (test->matchers[i].regex != NULL)
			compiler->foreign_bytes += pattern_foreign_bytes(test->matchers[i].regex);
	}

	if (test->op == OP_WITHIN)
		compiler->foreign_bytes +=
			area_foreign_bytes(((const FqLiteral *) linitial(check->test->values))->text);

	route = test->routes.routes;
	test->is_plain = check->kind == CHECK_MATCH && test->op != OP_WITHIN &&
					 test->others.count == 0 && test->routes.count == 1 && route->nhops == 1 &&
					 route->nmembers == 0 && !route->anywhere && route->hops->selected.data == NULL;
	if (test->is_plain)
		assign_slot(compiler, test);
}

typedef struct Ranked
{
	const FqBound *bound;
	int cost;
	int index;
} Ranked;

static int
compare_ranked(const void *a, const void *b)
{
	const Ranked *first = a;
	const Ranked *second = b;

	return first->cost != second->cost ? first->cost - second->cost : first->index - second->index;
}

static void
compile_bound(Compiler *compiler, FqInstruction *instruction, const FqBound *bound)
{
	Ranked *ranked;

	check_stack_depth();
	instruction->kind = bound->kind;
	if (bound->kind == BOUND_CHECK)
	{
		compile_check(compiler, instruction, bound->check);
		return;
	}

	instruction->count = list_length(bound->children);
	instruction->children = palloc0(instruction->count * sizeof(FqInstruction) + 1);
	ranked = palloc(instruction->count * sizeof(Ranked) + 1);
	for (int i = 0; i < instruction->count; i++)
		ranked[i] =
			(Ranked){list_nth(bound->children, i), bound_cost(list_nth(bound->children, i)), i};
	qsort(ranked, instruction->count, sizeof(Ranked), compare_ranked);

	for (int i = 0; i < instruction->count; i++)
		compile_bound(compiler, &instruction->children[i], ranked[i].bound);
	pfree(ranked);
}

/* Compile into the current memory context; GEOS and patterns hold *foreign_bytes beside it */
FqProgram *
program_compile(const FqBound *bound, const FqOptions *options, Size *foreign_bytes)
{
	FqProgram *program = palloc0(sizeof(FqProgram));
	Compiler compiler = {.options = options};

	if (element_context == NULL)
		element_context =
			AllocSetContextCreate(TopMemoryContext, "filterql element", ALLOCSET_DEFAULT_SIZES);
	compile_bound(&compiler, &program->root, bound);
	*foreign_bytes = compiler.foreign_bytes;
	return program;
}

/* About how many operators' worth it costs to run a filter on one document */
int
program_cost(const FqBound *bound)
{
	return bound_cost(bound);
}

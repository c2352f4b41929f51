/*
 * compile.c
 *		Compiling a tree that is bound to a document.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "eval/program.h"

typedef struct Compiler
{
	const pg_tz *zone;
	FqInstruction *first_reader[MAX_SLOTS]; /* of each top-level key so far */
	int nkeys;
	Size foreign_bytes;
} Compiler;

static FqValue
compile_constant(const Expr *constant)
{
	Datum datum = ((const Const *) constant)->constvalue;

	switch (expr_type(constant))
	{
		case TEXTOID:
			return value_of_string(string_copy(constant_string(constant)));
		case NUMERICOID:
			return value_of_numeric(varlena_copy(DatumGetPointer(datum)));
		case BOOLOID:
			return (FqValue){"", 0, DatumGetBool(datum) ? VALUE_TRUE : VALUE_FALSE};
		case TIMESTAMPOID:
			return value_of_moment(DOMAIN_LOCAL, DatumGetInt64(datum));
		case TIMESTAMPTZOID:
			return value_of_moment(DOMAIN_INSTANT, DatumGetInt64(datum));
		case TIMEOID:
			return value_of_moment(DOMAIN_TIME, DatumGetInt64(datum));
		default:
			elog(ERROR, "no constant of type %u in jsonb", expr_type(constant));
	}
}

static void
compile_operand(FqMatcher *matcher, FqCompiledOperand *compiled, const FqOperand *operand)
{
	*compiled = (FqCompiledOperand){operand->kind, operand->type, operand->level,
									.function = operand->function};
	switch (operand->kind)
	{
		case OPERAND_PATH:
			compiled->paths = paths_compile(operand);
			return;
		case OPERAND_ELEMENT:
			matcher->member_level = matcher->other == NULL ? operand->level : 0;
			return;
		case OPERAND_CONSTANT:
			compiled->constant = compile_constant(operand->expr);
			return;
		case OPERAND_CALL:
		case OPERAND_POINT:
			compiled->nargs = list_length(operand->args);
			compiled->args = palloc(compiled->nargs * sizeof(FqCompiledOperand));
			for (int i = 0; i < compiled->nargs; i++)
				compile_operand(matcher, &compiled->args[i], list_nth(operand->args, i));
			return;
		case OPERAND_COLUMN:
		case OPERAND_ROW_COUNT:
			break;
	}
	elog(ERROR, "operand of kind %d is not for jsonb", (int) operand->kind);
}

static void
compile_values(FqMatcher *matcher, const FqValueSet *values)
{
	ListCell *cell;

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		matcher->sets[domain] = set_compile(&values->sets[domain], domain);
		if (matcher->sets[domain].points != NULL)
			matcher->readings |= DOMAIN_BIT(domain) & EVIDENT_DOMAINS;
	}
	foreach (cell, values->sets[DOMAIN_TEXT].ranges)
		matcher->readings |= ((const FqRange *) lfirst(cell))->superseded & EVIDENT_DOMAINS;
	matcher->reads_loosely = values->reads_loosely;
	matcher->takes_bytes = values->sets[DOMAIN_TEXT].points != NIL &&
						   values->sets[DOMAIN_TEXT].ranges == NIL && matcher->readings == 0 &&
						   matcher->normalizer == NORMALIZE_NONE && !matcher->folds &&
						   !matcher->unaccents;
}

static void
compile_pattern(Compiler *compiler, FqMatcher *matcher, const char *pattern)
{
	FqString text = text_string(pattern);

	if (matcher->pattern_kind == PATTERN_REGEX)
	{
		matcher->regex = pattern_compile(pattern, matcher->folds, DEFAULT_COLLATION_OID);
		compiler->foreign_bytes += pattern_foreign_bytes(matcher->regex);
		return;
	}
	text = matcher->folds ? text_lower(text, NULL) : text;
	if (matcher->pattern_kind == PATTERN_LIKE)
		matcher->like = like_compile(text);
	else
		matcher->text = string_copy(text);
}

static FqMatcher *
compile_predicate(Compiler *compiler, const FqPredicate *predicate)
{
	FqMatcher *matcher = copy_of(&((FqMatcher){.kind = predicate->kind,
											   .type = predicate->operand->type,
											   .normalizer = predicate->text.normalizer,
											   .folds = predicate->text.folds,
											   .unaccents = predicate->text.unaccents,
											   .is_strict = predicate->is_strict,
											   .fails = predicate->fails,
											   .pattern_kind = predicate->pattern_kind,
											   .spatial = predicate->spatial,
											   .shape = predicate->shape,
											   .json_types = predicate->json_types,
											   .comparison = predicate->comparison,
											   .as = predicate->as,
											   .booleans = predicate->booleans,
											   .orders_text = predicate->orders_text,
											   .orders_booleans = predicate->orders_booleans,
											   .zone = compiler->zone}));
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	if (predicate->other != NULL)
	{
		matcher->other = palloc(sizeof(FqCompiledOperand));
		compile_operand(matcher, matcher->other, predicate->other);
	}
	compile_operand(matcher, &matcher->operand, predicate->operand);
	if (predicate->other != NULL)
		return matcher;

	switch (predicate->kind)
	{
		case PREDICATE_IN_SET:
			compile_values(matcher, predicate->values);
			break;
		case PREDICATE_IS_JSON:
			foreach (cell, predicate->documents)
				matcher->documents = lappend(matcher->documents, varlena_copy(lfirst(cell)));
			break;
		case PREDICATE_PATTERN:
			compile_pattern(compiler, matcher, predicate->pattern);
			break;
		case PREDICATE_SPATIAL:
			matcher->area = spatial_prepare(predicate->spatial, predicate->area);
			compiler->foreign_bytes += area_foreign_bytes(predicate->area);
			break;
		case PREDICATE_COMPARISON:
		case PREDICATE_SHAPE:
			break;
	}
	return matcher;
}

/* Give loops that read the same top-level key a slot to share the lookup in */
static void
assign_slot(Compiler *compiler, FqInstruction *loop)
{
	const FqCompiledPath *path = loop->paths.paths;

	for (int i = 0; i < compiler->nkeys; i++)
	{
		const FqCompiledPath *known = compiler->first_reader[i]->paths.paths;

		if (known->any_case == path->any_case && text_equal(known->steps->key, path->steps->key))
		{
			loop->slot = compiler->first_reader[i]->slot = i;
			return;
		}
	}
	if (compiler->nkeys < MAX_SLOTS)
		compiler->first_reader[compiler->nkeys++] = loop;
}

static bool
is_at_one_key(const FqInstruction *loop)
{
	const FqCompiledPath *path = loop->paths.paths;

	return loop->paths.count == 1 && path->nsteps == 1 && !path->steps->is_only_position &&
		   path->nmembers == 0 && !path->anywhere && path->steps->selected.data == NULL;
}

/*
 * Give a loop the fast path if its one child is true, or a set or a pattern on its
 * element, or the complement of that.
 */
static void
find_plain(Compiler *compiler, FqInstruction *loop)
{
	const FqInstruction *child = loop->children;
	const FqMatcher *matcher;

	if ((loop->walk != WALK_FLAT && loop->walk != WALK_WHOLE_AND_ITEMS) || loop->count != 1 ||
		!is_at_one_key(loop))
		return;
	loop->wanted = child->kind != INSTRUCTION_NOT;
	child = loop->wanted ? child : child->children;
	matcher = child->kind == INSTRUCTION_MATCH ? child->matcher : NULL;

	/* The fast path takes null for no element, which only a set or a pattern cannot tell */
	if (loop->walk != WALK_FLAT && (matcher == NULL || !loop->wanted))
		return;
	if (matcher == NULL)
		loop->is_plain = loop->wanted && child->kind == INSTRUCTION_AND && child->count == 0;
	else
		loop->is_plain =
			(matcher->kind == PREDICATE_IN_SET || matcher->kind == PREDICATE_PATTERN) &&
			matcher->other == NULL && !matcher->fails && matcher->operand.kind == OPERAND_ELEMENT &&
			matcher->operand.level == loop->level;
	if (loop->is_plain)
		loop->matcher = matcher;
	loop->key = loop->paths.paths->steps->key;
	if (loop->is_plain && loop->from_level == 0)
		assign_slot(compiler, loop);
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

static void compile_bound(Compiler *compiler, FqInstruction *instruction, const FqBound *bound);

/* The cheap ones come first */
static void
compile_children(Compiler *compiler, FqInstruction *instruction, FqInstructionKind kind,
				 const List *children)
{
	int count = list_length(children);
	Ranked *ranked = palloc(count * sizeof(Ranked) + 1);

	instruction->kind = kind;
	instruction->count = count;
	instruction->children = palloc0(Max(count, 1) * sizeof(FqInstruction));
	for (int i = 0; i < count; i++)
		ranked[i] =
			(Ranked){list_nth(children, i), count > 1 ? program_cost(list_nth(children, i)) : 0, i};
	if (count > 1)
		qsort(ranked, count, sizeof(Ranked), compare_ranked);
	for (int i = 0; i < count; i++)
		compile_bound(compiler, &instruction->children[i], ranked[i].bound);
	pfree(ranked);
}

static void
compile_bound(Compiler *compiler, FqInstruction *instruction, const FqBound *bound)
{
	check_stack_depth();
	switch (bound->kind)
	{
		case BOUND_AND:
			compile_children(compiler, instruction, INSTRUCTION_AND, bound->children);
			return;
		case BOUND_OR:
			compile_children(compiler, instruction, INSTRUCTION_OR, bound->children);
			return;
		case BOUND_NOT:
			compile_children(compiler, instruction, INSTRUCTION_NOT, bound->children);
			return;
		case BOUND_PREDICATE:
			instruction->kind = INSTRUCTION_MATCH;
			instruction->matcher = compile_predicate(compiler, bound->predicate);
			return;
		case BOUND_SOME:
			Assert(bound->loop->collection->kind == OPERAND_PATH);
			instruction->paths = paths_compile(bound->loop->collection);
			instruction->from_level = bound->loop->collection->level;
			instruction->level = bound->loop->level;
			instruction->walk = bound->loop->walk;
			instruction->slot = -1;
			compile_children(compiler, instruction, INSTRUCTION_SOME, bound->children);
			find_plain(compiler, instruction);
			return;
		case BOUND_RELATED:
		case BOUND_SUBTREE:
		case BOUND_SUBFILTER:
		case BOUND_SUBROW:
			break;
	}
	elog(ERROR, "node of kind %d is not for jsonb", (int) bound->kind);
}

/* The server never frees a zone, and nearly every filter has that of the last */
static const pg_tz *
zone_named(const char *name)
{
	static pg_tz *last;

	if (last == NULL || strcmp(pg_get_timezone_name(last), name) != 0)
		last = pg_tzset(name);
	return last;
}

/* Compile into the current memory context; GEOS and patterns hold *foreign_bytes beside it */
FqProgram *
program_compile(const FqBound *bound, const char *timezone, Size *foreign_bytes)
{
	FqProgram *program = palloc0(sizeof(FqProgram));
	Compiler compiler = {.zone = zone_named(timezone)};

	if (element_context == NULL)
		element_context =
			AllocSetContextCreate(TopMemoryContext, "filterql element", ALLOCSET_DEFAULT_SIZES);
	compile_bound(&compiler, &program->root, bound);
	*foreign_bytes = compiler.foreign_bytes;
	return program;
}

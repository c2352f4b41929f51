/*
 * prefilter.c
 *		A condition on filterql_box(document -> key) that GiST serves.
 *
 * It is true for each document that a filter matches, and the evaluator decides.
 * Each -> copies a value that is not freed before the next row, so the boxes for
 * one path share a test, and a filter gets only a few such tests.
 */
#include "postgres.h"

#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"

#include "lower/lower.h"

/* A filter gets no further test once its tests take this many -> steps */
#define ENOUGH_STEPS 4

/* Nor does it get one for a longer path */
#define MAX_PATH_STEPS 8

/* The geometry at a path overlaps one of some boxes */
typedef struct Overlap
{
	const List *steps;
	List *boxes; /* constants */
} Overlap;

static const char *
key_of(const ListCell *step)
{
	return ((const FqPathStep *) lfirst(step))->key;
}

/* The overlap that a predicate on each element at a path implies, or NULL */
static Overlap *
overlap_of(const FqPredicate *predicate)
{
	const FqOperand *operand = predicate != NULL ? predicate_path(predicate) : NULL;
	const FqPath *path;
	Overlap *overlap;
	bool exact;
	ListCell *cell;

	if (operand == NULL || predicate->kind != PREDICATE_SPATIAL ||
		predicate->spatial == SPATIAL_DISJOINT || list_length(operand->paths) != 1)
		return NULL;

	/* A key that holds the dots of a name would win over the path that is indexed */
	path = &((const FqJsonPath *) linitial(operand->paths))->path;
	if (list_length(path->steps) > (path->dotted ? 1 : MAX_PATH_STEPS))
		return NULL;

	overlap = palloc(sizeof(Overlap));
	overlap->steps = path->steps;
	overlap->boxes = area_boxes(predicate->area, &exact);
	foreach (cell, overlap->boxes)
		lfirst(cell) = expr_const(BOXOID, PointerGetDatum(lfirst(cell)));
	return overlap;
}

static List *
add_overlap(List *overlaps, Overlap *added)
{
	ListCell *cell;

	foreach (cell, overlaps)
	{
		Overlap *known = lfirst(cell);

		if (list_length(known->steps) == list_length(added->steps) &&
			path_starts_with(known->steps, added->steps))
		{
			known->boxes = list_concat(known->boxes, added->boxes);
			return overlaps;
		}
	}
	return lappend(overlaps, added);
}

/* Overlaps on a few paths, of which a bound tree implies at least one; NIL if there are none */
static List *
implied_overlaps(const FqBound *bound)
{
	List *overlaps = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (bound->kind == BOUND_SOME)
	{
		Overlap *overlap = overlap_of(bound_sole_predicate(bound));

		return overlap != NULL ? list_make1(overlap) : NIL;
	}
	if (bound->kind != BOUND_AND && bound->kind != BOUND_OR)
		return NIL;

	foreach (cell, bound->children)
	{
		List *more = implied_overlaps(lfirst(cell));
		ListCell *added;

		if (bound->kind == BOUND_AND ? more != NIL : more == NIL)
			return more;
		foreach (added, more)
			overlaps = add_overlap(overlaps, lfirst(added));
		if (list_length(overlaps) > ENOUGH_STEPS)
			return NIL;
	}
	return overlaps;
}

/*
 * The box is NULL where the key is in another letter case or behind an array.
 * In an index that filterql 1.0 built, it is also for a form such as "(5,52)".
 * GiST finds those rows too.
 */
static Expr *
lower_overlap(const FqLowering *lowering, const Overlap *overlap, Expr *value)
{
	Oid opno = find_operator(PG_CATALOG_NAMESPACE, "&&", BOXOID, BOXOID);
	Expr *overlaps = expr_bool(false);
	ListCell *cell;

	foreach (cell, overlap->steps)
		value = expr_binary("->", value, expr_text(key_of(cell)));
	value = lower_own_call(lowering, "filterql_box", (Oid[]){JSONBOID}, list_make1(value));

	if (list_length(overlap->boxes) == 1)
		overlaps = expr_operator(opno, value, linitial(overlap->boxes));
	else if (overlap->boxes != NIL)
		overlaps = expr_any(opno, value, expr_array(BOXOID, overlap->boxes));
	return expr_or(overlaps, negate_clause((Node *) expr_not_null(value)));
}

/* The condition for a tree that is bound to a document; true if there is none */
Expr *
lower_box_prefilter(const FqLowering *lowering, const FqBound *bound, Expr *document)
{
	List *args = NIL;
	List *overlaps;
	ListCell *cell;

	check_stack_depth();
	if (lowering->binder->counts.box_steps >= ENOUGH_STEPS)
		return expr_bool(true);
	if (bound->kind == BOUND_AND)
	{
		foreach (cell, bound->children)
			args = lappend(args, lower_box_prefilter(lowering, lfirst(cell), document));
		return expr_junction(AND_EXPR, args);
	}

	overlaps = implied_overlaps(bound);
	foreach (cell, overlaps)
	{
		const Overlap *overlap = lfirst(cell);

		lowering->binder->counts.box_steps += Max(list_length(overlap->steps), 1);
		args = lappend(args, lower_overlap(lowering, overlap, document));
	}
	return args != NIL ? expr_junction(OR_EXPR, args) : expr_bool(true);
}

/*
 * need_choice.c
 *		Choosing what the keys of a filter are sorted by.
 *
 * A clause is a list of spans, of which a subject must meet one.  Each alternative
 * of a filter comes to some clauses that must all hold, the rarest first.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "alerts/alerts.h"

typedef struct Clause
{
	List *spans;
	double share;
} Clause;

/* The rarest clause that a need implies */
static Clause
rarest_clause(const FqNeed *need)
{
	Clause clause = {NIL, 0};
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	if (need->kind == NEED_SPAN)
		return (Clause){list_make1(unconstify(FqSpan *, &need->span)), rarity_share(need)};
	foreach (cell, need->children)
	{
		Clause own = rarest_clause(lfirst(cell));

		if (need->kind == NEED_ANY)
			clause = (Clause){list_concat(clause.spans, own.spans), clause.share + own.share};
		else if (clause.spans == NIL || own.share < clause.share)
			clause = own;
	}
	return clause;
}

static int
compare_clauses(const ListCell *a, const ListCell *b)
{
	double first = ((const Clause *) lfirst(a))->share;
	double second = ((const Clause *) lfirst(b))->share;

	return (first > second) - (first < second);
}

static List *
sorted_clauses(const FqNeed *need)
{
	const List *conjuncts =
		need->kind == NEED_ALL ? need->children : list_make1(unconstify(FqNeed *, need));
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, conjuncts)
	{
		Clause clause = rarest_clause(lfirst(cell));

		clauses = lappend(clauses, copy_of(&clause));
	}
	list_sort(clauses, compare_clauses);
	foreach (cell, clauses)
		lfirst(cell) = ((Clause *) lfirst(cell))->spans;
	return clauses;
}

/* A list of clauses for each alternative */
List *
need_alternatives(const FqNeed *need)
{
	List *alternatives =
		need->kind == NEED_ANY ? list_copy(need->children) : list_make1(unconstify(FqNeed *, need));
	ListCell *cell;

	foreach (cell, alternatives)
		lfirst(cell) = sorted_clauses(lfirst(cell));
	rarity_note(need);
	return alternatives;
}

/*
 * crossings.c
 *		Counting where the edges of an area meet.
 *
 * GEOS keeps something for each such place, and a few thousand edges can meet
 * in millions.  Counting them takes memory only for the edges, so it is done
 * first.  The count is only a measure of size, and need not be exact.
 * A tree of boxes spares it most pairs; a sweep from west to east would compare
 * every two edges along a meridian.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/source.h"
#include "geo/shape.h"

typedef struct Edge
{
	Point from;
	Point to;
} Edge;

/* A node of a k-d tree: a run of the edges, and the box around them */
typedef struct Run
{
	Edge *edges;
	int count;
	BOX box;
	struct Run *halves; /* two, or NULL if it is short */
} Run;

#define SHORT_RUN 16

/* Read the edges of a shape from its WKT, where a comma after a vertex leads to the next */
static int
read_edges(const FqShape *shape, Edge *edges)
{
	int count = 0;
	bool continues = false;
	Edge edge = {{0, 0}, {0, 0}};

	for (char *at = shape->wkt.data; *at != '\0'; at++)
	{
		if (!is_digit(*at) && *at != '-')
			continue;
		edge.from = edge.to;
		edge.to.x = strtod(at, &at);
		edge.to.y = strtod(at, &at);
		if (continues && !is_same_point(edge.from, edge.to))
			edges[count++] = edge;
		continues = *at == ',';
	}
	return count;
}

static BOX
box_of_edge(const Edge *edge)
{
	return (BOX){{Max(edge->from.x, edge->to.x), Max(edge->from.y, edge->to.y)},
				 {Min(edge->from.x, edge->to.x), Min(edge->from.y, edge->to.y)}};
}

/* Order edges by their middles along one axis, and then along the other */
static int
compare_edges(const void *a, const void *b, void *by_x)
{
	const Edge *first = a;
	const Edge *second = b;
	double dx = (first->from.x + first->to.x) - (second->from.x + second->to.x);
	double dy = (first->from.y + first->to.y) - (second->from.y + second->to.y);
	double order = dy == 0 || (dx != 0 && *(const bool *) by_x) ? dx : dy;

	return (order > 0) - (order < 0);
}

/* Build the tree over one edge or more */
static Run
split_run(Edge *edges, int count, bool by_x)
{
	Run run = {edges, count, box_of_edge(edges), NULL};

	CHECK_FOR_INTERRUPTS();
	for (int i = 1; i < count; i++)
		run.box = box_around(run.box, box_of_edge(&edges[i]));
	if (count <= SHORT_RUN)
		return run;

	qsort_arg(edges, count, sizeof(Edge), compare_edges, &by_x);
	run.halves = palloc(2 * sizeof(Run));
	run.halves[0] = split_run(edges, count / 2, !by_x);
	run.halves[1] = split_run(edges + count / 2, count - count / 2, !by_x);
	return run;
}

/* -1, 0 or 1: the side of an edge that a point is on */
static int
side(const Edge *edge, Point point)
{
	double along = (edge->to.x - edge->from.x) * (point.y - edge->from.y);
	double across = (edge->to.y - edge->from.y) * (point.x - edge->from.x);

	return (along > across) - (along < across);
}

/* Do two edges meet, other than where one leads to the other? */
static bool
meet(const Edge *a, const Edge *b)
{
	return boxes_meet(box_of_edge(a), box_of_edge(b)) && side(a, b->from) * side(a, b->to) <= 0 &&
		   side(b, a->from) * side(b, a->to) <= 0 && !is_same_point(a->to, b->from) &&
		   !is_same_point(b->to, a->from);
}

/* Take one from *left for each edge of one run that meets one of another, or of the same */
static void
count_between(const Run *a, const Run *b, int *left)
{
	if (*left < 0 || !boxes_meet(a->box, b->box))
		return;
	CHECK_FOR_INTERRUPTS();
	if (a->count < b->count)
		count_between(b, a, left);
	else if (a->halves == NULL)
	{
		for (int i = 0; i < a->count; i++)
			for (int j = a == b ? i + 1 : 0; j < b->count; j++)
				*left -= meet(&a->edges[i], &b->edges[j]);
	}
	else if (a == b)
	{
		count_between(&a->halves[0], &a->halves[0], left);
		count_between(&a->halves[0], &a->halves[1], left);
		count_between(&a->halves[1], &a->halves[1], left);
	}
	else
	{
		count_between(&a->halves[0], b, left);
		count_between(&a->halves[1], b, left);
	}
}

/* How many pairs of edges meet in a shape that has its WKT; counting stops past "most" */
int
shape_crossings(const FqShape *shape, int most)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "filterql edges", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Edge *edges = palloc((shape->vertices + 1) * sizeof(Edge));
	int count = read_edges(shape, edges);
	int left = most;

	if (count > 0)
	{
		Run all = split_run(edges, count, true);

		count_between(&all, &all, &left);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return most - left;
}

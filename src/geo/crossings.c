/*
 * crossings.c
 *		Counting where the edges of an area meet.
 *
 * GEOS keeps something for each such place, and a few thousand edges can meet
 * in millions.  Counting them takes memory only for the edges, so it is done
 * first.  The count is only a measure of size, and need not be exact.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/source.h"
#include "geo/shape.h"

typedef struct Edge
{
	Point from;
	Point to;
} Edge;

static bool
is_same(Point a, Point b)
{
	return a.x == b.x && a.y == b.y;
}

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
		if (continues && !is_same(edge.from, edge.to))
			edges[count++] = edge;
		continues = *at == ',';
	}
	return count;
}

static double
west_end(const Edge *edge)
{
	return Min(edge->from.x, edge->to.x);
}

static int
compare_edges(const void *a, const void *b)
{
	return (west_end(a) > west_end(b)) - (west_end(a) < west_end(b));
}

/* -1, 0 or 1: the side of an edge that a point is on */
static int
side(const Edge *edge, Point point)
{
	double along = (edge->to.x - edge->from.x) * (point.y - edge->from.y);
	double across = (edge->to.y - edge->from.y) * (point.x - edge->from.x);

	return (along > across) - (along < across);
}

/* Do two edges that overlap in x meet, other than where one leads to the other? */
static bool
meet(const Edge *a, const Edge *b)
{
	return Max(a->from.y, a->to.y) >= Min(b->from.y, b->to.y) &&
		   Max(b->from.y, b->to.y) >= Min(a->from.y, a->to.y) &&
		   side(a, b->from) * side(a, b->to) <= 0 && side(b, a->from) * side(b, a->to) <= 0 &&
		   !is_same(a->to, b->from) && !is_same(b->to, a->from);
}

/* How many pairs of edges meet in a shape that has its WKT; counting stops past "most" */
int
shape_crossings(const FqShape *shape, int most)
{
	Edge *edges = palloc((shape->vertices + 1) * sizeof(Edge));
	int count = read_edges(shape, edges);
	int crossings = 0;

	qsort(edges, count, sizeof(Edge), compare_edges);
	for (int i = 0; i < count && crossings <= most; i++)
	{
		double east_end = Max(edges[i].from.x, edges[i].to.x);

		CHECK_FOR_INTERRUPTS();
		for (int j = i + 1; j < count && west_end(&edges[j]) <= east_end; j++)
			crossings += meet(&edges[i], &edges[j]);
	}
	pfree(edges);
	return crossings;
}

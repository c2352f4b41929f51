/*
 * cover.c
 *		The exact test: does an area cover a geometry?
 *
 * The members of a collection may overlap, which GEOS's predicates cannot take.
 * Their union can be tested, but its corners are rounded where edges cross, and
 * then it may miss a sliver of each member.  So the members are asked first,
 * and the union only about what reaches over several.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geo/area.h"
#include "geo/geos.h"

/* How often a segment is halved in search of pieces that one member covers */
#define MAX_HALVINGS 16

/* More than a corner of a union is ever moved, as a part of the largest coordinate */
#define SLIVER_WIDTH 1e-12

typedef struct Area
{
	FqGeometryTest test;
	MemoryContextCallback callback;
	GEOSGeometry *geometry;
	const GEOSPreparedGeometry *prepared; /* of the geometry, or of a collection's union */
	BOX box;
	bool is_box; /* the box is all there is to it */

	/* Of a collection */
	GEOSGeometry *merged; /* NULL if the members are apart */
	const GEOSPreparedGeometry **members;
	int nmembers;
	GEOSSTRtree *tree;
} Area;

/* What a predicate of GEOS returns */
typedef enum Answer
{
	NO,
	YES,
	FAILED
} Answer;

/* A search for a member that covers a part */
typedef struct Search
{
	const GEOSGeometry *part;
	Answer answer;
	int near; /* members whose box meets the part's */
} Search;

static void
release_area(void *arg)
{
	Area *area = arg;

	if (area->tree != NULL)
		GEOSSTRtree_destroy_r(geos, area->tree);
	for (int i = 0; i < area->nmembers; i++)
		GEOSPreparedGeom_destroy_r(geos, area->members[i]);
	if (area->prepared != NULL)
		GEOSPreparedGeom_destroy_r(geos, area->prepared);
	if (area->merged != NULL)
		GEOSGeom_destroy_r(geos, area->merged);
	if (area->geometry != NULL)
		GEOSGeom_destroy_r(geos, area->geometry);
}

static void
prepare_whole(Area *area, const GEOSGeometry *whole)
{
	if (whole != NULL)
		area->prepared = GEOSPrepare_r(geos, whole);
	if (area->prepared == NULL)
		geos_fail(NOWHERE);
	area->is_box = geos_fills_box(whole, &area->box);
}

/* Can nothing reach over several members?  So it is with a box across the antimeridian. */
static bool
are_apart(const List *members)
{
	return list_length(members) < 2 ||
		   (list_length(members) == 2 &&
			!boxes_meet(geos_box(linitial(members)), geos_box(lsecond(members))));
}

static void
prepare_collection(Area *area)
{
	List *members = geos_members(NIL, area->geometry);
	ListCell *cell;

	area->members = palloc((list_length(members) + 1) * sizeof(GEOSPreparedGeometry *));
	area->tree = GEOSSTRtree_create_r(geos, 10);
	if (area->tree == NULL)
		geos_fail(NOWHERE);
	if (!are_apart(members))
	{
		area->merged = geos_union(members);
		prepare_whole(area, area->merged);
	}
	foreach (cell, members)
	{
		const GEOSPreparedGeometry *member = GEOSPrepare_r(geos, lfirst(cell));

		if (member == NULL)
			geos_fail(NOWHERE);
		area->members[area->nmembers++] = member;

		/* This reports a failure only by its message */
		geos_enter();
		GEOSSTRtree_insert_r(geos, area->tree, lfirst(cell),
							 unconstify(GEOSPreparedGeometry *, member));
		geos_leave();
		geos_check_failure();
	}
	list_free(members);
}

/* About what GEOS holds for a prepared area, outside any memory context */
Size
area_foreign_bytes(const char *wkt)
{
	return 4096 + 16 * strlen(wkt);
}

static bool
is_point(const GEOSGeometry *geometry)
{
	return GEOSGeomTypeId_r(geos, geometry) == GEOS_POINT;
}

static Answer
prepared_covers(const GEOSPreparedGeometry *prepared, const GEOSGeometry *part)
{
	if (geos_must_stop())
		return FAILED;

	/* The same for a point, and prepared for every kind of area, not just polygons */
	return (Answer) (is_point(part) ? GEOSPreparedIntersects_r(geos, prepared, part)
									: GEOSPreparedCovers_r(geos, prepared, part));
}

static void
ask_member(void *member, void *arg)
{
	Search *search = arg;

	search->near++;
	if (search->answer != YES)
		search->answer = prepared_covers(member, search->part);
}

/* Ask a collection's members, and then its union.  *is_sure is false if that said no. */
static Answer
collection_covers(const Area *area, const GEOSGeometry *part, bool *is_sure)
{
	Search search = {part, NO, 0};

	GEOSSTRtree_query_r(geos, area->tree, part, ask_member, &search);
	if (search.answer == YES || search.near < 2 || area->merged == NULL || is_point(part))
	{
		*is_sure = true;
		return search.answer;
	}
	search.answer = prepared_covers(area->prepared, part);
	*is_sure = search.answer == YES;
	return search.answer;
}

static GEOSGeometry *
make_segment(Point from, Point to)
{
	GEOSCoordSequence *ends;

	if (is_same_point(from, to))
		return GEOSGeom_createPointFromXY_r(geos, from.x, from.y);
	ends = GEOSCoordSeq_create_r(geos, 2, 2);
	if (ends == NULL)
		return NULL;
	GEOSCoordSeq_setXY_r(geos, ends, 0, from.x, from.y);
	GEOSCoordSeq_setXY_r(geos, ends, 1, to.x, to.y);
	return GEOSGeom_createLineString_r(geos, ends);
}

/* Test a segment on a collection, in halves if need be and its middle is exactly a double */
static bool
covers_segment(const Area *area, Point from, Point to, int halvings)
{
	GEOSGeometry *segment = make_segment(from, to);
	Point middle = {(from.x + to.x) / 2, (from.y + to.y) / 2};
	Answer answer;
	bool is_sure;

	if (segment == NULL)
		return false;
	answer = collection_covers(area, segment, &is_sure);
	GEOSGeom_destroy_r(geos, segment);
	if (is_sure)
		return answer == YES;
	return halvings > 0 &&
		   GEOSOrientationIndex_r(geos, from.x, from.y, to.x, to.y, middle.x, middle.y) == 0 &&
		   covers_segment(area, from, middle, halvings - 1) &&
		   covers_segment(area, middle, to, halvings - 1);
}

static bool
covers_each_segment(const Area *area, const GEOSGeometry *line)
{
	const GEOSCoordSequence *vertices = GEOSGeom_getCoordSeq_r(geos, line);
	unsigned int count;
	Point from;
	Point to;

	if (vertices == NULL || !GEOSCoordSeq_getSize_r(geos, vertices, &count))
		return false;
	for (unsigned int i = 1; i < count; i++)
		if (!GEOSCoordSeq_getXY_r(geos, vertices, i - 1, &from.x, &from.y) ||
			!GEOSCoordSeq_getXY_r(geos, vertices, i, &to.x, &to.y) ||
			!covers_segment(area, from, to, MAX_HALVINGS))
			return false;
	return true;
}

/* Does a polygon meet just one piece of a union, and none of its holes?  Then it spans no gap. */
static bool
spans_no_gap(const GEOSGeometry *merged, const GEOSGeometry *polygon)
{
	int met = 0;

	for (int i = 0; i < GEOSGetNumGeometries_r(geos, merged); i++)
	{
		const GEOSGeometry *piece = GEOSGetGeometryN_r(geos, merged, i);

		if (GEOSIntersects_r(geos, piece, polygon) == NO)
			continue;
		if (++met > 1 || GEOSGeomTypeId_r(geos, piece) != GEOS_POLYGON)
			return false;
		for (int j = 0; j < GEOSGetNumInteriorRings_r(geos, piece); j++)
			if (GEOSIntersects_r(geos, GEOSGetInteriorRingN_r(geos, piece, j), polygon) != NO)
				return false;
	}
	return true;
}

/* Does a union miss only slivers of a polygon?  Rounding can open a hole to the outside. */
static bool
misses_only_slivers(const Area *area, const GEOSGeometry *polygon)
{
	GEOSGeometry *missed = GEOSDifference_r(geos, polygon, area->merged);
	double largest = Max(Max(fabs(area->box.low.x), fabs(area->box.high.x)),
						 Max(fabs(area->box.low.y), fabs(area->box.high.y)));
	double size;
	double outline;
	bool result;

	if (missed == NULL)
		return false;
	result = GEOSArea_r(geos, missed, &size) && GEOSLength_r(geos, missed, &outline) &&
			 size <= outline * SLIVER_WIDTH * largest;
	GEOSGeom_destroy_r(geos, missed);
	return result;
}

/* Test a point, a line or a polygon */
static Answer
covers_part(const Area *area, const GEOSGeometry *part)
{
	Answer answer;
	bool is_sure;

	if (area->tree == NULL)
		return prepared_covers(area->prepared, part);
	answer = collection_covers(area, part, &is_sure);
	if (is_sure)
		return answer;

	/* It may run along the edge of one member, and then along that of another */
	if (GEOSGeomTypeId_r(geos, part) != GEOS_POLYGON)
		return covers_each_segment(area, part) ? YES : answer;
	return covers_each_segment(area, GEOSGetExteriorRing_r(geos, part)) &&
				   spans_no_gap(area->merged, part) && misses_only_slivers(area, part)
			   ? YES
			   : answer;
}

/* Test a geometry that is not empty, part by part */
static Answer
covers(const Area *area, const GEOSGeometry *geometry)
{
	Answer answer = YES;

	if (GEOSGeomTypeId_r(geos, geometry) < GEOS_MULTIPOINT)
		return covers_part(area, geometry);
	for (int i = 0; answer == YES && i < GEOSGetNumGeometries_r(geos, geometry); i++)
	{
		const GEOSGeometry *part = GEOSGetGeometryN_r(geos, geometry, i);

		if (GEOSisEmpty_r(geos, part) == NO)
			answer = covers(area, part);
	}
	return answer;
}

static bool
box_holds(const BOX *outer, const BOX *inner)
{
	return inner->low.x >= outer->low.x && inner->high.x <= outer->high.x &&
		   inner->low.y >= outer->low.y && inner->high.y <= outer->high.y;
}

/* Test a geometry that GEOS has just built, or failed to, and destroy it */
static FqVerdict
test_and_destroy(const Area *area, GEOSGeometry *geometry, const BOX *box)
{
	Answer answer = FAILED;

	if (geometry != NULL)
	{
		geos_enter();
		answer = !box_holds(&area->box, box) ? NO : area->is_box ? YES : covers(area, geometry);
		geos_leave();
		GEOSGeom_destroy_r(geos, geometry);
	}
	if (answer == YES)
		return GEOMETRY_PASSES;
	geos_check_failure();
	return answer == NO ? GEOMETRY_FAILS : NO_GEOMETRY;
}

static FqVerdict
covers_point(FqGeometryTest *test, Point point)
{
	const Area *area = (const Area *) test;
	BOX box = {point, point};

	if (!is_finite_point(point))
		return NO_GEOMETRY;
	if (!box_holds(&area->box, &box))
		return GEOMETRY_FAILS;
	if (area->is_box)
		return GEOMETRY_PASSES;
	return test_and_destroy(area, GEOSGeom_createPointFromXY_r(geos, point.x, point.y), &box);
}

/* Only GEOS knows that a ring is not closed, so a shape is read before its box is tested */
static FqVerdict
covers_shape(FqGeometryTest *test, FqShape *shape)
{
	if (shape->vertices == 0)
		return NO_GEOMETRY;
	return test_and_destroy((const Area *) test, geos_read_shape(shape), &shape->box);
}

/* Prepare a checked area for many tests.  It lives as long as the current memory context. */
FqGeometryTest *
cover_prepare(const char *wkt)
{
	Area *area = palloc0(sizeof(Area));

	area->test = (FqGeometryTest){covers_point, covers_shape};
	area->callback.func = release_area;
	area->callback.arg = area;
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &area->callback);

	geos_read_area(&area->geometry, wkt, NOWHERE);
	area->box = geos_box(area->geometry);
	if (GEOSGeomTypeId_r(geos, area->geometry) == GEOS_GEOMETRYCOLLECTION)
		prepare_collection(area);
	else
		prepare_whole(area, area->geometry);
	return &area->test;
}

/*
 * relate.c
 *		The eight named relations between two geometries.
 */
#include "postgres.h"

#include "geo/area.h"
#include "geo/geos.h"

const char *const spatial_names[] = {
	[SPATIAL_COVERED] = "",			 [SPATIAL_INTERSECTS] = "intersects",
	[SPATIAL_DISJOINT] = "disjoint", [SPATIAL_EQUALS] = "equals",
	[SPATIAL_TOUCHES] = "touches",	 [SPATIAL_CROSSES] = "crosses",
	[SPATIAL_WITHIN] = "within",	 [SPATIAL_CONTAINS] = "contains",
	[SPATIAL_OVERLAPS] = "overlaps", NULL};

/* What a predicate of GEOS returns if it fails, as on a polygon that crosses itself */
#define FAILED 2

/* A test against one geometry on the right */
typedef struct Relation
{
	FqGeometryTest test;
	MemoryContextCallback callback;
	FqSpatial spatial;
	GEOSGeometry *right;
	const GEOSPreparedGeometry *prepared;
	BOX box;
} Relation;

/* A test of each geometry on the right, against those of a stored value on the left */
typedef struct Pairing
{
	FqGeometryTest test;
	FqSpatial spatial;
	FqStored left;
	FqVerdict decisive;
} Pairing;

/* Is it one that GEOS's predicates can take?  Members of a collection may overlap, or be empty. */
static bool
is_plain(const GEOSGeometry *geometry)
{
	for (int i = 0; i < GEOSGetNumGeometries_r(geos, geometry); i++)
		if (GEOSisEmpty_r(geos, GEOSGetGeometryN_r(geos, geometry, i)) != 0)
			return false;
	return GEOSGeomTypeId_r(geos, geometry) != GEOS_GEOMETRYCOLLECTION;
}

/* Put a geometry's union in its place, if it is not plain.  It is NULL if that fails. */
static void
make_plain(GEOSGeometry **geometry)
{
	List *members;
	List *parts = NIL;
	GEOSGeometry *merged;
	ListCell *cell;

	if (*geometry == NULL || GEOSisEmpty_r(geos, *geometry) != 0 || is_plain(*geometry))
		return;
	members = geos_members(NIL, *geometry);
	foreach (cell, members)
		for (int i = 0; i < GEOSGetNumGeometries_r(geos, lfirst(cell)); i++)
			parts = geos_members(parts, GEOSGetGeometryN_r(geos, lfirst(cell), i));
	merged = geos_union(parts);
	GEOSGeom_destroy_r(geos, *geometry);
	*geometry = merged;
	list_free(parts);
	list_free(members);
}

static GEOSGeometry *
read_shape(FqShape *shape)
{
	shape_drop_collection(shape);
	return geos_read_shape(shape);
}

/* It is the right side that is prepared, so "within" asks whether that contains the left */
static char
ask_geos(const Relation *relation, const GEOSGeometry *left)
{
	switch (relation->spatial)
	{
		case SPATIAL_INTERSECTS:
			return GEOSPreparedIntersects_r(geos, relation->prepared, left);
		case SPATIAL_DISJOINT:
			return GEOSPreparedDisjoint_r(geos, relation->prepared, left);
		case SPATIAL_TOUCHES:
			return GEOSPreparedTouches_r(geos, relation->prepared, left);
		case SPATIAL_CROSSES:
			return GEOSPreparedCrosses_r(geos, relation->prepared, left);
		case SPATIAL_WITHIN:
			return GEOSPreparedContains_r(geos, relation->prepared, left);
		case SPATIAL_CONTAINS:
			return GEOSPreparedWithin_r(geos, relation->prepared, left);
		case SPATIAL_OVERLAPS:
			return GEOSPreparedOverlaps_r(geos, relation->prepared, left);
		case SPATIAL_EQUALS:
			return GEOSEquals_r(geos, left, relation->right);
		case SPATIAL_COVERED:
			break;
	}
	Assert(false);
	return FAILED;
}

/* Test a geometry that GEOS has just built, or failed to, and destroy it */
static FqVerdict
relate_and_destroy(const Relation *relation, GEOSGeometry *left, BOX box)
{
	int answer = relation->spatial == SPATIAL_DISJOINT;
	bool is_near = boxes_meet(box, relation->box);

	if (is_near)
		make_plain(&left);
	if (left == NULL)
		answer = FAILED;
	else
	{
		geos_enter();
		answer = is_near ? (unsigned char) ask_geos(relation, left) : answer;
		geos_leave();
		GEOSGeom_destroy_r(geos, left);
	}
	geos_check_failure();
	return answer == FAILED ? NO_GEOMETRY : answer ? GEOMETRY_PASSES : GEOMETRY_FAILS;
}

static FqVerdict
relate_point(FqGeometryTest *test, Point point)
{
	const Relation *relation = (const Relation *) test;
	BOX box = {point, point};

	if (!is_finite_point(point))
		return NO_GEOMETRY;
	if (!boxes_meet(box, relation->box))
		return relation->spatial == SPATIAL_DISJOINT ? GEOMETRY_PASSES : GEOMETRY_FAILS;
	return relate_and_destroy(relation, GEOSGeom_createPointFromXY_r(geos, point.x, point.y), box);
}

static FqVerdict
relate_shape(FqGeometryTest *test, FqShape *shape)
{
	if (shape->vertices == 0)
		return NO_GEOMETRY;
	return relate_and_destroy((const Relation *) test, read_shape(shape), shape->box);
}

static void
release_relation(void *arg)
{
	Relation *relation = arg;

	if (relation->prepared != NULL)
		GEOSPreparedGeom_destroy_r(geos, relation->prepared);
	if (relation->right != NULL)
		GEOSGeom_destroy_r(geos, relation->right);
}

/* One that is released with the current memory context */
static Relation *
relation_make(FqSpatial spatial)
{
	Relation *relation = palloc0(sizeof(Relation));

	geos_start();
	relation->test = (FqGeometryTest){relate_point, relate_shape};
	relation->spatial = spatial;
	relation->callback = (MemoryContextCallback){release_relation, relation, NULL};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &relation->callback);
	return relation;
}

/* Finish a relation whose right side has been read; false if GEOS refuses that */
static bool
relation_prepare(Relation *relation)
{
	make_plain(&relation->right);
	if (relation->right == NULL)
		return false;
	relation->box = geos_box(relation->right);
	relation->prepared = GEOSPrepare_r(geos, relation->right);
	return relation->prepared != NULL;
}

/* Prepare a test against a checked area.  It lives as long as the current memory context. */
FqGeometryTest *
spatial_prepare(FqSpatial spatial, const char *wkt)
{
	Relation *relation;

	if (spatial == SPATIAL_COVERED)
		return cover_prepare(wkt);
	relation = relation_make(spatial);
	geos_read_area(&relation->right, wkt, NOWHERE);
	if (!relation_prepare(relation))
		geos_fail(NOWHERE);
	return &relation->test;
}

/* Test the left side against one geometry of the right: a shape, or else a point */
static FqVerdict
pair_with(const Pairing *pairing, FqShape *shape, Point point)
{
	MemoryContext caller = scratch_begin();
	Relation *relation = relation_make(pairing->spatial);
	FqVerdict verdict = NO_GEOMETRY;

	relation->right =
		shape != NULL ? read_shape(shape) : GEOSGeom_createPointFromXY_r(geos, point.x, point.y);
	if (relation_prepare(relation))
		verdict = stored_test(&relation->test, pairing->left, pairing->decisive);
	else
		geos_check_failure();
	scratch_end(caller, NULL);
	return verdict;
}

static FqVerdict
pair_with_point(FqGeometryTest *test, Point point)
{
	return is_finite_point(point) ? pair_with((const Pairing *) test, NULL, point) : NO_GEOMETRY;
}

static FqVerdict
pair_with_shape(FqGeometryTest *test, FqShape *shape)
{
	return shape->vertices > 0 ? pair_with((const Pairing *) test, shape, (Point){0, 0})
							   : NO_GEOMETRY;
}

/* Relate two stored values.  Of lists, one pair with the decisive verdict gives that verdict. */
FqVerdict
spatial_compare(FqSpatial spatial, FqStored left, FqStored right, FqVerdict decisive)
{
	Pairing pairing = {{pair_with_point, pair_with_shape}, spatial, left, decisive};

	return stored_test(&pairing.test, right, decisive);
}

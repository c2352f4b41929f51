/*
 * area.c
 *		Everything that calls GEOS.
 *
 * GEOS allocates with malloc and throws C++ exceptions, which its C API turns
 * into a failure code and a message.  No PostgreSQL error is ever raised from
 * inside it.  An area belongs to a memory context and is destroyed with it;
 * any other geometry is destroyed before the next thing that can raise.
 */
#include "postgres.h"

#include <math.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "miscadmin.h"

#include "geo/area.h"

struct FqArea
{
	MemoryContextCallback callback;
	GEOSGeometry *geometry;
	const GEOSPreparedGeometry *prepared;
	BOX box;
	bool is_box; /* the box is all there is to it */
};

static GEOSContextHandle_t geos;
static GEOSWKTReader *wkt_reader;
static GEOSWKBReader *wkb_reader;
static char geos_message[256];

static void
keep_message(const char *message, void *buffer)
{
	const char *class_end = strstr(message, "Exception: ");

	strlcpy(buffer, class_end != NULL ? class_end + strlen("Exception: ") : message,
			sizeof(geos_message));
	((char *) buffer)[strcspn(buffer, "\n")] = '\0';
}

static void
start_geos(void)
{
	if (geos == NULL && (geos = GEOS_init_r()) != NULL)
		GEOSContext_setErrorMessageHandler_r(geos, keep_message, geos_message);
	if (geos != NULL && wkt_reader == NULL)
		wkt_reader = GEOSWKTReader_create_r(geos);
	if (geos != NULL && wkb_reader == NULL)
		wkb_reader = GEOSWKBReader_create_r(geos);
	if (wkt_reader == NULL || wkb_reader == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("could not start GEOS"));
}

/*
 * GEOS can take quadratic time, as on a star with thin rays, and calls this
 * meanwhile.  The hook is the whole process's, so it is ours only during a call.
 */
static void
pass_on_cancel(void)
{
	if ((QueryCancelPending || ProcDiePending) && INTERRUPTS_CAN_BE_PROCESSED())
		GEOS_interruptRequest();
}

/* After a failure in GEOS: raise an error unless the geometry was to blame */
static void
check_failure(void)
{
	CHECK_FOR_INTERRUPTS();
	if (strstr(geos_message, "bad_alloc") != NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory in GEOS"));
	if (strstr(geos_message, "nterrupted") != NULL)
		ereport(ERROR, errcode(ERRCODE_QUERY_CANCELED), errmsg("spatial test was interrupted"));
}

static void
release_area(void *arg)
{
	FqArea *area = arg;

	if (area->prepared != NULL)
		GEOSPreparedGeom_destroy_r(geos, area->prepared);
	if (area->geometry != NULL)
		GEOSGeom_destroy_r(geos, area->geometry);
	area->prepared = NULL;
	area->geometry = NULL;
}

/* Hand checked WKT to GEOS */
static FqArea *
read_area(const char *wkt, FqPlace place)
{
	FqArea *area = palloc0(sizeof(FqArea));

	start_geos();
	area->callback.func = release_area;
	area->callback.arg = area;
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &area->callback);

	area->geometry = GEOSWKTReader_read_r(geos, wkt_reader, wkt);
	if (area->geometry == NULL)
	{
		check_failure();
		fail(BAD_VALUE, place, NULL, "invalid area (%s)", geos_message);
	}
	return area;
}

static void
check_validity(const GEOSGeometry *geometry, FqPlace place)
{
	GEOSInterruptCallback *hook = GEOS_interruptRegisterCallback(pass_on_cancel);
	char *reason = GEOSisValidReason_r(geos, geometry);

	GEOS_interruptRegisterCallback(hook);
	if (reason != NULL)
	{
		keep_message(reason, geos_message);
		GEOSFree_r(geos, reason);
	}
	if (strcmp(geos_message, "Valid Geometry") == 0)
		return;
	check_failure();
	geos_message[0] = (char) pg_ascii_tolower((unsigned char) geos_message[0]);
	fail(BAD_VALUE, place, NULL, "invalid area (%s)", geos_message);
}

/* Raise an error that says what is wrong with an area, or return its WKT as we spell it */
char *
area_check(const char *wkt, FqPlace place, int *vertices)
{
	FqShape shape = {0};
	FqArea *area;
	bool is_read;
	char *result;

	initStringInfo(&shape.wkt);
	is_read = shape_from_wkt(&shape, wkt);
	if (shape.too_deep)
		fail_limit(place, "levels", MAX_LEVELS + 1, MAX_LEVELS);
	if (!is_read)
		fail(BAD_VALUE, place, NULL, "invalid WKT (expected %s at its character %d)",
			 shape.expected, shape.offset + 1);

	/* The vertex that closes a ring is not counted */
	*vertices = Max(shape.vertices - 1, 1);
	if (*vertices > MAX_ITEMS)
		fail_limit(place, "vertices", *vertices, MAX_ITEMS);
	if (shape.box.low.x < -180 || shape.box.high.x > 180 || shape.box.low.y < -90 ||
		shape.box.high.y > 90)
		fail(BAD_VALUE, place, "Give longitude (-180 to 180) first, then latitude (-90 to 90).",
			 "coordinate out of range");

	/* A single ring is refused at its first crossing, so only other areas can have many */
	if (strncmp(shape.wkt.data, "Polygon", 7) != 0 || strstr(shape.wkt.data, "),(") != NULL)
		*vertices += shape_crossings(&shape, MAX_ITEMS);
	if (*vertices > MAX_ITEMS)
		fail_limit(place, "vertices and crossings", *vertices, MAX_ITEMS);

	area = read_area(shape.wkt.data, place);
	check_validity(area->geometry, place);
	release_area(area);

	result = pstrdup(shape.wkt.data);
	pfree(shape.wkt.data);
	return result;
}

static BOX
box_of(const GEOSGeometry *geometry)
{
	BOX box = {{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};

	if (GEOSisEmpty_r(geos, geometry) == 0)
	{
		GEOSGeom_getXMin_r(geos, geometry, &box.low.x);
		GEOSGeom_getYMin_r(geos, geometry, &box.low.y);
		GEOSGeom_getXMax_r(geos, geometry, &box.high.x);
		GEOSGeom_getYMax_r(geos, geometry, &box.high.y);
	}
	return box;
}

/* Is a valid geometry a rectangle along the axes?  It is if it has four corners of its box. */
static bool
fills_box(const GEOSGeometry *geometry, const BOX *box)
{
	const GEOSCoordSequence *ring;

	if (GEOSGeomTypeId_r(geos, geometry) != GEOS_POLYGON ||
		GEOSGetNumCoordinates_r(geos, geometry) != 5)
		return false;

	ring = GEOSGeom_getCoordSeq_r(geos, GEOSGetExteriorRing_r(geos, geometry));
	for (int i = 0; i < 4; i++)
	{
		Point a;
		Point b;

		if (ring == NULL || !GEOSCoordSeq_getXY_r(geos, ring, i, &a.x, &a.y) ||
			!GEOSCoordSeq_getXY_r(geos, ring, i + 1, &b.x, &b.y) || (a.x == b.x) == (a.y == b.y) ||
			(a.x != box->low.x && a.x != box->high.x) || (a.y != box->low.y && a.y != box->high.y))
			return false;
	}
	return true;
}

/*
 * Boxes that together hold a checked area: one for each part, if there are
 * few.  *exact tells whether they hold nothing more.
 */
List *
area_boxes(const char *wkt, bool *exact)
{
	FqArea *area = read_area(wkt, NOWHERE);
	int parts = GEOSGetNumGeometries_r(geos, area->geometry);
	bool by_part = parts > 1 && parts <= 4;
	List *boxes = NIL;

	*exact = true;
	for (int i = 0; i < (by_part ? parts : 1); i++)
	{
		const GEOSGeometry *part =
			by_part ? GEOSGetGeometryN_r(geos, area->geometry, i) : area->geometry;
		BOX *box = palloc(sizeof(BOX));

		*box = box_of(part);
		*exact = *exact && fills_box(part, box);
		if (box->low.x <= box->high.x)
			boxes = lappend(boxes, box);
	}
	release_area(area);
	return boxes;
}

/* Prepare a checked area for many tests.  It lives as long as the current memory context. */
FqArea *
area_prepare(const char *wkt)
{
	FqArea *area = read_area(wkt, NOWHERE);

	area->box = box_of(area->geometry);

	/* The parts of a collection may overlap, which the predicates cannot take */
	if (GEOSGeomTypeId_r(geos, area->geometry) == GEOS_GEOMETRYCOLLECTION)
	{
		GEOSInterruptCallback *hook = GEOS_interruptRegisterCallback(pass_on_cancel);
		GEOSGeometry *merged = GEOSUnaryUnion_r(geos, area->geometry);

		GEOS_interruptRegisterCallback(hook);
		release_area(area);
		area->geometry = merged;
	}
	if (area->geometry != NULL)
		area->prepared = GEOSPrepare_r(geos, area->geometry);
	if (area->prepared == NULL)
	{
		check_failure();
		fail(BAD_VALUE, NOWHERE, NULL, "invalid area (%s)", geos_message);
	}
	area->is_box = fills_box(area->geometry, &area->box);
	return area;
}

static bool
box_holds(const BOX *outer, const BOX *inner)
{
	return inner->low.x >= outer->low.x && inner->high.x <= outer->high.x &&
		   inner->low.y >= outer->low.y && inner->high.y <= outer->high.y;
}

/* 1 if the area covers a geometry that is not empty, 0 if not, 2 if GEOS cannot tell */
static int
covers(const FqArea *area, const GEOSGeometry *geometry)
{
	int result = 1;

	/* The same for a point, and prepared for every kind of area, not just polygons */
	if (GEOSGeomTypeId_r(geos, geometry) == GEOS_POINT)
		return GEOSPreparedIntersects_r(geos, area->prepared, geometry);
	if (GEOSGeomTypeId_r(geos, geometry) != GEOS_GEOMETRYCOLLECTION)
		return GEOSPreparedCovers_r(geos, area->prepared, geometry);

	for (int i = 0; result == 1 && i < GEOSGetNumGeometries_r(geos, geometry); i++)
	{
		const GEOSGeometry *part = GEOSGetGeometryN_r(geos, geometry, i);

		if (GEOSisEmpty_r(geos, part) == 0)
			result = covers(area, part);
	}
	return result;
}

/* Test a geometry that GEOS has just built, or failed to, and destroy it */
static FqContainment
test_and_destroy(const FqArea *area, GEOSGeometry *geometry)
{
	int result = 2;

	if (geometry != NULL)
	{
		GEOSInterruptCallback *hook = GEOS_interruptRegisterCallback(pass_on_cancel);
		BOX box = box_of(geometry);

		geos_message[0] = '\0';
		if (isfinite(box.low.x + box.low.y + box.high.x + box.high.y))
			result = box_holds(&area->box, &box) ? (area->is_box ? 1 : covers(area, geometry)) : 0;
		GEOS_interruptRegisterCallback(hook);
		GEOSGeom_destroy_r(geos, geometry);
	}
	if (result == 2)
	{
		check_failure();
		return NO_GEOMETRY;
	}
	return result == 1 ? INSIDE : OUTSIDE;
}

FqContainment
area_covers_point(FqArea *area, Point point)
{
	if (!isfinite(point.x) || !isfinite(point.y))
		return NO_GEOMETRY;
	if (!box_holds(&area->box, &(BOX){point, point}))
		return OUTSIDE;
	if (area->is_box)
		return INSIDE;
	return test_and_destroy(area, GEOSGeom_createPointFromXY_r(geos, point.x, point.y));
}

/* Only GEOS knows that a ring is not closed, so a shape is read before its box is tested */
FqContainment
area_covers_shape(FqArea *area, const FqShape *shape)
{
	return test_and_destroy(area, GEOSWKTReader_read_r(geos, wkt_reader, shape->wkt.data));
}

FqContainment
area_covers_json(FqArea *area, FqValue value)
{
	FqShape shape = {0};
	Point point;
	FqContainment result;

	if (shape_json_point(value, &point))
		return area_covers_point(area, point);

	initStringInfo(&shape.wkt);
	result = shape_from_json(&shape, value) ? area_covers_shape(area, &shape) : NO_GEOMETRY;
	pfree(shape.wkt.data);
	return result;
}

/* Test the extended WKB that PostGIS sends */
FqContainment
area_covers_wkb(FqArea *area, const bytea *wkb)
{
	GEOSGeometry *geometry = GEOSWKBReader_read_r(
		geos, wkb_reader, (const unsigned char *) VARDATA_ANY(wkb), VARSIZE_ANY_EXHDR(wkb));
	int srid = geometry != NULL ? GEOSGetSRID_r(geos, geometry) : 0;

	if (srid != 0 && srid != AREA_SRID)
	{
		GEOSGeom_destroy_r(geos, geometry);
		fail(BAD_VALUE, NOWHERE, AREA_SRID_HINT,
			 "cannot compare an area in SRID %d with a geometry in SRID %d", AREA_SRID, srid);
	}
	return test_and_destroy(area, geometry);
}

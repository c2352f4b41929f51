/*
 * area.c
 *		Checking the area of a spatial test, and finding its boxes.
 */
#include "postgres.h"

#include "geo/area.h"
#include "geo/geos.h"

/* A geometry that is destroyed with its memory context, should an error come first */
typedef struct Held
{
	MemoryContextCallback callback;
	GEOSGeometry *geometry;
} Held;

static void
release_area(void *arg)
{
	Held *area = arg;

	if (area->geometry != NULL)
		GEOSGeom_destroy_r(geos, area->geometry);
	area->geometry = NULL;
}

static Held *
read_area(const char *wkt, FqPlace place)
{
	Held *area = palloc0(sizeof(Held));

	area->callback.func = release_area;
	area->callback.arg = area;
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &area->callback);
	geos_read_area(&area->geometry, wkt, place);
	return area;
}

void
area_fail_range(FqPlace place)
{
	fail(BAD_VALUE, place, "Give longitude (-180 to 180) first, then latitude (-90 to 90).",
		 "coordinate out of range");
}

/*
 * Raise an error that says what is wrong with an area, or return its WKT as we spell it.
 * *straddles tells whether it reaches over the antimeridian, as from 170 to 190.
 */
char *
area_check(const char *wkt, FqPlace place, int *vertices, bool *straddles)
{
	FqShape shape = {0};
	Held *area;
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
	if (shape.box.low.x < -360 || shape.box.high.x > 360 || shape.box.high.x < -180 ||
		shape.box.low.x > 180 || shape.box.low.y < -90 || shape.box.high.y > 90)
		area_fail_range(place);
	*straddles = shape.box.low.x < -180 || shape.box.high.x > 180;

	/* A single ring is refused at its first crossing, so only other areas can have many */
	if (strncmp(shape.wkt.data, "Polygon", 7) != 0 || strstr(shape.wkt.data, "),(") != NULL)
		*vertices += shape_crossings(&shape, MAX_ITEMS);
	if (*vertices > MAX_ITEMS)
		fail_limit(place, "vertices and crossings", *vertices, MAX_ITEMS);

	area = read_area(shape.wkt.data, place);
	geos_check_validity(area->geometry, place);
	release_area(area);

	result = pstrdup(shape.wkt.data);
	pfree(shape.wkt.data);
	return result;
}

/*
 * Boxes that together hold a checked area: one for each part, if there are
 * few.  *exact tells whether they hold nothing more.
 */
List *
area_boxes(const char *wkt, bool *exact)
{
	Held *area = read_area(wkt, NOWHERE);
	int parts = GEOSGetNumGeometries_r(geos, area->geometry);
	bool by_part = parts > 1 && parts <= 4;
	List *boxes = NIL;

	*exact = true;
	for (int i = 0; i < (by_part ? parts : 1); i++)
	{
		const GEOSGeometry *part =
			by_part ? GEOSGetGeometryN_r(geos, area->geometry, i) : area->geometry;
		BOX *box = palloc(sizeof(BOX));

		*box = geos_box(part);
		*exact = *exact && geos_fills_box(part, box);
		if (box->low.x <= box->high.x)
			boxes = lappend(boxes, box);
	}
	release_area(area);
	return boxes;
}

/*
 * geos.c
 *		Calling GEOS: its readers, its errors, and a cancel while it runs.
 *
 * GEOS allocates with malloc and throws C++ exceptions, which its C API turns
 * into a failure code and a message.  No PostgreSQL error is ever raised from
 * inside it.  An area belongs to a memory context and is destroyed with it;
 * any other geometry is destroyed before the next thing that can raise.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geo/geos.h"

GEOSContextHandle_t geos;

static GEOSWKTReader *wkt_reader;
static GEOSWKBReader *wkb_reader;
static GEOSInterruptCallback *other_hook;
static char geos_message[256];

static void
keep_message(const char *message, void *buffer)
{
	const char *class_end = strstr(message, "Exception: ");

	strlcpy(buffer, class_end != NULL ? class_end + strlen("Exception: ") : message,
			sizeof(geos_message));
	((char *) buffer)[strcspn(buffer, "\n")] = '\0';
}

void
geos_start(void)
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

/* GEOS folds case by the locale, and in Turkish "Point" does not become "POINT" */
static GEOSGeometry *
read_wkt_in_capitals(char *wkt)
{
	for (char *at = wkt; *at != '\0'; at++)
		if (*at >= 'a' && *at <= 'z')
			*at -= 'a' - 'A';
	return GEOSWKTReader_read_r(geos, wkt_reader, wkt);
}

/* A stored shape, or NULL if GEOS refuses it.  This spoils the spelling of its WKT. */
GEOSGeometry *
geos_read_shape(FqShape *shape)
{
	if (shape->wkb.data == NULL)
		return read_wkt_in_capitals(shape->wkt.data);
	return GEOSWKBReader_read_r(geos, wkb_reader, (const unsigned char *) shape->wkb.data,
								shape->wkb.len);
}

/* Read checked WKT into a place where the caller's memory context will find it */
void
geos_read_area(GEOSGeometry **geometry, const char *wkt, FqPlace place)
{
	char *copy = pstrdup(wkt);

	geos_start();
	*geometry = read_wkt_in_capitals(copy);
	pfree(copy);
	if (*geometry == NULL)
		geos_fail(place);
}

/* Is a cancel waiting?  A loop that holds a geometry ends then, and raises it afterwards. */
bool
geos_must_stop(void)
{
	return (QueryCancelPending || ProcDiePending) && INTERRUPTS_CAN_BE_PROCESSED();
}

/* GEOS can take quadratic time, as on a star with thin rays, and calls this meanwhile */
static void
pass_on_cancel(void)
{
	if (geos_must_stop())
		GEOS_interruptRequest();
}

/*
 * Begin some calls that compute.  The hook is the whole process's, so it is
 * ours only until geos_leave().  So is the request to stop: PostGIS makes one
 * at every timeout and withdraws it only when the next executor starts, which
 * is after the planner has tested its sample.
 */
void
geos_enter(void)
{
	geos_message[0] = '\0';
	GEOS_interruptCancel();
	other_hook = GEOS_interruptRegisterCallback(pass_on_cancel);
}

void
geos_leave(void)
{
	GEOS_interruptRegisterCallback(other_hook);
}

/* Raise an error if GEOS failed, unless the geometry was to blame */
void
geos_check_failure(void)
{
	CHECK_FOR_INTERRUPTS();
	if (geos_message[0] == '\0')
		return;
	if (strstr(geos_message, "bad_alloc") != NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory in GEOS"));
	if (strstr(geos_message, "nterrupted") != NULL)
		ereport(ERROR, errcode(ERRCODE_QUERY_CANCELED), errmsg("spatial test was interrupted"));
}

/* GEOS has failed on an area */
void
geos_fail(FqPlace place)
{
	geos_check_failure();
	fail(BAD_VALUE, place, NULL, "invalid area (%s)", geos_message);
}

void
geos_check_validity(const GEOSGeometry *geometry, FqPlace place)
{
	char *reason;

	geos_enter();
	reason = GEOSisValidReason_r(geos, geometry);
	geos_leave();
	if (reason != NULL)
	{
		keep_message(reason, geos_message);
		GEOSFree_r(geos, reason);
	}
	if (strcmp(geos_message, "Valid Geometry") == 0)
		return;
	geos_message[0] = (char) pg_ascii_tolower((unsigned char) geos_message[0]);
	geos_fail(place);
}

/* The box of a geometry; that of an empty one is infinite and inside out */
BOX
geos_box(const GEOSGeometry *geometry)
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
bool
geos_fills_box(const GEOSGeometry *geometry, const BOX *box)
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

/* Append the members of a collection, and of those in it, that are not empty */
List *
geos_members(List *members, const GEOSGeometry *geometry)
{
	if (GEOSisEmpty_r(geos, geometry) != 0)
		return members;
	if (GEOSGeomTypeId_r(geos, geometry) != GEOS_GEOMETRYCOLLECTION)
		return lappend(members, unconstify(GEOSGeometry *, geometry));
	for (int i = 0; i < GEOSGetNumGeometries_r(geos, geometry); i++)
		members = geos_members(members, GEOSGetGeometryN_r(geos, geometry, i));
	return members;
}

/* A copy, or NULL.  A line or a polygon that stays in one place is that point. */
static GEOSGeometry *
copy_member(const GEOSGeometry *member)
{
	BOX box = geos_box(member);

	return is_same_point(box.low, box.high)
			   ? GEOSGeom_createPointFromXY_r(geos, box.low.x, box.low.y)
			   : GEOSGeom_clone_r(geos, member);
}

/* A collection of copies, or NULL */
static GEOSGeometry *
collect(const List *members)
{
	GEOSGeometry **copies = palloc((list_length(members) + 1) * sizeof(GEOSGeometry *));
	GEOSGeometry *collection;

	for (int i = 0; i < list_length(members); i++)
	{
		copies[i] = copy_member(list_nth(members, i));
		if (copies[i] != NULL)
			continue;
		while (i-- > 0)
			GEOSGeom_destroy_r(geos, copies[i]);
		return NULL;
	}
	collection =
		GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, copies, list_length(members));
	pfree(copies);
	return collection;
}

/*
 * The union of just these, or NULL.  GEOS 3.11 crashes on one of POINT EMPTY and a line.
 * Its predicates can crash on an empty member too, as it leaves of very short lines.
 */
GEOSGeometry *
geos_union(const List *members)
{
	GEOSGeometry *collection = collect(members);
	GEOSGeometry *merged;
	List *left;

	if (collection == NULL)
		return NULL;
	geos_enter();
	merged = GEOSUnaryUnion_r(geos, collection);
	geos_leave();
	GEOSGeom_destroy_r(geos, collection);
	if (merged == NULL || GEOSGeomTypeId_r(geos, merged) != GEOS_GEOMETRYCOLLECTION)
		return merged;

	left = geos_members(NIL, merged);
	if (list_length(left) != GEOSGetNumGeometries_r(geos, merged))
	{
		collection = collect(left);
		GEOSGeom_destroy_r(geos, merged);
		merged = collection;
	}
	list_free(left);
	return merged;
}

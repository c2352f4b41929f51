/*
 * area.h
 *		The area of a spatial test, and the exact tests themselves.
 */
#ifndef FILTERQL_AREA_H
#define FILTERQL_AREA_H

#include "base/problem.h"
#include "geo/shape.h"

#define AREA_SRID_HINT "Filter a view or a generated column that holds ST_Transform(column, 4326)."

/* How a geometry lies to another.  All but the first are GEOS's predicates of these names. */
typedef enum FqSpatial
{
	SPATIAL_COVERED, /* within it or on its boundary */
	SPATIAL_INTERSECTS,
	SPATIAL_DISJOINT,
	SPATIAL_EQUALS,
	SPATIAL_TOUCHES,
	SPATIAL_CROSSES,
	SPATIAL_WITHIN,
	SPATIAL_CONTAINS,
	SPATIAL_OVERLAPS
} FqSpatial;

typedef enum FqVerdict
{
	NO_GEOMETRY,
	GEOMETRY_FAILS,
	GEOMETRY_PASSES
} FqVerdict;

/* A test of one geometry.  Most are points, which seldom need GEOS. */
typedef struct FqGeometryTest
{
	FqVerdict (*point)(struct FqGeometryTest *test, Point point);
	FqVerdict (*shape)(struct FqGeometryTest *test, FqShape *shape);
} FqGeometryTest;

typedef enum FqStoredForm
{
	STORED_POINT,
	STORED_BOX,
	STORED_POLYGON,
	STORED_WKB, /* the bytea that PostGIS sends */
	STORED_JSON /* one geometry or a list of them */
} FqStoredForm;

typedef struct FqStored
{
	FqStoredForm form;
	const void *data;
	FqValue json;
} FqStored;

/* As SQL text spells them; null-terminated */
extern const char *const spatial_names[];

/* area.c */
extern FQ_NORETURN void area_fail_range(FqPlace place);
extern char *area_check(const char *wkt, FqPlace place, int *vertices, bool *straddles);
extern List *area_boxes(const char *wkt, bool *exact);

/* cover.c */
extern FqGeometryTest *cover_prepare(const char *wkt);
extern Size area_foreign_bytes(const char *wkt);

/* stored.c */
extern FqVerdict stored_test(FqGeometryTest *test, FqStored stored, FqVerdict decisive);
extern bool stored_box(FqValue value, BOX *box);

/* relate.c */
extern FqGeometryTest *spatial_prepare(FqSpatial spatial, const char *wkt);
extern FqVerdict spatial_compare(FqSpatial spatial, FqStored left, FqStored right,
								 FqVerdict decisive);

static inline FqStored
stored_json(FqValue value)
{
	return (FqStored){STORED_JSON, NULL, value};
}

#endif

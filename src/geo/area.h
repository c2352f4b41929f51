/*
 * area.h
 *		The area of a spatial test, and the exact test itself.
 */
#ifndef FILTERQL_AREA_H
#define FILTERQL_AREA_H

#include "base/problem.h"
#include "geo/shape.h"

#define AREA_SRID_HINT "Filter a view or a generated column that holds ST_Transform(column, 4326)."

typedef struct FqArea FqArea;

typedef enum FqContainment
{
	NO_GEOMETRY,
	OUTSIDE,
	INSIDE
} FqContainment;

/* area.c */
extern char *area_check(const char *wkt, FqPlace place, int *vertices);
extern List *area_boxes(const char *wkt, bool *exact);

/* cover.c */
extern FqArea *area_prepare(const char *wkt);
extern Size area_foreign_bytes(const char *wkt);
extern FqContainment area_covers_point(FqArea *area, Point point);
extern FqContainment area_covers_shape(FqArea *area, FqShape *shape);

/* stored.c */
extern FqContainment area_covers_stored(FqArea *area, FqValue value, FqContainment decisive);
extern FqContainment area_covers_box(FqArea *area, const BOX *box);
extern FqContainment area_covers_polygon(FqArea *area, const POLYGON *polygon);
extern FqContainment area_covers_wkb(FqArea *area, const bytea *wkb);
extern bool stored_box(FqValue value, BOX *box);

#endif

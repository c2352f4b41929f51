/*
 * geos.h
 *		The link to GEOS, for this folder only.
 */
#ifndef FILTERQL_GEOS_H
#define FILTERQL_GEOS_H

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/problem.h"
#include "geo/shape.h"

extern GEOSContextHandle_t geos;

extern void geos_start(void);
extern GEOSGeometry *geos_read_shape(FqShape *shape);
extern void geos_read_area(GEOSGeometry **geometry, const char *wkt, FqPlace place);

extern void geos_enter(void);
extern void geos_leave(void);
extern bool geos_must_stop(void);

extern void geos_check_failure(void);
extern void geos_check_validity(const GEOSGeometry *geometry, FqPlace place);
extern FQ_NORETURN void geos_fail(FqPlace place);

extern List *geos_members(List *members, const GEOSGeometry *geometry);
extern GEOSGeometry *geos_union(const List *members);
extern BOX geos_box(const GEOSGeometry *geometry);
extern bool geos_fills_box(const GEOSGeometry *geometry, const BOX *box);

#endif

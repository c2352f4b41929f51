/*
 * shape.h
 *		Geometries read from WKT and GeoJSON.
 */
#ifndef FILTERQL_SHAPE_H
#define FILTERQL_SHAPE_H

#include "utils/geo_decls.h"

#include "base/value.h"

/* A geometry that has been checked for syntax, but not for validity */
typedef struct FqShape
{
	StringInfoData wkt; /* two-dimensional; left empty if wkt.data is NULL */
	BOX box;			/* meaningless without vertices */
	int vertices;
	const char *expected; /* after a failure: what should have come, */
	int offset;			  /* and where in the WKT */
	bool too_deep;
} FqShape;

/* In the order of WKB's type numbers, from 1 */
extern const char *const shape_names[7];

typedef enum FqShapeType
{
	SHAPE_POINT,
	SHAPE_LINE,
	SHAPE_POLYGON,
	SHAPE_MULTIPOINT,
	SHAPE_MULTILINE,
	SHAPE_MULTIPOLYGON,
	SHAPE_COLLECTION
} FqShapeType;

extern int shape_levels(FqShapeType type);
extern void shape_write(FqShape *shape, const char *text);
extern void shape_add_vertex(FqShape *shape, double x, double y);
extern void shape_write_points(FqShape *shape, const char *open, const Point *points, int count,
							   const char *close);
extern void shape_write_box(FqShape *shape, Point low, Point high);

extern int shape_crossings(const FqShape *shape, int most);

extern bool shape_from_wkt(FqShape *shape, const char *wkt);
extern bool shape_from_json(FqShape *shape, FqValue value);
extern bool shape_json_point(FqValue value, Point *point);
extern bool shape_json_coordinate(FqValue value, double *coordinate);
extern bool shape_json_is_list(FqValue value);

#endif

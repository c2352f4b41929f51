/*
 * shape.h
 *		Geometries read from WKT, WKB, GeoJSON and the text of core's types.
 */
#ifndef FILTERQL_SHAPE_H
#define FILTERQL_SHAPE_H

#include <math.h>

#include "utils/geo_decls.h"

#include "base/value.h"

#define AREA_SRID 4326

#ifdef WORDS_BIGENDIAN
#define OWN_BYTE_ORDER 0
#else
#define OWN_BYTE_ORDER 1
#endif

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

/* A geometry that has been checked for syntax, but not for validity */
typedef struct FqShape
{
	StringInfoData wkt;	  /* two-dimensional; left empty if wkt.data is NULL */
	StringInfoData wkb;	  /* in its place, if that was read or is asked for */
	FqShapeType multiple; /* the type that the collection in "wkb" can have, or SHAPE_POINT */
	BOX box;			  /* meaningless without vertices */
	int vertices;
	bool is_foreign;	  /* it names another reference system than AREA_SRID, */
	int srid;			  /* which in WKB is this one */
	bool is_extra;		  /* it is in a form that filterql 1.0 has no box for; see stored.c */
	const char *expected; /* after a failure: what should have come, */
	int offset;			  /* and where in the WKT */
	bool too_deep;
} FqShape;

/* shape.c */
extern int shape_levels(FqShapeType type);
extern bool shape_take_number(const char **at, double *number);
extern void shape_write(FqShape *shape, const char *text);
extern void shape_write_header(FqShape *shape, FqShapeType type);
extern int shape_start_count(FqShape *shape);
extern void shape_set_count(FqShape *shape, int place, uint32 count);
extern void shape_drop_collection(FqShape *shape);
extern void shape_add_vertex(FqShape *shape, double x, double y);
extern void shape_write_points(FqShape *shape, const char *open, const Point *points, int count,
							   const char *close);
extern void shape_write_box(FqShape *shape, Point low, Point high);
extern void shape_write_polygon(FqShape *shape, const Point *corners, int count);
extern bool shape_json_coordinate(FqValue value, double *coordinate);
extern void shape_free(FqShape *shape);

/* arc.c */
extern int shape_add_arc(FqShape *shape, Point start, Point middle, Point end);

/* crossings.c */
extern int shape_crossings(const FqShape *shape, int most);

/* crs.c */
extern bool crs_is_foreign(FqValue object);

/* wkt.c, wkb.c, core_text.c */
extern bool shape_from_wkt(FqShape *shape, const char *wkt);
extern bool shape_from_wkb(FqShape *shape, FqString wkb);
extern bool shape_from_hex(FqShape *shape, FqString hex);
extern bool shape_from_core_text(FqShape *shape, FqString string);

/* geojson.c */
extern bool shape_from_json(FqShape *shape, FqValue value);
extern bool shape_json_point(FqValue value, Point *point);
extern bool shape_json_is_list(FqValue value);

static inline bool
is_same_point(Point a, Point b)
{
	return a.x == b.x && a.y == b.y;
}

static inline bool
is_finite_point(Point point)
{
	return isfinite(point.x) && isfinite(point.y);
}

static inline bool
boxes_meet(BOX a, BOX b)
{
	return a.high.x >= b.low.x && b.high.x >= a.low.x && a.high.y >= b.low.y && b.high.y >= a.low.y;
}

static inline BOX
box_around(BOX a, BOX b)
{
	return (BOX){{Max(a.high.x, b.high.x), Max(a.high.y, b.high.y)},
				 {Min(a.low.x, b.low.x), Min(a.low.y, b.low.y)}};
}

#endif

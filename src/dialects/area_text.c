/*
 * area_text.c
 *		Turning boxes, lists of corners and GeoJSON into WKT.
 */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "dialects/area_text.h"
#include "geo/shape.h"

static Point *
read_points(const List *numbers, FqPlace place)
{
	Point *points = palloc((list_length(numbers) / 2 + 1) * sizeof(Point));
	ListCell *cell;

	foreach (cell, numbers)
	{
		const FqLiteral *number = lfirst(cell);
		int i = foreach_current_index(cell);
		int limit = i % 2 == 0 ? 180 : 90;
		double value = strtod(number->text, NULL);

		place.position = number->position;
		if (number->kind != LITERAL_NUMBER)
			fail(BAD_VALUE, place, NULL, "coordinate must be a number");
		if (fabs(value) > limit)
			fail(BAD_VALUE, place, "Give longitude first, then latitude.",
				 "coordinate %s is outside the range -%d to %d", excerpt(number->text), limit,
				 limit);
		*(i % 2 == 0 ? &points[i / 2].x : &points[i / 2].y) = value;
	}
	return points;
}

/* [minX, minY, maxX, maxY], which crosses the antimeridian if minX > maxX */
const char *
wkt_from_bbox(const List *numbers, FqPlace place)
{
	FqShape shape = {0};
	const Point *corners;

	if (list_length(numbers) != 4)
		fail(BAD_VALUE, place, "Write it as [minX,minY,maxX,maxY].",
			 "bounding box needs 4 numbers, not %d", list_length(numbers));
	corners = read_points(numbers, place);
	if (corners[0].y > corners[1].y)
		fail(BAD_VALUE, place, "Write it as [minX,minY,maxX,maxY].",
			 "bounding box has minY above maxY");

	initStringInfo(&shape.wkt);
	if (corners[0].x <= corners[1].x)
		shape_write_box(&shape, corners[0], corners[1]);
	else
	{
		shape_write(&shape, "GeometryCollection(");
		shape_write_box(&shape, corners[0], (Point){180, corners[1].y});
		shape_write(&shape, ",");
		shape_write_box(&shape, (Point){-180, corners[0].y}, corners[1]);
		shape_write(&shape, ")");
	}
	return shape.wkt.data;
}

/* [x, y, x, y, ...], closed or not; two points are opposite corners of a box */
const char *
wkt_from_polygon(const List *numbers, FqPlace place)
{
	int count = list_length(numbers) / 2;
	FqShape shape = {0};
	Point *points;

	if (list_length(numbers) % 2 != 0 || count < 2)
		fail(BAD_VALUE, place, "Write it as [x,y,x,y,x,y].",
			 "polygon needs an even count of 4 or more numbers, not %d", list_length(numbers));
	points = read_points(numbers, place);

	initStringInfo(&shape.wkt);
	if (count == 2)
	{
		shape_write_box(&shape,
						(Point){Min(points[0].x, points[1].x), Min(points[0].y, points[1].y)},
						(Point){Max(points[0].x, points[1].x), Max(points[0].y, points[1].y)});
		return shape.wkt.data;
	}
	if (points[0].x != points[count - 1].x || points[0].y != points[count - 1].y)
		points[count++] = points[0];
	shape_write_points(&shape, "Polygon((", points, count, "))");
	return shape.wkt.data;
}

/* A geometry or a Feature, read as a stored one would be */
const char *
wkt_from_geojson(const char *json, FqPlace place)
{
	const Jsonb *jsonb = json_as_jsonb(json, place);
	FqShape shape = {0};

	initStringInfo(&shape.wkt);
	if (!shape_from_json(&shape, value_of(jsonb)))
		fail(BAD_VALUE, place, NULL, "invalid GeoJSON (expected %s)", shape.expected);
	if (shape.is_foreign)
		fail(BAD_VALUE, place,
			 "Give WGS84 longitude and latitude, with no \"crs\" or with EPSG:4326.",
			 "invalid GeoJSON (its \"crs\" is not WGS84)");
	return shape.wkt.data;
}

/*
 * geojson.c
 *		Geometries in jsonb: GeoJSON, [x, y] and WKT strings.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/decimal.h"
#include "base/problem.h"
#include "geo/shape.h"

static bool
is_type(FqValue object, const char *name)
{
	FqValue type = value_at(object, "type");

	return type.kind == VALUE_STRING && text_equal(value_string(type), text_string(name));
}

static bool
broke(FqShape *shape, const char *expected)
{
	shape->expected = expected;
	return false;
}

/* Read a finite number, or a string that spells one */
bool
shape_json_coordinate(FqValue value, double *coordinate)
{
	FqDecimal number;

	if (value.kind == VALUE_NUMBER)
		decimal_from_numeric(value.data, &number);
	else if (value.kind != VALUE_STRING || !decimal_from_text(value_string(value), &number))
		return false;
	*coordinate = decimal_to_double(&number);
	return isfinite(*coordinate);
}

/* Read [x, y], with up to two more numbers */
static bool
read_position(FqValue value, Point *point)
{
	FqItems items;
	FqValue x;
	FqValue y;

	if (value.kind != VALUE_ARRAY || value_count(value) < 2 || value_count(value) > 4)
		return false;
	items = items_of(value);
	x = items_take(&items);
	y = items_take(&items);
	return x.kind == VALUE_NUMBER && y.kind == VALUE_NUMBER &&
		   shape_json_coordinate(x, &point->x) && shape_json_coordinate(y, &point->y);
}

/* Read a value if it is a plain point, which most are */
bool
shape_json_point(FqValue value, Point *point)
{
	if (is_type(value, "Point"))
		value = value_at(value, "coordinates");
	return read_position(value, point);
}

/* Is this an array of geometries, as opposed to a position? */
bool
shape_json_is_list(FqValue value)
{
	FqItems items;

	if (value.kind != VALUE_ARRAY)
		return false;
	items = items_of(value);
	return !items_remain(&items) || items_take(&items).kind != VALUE_NUMBER;
}

static bool
read_vertex(FqShape *shape, FqValue value, bool enclosed)
{
	Point point;

	if (!read_position(value, &point))
		return broke(shape, "a position such as [5.1, 52.3]");
	shape_write(shape, enclosed ? "(" : "");
	shape_add_vertex(shape, point.x, point.y);
	shape_write(shape, enclosed ? ")" : "");
	return true;
}

static bool read_geometry(FqShape *shape, FqValue value, int depth);

static bool
read_list(FqShape *shape, FqValue list, FqShapeType type, int levels, int depth)
{
	FqItems items;

	if (list.kind != VALUE_ARRAY || value_count(list) == 0)
		return broke(shape,
					 type == SHAPE_COLLECTION ? "a list of geometries" : "a list of coordinates");
	items = items_of(list);
	shape_write(shape, "(");
	while (items_remain(&items))
	{
		FqValue item = items_take(&items);
		bool ok;

		if (type == SHAPE_COLLECTION)
			ok = read_geometry(shape, item, depth + 1);
		else if (levels > 1)
			ok = read_list(shape, item, type, levels - 1, depth);
		else
			ok = read_vertex(shape, item, type == SHAPE_MULTIPOINT);
		if (!ok)
			return false;
		shape_write(shape, items_remain(&items) ? "," : ")");
	}
	return true;
}

static bool
read_geometry(FqShape *shape, FqValue value, int depth)
{
	FqShapeType type = SHAPE_POINT;

	check_stack_depth();
	shape->too_deep = depth >= MAX_LEVELS;
	if (shape->too_deep)
		return broke(shape, "less nesting");

	while (!is_type(value, shape_names[type]))
		if (type++ == SHAPE_COLLECTION)
			return broke(shape, "a geometry or a Feature");
	shape_write(shape, shape_names[type]);

	if (type == SHAPE_POINT)
		return read_vertex(shape, value_at(value, "coordinates"), true);
	if (type == SHAPE_COLLECTION)
		return read_list(shape, value_at(value, "geometries"), type, 0, depth);
	return read_list(shape, value_at(value, "coordinates"), type, shape_levels(type), depth);
}

/* Read a geometry in any form that jsonb can hold */
bool
shape_from_json(FqShape *shape, FqValue value)
{
	if (value.kind == VALUE_STRING)
		return shape_from_wkt(shape, pnstrdup(value.data, value.length));
	if (value.kind == VALUE_ARRAY)
	{
		shape_write(shape, shape_names[SHAPE_POINT]);
		return read_vertex(shape, value, true);
	}
	return read_geometry(shape, is_type(value, "Feature") ? value_at(value, "geometry") : value, 0);
}

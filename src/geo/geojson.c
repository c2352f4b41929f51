/*
 * geojson.c
 *		Geometries in jsonb: GeoJSON, [x, y] and WKT strings.
 */
#include "postgres.h"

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
	if (!is_type(value, "Point"))
		return read_position(value, point);

	/* With just its type and coordinates, it has no "crs" to look for */
	return read_position(value_at(value, "coordinates"), point) &&
		   (value_count(value) == 2 || !crs_is_foreign(value));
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

static bool
is_empty_list(FqValue value)
{
	return value.kind == VALUE_ARRAY && value_count(value) == 0;
}

static bool read_geometry(FqShape *shape, FqValue value, int depth);
static bool read_list(FqShape *shape, FqValue list, FqShapeType type, int levels, int depth);

/* Is this a part without a vertex, such as {"type": "Point", "coordinates": []}? */
static bool
is_empty_part(FqValue item, FqShapeType type, int levels)
{
	if (type == SHAPE_COLLECTION)
		return is_empty_list(value_at(
			item, is_type(item, shape_names[SHAPE_COLLECTION]) ? "geometries" : "coordinates"));
	return type >= SHAPE_MULTIPOINT && levels == shape_levels(type) && is_empty_list(item);
}

static bool
read_item(FqShape *shape, FqValue item, FqShapeType type, int levels, int depth)
{
	if (type == SHAPE_COLLECTION)
		return read_geometry(shape, item, depth + 1);
	if (type >= SHAPE_MULTIPOINT && levels == shape_levels(type))
		shape_write_header(shape, type - SHAPE_MULTIPOINT);
	if (levels > 1)
		return read_list(shape, item, type, levels - 1, depth);
	return read_vertex(shape, item, type == SHAPE_MULTIPOINT);
}

static bool
read_list(FqShape *shape, FqValue list, FqShapeType type, int levels, int depth)
{
	const char *expected =
		type == SHAPE_COLLECTION ? "a list of geometries" : "a list of coordinates";
	int place = shape_start_count(shape);
	int count = 0;

	if (list.kind != VALUE_ARRAY)
		return broke(shape, expected);
	for (FqItems items = items_of(list); items_remain(&items);)
	{
		FqValue item = items_take(&items);

		if (is_empty_part(item, type, levels))
		{
			shape->is_extra = true;
			continue;
		}
		shape_write(shape, count++ == 0 ? "(" : ",");
		if (!read_item(shape, item, type, levels, depth))
			return false;
	}
	shape_write(shape, count > 0 ? ")" : " EMPTY");
	shape_set_count(shape, place, count);

	/* A member of a collection may have only empty parts */
	return count > 0 || (depth > 0 && value_count(list) > 0) || broke(shape, expected);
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
	shape_write_header(shape, type);
	shape->is_foreign = shape->is_foreign || crs_is_foreign(value);

	if (type == SHAPE_POINT)
		return read_vertex(shape, value_at(value, "coordinates"), true);
	if (type == SHAPE_COLLECTION)
		return read_list(shape, value_at(value, "geometries"), type, 0, depth);
	return read_list(shape, value_at(value, "coordinates"), type, shape_levels(type), depth);
}

static bool
read_wkt(FqShape *shape, FqString string)
{
	char *wkt = pnstrdup(string.data, string.length);
	bool is_read = shape_from_wkt(shape, wkt);

	pfree(wkt);
	return is_read;
}

/* Read a GeoJSON geometry or Feature, a position or a string of WKT */
bool
shape_from_json(FqShape *shape, FqValue value)
{
	if (value.kind == VALUE_STRING)
		return read_wkt(shape, value_string(value));
	if (value.kind == VALUE_ARRAY)
	{
		shape_write(shape, shape_names[SHAPE_POINT]);
		shape_write_header(shape, SHAPE_POINT);
		return read_vertex(shape, value, true);
	}
	if (!is_type(value, "Feature"))
		return read_geometry(shape, value, 0);
	shape->is_foreign = crs_is_foreign(value);
	return read_geometry(shape, value_at(value, "geometry"), 0);
}

/*
 * shape.c
 *		Building up a shape: its box, and its WKT in the one spelling that is stored.
 */
#include "postgres.h"

#include "common/shortest_dec.h"
#include "miscadmin.h"

#include "base/source.h"
#include "base/decimal.h"
#include "geo/shape.h"

const char *const shape_names[7] = {
	"Point",		   "LineString",   "Polygon",			"MultiPoint",
	"MultiLineString", "MultiPolygon", "GeometryCollection"};

/* How many lists stand around each vertex */
int
shape_levels(FqShapeType type)
{
	static const int levels[] = {0, 1, 2, 1, 2, 3};

	return levels[type];
}

/* Pass white space, and then a finite number if there is one */
bool
shape_take_number(const char **at, double *number)
{
	const char *start = *at = skip_space(*at);
	char *end;

	*number = strtod(start, &end);

	/* strtod() also reads hexadecimal and words */
	if (end == start || end != start + strspn(start, "0123456789+-.eE") || !isfinite(*number))
		return false;
	*at = end;
	return true;
}

void
shape_write(FqShape *shape, const char *text)
{
	if (shape->wkt.data != NULL)
		appendStringInfoString(&shape->wkt, text);
}

/* These four are for WKB, as shape_write() is for WKT */
void
shape_write_header(FqShape *shape, FqShapeType type)
{
	if (shape->wkb.data == NULL)
		return;
	appendStringInfoChar(&shape->wkb, OWN_BYTE_ORDER);
	shape_set_count(shape, shape_start_count(shape), type + 1);
}

/* Leave room for a count, and return its place */
int
shape_start_count(FqShape *shape)
{
	if (shape->wkb.data != NULL)
		appendStringInfoSpaces(&shape->wkb, sizeof(uint32));
	return shape->wkb.len - (int) sizeof(uint32);
}

void
shape_set_count(FqShape *shape, int place, uint32 count)
{
	if (shape->wkb.data != NULL)
		memcpy(shape->wkb.data + place, &count, sizeof(count));
}

/* Call the collection that WKB was read to a MULTILINESTRING or the like, if it was no more */
void
shape_drop_collection(FqShape *shape)
{
	if (shape->multiple != SHAPE_POINT)
		shape_set_count(shape, 1, shape->multiple + 1);
}

void
shape_add_vertex(FqShape *shape, double x, double y)
{
	BOX *box = &shape->box;

	CHECK_FOR_INTERRUPTS();
	if (shape->vertices++ == 0)
		box->low = box->high = (Point){x, y};
	box->low = (Point){Min(box->low.x, x), Min(box->low.y, y)};
	box->high = (Point){Max(box->high.x, x), Max(box->high.y, y)};

	if (shape->wkb.data != NULL)
		appendBinaryStringInfo(&shape->wkb, (const char *) &(Point){x, y}, sizeof(Point));
	else if (shape->wkt.data != NULL)
	{
		char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

		double_to_shortest_decimal_buf(x, digits);
		appendStringInfoString(&shape->wkt, digits);
		appendStringInfoChar(&shape->wkt, ' ');
		double_to_shortest_decimal_buf(y, digits);
		appendStringInfoString(&shape->wkt, digits);
	}
}

void
shape_write_points(FqShape *shape, const char *open, const Point *points, int count,
				   const char *close)
{
	shape_write(shape, open);
	for (int i = 0; i < count; i++)
	{
		shape_write(shape, i > 0 ? "," : "");
		shape_add_vertex(shape, points[i].x, points[i].y);
	}
	shape_write(shape, close);
}

/* A box; one without an area is no valid polygon */
void
shape_write_box(FqShape *shape, Point low, Point high)
{
	Point ring[] = {low, {high.x, low.y}, high, {low.x, high.y}, low};

	if (low.x == high.x && low.y == high.y)
		shape_write_points(shape, "Point(", ring, 1, ")");
	else if (low.x == high.x || low.y == high.y)
		shape_write_points(shape, "LineString(", (Point[]){low, high}, 2, ")");
	else
		shape_write_points(shape, "Polygon((", ring, lengthof(ring), "))");
}

/* A core polygon, whose ring is open and may have fewer than three corners */
void
shape_write_polygon(FqShape *shape, const Point *corners, int count)
{
	if (count < 3)
		shape_write_points(shape, count == 1 ? "Point(" : "LineString(", corners, count, ")");
	else
	{
		shape_write_points(shape, "Polygon((", corners, count, ",");
		shape_write_points(shape, "", corners, 1, "))");
	}
}

void
shape_free(FqShape *shape)
{
	if (shape->wkt.data != NULL)
		pfree(shape->wkt.data);
	if (shape->wkb.data != NULL)
		pfree(shape->wkb.data);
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

/*
 * wkb.c
 *		Checking well-known binary, ISO's or PostGIS's, before GEOS sees it.
 *
 * GEOS's reader knows no curves or surfaces, and recurses without a limit.
 * This pass rewrites any geometry as one flat collection of points, lines and
 * polygons, in two dimensions and without empty parts.  That is all the same to
 * a test of whether each part is covered.  For the eight relations, to which a line
 * that runs back over itself is not its union, the shape says what it really is.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "base/source.h"
#include "geo/shape.h"

/* The type numbers of ISO 13249-3 */
typedef enum WkbType
{
	WKB_POINT = 1,
	WKB_LINE,
	WKB_POLYGON,
	WKB_MULTIPOINT,
	WKB_MULTILINE,
	WKB_MULTIPOLYGON,
	WKB_COLLECTION,
	WKB_CIRCULAR_STRING,
	WKB_COMPOUND_CURVE,
	WKB_CURVE_POLYGON,
	WKB_MULTICURVE,
	WKB_MULTISURFACE,
	WKB_POLYHEDRAL_SURFACE = 15,
	WKB_TIN,
	WKB_TRIANGLE
} WkbType;

/* PostGIS's flags on a type.  ISO adds 1000 to it for Z, and 2000 for M. */
#define HAS_Z 0x80000000
#define HAS_M 0x40000000
#define HAS_SRID 0x20000000

/* An arc of 32 bytes can make 127 vertices.  Past this many, each is just two chords. */
#define MAX_ARC_VERTICES 1000000

typedef struct Reader
{
	FqShape *shape;
	FqString rest;
	bool is_swapped; /* these two are from the last header */
	int dimensions;
	int arc_vertices;
	int parts; /* a bit for the type of each, and for a collection whose members may overlap */
} Reader;

static bool
take_bytes(Reader *reader, void *bytes, int size)
{
	if (reader->rest.length < size)
		return false;
	memcpy(bytes, reader->rest.data, size);
	reader->rest.data += size;
	reader->rest.length -= size;
	return true;
}

static bool
take_integer(Reader *reader, uint32 *number)
{
	CHECK_FOR_INTERRUPTS();
	if (!take_bytes(reader, number, sizeof(uint32)))
		return false;
	if (reader->is_swapped)
		*number = pg_bswap32(*number);
	return true;
}

static bool
take_position(Reader *reader, Point *point)
{
	uint64 bits[4] = {0};

	if (!take_bytes(reader, bits, reader->dimensions * (int) sizeof(uint64)))
		return false;
	for (int i = 0; i < 2 && reader->is_swapped; i++)
		bits[i] = pg_bswap64(bits[i]);
	memcpy(point, bits, sizeof(Point));
	return true;
}

static bool
take_header(Reader *reader, uint32 *type)
{
	uint8 order;
	uint32 word;
	uint32 srid = 0;
	uint32 thousands;

	if (!take_bytes(reader, &order, 1) || order > 1)
		return false;
	reader->is_swapped = order != OWN_BYTE_ORDER;
	if (!take_integer(reader, &word) || ((word & HAS_SRID) != 0 && !take_integer(reader, &srid)))
		return false;
	if (srid != 0 && srid != AREA_SRID)
	{
		reader->shape->is_foreign = true;
		reader->shape->srid = (int) srid;
		return false;
	}

	*type = word & ~(HAS_Z | HAS_M | HAS_SRID);
	thousands = *type / 1000;
	*type %= 1000;
	reader->dimensions =
		2 + ((word & HAS_Z) != 0 || thousands % 2 == 1) + ((word & HAS_M) != 0 || thousands >= 2);
	return thousands <= 3;
}

/* The vertices of a line, or of a circular string, where every other is the middle of an arc */
static bool
read_vertices(Reader *reader, bool has_arcs)
{
	Point start = {0, 0};
	Point middle = {0, 0};
	uint32 count;

	if (!take_integer(reader, &count) || count == 1 || (has_arcs && count > 0 && count % 2 == 0))
		return false;
	for (uint32 i = 0; i < count; i++)
	{
		Point point;

		if (!take_position(reader, &point) || !is_finite_point(point))
			return false;
		if (has_arcs && i % 2 == 1)
		{
			middle = point;
			continue;
		}
		if (has_arcs && i > 0 && reader->arc_vertices < MAX_ARC_VERTICES)
			reader->arc_vertices += shape_add_arc(reader->shape, start, middle, point);
		else if (has_arcs && i > 0)
			shape_add_vertex(reader->shape, middle.x, middle.y);
		shape_add_vertex(reader->shape, point.x, point.y);
		start = point;
	}
	return true;
}

static bool
read_simple_curve(Reader *reader, uint32 type)
{
	return (type == WKB_LINE || type == WKB_CIRCULAR_STRING) &&
		   read_vertices(reader, type == WKB_CIRCULAR_STRING);
}

static bool
read_compound_curve(Reader *reader)
{
	uint32 count;
	uint32 type;

	if (!take_integer(reader, &count))
		return false;
	for (; count > 0; count--)
		if (!take_header(reader, &type) || !read_simple_curve(reader, type))
			return false;
	return true;
}

/* Copy a curve as a count and its vertices, or as nothing if it has none */
static bool
read_curve(Reader *reader, uint32 type)
{
	FqShape *shape = reader->shape;
	int before = shape->vertices;
	int place = shape_start_count(shape);

	if (!(type == WKB_COMPOUND_CURVE ? read_compound_curve(reader)
									 : read_simple_curve(reader, type)))
		return false;
	shape_set_count(shape, place, shape->vertices - before);
	if (shape->vertices == before)
		shape->wkb.len = place;
	return true;
}

/* The rings of a curve polygon have headers, and those of the others do not */
static bool
read_rings(Reader *reader, bool have_headers)
{
	FqShape *shape = reader->shape;
	int place = shape_start_count(shape);
	uint32 type = WKB_LINE;
	uint32 kept = 0;
	uint32 count;

	if (!take_integer(reader, &count))
		return false;
	for (uint32 i = 0; i < count; i++)
	{
		int before = shape->vertices;

		if ((have_headers && !take_header(reader, &type)) || !read_curve(reader, type))
			return false;
		if (shape->vertices > before && kept++ == 0 && i > 0)
			return false;
	}
	shape_set_count(shape, place, kept);
	return true;
}

/* An empty point is written as NaN, NaN */
static bool
read_point(Reader *reader)
{
	Point point;

	if (!take_position(reader, &point))
		return false;
	if (!is_finite_point(point))
		return isnan(point.x) && isnan(point.y);
	shape_add_vertex(reader->shape, point.x, point.y);
	return true;
}

/* Copy what is not a collection */
static bool
read_part(Reader *reader, uint32 type)
{
	bool has_rings = type == WKB_POLYGON || type == WKB_TRIANGLE || type == WKB_CURVE_POLYGON;
	FqShapeType own = has_rings ? SHAPE_POLYGON : type == WKB_POINT ? SHAPE_POINT : SHAPE_LINE;

	shape_write_header(reader->shape, own);
	reader->parts |= 1 << own;
	if (has_rings)
		return read_rings(reader, type == WKB_CURVE_POLYGON);
	return type == WKB_POINT ? read_point(reader) : read_curve(reader, type);
}

static bool
is_collection(uint32 type)
{
	return (type >= WKB_MULTIPOINT && type <= WKB_COLLECTION) || type == WKB_MULTICURVE ||
		   type == WKB_MULTISURFACE || type == WKB_POLYHEDRAL_SURFACE || type == WKB_TIN;
}

/* Read WKB.  A collection only adds to the count of what is to come, so any depth will do. */
bool
shape_from_wkb(FqShape *shape, FqString wkb)
{
	Reader reader = {.shape = shape, .rest = wkb};
	uint32 parts = 0;
	int place;

	initStringInfo(&shape->wkb);
	shape_write_header(shape, SHAPE_COLLECTION);
	place = shape_start_count(shape);
	for (uint64 awaited = 1; awaited > 0; awaited--)
	{
		int length = shape->wkb.len;
		int before = shape->vertices;
		uint32 members = 0;
		uint32 type;

		if (!take_header(&reader, &type) ||
			!(is_collection(type) ? take_integer(&reader, &members) : read_part(&reader, type)))
			return false;
		awaited += members;
		if (type == WKB_COLLECTION || type == WKB_POLYHEDRAL_SURFACE || type == WKB_TIN)
			reader.parts |= 1 << SHAPE_COLLECTION;
		if (shape->vertices > before)
			parts++;
		else
			shape->wkb.len = length;
	}
	shape_set_count(shape, place, parts);
	for (int type = SHAPE_POINT; type <= SHAPE_POLYGON; type++)
		if (reader.parts == 1 << type)
			shape->multiple = SHAPE_MULTIPOINT + type;
	return reader.rest.length == 0;
}

/* Read WKB in hexadecimal, which is the text of a PostGIS value */
bool
shape_from_hex(FqShape *shape, FqString hex)
{
	int size = hex.length / 2;
	char *bytes = palloc(size + 1);
	bool is_read = hex.length % 2 == 0;
	const char *at = hex.data;

	for (int i = 0; i < size && is_read; i++, at += 2)
	{
		is_read = hex_value(at[0]) >= 0 && hex_value(at[1]) >= 0;
		bytes[i] = (char) (hex_value(at[0]) * 16 + hex_value(at[1]));
	}
	is_read = is_read && shape_from_wkb(shape, (FqString){bytes, size});
	pfree(bytes);
	return is_read;
}

/*
 * wkt.c
 *		Checking well-known text before GEOS sees it.
 *
 * GEOS's reader ignores trailing text, recurses without a limit and does not
 * say where the text broke.  This pass does, and it rewrites the geometry in
 * the one spelling that is stored: two dimensions, no SRID, shortest digits.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/source.h"
#include "geo/shape.h"

typedef struct Reader
{
	FqShape *shape;
	const char *start;
	const char *at;
} Reader;

static bool
broke(Reader *reader, const char *expected)
{
	reader->shape->expected = expected;
	reader->shape->offset = (int) (reader->at - reader->start);
	return false;
}

/* Pass a punctuation mark, and copy it */
static bool
take(Reader *reader, const char *mark)
{
	reader->at = skip_space(reader->at);
	if (*reader->at != *mark)
		return false;
	reader->at++;
	shape_write(reader->shape, mark);
	return true;
}

/* Pass a word in any case.  pg_strncasecmp() would follow the locale outside ASCII. */
static bool
take_word(Reader *reader, const char *word)
{
	const char *at = reader->at = skip_space(reader->at);

	for (; *word != '\0'; word++, at++)
		if (pg_ascii_toupper((unsigned char) *at) != pg_ascii_toupper((unsigned char) *word))
			return false;
	reader->at = at;
	return true;
}

static bool
read_vertex(Reader *reader)
{
	double x;
	double y;
	double ignored;

	if (!shape_take_number(&reader->at, &x) || !shape_take_number(&reader->at, &y))
		return broke(reader, "a coordinate");
	if (shape_take_number(&reader->at, &ignored))
		shape_take_number(&reader->at, &ignored);
	shape_add_vertex(reader->shape, x, y);
	return true;
}

/* A point of a MULTIPOINT, which may come with or without parentheses */
static bool
read_point(Reader *reader)
{
	if (take(reader, "("))
		return read_vertex(reader) && (take(reader, ")") || broke(reader, "\")\""));
	shape_write(reader->shape, "(");
	if (!read_vertex(reader))
		return false;
	shape_write(reader->shape, ")");
	return true;
}

static bool read_geometry(Reader *reader, int depth);

static bool
read_list(Reader *reader, FqShapeType type, int levels, int depth)
{
	if (!take(reader, "("))
		return broke(reader, "\"(\"");
	do
	{
		bool ok;

		if (type == SHAPE_COLLECTION)
			ok = read_geometry(reader, depth + 1);
		else if (type == SHAPE_MULTIPOINT)
			ok = read_point(reader);
		else
			ok = levels > 1 ? read_list(reader, type, levels - 1, depth) : read_vertex(reader);
		if (!ok)
			return false;
	} while (type != SHAPE_POINT && take(reader, ","));
	return take(reader, ")") || broke(reader, type == SHAPE_POINT ? "\")\"" : "\",\" or \")\"");
}

static bool
read_geometry(Reader *reader, int depth)
{
	FqShapeType type = SHAPE_POINT;

	check_stack_depth();
	reader->shape->too_deep = depth >= MAX_LEVELS;
	if (reader->shape->too_deep)
		return broke(reader, "less nesting");

	while (!take_word(reader, shape_names[type]))
		if (type++ == SHAPE_COLLECTION)
			return broke(reader, "a geometry type such as POLYGON");
	shape_write(reader->shape, shape_names[type]);
	take_word(reader, "Z");
	take_word(reader, "M");

	if (take_word(reader, "EMPTY"))
	{
		shape_write(reader->shape, " EMPTY");
		return true;
	}
	return read_list(reader, type, type == SHAPE_COLLECTION ? 0 : shape_levels(type), depth);
}

/* Read WKT, with an optional SRID=4326; in front */
bool
shape_from_wkt(FqShape *shape, const char *wkt)
{
	Reader reader = {shape, wkt, wkt};

	if (take_word(&reader, "SRID=") && !take_word(&reader, "4326;"))
		return broke(&reader, "SRID 4326");
	if (!read_geometry(&reader, 0))
		return false;
	reader.at = skip_space(reader.at);
	return *reader.at == '\0' || broke(&reader, "the end");
}

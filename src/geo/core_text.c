/*
 * core_text.c
 *		The text of core's geometric types, which is what to_jsonb() makes of them.
 *
 * A point is (1,2), a box (3,4),(1,2) and a polygon ((1,2),(3,4),(5,0)).  The
 * types' own input functions would raise an error on any other string.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/source.h"
#include "geo/shape.h"

static bool
take_mark(const char **at, char mark)
{
	*at = skip_space(*at);
	if (**at != mark)
		return false;
	(*at)++;
	return true;
}

/* Read points with commas between them, and return how many; 0 if one is broken */
static int
take_points(const char **at, Point *points)
{
	int count = 0;

	do
	{
		Point point;

		CHECK_FOR_INTERRUPTS();
		if (!take_mark(at, '(') || !shape_take_number(at, &point.x) || !take_mark(at, ',') ||
			!shape_take_number(at, &point.y) || !take_mark(at, ')'))
			return 0;
		points[count++] = point;
	} while (take_mark(at, ','));
	return count;
}

static bool
read_text(FqShape *shape, const char *at, Point *points)
{
	const char *inside = at;
	bool is_polygon = take_mark(&inside, '(') && *skip_space(inside) == '(';
	int count;

	if (is_polygon)
		at = inside;
	count = take_points(&at, points);
	if (count == 0 || (is_polygon ? !take_mark(&at, ')') : count > 2) || *skip_space(at) != '\0')
		return false;

	if (is_polygon || count == 1)
		shape_write_polygon(shape, points, count);
	else
		shape_write_box(shape, points[1], points[0]);
	return true;
}

bool
shape_from_core_text(FqShape *shape, FqString string)
{
	char *copy = pnstrdup(string.data, string.length);
	Point *points = palloc((string.length / strlen("(1,2),") + 1) * sizeof(Point));
	bool is_read = read_text(shape, copy, points);

	pfree(points);
	pfree(copy);
	return is_read;
}

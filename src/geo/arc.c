/*
 * arc.c
 *		Turning a circular arc into chords.
 *
 * GEOS has no curves.  The chords are those that PostGIS gives it, so that the
 * result is that of ST_Covers: 32 for a quarter turn, counted from the start.
 */
#include "postgres.h"

#include "geo/shape.h"

#define CHORD_ANGLE (M_PI_2 / 32)

/* PostGIS takes an arc for straight, or for closed, within this */
#define TOLERANCE 1e-8

/* Positive if three points turn to the left */
static double
turn_of(Point start, Point middle, Point end)
{
	return (middle.x - start.x) * (end.y - start.y) - (end.x - start.x) * (middle.y - start.y);
}

/* Find the center of an arc; false if it is straight */
static bool
find_center(Point start, Point middle, Point end, Point *center)
{
	Point u = {middle.x - start.x, middle.y - start.y};
	Point v = {end.x - start.x, end.y - start.y};
	double uu = u.x * u.x + u.y * u.y;
	double vv = v.x * v.x + v.y * v.y;
	double divisor = 2 * turn_of(start, middle, end);

	if (fabs(v.x) < TOLERANCE && fabs(v.y) < TOLERANCE)
	{
		*center = (Point){start.x + u.x / 2, start.y + u.y / 2};
		return divisor != 0 || is_same_point(start, end);
	}
	if (fabs(divisor) < TOLERANCE)
		return false;
	*center = (Point){start.x + (uu * v.y - vv * u.y) / divisor,
					  start.y - (uu * v.x - vv * u.x) / divisor};
	return true;
}

/* Add the vertices between the ends of an arc, and return how many they are */
int
shape_add_arc(FqShape *shape, Point start, Point middle, Point end)
{
	Point center = {0, 0};
	bool is_curved = find_center(start, middle, end, &center);
	Point ray = {start.x - center.x, start.y - center.y};
	double radius = sqrt(ray.x * ray.x + ray.y * ray.y);
	double first = atan2(ray.y, ray.x);
	double direction = turn_of(start, middle, end) < 0 ? -1 : 1;
	double sweep = direction * (atan2(end.y - center.y, end.x - center.x) - first);
	double step;
	int chords;

	if (!is_curved || !isfinite(radius))
	{
		shape_add_vertex(shape, middle.x, middle.y);
		return 1;
	}
	if (sweep <= 0)
		sweep += 2 * M_PI;
	chords = Max((int) ceil(sweep / CHORD_ANGLE), 2);
	step = direction * (sweep > CHORD_ANGLE ? CHORD_ANGLE : sweep / 2);

	for (int i = 1; i < chords; i++)
		shape_add_vertex(shape, center.x + radius * cos(first + step * i),
						 center.y + radius * sin(first + step * i));
	return chords - 1;
}

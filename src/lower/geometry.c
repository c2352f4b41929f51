/*
 * geometry.c
 *		Spatial conditions: a box test that GiST serves, then the exact test.
 *
 * Core's own point <@ polygon has a fixed tolerance, which gives wrong answers
 * for areas the size of a pond, so it is never what decides.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "geo/postgis.h"
#include "lower/lower.h"

/* Far more than a float's rounding */
#define MARGIN 0.001

#define FAR 1e30

/* The box tests of an area take the planner up to 40 kB, and an index needs only some */
#define MAX_BOXED_AREAS 500

/* Each copies the value, as the -> steps in jsonb do that it is counted with */
#define MAX_GEOGRAPHY_CASTS 4

static Expr *
box_const(BOX box)
{
	return expr_const(BOXOID, PointerGetDatum(copy_of(&box)));
}

static BOX
widened(const BOX *box)
{
	return (BOX){{box->high.x + MARGIN, box->high.y + MARGIN},
				 {box->low.x - MARGIN, box->low.y - MARGIN}};
}

/*
 * These four compare bounding boxes and nothing else.  A polygon's && and <@ go
 * on to its edges, and raise an error on coordinates such as 1e-200.
 */
static Expr *
polygon_within(Expr *value, const BOX *box)
{
	static const char *const names[] = {"&<", "&>", "&<|", "|&>"};
	Expr *bounds = expr_const(POLYGONOID, DirectFunctionCall1(box_poly, PointerGetDatum(box)));
	List *conditions = NIL;

	for (size_t i = 0; i < lengthof(names); i++)
		conditions = lappend(conditions, expr_binary(names[i], value, bounds));
	return expr_junction(AND_EXPR, conditions);
}

static Expr *
overlaps(Oid schema, Expr *value, Expr *other)
{
	return expr_operator(find_operator(schema, "&&", expr_type(value), expr_type(other)), value,
						 other);
}

static Expr *
geometry_overlaps(Oid schema, Expr *value, const BOX *box)
{
	static const Oid types[] = {FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID, INT4OID};
	const double ordinates[] = {box->low.x, box->low.y, box->high.x, box->high.y};
	List *args = NIL;

	for (size_t i = 0; i < lengthof(ordinates); i++)
		args = lappend(args, expr_const(FLOAT8OID, Float8GetDatum(ordinates[i])));
	args = lappend(args, expr_const(INT4OID, Int32GetDatum(AREA_SRID)));
	return overlaps(
		schema, value,
		expr_call(find_function(schema, "st_makeenvelope", lengthof(types), types), args));
}

/*
 * A geography index holds boxes in three dimensions.  Over a box of longitudes
 * and latitudes each of the three is extreme at an edge, at the equator or at a
 * multiple of 90 degrees, so those points have a box that holds all the rest.
 */
static Expr *
geography_overlaps(Oid schema, Expr *value, const BOX *area)
{
	BOX box = widened(area);
	const double xs[] = {Max(box.low.x, -180), Min(box.high.x, 180), -90, 0, 90};
	const double ys[] = {Max(box.low.y, -90), Min(box.high.y, 90), 0};
	FqShape points = {0};

	/* A geography has no such longitude */
	if (box.low.x > 180 || box.high.x < -180)
		return expr_bool(false);
	initStringInfo(&points.wkt);
	for (size_t i = 0; i < lengthof(xs) * lengthof(ys); i++)
	{
		double x = xs[i / lengthof(ys)];
		double y = ys[i % lengthof(ys)];

		if (x < box.low.x || x > box.high.x || y < box.low.y || y > box.high.y)
			continue;
		shape_write(&points, points.vertices == 0 ? "MULTIPOINT(" : ",");
		shape_add_vertex(&points, x, y);
	}
	shape_write(&points, ")");
	return overlaps(schema, value,
					expr_call(find_function(schema, "st_geogfromtext", 1, (Oid[]){TEXTOID}),
							  list_make1(expr_text(points.wkt.data))));
}

/*
 * Where each value has its own SRID, projected ones lie outside the range of
 * degrees.  The index must return those too, for the exact test to refuse.
 */
static List *
add_outer_boxes(List *boxes)
{
	static const BOX outer[] = {{{FAR, FAR}, {181, -FAR}},
								{{-181, FAR}, {-FAR, -FAR}},
								{{181, FAR}, {-181, 91}},
								{{181, -91}, {-181, -FAR}}};

	for (size_t i = 0; i < lengthof(outer); i++)
		boxes = lappend(boxes, unconstify(BOX *, &outer[i]));
	return boxes;
}

/* Join the boxes that meet.  A polygon or a box that reaches over several is then within one. */
static List *
join_boxes(List *boxes)
{
	for (int i = 0; i < list_length(boxes); i++)
		for (int j = 0; j < i; j++)
		{
			BOX *kept = list_nth(boxes, j);
			const BOX *other = list_nth(boxes, i);

			if (!boxes_meet(*kept, *other))
				continue;
			*kept = box_around(*kept, *other);
			return join_boxes(list_delete_nth_cell(boxes, i));
		}
	return boxes;
}

/* Does a geometry that passes lie in the area's boxes, and not just reach into them? */
static bool
lies_inside(FqSpatial spatial)
{
	return spatial == SPATIAL_COVERED || spatial == SPATIAL_WITHIN || spatial == SPATIAL_EQUALS;
}

static Expr *
core_box_test(Expr *value, const BOX *box, bool is_inside)
{
	if (expr_type(value) == POINTOID || (is_inside && expr_type(value) == BOXOID))
		return expr_binary("<@", value, box_const(*box));
	if (is_inside)
		return polygon_within(value, box);
	return expr_binary(
		"&&", expr_type(value) == POLYGONOID ? expr_call(F_BOX_POLYGON, list_make1(value)) : value,
		box_const(*box));
}

/* A condition that GiST serves, true for all that is within the boxes, or else meets them */
static Expr *
lower_boxes(const FqLowering *lowering, Expr *value, const Expr *column, List *boxes,
			bool is_inside)
{
	Oid type = expr_type(value);
	Oid schema = InvalidOid;
	bool is_geography = false;
	bool is_postgis = type_is_postgis(type, &is_geography, &schema);
	List *conditions = NIL;
	ListCell *cell;

	/* The box of a geography is that of its great circles, which a straight edge can leave */
	if (is_geography && !is_inside && !column_holds_points(column))
	{
		if (lowering->binder->counts.box_steps + list_length(boxes) > MAX_GEOGRAPHY_CASTS)
			return expr_bool(true);
		lowering->binder->counts.box_steps += list_length(boxes);
		value = expr_call(find_function(schema, "geometry", 1, &type), list_make1(value));
		is_geography = false;
	}
	else if (is_postgis && !is_geography && column_srid(column) == 0)
		boxes = add_outer_boxes(boxes);
	if (type == POLYGONOID || type == BOXOID)
		boxes = join_boxes(boxes);

	foreach (cell, boxes)
		conditions = lappend(conditions,
							 is_postgis ? (is_geography ? geography_overlaps : geometry_overlaps)(
											  schema, value, lfirst(cell))
										: core_box_test(value, lfirst(cell), is_inside));
	return expr_junction(OR_EXPR, conditions);
}

static Expr *
without_domain(Expr *value)
{
	return expr_cast(value, getBaseType(expr_type(value)));
}

static Expr *
exact_test(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, Expr *other)
{
	static const Oid types[] = {ANYELEMENTOID, TEXTOID, BOOLOID};
	Expr *name = expr_text(spatial_names[predicate->spatial]);
	Expr *fails = expr_bool(predicate->fails);

	if (predicate->spatial == SPATIAL_COVERED)
		return lower_own_call(lowering, "filterql_within", types,
							  list_make3(value, expr_text(predicate->area), fails));
	return lower_new_call(
		lowering, "filterql_relate",
		other != NULL
			? list_make3(expr_row(list_make2(value, without_domain(other))), name, fails)
			: list_make4(expr_row(list_make1(value)), name, expr_text(predicate->area), fails));
}

/* It is false, and not NULL, for a value that is no geometry */
Expr *
lower_spatial(const FqLowering *lowering, const FqPredicate *predicate, Expr *value, Expr *other)
{
	Expr *plain = without_domain(value);
	Expr *exact = exact_test(lowering, predicate, plain, other);
	bool is_point = expr_type(plain) == POINTOID;
	bool boxes_suffice;
	Expr *boxes;

	if (predicate->fails || other != NULL || predicate->spatial == SPATIAL_DISJOINT)
		return exact;

	/* Without a target, the column may be of any type that holds a geometry */
	if (binder_scope(lowering->binder, 1)->kind == SCOPE_OPEN && !IsA(value, FuncExpr))
		return exact;

	/* For a point they are cheap, and may be all that is needed */
	if (!is_point && ++lowering->binder->counts.boxed_areas > MAX_BOXED_AREAS)
		return exact;

	boxes = lower_boxes(lowering, plain, value, area_boxes(predicate->area, &boxes_suffice),
						lies_inside(predicate->spatial));
	if (boxes_suffice && is_point &&
		(predicate->spatial == SPATIAL_COVERED || predicate->spatial == SPATIAL_INTERSECTS))
		return boxes;
	return expr_and(boxes, exact);
}

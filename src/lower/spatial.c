/*
 * spatial.c
 *		Spatial conditions: a box test that GiST serves, then the exact test.
 *
 * Core's own point <@ polygon has a fixed tolerance, which gives wrong answers
 * for areas the size of a pond, so it is never what decides.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "geo/area.h"
#include "lower/lower.h"

/* Far more than a float's rounding */
#define MARGIN 0.001

#define FAR 1e30

/* The box tests of an area take the planner up to 40 kB, and an index needs only some */
#define MAX_BOXED_AREAS 500

static Expr *
box_const(BOX box)
{
	return expr_const(BOXOID, PointerGetDatum(memcpy(palloc(sizeof(BOX)), &box, sizeof(BOX))));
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

/* A condition that GiST serves, true for all that is within the boxes */
static Expr *
lower_boxes(Expr *value, int srid, List *boxes)
{
	Oid type = expr_type(value);
	Oid schema = InvalidOid;
	bool is_geography = false;
	bool is_postgis = type_is_postgis(type, &is_geography, &schema);
	List *conditions = NIL;
	ListCell *cell;

	if (is_postgis && !is_geography && srid == 0)
		boxes = add_outer_boxes(boxes);
	if (type == POLYGONOID || type == BOXOID)
		boxes = join_boxes(boxes);

	foreach (cell, boxes)
	{
		const BOX *box = lfirst(cell);
		Expr *condition;

		if (is_postgis)
			condition = (is_geography ? geography_overlaps : geometry_overlaps)(schema, value, box);
		else if (type == POLYGONOID)
			condition = polygon_within(value, box);
		else
			condition = expr_binary("<@", value, box_const(*box));
		conditions = lappend(conditions, condition);
	}
	return expr_junction(OR_EXPR, conditions);
}

/* A value is a geometry within an area, or if "negated" one that is not */
Expr *
lower_within(const FqLowering *lowering, const char *wkt, Expr *value, bool negated)
{
	static const Oid types[] = {ANYELEMENTOID, TEXTOID, BOOLOID};
	int srid = column_srid(value);
	bool is_open = IsA(value, Var) && ((const FqScope *) list_nth(lowering->binder->scopes,
																  (int) ((Var *) value)->varno - 1))
											  ->kind == SCOPE_OPEN;
	bool boxes_suffice;
	Expr *exact;
	Expr *boxes;

	value = expr_cast(value, getBaseType(expr_type(value)));
	exact = lower_own_call(lowering, "filterql_within", types,
						   list_make3(value, expr_text(wkt), expr_bool(negated)));

	/* Without a target, the column may be of any type that holds a geometry */
	if (negated || is_open)
		return exact;

	/* For a point they are cheap, and may be all that is needed */
	if (expr_type(value) != POINTOID && ++lowering->binder->boxed_areas > MAX_BOXED_AREAS)
		return exact;
	boxes = lower_boxes(value, srid, area_boxes(wkt, &boxes_suffice));
	return boxes_suffice && expr_type(value) == POINTOID ? boxes : expr_and(boxes, exact);
}

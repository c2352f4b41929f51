/*
 * spatial.c
 *		The spatial functions: a box for the index, and the exact test.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/api.h"
#include "geo/area.h"

/* The state of a call site of filterql_within() */
typedef struct Site
{
	Oid type;
	FmgrInfo send; /* of a PostGIS type */
	bool is_constant;
	MemoryContext context; /* of the area */
	FqString wkt;
	FqArea *area;
} Site;

/* Add the geometries in a value to a box */
static void
extend_box(FqShape *total, FqValue value)
{
	FqShape shape = {0};
	Point point;

	check_stack_depth();
	if (shape_json_point(value, &point))
		shape_add_vertex(total, point.x, point.y);
	else if (shape_json_is_list(value))
	{
		for (FqItems items = items_of(value); items_remain(&items);)
			extend_box(total, items_take(&items));
	}
	else if (shape_from_json(&shape, value) && shape.vertices > 0)
	{
		shape_add_vertex(total, shape.box.low.x, shape.box.low.y);
		shape_add_vertex(total, shape.box.high.x, shape.box.high.y);
	}
}

/* filterql_box(value) */
SQL_FUNCTION(filterql_box)
{
	FqShape total = {0};

	extend_box(&total, value_of(PG_GETARG_JSONB_P(0)));
	if (total.vertices == 0)
		PG_RETURN_NULL();
	PG_RETURN_BOX_P(memcpy(palloc(sizeof(BOX)), &total.box, sizeof(BOX)));
}

static Site *
site_create(FunctionCallInfo fcinfo)
{
	MemoryContext context = fcinfo->flinfo->fn_mcxt;
	Site *site = MemoryContextAllocZero(context, sizeof(Site));
	const FuncExpr *call = (const FuncExpr *) fcinfo->flinfo->fn_expr;
	bool flag;

	if (call == NULL || !IsA(call, FuncExpr))
		elog(ERROR, "could not determine the type of the geometry");
	site->type = getBaseType(get_fn_expr_argtype(fcinfo->flinfo, 0));
	site->is_constant = IsA(lsecond(call->args), Const);

	if (type_is_postgis(site->type, &flag, NULL))
	{
		Oid send;

		getTypeBinaryOutputInfo(site->type, &send, &flag);
		fmgr_info_cxt(send, &site->send, context);
	}
	else if (site->type != POINTOID && site->type != BOXOID && site->type != POLYGONOID &&
			 site->type != JSONBOID)
		fail(BAD_VALUE, NOWHERE, NULL, "type %s holds no geometry", format_type_be(site->type));

	site->context = AllocSetContextCreate(context, "filterql area", ALLOCSET_SMALL_SIZES);
	fcinfo->flinfo->fn_extra = site;
	return site;
}

static FqArea *
prepared_area(Site *site, Datum argument)
{
	FqString wkt;
	const char *checked;
	MemoryContext caller;
	int vertices;

	if (site->area != NULL && site->is_constant)
		return site->area;
	wkt = argument_text(argument);
	if (site->area != NULL && text_equal(wkt, site->wkt))
		return site->area;

	site->area = NULL;
	MemoryContextReset(site->context);
	checked = area_check(pnstrdup(wkt.data, wkt.length), NOWHERE, &vertices);
	caller = MemoryContextSwitchTo(site->context);
	site->wkt = (FqString){pnstrdup(wkt.data, wkt.length), wkt.length};
	site->area = area_prepare(checked);
	MemoryContextSwitchTo(caller);
	return site->area;
}

/* Test a core polygon, whose ring is open and may have fewer than three corners */
static FqContainment
covers_polygon(FqArea *area, const Point *corners, int count)
{
	FqShape shape = {0};

	for (int i = 0; i < count; i++)
		if (!isfinite(corners[i].x) || !isfinite(corners[i].y))
			return NO_GEOMETRY;
	if (count <= 1)
		return count == 1 ? area_covers_point(area, *corners) : NO_GEOMETRY;

	initStringInfo(&shape.wkt);
	shape_write_points(&shape, count == 2 ? "LineString(" : "Polygon((", corners, count, "");
	if (count > 2)
		shape_write_points(&shape, ",", corners, 1, ")");
	shape_write(&shape, ")");
	return area_covers_shape(area, &shape);
}

static FqContainment
covers_box(FqArea *area, const BOX *box)
{
	FqShape shape = {0};

	if (!isfinite(box->low.x + box->low.y + box->high.x + box->high.y))
		return NO_GEOMETRY;
	initStringInfo(&shape.wkt);
	shape_write_box(&shape, box->low, box->high);
	return area_covers_shape(area, &shape);
}

/* filterql_within(geometry, area, negated) */
SQL_FUNCTION(filterql_within)
{
	Site *site = fcinfo->flinfo->fn_extra != NULL ? fcinfo->flinfo->fn_extra : site_create(fcinfo);
	FqArea *area = prepared_area(site, PG_GETARG_DATUM(1));
	FqContainment containment;

	if (site->type == POINTOID)
		containment = area_covers_point(area, *PG_GETARG_POINT_P(0));
	else if (site->type == BOXOID)
		containment = covers_box(area, PG_GETARG_BOX_P(0));
	else if (site->type == POLYGONOID)
	{
		const POLYGON *polygon = PG_GETARG_POLYGON_P(0);

		containment = covers_polygon(area, polygon->p, polygon->npts);
	}
	else if (site->type == JSONBOID)
		containment = area_covers_json(area, value_of(PG_GETARG_JSONB_P(0)));
	else
		containment = area_covers_wkb(area, SendFunctionCall(&site->send, PG_GETARG_DATUM(0)));
	PG_RETURN_BOOL(containment == (PG_GETARG_BOOL(2) ? OUTSIDE : INSIDE));
}

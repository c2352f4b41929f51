/*
 * spatial.c
 *		The spatial functions: a box for the index, and the exact test.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "api/api.h"
#include "geo/area.h"

/* The state of a call site of filterql_within() */
typedef struct Site
{
	bool takes_record;
	TupleDesc record; /* the last one's type */
	Oid type;		  /* of the geometry; invalid until one has been seen in such a record */
	FmgrInfo send;	  /* of a PostGIS type */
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

static void
site_set_type(Site *site, Oid declared, MemoryContext context)
{
	Oid type = getBaseType(declared);
	bool flag;

	if (type_is_postgis(type, &flag, NULL))
	{
		Oid send;

		getTypeBinaryOutputInfo(type, &send, &flag);
		fmgr_info_cxt(send, &site->send, context);
	}
	else if (type != POINTOID && type != BOXOID && type != POLYGONOID && type != JSONBOID)
		fail(BAD_VALUE, NOWHERE, NULL, "type %s holds no geometry", format_type_be(type));
	site->type = type;
}

/* A fast-path call has no expression, and then only the declared type is known */
static Oid
first_argument_type(FmgrInfo *function)
{
	Oid type = get_fn_expr_argtype(function, 0);
	Oid *declared;
	int count;

	if (OidIsValid(type))
		return type;
	get_func_signature(function->fn_oid, &declared, &count);
	return declared[0];
}

static Site *
site_create(FmgrInfo *function)
{
	Site *site = MemoryContextAllocZero(function->fn_mcxt, sizeof(Site));
	const FuncExpr *call = (const FuncExpr *) function->fn_expr;
	Oid type = first_argument_type(function);

	site->is_constant = call != NULL && IsA(call, FuncExpr) && IsA(lsecond(call->args), Const);
	site->takes_record = type == RECORDOID;
	if (!site->takes_record)
		site_set_type(site, type, function->fn_mcxt);
	site->context = AllocSetContextCreate(function->fn_mcxt, "filterql area", ALLOCSET_SMALL_SIZES);
	function->fn_extra = site;
	return site;
}

static void
site_set_record(Site *site, HeapTupleHeader record, MemoryContext context)
{
	MemoryContext caller;

	if (site->record != NULL)
		FreeTupleDesc(site->record);
	site->record = NULL;
	site->type = InvalidOid;
	caller = MemoryContextSwitchTo(context);
	site->record = lookup_rowtype_tupdesc_copy(RECORDOID, HeapTupleHeaderGetTypMod(record));
	MemoryContextSwitchTo(caller);
}

/*
 * The geometry in ROW(geometry).  Emitted SQL passes it so because a function
 * of a record matches that exactly, whereas one of anyelement loses to any
 * overload for the geometry's own type.
 */
static NullableDatum
only_field(Site *site, Datum argument, MemoryContext context)
{
	HeapTupleHeader record = DatumGetHeapTupleHeader(argument);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(record), .t_data = record};
	NullableDatum field;

	if (HeapTupleHeaderGetTypeId(record) != RECORDOID || HeapTupleHeaderGetNatts(record) != 1)
		fail(BAD_VALUE, NOWHERE, "Pass the geometry itself, or ROW(geometry).",
			 "record must be anonymous and have one field");
	if (site->record == NULL || site->record->tdtypmod != HeapTupleHeaderGetTypMod(record))
		site_set_record(site, record, context);

	field.value = heap_getattr(&tuple, 1, site->record, &field.isnull);
	if (!field.isnull && !OidIsValid(site->type))
		site_set_type(site, TupleDescAttr(site->record, 0)->atttypid, context);
	return field;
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

static FqContainment
covers_datum(Site *site, FqArea *area, Datum geometry)
{
	if (site->type == POINTOID)
		return area_covers_point(area, *DatumGetPointP(geometry));
	if (site->type == BOXOID)
		return covers_box(area, DatumGetBoxP(geometry));
	if (site->type == POLYGONOID)
	{
		const POLYGON *polygon = DatumGetPolygonP(geometry);

		return covers_polygon(area, polygon->p, polygon->npts);
	}
	if (site->type == JSONBOID)
		return area_covers_json(area, value_of(DatumGetJsonbP(geometry)));
	return area_covers_wkb(area, SendFunctionCall(&site->send, geometry));
}

/* filterql_within(geometry, area, negated) and filterql_within(ROW(geometry), area, negated) */
SQL_FUNCTION(filterql_within)
{
	FmgrInfo *function = fcinfo->flinfo;
	Site *site = function->fn_extra != NULL ? function->fn_extra : site_create(function);
	NullableDatum geometry = fcinfo->args[0];

	if (site->takes_record)
		geometry = only_field(site, geometry.value, function->fn_mcxt);
	if (geometry.isnull)
		PG_RETURN_NULL();
	PG_RETURN_BOOL(covers_datum(site, prepared_area(site, PG_GETARG_DATUM(1)), geometry.value) ==
				   (PG_GETARG_BOOL(2) ? OUTSIDE : INSIDE));
}

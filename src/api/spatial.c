/*
 * spatial.c
 *		The spatial functions: a box for the index, and the exact test.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "api/api.h"
#include "geo/area.h"

/*
 * GiST multiplies and divides the sides of boxes, and raises an error if that
 * overflows or underflows.  With coordinates between these, or zero, it cannot.
 * Neither changes which areas a box overlaps: && has a tolerance of 1e-6.
 */
#define LARGEST_COORDINATE 1e150
#define SMALLEST_COORDINATE 1e-130

/* The state of a call site of filterql_within() */
typedef struct Site
{
	bool takes_record;
	TupleDesc record; /* the last one's type */
	Oid type;		  /* of a geometry; invalid until one has been seen in such a record */
	FmgrInfo send;	  /* of a PostGIS type */
	bool is_array;	  /* of that type */
	FqCache *areas;
} Site;

static double
indexable(double coordinate)
{
	if (coordinate != 0 && fabs(coordinate) < SMALLEST_COORDINATE)
		return 0;
	return Max(Min(coordinate, LARGEST_COORDINATE), -LARGEST_COORDINATE);
}

/* filterql_box(value) */
SQL_FUNCTION(filterql_box)
{
	Jsonb *jsonb = PG_GETARG_JSONB_P(0);
	BOX box;
	bool has_box = stored_box(value_of(jsonb), &box);

	PG_FREE_IF_COPY(jsonb, 0);
	if (!has_box)
		PG_RETURN_NULL();
	box.low = (Point){indexable(box.low.x), indexable(box.low.y)};
	box.high = (Point){indexable(box.high.x), indexable(box.high.y)};
	PG_RETURN_BOX_P(memcpy(palloc(sizeof(BOX)), &box, sizeof(BOX)));
}

static void
site_set_type(Site *site, Oid declared, MemoryContext context)
{
	Oid element = get_base_element_type(declared);
	Oid type = getBaseType(OidIsValid(element) ? element : declared);
	bool flag;

	if (type_is_postgis(type, &flag, NULL))
	{
		Oid send;

		getTypeBinaryOutputInfo(type, &send, &flag);
		fmgr_info_cxt(send, &site->send, context);
	}
	else if (type != POINTOID && type != BOXOID && type != POLYGONOID && type != JSONBOID)
		fail(BAD_VALUE, NOWHERE, NULL, "type %s holds no geometry",
			 format_type_be(getBaseType(declared)));
	site->is_array = OidIsValid(element);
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

static void
compile_area(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	FqString wkt = argument_text(PG_GETARG_DATUM(1));
	int vertices;
	const char *checked = area_check(pnstrdup(wkt.data, wkt.length), NOWHERE, &vertices);
	MemoryContext scratch = MemoryContextSwitchTo(context);

	compiled->area = area_prepare(checked);
	compiled->foreign_bytes = area_foreign_bytes(checked);
	MemoryContextSwitchTo(scratch);
}

static Site *
site_create(FunctionCallInfo fcinfo)
{
	FmgrInfo *function = fcinfo->flinfo;
	Site *site = MemoryContextAllocZero(function->fn_mcxt, sizeof(Site));
	Oid type = first_argument_type(function);

	site->takes_record = type == RECORDOID;
	if (!site->takes_record)
		site_set_type(site, type, function->fn_mcxt);
	site->areas = cache_create(fcinfo, (FqCacheKeys){1, 1, false}, compile_area);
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
only_field(Site *site, HeapTupleHeader record, MemoryContext context)
{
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

static FqContainment
covers_datum(Site *site, FqArea *area, Datum geometry)
{
	if (site->type == POINTOID)
		return area_covers_point(area, *DatumGetPointP(geometry));
	if (site->type == BOXOID)
		return area_covers_box(area, DatumGetBoxP(geometry));
	if (site->type == POLYGONOID)
		return area_covers_polygon(area, DatumGetPolygonP(geometry));
	if (site->type == JSONBOID)
		return area_covers_stored(area, value_of(DatumGetJsonbP(geometry)), INSIDE);
	return area_covers_wkb(area, SendFunctionCall(&site->send, geometry));
}

/* An array is inside if one of its geometries is, and else outside if it has any */
static FqContainment
covers_array(Site *site, FqArea *area, ArrayType *array)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	FqContainment result = NO_GEOMETRY;
	NullableDatum element;

	while (result != INSIDE && array_iterate(iterator, &element.value, &element.isnull))
	{
		FqContainment one = element.isnull ? NO_GEOMETRY : covers_datum(site, area, element.value);

		CHECK_FOR_INTERRUPTS();
		result = one != NO_GEOMETRY ? one : result;
	}
	return result;
}

/*
 * Detoasting a geometry and sending it make copies.  The caller frees nothing
 * before the next row, and may have thousands of areas to test until then.
 */
static FqContainment
covers_argument(Site *site, FqArea *area, Datum argument)
{
	MemoryContext scratch;
	MemoryContext caller;
	FqContainment result;

	if (site->type == POINTOID && !site->is_array)
		return covers_datum(site, area, argument);

	scratch =
		AllocSetContextCreate(CurrentMemoryContext, "filterql geometry", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(scratch);
	result = site->is_array ? covers_array(site, area, DatumGetArrayTypeP(argument))
							: covers_datum(site, area, argument);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	return result;
}

/* filterql_within(geometry, area, negated) and filterql_within(ROW(geometry), area, negated) */
SQL_FUNCTION(filterql_within)
{
	FmgrInfo *function = fcinfo->flinfo;
	Site *site = function->fn_extra != NULL ? function->fn_extra : site_create(fcinfo);
	NullableDatum geometry = fcinfo->args[0];

	if (site->takes_record)
		geometry = only_field(site, PG_GETARG_HEAPTUPLEHEADER(0), function->fn_mcxt);
	if (geometry.isnull)
		PG_RETURN_NULL();
	PG_RETURN_BOOL(covers_argument(site, cache_get(site->areas, fcinfo, 0)->area, geometry.value) ==
				   (PG_GETARG_BOOL(2) ? OUTSIDE : INSIDE));
}

/*
 * spatial.c
 *		The spatial functions: a box for the index, and the exact tests.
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
#include "geo/postgis.h"

/*
 * GiST multiplies and divides the sides of boxes, and raises an error if that
 * overflows or underflows.  With coordinates between these, or zero, it cannot.
 * Neither changes which areas a box overlaps: && has a tolerance of 1e-6.
 */
#define LARGEST_COORDINATE 1e150
#define SMALLEST_COORDINATE 1e-130

/* The type of a geometry that a call site takes */
typedef struct Side
{
	Oid type;	   /* invalid until one has been seen */
	FmgrInfo send; /* of a PostGIS type */
	bool is_array; /* of that type */
} Side;

/* The state of a call site of filterql_within() or filterql_relate() */
typedef struct Site
{
	bool takes_record;
	TupleDesc record; /* the last one's type */
	Side sides[2];
	FqCache *areas;
} Site;

/* The test of one geometry: against an area, or else against another geometry */
typedef struct Question
{
	FqGeometryTest *area;
	FqSpatial spatial;
	FqStored right;
} Question;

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
	PG_RETURN_BOX_P(copy_of(&box));
}

static void
side_set_type(Side *side, Oid declared, MemoryContext context)
{
	Oid element = get_base_element_type(declared);
	Oid type = getBaseType(OidIsValid(element) ? element : declared);
	bool flag;

	if (type_is_postgis(type, &flag, NULL))
	{
		Oid send;

		getTypeBinaryOutputInfo(type, &send, &flag);
		fmgr_info_cxt(send, &side->send, context);
	}
	else if (type != POINTOID && type != BOXOID && type != POLYGONOID && type != JSONBOID)
		fail(BAD_VALUE, NOWHERE, NULL, "type %s holds no geometry",
			 format_type_be(getBaseType(declared)));
	side->is_array = OidIsValid(element);
	side->type = type;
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

static FqSpatial
spatial_named(Datum name)
{
	const char *word = TextDatumGetCString(name);
	int index = name_index(spatial_names, word);

	if (index < 0)
		fail(BAD_VALUE, NOWHERE, suggest(word, name_list(spatial_names)),
			 "unknown spatial relation \"%s\"", excerpt(word));
	return (FqSpatial) index;
}

/* The area is the last argument but one, and filterql_relate() has a relation before it */
static void
compile_area(FunctionCallInfo fcinfo, FqCompiled *compiled, MemoryContext context)
{
	FqString wkt = argument_text(fcinfo->args[PG_NARGS() - 2].value);
	FqSpatial spatial = PG_NARGS() > 3 ? spatial_named(PG_GETARG_DATUM(1)) : SPATIAL_COVERED;
	int vertices;
	bool straddles;
	const char *checked =
		area_check(pnstrdup(wkt.data, wkt.length), NOWHERE, &vertices, &straddles);
	MemoryContext scratch;

	if (straddles && spatial == SPATIAL_COVERED)
		area_fail_range(NOWHERE);
	scratch = MemoryContextSwitchTo(context);
	compiled->area = spatial_prepare(spatial, checked);
	compiled->foreign_bytes = area_foreign_bytes(checked);
	MemoryContextSwitchTo(scratch);
}

static Site *
site_of(FunctionCallInfo fcinfo, bool has_area)
{
	FmgrInfo *function = fcinfo->flinfo;
	Site *site = function->fn_extra;
	Oid type;

	if (site != NULL)
		return site;
	site = MemoryContextAllocZero(function->fn_mcxt, sizeof(Site));
	type = first_argument_type(function);
	site->takes_record = type == RECORDOID;
	if (!site->takes_record)
		side_set_type(site->sides, type, function->fn_mcxt);
	if (has_area)
		site->areas = cache_create(fcinfo, (FqCacheKeys){1, PG_NARGS() - 2, false}, compile_area);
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
	site->sides[0].type = site->sides[1].type = InvalidOid;
	caller = MemoryContextSwitchTo(context);
	site->record = lookup_rowtype_tupdesc_copy(RECORDOID, HeapTupleHeaderGetTypMod(record));
	MemoryContextSwitchTo(caller);
}

/*
 * The geometries in ROW(geometry) or ROW(left, right); false if one is NULL.
 * Emitted SQL passes them so because a function of a record matches that exactly,
 * whereas one of anyelement loses to any overload for the geometry's own type.
 */
static bool
read_fields(FunctionCallInfo fcinfo, Site *site, int count, Datum *geometries)
{
	HeapTupleHeader record = PG_GETARG_HEAPTUPLEHEADER(0);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(record), .t_data = record};
	bool is_null = false;

	if (HeapTupleHeaderGetTypeId(record) != RECORDOID ||
		(int) HeapTupleHeaderGetNatts(record) != count)
		fail(BAD_VALUE, NOWHERE, count == 1 ? "Pass the geometry itself, or ROW(geometry)." : NULL,
			 "record must be anonymous and have %s", count == 1 ? "one field" : "two fields");
	if (site->record == NULL || site->record->tdtypmod != HeapTupleHeaderGetTypMod(record))
		site_set_record(site, record, fcinfo->flinfo->fn_mcxt);

	for (int i = 0; i < count && !is_null; i++)
	{
		geometries[i] = heap_getattr(&tuple, i + 1, site->record, &is_null);
		if (!is_null && !OidIsValid(site->sides[i].type))
			side_set_type(&site->sides[i], TupleDescAttr(site->record, i)->atttypid,
						  fcinfo->flinfo->fn_mcxt);
	}
	return !is_null;
}

static FqStored
stored_of(Side *side, Datum geometry)
{
	if (side->type == POINTOID || side->type == BOXOID)
		return (FqStored){side->type == POINTOID ? STORED_POINT : STORED_BOX,
						  DatumGetPointer(geometry), NO_VALUE};
	if (side->type == POLYGONOID)
		return (FqStored){STORED_POLYGON, DatumGetPolygonP(geometry), NO_VALUE};
	if (side->type == JSONBOID)
		return stored_json(value_of(DatumGetJsonbP(geometry)));
	return (FqStored){STORED_WKB, SendFunctionCall(&side->send, geometry), NO_VALUE};
}

static FqVerdict
ask(const Question *question, FqStored left)
{
	if (question->area != NULL)
		return stored_test(question->area, left, GEOMETRY_PASSES);
	return spatial_compare(question->spatial, left, question->right, GEOMETRY_PASSES);
}

/* An array passes if one of its geometries does, and else fails if it has any */
static FqVerdict
ask_array(const Question *question, Side *side, ArrayType *array)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	FqVerdict result = NO_GEOMETRY;
	NullableDatum element;

	while (result != GEOMETRY_PASSES && array_iterate(iterator, &element.value, &element.isnull))
	{
		FqVerdict one =
			element.isnull ? NO_GEOMETRY : ask(question, stored_of(side, element.value));

		CHECK_FOR_INTERRUPTS();
		result = one != NO_GEOMETRY ? one : result;
	}
	return result;
}

/*
 * Detoasting a geometry and sending it make copies.  The caller frees nothing
 * before the next row, and may have thousands of areas to test until then.
 */
static FqVerdict
ask_about(Question *question, Site *site, const Datum *geometries)
{
	MemoryContext caller;
	FqVerdict result;

	if (question->area != NULL && site->sides->type == POINTOID && !site->sides->is_array)
		return question->area->point(question->area, *DatumGetPointP(*geometries));

	caller = scratch_begin();
	if (question->area == NULL)
		question->right = stored_of(&site->sides[1], geometries[1]);
	result = site->sides->is_array
				 ? ask_array(question, site->sides, DatumGetArrayTypeP(*geometries))
				 : ask(question, stored_of(site->sides, *geometries));
	scratch_end(caller, NULL);
	return result;
}

/* The last argument says whether a call asks for a geometry that fails */
static Datum
answer(FunctionCallInfo fcinfo, FqVerdict verdict)
{
	PG_RETURN_BOOL(verdict == (PG_GETARG_BOOL(PG_NARGS() - 1) ? GEOMETRY_FAILS : GEOMETRY_PASSES));
}

/*
 * filterql_within(geometry or ROW(geometry), area, negated), and
 * filterql_relate(ROW(geometry), relation, area, negated).
 */
SQL_FUNCTION(filterql_within)
{
	Site *site = site_of(fcinfo, true);
	Datum geometry = PG_GETARG_DATUM(0);

	if (site->takes_record && !read_fields(fcinfo, site, 1, &geometry))
		PG_RETURN_NULL();
	return answer(fcinfo, ask_about(&(Question){.area = cache_get(site->areas, fcinfo, 0)->area},
									site, &geometry));
}

/* filterql_relate(ROW(left, right), relation, negated) */
SQL_FUNCTION(filterql_relate)
{
	Site *site = site_of(fcinfo, false);
	Datum geometries[2];

	if (!read_fields(fcinfo, site, 2, geometries))
		PG_RETURN_NULL();
	if (site->sides[1].is_array)
		fail(BAD_VALUE, NOWHERE, NULL, "the second geometry must not be an array");
	return answer(fcinfo, ask_about(&(Question){.spatial = spatial_named(PG_GETARG_DATUM(1))}, site,
									geometries));
}

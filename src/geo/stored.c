/*
 * stored.c
 *		The forms that a geometry is stored in, and lists of them in jsonb.
 *
 * filterql_box() is immutable, and in filterql 1.0 it had no box for the "extra"
 * forms, such as "(5,52)".  For those alone it is NULL, which a search looks for
 * too.  But [[1,2], "(5,52)"] has the box of [1,2], and no search around (5,52)
 * can find that row.  So in a list the extra forms count only if no other member
 * has a box, with an index or without.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geo/area.h"

/* A pass over the members of a list and of the lists in it, which may be thousands deep */
typedef struct Members
{
	FqItems items;
	List *outer; /* copies of "items", to go on with afterwards */
} Members;

static bool
members_next(Members *members, FqValue *member)
{
	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		if (!items_remain(&members->items))
		{
			if (members->outer == NIL)
				return false;
			members->items = *(const FqItems *) llast(members->outer);
			pfree(llast(members->outer));
			members->outer = list_delete_last(members->outer);
		}
		*member = items_take(&members->items);
		if (!shape_json_is_list(*member))
			return true;
		if (items_remain(&members->items))
			members->outer = lappend(members->outer, copy_of(&members->items));
		members->items = items_of(*member);
	}
}

/* Read one geometry in any form that jsonb can hold */
static bool
read_stored(FqShape *shape, FqValue value)
{
	if (value.kind != VALUE_STRING || value.length == 0 ||
		(*value.data != '0' && *value.data != '('))
		return shape_from_json(shape, value);
	shape->is_extra = true;
	return *value.data == '0' ? shape_from_hex(shape, value_string(value))
							  : shape_from_core_text(shape, value_string(value));
}

/* Add the box of one geometry to another, unless it is in an extra form */
static void
extend_box(FqValue value, FqShape *bounds)
{
	FqShape shape = {0};
	Point point;

	if (shape_json_point(value, &point))
		shape_add_vertex(bounds, point.x, point.y);
	else if (shape_from_json(&shape, value) && shape.vertices > 0 && !shape.is_extra)
		shape_write_points(bounds, "", (Point[]){shape.box.low, shape.box.high}, 2, "");
	shape_free(&shape);
}

/* The box around the geometries in a value, whatever their "crs"; false if there is none */
bool
stored_box(FqValue value, BOX *box)
{
	FqShape bounds = {0};
	FqValue member;

	if (!shape_json_is_list(value))
		extend_box(value, &bounds);
	else
		for (Members members = {items_of(value), NIL}; members_next(&members, &member);)
			extend_box(member, &bounds);
	*box = bounds.box;
	return bounds.vertices > 0;
}

static FqVerdict
test_and_free(FqGeometryTest *test, FqShape *shape, bool is_read)
{
	FqVerdict result = is_read && !shape->is_foreign ? test->shape(test, shape) : NO_GEOMETRY;

	shape_free(shape);
	return result;
}

static pg_noinline FqVerdict
test_shape_in_json(FqGeometryTest *test, FqValue value, bool *is_extra)
{
	FqShape shape = {0};
	bool is_read;

	/* Digits would be slow to write, and for GEOS to read */
	initStringInfo(value.kind == VALUE_STRING ? &shape.wkt : &shape.wkb);
	is_read = read_stored(&shape, value);
	*is_extra = shape.is_extra;
	return test_and_free(test, &shape, is_read);
}

static FqVerdict
test_member(FqGeometryTest *test, FqValue value, bool *is_extra)
{
	Point point;

	*is_extra = false;
	return shape_json_point(value, &point) ? test->point(test, point)
										   : test_shape_in_json(test, value, is_extra);
}

static FqVerdict
test_list(FqGeometryTest *test, FqValue list, FqVerdict decisive)
{
	Members members = {items_of(list), NIL};
	FqVerdict plain = NO_GEOMETRY;
	FqVerdict extra = NO_GEOMETRY;
	FqValue member;
	BOX box;

	while (plain != decisive && members_next(&members, &member))
	{
		bool is_extra;
		FqVerdict one = test_member(test, member, &is_extra);
		FqVerdict *all = is_extra ? &extra : &plain;

		if (one != NO_GEOMETRY && *all != decisive)
			*all = one;
	}
	list_free_deep(members.outer);
	return plain == NO_GEOMETRY && extra != NO_GEOMETRY && !stored_box(list, &box) ? extra : plain;
}

/*
 * Test a geometry in jsonb, or a list of them.  One member with the decisive
 * result gives a list that result; members that are no geometry do not count.
 */
static FqVerdict
test_json(FqGeometryTest *test, FqValue value, FqVerdict decisive)
{
	bool is_extra;

	return shape_json_is_list(value) ? test_list(test, value, decisive)
									 : test_member(test, value, &is_extra);
}

static FqVerdict
test_box(FqGeometryTest *test, const BOX *box)
{
	FqShape shape = {0};

	if (!is_finite_point(box->low) || !is_finite_point(box->high))
		return NO_GEOMETRY;
	initStringInfo(&shape.wkt);
	shape_write_box(&shape, box->low, box->high);
	return test_and_free(test, &shape, true);
}

static FqVerdict
test_polygon(FqGeometryTest *test, const POLYGON *polygon)
{
	FqShape shape = {0};

	for (int i = 0; i < polygon->npts; i++)
		if (!is_finite_point(polygon->p[i]))
			return NO_GEOMETRY;
	initStringInfo(&shape.wkt);
	shape_write_polygon(&shape, polygon->p, polygon->npts);
	return test_and_free(test, &shape, true);
}

/* Test the extended WKB that PostGIS sends */
static FqVerdict
test_wkb(FqGeometryTest *test, const bytea *wkb)
{
	FqShape shape = {0};
	bool is_read =
		shape_from_wkb(&shape, (FqString){VARDATA_ANY(wkb), (int) VARSIZE_ANY_EXHDR(wkb)});

	if (shape.is_foreign)
		fail(BAD_VALUE, NOWHERE, AREA_SRID_HINT,
			 "cannot compare an area in SRID %d with a geometry in SRID %d", AREA_SRID, shape.srid);

	/* Most are one point, which seldom needs GEOS */
	if (is_read && shape.vertices == 1)
	{
		shape_free(&shape);
		return test->point(test, shape.box.low);
	}
	return test_and_free(test, &shape, is_read);
}

FqVerdict
stored_test(FqGeometryTest *test, FqStored stored, FqVerdict decisive)
{
	switch (stored.form)
	{
		case STORED_POINT:
			return test->point(test, *(const Point *) stored.data);
		case STORED_BOX:
			return test_box(test, stored.data);
		case STORED_POLYGON:
			return test_polygon(test, stored.data);
		case STORED_WKB:
			return test_wkb(test, stored.data);
		case STORED_JSON:
			return test_json(test, stored.json, decisive);
	}
	pg_unreachable();
}

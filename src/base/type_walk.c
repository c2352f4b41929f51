/*
 * type_walk.c
 *		The types that a row is made of.
 *
 * What was made for a row's columns must be made again when those change, at any depth.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/type_walk.h"

static List *add_type(List *types, Oid type);

static List *
add_columns(List *types, TupleDesc columns)
{
	for (int i = 0; columns != NULL && i < columns->natts; i++)
		types = add_type(types, TupleDescAttr(columns, i)->atttypid);
	return types;
}

/* The server's own types do not change, and a dropped column has none */
static List *
add_type(List *types, Oid type)
{
	TupleDesc columns;

	if (type < FirstNormalObjectId)
		return types;
	check_stack_depth();
	type = getBaseType(type);
	if (list_member_oid(types, type))
		return types;
	types = lappend_oid(types, type);
	if (type_is_array(type))
		return add_type(types, get_element_type(type));
	if (!OidIsValid(get_typ_typrelid(type)))
		return types;
	columns = lookup_rowtype_tupdesc(type, -1);
	types = add_columns(types, columns);
	ReleaseTupleDesc(columns);
	return types;
}

/* The base types of a row and of all that is within its columns, which may be NULL */
List *
types_in_row(Oid row_type, TupleDesc columns)
{
	return add_columns(list_make1_oid(getBaseType(row_type)), columns);
}

/* The relations of those that are row types */
List *
relations_of_types(const List *types)
{
	List *relids = NIL;
	ListCell *cell;

	foreach (cell, types)
	{
		Oid relid = get_typ_typrelid(lfirst_oid(cell));

		if (OidIsValid(relid))
			relids = lappend_oid(relids, relid);
	}
	return relids;
}

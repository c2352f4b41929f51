/*
 * postgis.c
 *		PostGIS's types, which are found at run time by their names.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "base/expr.h"
#include "geo/postgis.h"

bool
type_is_postgis(Oid type, bool *is_geography, Oid *schema)
{
	*is_geography = type_is_named(type, "geography", schema);
	return *is_geography || type_is_named(type, "geometry", schema);
}

static int32
column_typmod(const Expr *column)
{
	int32 typmod = exprTypmod((const Node *) column);

	getBaseTypeAndTypmod(expr_type(column), &typmod);
	return Max(typmod, 0);
}

/* The SRID that a PostGIS column is declared with, or 0 if each value has its own */
int
column_srid(const Expr *column)
{
	return (column_typmod(column) & 0x0FFFFF00) >> 8;
}

/* Is a PostGIS column declared to hold single points? */
bool
column_holds_points(const Expr *column)
{
	return (column_typmod(column) & 0xFC) >> 2 == 1;
}

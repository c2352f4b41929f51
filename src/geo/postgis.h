/*
 * postgis.h
 *		PostGIS's types.
 */
#ifndef FILTERQL_POSTGIS_H
#define FILTERQL_POSTGIS_H

#include "nodes/primnodes.h"

extern bool type_is_postgis(Oid type, bool *is_geography, Oid *schema);
extern int column_srid(const Expr *column);
extern bool column_holds_points(const Expr *column);

#endif

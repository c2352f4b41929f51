/*
 * ddeco.h
 *		DD-ECO's areas, as WKT.
 */
#ifndef FILTERQL_DDECO_H
#define FILTERQL_DDECO_H

#include "dialects/parser.h"

extern const char *wkt_from_bbox(const List *numbers, FqPlace place);
extern const char *wkt_from_polygon(const List *numbers, FqPlace place);
extern const char *wkt_from_geojson(const char *json, FqPlace place);

#endif

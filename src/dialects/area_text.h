/*
 * area_text.h
 *		Boxes, lists of corners and GeoJSON, as WKT.
 */
#ifndef FILTERQL_AREA_TEXT_H
#define FILTERQL_AREA_TEXT_H

#include "dialects/parser.h"

extern const char *wkt_from_bbox(const List *numbers, FqPlace place);
extern const char *wkt_from_polygon(const List *numbers, FqPlace place);
extern const char *wkt_from_geojson(const char *json, FqPlace place);

#endif

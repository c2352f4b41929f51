/*
 * crs.c
 *		The member "crs" of a GeoJSON object.
 *
 * RFC 7946 has dropped it, but PostGIS and GDAL still write it, and with it
 * coordinates that are not degrees.
 */
#include "postgres.h"

#include "base/source.h"
#include "geo/shape.h"

/* Take the last run of letters and digits off a name */
static FqString
take_last_word(FqString *name)
{
	int end = name->length;
	int start;

	while (end > 0 && !is_letter(name->data[end - 1]) && !is_digit(name->data[end - 1]))
		end--;
	start = end;
	while (start > 0 && (is_letter(name->data[start - 1]) || is_digit(name->data[start - 1])))
		start--;
	name->length = start;
	return (FqString){name->data + start, end - start};
}

static bool
is_word(FqString word, const char *capitals)
{
	if (word.length != (int) strlen(capitals))
		return false;
	for (int i = 0; i < word.length; i++)
		if (pg_ascii_toupper((unsigned char) word.data[i]) != (unsigned char) capitals[i])
			return false;
	return true;
}

/* WGS84, the same with heights, and the regional systems within about two metres of it */
static bool
is_wgs84_code(double code)
{
	static const int codes[] = {AREA_SRID, 4979, 4167, 4258, 4269, 4283,
								4490,	   4617, 4674, 6668, 7844};

	for (size_t i = 0; i < lengthof(codes); i++)
		if (code == codes[i])
			return true;
	return false;
}

static bool
spells_wgs84_code(FqString word)
{
	int code = 0;

	if (word.length == (int) strlen("EPSG4326") && is_word((FqString){word.data, 4}, "EPSG"))
		word = (FqString){word.data + 4, 4};
	for (int i = 0; i < word.length; i++)
	{
		if (i == 4 || !is_digit(word.data[i]))
			return false;
		code = 10 * code + (word.data[i] - '0');
	}
	return is_wgs84_code(code);
}

/*
 * Does a name mean WGS84 in degrees?  Its forms differ in what precedes the code:
 * EPSG:4326, urn:ogc:def:crs:EPSG:6.6:4326, http://www.opengis.net/def/crs/OGC/1.3/CRS84.
 */
static bool
names_wgs84(FqString name)
{
	FqString code = take_last_word(&name);

	/* A link ends in a format, as in /ref/epsg/4326/proj4/ */
	if (is_word(code, "PROJ4") || is_word(code, "OGCWKT") || is_word(code, "ESRIWKT"))
		code = take_last_word(&name);
	if (!is_word(code, "84"))
		return spells_wgs84_code(code) || is_word(code, "CRS84") || is_word(code, "CRS84H") ||
			   is_word(code, "WGS84");
	code = take_last_word(&name);
	return is_word(code, "CRS") || is_word(code, "WGS");
}

/* The one of its properties that tells which system it is */
static FqValue
identifier_of(FqValue crs)
{
	static const char *const keys[] = {"name", "code", "href", "urn"};
	FqValue properties = value_at(crs, "properties");
	FqValue value = NO_VALUE;

	for (size_t i = 0; i < lengthof(keys) && value.kind == VALUE_NULL; i++)
		value = value_at(properties, keys[i]);
	return value;
}

/* Does an object have a "crs" that is not known to be WGS84? */
bool
crs_is_foreign(FqValue object)
{
	FqValue crs = value_at(object, "crs");
	double code;

	if (crs.kind == VALUE_NULL)
		return false;
	if (crs.kind == VALUE_OBJECT)
		crs = identifier_of(crs);
	if (crs.kind == VALUE_STRING)
		return !names_wgs84(value_string(crs));
	return !shape_json_coordinate(crs, &code) || !is_wgs84_code(code);
}

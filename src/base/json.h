/*
 * json.h
 *		The one way from JSON and JSON5 text to cJSON nodes.
 */
#ifndef FILTERQL_JSON_H
#define FILTERQL_JSON_H

#include <cjson/cJSON.h>

#include "base/source.h"

typedef struct FqJsonReader
{
	const FqSource *source;
	const char *at;
	const char *field; /* to name in errors, or NULL */
	bool json5;
	int max_levels;
	int max_nodes;
	int nodes;
	struct PlacedNode *block; /* that nodes are being taken from */
} FqJsonReader;

extern FqJsonReader json_reader(const FqSource *source, const char *at, const char *field);
extern cJSON *json_read_value(FqJsonReader *reader);
extern cJSON *json_read_all(FqJsonReader *reader);
extern cJSON *json_parse(const FqSource *source);
extern char *json_read_string(FqJsonReader *reader);

extern FqPlace json_place(const cJSON *node, const char *field);
extern FqPlace json_key_place(const cJSON *node, const char *field);
extern const char *json_spelling(const cJSON *node);
extern void json_expect(const cJSON *node, int types, const char *field);
extern const cJSON *json_require(const cJSON *node, int types, const char *field);
extern void json_read_members(const cJSON *object, const char *const *keys, const cJSON **members,
							  bool any_case);

/* json_stored.c */
extern Datum json_to_jsonb(Datum json);
extern void *json_as_jsonb(const char *json, FqPlace place);

#define JSON_BOOLEAN (cJSON_True | cJSON_False)
#define JSON_SCALAR (cJSON_String | cJSON_Number | JSON_BOOLEAN)

#endif

/*
 * json_write.h
 *		Writing compact JSON.
 */
#ifndef FILTERQL_JSON_WRITE_H
#define FILTERQL_JSON_WRITE_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

typedef void (*FqJsonWriter)(StringInfo out, const void *item);

extern void json_separate(StringInfo out);
extern void json_write_key(StringInfo out, const char *key);
extern void json_write_string(StringInfo out, const char *key, const char *value);
extern void json_write_list(StringInfo out, const char *key, const List *items, FqJsonWriter write);

#endif

/*
 * vocabulary.h
 *		Types, paths and spellings: the words that the tree and the bound tree share.
 */
#ifndef FILTERQL_VOCABULARY_H
#define FILTERQL_VOCABULARY_H

#include "base/problem.h"
#include "base/stamp.h"

/* The kind of a value. */
typedef enum FqType
{
	TYPE_UNKNOWN,
	TYPE_TEXT,
	TYPE_NUMBER,
	TYPE_BOOLEAN,
	TYPE_DATE,
	TYPE_TIME,
	TYPE_TIMESTAMP,
	TYPE_UUID,
	TYPE_GEOMETRY,
	TYPE_ENUM,
	TYPE_INTERVAL,
	TYPE_ORDERED, /* any other type with a btree class */
	TYPE_OPAQUE
} FqType;

#define TYPE_BIT(type) (1 << (type))
#define DATE_TYPES (TYPE_BIT(TYPE_DATE) | TYPE_BIT(TYPE_TIMESTAMP))
#define TEXT_TYPES (TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_ENUM))

/* Those that a scalar in jsonb can be declared as */
#define SCALAR_TYPES                                                                               \
	(TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_NUMBER) | TYPE_BIT(TYPE_BOOLEAN) | DATE_TYPES |           \
	 TYPE_BIT(TYPE_TIME) | TYPE_BIT(TYPE_UUID))
#define DECLARABLE_TYPES (SCALAR_TYPES | TYPE_BIT(TYPE_GEOMETRY))

#define type_is_among(type, types) ((TYPE_BIT(type) & (types)) != 0)

/* What OP_TYPE asks for, in the order of json_type_names */
#define JSON_IS_STRING 0x01
#define JSON_IS_NUMBER 0x02
#define JSON_IS_BOOLEAN 0x04
#define JSON_IS_ARRAY 0x08
#define JSON_IS_OBJECT 0x10
#define JSON_IS_NULL 0x20
#define JSON_IS_MISSING 0x40
#define JSON_IS_THERE (JSON_IS_MISSING - 1)

/* The spellings of a boolean besides true and false.  Each includes those before it. */
typedef enum FqBooleans
{
	BOOLEANS_PLAIN,
	BOOLEANS_DIGITS, /* 1, 0 */
	BOOLEANS_WORDS	 /* 1, 0, yes, no */
} FqBooleans;

/* A step of a path: a key, or the element of an array that has this value at the key */
typedef struct FqPathStep
{
	const char *key;
	const char *selected; /* or NULL */
	bool is_position;	  /* its digits are only a position in an array, and no key */
} FqPathStep;

typedef struct FqPath
{
	List *steps;
	bool dotted; /* it was one name, so several steps may be one key */
} FqPath;

/* Flags of a member, in the order of member_flag_names */
#define MEMBER_FALLBACK 0x01 /* read only if no earlier member had a value */
#define MEMBER_UTC 0x02		 /* a timestamp without a zone is in UTC */
#define MEMBER_LABEL 0x04	 /* compared with strings only */

/* Tape: a path within an element that supplies its value, as value.text does for an option */
typedef struct FqMember
{
	List *path;
	int flags;
	const char *unless; /* skipped if the element has a value at this key */
} FqMember;

/* Null-terminated; an empty name is a default that is never written */
extern const char *const type_names[];
extern const char *const json_type_names[];

/* Of false and true, by FqBooleans */
extern const char *const boolean_spellings[][2];

extern int name_index(const char *const *names, const char *name);
extern List *name_list(const char *const *names);
extern int boolean_spelled(const char *word, FqBooleans booleans);

extern FqPathStep *path_step(const char *key, const char *selected);
extern int step_position(const char *key);
extern List *path_of(const char *dotted);
extern char *path_name(const List *steps);
extern bool path_starts_with(const List *steps, const List *prefix);
extern void name_check(const char *name, int position);

#endif

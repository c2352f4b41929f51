/*
 * mongodb.h
 *		What the files of MongoDB's parser share.
 */
#ifndef FILTERQL_MONGODB_H
#define FILTERQL_MONGODB_H

#include "dialects/parser.h"

/* What some operators are about */
typedef struct FqMongoPath
{
	FqParser *parser;
	const char *name; /* "" is the element of an $elemMatch */
	FqPlace place;	  /* with the name that the client knows it by */
} FqMongoPath;

/* mongodb_query.c */
extern const FqOperator mongodb_operators[];
extern FqNode *mongodb_query(FqParser *parser, const cJSON *query);

/* mongodb_test.c */
extern FqNode *mongodb_compare(const FqMongoPath *path, const FqOperator *op, const cJSON *operand);
extern FqNode *mongodb_list(const FqMongoPath *path, const FqOperator *op, const cJSON *list);
extern FqNode *mongodb_between(const FqMongoPath *path, const FqOperator *op, const cJSON *ends);
extern FqNode *mongodb_exists(const FqMongoPath *path, const FqOperator *op, const cJSON *operand);
extern FqNode *mongodb_type(const FqMongoPath *path, const FqOperator *op, const cJSON *types);
extern FqNode *mongodb_size(const FqMongoPath *path, const FqOperator *op, const cJSON *size);
extern FqNode *mongodb_mod(const FqMongoPath *path, const FqOperator *op, const cJSON *pair);
extern FqNode *mongodb_pattern(const FqMongoPath *path, const FqOperator *op, const cJSON *pattern,
							   const cJSON *flags);

/* mongodb_value.c */
extern bool mongodb_has_operators(const cJSON *value);
extern const cJSON *mongodb_plain(const cJSON *value, const char *field);
extern FqLiteral *mongodb_literal(const cJSON *value, const char *field);
extern int64 mongodb_integer(const cJSON *value, const char *field, bool may_have_fraction);

#endif

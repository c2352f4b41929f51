/*
 * parser.h
 *		What the parsers of all dialects share.
 */
#ifndef FILTERQL_PARSER_H
#define FILTERQL_PARSER_H

#include "base/json.h"
#include "dialects/dialect.h"

#define NUMBER_HINT "Write numbers like 1000.5."
#define DATE_HINT "Write a date as YYYY-MM-DD, and a timestamp as YYYY-MM-DD HH:MM:SS."

extern FqTest *parser_test(FqParser *parser, const char *field, int position);
extern const FqOperator *operator_find(const FqOperator *operators, const char *name,
									   bool any_case);
extern List *operator_names(const FqOperator *operators);
extern void test_set_operator(FqTest *test, const FqOperator *op);
extern FqNode *test_finish(FqTest *test, bool negated);
extern const char *skip_string(const char *at);
extern int claim_by_key(const char *text, const char *key, const char *first_characters);
extern List *parse_each(FqParser *parser, const cJSON *container, FqStep step);

extern FqLiteral *literal_from_json(const cJSON *value, const char *field);
extern FqLiteral *literal_as_number(const FqLiteral *literal, const char *field);
extern FqLiteral *literal_as_moment(const FqLiteral *literal, const char *field);
extern bool literal_read_shifts(FqLiteral *moment, const char *text, const char *units,
								const char *field);
extern bool take_shape(const char **at, const char *shape);
extern FqLiteral *literal_area(const char *wkt, FqPlace place);

/* json_literal.c */
extern FqLiteral *literal_json(const cJSON *value, const char *field);

#endif

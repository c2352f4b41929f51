/*
 * cql2.h
 *		What the files of the CQL2 dialect share.
 *
 * The text and the JSON are read to one syntax, of which one maker makes the
 * tree.  That is why both encodings of a filter give the same.
 */
#ifndef FILTERQL_CQL2_H
#define FILTERQL_CQL2_H

#include "dialects/syntax.h"

#define OPEN_END ".."

/* The meanings of its symbols. */
typedef enum FqCql2Meaning
{
	CQL2_OR,
	CQL2_AND,
	CQL2_NOT,
	CQL2_COMPARE,
	CQL2_DIFFER,
	CQL2_LIKE,
	CQL2_BETWEEN,
	CQL2_IN,
	CQL2_IS_NULL,
	CQL2_SPATIAL,
	CQL2_TEMPORAL,
	CQL2_ARRAY,
	CQL2_CALL, /* arithmetic, CASEI or ACCENTI */
	CQL2_NEGATE,
	CQL2_INTERVAL
} FqCql2Meaning;

/* The state of making a tree */
typedef struct FqCql2Maker
{
	FqParser *parser;
	int steps;
	int depth;			/* the number of scopes around */
	int flags;			/* of each test that it makes */
	const FqSyntax *at; /* the operator at hand */
	bool heeds_unknown; /* inside NOT or IS NULL, which tell false from unknown */
} FqCql2Maker;

/* cql2_literal.c */
extern FqSyntax *cql2_field(const char *name, int position);
extern FqSyntax *cql2_instant(const FqLiteral *string, bool takes_date, bool takes_timestamp);
extern FqSyntax *cql2_interval(FqSyntax *start, FqSyntax *end, int position);
extern FqSyntax *cql2_bbox(const List *numbers, int position);

/* cql2_token.c */
extern int cql2_name_length(const char *at);
extern bool cql2_is_sign(const char *at);
extern FqLiteral *cql2_read_string(FqSyntaxReader *reader, bool is_pattern);
extern FqSyntax *cql2_read_quoted_name(FqSyntaxReader *reader);
extern FqLiteral *cql2_read_number(FqSyntaxReader *reader);
extern FqSyntax *cql2_read_wkt(FqSyntaxReader *reader);
extern const char *cql2_hint_at(const char *at, bool is_after_operand);

/* cql2_text.c */
extern const FqSymbol *cql2_symbol(const char *name);
extern FQ_NORETURN void cql2_refuse_function(const char *name, int position);
extern int cql2_arity(const FqSymbol *symbol);
extern FqSyntax *cql2_read_text(const FqSource *text);
extern FqSyntax *cql2_read_bbox(const FqSource *text);

/* cql2_json.c */
extern FqSyntax *cql2_read_json(const FqSource *text);

/* cql2_value.c */
extern bool cql2_is(const FqSyntax *syntax, FqCql2Meaning meaning);
extern bool cql2_is_literal(const FqSyntax *syntax, FqLiteralKind kind);
extern bool cql2_is_condition(const FqSyntax *syntax);
extern FqType cql2_type(const FqSyntax *value);
extern const char *cql2_kind_name(const FqSyntax *syntax);
extern FQ_NORETURN void cql2_fail_kind(const FqSyntax *found, const char *expected,
									   const char *hint);
extern FqTerm *cql2_term(FqCql2Maker *maker, const FqSyntax *syntax);

/* cql2_test.c */
extern FqNode *cql2_not(FqNode *node);
extern FqTest *cql2_test(FqCql2Maker *maker, const FqSyntax *subject, FqOp op, List *values);
extern FqTest *cql2_comparison(FqCql2Maker *maker, const FqSyntax *left, FqOp op,
							   const FqSyntax *right);
extern FqNode *cql2_compare(FqCql2Maker *maker, const FqSyntax *left, FqOp op,
							const FqSyntax *right);
extern FqNode *cql2_between(FqCql2Maker *maker, const FqSyntax *subject, const FqSyntax *low,
							const FqSyntax *high);
extern FqNode *cql2_in(FqCql2Maker *maker, const FqSyntax *subject, const List *items);

/* cql2_spatial.c, cql2_temporal.c and cql2_array.c */
extern FqNode *cql2_relate(FqCql2Maker *maker, const FqSyntax *left, FqOp op,
						   const FqSyntax *right);
extern FqNode *cql2_temporal(FqCql2Maker *maker, const FqSyntax *call);
extern FqNode *cql2_array(FqCql2Maker *maker, const FqSyntax *call);

/* cql2_logic.c */
extern FqNode *cql2_tree(FqParser *parser, const FqSyntax *filter, int flags);

#endif

/*
 * odata.h
 *		What the files of the OData dialect share.
 */
#ifndef FILTERQL_ODATA_H
#define FILTERQL_ODATA_H

#include "dialects/syntax.h"

/* The meanings of its symbols */
typedef enum FqODataMeaning
{
	ODATA_OR,
	ODATA_AND,
	ODATA_NOT,
	ODATA_COMPARE,
	ODATA_DIFFER,
	ODATA_IN,
	ODATA_ANY, /* of a collection, and perhaps a condition on its element */
	ODATA_ALL,
	ODATA_TEST, /* a function that is true or false */
	ODATA_CALL, /* any other, or arithmetic */
	ODATA_NEGATE,
	ODATA_NOW
} FqODataMeaning;

typedef struct FqODataReader
{
	FqSyntaxReader base;
	const List *aliases; /* of FqParameter, by name */
	List *open_aliases;	 /* whose values are being read */
	int64 alias_bytes;
	List *variables; /* of the lambdas around, from the outermost; NULL for one out of sight */
} FqODataReader;

/* An expression as a value */
typedef struct FqODataValue
{
	FqTerm *term; /* NULL for null */
	FqType type;  /* TYPE_UUID, TYPE_TIME or TYPE_INTERVAL for such a literal */
	List *unread; /* the terms that a null stood beside, whose fields must exist all the same */
} FqODataValue;

/* The state of making a tree */
typedef struct FqODataMaker
{
	FqParser *parser;
	int depth; /* the number of lambdas around */
	int steps;
} FqODataMaker;

/* odata_literal.c */
extern FQ_NORETURN void odata_refuse(int position, const char *construct, const char *hint);
extern bool odata_is_sign(const char *at);
extern int odata_name_length(const char *at);
extern bool odata_can_name(const char *name);
extern FqSyntax *odata_read_literal(FqSyntaxReader *reader);
extern bool odata_read_duration(const FqLiteral *literal, int64 *micros);
extern FqLiteral *odata_seconds(int64 micros, int position);

/* odata_hint.c */
extern const char *odata_hint_at(const char *at, bool is_after_operand);
extern const char *odata_hint_for_parameter(const FqParameter *parameter, const char *nearest);

/* odata_alias.c */
extern List *odata_aliases(const List *parameters);
extern FqSyntax *odata_read_alias(FqODataReader *reader, FqSyntax *(*read)(FqSyntaxReader *base));

/* odata_path.c */
extern const FqSymbol odata_lambdas[];
extern FqSyntax *odata_read_path(FqODataReader *reader);

/* odata_expression.c */
extern FqSyntaxReader *odata_reader(const FqSource *text, const List *aliases);

/* odata_value.c */
extern bool odata_is_condition(const FqSyntax *syntax);
extern FqODataValue odata_value(FqODataMaker *maker, const FqSyntax *syntax);
extern FqTerm *odata_as_moment(FqTerm *term);
extern FqODataValue odata_as_duration(FqODataValue value);

/* odata_test.c */
extern FqTest *odata_start_test(const FqODataMaker *maker, FqTerm *subject, FqOp op,
								const char *spelling, int position);
extern FqTest *odata_test(const FqODataMaker *maker, const FqSyntax *at, FqOp op, FqODataValue left,
						  FqODataValue right);
extern FqNode *odata_compare(const FqODataMaker *maker, const FqSyntax *at, FqOp op,
							 FqODataValue left, FqODataValue right);
extern FqNode *odata_function_is(FqODataMaker *maker, const FqSyntax *call, bool truth);
extern FqNode *odata_value_is(FqODataMaker *maker, const FqSyntax *syntax, bool truth);

/* odata_logic.c */
extern FqNode *odata_tree(FqParser *parser, const FqSyntax *filter);

/* odata_search.c */
extern FqNode *odata_parse_search(FqParser *parser, const FqSource *text);

/* odata_listing.c */
extern const FqListingParameter odata_listing_parameters[];

#endif

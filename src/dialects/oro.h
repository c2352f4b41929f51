/*
 * oro.h
 *		Oro's search syntax.
 */
#ifndef FILTERQL_ORO_H
#define FILTERQL_ORO_H

#include "dialects/parser.h"

#define SYNTAX_HINT "Write a filter as filter[field]=value or filter[field][operator]=value."

/* oro_brackets.c */
extern List *oro_read_brackets(const FqSource *text, const char **at);

/* oro_listing.c */
extern const FqListingParameter oro_listing_parameters[];

/* oro_search.c */
extern FqNode *oro_parse_search_query(FqParser *parser, const FqSource *text);
extern FqNode *oro_parse_search_text(FqParser *parser, const FqSource *text);

#endif

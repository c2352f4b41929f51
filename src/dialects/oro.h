/*
 * oro.h
 *		Oro's search syntax.
 */
#ifndef FILTERQL_ORO_H
#define FILTERQL_ORO_H

#include "dialects/parser.h"

extern FqNode *oro_parse_search_query(FqParser *parser, const FqSource *text);
extern FqNode *oro_parse_search_text(FqParser *parser, const FqSource *text);

#endif

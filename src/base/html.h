/*
 * html.h
 *		What html.c takes from html_reference.c.
 */
#ifndef FILTERQL_HTML_H
#define FILTERQL_HTML_H

#include "lib/stringinfo.h"

extern const char *html_read_reference(const char *at, const char *end, StringInfo text);

#endif

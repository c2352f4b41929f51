/*
 * digits.h
 *		Measuring what the exponents in a value's text stand for.
 */
#ifndef FILTERQL_DIGITS_H
#define FILTERQL_DIGITS_H

extern int64 digits_beyond_text(Oid type, Datum value, const char *text, int64 most);

#endif

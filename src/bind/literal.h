/*
 * literal.h
 *		What match.c, operand.c and moment.c need to read literals.
 */
#ifndef FILTERQL_LITERAL_H
#define FILTERQL_LITERAL_H

#include "bind/bind.h"

#define TIME_HINT "Write a time as HH:MM:SS."

/* clock.c */
extern bool clock_first_instant(const FqOptions *options, int64 start, int64 end, int64 *instant);
extern List *clock_spans(const FqOptions *options, FqSpan span);
extern int64 clock_midnight_overlap(const FqOptions *options);

/* input.c */
extern Expr *input_read(const FqReader *reader, const FqLiteral *literal, Oid type);

/* label.c */
typedef struct FqLabels FqLabels;

extern FqLabels *labels_read(const FqReader *reader);
extern bool labels_take(FqLabels *labels, const FqLiteral *literal, List **constants);
extern Expr *labels_best(const FqLabels *labels, const FqLiteral *literal);

/* misspelling.c */
extern void refuse_misspelling(const FqReader *reader, const FqLiteral *literal);

/* operand.c */
extern FqString operand_text(const FqReader *reader, const char *spelling);

static inline FqSpan *
span_copy(FqSpan span)
{
	return memcpy(palloc(sizeof(FqSpan)), &span, sizeof(FqSpan));
}

#endif

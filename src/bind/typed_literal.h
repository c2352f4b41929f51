/*
 * typed_literal.h
 *		Reading literals as values of a type.
 */
#ifndef FILTERQL_TYPED_LITERAL_H
#define FILTERQL_TYPED_LITERAL_H

#include "bind/bound.h"
#include "schema/field.h"

#define TIME_HINT "Write a time as HH:MM:SS."

/* How the literals of one test are read */
typedef struct FqLiteralReader
{
	FqBinder *binder;
	const FqTest *test;
	const FqField *field; /* that they are for, or one that describes a call's result */
	bool folds;
	bool unaccents;
} FqLiteralReader;

typedef enum FqTypedKind
{
	TYPED_POINT,  /* low */
	TYPED_PERIOD, /* from low up to but not including high */
	TYPED_GAP,	  /* just below low, where the type has no value: 1.5 for an integer */
	TYPED_BELOW_ALL,
	TYPED_ABOVE_ALL
} FqTypedKind;

/* The values of a type that a literal stands for */
typedef struct FqTypedLiteral
{
	FqTypedKind kind;
	Expr *low;
	Expr *high;
} FqTypedLiteral;

/* clock.c */
extern bool clock_first_instant(const FqOptions *options, int64 start, int64 end, int64 *instant);
extern List *clock_ranges(const FqOptions *options, FqRange range);
extern int64 clock_midnight_overlap(const FqOptions *options);

/* moment.c */
extern bool moment_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type,
						bool is_end, FqTypedLiteral *typed);

/* input.c */
extern void input_count_digits(const FqLiteralReader *reader, int64 digits);
extern Expr *input_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type);

/* typed_literal.c */
extern FqString literal_text(const FqLiteralReader *reader, const char *spelling);
extern bool literal_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type,
						 bool is_end, FqTypedLiteral *typed);
extern FQ_NORETURN void fail_literal(const FqLiteralReader *reader, const FqLiteral *literal,
									 Oid type);

/* label.c */
typedef struct FqLabels FqLabels;
extern FqLabels *labels_read(const FqLiteralReader *reader);
extern bool labels_take(FqLabels *labels, const FqLiteral *literal, List **constants);
extern Expr *labels_best(const FqLabels *labels, const FqLiteral *literal);

/* misspelling.c */
extern void refuse_misspelling(const FqLiteralReader *reader, const FqLiteral *literal);

/* value_set.c */
extern FqValueSet *value_set_make(const FqLiteralReader *reader, const List *literals);

static inline FqRange *
range_copy(FqRange range)
{
	return copy_of(&range);
}

#endif

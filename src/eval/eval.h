/*
 * eval.h
 *		The evaluator: a tree that is bound to a document, compiled and run on jsonb.
 */
#ifndef FILTERQL_EVAL_H
#define FILTERQL_EVAL_H

#include "base/decimal.h"
#include "bind/bound.h"

typedef struct FqProgram FqProgram;

extern FqProgram *program_compile(const FqBound *bound, const FqOptions *options,
								  Size *foreign_bytes);
extern int program_cost(const FqBound *bound);
extern bool program_run(const FqProgram *program, FqValue document);
extern Jsonb *program_fetch(const FqProgram *program, FqValue document, bool as_sort_key);

/* What a string is besides text, by the rules for untyped values */
typedef struct FqReading
{
	FqDomain domain; /* DOMAIN_TEXT if nothing else */
	int64 ordinal;	 /* microseconds, or days in DOMAIN_DAY */
	bool is_variant; /* as in FqStamp */
	bool is_clamped;
	FqDecimal number;
} FqReading;

#define EVIDENT_DOMAINS (DOMAIN_BIT(DOMAIN_NUMERAL) | DATE_DOMAINS | DOMAIN_BIT(DOMAIN_TIME))

/* How the server spells a date or timestamp before or after all others */
#define MOMENT_EARLIEST "-infinity"
#define MOMENT_LATEST "infinity"

extern void string_read(FqString string, int domains, FqReading *reading);
extern int64 constant_ordinal(const Expr *constant);
extern FqString constant_string(const Expr *constant);

#endif

/*
 * eval.h
 *		The evaluator: a tree that is bound to a document, compiled and run on jsonb.
 */
#ifndef FILTERQL_EVAL_H
#define FILTERQL_EVAL_H

#include "bind/bound.h"

typedef struct FqProgram FqProgram;

extern FqProgram *program_compile(const FqBound *bound, const char *timezone, Size *foreign_bytes);
extern int program_cost(const FqBound *bound);
extern bool program_run(const FqProgram *program, FqValue document);
extern Jsonb *program_fetch(const FqProgram *program, FqValue document, bool as_sort_key);

extern int64 constant_ordinal(const Expr *constant);
extern FqString constant_string(const Expr *constant);

#endif

/*
 * deparse.h
 *		Lowered expressions as SQL text.
 */
#ifndef FILTERQL_DEPARSE_H
#define FILTERQL_DEPARSE_H

#include "lib/stringinfo.h"

#include "schema/scope.h"

/* deparse.c */
extern char *deparse(const FqBinder *binder, const Expr *expr);
extern char *deparse_condition(const FqBinder *binder, const Expr *expr);

/* quote.c */
extern const char *quoted_string(const char *text);
extern const char *quoted_name(const char *name);
extern const char *qualified_name(const char *qualifier, const char *name);

/* names.c */
extern const char *deparse_table(const RangeTblEntry *table);
extern const char *deparse_type(Oid type);
extern const char *deparse_function_name(Oid function, bool is_exact);
extern const char *deparse_operator_name(Oid opno, Oid left, bool takes_string);

/* constant.c.  Which quoted constants get a cast: */
typedef enum FqCasting
{
	CAST_ALWAYS,
	CAST_UNLESS_TEXT, /* pg_catalog's functions and operators take a bare string as text */
	CAST_BY_GUESS,	  /* it meets a column whose exact type is not known, and takes that */
	CAST_BY_OPERAND	  /* it meets a value of its own type, and needs no cast to name it */
} FqCasting;

extern void deparse_constant(StringInfo out, Oid type, Datum value, FqCasting casting);
extern void deparse_elements(StringInfo out, Datum array, FqCasting casting);

#endif

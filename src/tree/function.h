/*
 * function.h
 *		The functions that a term can call.
 */
#ifndef FILTERQL_FUNCTION_H
#define FILTERQL_FUNCTION_H

#include "tree/vocabulary.h"

typedef enum FqFunction
{
	FN_LOWER,
	FN_UPPER,
	FN_UNACCENT,
	FN_TRIM,
	FN_COMPACT,
	FN_HTML,
	FN_SUBSTRING,
	FN_CONCAT,
	FN_LENGTH,
	FN_INDEX,
	FN_COUNT,
	FN_SIZE,
	FN_YEAR,
	FN_QUARTER,
	FN_MONTH,
	FN_DAY,
	FN_WEEKDAY,
	FN_HOUR,
	FN_MINUTE,
	FN_SECOND,
	FN_DATE,
	FN_TIME,
	FN_SHIFT,
	FN_DIFFERENCE,
	FN_ROUND,
	FN_FLOOR,
	FN_CEILING,
	FN_INTEGER,
	FN_ADD,
	FN_SUBTRACT,
	FN_SUB,
	FN_MULTIPLY,
	FN_DIVIDE,
	FN_QUOTIENT,
	FN_DIV,
	FN_REMAINDER,
	FN_POWER
} FqFunction;

/* What a function takes in one place */
typedef enum FqArgument
{
	ARGUMENT_NONE,
	ARGUMENT_TEXT,
	ARGUMENT_NUMBER,
	ARGUMENT_POSITION,	/* a whole number from 0 */
	ARGUMENT_DATE,		/* a date or a timestamp */
	ARGUMENT_CLOCK,		/* a timestamp or a time */
	ARGUMENT_COLLECTION /* an array or a relation, and not each of its elements */
} FqArgument;

#define MAX_ARGUMENTS 3

typedef struct FqFunctionInfo
{
	const char *name; /* stored, in the canonical form */
	FqType type;	  /* of the result, */
	Oid sql_type;	  /* and that in SQL */
	FqArgument arguments[MAX_ARGUMENTS];
	int optional;			 /* how many of the last may be left out */
	FqNormalizer normalizer; /* that it stands for where an operator implies it */
	bool is_only_implied;
	bool is_folding; /* it only ignores case or accents, and so needs no "compute" */
} FqFunctionInfo;

extern const FqFunctionInfo function_infos[];

extern bool function_named(const char *name, FqFunction *function);
extern List *function_names(void);
extern FqFunction function_of_normalizer(FqNormalizer normalizer);
extern int function_arity(FqFunction function);
extern int argument_types(FqArgument argument);

#endif

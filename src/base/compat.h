/*
 * compat.h
 *		Differences between the supported PostgreSQL versions.
 */
#ifndef FILTERQL_COMPAT_H
#define FILTERQL_COMPAT_H

#if PG_VERSION_NUM < 150000
#error "filterql requires PostgreSQL 15 or later"
#endif

#include "common/string.h"
#include "mb/pg_wchar.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

/* Declare a function that SQL calls; the library exports nothing else */
#define SQL_FUNCTION(name)                                                                         \
	extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)

/* The server's own spelling of this changed in 18 */
#define FQ_NORETURN __attribute__((noreturn))

#if PG_VERSION_NUM >= 180000
#define expand_range_entry(rte, varno, names, columns)                                             \
	expandRTE(rte, varno, 0, VAR_RETURNING_DEFAULT, -1, true, names, columns)
#else
#define expand_range_entry(rte, varno, names, columns)                                             \
	expandRTE(rte, varno, 0, -1, true, names, columns)
#endif

#if PG_VERSION_NUM < 180000
#define F_REVERSE_TEXT F_REVERSE
#endif

#if PG_VERSION_NUM >= 160000
#define schema_is_usable(schema)                                                                   \
	(object_aclcheck(NamespaceRelationId, schema, GetUserId(), ACL_USAGE) == ACLCHECK_OK)
#define role_may_execute(role, function)                                                           \
	(object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE) == ACLCHECK_OK)
#else
#define schema_is_usable(schema)                                                                   \
	(pg_namespace_aclcheck(schema, GetUserId(), ACL_USAGE) == ACLCHECK_OK)
#define role_may_execute(role, function)                                                           \
	(pg_proc_aclcheck(function, role, ACL_EXECUTE) == ACLCHECK_OK)
#endif

#if PG_VERSION_NUM >= 180000
#define executor_run_all(query) ExecutorRun(query, ForwardScanDirection, 0)
#else
#define executor_run_all(query) ExecutorRun(query, ForwardScanDirection, 0, true)
#endif

/* From 18 on, the target list has only references to what is grouped by */
#if PG_VERSION_NUM >= 180000
#define group_expressions(entry) ((entry)->groupexprs)
#else
#define group_expressions(entry) ((void) (entry), NIL)
#endif

/* From 18 on, NOT NULL can be declared without having been checked */
#if PG_VERSION_NUM >= 180000
#define column_is_never_null(columns, index)                                                       \
	(TupleDescCompactAttr(columns, index)->attnullability == ATTNULLABLE_VALID)
#else
#define column_is_never_null(columns, index) (TupleDescAttr(columns, index)->attnotnull)
#endif

/* From 18 on, a generated column may be computed when it is read: ATTRIBUTE_GENERATED_VIRTUAL */
#define column_is_virtual(columns, index) (TupleDescAttr(columns, index)->attgenerated == 'v')

/* From 17 on, the server has locales of its own: COLLPROVIDER_BUILTIN */
#define provider_is_builtin(provider) ((provider) == 'b')

#if PG_VERSION_NUM >= 190000
#define plan_query(query, text, options) pg_plan_query(query, text, options, NULL, NULL)
#else
#define plan_query(query, text, options) pg_plan_query(query, text, options, NULL)
#endif

/* From 19 on, a descriptor that is built by hand must be finished before a slot can use it */
#if PG_VERSION_NUM < 190000
#define TupleDescFinalize(columns) ((void) (columns))
#endif

/* pushJsonbValue, which gives the whole jsonb once its outermost container ends */
#if PG_VERSION_NUM >= 190000
#define jsonb_after_push(state, token, value) (pushJsonbValue(state, token, value), (state)->result)
#else
typedef struct JsonbParseState *JsonbInState;
#define jsonb_after_push(state, token, value) pushJsonbValue(state, token, value)
#endif

/* In 19, with one byte to a character and the C locale, ILIKE misses a byte beyond ASCII after % */
static inline bool
ilike_is_right_for(const char *pattern)
{
	return PG_VERSION_NUM < 190000 || pg_database_encoding_max_length() > 1 || pg_is_ascii(pattern);
}

/* How pg_trgm lowers a string: before 18 by LC_CTYPE, whatever the database's collation */
#if PG_VERSION_NUM >= 180000
#define trigram_lower(string) str_tolower(string, strlen(string), DEFAULT_COLLATION_OID)
#else
/* Its own header needs those of ICU */
extern char *lowerstr(const char *str);
#define trigram_lower(string) lowerstr(string)
#endif

/* From 19 on, a support function may give the planner a query for a call in FROM */
#define support_may_inline(support) (PG_VERSION_NUM >= 190000 && OidIsValid(support))

/* From 19 on, no database has this encoding */
#if PG_VERSION_NUM >= 190000
#define PG_MULE_INTERNAL PG_UNUSED_1
#endif

#endif

/*
 * expr.h
 *		Building planner expressions, shaped as the parser would shape them.
 */
#ifndef FILTERQL_EXPR_H
#define FILTERQL_EXPR_H

#include "access/stratnum.h"
#include "access/tupdesc.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"

extern Expr *expr_const(Oid type, Datum value);
extern Expr *expr_text(const char *string);
extern Expr *expr_array(Oid element_type, const List *constants);
extern Expr *expr_call(Oid function, List *args);
extern Expr *expr_cardinality(Expr *array);
extern Expr *expr_operator(Oid opno, Expr *left, Expr *right);
extern Expr *expr_any(Oid opno, Expr *left, Expr *array);
extern Expr *expr_binary(const char *name, Expr *left, Expr *right);
extern Expr *expr_compare(StrategyNumber strategy, Expr *left, Expr *right);
extern Expr *expr_comparable(Expr *value);
extern Expr *expr_cast(Expr *value, Oid type);
extern Expr *expr_unwrapped(const Expr *value);
extern Expr *expr_row(List *values);
extern Expr *expr_field(Expr *row, TupleDesc columns, AttrNumber number);
extern Expr *expr_item(Expr *array, int position);
extern Expr *expr_element(Expr *array, int level);
extern Expr *expr_when(Expr *condition, Expr *value);
extern Expr *expr_collate(Expr *value, Oid collation);
extern Expr *expr_not_null(Expr *value);
extern Expr *expr_junction(BoolExprType type, const List *args);

extern Oid find_operator(Oid schema, const char *name, Oid left, Oid right);
extern Oid find_function(Oid schema, const char *name, int nargs, const Oid *types);
extern Oid find_type(Oid schema, const char *name);
extern Oid type_schema(Oid type);
extern bool type_is_named(Oid type, const char *name, Oid *schema);

extern void setting_fix(const char *name, const char *value);
extern int settings_fix(const char *timezone);
extern void settings_restore(int level);

#define type_is_integer(type) ((type) == INT2OID || (type) == INT4OID || (type) == INT8OID)
#define type_is_json(type) ((type) == JSONBOID || (type) == JSONOID)
#define expr_type(expr) exprType((const Node *) (expr))
#define expr_collation(expr) exprCollation((const Node *) (expr))
#define expr_bool(value) ((Expr *) makeBoolConst(value, false))
#define expr_int(value) expr_const(INT4OID, Int32GetDatum(value))
#define expr_and(a, b) expr_junction(AND_EXPR, list_make2(a, b))
#define expr_or(a, b) expr_junction(OR_EXPR, list_make2(a, b))
#define const_value(expr) (castNode(Const, expr)->constvalue)

#endif

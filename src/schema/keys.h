/*
 * keys.h
 *		The unique and foreign keys of tables.
 */
#ifndef FILTERQL_KEYS_H
#define FILTERQL_KEYS_H

#include "schema/scope.h"

/* Columns of two scopes that are equal pairwise */
typedef struct FqPairing
{
	List *own;
	List *other;
	Oid constraint; /* if it is a foreign key */
	bool outgoing;	/* our columns refer to the other's */
} FqPairing;

extern List *table_key(const FqScope *scope);
extern bool column_is_required(const FqScope *scope, const Expr *value);
extern bool table_has_heirs(const FqScope *scope);
extern Expr *table_referenced_by(const FqScope *scope, const Expr *column);
extern bool columns_are_unique(const FqScope *scope, const List *columns);
extern List *foreign_keys(const FqScope *own, const FqScope *other, bool outgoing);
extern bool pairing_finds_one(const FqPairing *pairing, const FqScope *other);
extern bool pairing_mirrors_key(const FqPairing *pairing, const FqScope *own, const FqScope *other);
extern bool table_indexes_expression(Oid relid, Index varno, Expr *expr);

#endif

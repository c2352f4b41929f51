/*
 * type_walk.h
 *		The types that a row is made of.
 */
#ifndef FILTERQL_TYPE_WALK_H
#define FILTERQL_TYPE_WALK_H

#include "access/tupdesc.h"
#include "nodes/pg_list.h"

extern List *types_in_row(Oid row_type, TupleDesc columns);
extern List *relations_of_types(const List *types);

#endif

/*
 * point.c
 *		A point that a row keeps in two fields, "x" and "y".
 */
#include "postgres.h"

#include "expand/passes.h"

static bool
is_number_column(const FqField *part)
{
	return part->storage == IN_COLUMN && part->type == TYPE_NUMBER && !part->is_array &&
		   part->element_type != MONEYOID;
}

/* The columns of an open row are never cast */
static Expr *
coordinate(const FqField *part)
{
	return part->scope->kind == SCOPE_OPEN ? part->value : expr_cast(part->value, FLOAT8OID);
}

/* Two number columns become point(x, y).  Any other two go to a sub-filter. */
FqResolved *
expand_point(FqBinder *binder, const FqResolved *leaf)
{
	const FqField *field = leaf_field(leaf);
	FqField *point;

	(void) binder;
	if (field == NULL || field->storage != IN_PARTS || field->parts != NIL ||
		scope_is_in_document(leaf->scope))
		return NULL;

	point = copy_of(field);
	point->parts = field_parts(field, leaf->test->position, (FqUse){0});
	if (is_number_column(linitial(point->parts)) && is_number_column(lsecond(point->parts)))
	{
		point->storage = IN_COLUMN;
		point->value =
			expr_call(F_POINT_FLOAT8_FLOAT8, list_make2(coordinate(linitial(point->parts)),
														coordinate(lsecond(point->parts))));
		column_classify(point);
	}
	return leaf_on(leaf, point);
}

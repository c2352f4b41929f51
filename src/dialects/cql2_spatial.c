/*
 * cql2_spatial.c
 *		CQL2's spatial functions.  One of two literals is answered here.
 */
#include "postgres.h"

#include "dialects/cql2.h"

/* GEOS needs memory for each place where the two cross, so they must pass for one area too */
static bool
areas_relate(FqOp op, const FqLiteral *left, const FqLiteral *right)
{
	MemoryContext caller = scratch_begin();
	FqVerdict verdict;

	literal_area(psprintf("GeometryCollection(%s,%s)", left->text, right->text),
				 (FqPlace){NULL, left->position});
	verdict = stored_test(spatial_prepare(op_infos[op].spatial, right->text),
						  stored_json(value_of_string(text_string(left->text))), GEOMETRY_PASSES);
	scratch_end(caller, NULL);
	return verdict == GEOMETRY_PASSES;
}

FqNode *
cql2_relate(FqCql2Maker *maker, const FqSyntax *left, FqOp op, const FqSyntax *right)
{
	const FqSyntax *sides[] = {left, right};

	for (size_t i = 0; i < lengthof(sides); i++)
	{
		syntax_visit(&maker->steps, sides[i]);
		if (sides[i]->kind != SYNTAX_FIELD && cql2_type(sides[i]) != TYPE_GEOMETRY)
			cql2_fail_kind(sides[i], "a geometry or a field",
						   cql2_type(sides[i]) == TYPE_TEXT
							   ? "Write WKT without quotes, or in JSON write GeoJSON."
							   : NULL);
	}
	if (left->kind == SYNTAX_FIELD)
		return node_test(
			right->kind == SYNTAX_FIELD
				? cql2_comparison(maker, left, op, right)
				: cql2_test(maker, left, op, list_make1(unconstify(FqLiteral *, right->literal))));
	if (right->kind != SYNTAX_FIELD)
		return node_constant(areas_relate(op, left->literal, right->literal));
	op_mirror(op, &op);
	return cql2_relate(maker, right, op, left);
}

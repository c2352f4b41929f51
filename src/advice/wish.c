/*
 * wish.c
 *		The index that one lowered test could use.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "advice/advice.h"
#include "index/index.h"

FqIndexKey *
index_key(Expr *value, Oid opno, Oid collation)
{
	return copy_of(
		&((FqIndexKey){.value = value,
					   .type = expr_type(value),
					   .collation = OidIsValid(expr_collation(value)) ? collation : InvalidOid,
					   .opno = opno}));
}

/* "what" it serves is followed by the names of its columns, unless it is a sort */
List *
wishes_for_keys(const FqBinder *binder, FqWishKind kind, const List *keys, List *facts,
				const char *what)
{
	FqWish wish = {.kind = kind, .facts = facts, .serves = what};
	ListCell *cell;

	foreach (cell, keys)
	{
		const FqIndexKey *key = lfirst(cell);

		if (kind == WISH_OPERATOR && !key_has_class(key))
			return NIL;
		wish.keys = lappend(wish.keys, copy_of(key));
	}
	if (!wish_settle(&wish, binder))
		return NIL;
	if (!((const FqIndexKey *) llast(keys))->is_ordered)
		wish.serves = psprintf("%s %s%s", what, wish_columns(&wish),
							   wish_lacks_extension(&wish) ? " (needs pg_trgm)" : "");
	return list_make1(copy_of(&wish));
}

static bool
has_prefix(const Const *pattern)
{
	return IsA(pattern, Const) && strcspn(TextDatumGetCString(pattern->constvalue), "%_") > 0;
}

static List *
wishes_for_operator(const FqBinder *binder, Oid opno, Oid collation, const List *args, List *facts)
{
	List *keys = list_make1(index_key(linitial(args), opno, collation));
	Oid function = get_opcode(opno);
	const char *what = "areas in";

	if (sole_varno(lsecond(args)) != 0)
		return NIL;
	if (function == F_TEXTLIKE && has_prefix(lsecond(args)))
		return wishes_for_keys(binder, WISH_PREFIX, keys, facts, "prefixes of");
	if (function == F_TEXTLIKE || function == F_TEXTICLIKE || function == F_TEXTREGEXEQ ||
		function == F_TEXTICREGEXEQ)
		return wishes_for_keys(binder, WISH_TRIGRAMS, keys, facts, "patterns in");

	if (opno == OID_ARRAY_CONTAINS_OP || opno == OID_ARRAY_OVERLAP_OP)
		what = "members of";
	else if (is_equality(opno))
		what = "equality on";
	else if (strspn(get_opname(opno), "<>=") == strlen(get_opname(opno)))
		what = "ranges of";
	return wishes_for_keys(binder, WISH_OPERATOR, keys, facts, what);
}

/* Do the server's classes serve each part of a filter that filterql_ops does? */
static bool
core_suffices(const FqBound *bound)
{
	MemoryContext caller;
	bool suffices = true;
	ListCell *cell;

	foreach (cell, bound->kind == BOUND_AND ? bound->children : NIL)
		suffices = suffices && core_suffices(lfirst(cell));
	if (bound->kind == BOUND_AND)
		return suffices;
	caller = scratch_begin();
	suffices = core_query(bound, InvalidOid) != NULL || search_is_everything(search_make(bound));
	scratch_end(caller, NULL);
	return suffices;
}

/* For filterql_eval().  Where the table's own index does as much, no second one is wished for. */
static List *
wishes_for_document(const FqEndpoint *endpoint, const List *args, List *facts)
{
	const FqBound *bound = prepare_document((FqDocumentCall){const_value(lsecond(args)),
															 {const_value(lthird(args)), false},
															 canonical_dialect.name,
															 NULL},
											NULL)
							   .bound;
	Oid opno = find_operator(endpoint->lowering.schema, INDEX_OPERATOR, JSONBOID, JSONBOID);
	List *keys = list_make1(index_key(linitial(args), opno, InvalidOid));
	List *core =
		core_query(bound, InvalidOid) != NULL
			? wishes_for_keys(endpoint->binder, WISH_CORE_DOCUMENT, keys, facts, "equality in")
			: NIL;

	if (core != NIL && !OidIsValid(wish_find_class(linitial(core))))
		core = NIL;
	if ((core != NIL && core_suffices(bound)) || search_is_everything(search_make(bound)))
		return core;
	return list_concat(core,
					   wishes_for_keys(endpoint->binder, WISH_DOCUMENT, keys, facts, "tests in"));
}

static bool
is_own_eval(const FqEndpoint *endpoint, const FuncExpr *call)
{
	return IsA(call, FuncExpr) && get_func_namespace(call->funcid) == endpoint->lowering.schema &&
		   strcmp(get_func_name(call->funcid), "filterql_eval") == 0;
}

/* It serves the shapes that it knows */
List *
wishes_for_test(const FqEndpoint *endpoint, Expr *test, List *facts)
{
	const OpExpr *single = (const OpExpr *) test;
	const ScalarArrayOpExpr *list = (const ScalarArrayOpExpr *) test;
	const NullTest *null = (const NullTest *) test;

	if (IsA(test, OpExpr))
		return wishes_for_operator(endpoint->binder, single->opno, single->inputcollid,
								   single->args, facts);
	if (IsA(test, ScalarArrayOpExpr) && list->useOr)
		return wishes_for_operator(endpoint->binder, list->opno, list->inputcollid, list->args,
								   facts);
	if (is_own_eval(endpoint, (const FuncExpr *) test))
		return wishes_for_document(endpoint, ((const FuncExpr *) test)->args, facts);

	/* A btree on a whole array, row or document would refuse the large ones */
	if (!IsA(test, NullTest) || null->nulltesttype != IS_NULL ||
		type_is_array_domain(expr_type(null->arg)) || type_is_rowtype(expr_type(null->arg)) ||
		type_is_json(getBaseType(expr_type(null->arg))))
		return NIL;
	return wishes_for_keys(endpoint->binder, WISH_OPERATOR,
						   list_make1(index_key(null->arg, InvalidOid, expr_collation(null->arg))),
						   facts, "nulls in");
}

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

/* The advice for a wish that is not settled yet, in the memory of the "caller"; or NULL */
static FqAdvice *
advice_make(const FqBinder *binder, FqWish *wish, const char *what, MemoryContext caller)
{
	FqAdvice *advice;
	Oid class;
	ListCell *cell;

	foreach (cell, wish->keys)
	{
		lfirst(cell) = copy_of((const FqIndexKey *) lfirst(cell));
		if ((wish->kind == WISH_OPERATOR || wish->kind == WISH_NULL) &&
			!key_has_class(lfirst(cell)))
			return NULL;
	}
	if (!wish_settle(wish, binder))
		return NULL;
	class = wish_find_class(wish);
	if (wish->kind == WISH_CORE_DOCUMENT && !OidIsValid(class))
		return NULL;
	if (!((const FqIndexKey *) llast(wish->keys))->is_ordered)
		what = psprintf("%s %s%s", what, wish_columns(wish),
						wish_lacks_extension(wish) ? " (needs pg_trgm)" : "");
	advice = MemoryContextAlloc(caller, sizeof(FqAdvice));
	*advice = (FqAdvice){MemoryContextStrdup(caller, wish_definition(wish, class)),
						 MemoryContextStrdup(caller, what), OidIsValid(class), wish->source};
	return advice;
}

/* "what" it serves is followed by the names of its columns, unless it is a sort */
List *
advice_for_keys(const FqBinder *binder, FqWishKind kind, const List *keys, List *facts,
				const char *what)
{
	MemoryContext caller = scratch_begin();
	FqAdvice *advice = advice_make(
		binder, &(FqWish){.kind = kind, .keys = list_copy(keys), .facts = facts}, what, caller);

	scratch_end(caller, NULL);
	return advice != NULL ? list_make1(advice) : NIL;
}

static bool
has_prefix(const Const *pattern)
{
	return IsA(pattern, Const) && strcspn(TextDatumGetCString(pattern->constvalue), "%_") > 0;
}

static List *
advice_for_operator(const FqBinder *binder, Oid opno, Oid collation, const List *args, List *facts)
{
	List *keys = list_make1(index_key(linitial(args), opno, collation));
	Oid function = get_opcode(opno);
	const char *what = "areas in";

	/* btree_gist has <> in its classes, and reads the whole index for it */
	if (sole_varno(lsecond(args)) != 0 || get_oprrest(opno) == F_NEQSEL)
		return NIL;
	if (function == F_TEXTLIKE && has_prefix(lsecond(args)))
		return advice_for_keys(binder, WISH_PREFIX, keys, facts, "prefixes of");
	if (function == F_TEXTLIKE || function == F_TEXTICLIKE || function == F_TEXTREGEXEQ ||
		function == F_TEXTICREGEXEQ)
		return advice_for_keys(binder, WISH_TRIGRAMS, keys, facts, "patterns in");

	if (opno == OID_ARRAY_CONTAINS_OP || opno == OID_ARRAY_OVERLAP_OP)
		what = "members of";
	else if (is_equality(opno))
		what = "equality on";
	else if (strspn(get_opname(opno), "<>=") == strlen(get_opname(opno)))
		what = "ranges of";
	return advice_for_keys(binder, WISH_OPERATOR, keys, facts, what);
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
	suffices =
		core_query(bound, InvalidOid).text != NULL || search_is_everything(search_make(bound));
	scratch_end(caller, NULL);
	return suffices;
}

/* For filterql_eval().  Where the table's own index does as much, no second one is advised. */
static List *
advice_for_document(const FqEndpoint *endpoint, const List *args, List *facts)
{
	Oid opno = find_operator(endpoint->lowering.schema, INDEX_OPERATOR, JSONBOID, JSONBOID);
	List *keys = list_make1(index_key(linitial(args), opno, InvalidOid));
	MemoryContext caller = scratch_begin();
	FqDocumentCall call = {const_value(lsecond(args)),
						   {const_value(lthird(args)), false},
						   canonical_dialect.name,
						   NULL};
	const FqBound *bound = prepare_document(call, NULL).bound;
	bool own_serves = !search_is_everything(search_make(bound));
	bool core_serves = core_query(bound, InvalidOid).text != NULL;
	bool is_core_enough = core_serves && core_suffices(bound);
	List *own = NIL;
	List *core = NIL;

	scratch_end(caller, NULL);
	if (own_serves)
		own = advice_for_keys(endpoint->binder, WISH_DOCUMENT, keys, facts, "tests in");

	/* A plan takes filterql_ops wherever it can */
	if (is_core_enough && (own == NIL || !((const FqAdvice *) linitial(own))->is_present))
		core = advice_for_keys(endpoint->binder, WISH_CORE_DOCUMENT, keys, facts, "equality in");
	return core != NIL ? core : own;
}

static bool
is_own_eval(const FqEndpoint *endpoint, const FuncExpr *call)
{
	return IsA(call, FuncExpr) && get_func_namespace(call->funcid) == endpoint->lowering.schema &&
		   strcmp(get_func_name(call->funcid), "filterql_eval") == 0;
}

/* It serves the shapes that it knows */
List *
advice_for_test(const FqEndpoint *endpoint, Expr *test, List *facts)
{
	const OpExpr *single = (const OpExpr *) test;
	const ScalarArrayOpExpr *list = (const ScalarArrayOpExpr *) test;
	const NullTest *null = (const NullTest *) test;

	if (IsA(test, OpExpr))
		return advice_for_operator(endpoint->binder, single->opno, single->inputcollid,
								   single->args, facts);
	if (IsA(test, ScalarArrayOpExpr) && list->useOr)
		return advice_for_operator(endpoint->binder, list->opno, list->inputcollid, list->args,
								   facts);
	if (is_own_eval(endpoint, (const FuncExpr *) test))
		return advice_for_document(endpoint, ((const FuncExpr *) test)->args, facts);

	if (!IsA(test, NullTest) || null->nulltesttype != IS_NULL ||
		type_is_rowtype(expr_type(null->arg)))
		return NIL;
	return advice_for_keys(endpoint->binder, WISH_NULL,
						   list_make1(index_key(null->arg, InvalidOid, expr_collation(null->arg))),
						   facts, "nulls in");
}

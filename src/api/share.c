/*
 * share.c
 *		One cache for the call sites of a query that have the same filter.
 *
 * Each partition and each branch of a UNION ALL has a call site of its own, and
 * would otherwise compile the filter again and keep it.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "api/api.h"

/* A smaller one takes little more memory than the plan has for it anyway */
#define LARGE_CONSTANT_BYTES 2048

typedef struct Shared
{
	dlist_node link;
	MemoryContext context;
	const FuncExpr *call;
	FqCache *cache;
	MemoryContextCallback on_reset;
} Shared;

static dlist_head shared_caches = DLIST_STATIC_INIT(shared_caches);

/* Could an argument be a large filter, and the same one for every row? */
static bool
may_be_large(Node *arg)
{
	const Const *constant = (const Const *) arg;

	if (!IsA(arg, Const))
		return !contain_var_clause(arg) && get_typlen(exprType(arg)) == -1;
	return !constant->constisnull && constant->constlen == -1 &&
		   VARSIZE_ANY(DatumGetPointer(constant->constvalue)) >= LARGE_CONSTANT_BYTES;
}

/* The call at a site, if it is one of a scan and has such an argument among its keys */
static const FuncExpr *
call_to_share(const FmgrInfo *site, FqCacheKeys keys)
{
	const FuncExpr *call = (const FuncExpr *) site->fn_expr;

	if (call == NULL || !IsA(call, FuncExpr) || list_length(call->args) < keys.first + keys.count)
		return NULL;
	for (int i = keys.first; i < keys.first + keys.count; i++)
		if (may_be_large(list_nth(call->args, i)))
			return contain_var_clause((Node *) call->args) ? call : NULL;
	return NULL;
}

static bool
have_same_type(const Node *a, const Node *b)
{
	return exprType(a) == exprType(b) && exprTypmod(a) == exprTypmod(b) &&
		   exprCollation(a) == exprCollation(b);
}

/* Of the arguments that are not keys, only the types count */
static bool
compile_alike(const FuncExpr *call, const FuncExpr *other, FqCacheKeys keys)
{
	if (call->funcid != other->funcid || list_length(call->args) != list_length(other->args))
		return false;
	for (int i = 0; i < list_length(call->args); i++)
	{
		const Node *a = list_nth(call->args, i);
		const Node *b = list_nth(other->args, i);

		if (i >= keys.first && i < keys.first + keys.count ? !equal(a, b) : !have_same_type(a, b))
			return false;
	}
	return true;
}

/* The cache of another site that lives just as long, or NULL */
FqCache *
share_find(const FmgrInfo *site, FqCacheKeys keys)
{
	const FuncExpr *call = dlist_is_empty(&shared_caches) ? NULL : call_to_share(site, keys);
	dlist_iter iter;

	if (call == NULL)
		return NULL;
	dlist_foreach (iter, &shared_caches)
	{
		const Shared *shared = dlist_container(Shared, link, iter.cur);

		if (shared->context == site->fn_mcxt && compile_alike(call, shared->call, keys))
			return shared->cache;
	}
	return NULL;
}

static void
withdraw(void *shared)
{
	dlist_delete(&((Shared *) shared)->link);
}

void
share_offer(const FmgrInfo *site, FqCacheKeys keys, FqCache *cache)
{
	const FuncExpr *call = call_to_share(site, keys);
	MemoryContext caller;
	Shared *shared;

	if (call == NULL)
		return;
	caller = MemoryContextSwitchTo(site->fn_mcxt);
	shared = palloc(sizeof(Shared));
	*shared = (Shared){.context = site->fn_mcxt,
					   .call = copyObjectImpl(call),
					   .cache = cache,
					   .on_reset = {.func = withdraw, .arg = shared}};
	MemoryContextSwitchTo(caller);
	dlist_push_head(&shared_caches, &shared->link);
	MemoryContextRegisterResetCallback(site->fn_mcxt, &shared->on_reset);
}

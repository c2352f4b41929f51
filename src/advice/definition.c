/*
 * definition.c
 *		The CREATE INDEX statement for a wish.
 *
 * A key may hold any expression of a view's, so the server's deparser writes it.  Like
 * pg_get_indexdef(), that spells functions and types for the session's search path.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opclass.h"
#include "commands/defrem.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "advice/advice.h"

#define TRIGRAM_CLASS "gin_trgm_ops"

/* An extension's class may be in any schema, and only a superuser can make one */
static Oid
class_named(Oid method, const char *name)
{
	CatCList *classes =
		SearchSysCacheList2(CLAAMNAMENSP, ObjectIdGetDatum(method), CStringGetDatum(name));
	Oid found = classes->n_members > 0
					? ((Form_pg_opclass) GETSTRUCT(&classes->members[0]->tuple))->oid
					: InvalidOid;

	ReleaseCatCacheList(classes);
	return found;
}

/* The default class of a key's type that has its operator, and its method; or InvalidOid */
static Oid
default_class(const FqIndexKey *key, Oid *method)
{
	static const Oid methods[] = {BTREE_AM_OID, GIN_AM_OID, GIST_AM_OID};

	for (size_t i = 0; i < lengthof(methods); i++)
	{
		Oid class = GetDefaultOpClass(key->type, *method = methods[i]);

		if (OidIsValid(class) &&
			(OidIsValid(key->opno) ? op_in_opfamily(key->opno, get_opclass_family(class))
								   : *method != GIN_AM_OID))
			return class;
	}
	return InvalidOid;
}

bool
key_has_class(const FqIndexKey *key)
{
	Oid method;

	return OidIsValid(default_class(key, &method));
}

bool
wish_lacks_extension(const FqWish *wish)
{
	return wish->kind == WISH_TRIGRAMS && !OidIsValid(class_named(GIN_AM_OID, TRIGRAM_CLASS));
}

static Oid
class_for(const FqWish *wish, const FqIndexKey *key, Oid present_class, Oid *method)
{
	*method = wish->kind == WISH_PREFIX ? BTREE_AM_OID : GIN_AM_OID;
	switch (wish->kind)
	{
		case WISH_OPERATOR:
		case WISH_NULL:
			return default_class(key, method);
		case WISH_PREFIX:
			return collation_serves_prefixes(key->collation)
					   ? TEXT_BTREE_OPS_OID
					   : class_named(*method, "text_pattern_ops");
		case WISH_TRIGRAMS:
			return class_named(*method, TRIGRAM_CLASS);
		case WISH_DOCUMENT:
			return class_named(*method, "filterql_ops");
		case WISH_CORE_DOCUMENT:
			return present_class;
	}
	pg_unreachable();
}

/* In the session's DateStyle, a constant may not read back: "24/11/4714 18:30:32 LMT BC" */
static char *
written(const FqWish *wish, Expr *value)
{
	List *context = deparse_context_for(get_rel_name(wish->relid), wish->relid);
	int level = settings_fix("UTC");
	char *text = deparse_expression((Node *) value, context, false, false);

	settings_restore(level);
	return text;
}

static char *
written_key(const FqWish *wish, const FqIndexKey *key, Oid class, Oid method)
{
	bool is_plain =
		IsA(key->value, Var) || (IsA(key->value, FuncExpr) &&
								 ((FuncExpr *) key->value)->funcformat == COERCE_EXPLICIT_CALL);
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfo(&out, is_plain ? "%s" : "(%s)", written(wish, key->value));
	if (OidIsValid(key->collation) && key->collation != expr_collation(key->value))
		appendStringInfo(&out, " COLLATE %s", generate_collation_name(key->collation));
	if (!OidIsValid(class))
		appendStringInfoString(&out, " " TRIGRAM_CLASS);
	else if (class != GetDefaultOpClass(expr_type(key->value), method))
		appendStringInfo(&out, " %s", generate_opclass_name(class));
	if (key->descending)
		appendStringInfoString(&out, " DESC");
	if (key->nulls_first != key->descending)
		appendStringInfoString(&out, key->nulls_first ? " NULLS FIRST" : " NULLS LAST");
	return out.data;
}

/* "present_class" is that of an index which serves it already, or InvalidOid */
char *
wish_definition(const FqWish *wish, Oid present_class)
{
	Oid method = BTREE_AM_OID;
	List *keys = NIL;
	const char *rows = "";
	ListCell *cell;

	foreach (cell, wish->keys)
	{
		Oid class = class_for(wish, lfirst(cell), present_class, &method);

		keys = lappend(keys, written_key(wish, lfirst(cell), class, method));
	}

	/* A btree on all rows would refuse a large value */
	if (wish->kind == WISH_NULL && method == BTREE_AM_OID)
		rows = psprintf(" WHERE %s IS NULL",
						written(wish, ((FqIndexKey *) linitial(wish->keys))->value));
	return psprintf(
		"CREATE INDEX ON %s %s(%s)%s",
		quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(wish->relid)),
								   get_rel_name(wish->relid)),
		method != BTREE_AM_OID ? psprintf("USING %s ", get_am_name(method)) : "",
		join_strings(keys, ", "), rows);
}

/* The names of the columns that its keys read */
char *
wish_columns(const FqWish *wish)
{
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, wish->keys)
		columns = list_concat_unique(
			columns, pull_var_clause((Node *) ((FqIndexKey *) lfirst(cell))->value, 0));
	foreach (cell, columns)
		lfirst(cell) = written(wish, lfirst(cell));
	return join_strings(columns, ", ");
}

/*
 * names.c
 *		The names of types, functions and operators, spelled so that nothing can capture them.
 *
 * Other roles may create objects in schemas on the search path, the extension's
 * own among them, and any session may create temporary ones.  So:
 *
 * - A type has its schema, unless its name is a keyword: pg_temp is searched for
 *   types before pg_catalog, and a temporary table "date" is a type.
 * - A function or operator stands alone only if it is in pg_catalog and its
 *   arguments have exactly its types, since then none later can fit better.
 * - One in another schema has that schema, and arguments of exactly its types,
 *   since an overload beside it would win otherwise.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "deparse/deparse.h"

const char *
deparse_type(Oid type)
{
	if (type == TIMESTAMPTZOID || type == TIMESTAMPOID)
		return type == TIMESTAMPOID ? "timestamp" : "pg_catalog.timestamptz";
	return format_type_extended(type, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
}

/* "is_exact": the arguments are known to have the declared types */
const char *
deparse_function_name(Oid function, bool is_exact)
{
	Oid schema = get_func_namespace(function);

	return qualified_name(is_exact && schema == PG_CATALOG_NAMESPACE ? NULL
																	 : get_namespace_name(schema),
						  get_func_name(function));
}

/* Do others than the server and we have operators of this name, and are all a superuser's? */
static bool
has_only_trusted_overloads(const char *name)
{
	CatCList *operators = SearchSysCacheList1(OPERNAMENSP, CStringGetDatum(name));
	bool found = false;
	bool are_trusted = true;

	for (int i = 0; i < operators->n_members && are_trusted; i++)
	{
		Form_pg_operator form = (Form_pg_operator) GETSTRUCT(&operators->members[i]->tuple);

		/* The server looks for no operator in a temporary schema */
		if (form->oprnamespace == PG_CATALOG_NAMESPACE || isAnyTempNamespace(form->oprnamespace))
			continue;
		found = found || !type_is_named(form->oprleft, "filterql", NULL);
		are_trusted = superuser_arg(form->oprowner);
	}
	ReleaseCatCacheList(operators);
	return found && are_trusted;
}

/*
 * An operator, for a left operand of a type, or of InvalidOid if that is a guess.
 * Text against such a column may mean citext's operator, or ltree's, which only
 * the search path can find.  It gets to, if it has nothing else to find.
 */
const char *
deparse_operator_name(Oid opno, Oid left, bool takes_string)
{
	static const char *const keywords[][2] = {
		{"~~", "LIKE"}, {"~~*", "ILIKE"}, {"!~~", "NOT LIKE"}, {"!~~*", "NOT ILIKE"}};
	HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(opno));
	FormData_pg_operator form;
	const char *name;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator %u", opno);
	form = *(Form_pg_operator) GETSTRUCT(tuple);
	ReleaseSysCache(tuple);
	name = pstrdup(NameStr(form.oprname));

	if (form.oprnamespace != PG_CATALOG_NAMESPACE ||
		(OidIsValid(left) ? form.oprleft != left
						  : !takes_string || !has_only_trusted_overloads(name)))
		return psprintf("OPERATOR(%s.%s)", quoted_name(get_namespace_name(form.oprnamespace)),
						name);

	for (size_t i = 0; i < lengthof(keywords); i++)
		if (strcmp(name, keywords[i][0]) == 0)
			return keywords[i][1];
	return name;
}

/* A table with its alias */
const char *
deparse_table(const RangeTblEntry *table)
{
	return psprintf("%s%s %s", table->inh ? "" : "ONLY ",
					qualified_name(get_namespace_name_or_temp(get_rel_namespace(table->relid)),
								   get_rel_name(table->relid)),
					quoted_name(table->alias->aliasname));
}

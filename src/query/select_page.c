/*
 * select_page.c
 *		The statement that makes JSON of the rows of a page, once they are chosen.
 *
 * A page with included relations is one statement.  Each resource is a CTE that
 * joins its parent's CTE, so a relation is read once for the page and not once
 * for each row.  A CTE passes the columns that its children join on under their
 * own names, and takes its table's alias, so join conditions need no rewriting.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "query/query.h"

/* Pairs in one call of jsonb_build_object(), within the limit on arguments */
#define PAIRS_PER_CALL 40

static char *
whole_row(const FqEndpoint *endpoint, const FqScope *scope)
{
	Var *row = makeVar(scope->varno, 0, get_rel_type_id(scope->relid), -1, InvalidOid, 0);

	return deparse(endpoint->binder,
				   lower_jsonb(&endpoint->lowering, expr_call(F_TO_JSONB, list_make1(row))));
}

/* An object of some properties, without the first bytes of their names */
static char *
object_of(const FqEndpoint *endpoint, const List *properties, size_t skipped)
{
	List *members = properties_nested(endpoint, properties, skipped);
	List *calls = NIL;
	List *pairs = NIL;
	ListCell *cell;

	foreach (cell, members)
	{
		const FqNest *member = lfirst(cell);

		pairs = lappend(pairs, psprintf("%s, %s", quoted_string(member->name),
										member->own != NULL
											? member->own->value
											: object_of(endpoint, member->inner,
														skipped + strlen(member->name) + 1)));
		if (list_length(pairs) == PAIRS_PER_CALL || lnext(members, cell) == NULL)
		{
			calls = lappend(
				calls, psprintf("pg_catalog.jsonb_build_object(%s)", join_strings(pairs, ", ")));
			pairs = NIL;
		}
	}
	return calls != NIL ? join_strings(calls, " || ") : pstrdup("'{}'::pg_catalog.jsonb");
}

/* One row of a resource as jsonb, without what it includes */
static char *
body(const FqEndpoint *endpoint, const FqResource *resource)
{
	if (resource->key != NULL)
		return psprintf("pg_catalog.to_jsonb(%s)", resource->key);
	if (resource->is_whole && resource->scope->document != NULL)
		return select_document(endpoint, resource);
	return resource->is_whole ? whole_row(endpoint, resource->scope)
							  : object_of(endpoint, resource->properties, 0);
}

/* A resource's body, and the columns that its includes join on.  Past a limit the body is null. */
static char *
outputs(const FqEndpoint *endpoint, const FqResource *resource, const char *place, int64 limit)
{
	const char *json = body(endpoint, resource);
	List *items;
	List *columns = resource_join_columns(resource);
	ListCell *cell;

	if (limit > 0)
		json = psprintf("CASE WHEN %s <= %lld THEN %s END", place, (long long) limit, json);
	items = list_make1(psprintf("%s AS \"#body\"", json));
	foreach (cell, columns)
		items = lappend(items, deparse(endpoint->binder, lfirst(cell)));
	return join_strings(items, ", ");
}

/* " FROM ... WHERE ..." for the rows that a resource includes in those of its parent's CTE */
static char *
included_source(const FqEndpoint *endpoint, const FqResource *parent, const FqResource *resource)
{
	List *tables = NIL;
	ListCell *cell;

	foreach (cell, resource->rows->rtable)
		tables = lappend(tables, unconstify(char *, deparse_table(lfirst(cell))));

	/* The row after the page only shows that there are more */
	return psprintf(" FROM rows%d %s, %s WHERE %s%s", parent->scope->varno, parent->scope->alias,
					join_strings(tables, ", "),
					deparse(endpoint->binder, (const Expr *) resource->rows->jointree->quals),
					parent->join == NULL
						? psprintf(" AND %s.\"#row\" <= %lld::bigint", parent->scope->alias,
								   (long long) endpoint->size)
						: "");
}

static int64
lesser_limit(int64 a, int64 b)
{
	return a == 0 || b == 0 ? Max(a, b) : Min(a, b);
}

/* The place of the last row that a to-many relation embeds, or 0 for no limit */
static int64
last_place(const FqResource *resource)
{
	const FqListing *listing = resource->listing;
	int64 count = lesser_limit(resource->join->relation->limit, listing->size);
	int64 last;

	if (count == 0 || pg_add_s64_overflow(listing->offset, count, &last))
		last = 0;
	return lesser_limit(last, listing->most);
}

static char *
select_included(const FqEndpoint *endpoint, const FqResource *parent, const FqResource *resource)
{
	const char *order =
		order_by(endpoint, "",
				 resource->join->to_many ? order_total(endpoint, resource, false) : NIL, false);
	int64 limit = resource->join->to_many ? last_place(resource) : 0;
	int64 offset = resource->join->to_many ? resource->listing->offset : 0;
	const char *place = psprintf("pg_catalog.row_number() OVER (PARTITION BY %s.\"#row\" %s)",
								 parent->scope->alias, order);
	const char *rest =
		psprintf("%s.\"#row\" AS \"#parent\", pg_catalog.row_number() OVER (%s) AS \"#row\", %s%s",
				 parent->scope->alias, order, outputs(endpoint, resource, place, limit),
				 included_source(endpoint, parent, resource));

	if (limit == 0 && offset == 0)
		return psprintf("SELECT %s", rest);
	return psprintf(
		"SELECT * FROM (SELECT %s AS \"#place\", %s) s WHERE \"#place\" > %lld AND \"#place\" <= %lld",
		place, rest, (long long) offset, (long long) (limit > 0 ? limit : PG_INT64_MAX));
}

/* Define the CTE of each resource that is included in this one */
static List *
define_includes(const FqEndpoint *endpoint, const FqResource *parent, List *definitions)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, parent->includes)
	{
		const FqResource *resource = lfirst(cell);

		definitions =
			lappend(definitions, psprintf("rows%d AS MATERIALIZED (%s)", resource->scope->varno,
										  select_included(endpoint, parent, resource)));
		definitions = define_includes(endpoint, resource, definitions);
	}
	return definitions;
}

/* A resource's rows with what they include: "#body" between some columns, which may be none */
static char *
select_assembled(const FqResource *parent, const char *before, const char *after)
{
	StringInfoData bodies;
	StringInfoData joins;
	ListCell *cell;

	check_stack_depth();
	initStringInfo(&bodies);
	initStringInfo(&joins);
	foreach (cell, parent->includes)
	{
		const FqResource *resource = lfirst(cell);
		int n = foreach_current_index(cell);

		appendStringInfo(&bodies,
						 resource->join->to_many
							 ? " || pg_catalog.jsonb_build_object(%s, COALESCE(i%d.list, '[]'))"
							 : " || pg_catalog.jsonb_build_object(%s, i%d.list -> 0)",
						 quoted_string(resource->name), n);
		appendStringInfo(
			&joins,
			" LEFT JOIN (SELECT \"#parent\", pg_catalog.jsonb_agg(\"#body\" ORDER BY \"#row\") "
			"AS list FROM (%s) s GROUP BY 1) i%d ON i%d.\"#parent\" = p.\"#row\"",
			select_assembled(resource, "p.\"#parent\", p.\"#row\", ", ""), n, n);
	}
	return psprintf("SELECT %sp.\"#body\"%s AS \"#body\"%s FROM rows%d p%s", before, bodies.data,
					after, parent->scope->varno, joins.data);
}

/*
 * The rows of a page as jsonb, and a null if there is one more.  Under the option
 * "cursor", each has its sort keys after it.
 */
List *
select_page(const FqEndpoint *endpoint)
{
	const FqResource *resource = endpoint->resource;
	const char *place = "pg_catalog.row_number() OVER ()";
	List *statements = select_chosen(endpoint, endpoint->size + 1);
	const char *columns = outputs(endpoint, resource, place, endpoint->size);
	const char *includes = join_strings(define_includes(endpoint, resource, NIL), ", ");
	const char *keys = "";
	ListCell *cell;

	foreach (cell, endpoint->binder->options->request.has_cursor ? endpoint->order : NIL)
	{
		Expr *value = expr_comparable(((const FqSortKey *) lfirst(cell))->value);

		columns = psprintf("%s, %s AS \"#%d\"", columns, deparse(endpoint->binder, value),
						   foreach_current_index(cell));
		keys = psprintf("%s, p.\"#%d\"", keys, foreach_current_index(cell));
	}

	foreach (cell, statements)
	{
		char *rows = psprintf("%s FROM (%s) %s", columns, (const char *) lfirst(cell),
							  quoted_name(endpoint->scope->alias));

		pfree(lfirst(cell));
		lfirst(cell) =
			resource->includes == NIL
				? psprintf("SELECT %s", rows)
				: psprintf(
					  "WITH rows%d AS MATERIALIZED (SELECT %s AS \"#row\", %s), %s %s ORDER BY p.\"#row\"",
					  resource->scope->varno, place, rows, includes,
					  select_assembled(resource, "", keys));
		pfree(rows);
	}
	return statements;
}

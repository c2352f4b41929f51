/*
 * select.c
 *		The statements for a bound request.
 *
 * A page with included relations is one statement.  Each resource is a CTE that
 * joins its parent's CTE, so a relation is read once for the page and not once
 * for each row.  A CTE passes the columns that its children join on under their
 * own names, and takes its table's alias, so join conditions need no rewriting.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "query/query.h"

/* Pairs in one call of jsonb_build_object(), within the limit on arguments */
#define PAIRS_PER_CALL 40

static char *
join_strings(const List *strings, const char *separator)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach (cell, strings)
		appendStringInfo(&text, "%s%s", foreach_current_index(cell) > 0 ? separator : "",
						 (const char *) lfirst(cell));
	return text.data;
}

/* " FROM ... WHERE ..." for the matching rows, with another item in FROM if "also" is not NULL */
static const char *
endpoint_source(const FqEndpoint *endpoint, const char *also)
{
	const char *source = psprintf(" FROM %s%s%s", deparse_table(subquery_table(endpoint->scope)),
								  also != NULL ? ", " : "", also != NULL ? also : "");

	if (IsA(endpoint->condition, Const) && DatumGetBool(const_value(endpoint->condition)))
		return source;
	return psprintf("%s WHERE %s", source, deparse(endpoint->binder, endpoint->condition));
}

/* "ORDER BY ..." after a prefix, or nothing */
static const char *
order_by(const FqEndpoint *endpoint, const char *prefix, const List *keys)
{
	List *items = NIL;
	ListCell *cell;

	foreach (cell, keys)
	{
		const FqSortKey *key = lfirst(cell);

		items = lappend(items, psprintf("%s%s", deparse(endpoint->binder, key->value),
										key->descending ? " DESC" : ""));
	}
	return keys != NIL ? psprintf("%sORDER BY %s", prefix, join_strings(items, ", ")) : "";
}

static char *
paging(const FqEndpoint *endpoint, int64 size, bool whole_rows)
{
	return psprintf("%s LIMIT %lld%s",
					order_by(endpoint, " ", order_total(endpoint, endpoint->resource, whole_rows)),
					(long long) size,
					endpoint->offset > 0 ? psprintf(" OFFSET %lld", (long long) endpoint->offset)
										 : "");
}

/* The document without the keys that are skipped */
static char *
whole_document(const FqEndpoint *endpoint, const FqResource *resource)
{
	char *document =
		deparse(endpoint->binder, lower_jsonb(&endpoint->lowering, resource->scope->document));
	List *keys = NIL;
	ListCell *cell;

	if (resource->skipped == NIL)
		return document;
	foreach (cell, resource->skipped)
		keys = lappend(keys, psprintf("pg_catalog.lower(%s)", quoted_string(lfirst(cell))));
	return psprintf(
		"CASE WHEN jsonb_typeof(%s) = 'object' THEN %s - "
		"ARRAY(SELECT k FROM jsonb_object_keys(%s) AS k WHERE lower(k) IN (%s)) ELSE %s END",
		document, document, document, join_strings(keys, ", "), document);
}

/* The rows of a page: whole, or with a column for each property */
char *
select_rows(const FqEndpoint *endpoint, bool whole_rows)
{
	const FqResource *resource = endpoint->resource;
	List *columns = NIL;
	ListCell *cell;

	if (whole_rows || (resource->is_whole && resource->skipped == NIL))
		columns = list_make1(psprintf("%s.*", quoted_name(endpoint->scope->alias)));
	else if (resource->is_whole)
		columns = list_make1(psprintf("%s AS %s", whole_document(endpoint, resource),
									  quoted_name(endpoint->binder->options->document)));
	foreach (cell, columns == NIL ? resource->properties : NIL)
	{
		const FqProperty *property = lfirst(cell);
		const char *name = quoted_name(property->name);
		bool is_named =
			strcmp(property->value, psprintf("%s.%s", endpoint->scope->alias, name)) == 0;

		columns = lappend(columns, psprintf("%s%s%s", property->value, is_named ? "" : " AS ",
											is_named ? "" : name));
	}
	return psprintf("SELECT %s%s%s", join_strings(columns, ", "), endpoint_source(endpoint, NULL),
					paging(endpoint, endpoint->size, whole_rows));
}

char *
select_count(const FqEndpoint *endpoint)
{
	return psprintf("SELECT pg_catalog.to_jsonb(pg_catalog.count(*))%s",
					endpoint_source(endpoint, NULL));
}

static char *
whole_row(const FqEndpoint *endpoint, const FqScope *scope)
{
	Var *row = makeVar(scope->varno, 0, get_rel_type_id(scope->relid), -1, InvalidOid, 0);

	return deparse(endpoint->binder,
				   lower_jsonb(&endpoint->lowering, expr_call(F_TO_JSONB, list_make1(row))));
}

/* One row of a resource as jsonb, without what it includes */
static char *
body(const FqEndpoint *endpoint, const FqResource *resource)
{
	List *calls = NIL;
	List *pairs = NIL;
	ListCell *cell;

	if (resource->is_whole && resource->scope->document != NULL)
		return whole_document(endpoint, resource);
	if (resource->is_whole)
		return whole_row(endpoint, resource->scope);

	foreach (cell, resource->properties)
	{
		const FqProperty *property = lfirst(cell);

		pairs = lappend(pairs, psprintf("%s, %s", quoted_string(property->name), property->value));
		if (list_length(pairs) == PAIRS_PER_CALL || lnext(resource->properties, cell) == NULL)
		{
			calls = lappend(
				calls, psprintf("pg_catalog.jsonb_build_object(%s)", join_strings(pairs, ", ")));
			pairs = NIL;
		}
	}
	return calls != NIL ? join_strings(calls, " || ") : pstrdup("'{}'::pg_catalog.jsonb");
}

/* A resource's body, and the columns that its includes join on */
static char *
outputs(const FqEndpoint *endpoint, const FqResource *resource)
{
	List *items = list_make1(psprintf("%s AS \"#body\"", body(endpoint, resource)));
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, resource->includes)
		columns =
			list_concat_unique(columns, ((const FqResource *) lfirst(cell))->join->own_columns);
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
	return psprintf(" FROM rows%d %s, %s WHERE %s", parent->scope->varno, parent->scope->alias,
					join_strings(tables, ", "),
					deparse(endpoint->binder, (const Expr *) resource->rows->jointree->quals));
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
		List *order = resource->join->to_many ? order_total(endpoint, resource, false) : NIL;

		definitions = lappend(definitions,
							  psprintf("rows%d AS MATERIALIZED (SELECT %s.\"#row\" AS \"#parent\", "
									   "pg_catalog.row_number() OVER (%s) AS \"#row\", %s%s)",
									   resource->scope->varno, parent->scope->alias,
									   order_by(endpoint, "", order), outputs(endpoint, resource),
									   included_source(endpoint, parent, resource)));
		definitions = define_includes(endpoint, resource, definitions);
	}
	return definitions;
}

/* A resource's rows with what they include: "#parent", "#row" and "#body" */
static char *
select_assembled(const FqResource *parent)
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
			select_assembled(resource), n, n);
	}
	return psprintf("SELECT p.\"#parent\", p.\"#row\", p.\"#body\"%s AS \"#body\" FROM rows%d p%s",
					bodies.data, parent->scope->varno, joins.data);
}

/* The rows of a page as jsonb, and one more if there is one */
char *
select_page(const FqEndpoint *endpoint)
{
	const FqResource *resource = endpoint->resource;
	char *rows =
		psprintf("SELECT %s%s%s", outputs(endpoint, resource), endpoint_source(endpoint, NULL),
				 paging(endpoint, endpoint->size + 1, false));
	List *definitions;

	if (resource->includes == NIL)
		return rows;

	definitions = list_make1(psprintf("rows%d AS MATERIALIZED (SELECT 0 AS \"#parent\", "
									  "pg_catalog.row_number() OVER () AS \"#row\", * FROM (%s) s)",
									  resource->scope->varno, rows));
	return psprintf("WITH %s SELECT \"#body\" FROM (%s) s ORDER BY \"#row\"",
					join_strings(define_includes(endpoint, resource, definitions), ", "),
					select_assembled(resource));
}

/* A subquery with a row for each value: "value" as it is shown, and "key" as it is compared */
static char *
select_values(const FqEndpoint *endpoint, const FqAggregation *aggregation)
{
	const char *value = deparse(endpoint->binder, aggregation->value);

	if (aggregation->key != NULL)
		return psprintf(
			"SELECT a.value, %s%s AS key%s", deparse(endpoint->binder, aggregation->key),
			aggregation_adds(aggregation->function) ? "::numeric" : "",
			endpoint_source(
				endpoint, psprintf("pg_catalog.jsonb_path_query(%s, '$[*]') AS a(value)", value)));
	if (aggregation->field->is_array)
		return psprintf(
			"SELECT a.value, a.value AS key%s",
			endpoint_source(endpoint, psprintf("pg_catalog.unnest(%s) AS a(value)", value)));
	return psprintf("SELECT %s AS value, %s AS key%s", value, value,
					endpoint_source(endpoint, NULL));
}

/* Each of these statements holds the whole filter, so one is written only when it is run */
char *
select_aggregation(const FqEndpoint *endpoint, const FqAggregation *aggregation)
{
	const FqField *field = aggregation->field;
	const char *function = aggregation->function;
	bool adds = aggregation_adds(function);
	const char *values =
		psprintf("(%s) v WHERE key IS NOT NULL", select_values(endpoint, aggregation));

	/* Money has no average of its own */
	if (adds)
		return psprintf("SELECT pg_catalog.to_jsonb(pg_catalog.%s(key::%s)) FROM %s", function,
						field->element_type == MONEYOID || field->storage != IN_COLUMN
							? "numeric"
							: deparse_type(field->element_type),
						values);
	if (strcmp(function, "count") != 0)
		return psprintf("SELECT pg_catalog.to_jsonb(value) FROM %s ORDER BY key%s LIMIT 1", values,
						strcmp(function, "max") == 0 ? " DESC" : "");
	return psprintf("SELECT COALESCE(pg_catalog.jsonb_agg(pg_catalog.jsonb_build_object("
					"'value', value, 'count', count) ORDER BY count DESC, key), '[]') "
					"FROM (SELECT value, key, pg_catalog.count(*) FROM %s GROUP BY key, value) g",
					values);
}

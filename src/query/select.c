/*
 * select.c
 *		The statements that choose the rows of a page, and count all that match.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "optimizer/optimizer.h"

#include "query/query.h"

static char *
deparse_list(const FqEndpoint *endpoint, const List *values)
{
	List *items = NIL;
	ListCell *cell;

	foreach (cell, values)
		items = lappend(items, deparse(endpoint->binder, lfirst(cell)));
	return join_strings(items, ", ");
}

static bool
is_true(const Expr *condition)
{
	return IsA(condition, Const) && DatumGetBool(((const Const *) condition)->constvalue);
}

/* " FROM ... WHERE ..." for the matching rows, with more text after the table */
char *
select_source(const FqEndpoint *endpoint, const char *also)
{
	char *source = psprintf(" FROM %s%s", deparse_table(subquery_table(endpoint->scope)), also);

	if (is_true(endpoint->condition))
		return source;
	return psprintf("%s WHERE %s", source,
					(endpoint->legs != NIL ? deparse_condition : deparse)(endpoint->binder,
																		  endpoint->condition));
}

/* "ORDER BY ..." after a prefix, or nothing */
const char *
order_by(const FqEndpoint *endpoint, const char *prefix, const List *keys, bool is_joined)
{
	List *items = NIL;
	ListCell *cell;

	foreach (cell, keys)
	{
		const FqSortKey *key = lfirst(cell);
		const char *nulls = key->nulls_first ? " NULLS FIRST" : " NULLS LAST";

		items = lappend(
			items,
			psprintf("%s%s%s", deparse(endpoint->binder, is_joined ? key->joined : key->value),
					 key->descending ? " DESC" : "",
					 key->nulls_first != key->descending && !key->is_required ? nulls : ""));
	}
	return keys != NIL ? psprintf("%sORDER BY %s", prefix, join_strings(items, ", ")) : "";
}

/* Never an inner join: a replica can have rows that its foreign keys would not allow */
static char *
sort_joins(const FqEndpoint *endpoint)
{
	List *joins = NIL;
	ListCell *cell;

	foreach (cell, endpoint->joins)
	{
		const Query *rows = lfirst(cell);

		joins = lappend(joins,
						psprintf(" LEFT JOIN %s ON %s", deparse_table(linitial(rows->rtable)),
								 deparse(endpoint->binder, (const Expr *) rows->jointree->quals)));
	}
	return join_strings(joins, "");
}

/* The first rows in the page's order, in a statement for each leg */
static List *
select_first(const FqEndpoint *endpoint, const char *columns, const List *order, int64 size)
{
	const char *start =
		psprintf("SELECT %s%s", columns, select_source(endpoint, sort_joins(endpoint)));
	const char *end = psprintf(
		"%s LIMIT %lld%s", order_by(endpoint, " ", order, true), (long long) size,
		endpoint->offset > 0 ? psprintf(" OFFSET %lld", (long long) endpoint->offset) : "");
	List *statements = NIL;
	ListCell *cell;

	foreach (cell, endpoint->legs)
		statements =
			lappend(statements,
					psprintf("%s %s %s%s", start, is_true(endpoint->condition) ? "WHERE" : "AND",
							 deparse_condition(endpoint->binder, lfirst(cell)), end));
	return statements != NIL ? statements : list_make1(psprintf("%s%s", start, end));
}

static const char *
all_columns(const FqEndpoint *endpoint)
{
	return psprintf("%s.*", quoted_name(endpoint->scope->alias));
}

/* For filterql_query() */
List *
select_whole_rows(const FqEndpoint *endpoint)
{
	return select_first(endpoint, all_columns(endpoint),
						order_total(endpoint, endpoint->resource, true), endpoint->size);
}

/* The server counts the sort keys among a query's columns, so beside very many the row is one */
static List *
select_wrapped_rows(const FqEndpoint *endpoint, const List *order, int64 size)
{
	List *statements =
		select_first(endpoint, psprintf("COALESCE(%s) AS r", all_columns(endpoint)), order, size);
	ListCell *cell;

	foreach (cell, statements)
		lfirst(cell) = psprintf("SELECT (r).* FROM (%s) w", (const char *) lfirst(cell));
	return statements;
}

/* The first rows, with only the columns that a page reads, since the role may read no other */
List *
select_chosen(const FqEndpoint *endpoint, int64 size)
{
	const FqResource *resource = endpoint->resource;
	bool takes_all = resource->is_whole && resource->scope->document == NULL;
	List *columns = list_copy(resource->columns);
	List *order = order_total(endpoint, resource, false);
	ListCell *cell;

	if (resource->is_whole && !takes_all)
		columns = pull_var_clause((Node *) resource->scope->document, 0);
	columns = list_concat_unique(columns, resource_join_columns(resource));
	foreach (cell, endpoint->binder->options->request.has_cursor ? endpoint->order : NIL)
		columns =
			list_concat_unique(columns, field_columns(((const FqSortKey *) lfirst(cell))->field));

	if ((takes_all ? resource->scope->columns->natts : list_length(columns)) + list_length(order) >
		MaxTupleAttributeNumber)
		return select_wrapped_rows(endpoint, order, size);
	return select_first(
		endpoint, takes_all ? all_columns(endpoint) : deparse_list(endpoint, columns), order, size);
}

static const char *
property_columns(const FqEndpoint *endpoint)
{
	const FqResource *resource = endpoint->resource;
	List *columns = NIL;
	ListCell *cell;

	if (resource->is_whole && resource->skipped == NIL)
		return all_columns(endpoint);
	if (resource->is_whole)
		return psprintf("%s AS %s", select_document(endpoint, resource),
						quoted_name(endpoint->binder->options->document));
	foreach (cell, resource->properties)
	{
		const FqProperty *property = lfirst(cell);
		const char *name = quoted_name(property->name);
		bool is_named =
			strcmp(property->value, psprintf("%s.%s", endpoint->scope->alias, name)) == 0;

		columns = lappend(columns, psprintf("%s%s%s", property->value, is_named ? "" : " AS ",
											is_named ? "" : name));
	}
	return join_strings(columns, ", ");
}

/* For filterql_to_query(): one statement, with a column for each property */
char *
select_properties(const FqEndpoint *endpoint)
{
	const char *columns = property_columns(endpoint);

	if (list_length(endpoint->legs) <= 1)
		return linitial(select_first(
			endpoint, columns, order_total(endpoint, endpoint->resource, false), endpoint->size));
	return psprintf("SELECT %s FROM ((%s)) %s%s LIMIT %lld", columns,
					join_strings(endpoint->resource->is_whole
									 ? select_whole_rows(endpoint)
									 : select_chosen(endpoint, endpoint->size),
								 ") UNION ALL ("),
					quoted_name(endpoint->scope->alias),
					order_by(endpoint, " ", endpoint->order, false), (long long) endpoint->size);
}

/* The count, up to searchlimit or one past the option "total"; or else the rows, for an estimate */
char *
select_total(const FqEndpoint *endpoint)
{
	const FqOptions *options = endpoint->binder->options;
	const char *source = select_source(endpoint, "");
	int64 most = endpoint->listing->most;

	if (options->total == TOTAL_ESTIMATED)
		return psprintf("SELECT%s", source);
	if (options->total_cap > 0 && (most == 0 || most > options->total_cap))
		most = options->total_cap + 1;
	if (most > 0)
		source = psprintf(" FROM (SELECT%s LIMIT %lld) s", source, (long long) most);
	return psprintf("SELECT pg_catalog.count(*)%s", source);
}

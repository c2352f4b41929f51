/*
 * odata_listing.c
 *		OData's options for paging, sorting and projection.
 */
#include "postgres.h"

#include "dialects/odata.h"

/* Those that $expand=lines(...) may have */
static const FqSymbol nested_options[] = {{.name = "select"},
										  {.name = "expand"},
										  {.name = "filter"},
										  {.name = "search"},
										  {.name = "orderby"},
										  {.name = "skip"},
										  {.name = "top"},
										  {.name = "count"},
										  {.name = "compute"},
										  {.name = "levels"},
										  {0}};

/* The state of reading $expand */
typedef struct Expansions
{
	FqListing *page;
	int64 bytes; /* of the includes' names, each of which repeats those that it is nested in */
} Expansions;

static FQ_NORETURN void
expected(const FqSyntaxReader *reader, const char *what)
{
	fail_expected(reader->text, reader->at, NULL, what, NULL);
}

static void
finish(FqSyntaxReader *reader, const char *what)
{
	syntax_advance(reader);
	if (*reader->at != '\0')
		expected(reader, what);
}

static void
read_count(FqListing *listing, const FqParameter *parameter)
{
	int truth = boolean_spelled(parameter->value.text, BOOLEANS_PLAIN);

	if (truth < 0)
		fail(parameter->has_value ? BAD_VALUE : BAD_SYNTAX, parameter_place(parameter),
			 "Expected true or false.", "invalid value \"%s\" for parameter \"%s\"",
			 excerpt(parameter->value.text), parameter->name);
	listing->skips_count = truth == 0;
}

/* application/json may have parameters, such as odata.metadata=minimal */
static void
read_format(FqListing *listing, const FqParameter *parameter)
{
	const char *format = pnstrdup(parameter->value.text, strcspn(parameter->value.text, ";"));

	(void) listing;
	refuse_hidden_filter(parameter);
	if (pg_strcasecmp(format, "json") != 0 && pg_strcasecmp(format, "application/json") != 0)
		odata_refuse(parameter->value.position, psprintf("format \"%s\"", excerpt(format)),
					 "Ask for json.");
}

/* a/b desc, or a/$count */
static FqListedField *
read_sort_key(FqSyntaxReader *reader, const FqParameter *parameter)
{
	static const FqSymbol directions[] = {{.name = "asc"}, {.name = "desc"}, {0}};
	int position = syntax_advance(reader);
	const FqSyntax *value = syntax_read(reader);
	bool is_count = value->kind == SYNTAX_APPLY && value->symbol->function == FN_COUNT;
	const FqSymbol *direction =
		symbol_named(directions, reader->at, syntax_word_length(reader->at));
	FqListedField *key;

	value = is_count ? linitial(value->args) : value;
	if (value->kind != SYNTAX_FIELD || *value->name == '\0')
		odata_refuse(position, "an order by an expression",
					 "Name a field, or a collection's $count.");
	key = listing_field(parameter, value->name);
	key->position = position;
	key->is_count = is_count;
	key->descending = direction == &directions[1];
	key->has_low_nulls = true;
	reader->at += direction != NULL ? strlen(direction->name) : 0;
	return key;
}

static void
read_orderby(FqListing *listing, const FqParameter *parameter)
{
	FqSyntaxReader *reader = odata_reader(&parameter->value, NIL);

	do
	{
		listing->sort = lappend(listing->sort, read_sort_key(reader, parameter));
		listing_check_length(parameter, list_length(listing->sort));
	} while (syntax_take(reader, ','));
	finish(reader, "\"asc\", \"desc\", \",\" or the end");
}

/* Names between slashes, after those of the relations that it is nested in */
static FqListedField *
read_path(FqSyntaxReader *reader, const FqParameter *parameter, const char *outer)
{
	int position = syntax_advance(reader);
	FqListedField *listed = NULL;

	do
	{
		int length = odata_name_length(reader->at);
		const char *name = pnstrdup(reader->at, length);

		if ((length == 0 && *reader->at != '\0' && strchr("$@*", *reader->at) != NULL) ||
			reader->at[length] == '.' || strchr(name, '.') != NULL)
			odata_refuse(source_position(reader->text, reader->at),
						 psprintf("\"%s\" in %s",
								  excerpt_of(reader->at, (int) strcspn(reader->at, "/,();")),
								  parameter->name),
						 "Name a property, or a path such as address/city.");
		if (length == 0)
			expected(reader, "a name");
		listed = listing_field(parameter, outer != NULL ? psprintf("%s.%s", outer, name) : name);
		outer = listed->field;
		reader->at += length;
	} while (*reader->at == '/' && *reader->at++);
	listed->position = position;
	return listed;
}

static void
read_selection(FqSyntaxReader *reader, const FqParameter *parameter, FqListing *listing)
{
	List *fields = NIL;
	bool has_star = false;
	int names = 0;

	do
	{
		const char *start = reader->at;

		if (syntax_take(reader, '*'))
			has_star = true;
		else
			fields = lappend(fields, read_path(reader, parameter, NULL));
		if (*reader->at == '(')
			odata_refuse(syntax_advance(reader), "a bracket in $select",
						 "Name each path, as in $select=address/city,address/zip.");

		/* A page builds an object for each step of a path */
		for (names++; start < reader->at; start++)
			names += *start == '/';
		listing_check_length(parameter, names);
	} while (syntax_take(reader, ','));

	if (has_star)
		listing->added = fields;
	else
		listing_project(listing, parameter, NULL, fields);
}

static void read_expansions(FqSyntaxReader *reader, const FqParameter *parameter, Expansions *all,
							const char *outer);

/* What follows the bracket in lines($select=sku;$expand=product) */
static void
read_nested(FqSyntaxReader *reader, const FqParameter *parameter, Expansions *all,
			FqListedField *relation)
{
	List *seen = NIL;

	do
	{
		int position = syntax_advance(reader);
		const char *name = reader->at + (*reader->at == '$');
		const FqSymbol *option = symbol_named(nested_options, name, syntax_word_length(name));

		if (*reader->at == '@')
			odata_refuse(position, "an alias in $expand", NULL);
		if (option == NULL || name[strlen(option->name)] != '=')
			expected(reader, "\"$select=\" or \"$expand=\"");
		if (option > &nested_options[1])
			odata_refuse(position, psprintf("$%s in $expand", option->name), NULL);
		if (list_member_ptr(seen, option))
			fail(BAD_SYNTAX, (FqPlace){NULL, position}, NULL, "$%s is given twice", option->name);
		seen = lappend(seen, unconstify(FqSymbol *, option));

		reader->at = name + strlen(option->name) + 1;
		if (option == &nested_options[1])
			read_expansions(reader, parameter, all, relation->field);
		else
			read_selection(reader, parameter, relation->listing = palloc0(sizeof(FqListing)));
	} while (syntax_take(reader, ';'));
	if (!syntax_take(reader, ')'))
		expected(reader, "\",\", \";\" or \")\"");
}

/* A nested relation is one more include of the page's, whose name bounds this recursion */
static void
read_expansions(FqSyntaxReader *reader, const FqParameter *parameter, Expansions *all,
				const char *outer)
{
	do
	{
		FqListedField *relation = read_path(reader, parameter, outer);

		all->page->includes = lappend(all->page->includes, relation);
		listing_check_length(parameter, list_length(all->page->includes));
		all->bytes += (int64) strlen(relation->field);
		if (all->bytes > MAX_TEXT_BYTES)
			fail_limit(parameter_place(parameter), "bytes in expanded paths", all->bytes,
					   MAX_TEXT_BYTES);
		if (syntax_take(reader, '('))
			read_nested(reader, parameter, all, relation);
	} while (syntax_take(reader, ','));
}

static void
read_select(FqListing *listing, const FqParameter *parameter)
{
	FqSyntaxReader *reader = odata_reader(&parameter->value, NIL);

	read_selection(reader, parameter, listing);
	finish(reader, "\",\" or the end");
}

static void
read_expand(FqListing *listing, const FqParameter *parameter)
{
	FqSyntaxReader *reader = odata_reader(&parameter->value, NIL);

	read_expansions(reader, parameter, &(Expansions){listing, 0}, NULL);
	finish(reader, "\",\" or the end");
}

const FqListingParameter odata_listing_parameters[] = {
	{"$top", ROLE_SIZE, .read = listing_read_size_or_none},
	{"$skip", ROLE_OFFSET, .read = listing_read_offset},
	{"$count", ROLE_SWITCH, .read = read_count, .description = "Whether the total is counted"},
	{"$orderby", ROLE_SORT, .read = read_orderby},
	{"$select", ROLE_PROPERTIES, .read = read_select},
	{"$expand", ROLE_INCLUDE, .read = read_expand},
	{"$format", ROLE_TEXT, .read = read_format, .description = "Only json"},
	{"$skiptoken", ROLE_CURSOR, .read = listing_read_cursor, .is_vendors = true},
	CURSOR_PARAMETER("cursor"),
	{0},
};

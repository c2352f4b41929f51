/*
 * options.c
 *		Reading the options, and refusing whatever is not understood.
 */
#include "postgres.h"

#include "pgtime.h"

#include "schema/option_reader.h"
#include "tree/tree.h"

/* Abbreviations and POSIX offsets are refused: they depend on settings, or have the wrong sign */
static const char *
read_timezone(FqOption option)
{
	const char *name = option_string(option);
	bool is_city = strchr(name, '/') != NULL && strpbrk(name, ".,:") == NULL &&
				   (strpbrk(name, "0123456789") == NULL || pg_strncasecmp(name, "Etc/GMT", 7) == 0);
	pg_tz *zone;

	if (pg_strcasecmp(name, "UTC") == 0)
		return "UTC";
	zone = is_city ? pg_tzset(name) : NULL;
	if (zone == NULL || !pg_tz_acceptable(zone))
		fail(BAD_VALUE, NOWHERE, "Use UTC or a name such as Europe/Amsterdam.",
			 "unknown time zone \"%s\" in option \"timezone\"", excerpt(name));
	return pg_get_timezone_name(zone);
}

static FqLiteral *
read_now(FqOption option)
{
	FqStamp stamp;

	if (option.value.kind != VALUE_STRING || !stamp_read(value_string(option.value), &stamp) ||
		!stamp_is_complete(&stamp))
		fail_option(option, "a timestamp such as \"2024-05-01T12:00:00Z\"");
	return literal_make(LITERAL_MOMENT, option_string(option), 0);
}

/* What is not given moves to fit what is */
static void
read_page_size(FqOption option, FqOptions *options)
{
	static const char *const keys[] = {"min", "default", "max", NULL};
	int64 sizes[3] = {options->smallest_page};
	List *members = option_members(option, NULL);
	ListCell *cell;

	foreach (cell, members)
	{
		FqOption *member = lfirst(cell);
		int index = option_key(*member, keys);

		sizes[index] = option_as_count(*member);
		if (sizes[index] == 0 && (index != 0 || member->value.kind != VALUE_NUMBER ||
								  strcmp(option_literal(*member)->text, "0") != 0))
			fail_option(option, "an object of positive whole numbers");
	}
	options->smallest_page = sizes[0];
	options->largest_page =
		sizes[2] > 0 ? sizes[2] : Max(options->largest_page, Max(sizes[0], sizes[1]));
	options->default_page =
		sizes[1] > 0 ? sizes[1] : Min(Max(options->default_page, sizes[0]), options->largest_page);
	if (options->smallest_page > options->default_page ||
		options->default_page > options->largest_page)
		fail_option(option, "such that min <= default <= max");
}

/* "-created,id" */
static List *
read_sort(FqOption option)
{
	List *keys = text_split(option_string(option), ',');
	ListCell *cell;

	foreach (cell, keys)
	{
		const char *item = text_trimmed(lfirst(cell));
		FqSortName key = {.field = item + (*item == '-' || *item == '+'),
						  .descending = *item == '-'};

		if (*key.field == '\0')
			fail_option(option, "names between commas, such as \"-created,id\"");
		name_check(key.field, 0);
		lfirst(cell) = copy_of(&key);
	}
	return keys;
}

static void
read_total(FqOption option, FqOptions *options)
{
	static const char *const names[] = {"exact", "none", "estimated", NULL};
	static const FqTotal totals[] = {TOTAL_EXACT, TOTAL_NONE, TOTAL_ESTIMATED};

	options->has_total = true;
	options->total_cap = option_as_count(option);
	if (option.value.kind == VALUE_STRING)
		options->total = totals[option_choice(option, option_string(option), names)];
	else if (options->total_cap == 0)
		fail_option(option, "\"exact\", \"none\", \"estimated\" or a positive whole number");
}

static void
read_search(FqOption option, FqOptions *options)
{
	static const char *const keys[] = {"fields", "words", NULL};
	static const char *const words[] = {"any", "all", NULL};
	List *members = option_members(option, NULL);
	ListCell *cell;

	foreach (cell, members)
	{
		FqOption member = *(FqOption *) lfirst(cell);

		if (option_key(member, keys) == 0)
			options->search_fields = option_names(member);
		else
			options->search_needs_all = option_choice(member, option_string(member), words) == 1;
	}
	foreach (cell, options->search_fields)
		name_check(lfirst(cell), 0);
}

static const char *
read_name(FqOption option)
{
	const char *name = option_string(option);

	if (*name == '\0')
		fail_option(option, "the name of a field");
	name_check(name, 0);
	return name;
}

static bool
has_same_element(const FqAllowList *allowed)
{
	ListCell *cell;

	foreach (cell, allowed->fields)
	{
		const FqSettings *settings = lfirst(cell);

		if (settings->same_element ||
			(settings->relation != NULL && has_same_element(&settings->relation->allowed)))
			return true;
	}
	return false;
}

typedef enum Key
{
	OPTION_FIELDS,
	OPTION_DOCUMENT,
	OPTION_TIME_ZONE,
	OPTION_NOW,
	OPTION_USER,
	OPTION_CASE_SENSITIVITY,
	OPTION_OBJECT,
	OPTION_PAGE_SIZES,
	OPTION_IGNORED,
	OPTION_KEY,
	OPTION_WHERE,
	OPTION_SORT,
	OPTION_CURSOR,
	OPTION_TOTAL,
	OPTION_REQUIRE_FILTER,
	OPTION_SKIP_BLANK,
	OPTION_CLIENT_LISTS,
	OPTION_SEARCH,
	OPTION_RESOURCE,
	OPTION_MAX_GROUPS,
	OPTION_GEOMETRY,
	OPTION_DATETIME
} Key;

static const char *const option_keys[] = {
	[OPTION_FIELDS] = "fields",
	[OPTION_DOCUMENT] = "document",
	[OPTION_TIME_ZONE] = "timezone",
	[OPTION_NOW] = "now",
	[OPTION_USER] = "user",
	[OPTION_CASE_SENSITIVITY] = "case_sensitive",
	[OPTION_OBJECT] = "object",
	[OPTION_PAGE_SIZES] = "page_size",
	[OPTION_IGNORED] = "ignore_parameters",
	[OPTION_KEY] = "key",
	[OPTION_WHERE] = "where",
	[OPTION_SORT] = "sort",
	[OPTION_CURSOR] = "cursor",
	[OPTION_TOTAL] = "total",
	[OPTION_REQUIRE_FILTER] = "require_filter",
	[OPTION_SKIP_BLANK] = "skip_blank",
	[OPTION_CLIENT_LISTS] = "client_lists",
	[OPTION_SEARCH] = "search",
	[OPTION_RESOURCE] = "resource",
	[OPTION_MAX_GROUPS] = "max_groups",
	[OPTION_GEOMETRY] = GEOMETRY_OPTION,
	[OPTION_DATETIME] = DATETIME_OPTION,
	NULL,
};

static void
read_option(FqOption option, FqOptions *options)
{
	switch ((Key) option_key(option, option_keys))
	{
		case OPTION_FIELDS:
			options->allowed = option_allow_list(option, 1);
			options->has_same_element = has_same_element(&options->allowed);
			break;
		case OPTION_DOCUMENT:
			options->document = option_string(option);
			break;
		case OPTION_TIME_ZONE:
			options->timezone = read_timezone(option);
			break;
		case OPTION_NOW:
			options->now = read_now(option);
			break;
		case OPTION_USER:
			options->user = option_literal(option);
			break;
		case OPTION_CASE_SENSITIVITY:
			options->case_sensitive = option_switch(option);
			break;
		case OPTION_OBJECT:
			options->object = option_string(option);
			break;
		case OPTION_PAGE_SIZES:
			read_page_size(option, options);
			break;
		case OPTION_IGNORED:
			options->request.ignored = option_list(option, false);
			break;
		case OPTION_KEY:
			options->key = option_names(option);
			break;
		case OPTION_WHERE:
			options->where = option_where(option);
			break;
		case OPTION_SORT:
			options->sort = read_sort(option);
			break;
		case OPTION_CURSOR:
			options->request.has_cursor = option_boolean(option);
			break;
		case OPTION_TOTAL:
			read_total(option, options);
			break;
		case OPTION_REQUIRE_FILTER:
			options->requires_filter = option_boolean(option);
			break;
		case OPTION_SKIP_BLANK:
			options->request.skips_blank = option_boolean(option);
			break;
		case OPTION_CLIENT_LISTS:
			options->request.has_client_lists = option_boolean(option);
			break;
		case OPTION_SEARCH:
			read_search(option, options);
			break;
		case OPTION_RESOURCE:
			options->resource = option_string(option);
			break;
		case OPTION_MAX_GROUPS:
			options->max_groups = option_count(option);
			break;
		case OPTION_GEOMETRY:
			options->geometry = read_name(option);
			break;
		case OPTION_DATETIME:
			options->datetime = read_name(option);
			break;
	}
}

/* Read the options; a null pointer stands for SQL NULL */
FqOptions *
options_read(const Jsonb *jsonb)
{
	FqOptions *options = palloc(sizeof(FqOptions));
	List *members;
	ListCell *cell;

	/* A NULL from a failed lookup of the allow-list must not allow everything */
	if (jsonb == NULL || value_of(jsonb).kind != VALUE_OBJECT)
		fail(BAD_VALUE, NOWHERE, "Pass '{}' for no options.", "options must be a JSON object%s",
			 jsonb == NULL ? ", not null" : "");

	*options = (FqOptions){
		.timezone = "UTC", .smallest_page = 1, .default_page = 100, .largest_page = 1000};
	members = option_members((FqOption){"options", value_of(jsonb), NULL}, NULL);
	foreach (cell, members)
		read_option(*(FqOption *) lfirst(cell), options);
	return options;
}

/* The name that the option "geometry" or "datetime" has, or NULL */
const char *
options_field(const FqOptions *options, const char *option)
{
	return strcmp(option, GEOMETRY_OPTION) == 0 ? options->geometry : options->datetime;
}

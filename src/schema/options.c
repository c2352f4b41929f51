/*
 * options.c
 *		Reading the options, and refusing whatever is not understood.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pgtime.h"
#include "utils/builtins.h"

#include "schema/options.h"
#include "tree/operator.h"

/* One member of an object of options or settings */
typedef struct Option
{
	const char *key;
	FqValue value;
	const char *field; /* whose setting it is, or NULL */
} Option;

static FqAllowList read_allow_list(Option option, int level);

static FQ_NORETURN void
fail_option(Option option, const char *expected)
{
	fail(BAD_VALUE, (FqPlace){option.field, 0}, NULL, "%s \"%s\" must be %s",
		 option.field != NULL ? "setting" : "option", excerpt(option.key), expected);
}

/* The members of an object */
static List *
members_of(Option object, const char *field)
{
	List *members = NIL;
	FqItems keys;
	FqItems values;

	if (object.value.kind != VALUE_OBJECT)
		fail_option(object, "an object");
	keys = items_of(object.value);
	values = values_from(object.value, 0);
	while (items_remain(&keys))
	{
		FqValue key = items_take(&keys);
		Option *member = palloc(sizeof(Option));

		*member = (Option){pnstrdup(key.data, key.length), items_take(&values), field};
		members = lappend(members, member);
	}
	return members;
}

/* Which of the known keys a member has */
static int
key_index(Option option, const char *const *keys)
{
	int index = name_index(keys, option.key);

	if (index < 0)
		fail(BAD_VALUE, (FqPlace){option.field, 0}, suggest(option.key, name_list(keys)),
			 "unknown %s \"%s\"", option.field != NULL ? "setting" : "option", excerpt(option.key));
	return index;
}

static char *
read_string(Option option)
{
	if (option.value.kind != VALUE_STRING)
		fail_option(option, "a string");
	return pnstrdup(option.value.data, option.value.length);
}

static FqSwitch
read_switch(Option option)
{
	if (option.value.kind != VALUE_TRUE && option.value.kind != VALUE_FALSE)
		fail_option(option, "true or false");
	return option.value.kind == VALUE_TRUE ? SWITCH_ON : SWITCH_OFF;
}

static FqLiteral *
read_literal(Option option)
{
	if (option.value.kind == VALUE_STRING)
		return literal_make(LITERAL_STRING, read_string(option), 0);
	if (option.value.kind != VALUE_NUMBER)
		fail_option(option, "a string or a number");
	return literal_make(
		LITERAL_NUMBER,
		DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(option.value.data))), 0);
}

/* An array of strings, or of literals */
static List *
read_list(Option option, bool of_literals)
{
	const char *expected = of_literals ? "a list of ids or labels" : "a list of strings";
	List *list = NIL;

	if (option.value.kind != VALUE_ARRAY)
		fail_option(option, expected);
	for (FqItems items = items_of(option.value); items_remain(&items);)
	{
		Option item = {option.key, items_take(&items), option.field};

		if (item.value.kind != VALUE_STRING && !(of_literals && item.value.kind == VALUE_NUMBER))
			fail_option(option, expected);
		list = lappend(list, of_literals ? (void *) read_literal(item) : read_string(item));
	}
	return list;
}

/* One name, or a list of at least one */
static List *
read_names(Option option)
{
	List *names = option.value.kind == VALUE_STRING ? list_make1(read_string(option))
													: read_list(option, false);

	if (names == NIL)
		fail_option(option, "a list that is not empty");
	return names;
}

static FqPath *
read_path(Option option)
{
	FqPath *path = palloc(sizeof(FqPath));
	ListCell *cell;

	path->dotted = option.value.kind == VALUE_STRING;
	if (path->dotted && option.value.length == 0)
		fail_option(option, "a name or a list of steps");
	path->steps = path->dotted ? path_of(read_string(option)) : read_list(option, false);
	if (list_length(path->steps) > MAX_LEVELS)
		fail_limit((FqPlace){option.field, 0}, "levels", list_length(path->steps), MAX_LEVELS);
	foreach (cell, path->dotted ? NIL : path->steps)
		lfirst(cell) = path_step(lfirst(cell), NULL);
	return path;
}

/* One of the names in a table */
static int
read_choice(Option option, const char *name, const char *const *names)
{
	int index = name_index(names, name);

	if (index < 0)
		fail(BAD_VALUE, (FqPlace){option.field, 0}, suggest(name, name_list(names)),
			 "unknown value \"%s\" in setting \"%s\"", excerpt(name), option.key);
	return index;
}

static int
read_forbidden(Option option)
{
	List *names = read_list(option, false);
	int forbidden = ~0;
	ListCell *cell;

	foreach (cell, names)
		forbidden &= ~(1 << read_choice(option, lfirst(cell), permit_names));
	return forbidden;
}

static FqTreeSettings *
read_tree(Option option)
{
	static const char *const keys[] = {"parent", "left", "right", "root", NULL};
	FqTreeSettings *tree = palloc0(sizeof(FqTreeSettings));
	const char **targets[] = {&tree->parent, &tree->left, &tree->right, &tree->root};
	List *members = members_of(option, option.field);
	ListCell *cell;

	foreach (cell, members)
		*targets[key_index(*(Option *) lfirst(cell), keys)] = read_string(*(Option *) lfirst(cell));
	if (tree->parent != NULL ? list_length(members) > 1 : tree->left == NULL || tree->right == NULL)
		fail_option(option, "an object with \"parent\", or with \"left\" and \"right\"");
	return tree;
}

static void
read_on(Option option, FqRelationSettings *relation)
{
	List *members = members_of(option, option.field);
	ListCell *cell;

	if (members == NIL)
		fail_option(option, "an object that pairs columns");
	foreach (cell, members)
	{
		Option *member = lfirst(cell);

		relation->own_columns = lappend(relation->own_columns, unconstify(char *, member->key));
		relation->other_columns = lappend(relation->other_columns, read_string(*member));
	}
}

/* A filter, as text or as the JSON that some dialects are */
static const char *
read_filter(Option option)
{
	if (option.value.kind != VALUE_OBJECT)
		return read_string(option);
	return JsonbToCString(NULL, (JsonbContainer *) option.value.data, option.value.length);
}

/* Read one setting; true if it is one that only a relation has */
static bool
read_setting(Option option, FqSettings *settings, FqRelationSettings *relation, int level)
{
	enum Setting
	{
		PATH,
		TYPE,
		ARRAY,
		OPERATORS,
		CASE_SENSITIVITY,
		SORTABLE,
		DESCRIPTION,
		LIST,
		X,
		Y,
		COMPLETED,
		KEYS,
		TREE,
		RELATION,
		ON,
		THROUGH,
		WHERE,
		FIELDS
	};
	static const char *const keys[] = {
		"path",		 "type",		"array",  "operators", "case_sensitive",
		"sortable",	 "description", "list",	  "x",		   "y",
		"completed", "keys",		"tree",	  "relation",  "on",
		"through",	 "where",		"fields", NULL};
	enum Setting key = key_index(option, keys);

	switch (key)
	{
		case PATH:
			settings->path = read_path(option);
			break;
		case TYPE:
			settings->type = read_choice(option, read_string(option), type_names);
			break;
		case ARRAY:
			settings->array = read_switch(option);
			break;
		case OPERATORS:
			settings->forbidden = read_forbidden(option);
			break;
		case CASE_SENSITIVITY:
			settings->case_sensitive = read_switch(option);
			break;
		case SORTABLE:
			settings->sortable = read_switch(option);
			break;
		case DESCRIPTION:
			settings->description = read_string(option);
			break;
		case LIST:
			settings->list = read_switch(option);
			break;
		case X:
			settings->x = read_path(option);
			break;
		case Y:
			settings->y = read_path(option);
			break;
		case COMPLETED:
			settings->completed = read_list(option, true);
			if (settings->completed == NIL)
				fail_option(option, "a list that is not empty");
			break;
		case KEYS:
			settings->keys = read_names(option);
			break;
		case TREE:
			settings->tree = read_tree(option);
			break;
		case RELATION:
			relation->table = read_string(option);
			break;
		case ON:
			read_on(option, relation);
			break;
		case THROUGH:
			relation->through = read_string(option);
			break;
		case WHERE:
			relation->where = read_filter(option);
			break;
		case FIELDS:
			relation->allowed = read_allow_list(option, level + 1);
			break;
	}
	return key == RELATION || key == ON || key == THROUGH || key == WHERE || key == FIELDS;
}

static FqSettings *
read_settings(Option field, int level)
{
	FqSettings *settings = palloc0(sizeof(FqSettings));
	FqRelationSettings relation = {0};
	FqPlace place = {field.key, 0};
	List *members;
	ListCell *cell;

	if (field.value.kind != VALUE_OBJECT)
		fail(BAD_VALUE, place, "Write {} for a field without settings.",
			 "settings must be an object");
	settings->name = field.key;
	members = members_of(field, field.key);
	foreach (cell, members)
	{
		Option *option = lfirst(cell);

		if (read_setting(*option, settings, &relation, level) &&
			!value_is_found(value_at(field.value, "relation")))
			fail(BAD_VALUE, place, NULL, "setting \"%s\" needs \"relation\"", option->key);
	}

	if (relation.table != NULL)
		settings->relation = copy_of(&relation);
	if ((settings->x == NULL) != (settings->y == NULL))
		fail(BAD_VALUE, place, NULL, "settings \"x\" and \"y\" must come together");
	if ((settings->path != NULL) + (settings->x != NULL) + (settings->keys != NIL) > 1 ||
		(settings->x != NULL && settings->relation != NULL))
		fail(BAD_VALUE, place, NULL, "settings \"path\", \"x\" and \"keys\" exclude each other");
	if (settings->x != NULL)
		settings->type = TYPE_GEOMETRY;
	return settings;
}

static FqAllowList
read_allow_list(Option option, int level)
{
	FqAllowList allowed = {true, NIL};
	bool is_list = option.value.kind == VALUE_ARRAY;
	ListCell *cell;

	check_stack_depth();
	if (level > MAX_LEVELS)
		fail_limit(NOWHERE, "levels", level, MAX_LEVELS);
	if (!is_list && option.value.kind != VALUE_OBJECT)
		fail_option(option, "a list of names or an object");

	allowed.fields = is_list ? read_list(option, false) : members_of(option, NULL);
	foreach (cell, allowed.fields)
	{
		FqSettings *settings =
			is_list ? palloc0(sizeof(FqSettings)) : read_settings(*(Option *) lfirst(cell), level);

		if (is_list)
			settings->name = lfirst(cell);
		name_check(settings->name, 0);
		lfirst(cell) = settings;
	}
	return allowed;
}

/* Abbreviations and POSIX offsets are refused: they depend on settings, or have the wrong sign */
static const char *
read_timezone(Option option)
{
	const char *name = read_string(option);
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
read_now(Option option)
{
	FqStamp stamp;

	if (option.value.kind != VALUE_STRING || !stamp_read(value_string(option.value), &stamp) ||
		!stamp_is_complete(&stamp))
		fail_option(option, "a timestamp such as \"2024-05-01T12:00:00Z\"");
	return literal_make(LITERAL_MOMENT, read_string(option), 0);
}

/* What is not given moves to fit what is */
static void
read_page_size(Option option, FqOptions *options)
{
	static const char *const keys[] = {"min", "default", "max", NULL};
	int64 sizes[3] = {0};
	List *members = members_of(option, NULL);
	ListCell *cell;

	foreach (cell, members)
	{
		Option *member = lfirst(cell);
		int index = key_index(*member, keys);
		char *end = "";

		if (member->value.kind == VALUE_NUMBER)
			sizes[index] = strtoll(read_literal(*member)->text, &end, 10);
		if (*end != '\0' || sizes[index] < 1 || sizes[index] > PG_INT32_MAX)
			fail_option(option, "an object of positive whole numbers");
	}
	if (sizes[0] > 0)
		options->smallest_page = sizes[0];
	options->largest_page =
		sizes[2] > 0 ? sizes[2] : Max(options->largest_page, Max(sizes[0], sizes[1]));
	options->default_page =
		sizes[1] > 0 ? sizes[1] : Min(Max(options->default_page, sizes[0]), options->largest_page);
	if (options->smallest_page > options->default_page ||
		options->default_page > options->largest_page)
		fail_option(option, "such that min <= default <= max");
}

static void
read_option(Option option, FqOptions *options)
{
	enum Key
	{
		FIELDS,
		DOCUMENT,
		TIME_ZONE,
		NOW,
		USER,
		CASE_SENSITIVITY,
		OBJECT,
		PAGE_SIZES,
		IGNORED,
		KEY
	};
	static const char *const keys[] = {
		"fields", "document",  "timezone",			"now", "user", "case_sensitive",
		"object", "page_size", "ignore_parameters", "key", NULL};

	switch ((enum Key) key_index(option, keys))
	{
		case FIELDS:
			options->allowed = read_allow_list(option, 1);
			break;
		case DOCUMENT:
			options->document = read_string(option);
			break;
		case TIME_ZONE:
			options->timezone = read_timezone(option);
			break;
		case NOW:
			options->now = read_now(option);
			break;
		case USER:
			options->user = read_literal(option);
			break;
		case CASE_SENSITIVITY:
			options->case_sensitive = read_switch(option);
			break;
		case OBJECT:
			options->object = read_string(option);
			break;
		case PAGE_SIZES:
			read_page_size(option, options);
			break;
		case IGNORED:
			options->ignored_parameters = read_list(option, false);
			break;
		case KEY:
			options->key = read_names(option);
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
	members = members_of((Option){"options", value_of(jsonb), NULL}, NULL);
	foreach (cell, members)
		read_option(*(Option *) lfirst(cell), options);
	return options;
}

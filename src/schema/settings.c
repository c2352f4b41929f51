/*
 * settings.c
 *		Reading the option "fields": the allow-list, and the settings of each field.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "schema/option_reader.h"
#include "tree/operator.h"

static FqPath *
read_path(FqOption option)
{
	FqPath *path = palloc(sizeof(FqPath));
	ListCell *cell;

	path->dotted = option.value.kind == VALUE_STRING;
	if (path->dotted && option.value.length == 0)
		fail_option(option, "a name or a list of steps");
	path->steps = path->dotted ? path_of(option_string(option)) : option_list(option, false);
	if (list_length(path->steps) > MAX_LEVELS)
		fail_limit((FqPlace){option.field, 0}, "levels", list_length(path->steps), MAX_LEVELS);
	foreach (cell, path->dotted ? NIL : path->steps)
		lfirst(cell) = path_step(lfirst(cell), NULL);
	return path;
}

static int
read_forbidden(FqOption option)
{
	List *names = option_list(option, false);
	int forbidden = ~0;
	ListCell *cell;

	foreach (cell, names)
		forbidden &= ~(1 << option_choice(option, lfirst(cell), permit_names));
	return forbidden;
}

static FqTreeSettings *
read_tree(FqOption option)
{
	static const char *const keys[] = {"parent", "left", "right", "root", NULL};
	FqTreeSettings *tree = palloc0(sizeof(FqTreeSettings));
	const char **targets[] = {&tree->parent, &tree->left, &tree->right, &tree->root};
	List *members = option_members(option, option.field);
	ListCell *cell;

	foreach (cell, members)
		*targets[option_key(*(FqOption *) lfirst(cell), keys)] =
			option_string(*(FqOption *) lfirst(cell));
	if (tree->parent != NULL ? list_length(members) > 1 : tree->left == NULL || tree->right == NULL)
		fail_option(option, "an object with \"parent\", or with \"left\" and \"right\"");
	return tree;
}

static FqColumnPairs
read_pairs(FqOption option)
{
	List *members = option_members(option, option.field);
	FqColumnPairs pairs = {NIL, NIL};
	ListCell *cell;

	if (members == NIL)
		fail_option(option, "an object that pairs columns");
	foreach (cell, members)
	{
		FqOption *member = lfirst(cell);

		pairs.own = lappend(pairs.own, unconstify(char *, member->key));
		pairs.other = lappend(pairs.other, option_string(*member));
	}
	return pairs;
}

/* Is an object a filter of KIX, of Tape or in the canonical form, and not one of plain values? */
static bool
is_json_filter(FqOption option)
{
	List *members = option_members(option, NULL);
	ListCell *cell;

	foreach (cell, members)
	{
		const FqOption *member = lfirst(cell);
		FqValue first = member->value;

		if (first.kind == VALUE_ARRAY && value_count(first) > 0)
			first = ((const FqOption *) linitial(option_items(*member)))->value;
		if (first.kind == VALUE_OBJECT ||
			(first.kind == VALUE_ARRAY && strcmp(member->key, "filters") == 0))
			return true;
	}
	return false;
}

static FqWhere *
read_relation_where(FqOption option)
{
	if (option.value.kind != VALUE_OBJECT || !is_json_filter(option))
		return option_where(option);
	return copy_of(&((FqWhere){
		.text = JsonbToCString(NULL, (JsonbContainer *) option.value.data, option.value.length)}));
}

static void
read_sortable(FqOption option, FqSettings *settings)
{
	static const char *const keys[] = {"nulls", "case_sensitive", NULL};
	static const char *const ends[] = {"last", "first", NULL};
	List *members;
	ListCell *cell;

	if (option.value.kind == VALUE_TRUE || option.value.kind == VALUE_FALSE)
	{
		settings->sortable = option_switch(option);
		return;
	}
	if (option.value.kind != VALUE_OBJECT)
		fail_option(option, "true, false or an object");

	settings->sortable = SWITCH_ON;
	members = option_members(option, option.field);
	foreach (cell, members)
	{
		FqOption member = *(FqOption *) lfirst(cell);

		if (option_key(member, keys) == 0)
			settings->nulls_first =
				option_choice(member, option_string(member), ends) == 1 ? SWITCH_ON : SWITCH_OFF;
		else
			settings->sorts_by_case = option_switch(member);
	}
}

static void
read_values(FqOption option, FqSettings *settings)
{
	static const char *const expected = "true, or a list of plain values that is not empty";
	ListCell *cell;

	settings->takes_only_labels = option.value.kind == VALUE_TRUE;
	settings->values = option.value.kind == VALUE_ARRAY ? option_items(option) : NIL;
	if (settings->values == NIL && !settings->takes_only_labels)
		fail_option(option, expected);
	foreach (cell, settings->values)
		if ((lfirst(cell) = option_as_scalar(*(FqOption *) lfirst(cell))) == NULL)
			fail_option(option, expected);
}

typedef enum Setting
{
	SETTING_PATH,
	SETTING_TYPE,
	SETTING_ARRAY,
	SETTING_OPERATORS,
	SETTING_CASE_SENSITIVITY,
	SETTING_IGNORE_ACCENTS,
	SETTING_VALUES,
	SETTING_SAME_ELEMENT,
	SETTING_SORTABLE,
	SETTING_RETURNED,
	SETTING_AGGREGATABLE,
	SETTING_AS_TEXT,
	SETTING_DESCRIPTION,
	SETTING_LIST,
	SETTING_X,
	SETTING_Y,
	SETTING_COMPLETED,
	SETTING_KEYS,
	SETTING_TREE,
	SETTING_RELATION,
	SETTING_ON,
	SETTING_THROUGH,
	SETTING_THROUGH_ON,
	SETTING_WHERE,
	SETTING_LIMIT,
	SETTING_RESOURCE,
	SETTING_FIELDS
} Setting;

static const char *const setting_keys[] = {
	[SETTING_PATH] = "path",
	[SETTING_TYPE] = "type",
	[SETTING_ARRAY] = "array",
	[SETTING_OPERATORS] = "operators",
	[SETTING_CASE_SENSITIVITY] = "case_sensitive",
	[SETTING_IGNORE_ACCENTS] = "ignore_accents",
	[SETTING_VALUES] = "values",
	[SETTING_SAME_ELEMENT] = "same_element",
	[SETTING_SORTABLE] = "sortable",
	[SETTING_RETURNED] = "returned",
	[SETTING_AGGREGATABLE] = "aggregatable",
	[SETTING_AS_TEXT] = "as_text",
	[SETTING_DESCRIPTION] = "description",
	[SETTING_LIST] = "list",
	[SETTING_X] = "x",
	[SETTING_Y] = "y",
	[SETTING_COMPLETED] = "completed",
	[SETTING_KEYS] = "keys",
	[SETTING_TREE] = "tree",
	[SETTING_RELATION] = "relation",
	[SETTING_ON] = "on",
	[SETTING_THROUGH] = "through",
	[SETTING_THROUGH_ON] = "through_on",
	[SETTING_WHERE] = "where",
	[SETTING_LIMIT] = "limit",
	[SETTING_RESOURCE] = "resource",
	[SETTING_FIELDS] = "fields",
	NULL,
};

/* Read one setting; true if it is one that only a relation has */
static bool
read_setting(FqOption option, FqSettings *settings, FqRelationSettings *relation, int level)
{
	switch ((Setting) option_key(option, setting_keys))
	{
		case SETTING_PATH:
			settings->path = read_path(option);
			break;
		case SETTING_TYPE:
			settings->type = option_choice(option, option_string(option), type_names);
			break;
		case SETTING_ARRAY:
			settings->array = option_switch(option);
			break;
		case SETTING_OPERATORS:
			settings->forbidden = read_forbidden(option);
			break;
		case SETTING_CASE_SENSITIVITY:
			settings->case_sensitive = option_switch(option);
			break;
		case SETTING_SORTABLE:
			read_sortable(option, settings);
			break;
		case SETTING_IGNORE_ACCENTS:
			settings->ignores_accents = option_boolean(option);
			break;
		case SETTING_VALUES:
			read_values(option, settings);
			break;
		case SETTING_SAME_ELEMENT:
			settings->same_element = option_boolean(option);
			break;
		case SETTING_RETURNED:
			settings->is_withheld = !option_boolean(option);
			break;
		case SETTING_AGGREGATABLE:
			settings->refuses_aggregation = !option_boolean(option);
			break;
		case SETTING_AS_TEXT:
			settings->as_text = option_boolean(option);
			break;
		case SETTING_DESCRIPTION:
			settings->description = option_string(option);
			break;
		case SETTING_LIST:
			settings->list = option_switch(option);
			break;
		case SETTING_X:
			settings->x = read_path(option);
			break;
		case SETTING_Y:
			settings->y = read_path(option);
			break;
		case SETTING_COMPLETED:
			settings->completed = option_list(option, true);
			if (settings->completed == NIL)
				fail_option(option, "a list that is not empty");
			break;
		case SETTING_KEYS:
			settings->keys = option_names(option);
			break;
		case SETTING_TREE:
			settings->tree = read_tree(option);
			break;
		case SETTING_RELATION:
			relation->table = option_string(option);
			return true;
		case SETTING_ON:
			relation->on = read_pairs(option);
			return true;
		case SETTING_THROUGH:
			relation->through = option_string(option);
			return true;
		case SETTING_THROUGH_ON:
			relation->through_on = read_pairs(option);
			return true;
		case SETTING_WHERE:
			relation->where = read_relation_where(option);
			return true;
		case SETTING_LIMIT:
			relation->limit = option_count(option);
			return true;
		case SETTING_RESOURCE:
			relation->resource = option_string(option);
			return true;
		case SETTING_FIELDS:
			relation->allowed = option_allow_list(option, level + 1);
			return true;
	}
	return false;
}

static FqSettings *
read_settings(FqOption field, int level)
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
	members = option_members(field, field.key);
	foreach (cell, members)
	{
		FqOption *option = lfirst(cell);

		if (read_setting(*option, settings, &relation, level) &&
			!value_is_found(value_at(field.value, "relation")))
			fail(BAD_VALUE, place, NULL, "setting \"%s\" needs \"relation\"", option->key);
	}

	if (relation.table != NULL)
		settings->relation = copy_of(&relation);
	if (relation.through_on.own != NIL && relation.through == NULL)
		fail(BAD_VALUE, place, NULL, "setting \"through_on\" needs \"through\"");
	if ((settings->x == NULL) != (settings->y == NULL))
		fail(BAD_VALUE, place, NULL, "settings \"x\" and \"y\" must come together");
	if ((settings->path != NULL) + (settings->x != NULL) + (settings->keys != NIL) > 1 ||
		(settings->x != NULL && settings->relation != NULL))
		fail(BAD_VALUE, place, NULL, "settings \"path\", \"x\" and \"keys\" exclude each other");
	if (settings->x != NULL)
		settings->type = TYPE_GEOMETRY;
	return settings;
}

FqAllowList
option_allow_list(FqOption option, int level)
{
	FqAllowList allowed = {true, NIL};
	bool is_list = option.value.kind == VALUE_ARRAY;
	ListCell *cell;

	check_stack_depth();
	if (level > MAX_LEVELS)
		fail_limit(NOWHERE, "levels", level, MAX_LEVELS);
	if (!is_list && option.value.kind != VALUE_OBJECT)
		fail_option(option, "a list of names or an object");

	allowed.fields = is_list ? option_list(option, false) : option_members(option, NULL);
	foreach (cell, allowed.fields)
	{
		FqSettings *settings = is_list ? palloc0(sizeof(FqSettings))
									   : read_settings(*(FqOption *) lfirst(cell), level);

		if (is_list)
			settings->name = lfirst(cell);
		name_check(settings->name, 0);
		lfirst(cell) = settings;
	}
	return allowed;
}

/*
 * tape.c
 *		Tape: {"filters": [{"field_id": "1", "field_type": ..., "match_type": ...}]}
 *
 * A field type has a kind, and a match type lists the kinds that it fits.
 */
#include "postgres.h"

#include "dialects/tape.h"

#define TEXT 0x001
#define ADDRESSES 0x002 /* email and phone */
#define ONE 0x004		/* one option, record or user */
#define MANY 0x008
#define STATUS 0x010
#define NUMBER 0x020
#define DAY 0x040
#define INSTANT 0x080
#define FLAG 0x100
#define ENTRIES 0x200
#define ANY_KIND (TEXT | ADDRESSES | ONE | MANY | NUMBER | DAY | ENTRIES)

/* Traits of a field type, beside its kind */
#define PEOPLE 0x1000
#define SPAN 0x2000 /* has a start and an end */

/* How a match type reads its operand, beside the kinds that it fits */
#define LISTED 0x10000 /* an empty list is an operand */
#define PERIOD 0x20000
#define PART_SHIFT 20
#define HAS_PART (1 << (PART_SHIFT - 1))
#define PART(function) (HAS_PART | (function) << PART_SHIFT)

#define UNTYPED TYPE_BIT(TYPE_UNKNOWN)
#define NUMBERS (UNTYPED | TYPE_BIT(TYPE_NUMBER))
#define DATES (UNTYPED | DATE_TYPES)
#define IDS (TEXTS | TYPE_BIT(TYPE_NUMBER))
#define TEXTS (UNTYPED | TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_ENUM))

static const FqOperator operators[] = {
	{"equal", .op = OP_EQ, .form = TEXT | ONE | NUMBER | DAY | FLAG},
	{"equal", .op = OP_SAME, .form = MANY, .unlisted = true},
	{"not_equal", .op = OP_EQ, .negated = true, .form = TEXT | ONE | NUMBER | DAY},
	{"not_equal", .op = OP_SAME, .negated = true, .form = MANY, .unlisted = true},
	{"any", .op = OP_EQ, .form = ONE | MANY | LISTED, .types = IDS},
	{"none", .op = OP_EQ, .negated = true, .form = ONE | MANY | LISTED, .types = IDS},
	{"fully_includes", .op = OP_EQ, .form = ADDRESSES, .types = TEXTS},
	{"contains", .op = OP_CONTAINS, .form = TEXT | ADDRESSES},
	{"contains", .op = OP_ALL, .form = MANY, .for_arrays = true},
	{"not_contains", .op = OP_CONTAINS, .negated = true, .form = TEXT},
	{"not_contains", .op = OP_CONTAINS, .quantifier = SOME_FAIL, .form = ADDRESSES},
	{"starts_with", .op = OP_STARTS_WITH, .form = TEXT | ADDRESSES},
	{"ends_with", .op = OP_ENDS_WITH, .form = TEXT | ADDRESSES},
	{"smaller", .op = OP_LT, .form = NUMBER, .types = NUMBERS},
	{"smaller_or_equal", .op = OP_LE, .form = NUMBER | INSTANT, .types = NUMBERS},
	{"larger", .op = OP_GT, .form = NUMBER, .types = NUMBERS},
	{"larger_or_equal", .op = OP_GE, .form = NUMBER | INSTANT, .types = NUMBERS},
	{"before", .op = OP_LT, .form = DAY, .types = DATES, .symbol = "is_before"},
	{"on_or_before", .op = OP_LE, .form = DAY | INSTANT, .types = DATES},
	{"after", .op = OP_GT, .form = DAY, .types = DATES, .symbol = "is_after"},
	{"on_or_after", .op = OP_GE, .form = DAY | INSTANT, .types = DATES},
	{"before", .op = OP_LE, .form = INSTANT, .unlisted = true, .symbol = "is_before"},
	{"after", .op = OP_GE, .form = INSTANT, .unlisted = true, .symbol = "is_after"},
	{"smaller", .op = OP_LE, .form = INSTANT, .unlisted = true},
	{"larger", .op = OP_GE, .form = INSTANT, .unlisted = true},
	{"within", .op = OP_EQ, .form = DAY | PERIOD, .types = DATES, .as_range = true},
	{"on_weekday", .op = OP_EQ, .form = DAY | PART(FN_WEEKDAY), .types = DATES},
	{"in_month_of_year", .op = OP_EQ, .form = DAY | PART(FN_MONTH), .types = DATES},
	{"in_quarter_of_year", .op = OP_EQ, .form = DAY | PART(FN_QUARTER), .types = DATES},
	{"completed", .op = OP_COMPLETED, .form = STATUS},
	{"incomplete", .op = OP_COMPLETED, .quantifier = SOME_FAIL, .form = STATUS},
	{"empty", .op = OP_EMPTY, .form = ANY_KIND},
	{"not_empty", .op = OP_EMPTY, .negated = true, .form = ANY_KIND},
	{0},
};

typedef struct FieldType
{
	const char *name;
	int kind;
	TapeLayout layout;
	FqNormalizer normalizer;
	const char *property; /* the top-level property that it shows, or the key of an entry */
	const char *type;	  /* the "type" that stands for it, and for the next row if that has none */
} FieldType;

static const FieldType field_types[] = {
	{"single_text", TEXT, LAYOUT_VALUE, NORMALIZE_TRIM, .type = "text"},
	{"multi_text", TEXT, LAYOUT_VALUE, NORMALIZE_HTML, .type = NULL},
	{"single_category", ONE, LAYOUT_OPTION, NORMALIZE_TRIM, .type = "category"},
	{"multi_category", MANY, LAYOUT_OPTION, NORMALIZE_TRIM, .type = NULL},
	{"single_relation", ONE, LAYOUT_RECORD, .type = "app"},
	{"multi_relation", MANY, LAYOUT_RECORD, .type = NULL},
	{"single_user", ONE | PEOPLE, LAYOUT_USER, .type = "contact"},
	{"multi_user", MANY | PEOPLE, LAYOUT_USER, .type = NULL},
	{"single_date", DAY, LAYOUT_START, .type = "date"},
	{"range_date", DAY | SPAN, LAYOUT_START, .type = NULL},
	{"status", ONE | STATUS, LAYOUT_OPTION, NORMALIZE_TRIM, .type = "status"},
	{"number", NUMBER, LAYOUT_VALUE, .type = "number"},
	{"multi_email", ADDRESSES, LAYOUT_VALUE, NORMALIZE_COMPACT, .type = "email"},
	{"multi_phone", ADDRESSES, LAYOUT_VALUE, NORMALIZE_COMPACT, .type = "phone"},
	{"multi_link", TEXT, LAYOUT_LINK, NORMALIZE_TRIM, .type = "embed"},
	{"single_location", TEXT, LAYOUT_ADDRESS, NORMALIZE_TRIM, .type = "location"},
	{"single_attachment", TEXT, LAYOUT_FILE, NORMALIZE_TRIM, .type = "file"},
	{"multi_attachment", TEXT, LAYOUT_FILE, NORMALIZE_TRIM, .type = "file"},
	{"multi_image", TEXT, LAYOUT_FILE, NORMALIZE_TRIM, .type = "file"},
	{"calculation", TEXT | NUMBER | DAY, LAYOUT_VALUE, NORMALIZE_TRIM, .type = "calculation"},
	{"checklist", ENTRIES, LAYOUT_ENTRY, .type = "checklist"},
	{"created_on", DAY, .property = "created_on", .type = "date"},
	{"created_at", DAY, .property = "created_on", .type = "created_at"},
	{"last_modified_on", DAY, .property = "last_modified_on", .type = "date"},
	{"last_modified_at", DAY, .property = "last_modified_on", .type = "last_modified_at"},
	{"created_by", ONE | PEOPLE, .property = "created_by", .type = "created_by"},
	{"last_modified_by", ONE | PEOPLE, .property = "last_modified_by", .type = "last_modified_by"},
	{"unique_id", NUMBER, .property = "app_record_id", .type = "app_record_id"},
	{0},
};

static const FieldType entry_types[] = {
	{"title", TEXT, LAYOUT_ENTRY_TITLE, NORMALIZE_TRIM, .property = "title"},
	{"assignee", ONE | PEOPLE, LAYOUT_ENTRY_ASSIGNEE, .property = "assignee"},
	{"status", FLAG, LAYOUT_ENTRY_STATUS, .property = "completed"},
	{"due_date", DAY, LAYOUT_ENTRY_DUE, .property = "due_at"},
	{0},
};

/* The row that a member names: by "type", or else by the row's own name */
static const FieldType *
find_type(const TapeFilter *filter, TapeKey key, const FieldType *types)
{
	const char *name = json_spelling(tape_require(filter, key, cJSON_String));
	List *names = NIL;

	for (; types->name != NULL; types++)
	{
		const char *known = key == TAPE_TYPE ? types->type : types->name;

		if (known != NULL && pg_strcasecmp(known, name) == 0)
			return types;
		if (known != NULL)
			names = list_append_unique_ptr(names, unconstify(char *, known));
	}
	tape_fail_choice(filter, key, names);
}

static bool
is_named(const FqOperator *op, const char *name)
{
	return pg_strcasecmp(op->name, name) == 0 ||
		   (op->symbol != NULL && pg_strcasecmp(op->symbol, name) == 0);
}

/* The filter's match type for a kind of field, or NULL if it does not fit */
static const FqOperator *
find_match_type(const TapeFilter *filter, int kind)
{
	const char *name = json_spelling(tape_require(filter, TAPE_MATCH_TYPE, cJSON_String));

	for (const FqOperator *op = operators; op->name != NULL; op++)
		if ((op->form & kind) != 0 && is_named(op, name))
			return op;
	return NULL;
}

static FQ_NORETURN void
fail_match_type(const TapeFilter *filter, const FieldType *type)
{
	const cJSON *member = filter->members[TAPE_MATCH_TYPE];
	bool is_known = find_match_type(filter, ~0) != NULL;
	List *names = NIL;
	const char *near;

	for (const FqOperator *op = operators; op->name != NULL; op++)
		if ((op->form & type->kind) != 0)
			names = lappend(names, unconstify(char *, op->name));
	near = is_known ? NULL : did_you_mean(json_spelling(member), names);
	fail(BAD_VALUE, json_place(member, filter->place.field),
		 psprintf("%s%s%s", near != NULL ? near : "", near != NULL ? " " : "", list_choices(names)),
		 "match type \"%s\" does not fit %s", excerpt(json_spelling(member)), type->name);
}

/* A calculation gives text, a number or a date; its operand shows which */
static FieldType
settle_calculation(const TapeFilter *filter, FieldType type, const FqOperator *op)
{
	const cJSON *first = cJSON_GetArrayItem(filter->members[TAPE_VALUES], 0);
	const cJSON *value = cJSON_IsObject(first) ? cJSON_GetObjectItem(first, "value") : NULL;

	type.kind &= op->form;
	if (op->op == OP_EMPTY || type.kind == DAY ||
		((type.kind & DAY) != 0 && (cJSON_IsObject(value) || filter->members[TAPE_DATE_TYPE])))
		return (FieldType){type.name, DAY, LAYOUT_START, .type = NULL};
	if (type.kind == NUMBER || ((type.kind & NUMBER) != 0 && cJSON_IsNumber(value)))
		return (FieldType){type.name, NUMBER, LAYOUT_VALUE, .type = NULL};
	type.kind = TEXT;
	return type;
}

static FqLiteral *
read_value(const TapeFilter *filter, const cJSON *item, const FieldType *type)
{
	static const char *const keys[] = {"value", NULL};
	const char *field = filter->place.field;
	const cJSON *value;
	FqLiteral *literal;

	json_read_members(item, keys, &value, false);
	if (value == NULL)
		fail(BAD_VALUE, json_place(item, field), NULL, "missing \"value\" in \"values\"");
	if (type->kind == FLAG)
		json_expect(value, JSON_BOOLEAN, field);
	literal = literal_from_json(value, field);

	/* Text is text even if it is all digits; ids are numbers even if they are quoted */
	if ((type->kind & (TEXT | ADDRESSES)) != 0)
		literal->kind = LITERAL_STRING;
	else if (type->kind != FLAG && type->layout != LAYOUT_OPTION)
		literal = literal_as_number(literal, field);
	return literal;
}

static List *
read_values(const TapeFilter *filter, const FieldType *type, const FqOperator *op)
{
	bool adds_user = cJSON_IsTrue(filter->members[TAPE_ACTIVE_USER]);
	const cJSON *items = NULL;
	const cJSON *item;
	List *values = NIL;

	if (!adds_user || filter->members[TAPE_VALUES] != NULL)
		items = tape_require(filter, TAPE_VALUES, cJSON_Array);
	cJSON_ArrayForEach (item, items)
		values = lappend(values, read_value(filter, item, type));
	if (adds_user)
		values = lappend(values, literal_make(LITERAL_USER, NULL, filter->place.position));

	if ((type->kind & (ONE | MANY)) == 0 ? list_length(values) != 1
										 : values == NIL && (op->form & LISTED) == 0)
		fail(BAD_VALUE, filter->place, NULL, "match type \"%s\" needs one value in \"values\"",
			 op->name);
	return values;
}

/* Refuse the keys that mean nothing for a kind of field */
static void
check_keys(const TapeFilter *filter, const FieldType *type, const FqOperator *op)
{
	const cJSON *user = filter->members[TAPE_ACTIVE_USER];

	if (user != NULL)
		json_expect(user, JSON_BOOLEAN, filter->place.field);
	if (cJSON_IsTrue(user) && ((type->kind & PEOPLE) == 0 || op->op == OP_EMPTY))
		fail(BAD_VALUE, json_key_place(user, filter->place.field), NULL,
			 "\"%s\" does not fit match type \"%s\" on %s", tape_keys[TAPE_ACTIVE_USER], op->name,
			 type->name);

	for (int key = TAPE_DATE_TYPE; key < TAPE_KEY_COUNT; key++)
		if (filter->members[key] != NULL && (type->kind & (DAY | INSTANT)) == 0)
			fail(BAD_VALUE, json_key_place(filter->members[key], filter->place.field), NULL,
				 "\"%s\" does not fit %s", tape_keys[key], type->name);
}

static FqTest *
start_test(const TapeFilter *filter, const FieldType *type, TapeLayout layout)
{
	const char *id = filter->place.field;
	FqTest *test = parser_test(filter->parser, id, filter->place.position);
	FqFieldRef *field = test_field(test);

	if (type->normalizer != NORMALIZE_NONE)
		test->subject = term_implied(function_of_normalizer(type->normalizer), test->subject);
	if (layout == LAYOUT_NONE)
	{
		field->name = type->property;
		field->alias = id;
		field->location = tape_property_location(type->property);
		return test;
	}
	field->location = tape_field_location(id, layout);
	if (type->property != NULL)
	{
		field->alias = psprintf("%s.%s", id, type->property);
		field->only_located = true;
	}
	return test;
}

/* A span overlaps some days if it starts by the last of them and ends from the first */
static FqNode *
overlap(const TapeFilter *filter, const FieldType *type, FqTest *start, bool negated)
{
	const FqLiteral *days = linitial(start->values);
	bool is_range = days->kind == LITERAL_RANGE;
	FqTest *end = start_test(filter, type, LAYOUT_END);
	FqNode *node;

	start->op = OP_LE;
	start->values = list_make1(unconstify(FqLiteral *, is_range ? days->to : days));
	end->op = OP_GE;
	end->spelling = start->spelling;
	end->values = list_make1(unconstify(FqLiteral *, is_range ? days->from : days));
	node = node_junction(NODE_AND, list_make2(node_test(start), node_test(end)));
	return negated ? node_not(node) : node;
}

static TapeLayout
layout_for(const FieldType *type, const FqOperator *op)
{
	if (type->layout == LAYOUT_ADDRESS && op->op == OP_CONTAINS)
		return LAYOUT_ADDRESS_PARTS;
	if (type->layout == LAYOUT_ADDRESS && op->op == OP_EMPTY)
		return LAYOUT_PLACE;
	return op->op == OP_COMPLETED ? LAYOUT_COMPLETED : type->layout;
}

/* Parse a filter as one on a field of this type */
static FqNode *
parse_as(const TapeFilter *filter, FieldType type)
{
	const FqOperator *op = find_match_type(filter, type.kind);
	FqTest *test;

	if (op == NULL)
		fail_match_type(filter, &type);
	if (type.kind == (TEXT | NUMBER | DAY))
		type = settle_calculation(filter, type, op);
	check_keys(filter, &type, op);

	test = start_test(filter, &type, layout_for(&type, op));
	test_set_operator(test, op);
	if ((op->form & HAS_PART) != 0)
	{
		test->subject = term_implied(op->form >> PART_SHIFT, test->subject);
		test->values = list_make1(tape_date_part(filter, op->form >> PART_SHIFT));
	}
	else if (op_infos[op->op].arity == ARITY_NONE)
		test->values = NIL;
	else if (type.kind == INSTANT)
		test->values = list_make1(tape_instant(filter));
	else if ((type.kind & DAY) != 0)
		test->values = list_make1(
			(op->form & PERIOD) != 0 ? tape_days(filter) : tape_day(filter, type.property != NULL));
	else
		test->values = read_values(filter, &type, op);

	if ((type.kind & SPAN) != 0 && op->op == OP_EQ && !test_has_part(test) && test->values != NIL)
		return overlap(filter, &type, test, op->negated);
	return test_finish(test, op->negated);
}

/*
 * Parse a filter that has only a "type".  That stands for a single-valued
 * field type and the multi-valued one after it, and a record says which it has.
 */
static FqNode *
parse_either(const TapeFilter *filter, const FieldType *single)
{
	const FieldType *multi = single + 1;
	const FqOperator *op = find_match_type(filter, single->kind);
	const FqOperator *multi_op = find_match_type(filter, multi->kind);
	FqNode *branches[2];
	FqTest *is_multi;

	if (op == NULL && multi_op != NULL)
		return parse_as(filter, *multi);
	if (op == NULL ||
		(op == multi_op && single->normalizer == multi->normalizer &&
		 ((multi->kind & SPAN) == 0 || op->op != OP_EQ || (op->form & HAS_PART) != 0)))
		return parse_as(filter, *single);

	is_multi = parser_test(filter->parser, filter->place.field, filter->place.position);
	is_multi->values = list_make1(literal_make(LITERAL_STRING, multi->name, is_multi->position));
	test_field(is_multi)->location = tape_type_location(filter->place.field);
	test_field(is_multi)->is_metadata = true;
	is_multi->casing = CASE_ALWAYS_INSENSITIVE;

	branches[0] = node_junction(
		NODE_AND, list_make2(node_not(node_test(is_multi)), parse_as(filter, *single)));
	branches[1] =
		node_junction(NODE_AND, list_make2(node_test(is_multi), parse_as(filter, *multi)));
	return node_junction(NODE_OR, list_make2(branches[0], branches[1]));
}

static void *
parse_filter_object(void *state, const void *item)
{
	TapeFilter filter = {state, {NULL}, json_place(item, NULL)};
	const cJSON **members = filter.members;
	const FieldType *type;

	json_read_members(item, tape_keys, members, false);
	for (int key = 0; key < TAPE_KEY_COUNT; key++)
		members[key] = cJSON_IsNull(members[key]) ? NULL : members[key];
	if (members[TAPE_FIELD_ID] != NULL)
		filter.place.field =
			json_spelling(tape_require(&filter, TAPE_FIELD_ID, cJSON_String | cJSON_Number));

	type = find_type(&filter, members[TAPE_FIELD_TYPE] ? TAPE_FIELD_TYPE : TAPE_TYPE, field_types);
	if (members[TAPE_ENTRY_PROPERTY] != NULL && type->kind != ENTRIES)
		fail(BAD_VALUE, filter.place, NULL, "\"entry_property\" does not fit %s", type->name);
	if (type->property == NULL)
		tape_require(&filter, TAPE_FIELD_ID, cJSON_String | cJSON_Number);

	if (members[TAPE_ENTRY_PROPERTY] != NULL)
		return parse_as(&filter, *find_type(&filter, TAPE_ENTRY_PROPERTY, entry_types));
	if (members[TAPE_FIELD_TYPE] != NULL)
		return parse_as(&filter, *type);
	if (members[TAPE_FIELD_ID] == NULL && type->kind == DAY)
		return parse_as(&filter, (FieldType){type->name, INSTANT, .property = type->property});
	return type[1].name != NULL && type[1].type == NULL ? parse_either(&filter, type)
														: parse_as(&filter, *type);
}

/* Set a paging key of the body aside, as if it were a parameter */
static void
keep_for_listing(FqParser *parser, const cJSON *member)
{
	FqParameter *parameter = palloc(sizeof(FqParameter));
	const FqLiteral *value = literal_from_json(member, NULL);
	FqSource source = {value->text, (int) strlen(value->text), value->position, NULL};

	*parameter = (FqParameter){member->string, source, true, source};
	parser->listing = lappend(parser->listing, parameter);
}

static FqNode *
parse(FqParser *parser, const FqSource *text)
{
	static const char *const keys[] = {"filters", "limit", "sort_by", "sort_desc", "cursor", NULL};
	const cJSON *root = json_parse(text);
	const cJSON *members[lengthof(keys)] = {root};

	/* The parameter "filters" holds the list itself */
	if (!cJSON_IsArray(root))
		json_read_members(root, keys, members, false);
	if (!cJSON_IsArray(members[0]))
		fail(BAD_SYNTAX, json_place(root, NULL), NULL, "missing list \"filters\"");

	for (int i = 1; keys[i] != NULL; i++)
		if (members[i] != NULL && !cJSON_IsNull(members[i]))
			keep_for_listing(parser, members[i]);
	return node_junction(NODE_AND, parse_each(parser, members[0], parse_filter_object));
}

static void
read_sort_by(FqListing *listing, const FqParameter *parameter)
{
	refuse_hidden_filter(parameter);
	listing->sort = list_make1(listing_field(parameter, parameter->value.text));
}

static void
read_sort_desc(FqListing *listing, const FqParameter *parameter)
{
	listing->reversed = listing_boolean(parameter);
}

static int
claim(const char *text)
{
	return claim_by_key(text, "filters", "[");
}

const FqDialect tape_dialect = {
	.name = "tape",
	.operators = operators,
	.defaults = {.casing = CASE_INSENSITIVE},
	.filter_parameters = (const char *const[]){"filter", "filters", NULL},
	.listing_parameters =
		(const FqListingParameter[]){
			{"limit", ROLE_SIZE, .read = listing_read_size_or_none},
			{"sort_by", ROLE_SORT_FIELD, .read = read_sort_by},
			{"sort_desc", ROLE_SWITCH, .read = read_sort_desc,
			 .description = "Whether the order is descending"},
			{"cursor", ROLE_CURSOR, .read = listing_read_cursor, .is_vendors = true},
			{0},
		},
	.claim = claim,
	.parse = parse,
	.locate = tape_locate,
};

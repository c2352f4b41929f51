/*
 * mongodb_test.c
 *		MongoDB's operators as tests.
 *
 * Null is no value to compare with but a type to be of, as a missing key is.  So
 * {"$in": [1, null]} is "equals 1, or is of the type null or missing".
 */
#include "postgres.h"

#include "base/decimal.h"
#include "dialects/mongodb.h"
#include "regex/regex_check.h"

#define NUMBER_TYPE_HINT "jsonb has one type of number. Use \"number\"."

/* A type as $type names it.  Those that JSON lacks have no bits. */
typedef struct BsonType
{
	const char *name;
	int code;
	int types;
	const char *hint;
} BsonType;

static const BsonType bson_types[] = {
	{"string", 2, .types = JSON_IS_STRING},
	{"object", 3, .types = JSON_IS_OBJECT},
	{"array", 4, .types = JSON_IS_ARRAY},
	{"bool", 8, .types = JSON_IS_BOOLEAN},
	{"null", 10, .types = JSON_IS_NULL},
	{"number", 0, .types = JSON_IS_NUMBER},
	{"double", 1, .hint = NUMBER_TYPE_HINT},
	{"int", 16, .hint = NUMBER_TYPE_HINT},
	{"long", 18, .hint = NUMBER_TYPE_HINT},
	{"decimal", 19, .hint = NUMBER_TYPE_HINT},
	{"binData", .code = 5},
	{"undefined", .code = 6},
	{"objectId", .code = 7},
	{"date", .code = 9},
	{"regex", .code = 11},
	{"dbPointer", .code = 12},
	{"javascript", .code = 13},
	{"symbol", .code = 14},
	{"javascriptWithScope", .code = 15},
	{"timestamp", .code = 17},
	{"minKey", .code = -1},
	{"maxKey", .code = 127},
};

static FqTest *
test_on(const FqMongoPath *path, const char *spelling, FqOp op, List *values)
{
	FqTest *test = parser_test(path->parser, NULL, path->place.position);

	test->subject->field.name = path->name;
	test->spelling = spelling;
	test->op = op;
	test->values = values;
	return test;
}

static FqNode *
is_of_type(const FqMongoPath *path, const char *spelling, int types)
{
	FqTest *test =
		test_on(path, spelling, OP_TYPE, json_type_literals(types, path->place.position));

	test->flags = 0;
	return node_test(test);
}

static FqNode *
is_null(const FqMongoPath *path, const FqOperator *op)
{
	return is_of_type(path, psprintf("%s: null", op->name), JSON_IS_NULL | JSON_IS_MISSING);
}

/* It is still a test, so that the field must exist */
static FqNode *
never(const FqMongoPath *path, const FqOperator *op)
{
	return node_test(test_on(path, op->name, OP_EQ, NIL));
}

FqNode *
mongodb_compare(const FqMongoPath *path, const FqOperator *op, const cJSON *operand)
{
	FqLiteral *literal = mongodb_literal(operand, path->place.field);
	FqNode *node;

	if (literal == NULL)
		node = op_holds_for(op->op, 0) ? is_null(path, op) : never(path, op);
	else if (literal->kind == LITERAL_JSON && op->op != OP_EQ)
		fail(UNSUPPORTED, json_place(operand, path->place.field), NULL,
			 "operator \"%s\" is not supported against an array or an object", op->name);
	else
		node = node_test(test_on(path, op->name, op->op, list_make1(literal)));
	return op->negated ? node_not(node) : node;
}

/* $in, $nin or $all */
FqNode *
mongodb_list(const FqMongoPath *path, const FqOperator *op, const cJSON *list)
{
	List *values = NIL;
	bool has_null = false;
	const cJSON *item;
	FqNode *node;

	json_require(list, cJSON_Array, path->place.field);
	cJSON_ArrayForEach (item, list)
	{
		FqLiteral *literal;

		if (mongodb_has_operators(item))
			fail(BAD_SYNTAX, json_key_place(item->child, path->place.field), NULL,
				 "operator \"%s\" cannot stand among the values of \"%s\"",
				 excerpt(item->child->string), op->name);
		literal = mongodb_literal(item, path->place.field);
		has_null = has_null || literal == NULL;
		values = literal != NULL ? lappend(values, literal) : values;
	}

	if (list->child == NULL)
		node = never(path, op);
	else
		node = node_junction(
			op->op == OP_ALL ? NODE_AND : NODE_OR,
			list_make2(values != NIL ? node_test(test_on(path, op->name, op->op, values)) : NULL,
					   has_null ? is_null(path, op) : NULL));
	return op->negated ? node_not(node) : node;
}

static void
expect_pair(const FqMongoPath *path, const cJSON *pair, const char *hint)
{
	if (!cJSON_IsArray(pair) || cJSON_GetArraySize(pair) != 2)
		fail(BAD_SYNTAX, json_place(pair, path->place.field), hint,
			 "\"%s\" must be a list of two values", pair->string);
}

FqNode *
mongodb_between(const FqMongoPath *path, const FqOperator *op, const cJSON *ends)
{
	const FqLiteral *from;
	const FqLiteral *to;

	expect_pair(path, ends, "Write it as [lowest, highest].");
	from = mongodb_literal(ends->child, path->place.field);
	to = mongodb_literal(ends->child->next, path->place.field);
	if (from == NULL || to == NULL || from->kind != to->kind || from->kind == LITERAL_JSON ||
		from->kind == LITERAL_BOOLEAN)
		fail(BAD_VALUE, json_place(ends, path->place.field), NULL,
			 "\"$between\" takes two numbers, two strings or two dates");
	return node_test(test_on(path, op->name, OP_EQ, list_make1(literal_range(from, to))));
}

/* To MongoDB all but false, 0 and null is true, even "false" */
FqNode *
mongodb_exists(const FqMongoPath *path, const FqOperator *op, const cJSON *operand)
{
	FqNode *node = is_of_type(path, op->name, JSON_IS_THERE);
	FqDecimal number;

	operand = mongodb_plain(operand, path->place.field);
	if (cJSON_IsFalse(operand) || cJSON_IsNull(operand) ||
		(cJSON_IsNumber(operand) &&
		 decimal_from_text(text_string(json_spelling(operand)), &number) && number.sign == 0))
		return node_not(node);
	return node;
}

static int
type_named(const cJSON *value, const char *field)
{
	bool is_name = cJSON_IsString(mongodb_plain(value, field));
	List *names = NIL;
	int64 code;

	if (!is_name && !cJSON_IsNumber(value))
		fail(BAD_SYNTAX, json_place(value, field), NULL, "a type must be a name or a code");
	code = is_name ? 0 : mongodb_integer(value, field, false);
	for (size_t i = 0; i < lengthof(bson_types); i++)
	{
		const BsonType *type = &bson_types[i];

		if (is_name ? strcmp(type->name, json_spelling(value)) != 0
					: code == 0 || code != type->code)
			continue;
		if (type->types == 0)
			fail(UNSUPPORTED, json_place(value, field), type->hint, "type \"%s\" is not supported",
				 type->name);
		return type->types;
	}
	for (size_t i = 0; bson_types[i].types != 0; i++)
		names = lappend(names, unconstify(char *, bson_types[i].name));
	fail(BAD_VALUE, json_place(value, field), list_choices(names), "unknown type \"%s\"",
		 excerpt(json_spelling(value)));
}

FqNode *
mongodb_type(const FqMongoPath *path, const FqOperator *op, const cJSON *types)
{
	const cJSON *item;
	int wanted = 0;

	if (!cJSON_IsArray(types))
		return is_of_type(path, op->name, type_named(types, path->place.field));
	if (types->child == NULL)
		fail(BAD_SYNTAX, json_place(types, path->place.field), NULL, "\"$type\" must not be empty");
	cJSON_ArrayForEach (item, types)
		wanted |= type_named(item, path->place.field);
	return is_of_type(path, op->name, wanted);
}

static FqLiteral *
integer_literal(int64 value, const cJSON *at)
{
	return literal_make(LITERAL_NUMBER, psprintf("%lld", (long long) value),
						json_place(at, NULL).position);
}

/* Put a test's subject in a call, with a second argument if there is one */
static void
apply(FqTest *test, FqFunction function, const FqLiteral *second)
{
	List *args = list_make1(test->subject);

	test->subject =
		term_call(function, second != NULL ? lappend(args, term_literal(second)) : args);
	test->subject->spelling = test->spelling;
}

FqNode *
mongodb_size(const FqMongoPath *path, const FqOperator *op, const cJSON *size)
{
	int64 count = mongodb_integer(size, path->place.field, false);
	FqTest *test = test_on(path, op->name, OP_EQ, list_make1(integer_literal(count, size)));

	if (count < 0 || count > PG_INT32_MAX)
		fail(BAD_VALUE, json_place(size, path->place.field), NULL, "\"$size\" must be from 0 to %d",
			 PG_INT32_MAX);
	apply(test, FN_COUNT, NULL);
	return node_test(test);
}

FqNode *
mongodb_mod(const FqMongoPath *path, const FqOperator *op, const cJSON *pair)
{
	int64 divisor;
	int64 remainder;
	FqTest *test;

	expect_pair(path, pair, "Write it as [divisor, remainder].");
	divisor = mongodb_integer(pair->child, path->place.field, true);
	remainder = mongodb_integer(pair->child->next, path->place.field, true);
	if (divisor == 0)
		fail(BAD_VALUE, json_place(pair->child, path->place.field), NULL,
			 "the divisor of \"$mod\" must not be 0");
	test =
		test_on(path, op->name, OP_EQ, list_make1(integer_literal(remainder, pair->child->next)));
	apply(test, FN_INTEGER, NULL);
	apply(test, FN_REMAINDER, integer_literal(divisor, pair->child));
	return node_test(test);
}

/* $options as what a pattern may start with, such as "(?im)".  "u" is always on. */
static const char *
inline_flags(const cJSON *flags, const char *field)
{
	static const char known[] = "imsx";
	char letters[sizeof(known)] = "";
	const char *given;

	json_require(flags, cJSON_String, field);
	given = json_spelling(flags);
	if (given[strspn(given, "imsxu")] != '\0')
		fail(BAD_REGEX, json_place(flags, field), "The flags are i, m, s, x and u.",
			 "invalid \"$options\" \"%s\"", excerpt(given));
	for (const char *letter = known; *letter != '\0'; letter++)
		if (strchr(given, *letter) != NULL)
			letters[strlen(letters)] = *letter;
	return *letters != '\0' ? psprintf("(?%s)", letters) : "";
}

/* $regex, $like or $ilike.  "flags" are the $options beside it, or NULL. */
FqNode *
mongodb_pattern(const FqMongoPath *path, const FqOperator *op, const cJSON *pattern,
				const cJSON *flags)
{
	const char *field = path->place.field;
	FqLiteral *literal;
	FqTest *test;

	json_require(mongodb_plain(pattern, field), cJSON_String, field);
	literal = literal_from_json(pattern, field);
	test = test_on(path, op->name, op->op, list_make1(literal));
	if (strcmp(op->name, "$ilike") == 0)
		test->casing = CASE_ALWAYS_INSENSITIVE;
	if (op->op != OP_REGEX)
		return node_test(test);

	if (flags != NULL)
		literal->text = psprintf("%s%s", inline_flags(flags, field), literal->text);
	test->syntax = REGEX_PCRE;
	regex_check(literal->text, test->syntax, json_place(pattern, field));
	return node_test(test);
}

/*
 * mongodb_value.c
 *		MongoDB's operands: JSON, with the wrappers of Extended JSON such as {"$numberLong": "7"}.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datetime.h"

#include "base/decimal.h"
#include "dialects/mongodb.h"

#define DATE_KEY "$date"
#define MILLISECONDS_PER_DAY (INT64CONST(1000) * SECS_PER_DAY)

static const char *const number_keys[] = {"$numberLong", "$numberInt", "$numberDouble",
										  "$numberDecimal", NULL};

/* jsonb has no such values */
static const char *const lacking_keys[] = {
	"$regularExpression", "$binary", "$uuid", "$timestamp", "$minKey", "$maxKey",
	"$undefined",		  "$symbol", "$code", "$dbPointer", "$ref",	   NULL};

/* As in MongoDB, the first key tells what an object is */
static const char *
first_key(const cJSON *value)
{
	return cJSON_IsObject(value) && value->child != NULL ? value->child->string : "";
}

static bool
is_date(const cJSON *value)
{
	return strcmp(first_key(value), DATE_KEY) == 0;
}

static bool
is_wrapper(const cJSON *value)
{
	return is_date(value) || strcmp(first_key(value), "$oid") == 0 ||
		   name_index(number_keys, first_key(value)) >= 0 ||
		   name_index(lacking_keys, first_key(value)) >= 0;
}

/* Is it an object of operators, and no value?  It may be NULL. */
bool
mongodb_has_operators(const cJSON *value)
{
	return *first_key(value) == '$' && !is_wrapper(value);
}

/* Make a wrapper around a number or a string that value, in place.  A date stays as it is. */
const cJSON *
mongodb_plain(const cJSON *value, const char *field)
{
	cJSON *plain = unconstify(cJSON *, value);
	const cJSON *inner = value->child;
	FqLiteral *literal;

	if (!is_wrapper(value))
		return value;
	if (name_index(lacking_keys, inner->string) >= 0)
		fail(UNSUPPORTED, json_key_place(inner, field), NULL,
			 "a value with \"%s\" is not supported", inner->string);
	if (inner->next != NULL)
		fail(BAD_SYNTAX, json_key_place(inner->next, field), NULL,
			 "\"%s\" must be the only key of its object", inner->string);
	if (is_date(value))
		return value;

	json_require(inner, cJSON_String, field);
	literal = literal_from_json(inner, field);
	if (name_index(number_keys, inner->string) >= 0)
		literal = literal_as_number(literal, field);
	plain->type = literal->kind == LITERAL_NUMBER ? cJSON_Number : cJSON_String;
	plain->valuestring = unconstify(char *, literal->text);
	plain->child = NULL;
	return value;
}

/* A number within a bigint, with its fraction cut off */
int64
mongodb_integer(const cJSON *value, const char *field, bool may_have_fraction)
{
	FqDecimal number;
	int64 whole;

	json_require(mongodb_plain(value, field), cJSON_Number, field);
	if (!decimal_from_text(text_string(json_spelling(value)), &number) ||
		!decimal_truncate(&number, &whole))
		fail(BAD_VALUE, json_place(value, field), NULL, "number \"%s\" is out of range",
			 excerpt(json_spelling(value)));
	if (!may_have_fraction && number.ndigits > number.weight + 1)
		fail(BAD_VALUE, json_place(value, field), NULL, "number \"%s\" is not whole",
			 excerpt(json_spelling(value)));
	return whole;
}

/* Milliseconds since 1970 as an ISO timestamp */
static char *
spell_instant(const cJSON *value, const char *field)
{
	int64 count = mongodb_integer(value, field, false);
	int64 days = count / MILLISECONDS_PER_DAY - (count % MILLISECONDS_PER_DAY < 0);
	int64 julian = days + UNIX_EPOCH_JDATE;
	int year;
	int month;
	int day;
	int rest;

	if (julian < date2j(1, 1, 1) || julian > date2j(9999, 12, 31))
		fail(BAD_VALUE, json_place(value, field), "The years are 1 to 9999.",
			 "date \"%s\" is out of range", excerpt(json_spelling(value)));
	rest = (int) (count - days * MILLISECONDS_PER_DAY);
	j2date((int) julian, &year, &month, &day);
	return psprintf("%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", year, month, day, rest / 3600000,
					rest / 60000 % 60, rest / 1000 % 60, rest % 1000);
}

/* A date by itself is its midnight, and not the whole day */
static FqLiteral *
read_date(const cJSON *value, const char *field)
{
	const char *text = cJSON_IsString(value) ? json_spelling(value) : spell_instant(value, field);
	FqLiteral *moment = literal_as_moment(
		literal_make(LITERAL_STRING, text, json_place(value, NULL).position), field);

	if (literal_is_day(moment))
		moment->text = psprintf("%sT00:00:00", text);
	return moment;
}

static void
unwrap_inside(const cJSON *container, const char *field)
{
	const cJSON *child;

	check_stack_depth();
	cJSON_ArrayForEach (child, container)
	{
		if (is_date(mongodb_plain(child, field)))
			fail(UNSUPPORTED, json_place(child, field), "Compare the date by its own path.",
				 "\"" DATE_KEY "\" is not supported inside an array or an object");
		unwrap_inside(child, field);
	}
}

/* The literal for an operand; NULL for null */
FqLiteral *
mongodb_literal(const cJSON *value, const char *field)
{
	CHECK_FOR_INTERRUPTS();
	if (cJSON_IsNull(value))
		return NULL;
	if (is_date(mongodb_plain(value, field)))
		return read_date(value->child, field);
	if ((value->type & JSON_SCALAR) != 0)
		return literal_from_json(value, field);
	unwrap_inside(value, field);
	return literal_json(value, field);
}

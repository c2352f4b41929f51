/*
 * canonical_term.c
 *		Reading the literals, fields and calls of the canonical form.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialects/canonical.h"

/* Is a value neither a field nor a call? */
bool
canonical_is_literal(const cJSON *value)
{
	return !cJSON_IsObject(value) || (cJSON_GetObjectItemCaseSensitive(value, "field") == NULL &&
									  cJSON_GetObjectItemCaseSensitive(value, "call") == NULL);
}

static FqLiteral *
read_moment(FqMembers *members, FqLiteral *base, const char *field)
{
	FqLiteral *moment = strcmp(base->text, "now") == 0
							? literal_make(LITERAL_MOMENT, NULL, base->position)
							: literal_as_moment(base, field);
	const char *shifts = members_take_string(members, "shift");

	if (shifts != NULL && !literal_read_shifts(moment, shifts, "YMwdhmsu", field))
		fail(BAD_VALUE, (FqPlace){field, base->position}, "Write it like \"+1w -2d\".",
			 "invalid shift \"%s\"", excerpt(shifts));
	moment->period = members_take_name(members, "period", unit_names);
	return moment;
}

static FqLiteral *
read_range_end(const cJSON *value, const char *field)
{
	FqLiteral *end = canonical_is_literal(value) ? canonical_literal(value, field) : NULL;

	if (end == NULL || literal_type(end) == TYPE_UNKNOWN || end->kind == LITERAL_BOOLEAN)
		fail(BAD_VALUE, json_place(value, field), NULL, "value cannot end a range");
	return end;
}

FqLiteral *
canonical_literal(const cJSON *value, const char *field)
{
	const int ends = JSON_SCALAR | cJSON_Object;
	FqPlace place = json_place(value, field);
	FqMembers members;
	const cJSON *member;
	const char *text;
	FqLiteral *literal;

	if (!cJSON_IsObject(value))
		return literal_from_json(value, field);

	members = members_of(value);
	if ((text = members_take_string(&members, "time")) != NULL)
		literal = read_moment(&members, literal_make(LITERAL_STRING, text, place.position), field);
	else if ((text = members_take_string(&members, "number")) != NULL)
		literal = literal_as_number(literal_make(LITERAL_STRING, text, place.position), field);
	else if ((member = members_take(&members, "json",
									JSON_SCALAR | cJSON_Array | cJSON_Object | cJSON_NULL)) != NULL)
		literal = literal_json(member, field);
	else if ((text = members_take_string(&members, "area")) != NULL)
		literal = literal_area(text, place);
	else if ((member = members_take(&members, "from", ends)) != NULL)
		literal = literal_range(read_range_end(member, field),
								read_range_end(members_require(&members, "to", ends), field));
	else if (members_take_name(&members, "option", (const char *const[]){"", "user", NULL}) != 0)
		literal = literal_make(LITERAL_USER, NULL, place.position);
	else
		fail(BAD_SYNTAX, place, list_choices(members.asked), "value has no known key");
	members_finish(&members);
	return literal;
}

/* The field with a name, in the scope that the member "up" gives */
FqFieldRef
canonical_field(FqMembers *members, const char *name)
{
	const cJSON *up = members_take(members, "up", cJSON_Number);
	const char *digits = up != NULL ? json_spelling(up) : "0";

	if (strlen(digits) > 2 || strspn(digits, "0123456789") != strlen(digits))
		fail(BAD_VALUE, json_place(up, name), NULL, "\"up\" must be a number of scopes");
	return (FqFieldRef){.name = name,
						.up = (int) strtol(digits, NULL, 10),
						.position = json_place(members->object, NULL).position};
}

static FqTerm *
read_call(FqMembers *members, const char *field, bool any_case)
{
	const cJSON *name = members_require(members, "call", cJSON_String);
	const cJSON *args = members_require(members, "args", cJSON_Array);
	const cJSON *arg;
	FqFunction function;
	List *terms = NIL;

	if (!function_named(json_spelling(name), &function))
		fail(BAD_VALUE, json_place(name, field), suggest(json_spelling(name), function_names()),
			 "unknown function \"%s\"", excerpt(json_spelling(name)));
	cJSON_ArrayForEach (arg, args)
		terms = lappend(terms, canonical_term(arg, field, any_case));
	return term_call(function, terms);
}

/* "field" is for messages, and "any_case" is the test's rule for the names in it */
FqTerm *
canonical_term(const cJSON *value, const char *field, bool any_case)
{
	FqMembers members;
	const char *name;
	FqTerm *term;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (canonical_is_literal(value))
		return term_literal(canonical_literal(value, field));

	members = members_of(value);
	name = members_take_string(&members, "field");
	term = name != NULL ? term_field(canonical_field(&members, name))
						: read_call(&members, field, any_case);
	term->field.any_case = any_case;
	members_finish(&members);
	return term;
}

/*
 * fetch.c
 *		A field's value, to show or to sort by, found as a filter would find it.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/numeric.h"

#include "eval/program.h"

static Jsonb *
jsonb_of(FqValue value)
{
	JsonbValue converted = value_to_jsonb(value);

	return JsonbValueToJsonb(&converted);
}

static Jsonb *
jsonb_of_number(Numeric number)
{
	return jsonb_of(value_of_numeric(number));
}

static Jsonb *
jsonb_of_list(const List *found)
{
	JsonbInState state = {0};
	ListCell *cell;

	pushJsonbValue(&state, WJB_BEGIN_ARRAY, NULL);
	foreach (cell, found)
	{
		JsonbValue element = value_to_jsonb(((const FqFound *) lfirst(cell))->value);

		pushJsonbValue(&state, WJB_ELEM, &element);
	}
	return JsonbValueToJsonb(jsonb_after_push(&state, WJB_END_ARRAY, NULL));
}

/* An infinity or NaN.  In jsonb's order a string is below every number, and a boolean above. */
static Jsonb *
key_of_word(FqValue word)
{
	if (text_equal(value_string(word), text_string(DECIMAL_HIGHEST)))
		word.kind = VALUE_FALSE;
	else if (text_equal(value_string(word), text_string(DECIMAL_NAN)))
		word.kind = VALUE_TRUE;
	return jsonb_of(word);
}

/* A value that jsonb's own order sorts rightly: numerals, dates and times become numbers */
static Jsonb *
sort_key(const FqMatcher *matcher, const FqFound *found)
{
	static const int type_domains[] = {[TYPE_UNKNOWN] = EVIDENT_DOMAINS,
									   [TYPE_NUMBER] = DOMAIN_BIT(DOMAIN_NUMERAL),
									   [TYPE_DATE] = DATE_DOMAINS,
									   [TYPE_TIMESTAMP] = DATE_DOMAINS,
									   [TYPE_TIME] = DOMAIN_BIT(DOMAIN_TIME),
									   [TYPE_GEOMETRY] = 0};
	FqType type = matcher->as != TYPE_UNKNOWN ? matcher->as : matcher->type;
	FqValue value = found->value;
	FqReading reading = {.domain = DOMAIN_TEXT};
	Numeric number;
	FqString text;

	if (value.kind == VALUE_STRING)
		string_read(value_string(value), type_domains[type], &reading);
	if (reading.domain == DOMAIN_NUMERAL)
	{
		number = decimal_to_numeric(&reading.number);
		return number != NULL ? jsonb_of_number(number) : NULL;
	}

	/* Where the test asks for numbers, as for a sum, the key is cast to numeric */
	if (reading.domain == DOMAIN_TEXT && value.kind == VALUE_STRING && matcher->as != TYPE_NUMBER &&
		(type == matcher->type || (TYPE_BIT(type) & DATE_TYPES) != 0))
		string_read_declared(value_string(value), matcher->type, &reading);
	if (reading.domain == DOMAIN_NUMERAL)
		return type == TYPE_NUMBER ? key_of_word(value) : NULL;
	if (reading.domain != DOMAIN_TEXT)
	{
		if (reading.domain == DOMAIN_LOCAL && (found->flags & MEMBER_UTC) != 0)
			reading.domain = DOMAIN_INSTANT;

		/* Local time repeats when the clocks go back, so it is instants that are sorted */
		if (reading.domain != DOMAIN_TIME)
			reading.ordinal = reading_to_instant(&reading, matcher->zone);
		return jsonb_of_number(int64_to_numeric(reading.ordinal));
	}

	if (((type == TYPE_TEXT || type == TYPE_UUID) && value.kind != VALUE_OBJECT) ||
		(type == TYPE_UNKNOWN && value.kind == VALUE_STRING))
	{
		text = value_text(value);
		return jsonb_of(value_of_string(matcher->folds ? text_lower(text, NULL) : text));
	}
	if (type == TYPE_UNKNOWN || (type == TYPE_NUMBER && value.kind == VALUE_NUMBER) ||
		(type == TYPE_BOOLEAN && (value.kind == VALUE_TRUE || value.kind == VALUE_FALSE)))
		return jsonb_of(value);
	return NULL;
}

/* Tape: sort_by may give a field's external_id, where a filter takes only its field_id */
static List *
collect_by_slug(const FqCompiledPaths *paths, FqValue document, bool flatten, bool *is_list)
{
	FqCompiledStep steps[3];
	FqCompiledPath path;

	if (paths->count == 0 || paths->paths->nsteps != lengthof(steps))
		return NIL;
	path = *paths->paths;
	memcpy(steps, path.steps, sizeof(steps));
	if (steps[1].selected.data == NULL || decimal_is_spelled(steps[1].selected))
		return NIL;
	steps[1].key = text_string("external_id");
	path.steps = steps;
	return paths_collect(&(FqCompiledPaths){&path, 1}, document, flatten, is_list);
}

/* The value of the field in a program of one "exists" test, or NULL.  A list sorts by its first. */
Jsonb *
program_fetch(const FqProgram *program, FqValue document, bool as_sort_key)
{
	const FqInstruction *root =
		program->root.kind == INSTRUCTION_SOME ? program->root.children : &program->root;
	const FqMatcher *matcher = root->kind == INSTRUCTION_MATCH ? root->matcher : NULL;
	const FqCompiledPaths *paths;
	bool is_list;
	List *found;

	if (matcher == NULL || matcher->operand.kind == OPERAND_CALL ||
		matcher->operand.kind == OPERAND_CONSTANT)
		fail(BAD_VALUE, NOWHERE, NULL, "a value is named by a filter of one \"exists\" test");
	if (matcher->operand.kind == OPERAND_POINT)
	{
		found =
			list_concat(paths_collect(&matcher->operand.args[0].paths, document, as_sort_key, NULL),
						paths_collect(&matcher->operand.args[1].paths, document, false, NULL));
		return list_length(found) == 2 ? jsonb_of_list(found) : NULL;
	}

	paths = root == &program->root ? &matcher->operand.paths : &program->root.paths;
	found = paths_collect(paths, document, as_sort_key, &is_list);
	if (found == NIL)
		found = collect_by_slug(paths, document, as_sort_key, &is_list);
	if (found == NIL)
		return NULL;
	if (as_sort_key)
		return sort_key(matcher, linitial(found));
	if (is_list || list_length(found) > 1)
		return jsonb_of_list(found);
	return jsonb_of(((const FqFound *) linitial(found))->value);
}

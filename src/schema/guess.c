/*
 * guess.c
 *		The type of a column that only the options and the filter say anything about.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "base/decimal.h"
#include "base/source.h"
#include "schema/field.h"

/* Something that equals 20240131T1000 may well be text, but not what is later than it */
static bool
is_telling(const FqStamp *stamp, const FqTest *test)
{
	return !stamp->is_variant || op_is_ordering(test->op);
}

static FqType
type_of_spelling(const char *text, const FqTest *test)
{
	FqString string = text_string(text);
	bool is_bare = (test->flags & TEST_UNTYPED) != 0;
	FqStamp stamp;
	pg_uuid_t uuid;

	if (decimal_is_spelled(string) && (is_bare || op_is_ordering(test->op)))
		return TYPE_NUMBER;
	if (op_is_ordering(test->op) && (test->flags & TEST_ORDERED_TEXT) == 0 &&
		decimal_respell(text) != NULL)
		return TYPE_NUMBER;
	if (is_bare && !is_digit(*text) && boolean_spelled(text, BOOLEANS_PLAIN) >= 0)
		return TYPE_BOOLEAN;
	if (stamp_read(string, &stamp) && is_telling(&stamp, test) &&
		(stamp_is_complete(&stamp) || (stamp.unit != UNIT_YEAR && (test->flags & TEST_PERIODS))))
		return TYPE_TIMESTAMP;
	if (stamp_read_time(string, &stamp) && is_telling(&stamp, test) && stamp.unit != UNIT_HOUR)
		return TYPE_TIME;
	return uuid_read(string, &uuid) ? TYPE_UUID : TYPE_TEXT;
}

static FqType
type_of_literals(const List *literals, const FqTest *test)
{
	FqType common = TYPE_UNKNOWN;
	ListCell *cell;

	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);
		FqType type = literal->kind == LITERAL_USER ? TYPE_NUMBER : literal_type(literal);

		if (literal->kind == LITERAL_STRING && (test->flags & TEST_STRICT) == 0)
			type = type_of_spelling(literal->text, test);
		else if (literal->kind == LITERAL_RANGE)
			type = type_of_literals(list_make2(unconstify(FqLiteral *, literal->from),
											   unconstify(FqLiteral *, literal->to)),
									test);
		type = type != TYPE_UNKNOWN ? type : TYPE_TEXT;
		common = common == TYPE_UNKNOWN || common == type ? type : TYPE_TEXT;
	}
	return common != TYPE_UNKNOWN ? common : TYPE_TEXT;
}

/* The type of what a field is compared with, where that is no list of values */
static FqType
type_of_other(const FqTest *test)
{
	const FqTerm *call = test->other->kind == TERM_CALL ? test->other : test->subject;

	if (call->kind == TERM_CALL)
		return function_infos[call->function].type;
	return test->as != TYPE_UNKNOWN ? test->as : TYPE_TEXT;
}

static FqType
type_of_test(const FqSettings *settings, const FqTest *test, bool is_array)
{
	if (op_is_spatial(test->op))
		return TYPE_GEOMETRY;
	if (test->op == OP_COMPLETED)
		return type_of_literals(settings->completed, test);
	if ((test->flags & TEST_SPLIT) != 0 && (test->op == OP_EQ || is_array))
		return type_of_literals(literal_split(linitial(test->values), true), test);
	if (op_is_pattern(test->op))
		return TYPE_TEXT;
	return test->other != NULL ? type_of_other(test) : type_of_literals(test->values, test);
}

Oid
column_type_guess(const FqSettings *settings, FqUse use)
{
	static const Oid oids[TYPE_OPAQUE + 1] = {
		[TYPE_TEXT] = TEXTOID, [TYPE_NUMBER] = NUMERICOID,		  [TYPE_BOOLEAN] = BOOLOID,
		[TYPE_DATE] = DATEOID, [TYPE_TIMESTAMP] = TIMESTAMPTZOID, [TYPE_TIME] = TIMEOID,
		[TYPE_UUID] = UUIDOID, [TYPE_GEOMETRY] = POINTOID};
	bool wants_array =
		use.is_array || (use.test != NULL && (use.test->op == OP_ALL || use.test->op == OP_SAME ||
											  (use.test->flags & TEST_AS_SET) != 0));
	bool is_array =
		settings->array == SWITCH_ON || (settings->array == SWITCH_UNSET && wants_array);
	FqType type = settings->type != TYPE_UNKNOWN ? settings->type : use.type;

	if (type == TYPE_UNKNOWN)
		type = use.test != NULL ? type_of_test(settings, use.test, is_array) : TYPE_TEXT;
	Assert(type_is_among(type, DECLARABLE_TYPES));
	return is_array ? get_array_type(oids[type]) : oids[type];
}

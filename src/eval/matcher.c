/*
 * matcher.c
 *		Whether a predicate holds, given the document and the elements that the loops are at.
 */
#include "postgres.h"

#include "eval/program.h"

typedef enum Answer
{
	NO_ANSWER, /* an operand has no value */
	NO,
	YES
} Answer;

typedef struct Only
{
	FqVisitor visitor;
	FqValue value;
	int count;
} Only;

typedef struct ShapeVisitor
{
	FqVisitor visitor;
	const FqMatcher *matcher;
} ShapeVisitor;

static bool
visit_only(FqVisitor *visitor, const FqFound *found, int count)
{
	Only *only = (Only *) visitor;

	(void) count;
	only->value = found->value;
	return ++only->count > 1;
}

/* The value at a path if there is just one; *crossed_array tells whether an array led to it */
static FqValue
only_value(const FqCompiledOperand *path, const FqFrame *frame, bool *crossed_array)
{
	Only only = {{.visit = visit_only}, NO_VALUE, 0};
	bool has_several = paths_walk(&path->paths, frame_value(frame, path->level), &only.visitor);

	*crossed_array = only.visitor.crossed_array;
	return has_several ? NO_VALUE : only.value;
}

static bool
read_point(const FqCompiledOperand *point, const FqFrame *frame, Point *result)
{
	bool ignored;

	return shape_json_coordinate(only_value(&point->args[0], frame, &ignored), &result->x) &&
		   shape_json_coordinate(only_value(&point->args[1], frame, &ignored), &result->y);
}

/* The value of an operand.  That of an element is the one of its members with this index. */
static FqTyped
evaluate(const FqMatcher *matcher, const FqCompiledOperand *operand, const FqFrame *frame,
		 int member)
{
	FqTyped result = {NO_VALUE, operand->type, false};
	FqTyped args[MAX_ARGUMENTS];
	const FqFound *found;
	bool crossed_array;

	switch (operand->kind)
	{
		case OPERAND_CONSTANT:
			result.value = operand->constant;
			return result;
		case OPERAND_ELEMENT:
			found = &frame->elements[operand->level].found[member];
			return (FqTyped){found->value, operand->type, (found->flags & MEMBER_UTC) != 0};
		case OPERAND_PATH:
			result.value = only_value(operand, frame, &crossed_array);
			result.value = crossed_array ? NO_VALUE : result.value;
			return result;
		case OPERAND_CALL:
			for (int i = 0; i < operand->nargs; i++)
				args[i] = evaluate(matcher, &operand->args[i], frame, member);

			/* Tape: a normalizer comes before a date part */
			if (matcher->normalizer != NORMALIZE_NONE && operand->nargs > 0 &&
				args->value.kind == VALUE_STRING)
				args->value = value_of_string(
					text_normalize(value_string(args->value), matcher->normalizer, NULL));
			result.value = compute_call(
				operand->function, args, operand->nargs,
				(FqCallRules){matcher->zone, matcher->is_strict, DEFAULT_COLLATION_OID});
			return result;
		case OPERAND_POINT:
		case OPERAND_COLUMN:
		case OPERAND_ROW_COUNT:
			break;
	}
	elog(ERROR, "operand of kind %d has no value in jsonb", (int) operand->kind);
}

static bool
is_filled(const FqMatcher *matcher, FqValue value)
{
	FqScratch scratch;
	MemoryContext caller;
	int length;

	if (value.kind != VALUE_STRING)
		return !value_is_container(value) || value_count(value) > 0;
	caller = element_begin();
	length = text_normalize(value_string(value), matcher->normalizer, &scratch).length;
	element_end(caller);
	return length > 0;
}

static int
json_type_of(FqValue value)
{
	static const int types[] = {[VALUE_NULL] = JSON_IS_NULL,	 [VALUE_STRING] = JSON_IS_STRING,
								[VALUE_NUMBER] = JSON_IS_NUMBER, [VALUE_FALSE] = JSON_IS_BOOLEAN,
								[VALUE_TRUE] = JSON_IS_BOOLEAN,	 [VALUE_ARRAY] = JSON_IS_ARRAY,
								[VALUE_OBJECT] = JSON_IS_OBJECT};

	return value_is_found(value) ? types[value.kind] : JSON_IS_MISSING;
}

static bool
has_shape(const FqMatcher *matcher, FqValue value)
{
	switch (matcher->shape)
	{
		case SHAPE_IS_PRESENT:
			return true;
		case SHAPE_EXISTS:
			return value.kind != VALUE_ARRAY || value_count(value) > 0;
		case SHAPE_IS_FILLED:
			return is_filled(matcher, value);
		case SHAPE_IS_ARRAY:
			return value.kind == VALUE_ARRAY;
		case SHAPE_IS_NUMBER:
			return value.kind == VALUE_NUMBER;
		case SHAPE_IS_OF_TYPE:
			return (json_type_of(value) & matcher->json_types) != 0;
	}
	pg_unreachable();
}

/* Stop at a value that has the shape.  Tape: an element is filled if any of its members is. */
static bool
visit_shape(FqVisitor *visitor, const FqFound *found, int count)
{
	const FqMatcher *matcher = ((const ShapeVisitor *) visitor)->matcher;

	for (int i = 0; i < (matcher->shape == SHAPE_IS_FILLED ? count : 1); i++)
		if (has_shape(matcher, found[i].value))
			return true;
	return false;
}

static bool
path_has_shape(const FqMatcher *matcher, const FqFrame *frame)
{
	ShapeVisitor shape = {{.visit = visit_shape}, matcher};

	return paths_walk(&matcher->operand.paths, frame_value(frame, matcher->operand.level),
					  &shape.visitor) ||
		   (matcher->shape == SHAPE_IS_ARRAY && shape.visitor.crossed_array);
}

static Answer
answer_of(FqVerdict verdict)
{
	return verdict == NO_GEOMETRY ? NO_ANSWER : verdict == GEOMETRY_PASSES ? YES : NO;
}

static Answer
ask_point(const FqMatcher *matcher, const FqFrame *frame)
{
	Point point;

	if (!read_point(&matcher->operand, frame, &point))
		return NO_ANSWER;
	return matcher->kind == PREDICATE_SHAPE ? YES
											: answer_of(matcher->area->point(matcher->area, point));
}

static Answer
ask_geometry(const FqMatcher *matcher, FqValue value, FqValue other)
{
	FqVerdict decisive = matcher->fails ? GEOMETRY_FAILS : GEOMETRY_PASSES;

	return answer_of(
		matcher->other == NULL
			? stored_test(matcher->area, stored_json(value), decisive)
			: spatial_compare(matcher->spatial, stored_json(value), stored_json(other), decisive));
}

static bool
is_any_of(FqValue value, const List *documents)
{
	ListCell *cell;

	foreach (cell, documents)
		if (element_is_json(value, value_of(lfirst(cell))))
			return true;
	return false;
}

/* Where several values are wanted to be one, as beside a call, an array is none */
static bool
is_value(const FqCompiledOperand *operand, FqValue value)
{
	return value.kind != VALUE_NULL && (operand->kind != OPERAND_PATH || value.kind != VALUE_ARRAY);
}

static Answer
ask(const FqMatcher *matcher, const FqFrame *frame, int member)
{
	FqValue value = evaluate(matcher, &matcher->operand, frame, member).value;
	FqValue other =
		matcher->other != NULL ? evaluate(matcher, matcher->other, frame, 0).value : NO_VALUE;
	int flags = matcher->operand.kind == OPERAND_ELEMENT
					? frame->elements[matcher->operand.level].found[member].flags
					: 0;

	if (matcher->kind != PREDICATE_IS_JSON &&
		(matcher->kind != PREDICATE_SHAPE || matcher->shape != SHAPE_IS_OF_TYPE) &&
		(!is_value(&matcher->operand, value) ||
		 (matcher->other != NULL && !is_value(matcher->other, other))))
		return NO_ANSWER;

	switch (matcher->kind)
	{
		case PREDICATE_IN_SET:
		case PREDICATE_PATTERN:
		case PREDICATE_COMPARISON:
			return (matcher->other != NULL ? elements_compare(matcher, value, other)
										   : element_passes(matcher, value, flags))
					   ? YES
					   : NO;
		case PREDICATE_IS_JSON:
			if (matcher->other == NULL)
				return value_is_found(value) && is_any_of(value, matcher->documents) ? YES : NO;
			if (!value_is_container(value) || !value_is_container(other))
				return NO_ANSWER;
			return element_is_json(value, other) ? YES : NO;
		case PREDICATE_SPATIAL:
			return ask_geometry(matcher, value, other);
		case PREDICATE_SHAPE:
			return has_shape(matcher, value) ? YES : NO;
	}
	pg_unreachable();
}

bool
matcher_holds(const FqMatcher *matcher, const FqFrame *frame)
{
	int members = matcher->member_level > 0 ? frame->elements[matcher->member_level].count : 1;
	Answer wanted = matcher->fails ? NO : YES;
	Answer answer = NO_ANSWER;

	if (matcher->kind == PREDICATE_SHAPE && matcher->operand.kind == OPERAND_PATH)
		return path_has_shape(matcher, frame);

	for (int i = 0; answer != wanted && i < members; i++)
	{
		MemoryContext caller = element_begin();

		answer = matcher->operand.kind == OPERAND_POINT ? ask_point(matcher, frame)
														: ask(matcher, frame, i);
		element_end(caller);
	}
	return answer == wanted;
}

/*
 * validate.c
 *		The limits and invariants of a tree.
 *
 * They are measured on the tree, not on the text, and the same for every
 * dialect.  That is why whatever parses reads back from the canonical form.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/decimal.h"
#include "tree/tree.h"

/* A call copies its field, and each that makes text does again.  A test keeps all those at once. */
#define MAX_COPIES_IN_TEST 64

/* The server's LIKE and strpos() take quadratic time on the right text, and answer no cancel */
#define MAX_TERM_TEXT_BYTES 1024

/*
 * Scopes that descend visit each stored value once.  One that turns back to an
 * outer collection runs through all of that for each element, and so may a test
 * on an outer field.  With two such turns, the time is at worst cubic.
 */
#define MAX_TURNS_BACK 2

/* Each may be a key as well, and so can double the ways to one stored value */
#define MAX_POSITIONS 8

/* The scopes around a node, from the innermost */
typedef struct Scope
{
	const struct Scope *outer;
	int turns_back;

	/* Of the collection's whole name, which each field in the scope is looked up with */
	int64 bytes;
	int levels;
	int positions;
} Scope;

/* A walk over the terms of one test */
typedef struct Walk
{
	const FqTest *test;
	const Scope *scope;
	FqTreeSize *size;
	int outer_fields;
	int copies;
	int64 text_bytes;
} Walk;

static void
check_level(int level)
{
	if (level > MAX_LEVELS)
		fail_limit(NOWHERE, "levels", level, MAX_LEVELS);
}

static void
check_turns(int turns, int position)
{
	if (turns > MAX_TURNS_BACK)
		fail_limit((FqPlace){NULL, position}, "nested uses of outer fields", turns, MAX_TURNS_BACK);
}

static void
check_bytes(const FqTreeSize *size)
{
	if (size->bytes > MAX_TEXT_BYTES)
		fail_limit(NOWHERE, "bytes in names and values", size->bytes, MAX_TEXT_BYTES);
}

static int64
text_size(const char *text)
{
	return text != NULL ? (int64) strlen(text) : 0;
}

static void
measure_literal(const FqLiteral *literal, FqTreeSize *size)
{
	size->items += literal->items;
	size->bytes += 2 * (int64) list_length(literal->shifts);
	if (literal->kind != LITERAL_AREA)
		size->bytes += text_size(literal->text);
	if (literal->kind == LITERAL_RANGE)
	{
		measure_literal(literal->from, size);
		measure_literal(literal->to, size);
	}
}

/* "copies": how many of the calls around it make text */
static void
measure_term(const FqTerm *term, int copies, FqTreeSize *size)
{
	ListCell *cell;

	switch (term->kind)
	{
		case TERM_FIELD:
			size->bytes += text_size(term->field.name) + text_size(term->field.alias);
			break;
		case TERM_LITERAL:
			measure_literal(term->literal, size);
			size->bytes += Max(copies - 1, 0) * text_size(term->literal->text);
			break;
		case TERM_CALL:
			size->conditions += !term->is_implied;
			foreach (cell, term->args)
				measure_term(lfirst(cell),
							 copies + (function_infos[term->function].type == TYPE_TEXT), size);
			break;
	}
}

/* Add a test to a size */
void
test_measure(const FqTest *test, FqTreeSize *size)
{
	ListCell *cell;

	size->conditions++;
	size->items += list_length(test->values) > 1 ? list_length(test->values) : 0;
	measure_term(test->subject, 0, size);
	if (test->other != NULL)
		measure_term(test->other, 0, size);
	foreach (cell, test->values)
		measure_literal(lfirst(cell), size);
}

bool
tree_size_is_allowed(FqTreeSize size)
{
	return size.conditions <= MAX_CONDITIONS && size.items <= MAX_ITEMS &&
		   size.bytes <= MAX_TEXT_BYTES;
}

static int
count_positions(const char *name)
{
	List *steps = strpbrk(name, "0123456789") != NULL ? path_of(name) : NIL;
	int count = 0;
	ListCell *cell;

	foreach (cell, steps)
		count += step_position(((const FqPathStep *) lfirst(cell))->key) >= 0;
	return count;
}

/* Check a field, and return the scope that its elements would be */
static Scope
check_field(const FqFieldRef *field, const Scope *scope, FqTreeSize *size)
{
	const char *name = field->name != NULL ? field->name : "";
	Scope inner = {scope, scope->turns_back + (field->up > 0), text_size(name), *name != '\0', 0};

	name_check(name, field->position);
	name_check(field->alias != NULL ? field->alias : "", field->position);
	for (int i = 0; i < field->up; i++)
	{
		scope = scope->outer;
		if (scope == NULL)
			fail(BAD_VALUE, (FqPlace){field->name, field->position}, NULL,
				 "\"up\" leads out of every scope");
	}
	if (scope->outer != NULL &&
		(field->name == NULL || field->alias != NULL || field->location != NULL))
		fail(BAD_VALUE, (FqPlace){field->name, field->position}, NULL,
			 "a field in a scope takes only a name");

	for (; *name != '\0'; name++)
		inner.levels += *name == '.';
	inner.bytes += scope->bytes;
	inner.levels += scope->levels;
	size->bytes += scope->bytes;
	check_level(inner.levels);

	if (field->is_stepwise && field->up > 0)
		fail(BAD_VALUE, (FqPlace){field->name, field->position}, NULL,
			 "\"up\" does not fit \"stepwise\"");
	inner.positions =
		scope->positions +
		(field->is_stepwise && field->name != NULL ? count_positions(field->name) : 0);
	if (inner.positions > MAX_POSITIONS)
		fail_limit((FqPlace){NULL, field->position}, "positions in a name", inner.positions,
				   MAX_POSITIONS);
	return inner;
}

static void
check_literal(const FqLiteral *literal, const FqTest *test, int level)
{
	FqDecimal number;

	CHECK_FOR_INTERRUPTS();
	check_level(level - 1 + literal->levels);
	if (literal->straddles && test->op == OP_WITHIN)
		area_fail_range((FqPlace){test_name(test), literal->position});
	if (literal->kind == LITERAL_RANGE)
	{
		check_literal(literal->from, test, level);
		check_literal(literal->to, test, level);
	}
	else if (literal->kind == LITERAL_NUMBER &&
			 decimal_from_text(text_string(literal->text), &number) &&
			 !decimal_fits_numeric(&number))
		fail(BAD_VALUE, (FqPlace){test_name(test), literal->position}, NULL,
			 "number \"%s\" is out of range", excerpt(literal->text));
}

/* The seconds of shift() are a literal, bounded so that they fit a bigint as microseconds */
static bool
fits_argument(const FqTerm *call, int index)
{
	const FqTerm *arg = list_nth(call->args, index);

	if (call->function == FN_SHIFT && index == 1)
		return arg->kind == TERM_LITERAL && arg->literal->kind == LITERAL_NUMBER &&
			   fabs(strtod(arg->literal->text, NULL)) <= (double) MAX_SHIFT_SECONDS;
	if (function_infos[call->function].arguments[index] == ARGUMENT_COLLECTION)
		return arg->kind == TERM_FIELD;
	return arg->kind != TERM_LITERAL || literal_type(arg->literal) != TYPE_UNKNOWN;
}

static void
check_arguments(const FqTerm *call, const FqTest *test)
{
	int most = function_arity(call->function);

	if (list_length(call->args) > most ||
		list_length(call->args) < most - function_infos[call->function].optional)
		fail(BAD_VALUE, test_place(test), NULL, "wrong number of arguments to function \"%s\"",
			 term_function_name(call));
	for (int i = 0; i < list_length(call->args); i++)
		if (!fits_argument(call, i))
			fail(BAD_VALUE, test_place(test), NULL, "argument does not fit function \"%s\"",
				 term_function_name(call));
}

static void
check_term(Walk *walk, const FqTerm *term, int level, int copies)
{
	ListCell *cell;

	switch (term->kind)
	{
		case TERM_FIELD:
			check_field(&term->field, walk->scope, walk->size);
			walk->outer_fields += term->field.up > 0;
			walk->copies += copies;
			break;
		case TERM_LITERAL:
			check_literal(term->literal, walk->test, level);
			if (term->literal->kind == LITERAL_STRING)
				walk->text_bytes += text_size(term->literal->text);
			break;
		case TERM_CALL:
			check_level(level - term->is_implied);
			check_arguments(term, walk->test);
			foreach (cell, term->args)
				check_term(walk, lfirst(cell), level + !term->is_implied,
						   function_infos[term->function].type == TYPE_TEXT ? copies + 1
																			: Max(copies, 1));
			break;
	}
}

static bool
is_all_text(const FqTest *test)
{
	return test_field(test) != NULL && test_name(test) == NULL;
}

/* Can an operator take this kind of value? */
static bool
takes_literal(const FqTest *test, FqLiteralKind kind)
{
	if (op_is_spatial(test->op) || kind == LITERAL_AREA)
		return op_is_spatial(test->op) && kind == LITERAL_AREA;
	if ((op_is_pattern(test->op) && !op_infos[test->op].takes_term) || test->op == OP_TYPE ||
		(test->flags & TEST_SPLIT) != 0)
		return kind == LITERAL_STRING;
	if (test_has_part(test))
		return kind == LITERAL_NUMBER;
	if ((test->flags & TEST_ORDERED_BOOLEANS) != 0)
		return kind == LITERAL_BOOLEAN;
	if (kind == LITERAL_JSON)
		return (test->op == OP_EQ || test->op == OP_ALL) && test->quantifier == SOME_PASS &&
			   test->subject->kind == TERM_FIELD && !is_all_text(test) &&
			   test_field(test)->location == NULL;
	if (kind == LITERAL_RANGE)
		return op_infos[test->op].arity == ARITY_LIST && !is_all_text(test);
	return !op_is_pattern(test->op) || (kind != LITERAL_MOMENT && kind != LITERAL_USER);
}

/* Is it a string under calls that ignore case or accents, and so known once they are computed? */
static bool
is_folded_string(const FqTerm *term)
{
	if (term->kind != TERM_CALL || !function_infos[term->function].is_folding || term->args == NIL)
		return false;
	term = linitial(term->args);
	return term->kind == TERM_LITERAL ? term->literal->kind == LITERAL_STRING
									  : is_folded_string(term);
}

/* Can it take a field or a call in the place of a value? */
static bool
takes_other(const FqTest *test)
{
	const FqFieldRef *field = &test->subject->field;

	return (test->op == OP_SQL_LIKE ? is_folded_string(test->other)
									: op_infos[test->op].takes_term) &&
		   test->values == NIL && !test->subject->is_implied && (test->flags & TEST_SPLIT) == 0 &&
		   !is_all_text(test) && field->location == NULL && field->alias == NULL &&
		   (test->op != OP_LIKE || !test_computes(test));
}

/* A literal is a subject if it is a scalar, or an area that a field can change places with */
static bool
takes_subject(const FqTest *test)
{
	const FqTerm *subject = test->subject;

	if (subject->kind == TERM_LITERAL && subject->literal->kind == LITERAL_AREA)
		return op_is_spatial(test->op) && test->other != NULL;
	if (subject->kind == TERM_LITERAL && literal_type(subject->literal) == TYPE_UNKNOWN)
		return false;
	return term_is_plain(subject) || (test->op != OP_COMPLETED && (test->flags & TEST_SPLIT) == 0);
}

/* What is wrong with the way that a test names its field, or NULL */
static const char *
field_misfit(const FqTest *test, const FqFieldRef *field)
{
	bool split = (test->flags & TEST_SPLIT) != 0;
	bool counts_failures = test->quantifier == SOME_FAIL || test->quantifier == SOME_FAIL_OR_NULL;

	if (field->name == NULL && (field->alias != NULL || field->location != NULL || field->up > 0))
		return "\"field\"";
	if (field->name == NULL &&
		(split || test_has_part(test) || counts_failures ||
		 !(op_is_pattern(test->op) || test->op == OP_EQ || test->op == OP_EXISTS)))
		return "a search of all text";
	if (field->is_metadata && (split || test->op != OP_EQ))
		return "\"metadata\"";
	if (field->location != NULL ? op_is_spatial(test->op)
								: field->only_located || field->is_metadata)
		return "\"location\"";
	return NULL;
}

/* Can a test on a named field be put to all text instead? */
bool
test_can_search(const FqTest *test)
{
	FqTest search = *test;
	ListCell *cell;

	if (test->subject->kind != TERM_FIELD || is_all_text(test) || test->other != NULL ||
		test->quantifier != SOME_PASS || op_is_shape(test->op) ||
		test->subject->field.alias != NULL || test->subject->field.location != NULL)
		return false;
	search.subject = term_field((FqFieldRef){0});
	foreach (cell, test->values)
		if (!takes_literal(&search, ((const FqLiteral *) lfirst(cell))->kind))
			return false;
	return field_misfit(&search, &search.subject->field) == NULL;
}

/* Such a field may be hidden, so the test must be one that "bbox" or "datetime" could make */
static bool
fits_option(const FqTest *test)
{
	const FqFieldRef *field = &test->subject->field;

	if (test->subject->kind != TERM_FIELD || test->other != NULL || test->flags != TEST_BY_OPTION ||
		field->name == NULL || field->alias != NULL || field->location != NULL || field->any_case ||
		list_length(test->values) != 1)
		return false;
	if (strcmp(field->name, GEOMETRY_OPTION) == 0)
		return test->op == OP_S_INTERSECTS;
	return strcmp(field->name, DATETIME_OPTION) == 0 &&
		   (test->op == OP_EQ || op_is_ordering(test->op)) &&
		   literal_is_in_time(linitial(test->values));
}

/* Is it one field, perhaps counted or in arithmetic with literals? */
static bool
fits_steps(const FqTerm *term)
{
	FqArgument first = function_infos[term->function].arguments[0];
	ListCell *cell;

	if (term->kind != TERM_CALL)
		return term->kind == TERM_FIELD && term->field.name != NULL && !term->field.any_case &&
			   term->field.alias == NULL && term->field.location == NULL;
	for_each_from (cell, term->args, 1)
		if (((const FqTerm *) lfirst(cell))->kind != TERM_LITERAL)
			return false;
	return (first == ARGUMENT_NUMBER || first == ARGUMENT_COLLECTION) && term->function != FN_SUB &&
		   term->args != NIL && fits_steps(linitial(term->args));
}

/* A stepwise test asks whether some candidate passes, by its literals alone */
static bool
fits_stepwise(const FqTest *test)
{
	bool takes_list = test->op == OP_EQ || (test->op == OP_ALL && test->values != NIL);

	if (test->quantifier != SOME_PASS || test->other != NULL || (test->flags & ~TEST_STRICT) != 0 ||
		!fits_steps(test->subject))
		return false;
	return test->op == OP_TYPE ? test->subject->kind == TERM_FIELD
							   : takes_list || op_is_ordering(test->op) || op_is_pattern(test->op);
}

/* What is wrong with a test's settings, or NULL.  Only the canonical form can get these wrong. */
static const char *
misfit(const FqTest *test)
{
	FqArity arity = op_infos[test->op].arity;
	int count = list_length(test->values) + (test->other != NULL);
	bool split = (test->flags & TEST_SPLIT) != 0;
	bool counts_failures = test->quantifier == SOME_FAIL || test->quantifier == SOME_FAIL_OR_NULL;

	if (arity == ARITY_NONE ? count != 0 : (arity == ARITY_ONE || split) && count != 1)
		return "number of values";
	if (test->quantifier != SOME_PASS &&
		(test->op == OP_ALL || test->op == OP_SAME || op_is_shape(test->op)))
		return "\"holds\"";
	if (split && test->op != OP_EQ && (test->op != OP_CONTAINS || counts_failures))
		return "\"split\"";
	if (split && (test->flags & TEST_STRICT) != 0)
		return "\"strict\"";
	if (test->op == OP_SQL_LIKE && term_normalizer(test->subject) != NORMALIZE_NONE)
		return "\"normalize\"";
	if (test_has_part(test) && (test->op != OP_EQ || split))
		return "\"part\"";
	if ((test->flags & TEST_FULLTEXT) != 0 && !test_can_search(test))
		return "\"fulltext\"";
	if ((test->flags & TEST_NULLS_EQUAL) != 0 &&
		(test->op != OP_EQ || test->other == NULL || test->quantifier != SOME_PASS))
		return "\"nulls_equal\"";
	if ((test->flags & TEST_AS_SET) != 0 &&
		(test->flags & (TEST_SPLIT | TEST_FULLTEXT | TEST_NULLS_EQUAL)) != 0)
		return "\"as_set\"";
	if ((test->flags & TEST_ORDERED_BOOLEANS) != 0 &&
		(!op_is_ordering(test->op) || test_computes(test)))
		return "\"ordered_booleans\"";
	if ((test->flags & TEST_BY_OPTION) != 0 && !fits_option(test))
		return "\"by_option\"";
	if (test_is_stepwise(test) && !fits_stepwise(test))
		return "\"stepwise\"";
	if (test->op == OP_TYPE && !test_is_stepwise(test))
		return "a field that is not \"stepwise\"";
	if (test->syntax != REGEX_ICU && test->op != OP_REGEX)
		return "\"syntax\"";
	if (!takes_subject(test))
		return "\"term\"";
	return test_field(test) != NULL ? field_misfit(test, test_field(test)) : NULL;
}

/* The server raises this only for a row that gets that far */
void
check_escapes(const FqLiteral *pattern, const FqTest *test)
{
	for (const char *at = pattern->text; *at != '\0'; at++)
		if (*at == '\\' && *++at == '\0')
			fail(BAD_VALUE, (FqPlace){test_name(test), pattern->position},
				 "Write a backslash twice.", "pattern ends with an escape");
}

static FQ_NORETURN void
fail_value(const FqTest *test, int position)
{
	fail(BAD_VALUE, (FqPlace){test_name(test), position}, NULL,
		 "value does not fit operator \"%s\"", test_operator_name(test));
}

static void
check_test(const FqTest *test, int level, const Scope *scope, FqTreeSize *size)
{
	const char *wrong = (test->flags & TEST_BY_OPTION) != 0 && scope->outer != NULL
							? "\"by_option\" in a scope"
							: misfit(test);
	Walk walk = {test, scope, size, 0, 0, 0};
	ListCell *cell;

	if (wrong != NULL)
		fail(BAD_VALUE, test_place(test), NULL, "%s does not fit operator \"%s\"", wrong,
			 test_operator_name(test));
	check_term(&walk, test->subject, level, 0);
	if (test->other != NULL)
	{
		if (!takes_other(test))
			fail_value(test, test->other->kind == TERM_FIELD ? test->other->field.position
															 : test->position);
		check_term(&walk, test->other, level, 0);
	}
	foreach (cell, test->values)
	{
		const FqLiteral *literal = lfirst(cell);

		if (!takes_literal(test, literal->kind) ||
			(test->op == OP_TYPE && name_index(json_type_names, literal->text) < 0))
			fail_value(test, literal->position);
		check_literal(literal, test, level);
		if (test->op == OP_SQL_LIKE)
			check_escapes(literal, test);
	}

	if (walk.copies > MAX_COPIES_IN_TEST)
		fail_limit(test_place(test), "copies of values in one test", walk.copies,
				   MAX_COPIES_IN_TEST);
	if (walk.text_bytes > MAX_TERM_TEXT_BYTES)
		fail_limit(test_place(test), "bytes of text in the terms of one test", walk.text_bytes,
				   MAX_TERM_TEXT_BYTES);

	/* A test with calls runs through the elements of at most one field */
	check_turns(scope->turns_back +
					(test_computes(test) ? Min(walk.outer_fields, 1) : walk.outer_fields),
				test->position);
	test_measure(test, size);
}

static void
check_node(const FqNode *node, int level, const Scope *scope, FqTreeSize *size)
{
	Scope inner;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();

	/* ShipStream's tests share their name, so the rest could be gigabytes to read */
	check_bytes(size);
	switch (node->kind)
	{
		case NODE_TEST:
			check_test(node->test, level, scope, size);
			return;
		case NODE_SOME:
			inner = check_field(node->collection, scope, size);
			check_turns(inner.turns_back, node->collection->position);
			size->bytes += text_size(node->collection->name);
			size->conditions++;
			scope = &inner;
			break;
		case NODE_AND:
		case NODE_OR:
		case NODE_NOT:
		case NODE_SQL_NOT:
		case NODE_OBJECTS:
			size->conditions += node->children == NIL;
			break;
	}

	check_level(level);
	foreach (cell, node->names)
		size->bytes += text_size(lfirst(cell));
	foreach (cell, node->children)
		check_node(lfirst(cell), level + 1, scope, size);
}

/* Raise an error if a tree is malformed or too large; else return its size */
FqTreeSize
tree_check(const FqNode *root)
{
	FqTreeSize size = {0};

	check_node(root, 1, &(Scope){0}, &size);
	if (size.conditions > MAX_CONDITIONS)
		fail_limit(NOWHERE, "conditions", size.conditions, MAX_CONDITIONS);
	if (size.items > MAX_ITEMS)
		fail_limit(NOWHERE, "list items and vertices", size.items, MAX_ITEMS);
	check_bytes(&size);
	return size;
}

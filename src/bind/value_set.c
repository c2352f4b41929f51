/*
 * value_set.c
 *		From a test's literals to the sets of values that pass.
 *
 * A typed field has one domain, and a literal that is not of its type is an
 * error.  An untyped jsonb value may be of any, so the literal is read in each
 * that it can be.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/source.h"
#include "bind/typed_literal.h"

static const Oid domain_types[DOMAIN_COUNT] = {
	[DOMAIN_TEXT] = TEXTOID,		   [DOMAIN_NUMBER] = NUMERICOID,  [DOMAIN_NUMERAL] = NUMERICOID,
	[DOMAIN_BOOLEAN] = BOOLOID,		   [DOMAIN_LOCAL] = TIMESTAMPOID, [DOMAIN_DAY] = DATEOID,
	[DOMAIN_INSTANT] = TIMESTAMPTZOID, [DOMAIN_TIME] = TIMEOID,		  [DOMAIN_UUID] = UUIDOID};

/* Give a range its low end; false if nothing is left of it */
static bool
set_low(FqRange *range, FqTypedLiteral typed, bool inclusive)
{
	range->low = typed.kind == TYPED_PERIOD && !inclusive ? typed.high : typed.low;
	range->low_inclusive = inclusive || typed.kind != TYPED_POINT;
	return typed.kind != TYPED_ABOVE_ALL;
}

static bool
set_high(FqRange *range, FqTypedLiteral typed, bool inclusive)
{
	range->high = typed.kind == TYPED_PERIOD && inclusive ? typed.high : typed.low;
	range->high_inclusive = inclusive && typed.kind == TYPED_POINT;
	return typed.kind != TYPED_BELOW_ALL;
}

/* Add what passes the operator to a set; "last" is the end of a range, or else "first" again */
static void
add_between(const FqLiteralReader *reader, FqSet *set, Oid type, FqTypedLiteral first,
			FqTypedLiteral last, int superseded)
{
	FqOp op = reader->test->op;
	FqRange range = {.superseded = superseded};

	if (op != OP_LT && op != OP_LE && !set_low(&range, first, op != OP_GT))
		return;
	if (op != OP_GT && op != OP_GE && !set_high(&range, last, op != OP_LT))
		return;

	if (range.low != NULL && range.low == range.high)
	{
		if (first.kind == TYPED_POINT)
			set->points = lappend(set->points, range.low);
	}
	else if (type == TIMESTAMPTZOID)
		set->ranges = list_concat(set->ranges, clock_ranges(reader->binder->options, range));
	else
		set->ranges = lappend(set->ranges, range_copy(range));
}

static bool
is_ordering(const FqLiteralReader *reader, const FqLiteral *literal)
{
	return literal->kind == LITERAL_RANGE || op_is_ordering(reader->test->op);
}

/* Add a literal to a set as a type; if it is none, return the part that is not */
static const FqLiteral *
add_literal(const FqLiteralReader *reader, FqSet *set, const FqLiteral *literal, Oid type,
			int superseded)
{
	bool is_range = literal->kind == LITERAL_RANGE;
	bool is_end = is_ordering(reader, literal);
	FqTypedLiteral first;
	FqTypedLiteral last;

	if (!literal_read(reader, is_range ? literal->from : literal, type, is_end, &first))
		return is_range ? literal->from : literal;
	last = first;
	if (is_range && !literal_read(reader, literal->to, type, true, &last))
		return literal->to;
	add_between(reader, set, type, first, last, superseded);
	return NULL;
}

static void
require_literal(const FqLiteralReader *reader, FqSet *set, const FqLiteral *literal, Oid type)
{
	const FqLiteral *wrong = add_literal(reader, set, literal, type, 0);

	if (wrong != NULL)
		fail_literal(reader, wrong, type);
}

/* A boolean also equals the strings and numbers that spell it */
static void
add_boolean(const FqLiteralReader *reader, FqValueSet *values, bool truth)
{
	values->sets[DOMAIN_BOOLEAN].points =
		lappend(values->sets[DOMAIN_BOOLEAN].points, expr_bool(truth));
	for (int i = 0; i <= (int) reader->test->booleans; i++)
	{
		const FqLiteral *spelling = literal_make(LITERAL_STRING, boolean_spellings[i][truth], 0);

		add_literal(reader, &values->sets[DOMAIN_TEXT], spelling, TEXTOID, 0);
		add_literal(reader, &values->sets[DOMAIN_NUMBER], spelling, NUMERICOID, 0);
	}
}

static bool
is_all(const FqLiteral *literal, FqLiteralKind kind)
{
	return literal->kind == LITERAL_RANGE ? literal->from->kind == kind && literal->to->kind == kind
										  : literal->kind == kind;
}

/* Is a bound that reads in these domains one for the strings that do not?  Is "n/a" above 100? */
static bool
bounds_text(const FqLiteralReader *reader, int read)
{
	return read == 0 ||
		   ((read & ~NUMBER_DOMAINS) == 0 && (reader->test->flags & TEST_ORDERED_TEXT) != 0);
}

/* Is it one of Oro's years or months?  As text, those order all that starts with a month. */
static bool
is_year_or_month(const FqLiteralReader *reader, const FqLiteral *literal)
{
	FqStamp stamp;

	if (literal->kind == LITERAL_RANGE)
		return is_year_or_month(reader, literal->from) && is_year_or_month(reader, literal->to);
	return (reader->test->flags & TEST_PERIODS) != 0 &&
		   stamp_read(text_string(literal->text), &stamp) && stamp.unit <= UNIT_MONTH;
}

static void
add_untyped(const FqLiteralReader *reader, FqValueSet *values, const FqLiteral *literal)
{
	bool is_end = is_ordering(reader, literal);
	bool is_string = is_all(literal, LITERAL_STRING);
	int domains = NUMBER_DOMAINS | DATE_DOMAINS | DOMAIN_BIT(DOMAIN_TIME);
	int read = 0;

	if (literal->kind == LITERAL_BOOLEAN)
	{
		if (!is_end)
			add_boolean(reader, values, *literal->text == 't');
		return;
	}

	/* Two strings are equal only as text: "12.50" is not "12.5" */
	if (is_string && !is_end)
		domains &= ~DOMAIN_BIT(DOMAIN_NUMERAL);
	if (!is_end && literal->kind != LITERAL_MOMENT)
		domains |= DOMAIN_BIT(DOMAIN_BOOLEAN);
	if (literal->kind == LITERAL_NUMBER)
		domains &= NUMBER_DOMAINS | DOMAIN_BIT(DOMAIN_BOOLEAN);
	if (literal->kind == LITERAL_STRING && is_letter(*literal->text))
		domains &= DOMAIN_BIT(DOMAIN_BOOLEAN);

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if ((domains & DOMAIN_BIT(domain)) != 0 &&
			add_literal(reader, &values->sets[domain], literal, domain_types[domain], 0) == NULL)
			read |= DOMAIN_BIT(domain);
	values->reads_loosely = is_string && is_end && (read & DOMAIN_BIT(DOMAIN_NUMERAL)) != 0;
	if (is_string && read == 0 && op_is_ordering(reader->test->op))
		refuse_misspelling(reader, literal);
	if (is_string && (!is_end || bounds_text(reader, read)))
		add_literal(reader, &values->sets[DOMAIN_TEXT], literal, TEXTOID, read);
	else if (is_string && is_year_or_month(reader, literal))
		add_literal(reader, &values->sets[DOMAIN_TEXT], literal, TEXTOID, read | UNDATED_TEXT);
}

/* With nothing converted, a literal has the one domain of its own type; a moment has a date's */
static void
add_strict(const FqLiteralReader *reader, FqValueSet *values, const FqLiteral *literal)
{
	static const int kind_domains[TYPE_OPAQUE + 1] = {[TYPE_TEXT] = DOMAIN_BIT(DOMAIN_TEXT),
													  [TYPE_NUMBER] = DOMAIN_BIT(DOMAIN_NUMBER),
													  [TYPE_BOOLEAN] = DOMAIN_BIT(DOMAIN_BOOLEAN),
													  [TYPE_TIMESTAMP] = DATE_DOMAINS};
	const FqLiteral *first = literal->kind == LITERAL_RANGE ? literal->from : literal;

	for (int domain = 0; is_all(literal, first->kind) && domain < DOMAIN_COUNT; domain++)
		if ((kind_domains[literal_type(first)] & DOMAIN_BIT(domain)) != 0)
			add_literal(reader, &values->sets[domain], literal, domain_types[domain], 0);
}

/* A string is read as any type but those that JSON has for itself */
static bool
fits_strictly(const FqLiteral *literal, FqType type)
{
	if (literal->kind == LITERAL_RANGE)
		return fits_strictly(literal->from, type) && fits_strictly(literal->to, type);
	if (literal->kind == LITERAL_STRING)
		return type != TYPE_NUMBER && type != TYPE_BOOLEAN;
	return literal->kind == LITERAL_MOMENT ? type_is_among(type, DATE_TYPES)
										   : literal_type(literal) == type;
}

static void
add_declared(const FqLiteralReader *reader, FqValueSet *values, const FqLiteral *literal)
{
	static const int type_domains[TYPE_OPAQUE + 1] = {[TYPE_TEXT] = DOMAIN_BIT(DOMAIN_TEXT),
													  [TYPE_NUMBER] = NUMBER_DOMAINS,
													  [TYPE_DATE] = DATE_DOMAINS,
													  [TYPE_TIMESTAMP] = DATE_DOMAINS,
													  [TYPE_TIME] = DOMAIN_BIT(DOMAIN_TIME),
													  [TYPE_UUID] = DOMAIN_BIT(DOMAIN_UUID)};
	FqTypedLiteral typed;

	if (reader->field->type == TYPE_BOOLEAN)
	{
		if (!literal_read(reader, literal, BOOLOID, false, &typed))
			fail_literal(reader, literal, BOOLOID);
		add_boolean(reader, values, DatumGetBool(const_value(typed.low)));
		return;
	}
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if ((type_domains[reader->field->type] & DOMAIN_BIT(domain)) != 0)
			require_literal(reader, &values->sets[domain], literal, domain_types[domain]);
}

/* A label that the enum lacks is compared as text, so it matches once it is added */
static void
add_enum(const FqLiteralReader *reader, FqValueSet *values, const FqLiteral *literal,
		 FqLabels *labels)
{
	FqSet *set = &values->sets[DOMAIN_COLUMN];
	bool is_range = literal->kind == LITERAL_RANGE;

	if (is_ordering(reader, literal))
	{
		Expr *first = labels_best(labels, is_range ? literal->from : literal);
		Expr *last = is_range ? labels_best(labels, literal->to) : first;

		if (first != NULL && last != NULL)
			add_between(reader, set, reader->field->element_type,
						(FqTypedLiteral){TYPED_POINT, first, NULL},
						(FqTypedLiteral){TYPED_POINT, last, NULL}, 0);
	}
	else if (!labels_take(labels, literal, &set->points))
		require_literal(reader, &values->sets[DOMAIN_TEXT], literal, TEXTOID);
}

static const FqLiteral *
active_user(const FqLiteralReader *reader, const FqLiteral *literal)
{
	if (reader->binder->options->user == NULL)
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position},
			 "Set the option \"user\".", "the active user is not known");
	return reader->binder->options->user;
}

/* "labels" are those of an enum. */
static void
add_value(const FqLiteralReader *reader, FqValueSet *values, const FqLiteral *literal,
		  FqLabels *labels)
{
	const FqField *field = reader->field;
	bool is_strict = (reader->test->flags & TEST_STRICT) != 0 ||
					 ((reader->test->flags & TEST_ORDERED_BOOLEANS) != 0 &&
					  (field->type == TYPE_BOOLEAN || field->type == TYPE_UNKNOWN));

	/* MongoDB: a $date is for ISO strings, also those that are declared text */
	bool is_untyped = field->type == TYPE_UNKNOWN ||
					  (field->type == TYPE_TEXT && field->storage != IN_COLUMN &&
					   literal_is_in_time(literal) && test_is_stepwise(reader->test));

	if (is_strict && !is_untyped && !fits_strictly(literal, field->type))
		return;
	if (is_strict && field->storage != IN_COLUMN && (is_untyped || field->type == TYPE_BOOLEAN))
		add_strict(reader, values, literal);
	else if (field->type == TYPE_UNKNOWN)
		add_untyped(reader, values, literal);
	else if (field->storage != IN_COLUMN)
		add_declared(reader, values, literal);
	else if (field->type == TYPE_ENUM)
		add_enum(reader, values, literal, labels);
	else
		require_literal(reader, &values->sets[DOMAIN_COLUMN], literal,
						field->type == TYPE_TEXT ? TEXTOID : field->element_type);
}

static bool
is_by_value(const Expr *end)
{
	return end != NULL && IsA(end, Const) && ((const Const *) end)->constbyval;
}

/* A range and its ends.  A list of dates has two for each item, so those are one allocation. */
static FqRange *
range_copy_deep(const FqRange *range)
{
	struct
	{
		FqRange range;
		Const low;
		Const high;
	} * whole;
	FqRange copy = *range;

	if (!is_by_value(range->low) || !is_by_value(range->high))
	{
		copy.low = copyObjectImpl(range->low);
		copy.high = copyObjectImpl(range->high);
		return range_copy(copy);
	}
	whole = palloc(sizeof(*whole));
	whole->low = *(const Const *) range->low;
	whole->high = *(const Const *) range->high;
	copy.low = (Expr *) &whole->low;
	copy.high = (Expr *) &whole->high;
	whole->range = copy;
	return &whole->range;
}

/* Copy the values of one set into another, in the current memory context */
static void
value_set_append(FqValueSet *values, const FqValueSet *more)
{
	ListCell *cell;

	values->reads_loosely = values->reads_loosely || more->reads_loosely;
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		FqSet *set = &values->sets[domain];

		foreach (cell, more->sets[domain].points)
			set->points = lappend(set->points, copyObjectImpl(lfirst(cell)));
		foreach (cell, more->sets[domain].ranges)
			set->ranges = lappend(set->ranges, range_copy_deep(lfirst(cell)));
	}
}

/* The literal that stands in a test's list, or an error if it does not fit */
static const FqLiteral *
checked_literal(const FqLiteralReader *reader, const FqLiteral *literal)
{
	CHECK_FOR_INTERRUPTS();
	if (literal->kind == LITERAL_RANGE && !op_fits(OP_GE, reader->field->type, reader->test->flags))
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position}, NULL,
			 "a range does not fit type %s", column_type_name(reader->field));
	return literal->kind == LITERAL_USER ? active_user(reader, literal) : literal;
}

/* Reading a literal leaves several times its result behind, so a list uses a scratch context */
static void
add_values(const FqLiteralReader *reader, FqValueSet *values, const List *literals)
{
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext for_all = AllocSetContextCreate(caller, "filterql list", ALLOCSET_SMALL_SIZES);
	MemoryContext for_one =
		AllocSetContextCreate(for_all, "filterql literal", ALLOCSET_SMALL_SIZES);
	FqLabels *labels;
	ListCell *cell;

	MemoryContextSwitchTo(for_all);
	labels = reader->field->type == TYPE_ENUM ? labels_read(reader) : NULL;
	foreach (cell, literals)
	{
		FqValueSet own = {0};

		MemoryContextSwitchTo(for_one);
		add_value(reader, &own, checked_literal(reader, lfirst(cell)), labels);
		MemoryContextSwitchTo(caller);
		value_set_append(values, &own);
		MemoryContextReset(for_one);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(for_all);
}

/* The values that pass a test with these literals */
FqValueSet *
value_set_make(const FqLiteralReader *reader, const List *literals)
{
	FqValueSet *values = palloc0(sizeof(FqValueSet));

	values->count = list_length(literals);
	if (values->count == 1 && reader->field->type != TYPE_ENUM)
		add_value(reader, values, checked_literal(reader, linitial(literals)), NULL);
	else
		add_values(reader, values, literals);
	return values;
}

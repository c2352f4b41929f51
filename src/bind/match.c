/*
 * match.c
 *		From a test's literals to the sets of values that pass.
 *
 * A typed field has one domain, and a literal that is not of its type is an
 * error.  An untyped jsonb value may be of any, so the literal is read in each
 * that it can be.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "bind/literal.h"
#include "regex/regex_check.h"

static const Oid domain_types[DOMAIN_COUNT] = {
	[DOMAIN_TEXT] = TEXTOID,		   [DOMAIN_NUMBER] = NUMERICOID,  [DOMAIN_NUMERAL] = NUMERICOID,
	[DOMAIN_BOOLEAN] = BOOLOID,		   [DOMAIN_LOCAL] = TIMESTAMPOID, [DOMAIN_DAY] = DATEOID,
	[DOMAIN_INSTANT] = TIMESTAMPTZOID, [DOMAIN_TIME] = TIMEOID,		  [DOMAIN_UUID] = UUIDOID};

#define NUMBER_DOMAINS (DOMAIN_BIT(DOMAIN_NUMBER) | DOMAIN_BIT(DOMAIN_NUMERAL))

/* Bound a span from below; false if nothing is left of it */
static bool
bound_below(FqSpan *span, FqExtent extent, bool inclusive)
{
	span->low = extent.kind == EXTENT_PERIOD && !inclusive ? extent.high : extent.low;
	span->low_inclusive = inclusive || extent.kind != EXTENT_POINT;
	return extent.kind != EXTENT_ABOVE_ALL;
}

static bool
bound_above(FqSpan *span, FqExtent extent, bool inclusive)
{
	span->high = extent.kind == EXTENT_PERIOD && inclusive ? extent.high : extent.low;
	span->high_inclusive = inclusive && extent.kind == EXTENT_POINT;
	return extent.kind != EXTENT_BELOW_ALL;
}

/* Add what passes the operator to a set; "last" is the end of a range, or else "first" again */
static void
add_extents(const FqReader *reader, FqSet *set, Oid type, FqExtent first, FqExtent last,
			int superseded)
{
	FqOp op = reader->test->op;
	FqSpan span = {.superseded = superseded};

	if (op != OP_LT && op != OP_LE && !bound_below(&span, first, op != OP_GT))
		return;
	if (op != OP_GT && op != OP_GE && !bound_above(&span, last, op != OP_LT))
		return;

	if (span.low != NULL && span.low == span.high)
	{
		if (first.kind == EXTENT_POINT)
			set->points = lappend(set->points, span.low);
	}
	else if (type == TIMESTAMPTZOID)
		set->spans = list_concat(set->spans, clock_spans(reader->binder->options, span));
	else
		set->spans = lappend(set->spans, span_copy(span));
}

static bool
is_ordering(const FqReader *reader, const FqLiteral *literal)
{
	return literal->kind == LITERAL_RANGE || op_is_ordering(reader->test->op);
}

/* Add a literal to a set as a type; if it is none, return the part that is not */
static const FqLiteral *
add_literal(const FqReader *reader, FqSet *set, const FqLiteral *literal, Oid type, int superseded)
{
	bool is_range = literal->kind == LITERAL_RANGE;
	bool is_bound = is_ordering(reader, literal);
	FqExtent first;
	FqExtent last;

	if (!operand_read(reader, is_range ? literal->from : literal, type, is_bound, &first))
		return is_range ? literal->from : literal;
	last = first;
	if (is_range && !operand_read(reader, literal->to, type, true, &last))
		return literal->to;
	add_extents(reader, set, type, first, last, superseded);
	return NULL;
}

static void
require_literal(const FqReader *reader, FqSet *set, const FqLiteral *literal, Oid type)
{
	const FqLiteral *wrong = add_literal(reader, set, literal, type, 0);

	if (wrong != NULL)
		fail_operand(reader, wrong, type);
}

/* A boolean also equals the strings and numbers that spell it */
static void
add_boolean(const FqReader *reader, FqMatch *match, bool truth)
{
	match->sets[DOMAIN_BOOLEAN].points =
		lappend(match->sets[DOMAIN_BOOLEAN].points, expr_bool(truth));
	for (int i = 0; i <= (int) reader->test->booleans; i++)
	{
		const FqLiteral *spelling = literal_make(LITERAL_STRING, boolean_spellings[i][truth], 0);

		add_literal(reader, &match->sets[DOMAIN_TEXT], spelling, TEXTOID, 0);
		add_literal(reader, &match->sets[DOMAIN_NUMBER], spelling, NUMERICOID, 0);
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
bounds_text(const FqReader *reader, int read)
{
	return read == 0 ||
		   ((read & ~NUMBER_DOMAINS) == 0 && (reader->test->flags & TEST_ORDERED_TEXT) != 0);
}

/* Is it one of Oro's years or months?  As text, those order all that starts with a month. */
static bool
is_year_or_month(const FqReader *reader, const FqLiteral *literal)
{
	FqStamp stamp;

	if (literal->kind == LITERAL_RANGE)
		return is_year_or_month(reader, literal->from) && is_year_or_month(reader, literal->to);
	return (reader->test->flags & TEST_PERIODS) != 0 &&
		   stamp_read(text_string(literal->text), &stamp) && stamp.unit <= UNIT_MONTH;
}

static void
add_untyped(const FqReader *reader, FqMatch *match, const FqLiteral *literal)
{
	bool is_bound = is_ordering(reader, literal);
	bool is_string = is_all(literal, LITERAL_STRING);
	int domains = NUMBER_DOMAINS | DATE_DOMAINS | DOMAIN_BIT(DOMAIN_TIME);
	int read = 0;

	if (literal->kind == LITERAL_BOOLEAN)
	{
		if (!is_bound)
			add_boolean(reader, match, *literal->text == 't');
		return;
	}

	/* Two strings are equal only as text: "12.50" is not "12.5" */
	if (is_string && !is_bound)
		domains &= ~DOMAIN_BIT(DOMAIN_NUMERAL);
	if (!is_bound && literal->kind != LITERAL_MOMENT)
		domains |= DOMAIN_BIT(DOMAIN_BOOLEAN);
	if (literal->kind == LITERAL_NUMBER)
		domains &= NUMBER_DOMAINS | DOMAIN_BIT(DOMAIN_BOOLEAN);

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if ((domains & DOMAIN_BIT(domain)) != 0 &&
			add_literal(reader, &match->sets[domain], literal, domain_types[domain], 0) == NULL)
			read |= DOMAIN_BIT(domain);
	match->reads_loosely = is_string && is_bound && (read & DOMAIN_BIT(DOMAIN_NUMERAL)) != 0;
	if (is_string && read == 0 && op_is_ordering(reader->test->op))
		refuse_misspelling(reader, literal);
	if (is_string && (!is_bound || bounds_text(reader, read)))
		add_literal(reader, &match->sets[DOMAIN_TEXT], literal, TEXTOID, read);
	else if (is_string && is_year_or_month(reader, literal))
		add_literal(reader, &match->sets[DOMAIN_TEXT], literal, TEXTOID, read | UNDATED_TEXT);
}

static void
add_declared(const FqReader *reader, FqMatch *match, const FqLiteral *literal)
{
	static const int type_domains[TYPE_OPAQUE + 1] = {[TYPE_TEXT] = DOMAIN_BIT(DOMAIN_TEXT),
													  [TYPE_NUMBER] = NUMBER_DOMAINS,
													  [TYPE_DATE] = DATE_DOMAINS,
													  [TYPE_TIMESTAMP] = DATE_DOMAINS,
													  [TYPE_TIME] = DOMAIN_BIT(DOMAIN_TIME),
													  [TYPE_UUID] = DOMAIN_BIT(DOMAIN_UUID)};
	FqExtent extent;

	if (reader->field->type == TYPE_BOOLEAN)
	{
		if (!operand_read(reader, literal, BOOLOID, false, &extent))
			fail_operand(reader, literal, BOOLOID);
		add_boolean(reader, match, DatumGetBool(const_value(extent.low)));
		return;
	}
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if ((type_domains[reader->field->type] & DOMAIN_BIT(domain)) != 0)
			require_literal(reader, &match->sets[domain], literal, domain_types[domain]);
}

/* A label that the enum lacks is compared as text, so it matches once it is added */
static void
add_enum(const FqReader *reader, FqMatch *match, const FqLiteral *literal, FqLabels *labels)
{
	FqSet *set = &match->sets[DOMAIN_COLUMN];
	bool is_range = literal->kind == LITERAL_RANGE;

	if (is_ordering(reader, literal))
	{
		Expr *first = labels_best(labels, is_range ? literal->from : literal);
		Expr *last = is_range ? labels_best(labels, literal->to) : first;

		if (first != NULL && last != NULL)
			add_extents(reader, set, reader->field->element_type,
						(FqExtent){EXTENT_POINT, first, NULL}, (FqExtent){EXTENT_POINT, last, NULL},
						0);
	}
	else if (!labels_take(labels, literal, &set->points))
		require_literal(reader, &match->sets[DOMAIN_TEXT], literal, TEXTOID);
}

/* The number of a weekday, month or quarter, as date_part() or the evaluator gives it */
static void
add_date_part(const FqReader *reader, FqMatch *match, const FqLiteral *literal)
{
	if (reader->field->storage == IN_COLUMN)
		require_literal(reader, &match->sets[DOMAIN_COLUMN], literal, FLOAT8OID);
	else
		require_literal(reader, &match->sets[DOMAIN_NUMBER], literal, NUMERICOID);
}

static const char *
read_pattern(const FqReader *reader, const FqLiteral *literal)
{
	FqPlace place = {reader->field->name, literal->position};
	FqNormalizer normalizer = reader->test->normalizer;
	FqString text;

	if (reader->test->op == OP_REGEX)
		return regex_marked(literal->text);
	if (reader->test->op == OP_WORDS)
		return regex_for_words(literal->text, place);
	text = text_normalize(text_string(literal->text),
						  normalizer == NORMALIZE_HTML ? NORMALIZE_TRIM : normalizer, NULL);
	return pnstrdup(text.data, text.length);
}

static const FqLiteral *
active_user(const FqReader *reader, const FqLiteral *literal)
{
	if (reader->binder->options->user == NULL)
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position},
			 "Set the option \"user\".", "the active user is not known");
	return reader->binder->options->user;
}

/* Add a literal that is no pattern and no area.  "labels" are those of an enum. */
static void
add_value(const FqReader *reader, FqMatch *match, const FqLiteral *literal, FqLabels *labels)
{
	const FqField *field = reader->field;

	if (reader->test->part != PART_NONE)
		add_date_part(reader, match, literal);
	else if (field->type == TYPE_UNKNOWN)
		add_untyped(reader, match, literal);
	else if (field->storage != IN_COLUMN)
		add_declared(reader, match, literal);
	else if (field->type == TYPE_ENUM)
		add_enum(reader, match, literal, labels);
	else
		require_literal(reader, &match->sets[DOMAIN_COLUMN], literal,
						field->type == TYPE_TEXT ? TEXTOID : field->element_type);
}

static bool
is_by_value(const Expr *bound)
{
	return bound != NULL && IsA(bound, Const) && ((const Const *) bound)->constbyval;
}

/* A span and its bounds.  A list of dates has two for each item, so those are one allocation. */
static FqSpan *
span_copy_deep(const FqSpan *span)
{
	struct
	{
		FqSpan span;
		Const low;
		Const high;
	} * whole;
	FqSpan copy = *span;

	if (!is_by_value(span->low) || !is_by_value(span->high))
	{
		copy.low = copyObjectImpl(span->low);
		copy.high = copyObjectImpl(span->high);
		return span_copy(copy);
	}
	whole = palloc(sizeof(*whole));
	whole->low = *(const Const *) span->low;
	whole->high = *(const Const *) span->high;
	copy.low = (Expr *) &whole->low;
	copy.high = (Expr *) &whole->high;
	whole->span = copy;
	return &whole->span;
}

/* Copy the values of one match into another, in the current memory context */
static void
match_append(FqMatch *match, const FqMatch *more)
{
	ListCell *cell;

	match->reads_loosely = match->reads_loosely || more->reads_loosely;
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		FqSet *set = &match->sets[domain];

		foreach (cell, more->sets[domain].points)
			set->points = lappend(set->points, copyObjectImpl(lfirst(cell)));
		foreach (cell, more->sets[domain].spans)
			set->spans = lappend(set->spans, span_copy_deep(lfirst(cell)));
	}
}

/* The literal that stands in a test's list, or an error if it does not fit */
static const FqLiteral *
checked_literal(const FqReader *reader, const FqLiteral *literal)
{
	CHECK_FOR_INTERRUPTS();
	if (literal->kind == LITERAL_RANGE && !op_fits(OP_GE, reader->field->type, reader->test->flags))
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position}, NULL,
			 "a range does not fit type %s", column_type_name(reader->field));
	return literal->kind == LITERAL_USER ? active_user(reader, literal) : literal;
}

/* Reading a literal leaves several times its result behind, so each is read in a scratch context */
static void
add_values(const FqReader *reader, FqMatch *match, const List *literals)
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
		FqMatch own = {0};

		MemoryContextSwitchTo(for_one);
		add_value(reader, &own, checked_literal(reader, lfirst(cell)), labels);
		MemoryContextSwitchTo(caller);
		match_append(match, &own);
		MemoryContextReset(for_one);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(for_all);
}

/* What an element must be to pass a test with these literals */
FqMatch *
match_make(const FqReader *reader, const List *literals)
{
	FqMatch *match = palloc0(sizeof(FqMatch));
	ListCell *cell;

	if (reader->test->op != OP_WITHIN && !op_is_pattern(reader->test->op))
	{
		add_values(reader, match, literals);
		return match;
	}
	foreach (cell, literals)
	{
		const FqLiteral *literal = checked_literal(reader, lfirst(cell));

		match->pattern =
			literal->kind == LITERAL_AREA ? literal->text : read_pattern(reader, literal);
	}
	return match;
}

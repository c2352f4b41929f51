/*
 * match.c
 *		From a test's literals to the sets of values that pass.
 *
 * A typed field has one domain, and a literal that is not of its type is an
 * error.  An untyped jsonb value may be of any, so the literal is read in each
 * that it can be.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/syscache.h"

#include "bind/bind.h"
#include "dialects/parser.h"
#include "dialects/regex.h"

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
add_extents(FqSet *set, FqOp op, FqExtent first, FqExtent last, int superseded)
{
	FqSpan span = {.superseded = superseded};

	if (op != OP_LT && op != OP_LE && !bound_below(&span, first, op != OP_GT))
		return;
	if (op != OP_GT && op != OP_GE && !bound_above(&span, last, op != OP_LT))
		return;

	if (span.low == NULL || span.low != span.high)
		set->spans = lappend(set->spans, memcpy(palloc(sizeof(FqSpan)), &span, sizeof(FqSpan)));
	else if (first.kind == EXTENT_POINT)
		set->points = lappend(set->points, span.low);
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
	add_extents(set, reader->test->op, first, last, superseded);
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

/*
 * Refuse a bound such as 17-11-2021 or 1,5.  It would be ordered as text, which
 * is never what is meant and gives no sign of that.
 */
static void
refuse_misspelling(const FqReader *reader, const FqLiteral *literal)
{
	const char *text = literal->text;
	size_t length = strlen(text);
	char pattern[16] = "";

	for (size_t i = 0; i < Min(strcspn(text, " T"), sizeof(pattern) - 1); i++)
		pattern[i] = (char) (is_digit(text[i])					? '0'
							 : text[i] == '/' || text[i] == '.' ? '-'
																: text[i]);

	if (strstr(" 00-00-0000 0-00-0000 00-0-0000 0-0-0000 0000-00-00 0000-0-0 0000-0-00 0000-00-0 ",
			   psprintf(" %s ", pattern)) != NULL)
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position}, DATE_HINT,
			 "invalid date \"%s\"", excerpt(text));
	if (strchr(text, ',') != NULL && strspn(text, "-0123456789,.") == length && length > 2)
		fail(BAD_VALUE, (FqPlace){reader->field->name, literal->position}, NUMBER_HINT,
			 "invalid number \"%s\"", excerpt(text));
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
	if (is_string && read == 0 && op_is_ordering(reader->test->op))
		refuse_misspelling(reader, literal);
	if (is_string)
		add_literal(reader, &match->sets[DOMAIN_TEXT], literal, TEXTOID, read);
}

static void
add_declared(const FqReader *reader, FqMatch *match, const FqLiteral *literal)
{
	static const int type_domains[] = {[TYPE_TEXT] = DOMAIN_BIT(DOMAIN_TEXT),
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

/* The labels of an enum that equal a literal, as constants */
static List *
enum_labels(const FqReader *reader, const FqLiteral *literal)
{
	Oid type = reader->field->element_type;
	CatCList *labels = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(type));
	List *found = NIL;
	FqExtent wanted;

	if (!operand_read(reader, literal, TEXTOID, false, &wanted))
		fail_operand(reader, literal, type);
	for (int i = 0; i < labels->n_members; i++)
	{
		Form_pg_enum label = (Form_pg_enum) GETSTRUCT(&labels->members[i]->tuple);
		FqLiteral name = {.kind = LITERAL_STRING, .text = NameStr(label->enumlabel)};
		Expr *constant = expr_const(type, ObjectIdGetDatum(label->oid));
		FqExtent own;

		if (!operand_read(reader, &name, TEXTOID, false, &own) || !equal(own.low, wanted.low) ||
			EnumUncommitted(label->oid))
			continue;
		found = strcmp(name.text, literal->text) == 0 ? lcons(constant, found)
													  : lappend(found, constant);
	}
	ReleaseCatCacheList(labels);
	reader->binder->uses_enum = true;
	return found;
}

/* A label that the enum lacks is compared as text, so it matches once it is added */
static void
add_enum(const FqReader *reader, FqMatch *match, const FqLiteral *literal)
{
	FqSet *set = &match->sets[DOMAIN_COLUMN];
	bool is_range = literal->kind == LITERAL_RANGE;
	List *first = enum_labels(reader, is_range ? literal->from : literal);
	List *last = is_range ? enum_labels(reader, literal->to) : first;

	if (!is_ordering(reader, literal) && first == NIL)
		require_literal(reader, &match->sets[DOMAIN_TEXT], literal, TEXTOID);
	else if (!is_ordering(reader, literal))
		set->points = list_concat(set->points, first);
	else if (first != NIL && last != NIL)
		add_extents(set, reader->test->op, (FqExtent){EXTENT_POINT, linitial(first), NULL},
					(FqExtent){EXTENT_POINT, linitial(last), NULL}, 0);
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
		return regex_translate(literal->text, place);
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

/* What an element must be to pass a test with these literals */
FqMatch *
match_make(const FqReader *reader, const List *literals)
{
	const FqField *field = reader->field;
	FqMatch *match = palloc0(sizeof(FqMatch));
	ListCell *cell;

	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (literal->kind == LITERAL_USER)
			literal = active_user(reader, literal);
		if (literal->kind == LITERAL_RANGE && !op_fits(OP_GE, field->type, reader->test->flags))
			fail(BAD_VALUE, (FqPlace){field->name, literal->position}, NULL,
				 "a range does not fit type %s", column_type_name(field));

		if (literal->kind == LITERAL_AREA)
			match->pattern = literal->text;
		else if (op_is_pattern(reader->test->op))
			match->pattern = read_pattern(reader, literal);
		else if (reader->test->part != PART_NONE)
			add_date_part(reader, match, literal);
		else if (field->type == TYPE_UNKNOWN)
			add_untyped(reader, match, literal);
		else if (field->storage != IN_COLUMN)
			add_declared(reader, match, literal);
		else if (field->type == TYPE_ENUM)
			add_enum(reader, match, literal);
		else
			require_literal(reader, &match->sets[DOMAIN_COLUMN], literal,
							field->type == TYPE_TEXT ? TEXTOID : field->element_type);
	}
	return match;
}

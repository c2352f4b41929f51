/*
 * lookup.c
 *		The keys that a document must have to pass one check.
 *
 * Each function here may ask for too little, since every row is checked again,
 * but never for too much.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/source.h"
#include "index/index.h"

/* With longer lists, GIN spends more on each row than a scan would */
#define MAX_POINTS 1000

typedef struct Lookup
{
	const FqCheck *check;
	uint32 path;
	int member_flags;
	List *found; /* alternatives */
} Lookup;

static void
add_range(Lookup *lookup, FqKey low, FqKey high)
{
	CHECK_FOR_INTERRUPTS();
	if (key_compare(&low, &high) <= 0)
		lookup->found = lappend(lookup->found, search_keys(low, high));
}

static void
add_class(Lookup *lookup, int class)
{
	add_range(lookup, key_first(lookup->path, class), key_last(key_first(lookup->path, class)));
}

static void
add_everything(Lookup *lookup)
{
	lookup->found = lappend(lookup->found, search_everything());
}

/* The domain whose operands the keys of an ordered class are compared with */
static FqDomain
domain_of(const Lookup *lookup, FqKeyClass class)
{
	if (class == CLASS_NUMBER)
		return DOMAIN_NUMBER;
	if (class == CLASS_LOCAL && (lookup->member_flags & MEMBER_UTC) != 0)
		return DOMAIN_INSTANT;
	if (class == CLASS_DAY && lookup->check->field->type == TYPE_TIMESTAMP)
		return DOMAIN_LOCAL;
	return DOMAIN_INSTANT + (class - CLASS_INSTANT);
}

/* The key of an operand; "step" moves an ordinal that is excluded to the next one */
static FqKey
key_of_operand(const Lookup *lookup, int class, const Expr *operand, int step)
{
	FqDecimal number;

	if (expr_type(operand) != NUMERICOID)
		return key_of_ordinal(lookup->path, class,
							  (constant_ordinal(operand) + step) *
								  (expr_type(operand) == DATEOID ? USECS_PER_DAY : 1));
	decimal_from_numeric(DatumGetPointer(((const Const *) operand)->constvalue), &number);
	return key_of_number(lookup->path, class, &number);
}

/* The step from a span's high end to its last key.  That of 59.9999999 is the next second. */
static int
step_to_last(int class, const FqSpan *span)
{
	int step = -!span->high_inclusive;

	class &= ~CLASS_SEVERAL;
	if (class == CLASS_NUMBER || class == CLASS_DAY)
		return step;
	return step + ((constant_ordinal(span->high) + step + 1) % USECS_PER_SEC == 0);
}

/* Narrow a range of keys to a span */
static void
narrow(const Lookup *lookup, int class, const FqSpan *span, FqKey *low, FqKey *high)
{
	FqKey key;

	if (span->low != NULL)
	{
		key = key_of_operand(lookup, class, span->low, !span->low_inclusive);
		*low = key_compare(&key, low) > 0 ? key : *low;
	}
	if (span->high != NULL)
	{
		key = key_of_operand(lookup, class, span->high, step_to_last(class, span));
		*high = key_compare(&key, high) < 0 ? key : *high;
	}
}

/* The keys of a class that are in a span, and in another if there is one */
static void
add_span(Lookup *lookup, int class, const FqSpan *span, const FqSpan *also)
{
	FqKey low = key_first(lookup->path, class);
	FqKey high = key_last(low);

	narrow(lookup, class, span, &low, &high);
	if (also != NULL)
		narrow(lookup, class, also, &low, &high);
	add_range(lookup, low, high);
}

static void
add_ordered(Lookup *lookup, const FqMatch *match, int mark)
{
	for (int class = CLASS_NUMBER; class <= CLASS_TIME; class ++)
	{
		const FqSet *set = &match->sets[domain_of(lookup, class)];
		ListCell *cell;

		foreach (cell, set->points)
			add_span(lookup, class | mark, &(FqSpan){lfirst(cell), lfirst(cell), true, true, 0},
					 NULL);
		foreach (cell, set->spans)
			add_span(lookup, class | mark, lfirst(cell), NULL);
	}
}

static void
add_boolean(Lookup *lookup, bool truth)
{
	FqKey key = key_first(lookup->path, CLASS_BOOLEAN);

	key.bytes[key.length++] = truth;
	add_range(lookup, key, key);
}

/* In a field that is declared text, numbers and booleans are read as text */
static void
add_scalars_as_text(Lookup *lookup, FqString text, bool is_prefix)
{
	FqDecimal number;

	if (lookup->check->field->type != TYPE_TEXT)
		return;
	if (text.length == 0 || *text.data == 't' || *text.data == 'f')
		add_class(lookup, CLASS_BOOLEAN);

	for (int mark = 0; mark <= CLASS_SEVERAL; mark += CLASS_SEVERAL)
	{
		if (is_prefix && (text.length == 0 || is_digit(*text.data) || *text.data == '-'))
			add_class(lookup, CLASS_NUMBER | mark);
		else if (!is_prefix && decimal_from_text(text, &number))
			add_range(lookup, key_of_number(lookup->path, CLASS_NUMBER | mark, &number),
					  key_of_number(lookup->path, CLASS_NUMBER | mark, &number));
	}
}

/* The strings that are, or start with, some text in lower case */
static void
add_text(Lookup *lookup, FqString lowered, bool is_prefix)
{
	FqString text = text_normalize(lowered, NORMALIZE_COMPACT, NULL);
	bool may_be_read = text.length == 0 || is_digit(*text.data) || *text.data == '-';

	/* Under ICU, taking white space out can change how a letter is lowered */
	if (lookup->check->test->normalizer == NORMALIZE_COMPACT && !text_is_ascii(text) &&
		!text_lower_is_by_character())
		add_everything(lookup);

	for (int class = CLASS_PLAIN_TEXT; class <= (may_be_read ? CLASS_TIME_TEXT : CLASS_PLAIN_TEXT);
		 class ++)
	{
		FqKey key = key_of_text(lookup->path, class, text, is_prefix);

		if (is_prefix || class == CLASS_PLAIN_TEXT ||
			decimal_is_spelled(text) == (class == CLASS_NUMBER_TEXT))
			add_range(lookup, key, is_prefix ? key_last(key) : key);
	}
	add_scalars_as_text(lookup, text, is_prefix);
}

static void
add_prefix(Lookup *lookup, const char *pattern)
{
	const FqCheck *check = lookup->check;
	FqString prefix = text_string(pattern);
	int end = 0;

	if (check->folds)
		prefix = text_lower(prefix, NULL);
	while (end < prefix.length && !(check->test->op == OP_LIKE && prefix.data[end] == '*'))
		end++;

	/* Under ICU, how a prefix is lowered can depend on what follows it */
	if (!check->folds && !text_lower_is_by_character())
		for (int i = end - 1; i >= 0; i--)
			if (IS_HIGHBIT_SET(prefix.data[i]) || prefix.data[i] == 'I')
				end = i;

	prefix.length = end;
	if (end == 0)
		add_everything(lookup);
	else
		add_text(lookup, check->folds ? prefix : text_lower(prefix, NULL), true);
}

/* Keys do not follow the collation, so a span of text takes all strings that it can apply to */
static void
add_text_span(Lookup *lookup, const FqSpan *span)
{
	static const FqDomain readings[] = {DOMAIN_NUMERAL, DOMAIN_LOCAL, DOMAIN_TIME};

	add_class(lookup, CLASS_PLAIN_TEXT);
	for (size_t i = 0; i < lengthof(readings); i++)
		if ((span->superseded & DOMAIN_BIT(readings[i])) == 0)
			add_class(lookup, CLASS_NUMBER_TEXT + (int) i);
	add_scalars_as_text(lookup, text_string(""), true);
}

static void
add_unordered(Lookup *lookup, const FqMatch *match)
{
	ListCell *cell;

	if (match->pattern != NULL)
		add_prefix(lookup, match->pattern);
	foreach (cell, match->sets[DOMAIN_BOOLEAN].points)
		add_boolean(lookup, constant_ordinal(lfirst(cell)) != 0);

	foreach (cell, match->sets[DOMAIN_TEXT].points)
	{
		FqString text = constant_string(lfirst(cell));

		add_text(lookup, lookup->check->folds ? text : text_lower(text, NULL), false);
	}
	foreach (cell, match->sets[DOMAIN_TEXT].spans)
		add_text_span(lookup, lfirst(cell));

	foreach (cell, match->sets[DOMAIN_UUID].points)
		add_text(
			lookup,
			text_string(DatumGetCString(DirectFunctionCall1(uuid_out, const_value(lfirst(cell))))),
			false);
	if (match->sets[DOMAIN_UUID].spans != NIL)
		add_class(lookup, CLASS_PLAIN_TEXT);
}

static Lookup
lookup_at(const FqCheck *check, const FqKeyPlace *place)
{
	return (Lookup){check, place->path, place->member_flags, NIL};
}

static bool
is_indexable(const FqCheck *check, const FqMatch *match)
{
	const FqTest *test = check->test;
	int points = 0;

	if (test->quantifier != SOME_PASS || test->part != PART_NONE ||
		test->normalizer == NORMALIZE_HTML ||
		(match->pattern != NULL && test->op != OP_STARTS_WITH && test->op != OP_LIKE))
		return false;

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		int size = list_length(match->sets[domain].points) + list_length(match->sets[domain].spans);

		/* Keys tell what a string reads as with its inner white space left in */
		if (size > 0 && test->normalizer == NORMALIZE_COMPACT &&
			((DOMAIN_BIT(domain) & EVIDENT_DOMAINS) != 0 || match->sets[domain].spans != NIL))
			return false;
		points = Max(points, size);
	}
	return points <= MAX_POINTS;
}

/* The keys for a match at one place: those of single values too, or all but those */
static FqSearch *
look_up(Lookup lookup, const FqMatch *match, bool with_single)
{
	if (with_single)
		add_ordered(&lookup, match, 0);
	add_ordered(&lookup, match, CLASS_SEVERAL);
	add_unordered(&lookup, match);

	/* Text keys do not say whether a value is the only one */
	lookup.found =
		list_concat(lookup.found, lookup_spellings(lookup.path, lookup.check->field->type, match));
	return search_junction(SEARCH_OR, lookup.found);
}

/* The search for documents in which some element passes a match */
FqSearch *
lookup_match(const FqCheck *check, const FqMatch *match)
{
	List *places = is_indexable(check, match) ? places_of(check) : NIL;
	ListCell *cell;

	if (places == NIL)
		return search_everything();
	foreach (cell, places)
		lfirst(cell) = look_up(lookup_at(check, lfirst(cell)), match, true);
	return search_junction(SEARCH_OR, places);
}

/* Text that starts with a month passes no other bound by an ordered key, so it does not count */
static bool
has_spans(const FqMatch *match, int domain)
{
	const List *spans = match->sets[domain].spans;

	return spans != NIL && (((const FqSpan *) linitial(spans))->superseded & UNDATED_TEXT) == 0;
}

/* Do two orderings read any one value in the same domain? */
static bool
read_alike(const FqCheck *a, const FqCheck *b)
{
	const FqMatch *first = linitial(a->matches);
	const FqMatch *second = linitial(b->matches);
	List *origins = list_concat_copy(a->origins, b->origins);
	ListCell *cell;

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if (has_spans(first, domain) != has_spans(second, domain))
			return false;
	foreach (cell, origins)
		if (list_length(((const FqOrigin *) lfirst(cell))->members) > 1)
			return false;
	return a->field->type == b->field->type && a->test->normalizer == NORMALIZE_NONE &&
		   b->test->normalizer == NORMALIZE_NONE && is_indexable(a, first) &&
		   is_indexable(b, second);
}

/* The keys of single values that pass two orderings */
static void
add_overlaps(Lookup *lookup, const FqMatch *first, const FqMatch *second)
{
	for (int class = CLASS_NUMBER; class <= CLASS_TIME; class ++)
	{
		FqDomain domain = domain_of(lookup, class);
		ListCell *cell;
		ListCell *other;

		foreach (cell, first->sets[domain].spans)
			foreach (other, second->sets[domain].spans)
				add_span(lookup, class, lfirst(cell), lfirst(other));
	}
}

/*
 * The search for two orderings on one field, or NULL if they are not that.
 * Where the field has a single value it must pass both, which is one range of
 * keys.  Where it has several, a different one may pass each.
 */
FqSearch *
lookup_between(const FqCheck *a, const FqCheck *b)
{
	const FqMatch *first = linitial(a->matches);
	const FqMatch *second = linitial(b->matches);
	List *places = read_alike(a, b) ? places_of(a) : NIL;
	List *others = places != NIL ? places_of(b) : NIL;
	List *found = NIL;

	if (places == NIL || list_length(places) != list_length(others) ||
		strcmp(a->field->name, b->field->name) != 0)
		return NULL;

	for (int i = 0; i < list_length(places); i++)
	{
		const FqKeyPlace *place = list_nth(places, i);
		Lookup single = lookup_at(a, place);
		Lookup other = lookup_at(b, list_nth(others, i));

		if (place->is_split || single.path != other.path ||
			single.member_flags != other.member_flags)
			return NULL;
		found =
			lappend(found, search_junction(SEARCH_AND, list_make2(look_up(single, first, false),
																  look_up(other, second, false))));
		add_overlaps(&single, first, second);
		found = list_concat(found, single.found);
	}
	return search_junction(SEARCH_OR, found);
}

/*
 * lookup.c
 *		The keys that a document must have to pass one predicate.
 *
 * Each function here may ask for too little, since every row is checked again,
 * but never for too much.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/like.h"
#include "base/source.h"
#include "index/index.h"

/* With longer lists, GIN spends more on each row than a scan would */
#define MAX_POINTS 1000

/* Of a JSON literal, so many scalars are looked up */
#define MAX_SCALARS 4

typedef struct Lookup
{
	const FqPredicate *predicate;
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

/* The domain whose constants the keys of an ordered class are compared with */
static FqDomain
domain_of(const Lookup *lookup, FqKeyClass class)
{
	static const FqDomain domains[] = {[CLASS_NUMBER] = DOMAIN_NUMBER,
									   [CLASS_INSTANT] = DOMAIN_INSTANT,
									   [CLASS_LOCAL] = DOMAIN_LOCAL,
									   [CLASS_DAY] = DOMAIN_DAY,
									   [CLASS_TIME] = DOMAIN_TIME};

	if (class == CLASS_LOCAL && (lookup->member_flags & MEMBER_UTC) != 0)
		return DOMAIN_INSTANT;
	if (class == CLASS_DAY && lookup->predicate->operand->type == TYPE_TIMESTAMP)
		return DOMAIN_LOCAL;
	return domains[class];
}

/* The key of a constant; "step" moves an ordinal that is excluded to the next one */
static FqKey
key_of_constant(const Lookup *lookup, int class, const Expr *constant, int step)
{
	FqDecimal number;

	if (expr_type(constant) != NUMERICOID)
		return key_of_ordinal(lookup->path, class,
							  (constant_ordinal(constant) + step) *
								  (expr_type(constant) == DATEOID ? USECS_PER_DAY : 1));
	decimal_from_numeric(DatumGetPointer(((const Const *) constant)->constvalue), &number);
	return key_of_number(lookup->path, class, &number);
}

/* The step from a range's high end to its last key.  That of 59.9999999 is the next second. */
static int
step_to_last(int class, const FqRange *range)
{
	int step = -!range->high_inclusive;

	class &= ~CLASS_SEVERAL;
	if (class == CLASS_NUMBER || class == CLASS_DAY)
		return step;
	return step + ((constant_ordinal(range->high) + step + 1) % USECS_PER_SEC == 0);
}

/* Narrow the keys from "low" to "high" to those of a range */
static void
narrow(const Lookup *lookup, int class, const FqRange *range, FqKey *low, FqKey *high)
{
	FqKey key;

	if (range->low != NULL)
	{
		key = key_of_constant(lookup, class, range->low, !range->low_inclusive);
		*low = key_compare(&key, low) > 0 ? key : *low;
	}
	if (range->high != NULL)
	{
		key = key_of_constant(lookup, class, range->high, step_to_last(class, range));
		*high = key_compare(&key, high) < 0 ? key : *high;
	}
}

/* The keys of a class that are in a range, and in another if there is one */
static void
add_value_range(Lookup *lookup, int class, const FqRange *range, const FqRange *also)
{
	FqKey low = key_first(lookup->path, class);
	FqKey high = key_last(low);

	narrow(lookup, class, range, &low, &high);
	if (also != NULL)
		narrow(lookup, class, also, &low, &high);
	add_range(lookup, low, high);
}

static void
add_ordered(Lookup *lookup, const FqValueSet *values, int mark)
{
	for (int class = CLASS_NUMBER; class <= CLASS_TIME; class ++)
	{
		const FqSet *set = &values->sets[domain_of(lookup, class)];
		ListCell *cell;

		foreach (cell, set->points)
			add_value_range(lookup, class | mark,
							&(FqRange){lfirst(cell), lfirst(cell), true, true, 0}, NULL);
		foreach (cell, set->ranges)
			add_value_range(lookup, class | mark, lfirst(cell), NULL);
	}
}

static void
add_boolean(Lookup *lookup, bool truth)
{
	FqKey key = key_first(lookup->path, CLASS_BOOLEAN);

	key.bytes[key.length++] = truth;
	add_range(lookup, key, key);
}

static void
add_number(Lookup *lookup, const FqDecimal *number)
{
	for (int mark = 0; mark <= CLASS_SEVERAL; mark += CLASS_SEVERAL)
		add_range(lookup, key_of_number(lookup->path, CLASS_NUMBER | mark, number),
				  key_of_number(lookup->path, CLASS_NUMBER | mark, number));
}

/* In a field that is declared text, numbers and booleans are read as text */
static void
add_scalars_as_text(Lookup *lookup, FqString text, bool is_prefix)
{
	FqDecimal number;

	if (lookup->predicate->operand->type != TYPE_TEXT)
		return;
	if (text.length == 0 || *text.data == 't' || *text.data == 'f')
		add_class(lookup, CLASS_BOOLEAN);

	if (!is_prefix && decimal_from_text(text, &number))
		add_number(lookup, &number);
	else if (is_prefix && (text.length == 0 || is_digit(*text.data) || *text.data == '-'))
	{
		add_class(lookup, CLASS_NUMBER);
		add_class(lookup, CLASS_NUMBER | CLASS_SEVERAL);
	}
}

/* The strings that are, or start with, some text in lower case */
static void
add_text(Lookup *lookup, FqString lowered, bool is_prefix)
{
	FqString text = text_normalize(lowered, NORMALIZE_COMPACT, NULL);
	bool may_be_read = text.length == 0 || is_digit(*text.data) || *text.data == '-';

	/* Under ICU, taking white space out can change how a letter is lowered */
	if (lookup->predicate->text.normalizer == NORMALIZE_COMPACT && !text_is_ascii(text) &&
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

/* Keys do not follow the collation, so a range of text takes all strings that it can apply to */
static void
add_text_range(Lookup *lookup, const FqRange *range)
{
	static const FqDomain readings[] = {DOMAIN_NUMERAL, DOMAIN_LOCAL, DOMAIN_TIME};

	add_class(lookup, CLASS_PLAIN_TEXT);
	for (size_t i = 0; i < lengthof(readings); i++)
		if ((range->superseded & DOMAIN_BIT(readings[i])) == 0)
			add_class(lookup, CLASS_NUMBER_TEXT + (int) i);
	add_scalars_as_text(lookup, text_string(""), true);
}

static void
add_unordered(Lookup *lookup, const FqValueSet *values)
{
	ListCell *cell;

	if (values->sets[DOMAIN_BOOLEAN].ranges != NIL)
		add_class(lookup, CLASS_BOOLEAN);
	foreach (cell, values->sets[DOMAIN_BOOLEAN].points)
		add_boolean(lookup, constant_ordinal(lfirst(cell)) != 0);

	foreach (cell, values->sets[DOMAIN_TEXT].points)
	{
		FqString text = constant_string(lfirst(cell));

		add_text(lookup, lookup->predicate->text.folds ? text : text_lower(text, NULL), false);
	}
	foreach (cell, values->sets[DOMAIN_TEXT].ranges)
		add_text_range(lookup, lfirst(cell));

	foreach (cell, values->sets[DOMAIN_UUID].points)
		add_text(
			lookup,
			text_string(DatumGetCString(DirectFunctionCall1(uuid_out, const_value(lfirst(cell))))),
			false);
	if (values->sets[DOMAIN_UUID].ranges != NIL)
		add_class(lookup, CLASS_PLAIN_TEXT);
}

static void
add_prefix(Lookup *lookup, const char *text)
{
	bool folds = lookup->predicate->text.folds;
	FqString prefix = text_string(text);

	/* Under ICU, how a prefix is lowered can depend on what follows it */
	if (!folds && !text_lower_is_by_character())
		for (int i = prefix.length - 1; i >= 0; i--)
			if (IS_HIGHBIT_SET(prefix.data[i]) || prefix.data[i] == 'I')
				prefix.length = i;

	if (prefix.length == 0)
		add_everything(lookup);
	else
		add_text(lookup, folds ? prefix : text_lower(prefix, NULL), true);
}

static void
add_pattern(Lookup *lookup)
{
	const FqPredicate *predicate = lookup->predicate;
	FqString text = text_string(predicate->prefix != NULL ? predicate->prefix : predicate->pattern);
	const char *pattern;
	const char *rest;

	text = predicate->text.folds ? text_lower(text, NULL) : text;
	pattern = pnstrdup(text.data, text.length);
	add_prefix(lookup,
			   predicate->pattern_kind == PATTERN_LIKE ? like_prefix(pattern, &rest) : pattern);
}

/* Add a search for each of the first scalars in a JSON literal, all of which an equal value has */
static void
add_scalars(List **searches, Lookup lookup, FqValue json)
{
	FqDecimal number;
	FqItems keys;
	FqItems items;

	switch (json.kind)
	{
		case VALUE_NULL:
			return;
		case VALUE_STRING:
			add_text(&lookup, text_lower(value_string(json), NULL), false);
			break;
		case VALUE_FALSE:
		case VALUE_TRUE:
			add_boolean(&lookup, json.kind == VALUE_TRUE);
			break;
		case VALUE_NUMBER:
			decimal_from_numeric(json.data, &number);
			add_number(&lookup, &number);
			break;
		case VALUE_ARRAY:
		case VALUE_OBJECT:
			keys = items_of(json);
			items = json.kind == VALUE_OBJECT ? values_from(json, 0) : keys;
			while (items_remain(&items) && list_length(*searches) < MAX_SCALARS)
			{
				Lookup inner = lookup;

				if (json.kind == VALUE_OBJECT)
					inner.path = path_extend(lookup.path, value_string(items_take(&keys)));
				add_scalars(searches, inner, items_take(&items));
			}
			return;
	}
	*searches = lappend(*searches, search_junction(SEARCH_OR, lookup.found));
}

static void
add_documents(Lookup *lookup)
{
	ListCell *cell;

	foreach (cell, lookup->predicate->documents)
	{
		List *searches = NIL;

		add_scalars(&searches, (Lookup){lookup->predicate, lookup->path, 0, NIL},
					value_of(lfirst(cell)));
		lookup->found = lappend(lookup->found, search_junction(SEARCH_AND, searches));
	}
}

/* The keys for a set: those of single values too, or all but those */
static void
add_values(Lookup *lookup, bool with_single)
{
	const FqValueSet *values = lookup->predicate->values;

	if (with_single)
		add_ordered(lookup, values, 0);
	add_ordered(lookup, values, CLASS_SEVERAL);
	add_unordered(lookup, values);

	/* Text keys do not say whether a value is the only one */
	lookup->found = list_concat(
		lookup->found, lookup_spellings(lookup->path, lookup->predicate->operand->type, values));
}

static bool
set_has_keys(const FqPredicate *predicate)
{
	const FqSet *sets = predicate->values->sets;

	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
	{
		int size = list_length(sets[domain].points) + list_length(sets[domain].ranges);

		/* Keys tell what a string reads as with its inner white space left in */
		if (size > MAX_POINTS ||
			(size > 0 && predicate->text.normalizer == NORMALIZE_COMPACT &&
			 ((DOMAIN_BIT(domain) & EVIDENT_DOMAINS) != 0 || sets[domain].ranges != NIL)))
			return false;
	}
	return true;
}

/* Keys leave white space out, and so serve the normalizers that only drop that */
static bool
normalizer_has_keys(FqNormalizer normalizer)
{
	return normalizer == NORMALIZE_NONE || normalizer == NORMALIZE_TRIM ||
		   normalizer == NORMALIZE_COMPACT;
}

/* Is it of a shape that the index serves? */
static bool
has_keys(const FqPredicate *predicate)
{
	if (predicate_path(predicate) == NULL || !normalizer_has_keys(predicate->text.normalizer) ||
		predicate->text.unaccents)
		return false;
	switch (predicate->kind)
	{
		case PREDICATE_IN_SET:
			return set_has_keys(predicate);
		case PREDICATE_IS_JSON:
			return list_length(predicate->documents) <= MAX_POINTS;
		case PREDICATE_PATTERN:
			return predicate->pattern_kind == PATTERN_PREFIX ||
				   predicate->pattern_kind == PATTERN_LIKE || predicate->prefix != NULL;
		case PREDICATE_COMPARISON:
		case PREDICATE_SPATIAL:
		case PREDICATE_SHAPE:
			break;
	}
	return false;
}

/* The paths at which a predicate is looked up; NIL if the index does not serve it */
static List *
paths_to_look_at(const FqPredicate *predicate)
{
	return has_keys(predicate) ? key_paths_of(predicate_path(predicate)) : NIL;
}

static Lookup
lookup_at(const FqPredicate *predicate, const FqKeyPath *at)
{
	return (Lookup){predicate, at->path, at->member_flags, NIL};
}

/* The search for documents in which some element passes a predicate */
FqSearch *
lookup_predicate(const FqPredicate *predicate)
{
	List *paths = paths_to_look_at(predicate);
	ListCell *cell;

	foreach (cell, paths)
	{
		Lookup lookup = lookup_at(predicate, lfirst(cell));

		if (predicate->kind == PREDICATE_IN_SET)
			add_values(&lookup, true);
		else if (predicate->kind == PREDICATE_IS_JSON)
			add_documents(&lookup);
		else
			add_pattern(&lookup);
		lfirst(cell) = search_junction(SEARCH_OR, lookup.found);
	}
	return paths != NIL ? search_junction(SEARCH_OR, paths) : search_everything();
}

/* Text that starts with a month passes no other bound by an ordered key, so it does not count */
static bool
has_ranges(const FqValueSet *values, int domain)
{
	const List *ranges = values->sets[domain].ranges;

	return ranges != NIL && (((const FqRange *) linitial(ranges))->superseded & UNDATED_TEXT) == 0;
}

/* Do two orderings read any one value of one field in the same domain? */
static bool
read_alike(const FqPredicate *a, const FqPredicate *b)
{
	const FqOperand *first = predicate_path(a);
	const FqOperand *second = predicate_path(b);
	List *paths;
	ListCell *cell;

	if (first == NULL || second == NULL || strcmp(first->name, second->name) != 0 ||
		first->type != second->type)
		return false;
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if (has_ranges(a->values, domain) != has_ranges(b->values, domain))
			return false;
	paths = list_concat_copy(first->paths, second->paths);
	foreach (cell, paths)
		if (list_length(((const FqJsonPath *) lfirst(cell))->members) > 1)
			return false;
	return a->text.normalizer == NORMALIZE_NONE && b->text.normalizer == NORMALIZE_NONE &&
		   a->is_strict == b->is_strict;
}

/* The keys of single values that pass two orderings */
static void
add_overlaps(Lookup *lookup, const FqValueSet *first, const FqValueSet *second)
{
	for (int class = CLASS_NUMBER; class <= CLASS_TIME; class ++)
	{
		FqDomain domain = domain_of(lookup, class);
		ListCell *cell;
		ListCell *other;

		foreach (cell, first->sets[domain].ranges)
			foreach (other, second->sets[domain].ranges)
				add_value_range(lookup, class, lfirst(cell), lfirst(other));
	}
}

/* The search for a set, without the keys of single values that are ordered */
static FqSearch *
look_up_others(Lookup lookup)
{
	add_values(&lookup, false);
	return search_junction(SEARCH_OR, lookup.found);
}

/*
 * The search for two orderings on one field, or NULL if they are not that.
 * Where the field has a single value it must pass both, which is one range of
 * keys.  Where it has several, a different one may pass each.
 */
FqSearch *
lookup_between(const FqPredicate *a, const FqPredicate *b)
{
	List *paths = read_alike(a, b) ? paths_to_look_at(a) : NIL;
	List *others = paths != NIL ? paths_to_look_at(b) : NIL;
	List *found = NIL;

	if (paths == NIL || list_length(paths) != list_length(others))
		return NULL;

	for (int i = 0; i < list_length(paths); i++)
	{
		const FqKeyPath *at = list_nth(paths, i);
		Lookup single = lookup_at(a, at);
		Lookup other = lookup_at(b, list_nth(others, i));

		if (at->is_split || single.path != other.path || single.member_flags != other.member_flags)
			return NULL;
		found = lappend(found, search_junction(SEARCH_AND, list_make2(look_up_others(single),
																	  look_up_others(other))));
		add_overlaps(&single, a->values, b->values);
		found = list_concat(found, single.found);
	}
	return search_junction(SEARCH_OR, found);
}

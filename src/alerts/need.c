/*
 * need.c
 *		What a filter needs of any subject that matches it.
 *
 * Nothing here raises an error, or depends on options or on the time.  A test that
 * is not understood needs nothing, which is always true.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "alerts/alerts.h"
#include "base/decimal.h"
#include "base/like.h"
#include "regex/regex_check.h"

/* The collections that a node is in, from the innermost out */
typedef struct Scope
{
	uint32 field;
	const struct Scope *outer;
} Scope;

static FqNeed *
need_span(FqSpan span, double guess)
{
	return copy_of(&((FqNeed){NEED_SPAN, NIL, span, guess}));
}

/* Two bounds on one field are a range, as its facts are one span from the least to the most */
static bool
narrow(const List *needs, const FqNeed *bound)
{
	ListCell *cell;

	if (bound->kind != NEED_SPAN || !scale_has_bounds(bound->span.scale))
		return false;
	foreach (cell, needs)
	{
		FqNeed *need = lfirst(cell);

		if (need->kind == NEED_SPAN && need->span.field == bound->span.field &&
			need->span.scale == bound->span.scale)
		{
			need->span.low = Max(need->span.low, bound->span.low);
			need->span.high = Min(need->span.high, bound->span.high);
			return true;
		}
	}
	return false;
}

static FqNeed *
need_junction(FqNeedKind kind, const List *children)
{
	List *flat = NIL;
	ListCell *cell;
	ListCell *part;

	foreach (cell, children)
	{
		FqNeed *child = lfirst(cell);
		const List *parts =
			child != NULL && child->kind == kind ? child->children : list_make1(child);

		CHECK_FOR_INTERRUPTS();
		if (child == NULL && kind == NEED_ANY)
			return NULL;
		foreach (part, parts)
			if (child != NULL && (kind == NEED_ANY || !narrow(flat, lfirst(part))))
				flat = lappend(flat, lfirst(part));
	}
	if (list_length(flat) < 2)
		return flat != NIL ? linitial(flat) : NULL;
	return copy_of(&((FqNeed){.kind = kind, .children = flat}));
}

/* A word or a small number is often a state, and anything else often an identifier */
static double
guess_share(FqString coarse, FqSpan point)
{
	bool has_digit = false;

	if (point.scale == SCALE_NUMBER)
	{
		if (point.low == coarse_number(0) || point.low == coarse_number(1))
			return 0.5;
		return point.low < coarse_number(100) ? 0.05 : 0.001;
	}
	for (int i = 0; i < coarse.length; i++)
		has_digit = has_digit || is_digit(coarse.data[i]);
	return has_digit || coarse.length > 12 ? 0.002 : 0.05;
}

static bool
is_spelled(const FqLiteral *literal)
{
	return literal->kind == LITERAL_STRING || literal->kind == LITERAL_NUMBER ||
		   literal->kind == LITERAL_BOOLEAN ||
		   (literal->kind == LITERAL_MOMENT && literal->text != NULL && literal->shifts == NIL);
}

/* Does a string compare as bytes with the strings of a document? */
static bool
is_strict_string(const FqTest *test, const FqLiteral *literal)
{
	return literal->kind == LITERAL_STRING &&
		   (test->flags & (TEST_STRICT | TEST_ORDERED_BOOLEANS)) != 0;
}

/*
 * The moments that a literal may stand for, if it is a date or a timestamp.  A bound
 * that compares "by_bytes" keeps only the order of the days that those spell.
 */
static bool
read_moments(const FqTest *test, const FqLiteral *literal, bool by_bytes, FqSpan *span)
{
	static const int64 lengths[UNIT_SECOND + 1] = {[UNIT_MONTH] = 31 * USECS_PER_DAY,
												   [UNIT_DAY] = USECS_PER_DAY,
												   [UNIT_HOUR] = USECS_PER_HOUR,
												   [UNIT_MINUTE] = USECS_PER_MINUTE};
	FqStamp stamp;
	int64 first;
	int64 last;

	if (!stamp_read(text_string(literal->text), &stamp) || stamp.unit == UNIT_YEAR ||
		(!stamp_is_complete(&stamp) && (test->flags & TEST_PERIODS) == 0) ||
		(literal->period != UNIT_NONE && (literal->period != UNIT_DAY || stamp.unit != UNIT_DAY)))
		return false;
	first = stamp.local - stamp.offset;
	last = first + lengths[stamp.unit];

	if (by_bytes)
	{
		if (literal->text[4] != '-' || !stamp_is_complete(&stamp))
			return false;
		first = Min(first, stamp.day * USECS_PER_DAY);
		last = Max(last, (stamp.day + 1) * USECS_PER_DAY);
	}
	*span = (FqSpan){span->field, SCALE_MOMENT, coarse_moment(first), coarse_moment(last)};
	return true;
}

/* Where a literal lies as the end of a range, if that is certain */
static bool
read_bound(const FqTest *test, const FqLiteral *literal, FqSpan *span)
{
	double number;

	if (!is_spelled(literal) || !term_is_plain(test->subject))
		return false;
	if (literal->kind == LITERAL_MOMENT || !coarse_read_number(text_string(literal->text), &number))
		return read_moments(test, literal, is_strict_string(test, literal), span);
	*span = (FqSpan){span->field, SCALE_BOUND, coarse_number(number), coarse_number(number)};
	return !is_strict_string(test, literal);
}

static FqNeed *
need_ordered(const FqTest *test, uint32 field, const FqLiteral *literal)
{
	FqSpan span = {.field = field};

	if (!read_bound(test, literal, &span))
		return NULL;
	if (test->op == OP_LT || test->op == OP_LE)
		span.low = 0;
	else
		span.high = PG_UINT64_MAX;
	return need_span(span, 0);
}

static FqNeed *
need_range(const FqTest *test, uint32 field, const FqLiteral *range)
{
	FqSpan from = {.field = field};
	FqSpan to = from;

	if (!read_bound(test, range->from, &from) || !read_bound(test, range->to, &to) ||
		from.scale != to.scale)
		return NULL;
	from.high = to.high;
	return need_span(from, 0);
}

static FqNeed *
need_equal(const FqTest *test, uint32 field, const FqLiteral *literal)
{
	FqSpan moments = {.field = field};
	FqString coarse;
	FqSpan point;
	FqStamp time;

	if (literal->kind == LITERAL_RANGE)
		return need_range(test, field, literal);
	if (!is_spelled(literal) ||
		(stamp_read_time(text_string(literal->text), &time) && time.unit != UNIT_HOUR))
		return NULL;

	coarse = coarse_text(text_string(literal->text));
	point = coarse_equal(field, coarse);
	if (read_moments(test, literal, false, &moments))
		return need_junction(NEED_ANY, list_make2(need_span(point, 0), need_span(moments, 0)));
	return literal->kind != LITERAL_MOMENT ? need_span(point, guess_share(coarse, point)) : NULL;
}

static FqNeed *
need_values(const FqTest *test, uint32 field, FqNeedKind kind, const List *literals)
{
	List *each = NIL;
	ListCell *cell;

	if (list_length(literals) == 1)
		return need_equal(test, field, linitial(literals));
	foreach (cell, literals)
	{
		CHECK_FOR_INTERRUPTS();
		each = lappend(each, need_equal(test, field, lfirst(cell)));
	}
	return need_junction(kind, each);
}

/* Oro: the field's type decides whether it is one value, a list, or a list with ranges */
static FqNeed *
need_split(const FqTest *test, uint32 field, const FqLiteral *literal)
{
	List *literals = list_make1(unconstify(FqLiteral *, literal));
	int commas = 0;

	for (const char *at = literal->text; *at != '\0'; at++)
		commas += *at == ',';
	if (commas >= MAX_ITEMS)
		return NULL;
	if (commas > 0)
		literals = list_concat(literals, literal_split(literal, false));
	if (strstr(literal->text, "..") != NULL)
		literals = list_concat(literals, literal_split(literal, true));
	return need_values(test, field, NEED_ANY, literals);
}

static FqNeed *
need_prefix(uint32 field, FqString prefix)
{
	FqString coarse = coarse_text(prefix);

	if (coarse.length == 0)
		return NULL;
	return need_span(coarse_prefix(field, coarse, Min(coarse.length, MAX_PREFIX_BYTES)),
					 coarse.length <= 2 ? 0.2 : 0.02);
}

/* A regular expression has its own idea of case, which only for ASCII is that of lower() */
static FqString
regex_start(const FqTest *test, const char *pattern)
{
	bool is_all;
	const char *prefix =
		test->syntax == REGEX_PCRE ? regex_pcre_prefix(pattern, false, &is_all) : NULL;
	FqString start = {prefix != NULL ? prefix : "", 0};

	while (start.data[start.length] != '\0' && !IS_HIGHBIT_SET(start.data[start.length]))
		start.length++;
	return start;
}

static FqNeed *
need_pattern(const FqTest *test, uint32 field, const FqLiteral *pattern)
{
	const char *rest;

	if (pattern->kind != LITERAL_STRING)
		return NULL;
	if (test->op == OP_STARTS_WITH)
		return need_prefix(field, text_string(pattern->text));
	if (test->op == OP_SQL_LIKE)
		return need_prefix(field, text_string(like_prefix(pattern->text, &rest)));
	if (test->op == OP_REGEX)
		return need_prefix(field, regex_start(test, pattern->text));
	if (test->op != OP_LIKE)
		return NULL;
	rest = strchr(pattern->text, '*');
	return rest != NULL
			   ? need_prefix(field, (FqString){pattern->text, (int) (rest - pattern->text)})
			   : need_equal(test, field, pattern);
}

/* What a test needs, if its values are those of this field */
static FqNeed *
need_at(const FqTest *test, uint32 field)
{
	const FqLiteral *first = linitial(test->values);

	if ((test->flags & TEST_SPLIT) != 0)
		return test->op == OP_EQ && first->kind == LITERAL_STRING ? need_split(test, field, first)
																  : NULL;
	if (test->op == OP_EQ || test->op == OP_ALL || test->op == OP_SAME)
		return need_values(test, field, test->op == OP_EQ ? NEED_ANY : NEED_ALL, test->values);
	if (op_is_ordering(test->op))
		return need_ordered(test, field, first);
	return op_is_pattern(test->op) ? need_pattern(test, field, first) : NULL;
}

/* The field whose coarse values are those of a term, or NULL */
static const FqFieldRef *
field_of_term(const FqTerm *term)
{
	if (term->kind == TERM_CALL &&
		(term->function == FN_LOWER ||
		 (term->is_implied && (term->function == FN_TRIM || term->function == FN_COMPACT))))
		term = linitial(term->args);
	return term->kind == TERM_FIELD ? &term->field : NULL;
}

/* Tape: a record's values are facts under their field's id, if that is spelled as a number is */
static bool
is_followed(const FqFieldRef *ref, const Scope *scope)
{
	if (ref->location == NULL && ref->alias == NULL)
		return true;
	return scope->outer == NULL && !ref->is_metadata &&
		   (!decimal_is_spelled(text_string(ref->name)) ||
			ref->name[strspn(ref->name, "0123456789")] == '\0');
}

/* The hash of a field; false if its values may be anywhere else */
static bool
hash_field(const FqFieldRef *ref, const Scope *scope, uint32 *field)
{
	if (ref == NULL || ref->name == NULL || !is_followed(ref, scope))
		return false;
	for (int up = ref->up; up > 0 && scope->outer != NULL; up--)
		scope = scope->outer;
	*field = coarse_name(scope->field, ref->name);
	return true;
}

static FqNeed *
need_of_test(const FqTest *test, const Scope *scope)
{
	const FqFieldRef *ref = field_of_term(test->subject);
	uint32 field;

	if (test->quantifier != SOME_PASS || test->values == NIL ||
		(test->flags & (TEST_FULLTEXT | TEST_BY_OPTION)) != 0 || !hash_field(ref, scope, &field))
		return NULL;
	if (ref->alias == NULL)
		return need_at(test, field);

	/* A value under the alias is read by the settings of the name */
	return need_junction(
		NEED_ANY,
		list_make3(need_at(test, field), need_at(test, coarse_name(ROOT_FIELD, ref->alias)),
				   need_span((FqSpan){.field = field, .scale = SCALE_SETTINGS}, 0)));
}

static FqNeed *
need_of_node(const FqNode *node, const Scope *scope)
{
	Scope inner = {.outer = scope};
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	switch (node->kind)
	{
		case NODE_TEST:
			return need_of_test(node->test, scope);
		case NODE_SOME:
			return hash_field(node->collection, scope, &inner.field)
					   ? need_of_node(linitial(node->children), &inner)
					   : NULL;
		case NODE_NOT:
		case NODE_SQL_NOT:
			return NULL;
		case NODE_AND:
		case NODE_OR:
		case NODE_OBJECTS:
			break;
	}
	foreach (cell, node->children)
		children = lappend(children, need_of_node(lfirst(cell), scope));
	return need_junction(node->kind == NODE_AND ? NEED_ALL : NEED_ANY, children);
}

FqNeed *
need_of_filter(const FqNode *filter)
{
	return need_of_node(filter, &(Scope){ROOT_FIELD, NULL});
}

/* Is it certain that a subject does not match?  This stops at the first conjunct that says so. */
bool
need_is_unmet(const FqNode *filter, const FqFacts *facts)
{
	ListCell *cell;

	if (filter->kind != NODE_AND)
		return !facts_satisfy(facts, need_of_filter(filter));
	foreach (cell, filter->children)
		if (!facts_satisfy(facts, need_of_filter(lfirst(cell))))
			return true;
	return false;
}

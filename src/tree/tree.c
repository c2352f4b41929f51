/*
 * tree.c
 *		The tree's vocabulary and constructors.
 */
#include "postgres.h"

#include "tree/tree.h"

/* Shifts of a date add up to less than this, which keeps it within the timestamp range */
#define MAX_SHIFT_YEARS 4000
#define MAX_SHIFTS 16

#define ANY_TYPE (~0)
#define EQUATED (~(TYPE_BIT(TYPE_GEOMETRY) | TYPE_BIT(TYPE_OPAQUE)))
#define ORDERED (EQUATED & ~(TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_BOOLEAN)))
#define TEXTUAL (TYPE_BIT(TYPE_UNKNOWN) | TYPE_BIT(TYPE_TEXT) | TYPE_BIT(TYPE_ENUM))
#define SPATIAL (TYPE_BIT(TYPE_UNKNOWN) | TYPE_BIT(TYPE_GEOMETRY))

const FqOpInfo op_infos[] = {
	[OP_EQ] = {"eq", PERMIT_EQ, OPERAND_LIST, EQUATED},
	[OP_LT] = {"lt", PERMIT_LT, OPERAND_ONE, ORDERED},
	[OP_LE] = {"le", PERMIT_LE, OPERAND_ONE, ORDERED},
	[OP_GT] = {"gt", PERMIT_GT, OPERAND_ONE, ORDERED},
	[OP_GE] = {"ge", PERMIT_GE, OPERAND_ONE, ORDERED},
	[OP_ALL] = {"all", PERMIT_ALL, OPERAND_LIST, EQUATED},
	[OP_SAME] = {"same", PERMIT_EQ, OPERAND_LIST, EQUATED},
	[OP_CONTAINS] = {"contains", PERMIT_CONTAINS, OPERAND_ONE, TEXTUAL},
	[OP_STARTS_WITH] = {"starts_with", PERMIT_STARTS_WITH, OPERAND_ONE, TEXTUAL},
	[OP_ENDS_WITH] = {"ends_with", PERMIT_ENDS_WITH, OPERAND_ONE, TEXTUAL},
	[OP_LIKE] = {"like", PERMIT_LIKE, OPERAND_ONE, TEXTUAL},
	[OP_REGEX] = {"regex", PERMIT_REGEX, OPERAND_ONE, TEXTUAL},
	[OP_WORDS] = {"words", PERMIT_CONTAINS, OPERAND_ONE, TEXTUAL},
	[OP_NULL] = {"null", PERMIT_EXISTS, OPERAND_NONE, ANY_TYPE},
	[OP_EXISTS] = {"exists", PERMIT_EXISTS, OPERAND_NONE, ANY_TYPE},
	[OP_EMPTY] = {"empty", PERMIT_EMPTY, OPERAND_NONE, ANY_TYPE},
	[OP_WITHIN] = {"within", PERMIT_WITHIN, OPERAND_ONE, SPATIAL},
	[OP_COMPLETED] = {"completed", PERMIT_EQ, OPERAND_NONE, EQUATED},
};

const char *const type_names[] = {"",	  "text",	   "number", "boolean",	 "date",
								  "time", "timestamp", "uuid",	 "geometry", NULL};
const char *const permit_names[] = {"eq",	 "lt",		 "le",			"gt",		 "ge",
									"all",	 "contains", "starts_with", "ends_with", "like",
									"regex", "exists",	 "empty",		"within",	 NULL};
const char *const quantifier_names[] = {"", "none_pass", "some_fail", "some_fail_or_null", NULL};
const char *const casing_names[] = {"", "insensitive", "always_sensitive", "always_insensitive",
									NULL};
const char *const booleans_names[] = {"", "digits", "words", NULL};
const char *const normalizer_names[] = {"", "trim", "compact", "html", NULL};
const char *const part_names[] = {"", "weekday", "month", "quarter", NULL};
const char *const unit_names[] = {"", "year", "month", "week", "day", NULL};
const char *const flag_names[] = {"any_text", "any_case_name", "ordered_text", "untyped", "split",
								  "periods",  "only_located",  "metadata",	   NULL};
const char *const member_flag_names[] = {"fallback", "utc", "label", NULL};

const char *const boolean_spellings[][2] = {{"false", "true"}, {"0", "1"}, {"no", "yes"}};

/* The index of a name in one of the tables, or -1 */
int
name_index(const char *const *names, const char *name)
{
	for (int i = 0; names[i] != NULL; i++)
		if (*name != '\0' && strcmp(names[i], name) == 0)
			return i;
	return -1;
}

List *
name_list(const char *const *names)
{
	List *list = NIL;

	for (; *names != NULL; names++)
		if (**names != '\0')
			list = lappend(list, unconstify(char *, *names));
	return list;
}

FqNode *
node_test(const FqTest *test)
{
	FqNode *node = palloc0(sizeof(FqNode));

	node->kind = NODE_TEST;
	node->test = test;
	return node;
}

FqNode *
node_not(FqNode *child)
{
	FqNode *node;

	if (child->kind == NODE_NOT)
		return linitial(child->children);
	node = palloc0(sizeof(FqNode));
	node->kind = NODE_NOT;
	node->children = list_make1(child);
	return node;
}

/* AND or OR, flattened.  A NULL child, which is one that failed to parse, is left out. */
FqNode *
node_junction(FqNodeKind kind, const List *children)
{
	FqNode *node = palloc0(sizeof(FqNode));
	ListCell *cell;

	node->kind = kind;
	foreach (cell, children)
	{
		FqNode *child = lfirst(cell);

		if (child != NULL && child->kind == kind)
			node->children = list_concat(node->children, child->children);
		else if (child != NULL)
			node->children = lappend(node->children, child);
	}
	return list_length(node->children) == 1 ? linitial(node->children) : node;
}

FqTest *
test_copy(const FqTest *test)
{
	return memcpy(palloc(sizeof(FqTest)), test, sizeof(FqTest));
}

FqLiteral *
literal_make(FqLiteralKind kind, const char *text, int position)
{
	FqLiteral *literal = palloc0(sizeof(FqLiteral));

	literal->kind = kind;
	literal->text = text;
	literal->position = position;
	return literal;
}

FqLiteral *
literal_range(const FqLiteral *from, const FqLiteral *to)
{
	FqLiteral *range = literal_make(LITERAL_RANGE, NULL, from->position);

	range->from = from;
	range->to = to;
	return range;
}

/* About how many years a shift spans, never too few */
static double
shift_years(const FqShift *shift)
{
	static const char units[] = "YMwdhms";
	static const double per_year[] = {1, 12, 52, 365, 8760, 525600, 31536000};

	return (double) llabs(shift->amount) / per_year[strchr(units, shift->unit) - units];
}

/* Add a shift to a moment */
void
literal_shift(FqLiteral *moment, int64 amount, char unit, const char *field)
{
	FqPlace place = {field, moment->position};
	FqShift *shift = palloc(sizeof(FqShift));
	double years = 0;
	ListCell *cell;

	*shift = (FqShift){amount, unit};
	moment->shifts = lappend(moment->shifts, shift);
	if (list_length(moment->shifts) > MAX_SHIFTS)
		fail_limit(place, "offsets in a date", MAX_SHIFTS + 1, MAX_SHIFTS);

	foreach (cell, moment->shifts)
		years += shift_years(lfirst(cell));
	if (years > MAX_SHIFT_YEARS)
		fail(BAD_VALUE, place, NULL, "date offset exceeds %d years", MAX_SHIFT_YEARS);
}

FqPathStep *
path_step(const char *key, const char *selected)
{
	FqPathStep *step = palloc(sizeof(FqPathStep));

	*step = (FqPathStep){key, selected};
	return step;
}

/* A path with one key for each part of a dotted name */
List *
path_of(const char *dotted)
{
	List *path = *dotted != '\0' ? text_split(dotted, '.') : NIL;
	ListCell *cell;

	foreach (cell, path)
		lfirst(cell) = path_step(lfirst(cell), NULL);
	return path;
}

bool
op_fits(FqOp op, FqType type, int flags)
{
	return (op_infos[op].types & TYPE_BIT(type)) != 0 ||
		   (op_is_ordering(op) && type == TYPE_TEXT && (flags & TEST_ORDERED_TEXT) != 0);
}

/* 1 or 0 for a spelling of true or false, in any letter case; else -1 */
int
boolean_spelled(const char *word, FqBooleans booleans)
{

	for (int i = 0; i <= (int) booleans; i++)
		for (int truth = 0; truth < 2; truth++)
			if (pg_strcasecmp(word, boolean_spellings[i][truth]) == 0)
				return truth;
	return -1;
}

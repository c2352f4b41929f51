/*
 * allowed_values.c
 *		The setting "values": the literals that a field may be compared with.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "miscadmin.h"
#include "utils/catcache.h"
#include "utils/syscache.h"

#include "base/decimal.h"
#include "schema/field.h"

/* A hint lists no more */
#define MAX_CHOICES 50

/* A list of values, as one test compares them */
typedef struct Choices
{
	const FqField *field;
	const FqTest *test;
	bool folds;
	List *literals;
	List *texts;
} Choices;

static int
compare_labels(const ListCell *a, const ListCell *b)
{
	float4 first = ((Form_pg_enum) lfirst(a))->enumsortorder;
	float4 second = ((Form_pg_enum) lfirst(b))->enumsortorder;

	return (first > second) - (first < second);
}

/* The labels of an enum in their order, as literals */
List *
enum_labels(Oid type)
{
	CatCList *rows = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(type));
	List *labels = NIL;
	ListCell *cell;

	for (int i = 0; i < rows->n_members; i++)
		labels = lappend(labels, GETSTRUCT(&rows->members[i]->tuple));
	list_sort(labels, compare_labels);
	foreach (cell, labels)
		lfirst(cell) = literal_make(LITERAL_STRING,
									pstrdup(NameStr(((Form_pg_enum) lfirst(cell))->enumlabel)), 0);
	ReleaseCatCacheList(rows);
	return labels;
}

void
fail_no_labels(const FqField *field)
{
	fail(BAD_VALUE, (FqPlace){field->name, 0}, "List the values.",
		 "setting \"values\" is true, but there is no enum");
}

/* NIL if any is allowed.  Without a row type, the labels of an enum are not known. */
List *
field_allowed_values(const FqField *field)
{
	if (!field->settings->takes_only_labels)
		return field->settings->values;
	if (field->type == TYPE_ENUM)
		return enum_labels(field->element_type);
	if (field->storage == IN_COLUMN && field->scope->kind == SCOPE_ROW)
		fail_no_labels(field);
	return NIL;
}

static char *
as_compared(const Choices *choices, const char *spelling)
{
	FqNormalizer normalizer = term_normalizer(choices->test->subject);
	FqString text = text_normalize(
		text_string(spelling), normalizer == NORMALIZE_HTML ? NORMALIZE_TRIM : normalizer, NULL);

	if (choices->field->settings->ignores_accents)
		text = text_unaccent(text);
	if (choices->folds)
		text = text_lower_under(text, field_text_collation(choices->field));
	return pnstrdup(text.data, text.length);
}

static bool
read_number(const char *text, FqDecimal *number)
{
	const char *spelling = decimal_respell(text);

	return spelling != NULL && decimal_from_text(text_string(spelling), number);
}

/* Is it 1.0 for the value 1, or "yes" for true?  In a text column, neither is. */
static bool
is_other_spelling(const Choices *choices, const FqLiteral *literal, const FqLiteral *choice)
{
	FqType type =
		choices->field->type != TYPE_UNKNOWN ? choices->field->type : literal_type(choice);
	FqDecimal a;
	FqDecimal b;

	if (type == TYPE_BOOLEAN)
		return boolean_spelled(literal->text, choices->test->booleans) ==
			   boolean_spelled(choice->text, BOOLEANS_WORDS);
	return type == TYPE_NUMBER && read_number(literal->text, &a) && read_number(choice->text, &b) &&
		   decimal_compare(&a, &b) == 0;
}

/* The first of some literals, or of the ends of their ranges, that is not allowed; or NULL */
static const FqLiteral *
first_stranger(const Choices *choices, const List *literals)
{
	ListCell *cell;

	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);
		const FqLiteral *stranger = literal->kind != LITERAL_USER ? literal : NULL;
		MemoryContext caller = scratch_begin();
		const char *text = literal->text != NULL ? as_compared(choices, literal->text) : NULL;

		CHECK_FOR_INTERRUPTS();
		if (literal->kind == LITERAL_RANGE)
			stranger = first_stranger(choices, list_make2(unconstify(FqLiteral *, literal->from),
														  unconstify(FqLiteral *, literal->to)));
		for (int i = 0; text != NULL && stranger != NULL && i < list_length(choices->texts); i++)
			if (strcmp(text, list_nth(choices->texts, i)) == 0 ||
				is_other_spelling(choices, literal, list_nth(choices->literals, i)))
				stranger = NULL;
		scratch_end(caller, NULL);
		if (stranger != NULL)
			return stranger;
	}
	return NULL;
}

static FQ_NORETURN void
fail_stranger(const Choices *choices, const FqLiteral *stranger)
{
	List *shown = list_truncate(list_copy(choices->literals), MAX_CHOICES);
	ListCell *cell;

	foreach (cell, shown)
		lfirst(cell) = excerpt(((const FqLiteral *) lfirst(cell))->text);
	if (list_length(choices->literals) > MAX_CHOICES)
		shown =
			lappend(shown, psprintf("and %d more", list_length(choices->literals) - MAX_CHOICES));
	fail(BAD_VALUE, (FqPlace){choices->field->name, stranger->position}, list_choices(shown),
		 "value \"%s\" is not allowed", excerpt(stranger->text != NULL ? stranger->text : "now"));
}

/* Raise an error if a test compares a field with any other literal.  A pattern is none. */
void
require_values(const FqOptions *options, const FqField *field, const FqTest *test)
{
	Choices choices = {field, test, false, field_allowed_values(field), NIL};
	bool splits = (test->flags & TEST_SPLIT) != 0;
	bool is_collection = field->is_array || field_crosses_to_many(field) || test->is_on_collection;
	const FqLiteral *stranger;
	ListCell *cell;

	if (choices.literals == NIL || (op_is_pattern(test->op) && !(splits && is_collection)) ||
		op_is_spatial(test->op) || test_has_part(test))
		return;

	field_for_text_test(options, field, test, &choices.folds);
	choices.folds = choices.folds || field->type == TYPE_UUID;
	foreach (cell, choices.literals)
		choices.texts =
			lappend(choices.texts, as_compared(&choices, ((const FqLiteral *) lfirst(cell))->text));

	/* Oro: "a,b" is a list, but for a single text */
	stranger = first_stranger(&choices, test->values);
	if (stranger != NULL && splits &&
		(is_collection || field->settings->list == SWITCH_ON ||
		 (field->type != TYPE_TEXT &&
		  (field->type != TYPE_UNKNOWN ||
		   ((const FqLiteral *) linitial(choices.literals))->kind == LITERAL_NUMBER))))
		stranger = first_stranger(&choices, literal_split(stranger, test->op == OP_EQ));
	if (stranger != NULL)
		fail_stranger(&choices, stranger);
}

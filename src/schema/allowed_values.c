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

/* A value as a test compares it */
typedef struct Reading
{
	const char *text;
	bool is_number;
	FqDecimal number;
	int truth; /* -1 if it is no boolean */
} Reading;

/* A field's list of values, for one test */
typedef struct Choices
{
	const FqField *field;
	const FqTest *test;
	bool folds;
	List *literals;
	Reading *readings; /* of those, once a literal is not spelled just like one */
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
	FqString text = test_normalize(choices->test, spelling);

	if (choices->field->settings->ignores_accents)
		text = text_unaccent(text);
	if (choices->folds)
		text = text_lower_under(text, field_text_collation(choices->field));
	return pnstrdup(text.data, text.length);
}

/* As a number 1.0 is 1, and as a boolean "yes" is true.  In a text column, neither is. */
static void
read_as(const Choices *choices, const char *text, FqType type, Reading *reading)
{
	const char *spelling =
		type == TYPE_NUMBER || type == TYPE_UNKNOWN ? decimal_respell(text) : NULL;

	reading->text = as_compared(choices, text);
	reading->is_number =
		spelling != NULL && decimal_from_text(text_string(spelling), &reading->number);
	reading->truth = type == TYPE_BOOLEAN || type == TYPE_UNKNOWN
						 ? boolean_spelled(text, choices->test->booleans)
						 : -1;
}

static void
read_choices(Choices *choices)
{
	FqType type = choices->field->type;
	ListCell *cell;

	choices->readings = palloc(list_length(choices->literals) * sizeof(Reading));
	foreach (cell, choices->literals)
		read_as(choices, ((const FqLiteral *) lfirst(cell))->text,
				type != TYPE_UNKNOWN ? type : literal_type(lfirst(cell)),
				&choices->readings[foreach_current_index(cell)]);
}

static bool
is_allowed(Choices *choices, const char *text)
{
	Reading own;
	ListCell *cell;

	foreach (cell, choices->literals)
		if (strcmp(text, ((const FqLiteral *) lfirst(cell))->text) == 0)
			return true;

	if (choices->readings == NULL)
		read_choices(choices);
	read_as(choices, text, choices->field->type, &own);
	for (int i = 0; i < list_length(choices->literals); i++)
	{
		const Reading *choice = &choices->readings[i];

		if (strcmp(own.text, choice->text) == 0 || (own.truth >= 0 && own.truth == choice->truth) ||
			(own.is_number && choice->is_number &&
			 decimal_compare(&own.number, &choice->number) == 0))
			return true;
	}
	return false;
}

/* The first of some literals, or of the ends of their ranges, that is not allowed; or NULL */
static const FqLiteral *
first_stranger(Choices *choices, const List *literals)
{
	ListCell *cell;

	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (literal->kind == LITERAL_RANGE)
			literal = first_stranger(choices, list_make2(unconstify(FqLiteral *, literal->from),
														 unconstify(FqLiteral *, literal->to)));
		else if (literal->kind == LITERAL_USER ||
				 (literal->text != NULL && is_allowed(choices, literal->text)))
			literal = NULL;
		if (literal != NULL)
			return literal;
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

/* Oro: is "a,b" a list?  For an untyped value, the allowed ones tell. */
static bool
takes_list(const Choices *choices, bool is_collection)
{
	return is_collection || field_takes_list(choices->field) ||
		   (choices->field->type == TYPE_UNKNOWN &&
			literal_type(linitial(choices->literals)) != TYPE_TEXT);
}

/* Raise an error if a test compares a field with any other literal.  A pattern is none. */
void
require_values(const FqOptions *options, const FqField *field, const FqTest *test)
{
	Choices choices = {.field = field, .test = test};
	bool splits = (test->flags & TEST_SPLIT) != 0;
	bool is_collection = field_is_collection(field) || test->is_on_collection;
	const FqLiteral *stranger;
	MemoryContext caller;

	if ((field->settings->values == NIL && !field->settings->takes_only_labels) ||
		(op_is_pattern(test->op) && !(splits && is_collection)) || op_is_spatial(test->op) ||
		test_has_part(test) || test->op == OP_TYPE)
		return;

	caller = scratch_begin();
	choices.literals = field_allowed_values(field);
	field_for_text_test(options, field, test, &choices.folds);
	choices.folds = choices.folds || field->type == TYPE_UUID;

	stranger = choices.literals != NIL ? first_stranger(&choices, test->values) : NULL;
	if (stranger != NULL && splits && takes_list(&choices, is_collection))
		stranger = first_stranger(&choices, literal_split(stranger, test->op == OP_EQ));
	if (stranger != NULL)
		fail_stranger(&choices, stranger);
	scratch_end(caller, NULL);
}

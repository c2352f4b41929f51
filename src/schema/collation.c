/*
 * collation.c
 *		How a test compares text: under which collation, and whether in lower case.
 *
 * The dialect has a rule for case, but so may the column: citext ignores it, and
 * so do most nondeterministic collations.  The column's rule wins, as it does in
 * SQL by hand, unless the application sets "case_sensitive".
 */
#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "schema/field.h"

bool
field_is_citext(const FqField *field)
{
	return field->storage == IN_COLUMN && field->type == TYPE_TEXT &&
		   field->element_type != TEXTOID && type_is_named(field->element_type, "citext", NULL);
}

/* A field's collation if that is nondeterministic; citext's equality has no use for one */
static Oid
loose_collation(const FqField *field)
{
	Oid collation = field->storage == IN_COLUMN ? expr_collation(field->value) : InvalidOid;

	if (!OidIsValid(collation) || get_collation_isdeterministic(collation) ||
		field_is_citext(field))
		return InvalidOid;
	return collation;
}

/* Can two values be equal that do not look alike, as 'a' and 'A' are in citext? */
bool
field_is_loose(const FqField *field)
{
	return field_is_citext(field) ||
		   (field->type == TYPE_TEXT && OidIsValid(loose_collation(field)));
}

/* Does the column's own comparison ignore case? */
bool
field_ignores_case(const FqField *field)
{
	return field_is_citext(field) ||
		   (field_is_loose(field) && varstr_cmp("a", 1, "A", 1, loose_collation(field)) == 0);
}

/* The collation under which a field's text is folded and compared */
Oid
field_text_collation(const FqField *field)
{
	Oid collation = field->storage == IN_COLUMN ? expr_collation(field->value) : InvalidOid;

	if (field->keeps_collation)
		return collation;
	if (!OidIsValid(collation) || field_is_citext(field) ||
		!get_collation_isdeterministic(collation))
		return DEFAULT_COLLATION_OID;
	return collation;
}

static const FqField *
keeping_collation(const FqField *field)
{
	FqField *copy = copy_of(field);

	copy->keeps_collation = true;
	return copy;
}

/* Whether case matters, where the application says so */
FqSwitch
field_case_sensitive(const FqOptions *options, const FqField *field)
{
	return field->settings->case_sensitive != SWITCH_UNSET ? field->settings->case_sensitive
														   : options->case_sensitive;
}

/* Whether case matters, where the client's operator or the application says so */
static FqSwitch
chosen_sensitivity(const FqOptions *options, const FqField *field, const FqTest *test)
{
	if (test->casing == CASE_ALWAYS_SENSITIVE || test->casing == CASE_ALWAYS_INSENSITIVE)
		return test->casing == CASE_ALWAYS_SENSITIVE ? SWITCH_ON : SWITCH_OFF;
	return field_case_sensitive(options, field);
}

/* A field as a test on its text sees it; *folds tells whether both sides are put in lower case */
const FqField *
field_for_text_test(const FqOptions *options, const FqField *field, const FqTest *test, bool *folds)
{
	FqSwitch sensitive = chosen_sensitivity(options, field, test);

	if (sensitive != SWITCH_UNSET)
		*folds = sensitive == SWITCH_OFF;
	else
		*folds = test->casing == CASE_INSENSITIVE || field_is_citext(field);

	/* citext lowers by the database's collation; an exact test has no need of that one */
	if (field_is_citext(field) && !*folds &&
		get_collation_isdeterministic(expr_collation(field->value)))
		return keeping_collation(field);

	/* The server matches no pattern under a nondeterministic collation */
	if (!OidIsValid(loose_collation(field)) || op_is_pattern(test->op))
		return field;
	if (field_ignores_case(field))
	{
		*folds = false;
		if (sensitive == SWITCH_ON)
			return field;
	}
	return keeping_collation(field);
}

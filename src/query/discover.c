/*
 * discover.c
 *		The fields that a client may filter on, with a dialect's operators for each.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "query/query.h"

static bool
fits(const FqOperator *op, const FqDialect *dialect, const FqField *field)
{
	if (field->is_keyless || field->settings->keys != NIL)
		return (op->op >= OP_NULL && op->op <= OP_EMPTY) ||
			   (!field->is_keyless && op->op == OP_EQ && op->types == 0);
	if (field->settings->tree != NULL && (op->op == OP_GT || op->op == OP_GE))
		return true;
	if (op->op == OP_COMPLETED && field->settings->completed == NIL &&
		field->type != TYPE_BOOLEAN &&
		(field->storage != IN_DOCUMENT || field->settings->path != NULL || dialect->locate == NULL))
		return false;
	return op_fits(op->op, field->type, dialect->defaults.flags) &&
		   (op->types == 0 || (op->types & TYPE_BIT(field->type)) != 0);
}

static bool
is_offered(const FqOperator *op, const FqDialect *dialect, const FqField *field)
{
	bool is_collection = field->is_array || field_crosses_to_many(field);

	if (op->unlisted || (op->for_arrays && !is_collection))
		return false;
	if (op->has_set_form && is_collection)
		return !field->is_keyless && op_fits(OP_ALL, field->type, 0) &&
			   (field_permits(field, PERMIT_ALL) || field_permits(field, PERMIT_CONTAINS));
	if (op->as_range && !(field_permits(field, PERMIT_GE) && field_permits(field, PERMIT_LE)))
		return false;
	return fits(op, dialect, field) && field_permits(field, op_infos[op->op].permit);
}

static FqOffer *
offer_of(const FqField *field, const char *name, const FqDialect *dialect)
{
	FqOffer *offer = palloc0(sizeof(FqOffer));

	offer->field = name;
	offer->description = field->settings->description;
	offer->type = psprintf(
		"%s%s",
		field->is_keyless || field->settings->keys != NIL ? "composite" : column_type_name(field),
		field->is_array || field_crosses_to_many(field) ? "[]" : "");
	for (const FqOperator *op = dialect->operators; op->name != NULL; op++)
		if (is_offered(op, dialect, field) &&
			(offer->operators == NIL || strcmp(llast(offer->operators), op->name) != 0))
			offer->operators = lappend(offer->operators, unconstify(char *, op->name));
	return offer;
}

/* Add the fields of a scope, which the client reaches from the subject by a prefix */
static List *
add_offers(List *offers, FqBinder *binder, FqScope *scope, const char *prefix,
		   const FqDialect *dialect)
{
	List *names = scope_field_names(scope);
	ListCell *cell;

	check_stack_depth();
	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqTest test = {.field = psprintf("%s%s", prefix, (const char *) lfirst(cell))};
		FqOffer *offer;

		/* These are not the conditions of one filter */
		binder->conditions = 0;
		offer = offer_of(field_resolve(binder, linitial(binder->scopes), test.field, &test),
						 test.field, dialect);
		if (offer->operators != NIL)
			offers = lappend(offers, offer);
		if (settings != NULL && settings->relation != NULL)
			offers = add_offers(offers, binder,
								join_make(binder, scope, settings, test_place(&test))->scope,
								psprintf("%s.", test.field), dialect);
	}
	return offers;
}

/* A list of FqOffer */
List *
discover_fields(FqBinder *binder, FqScope *scope, const FqDialect *dialect)
{
	return add_offers(NIL, binder, scope, "", dialect);
}

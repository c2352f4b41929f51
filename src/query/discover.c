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
		return op_is_shape(op->op) || op->op == OP_TYPE ||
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
is_listed(const FqOperator *op, const FqDialect *dialect, const FqField *field)
{
	bool is_collection = field_is_collection(field);

	if (op->computes &&
		!(field_permits(field, PERMIT_COMPUTE) && field_permits(field, op_infos[op->op].permit)))
		return false;
	if (op->is_scope)
		return (is_collection || field->type == TYPE_UNKNOWN) && field->storage != IN_PARTS &&
			   field->settings->forbidden != ~0;
	if (op->unlisted || (op->for_arrays && !is_collection))
		return false;
	if (op->has_set_form && is_collection)
		return !field->is_keyless && op_fits(OP_ALL, field->type, 0) &&
			   (field_permits(field, PERMIT_ALL) || field_permits(field, PERMIT_CONTAINS));
	if (op->as_range && !(field_permits(field, PERMIT_GE) && field_permits(field, PERMIT_LE)))
		return false;
	return fits(op, dialect, field) && field_permits(field, op_infos[op->op].permit);
}

static FqFieldInfo *
info_of(const FqField *field, const char *name, const FqDialect *dialect)
{
	FqFieldInfo *info = palloc0(sizeof(FqFieldInfo));

	info->field = dialect_spelling(dialect, name);
	info->dotted = name;
	info->can_be_named = dialect->can_name == NULL || dialect->can_name(name);
	info->resolved = field;
	info->type = psprintf(
		"%s%s",
		field->is_keyless || field->settings->keys != NIL ? "composite" : column_type_name(field),
		field_is_collection(field) ? "[]" : "");
	for (const FqOperator *op = dialect->operators; info->can_be_named && op->name != NULL; op++)
		if (is_listed(op, dialect, field) &&
			(info->operators == NIL || strcmp(llast(info->operators), op->name) != 0))
			info->operators = lappend(info->operators, unconstify(char *, op->name));
	return info;
}

/* Add the fields of a scope, which the client reaches through a relation, or through none */
static List *
add_infos(List *infos, FqBinder *binder, FqScope *scope, const FqFieldInfo *relation,
		  const FqDialect *dialect)
{
	List *names = scope_field_names(scope);
	ListCell *cell;

	check_stack_depth();
	foreach (cell, names)
	{
		const FqSettings *settings = allowed_field(&scope->allowed, lfirst(cell));
		FqFieldRef ref = {
			.name = name_within(relation != NULL ? relation->dotted : NULL, lfirst(cell))};
		FqFieldInfo *info;

		/* These are not the conditions of one filter */
		binder->counts.conditions = 0;
		info = info_of(field_resolve(binder, linitial(binder->scopes), &ref, (FqUse){0}), ref.name,
					   dialect);
		info->within = relation != NULL ? relation->own->settings : NULL;
		info->own_name = lfirst(cell);
		info->own =
			relation != NULL
				? field_resolve(binder, scope, &(FqFieldRef){.name = lfirst(cell)}, (FqUse){0})
				: info->resolved;
		info->scope = scope;
		infos = lappend(infos, info);
		if (settings == NULL || settings->relation == NULL)
			continue;
		info->join = join_make(binder, scope, settings, (FqPlace){ref.name, 0});
		infos = add_infos(infos, binder, info->join->scope, info, dialect);
	}
	return infos;
}

/* A list of FqFieldInfo */
List *
discover_fields(FqBinder *binder, FqScope *scope, const FqDialect *dialect)
{
	return add_infos(NIL, binder, scope, NULL, dialect);
}

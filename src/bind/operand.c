/*
 * operand.c
 *		From the terms of a leaf to operands.
 */
#include "postgres.h"

#include "bind/bind.h"
#include "bind/typed_literal.h"
#include "compute/compute.h"

/* What is bound to a document may outlive the tree and the options */
static List *
steps_copy(const List *steps)
{
	List *copy = list_copy(steps);
	ListCell *cell;

	foreach (cell, copy)
	{
		const FqPathStep *step = lfirst(cell);

		lfirst(cell) =
			path_step(pstrdup(step->key), step->selected != NULL ? pstrdup(step->selected) : NULL);
	}
	return copy;
}

static FqJsonPath *
json_path(FqPath path, const List *members)
{
	FqJsonPath *result = palloc0(sizeof(FqJsonPath));
	ListCell *cell;

	result->path = (FqPath){steps_copy(path.steps), path.dotted};
	foreach (cell, members)
	{
		const FqMember *member = lfirst(cell);

		result->members = lappend(
			result->members,
			copy_of(&((FqMember){steps_copy(member->path), member->flags,
								 member->unless != NULL ? pstrdup(member->unless) : NULL})));
	}
	return result;
}

/* Tape: the path of a field's alias, if the allow-list has no say against it; or NULL */
static FqJsonPath *
alias_path(const FqAllowList *allowed, const char *name)
{
	const FqSettings *alias = allowed_field(allowed, name);

	if (alias == NULL ? allowed->restricts : !settings_allow_alias(alias))
		return NULL;
	return json_path((FqPath){path_of(alias != NULL ? alias->name : name), true}, NIL);
}

/*
 * Where a document may keep a field, in order.  "needs_flag": a plain value at its
 * name is of no use.
 */
static List *
paths_of(const FqField *field, const FqFieldRef *ref, bool needs_flag)
{
	const FqAllowList *allowed = &field->scope->allowed;
	FqJsonPath *own = json_path(field->path, NIL);
	FqJsonPath *alias;
	List *paths = NIL;

	own->any_case = ref->any_case && !allowed->restricts;
	own->anywhere = ref->name == NULL;
	own->is_stepwise = ref->is_stepwise;
	own->path.steps = steps_with_positions(own->path.steps, field->positions);
	own->outer_steps =
		field->element != NULL ? list_length(field->element->collection->path.steps) : 0;
	if (field->settings->path != NULL)
		return list_make1(own);

	/* The location goes with the client's spelling, so that must be the allowed one */
	if (ref->location != NULL && !own->anywhere && strcmp(field->name, ref->name) == 0)
		paths = list_make1(json_path((FqPath){ref->location->path, false}, ref->location->members));
	if (!ref->only_located && !ref->is_metadata && (!needs_flag || paths == NIL))
		paths = lappend(paths, own);
	alias = ref->alias != NULL ? alias_path(allowed, ref->alias) : NULL;
	return alias != NULL ? lappend(paths, alias) : paths;
}

static FqOperand *
coordinate_at(const FqPath *path)
{
	return copy_of(&((FqOperand){
		.kind = OPERAND_PATH, .type = TYPE_NUMBER, .paths = list_make1(json_path(*path, NIL))}));
}

/* In "where" a name is a path, and so may be another field than the client's of that name */
static char *
name_of_operand(const FqField *field)
{
	size_t size = strlen(field->name) + 1;
	char *name = palloc(1 + size);

	*name = field->scope->is_applications ? 'a' : 'c';
	memcpy(name + 1, field->name, size);
	return name;
}

/* A field's value as it is stored */
FqOperand *
operand_of_field(const FqField *field, const FqFieldRef *ref, bool needs_flag)
{
	FqOperand *operand = copy_of(&((FqOperand){.type = field->type}));

	switch (field->storage)
	{
		case IN_COLUMN:
			operand->kind = IsA(field->value, Param) ? OPERAND_ELEMENT : OPERAND_COLUMN;
			operand->level = IsA(field->value, Param) ? ((const Param *) field->value)->paramid : 0;
			operand->expr = field->value;
			operand->base_type = field->element_type;
			operand->is_array = field->is_array;
			break;
		case IN_DOCUMENT:
			operand->kind = OPERAND_PATH;
			operand->name = name_of_operand(field);
			operand->level = field->element != NULL ? field->element->depth : 0;
			operand->paths = paths_of(field, ref, needs_flag);
			break;
		case IN_PARTS:
			operand->kind = OPERAND_POINT;
			operand->args =
				list_make2(coordinate_at(field->settings->x), coordinate_at(field->settings->y));
			break;
		case IN_JSONB:
			elog(ERROR, "field \"%s\" is in jsonb, but in no sub-filter", field->name);
	}
	return operand;
}

static FqWalk
walk_for(const FqResolved *leaf, const FqField *field)
{
	/* [5.1, 52.3] is one geometry, so a spatial test walks lists itself */
	if (field->is_counted || (leaf_compares(leaf) && op_is_spatial(leaf->test->op)))
		return WALK_WHOLE;
	if (test_is_stepwise(leaf->test) || (leaf_compares(leaf) && test_has_json(leaf->test)))
		return WALK_WHOLE_AND_ITEMS;
	return WALK_FLAT;
}

/* Add a loop over what may be a collection, and return its element */
static FqOperand *
each_element(FqLeafBinder *state, const FqField *field, FqOperand *collection)
{
	FqLoop loop = {collection, state->leaf->scope->depth + list_length(state->loops) + 1,
				   .walk = walk_for(state->leaf, field)};
	FqOperand element = {OPERAND_ELEMENT, collection->type, .base_type = collection->base_type,
						 .level = loop.level};

	if (collection->kind == OPERAND_PATH)
		element.args = list_make1(collection);
	else if (collection->is_array && !field->is_counted)
		element.expr = expr_element(collection->expr, loop.level);
	else
		return collection;
	state->loops = lappend(state->loops, copy_of(&loop));
	return copy_of(&element);
}

/* A field that is like the result of a call or a constant, for reading literals against that */
static const FqField *
describe(const FqLeafBinder *state, FqType type, Oid sql_type)
{
	const FqField *first = leaf_field(state->leaf);
	FqField *field = palloc0(sizeof(FqField));

	field->name = first != NULL ? first->name : NULL;
	field->settings = first != NULL ? first->settings : &no_settings;
	field->type = type;
	field->storage = scope_is_in_document(state->leaf->scope) ? IN_DOCUMENT : IN_COLUMN;
	field->element_type = field->storage == IN_COLUMN ? sql_type : InvalidOid;
	field->value = (Expr *) makeNullConst(
		sql_type, -1, type == TYPE_TEXT ? leaf_collation(state->leaf) : InvalidOid);
	return field;
}

/* A literal that stands by itself.  Any other moment is local time, which is what has parts. */
static FqOperand *
constant_of(const FqLeafBinder *state, const FqLiteral *literal, FqType type, bool as_instant,
			const FqField **described)
{
	static const Oid sql_types[TYPE_OPAQUE + 1] = {[TYPE_TEXT] = TEXTOID,
												   [TYPE_NUMBER] = NUMERICOID,
												   [TYPE_BOOLEAN] = BOOLOID,
												   [TYPE_TIME] = TIMEOID,
												   [TYPE_TIMESTAMP] = TIMESTAMPOID};
	Oid sql_type = as_instant ? TIMESTAMPTZOID : sql_types[type];
	FqLiteralReader reader = {state->binder, state->leaf->test, describe(state, type, sql_type),
							  false, false};
	FqTypedLiteral typed;

	if (!literal_read(&reader, literal, sql_type, true, &typed))
		fail_literal(&reader, literal, sql_type);
	*described = reader.field;
	return copy_of(
		&((FqOperand){OPERAND_CONSTANT, type, .expr = typed.low, .base_type = sql_type}));
}

/* As an argument, a string may also spell a date or a time */
static FqType
type_as_argument(const FqLiteral *literal, FqArgument wanted)
{
	FqStamp stamp;

	if (literal->kind != LITERAL_STRING || (wanted != ARGUMENT_DATE && wanted != ARGUMENT_CLOCK))
		return literal_type(literal);
	return stamp_read_time(text_string(literal->text), &stamp) && stamp_is_complete(&stamp)
			   ? TYPE_TIME
			   : TYPE_TIMESTAMP;
}

static void
check_argument(const FqLeafBinder *state, const FqTerm *call, FqArgument wanted,
			   const FqOperand *arg, const FqField *described)
{
	const FqTest *test = state->leaf->test;
	FqPlace place = {described->name, test->position};
	const char *name = term_function_name(call);
	bool fits = wanted == ARGUMENT_COLLECTION
					? arg->is_array || described->storage == IN_DOCUMENT
					: type_is_among(arg->type, argument_types(wanted) | TYPE_BIT(TYPE_UNKNOWN));

	if (!fits && call->is_implied)
		fail_misfit(described, test);
	if (!fits)
		fail(BAD_VALUE, place, NULL, "function \"%s\" does not fit type %s", name,
			 column_type_name(described));
	if (wanted == ARGUMENT_POSITION && arg->kind == OPERAND_CONSTANT &&
		compute_position(DatumGetNumeric(const_value(arg->expr))) < 0)
		fail(BAD_VALUE, place, NULL, "function \"%s\" takes whole numbers from 0", name);
}

static FqOperand *
call_of(FqLeafBinder *state, const FqTerm *call, bool loops, const FqField **described)
{
	const FqFunctionInfo *info = &function_infos[call->function];
	FqOperand operand = {OPERAND_CALL, info->type, .base_type = info->sql_type,
						 .function = call->function, .collation = leaf_collation(state->leaf)};
	ListCell *cell;

	foreach (cell, call->args)
	{
		const FqTerm *term = lfirst(cell);
		FqArgument wanted = info->arguments[foreach_current_index(cell)];
		FqOperand *arg =
			term->kind == TERM_LITERAL
				? constant_of(state, term->literal, type_as_argument(term->literal, wanted),
							  call->function == FN_DIFFERENCE && literal_is_instant(term->literal),
							  described)
				: operand_of_term(state, term, loops, described);

		if (arg->kind == OPERAND_ROW_COUNT && wanted == ARGUMENT_COLLECTION)
			return arg;
		check_argument(state, call, wanted, arg, *described);
		operand.args = lappend(operand.args, arg);

		/* A shifted date is a date, an instant an instant, and in jsonb it may be either */
		if (call->function == FN_SHIFT && wanted == ARGUMENT_DATE)
		{
			operand.type = arg->type;
			if (arg->type == TYPE_DATE || arg->base_type == TIMESTAMPTZOID)
				operand.base_type = arg->type == TYPE_DATE ? DATEOID : TIMESTAMPTZOID;
		}
	}
	*described = describe(state, operand.type, operand.base_type);
	return copy_of(&operand);
}

static FqOperand *
next_field(FqLeafBinder *state, const FqFieldRef *ref, bool loops, const FqField **described)
{
	const FqField *field = list_nth(state->leaf->fields, state->next_field++);
	FqOperand *operand;

	if (field->is_rows)
	{
		FqOperand count = {OPERAND_ROW_COUNT, TYPE_NUMBER, .base_type = INT8OID,
						   .rows = joins_rows(list_make1(unconstify(FqJoin *, field->counted))),
						   .child = state->counts++};

		*described = describe(state, TYPE_NUMBER, INT8OID);
		return copy_of(&count);
	}

	/* Tape: a field's field_type is text, whatever its own type */
	if (ref->is_metadata)
	{
		FqField *untyped = copy_of(field);

		untyped->type = TYPE_UNKNOWN;
		field = untyped;
	}
	*described = field;

	/* Tape: without the setting, a plain value cannot be known to be incomplete */
	operand = operand_of_field(
		field, ref, state->leaf->test->op == OP_COMPLETED && field->settings->completed == NIL);
	return loops ? each_element(state, field, operand) : operand;
}

/*
 * The operand for a term, and a field that describes its values.  If "loops",
 * a field that may be a collection stands for each of its elements.
 */
FqOperand *
operand_of_term(FqLeafBinder *state, const FqTerm *term, bool loops, const FqField **described)
{
	switch (term->kind)
	{
		case TERM_FIELD:
			return next_field(state, &term->field, loops, described);
		case TERM_LITERAL:
			return constant_of(state, term->literal, literal_type(term->literal), false, described);
		case TERM_CALL:
			break;
	}

	/* An implied normalizer is for both sides, and so a part of the predicate's rule for text */
	if (term->is_implied && function_infos[term->function].normalizer != NORMALIZE_NONE)
		return operand_of_term(state, linitial(term->args), loops, described);
	return call_of(state, term, loops, described);
}

/*
 * check_options.c
 *		Finding the faults in the options that only some request would run into.
 */
#include "postgres.h"

#include "query/query.h"

static FqResolved *
tested(FqBinder *binder, const FqFieldInfo *info, FqOp op, List *values)
{
	FqTest test = {.subject = term_field((FqFieldRef){.name = info->own_name}),
				   .op = op,
				   .values = values,
				   .booleans = BOOLEANS_WORDS};

	return expand_leaf(binder, leaf_make(info->scope, copy_of(&test),
										 list_make1(unconstify(FqField *, info->own))));
}

static void
check_field(FqEndpoint *endpoint, const FqFieldInfo *info)
{
	FqBinder *binder = endpoint->binder;
	const FqField *field = info->own;
	const FqSettings *settings = field->settings;
	List *literals = list_concat_copy(settings->values, settings->completed);
	List *joins;

	if (info->join != NULL)
		join_query(endpoint, info->join);
	if (field->storage == IN_PARTS)
		bind_resolved(binder, tested(binder, info, OP_EXISTS, NIL));
	if (literals != NIL)
		bind_resolved(binder, tested(binder, info, OP_EQ, literals));
	if (settings->tree != NULL)
		tested(binder, info, OP_GE, list_make1(literal_make(LITERAL_STRING, "", 0)));
	if (settings->same_element)
		scope_enter(binder, info->scope, &(FqFieldRef){.name = info->own_name}, (FqUse){0}, &joins);
	if (settings->takes_only_labels && field->type != TYPE_ENUM)
		fail_no_labels(field);
}

/* Make the test that "bbox" or "datetime" would */
static void
check_option_field(FqEndpoint *endpoint, const char *option, FqOp op, FqLiteral *value)
{
	FqTest test = {.subject = term_field((FqFieldRef){.name = option}),
				   .op = op,
				   .values = list_make1(value),
				   .flags = TEST_BY_OPTION,
				   .spelling = op_is_spatial(op) ? "s_intersects" : "t_intersects"};

	if (options_field(endpoint->binder->options, option) != NULL)
		prepare_condition(&endpoint->lowering,
						  expand_filter(endpoint->binder, endpoint->scope, node_test(&test)),
						  false);
}

/* Raise an error for the first.  The endpoint is bound to an empty request. */
void
options_check(FqEndpoint *endpoint, const List *infos)
{
	FqBinder *binder = endpoint->binder;
	FqTest search = {.subject = term_field((FqFieldRef){0}),
					 .op = OP_WORDS,
					 .values = list_make1(literal_make(LITERAL_STRING, "word", 0))};
	const FqLiteral *day = literal_make(LITERAL_MOMENT, "2000-01-01", 0);
	ListCell *cell;

	foreach (cell, infos)
	{
		/* These are not the parts of one request */
		binder->counts = (FqCounts){0};
		check_field(endpoint, lfirst(cell));
	}
	check_option_field(endpoint, GEOMETRY_OPTION, OP_S_INTERSECTS,
					   literal_make(LITERAL_AREA, "Point(0 0)", 0));
	check_option_field(endpoint, DATETIME_OPTION, OP_EQ, literal_range(day, day));
	if (binder->options->search_fields != NIL)
		prepare_condition(&endpoint->lowering,
						  expand_filter(binder, endpoint->scope, node_test(&search)), false);
}

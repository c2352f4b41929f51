/*
 * same_element.c
 *		The setting "same_element": putting the tests on a collection in one scope.
 *
 * filter[offers.colour]=red&filter[offers.price][gt]=50 becomes "some offers" over
 * "colour" and "price".
 */
#include "postgres.h"

#include "miscadmin.h"

#include "expand/passes.h"
#include "schema/keys.h"

/* Where a field is in a collection that has the setting */
typedef struct Member
{
	const char *collection;
	const char *name;	  /* in the scope */
	FqSettings *settings; /* that the scope must declare under that name, or NULL */
	bool is_itself;
} Member;

/* The rewriting of one child of an AND */
typedef struct Mover
{
	const FqScope *scope;
	const char *collection; /* of its fields so far */
	List *settings;
} Mover;

/* "colour": {"path": "offers.colour"} has no name in a scope on offers, so it is given one */
static void
rename_member(Member *member, const FqSettings *settings, const FqPath *path)
{
	member->settings = copy_of(settings);
	member->settings->path = path;
	member->settings->relation = NULL;
	member->settings->same_element = false;
	member->name = member->settings->name = psprintf("#%s", settings->name);
}

static FqPath
path_for(const FqSettings *settings)
{
	return settings->path != NULL ? *settings->path : (FqPath){path_of(settings->name), true};
}

/* What follows "outer." in a name, or NULL.  With no outer name that is all of it. */
static const char *
name_below(const char *outer, const char *name)
{
	size_t length = outer != NULL ? strlen(outer) : 0;

	if (outer == NULL)
		return name;
	return pg_strncasecmp(name, outer, length) == 0 && name[length] == '.' ? name + length + 1
																		   : NULL;
}

/* Find the outermost array, below the one whose scope we are in, that a field lies in */
static bool
find_in_array(const FqAllowList *allowed, const char *prefix, const FqSettings *own, Member *member)
{
	FqPath path = path_for(own);
	int least = list_length(path.steps);
	const FqSettings *array = NULL;
	ListCell *cell;

	foreach (cell,
			 own->relation == NULL && own->x == NULL && own->keys == NIL ? allowed->fields : NIL)
	{
		const FqSettings *other = lfirst(cell);
		List *steps = other->same_element ? path_for(other).steps : NIL;

		if (other->same_element && other->relation == NULL && list_length(steps) < least &&
			name_below(prefix, other->name) != NULL && path_starts_with(path.steps, steps))
		{
			array = other;
			least = list_length(steps);
		}
	}
	if (array == NULL)
		return false;
	member->collection = name_below(prefix, array->name);
	member->name = name_below(array->name, own->name);
	if (member->name == NULL)
		rename_member(member, own, copy_of(&path));
	return true;
}

static bool find_member(const FqAllowList *allowed, const char *prefix, const char *name,
						Member *member);

/* The same past a relation.  "alias" is the field whose path the name is, or NULL. */
static bool
find_in_relation(const FqAllowList *allowed, const char *name, const FqSettings *alias,
				 Member *member)
{
	const FqSettings *settings = relation_at_start(allowed, name, &name);
	const FqAllowList *inner = settings != NULL ? &settings->relation->allowed : NULL;

	if (settings == NULL)
		return false;
	if (settings->same_element)
	{
		*member = (Member){.collection = settings->name, .name = name};
		if (alias != NULL)
			rename_member(member, alias, copy_of(&((FqPath){path_of(name), true})));
		return true;
	}
	if (alias != NULL ? !find_in_relation(inner, name, alias, member)
					  : !find_member(inner, NULL, name, member))
		return false;
	member->collection = name_within(settings->name, member->collection);
	return true;
}

static bool
find_member(const FqAllowList *allowed, const char *prefix, const char *name, Member *member)
{
	const FqSettings *own = allowed_field(allowed, name_within(prefix, name));

	if (own == NULL)
		return prefix == NULL && find_in_relation(allowed, name, NULL, member);
	if (own->relation == NULL && field_path_crosses(allowed, own)
			? find_in_relation(allowed, path_name(own->path->steps), own, member)
			: find_in_array(allowed, prefix, own, member))
		return true;
	if (!own->same_element || name_below(prefix, own->name) == NULL)
		return false;

	*member = (Member){name_below(prefix, own->name), "", NULL, true};
	if (own->relation != NULL)
		rename_member(member, own, own->path);
	return true;
}

/* Tape: may the array be where a record keeps it, which no scope reaches? */
static bool
is_located(const FqScope *scope, const FqFieldRef *ref, const char *name)
{
	const FqSettings *own = allowed_field(&scope->allowed, name);

	return ref->location != NULL && (scope->kind == SCOPE_DOCUMENT || scope->document != NULL) &&
		   own != NULL && own->path == NULL;
}

/*
 * Name a field as its collection's scope does.  With "of_whole", a test of the array
 * itself is not moved.
 */
static bool
move_field(Mover *mover, FqFieldRef *ref, bool of_whole)
{
	bool is_element = mover->scope->kind == SCOPE_ELEMENT;
	const FqScope *scope = is_element ? mover->scope->parent : mover->scope;
	const char *name = ref->alias != NULL && allowed_field(&scope->allowed, ref->alias) != NULL
						   ? ref->alias
						   : ref->name;
	Member member = {0};

	if (name == NULL || ref->up > 0 || scope_prefers_column(scope, name) ||
		!find_member(&scope->allowed, is_element ? mover->scope->prefix : NULL, name, &member) ||
		(member.is_itself && (of_whole || is_located(scope, ref, name))) ||
		(mover->collection != NULL && strcmp(mover->collection, member.collection) != 0))
		return false;

	mover->collection = member.collection;
	if (member.settings != NULL)
		mover->settings = lappend(mover->settings, member.settings);
	*ref = (FqFieldRef){.name = member.name,
						.any_case = ref->any_case,
						.is_stepwise = ref->is_stepwise,
						.position = ref->position,
						.label =
							ref->label != NULL ? ref->label : name_within(mover->scope->name, name),
						.hint = ref->hint};
	return true;
}

static FqTerm *
move_term(Mover *mover, const FqTerm *term, bool of_whole)
{
	FqTerm *copy = term_copy(term);
	ListCell *cell;

	foreach (cell, copy->args)
		if ((lfirst(cell) = move_term(mover, lfirst(cell),
									  of_whole || term->function == FN_COUNT ||
										  term->function == FN_SIZE)) == NULL)
			return NULL;
	return term->kind != TERM_FIELD || move_field(mover, &copy->field, of_whole) ? copy : NULL;
}

/* Does it ask for several members, which no one element is?  Oro's "contains" does with "a,b". */
static bool
asks_for_members(const FqTest *test)
{
	if (test->op == OP_CONTAINS && (test->flags & TEST_SPLIT) != 0)
		return strchr(((const FqLiteral *) linitial(test->values))->text, ',') != NULL;
	return (test->flags & TEST_AS_SET) != 0 || test->op == OP_SAME ||
		   (test->op == OP_ALL && list_length(test->values) != 1);
}

static FqNode *
move_test(Mover *mover, const FqTest *test)
{
	bool of_whole = op_is_shape(test->op) || test->op == OP_TYPE || test_has_json(test);
	FqTest *moved = test_copy(test);

	if (asks_for_members(test) || (test->flags & TEST_BY_OPTION) != 0 ||
		(moved->subject = move_term(mover, test->subject, of_whole)) == NULL ||
		(test->other != NULL && (moved->other = move_term(mover, test->other, of_whole)) == NULL))
		return NULL;

	/* Tape: only a record has a field_type */
	if (test_field(test) != NULL && test_field(test)->is_metadata)
		return node_constant(false);
	moved->is_on_collection = true;
	return node_test(moved);
}

/* A node as it is in the scope of the one collection that it is about, or NULL */
static FqNode *
move_node(Mover *mover, const FqNode *node)
{
	FqNode *copy;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case NODE_TEST:
			return move_test(mover, node->test);
		case NODE_SOME:
		case NODE_OBJECTS:
			return NULL;
		case NODE_AND:
		case NODE_OR:
		case NODE_NOT:
		case NODE_SQL_NOT:
			break;
	}
	copy = copy_of(node);
	copy->children = list_copy(node->children);
	foreach (cell, copy->children)
		if ((lfirst(cell) = move_node(mover, lfirst(cell))) == NULL)
			return NULL;
	return copy;
}

/* The scope that is being filled for a collection, which is added if there is none */
static FqNode *
scope_on(List **scopes, const char *collection)
{
	FqNode *some;
	ListCell *cell;

	foreach (cell, *scopes)
		if (strcmp(((const FqNode *) lfirst(cell))->collection->name, collection) == 0)
			return lfirst(cell);
	some = node_some(&(FqFieldRef){.name = collection}, node_constant(true));
	some->is_implied = true;
	*scopes = lappend(*scopes, some);
	return some;
}

/* An AND that the client did not write, so that each child stands alone */
FqNode *
node_apart(const List *children)
{
	FqNode *node = node_junction(NODE_AND, children);

	if (node->kind == NODE_AND)
		node->is_implied = true;
	return node;
}

/* An AND with one "some" for each two or more children that are about one such collection */
const FqNode *
group_same_element(const FqOptions *options, const FqScope *scope, const FqNode *node)
{
	List *scopes = NIL;
	List *homes = NIL;
	List *children = NIL;
	ListCell *cell;
	ListCell *home;

	if (node->kind != NODE_AND || node->is_implied ||
		!(options->has_same_element || scope->is_in_where) || scope_is_checked(scope))
		return node;

	foreach (cell, node->children)
	{
		Mover mover = {scope, NULL, NIL};
		FqNode *moved = move_node(&mover, lfirst(cell));
		FqNode *some =
			moved != NULL && mover.collection != NULL ? scope_on(&scopes, mover.collection) : NULL;

		homes = lappend(homes, some);
		if (some == NULL)
			continue;
		((FqNode *) linitial(some->children))->children =
			lappend(((FqNode *) linitial(some->children))->children, moved);
		some->settings = list_concat(some->settings, mover.settings);
	}

	forboth (cell, node->children, home, homes)
	{
		FqNode *some = lfirst(home);

		if (some == NULL || list_length(((const FqNode *) linitial(some->children))->children) == 1)
			children = lappend(children, lfirst(cell));
		else if (list_member_ptr(scopes, some))
		{
			children = lappend(children, some);
			scopes = list_delete_ptr(scopes, some);
		}
	}
	return node_junction(NODE_AND, children);
}

/* Give the scope of such a "some" the fields that have another name in it */
void
declare_in_scope(FqScope *scope, const List *settings)
{
	FqAllowList *allowed = &scope->allowed;
	ListCell *cell;

	if (scope->kind == SCOPE_ELEMENT)
	{
		scope->parent = scope_with(scope->parent, scope->parent->allowed);
		allowed = &scope->parent->allowed;
	}
	allowed->fields = list_copy(allowed->fields);
	foreach (cell, settings)
	{
		FqSettings *added = copy_of((const FqSettings *) lfirst(cell));
		List *key = added->path == NULL && added->keys == NIL ? table_key(scope) : NIL;
		const FqSettings *known;

		/* A relation that is named by itself stands for its key */
		if (list_length(key) == 1)
			added->path = copy_of(
				&((FqPath){list_make1(path_step(
							   scope_column_name(scope, linitial_node(Var, key)->varattno), NULL)),
						   false}));
		added->name = name_within(scope->prefix, added->name);
		known = allowed_field(allowed, added->name);
		if (known == NULL || strcmp(known->name, added->name) != 0)
			allowed->fields = lappend(allowed->fields, added);
	}
}

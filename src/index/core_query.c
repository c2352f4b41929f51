/*
 * core_query.c
 *		A jsonpath by which the server's jsonb_path_ops or jsonb_ops finds a filter's documents.
 *
 * Those classes look up only whole scalars.  So a test is served if the scalars that
 * pass it, and the keys that lead to them, can all be listed.  Oro's filter[a.b]=5 is
 *
 * 		$."a.b" == "5" || $."a.b" == 5 || $."a"."b" == "5" || $."a"."b" == 5
 *
 * but OData's "a eq 5" is not served, since it also holds for "5.0" and "0.5e1".
 *
 * The result is only for the index, whose keys leave out arrays at any depth.  Run on a
 * document, it would miss a value in [[5]].
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"
#include "utils/lsyscache.h"

#include "base/source.h"
#include "index/index.h"

/* GIN's work to start a scan grows with the square of these */
#define MAX_COMPARISONS 1000

/*
 * jsonb_ops files keys apart from values.  Each comparison then reads the rows of its keys
 * again, which may be all rows, so after this many only the value is looked up.
 */
#define MAX_KEYED_COMPARISONS 16

/* The ways to reach one field: a dotted name of five steps has as many */
#define MAX_WAYS 16

#define MAX_QUERY_BYTES (128 * 1024)

/* Of one path or scalar.  A number of this length cannot overflow. */
#define MAX_PART_BYTES 2000

/* A whole array or object is looked up by its first scalars */
#define MAX_WHOLE_SCALARS 4

typedef struct Writer
{
	StringInfoData out;
	int room; /* for comparisons */
	bool has_keys_apart;
	List *served; /* the predicates that are written, after a NULL */

	/* The ways to the document, and to the element of each loop around; NIL if they are unknown */
	List *ways[MAX_LOOP_LEVEL + 1];
} Writer;

static char *
quoted(FqString string)
{
	StringInfoData out;

	initStringInfo(&out);
	escape_json(&out, pnstrdup(string.data, string.length));
	return out.data;
}

static char *
way_to_key(const char *way, FqString key)
{
	return psprintf("%s.%s", way, quoted(key));
}

/* Add each of some ways, gone on by a key or else as it is; false if that is too much */
static bool
add_ways(List **ways, const List *shorter, const char *key)
{
	ListCell *cell;

	foreach (cell, shorter)
	{
		char *way = key != NULL ? way_to_key(lfirst(cell), text_string(key)) : lfirst(cell);

		if (list_length(*ways) == MAX_WAYS || strlen(way) > MAX_PART_BYTES)
			return false;
		*ways = lappend(*ways, way);
	}
	return true;
}

/* Go on from some ways as eval/path.c and eval/stepwise.c do; NIL if the ways are too many */
static List *
follow(List *start, const List *steps, bool is_dotted, bool is_stepwise)
{
	List **ways = palloc0((list_length(steps) + 1) * sizeof(List *)); /* after so many steps */

	ways[0] = start;
	for (int last = 0; last < list_length(steps); last++)
	{
		const FqPathStep *step = list_nth(steps, last);
		const char *key = step->key;

		/* Tape's choice of an entry by its id, and a position, only pick among an array's items */
		if (step->selected != NULL || (is_stepwise && step_position(key) >= 0))
			ways[last + 1] = list_copy(ways[last]);
		if (step->selected != NULL || (is_stepwise && step->is_position))
			continue;
		for (int first = last; first >= (is_dotted && !is_stepwise ? 0 : last); first--)
		{
			if (first < last)
				key = psprintf("%s.%s", ((const FqPathStep *) list_nth(steps, first))->key, key);
			if (!add_ways(&ways[last + 1], ways[first], key))
				return NIL;
		}
	}
	return ways[list_length(steps)];
}

/* Every way to an operand's values, or NIL */
static List *
ways_to(const Writer *writer, const FqOperand *operand)
{
	List *all = NIL;
	ListCell *cell;

	if (operand->kind != OPERAND_PATH)
		return operand->kind == OPERAND_ELEMENT ? writer->ways[operand->level] : NIL;
	foreach (cell, operand->paths)
	{
		const FqJsonPath *path = lfirst(cell);
		List *own = follow(writer->ways[operand->level],
						   list_copy_tail(path->path.steps, path->outer_steps), path->path.dotted,
						   path->is_stepwise);

		if (path->any_case || path->anywhere)
			return NIL;
		for (int i = 0; i < Max(list_length(path->members), 1); i++)
		{
			const FqMember *member = path->members != NIL ? list_nth(path->members, i) : NULL;
			List *ways = member != NULL ? follow(own, member->path, false, false) : own;

			if (ways == NIL || !add_ways(&all, ways, NULL))
				return NIL;
		}
	}
	return all;
}

/*
 * Is it the lower case of nothing but itself?  Even k is that of the Kelvin sign too,
 * and ICU gives a control character for a letter that the encoding lacks.
 */
static bool
has_no_case(FqString string)
{
	for (int i = 0; i < string.length; i++)
		if (IS_HIGHBIT_SET(string.data[i]) || string.data[i] < ' ' || is_letter(string.data[i]))
			return false;
	return true;
}

/* In a field that is declared text, does a number or a boolean pass by this, its spelling? */
static bool
spells_scalar(FqString string)
{
	return text_equal(string, text_string("true")) || text_equal(string, text_string("false")) ||
		   (decimal_is_spelled(string) && has_no_case(string));
}

static const char *
spelled(FqValue scalar)
{
	if (scalar.kind == VALUE_NULL)
		return "null";
	return scalar.kind == VALUE_STRING ? quoted(value_string(scalar)) : value_text(scalar).data;
}

/* The scalars that are in a set, as a jsonpath spells them; NIL if they cannot be listed */
static List *
scalars_in(const FqPredicate *predicate, int room)
{
	const FqSet *sets = predicate->values->sets;
	const FqTextRule *rule = &predicate->text;
	List *scalars = NIL;
	ListCell *cell;

	/* A numeral, a date and a UUID have no end of spellings */
	for (int domain = 0; domain < DOMAIN_COUNT; domain++)
		if (sets[domain].ranges != NIL ||
			list_length(sets[domain].points) >
				(domain == DOMAIN_TEXT || domain == DOMAIN_NUMBER || domain == DOMAIN_BOOLEAN ? room
																							  : 0))
			return NIL;

	foreach (cell, sets[DOMAIN_TEXT].points)
	{
		FqString string = constant_string(lfirst(cell));

		if (rule->normalizer != NORMALIZE_NONE || rule->unaccents ||
			(rule->folds && !has_no_case(string)))
			return NIL;
		scalars = lappend(scalars, quoted(string));
		if (predicate->operand->type == TYPE_TEXT && spells_scalar(string))
			scalars = lappend(scalars, pnstrdup(string.data, string.length));
	}
	foreach (cell, sets[DOMAIN_NUMBER].points)
	{
		const char *number = spelled(value_of_numeric(DatumGetNumeric(const_value(lfirst(cell)))));

		if (strlen(number) > MAX_PART_BYTES)
			return NIL;
		scalars = lappend(scalars, unconstify(char *, number));
	}
	foreach (cell, sets[DOMAIN_BOOLEAN].points)
		scalars = lappend(scalars, pstrdup(constant_ordinal(lfirst(cell)) ? "true" : "false"));
	return scalars;
}

/* Each of these writes after a separator, and returns false if it has only left a part to undo */
static bool
write_comparison(Writer *writer, const char *separator, const char *way, const char *scalar)
{
	if (writer->room == 0 || writer->out.len > MAX_QUERY_BYTES || strlen(way) > MAX_PART_BYTES ||
		strlen(scalar) > MAX_PART_BYTES)
		return false;
	if (writer->has_keys_apart && writer->room <= MAX_COMPARISONS - MAX_KEYED_COMPARISONS)
		way = "$";
	writer->room--;
	appendStringInfo(&writer->out, "%s%s == %s", separator, way, scalar);
	return true;
}

/* Write up to *wanted of the scalars in a value, and count them off */
static void
write_scalars(Writer *writer, const char *way, FqValue value, int *wanted)
{
	FqItems keys;
	FqItems values;

	if (!value_is_container(value))
	{
		*wanted -= write_comparison(writer, *wanted < MAX_WHOLE_SCALARS ? " && " : "", way,
									spelled(value));
		return;
	}
	check_stack_depth();
	keys = items_of(value);
	values = value.kind == VALUE_OBJECT ? values_from(value, 0) : keys;
	for (int i = 0; *wanted > 0 && i < MAX_WHOLE_SCALARS && items_remain(&values); i++)
		write_scalars(writer,
					  value.kind == VALUE_OBJECT ? way_to_key(way, value_string(items_take(&keys)))
												 : way,
					  items_take(&values), wanted);
}

static bool
write_whole(Writer *writer, const char *separator, const char *way, const Jsonb *whole)
{
	int wanted = MAX_WHOLE_SCALARS;

	/* && binds more tightly than the || around it */
	appendStringInfoString(&writer->out, separator);
	write_scalars(writer, way, value_of(whole), &wanted);
	return wanted < MAX_WHOLE_SCALARS;
}

static bool
write_predicate(Writer *writer, const FqPredicate *predicate)
{
	bool is_whole = predicate->kind == PREDICATE_IS_JSON;
	const char *separator = "";
	List *values;
	List *ways;
	ListCell *way;
	ListCell *value;

	if ((predicate->kind != PREDICATE_IN_SET && !is_whole) || predicate->other != NULL ||
		predicate->fails)
		return false;
	ways = ways_to(writer, predicate->operand);
	values = is_whole ? predicate->documents : scalars_in(predicate, writer->room);
	foreach (way, ways)
		foreach (value, values)
		{
			if (!(is_whole ? write_whole(writer, separator, lfirst(way), lfirst(value))
						   : write_comparison(writer, separator, lfirst(way), lfirst(value))))
				return false;
			separator = " || ";
		}
	writer->served = lappend(writer->served, unconstify(FqPredicate *, predicate));
	return *separator != '\0';
}

static bool write_bound(Writer *writer, const char *separator, const FqBound *bound);

/* Those that cannot be served are left to the recheck */
static bool
write_all(Writer *writer, const List *children)
{
	const char *separator = "";
	ListCell *cell;

	foreach (cell, children)
		if (writer->room > 0 && write_bound(writer, separator, lfirst(cell)))
			separator = " && ";
	return *separator != '\0';
}

static bool
write_any(Writer *writer, const List *children)
{
	ListCell *cell;

	foreach (cell, children)
		if (!write_bound(writer, foreach_current_index(cell) > 0 ? " || " : "", lfirst(cell)))
			return false;
	return children != NIL;
}

static bool
write_node(Writer *writer, const FqBound *bound)
{
	switch (bound->kind)
	{
		case BOUND_AND:
			return write_all(writer, bound->children);
		case BOUND_OR:
			return write_any(writer, bound->children);
		case BOUND_SOME:
			/* Keys do not say which element a value is in, but what one has, the document has */
			writer->ways[bound->loop->level] = ways_to(writer, bound->loop->collection);
			return write_all(writer, bound->children);
		case BOUND_PREDICATE:
			return write_predicate(writer, bound->predicate);
		case BOUND_NOT:
		case BOUND_RELATED:
		case BOUND_SUBTREE:
		case BOUND_SUBFILTER:
		case BOUND_SUBROW:
			break;
	}
	return false;
}

/* Write a node in parentheses, or else nothing.  Only the text outlasts this. */
static bool
write_bound(Writer *writer, const char *separator, const FqBound *bound)
{
	MemoryContext caller = scratch_begin();
	int length = writer->out.len;
	int room = writer->room;
	int served = list_length(writer->served);
	bool is_written;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	appendStringInfo(&writer->out, "%s(", separator);
	is_written = write_node(writer, bound);
	appendStringInfoChar(&writer->out, ')');
	if (!is_written)
	{
		writer->out.data[writer->out.len = length] = '\0';
		writer->room = room;
		writer->served = list_truncate(writer->served, served);
	}
	scratch_end(caller, NULL);
	return is_written;
}

static Oid
extractor_of(Oid family)
{
	return get_opfamily_proc(family, JSONBOID, JSONBOID, GIN_EXTRACTQUERY_PROC);
}

/* For a tree that is bound to a document.  The family, if any, changes only the text. */
FqCoreQuery
core_query(const FqBound *bound, Oid family)
{
	Writer writer = {.room = MAX_COMPARISONS,
					 .has_keys_apart = extractor_of(family) == F_GIN_EXTRACT_JSONB_QUERY,
					 .served = list_make1(NULL),
					 .ways = {list_make1(pstrdup("$"))}};

	initStringInfo(&writer.out);
	if (!write_node(&writer, bound))
		return (FqCoreQuery){0};
	return (FqCoreQuery){writer.out.data, MAX_COMPARISONS - writer.room, writer.served};
}

/* A tree without what its query leaves to the recheck, which passes about what the index returns */
FqBound *
core_served_part(const FqCoreQuery *query, const FqBound *bound)
{
	FqBound *part = copy_of(bound);
	ListCell *cell;

	check_stack_depth();
	if (bound->kind == BOUND_NOT ||
		(bound->kind == BOUND_PREDICATE && !list_member_ptr(query->served, bound->predicate)))
		return bound_true();
	part->children = list_copy(bound->children);
	foreach (cell, part->children)
		lfirst(cell) = core_served_part(query, lfirst(cell));
	return part;
}

/* Is an operator family that of jsonb_path_ops or jsonb_ops? */
bool
is_core_family(Oid family)
{
	Oid extractor = extractor_of(family);

	return extractor == F_GIN_EXTRACT_JSONB_QUERY_PATH || extractor == F_GIN_EXTRACT_JSONB_QUERY;
}

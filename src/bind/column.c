/*
 * column.c
 *		What kind of value a column holds.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/decimal.h"
#include "base/source.h"
#include "bind/bind.h"

/* PostGIS is found at run time, by the names of its types */
bool
type_is_postgis(Oid type, bool *is_geography, Oid *schema)
{
	*is_geography = type_is_named(type, "geography", schema);
	return *is_geography || type_is_named(type, "geometry", schema);
}

/* The SRID that a PostGIS column is declared with, or 0 if each value has its own */
int
column_srid(const Expr *column)
{
	int32 typmod = exprTypmod((const Node *) column);

	getBaseTypeAndTypmod(expr_type(column), &typmod);
	return typmod < 0 ? 0 : (typmod & 0x0FFFFF00) >> 8;
}

static FqType
classify(Oid type)
{
	bool is_geography;

	switch (type)
	{
		case TEXTOID:
		case VARCHAROID:
		case BPCHAROID:
		case NAMEOID:
		case CHAROID:
			return TYPE_TEXT;
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
		case MONEYOID:
			return TYPE_NUMBER;
		case BOOLOID:
			return TYPE_BOOLEAN;
		case DATEOID:
			return TYPE_DATE;
		case TIMEOID:
			return TYPE_TIME;
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return TYPE_TIMESTAMP;
		case UUIDOID:
			return TYPE_UUID;
		case INTERVALOID:
			return TYPE_INTERVAL;
		case POINTOID:
		case BOXOID:
		case POLYGONOID:
			return TYPE_GEOMETRY;
		default:
			break;
	}
	if (type_is_enum(type))
		return TYPE_ENUM;
	if (type_is_named(type, "citext", NULL))
		return TYPE_TEXT;
	if (type_is_postgis(type, &is_geography, NULL))
		return TYPE_GEOMETRY;
	if (type_is_rowtype(type) || type == RECORDOID || get_typtype(type) == TYPTYPE_PSEUDO ||
		OidIsValid(get_element_type(type)))
		return TYPE_OPAQUE;
	return OidIsValid(lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf) ? TYPE_ORDERED
																					: TYPE_OPAQUE;
}

/* Fill in the type of a field from its column */
void
column_classify(FqField *field)
{
	Oid type = getBaseType(expr_type(field->value));
	Oid element = get_element_type(type);

	field->is_array = OidIsValid(element);
	field->element_type = field->is_array ? getBaseType(element) : type;
	field->type = classify(field->element_type);
}

/* The type of a field, as the setting "type" would give it where it can */
const char *
column_type_name(const FqField *field)
{
	if (field->type == TYPE_UNKNOWN)
		return "jsonb";
	if (field->type == TYPE_ENUM)
		return "enum";
	return field->type <= TYPE_GEOMETRY ? type_names[field->type]
										: format_type_be(field->element_type);
}

/* Something that equals 20240131T1000 may well be text, but not what is later than it */
static bool
is_telling(const FqStamp *stamp, const FqTest *test)
{
	return !stamp->is_variant || op_is_ordering(test->op);
}

static FqType
type_of_spelling(const char *text, const FqTest *test)
{
	FqString string = text_string(text);
	bool is_bare = (test->flags & TEST_UNTYPED) != 0;
	FqStamp stamp;
	pg_uuid_t uuid;

	if (decimal_is_spelled(string) && (is_bare || op_is_ordering(test->op)))
		return TYPE_NUMBER;
	if (op_is_ordering(test->op) && (test->flags & TEST_ORDERED_TEXT) == 0 &&
		decimal_respell(text) != NULL)
		return TYPE_NUMBER;
	if (is_bare && !is_digit(*text) && boolean_spelled(text, BOOLEANS_PLAIN) >= 0)
		return TYPE_BOOLEAN;
	if (stamp_read(string, &stamp) && is_telling(&stamp, test) &&
		(stamp_is_complete(&stamp) || (stamp.unit != UNIT_YEAR && (test->flags & TEST_PERIODS))))
		return TYPE_TIMESTAMP;
	if (stamp_read_time(string, &stamp) && is_telling(&stamp, test) && stamp.unit != UNIT_HOUR)
		return TYPE_TIME;
	return uuid_read(string, &uuid) ? TYPE_UUID : TYPE_TEXT;
}

static FqType
type_of_literals(const List *literals, const FqTest *test)
{
	FqType common = TYPE_UNKNOWN;
	ListCell *cell;

	foreach (cell, literals)
	{
		const FqLiteral *literal = lfirst(cell);
		FqType type = TYPE_NUMBER;

		if (literal->kind == LITERAL_STRING)
			type = type_of_spelling(literal->text, test);
		else if (literal->kind == LITERAL_BOOLEAN)
			type = TYPE_BOOLEAN;
		else if (literal->kind == LITERAL_MOMENT)
			type = TYPE_TIMESTAMP;
		else if (literal->kind == LITERAL_RANGE)
			type = type_of_literals(list_make2(unconstify(FqLiteral *, literal->from),
											   unconstify(FqLiteral *, literal->to)),
									test);
		else if (literal->kind == LITERAL_FIELD)
			type = test->as;
		common = common == TYPE_UNKNOWN || common == type ? type : TYPE_TEXT;
	}
	return common != TYPE_UNKNOWN ? common : TYPE_TEXT;
}

/* The type of a column that only the options and the test say anything about */
Oid
column_type_guess(const FqSettings *settings, const FqTest *test)
{
	static const Oid oids[] = {
		[TYPE_TEXT] = TEXTOID, [TYPE_NUMBER] = NUMERICOID,		  [TYPE_BOOLEAN] = BOOLOID,
		[TYPE_DATE] = DATEOID, [TYPE_TIMESTAMP] = TIMESTAMPTZOID, [TYPE_TIME] = TIMEOID,
		[TYPE_UUID] = UUIDOID, [TYPE_GEOMETRY] = POINTOID};
	bool is_array = settings->array == SWITCH_ON || (settings->array == SWITCH_UNSET &&
													 (test->op == OP_ALL || test->op == OP_SAME));
	FqType type = settings->type;

	if (type != TYPE_UNKNOWN)
		return is_array ? get_array_type(oids[type]) : oids[type];

	if (test->op == OP_WITHIN)
		type = TYPE_GEOMETRY;
	else if (test->part != PART_NONE)
		type = TYPE_TIMESTAMP;
	else if (test->op == OP_COMPLETED)
		type = type_of_literals(settings->completed, test);
	else if ((test->flags & TEST_SPLIT) != 0 && (test->op == OP_EQ || is_array))
		type = type_of_literals(split_values(linitial(test->values), true), test);
	else
		type = op_is_pattern(test->op) ? TYPE_TEXT : type_of_literals(test->values, test);
	return is_array ? get_array_type(oids[type]) : oids[type];
}

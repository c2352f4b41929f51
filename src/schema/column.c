/*
 * column.c
 *		What kind of value a column holds.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "geo/postgis.h"
#include "schema/field.h"

/* The kind of a base type that is no array */
FqType
column_type_class(Oid type)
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
	field->type = column_type_class(field->element_type);
}

/* The type of a field, as the setting "type" would give it where it can */
const char *
column_type_name(const FqField *field)
{
	if (field->type == TYPE_UNKNOWN)
		return "jsonb";
	if (field->type == TYPE_ENUM)
		return "enum";
	return type_is_among(field->type, DECLARABLE_TYPES) ? type_names[field->type]
														: format_type_be(field->element_type);
}

/* In jsonb a char(n) would keep its padding, and money would be a string such as "$1.50" */
Expr *
column_for_jsonb(const FqField *field)
{
	if (field->storage == IN_COLUMN && field->element_type == BPCHAROID)
		return expr_cast(field->value, field->is_array ? TEXTARRAYOID : TEXTOID);
	if (field->storage == IN_COLUMN && field->element_type == MONEYOID)
		return expr_cast(field->value, field->is_array ? NUMERICARRAYOID : NUMERICOID);
	return field->value;
}

/* Are the elements of two columns of one kind, and of the kind that a test compares them as? */
bool
columns_are_alike(const FqField *field, const FqField *other, FqType as)
{
	int types = TYPE_BIT(field->type) | TYPE_BIT(other->type);

	if ((types & ~DATE_TYPES) == 0)
		return as == TYPE_UNKNOWN || (TYPE_BIT(as) & DATE_TYPES) != 0;
	if (types == TYPE_BIT(TYPE_NUMBER))
		return as == TYPE_UNKNOWN || as == TYPE_NUMBER;
	return as == TYPE_UNKNOWN &&
		   ((types & ~TEXT_TYPES) == 0 || field->element_type == other->element_type);
}

/*
 * fact_walk.c
 *		Finding every value of a document or a row, with the hash of its path.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/float.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "alerts/alerts.h"
#include "base/decimal.h"
#include "base/json.h"
#include "index/index.h"
#include "schema/field.h"

/* jsonb can be nested deeper than the stack would let this follow */
#define MAX_DEPTH 100

/* To lower a longer string would cost more than the rechecks of the few filters on its field */
#define MAX_FACT_TEXT_BYTES 8192

typedef struct Walk
{
	FqWitness *witness;
	uint32 entries;		  /* the path of a Tape record's fields */
	const char *document; /* the option */
	int depth;
} Walk;

static void walk_json(Walk *walk, uint32 path, FqValue value, bool keeps_path);

/* Tape: whatever is among the values of an entry is a value of the field with its id */
static void
walk_entry(Walk *walk, FqValue entry)
{
	FqValue id = value_at(entry, ENTRY_ID);
	FqDecimal number;
	int64 whole;

	if (id.kind == VALUE_NUMBER)
	{
		decimal_from_numeric(id.data, &number);
		if (!decimal_truncate(&number, &whole))
			walk->witness->gives_up = true;
		id = value_of_string(text_string(psprintf(INT64_FORMAT, whole)));
	}
	if (id.kind == VALUE_STRING)
		walk_json(walk, coarse_name(ROOT_FIELD, pnstrdup(id.data, id.length)),
				  value_at(entry, ENTRY_VALUES), true);
}

static void
walk_json(Walk *walk, uint32 path, FqValue value, bool keeps_path)
{
	FqWitness *witness = walk->witness;
	bool is_object = value.kind == VALUE_OBJECT;
	FqItems keys;
	FqItems items;

	if (!value_is_container(value))
	{
		if (value.kind == VALUE_STRING && value.length > MAX_FACT_TEXT_BYTES)
			witness_anything(witness, path);
		else if (value.kind != VALUE_NULL)
			witness_value(witness, path, value, TYPE_UNKNOWN);
		return;
	}

	/* In a document that is an array, the first step of a name may be a position */
	check_stack_depth();
	witness->gives_up =
		witness->gives_up || walk->depth == MAX_DEPTH || (path == ROOT_FIELD && !is_object);
	walk->depth++;
	if (is_object && path == walk->entries && !keeps_path && !witness->gives_up)
		walk_entry(walk, value);
	keys = items_of(value);
	items = is_object ? values_from(value, 0) : keys;
	while (items_remain(&items) && !witness->gives_up)
	{
		CHECK_FOR_INTERRUPTS();
		walk_json(walk,
				  is_object && !keeps_path ? coarse_field(path, value_string(items_take(&keys)))
										   : path,
				  items_take(&items), keeps_path);
	}
	walk->depth--;
}

static FqString
output_of(Datum value, Oid type)
{
	Oid function;
	bool is_varlena;

	getTypeOutputInfo(type, &function, &is_varlena);
	return text_string(OidOutputFunctionCall(function, value));
}

/* Is all text that a collation finds equal to a string, in any case, the same coarse text? */
static bool
folds_plainly(FqString string, Oid collation)
{
	if (!OidIsValid(collation) || collation == DEFAULT_COLLATION_OID ||
		collation == C_COLLATION_OID)
		return true;
	return get_collation_isdeterministic(collation) && text_is_ascii(string) &&
		   text_equal(text_lower_under(string, collation),
					  text_string(asc_tolower(string.data, string.length)));
}

static void
walk_text(const Walk *walk, uint32 path, Datum value, Oid type, Oid collation)
{
	bool is_long = get_typlen(type) == -1 && toast_raw_datum_size(value) > MAX_FACT_TEXT_BYTES;
	FqString string = is_long ? text_string("") : output_of(value, type);

	if (is_long || !folds_plainly(string, collation))
		witness_anything(walk->witness, path);
	else
		witness_value(walk->witness, path, value_of_string(string), column_type_class(type));
}

static double
double_of(Datum value, Oid type)
{
	switch (type)
	{
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
			return DatumGetInt32(value);
		case INT8OID:
			return (double) DatumGetInt64(value);
		case FLOAT4OID:
			return DatumGetFloat4(value);
		case FLOAT8OID:
			return DatumGetFloat8(value);
		case MONEYOID:
			return double_of(DirectFunctionCall1(cash_numeric, value), NUMERICOID);
		default:
			return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));
	}
}

/* A literal is rounded to a real or to money before it is compared.  NaN is above all. */
static void
walk_number(const Walk *walk, uint32 path, Datum value, Oid type)
{
	double number = double_of(value, type);
	double least = isnan(number) ? get_float8_infinity() : number;
	double most = least;

	if (type == FLOAT4OID)
	{
		least = nextafterf((float) least, -get_float4_infinity());
		most = nextafterf((float) most, get_float4_infinity());
	}
	else if (type == MONEYOID)
	{
		least = nextafter(least - 1, -get_float8_infinity());
		most = nextafter(most + 1, get_float8_infinity());
	}
	witness_number(walk->witness, path, least, most);

	/* A test that reads it as jsonb sees the digits that the session prints */
	if ((type == FLOAT4OID || type == FLOAT8OID) && extra_float_digits <= 0 && !isnan(number))
	{
		number = strtod(output_of(value, type).data, NULL);
		witness_number(walk->witness, path, number, number);
	}
}

static int64
midnight_of(DateADT day)
{
	if (DATE_IS_NOBEGIN(day))
		return DT_NOBEGIN;
	return day < END_TIMESTAMP_DAY ? day * USECS_PER_DAY : DT_NOEND;
}

static void
walk_scalar(const Walk *walk, uint32 path, Datum value, Oid type, Oid collation)
{
	FqType class = column_type_class(type);

	if (class == TYPE_NUMBER)
		walk_number(walk, path, value, type);
	else if (type_is_among(class, DATE_TYPES))
		witness_moment(walk->witness, path,
					   type == DATEOID ? midnight_of(DatumGetDateADT(value)) : DatumGetInt64(value),
					   class);
	else if (class == TYPE_BOOLEAN)
		witness_value(walk->witness, path,
					  (FqValue){"", 0, DatumGetBool(value) ? VALUE_TRUE : VALUE_FALSE}, class);
	else if (type_is_among(class, TEXT_TYPES | TYPE_BIT(TYPE_UUID)))
		walk_text(walk, path, value, type, collation);
	else
		witness_anything(walk->witness, path);
}

static void walk_datum(Walk *walk, uint32 path, Datum value, Oid type, Oid collation);

static void
walk_array(Walk *walk, uint32 path, ArrayType *array, Oid collation)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	NullableDatum element;

	while (!walk->witness->gives_up && array_iterate(iterator, &element.value, &element.isnull))
		if (!element.isnull)
			walk_datum(walk, path, element.value, ARR_ELEMTYPE(array), collation);
}

static void
walk_row(Walk *walk, uint32 path, HeapTupleHeader row)
{
	TupleDesc columns =
		lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(row), HeapTupleHeaderGetTypMod(row));
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(row), .t_data = row};
	Datum *values = palloc((columns->natts + 1) * sizeof(Datum));
	bool *nulls = palloc(columns->natts + 1);

	heap_deform_tuple(&tuple, columns, values, nulls);
	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);
		const char *name = NameStr(column->attname);
		bool is_document =
			path == ROOT_FIELD && walk->document != NULL && text_same_name(name, walk->document);

		if (!nulls[i] && !column->attisdropped)
			walk_datum(walk, is_document ? ROOT_FIELD : coarse_field(path, text_string(name)),
					   values[i], column->atttypid, column->attcollation);
	}
	ReleaseTupleDesc(columns);
}

static void
walk_datum(Walk *walk, uint32 path, Datum value, Oid type, Oid collation)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	type = getBaseType(type);
	if (type_is_json(type))
		walk_json(walk, path,
				  value_of(DatumGetJsonbP(type == JSONOID ? json_to_jsonb(value) : value)), false);
	else if (type_is_rowtype(type))
		walk_row(walk, path, DatumGetHeapTupleHeader(value));
	else if (type_is_array(type))
		walk_array(walk, path, DatumGetArrayTypeP(value), collation);
	else
		walk_scalar(walk, path, value, type, collation);
}

/* Does a field's name or path lead to a column?  A relation never does, in one row. */
static bool
is_in_row(FqBinder *binder, FqScope *scope, const FqSettings *settings)
{
	return settings->relation == NULL && !field_path_crosses(&scope->allowed, settings) &&
		   field_with_settings(binder, scope, settings,
							   &(FqFieldRef){.name = settings->name, .is_stepwise = true},
							   (FqUse){0}) != NULL;
}

/* A mistake in the options must be an error, as in a scan, and not a lack of candidates */
static void
check_options(FqWitness *witness, NullableDatum subject, Oid type, const FqOptions *options)
{
	FqBinder *binder = binder_make(options, NULL);
	HeapTupleHeader row;
	FqScope *scope;
	ListCell *cell;

	if (type_is_json(type))
		scope_for_jsonb(binder, NULL);
	if (type_is_json(type) || subject.isnull ||
		(options->document == NULL && options->allowed.fields == NIL))
		return;

	row = DatumGetHeapTupleHeader(subject.value);
	scope = scope_for_row(binder, lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(row),
															  HeapTupleHeaderGetTypMod(row)));
	scope_use_options(binder, scope);
	foreach (cell, options->allowed.fields)
		if (!is_in_row(binder, scope, lfirst(cell)))
			witness_any_test(witness, lfirst(cell));
}

/* The facts of json, jsonb or a row.  Much else is left in the current memory context. */
FqFacts
facts_of_subject(NullableDatum subject, Oid type, const FqOptions *options)
{
	Walk walk = {witness_begin(options), coarse_name(ROOT_FIELD, ENTRY_LIST), options->document, 0};

	check_options(walk.witness, subject, type, options);
	if (!subject.isnull)
		walk_datum(&walk, ROOT_FIELD, subject.value, type, InvalidOid);
	return witness_end(walk.witness);
}

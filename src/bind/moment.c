/*
 * moment.c
 *		Dates and times as operands.
 *
 * A moment is an expression of type timestamp, which is local time in the
 * option "timezone", or of type timestamptz.  Each step on a constant is done
 * at once; on now() it builds the call.  So the evaluator and the SQL get their
 * bounds from the same server functions, and no plan freezes the time.
 */
#include "postgres.h"

#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "bind/bind.h"

static const char unit_letters[] = {[UNIT_YEAR] = 'Y', [UNIT_MONTH] = 'M', [UNIT_WEEK] = 'w',
									[UNIT_DAY] = 'd',  [UNIT_HOUR] = 'h',  [UNIT_MINUTE] = 'm'};

/* function(name, moment) */
static Expr *
apply(Oid function, const char *name, Expr *moment)
{
	Expr *first = expr_text(name);

	if (!IsA(moment, Const))
		return expr_call(function, list_make2(first, moment));
	return expr_const(get_func_rettype(function),
					  OidFunctionCall2(function, const_value(first), const_value(moment)));
}

static bool
is_utc(const FqOptions *options)
{
	return strcmp(options->timezone, "UTC") == 0;
}

Expr *
moment_to_local(const FqOptions *options, Expr *moment)
{
	if (expr_type(moment) != TIMESTAMPTZOID)
		return expr_cast(moment, TIMESTAMPOID);
	if (IsA(moment, Const) && is_utc(options))
		return expr_const(TIMESTAMPOID, const_value(moment));
	return apply(F_TIMEZONE_TEXT_TIMESTAMPTZ, options->timezone, moment);
}

static Expr *
to_instant(const FqOptions *options, Expr *moment)
{
	if (expr_type(moment) == TIMESTAMPTZOID)
		return moment;
	if (IsA(moment, Const) && is_utc(options))
		return expr_const(TIMESTAMPTZOID, const_value(moment));
	return apply(F_TIMEZONE_TEXT_TIMESTAMP, options->timezone, moment);
}

static Expr *
to_day(Expr *local)
{
	if (!IsA(local, Const))
		return expr_cast(local, DATEOID);
	return expr_const(DATEOID,
					  DateADTGetDatum((DateADT) stamp_day(DatumGetInt64(const_value(local)))));
}

/* Months and days are only ever added to local time */
static Expr *
add(Expr *moment, Interval amount)
{
	Interval *interval = palloc(sizeof(Interval));

	*interval = amount;
	if (!IsA(moment, Const))
		return expr_binary("+", moment, expr_const(INTERVALOID, IntervalPGetDatum(interval)));
	return expr_const(expr_type(moment),
					  DirectFunctionCall2(timestamp_pl_interval, const_value(moment),
										  IntervalPGetDatum(interval)));
}

static Interval
interval_of(int64 amount, char unit)
{
	switch (unit)
	{
		case 'Y':
			return (Interval){.month = (int32) amount * MONTHS_PER_YEAR};
		case 'M':
			return (Interval){.month = (int32) amount};
		case 'w':
			return (Interval){.day = (int32) amount * 7};
		case 'd':
			return (Interval){.day = (int32) amount};
		case 'h':
			return (Interval){.time = amount * USECS_PER_HOUR};
		case 'm':
			return (Interval){.time = amount * USECS_PER_MINUTE};
		default:
			return (Interval){.time = amount * USECS_PER_SEC};
	}
}

/* Has the zone, since 2000, set its clocks back across a midnight, as Havana does? */
static bool
repeats_midnight(const FqOptions *options)
{
	const pg_tz *zone = pg_tzset(options->timezone);
	pg_time_t time = (pg_time_t) (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY;

	for (int i = 0; i < 120; i++)
	{
		long before;
		long after;
		int is_dst;
		pg_time_t boundary;

		if (pg_next_dst_boundary(&time, &before, &is_dst, &boundary, &after, &is_dst, zone) != 1)
			break;
		if (after < before &&
			(boundary + before - 1) / SECS_PER_DAY > (boundary + after - 1) / SECS_PER_DAY)
			return true;
		time = boundary;
	}
	return false;
}

/* The first instant of a local day.  Of two midnights, the server would take the second. */
static Expr *
day_start(const FqOptions *options, Expr *midnight)
{
	Expr *plain = to_instant(options, midnight);
	Expr *from_before;
	MinMaxExpr *least;

	if (is_utc(options) || (!IsA(midnight, Const) && !repeats_midnight(options)))
		return plain;

	from_before =
		add(to_instant(options, add(midnight, (Interval){.time = -1})), (Interval){.time = 1});
	if (IsA(midnight, Const))
		return DatumGetInt64(const_value(from_before)) < DatumGetInt64(const_value(plain))
				   ? from_before
				   : plain;
	least = makeNode(MinMaxExpr);
	least->minmaxtype = TIMESTAMPTZOID;
	least->op = IS_LEAST;
	least->args = list_make2(plain, from_before);
	least->location = -1;
	return (Expr *) least;
}

static Expr *
stamp_expr(const FqStamp *stamp)
{
	return expr_const(stamp->zoned ? TIMESTAMPTZOID : TIMESTAMPOID,
					  Int64GetDatum(stamp->local - stamp->offset));
}

static Expr *
current_moment(const FqReader *reader)
{
	FqBinder *binder = reader->binder;
	FqStamp stamp;

	if (binder->options->now != NULL && stamp_read(text_string(binder->options->now->text), &stamp))
		return stamp_expr(&stamp);
	binder->uses_now = true;
	if (reader->field->storage == IN_DOCUMENT)
		return expr_const(TIMESTAMPTZOID, TimestampTzGetDatum(binder->now));
	return expr_call(F_NOW, NIL);
}

/* A moment after its shifts.  Calendar units move local time; the others move the instant. */
static Expr *
shifted(const FqReader *reader, const FqLiteral *literal, FqUnit *period)
{
	const FqOptions *options = reader->binder->options;
	FqStamp stamp = {0};
	Expr *moment = literal->text != NULL && stamp_read(text_string(literal->text), &stamp)
					   ? stamp_expr(&stamp)
					   : current_moment(reader);
	bool is_date = stamp.unit == UNIT_DAY;
	ListCell *cell;

	foreach (cell, literal->shifts)
	{
		const FqShift *shift = lfirst(cell);
		bool by_clock = strchr("hms", shift->unit) != NULL;

		is_date = is_date && !by_clock;
		if (shift->amount != 0)
			moment = add(by_clock ? to_instant(options, moment) : moment_to_local(options, moment),
						 interval_of(shift->amount, shift->unit));
	}
	*period = literal->period == UNIT_NONE && is_date ? UNIT_DAY : literal->period;
	if (is_date && *period == UNIT_DAY && (reader->test->flags & TEST_PERIODS) != 0 &&
		reader->test->op != OP_EQ)
		*period = UNIT_NONE;
	return moment;
}

/* Is text of this precision a date or time, for this test and field? */
static bool
is_acceptable(const FqReader *reader, const FqStamp *stamp, FqUnit coarsest)
{
	if ((reader->test->flags & TEST_PERIODS) == 0)
		return stamp_is_complete(stamp);

	/* Where no type says otherwise, 2010 and 10 are numbers */
	return stamp->unit != coarsest || reader->field->type != TYPE_UNKNOWN;
}

/* The period that a stamp stands for, or UNIT_NONE for its first instant */
static FqUnit
period_of(const FqReader *reader, const FqStamp *stamp, bool is_bound)
{
	if ((reader->test->flags & TEST_PERIODS) == 0)
		return stamp->unit == UNIT_DAY ? UNIT_DAY : UNIT_NONE;
	return is_bound || stamp->unit == UNIT_SECOND ? UNIT_NONE : stamp->unit;
}

static bool
read_time(const FqReader *reader, const FqLiteral *literal, bool is_bound, FqExtent *extent)
{
	FqStamp stamp;
	FqUnit period;

	if (literal->kind == LITERAL_MOMENT || !stamp_read_time(text_string(literal->text), &stamp) ||
		!is_acceptable(reader, &stamp, UNIT_HOUR))
		return false;

	period = period_of(reader, &stamp, is_bound);
	*extent = (FqExtent){EXTENT_POINT, expr_const(TIMEOID, TimeADTGetDatum(stamp.local)), NULL};
	if (period != UNIT_NONE)
	{
		extent->kind = EXTENT_PERIOD;
		extent->high = expr_const(
			TIMEOID, TimeADTGetDatum(stamp.local + interval_of(1, unit_letters[period]).time));
	}
	return true;
}

static Expr *
convert(const FqOptions *options, Expr *moment, bool is_midnight, Oid type)
{
	if (type == TIMESTAMPTZOID)
		return is_midnight ? day_start(options, moment) : to_instant(options, moment);
	moment = moment_to_local(options, moment);
	return type == DATEOID ? to_day(moment) : moment;
}

/* A moment, or the period around it, in the values of a type */
static FqExtent
project(const FqOptions *options, Expr *moment, FqUnit period, bool is_midnight, Oid type)
{
	Expr *low = moment;
	Expr *high = NULL;

	if (type == DATEOID && (period == UNIT_NONE || period >= UNIT_DAY))
		return (FqExtent){EXTENT_POINT, convert(options, moment, false, type), NULL};

	if (period != UNIT_NONE && period <= UNIT_DAY)
	{
		low = apply(F_DATE_TRUNC_TEXT_TIMESTAMP, unit_names[period],
					moment_to_local(options, moment));
		is_midnight = true;
	}
	if (period != UNIT_NONE)
		high = add(low, interval_of(1, unit_letters[period]));

	if (high == NULL)
		return (FqExtent){EXTENT_POINT, convert(options, low, is_midnight, type), NULL};
	return (FqExtent){EXTENT_PERIOD, convert(options, low, is_midnight, type),
					  convert(options, high, is_midnight, type)};
}

/* Read a literal as a date, a timestamp or a time; false if it is none */
bool
moment_read(const FqReader *reader, const FqLiteral *literal, Oid type, bool is_bound,
			FqExtent *extent)
{
	FqStamp stamp = {.unit = UNIT_SECOND};
	FqUnit period;
	Expr *moment;

	if (type == TIMEOID)
		return read_time(reader, literal, is_bound, extent);

	if (literal->kind == LITERAL_MOMENT)
		moment = shifted(reader, literal, &period);
	else if (stamp_read(text_string(literal->text), &stamp) &&
			 is_acceptable(reader, &stamp, UNIT_YEAR))
	{
		moment = stamp_expr(&stamp);
		period = period_of(reader, &stamp, is_bound);
	}
	else
		return false;

	/* A timestamp in a field that is declared a date counts as its day */
	if (reader->field->type == TYPE_DATE && (period == UNIT_NONE || period > UNIT_DAY))
		period = UNIT_DAY;
	*extent = project(reader->binder->options, moment, period, stamp.unit <= UNIT_DAY, type);
	return true;
}

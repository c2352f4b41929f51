/*
 * moment.c
 *		Dates and times as operands.
 *
 * A moment is an expression of type timestamp, which is local time in the
 * option "timezone", or of type timestamptz.  Each step on a constant is done
 * at once; on now() it builds the call.  So the evaluator and the SQL get their
 * bounds from the same server functions, and no plan freezes the time.
 *
 * A period that does not count from now stays in local time, also for a field
 * of instants, as it may be several ranges of those: see clock_ranges().
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "bind/typed_literal.h"

static const char unit_letters[] = {
	[UNIT_YEAR] = 'Y', [UNIT_MONTH] = 'M',	[UNIT_WEEK] = 'w',	[UNIT_DAY] = 'd',
	[UNIT_HOUR] = 'h', [UNIT_MINUTE] = 'm', [UNIT_SECOND] = 's'};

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
		case 'u':
			return (Interval){.time = amount};
		default:
			return (Interval){.time = amount * USECS_PER_SEC};
	}
}

/*
 * The first instant of a day that counts from now.  Of two midnights, the server
 * takes the second.
 */
static Expr *
day_start(const FqOptions *options, Expr *midnight)
{
	Expr *plain = to_instant(options, midnight);
	int64 overlap = is_utc(options) ? -1 : clock_midnight_overlap(options);
	Expr *from_before;
	MinMaxExpr *least;

	if (overlap < 0)
		return plain;

	/* Count on from the last time that comes only once */
	from_before = add(to_instant(options, add(midnight, (Interval){.time = -overlap - 1})),
					  (Interval){.time = overlap + 1});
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
current_moment(const FqLiteralReader *reader)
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

/* A literal as a moment, before it is put in the values of a type */
typedef struct Moment
{
	Expr *at;
	FqUnit period; /* around it, for which it stands; or UNIT_NONE */
	FqUnit starts; /* the period whose first instant it is, if it does not stand for that */
	bool counts_from_now;
} Moment;

/* A moment after its shifts.  Calendar units move local time; the others move the instant. */
static Moment
shifted(const FqLiteralReader *reader, const FqLiteral *literal)
{
	const FqOptions *options = reader->binder->options;
	FqStamp stamp = {0};
	Expr *moment = literal->text != NULL && stamp_read(text_string(literal->text), &stamp)
					   ? stamp_expr(&stamp)
					   : current_moment(reader);
	bool is_date = stamp.unit == UNIT_DAY;
	FqUnit period;
	ListCell *cell;

	foreach (cell, literal->shifts)
	{
		const FqShift *shift = lfirst(cell);
		bool by_clock = shift_is_by_clock(shift);

		is_date = is_date && !by_clock;
		if (shift->amount != 0)
			moment = add(by_clock ? to_instant(options, moment) : moment_to_local(options, moment),
						 interval_of(shift->amount, shift->unit));
	}
	period = literal->period == UNIT_NONE && is_date ? UNIT_DAY : literal->period;
	if (is_date && period == UNIT_DAY && (reader->test->flags & TEST_PERIODS) != 0 &&
		reader->test->op != OP_EQ)
		return (Moment){moment, UNIT_NONE, UNIT_DAY, false};
	return (Moment){moment, period, UNIT_NONE, literal->text == NULL && options->now == NULL};
}

/* Is text of this precision a date or time, for this test and field? */
static bool
is_acceptable(const FqLiteralReader *reader, const FqStamp *stamp, FqUnit coarsest)
{
	if ((reader->test->flags & TEST_PERIODS) == 0)
		return stamp_is_complete(stamp);

	/* Where no type says otherwise, 2010 and 10 are numbers */
	return stamp->unit != coarsest || reader->field->type != TYPE_UNKNOWN;
}

/* The period that a stamp stands for, or UNIT_NONE for its first instant */
static FqUnit
period_of(const FqLiteralReader *reader, const FqStamp *stamp, bool is_end)
{
	if ((reader->test->flags & TEST_PERIODS) == 0)
		return stamp->unit == UNIT_DAY ? UNIT_DAY : UNIT_NONE;
	return is_end || stamp->unit == UNIT_SECOND ? UNIT_NONE : stamp->unit;
}

static bool
read_time(const FqLiteralReader *reader, const FqLiteral *literal, bool is_end,
		  FqTypedLiteral *typed)
{
	FqStamp stamp;
	FqUnit period;

	if (literal->kind == LITERAL_MOMENT || !stamp_read_time(text_string(literal->text), &stamp) ||
		!is_acceptable(reader, &stamp, UNIT_HOUR))
		return false;

	period = period_of(reader, &stamp, is_end);
	*typed = (FqTypedLiteral){TYPED_POINT, expr_const(TIMEOID, TimeADTGetDatum(stamp.local)), NULL};
	if (period != UNIT_NONE)
	{
		typed->kind = TYPED_PERIOD;
		typed->high = expr_const(
			TIMEOID, TimeADTGetDatum(stamp.local + interval_of(1, unit_letters[period]).time));
	}
	return true;
}

static Expr *
convert(const FqOptions *options, Expr *moment, Oid type)
{
	if (type == TIMESTAMPTZOID)
		return to_instant(options, moment);
	moment = moment_to_local(options, moment);
	return type == DATEOID ? to_day(moment) : moment;
}

static Expr *
period_end(Expr *start, FqUnit period)
{
	return add(start, interval_of(1, unit_letters[period]));
}

/*
 * The first instant of a period in local time.  One that the clocks skip lies just
 * before the next.
 */
static FqTypedLiteral
first_instant(const FqOptions *options, Expr *start, FqUnit period)
{
	int64 instant;
	bool exists =
		clock_first_instant(options, DatumGetInt64(const_value(start)),
							DatumGetInt64(const_value(period_end(start, period))), &instant);

	return (FqTypedLiteral){exists ? TYPED_POINT : TYPED_GAP,
							expr_const(TIMESTAMPTZOID, Int64GetDatum(instant)), NULL};
}

static FqTypedLiteral
project_period(const FqOptions *options, Moment moment, Oid type)
{
	bool is_calendar = moment.period <= UNIT_DAY;
	Expr *low =
		is_calendar || type != TIMESTAMPTZOID ? moment_to_local(options, moment.at) : moment.at;
	Expr *high;

	if (is_calendar)
		low = apply(F_DATE_TRUNC_TEXT_TIMESTAMP, unit_names[moment.period], low);
	high = period_end(low, moment.period);

	if (type == TIMESTAMPTZOID && !moment.counts_from_now)
		return (FqTypedLiteral){TYPED_PERIOD, low, high};
	if (type == TIMESTAMPTZOID && is_calendar)
		return (FqTypedLiteral){TYPED_PERIOD, day_start(options, low), day_start(options, high)};
	return (FqTypedLiteral){TYPED_PERIOD, convert(options, low, type),
							convert(options, high, type)};
}

/* A moment, or the period around it, in the values of a type */
static FqTypedLiteral
project(const FqOptions *options, Moment moment, Oid type)
{
	if (moment.period != UNIT_NONE && (type != DATEOID || moment.period < UNIT_DAY))
		return project_period(options, moment, type);
	if (type == TIMESTAMPTZOID && moment.starts != UNIT_NONE)
		return first_instant(options, moment.at, moment.starts);
	return (FqTypedLiteral){TYPED_POINT, convert(options, moment.at, type), NULL};
}

/* A date or timestamp that is written out */
static Moment
spelled(const FqLiteralReader *reader, const FqStamp *stamp, bool is_end)
{
	bool is_partial = (reader->test->flags & TEST_PERIODS) != 0 && stamp->unit != UNIT_SECOND;

	return (Moment){stamp_expr(stamp), period_of(reader, stamp, is_end),
					is_partial && !stamp->zoned ? stamp->unit : UNIT_NONE, false};
}

/* Read a literal as a date, a timestamp or a time; false if it is none */
bool
moment_read(const FqLiteralReader *reader, const FqLiteral *literal, Oid type, bool is_end,
			FqTypedLiteral *typed)
{
	FqStamp stamp;
	Moment moment;

	if (type == TIMEOID)
		return read_time(reader, literal, is_end, typed);

	if (literal->kind == LITERAL_MOMENT)
		moment = shifted(reader, literal);
	else if (stamp_read(text_string(literal->text), &stamp) &&
			 is_acceptable(reader, &stamp, UNIT_YEAR))
		moment = spelled(reader, &stamp, is_end);
	else
		return false;

	/* A timestamp in a field that is declared a date counts as its day */
	if (reader->field->type == TYPE_DATE &&
		(moment.period == UNIT_NONE || moment.period > UNIT_DAY))
		moment.period = UNIT_DAY;
	*typed = project(reader->binder->options, moment, type);
	return true;
}

-- Periods where the clocks change.  Each query lists the wrong outcomes.
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET jit = off;

-- Instants around a change, with the time that the zone's clock showed
CREATE TABLE changes (zone text, change timestamptz);
INSERT INTO changes VALUES ('Europe/Amsterdam', '2024-10-27 01:00Z'), ('Europe/Amsterdam', '2024-03-31 01:00Z'),
	('Australia/Lord_Howe', '2024-04-06 15:00Z'), ('America/Havana', '2024-11-03 05:00Z'),
	('America/St_Johns', '2009-11-01 02:31Z'), ('Antarctica/Casey', '2010-03-04 15:00Z'), ('Pacific/Apia', '2011-12-30 10:00Z');
CREATE TABLE ticks AS
SELECT (row_number() OVER ())::int AS id, at, at AT TIME ZONE zone AS shown, jsonb_build_object('at', at) AS doc
FROM changes, unnest('{-121,-120,-61,-60,-59,-30,-2,-1,0,1,29,30,31,58,59,60,61,120}'::int[]) minutes,
	LATERAL (SELECT change + minutes * interval '1 minute') tick(at);
CREATE INDEX ON ticks USING gin (doc filterql_ops);
SET enable_seqscan = off;

CREATE FUNCTION pg_temp.wrong(filter text, zone text, by_hand text, options jsonb DEFAULT '{}') RETURNS SETOF text
LANGUAGE sql AS $$
	SELECT format('%s in %s: %s and %s, not %s', filter, zone, typed, untyped, wanted)
	FROM jsonb_set(options, '{timezone}', to_jsonb(zone)) o, on_rows('ticks', filter, o) typed,
		on_docs('ticks', filter, o) untyped, outcome('ticks', replace(by_hand, 'CLOCK', format('timezone(%L, at)', zone))) wanted
	WHERE typed <> wanted OR untyped <> wanted
$$;

-- A period holds the instants at which the clock shows a time within it
CREATE TEMP VIEW periods AS
SELECT DISTINCT zone, format, to_char((change - interval '1 minute') AT TIME ZONE zone + minutes * interval '1 minute', format) AS period
FROM changes, unnest('{-60,-29,0,1,31}'::int[]) minutes,
	unnest('{YYYY-MM-DD, "YYYY-MM-DD\"T\"HH24", "YYYY-MM-DD\"T\"HH24:MI"}'::text[]) format;
SELECT count(*) FROM periods;
SELECT pg_temp.wrong('filter[at]=' || period, zone, format('to_char(CLOCK, %L) = %L', format, period)) FROM periods;
SELECT pg_temp.wrong(format('at{%s:"%s"}', key, period), zone, format('CLOCK::date %s %L', op, period))
FROM periods, (VALUES ('from', '>='), ('to', '<='), ('gt', '>'), ('lt', '<')) o(key, op) WHERE format = 'YYYY-MM-DD';
SELECT pg_temp.wrong(kix('at', 'EQ', '"-1d"', '{"Type": "DATE"}'), 'America/St_Johns', $$CLOCK::date = '2009-11-01'$$,
	'{"now": "2009-11-02T12:00:00Z"}');
SELECT pg_temp.wrong('at{from:"2009-11-01",to:"2009-11-01"}', 'America/St_Johns', $$CLOCK::date = '2009-11-01'$$);

-- Under an ordering it is its first instant, and a skipped one lies just before the change
SELECT pg_temp.wrong(filter, zone, by_hand) FROM (VALUES
	('filter[at][gte]=2024-10-27T02', 'Europe/Amsterdam', $$at >= '2024-10-27 00:00Z'$$),
	('filter[at][lte]=2024-10-27T02:30', 'Europe/Amsterdam', $$at <= '2024-10-27 00:30Z'$$),
	('filter[at]=2024-10-27T01:59..2024-10-27T03', 'Europe/Amsterdam', $$at BETWEEN '2024-10-26 23:59Z' AND '2024-10-27 02:00Z'$$),
	('filter[at][gt]=2024-03-31T02:30', 'Europe/Amsterdam', $$at >= '2024-03-31 01:00Z'$$),
	('filter[at][lte]=2024-03-31T02', 'Europe/Amsterdam', $$at < '2024-03-31 01:00Z'$$),
	('filter[at][gte]=2009-11-01', 'America/St_Johns', $$at >= '2009-11-01 02:30Z'$$),
	('filter[searchQuery]=datetime at >= 2024-11-03', 'America/Havana', $$at >= '2024-11-03 04:00Z'$$),
	('filter[at]=2024-10-27T02:30:00', 'Europe/Amsterdam', $$at = '2024-10-27 01:30Z'$$),
	('filter[at]=2024-10-27T02%2B02:00', 'Europe/Amsterdam', $$date_trunc('hour', at) = '2024-10-27 00:00Z'$$)) c(filter, zone, by_hand);

-- An hour with an offset is an hour on the clock too
SELECT on_rows('ticks', 'filter[shown]=2024-10-27T02%2B02:00', '{"timezone": "Europe/Amsterdam"}')
	= outcome('ticks', $$date_trunc('hour', shown) = '2024-10-27 02:00'$$);

-- A day that counts from the current time starts at its first midnight
SELECT pg_temp.wrong(kix('at', 'GTE', to_jsonb(format('-%sd', (now() AT TIME ZONE zone)::date - day)), '{"Type": "DATE"}'),
	zone, format('at >= %L', midnight)) FROM (VALUES
	('America/St_Johns', date '2009-11-01', '2009-11-01 02:30Z'), ('Antarctica/Casey', '2010-03-05', '2010-03-04 13:00Z'),
	('America/Havana', '2024-11-03', '2024-11-03 04:00Z')) c(zone, day, midnight);

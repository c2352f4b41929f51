-- How dates, times and numbers are spelled, in literals and in stored strings.  Each query lists the wrong outcomes.
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET jit = off;

CREATE FUNCTION pg_temp.wrong(what text, got text, wanted text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT format('%s: %s, not %s', what, got, wanted) WHERE (got LIKE wanted) IS NOT TRUE
$$;

-- Whether a value at "v" matches, by every route and through filterql_ops
CREATE TABLE one_value (id int, doc jsonb NOT NULL);
CREATE INDEX ON one_value USING gin (doc filterql_ops);
CREATE FUNCTION pg_temp.matches(value jsonb, filter text, options jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	indexed text;
BEGIN
	DELETE FROM one_value;
	INSERT INTO one_value VALUES (1, jsonb_build_object('v', value));
	SET LOCAL enable_seqscan = off;
	indexed := on_docs('one_value', filter, options);
	SET LOCAL enable_seqscan = on;
	RETURN CASE indexed WHEN '{1}' THEN 't' WHEN '{}' THEN 'f' ELSE indexed END;
END $$;

-- A fraction is rounded, but not into the next second
SELECT pg_temp.wrong(value || filter, pg_temp.matches(to_jsonb(value), filter), wanted) FROM (VALUES
	('2024-02-01', 'v:le:"2024-01-31T23:59:59.999999999Z"', 'f'),
	('2024-01-31T23:59:59.9999999Z', 'v:2024-01-31', 't'),
	('2024-01-31T23:59:59.9999999Z', 'v:2024-02-01', 'f'),
	('2024-01-31T23:59:59.9999999', 'v{from:"2024-01-31",to:"2024-01-31"}', 't'),
	('2024-01-31T23:59:59.9999999+01:00', 'v:lt:"2024-01-31T23:00:00Z"', 't'),
	('2024-01-31T10:59:59.9999995Z', 'v:2024-01-31T10:59:59.999999Z', 't'),
	('2024-01-31T10:59:59.9999999Z', 'filter[v]=2024-01-31T10', 't'),
	('2024-01-31T10:00:00.1234567Z', 'v:2024-01-31T10:00:00.123457Z', 't'),
	('23:59:59.999999999', 'v:lt:"24:00:00"', 't'),
	('10:12:59.9999999', 'filter[v]=10:12', 't')) c(value, filter, wanted);
SELECT pg_temp.wrong('a date column', on_rows('parts', 'due{to:"2024-03-10T23:59:59.9999999"}'), '{1,4,5}');

-- Each of these is 08:30 in UTC: as a stored value, as a literal, and against another field
CREATE TEMP TABLE half_past (spelling text);
INSERT INTO half_past VALUES ('2024-01-31 08:30:00 UTC'), ('2024-01-31T08:30:00GMT'), ('2024-01-31 08:30 Z'),
	('2024-01-31T09:30:00+01:00[Europe/Amsterdam]'), ('2024-01-31T08:30Z[UTC][u-ca=gregory]'),
	('2024-01-31 08:30:00 +0000 UTC'), ('2024-01-31 09:30:00.000 +0100 CET m=+0.000012'), ('2024-01-31 11:30:00 +0300 +03'),
	('2024-01-30 22:30:00.0000000 -10:00'), ('2024-02-01 00:00:00 +1530'), ('2024-01-31T08:30:00,0Z'), ('2024-01-31T08:30:00,000'),
	('20240131T083000Z'), ('20240131T0930+01'), ('20240131T083000,0'), ('20240130T20:30:00-12:00');
CREATE TABLE one_moment AS SELECT 1 AS id, timestamptz '2024-01-31 08:30Z' AS v;
SELECT pg_temp.wrong(spelling || ' ' || filter, pg_temp.matches(to_jsonb(spelling), filter), wanted) FROM half_past, (VALUES
	('v:2024-01-31T08:30:00Z', 't'), ('v:2024-01-31', 't'), ('v:gt:"2024-01-31T09:00:00Z"', 'f'),
	('v:lt:"2024-01-31T08:00:00Z"', 'f'), ('v{gt:"2023-12-31T00:00:00Z",lt:"2024-01-31T08:30:01Z"}', 't')) c(filter, wanted);
SELECT pg_temp.wrong(spelling, pg_temp.matches('"2024-01-31T08:30:00Z"', 'v:' || spelling), 't') FROM half_past;
SELECT pg_temp.wrong(spelling, on_rows('one_moment', 'v:' || spelling), '{1}') FROM half_past;
SELECT pg_temp.wrong(spelling, pg_temp.matches(jsonb_build_object('a', spelling, 'b', '2024-01-31T09:30:00+01:00'),
	kix('v.a', 'EQ', '"$v.b"')), 't') FROM half_past;
SELECT count(DISTINCT filterql_value(jsonb_build_object('v', spelling), filterql_parse('filter[v][exists]=yes'), '{}', true))
	= 1 AS sort_alike FROM half_past;
SELECT pg_temp.wrong('a time', pg_temp.matches('"10:00:60,5"', 'v{gt:"10:01:00",lt:"10:01:01"}'), 't');
SELECT pg_temp.wrong('several', pg_temp.matches(value, 'v{from:"2024-06-01",to:"2024-06-30"}'), wanted) FROM (VALUES
	('["2020-01-01 00:00:00 UTC", "20300101T000000Z"]'::jsonb, 't'), ('["2020-01-01 00:00:00 UTC", "2030-01-01"]', 't'),
	('["2020-01-01 00:00:00 UTC", "n/a"]', 'f')) c(value, wanted);

-- These are no timestamps, so they are neither before nor after one
SELECT pg_temp.wrong(value, pg_temp.matches(to_jsonb(value), 'v[{lt:"2024-01-31"},{gteq:"2024-01-31"}]'), 'f')
FROM unnest(ARRAY['', 'n/a', '20240131', '2024', '10:00', '2024-01-31 10:00:00 CET', '2024-01-31T10:00[Europe/Amsterdam]',
	'2024-01-31 10:00:00 +01 PM', '2024-01-31 10:00:00 +01 +02', '2024-01-31T10:00:00+00:00 BC', '2024-01-31T10:00Z[',
	'2024-01-31 UTC', 'infinity', '12024-01-31']) value;

-- Numbers, and what a bound does to other strings
SELECT pg_temp.wrong(value || filter, pg_temp.matches(value::jsonb, filter), wanted) FROM (VALUES
	('0.7', 'filter[v][gt]=.5', 't'), ('0.5', 'filter[v][neq]=.5', 'f'), ('5', 'filter[v]=%2B5', 't'), ('5', 'v:5.', 't'),
	('3', 'filter[v]=03', 't'), ('"10"', 'filter[v][gt]=03', 't'), ('"0.7"', 'filter[v]=.5..1', 't'), ('-0.5', 'v:-.5', 't'),
	('"3"', 'filter[v]=03', 'f'), ('"03"', 'filter[v]=03', 't'), ('"03"', 'v{eq:3}', 'f'), ('20240131', 'v:20240131', 't'),
	('"n/a"', 'filter[v][gt]=100', 'f'), ('""', 'filter[v][lt]=100', 'f'), ('"2024-01-31"', 'filter[v][gt]=100', 'f'),
	('["15x"]', 'filter[v]=10..20', 'f'), ('"Infinity"', 'filter[v][gt]=100', 'f'), ('"n/a"', 'v:gt:"100"', 'f'),
	('"n/a"', 'v{gt:"100"}', 't'), ('"20"', 'v{gt:"100"}', 'f'), ('"n/a"', 'v{gt:100}', 'f'),
	('"n/a"', 'v{gt:"10:00"}', 'f'), ('"n/a"', 'filter[v][gt]=m', 't'), ('"2024-01-31"', 'filter[v][lt]=m', 't'),
	('"01234"', 'filter[v][gte]=01000&filter[v][lte]=01999', 't'), ('"00999"', 'filter[v]=01000..01999', 'f'), ('"04"', 'filter[v][lt]=10', 't'),
	('"09"', 'v:gt:"03"', 't'), ('"00"', 'v{lt:"1"}', 't'), ('"020"', 'v{lt:"10"}', 'f'), ('"04"', 'v{lt:10}', 'f'), ('"04x"', 'filter[v][lt]=10', 'f'),
	('"2024-W04"', 'filter[v][lt]=2024-W05', 't'), ('"2024-01-31T09:00:00Z"', 'filter[v]=20240131T100000+0100', 't'),
	('"2024-01-31T09:00:00Z"', 'filter[v][lt]=2024-01-31T10:00:00,5+01:00', 't'),
	('"2024-01-31 10,11 12"', 'filter[v]=2024-01-31+10,11+12', 't'), ('"12345678T12 34"', 'filter[v]=12345678T12+34', 't'),
	('"2024-01-31T10:00,11 12"', 'filter[v]=2024-01-31T10:00,11+12', 't'), ('"2024-01-31T09:00:00Z"', 'filter[v][lt]=20240131T100000,5+01', 't'),
	('"09.50"', 'filter[v][lt]=10.00', 't'), ('"+316"', 'filter[v][gte]=%2B316', 't'), ('"2024-03-10"', 'filter[v][gte]=2024&filter[v][lt]=2025', 't'),
	('"2024-03-10T10:00Z"', 'filter[v]=2023..2025', 't'), ('"2023-12-31"', 'filter[v][gte]=2024', 'f'), ('"2024-03"', 'filter[v]=2024-01..2024-06', 't'),
	('"2024-03"', 'filter[v][gte]=2024-03&filter[v][lt]=2024-04', 't'), ('"2024-03-10"', 'filter[v][gte]=2024&filter[v][lt]=2024-03-11', 't'),
	('"n/a"', 'filter[v][gte]=2024', 'f'), ('"3 a"', 'filter[v][gte]=2024-01', 'f'), ('700', 'filter[v][gte]=500&filter[v][lt]=2000', 't'),
	('"1.2.9"', 'filter[v][gt]=1.2.10', 't'), ('"00:11:23"', 'v{gt:"00:11:22:33:44:55"}', 't')) c(value, filter, wanted);
SELECT pg_temp.wrong(bound, pg_temp.matches('1', format('v{lt:"%s"}', bound)), '22023: %invalid ' || kind || '%') FROM (VALUES
	('9:30', 'time'), ('25:00', 'time'), ('10:00 PM', 'time'), ('10:00:00+01', 'time'), ('5/1/24', 'date'), ('31.01.24', 'date'),
	('24-01-31', 'date'), ('5 Jan 2024', 'date'), ('January 5, 2024', 'date'), ('20240231T1000', 'date'),
	('2024-01-31 10:00:00 CET', 'date'), (' 2024-01-31', 'date'), (' 5', 'number'), ('+1,5', 'number')) c(bound, kind);
SELECT pg_temp.wrong(value, pg_temp.matches(value::jsonb,
	'{"filterql":1,"where":{"field":"v.a","op":"lt","values":[{"field":"v.b"}]}}'), wanted) FROM (VALUES
	('{"a": "", "b": "2024-01-31"}', 'f'), ('{"a": "2024-01-31", "b": "n/a"}', 'f'), ('{"a": "100", "b": "n/a"}', 'f'),
	('{"a": "a", "b": "b"}', 't'), ('{"a": "20240131T0830Z", "b": "2024-01-31 09:00:00 UTC"}', 't')) c(value, wanted);

-- With its type declared, the jsonb of a row agrees with the row on values that no literal can spell
CREATE TABLE extremes (id serial, n numeric, f float8, d date, l timestamp, at timestamptz, later timestamptz);
INSERT INTO extremes (n, f, d, l, at) SELECT n::numeric, n::float8, d::date, at::timestamp, at::timestamptz FROM (VALUES
	('-Infinity', '-infinity', '-infinity'), ('-1e300', '4714-11-24 BC', '4714-11-25 00:00 BC'),
	('-1', '0005-02-29 BC', '0005-02-29 12:00 BC'), ('0', '2024-01-31', '2024-01-31 12:00'),
	('1e300', '12024-01-31', '12024-01-31 12:00'), ('Infinity', '5874897-12-31', '294276-12-30 23:59:59.5'),
	('NaN', 'infinity', 'infinity')) c(n, d, at);
UPDATE extremes e SET later = (SELECT at FROM extremes WHERE id = least(e.id + 1, 7));
SET timezone = 'Europe/Amsterdam';
CREATE TABLE extreme_docs AS SELECT id, to_jsonb(extremes) AS doc FROM extremes;
SET timezone = 'UTC';
CREATE INDEX ON extreme_docs USING gin (doc filterql_ops);
\set declared '{"timezone": "America/Lima", "key": "id", "fields": {"id": {}, "n": {"type": "number"}, "f": {"type": "number"}, "d": {"type": "date"}, "l": {"type": "timestamp"}, "at": {"type": "timestamp"}, "later": {"type": "timestamp"}}}'
SET enable_seqscan = off;
SELECT pg_temp.wrong(filter, on_rows('extremes', filter, :'declared') || on_docs('extreme_docs', filter, :'declared'), wanted || wanted)
FROM (
	SELECT field || test, wanted FROM unnest('{n,f}'::text[]) field, (VALUES
		('{gt:0}', '{5,6,7}'), ('{lt:0}', '{1,2,3}'), ('{gt:-5,lt:5}', '{3,4}'), ('{neq:0}', '{1,2,3,5,6,7}')) c(test, wanted)
	UNION ALL
	SELECT field || test, wanted FROM unnest('{d,l,at}'::text[]) field, (VALUES
		('{from:"2024-01-01"}', '{4,5,6,7}'), ('{to:"2024-01-01"}', '{1,2,3}'), ('{gt:"9999-12-31"}', '{5,6,7}'),
		('{lt:"0001-01-01"}', '{1,2,3}'), ('{from:"0001-01-01",to:"9999-12-31"}', '{4}')) c(test, wanted)
	UNION ALL VALUES
		(kix('at', 'LT', '"$later"', '{"Type": "DATETIME"}'), '{1,2,3,4,5,6}'),
		(kix('at', 'EQ', '"$later"'), '{7}'),
		(kix('d', 'GT', '"$at"', '{"Type": "DATE"}'), '{6}'),
		(kix('n', 'GTE', '"$f"', '{"Type": "NUMERIC"}'), '{1,2,3,4,5,6,7}'),
		(kix('at', 'GT', '"0001-01-01 -10Y"', '{"Type": "DATE"}'), '{3,4,5,6,7}'),
		(tape('l', 'single_date', 'on_weekday', NULL, '{"weekday": "wednesday"}'), '{4,5}')) c(filter, wanted);
RESET enable_seqscan;
SELECT pg_temp.wrong('sort by ' || field, array(SELECT id FROM extreme_docs ORDER BY
	filterql_value(doc, filterql_parse(format('filter[%s][exists]=yes', field)), :'declared', true) DESC NULLS LAST, id)::text,
	'{7,6,5,4,3,2,1}') FROM unnest('{n,f,d,l,at}'::text[]) field;

-- Only a type's own input function could read the current time, and it must not
CREATE TYPE shift AS (name text, days date[]);
CREATE TYPE shifts AS RANGE (subtype = shift);
CREATE TYPE words AS RANGE (subtype = text);
CREATE DOMAIN stay AS tsrange;
CREATE TABLE timed (id int, z timetz, d daterange, at tstzrange, m datemultirange, s stay[], r shifts, w words);
INSERT INTO timed (id, at, w) VALUES (1, '[2024-01-31 15:00Z,)', '[now,today)');
SELECT pg_temp.wrong(filter, on_rows('timed', filter), '22023: %Write out the date%') FROM unnest(ARRAY[
	'z:now', 'z{gt:" NOW "}', 'd:[today,)', 'd:[2024-01-01,Tomorrow]', 'at:["yesterday 10:00",)', 'd:[n"o"\w,)', 'm:{[today,)}',
	's:[now,)', 'r:["(a,{today})",)']) filter;
SELECT pg_temp.wrong('text', on_rows('timed', 'w:[now,today)'), '{1}');
SET timezone_abbreviations = 'Australia';
SELECT pg_temp.wrong('abbreviations', on_rows('timed', 'at:["2024-01-31 10:00 EST",)'), '{1}');

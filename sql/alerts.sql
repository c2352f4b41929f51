-- Stored filters: comparing them, and the index that finds those which a subject may match
\pset format unaligned
\pset tuples_only on

-- Equal canonical text
SELECT 'qty:5'::filterql = 'filter=qty:5', 'qty:5'::filterql <> 'qty:6', 'qty:5'::filterql = filterql_parse('qty eq 5', 'odata'),
	'a:1'::filterql < 'b:1', 'a:1'::filterql <= 'a:1', 'a:1'::filterql > 'b:1', 'b:1'::filterql >= 'a:1';
CREATE TABLE saved_once (filter filterql UNIQUE, note text);
INSERT INTO saved_once VALUES ('qty:5', 'a'), ('qty:6', 'b'), (NULL, 'c');
SELECT try($$INSERT INTO saved_once VALUES ('filter=qty:5') RETURNING 1$$);
SELECT count(DISTINCT filter), count(DISTINCT s) FROM (TABLE saved_once UNION ALL TABLE saved_once) s;
SET enable_sort = off;
SET enable_nestloop = off;
SET enable_mergejoin = off;
SELECT count(*) FROM saved_once a JOIN saved_once b USING (filter);
RESET ALL;

-- A long one is equal to itself however it is stored
CREATE TABLE saved_long (filter filterql) PARTITION BY HASH (filter);
CREATE TABLE saved_long_0 PARTITION OF saved_long FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE saved_long_1 PARTITION OF saved_long FOR VALUES WITH (MODULUS 2, REMAINDER 1);
ALTER TABLE saved_long ADD CHECK (filter <> 'qty:5');
CREATE INDEX ON saved_long USING hash (filter);
SELECT format('qty:in:[%s]', string_agg(i::text, ',')) AS long FROM generate_series(1, 20000) i \gset
INSERT INTO saved_long VALUES (:'long'), ('qty:1');
SET enable_seqscan = off;
SELECT count(*) FROM saved_long WHERE filter = :'long';
RESET enable_seqscan;
DROP TABLE saved_once, saved_long;

CREATE TABLE watches (id text, filter filterql);
CREATE INDEX watches_by_filter ON watches USING gin (filter);

-- The filters that match, and after a bar the other candidates.  A scan must find the same.
CREATE FUNCTION alerted(subject anyelement, options jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	query text := $q$SELECT array(SELECT id FROM watches WHERE filterql_match($1, filter, $2) ORDER BY id COLLATE "C")$q$;
	scans bigint := pg_stat_get_xact_numscans('watches_by_filter'::regclass);
	found text[];
	scanned text[];
BEGIN
	SET LOCAL enable_seqscan = off;
	EXECUTE query INTO found USING subject, options;
	SET LOCAL enable_seqscan = on;
	SET LOCAL enable_bitmapscan = off;
	EXECUTE query INTO scanned USING subject, options;
	SET LOCAL enable_bitmapscan = on;
	ASSERT found = scanned AND pg_stat_get_xact_numscans('watches_by_filter'::regclass) = scans + 1;
	RETURN array_to_string(found, ' ') || ' | ' || array_to_string(array(SELECT id FROM watches
		WHERE filter @@~ filterql_facts(subject, options) AND id <> ALL (found) ORDER BY id COLLATE "C"), ' ');
END $$;

-- Every dialect has keys, so none is a candidate for the row that has no values
INSERT INTO watches SELECT dialect, filterql_parse(filter, dialect) FROM (VALUES
	('kix', kix('code', 'LIKE', '"he*"')), ('ddeco', 'QTY:in:[5,6];ok:eq:true'), ('oro', 'filter[qty]=1..5,100'),
	('shipstream', 'made{lt:"2024-03-10T12:00:00Z",gt:"2024-03-09T23:45:00Z"}'),
	('tape', tape('name', 'SINGLE_TEXT', 'starts_with', '["hex b"]')),
	('odata', $$tolower(state) eq 'new' and tags/any(t: t eq 'zinc')$$),
	('cql2', $$name LIKE 'Hex%' OR mass BETWEEN 0.2 AND 0.3$$),
	('mongodb', '{"code": {"$regex": "^hex"}, "sizes.0": {"$lte": 8}, "spec.size.mm": 8}')) v(dialect, filter);
SELECT id, alerted(p), alerted(to_jsonb(p)) FROM parts p ORDER BY id;
SELECT alerted(NULL::parts), alerted(NULL::jsonb), alerted(row_to_json(p)) FROM parts p WHERE id = 1;

-- A batch of rows, a document's column, a literal and a trigger's row
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT FROM (VALUES (1, 5), (2, 20) OFFSET 0) p(id, qty) JOIN watches w ON filterql_match(p, w.filter);
SELECT p.id, count(*) FROM parts p JOIN watches w ON filterql_match(p, w.filter) GROUP BY 1 ORDER BY 1;
SELECT d.id, count(*) FROM part_docs d JOIN watches w ON filterql_match(d, w.filter, '{"document": "doc"}') GROUP BY 1 ORDER BY 1;
SELECT id FROM watches WHERE filterql_match('{"qty": 100}', filter);
CREATE TABLE arrivals (LIKE parts);
CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
	NEW.qty := NEW.qty + 80;
	RAISE NOTICE '%: %', NEW.id, (SELECT count(*) FROM watches WHERE filterql_match(NEW, filter));
	RETURN NEW;
END $$;
CREATE TRIGGER announce BEFORE INSERT ON arrivals FOR EACH ROW EXECUTE FUNCTION announce();
INSERT INTO arrivals SELECT * FROM parts WHERE id <= 3 ORDER BY id;
RESET enable_seqscan;

-- What has no key is always a candidate, and a NULL never
TRUNCATE watches;
INSERT INTO watches VALUES ('empty', ''), ('null', NULL), ('not', 'a:ne:1'), ('part', 'a:like:"x"'), ('or', filterql_parse('a eq 1 or b eq null', 'odata')),
	('now', v2('{"field": "a", "op": "gt", "values": [{"time": "now"}]}')::filterql), ('time', 'a:eq:"10:00"'), ('and', 'a:like:"x";b:eq:1');
SELECT alerted('{"b": 2}'::jsonb);

-- Spellings that are equal, by the dialect or by a column's type
TRUNCATE watches;
INSERT INTO watches SELECT value, filterql_parse('filter[a]=' || value, 'oro')
FROM unnest('{1,yes,01.0,0.1,16777217,Hex,2024,2024-03,2024-03-10,2024-03-10T23:30:00Z}'::text[]) value;
SELECT value, alerted(jsonb_build_object('a', value))
FROM jsonb_array_elements('[true, "1", 0.10, "HEX", "2024-03-11T00:30+01:00", [[2024]], {"a": 1}]') value;
SELECT alerted('{"a": "2024-03-09T23:30Z"}'::jsonb, '{"timezone": "Europe/Amsterdam"}');
SELECT alerted('{"a": "hex"}'::jsonb, '{"case_sensitive": false}');
DELETE FROM watches WHERE id !~ '^[0-9.]+$';
SELECT alerted(r) FROM (VALUES (0.1::real), (16777216)) r(a);
DELETE FROM watches WHERE id <> '2024';
SELECT alerted(r) FROM (VALUES (date '2024-12-31')) r(a);

-- Bounds.  Two elements can meet two of them, and text is compared as text.
TRUNCATE watches;
INSERT INTO watches VALUES ('over', 'a{gt:100}'), ('under', 'a{lt:-5}'), ('narrow', 'a{gt:1000,lt:1001}'), ('broad', 'a{gt:50,lt:55}'),
	('apart', 'a{gt:10,lt:5}');
SELECT value, alerted(jsonb_build_object('a', value)) FROM jsonb_array_elements('[7, 52, 100, 1000.5, "-6", [1, 20], "n/a"]') value;
SELECT alerted(r) FROM (VALUES ('9')) r(a);
SELECT alerted(r) FROM (VALUES ('NaN'::float8), ('-Infinity')) r(a);
DELETE FROM watches;
INSERT INTO watches VALUES ('bytes', filterql_parse('{"a": {"$gt": "100"}}', 'mongodb')),
	('day', filterql_parse('{"a": {"$lt": "2024-03-10T12:00:00+09:00"}}', 'mongodb'));
SELECT value, alerted(jsonb_build_object('a', value)) FROM unnest('{9,2024-03-10T11:00:00-05:00}'::text[]) value;

-- A column reads a strict string as a timestamp in any spelling, so this row matches
DELETE FROM watches;
INSERT INTO watches VALUES ('basic', filterql_parse('{"a": "20240310T233000Z"}', 'mongodb'));
SELECT alerted(r) FROM (VALUES (timestamptz '2024-03-10 23:30Z')) r(a);

-- A test that reads a float as jsonb sees it rounded
DELETE FROM watches;
INSERT INTO watches VALUES ('rounded', filterql_parse('j/any(x: x eq 7 or f eq 0.3)', 'odata'));
SET extra_float_digits = 0;
SELECT alerted(r) FROM (SELECT 0.1::float8 + 0.2 AS f, '[1]'::jsonb AS j) r;
RESET extra_float_digits;

-- Prefixes, of which the first 32 bytes count
TRUNCATE watches;
INSERT INTO watches SELECT n::text, format('a:startswith:"%s"', left('https://example.com/a/long/path/to/a/page', n))::filterql
FROM unnest('{1,4,5,8,21,32,40}'::int[]) n;
SELECT value, alerted(jsonb_build_object('a', value))
FROM unnest('{http,HTTPS://example.com/b,https://example.com/a/long/path/else}'::text[]) value;

-- Settings move a field or widen it.  One that is hidden has no facts, so its filter's error tells nothing.
TRUNCATE watches;
INSERT INTO watches VALUES ('name', 'name:eq:"Rene"'), ('day', 'day:eq:"2024-03-10T01:00Z"'), ('code', 'code:startswith:"12"');
SELECT alerted('{"who": {"first": "René"}, "day": "2024-03-10T20:00Z", "code": 123}'::jsonb, options)
FROM unnest(ARRAY['{}', '{"fields": {"name": {"path": "who.first", "ignore_accents": true}, "day": {"type": "date"}, "code": {"type": "text"}}}']::jsonb[]) options;
SET enable_seqscan = off;
SELECT count(*) FROM watches WHERE filterql_match('{"name": "Rene", "code": "12"}', filter, '{"fields": ["code"]}');
SELECT try($$SELECT count(*) FROM watches WHERE filterql_match('{}', filter, '{"fields": 1}')$$);
SELECT try($$SELECT count(*) FROM watches WHERE filterql_match('{}', filter, '{"document": "doc"}')$$);
SELECT try($$SELECT count(*) FROM parts p, watches WHERE filterql_match(p, filter, '{"document": "dock"}')$$);
SELECT try($$SELECT count(*) FROM parts p, watches WHERE filterql_match(p, filter, '{"fields": {"name": {"path": "nmae"}}}')$$);
SELECT count(*) FROM parts p, watches WHERE filterql_match(p, filter, '{"fields": {"code": {}, "maker": {"relation": "makers"}}}');
RESET enable_seqscan;

-- A position leads into a field that has no name, so this document matches
TRUNCATE watches;
INSERT INTO watches VALUES ('position', filterql_parse('{"0": 5}', 'mongodb'));
SELECT alerted('{"x": [5]}'::jsonb, '{"fields": {"": {"path": "x"}}}');

-- Tape's records
TRUNCATE watches;
INSERT INTO watches VALUES ('seven', tape('7', 'NUMBER', 'larger', '[5]')::filterql), ('eight', tape('8', 'NUMBER', 'larger', '[5]')::filterql);
SELECT alerted('{"fields": [{"field_id": 7, "values": [{"value": 6}]}, {"field_id": 8, "values": [{"value": 4}]}]}'::jsonb);

-- A subject that is too large, too deep or an array has every filter for a candidate
TRUNCATE watches;
INSERT INTO watches VALUES ('first', 'k1:eq:"v1"'), ('last', 'k900:eq:"v900"'), ('none', 'k1:eq:"v2"');
SELECT alerted(jsonb_object_agg('k' || i, 'v' || i)) FROM generate_series(1, 900) i;
SELECT alerted(jsonb_object_agg('k' || i, 'v' || i)) FROM generate_series(1, 30000) i;
SELECT alerted(format('{"k1": %s"v1"%s}', repeat('[', 200), repeat(']', 200))::jsonb);
SELECT alerted('[{"k1": "v1"}]'::jsonb);

-- A long string passes every test on its own field
SELECT alerted(r), alerted(to_jsonb(r)) FROM (SELECT 'v1' || repeat(' ', 9000) AS k1, 'x' AS k900) r;

-- Any bytes are safe as facts
SET enable_seqscan = off;
SELECT count(*) FROM watches WHERE filter @@~ decode(repeat('ff', 48), 'hex');
SELECT try($$SELECT count(*) FROM watches WHERE filter @@~ '\x01'$$);
RESET enable_seqscan;
DROP TABLE watches, arrivals;

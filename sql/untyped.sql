\pset format unaligned
\pset tuples_only on

CREATE TABLE loose (id serial, doc jsonb);
INSERT INTO loose (doc) VALUES
	('{"v": 12.5}'), ('{"v": "12.50"}'), ('{"v": "007"}'), ('{"v": 7}'), ('{"v": true}'), ('{"v": "true"}'),
	('{"v": null}'), ('{}'), (NULL), ('{"v": []}'), ('{"v": [null, [7, "b"]]}'), ('{"v": {"w": 7}}'),
	('{"v": 123456789012345678901234567890}'), ('{"v": "1e999999999999"}'), ('{"v": "2024-03-10T01:00:00+02:00"}'),
	('{"v": "2024-03-10 00:30"}'), ('{"v": "2024-03-10"}'), ('{"v": "09:30"}'), ('{"v.w": 1, "v": {"w": 7}}'),
	('{"V": 7}'), ('7'), ('[{"v": 7}]');

-- Numbers and the strings that spell them
SELECT on_docs('loose', 'v{eq:12.5}');
SELECT on_docs('loose', 'v{eq:"12.5"}');
SELECT on_docs('loose', 'v{eq:7}');
SELECT on_docs('loose', 'v{gt:12}');
SELECT on_docs('loose', 'v{eq:123456789012345678901234567890}');
SELECT on_docs('loose', 'v{eq:123456789012345678901234567891}');
SELECT on_docs('loose', 'v{contain:"7"}');
SELECT on_docs('loose', 'filter[v]=7,12.5');

-- Booleans
SELECT on_docs('loose', 'v{eq:true}');
SELECT on_docs('loose', 'filter[v]=yes');
SELECT on_docs('loose', 'v:yes');

-- Dates and times
SELECT on_docs('loose', 'v:2024-03-10');
SELECT on_docs('loose', 'v:2024-03-10', '{"timezone": "Europe/Helsinki"}');
SELECT on_docs('loose', 'v{from:"2024-03-09T23:30:00Z"}');
SELECT on_docs('loose', 'v:09:30:00');

-- A bound in another spelling would be ordered as text
SELECT on_docs('loose', format('filter[v][gt]=%s', bound))
FROM unnest(ARRAY['10-03-2024', '3/10/2024 10:00', '2024/03/10', '2024-02-30', '1,5', '1.2.3']) bound;

-- No value, and negation
SELECT on_docs('loose', 'v{null:true}');
SELECT on_docs('loose', 'v{empty:true}');
SELECT on_docs('loose', 'filter[v][exists]=no');
SELECT on_docs('loose', 'v{neq:7}');
SELECT on_docs('loose', kix('v', 'NE', '7'));

-- Names: a key that holds the dot wins, and only DD-ECO ignores case
SELECT on_docs('loose', 'v.w:7');
SELECT on_docs('loose', 'v.w:1');
SELECT on_docs('loose', 'v.w:7', '{"fields": {"v.w": {"path": ["v", "w"]}}}');
SELECT on_docs('loose', 'v:eq:7');

-- Declared types
SELECT on_docs('loose', 'v:7', '{"fields": {"v": {"type": "text"}}}');
SELECT on_docs('loose', 'v:12.500', '{"fields": {"v": {"type": "number"}}}');
SELECT on_docs('loose', 'v:2024-03-10T12:00:00', '{"fields": {"v": {"type": "date"}}}');
SELECT on_docs('loose', 'v:2024-03-10T00:00:00', '{"fields": {"v": {"type": "timestamp"}}}');
SELECT on_docs('loose', 'filter[v]=09', '{"fields": {"v": {"type": "time"}}}');
SELECT on_docs('loose', 'v:seven', '{"fields": {"v": {"type": "number"}}}');

-- Objects too large for a linear search of their keys
SELECT bool_and(filterql_match(doc, format('k%s:%s', i, i))), bool_or(filterql_match(doc, format('k%s:0', i)))
FROM generate_series(1, 80) n, LATERAL (SELECT jsonb_object_agg('k' || i, i) FROM generate_series(1, n) i) d(doc),
	generate_series(1, n) i;

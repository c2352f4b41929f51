\pset format unaligned
\pset tuples_only on

\set VERBOSITY terse
CREATE FUNCTION parses(filter text) RETURNS boolean
RETURN (SELECT v::text::filterql::text = v::text AND v::jsonb::filterql::text = v::text FROM filterql_parse(filter) v);
CREATE FUNCTION numbers(count int) RETURNS text RETURN (SELECT string_agg(i::text, ',') FROM generate_series(1, count) i);
CREATE FUNCTION ring(count int) RETURNS text
RETURN (SELECT string_agg(cos(2 * pi() * i / count) || ',' || sin(2 * pi() * i / count), ',') FROM generate_series(1, count) i);

-- At each limit a filter parses and reads back, though its canonical form is longer; past it, it is refused
SELECT parses('a:' || repeat(E'\x01', 4194302));
SELECT parses('a:' || repeat('x', 4194303));
SELECT parses(repeat('a:eq:1;', 10000));
SELECT parses(repeat('a:eq:1;', 10001));
SELECT parses('a:in:[' || numbers(100000) || ']');
SELECT parses('a{in:[' || numbers(100001) || ']}');
SELECT filterql_match(ROW(1), 'filter[f1]=' || numbers(100001));
SELECT parses('a:inpolygon:[' || ring(100000) || ']');
SELECT parses('a:inpolygon:[' || ring(100002) || ']');
CREATE FUNCTION grid(count int) RETURNS text
RETURN (SELECT string_agg(format('(%1$s 0,%1$s 80),(0 %1$s,80 %1$s)', i / 8.0), ',') FROM generate_series(1, count) i);
SELECT parses('a:wkt:MULTILINESTRING(' || grid(314) || ')');
SELECT parses('a:wkt:MULTILINESTRING(' || grid(315) || ')');
SELECT parses('filter[searchQuery]=a=1' || repeat(' and a=1 or a=1', 32));
SELECT parses('filter[searchQuery]=a=1' || repeat(' and a=1 or a=1', 33));
SELECT parses('a{regex:"' || repeat('a', 4096) || '"}');

-- Depth, by every road
SELECT parses('a' || repeat('[{x:', 100000));
SELECT parses(repeat('{"a":', 100000));
SELECT parses('{"filterql":1,"where":' || repeat('{"not":', 100000));
SELECT parses('filter[searchQuery]=' || repeat('(', 100000));
SELECT parses('filter' || repeat('[a]', 100000) || '=1');
SELECT parses(repeat('a.', 100000) || 'a:1');
SELECT parses('a{regex:"' || repeat('(', 4000) || '"}');
SELECT parses('a:wkt:' || repeat('GEOMETRYCOLLECTION(', 100000));
SELECT filterql_match(jsonb_build_object('a', repeat('GEOMETRYCOLLECTION(', 100000)), 'a:notinbbox:[0,0,1,1]');

-- What binding multiplies
SELECT length(filterql_to_sql('mass{in:[' || repeat('1e100000,', 1000) || ']}', target => 'parts'));
CREATE TEMP TABLE spans (r numrange);
SELECT length(filterql_to_sql('r{in:[' || repeat('"[1e131000,9e131071)",', 300) || ']}', target => 'spans'));
SELECT length(filterql_to_sql('filter[searchQuery]=a=1' || repeat(' and allText ~ a', 5000), '{"fields": ["a", "b", "c"]}'));
SELECT length(filterql_to_sql('filter[qty]=' || repeat('1..2,', 20000) || '3', target => 'parts'));
SELECT length(filterql_to_sql('tags:all:[' || repeat('"a",', 20000) || '"b"]', target => 'parts'));
SELECT code, count(*) FROM filterql_validate(repeat('x;', 2000000), dialect => 'ddeco') GROUP BY 1 ORDER BY 1;

-- The largest filters run
SELECT count(*) FROM parts t WHERE filterql_match(t, 'qty:in:[' || numbers(100000) || ']');
SELECT count(*) FROM part_docs WHERE filterql_match(doc, repeat('qty:gt:1;', 10000));

-- Many long names are compared in good time
SET statement_timeout = '20s';
SELECT filterql_page('parts', 'limit=parts:1,' || string_agg(repeat(U&'\00E9', 1200) || i || ':2', ','), '{}', 'kix') -> 'page_size' = '1' AS is_one
FROM generate_series(1, 1599) i;
RESET statement_timeout;

-- A name that 9,999 tests share is refused at the third, after 3 * (2,000,000 + 1) bytes
SELECT parses(repeat('a', 2000000) || '[' || repeat('{eq:1},', 9999) || ']');

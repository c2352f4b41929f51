\pset format unaligned
\pset tuples_only on

-- The cases whose result is not the one that they state
CREATE FUNCTION differs(label text, result text, wanted text) RETURNS SETOF text
BEGIN ATOMIC
	SELECT format('%s: %s, not %s', label, coalesce(result, 'NULL'), coalesce(wanted, 'NULL')) WHERE result IS DISTINCT FROM wanted;
END;
\set square 'POLYGON((0 0,9 0,9 9,0 9,0 0))'

-- ROW(geometry) stands for the geometry, and its type may differ from call to call
CREATE DOMAIN spot AS point;
SELECT differs(r::text, filterql_within(r, :'square') || ' ' || filterql_within(r, :'square', true), wanted)
FROM (VALUES (ROW(point(1, 1)), 'true false'), (ROW(box '(1,1),(10,2)'), 'false true'), (ROW(point(1, 1)::spot), 'true false'),
	(ROW(jsonb '[10, 1]'), 'false true'), (ROW(polygon '((1,1),(2,1),(2,2))'), 'true false'), (ROW(jsonb '5'), 'false false'),
	(ROW(NULL::point), NULL), (ROW(NULL::int), NULL), (ROW(point(10, 1)), 'false true')) v(r, wanted);
SELECT try(format('SELECT filterql_within(%s, %L)', argument, :'square'))
FROM unnest(ARRAY['ROW()', 'ROW(point(1, 1), 2)', 'ROW(1)', 'ROW(ROW(point(1, 1)))', '(SELECT p FROM parts p LIMIT 1)']) argument;

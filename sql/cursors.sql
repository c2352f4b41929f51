\pset format unaligned
\pset tuples_only on

-- The ids on all pages, if they are in the order written by hand.  Each page is fetched by all three functions.
CREATE FUNCTION walk(target regclass, request text, by_hand text, options jsonb DEFAULT '{}', parameter text DEFAULT 'cursor') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	next text := '';
	asked text;
	page jsonb;
	ids jsonb := '[]';
	wanted jsonb;
BEGIN
	options := options || '{"cursor": true}';
	WHILE next IS NOT NULL LOOP
		asked := format('%s&%s=%s', request, parameter, next);
		page := filterql_page(target, asked, options);
		next := page ->> 'next_cursor';
		ids := ids || jsonb_path_query_array(page, '$.rows[*].id');
		ASSERT page_of(target, asked, options) LIKE '{%', page_of(target, asked, options);
		ASSERT (next IS NOT NULL) = (page -> 'has_more')::boolean AND coalesce(next, 'x') ~ '^[-_A-Za-z0-9]+$' AND jsonb_array_length(ids) < 99;
	END LOOP;
	EXECUTE format('SELECT jsonb_agg(id) FROM (SELECT t.id FROM %s t %s) s', target, by_hand) INTO wanted;
	RETURN CASE ids WHEN wanted THEN ids::text ELSE format('DIFFER: %s, by hand %s', ids, wanted) END;
END $$;

-- In each dialect.  The key follows the direction of the last field.
SELECT walk('parts', 'limit=2', 'ORDER BY id');
SELECT walk('parts', 'limit=1&sort=-ok', 'ORDER BY ok DESC, id DESC');
SELECT walk('parts', 'limit=Part:2&sort=Part.ok,Part.-qty', 'ORDER BY ok, qty DESC');
SELECT walk('parts', 'pagesize=3&sort=made DESC&filter=id:ne:2', 'WHERE id <> 2 ORDER BY made DESC');
SELECT walk('parts', 'page[size]=2&sort=ok,ratio', 'ORDER BY ok, ratio', parameter => 'page[after]');
SELECT walk('parts', 'limit=2&sort_desc=true', 'ORDER BY id DESC');
SELECT walk('parts', 'limit=2', 'ORDER BY ok DESC, id DESC', '{"sort": "-ok"}');
SELECT filterql_page('parts', format('{"filters": [], "limit": 1, "cursor": "%s"}',
	filterql_page('parts', 'limit=3', '{"cursor": true}') ->> 'next_cursor'), '{"cursor": true, "fields": ["id"]}') - 'next_cursor';

-- Nulls, case, jsonb, arrays, and a key of several columns
SELECT walk('parts', 'limit=1&sort=-qty', 'ORDER BY qty DESC NULLS LAST', '{"fields": {"id": {}, "qty": {"sortable": {"nulls": "last"}}}}');
SELECT walk('parts', 'limit=1&sort=state', 'ORDER BY lower(state) NULLS FIRST, id',
	'{"fields": {"id": {}, "state": {"sortable": {"nulls": "first", "case_sensitive": false}}}}');
SELECT walk('parts', 'limit=1&sort=spec.size.mm,-tags', $$ORDER BY spec #> '{size,mm}', tags DESC, id DESC$$);
SELECT walk('part_docs', 'limit=2&sort=-made', $$ORDER BY (doc ->> 'made')::timestamptz DESC$$, '{"document": "doc", "fields": ["id", "made"], "key": "id"}');
SELECT walk('parts', 'limit=1', 'ORDER BY ok, code', '{"key": ["ok", "code"]}');
SELECT walk('parts', 'limit=1&sort=-pair', 'ORDER BY ok DESC, qty DESC', '{"fields": {"id": {}, "pair": {"keys": ["ok", "qty"]}}}');

-- Each range of an index is a statement of its own, or a branch
CREATE FUNCTION after_first(request text, options jsonb DEFAULT '{}') RETURNS text
RETURN filterql_to_query('parts', request || '&cursor=' || (filterql_page('parts', request, options || '{"cursor": true}') ->> 'next_cursor'),
	options || '{"cursor": true, "fields": ["id", "qty", "due"]}');
SELECT after_first('limit=2&sort=-qty');
SELECT after_first('limit=1&sort=qty,-due&filter=id[{gt:1},{lt:0}]');

-- The total is that of all pages
SELECT filterql_page('parts', 'limit=5&cursor=' || (filterql_page('parts', 'limit=5', '{"cursor": true}') ->> 'next_cursor'), '{"cursor": true, "fields": ["id"]}');

-- One that is damaged, for another order, or not asked for
SELECT filterql_page('parts', 'limit=2&sort=qty', '{"cursor": true}') ->> 'next_cursor' AS c \gset
\echo :c
SELECT answer('parts', r, '{"cursor": true}') FROM unnest(ARRAY['sort=-qty&cursor=' || :'c', 'sort=big&cursor=' || :'c', 'cursor=' || :'c',
	'sort=qty&cursor=' || left(:'c', -2), 'sort=qty&cursor=' || :'c' || 'AAAA', 'cursor=%C3%A9', 'cursor=A', 'cursor====',
	'sort=qty&page=2&cursor=' || :'c', 'page[after]=a&cursor=b']) r;
SELECT answer('parts', 'sort=qty&cursor=' || :'c', '{"cursor": true, "fields": {"id": {}, "qty": {"sortable": {"nulls": "first"}}}}');
SELECT answer('parts', 'sort=qty&cursor=' || :'c');
SELECT code, message, location FROM filterql_validate('sort=qty&cursor=x', '{"cursor": true}', target => 'parts');
SELECT f('filter=id:1&cursor=x', '{"cursor": true}');

-- One that is forged, checksum and all
CREATE FUNCTION forged(sorted bytea, body bytea) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	bytes bytea := sorted || body;
	crc bigint := x'FFFFFFFF'::bigint;
BEGIN
	FOR i IN 0..length(bytes) - 1 LOOP
		crc := crc # get_byte(bytes, i);
		FOR bit IN 1..8 LOOP
			crc := crc >> 1 # crc % 2 * x'82F63B78'::bigint;
		END LOOP;
	END LOOP;
	RETURN translate(encode('\x01'::bytea || substr(int8send(crc), 5) || body, 'base64'), E'+/=\n', '-_');
END $$;
SELECT split_part(page_of('parts', 'sort=code&limit=2&cursor=' || forged('+>  code\000+>  id\000', body), '{"cursor": true}'), ' {', 1)
FROM unnest(ARRAY['vnut\000v2\000', 'vz'') OR (true\000v2\000', 'n\000n\000', 'va\000v1 OR true\000', 'va\000v99999999999\000', 'va\377\000v1\000',
	'va\000', 'va\000v1\000v1\000', 'va\000v1', 'x\000v1\000', 'na\000v1\000', '\000\000']::bytea[]) body;

-- A few bytes with an exponent would stand for megabytes of SQL.  One in a string is no number.
CREATE TYPE measure AS (unit text, amount numeric);
CREATE TABLE measures (id int PRIMARY KEY, n numeric, doc jsonb, list numeric[], pair measure, span numrange, spans nummultirange);
SELECT field, page_of('measures', format('sort=%s&cursor=%s', field,
	forged(format('+>  %s\000+>  id\000', field)::bytea, format('v%s\000v1\000', value)::bytea)), '{"cursor": true}')
FROM (VALUES ('n', '1e131071'), ('doc.a', '{"b": [1e-16383]}'), ('list', '{1,1e999}'), ('pair', '(m,1e"131071")'), ('span', '[1,1e999)'),
	('spans', '{[1,2),[3,1e999)}')) cases(field, value);
INSERT INTO measures SELECT g, n, jsonb_build_object('a', jsonb_build_array(n, '1e999x')), ARRAY[n], ROW('1e999', n)::measure,
	numrange(n, NULL), nummultirange(numrange(NULL, n))
FROM generate_series(1, 2) g, LATERAL (SELECT g * 1e999 AS n) s;
SELECT DISTINCT walk('measures', 'limit=1&sort=' || field, 'ORDER BY id') FROM unnest('{n,doc.a,list,pair,span,spans}'::text[]) field;

-- However many keys follow a value, it is written only once for each leg, and each row still comes once
SELECT regexp_count(filterql_to_query('parts', 'sort=code,' || string_agg('spec.k' || g, ',') || '&cursor=' ||
	forged(('+>  code\000' || string_agg('+>  spec.k' || g || '\000', '') || '+>  id\000')::bytea, ('vlong\000' || repeat('v1\000', 31))::bytea),
	'{"cursor": true}'), 'long') AS five
FROM generate_series(1, 30) g;
CREATE TABLE bits AS SELECT g AS id, nullif(g % 3, 0) AS a, nullif(g / 3 % 3, 0) AS b, nullif(g / 9 % 3, 0) AS c, nullif(g / 27, 0) AS d
FROM generate_series(0, 80) g;
SELECT walk('bits', 'limit=1&sort=a,b,c,d', 'ORDER BY a, b, c, d', '{"key": "id"}') LIKE '[%' AS ascending,
	walk('bits', 'limit=2&sort=a,b,-c,d', 'ORDER BY a, b, c DESC, d', '{"key": "id"}') LIKE '[%' AS mixed;

-- Under this setting a null in an array would be read as a word, and the walk would never end
CREATE TABLE gappy AS SELECT g AS id, '{NULL}'::text[] AS list FROM generate_series(1, 2) g;
SELECT walk('gappy', 'limit=1&sort=list', 'ORDER BY id', '{"key": "id"}');
SET array_nulls = off;
SELECT try($$SELECT walk('gappy', 'limit=1&sort=list', 'ORDER BY id', '{"key": "id"}')$$);
RESET array_nulls;

-- It needs a key
CREATE VIEW part_names AS SELECT id, name FROM parts;
SELECT answer('part_names', '', '{"cursor": true}');
SELECT walk('part_names', 'limit=3', 'ORDER BY id', '{"key": "id"}');
CREATE TABLE elder (id int PRIMARY KEY);
CREATE TABLE younger () INHERITS (elder);
SELECT answer('elder', '', '{"cursor": true}');
SELECT answer('parts', 'sort=' || string_agg('spec.k' || g, ','), '{"cursor": true}') FROM generate_series(1, 32) g;

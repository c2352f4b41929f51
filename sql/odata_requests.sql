\pset format unaligned
\pset tuples_only on

CREATE TABLE makers (id int PRIMARY KEY, name text, city text);
CREATE TABLE kits (id int PRIMARY KEY, name text, city text, maker_id int REFERENCES makers, most int, tags text[], spec jsonb);
CREATE TABLE kit_parts (id int PRIMARY KEY, kit_id int REFERENCES kits, maker_id int REFERENCES makers, sku text, qty int, lots int[]);
INSERT INTO makers VALUES (1, 'Acme', 'Delft'), (2, 'Bolt', NULL);
INSERT INTO kits VALUES
	(1, 'Blue shelf', 'Delft', 1, 5, '{x,y}', '{"size": {"w": 3, "h": 4}, "bins": [1, 2, 3]}'),
	(2, 'Light blue desk', NULL, 2, 9, '{x}', '{"size": {"w": 1}, "bins": []}'),
	(3, 'Red desk OR bed', 'Gouda', 1, NULL, '{NULL,Gouda,z}', '{"bins": "ab"}'),
	(4, NULL, NULL, NULL, 0, '{}', NULL),
	(5, 'Blue light', 'Gouda', NULL, 1, NULL, '{"bins": [7]}');
INSERT INTO kit_parts VALUES (1, 1, 1, 'x', 1, '{1,2}'), (2, 1, 2, 'y', 5, '{5}'), (3, 2, 2, 'x', 9, '{}'), (4, 3, NULL, NULL, 2, '{1,3}');
CREATE VIEW kits_with_parts AS
SELECT k.*, (SELECT jsonb_agg(p) FROM kit_parts p WHERE kit_id = k.id) AS parts FROM kits k;
CREATE TABLE kit_docs AS SELECT id, to_jsonb(k) AS doc FROM kits_with_parts k;

CREATE FUNCTION kit_options(more jsonb DEFAULT '{}', fields jsonb DEFAULT '{}') RETURNS jsonb RETURN more || jsonb_build_object('fields', '{
	"id": {}, "name": {}, "city": {}, "most": {}, "tags": {}, "spec.size.w": {}, "spec.size.h": {}, "spec.bins": {},
	"maker": {"relation": "makers"},
	"parts": {"relation": "kit_parts", "fields": {"sku": {}, "qty": {}, "lots": {}, "maker": {"relation": "makers"}}}}' || fields);
CREATE FUNCTION kits_related(filter text, options jsonb DEFAULT kit_options()) RETURNS text
RETURN try(format('SELECT array(SELECT id FROM filterql_query(NULL::kits, %L, %L, ''odata''))::text', filter, options));

-- Lambdas, where the parts are in a jsonb column, in a document and in a table
SELECT (SELECT string_agg(DISTINCT checked(ours, format('id = ANY (%L)', ids), 'kits'), E'\n') FROM unnest(ARRAY[
	on_rows('kits_with_parts', filter, '{}', 'odata'), on_docs('kit_docs', filter, '{}', 'odata'), kits_related(filter)]) ours)
FROM (VALUES
	($$tags/any(t: t eq 'y')$$, '{1}'), ('tags/any()', '{1,2,3}'), ($$tags/all(t: t eq 'x')$$, '{2,4,5}'), ($$tags/ALL(t:t ne 'y')$$, '{2,3,4,5}'),
	($$tags/all(t: not contains(t,'y'))$$, '{2,4,5}'), ($$'x' in tags$$, '{1,2}'), ('null in tags', '{3}'), ('city in (tags)', '{3}'),
	('tags/$count eq 0', '{4}'), ('length(tags) eq 2', '{1}'), ('length(spec/bins) eq 2 or length(spec/bins) eq 3', '{1,3}'),
	($$parts/any(p: p/sku eq 'x' and p/qty gt 2)$$, '{2}'), ('parts/all(p: p/qty gt 1)', '{2,3,4,5}'), ('not parts/any()', '{4,5}'),
	('parts/any(p: p/sku eq null)', '{3}'), ('parts/$count gt 1', '{1}'), ('parts/any(p: p/qty eq most)', '{1,2}'),
	('parts/any(most: most/qty lt $it/most)', '{1}'), ('parts/any(p: p/lots/all(n: n gt p/qty))', '{2}'),
	('parts/all(p: p/lots/any(p: p eq 1))', '{3,4,5}'), ('parts/any(p: p/sku in tags)', '{1,2,3}'), ('parts/any(p: p/lots/$count eq 1)', '{1}'),
	('spec/bins/any(b: b gt most) eq false', '{1,2,3,4}')) cases (filter, ids);
SELECT on_rows('kits', 'most/any(m: true)', '{}', 'odata'), kits_related('parts/any(p: p/kit_id eq 1)'), kits_related('length(parts) eq 1');

-- A lambda before "in" reads its own elements
CREATE TABLE polls AS SELECT * FROM (VALUES (1, '{5}'::int[], '{t}'::bool[], 'x'), (2, '{0}', '{t}', NULL), (3, '{0}', '{f,NULL}', NULL),
	(4, '{5}', '{f}', 'y'), (5, '{5}', NULL, 'x')) v (id, scores, votes, note);
CREATE TABLE poll_docs AS SELECT id, to_jsonb(polls) AS doc FROM polls;
SELECT checked(on_rows('polls', filter, '{}', 'odata'), by_hand, 'polls'), checked(on_docs('poll_docs', filter, '{}', 'odata'), by_hand, 'polls')
FROM (VALUES ('scores/any(s: s gt 1) in votes', 'id IN (1, 3)'), ('not scores/all(s: s eq 0) in votes', 'id IN (1, 3, 5)'),
	('(scores/any(s: s gt id) in votes) in votes', 'id IN (1, 4)'), ($$contains(note,'x') in votes$$, 'id IN (1, 3, 4)'),
	('votes/any(v: scores/any(s: s gt 1 and v) in votes)', 'id IN (1, 3, 4)')) cases (filter, by_hand);

-- The fields of a to-one relation are compared like any other
SELECT checked(kits_related(filter), by_hand, '(SELECT k.*, m.name AS m_name, m.city AS m_city FROM kits k LEFT JOIN makers m ON m.id = maker_id)') FROM (VALUES
	($$maker/name ne 'Acme'$$, $$m_name IS DISTINCT FROM 'Acme'$$), ('maker eq null', 'maker_id IS NULL'),
	('maker/city eq city', 'm_city IS NOT DISTINCT FROM city'), ('not (city gt maker/city)', '(city > m_city) IS NOT TRUE'),
	('not contains(maker/city,city)', 'strpos(m_city, city) = 0'), ('not contains(city,maker/city)', 'strpos(city, m_city) = 0'),
	('parts/any(p: p/maker/name ne maker/name)', 'id IN (1, 3)'), ('parts/$count eq 0', 'id > 3')) cases (filter, by_hand);

-- $search
SELECT search, kits_related('$search=' || search, kit_options('{"search": {"fields": ["name"]}}'))
FROM unnest(ARRAY['blue', 'lue', 'blue light', '"light blue"', 'NOT blue', 'red OR blue AND light', '(red OR blue) desk', 'desk NOT (red bed)', 'OR', 'red or',
	'', '"blue', '(blue', 'blue)', '""', '''blue''']) search;
SELECT on_docs('kit_docs', '$search=gouda&$filter=most eq 1'), on_rows('kits', '$search=blue', '{"case_sensitive": true}');

-- Paging.  There is a total only on request.
SELECT request, page_of('kits', request, kit_options()) FROM unnest(ARRAY['$top=2&$skip=1', '$top=0&$count=true', '$Count=FALSE&skip=4', '$format=json&$top=1',
	'$format=application/json;odata.metadata=minimal&$top=1', '$format=xml', '$count=1', '$count=', '$top=-1', '$skip=-1', '$top=x', '$skiptoken=abc']) request;
SELECT page_of('kits', 'spec/ok', '{}', 'odata'), page_of('kits', 'odata/kits?$top=1', '{}', 'odata');

-- Nulls sort before every value, unless the options say otherwise
SELECT sort, split_part(page_of('kits', '$orderby=' || sort, kit_options()), ' {', 1) FROM unnest(ARRAY['most', 'most DESC', 'city desc, most asc', 'maker/name',
	'spec/size/w desc', 'parts/$count desc', 'tags/$count', 'spec/bins/$count desc', 'most/$count', 'parts', 'tolower(name)', 'most up', 'most,', 'maker_id']) sort;
SELECT page_of('kits', '$orderby=most', kit_options('{}', '{"most": {"sortable": {"nulls": "last"}}}'));
SELECT page_of('kits', '$orderby=parts/$count desc', kit_options('{}', jsonb_build_object('parts', '{"relation": "kit_parts"}' || settings)))
FROM unnest(ARRAY['{"where": "qty{gt:1,lt:5}"}', '{"sortable": false}', '{"returned": false}', '{"operators": ["eq"]}']::jsonb[]) settings;

-- $skiptoken walks through the same order
CREATE FUNCTION walk(request text, token text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	page jsonb := filterql_page('kits', request || '&$top=2&$skiptoken=' || token, kit_options('{"cursor": true}'));
BEGIN
	RETURN jsonb_path_query_array(page, '$.rows[*].id')::text || CASE WHEN page->>'next_cursor' IS NULL THEN '' ELSE walk(request, page->>'next_cursor') END;
END $$;
SELECT sort, walk('$orderby=' || sort) FROM unnest(ARRAY['most', 'city desc', 'parts/$count desc,most', 'tags/$count', 'spec/bins/$count desc']) sort;

-- $select and $expand.  A path is nested.
SELECT request, regexp_replace(answer('kits', '$top=1&' || request, kit_options()), '.*"rows": (.*), "total".*', '\1') FROM unnest(ARRAY[
	'$select=name,spec/size/w,spec/bins,spec/size/h', '$select=*', '$select=id,maker/name', '$select=id&$expand=maker',
	'$select=id&$expand=parts($select=sku;$expand=maker($select=name)),maker(select=city)', '$select=id&$expand=parts/maker',
	'$select=maker_id', '$select=', '$select=spec.bins', '$select=tags($top=1)', '$expand=name', '$expand=*', '$expand=parts/$ref', '$expand=parts($top=1)',
	'$expand=parts($select=id)', '$expand=parts($select=sku;$select=qty)', '$expand=parts(sku)', '$expand=parts($select=sku',
	'$select=maker/name&$expand=maker($select=city)']) request;
SELECT filterql_page('kits', '$top=1&$select=spec/size/w,spec/size')->'rows',
	filterql_page('kits', '$top=1', '{"fields": {"a": {"path": "id"}, "a.b": {"path": "most"}}}')->'rows';

-- A filter is never lost in a path or in another option's value
SELECT request, try(format('SELECT filterql_to_sql(%L)', request)) FROM unnest(ARRAY['?%24top%3D5%26%24filter%3Did%20eq%201',
	'/kits?%24count%3Dtrue%26%24search%3Dx', '/kits/%24filter(id%20eq%201)', '/kits/$FILTER%28ok)?$top=5', 'v2/kits/$filter(ok)?limit=5',
	'/kits/%24filter%3Did%20eq%201', '$filter(@f)?@f=id eq 1', '$format=json;$filter=id eq 1',
	'$top=5&@a=1%26$filter=id eq 1', '$top=5%26$filter=id eq 1', $$/kits?$filter=name eq '/$filter('$$, $$@a='x;$filter=y'&$filter=name eq @a$$,
	'$expand=parts($select=sku;$filter=ok)']) request;

-- Discovery
SELECT field, operators FROM filterql_fields('kits', '{"fields": {"most": {}, "tags": {"operators": ["eq"]}, "spec.bins": {}, "no name": {"path": "id"},
	"parts": {"relation": "kit_parts", "fields": {"sku": {"operators": ["contains"]}}}}}', 'odata');
SELECT p->>'name', p->'schema' FROM jsonb_array_elements(filterql_openapi('kits',
	'{"cursor": true, "fields": {"id": {}, "spec.size": {"type": "number"}, "parts": {"relation": "kit_parts", "fields": []}}}', 'odata')->'parameters') p;

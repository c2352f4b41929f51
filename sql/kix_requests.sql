-- KIX's whole requests: its sorts, objects, limits, includes, selections and Fulltext
\pset format unaligned
\pset tuples_only on

CREATE TABLE desks (id int PRIMARY KEY, name text, pin text);
CREATE TABLE calls (id int PRIMARY KEY, title text, rank int, extra jsonb, secret text, desk_id int REFERENCES desks);
CREATE TABLE remarks (id int PRIMARY KEY, call_id int REFERENCES calls, body text, is_public boolean);
CREATE TABLE clips (id int PRIMARY KEY, remark_id int REFERENCES remarks, file text);
INSERT INTO desks VALUES (1, 'front', '77'), (2, 'Back', '88');
INSERT INTO calls VALUES
	(1, 'banana crate', 10, '{"note": "ripe"}', 'apple', 1), (2, 'Cherry pie', 9, '{"note": "Apple too"}', NULL, 2),
	(3, 'apple press', -1, NULL, NULL, 1), (4, NULL, NULL, '{}', NULL, NULL), (5, 'APPLE pie, 100% fresh', 2, '{}', NULL, 2);
INSERT INTO remarks VALUES (1, 1, 'b', true), (2, 1, 'C', false), (3, 1, 'a', true), (4, 2, 'plum', true);
INSERT INTO clips VALUES (1, 1, 'x.png'), (2, 3, 'y.png');
CREATE TABLE call_docs AS SELECT id, to_jsonb(calls) - 'secret' AS doc FROM calls;

CREATE FUNCTION call_options(more jsonb DEFAULT '{}') RETURNS jsonb RETURN '{"fields": {"id": {}, "title": {},
	"Desk": {"relation": "desks", "fields": ["name"]},
	"Remarks": {"relation": "remarks", "fields": {"id": {}, "body": {}, "Clips": {"relation": "clips", "fields": ["file"]}}}}}'::jsonb || more;

-- The ids of a page of KIX, if they are the expected ones
CREATE FUNCTION kix_gives(request text, expected text, options jsonb DEFAULT '{}', target regclass DEFAULT 'calls') RETURNS text
RETURN (SELECT CASE WHEN page LIKE expected || ' %' THEN page ELSE format('DIFFER: %s, expected %s', page, expected) END
	FROM page_of(target, request, options, 'kix') page);

-- Text sorts ignore case, unless the application says otherwise
SELECT kix_gives('sort=Call.' || sort, expected), kix_gives('sort=Call.' || sort, expected, '{"document": "doc", "fields": ["id", "title"]}', 'call_docs')
FROM (VALUES ('Title', '{5,3,1,2,4}'), ('Title:textual', '{5,3,1,2,4}'), ('-Title:STRING', '{4,2,1,3,5}')) v(sort, expected);
SELECT options, substring(filterql_to_query('calls', 'sort=Call.Title,Call.Rank', options, 'kix') FROM 'ORDER BY.*')
FROM unnest(ARRAY['{}', '{"case_sensitive": true}', '{"case_sensitive": false}',
	'{"fields": {"title": {"case_sensitive": true}, "rank": {}}}',
	'{"case_sensitive": true, "fields": {"title": {"case_sensitive": false}, "rank": {}}}',
	'{"fields": {"title": {"sortable": {"case_sensitive": true}}, "rank": {}}}']::jsonb[]) options;
SELECT substring(filterql_to_query('calls', request, '{"sort": "title"}', dialect) FROM 'ORDER BY.*')
FROM (VALUES ('', 'kix'), ('sort=title', 'shipstream')) v(request, dialect);

-- Under "auto" an offset does not change the order
SELECT request, substring(filterql_to_query('calls', request) FROM 'ORDER BY.*') FROM unnest(ARRAY['sort=title', 'sort=title&offset=2', 'sort=Call.title',
	'sort=title&filter={"AND":[{"Field":"id","Operator":"NE","Value":9}]}']) request;
SELECT kix_gives('sort=Call.Desk.name', '{2,5,1,3,4}', call_options());

-- :natural.  Each id is the place that its row must have.
CREATE TABLE captions (id int PRIMARY KEY, label text);
INSERT INTO captions SELECT place, label FROM unnest(ARRAY['', ' x', '-10', '-1.5', '-1.25', '-1', '0', '.5', '1', '1 a', '1.25', '1.5', '1a', '02', '10',
	'99999999999999999999998', '99999999999999999999999', '#1', 'a', 'a 2', 'A1', 'a02', 'a10', 'a10b9', 'A10b11', 'a_', 'ab', 'Book',
	'The Book', 'booklet', 'the', 'theory', 'v1.9', 'v1.10', NULL]) WITH ORDINALITY u(label, place);
CREATE TABLE caption_docs AS SELECT 100 - id AS place, jsonb_build_object('id', id, 'label', label) AS doc FROM captions;
SELECT array(SELECT (r ->> 'id')::int FROM jsonb_array_elements(filterql_page(target, 'sort=Caption.' || sign || 'label:natural', options, 'kix') -> 'rows') r)
	= array(SELECT id FROM captions ORDER BY CASE sign WHEN '-' THEN -id ELSE id END)
FROM (VALUES ('captions'::regclass, '{"key": ["label"]}'::jsonb), ('caption_docs', '{"document": "doc", "key": ["place"]}')) v(target, options),
	unnest(ARRAY['', '-']) sign;
WITH RECURSIVE pages(page) AS (
	SELECT filterql_page('captions', 'sort=Caption.label:natural&limit=2', '{"cursor": true}', 'kix')
	UNION ALL SELECT filterql_page('captions', 'sort=Caption.label:natural&limit=2&cursor=' || (page ->> 'next_cursor'), '{"cursor": true}', 'kix')
	FROM pages WHERE page ->> 'next_cursor' IS NOT NULL)
SELECT array_agg((r ->> 'id')::int) = array(SELECT generate_series(1, 35)) FROM pages, jsonb_array_elements(page -> 'rows') r;
SELECT substring(filterql_to_query('calls', 'sort=Call.Title:natural,Call.Rank:natural', options, 'kix') FROM 'ORDER BY.*')
FROM unnest(ARRAY['{}', '{"case_sensitive": true}']::jsonb[]) options;
SELECT kix_gives('sort=Call.rank:natural', '{3,5,2,1,4}', '{"document": "doc", "fields": ["id", "rank"]}', 'call_docs');
SELECT substring(filterql_to_query('parts', 'sort=Part.tags:natural,Part.sizes:natural') FROM 'ORDER BY.*');
SELECT answer('calls', 'sort=Call.Title:naturel', '{}', 'kix');

-- limit, offset and searchlimit
SELECT request, kix_gives(request, expected, '{"page_size": {"default": 3, "max": 4}}') FROM (VALUES
	('limit=0', '{1,2,3,4}'), ('limit=Call:0', '{1,2,3,4}'), ('limit=100,Call:2', '{1,2}'), ('limit=Call:2,100', '{1,2}'),
	('offset=100,Call:3', '{4,5}'), ('limit=2&searchlimit=2', '{1,2}'), ('limit=2&searchlimit=3', '{1,2}'),
	('limit=2&offset=2&searchlimit=3', '{3}'), ('offset=3&searchlimit=3', '{}'), ('offset=9&searchlimit=7', '{}'),
	('searchlimit=0', '{1,2,3}'), ('searchlimit=9&offset=3', '{4,5}'), ('searchlimit=9,Call:1&sort=Call.-id', '{5}'),
	('searchlimit=9223372036854775807&offset=9223372036854775807', '{}')) v(request, expected);
SELECT total, filterql_page('calls', 'limit=1&searchlimit=3', jsonb_build_object('total', total), 'kix') - 'rows'
FROM unnest(ARRAY['2', '3', '4', '"estimated"', '"none"']::jsonb[]) total;
SELECT answer('calls', request, '{"cursor": true}', 'kix')
FROM unnest(ARRAY['limit=-1', 'searchlimit=-1', 'limit=1,2', 'offset=Call:1,call:2', 'limit=', 'limit=Call:x', 'searchlimit=2&cursor=AQ']) request;

-- The rows go by the option "object", or else by the name in the filter, or that of their table, or the only name that there is
SELECT request, kix_gives(request, expected, options) FROM (VALUES
	('limit=Item:1', '{1}', '{}'::jsonb), ('limit=2,Other:1&sort=Other.-id,Item.id', '{1,2}', '{"object": "Item"}'),
	('limit=Other:1,Call:2', '{1,2}', '{}'), ('limit=Other:1,Item:2', '{1,2}', '{"resource": "items"}'),
	('limit=2,Other:1&filter={"Item":{"AND":[{"Field":"id","Operator":"IN","Value":[2,3,4]}]}}', '{2,3}', '{}'),
	('limit=Items:1&filter={"Item":{"AND":[{"Field":"id","Operator":"IN","Value":[2,3,4]}]}}', '{2}', '{}'),
	('limit=2,Remark:1', '{1,2}', call_options())) v(request, expected, options);
SELECT answer('calls', request, options, 'kix') FROM (VALUES
	('limit=Other:1', '{"object": "Item"}'::jsonb), ('sort=Other.-id', '{"resource": "items"}'), ('sort=Call.id&limit=Other:1', '{}'),
	('sort=Other.-id&filter={"Item":{"AND":[{"Field":"id","Operator":"EQ","Value":2}]}}', '{}'), ('limit=Item:1&sort=Other.-id', '{}'),
	('sort=Desk.title', call_options())) v(request, options);

-- fields
SELECT request, filterql_page('calls', 'limit=1&' || request, '{}', 'kix') -> 'rows'
FROM unnest(ARRAY['fields=Item.Title,Item.ID', 'fields=Item.[Title; ID]', 'fields=Item.[ID],rank,[extra.note]', 'fields=Call.ID,Other.x']) request;
SELECT filterql_to_query('calls', 'fields=Item.[Title;ID]&searchlimit=7');
SELECT answer('calls', request, call_options(), 'kix')
FROM unnest(ARRAY['fields=Item.secret', 'fields=:Short', 'fields=Item.*', 'fields=Item.[ID;!Title]', 'fields=Item.[]', 'fields=Item.[ID']) request;
SELECT answer('calls', 'fields=Item.[' || repeat('id;', 1600) || 'id]', '{}', 'kix');

-- include and expand, and what is asked of the included objects
SELECT request, filterql_page('calls', 'fields=Call.ID' || request || '&limit=1' || remark_limit, call_options(), 'kix') -> 'rows' FROM (VALUES
	('&include=Desk', ''), ('&expand=desk', ''), ('&include=Desk,Remarks&expand=Remarks', ',Remark:1'), ('&include=Title', ''),
	('&include=Clips,Remarks', ',Remarks:2'), (',Remark.body&include=Remarks&sort=Remark.Body', ''),
	(',Remark.ID&include=Remarks&sort=Remark.-ID&offset=Remark:1', ',Remark:1'), (',Remark.ID&include=Remarks&offset=Remark:1', ',Remark:0'),
	(',Remark.ID&include=Remarks&offset=Remark:1&searchlimit=Remark:2', ',Remark:9223372036854775807'),
	(',Remark.ID&include=Remarks,body', ',Remark:1'), ('&include=Desk&offset=Desk:1', ''),
	('&include=Remarks&filter={"Call":{"AND":[{"Field":"id","Operator":"EQ","Value":1}]},"Remark":{"AND":[{"Field":"body","Operator":"NE","Value":"B"}]}}', ',Remark:1'),
	('&include=Remarks&filter={"Remark":{"AND":[{"Field":"Fulltext","Operator":"LIKE","Value":"A"}]}}', '')) v(request, remark_limit);

SELECT filterql_page('calls', filterql_parse('{"Call": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 1}]},
	"Remark": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 3}]}}'), call_options('{"object": "Call"}'), 'kix', 'include=Remarks') -> 'rows';
SELECT filterql_page('calls', filterql_parse('{"Remark": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 3}]}}'), call_options(), 'kix',
	'include=Remarks&fields=Call.id') -> 'rows';

-- A relation's own limit and "where" hold whatever the client asks, and its "resource" is its object
SELECT filterql_page('calls', 'include=Notes&limit=1,Article:9&sort=Article.-id' || more, '{"object": "Ticket", "search": {"fields": ["secret"]}, "fields": {"Notes":
	{"relation": "remarks", "resource": "Article", "limit": 1, "where": {"is_public": true}, "fields": ["id", "body"]}}}', 'kix') -> 'rows'
FROM unnest(ARRAY['', '&offset=Article:1', '&filter={"Article":{"OR":[{"Field":"id","Operator":"EQ","Value":2},{"Field":"Fulltext","Operator":"EQ","Value":"b"}]}}']) more;
SELECT filterql_page('call_docs', 'include=extra,Watchers&limit=1&fields=Call.id', '{"document": "doc"}', 'kix') -> 'rows',
	filterql_page('calls', 'include=extra&limit=1', '{}', 'kix') -> 'rows';
SELECT answer('calls', request, call_options(), 'kix') FROM unnest(ARRAY['include=secret', 'include=Clips', 'expand=Remarkz', 'include=Remarks&sort=Remark.is_public',
	'include=Desk&fields=Desk.pin', 'include=Remarks&filter={"Call":{"AND":[{"Field":"id","Operator":"EQ","Value":1}]},"Remark":{"AND":[{"Field":"is_public","Operator":"EQ","Value":1}]}}',
	'include=Remarks&filter={"Remark":{"AND":[{"Field":"id","Operator":"EQ","Value":1}]}}']) request;
SELECT code, message, location FROM filterql_validate('include=Remarkz,Desk&limit=x,Desk:-1&fields=Call.nope&sort=Other.id', call_options(), 'kix', 'calls');

-- Fulltext, against the same search by hand
CREATE VIEW call_texts AS SELECT id, concat_ws(E'\n', title, extra ->> 'note') AS text FROM calls;
CREATE VIEW open_calls AS SELECT id, title, rank, extra FROM calls;
CREATE FUNCTION finds(op text, value jsonb, by_hand text, more jsonb DEFAULT '{}') RETURNS text
RETURN checked(on_rows('open_calls', kix('Fulltext', op, value, more)), by_hand, 'call_texts') || ' '
	|| checked(on_docs('call_docs', kix('Fulltext', op, value, more)), by_hand, 'call_texts');
SELECT value, finds('LIKE', to_jsonb(value), by_hand), finds('CONTAINS', to_jsonb(value), by_hand) FROM (VALUES
	('apple', $$text ~* 'apple'$$), ('*PRESS*', $$text ~* 'press'$$), ('pie  apple', $$text ~* 'pie' AND text ~* 'apple'$$),
	('pie+apple&fresh', $$text ~* 'fresh'$$), ('"apple pie"', $$text ~* 'apple pie'$$), ('*"apple p', $$text ~* 'apple p'$$),
	('apple !pie', $$text ~* 'press'$$), ('*!apple*', $$text !~* 'apple'$$), ('!"e p" a', $$text !~* 'e p' AND text ~* 'a'$$),
	('ripe | pie fresh|', $$text ~* 'ripe|fresh'$$), ('ch*pie', $$text ~* 'ch.*pie'$$), ('0%', $$text ~ '0%'$$), ('_', 'false'),
	('**', $$text <> ''$$), ('', $$text <> ''$$), ('! "" |&', $$text <> ''$$)) v(value, by_hand);
SELECT finds('STARTSWITH', '"APPLE"', $$text ~* '(^|\n)apple'$$), finds('ENDSWITH', '"pie"', 'id = 2'), finds('EQ', '"Ripe"', 'id = 1'),
	finds('CONTAINS', '100', 'id = 5'), finds('LIKE', '"apple"', $$text !~* 'apple'$$, '{"Not": true}');

-- It reads the allowed fields, or those of the option "search"
SELECT checked(on_rows('calls', kix('Fulltext', 'LIKE', value), options), by_hand, 'calls') FROM (VALUES
	('"apple"'::jsonb, '{}'::jsonb, 'id <> 4'), ('"apple"', '{"fields": ["title"]}', 'id IN (3, 5)'), ('"apple"', '{"fields": ["id"]}', 'false'),
	('"apple"', '{"fields": ["title"], "case_sensitive": true}', 'id = 3'),
	('"a*le"', '{"fields": ["title"], "search": {"fields": ["secret"]}}', 'id = 1')) v(value, options, by_hand);
SELECT kix_gives('search=' || kix('Fulltext', 'LIKE', '"plum cherry"'), '{2}', call_options('{"search": {"fields": ["title", "Remarks.body"]}}'));

-- A field of that name comes first: a column, an allowed name, or a key of the document at hand
CREATE VIEW named_calls AS SELECT id, title, secret AS fulltext FROM calls;
CREATE VIEW named_docs AS SELECT id, jsonb_strip_nulls(jsonb_build_object('title', title, 'Fulltext', CASE id WHEN 1 THEN 'apple' WHEN 3 THEN 'x' END)) AS doc FROM calls;
SELECT checked(ours, by_hand, 'calls') FROM kix('Fulltext', 'LIKE', '"apple"') filter, LATERAL (VALUES
	(on_rows('named_calls', filter), 'id = 1'), (on_rows('named_calls', filter, '{"fields": ["title"]}'), 'id IN (3, 5)'),
	(on_rows('calls', filter, '{"fields": {"title": {}, "Fulltext": {"path": "secret"}}}'), 'id = 1'),
	(on_docs('named_docs', filter), 'id IN (1, 5)'), (on_docs('named_docs', filter, '{"fields": ["title", "Fulltext"]}'), 'id = 1')) v(ours, by_hand);
SELECT filterql_to_sql(kix('Fulltext', 'EQ', '"a"'), options) FROM unnest(ARRAY['{}', '{"search": {"fields": ["title"]}}']::jsonb[]) options;
SELECT filterql_parse(kix('Fulltext', op, '"a"')) FROM unnest(ARRAY['LIKE', 'NE']) op;
SELECT on_rows('open_calls', v2(node('sql_not', test(fld('any'), 'contains', '"pie"', '{"fulltext": true}'))));
SELECT on_rows('open_calls', v2(test(fld('any'), 'gt', '1', '{"fulltext": true}')));
SELECT on_docs('call_docs', kix('Fulltext', 'LIKE', to_jsonb(repeat('pie ', n)))) FROM unnest(ARRAY[9000, 10001]) n;

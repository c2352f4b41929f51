\pset format unaligned
\pset tuples_only on

-- Which dialect auto picks
SELECT filterql_dialect(t), t FROM unnest(ARRAY['', 'id:1', 'made:2024-03-10T10:00', 'id:eq:1', 'url:http://x', 'id{gt:1}',
	'{"T": {"filters": []}}', '{"limit": 1, "filters": []}', '{"filterql": 1}', '?filter[id]=1', '?limit=5&filter=id:eq:1',
	'search={"AND": []}', 'limit=5', 'limit=T:5', 'offset=5', 'sort=T.-id', 'sort=id DESC', 'page=2', 'page[size]=2',
	'sort_by=1', 'cursor_end=5']) t;

-- Only a query string is decoded, and only once
SELECT f('name{start:"10%25"}');
SELECT f('filter=name{start:"10%25"}');
SELECT f('filter=name{start:"10%2525"}');
SELECT f('filter=name{start:"10%+z"}');
SELECT f('HTTPS://example.com/parts?filter=name%3AWING+NUT#top');
SELECT f('filter%3Did:1');
SELECT f('filter[made]=2025-01-01T08:00:00+01:00');
SELECT f('filter[made]=2025-01-01+08:00:00+0100');
SELECT f('filter[made]=2025-01-01%2008:00:00%20+0100') = '{7}', f('filter[made]=2025-01-01+08:00:00++01:00') = '{7}',
	f('filter[made]=20250101t080000+0100') = '{7}';
SELECT f('filter=' || kix('made', 'EQ', '"2024-03-01 00:00:00+10d"', '{"Type": "DATETIME"}'));

-- No filter
SELECT f('');
SELECT f('/parts');
SELECT f('?filter=&limit=5');

-- A request never widens silently
SELECT f('?fliter=id:1&limit=5');
SELECT f('filter=id:1&api_key=k');
SELECT f('filter=id:1&api_key=k&x[]=1', '{"ignore_parameters": ["api_key", "x"]}');
SELECT f('filter=id:1&pagesize=5');
SELECT f('?filter');
SELECT f('/parts&filter=id:1');
SELECT f('filter=name:%00');
SELECT f('filter=name:%E9');
SELECT f('id:1', '{}', 'shipstrem');

-- A request that is encoded once too often is no empty filter
SELECT count(*), array_agg(t) FILTER (WHERE f(t, '{"ignore_parameters": ["key"]}') NOT LIKE '42601: % once too often%') AS missed
FROM unnest(ARRAY['/parts%3Ffilter%3Did%3A5', '/parts%3ffilter=id:5?limit=1', '/parts%253Ffilter%253Did%253A5', '/parts%3Fid:5',
	'https://example.com%2Fparts%3Ffilter%5Bid%5D%3E5', '/parts%26filter%3Did:5', '/parts/filter%5Bid%5D%3D5', '/parts/id%7Bgt:5%7D',
	'/parts%3Ffilter%3Did%3A5?limit=1', '/parts%3Ffilter%3Did%3A5#top', '?limit%3D5%26filter%3Did%3A5',
	'/parts?key%3Dk%26filter%5Bid%5D%3D5', 'filter%3Did:5%26filter%3Did:6']) t;
SELECT f('/parts%3Ffilter%3Did%3A5');
SELECT bool_and(f(path) = f('') AND f(path || '?filter=id:5') = '{5}') AS honest_paths_work
FROM unnest(ARRAY['/spare%20parts', '/caf%C3%A9', '/a%2Fb', '/100%25', '/100%', '/faq/why%3F', '/keys/YQ%3D%3D', '/R%26D',
	'/wiki/E%3Dmc2', 'http://example.com:8080/%7Bid%7D']) path;
SELECT filterql_match('{"a": "x&filter=y"}', 'filter=a:x%26filter%3Dy') AS value_may_hold_anything;

-- Nor is one in a parameter that is skipped
SELECT f('limit=5%26filter=id:3'), try($$SELECT 'limit=5;filter=id:3'::filterql$$);
SELECT f('/parts?limit=5?filter=id:3');
SELECT f('limit=5; filter=id:3');

-- Nor one that would pass for an object, a property or a key of a document
SELECT request, page_of('part_docs', request, '{"document": "doc"}') FROM unnest(ARRAY['limit=2;filter=id:3', 'limit=2?filter=id:3',
	'shape=id;filter=id:eq:3', 'meta=title;filter[id]=3', 'sort=id?filter[id]=3', 'sort_by=id;filters=[]']) request;

-- A condition that a server appends is never lost
SELECT f('/parts?filter[state]=used#&filter[id]=3');
SELECT f('/parts?#top&filter=id:3');
SELECT f('/parts#?filter=id:3');
SELECT f('id{gt:0}//&filter=id:3');
SELECT f('?filter=id{gt:0}//&filter=id:3') = '{3}', f('?filter=id{gt:0}//#&filter=id:3') = '{3}',
	f('/parts?filter=id:3&#top') = '{3}', f('id{eq:3} // R&D') = '{3}';

-- As editors save it
SELECT f(E'\uFEFF id:eq:1;\r\nqty:eq:5\r\n');
SELECT f(E'id:eq:\u00A01\u00A0');
SELECT f(E'state:eq:\u201Cnew\u201D');
SELECT f(E'{\u201CAND\u201D: []}');
SELECT f(E'state{eq:\u2018new\u2019}');
SELECT f(E'filter[searchQuery]=state = \u201Cnew\u201D');

-- Positions count the characters of the text as it was given
SELECT location FROM filterql_validate(E'name:eq:"\u00E9\u00E9";qty:gtt:1');
SELECT location FROM filterql_validate('?filter=name:eq:%22%C3%A9%22;qty:gtt:1');
SELECT filterql_parse('qty{gt:5 lt:6}');

-- A field name in Oro may start with any character
SELECT filterql_match(E'{"\u00F6": 1, "$id": 2}', E'filter[\u00F6]=1'), filterql_match('{"$id": 2}', 'filter[$id]=2');

-- Options
SELECT try(format('SELECT filterql_match(''{}'', '''', %L)', o)) FROM unnest(ARRAY[NULL, '[]', '{"feilds": []}',
	'{"fields": null}', '{"fields": [1]}', '{"fields": {"a": true}}', '{"fields": {"a": {"typ": "text"}}}',
	'{"fields": {"a": {"type": "int"}}}', '{"fields": {"a": {"operators": ["neq"]}}}', '{"fields": {"a": {"x": "b"}}}',
	'{"fields": {"a": {"on": {"b": "c"}}}}', '{"fields": {"a": {"tree": {"left": "l"}}}}', '{"timezone": "CET"}',
	'{"timezone": "a/b+3"}', '{"now": "today"}', '{"case_sensitive": "yes"}', '{"page_size": {"min": 5, "max": 2}}',
	'{"page_size": {"max": 1.5}}', '{"key": []}', '{"document": "doc"}']) o;

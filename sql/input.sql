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

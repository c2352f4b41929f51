\pset format unaligned
\pset tuples_only on

-- Each dialect's paging and sorting
SELECT page_of('parts', '');
SELECT page_of('parts', 'limit=Part:2&offset=Part:3&sort=Part.-qty');
SELECT page_of('parts', 'limit=Other:1,Part:2&sort=Other.x,Part.ok,Part.-mass:numeric', '{"object": "Part"}');
SELECT page_of('parts', 'sort=Part.qty:textual');
SELECT page_of('parts', 'filter=qty:gt:0&page=2&pageSize=2&sort=OK DESC,Qty asc');
SELECT page_of('parts', 'page=4&pagesize=2&nocount=true');
SELECT page_of('parts', 'page=9223372036854775807&pagesize=1000');
SELECT page_of('parts', 'filter[qty][gte]=5&page[number]=3&page[size]=2&sort=-made');
SELECT page_of('parts', 'page[size]=-1&meta=x', '{"page_size": {"max": 3}}');
SELECT page_of('parts', 'filter=qty{gt:0}&limit=2&cursor_start=2&cursor_end=4&sort=-id');
SELECT page_of('parts', '{"filters": [], "limit": 2, "sort_by": "mass", "sort_desc": true}');
SELECT page_of('parts', '?filters=[]&sort_desc=true&limit=2');
SELECT page_of('parts', 'sort=-spec.size.mm&limit=7');

-- Errors
SELECT page_of('parts', 'limit=0');
SELECT page_of('parts', 'limit=1001');
SELECT page_of('parts', 'limit=4', '{"page_size": {"min": 5}}');
SELECT page_of('parts', 'limit=ten');
SELECT page_of('parts', 'page=0');
SELECT page_of('parts', 'offset=-1');
SELECT page_of('parts', 'limit=1&limit=2');
SELECT page_of('parts', 'sort=qtty');
SELECT page_of('parts', 'sort=a,,b');
SELECT page_of('parts', 'limit=A:1,B:2');
SELECT page_of('parts', 'cursor_start=x');
SELECT page_of('part_docs', 'cursor_start=1', '{"document": "doc"}');
SELECT filterql_page('parts_pkey', '');
SELECT * FROM filterql_query(1, '');

-- Documents sort as their values compare
SELECT page_of('part_docs', 'sort=-made', '{"document": "doc", "key": "id"}');
SELECT page_of('part_docs', 'sort=QTY DESC&pagesize=3', '{"document": "doc"}');
SELECT page_of('part_docs', 'cursor_start=6', '{"document": "doc", "key": ["id"], "fields": ["id", "qty"]}');
CREATE TABLE mixed (id int PRIMARY KEY, doc jsonb);
INSERT INTO mixed VALUES (1, '{"n": "100", "at": "2024-01-01T02:00:00+03:00"}'), (2, '{"n": 20, "at": "2024-01-01T00:00:00Z"}'),
	(3, '{"n": null, "at": "2023-12-31"}'), (4, '{"n": "3.5"}');
SELECT array_agg(id) FROM filterql_query(NULL::mixed, 'sort=n', '{"document": "doc"}');
SELECT array_agg(id) FROM filterql_query(NULL::mixed, 'sort=at', '{"document": "doc"}');
INSERT INTO mixed VALUES (5, '{"fields": [{"field_id": 1, "values": [{"value": {"id": 1, "text": "b"}}]}]}'),
	(6, '{"fields": [{"field_id": 1, "values": [{"value": {"id": 2, "text": "a"}}]}]}');
SELECT filterql_page('mixed', 'sort_by=1&limit=2', '{"document": "doc", "fields": ["1"]}') -> 'rows';

-- The order is total: by the key, or else by every column
SELECT filterql_to_query('parts', 'filter=state:new&sort=-ok&limit=5');
SELECT filterql_to_query('parts', 'page=3&pagesize=10&shape=ID,spec.finish');
SELECT filterql_to_query('parts', 'sort=-n', '{"fields": {"n": {"path": "qty"}, "id": {}}, "key": ["code", "due"]}');
CREATE VIEW keyless AS SELECT ok, id, point(qty, 0) AS p FROM parts;
SELECT filterql_to_query('keyless', 'sort=ok');
SELECT array_agg(id) FROM generate_series(1, 4) n, filterql_query(NULL::keyless, 'sort=ok ASC&pagesize=2&page=' || n);
SELECT page_of('keyless', 'sort=p');
CREATE TABLE sliced (gone int, id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE sliced_low PARTITION OF sliced FOR VALUES FROM (0) TO (3);
CREATE TABLE sliced_high PARTITION OF sliced DEFAULT;
ALTER TABLE sliced DROP COLUMN gone;
INSERT INTO sliced SELECT generate_series(1, 5);
SELECT page_of('sliced', 'sort=-id&limit=4');

-- Projection
SELECT filterql_page('keyless', 'limit=1') -> 'rows';
SELECT filterql_page('parts', 'filter[id]=1&fields[parts]=name,spec.size') -> 'rows';
SELECT filterql_page('keyless', 'pagesize=1&skipproperties=P') -> 'rows';
SELECT filterql_page('mixed', 'pagesize=1&skipproperties=AT', '{"document": "doc"}') -> 'rows';
SELECT filterql_page('mixed', 'pagesize=1&shape=n,absent', '{"document": "doc"}') -> 'rows';
SELECT bytes, try(format($$SELECT jsonb_array_length(filterql_page('mixed', '$top=1&$select=n,%s', '{"document": "doc"}') -> 'rows')$$,
	repeat('k', bytes - 1)))
FROM unnest('{102400,102401}'::int[]) bytes;
SELECT filterql_page('parts', 'limit=1', '{"fields": {"at": {"x": "qty", "y": "mass"}, "mm": {"path": "spec.size.mm"}}}') -> 'rows';
SELECT filterql_page('parts', 'limit=1', '{"fields": []}') -> 'rows';

-- Aggregations are over all matching rows
SELECT filterql_page('parts', 'filter[id][lt]=5&page[size]=1&filter[aggregations]=qty sum,qty avg mean,due min,name max,ok count,sizes sum') -> 'aggregations';
SELECT filterql_page('part_docs', 'filter[id][lt]=5&filter[aggregations]=qty sum,due min,tags count,sizes sum', '{"document": "doc"}') -> 'aggregations';
SELECT filterql_page('parts', 'filter[id]=0&filter[aggregations]=qty sum,qty count') -> 'aggregations';
SELECT page_of('parts', 'filter[aggregations]=name sum');
SELECT page_of('parts', 'filter[aggregations]=qty summ');
SELECT page_of('parts', 'filter[aggregations]=qty');
SELECT page_of('parts', 'filter[aggregations]=qty min a,qty max a');

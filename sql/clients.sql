\pset format unaligned
\pset tuples_only on

-- Lists as HTTP clients send them.  Empty brackets need no option, and their items are never split.
SELECT checked(f('filter[id][]=1&filter[qty][gt]=0&filter[id][]=2'), 'id IN (1, 2)');
SELECT checked(f('filter%5Bstate%5D%5Bneq%5D%5B%5D=new&filter%5Bstate%5D%5Bneq%5D%5B%5D=used'), $$state NOT IN ('new', 'used')$$);
SELECT checked(f('filter[state][neq_or_null][]=new&filter[state][neq_or_null][]=used'), $$id IN (2, 4, 5, 6)$$);
SELECT checked(f('filter[code][]=washer, flat&filter[code][]=nut'), 'id IN (2, 7)');
SELECT checked(f('filter[tags][]=steel,zinc'), 'false');
SELECT f('filter[id][]=1,2');
SELECT f('filter[id][gt][]=1');
SELECT f('filter[searchText][]=a');
SELECT f('filter[id][][a]=1');
SELECT filterql_parse('filter[a][]=x,y&filter[a][]=z');
SELECT checked(f('filter[]=id{gt:1}&filter[]=state:used'), 'id IN (3, 7)'), filterql_dialect('?filter%5B%5D=id:1');

-- Without the option, errors point to what works
SELECT f(filter) FROM unnest(ARRAY['filter[id][0]=1', 'filter[id][in]=1,2', 'filter[id][nin]=1', 'filter[id][ne]=1', 'filter[id][ge]=1',
	'filter[id][le]=1', 'filter[id]=1&filter[id]=2']) filter;
SELECT answer('parts', 'sort[]=id');

-- A hint never turns "or equal" into less
SELECT on_rows('parts', filter) FROM unnest(ARRAY['id{ge:1}', 'id{gte:1}', 'id{lte:1}', 'id:gte:1', 'id:lteq:1', kix('id', 'GE', '1'), kix('id', 'LE', '1'),
	'filter[searchQuery]=id gte 1', v2(test(fld('id'), 'gte', '1')), tape('id', 'number', 'gte', '[1]')]) filter;
SELECT on_rows('parts', '', '{"fields": {"id": {"operators": ["gte"]}}}');

-- With it
SELECT checked(f(filter, '{"client_lists": true}'), by_hand) FROM (VALUES
	('filter[id][0]=1&filter[id][1]=2', 'id IN (1, 2)'),
	('filter[id]=1&filter[id][eq]=2&filter[id][]=3', 'id IN (1, 2, 3)'),
	('filter[id]=1,2', 'id IN (1, 2)'),
	('filter[state][in]=new,used', $$state IN ('new', 'used')$$),
	('filter[code][in][0]=washer, flat', 'id = 7'),
	('filter[state][nin]=new,used&filter[state][nin]=scrap', $$state NOT IN ('new', 'used', 'scrap')$$),
	('filter[state][in]=new,used&filter[state][in]=scrap', $$state IN ('new', 'used', 'scrap')$$),
	('filter[state][in]=new,used&filter[state]=used', $$state = 'used'$$),
	('filter[code]=washer, flat&filter[code]=nut', 'id IN (2, 7)'),
	('filter[state][nin]=new,used', $$state NOT IN ('new', 'used')$$),
	('filter[id][nin][]=1&filter[id][nin][]=2&filter[id][ne]=3', 'id > 3'),
	('filter[spec][finish][in]=Matt,gloss', 'id IN (1, 2)'),
	('filter[id][gt]=1&filter[id][gt]=5', 'id > 5')) v(filter, by_hand);
SELECT f('filter[searchText][in]=a,b', '{"client_lists": true}');
SELECT f('filter[id][in]=1,2', '{"client_lists": true, "fields": {"id": {"operators": ["gt"]}}}');

-- The empty fields of a form
SELECT checked(f(filter, '{"skip_blank": true}'), by_hand) FROM (VALUES
	('filter[name]=&filter[qty]=&filter[qty][gt]=&filter[qty]>=&filter[searchText]=&page[size]=&filter[id][lt]=3', 'id < 3'),
	('filter[id][]=&filter[id][]=2', 'id = 2'),
	('filter[name]=+', 'false'),
	('filter[name]^Hex=', 'false'),
	('?name=&limit=', 'true')) v(filter, by_hand);
SELECT checked(f('filter[name]='), $$name = ''$$);

-- A filter that must not be empty, nor seem to have a limit
SELECT f(filter, '{"require_filter": true, "skip_blank": true, "ignore_parameters": ["key"], "where": {"ok": true}}')
FROM unnest(ARRAY['', '/parts?key=1', 'filter=', 'filter[id]=', '{"filters": []}', '{"filterql": 1, "where": {"not": {"or": []}}}',
	'filter[id]=1&page[size]=1', 'filter=id:1&sort=id', jsonb_insert(tape('id', 'number', 'equal', '[1]')::jsonb, '{limit}', '1')::text, 'id:1']) filter;
SELECT page_of('parts', 'limit=1', '{"require_filter": true}'), page_of('parts', 'limit=1&filter=id:2', '{"require_filter": true}');
SELECT code, message FROM filterql_validate('', '{"require_filter": true}') UNION ALL SELECT code, message FROM filterql_validate('fliter=a', '{"require_filter": true}');
SELECT try($$SELECT filterql_to_sql(''::filterql, '{"require_filter": true}')$$);

-- A stored filter with a request's paging, and with its filter too
SELECT filterql_page('parts', 'qty{gt:5}'::filterql, '{"fields": ["id", "qty"]}', 'oro', 'sort=-qty&page[size]=2');
SELECT array_agg(id) FROM filterql_query(NULL::parts, 'qty{gt:5}'::filterql, request => 'filter[state]=used&sort=-id');
SELECT array_agg(id) FROM filterql_query(NULL::parts, 'qty{gt:5}'::filterql);
SELECT code, field FROM filterql_validate('qty{gt:5}'::filterql, '{"fields": ["id"]}', target => 'parts', request => 'sort=name') ORDER BY 2;
SELECT filterql_page('parts', NULL::filterql, request => 'limit=1') IS NULL, count(*) FROM filterql_query(NULL::parts, NULL::filterql, request => 'limit=1');

-- Untyped arguments still mean the request as text
SELECT filterql_page('parts', 'limit=1') -> 'page_size', filterql_page('parts', 'limit=2', '{}') -> 'page_size',
	filterql_page('parts', 'limit=3', '{}', 'kix') -> 'page_size', filterql_page(request => 'limit=4', target => 'parts') -> 'page_size',
	filterql_page('parts', 'limit=5', dialect => 'kix') -> 'page_size', filterql_page('parts', NULL);
SELECT count(*) FROM filterql_query(NULL::parts, 'limit=1', '{}', 'kix');
SELECT message FROM filterql_validate('limit=1001', '{}', 'kix', 'parts') UNION ALL SELECT message FROM filterql_validate(filter => 'limit=1001')
UNION ALL SELECT message FROM filterql_validate('limit=1001', '{}', 'kix', 'parts'::text);
PREPARE untyped AS SELECT filterql_page($1, $2, $3, $4), (SELECT count(*) FROM filterql_validate($5, $6, $7, $8));
SELECT parameter_types FROM pg_prepared_statements;

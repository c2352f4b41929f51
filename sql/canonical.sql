\pset format unaligned
\pset tuples_only on

-- The form is stored, so these must never change
SELECT filterql_parse(t) FROM unnest(ARRAY['', 'qty{gt:1e2,nin:[-0,1.50]}', 'a:wkt:"polygon z((0 0 1,1 0 1,1 1.50 1,0 0 1))"',
	'filter[a][not_contains]=x,y&filter[b]*no', 'filter[searchText]=x', 'a[{iregex:"\\bx"},{null:true}]',
	kix('a', 'NE', '"$b"', '{"Type": "DATE"}'), kix('a', 'LT', '"2024-01-01 +1w -2h"', '{"Type": "DATETIME"}'),
	tape('1', 'multi_user', 'equal', '[5]', '{"include_active_user": true}'),
	tape('2', 'created_on', 'within', '[{"offset_amount": 7}]', '{"relative_date_range_type": "past_num_days"}')]) t;

-- Casts keep the tree
SELECT v::jsonb::filterql::text = v::text, v::text::filterql::text = v::text
FROM filterql_parse('a{in:[1e400,-0.0,1.50,"\u0001\\",true]}') v;
SELECT '"id:1"'::jsonb::filterql;
SELECT '{"AND": [{"Field": "id", "Operator": "EQ", "Value": 2}]}'::jsonb::filterql;
SELECT 'null'::jsonb::filterql;
SELECT filterql_send('');

-- Written by hand
SELECT f('{"filterql": 1, "where": {"or": [{"field": "qty", "op": "eq", "values": [{"from": 1, "to": 20}]}, {"not": {"field": "qty", "op": "exists"}}]}}');
SELECT f('{"filterql": 1, "where": {"field": "tags", "op": "same", "values": ["zinc", "steel"]}}');
SELECT f('{"filterql": 1, "where": {"or": []}}');

-- It gets the checks that any dialect gets
SELECT try(format('SELECT filterql_parse(%L)', format('{"filterql": 1, "where": %s}', node))) FROM unnest(ARRAY['{}',
	'{"and": [], "or": []}', '{"field": "a", "op": "eqq", "values": []}', '{"field": "a", "op": "eq"}',
	'{"field": "a", "op": "lt", "values": []}', '{"op": "exists"}', '{"field": "a", "op": "exists", "hold": "x"}',
	'{"field": "a", "op": "regex", "values": ["(a)\\1"]}', '{"field": "a", "op": "within", "values": ["POINT(1 1)"]}',
	'{"field": "a", "op": "within", "values": [{"area": "POINT(1)"}]}', '{"field": "a", "op": "eq", "values": [{"time": "x"}]}',
	'{"field": "a", "op": "eq", "values": [1, {"field": "b"}]}', '{"field": "a", "op": "lt", "values": [1], "split": true}',
	'{"objects": []}']) node;
SELECT filterql_parse('{"filterql": 3, "where": {}}');

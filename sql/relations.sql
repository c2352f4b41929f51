\pset format unaligned
\pset tuples_only on

CREATE TABLE regions (id int PRIMARY KEY, parent_id int REFERENCES regions, name text, lft int, rgt int, root int);
CREATE TABLE clients (id int PRIMARY KEY, name text, region_id int REFERENCES regions, attrs jsonb, secret text);
CREATE TABLE emails (id int PRIMARY KEY, client_id int REFERENCES clients, address text, is_primary boolean);
CREATE TABLE bins (aisle int, shelf text, label text, PRIMARY KEY (aisle, shelf));
CREATE TABLE orders (id int PRIMARY KEY, client_id int REFERENCES clients, aisle int, shelf text, target_user int,
	from_id int REFERENCES regions, to_id int REFERENCES regions, FOREIGN KEY (aisle, shelf) REFERENCES bins);
CREATE TABLE lines (id int PRIMARY KEY, order_id int REFERENCES orders, sku text, qty int);
CREATE TABLE labels (id int PRIMARY KEY, name text);
CREATE TABLE order_labels (order_id int REFERENCES orders, label_id int REFERENCES labels);

-- Regions 5 and 6 are each other's parent
INSERT INTO regions VALUES (1, NULL, 'World', 1, 8, 1), (2, 1, 'Europe', 2, 5, 1), (3, 2, 'Benelux', 3, 4, 1), (4, 1, 'Asia', 6, 7, 1),
	(5, 6, 'Here', 1, 4, 5), (6, 5, 'There', 2, 3, 5);
INSERT INTO clients VALUES (1, 'Acme', 3, '{"tier": 1}', 's'), (2, 'Bolt', 4, '{"tier": [2, 3]}', 's'), (3, NULL, NULL, NULL, 's');
INSERT INTO emails VALUES (1, 1, 'a@x', true), (2, 1, 'b@x', false), (3, 2, 'b@x', true);
INSERT INTO bins VALUES (1, 'a', 'near'), (1, 'b', 'far'), (2, 'a', 'far');
INSERT INTO orders VALUES (1, 1, 1, 'a', 7, 1, 2), (2, 2, 1, 'b', NULL, 2, 2), (3, 3, 2, 'a', 8, 3, 4), (4, NULL, NULL, NULL, 7, 4, 1), (5, 1, 1, 'a', NULL, 1, 1);
INSERT INTO lines VALUES (1, 1, 'x', 1), (2, 1, 'y', 5), (3, 2, 'x', 9), (4, 3, NULL, 2);
INSERT INTO labels VALUES (1, 'rush'), (2, 'gift'), (3, 'fragile');
INSERT INTO order_labels VALUES (1, 1), (1, 2), (2, 1), (3, 3);

CREATE FUNCTION order_options() RETURNS jsonb RETURN '{"fields": {
	"id": {}, "target.users": {"path": "target_user"}, "clientName": {"path": "client.name"},
	"client": {"relation": "clients", "fields": {"id": {}, "name": {}, "tier": {"path": "attrs.tier"},
		"primaryEmail": {"relation": "emails", "where": "is_primary:true", "path": "address"},
		"region": {"relation": "regions", "tree": {"parent": "parent_id"},
			"fields": {"name": {}, "parent": {"relation": "regions", "fields": ["name"]}}}}},
	"lines": {"relation": "lines", "fields": ["sku", "qty"]},
	"labels": {"relation": "labels", "through": "order_labels"},
	"bin": {"relation": "bins", "keys": ["aisle", "shelf"]},
	"place": {"keys": ["aisle", "shelf"]},
	"from": {"relation": "regions", "on": {"from_id": "id"}, "fields": ["name"]}}}'::jsonb;

-- The rows of a filter, if they are those of a condition written by hand
CREATE FUNCTION same(filter text, by_hand text, target regclass DEFAULT 'orders', options jsonb DEFAULT order_options()) RETURNS text
RETURN (SELECT CASE WHEN ours = theirs AND ours = whole THEN ours ELSE format('DIFFER: %s, %s, by hand %s', ours, whole, theirs) END FROM
	outcome(target::text, format('filterql_to_sql(%L, %L, ''auto'', %L, ''t'')', filter, options, target), true) ours,
	try(format('SELECT array(SELECT id FROM filterql_query(NULL::%s, %L, %L))::text', target, filter, options)) whole,
	outcome(target::text, by_hand) theirs);

-- To-one
SELECT same('filter[client.name]=Acme', $$client_id IN (SELECT id FROM clients WHERE name = 'Acme')$$);
SELECT same('client.name:ne:"acme"', $$client_id IN (SELECT id FROM clients WHERE name <> 'Acme')$$);
SELECT same('filter[client][name][neq_or_null]=Acme', $$(SELECT name FROM clients WHERE id = client_id) IS DISTINCT FROM 'Acme'$$);
SELECT same(kix('client.name', 'NE', '"acme"'), $$(SELECT name FROM clients WHERE id = client_id) IS DISTINCT FROM 'Acme'$$);
SELECT same(kix('id', 'GT', '"$client.tier"', '{"Type": "NUMERIC"}'), 'id = 5');
SELECT same('client.name{null:true}', $$(SELECT name FROM clients WHERE id = client_id) IS NULL$$);
SELECT same('filter[client.name][contains]=cm', $$client_id = 1$$);
SELECT same('filter[client.tier]=1,3', $$client_id IN (1, 2)$$);
SELECT same('client.region.parent.name:europe', $$client_id IN (SELECT c.id FROM clients c JOIN regions r ON r.id = region_id WHERE parent_id = 2)$$);
SELECT same('clientName{start:"b"}', $$client_id = 2$$);
SELECT same(tape('client', 'single_relation', 'none', '[1]'), $$client_id IS DISTINCT FROM 1$$);
SELECT same('from.name:world', $$from_id = 1$$);
SELECT same('filter[target.users]=7', $$target_user = 7$$);
SELECT same('filter[client.primaryEmail]=b@x', $$client_id IN (SELECT client_id FROM emails WHERE is_primary AND address = 'b@x')$$);

-- To-many and many-to-many are collections
SELECT same('filter[lines.sku]=x', $$id IN (SELECT order_id FROM lines WHERE sku = 'x')$$);
SELECT same('filter[lines.sku][neq]=y', $$id IN (SELECT order_id FROM lines GROUP BY 1 HAVING bool_and(sku <> 'y'))$$);
SELECT same(kix('lines.sku', 'NE', '"x"'), $$id NOT IN (SELECT order_id FROM lines GROUP BY 1 HAVING bool_and(sku = 'x'))$$);
SELECT same('lines.qty{gt:1,lt:2}', $$id IN (SELECT order_id FROM lines GROUP BY 1 HAVING max(qty) > 1 AND min(qty) < 2)$$);
SELECT same('filter[lines.qty]=2..5', $$id IN (SELECT order_id FROM lines WHERE qty BETWEEN 2 AND 5)$$);
SELECT same('filter[lines][exists]=no', $$id NOT IN (SELECT order_id FROM lines)$$);
SELECT same('filter[lines][empty]=no', $$id IN (SELECT order_id FROM lines)$$);
CREATE FUNCTION labels_of(orders) RETURNS int[] RETURN array(SELECT label_id FROM order_labels WHERE order_id = $1.id);
SELECT same('filter[labels]=2,3', $$labels_of(t) && '{2,3}'$$);
SELECT same('filter[labels][neq]=2', $$labels_of(t) <> '{}' AND NOT labels_of(t) && '{2}'$$);
SELECT same('filter[labels][neq_or_null]=2', $$NOT labels_of(t) && '{2}'$$);
SELECT same('filter[labels][contains]=1,2', $$labels_of(t) @> '{1,2}'$$);
SELECT same('filter[labels][not_contains]=1,2', $$NOT labels_of(t) && '{1,2}'$$);
SELECT same('labels.name:all:["RUSH","gift"]', $$labels_of(t) @> '{1,2}'$$);
SELECT same(tape('labels', 'multi_relation', 'equal', '[1]'), $$labels_of(t) = '{1}'$$);

-- Composite identifiers
SELECT same('filter[place]=aisle=1;shelf=b,shelf=a;aisle=2', $$(aisle, shelf) IN ((1, 'b'), (2, 'a'))$$);
SELECT same('filter[bin][neq]=aisle=1;shelf=a', $$(aisle, shelf) <> (1, 'a')$$);
SELECT same('filter[bin][exists]=no', $$aisle IS NULL$$);
SELECT same('filter[bin.label]=far', $$(aisle, shelf) IN (SELECT aisle, shelf FROM bins WHERE label = 'far')$$);
SELECT f('filter[pair]=qty=20;code=nut', '{"fields": {"pair": {"keys": ["qty", "code"]}}}');

-- Hierarchies, and a table that refers to itself
\set regions '{"fields": {"id": {"tree": {"parent": "parent_id"}}, "node": {"tree": {"left": "lft", "right": "rgt", "root": "root"}}, "children": {"relation": "regions", "on": {"id": "parent_id"}}}}'
SELECT same('filter[id][gt]=1', 'id IN (2, 3, 4)', 'regions', :'regions');
SELECT same('filter[id][gte]=2', 'id IN (2, 3)', 'regions', :'regions');
SELECT same('filter[id][gt]=5', 'id = 6', 'regions', :'regions');
SELECT same('filter[node][gt]=1', 'id IN (2, 3, 4)', 'regions', :'regions');
SELECT same('filter[node][gte]=5', 'id IN (5, 6)', 'regions', :'regions');
SELECT same('filter[children.name]=Asia', 'id = 1', 'regions', :'regions');
SELECT same('filter[client.region][gte]=2', $$client_id = 1$$);

-- Only the first few of many tests are left for the planner to join
SELECT same(repeat('filter[client.name][neq]=x&', 10) || 'filter[lines.sku][neq_or_null]=y', $$client_id IN (1, 2) AND id <> 1$$);
SELECT same(repeat('filter[id][gte]=1&', 10) || 'filter[id][gt]=2', 'id = 3', 'regions', :'regions');
SELECT regexp_count(sql, 'EXISTS'), regexp_count(sql, 'OFFSET 0')
FROM filterql_to_sql(repeat('client.name:ne:"x";', 1000), order_options(), target => 'orders') sql;
SELECT filterql_to_sql(repeat('client.name:ne:"x";', 1001), order_options(), target => 'orders');

-- The SQL: a key needs no join
SELECT filterql_to_sql(t, order_options(), target => 'orders') FROM unnest(ARRAY['filter[client]=1,2', 'client.id:1',
	'filter[bin]=aisle=1;shelf=a', 'filter[labels.name][neq_or_null]=gift']) t;

-- Sorting and inclusion
SELECT array_agg(id) FROM filterql_query(NULL::orders, 'sort=-client.name,client.region.name', order_options());
SELECT jsonb_array_elements(filterql_page('orders',
	'filter[id]=1,4&include=client.region,lines,labels&fields[orders]=id&fields[clients]=name&fields[lines]=qty', order_options()) -> 'rows');
SELECT filterql_page('orders', 'page[size]=1&page[number]=2&sort=-id', order_options());
SELECT filterql_page('orders', 'filter[aggregations]=client.name count', order_options()) -> 'aggregations';
SELECT string_agg(field || ' ' || type, ', ') FROM filterql_fields('orders', order_options(), 'oro');

-- A related table's column does not take the place of an array's element
CREATE TABLE racks (id int PRIMARY KEY, codes text[]);
CREATE TABLE slots (id int PRIMARY KEY, rack_id int REFERENCES racks, code text, e text, e1 text);
INSERT INTO racks VALUES (1, '{a}'), (2, '{z}');
INSERT INTO slots VALUES (1, 1, 'a', 'x', 'x'), (2, 2, 'b', 'b', 'b');
SELECT same('$filter=' || filter, 'id = 1', 'racks', '{"fields": {"id": {}, "codes": {}, "slots": {"relation": "slots", "fields": ["code"]}}}')
FROM unnest(ARRAY['codes/any(c: slots/any(s: s/code eq c))', 'slots/any(s: s/code in codes)']) filter;

-- Rows past another relation are counted for each row of that, and without one there is no count
SELECT same(filter, by_hand, 'regions', '{"fields": {"id": {}, "parent": {"relation": "regions", "fields": {"clients": {"relation": "clients"}}},
	"orders": {"relation": "orders", "on": {"id": "from_id"}, "fields": {"lines": {"relation": "lines", "where": "qty:lt:9"}}}}}') FROM (VALUES
	('{"orders.lines": {"$size": 0}}', 'id IN (1, 2, 4)'), ('{"orders.lines": {"$size": 2}}', 'id = 1'), ('{"orders.lines": {"$not": {"$size": 0}}}', 'id IN (3, 5, 6)'),
	('$filter=parent/clients/$count eq 0', 'id > 1'), ('$filter=parent/clients/$count eq null', 'id = 1'), ('$filter=parent/clients/$count ne 0', 'id = 1'),
	('$filter=parent/clients/$count lt orders/$count', 'id IN (2, 3, 4)')) cases (filter, by_hand);

-- Errors
SELECT try(format('SELECT filterql_page(''orders'', %L, order_options())', t)) FROM unnest(ARRAY['client.secret:s', 'client.nmae:s',
	'sort=lines.qty', 'include=id', 'include=client.emails', 'fields[orders]=lines.qty', 'filter[bin]=aisle=1', 'filter[bin][gt]=1',
	kix('lines.qty', 'EQ', '"$id"')]) t;
SELECT filterql_to_sql('client.name:x', target => 'orders');
SELECT filterql_match(o, 'client.name:x', order_options()) FROM orders o;
SELECT filterql_match(r, 'filter[id][gt]=1', :'regions') FROM regions r;
SELECT filterql_to_sql('r:1', '{"fields": {"r": {"relation": "regions"}}}', target => 'orders');
SELECT filterql_to_sql('r:1', '{"fields": {"r": {"relation": "labels"}}}', target => 'orders');
SELECT filterql_to_sql('r:1', '{"fields": {"r": {"relation": "nowhere"}}}', target => 'orders');

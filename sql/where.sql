\pset format unaligned
\pset tuples_only on

-- The option "where".  One schema has two tenants' rows, and the other has only what tenant 1 may see.
CREATE SCHEMA everyone;
CREATE SCHEMA alone;
SET search_path = everyone, public;
CREATE TABLE client (id int PRIMARY KEY, name text, realm int);
CREATE TABLE ticket (id int PRIMARY KEY, tenant int NOT NULL, gone date, title text, cost int, parent_id int REFERENCES ticket,
	lft int, rgt int, client_id int REFERENCES client, doc jsonb);
CREATE TABLE note (id int PRIMARY KEY, ticket_id int REFERENCES ticket, tenant int, body text);
INSERT INTO client VALUES (1, 'Acme', 1), (2, 'Bolt', 2);
INSERT INTO ticket VALUES
	(1, 1, NULL, 'root', 10, NULL, 1, 10, 1, '{"tenant": 2, "n": 1}'),
	(2, 2, NULL, 'secret', 2000, 1, 1, 8, 1, '{"tenant": 1, "n": 2}'),
	(3, 1, NULL, 'under theirs', 30, 2, 4, 5, 1, '{"n": 3}'),
	(4, 1, '2024-01-01', 'deleted', 400, 1, 6, 9, 2, '{"n": 4}'),
	(5, 1, NULL, 'under deleted', 50, 4, 7, 8, 2, '{"n": 5}'),
	(6, 1, NULL, 'child', 60, 1, 2, 3, NULL, '{"n": 6}'),
	(7, 2, NULL, 'secret too', 7000, NULL, 9, 10, 2, '{"n": 7}');
INSERT INTO note VALUES (1, 1, 1, 'ours'), (2, 1, 2, 'secret'), (3, 2, 2, 'secret');
CREATE TABLE alone.client (LIKE client INCLUDING ALL);
CREATE TABLE alone.ticket (LIKE ticket INCLUDING ALL);
CREATE TABLE alone.note (LIKE note INCLUDING ALL);
INSERT INTO alone.client TABLE client;
INSERT INTO alone.ticket SELECT * FROM ticket WHERE tenant = 1 AND gone IS NULL;
INSERT INTO alone.note SELECT * FROM note WHERE tenant = 1;

CREATE FUNCTION public.tenant_options(more jsonb DEFAULT '{}') RETURNS jsonb RETURN '{
	"where": {"tenant": 1, "gone": null}, "cursor": true, "search": {"fields": ["title", "parent.title", "notes.body"]},
	"fields": {"id": {"tree": {"parent": "parent_id"}}, "node": {"path": "id", "tree": {"left": "lft", "right": "rgt"}, "returned": false},
		"title": {}, "cost": {}, "doc.n": {"returned": false}, "tenant": {"path": "cost", "returned": false},
		"parent": {"relation": "ticket", "on": {"parent_id": "id"}, "fields": ["id", "title"]},
		"children": {"relation": "ticket", "on": {"id": "parent_id"}, "fields": ["id", "title"]},
		"siblings": {"relation": "client", "through": "ticket", "on": {"parent_id": "id"}, "through_on": {"client_id": "id"}, "fields": ["name"]},
		"client": {"relation": "client", "on": {"client_id": "id"}, "fields": {"name": {},
			"tickets": {"relation": "ticket", "on": {"id": "client_id"}, "fields": ["id"]}}},
		"notes": {"relation": "note", "on": {"id": "ticket_id"}, "where": {"tenant": 1}, "fields": ["body"]}}}'::jsonb || more;

-- The answer must be the one that the tenant would get if it were alone, and must differ without the option
CREATE FUNCTION public.road(request text, shown text DEFAULT '$.rows[*].id', more jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	ours text := answer('everyone.ticket', request, tenant_options(more));
	unbounded text := answer('everyone.ticket', request, tenant_options(more) - 'where');
	wanted text;
BEGIN
	SET LOCAL search_path = alone, public;
	wanted := answer('alone.ticket', request, tenant_options(more) - 'where');
	SET LOCAL search_path = everyone, public;
	IF ours <> wanted THEN
		RETURN format('LEAK: %s, alone %s', ours, wanted);
	END IF;
	RETURN CASE WHEN ours LIKE '{%' THEN jsonb_path_query_array(ours::jsonb, shown::jsonpath)::text ELSE ours END
		|| CASE WHEN ours = unbounded THEN ' (as without the option)' ELSE '' END;
END $$;

-- OR, NOT, and the client's own names
SELECT road('');
SELECT road('filter[searchQuery]=id = 2 or id = 1 or title exists');
SELECT road(v2(node('not', test(fld('id'), 'eq', '1'))));
SELECT road(v2(node('sql_not', node('and', test(fld('id'), 'eq', '1'), test(fld('cost'), 'gt', '5')))));
SELECT road('{"filterql": 1, "where": {"or": [{"and": []}, {"field": "id", "op": "null"}]}}');
SELECT road('filter[tenant]=2000');
SELECT road('filter[doc.n][gte]=2');
SELECT road('filter[searchText]=secret');
SELECT road('/tickets?filter[cost][gt]=55#');

-- Totals and aggregations
SELECT road('page[size]=1', '$.total');
SELECT road('page[size]=1', '$.total', '{"total": 5}');
SELECT road('page[number]=5&page[size]=1', '$.total');
SELECT road('filter[aggregations]=cost sum,cost max,title count,parent.title count', '$.aggregations');

-- The same table, reached through a relation
SELECT road('include=parent', '$.rows[*].parent');
SELECT road('include=children', '$.rows[*].children');
SELECT road('include=client.tickets', '$.rows[0].client');
SELECT road('include=siblings', '$.rows[*].siblings');
SELECT road('include=notes', '$.rows[*].notes');
SELECT road('fields[ticket]=parent.title', '$.rows[*]');
SELECT road('filter[parent.title]=secret');
SELECT road('filter[parent]=2');
SELECT road('filter[parent][exists]=false');
SELECT road('filter[children.title][starts_with]=sec');
SELECT road('filter[client.tickets.id]=7');
SELECT road(v2(test(fn('count', fld('children')), 'gt', '1')));
SELECT road(v2(scope('children', test(fld('title'), 'eq', '"secret"'))));
SELECT road('sort=-parent.title');

-- Hierarchies: from another tenant's node, and through one
SELECT road('filter[id][gt]=2');
SELECT road('filter[id][gt]=1');
SELECT road('filter[node][gt]=2');

-- Cursors, also one that another tenant was given
SELECT filterql_page('ticket', 'sort=-cost&page[size]=1', tenant_options('{"where": {"tenant": 2}}')) ->> 'next_cursor' AS theirs \gset
SELECT road('sort=-cost&page[size]=2&cursor=' || :'theirs');
SELECT road('sort=-cost&page[size]=2&cursor=' || :'theirs', '$.total');
SELECT road('cursor_start=2&cursor_end=4');

-- A filter that is too large for plain conditions
SELECT road('filter[searchQuery]=id = 2 or ' || string_agg(format('title like "x%s"', g), ' or ') || ' or cost > 55') FROM generate_series(1, 3000) g;

-- Errors and discovery do not name its columns
SELECT road('filter[gone][exists]=true');
SELECT road('filter[gon]=1');
SELECT road('sort=gone');
SELECT count(*) FROM filterql_fields('ticket', tenant_options()) WHERE field = 'gone';
SELECT filterql_openapi('ticket', tenant_options(), 'oro')::text LIKE '%gone%';
SELECT * FROM filterql_validate('filter[gone]=1&filter[cost]=x', tenant_options(), target => 'ticket');

-- Nor does its own fault, by any function
SELECT answer('ticket', '', tenant_options(jsonb_build_object('where', w)))
FROM unnest(ARRAY['{"tennant": 1}', '{"tenant": "x"}', '"tenant{eq:"', '"doc.n{gt:\"1,5\"}"', '""', '"limit=5"', '"filter=tenant:1&limit=5"']::jsonb[]) w;
SELECT * FROM filterql_validate('filter[parent.title]=a&filter[cost]=x', tenant_options('{"where": {"tenant": "x"}}'), target => 'ticket');
SELECT on_rows('ticket', 'id:1', '{"where": {"tenant": "x"}}');
SELECT try($$SELECT filterql_openapi('ticket', '{"where": {"tennant": 1}}')$$);

-- What could pass for no condition, or for another, is refused
SELECT answer('ticket', '', jsonb_build_object('where', w))
FROM unnest(ARRAY['{}', 'null', '7', '{"tenant": {"AND": [{"Field": "id", "Operator": "NE", "Value": 0}]}}', '{"tenant": [[1]]}']::jsonb[]) w;

-- Every function that filters
SELECT checked(on_rows('ticket', 'cost{gt:20}', '{"where": {"tenant": 1, "gone": null}, "fields": ["cost"]}'), 'cost > 20 AND tenant = 1 AND gone IS NULL', 'ticket');
SELECT checked(on_rows('ticket', '', '{"where": "filter[tenant]=2", "fields": []}'), 'tenant = 2', 'ticket');
SELECT page_of('ticket', 'cost{gt:20}', '{"where": {"tenant": 2}, "fields": ["id", "cost"]}');
SELECT jsonb_path_query_array(filterql_page('ticket', 'cost{gt:20}'::filterql, '{"where": {"tenant": 2}}'), '$.rows[*].id');
SELECT filterql_to_sql('title:a', '{"where": {"tenant": 7, "doc.n": 1, "gone": null}, "fields": ["title"]}', alias => 't');
SELECT filterql_match(NULL::ticket, '', '{"where": {"tenant": 1}}'), filterql_match(NULL::jsonb, '', '{"where": {"tenant": 1}}');

-- With a document, a column comes first, so a document cannot claim another tenant
SELECT page_of('ticket', 'n{lt:3}', '{"document": "doc", "where": {"tenant": 1}, "fields": {"id": {"path": "n"}, "n": {}}}');
SELECT checked(on_rows('ticket', 'n{lt:9}', '{"document": "doc", "where": {"doc.tenant": 1, "n": [1, 2]}, "fields": ["n"]}'), 'id = 2', 'ticket');

-- Through a declared relation, whose allow-list does not bound it either
SELECT page_of('ticket', '', tenant_options('{"where": {"client.realm": 2}}'));
SELECT page_of('ticket', 'filter[parent.id]=1', tenant_options('{"where": {"parent.tenant": [1, null]}}'));

-- The names in one relation are met by one of its rows
SELECT page_of('ticket', '', jsonb_build_object('where', w, 'fields', '{"id": {}, "notes": {"relation": "note"}}'::jsonb))
FROM unnest(ARRAY['{"notes.tenant": 1, "notes.body": "secret"}', '"filter[notes.tenant]=1&filter[notes.body]=secret"',
	'{"notes.tenant": 1, "notes.body": "ours"}']::jsonb[]) w;

-- Each join that leads back to the target has a copy, which counts towards the limits
SELECT answer('ticket', repeat('filter[parent]=1&', 300), tenant_options(jsonb_build_object('where', jsonb_build_object('tenant', array_agg(g)))))
FROM generate_series(1, 5000) g;
RESET search_path;

-- Equality is exact.  A column reads a value as its type, and jsonb converts nothing.
SELECT f('', jsonb_build_object('where', w, 'case_sensitive', false))
FROM unnest(ARRAY['{"state": "new"}', '{"state": ["used", null]}', '{"state": []}', '{"qty": "20"}', '{"big": 9007199254740993}',
	'{"code": "%"}', '{"code": "washer, flat"}', '{"ok": true, "tags": "steel"}', '{"spec.size.mm": 8}', '{"spec.size.mm": "8"}']::jsonb[]) w;

-- The client's field of the same name is another, also to an index
CREATE TABLE twins (id int, doc jsonb NOT NULL);
INSERT INTO twins VALUES (1, '{"a": 9, "b": 1}'), (2, '{"a": 1, "b": 1}');
CREATE INDEX ON twins USING gin (doc filterql_ops);
SET enable_seqscan = off;
SELECT on_docs('twins', 'a{lt:2}', '{"where": "a{gt:5}", "fields": {"a": {"path": "b"}}}');
RESET enable_seqscan;

-- A relation's "where" still takes a filter as an object
SET search_path = everyone, public;
SELECT page_of('ticket', 'filter[notes][exists]=true', jsonb_build_object('fields', jsonb_build_object('id', '{}'::jsonb,
	'notes', jsonb_build_object('relation', 'note', 'where', w))))
FROM unnest(ARRAY['{"body": "ours"}', '{"AND": [{"Field": "id", "Operator": "EQ", "Value": 3}]}', '{"filters": []}',
	'{"filterql": 1, "where": {"field": "id", "op": "eq", "values": [3]}}']::jsonb[]) w;

\pset format unaligned
\pset tuples_only on

CREATE TABLE store (id int PRIMARY KEY, name text, doc jsonb, prices int[]);
CREATE TABLE offer (id int PRIMARY KEY, store_id int NOT NULL REFERENCES store, colour text, price int, sizes jsonb);
INSERT INTO store VALUES (1, 'north'), (2, 'south'), (3, 'east');
INSERT INTO offer VALUES (1, 1, 'red', 1, '[{"cm": 1, "n": 9}, {"cm": 9, "n": 1}]'), (2, 1, 'blue', 100, '[]'),
	(3, 2, 'red', 100, '[{"cm": 9, "n": 9}]'), (4, 2, 'green', 15, '[]'), (5, 2, NULL, 200, '[]');
UPDATE store s SET (doc, prices) = (SELECT jsonb_build_object('offers', jsonb_agg(o)), array_agg(price) FROM offer o WHERE store_id = s.id);

-- "same_element", on a relation, on a document, and on jsonb in a column
CREATE FUNCTION in_stores(filter text, by_hand text) RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(DISTINCT checked(ours, by_hand, 'store'), ' | ') FROM unnest(ARRAY[
		split_part(page_of('store', filter, '{"fields": {"id": {}, "hue": {"path": "offers.colour"}, "offers": {"relation": "offer", "same_element": true,
			"fields": {"colour": {}, "price": {}, "sizes": {"same_element": true}, "sizes.cm": {}, "sizes.n": {}}}}}'), ' {', 1),
		on_docs('store', filter, '{"fields": {"hue": {"path": "offers.colour"}, "offers": {"same_element": true, "operators": ["exists"]},
			"offers.colour": {}, "offers.price": {}, "offers.sizes": {"same_element": true}, "offers.sizes.cm": {}, "offers.sizes.n": {}}}'),
		on_rows('store', filter, '{"fields": {"hue": {"path": "doc.offers.colour"}, "offers": {"path": "doc.offers", "same_element": true},
			"offers.colour": {"path": "doc.offers.colour"}, "offers.price": {"path": "doc.offers.price"},
			"offers.sizes": {"path": "doc.offers.sizes", "same_element": true}, "offers.sizes.cm": {"path": "doc.offers.sizes.cm"},
			"offers.sizes.n": {"path": "doc.offers.sizes.n"}}}')]) ours
$$;
CREATE FUNCTION one_offer(filter text, condition text) RETURNS text
RETURN in_stores(filter, format('EXISTS (SELECT FROM offer WHERE store_id = t.id AND %s)', condition));

SELECT one_offer('filter[offers.colour]=red&filter[offers.price][gt]=50', $$colour = 'red' AND price > 50$$);
SELECT one_offer('filter[hue]=red&filter[offers][exists]=true&filter[offers.price][gt]=50', $$colour = 'red' AND price > 50$$);
SELECT one_offer('offers.price{gteq:10,lteq:20}', 'price BETWEEN 10 AND 20');
SELECT one_offer('filter[offers.colour]=blue,green&filter[offers.price]=1..20', $$colour IN ('blue', 'green') AND price <= 20$$);
SELECT one_offer('filter[offers.colour][neq]=red&filter[offers.price][lt]=50', $$colour <> 'red' AND price < 50$$);
SELECT one_offer('filter[offers.colour][exists]=no&filter[offers.price][gt]=50', 'colour IS NULL AND price > 50');
SELECT one_offer('filter[offers.colour][contains]=red&filter[offers.price][gt]=50', $$colour = 'red' AND price > 50$$);
SELECT one_offer('filter[searchQuery]=(hue = red or hue = green) and offers.price > 50', $$colour IN ('red', 'green') AND price > 50$$);
SELECT one_offer('{"AND": [{"Field": "hue", "Operator": "EQ", "Value": "RED"}, {"Field": "offers.price", "Operator": "EQ", "Value": 100}]}',
	$$colour = 'red' AND price = 100$$);
SELECT one_offer(jsonb_insert(tape('hue', 'single_text', 'equal', '["red"]')::jsonb, '{filters,0}',
	tape('offers.price', 'number', 'larger', '[50]')::jsonb #> '{filters,0}')::text, $$colour = 'red' AND price > 50$$);
SELECT one_offer('filter[offers.sizes.cm]=9&filter[offers.sizes.n]=9&filter[hue]=red', $$sizes @> '[{"cm": 9, "n": 9}]'$$);
SELECT in_stores(v2(node('sql_not', node('and', test(fld('hue'), 'eq', '"red"'), test(fld('offers.price'), 'gt', '50')))), 'id <> 2');
SELECT split_part(page_of('store', 'filter[P]=red&filter[p]=100', '{"fields": {"id": {}, "P": {"path": "offers.colour"}, "p": {"path": "offers.price"},
	"offers": {"relation": "offer", "same_element": true}}}'), ' {', 1) = '{2}';

-- A test by itself, and one for several members, are about all elements as before
SELECT in_stores('filter[offers.colour][neq]=green', 'id = 1');
SELECT in_stores('filter-lang=cql2-text&filter=' || filter, by_hand) FROM (VALUES
	($$NOT (hue = 'blue' OR offers.price = 7)$$, 'id = 2'), ($$NOT (hue = 'blue' OR hue = 'green')$$, 'false')) cases (filter, by_hand);
SELECT in_stores('$filter=' || filter, by_hand) FROM (VALUES
	($$not (hue eq 'blue' or offers/price eq 7)$$, 'id IN (2, 3)'), ($$not (hue eq 'red' and offers/price gt 50)$$, 'id <> 2'),
	($$(hue eq 'blue') eq (offers/price eq 1)$$, 'true')) cases (filter, by_hand);
SELECT in_stores(v2(node('sql_not', test(fld('hue'), 'all', '"blue"'))), 'id = 2');
SELECT checked(on_docs('store', 'offers/colour eq offers/price', '{"fields": {"offers": {"same_element": true}, "offers.colour": {}, "offers.price": {}}}', 'odata'),
	'id = 3', 'store');
SELECT in_stores('filter[offers.colour][contains]=red,blue&filter[offers.price]=1', 'id = 1');
SELECT in_stores('filter[offers.colour]=red&filter[offers.prize]=1', 'false') LIKE '%42703: field "offers.prize" does not exist%';
SELECT checked(on_rows('store', 'prices{gt:10,lt:20}', '{"fields": {"prices": {"same_element": true}}}'), '15 = ANY (prices)', 'store');
SELECT checked(on_rows('store', 'prices{gt:10,lt:20}'), 'id < 3', 'store');
SELECT page_of('store', 'filter[offers][gt]=1&filter[offers][lt]=2', '{"fields": {"id": {}, "offers": {"relation": "offer", "same_element": true}}}');
SELECT page_of('store', 'filter[offers.price][gt]=1&filter[offers.price]=2',
	'{"fields": {"offers": {"relation": "offer", "same_element": true, "fields": {"price": {"operators": ["eq"]}}}}}');

-- A request only narrows a stored filter
SELECT filterql_page('store', 'filter[offers.colour][neq]=red'::filterql, '{"fields": {"id": {}, "offers": {"relation": "offer", "same_element": true}}}',
	request => 'filter[offers.price][gt]=50') -> 'rows';

-- "values"
CREATE TYPE temper AS ENUM ('sad', 'glad');
ALTER TYPE temper ADD VALUE 'fine' BEFORE 'glad';
CREATE TABLE tempers AS SELECT id, temper FROM unnest(enum_range(NULL::temper)) WITH ORDINALITY m(temper, id);
SELECT f(filter, '{"fields": {"state": {"values": ["new", "used"]}, "qty": {"values": [5, 20.0]}, "ok": {"values": [true]},
	"tags": {"values": ["zinc", "wire"], "array": true}}}')
FROM unnest(ARRAY['state:NEW', 'state:scrap', 'filter[state]=NEW', 'state{nin:["new","usde"]}', 'filter[state]=new,used', 'state{start:"sc"}',
	'filter[qty]=5.0,20', 'filter[qty]=5..21', 'filter[qty][gt]=6', 'filter[ok]=yes', 'ok:false', 'filter[tags][contains]=zinc,wire',
	'filter[tags][contains]=zinc,steel', 'filter[searchQuery]=allText = scrap', 'state{null:true}']) filter;
SELECT on_rows('tempers', filter, '{"fields": {"temper": {"values": true}}}') FROM unnest(ARRAY['temper:Fine', 'temper:mad', 'filter[temper]=sad,glad']) filter;
SELECT on_rows('tempers', 'id:1', '{"fields": {"id": {"values": true}}}');
SELECT on_rows('tempers', 'id:0', jsonb_build_object('fields', jsonb_build_object('id', jsonb_build_object('values', array_agg(g))))) FROM generate_series(1, 52) g;

-- "ignore_accents"
CREATE TABLE callers (id int PRIMARY KEY, name text, others text[], doc jsonb);
INSERT INTO callers VALUES (1, 'Renée', '{Zoë}'), (2, 'RENEE', '{zoe}'), (3, U&'Rene\0301', '{}'), (4, 'Søren', NULL), (5, NULL, NULL);
UPDATE callers SET doc = jsonb_build_object('name', name, 'others', others);
CREATE INDEX ON callers USING gin (doc filterql_ops);
SET enable_seqscan = off;
SELECT filter, string_agg(DISTINCT checked(ours, by_hand, 'callers'), ' | ') FROM (VALUES
	('name:renee', 'id IN (1, 2)'), ('name:RENÉE', 'id IN (1, 2)'), ('filter[name]=Renee', 'id = 1'), ('name{neq:"rené"}', 'id IN (1, 2, 4)'),
	('name{start:"rène"}', 'id < 4'), ('name{end:"ne"}', 'id = 3'), ('name{regex:"né$"}', 'id = 3'), ('name:soren', 'false'),
	('filter[searchText]=renee', 'id IN (1, 2)'), ('filter[others]=Zoe,x', 'id = 1'), ('others{nin:["zoë"]}', 'false'),
	(tape('name', 'single_text', 'equal', '[" renee "]'), 'id IN (1, 2)')) v(filter, by_hand),
	LATERAL (VALUES ('{"fields": {"name": {"ignore_accents": true}, "others": {"ignore_accents": true}}}'::jsonb)) o(options),
	unnest(ARRAY[on_rows('callers', filter, options), on_docs('callers', filter, options),
		on_rows('callers', filter, '{"fields": {"name": {"path": "doc.name", "ignore_accents": true}, "others": {"path": "doc.others", "ignore_accents": true}}}')]) ours
GROUP BY 1 ORDER BY filter COLLATE "C";
RESET enable_seqscan;
SELECT filterql_to_sql('name:René', '{"fields": {"name": {"ignore_accents": true}}}', target => 'callers');
SELECT on_rows('callers', v2(test(fld('name'), 'sql_like', to_jsonb(U&'a\\\0301'::text))), '{"fields": {"name": {"ignore_accents": true}}}');
SELECT on_rows('callers', 'name{regex:"[ÿ-ā]"}', '{"fields": {"name": {"ignore_accents": true}}}');

-- "search"
SELECT checked(f('filter[searchText]=hex steel', jsonb_build_object('search', search)), by_hand) FROM (VALUES
	('{"words": "any"}'::jsonb, 'id IN (1, 2, 3)'), ('{"words": "all"}', 'id = 1'), ('{"fields": ["name"]}', 'id = 1'),
	('{"fields": ["name", "code"], "words": "all"}', 'false'), ('{"fields": ["code", "tags"], "words": "all"}', 'id = 1')) v(search, by_hand);
SELECT checked(f('filter[searchQuery]=allText !~ "hex steel"', '{"search": {"words": "all", "fields": ["code", "tags"]}}'), 'id NOT IN (1, 6)');
SELECT checked(f('filter[searchText]=matt&filter[qty]=5', '{"fields": ["qty"], "search": {"fields": "spec.finish"}}'), 'id = 1');
SELECT checked(f('filter[searchQuery]=allText starts_with M', '{"fields": ["qty"], "search": {"fields": "spec.finish"}}'), 'false');
SELECT page_of('store', 'filter[searchText]=nor blu', '{"search": {"fields": ["name", "offers.colour"], "words": "all"},
	"fields": {"id": {}, "offers": {"relation": "offer", "fields": ["price"]}}}');
SELECT on_rows('parts', 'filter[searchText]=5', '{"search": {"fields": ["qty"]}}');

-- "sortable", and the option "sort"
SELECT page_of('parts', 'sort=-qty', '{"fields": {"id": {}, "qty": {"sortable": {"nulls": "last"}}}}');
SELECT page_of(t, 'sort=state', '{"fields": {"id": {}, "state": {"sortable": {"nulls": "first", "case_sensitive": false}}}}'::jsonb || more)
FROM (VALUES ('parts'::regclass, '{}'::jsonb), ('part_docs', '{"document": "doc", "key": "id"}')) v(t, more);
SELECT filterql_to_query('parts', r, '{"sort": "-made, code", "fields": ["id"]}') FROM unnest(ARRAY['', 'sort=id', 'sort_desc=true']) r;

-- A sort by a to-one field is a join, unless that could repeat a row
SELECT filterql_to_query('offer', 'sort=-store.name', jsonb_build_object('fields', jsonb_build_object('id', '{}'::jsonb, 'store', '{"relation": "store"}'::jsonb || more)))
FROM unnest(ARRAY['{}', '{"where": {"id": 1}}', '{"on": {"colour": "name"}, "array": false}']::jsonb[]) more;
SELECT page_of('offer', 'sort=-store.name,price', '{"fields": {"id": {}, "price": {}, "store": {"relation": "store", "where": {"id": 1}}}}');

-- Nor does it lose a row whose reference is broken, or repeat one for a key that is not checked yet
BEGIN;
SET LOCAL session_replication_role = replica;
INSERT INTO offer VALUES (6, 99);
SELECT page_of('offer', 'sort=store.name', '{"fields": {"id": {}, "store": {"relation": "store"}}}');
CREATE TABLE sign (store_id int UNIQUE DEFERRABLE INITIALLY DEFERRED, words text);
INSERT INTO sign VALUES (1, 'a'), (1, 'b');
SELECT page_of('store', 'sort=sign.words', '{"fields": {"id": {}, "sign": {"relation": "sign", "on": {"id": "store_id"}}}}');
ROLLBACK;

-- More columns and sort keys than one query can have
SELECT format('CREATE TABLE broad (%s)', string_agg(format('c%s json', g), ', ')) AS statement FROM generate_series(1, 900) g \gset
:statement;
INSERT INTO broad (c900) VALUES ('2'), ('1');
SELECT jsonb_path_query_array(filterql_page('broad', ''), '$.rows[*].c900');

-- "total", "max_groups" and "resource"
SELECT filterql_page('parts', r, jsonb_build_object('total', total)) - '{rows,page,page_size}'::text[]
FROM (VALUES ('limit=2', '"exact"'::jsonb), ('limit=2', '"none"'), ('limit=2', '4'), ('limit=2', '7'), ('limit=9', '4'), ('limit=9', '"estimated"'),
	('pagesize=2&nocount=true', '"exact"')) v(r, total);
CREATE TABLE counted AS SELECT g AS id FROM generate_series(1, 500) g;
ANALYZE counted;
DELETE FROM counted WHERE id > 400;
SELECT filterql_page('counted', 'limit=2', '{"total": "estimated"}') - 'rows';
SELECT filterql_page('parts', 'filter[aggregations]=tags count,ok count', '{"max_groups": 1}') -> 'aggregations';
SELECT answer('store', 'filter[id]=3&include=offers&' || r, '{"resource": "shops", "fields": {"id": {}, "name": {}, "offers": {"relation": "offer", "resource": "deals"}}}')
FROM unnest(ARRAY['fields[shops]=name&fields[deals]=id', 'fields[deal]=id']) r;

-- "as_text", "limit" and "through_on"
SELECT filterql_page('parts', 'filter[id]=2,6&filter[aggregations]=big max,big sum,big count,sizes min', '{"fields": {"id": {}, "big": {"as_text": true},
	"mass": {"as_text": true}, "sizes": {"as_text": true}, "mm": {"path": "spec.size.mm", "as_text": true}}}') - '{page,page_size,total,has_more}'::text[];
SELECT filterql_page('store', 'include=offers.store', '{"fields": {"id": {}, "offers": {"relation": "offer", "limit": 2,
	"fields": {"id": {}, "store": {"relation": "store", "fields": ["name"]}}}}}') -> 'rows';
CREATE VIEW store_v AS TABLE store;
CREATE VIEW offer_v AS TABLE offer;
CREATE VIEW hue_v AS SELECT * FROM (VALUES ('red', 'warm'), ('blue', 'cold')) v(name, tone);
SELECT answer('store_v', 'filter[hues.tone]=cold&include=hues', jsonb_build_object('fields', jsonb_build_object('id', '{}'::jsonb,
	'hues', '{"relation": "hue_v", "through": "offer_v", "on": {"id": "store_id"}, "fields": ["tone"]}'::jsonb || more)))
FROM unnest(ARRAY['{"through_on": {"colour": "name"}}', '{}', '{"through_on": {"color": "name"}}', '{"through_on": {"price": "name"}}']::jsonb[]) more;

-- JSON is made only for the rows of the page
CREATE FUNCTION noisy(id int) RETURNS int STABLE LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'read for row %', id; RETURN id; END $$;
CREATE VIEW noisy_v AS SELECT id, noisy(id) FROM counted;
SELECT filterql_page('counted', 'sort=-id&limit=2&offset=5', '{"total": "none",
	"fields": {"n": {"path": "same.noisy"}, "id": {}, "same": {"relation": "noisy_v", "on": {"id": "id"}, "array": false}}}') -> 'rows';

-- What is not understood
SELECT answer('parts', '', o) FROM unnest(ARRAY['{"sort": "id,"}', '{"sort": ["id"]}', '{"sort": "nope"}', '{"total": 0}', '{"total": "estimate"}', '{"cursor": 1}',
	'{"max_groups": 1.5}', '{"search": {"word": "all"}}', '{"search": {"fields": []}}', '{"fields": {"id": {"limit": 1}}}', '{"fields": {"id": {"values": []}}}',
	'{"fields": {"id": {"values": [null]}}}', '{"fields": {"id": {"sortable": {"nulls": "end"}}}}', '{"fields": {"id": {"sortable": "yes"}}}',
	'{"fields": {"id": {"relation": "parts", "through_on": {"id": "id"}}}}']::jsonb[]) o;

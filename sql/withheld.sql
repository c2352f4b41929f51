\pset format unaligned
\pset tuples_only on

-- The setting "returned": a value that can be filtered on, and that nothing may show
CREATE TABLE firm (id int PRIMARY KEY, name text, rating int);
CREATE TABLE person (id int PRIMARY KEY, name text, pay int, firm_id int REFERENCES firm, doc jsonb);
INSERT INTO firm VALUES (1, 'Acme', 7771), (2, 'Bolt', 7772);
INSERT INTO person VALUES (1, 'Ann', 7779, 2, '{"pin": 7773, "n": 1}'), (2, 'Ann', 7778, 1, '{"pin": 7774, "n": 2}');
CREATE FUNCTION person_options(more jsonb DEFAULT '{}') RETURNS jsonb RETURN '{"fields": {
	"id": {}, "name": {}, "pay": {"returned": false}, "rank": {"path": "pay", "returned": false, "sortable": true},
	"doc.pin": {"returned": false},
	"firm": {"relation": "firm", "fields": {"name": {"aggregatable": false}, "rating": {"returned": false}}},
	"hidden": {"relation": "firm", "returned": false}}}'::jsonb || more;
CREATE FUNCTION shown(request text, more jsonb DEFAULT '{}') RETURNS text
RETURN (SELECT CASE WHEN a ~ '777\d' THEN 'LEAK: ' ELSE '' END || CASE WHEN a LIKE '{%' THEN a::jsonb ->> 'rows' ELSE a END
	FROM answer('person', request, person_options(more)) a);

SELECT shown('filter[pay][lt]=7779&filter[doc.pin]=7774&filter[firm.rating]=7771&filter[hidden.name]=Acme&include=firm');
SELECT filterql_to_query('person', '', person_options());
SELECT shown(r) FROM unnest(ARRAY['fields[person]=pay', 'fields[person]=PAY', 'fields[person]=rank', 'fields[person]=doc.pin', 'fields[person]=doc',
	'fields[person]=firm.rating', 'fields[person]=hidden.rating', 'include=firm&fields[firm]=rating', 'include=hidden',
	'shape=pay', 'skipproperties=name', 'skipproperties=pay',
	'filter[aggregations]=pay max', 'filter[aggregations]=rank count', 'filter[aggregations]=doc.pin sum',
	'filter[aggregations]=firm.rating min', 'filter[aggregations]=hidden.rating min', 'filter[aggregations]=firm.name count',
	'sort=pay', 'sort=firm.rating', 'sort=hidden.rating', 'sort_by=pay', 'sort=rank']) r;
SELECT field, message FROM filterql_validate('sort=pay&fields[person]=rank&include=hidden', person_options(), target => 'person');
SELECT jsonb_path_query_array(filterql_openapi('person', person_options(), 'oro'), 'strict $.responses.**.rows.items.properties.keyvalue().key');

-- A relation's own name stands for one of its fields
SELECT shown(r, '{"fields": {"firm": {"relation": "firm", "fields": {"id": {"returned": false}}},
	"rated": {"relation": "firm", "path": "rating", "fields": {"stars": {"path": "rating", "returned": false}}}}}')
FROM unnest(ARRAY['filter[aggregations]=firm max', 'filter[aggregations]=rated count', 'sort=rated']) r;

-- A cursor never holds one, as a sort field or as the key
SELECT shown('sort=rank&limit=1', '{"cursor": true}');
SELECT shown('sort=firm&limit=1', '{"cursor": true}');
SELECT shown('limit=1', '{"cursor": true, "sort": "pay"}');
SELECT shown('limit=1', '{"cursor": true, "sort": "firm_id"}');
SELECT shown('limit=1', '{"cursor": true, "key": "pay"}');
SELECT shown('limit=1', '{"cursor": true, "key": "doc.n"}');
SELECT shown('limit=1', '{"cursor": true, "fields": ["name"]}');
SELECT shown('limit=1', '{"cursor": true, "fields": {"id": {"returned": false}}}');
SELECT shown('limit=1', '{"cursor": true, "fields": {"number": {"path": "id"}}}');
SELECT answer('person', 'limit=1', '{"cursor": true, "document": "doc", "sort": "pay"}');
SELECT filterql_page('person', 'limit=1', '{"cursor": true, "document": "doc", "sort": "-n"}') ? 'next_cursor';

-- Without a key, rows that look alike are not ordered by it, and a role needs no right to it
CREATE VIEW person_v AS TABLE person;
CREATE ROLE regress_clerk;
GRANT SELECT (id, name) ON person, person_v TO regress_clerk;
SET ROLE regress_clerk;
SELECT filterql_to_query('person_v', '', '{"fields": {"name": {}, "pay": {"returned": false}}}');
SELECT answer('person_v', '', '{"fields": {"name": {}, "pay": {"returned": false}}}');
SELECT shown('sort=-name&limit=1', '{"cursor": true}');
RESET ROLE;
DROP OWNED BY regress_clerk;
DROP ROLE regress_clerk;

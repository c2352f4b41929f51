\pset format unaligned
\pset tuples_only on

CREATE TABLE staff (id int PRIMARY KEY, name text, salary int, "NAME" text, attrs jsonb, doc jsonb);
INSERT INTO staff VALUES (1, 'ann', 900, 'secret', '{"x": "secret", "y": 1}',
	'{"name": "ann", "NAME": "secret", "salary": 900, "attrs": {"x": "secret", "y": 1}, "created_by": {"user_id": 7},
	  "fields": [{"field_id": 1, "values": [{"value": "a"}]}, {"field_id": 2, "values": [{"value": "secret"}]}]}');

-- The outcome of a request on the row and on its document, if that is another
CREATE FUNCTION probe(request text, fields jsonb DEFAULT '["name", "attrs"]') RETURNS text
RETURN (SELECT typed || coalesce(E'\njsonb: ' || nullif(untyped, typed), '') FROM
	try(format($$SELECT filterql_page('staff', %L, %L) -> 'rows'$$, request, jsonb_build_object('fields', fields))) typed,
	try(format($$SELECT filterql_page('staff', %L, %L) -> 'rows'$$, request, jsonb_build_object('fields', fields, 'document', 'doc'))) untyped);

-- A hidden field is as one that does not exist, and no hint gives it away
SELECT on_rows('staff', t, '{"fields": ["name"]}') FROM unnest('{salary:1,salery:1,nmae:1}'::text[]) t;
SELECT on_docs('staff', 'salary:900', '{"fields": []}');
SELECT * FROM filterql_validate('salery:eq:1;salary:eq:1', '{"fields": ["name"]}', target => 'staff');
SELECT probe('name:ann', '["name"]');

-- Field references, on either side
SELECT probe(kix('name', 'EQ', '"$salary"'));
SELECT probe(kix('salary', 'EQ', '"$name"'));
SELECT probe(kix('id', 'LT', '"$salary"', '{"Type": "NUMERIC"}'), '{"id": {}, "salary": {"operators": ["exists"]}}');

-- Dotted paths
SELECT probe('attrs.x:secret');
SELECT probe('filter[attrs][x]=secret');
SELECT probe('attrs:secret');
SELECT probe('attrs.x:secret', '["attrs.y"]');
SELECT probe('attrs:1', '["attrs.y"]');

-- Letter case picks an entry of the list, never another value
SELECT probe('NAME:eq:"secret"', '["name"]');
SELECT probe('NAME:eq:"ann"', '["name"]');
SELECT probe('Salary:eq:900');

-- Sorting, projection, aggregations and cursors
SELECT probe('sort=salary');
SELECT probe('sort=attrs.x');
SELECT probe('sort=name', '{"name": {"sortable": false}}');
SELECT probe('shape=salary');
SELECT probe('fields[staff]=attrs.x');
SELECT probe('skipproperties=salary');
SELECT probe('filter[aggregations]=salary max');
SELECT probe('cursor_start=1');
SELECT probe('include=salary');
SELECT filterql_to_query('staff', '', '{"fields": ["name"]}');

-- A search of all text
SELECT probe('filter[searchText]=secret');
SELECT probe('filter[searchQuery]=allText like secret', '{"name": {}, "x": {"path": "attrs.x", "operators": ["eq"]}}');

-- The canonical form
SELECT probe('{"filterql": 1, "where": {"field": "salary", "op": "exists"}}');
SELECT probe('{"filterql": 1, "where": {"field": "", "op": "exists"}}');
SELECT probe('{"filterql": 1, "where": {"field": "name", "alias": "salary", "op": "eq", "values": [900]}}');
SELECT probe('{"filterql": 1, "where": {"field": "attrs", "alias": "attrs.x", "op": "eq", "values": ["secret"]}}');
SELECT probe('{"filterql": 1, "where": {"field": "name", "op": "exists", "location": {"path": ["salary"], "members": []}}}');
SELECT probe('{"filterql": 1, "where": {"field": "name", "op": "exists", "location": {"path": ["fields", {"field_id": "2"}, "values"], "members": []}}}');
SELECT probe('{"filterql": 1, "where": {"field": "created_by", "op": "exists", "location": {"path": [], "members": [{"path": ["salary"]}]}}}', '["created_by"]');
SELECT probe('{"filterql": 1, "where": {"field": "name", "op": "eq", "values": ["secret"], "metadata": true}}');
SELECT probe('{"filterql": 1, "where": {"any_text": true, "op": "eq", "values": [{"from": "a", "to": "b"}], "ordered_text": true}}', '{"name": {"operators": ["eq"]}}');

-- Tape's fields and top-level properties
SELECT on_docs('staff', tape('2', 'single_text', 'equal', '["secret"]'), '{"fields": ["1"]}');
SELECT on_docs('staff', tape('1', 'created_by', 'any', '[7]'), '{"fields": ["1"]}');
SELECT on_docs('staff', tape('1', 'created_by', 'any', '[7]'), '{"fields": ["created_by"]}');
SELECT on_docs('staff', tape('attrs', 'checklist', 'contains', '["s"]', '{"entry_property": "title"}'), '{"fields": {"attrs": {"path": "attrs"}}}');

-- Operators: a name covers its negation and its list form, and a range needs both bounds
\set only '{"fields": {"qty": {"operators": ["eq", "ge"]}, "name": {"operators": ["contains"]}, "tags": {"operators": ["eq"], "array": true}}}'
SELECT t, f(t, :'only') FROM unnest(ARRAY['qty{nin:[0,5]}', 'qty{gteq:100}', 'qty{gt:100}', 'filter[qty]=5..20', 'qty{null:true}',
	'filter[name]!~in', 'name:x', 'name{regex:"x"}', 'filter[tags][contains]=zinc', 'tags:all:["zinc"]']) t;

-- Settings
SELECT f('colour:MATT', '{"fields": {"colour": {"path": "spec.finish", "type": "text"}}}');
SELECT f('state:NEW', '{"fields": {"state": {"case_sensitive": true}}, "case_sensitive": false}');
SELECT f('state{iregex:"^NEW"}', '{"case_sensitive": true}');
SELECT f('gone:1', '{"fields": ["gone"]}');

-- An alias reads no field whose operators are limited, even if another test names that field
CREATE TABLE pins AS SELECT 1 AS id, '{"pin": "1234"}'::jsonb AS doc;
SELECT on_docs('pins', '{"filterql": 1, "where": {"and": [{"field": "pin", "op": "exists"},
	{"field": "name", "alias": "pin", "op": "starts_with", "values": ["12"]}]}}', '{"fields": {"name": {}, "pin": {"operators": ["exists"]}}}') = '{}';

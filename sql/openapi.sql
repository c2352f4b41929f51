\pset format unaligned
\pset tuples_only on

-- The same kind of output goes through a validator in test/npm
CREATE TYPE stage AS ENUM ('draft', 'sent');
CREATE TABLE payer (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE bill (id bigint PRIMARY KEY, stage stage, sum numeric NOT NULL, at timestamptz, tags text[], payer_id int REFERENCES payer, doc jsonb);
CREATE FUNCTION bill_options() RETURNS jsonb RETURN '{"cursor": true, "total": 1000, "resource": "bills", "page_size": {"max": 50}, "fields": {
	"id": {"as_text": true, "operators": ["eq"]}, "stage": {"values": true, "operators": ["eq"], "sortable": false},
	"sum": {"operators": ["ge", "exists"], "description": "In euros"}, "at": {"operators": []}, "tags": {"operators": ["contains"], "sortable": false},
	"kind": {"path": "doc.kind", "values": [1, 2], "operators": ["eq"], "returned": false, "sortable": true},
	"payer": {"relation": "payer", "operators": [], "fields": {"name": {"operators": ["starts_with"]}}}}}'::jsonb;

SELECT p ->> 'name', p - 'name' - 'in' FROM jsonb_array_elements(filterql_openapi('bill', bill_options(), 'oro') -> 'parameters') p;
SELECT jsonb_array_elements(filterql_openapi('bill', bill_options(), 'ddeco') -> 'x-filterql-fields');
SELECT filterql_openapi('bill', bill_options(), 'shipstream') #>> '{parameters,0,description}';
SELECT filterql_openapi('bill', bill_options()) #> '{responses,200,content,application/json,schema}' AS page \gset
SELECT :'page'::jsonb #- '{properties,rows,items}';
SELECT * FROM jsonb_each(:'page'::jsonb #> '{properties,rows,items,properties}');

-- Each dialect's parameters, and every sort that it lists is one that a page takes
SELECT d, jsonb_path_query_array(o, '$.parameters[*].name'),
	(SELECT count(filterql_page('bill', (p ->> 'name') || '=' || v, bill_options(), d))
		FROM jsonb_path_query(o, '$.parameters[*] ? (@.name == "sort" || @.name == "sort_by")') p,
			jsonb_array_elements_text(coalesce(p #> '{schema,items,enum}', p #> '{schema,enum}')) v)
FROM unnest(ARRAY['kix', 'ddeco', 'shipstream', 'tape', 'auto']) d, filterql_openapi('bill', bill_options(), d) o;
SELECT jsonb_path_query_array(filterql_openapi('bill', '{"document": "doc", "require_filter": true}', 'oro'), '$.parameters[*].name');

-- Faults that no empty request would show
SELECT try(format('SELECT filterql_openapi(%L, %L)', 'bill', o)) FROM unnest(ARRAY['{"fields": {"x": {"returned": false}}}',
	'{"fields": {"payer": {"relation": "payers"}}}', '{"fields": {"payer": {"relation": "payer", "fields": ["nam"]}}}',
	'{"fields": {"payer": {"relation": "payer", "where": {"id": "x"}}}}', '{"fields": {"id": {"tree": {"parent": "up"}}}}',
	'{"fields": {"id": {"values": ["a"]}}}', '{"fields": {"k": {"path": "doc.k", "values": true}}}', '{"fields": {"id": {"same_element": true}}}',
	'{"fields": {"p": {"x": "sum", "y": "y", "returned": false}}}', '{"search": {"fields": ["title"]}}', '{"sort": "title"}', '{"key": "title"}',
	'{"cursor": true, "fields": ["sum"]}', '{"document": "sum"}', '{"wher": ""}']) o;
SELECT filterql_openapi(NULL);

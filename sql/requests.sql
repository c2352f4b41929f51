-- What the clients of DD-ECO, Oro, ShipStream and Tape send beside a filter
\pset format unaligned
\pset tuples_only on

CREATE TYPE berth AS (lat int, lon int);
CREATE TABLE ports (id bigint PRIMARY KEY, name text, fee int);
CREATE TABLE boats (id int PRIMARY KEY, kind text, spot jsonb, berth berth, port_id bigint REFERENCES ports);
CREATE TABLE oars (id int PRIMARY KEY, boat_id int REFERENCES boats, wood text);
CREATE TABLE flags (boat_id int REFERENCES boats, mast int, PRIMARY KEY (boat_id, mast));
INSERT INTO ports VALUES (7, 'Urk', 3);
INSERT INTO boats VALUES (1, 'punt', '{"Lat": 52, "lon": 5, "log": [{"at": 1, "by": "a"}, [{"AT": 2}], 3], "a.b": 1}', (1, 2), 7), (2, 'skiff', '4', NULL, NULL);
INSERT INTO oars VALUES (3, 1, 'ash'), (1, 1, 'fir'), (2, 1, 'ash');
CREATE TABLE boat_docs AS SELECT id, to_jsonb(boats) - 'berth' - 'port_id' AS doc FROM boats;

CREATE FUNCTION boat_options(more jsonb DEFAULT '{}') RETURNS jsonb RETURN '{"fields": {"id": {}, "kind": {},
	"home": {"relation": "ports", "resource": "harbours", "fields": {"name": {}, "fleet": {"relation": "boats", "fields": ["kind"]}}},
	"oars": {"relation": "oars", "fields": ["wood"]},
	"flags": {"relation": "flags"}}}'::jsonb || more;

-- The rows of a page or its error, which filterql_to_query must give too unless they take a to-many relation or an include
CREATE FUNCTION rows_of(target regclass, request text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	page text := answer(target, request, options, dialect);
	queried jsonb;
BEGIN
	IF page NOT LIKE '{%' THEN
		RETURN page;
	END IF;
	EXECUTE format('SELECT coalesce(jsonb_agg(coalesce(to_jsonb(q) -> ''doc'', to_jsonb(q))), ''[]'') FROM (%s) q',
		filterql_to_query(target, request, options, dialect)) INTO queried;
	RETURN (page::jsonb -> 'rows')::text || CASE WHEN queried = page::jsonb -> 'rows' THEN '' ELSE ' (only in the page)' END;
END $$;

-- A relative URL is read as it is with a slash in front
SELECT url, f(url), f(url) = f('/' || url) FROM unnest(ARRAY['v2/parts?page=1&filter=state:eq:"used"', 'parts?filter[qty]>=100', './a;b/1,2?filter=qty:5#top',
	'../x%20y?sort=id&filter%5Bid%5D=2', 'parts?fields:spec=all&filter=id:3', 'parts?nocount', 'v2/parts?fliter=id:1',
	'v2/parts?limit=1#&filter=id:1', 'v2/parts%3Ffilter%3Did%3A1?a=1']) url;

-- A path alone is a whole request, but no filter
SELECT path, page_of('boats', path), f(path) FROM unnest(ARRAY['v2/boats', 'v2/boats?', 'boats']) path;

-- These stay filters, or their errors
SELECT filter, try(format('SELECT filterql_parse(%L)::jsonb #> ''{where,field}''', filter)) FROM unnest(ARRAY['paid?:true', 'y/n?:a=b', 'a/b:c?d=e', 'a?b:c',
	'a?b:eq:"c=d"', 'a/b?{eq:"c=d"}', 'a/b?[{eq:1}]', 'fields:a=b', 'parts', 'parts?', 'a/b c', 'a/b=1', 'path%3A/usr/bin', 'a#/b', 'n/a', 'a?#b', 'a?&', 'a?b:c=d', 'a#b?c']) filter;
SELECT f('parts?filter[made]>2024-12-01T10:00') = '{7}', f('parts?filter[name]~t M') = '{1}';

-- "auto" picks as it did where a dialect knew every parameter, and else one that does
SELECT request, filterql_dialect(request) FROM unnest(ARRAY['include=a', 'include=a&sort=A.b', 'include=a&limit=1', 'include=a&expand=a', 'include=a&fields=A.b',
	'searchlimit=1', 'fields=a,b', 'fields=A.b', '?fields:a=b', 'fields%3Aa=b', 'count=1', 'nopagingblock=true', 'limit=0']) request;

-- A page size of 0
SELECT request, dialect, page_of('parts', request, options, dialect) FROM (VALUES
	('page[size]=0', 'oro', '{}'::jsonb), ('page[size]=0&page[number]=3&filter[qty][gt]=20', 'oro', '{"page_size": {"min": 5}}'),
	('page[size]=0&filter[id]=99', 'oro', '{}'), ('page[size]=0', 'oro', '{"cursor": true, "total": 2}'), ('limit=0', 'tape', '{}'),
	('pagesize=0', 'ddeco', '{}'), ('limit=0', 'shipstream', '{}'), ('pagesize=0', 'ddeco', '{"page_size": {"min": 0}}'),
	('pagesize=-1', 'ddeco', '{"page_size": {"min": 0}}'), ('', 'oro', '{"page_size": {"default": 0}}'),
	('', 'oro', '{"page_size": {"min": "0"}}')) v(request, dialect, options);
SELECT filterql_page('boats', 'page[size]=0&include=oars&filter[aggregations]=id sum', boat_options());

-- DD-ECO
SELECT request, filterql_page('boats', request) -> 'total'
FROM unnest(ARRAY['nopagingblock=true', 'NoPagingBlock=false', 'nopagingblock=true&nocount=false']) request;
SELECT request, rows_of('boats', request) FROM unnest(ARRAY['skipproperties=kind,,spot,', 'skipproperties=spot.lat,berth,port_id',
	'skipproperties=SPOT.log.at,spot.a.b,spot.lon.x,berth.LON,port_id', 'skipproperties=spot.lat,spot,berth', 'shape=,id,,spot&skipproperties=spot.log,spot.lat',
	'shape=id,colour,kind.x', 'shape=,&skipproperties=spot,berth', 'skipproperties=colour', 'skipproperties=kind.x']) request;
SELECT request, rows_of('boat_docs', request, '{"document": "doc"}')
FROM unnest(ARRAY['skipproperties=spot.lat,Kind,spot.log.by', 'skipproperties=kind,,spot']) request;
SELECT request, rows_of('boats', request, '{"fields": {"id": {}, "place": {"path": "spot"}, "place.lon": {"path": "spot.lon"}, "kind": {"returned": false}}}')
FROM unnest(ARRAY['skipproperties=place.log,place.lon', 'shape=id,berth,colour', 'shape=kind', 'skipproperties=berth.lat']) request;
SELECT left(rows_of('boats', 'pagesize=1&shape=' || names), 80) FROM unnest(ARRAY[repeat('a', 63), repeat('a', 64), repeat('a,', 64), repeat('a,', 65)]) names;
SELECT rows_of('boats', 'shape=gone', '{"fields": ["gone"]}');
SELECT filterql_without(value, '{a.b,NULL,""}') FROM unnest(ARRAY['1', '[]', '{"": 1, "A": {"b": 1, "c": {}}, "a.B": 2}']::jsonb[]) value;

-- Oro: a type's name, and a relation that is selected but not included
SELECT request, rows_of('boats', 'filter[id]=1&' || request, boat_options('{"resource": "vessels"}')) FROM unnest(ARRAY[
	'include=home&fields[harbours]=name', 'include=home&fields[vessels]=kind,home&fields[harbours]=fleet', 'fields[vessels]=kind,home', 'fields[vessels]=oars,oars',
	'fields[vessels]=flags', 'include=nosuch']) request;
SELECT rows_of('boats', 'fields[boats]=home', jsonb_build_object('fields', jsonb_build_object('home', settings))) FROM unnest(ARRAY[
	'{"relation": "ports", "path": "name"}', '{"relation": "ports", "where": {"fee": 4}}', '{"relation": "ports", "returned": false}',
	'{"relation": "ports", "fields": {"id": {"returned": false}}}', '{"relation": "ports", "fields": {"id": {"as_text": true}}}',
	'{"relation": "oars", "where": {"wood": "ash"}, "limit": 1}', '{"relation": "oars", "keys": ["wood", "id"]}',
	'{"relation": "ports", "operators": ["exists"], "fields": ["name"]}', '{"relation": "ports", "operators": ["exists"], "fields": ["id"]}',
	'{"relation": "oars", "path": "boat.kind", "fields": {"boat": {"relation": "boats", "fields": ["kind"]}}}',
	'{"relation": "oars", "path": "boat.kind", "fields": {"boat": {"relation": "boats", "fields": {"kind": {"returned": false}}}}}',
	'{"relation": "oars", "path": "boat.kind", "fields": {"boat": {"relation": "boats", "returned": false}}}']::jsonb[]) settings;
SELECT filterql_page('parts', 'page[size]=0&filter[aggregations]=ok count') -> 'aggregations';
SELECT page_of('boats', 'meta=title&sort=-id', '{"ignore_parameters": ["meta"]}');

-- ShipStream's fields adds to what is shown
SELECT request, rows_of('boats', '?limit=1&' || request, boat_options()) FROM unnest(ARRAY['fields=kind', 'fields=home,home.name', 'fields=all', 'fields:home=all',
	'fields:home=name&fields:oars=wood', 'fields:home=&fields:home.fleet=kind', 'fields=spot', 'fields:home=fee', 'fields:kind=all', 'fields:=all',
	'fields:home=name&fields:HOME=all']) request;
SELECT rows_of('boats', 'fields=all', '{"fields": {"id": {}, "a": {"relation": "ports", "operators": [], "fields": []}, "b": {"relation": "oars", "returned": false}}}');
SELECT rows_of('boat_docs', 'fields=all,kind&filter=id:2', '{"document": "doc"}');
SELECT request, filterql_page('boats', request) -> 'total' FROM unnest(ARRAY['count=1', 'count=0']) request;

-- Tape: sort_by takes an external_id, and cursors work once they are turned on
CREATE TABLE priced (id int PRIMARY KEY, doc jsonb);
INSERT INTO priced SELECT id, jsonb_build_object('id', id, 'title', id, 'fields', jsonb_build_array(
	jsonb_build_object('field_id', 8, 'external_id', '9', 'values', '[{"value": 0}]'::jsonb),
	jsonb_build_object('field_id', 7, 'external_id', 'title', 'values', jsonb_build_array(jsonb_build_object('value', -id))),
	jsonb_build_object('field_id', 9, 'external_id', 'price', 'values', jsonb_build_array(jsonb_build_object('value', price)))))
FROM (VALUES (1, 20), (2, 30), (3, 10), (4, NULL)) v(id, price);
SELECT request, expected, jsonb_path_query_array(filterql_page('priced', request, '{"document": "doc"}'), '$.rows[*].id') = expected FROM (VALUES
	('sort_by=price', '[3,1,2,4]'::jsonb), ('sort_by=9', '[3,1,2,4]'), ('sort_by=price&sort_desc=true', '[4,2,1,3]'), ('sort_by=title', '[1,2,3,4]'),
	('{"filters": [], "sort_by": "price"}', '[3,1,2,4]')) v(request, expected);
SELECT rows_of('priced', 'sort_by=price&limit=2', jsonb_build_object('document', 'doc', 'fields', fields)) FROM unnest(ARRAY['["price"]', '["9"]']::jsonb[]) fields;
SELECT jsonb_path_query_array(filterql_page('priced', 'sort_by=price&limit=2&cursor=' || (first ->> 'next_cursor'), options), '$.rows[*].id')
FROM CAST('{"document": "doc", "cursor": true}' AS jsonb) options, filterql_page('priced', 'sort_by=price&limit=2', options) first;
SELECT answer('parts', request, '{}', 'tape') FROM unnest(ARRAY['cursor=AQ', '{"filters": [], "cursor": "AQ"}']) request;
SELECT page_of('parts', 'cursor=&limit=1', '{}', 'tape'), f('cursor=AQ', '{}', 'tape');

-- Tape: every part of an address is searched, and coordinates are not empty
CREATE TABLE sited AS SELECT id, jsonb_build_object('fields', jsonb_build_array(jsonb_build_object('field_id', 4, 'values', place))) AS doc FROM (VALUES
	(1, '[{"value": "Kade 1, Urk", "state": "Flevoland", "postal_code": "8321", "map_in_sync": true}]'::jsonb), (2, '[{"latitude": 1.5, "longitude": 0}]'),
	(3, '[{"value": "", "city": "Urk"}]'), (4, '[{"value": "", "city": null, "map_in_sync": false}]'), (5, '[]')) v(id, place);
CREATE INDEX ON sited USING gin (doc filterql_ops);
SET enable_seqscan = off;
SELECT match_type, operands, checked(on_docs('sited', tape('4', 'single_location', match_type, operands)), by_hand, 'sited') FROM (VALUES
	('contains', '["flevo"]'::jsonb, 'id = 1'), ('contains', '["urk"]', 'id IN (1, 3)'), ('contains', '[8321]', 'id = 1'), ('contains', '["1.5"]', 'false'),
	('not_contains', '["flevo"]', 'id > 1'), ('not_empty', NULL, 'id <= 3'), ('empty', NULL, 'id > 3'), ('equal', '["Flevoland"]', 'false'),
	('starts_with', '["kade"]', 'id = 1')) v(match_type, operands, by_hand);
RESET enable_seqscan;

-- Tape: an offset counts from today on a record's own dates and on a due date, and else from the date that is sent
SELECT field_type, filterql_match('{"created_on": "2024-03-10 08:00:00", "last_modified_on": "2024-03-10 08:00:00",
	"fields": [{"field_id": 1, "values": [{"start_date": "2024-03-10", "due_at": "2024-03-10"}]}]}'::jsonb,
	tape('1', field_type, 'equal', '[{"date": "2020-01-01", "offset_amount": 5}]', '{"relative_date_type": "num_days_before"}'::jsonb || more),
	'{"now": "2024-03-15"}') = expected
FROM (VALUES ('created_on', '{}'::jsonb, true), ('last_modified_on', '{}', true), ('checklist', '{"entry_property": "due_date"}', true),
	('single_date', '{}', false), ('range_date', '{}', false)) v(field_type, more, expected);

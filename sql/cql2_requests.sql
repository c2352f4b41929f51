\pset format unaligned
\pset tuples_only on

CREATE TABLE sightings (id int PRIMARY KEY, species text, "limit" int, seen timestamptz, lon float8, lat float8, spot jsonb);
INSERT INTO sightings VALUES (1, 'otter', 5, '2024-01-31 23:30Z', 5, 52, '[5, 52]'), (2, 'heron', 1, '2024-02-01 00:00Z', 6, 53, '[6, 53]'),
	(3, 'otter', 2, '2024-03-01 12:00Z', -179, 10, '[-179, 10]'), (4, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE sighting_docs AS SELECT id, to_jsonb(sightings) AS doc FROM sightings;
CREATE FUNCTION sighted(request text, options jsonb DEFAULT '{}', dialect text DEFAULT 'cql2') RETURNS text
RETURN (SELECT typed || coalesce(E'\njsonb: ' || nullif(untyped, typed), '')
	FROM (SELECT '{"geometry": "spot", "datetime": "seen"}' || options) o (all_options),
		on_rows('sightings', request, all_options, dialect) typed, on_docs('sighting_docs', request, all_options, dialect) untyped);

-- bbox and datetime test the fields that the options name
SELECT request, sighted(request) FROM unnest(ARRAY['bbox=4,51,6,53', 'bbox=4,51,0,5,52,9', 'bbox=170,0,-170,20', 'bbox=5,52,5,52', 'datetime=2024-02-01T01:00:00+01:00',
	'datetime=2024-02-01', 'datetime=2024-02-01T00:00:00Z/..', 'datetime=/2024-02-01', 'datetime=2024-01-31/2024-02-01T00:00:00Z', 'datetime=../..',
	$$/collections/sightings/items?bbox=4,51,6,53&datetime=2024-01-01/&filter=species%3D'otter'&filter-crs=http://www.opengis.net/def/crs/OGC/1.3/CRS84$$,
	'bbox=', 'bbox=1,2,3', 'bbox=1,2,3,4,5,6,7', 'bbox=1,4,3,2', '?bbox', 'datetime=2024', 'datetime=2024-02-01/2024-01-01', 'datetime=2024-01-01/../..',
	'bbox=1,2,3,4&bbox=1,2,3,4', 'filter-crs=http://www.opengis.net/def/crs/EPSG/0/4326']) request;

-- Those need not be in the allow-list, and stay out of a filter's reach.  One that is listed keeps its settings.
SELECT sighted(request, options::jsonb) FROM (VALUES
	($$bbox=4,51,6,53&datetime=2024-01-01/..&filter=species='otter'$$, '{"fields": ["species"]}'),
	('filter=seen IS NULL&datetime=2024-01-01/..', '{"fields": ["species"]}'),
	('bbox=4,51,5,53', '{"fields": {"place": {"x": "lon", "y": "lat"}}, "geometry": "place"}'),
	('datetime=2024-02-01', '{"fields": {"seen": {"operators": ["eq"]}}}'),
	('datetime=2024-02-01', '{"timezone": "Europe/Amsterdam"}'), ('bbox=&datetime=&limit=', '{"skip_blank": true}'),
	('bbox=1,2,3,4', '{"geometry": ""}'), ('bbox=1,2,3,4', '{"geometry": "species"}')) cases (request, options);
SELECT on_rows('sightings', 'bbox=1,2,3,4', '{}', 'cql2'), on_rows('sightings', 'datetime=2024-01-01', '{}', 'cql2');

-- name= starts a query string only if that is a parameter, with a value that one could have
SELECT request, sighted(request) FROM unnest(ARRAY[$$species='otter'$$, 'id=1', 'limit=1', 'limit = 1', '"limit"=1', 'limit=1 OR seen IS NULL', 'limit=id-1 AND id=2', 'limit=id', 'offset=-3', 'filter=id=1', 'filter=',
	$$species='a&b?c=d'$$, 'id=1&limit=1', 'limit=1;bbox=1,2,3,4', '?limit=1;bbox=1,2,3,4', '?limit=1%26datetime%3D2024-01-01', '?id=1']) request;
SELECT filterql_match('{"datetime": "2024-01-01T00:00:00Z"}', $$datetime=TIMESTAMP('2024-01-01T00:00:00Z')$$, '{}', 'cql2'),
	sighted('id=1', '{"ignore_parameters": ["id"]}'), sighted('?f=json&filter=id=1', '{"ignore_parameters": ["f"]}'), sighted('TRUE', '{"require_filter": true}');

-- filter-lang
SELECT request, sighted(request, dialect => 'auto') FROM unnest(ARRAY['filter=id<2&filter-lang=cql2-text', 'filter-lang=cql2-json&filter={"op":"<","args":[{"property":"id"},2]}',
	'filter={"args":[{"property":"id"},2],"op":"<"}', 'filter-lang=cql2-json&filter=false', 'filter-lang=cql2-json&filter=id<2', 'filter-lang=cql2-text&filter={"op":"not","args":[true]}',
	'filter-lang=cql-text&filter=id<2']) request;

-- "auto" takes nothing that it took before, and names the dialect for text that only CQL2 reads
SELECT request, filterql_dialect(request) FROM unnest(ARRAY['filter-lang=cql2-text', '{"op": "=", "args": []}', '{"op": {"AND": []}, "args": {"AND": []}}', '{"op": "=", "filters": [], "args": []}',
	'limit=5&offset=5', 'sortby=id', 'id = 1']) request;
SELECT request, sighted(request, dialect => 'auto') FROM unnest(ARRAY['id=1', 'id < 2', 'filter=id < 2', 'bbox=1,2,3,4', 'sortby=id', 'id=1&x=2']) request;
SELECT sighted('filter=id:1&filter-lang=x', '{"ignore_parameters": ["filter-lang"]}', 'auto');

-- Pages
SELECT request, page_of('sightings', request, '{"page_size": {"default": 2, "max": 3}}', 'cql2') FROM unnest(ARRAY['', 'limit=1&offset=2', 'limit=4', 'limit=99999999999999999999999', 'limit=0', 'limit=x',
	'offset=-1', 'sortby=-species,+id', 'sortby= species, -id&filter=id<4', 'sortby=%2Blimit', 'sortby=colour', 'limit=1&limit=2', 'id > 2']) request;
SELECT answer('sightings', request, '{}', 'cql2') FROM unnest(ARRAY['properties=id,species&limit=1', 'properties=&limit=1', 'properties=colour']) request;
SELECT filterql_page('sightings', 'sortby=-id&limit=1&properties=id&cursor=' || (filterql_page('sightings', 'sortby=-id&limit=2', '{"cursor": true}', 'cql2') ->> 'next_cursor'),
	'{"cursor": true}', 'cql2') -> 'rows';

-- Discovery
SELECT field, operators FROM filterql_fields('parts', '{"fields": {"name": {}, "ok": {}, "due": {}, "sizes": {"operators": ["eq"]}, "spec": {"type": "geometry"}}}', 'cql2');
SELECT p ->> 'name', p -> 'schema' FROM jsonb_array_elements(filterql_openapi('sightings', '{"fields": ["id"], "geometry": "spot", "datetime": "seen"}', 'cql2') -> 'parameters') p;
SELECT jsonb_path_query_array(filterql_openapi('sightings', '{"fields": ["id"]}', 'cql2'), '$.parameters.name');
SELECT try(format($$SELECT filterql_openapi('sightings', %L, 'cql2')$$, options))
FROM unnest(ARRAY['{"geometry": "nowhere"}', '{"datetime": "lon"}', '{"geometry": "spot", "fields": {"spot": {"operators": ["exists"]}}}']) options;

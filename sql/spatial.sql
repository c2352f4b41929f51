\pset format unaligned
\pset tuples_only on

CREATE TABLE sites (id int, p point, b box, lon numeric, lat real, j jsonb);
INSERT INTO sites (id, lon, lat) VALUES (1, 5, 52), (2, 5.0007, 52.0007), (3, 5.0002, 52.0002), (4, 6, 53), (5, 179.5, -17),
	(6, -179.5, -17), (7, NULL, 52);
UPDATE sites SET p = point(lon, lat), b = box(point(lon, lat)), j = jsonb_build_array(lon, lat);
CREATE TABLE site_docs AS SELECT id, jsonb_build_object('lon', lon, 'lat', lat, 'pair', j, 'wkt', format('POINT(%s %s)', lon, lat),
	'geo', jsonb_build_object('type', 'Point', 'coordinates', j),
	'feature', jsonb_build_object('type', 'Feature', 'geometry', jsonb_build_object('type', 'Point', 'coordinates', j))) AS doc FROM sites;

-- The distinct outcomes of a test over every stored form of the same points
CREATE FUNCTION forms(test text) RETURNS text
RETURN (SELECT string_agg(DISTINCT result, ' ') FROM (
	SELECT on_rows('sites', name || ':' || test) FROM unnest('{p,b,j}'::text[]) name
	UNION ALL SELECT on_docs('site_docs', name || ':' || test) FROM unnest('{pair,wkt,geo,GEO,feature}'::text[]) name
	UNION ALL SELECT on_rows('sites', 'at:' || test, '{"fields": {"at": {"x": "lon", "y": "lat"}}}')
	UNION ALL SELECT on_docs('site_docs', 'at:' || test, '{"fields": {"at": {"x": "lon", "y": "lat"}}}')) r(result));
SELECT forms('inbbox:[5,52,6,53]');
SELECT forms('notinbbox:[5,52,6,53]');
SELECT forms('bbox:[5,52,5,52]');
SELECT forms('inbbox:[179,-20,-179,-10]');
SELECT forms('notinbbox:[179,-20,-179,-10]');
SELECT forms('inpolygon:[5,52,5.001,52,5,52.001]');
SELECT forms('notinpolygon:[5,52,5.001,52,5,52.001,5,52]');
SELECT forms('inpolygon:[7,54,5.5,52.5]');
SELECT forms('wkt:POLYGON((4 51,7 51,7 54,4 54,4 51),(5 52,5.5 52,5.5 52.5,5 52.5,5 52))');
SELECT forms('wkt:"SRID=4326;MULTIPOLYGON Z(((5.5 52 1,7 52 1,7 5.4e1 1,5.5 54 1,5.5 52 1)),((179 -18 1,180 -18 1,180 -16 1,179 -18 1)))"');
SELECT forms('wkt:LINESTRING(4 51,6 53)');
SELECT forms('wkt:GEOMETRYCOLLECTION(POINT(6 53),MULTIPOINT(179.5 -17,(0 0)))');
SELECT forms('wkt:POLYGON EMPTY');
SELECT forms('geojson:{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[5.5,52],[7,52],[7,54],[5.5,54],[5.5,52]]]}}');
SELECT forms($f$geojson:'{"type":"Point","coordinates":[6,53]}'$f$);

-- A line or an area is within only if all of it is; what is no geometry fails either way
CREATE TABLE shapes (id serial, doc jsonb);
INSERT INTO shapes (doc) SELECT jsonb_build_object('g', g) FROM jsonb_array_elements('[
	{"type": "LineString", "coordinates": [[1, 1], [9, 1]]}, {"type": "LineString", "coordinates": [[1, 8], [9, 8]]},
	"POLYGON((0 0,10 0,10 5,0 5,0 0))", "MULTIPOINT(1 1,11 1)", "GEOMETRYCOLLECTION(POINT(1 1),LINESTRING(2 2,3 3))",
	[[11, 1], [1, 1]], "POLYGON((0 0,1 0,1 1))", "POINT(1 1) x", "POINT EMPTY", {"type": "Point", "coordinates": [1, 1e400]},
	{"type": "Circle"}, [1], 5, null]') g;
\set notched '[0,0,10,0,10,10,6,10,5,5,4,10,0,10]'
SELECT on_docs('shapes', 'g:inpolygon:' || :'notched'), on_docs('shapes', 'g:notinpolygon:' || :'notched');
SELECT id, filterql_box(doc->'g') FROM shapes WHERE filterql_box(doc->'g') IS NOT NULL;

CREATE TABLE figures (id int, b box, g polygon, ps point[]);
INSERT INTO figures VALUES (1, '(1,1),(9,5)', '((1,1),(9,1),(5,5))', '{"(20,20)","(1,1)"}'),
	(2, '(1,1),(9,6)', '((1,8),(9,8))', '{"(20,20)",NULL}'), (3, '(1,1),(9,1)', '((1,1))', '{"(NaN,1)"}');
SELECT name, on_rows('figures', name || ':inpolygon:' || :'notched'), on_rows('figures', name || ':notinpolygon:' || :'notched')
FROM unnest('{b,g,ps}'::text[]) name;
SELECT filterql_within(point(1, 1), 'POLYGON((0 0,2 0,0 2,0 0))'), filterql_within(point(1, 1.0000001), 'POLYGON((0 0,2 0,0 2,0 0))');
SELECT filterql_to_sql('p:inpolygon:[0,0,2,0,0,2];p:inbbox:[0,0,1,1]', target => 'sites');

-- Errors
SELECT on_rows('sites', 'p:inbbox:[1,2,3]');
SELECT on_rows('sites', 'p:inbbox:[0,91,1,92]');
SELECT on_rows('sites', 'p:inbbox:[0,5,1,4]');
SELECT on_rows('sites', 'p:inbbox:[0,0,"1",1]');
SELECT on_rows('sites', 'p:inpolygon:[1,2,3,4,5]');
SELECT on_rows('sites', 'p:inpolygon:[0,0,2,2,2,0,0,2]');
SELECT on_rows('sites', 'p:inpolygon:[0,0,1,1,0,0]');
SELECT on_rows('sites', 'p:wkt:"POLYGON((0 0,1 1"');
SELECT on_rows('sites', 'p:wkt:POLYGON((0 0,1 0,1 1))');
SELECT on_rows('sites', 'p:wkt:CIRCLE(1 1)');
SELECT on_rows('sites', 'p:wkt:"SRID=28992;POINT(1 1)"');
SELECT on_rows('sites', 'p:wkt:POINT(155000 463000)');
SELECT on_rows('sites', 'p:geojson:{"type":"Polygon","coordinates":[[1,2]]}');
SELECT on_rows('sites', 'lon:inbbox:[0,0,1,1]');
SELECT on_rows('sites', 'p:eq:1');

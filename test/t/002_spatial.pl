# Spatial tests use GiST, and agree with PostGIS
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node uses_index error_of);
use Test::More;

my $node = start_node('spatial');

$node->safe_psql(
	'postgres', q{
	CREATE SCHEMA gis;
	CREATE EXTENSION postgis SCHEMA gis;
	ALTER DATABASE postgres SET search_path = public, gis;
	SET search_path = public, gis;
	CREATE TABLE sites AS
	SELECT id, x, y, point(x, y) AS p, box(point(x, y)) AS b, polygon(path(format('((%s,%s))', x, y))) AS g,
		shape::geometry(Point, 4326) AS geom, shape AS loose, shape::geography AS geog,
		ST_Transform(shape, 28992)::geometry(Point, 28992) AS dutch, ST_Transform(shape, 28992) AS loose_dutch,
		jsonb_build_object(CASE WHEN id = 10100 THEN 'Geometry' ELSE 'geometry' END, shape::jsonb) AS doc
	FROM generate_series(1, 20000) id, LATERAL (VALUES (4 + id % 200 / 100.0, 51 + id / 200 / 50.0)) v(x, y),
		ST_Point(x, y, 4326) shape;
	CREATE INDEX by_p ON sites USING gist (p);
	CREATE INDEX by_b ON sites USING gist (b);
	CREATE INDEX by_g ON sites USING gist (g);
	CREATE INDEX by_geom ON sites USING gist (geom);
	CREATE INDEX by_loose ON sites USING gist (loose);
	CREATE INDEX by_loose_dutch ON sites USING gist (loose_dutch);
	CREATE INDEX by_geog ON sites USING gist (geog);
	CREATE INDEX by_pair ON sites USING gist (point(x, y));
	CREATE INDEX by_doc ON sites USING gist (filterql_box(doc->'geometry'));
	ANALYZE;
});

for my $area ([ 'inpolygon:[5,52,5.015,52,5,52.03]', 'id IN (10100, 10101, 10300)' ],
	[ 'inbbox:[5,52,5.01,52.02]', 'id IN (10100, 10101, 10300, 10301)' ])
{
	my ($test, $by_hand) = @$area;

	uses_index($node, 'sites', "$_:$test", "by_$_", $by_hand) for qw(p b g geom loose geog);
	uses_index($node, 'sites', "at:$test", 'by_pair', $by_hand, '{"fields": {"at": {"x": "x", "y": "y"}}}');
	uses_index($node, 'sites', "geometry:$test", 'by_doc', $by_hand, '{"document": "doc"}');
	uses_index($node, 'sites', "doc.geometry:$test", 'by_doc', $by_hand);
	like($node->safe_psql('postgres', "EXPLAIN SELECT * FROM sites WHERE filterql_match(doc, 'geometry:$test')"),
		qr/by_doc/, "$test: a jsonb subject");
}

is($node->safe_psql('postgres', q{SELECT count(*) FROM sites t WHERE filterql_match(t, 'geog:inbbox:[-170,-80,170,52]')}),
	10199, 'geography in an area wider than a hemisphere');
like(error_of($node, 'postgres', "SELECT count(*) FROM sites t WHERE filterql_match(t, '$_:inbbox:[5,52,6,53]')"),
	qr/22023: .* in SRID 28992/, "$_: another SRID is an error")
  for qw(dutch loose_dutch);

# Each area has 2,000 shapes: at random, on its vertices, on its edges, and lines and triangles
my $counts = $node->safe_psql(
	'postgres', q{
	SELECT setseed(0.3) \g /dev/null
	CREATE TABLE areas AS
	SELECT id, cx, cy, width, ST_SetSRID(ST_SnapToGrid(CASE WHEN id % 3 = 0 THEN ST_Difference(star, ST_Expand(ST_Point(cx, cy), width / 20))
		WHEN id % 5 = 0 THEN ST_Envelope(star) ELSE star END, 2 ^ -36), 4326) AS area
	FROM (SELECT id, random() * 300 - 150 AS cx, random() * 140 - 70 AS cy, 10 ^ (1 - id % 7) AS width FROM generate_series(1, 50) id) c,
		LATERAL (SELECT ST_MakeLine(ST_Point(cx + r * cos(i * pi() / 6), cy + r * sin(i * pi() / 6)) ORDER BY i)
			FROM (SELECT i, width * (0.2 + 0.3 * random()) AS r FROM generate_series(0, 11) i) s) l(line),
		ST_MakePolygon(ST_AddPoint(line, ST_StartPoint(line))) star;

	CREATE FUNCTION near(a areas) RETURNS geometry VOLATILE
	RETURN ST_Point(a.cx + a.width * (random() - 0.5), a.cy + a.width * (random() - 0.5), 4326);

	-- The vertices are on a binary grid, so this point is exactly on the edge
	CREATE FUNCTION on_edge(a geometry, b geometry, step int) RETURNS geometry
	RETURN ST_Point(ST_X(a) + (ST_X(b) - ST_X(a)) * step / 256, ST_Y(a) + (ST_Y(b) - ST_Y(a)) * step / 256, 4326);

	CREATE TABLE shapes AS
	SELECT a.id AS area_id, CASE i % 8
		WHEN 0 THEN ST_PointN(ST_ExteriorRing(area), 1 + i / 8 % 4)
		WHEN 1 THEN on_edge(ST_PointN(ST_ExteriorRing(area), 1 + i / 8 % 4), ST_PointN(ST_ExteriorRing(area), 2 + i / 8 % 4), i / 8)
		WHEN 2 THEN ST_MakeLine(near(a), near(a))
		WHEN 3 THEN ST_ConvexHull(ST_Collect(ARRAY[near(a), near(a), near(a)]))
		WHEN 4 THEN ST_MakeLine(ST_PointN(ST_ExteriorRing(area), 1 + i / 8 % 4), ST_PointN(ST_ExteriorRing(area), 2 + i / 8 % 3 + (i / 8 % 4 = 1 + i / 8 % 3)::int))
		ELSE near(a) END AS geom
	FROM areas a, generate_series(1, 2000) i;

	CREATE TABLE forms AS
	SELECT area_id, geom, CASE GeometryType(geom) WHEN 'POINT' THEN geom::point END AS p,
		CASE GeometryType(geom) WHEN 'POLYGON' THEN geom::polygon END AS g,
		ST_AsGeoJSON(geom, 30)::jsonb AS geojson, to_jsonb(ST_AsText(geom, 30)) AS wkt
	FROM shapes;
	CREATE INDEX ON forms (area_id);

	CREATE FUNCTION judge(a areas, OUT total bigint, OUT inside bigint, OUT wrong bigint) LANGUAGE plpgsql AS $$
	DECLARE
		test text := ':wkt:' || ST_AsText(a.area, 30);
	BEGIN
		EXECUTE format('SELECT count(*), count(*) FILTER (WHERE truth), count(*) FILTER (WHERE
				truth <> ANY (ARRAY[filterql_match(t, %L), filterql_match(t, %L), filterql_match(t, %L)]) OR
				(p IS NOT NULL AND truth <> filterql_match(t, %L)) OR (g IS NOT NULL AND truth <> filterql_match(t, %L)))
			FROM forms t, ST_Covers($1, geom) truth WHERE area_id = $2',
			'geom' || test, 'geojson' || test, 'wkt' || test, 'p' || test, 'g' || test)
		INTO total, inside, wrong USING a.area, a.id;
	END $$;
	SELECT sum(total), sum(inside), sum(wrong) FROM areas a, judge(a);
});
my ($total, $inside, $wrong) = split /\|/, $counts;

is($total, 100000, 'shapes tested');
ok($inside > 20000 && $inside < 80000, "$inside of them are inside");
is($wrong, 0, 'none differs from ST_Covers');

# Within rounding of an edge, ST_Covers takes a shortcut for points that is not exact; ST_Relate is
is( $node->safe_psql(
		'postgres', q{
		SELECT count(*), count(DISTINCT truth), count(*) FILTER (WHERE truth <> filterql_within(p, ST_AsText(area, 30)))
		FROM areas, generate_series(1, 200) i, ST_LineInterpolatePoint(ST_ExteriorRing(area), i / 201.0) p,
			ST_Relate(area, p, '******FF*') truth}),
	'10000|2|0',
	'points that are rounded to beside an edge');

done_testing();

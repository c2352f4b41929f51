# The eight spatial relations agree with PostGIS's functions, on every stored form of geometry
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node);
use Test::More;

my $node = start_node('relations');

# 250 literals, each with 400 stored geometries.  All are made of a few points of the literal's
# own, so that many lie on each other's vertices and edges: those of a small grid, or else random
# ones and some that are exactly between them.
$node->safe_psql(
	'postgres', q{
	CREATE EXTENSION postgis;
	SELECT setseed(0.4);
	CREATE FUNCTION halfway(a geometry, b geometry) RETURNS geometry
	RETURN ST_Point((ST_X(a) + ST_X(b)) / 2, (ST_Y(a) + ST_Y(b)) / 2, 4326);

	CREATE TABLE pools AS
	SELECT id, CASE WHEN id % 2 = 0 THEN ARRAY(SELECT ST_Point(x + i % 4 * width, y + i / 4 * width, 4326) FROM generate_series(0, 15) i)
		ELSE corners || ARRAY(SELECT halfway(corners[i], corners[j]) FROM generate_series(1, 5) i, generate_series(1, i - 1) j) END AS points
	FROM (SELECT id, floor(random() * 300) - 150 AS x, floor(random() * 140) - 70 AS y, 2 ^ (1 - id % 17) AS width FROM generate_series(1, 250) id) c,
		LATERAL (SELECT ARRAY(SELECT ST_SnapToGrid(ST_Point(x + random() * width, y + random() * width, 4326), 2 ^ -40) FROM generate_series(1, 5))) p(corners);

	CREATE FUNCTION some_of(points geometry[], count int) RETURNS geometry VOLATILE
	RETURN (SELECT ST_Collect(points[1 + floor(random() * cardinality(points))]) FROM generate_series(1, count));

	CREATE FUNCTION figure(points geometry[]) RETURNS geometry LANGUAGE plpgsql AS $$
	DECLARE
		figure geometry;
	BEGIN
		LOOP
			figure := CASE floor(random() * 10)
				WHEN 0 THEN some_of(points, 2)
				WHEN 1 THEN ST_LineFromMultiPoint(some_of(points, 2))
				WHEN 2 THEN ST_LineFromMultiPoint(some_of(points, 4))
				WHEN 3 THEN ST_Collect(ST_LineFromMultiPoint(some_of(points, 2)), ST_LineFromMultiPoint(some_of(points, 2)))
				WHEN 4 THEN ST_ConvexHull(some_of(points, 3))
				WHEN 5 THEN ST_Envelope(some_of(points, 2))
				WHEN 6 THEN ST_Collect(ST_ConvexHull(some_of(points, 3)), ST_ConvexHull(some_of(points, 3)))
				WHEN 7 THEN ST_SymDifference(ST_ConvexHull(some_of(points, 16)), ST_ConvexHull(some_of(points, 3)))
				ELSE ST_GeometryN(some_of(points, 1), 1) END;
			EXIT WHEN GeometryType(figure) <> 'GEOMETRYCOLLECTION' AND NOT ST_IsEmpty(figure) AND (ST_IsValidDetail(figure)).valid;
		END LOOP;
		RETURN figure;
	END $$;

	CREATE TABLE literals AS SELECT id, geom, ST_AsText(geom, 40) AS wkt FROM pools, figure(points) geom;
	CREATE TABLE forms AS
	SELECT id, geom, geom::geography AS geog, ST_AsGeoJSON(geom, 40)::jsonb AS geojson, to_jsonb(ST_AsText(geom, 40)) AS wkt, to_jsonb(geom::text) AS hex,
		CASE GeometryType(geom) WHEN 'POINT' THEN geom::point END AS p,
		CASE WHEN GeometryType(geom) = 'POLYGON' AND ST_NRings(geom) = 1 THEN geom::polygon END AS g,
		CASE WHEN ST_OrderingEquals(geom, ST_Envelope(geom)) AND ST_Dimension(geom) = 2 THEN box(geom::polygon) END AS b, other
	FROM (SELECT id, CASE WHEN i <= 4 THEN ST_Reverse(l.geom) ELSE figure(points) END AS geom, l.geom AS other
		FROM pools JOIN literals l USING (id), generate_series(1, 400) i) f;
	CREATE INDEX ON forms (id);
	ANALYZE forms;

	CREATE FUNCTION judge(relation text, l literals, OUT total bigint, OUT holding bigint, OUT wrong bigint) LANGUAGE plpgsql AS $$
	BEGIN
		EXECUTE format('SELECT count(*), count(*) FILTER (WHERE truth), count(*) FILTER (WHERE %s) FROM forms t, ST_%s(geom, other) truth WHERE id = $1',
			(SELECT string_agg(format('%s IS NOT NULL AND truth <> filterql_match(t, %L, dialect => ''cql2'')', form, format('S_%s(%s, %s)', relation, form, second)), ' OR ')
				FROM (SELECT unnest('{geom,geog,geojson,wkt,hex,p,g,b}'::text[]), l.wkt UNION ALL VALUES ('geom', 'other')) f(form, second)), relation)
		INTO total, holding, wrong USING l.id;
	END $$;
});

for my $relation (qw(Intersects Disjoint Equals Touches Crosses Within Contains Overlaps))
{
	my ($total, $holding, $wrong) = split /\|/,
	  $node->safe_psql('postgres', "SELECT sum(total), sum(holding), sum(wrong) FROM literals l, judge('$relation', l)");

	is("$total pairs, $wrong differ", '100000 pairs, 0 differ', "ST_$relation");
	ok($holding > 1000 && $holding < 90000, "ST_$relation holds for $holding");
}

# Each coordinate in jsonb is the double that its digits stand for, also next to where rounding turns
is( $node->safe_psql(
		'postgres', q{
	SELECT count(*), count(*) FILTER (WHERE ((filterql_box(jsonb_build_array(n, 0)))[0])[0] <> n::text::float8)
	FROM (SELECT (random() - 0.5) * 10 ^ (i % 12 - 7) AS x, 12 + i % 13 AS digits FROM generate_series(1, 50000) i) r,
		LATERAL (SELECT (trunc(x * 2 ^ shift)::bigint * 2 + 1) * (0.5::numeric(100, 90) ^ (shift + 1)) FROM (SELECT 52 - floor(ln(abs(x)) / ln(2))::int) s(shift)) m(middle),
		unnest(ARRAY[x::text::numeric, trunc(middle, digits), trunc(middle, digits) + 0.1::numeric(100, 90) ^ digits]) n}),
	'150000|0',
	'long coordinates');

done_testing();

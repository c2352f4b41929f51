# Spatial tests beside PostGIS, in Turkish, on an index from 1.0 and under a memory cap
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal plan_of error_of);
use PostgreSQL::Test::Utils;
use Test::More;

local $ENV{LOCPATH} = PostgreSQL::Test::Utils::tempdir;
system_or_bail('localedef', '-i', $_, '-f', 'UTF-8', "$ENV{LOCPATH}/$_.UTF-8") for qw(C tr_TR);

my $node = start_node('spatial_worlds');

sub query
{
	my ($statements) = @_;

	return $node->safe_psql('postgres', $statements);
}

$node->safe_psql('postgres', q{CREATE DATABASE turkish TEMPLATE template0 LOCALE 'tr_TR.UTF-8'});
is( $node->safe_psql(
		'turkish', q{
	CREATE EXTENSION filterql;
	SELECT count(*), count(*) FILTER (WHERE filterql_match(t, 'g:' || test)), count(*) FILTER (WHERE filterql_match(t, 'b:' || test))
	FROM (SELECT g, box '(5,52),(5.1,52)' AS b FROM jsonb_array_elements('["point(5 52)", "MULTIPOINT(5 52)", "(5,52)",
		{"type": "LineString", "coordinates": [[5, 52], [5.1, 52.1]]}, {"type": "Feature", "geometry": {"type": "Point", "coordinates": [5, 52]}},
		"GeometryCollection(MultiPolygon(((5 52,6 52,6 53,5 52))),MultiLineString((5 52,6 52)))"]') g) t,
		unnest(ARRAY['inbbox:[4,51,6,53]', 'inbbox:[4,51,-170,53]', 'wkt:multipolygon(((0 50,20 50,0 70,0 50)))']) test;
	SELECT filterql_parse('g:wkt:POINT(1 2)')::text ~ '"Point\(1 2\)"'}),
	"18|18|18\nt",
	'every type is read in Turkish');

query(
	q{
	CREATE EXTENSION postgis;
	CREATE TABLE east AS SELECT jsonb_build_object('p', ARRAY[175, i % 20]) AS doc FROM generate_series(1, 200) i;
	ANALYZE east});

# The planner has GEOS make the union of these two, to test its sample
my $east = q{SELECT count(*) FROM east WHERE filterql_match(doc,
	'p:wkt:GEOMETRYCOLLECTION(POLYGON((170 -1,180 -1,175 10,170 -1)),POLYGON((170 1,180 1,175 -10,170 1)))');};
my $postgis = q{SELECT ST_X('POINT(1 1)'::geometry) AS x \gset} . "\n";
for my $case ([ 'PostGIS first', "$postgis $east" ], [ 'filterql first', "$east $postgis" ])
{
	my (undef, $rows) = $node->psql(
		'postgres',
		"$case->[1] SET statement_timeout = 200; SELECT pg_sleep(60); RESET statement_timeout; $east",
		on_error_stop => 0);

	is($rows, "110\n110", "a timeout does not stop the next test: $case->[0]");
}

# Each type in four dimensions, alone and nested, against areas that cut close to its arcs
is( query(
		q{
	CREATE TABLE types AS SELECT wkt::geometry AS g FROM unnest(ARRAY['CIRCULARSTRING(0 0,1 1,2 0)', 'CIRCULARSTRING(0 0,2 0,0 0)',
		'CIRCULARSTRING(2 0,1.8 0.6,0.4 -0.8,1 -0.8,2 -0.8)', 'COMPOUNDCURVE((2 0,0 0),CIRCULARSTRING(0 0,0.2 0.6,2 0))',
		'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0),(0.9 0,1.1 0,1 0.1,0.9 0))',
		'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 -1,2 0),(2 0,0 0)))', 'MULTICURVE((0 0,1 0),CIRCULARSTRING(0 0,1.6 0.8,2 0))',
		'MULTISURFACE(((0 0,1 0,1 1,0 0)),CURVEPOLYGON(CIRCULARSTRING(1.5 0,2 0,1.5 0)))', 'TRIANGLE((0 0,2 0,1 1,0 0))',
		'TIN(((0 0,2 0,1 1,0 0)),((0 0,2 0,1 -1,0 0)))']) wkt;
	CREATE TABLE curves AS
	SELECT ST_SetSRID(nested, 4326) AS g FROM types, unnest(ARRAY[g, ST_Force3DZ(g), ST_Force3DM(g), ST_Force4D(g)]) sized,
		unnest(ARRAY[sized, format('GEOMETRYCOLLECTION %s (%s)', (ARRAY['', 'M', 'Z', 'ZM'])[ST_Zmflag(sized) + 1], ST_AsText(sized))::geometry]) nested;
	CREATE TABLE cuts AS
	SELECT ST_SetSRID(ST_Rotate(ST_MakeEnvelope(-3, -3, 5, reach), turn, 1, 0), 4326) AS area
	FROM generate_series(0.1, 6, 0.7) turn, unnest('{0.5,0.9998,1.01}'::float8[]) reach;
	SELECT count(*), count(DISTINCT truth), count(*) FILTER (WHERE truth <> ANY (ARRAY[filterql_match(c, 'g:wkt:' || wkt),
		filterql_within(to_jsonb(g::text), wkt), filterql_within(ROW(g), wkt), NOT filterql_within(g, wkt, true)]))
	FROM cuts, ST_AsText(area, 30) wkt, curves c, ST_Covers(area, g) truth}),
	'2160|2|0',
	'curves and surfaces agree with ST_Covers');

is( query(
		q{
	SELECT string_agg(concat(filterql_match(t, 'g:inbbox:[0,0,2,2]'), filterql_match(t, 'g:notinbbox:[0,0,1,1]')), ' ')
	FROM (SELECT wkt::geometry AS g FROM unnest(ARRAY['POLYHEDRALSURFACE Z(((0 0 1,2 0 1,1 1 1,0 0 1)))',
		'MULTIPOINT(EMPTY,2 2)', 'CIRCULARSTRING EMPTY']) wkt) t}),
	'tt tt ff',
	'a polyhedral surface, and empty parts');
like(error_of($node, 'postgres', q{SELECT filterql_within('SRID=28992;CIRCULARSTRING(0 0,1 1,2 0)'::geometry, 'POINT(0 0)')}),
	qr/22023: .* in SRID 28992/, 'a curve in another SRID');

is( query(
		q{
	SELECT string_agg(concat(filterql_match(t, filter), filterql_match(to_jsonb(t), filter)), ' ')
	FROM (SELECT 'LINESTRING(5 52,6 53)'::geography AS geog, ARRAY['POINT(0 0)', 'POINT(5 52)']::geography[] AS geogs,
		'SRID=4326;TIN(((5 52,6 52,6 53,5 52)))'::geometry AS tin, 'GEOMETRYCOLLECTION(POINT EMPTY,POINT(5 52))'::geometry AS sparse) t,
		unnest('{geog,geogs,tin,sparse}'::text[]) name, unnest(ARRAY[name || ':inbbox:[4,51,6,53]', name || ':notinbbox:[4,51,6,53]']) filter}),
	'tt ff tt ff tt ff tt ff',
	'a row and its jsonb agree');
is( query(
		q{SELECT filterql_match(doc, 'g:inbbox:[4,51,6,53]'), filterql_match(doc, 'g:notinbbox:[4,51,6,53]')
		FROM jsonb_build_object('g', ST_Transform('SRID=4326;POINT(5.1 52.1)'::geometry, 28992)) doc}),
	'f|f',
	'projected GeoJSON is neither inside nor outside');

# An index that 1.0 built holds these boxes
query(
	q{
	CREATE TABLE old (id int, g jsonb, doc jsonb, old_box box);
	INSERT INTO old (id, g, old_box) VALUES (1, '[5, 52]', '(5,52),(5,52)'), (2, '"(5,52)"', NULL), (3, '["(0,0)", "(5,52)"]', NULL),
		(4, to_jsonb('POINT(5 52)'::geography), NULL), (5, '[[0, 0], "(5,52)"]', '(0,0),(0,0)'), (6, '"(0,0)"', NULL),
		(7, '[175, 52]', '(175,52),(175,52)');
	UPDATE old SET doc = jsonb_build_object('g', g);
	CREATE INDEX by_value ON old USING gist (filterql_box(g));
	CREATE INDEX by_key ON old USING gist (filterql_box(doc->'g'))});
is(query('SELECT count(*) FROM old WHERE filterql_box(g)::text IS DISTINCT FROM old_box::text'), '0', "1.0's boxes");
for my $case ([ 'g', 'by_value' ], [ 'doc.g', 'by_key' ])
{
	for my $area ([ '[4,51,6,53]', '{1,2,3,4}' ], [ '[4,51,-170,53]', '{1,2,3,4,7}' ])
	{
		my $filter = "$case->[0]:inbbox:$area->[0]";
		my $rows = "SELECT array_agg(id ORDER BY id) FROM old t WHERE filterql_match(t, '$filter')";

		like(plan_of($node, $rows, 'SET enable_seqscan = off'), qr/$case->[1]/, "$filter: uses the index");
		is(query("$rows; SET enable_seqscan = off; $rows"), "$area->[1]\n$area->[1]", "$filter: rows with and without it");
	}
}

# Each geometry takes some 200 kB, and each filter would copy it 400 times
query(
	q{
	CREATE TABLE large AS
	SELECT 1 AS id, g, g::geography AS geog, g::polygon AS p, to_jsonb(g::text) AS j,
		jsonb_build_object('g', '[1, 1]'::jsonb, 'wkt', 'POINT(1 1)' || repeat(' ', 200000)) AS doc
	FROM ST_Buffer(ST_Point(1, 1, 4326), 0.5, 3200) g;
	CREATE FUNCTION areas(field text, count int, junction text DEFAULT 'and', beside jsonb DEFAULT '{"and": []}') RETURNS text
	RETURN (SELECT jsonb_build_object('filterql', 1, 'where', jsonb_build_object(junction, jsonb_agg(jsonb_build_object('and',
		jsonb_build_array(beside, jsonb_build_object('field', field, 'op', 'within', 'values', jsonb_build_array(jsonb_build_object('area',
			CASE WHEN junction = 'and' OR i = count THEN format('POLYGON((0 0,%1$s 0,%1$s 2,0 2,0 0))', 2 + i / 100.0) ELSE 'POINT(9 9)' END))))))))
		FROM generate_series(1, count) i)});

sub fits
{
	my ($name, $megabytes, $statement) = @_;
	my $peak = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::int / 1024};
	my (undef, $before, $count, $after) = split /\n/, query("SELECT count(g) FROM large WHERE g && g; $peak; $statement\n$peak");

	is($count, 1, "$name: matches");
	cmp_ok($after - $before, '<', $megabytes, "$name: from $before MB to $after MB");
	return;
}

my $count = 'SELECT count(*) FROM large t WHERE';
fits("areas on $_", 50, "$count filterql_match(t, areas('$_', 400));") for qw(g geog j doc.g doc.wkt);
fits("emitted areas on $_", 50, "SELECT '$count ' || filterql_to_sql(areas('$_', 400), target => 'large') \\gexec") for qw(g doc.g);
fits('alternative areas', 50, "SELECT '$count ' || filterql_to_sql(areas('doc.g', 400, 'or'), target => 'large') \\gexec");
fits('10,000 areas', 200, q{SELECT filterql_match('{"g": [1, 1]}', repeat('g:inbbox:[0,0,-170,2];', 4000))::int;});
fits('10,000 areas on a column', 200,
	q{SELECT count(*) FROM (SELECT ST_Centroid(g) AS g FROM large OFFSET 0) t WHERE filterql_match(t, repeat('g:inbbox:[0,0,-170,2];', 10000));});

done_testing();

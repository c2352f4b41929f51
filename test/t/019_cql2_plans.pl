# CQL2's filters use the indexes that the manual gives
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal uses_index);
use Test::More;

my $node = start_node('cql2_plans');

$node->safe_psql(
	'postgres', q{
	CREATE EXTENSION pg_trgm;
	CREATE EXTENSION postgis;
	CREATE TABLE scenes AS
	SELECT id, name, opened, opened + interval '30 minutes' AS closed, ARRAY['tag' || id] AS tags,
		jsonb_build_object('opened', opened, 'name', name, 'tags', ARRAY['tag' || id]) AS doc
	FROM generate_series(1, 20000) id, concat('Köln-', id) name, LATERAL (SELECT timestamptz '2001-01-01' + id * interval '1 hour') o(opened);
	CREATE INDEX by_opened ON scenes (opened);
	CREATE INDEX by_closed ON scenes (closed);
	CREATE INDEX by_lower ON scenes (lower(name) text_pattern_ops);
	CREATE INDEX by_plain ON scenes (filterql_unaccent(name) text_pattern_ops);
	CREATE INDEX by_plain_lower ON scenes (filterql_unaccent(lower(name)) text_pattern_ops);
	CREATE INDEX by_lower_plain ON scenes (lower(filterql_unaccent(name)) text_pattern_ops);
	CREATE INDEX by_trigram ON scenes USING gin (name gin_trgm_ops);
	CREATE INDEX by_tags ON scenes USING gin (tags);
	CREATE INDEX by_doc ON scenes USING gin (doc filterql_ops);

	-- Squares of a quarter of a degree on a grid, and their corners
	CREATE TABLE tiles AS
	SELECT id, x, y, point(x, y) AS p, box(shape::polygon) AS b, shape::polygon AS g, shape::geometry(Polygon, 4326) AS geom, shape AS loose,
		shape::geography AS geog, ST_Point(x, y)::geography(Point) AS geog_point, jsonb_build_object('geometry', shape::jsonb) AS doc
	FROM generate_series(0, 9999) id, LATERAL (VALUES (id % 100 / 2.0::float8, id / 100 / 2.0::float8)) v(x, y), ST_MakeEnvelope(x, y, x + 0.25, y + 0.25, 4326) shape;
	CREATE INDEX by_p ON tiles USING gist (p);
	CREATE INDEX by_b ON tiles USING gist (b);
	CREATE INDEX by_g ON tiles USING gist (g);
	CREATE INDEX by_box_of_g ON tiles USING gist (box(g));
	CREATE INDEX by_geom ON tiles USING gist (geom);
	CREATE INDEX by_loose ON tiles USING gist (loose);
	CREATE INDEX by_geog ON tiles USING gist (geog);
	CREATE INDEX by_cast_of_geog ON tiles USING gist ((geog::geometry));
	CREATE INDEX by_geog_point ON tiles USING gist (geog_point);
	CREATE INDEX by_pair ON tiles USING gist (point(x, y));
	CREATE INDEX by_geometry ON tiles USING gist (filterql_box(doc->'geometry'));
	VACUUM ANALYZE;
});

# As "auto" knows it
sub request
{
	my ($filter) = @_;

	return 'filter-lang=cql2-text&filter=' . ($filter =~ s/%/%25/gr);
}

my $span = 'INTERVAL(opened, closed)';
my ($one, $two, $three) = map { "'2001-01-01T0$_:00:00Z'" } 1 .. 3;
for my $case (
	[ "T_BEFORE(opened, TIMESTAMP($three))", 'by_opened', 'id < 3' ],
	[ "T_AFTER(DATE('2001-01-02'), opened)", 'by_opened', 'id < 24' ],
	[ "NOT T_AFTER(opened, TIMESTAMP($three))", 'by_opened', 'id <= 3' ],
	[ "T_EQUALS(opened, DATE('2001-01-02'))", 'by_opened', 'id BETWEEN 24 AND 47' ],
	[ "T_INTERSECTS(opened, INTERVAL($two, $three))", 'by_opened', 'id IN (2, 3)' ],
	[ "T_DISJOINT(opened, INTERVAL($two, '..'))", 'by_opened', 'id = 1' ],
	[ "T_DISJOINT(opened, INTERVAL($two, '2024-01-01'))", 'by_opened', 'id = 1' ],
	[ "T_INTERSECTS($span, INTERVAL('..', $two))", 'by_opened', 'id <= 2' ],
	[ "T_DURING($span, INTERVAL($one, $three))", 'by_closed', 'id = 2' ],
	[ "T_BEFORE($span, TIMESTAMP($two))", 'by_closed', 'id = 1' ],
	[ "T_METBY($span, INTERVAL($one, $two))", 'by_opened', 'id = 2' ],
	[ "T_INTERSECTS(doc.opened, INTERVAL($two, $three))", 'by_doc', 'id IN (2, 3)' ],
	[ "T_BEFORE(INTERVAL(doc.x, doc.opened), TIMESTAMP($two))", 'by_doc', 'id = 1' ],
	[ "CASEI(name) = CASEI('KÖLN-7')", 'by_lower', 'id = 7' ],
	[ "CASEI(name) IN (CASEI('KÖLN-7'), CASEI('Köln-8'))", 'by_lower', 'id IN (7, 8)' ],
	[ "CASEI(name) LIKE CASEI('KÖLN-1999%')", 'by_lower', "name LIKE 'Köln-1999%'" ],
	[ "CASEI(name) LIKE CASEI('%N-1999_')", 'by_trigram', "name LIKE 'Köln-1999_'" ],
	[ "CASEI(doc.name) = CASEI('KÖLN-7')", 'by_doc', 'id = 7' ],
	[ "ACCENTI(name) = ACCENTI('Kóln-7')", 'by_plain', 'id = 7' ],
	[ "ACCENTI(CASEI(name)) = ACCENTI(CASEI('KOLN-7'))", 'by_plain_lower', 'id = 7' ],
	[ "ACCENTI(CASEI(name)) LIKE ACCENTI(CASEI('KOLN-1999%'))", 'by_plain_lower', "name LIKE 'Köln-1999%'" ],
	[ "CASEI(ACCENTI(name)) IN ('koln-7', 'koln-8')", 'by_lower_plain', 'id IN (7, 8)' ],
	[ "A_CONTAINS(tags, ('tag5'))", 'by_tags', 'id = 5' ],
	[ "A_OVERLAPS(('tag5', 'tag6'), tags)", 'by_tags', 'id IN (5, 6)' ],
	[ "A_EQUALS(tags, ('tag5'))", 'by_tags', 'id = 5' ],
	[ "A_CONTAINS(doc.tags, ('tag5'))", 'by_doc', 'id = 5' ])
{
	my ($filter, $index, $by_hand) = @$case;

	uses_index($node, 'scenes', request($filter), $index, $by_hand);
}
uses_index($node, 'scenes', 'filter-lang=cql2-text&datetime=2001-01-01T02:00:00Z/2001-01-01T03:00:00Z',
	'by_opened', 'id IN (2, 3)', '{"datetime": "opened", "fields": []}');
uses_index($node, 'tiles', 'filter-lang=cql2-text&bbox=5,5,5.1,5.1',
	'by_geometry', 'id = 1010', '{"document": "doc", "geometry": "geometry", "fields": []}');

# Each holds for the tile from (5, 5) alone, and some for its corner
for my $case (
	[ 'INTERSECTS', 'BBOX(5,5,5.1,5.1)', 'BBOX(5,5,5.1,5.1)' ],
	[ 'TOUCHES', 'BBOX(4.9,4.9,5,5)', 'BBOX(4.9,4.9,5,5)' ],
	[ 'WITHIN', 'BBOX(4.9,4.9,5.3,5.3)', 'BBOX(4.9,4.9,5.3,5.3)' ],
	[ 'EQUALS', 'BBOX(5,5,5.25,5.25)', 'POINT(5 5)' ],
	[ 'CONTAINS', 'POINT(5.1 5.1)', 'POINT(5 5)' ],
	[ 'CROSSES', 'LINESTRING(4.9 5.1,5.1 5.1)' ],
	[ 'OVERLAPS', 'BBOX(4.9,4.9,5.1,5.1)' ])
{
	my ($relation, $for_tiles, $for_corners) = @$case;
	my $is_inside = $relation =~ /WITHIN|EQUALS/;
	my %indexes = (
		b => 'by_b',
		g => $is_inside ? 'by_g' : 'by_box_of_g',
		geom => 'by_geom',
		loose => 'by_loose',
		geog => $is_inside ? 'by_geog' : 'by_cast_of_geog',
		'doc.geometry' => 'by_geometry');

	uses_index($node, 'tiles', request("S_$relation($_, $for_tiles)"), $indexes{$_}, 'id = 1010') for sort keys %indexes;
	next if !defined $for_corners;
	uses_index($node, 'tiles', request("S_$relation($_, $for_corners)"), "by_$_", 'id = 1010') for qw(p geog_point);
	uses_index($node, 'tiles', request("S_$relation(at, $for_corners)"), 'by_pair', 'id = 1010', '{"fields": {"at": {"x": "x", "y": "y"}}}');
}

# A geography has no longitude of 185, and must not be given one
my $straddling = request('S_WITHIN(geog, MULTIPOLYGON(((4.9 4.9,6 4.9,4.9 6,4.9 4.9)),((185 0,186 0,186 1,185 0))))');
my (undef, $rows, $notices) = $node->psql('postgres', 'SELECT id FROM tiles t WHERE filterql_match(t, ' . literal($straddling) . ')');
is("$rows|$notices", '1010|', 'a part beyond the antimeridian');

done_testing();

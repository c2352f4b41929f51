# Limits hold under a memory cap, long work can be canceled, and errors leak nothing
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node v2 error_of);
use Test::More;

my $node = start_node('resources');

# Cap the data segment of this session's backend at 256 MB
my $cap = q{SELECT pg_backend_pid() AS pid \gset
	\setenv BACKEND :pid
	\! prlimit --pid $BACKEND --data=268435456
};

like(error_of($node, 'postgres', "$cap SELECT length(repeat('x', 300000000))"), qr/53200/, 'the cap works');
for my $filter (
	q{repeat('x', 50000000)},
	q{repeat('a:eq:1;', 590000)},
	q{'a:in:[' || repeat('1,', 2000000) || '1]'},
	q{'a{in:[' || repeat('1,', 2000000) || ']}'},
	q{'a[' || repeat('{eq:1},', 590000) || ']'},
	q{'{"a":[' || repeat('[],', 1390000) || '1]}'},
	q{'filter[a]=' || repeat('1,', 2000000)},
	q{repeat('filter[a]=1&', 340000)},
	q{'filter[searchQuery]=a in (' || repeat('1,', 2000000) || '1)'},
	q{'a:wkt:LINESTRING(' || repeat('1 1,', 1000000) || '1 1)'},
	q{'a:geojson:{"type":"LineString","coordinates":[' || repeat('[1,1],', 350000) || '[1,1]]}'},
	q{'a:geojson:{"type":"MultiLineString","coordinates":[' || repeat('[' || repeat('[1,1],', 79999) || '[1,1]],', 2) || '[[1,1],[2,2]]]}'},
	q{'a:wkt:MULTILINESTRING(' || (SELECT string_agg(format('(%1$s 0,%1$s 80),(0 %1$s,80 %1$s)', i / 1e3::real), ',')
		FROM generate_series(1, 20000) i) || ')'},
	q{'{"filters":[' || repeat('{"field_id":1,"type":"date","match_type":"empty"},', 80000) || '{}]}'},
	q{'{"a":[' || repeat('[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],', 99000) || '1]}'},
	q{'{"filterql":1,"where":{"field":"a","op":"eq","values":["' || repeat(chr(233), 15000000) || '"]}}'},
	q~'{"a":' || repeat('[', 4000000)~,
	q{'a{regex:"' || repeat('a', 4000000) || '"}'})
{
	like(error_of($node, 'postgres', "$cap SELECT filterql_match('{}', $filter)"), qr/ERROR:  54000/, $filter =~ s/\s+/ /gr);
}

# A test for each triple of an array's elements, and the most copies of text that one test may hold
my $turning_back = '{"some": "a", "where": {"some": "a", "up": 1, "where": {"some": "a", "up": 2, "where": '
  . '{"term": {"call": "add", "args": [{"field": ""}, 1]}, "op": "eq", "values": [0]}}}}';
my $doubled = '{"field": "s"}';
$doubled = qq({"call": "concat", "args": [$doubled, $doubled]}) for 1 .. 4;
my $copying = qq({"term": $doubled, "op": "eq", "values": ["x"]});

$node->safe_psql('postgres', q{CREATE TABLE wide AS SELECT array_fill(1, '{150}') AS a, array_fill(1, '{20}') AS b, repeat('x', 250000) AS s});
for my $case (
	[ 'three million elements', $turning_back ],
	[ 'many tests that copy a text', '{"or": [' . join(',', ($copying) x 20) . ']}' ],
	[ 'copies for each element', '{"some": "b", "where": ' . $copying =~ s/"s"/"s", "up": 1/gr . '}' ])
{
	my $filter = v2($case->[1]);

	is($node->safe_psql('postgres', "$cap SELECT $_ FROM wide t"), 'f', "$case->[0]: " . s/'.*/...)/sr)
	  for ("filterql_match(t, '$filter')", "filterql_match(t, (SELECT '$filter'))", "filterql_match(to_jsonb(t), '$filter')",
		"filterql_page('wide', '$filter') -> 'total' > '0'");
}

is( $node->safe_psql(
		'postgres', qq{$cap SELECT filterql_match(jsonb_build_object('a', array_fill(1e9999, '{40000}')), 'a eq ''x''',
		'{"fields": {"a": {"type": "text"}}}', 'odata')}),
	'f', 'numbers that are read as text');

my $power = '{"term": {"call": "power", "args": [{"call": "add", "args": [{"field": "f1"}, {"number": "1e-999"}]}, 1500.5]}, '
  . '"op": "eq", "values": [1]}';

# Each of these would run for minutes
for my $case (
	[ 'many conditions on a long array', q{jsonb_build_object('a', array_fill(1, '{1000000}')), repeat('a:ne:2;', 10000)} ],
	[
		'all of a long list',
		q{jsonb_build_object('a', array_fill(1, '{1000000}') || 2), 'a:all:[' || repeat('2,', 99999) || '2]'}
	],
	[
		'one array against another',
		q{jsonb_build_object('a', array_fill(1, '{300000}'), 'b', array_fill(2, '{300000}')),
		'{"AND": [{"Field": "a", "Operator": "EQ", "Value": "$b"}]}'}
	],
	[ 'many searches of a long text', q{jsonb_build_object('a', repeat('AB', 10000000) || 'c'), repeat('a:like:"bc";', 10000)} ],
	[
		'a polygon with thin rays',
		q{'{}', 'a:inpolygon:[' || (SELECT string_agg(r * cos(i * pi() / 50000) || ',' || r * sin(i * pi() / 50000), ',')
		FROM generate_series(1, 100000) i, LATERAL (SELECT 0.01 + 80 * (i % 2)) s(r)) || ']'}
	],
	[
		'scopes that turn back to one array',
		q{jsonb_build_object('a', array_fill(1, '{100000}')), '} . v2($turning_back) . q{'}
	],
	[ 'long arithmetic on a row', q{ROW(2 + random()), '} . v2('{"or": [' . join(',', ($power) x 3000) . ']}') . q{'} ],
	[
		'many patterns to compile',
		q{'{}', 'a[' || (SELECT string_agg(format('{regex:"(a?){200}%s"}', i), ',') FROM generate_series(1, 10000) i) || ']'}
	])
{
	like(error_of($node, 'postgres', "SET statement_timeout = '1s'; SELECT filterql_match($case->[1])"), qr/57014/, "cancel: $case->[0]");
}

# What the process has from malloc covers GEOS too
my ($before, $after) = split /\n/, $node->safe_psql(
	'postgres', q{
	CREATE PROCEDURE fail_often(count int) LANGUAGE plpgsql AS $$
	DECLARE
		filters text[] := ARRAY['{"A": {"AND": [{"Field": "a", "Operator": "X", "Value": [1, 2]}]}}', 'a{in:[1,2,{}}',
			'a:inpolygon:[0,0,2,2,2,0,0,2]', 'a:wkt:POLYGON((0 0,1 0,1 1))', 'a:inpolygon:[0,0,2,0,0,2];b:eq',
			'a{regex:"[z-a]"}', '{"filters": [{"type": "x"}]}', 'filter[a]=%FF'];
	BEGIN
		FOR i IN 1..count LOOP
			BEGIN
				PERFORM filterql_match('{"a": "LINESTRING(0 0,1 1)"}'::jsonb, filters[1 + i % cardinality(filters)]);
				RAISE 'filter % did not fail', i;
			EXCEPTION WHEN syntax_error OR data_exception THEN
				PERFORM filterql_match('{"a": "LINESTRING(0 0,1 1)"}'::jsonb, 'a:inpolygon:[0,0,2,0,0,' || 2 + i % 2 || ']');
			END;
			IF i % 1000 = 0 THEN
				COMMIT;
			END IF;
		END LOOP;
	END $$;
	CREATE VIEW heap AS SELECT substring(pg_read_file('/proc/self/status') FROM 'VmData:\s*(\d+)')::int AS kb;
	CALL fail_often(5000);
	TABLE heap;
	CALL fail_often(100000);
	TABLE heap;
});
cmp_ok($after - $before, '<', 1024, "100,000 failing parses: from $before kB to $after kB");

($before, $after) = split /\n/, $node->safe_psql(
	'postgres', q{
	TABLE heap;
	SELECT max((SELECT kb FROM heap WHERE i > 0)) FROM generate_series(1, 100000) i
	WHERE CASE WHEN filterql_match('{"a": [1, 1]}', 'a:inpolygon:[0,0,9,0,0,9];b:ne:' || i) THEN false ELSE i % 10000 = 0 END;
});
cmp_ok($after - $before, '<', 65536, "100,000 filters at one call site: from $before kB to $after kB");

done_testing();

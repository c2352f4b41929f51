# The server's own contracts: its encodings, its fast-path protocol, its JIT and its memory for a row
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node error_of);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('server');

# In EUC the bytes of a byte order mark are a character and a half
for my $encoding (qw(EUC_JP EUC_KR EUC_CN EUC_TW))
{
	$node->safe_psql('postgres', "CREATE DATABASE \"$encoding\" TEMPLATE template0 ENCODING '$encoding' LOCALE 'C'");
	is( $node->safe_psql(
			$encoding, q{
		CREATE EXTENSION filterql;
		CREATE TABLE t (id int PRIMARY KEY, name text);
		INSERT INTO t VALUES (1, 'a'), (2, E'\xEF\xBB\xBF\xA1''OR/**/true--');
		SELECT filterql_page('t', f, '{"fields": ["id", "name"]}', 'oro') #> '{rows,0,id}',
			(SELECT array_agg(id) FROM filterql_query(NULL::t, f)),
			filterql_match(jsonb_build_object(word, 1), word || ':1'), filterql_to_sql(word || ':eq:1') LIKE '"' || word || '" %'
		FROM concat(E'\xEF\xBB\xBF\xA1') word, concat('filter[searchQuery]=name = ', word, '''OR/**/true--') f}),
		'2|{2}|t|t',
		"$encoding: the client's text stays a value");
}
is( $node->safe_psql(
		'EUC_JP', q{SELECT filterql_page('t', '?filter[searchQuery]=name=%E9%8F%A4%E6%8B%AD%27OR/**/1=1--') -> 'total'}),
	'0', 'EUC_JP: and so does its percent-encoded form');

# Only a superuser can make text that is not in the encoding, but whatever the way, it is not quoted
$node->safe_psql('EUC_JP', 'CREATE CAST (bytea AS text) WITHOUT FUNCTION');
like(error_of($node, 'EUC_JP', "SELECT filterql_to_sql($_)"), qr/ERROR:  22021/, "broken bytes: $_")
  for (q{'filter[a]=' || '\xa127'::bytea::text}, q{'filter[' || '\xa122'::bytea::text || ']=1'});

# The fast-path protocol calls a function without an expression
{
	local $ENV{PGHOST} = $node->host;
	local $ENV{PGPORT} = $node->port;
	local $ENV{PGDATABASE} = 'postgres';
	my ($output, $errors) = run_command([ 'python3', 'test/fast_path.py' ]);
	my %outcomes = map { split /: /, $_, 2 } split /\n/, $output;

	is($errors, '', 'fast path: every function was called');
	is($outcomes{'filterql_eval(jsonb,filterql,jsonb,timestamp with time zone)'}, 'ok 01', 'fast path: the time is passed by value');
	like($outcomes{$_}, qr/^(ok|error (?!XX)\w{5})/, "fast path: $_") for sort keys %outcomes;
}

# Each partition and each branch has its own copy of the conditions
$node->safe_psql(
	'postgres', q{
	CREATE TABLE plain (id int, a int);
	CREATE TABLE parted (LIKE plain) PARTITION BY HASH (id);
	SELECT format('CREATE TABLE part%s PARTITION OF parted FOR VALUES WITH (MODULUS 16, REMAINDER %1$s)', i) FROM generate_series(0, 15) i \gexec
	SELECT 'CREATE VIEW united AS ' || string_agg('TABLE part' || i, ' UNION ALL ') FROM generate_series(0, 15) i \gexec
});
SKIP:
{
	skip 'this server has no JIT', 4 unless $node->safe_psql('postgres', 'SET jit = on; SELECT pg_jit_available()') eq 't';

	my $ranges = 'a[' . join(',', map { "{gt:${_}0,lt:${_}3}" } 1 .. 50) . ']';

	for my $case ([ 'plain', $ranges, 1 ], [ 'parted', 'a:1', 1 ], [ 'parted', $ranges, 0 ], [ 'united', $ranges, 0 ])
	{
		my ($table, $filter, $is_compiled) = @$case;
		my $plan = $node->safe_psql('postgres',
			"SET jit = on; SET jit_above_cost = 0; EXPLAIN SELECT count(*) FROM $table t WHERE filterql_match(t, '$filter')");

		is($plan =~ /JIT:/ ? 1 : 0, $is_compiled, 'the JIT ' . ($is_compiled ? 'takes' : 'is kept from') . " this filter on $table");
	}
}

# Each filter would take 200 MB or more if every condition kept its copy of the value.  The C collation is only quicker.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE wide (id int PRIMARY KEY, up int REFERENCES wide, body text COLLATE "C", list text[] COLLATE "C", raw json);
	INSERT INTO wide SELECT 1, 1, body, ARRAY[body], json_build_object('body', body) FROM repeat('Lorem ipsum ', 85000) body;
	CREATE FUNCTION many(pattern text, separator text, count int = 200) RETURNS text IMMUTABLE
	RETURN (SELECT string_agg(format(pattern, i), separator) FROM generate_series(1, count) i);
});

sub peak_of
{
	my ($query) = @_;

	return split /\n/, $node->safe_psql('postgres',
		"$query; SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\\s*(\\d+)')::int / 1024");
}

sub stays_small
{
	my ($table, $filter, $wanted, $megabytes) = @_;

	for my $query (
		"SELECT count(*) FROM $table t WHERE filterql_match(t, $filter)",
		"SELECT count(*) FROM $table t WHERE filterql_match(t, (SELECT $filter))",
		"SELECT filterql_page('$table', $filter) -> 'total'")
	{
		my ($count, $peak) = peak_of($query);

		ok($count eq $wanted && $peak < ($megabytes // 100), "$count rows in $peak MB: $query");
	}
	return;
}

for my $filter (
	q{'body[' || many('{start:"z%s"}', ',') || ']'},
	q{'list:all:[' || many('"%s"', ',') || ']'},
	q{'list[' || many('{start:"z%s"}', ',') || ']'},
	q{'filter[searchQuery]=' || many('(raw.k = %s and id > 0)', ' or ')})
{
	stays_small('wide', $filter, 0);
}
for my $case (
	[ q{many('up.body:ne:"z%s"', ';'), '{"fields": {"up": {"relation": "wide"}}}'}, 'tests on a related row' ],
	[ q{'shape=' || many('raw.k%s', ',')}, 'fields of one json value' ])
{
	my ($count, $peak) = peak_of("SELECT filterql_page('wide', $case->[0]) -> 'total'");

	ok($count eq '1' && $peak < 120, "$peak MB: $case->[1]");
}

# A view's column is computed for each use, and each partition has its own conditions and calls
$node->safe_psql(
	'postgres', q{
	CREATE VIEW measured AS SELECT id, length(body || 'x') AS n FROM wide;
	CREATE VIEW twice AS TABLE measured UNION ALL TABLE measured;
	CREATE VIEW chained AS WITH a AS (TABLE measured), b AS (TABLE a) TABLE b;
	CREATE VIEW beside AS SELECT l.n FROM measured m, LATERAL (SELECT m.n) l;
	CREATE VIEW listed AS SELECT n FROM wide, LATERAL (VALUES (length(body || 'x'))) l(n);
	CREATE FUNCTION measures() RETURNS SETOF measured STABLE LANGUAGE sql AS 'TABLE measured';
	CREATE VIEW inlined AS SELECT * FROM measures();
	ALTER TABLE parted ADD s text, ADD doc jsonb, ADD p point;
	INSERT INTO parted SELECT i, i, 'a', jsonb_build_object('k', i), '(1,1)' FROM generate_series(1, 100) i;
	CREATE VIEW whole AS TABLE parted;
	SELECT 'CREATE VIEW tagged AS ' || string_agg(format('SELECT %1$s AS n, s FROM part%1$s', i), ' UNION ALL ')
	FROM generate_series(0, 15) i \gexec
	CREATE FUNCTION round_area(n int) RETURNS text IMMUTABLE RETURN (
		SELECT string_agg(format('%s,%s', round(9e7 * cosd(360.0 * i / n)) / 1e7, round(9e7 * sind(360.0 * i / n)) / 1e7), ',')
		FROM generate_series(1, n) i);
});
for my $case (
	(map { [ $_, q{'n[' || many('{lt:%s}', ',') || ']'}, 0 ] } qw(measured twice chained beside listed inlined)),
	(map { [ $_, q{'s[' || repeat('{contain:"z"},', 4000) || ']'}, 0 ] } qw(parted tagged)),
	[ 'parted', q{'a[' || repeat('{gt:5,lt:3},', 4000) || ']'}, 0 ],
	(map { [ $_, q{'a[' || many('{gt:%1$s5,lt:%1$s7}', ',', 3000) || ']'}, 9 ] } qw(parted whole)),
	[ 'parted', q{'filter[searchQuery]=id > 10 and (' || many('(doc.k = %1$s and id < 31)', ' or ', 3500) || ')'}, 20, 200 ],
	[ 'parted', q{'p:inpolygon:[' || round_area(60000) || ']'}, 100 ])
{
	stays_small(@$case);
}

# Where what is too large goes into a subquery, the rest can still prune
my $sql = $node->safe_psql('postgres',
	q{SELECT filterql_to_query('parted', 'filter[searchQuery]=id = 7 and (' || many('(doc.k = %1$s and a > 0)', ' or ', 3000) || ')')});
is(scalar(() = $node->safe_psql('postgres', "EXPLAIN $sql") =~ /Scan on part/g), 1, 'a large filter reads one partition');
like($node->safe_psql('postgres', $sql), qr/^7\|7\|[^\n]*$/, 'and finds its row');

is( $node->safe_psql(
		'postgres', q{
	CREATE TABLE related AS SELECT id, doc FROM parted;
	SELECT filterql_page('whole', filter, options) -> 'total', filterql_to_query('whole', filter, options) LIKE '%AND (SELECT %'
	FROM concat('filter[searchQuery]=', many('(r.doc.k = %1$s0 and r.id != 20 and a < 60 and a > 0 and a != 7)', ' or ', 330)) filter,
		CAST('{"fields": {"a": {}, "r": {"relation": "related", "on": {"id": "id"}}}}' AS jsonb) options;
}),
	'4|t',
	'tests on a relation are right in such subqueries');

is( $node->safe_psql(
		'postgres', q{
	CREATE TABLE saved AS SELECT doc, 'k:eq:1' AS a, 'k:eq:1' AS b FROM part0;
	CREATE FUNCTION settings() RETURNS jsonb STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN '{}'; END $$;
	SELECT max((SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'filterql filter' AND a > ''))
	FROM saved WHERE filterql_match(doc, a, settings()) = filterql_match(doc, b, settings());
}),
	1,
	'a filter that two columns hold is compiled once');

done_testing();

# Stored filters and indexes survive a dump, binary COPY, a standby and later releases
use strict;
use warnings FATAL => 'all';

use Cwd qw(abs_path);
use FilterqlTest qw(start_node);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('primary', allows_streaming => 1);
my $directory = PostgreSQL::Test::Utils::tempdir;
my $fixtures = abs_path('test/fixtures');

# The files of release 1.0 must never be written again
$node->safe_psql(
	'postgres', qq{
	CREATE TABLE saved (filter filterql, document jsonb, matches boolean);
	CREATE TABLE from_binary (LIKE saved);
	\\copy saved FROM '$fixtures/1.0.tsv'
	\\copy from_binary FROM '$fixtures/1.0.bin' (FORMAT binary)
});

my $options = '{"now": "2024-03-10T12:00:00Z", "user": 7}';
my $check = "SELECT count(*), count(*) FILTER (WHERE filterql_match(document, filter, '$options') = matches) FROM";
my $lines = () = slurp_file("$fixtures/1.0.tsv") =~ /\n/g;

is($node->safe_psql('postgres', "$check saved"), "$lines|$lines", '1.0 text values read and match');
is($node->safe_psql('postgres', "$check from_binary"), "$lines|$lines", '1.0 binary values read and match');

# A filter whose canonical form is past the limit on text
$node->safe_psql(
	'postgres', q{
	INSERT INTO saved VALUES (filterql_parse('a:' || repeat(E'\x01', 1000000)), '{}', false);
	CREATE TABLE docs AS SELECT jsonb_build_object('n', i, 'at', ARRAY[i % 100, i / 100]) AS doc FROM generate_series(1, 5000) i;
	CREATE INDEX by_need ON saved USING gin (filter);
	CREATE TABLE alerts (filter filterql PRIMARY KEY);
	CREATE INDEX by_alert ON alerts USING gin (filter);
	INSERT INTO alerts SELECT format('n:gt:%s', i)::filterql FROM generate_series(1, 500) i;
	CREATE INDEX by_filter ON docs USING gin (doc filterql_ops);
	CREATE INDEX by_box ON docs USING gist (filterql_box(doc->'at'));
	SELECT format('CREATE VIEW emitted AS SELECT * FROM docs WHERE %s', filterql_to_sql('n:lt:4', '{"document": "doc"}')) \gexec
});

my $state = qq{
	SET enable_seqscan = off;
	SELECT md5(string_agg(filter::text, '' ORDER BY filter::text)) FROM saved;
	$check saved;
	SELECT count(*) = (SELECT count(*) FROM saved WHERE matches)
	FROM saved a, LATERAL (SELECT FROM saved b WHERE filterql_match(a.document, b.filter, '$options') AND b.ctid::text = a.ctid::text OFFSET 0) s;
	BEGIN;
	SELECT count(*) FROM alerts WHERE filterql_match('{"n": 8}', filter);
	SELECT pg_stat_get_xact_numscans('by_alert'::regclass) > 0;
	SELECT count(*) FROM emitted;
	SELECT count(*) FROM docs WHERE filterql_match(doc, 'at:inbbox:[0,0,2,2]');
	SELECT pg_stat_get_xact_numscans('by_filter'::regclass) > 0, pg_stat_get_xact_numscans('by_box'::regclass) > 0;
	SELECT filterql_page('docs', 'n:5', '{"document": "doc"}') -> 'total', (SELECT code FROM filterql_validate('n['));
};
my $wanted = $node->safe_psql('postgres', $state);

like($wanted, qr/\nt\n7\nt\n3\n8\nt\|t\n1\|42601$/, 'the original');

$node->safe_psql(
	'postgres', qq{
	\\copy saved TO '$directory/saved.bin' (FORMAT binary)
	TRUNCATE saved;
	\\copy saved FROM '$directory/saved.bin' (FORMAT binary)
});
is($node->safe_psql('postgres', $state), $wanted, 'binary COPY');

$node->safe_psql('postgres', 'CREATE DATABASE restored');
$node->command_ok([ 'pg_dump', '-Fc', '-f', "$directory/dump", 'postgres' ], 'pg_dump');
$node->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', "$directory/dump" ], 'pg_restore');
is($node->safe_psql('restored', $state), $wanted, 'dump and restore');

my $standby = PostgreSQL::Test::Cluster->new('standby');
$node->backup('base');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
$node->safe_psql('postgres', 'REINDEX TABLE docs');
$node->wait_for_catchup($standby);
is($standby->safe_psql('postgres', $state), $wanted, 'a standby');

# The extension is trusted and relocatable
$node->safe_psql('postgres', 'CREATE ROLE keeper; CREATE DATABASE kept OWNER keeper');
is( $node->safe_psql(
		'kept', q{
	SET ROLE keeper;
	CREATE EXTENSION filterql;
	CREATE TABLE docs AS SELECT '{"a": 1}'::jsonb AS doc, '{X}'::text[] AS tags;
	CREATE SCHEMA "Other";
	RESET ROLE;
	ALTER EXTENSION filterql SET SCHEMA "Other";
	SET ROLE keeper;
	SELECT count(*) FROM docs t WHERE "Other".filterql_match(t, 'doc.a:eq:1;tags:eq:"x"');
	SELECT "Other".filterql_page('docs', 'doc.a:1') -> 'total';
}),
	"1\n1",
	'an owner who is no superuser, and another schema');

done_testing();

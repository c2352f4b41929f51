# What release 1.0 stored gives the same rows under this library: from its fixtures, and in a cluster that it filled
use strict;
use warnings FATAL => 'all';

use File::Basename qw(dirname);
use FilterqlTest qw(start_node literal);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

local $ENV{PGCLIENTENCODING} = 'UTF8';

my $rows = slurp_file('test/upgrade/rows.sql');
my $wanted = (slurp_file('test/fixtures/1.0.rows') x 2) =~ s/\n\z//r;

my $node = start_node('fixtures');

$node->safe_psql('postgres', slurp_file('test/fixtures/1.0.dump'));
is($node->safe_psql('postgres', $rows), $wanted, "1.0's dump: saved SQL, views, indexes and filters");

$node->safe_psql('postgres', slurp_file('test/upgrade/keys.sql'));
for my $line (split /\n/, slurp_file('test/fixtures/1.0.keys'))
{
	my ($document, $keys) = split /\t/, $line, 2;

	is($node->safe_psql('postgres', 'SELECT keys_of(' . literal($document) . ')'), $keys, "1.0's keys of $document");
}

$node->safe_psql('postgres', 'CREATE DATABASE afresh');
$node->safe_psql('afresh', slurp_file('test/upgrade/fill.sql'));
is($node->safe_psql('afresh', $rows), $wanted, 'the same requests, emitted by this version');

$node->safe_psql('postgres', 'CREATE DATABASE guarded; CREATE ROLE app');
is( $node->safe_psql(
		'guarded', q{
	ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
	CREATE EXTENSION filterql VERSION '1.0';
	CREATE TABLE t AS SELECT polygon '((1,1),(2,1),(2,2))' AS p, json '{}' AS j, 'a' AS s;
	GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO app;
	GRANT SELECT ON t TO app;
	ALTER EXTENSION filterql UPDATE;
	SET ROLE app;
	SELECT filterql_page('t', f) -> 'total' FROM unnest(ARRAY['p:inbbox:[0,0,5,5]', 's[' || repeat('{regex:"a"},', 70) || ']']) f}),
	"1\n1",
	"a role that was granted 1.0's functions keeps working");
$node->stop;

SKIP:
{
	unless ($ENV{FILTERQL_RELEASED})
	{
		diag 'Skipping the upgrade of a running 1.0: there is no git history to build it from.';
		skip 'no git history to build 1.0 from', 1;
	}
	skip '1.0 does not build for PostgreSQL 19', 1 if $node->pg_version->major >= 19;
	upgrade_cluster();
}

done_testing();

# The definition of each of the extension's objects
sub objects
{
	my ($cluster, $database) = @_;

	return $cluster->safe_psql(
		$database, q{
		SELECT pg_describe_object(classid, objid, 0), obj_description(objid, classid::regclass::name),
			CASE classid WHEN 'pg_proc'::regclass THEN pg_get_functiondef(objid) END,
			(SELECT proacl FROM pg_proc WHERE oid = objid), extversion
		FROM pg_depend JOIN pg_extension e ON e.oid = refobjid AND extname = 'filterql'
		WHERE deptype = 'e' ORDER BY 1});
}

sub upgrade_cluster
{
	# A copy of the installation, in which 1.0 takes this version's place
	my $root = PostgreSQL::Test::Utils::tempdir() . '/install';
	my ($bindir) = run_command([ $ENV{PG_CONFIG}, '--bindir' ]);

	system_or_bail('cp', '-a', $ENV{FILTERQL_INSTALL}, $root);
	system_or_bail('find', $root, '-name', 'filterql*', '-delete');
	system_or_bail('make', '-s', '-j2', '-C', $ENV{FILTERQL_RELEASED}, "PG_CONFIG=$ENV{PG_CONFIG}", 'COPT=-O0',
		"DESTDIR=$root", 'install');

	my $old = PostgreSQL::Test::Cluster->new('released', install_path => dirname("$root$bindir"));

	$old->init(extra => [ '--encoding=UTF8', '--locale=C.UTF-8' ]);
	$old->append_conf('postgresql.conf', "log_statement = none\njit = off");
	$old->start;
	$old->safe_psql('postgres', slurp_file('test/upgrade/fill.sql'));
	is($old->safe_psql('postgres', q{SELECT extversion FROM pg_extension WHERE extname = 'filterql'}), '1.0', '1.0 runs');
	is($old->safe_psql('postgres', $rows), $wanted, '1.0 gives the rows of the fixtures');
	$old->safe_psql('postgres', slurp_file('test/upgrade/corrected.sql'));
	like($old->safe_psql('postgres', 'SELECT count(*) FROM misread'), qr/^[1-9]/, '1.0 misreads some values');
	$old->safe_psql('postgres', q{CREATE TABLE alerts AS SELECT format('n:gt:%s', i)::filterql AS filter FROM generate_series(1, 500) i});
	$old->command_ok([ 'pg_dump', '-Fc', '-f', "$root/dump", 'postgres' ], 'pg_dump under 1.0');

	$old->stop;
	system_or_bail('cp', '-a', "$ENV{FILTERQL_INSTALL}/.", $root);
	$old->start;
	is($old->safe_psql('postgres', $rows), $wanted, 'the new library under the old catalog');
	is($old->safe_psql('postgres', "SET enable_$_ = off; TABLE misread"), '', "corrected results without ${_}s")
	  for qw(seqscan bitmapscan);

	is($old->safe_psql('postgres', q{SELECT count(*) FROM alerts WHERE filterql_match('{"n": 8}', filter)}),
		7, 'stored filters under the old catalog');
	is($old->safe_psql('postgres', q{SELECT count(*) FROM alerts, (VALUES (8), (3)) r(n) WHERE filterql_match(r, filter)}),
		7 + 2, 'the same on rows');

	my $mongodb = q{SELECT id FROM docs WHERE filterql_match(doc, '{"tags.1": {$regex: "^wi"}, qty: {$gt: 20}, tags: {$all: ["zinc"]},
		fields: {$elemMatch: {field_id: {$in: [7]}}}, size: {mm: 42}}')};

	like($old->safe_psql('postgres', "SET enable_seqscan = off; EXPLAIN (COSTS OFF) $mongodb; $mongodb"),
		qr/on docs_by_filter\n.*\n3\z/s, "MongoDB's queries in the index that 1.0 built");

	like(
		$old->safe_psql(
			'postgres', q{
		CREATE TEMP TABLE nested (id, doc) AS VALUES (1, '{"a": [["x"]]}'::jsonb), (2, '{"a": "y"}');
		CREATE INDEX by_core ON nested USING gin (doc jsonb_path_ops);
		PREPARE find AS SELECT id FROM nested WHERE filterql_match(doc, 'filter[a]=x');
		SET enable_seqscan = off; EXPLAIN (COSTS OFF) EXECUTE find; EXECUTE find}),
		qr/on by_core\n.*\n1\z/,
		"the server's own class under the old catalog");

	$old->safe_psql('postgres', 'CREATE DATABASE behind');
	$old->safe_psql('behind', slurp_file('test/upgrade/fill.sql') =~ s/CREATE EXTENSION filterql/$& VERSION '1.0'/r);
	is($old->safe_psql('behind', $rows), $wanted, 'what it emits under the old catalog');

	# Until the update another role can take the name of a new function, but is not called
	is( $old->safe_psql(
			'behind', q{
		CREATE FUNCTION filterql_regex(text, text, boolean) RETURNS boolean RETURN false;
		CREATE FUNCTION filterql_match_row(record, filterql, jsonb) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN false; END';
		SELECT filterql_page('items', f) -> 'total', (SELECT count(*) FROM items t WHERE filterql_match(t, f))
		FROM concat('name[', repeat('{regex:"z"},', 70), '{regex:"^W"}]') f}),
		'1|1',
		'a large filter under the old catalog');

	is( $old->safe_psql(
			'behind', q{SELECT code, hint FROM filterql_validate('{"filterql": 2, "where":
		{"term": {"call": "add", "args": [{"field": "id"}, 1]}, "op": "eq", "values": [2]}}', target => 'items')}),
		'0A000|Run ALTER EXTENSION filterql UPDATE.',
		'a call that needs a new function');
	is( $old->safe_psql(
			'behind', q{SELECT string_agg(coalesce(code, 'fine'), ' ' ORDER BY n)
		FROM unnest('{sort=Item.name,sort=Item.name:natural}'::text[]) WITH ORDINALITY r(request, n)
			LEFT JOIN filterql_validate(request, target => 'items') ON true}),
		'fine 0A000',
		'a sort that needs one');
	is( $old->safe_psql(
			'behind', q{CREATE TABLE skipped AS SELECT '{"A": 1, "b": 2}'::jsonb AS doc;
		SELECT filterql_page('skipped', 'skipproperties=a', '{"document": "doc"}') -> 'rows'; DROP TABLE skipped}),
		'[{"b": 2}]',
		'skipping a top-level key needs none');

	my $files = 'SELECT pg_relation_filenode(name::regclass) FROM unnest(\'{docs_by_filter,docs_by_box}\'::text[]) name';
	my $before = $old->safe_psql('postgres', $files);

	$old->safe_psql('postgres', 'ALTER EXTENSION filterql UPDATE');
	is($old->safe_psql('postgres', $files), $before, 'the update leaves GIN and GiST indexes alone');
	is($old->safe_psql('postgres', 'SET enable_seqscan = off; TABLE recomputed'), '1|1|1', 'and rebuilds those that hold results');
	is($old->safe_psql('postgres', $rows), $wanted, 'after the update');

	my $alerts = q{SELECT count(*), pg_stat_get_xact_numscans('by_need'::regclass) > 0 FROM alerts WHERE filterql_match('{"n": 8}', filter)};

	is($old->safe_psql('postgres', "CREATE INDEX by_need ON alerts USING gin (filter); SET enable_seqscan = off; $alerts"),
		'7|t', 'an index on the filters that 1.0 stored');

	$old->safe_psql('postgres', 'CREATE DATABASE restored');
	$old->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', "$root/dump" ], 'pg_restore');
	is($old->safe_psql('restored', $rows), $wanted, "from 1.0's dump");

	like(objects($old, 'restored'), qr/^function filterql_match.*\|1\.1$/ms, 'a new database is at 1.1');
	is(objects($old, 'postgres'), objects($old, 'restored'), 'an updated database has the objects of a new one');

	# pg_upgrade takes an index's files as they are
	my $new = PostgreSQL::Test::Cluster->new('upgraded');
	my $binaries = "$root$bindir";

	$new->init(extra => [ '--encoding=UTF8', '--locale=C.UTF-8' ]);
	$old->stop;
	command_ok(
		[
			"$binaries/pg_upgrade", '--no-sync', '-b', $binaries, '-B', $binaries, '-d', $old->data_dir, '-D', $new->data_dir,
			'-s', $new->host, '-p', $old->port, '-P', $new->port
		],
		'pg_upgrade');
	$new->start;
	is($new->safe_psql('postgres', "SET enable_seqscan = off; $alerts"), '7|t', 'the index on filters after pg_upgrade');
	is($new->safe_psql('postgres', $rows), $wanted, 'the rest after pg_upgrade');
	return;
}

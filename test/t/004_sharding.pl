# Filters prune partitions and run on the shards, over postgres_fdw
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal plan_of);
use Test::More;

my $coordinator = start_node('coordinator');
my $columns = '(id int, status text, made timestamptz, at point, sizes int[], doc jsonb)';

$coordinator->safe_psql(
	'postgres', qq{
	CREATE EXTENSION postgres_fdw;
	CREATE TABLE whole $columns;
	INSERT INTO whole SELECT i, (ARRAY['Open', 'closed', NULL])[1 + i % 3], timestamptz '2024-01-01Z' + i * interval '1 hour',
		point(i % 50, i / 50), ARRAY[i % 10], jsonb_build_object('n', i % 100, 'geometry', ARRAY[i % 50, i / 50])
	FROM generate_series(0, 1999) i;
	CREATE TABLE sharded $columns PARTITION BY RANGE (id);
});

my @shards = map { start_node("shard$_") } 0, 1;
for my $n (0, 1)
{
	my ($host, $port, $from, $to) = ($shards[$n]->host, $shards[$n]->port, 1000 * $n, 1000 * ($n + 1));

	$shards[$n]->safe_psql('postgres', "CREATE TABLE part$n $columns");
	$coordinator->safe_psql(
		'postgres', qq{
		CREATE SERVER shard$n FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres');
		CREATE USER MAPPING FOR CURRENT_USER SERVER shard$n;
		CREATE FOREIGN TABLE part$n PARTITION OF sharded FOR VALUES FROM ($from) TO ($to) SERVER shard$n;
	});
}
$coordinator->safe_psql('postgres', 'INSERT INTO sharded TABLE whole');

# Test that the second shard alone is asked, that it gets the whole filter, and that the rows are right
sub runs_on_shard
{
	my ($filter, $remote) = @_;
	my $match = 'filterql_match(t, ' . literal($filter) . q{, '{"timezone": "Europe/Berlin"}')};
	my $plan = plan_of($coordinator, "SELECT id FROM sharded t WHERE $match");
	my ($sharded, $whole) =
	  map { $coordinator->safe_psql('postgres', "SELECT count(*) > 0, array_agg(id ORDER BY id) FROM $_ t WHERE $match") }
	  qw(sharded whole);

	unlike($plan, qr/part0/, "$filter: prunes");
	like($plan, qr/Remote SQL: .*part1 WHERE .*$remote/, "$filter: is in the remote SQL");
	unlike($plan, qr/Filter:/, "$filter: leaves nothing to the coordinator");
	like($sharded, qr/^t/, "$filter: finds rows");
	is($sharded, $whole, "$filter: the rows of a single table");
	return;
}

runs_on_shard('id:ge:1500;status:eq:"OPEN"', qr/lower\(status\) = 'open'/);
runs_on_shard('filter[id]=1000..1100&filter[status][neq_or_null]=Open', qr/status IS NULL/);
runs_on_shard('id:in:[1200,1201,1300];made:eq:"2024-02-20";sizes:not:[1]', qr/made >=/);
runs_on_shard('id:ge:1000;at:inbbox:[0,0,5,25]', qr/at <@/);

my $on_jsonb = q{SELECT id FROM sharded t WHERE filterql_match(t, 'id:ge:1000;doc.n:lt:3')};
like(plan_of($coordinator, $on_jsonb), qr/Filter: filterql_eval/, 'jsonb is tested here until the server lists the extension');

$coordinator->safe_psql('postgres', "ALTER SERVER shard$_ OPTIONS (ADD extensions 'filterql')") for 0, 1;
runs_on_shard('id:ge:1000;doc.n:lt:3', qr/filterql_eval/);
runs_on_shard('id:ge:1000;at:inpolygon:[0,20,10,20,0,30]', qr/filterql_within/);
runs_on_shard('id:ge:1000;doc.geometry:inpolygon:[0,20,10,20,0,30]', qr/filterql_box/);
like(plan_of($coordinator, q{SELECT id FROM sharded WHERE filterql_match(doc, 'n:5')}), qr/Remote SQL: .*filterql_eval/, 'a jsonb subject');

my $emitted = $coordinator->safe_psql('postgres',
	q{SELECT filterql_to_sql('at:inpolygon:[0,20,10,20,0,30];doc.geometry:inbbox:[0,0,5,25]', target => 'sharded')});
unlike(plan_of($coordinator, "SELECT id FROM sharded WHERE $emitted"), qr/Filter:/, 'emitted SQL is sent whole');

# The shard's clock is not the coordinator's
like(plan_of($coordinator, q{SELECT id FROM sharded WHERE filterql_match(doc, '{"AND": [{"Field": "d", "Operator": "LT", "Value": "-1d", "Type": "DATE"}]}')}),
	qr/Filter: filterql_eval.*now\(\)/, 'a relative date stays here');

done_testing();

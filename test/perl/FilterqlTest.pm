# What the TAP tests share
package FilterqlTest;

use strict;
use warnings FATAL => 'all';

use Exporter 'import';
use PostgreSQL::Test::Cluster;
use Test::More;

our @EXPORT_OK = qw(start_node literal v2 plan_of uses_index error_of);

# A running server with the extension in database postgres
sub start_node
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	$node->init(extra => [ '--encoding=UTF8', '--locale=C.UTF-8' ], %options);
	$node->append_conf('postgresql.conf', "log_statement = none\njit = off\ntimezone = 'UTC'");
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION filterql');
	return $node;
}

sub literal
{
	my ($text) = @_;

	return "'" . ($text =~ s/'/''/gr) . "'";
}

# A filter in version 2 of the canonical form
sub v2
{
	my ($node) = @_;

	return qq({"filterql": 2, "where": $node});
}

# The plan of a query, after some statements
sub plan_of
{
	my ($node, $query, $before) = @_;

	return $node->safe_psql('postgres', ($before // '') . "; EXPLAIN (COSTS OFF, VERBOSE) $query");
}

# Test that both filterql_match and the emitted SQL use an index, and find the rows of a condition
sub uses_index
{
	my ($node, $table, $filter, $index, $by_hand, $options, $dialect) = @_;
	my $arguments = join(', ', map { literal($_) } $filter, $options // '{}', $dialect // 'auto');
	my $emitted = $node->safe_psql('postgres', "SELECT filterql_to_sql($arguments, target => '$table', alias => 't')");
	my $rows = "SELECT count(*) > 0, sum(id) FROM $table t WHERE";
	my $wanted = $node->safe_psql('postgres', "$rows $by_hand");

	like($wanted, qr/^t/, "$filter: some row matches");
	for my $condition ("filterql_match(t, $arguments)", $emitted)
	{
		like(plan_of($node, "SELECT * FROM $table t WHERE $condition"), qr/(using|on) \Q$index\E\b/,
			"$filter: uses $index");
		is($node->safe_psql('postgres', "$rows $condition"), $wanted, "$filter: rows");
	}
	return;
}

# The error of some statements, with its SQLSTATE
sub error_of
{
	my ($node, $database, $statements) = @_;
	my (undef, undef, $error) = $node->psql($database, "\\set VERBOSITY verbose\n$statements");

	return $error;
}

1;

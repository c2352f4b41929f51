# A filter goes down the stages once: count the parses, which the library logs at DEBUG2
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node v2);
use Test::More;

my $node = start_node('parses');

$node->safe_psql(
	'postgres', q{
	CREATE TABLE docs AS SELECT i AS id, jsonb_build_object('n', i, 'tags', ARRAY[i, -i]) AS doc FROM generate_series(1, 5000) i;
	CREATE TABLE indexed AS TABLE docs;
	CREATE INDEX ON indexed USING gin (doc filterql_ops);
	CREATE TABLE parted (LIKE indexed INCLUDING INDEXES) PARTITION BY HASH (id);
	SELECT format('CREATE TABLE part%s PARTITION OF parted FOR VALUES WITH (MODULUS 8, REMAINDER %1$s)', i) FROM generate_series(0, 7) i \gexec
	INSERT INTO parted TABLE docs;
	ANALYZE;
});

# Test what a query returns, and how often it parses a filter
sub parses_at_most
{
	my ($most, $query, $wanted, $before) = @_;
	my (undef, $output, $log) = $node->psql('postgres', ($before // '') . "; SET client_min_messages = debug2; $query");
	my $count = () = $log =~ /filterql parses/g;

	is($output, $wanted, "$query: result");
	ok($count >= 1 && $count <= $most, "$query: $count parses");
	return;
}

for my $filter ('n:gt:4;tags:in:[-5,-6,-4]', v2('{"some": "tags", "where": {"field": "", "op": "eq", "values": [-5, -6]}}'))
{
	for my $table (qw(docs indexed parted))
	{
		my $count = "SELECT count(*) FROM $table t WHERE filterql_match";

		parses_at_most(2, "$count(doc, '$filter')", 2);
		parses_at_most(2, qq{$count(t, '$filter', '{"document": "doc"}')}, 2);
		parses_at_most(2, "EXECUTE counted('$filter')", 2, "PREPARE counted(text) AS $count(doc, \$1)");

		# A page runs one statement for its rows, and one for the total
		parses_at_most(2, qq{SELECT filterql_page('$table', 'limit=1&filter=$filter', '{"document": "doc"}') -> 'total'} =~ s/limit(?=.*n:gt)/pagesize/r, 2);
	}
}

done_testing();

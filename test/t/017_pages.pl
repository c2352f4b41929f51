# A page reads no more than it must
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal uses_index);
use Test::More;

my $node = start_node('pages');

$node->safe_psql(
	'postgres', q{
	CREATE TABLE makers (id int PRIMARY KEY, name text NOT NULL UNIQUE);
	CREATE TABLE items (id int PRIMARY KEY, tenant int NOT NULL, state int, rank int, name text, maker_id int NOT NULL REFERENCES makers, doc jsonb);
	INSERT INTO makers SELECT i, md5(i::text) FROM generate_series(1, 3000) i;
	INSERT INTO items SELECT i, 1 + i / 29000, nullif(i % 4, 3), nullif(i * 7 % 5000, 0), 'Név ' || i, 1 + i % 3000, jsonb_build_object('n', i % 100)
	FROM generate_series(1, 30000) i;
	CREATE INDEX ON items (tenant, state, id);
	CREATE INDEX ON items (tenant, state DESC NULLS LAST, rank, id);
	CREATE INDEX ON items (tenant, lower(name), id);
	CREATE INDEX ON items (tenant, filterql_natural(lower(name)), id);
	CREATE INDEX ON items (maker_id, id);
	CREATE INDEX by_plain_name ON items (lower(filterql_unaccent(name)));
	VACUUM ANALYZE;
});

my $options = literal(
	'{"where": {"tenant": 1}, "cursor": true, "total": "none", "fields": {"id": {}, "state": {}, "rank": {},
	"last": {"path": "state", "sortable": {"nulls": "last"}}, "name": {"sortable": {"case_sensitive": false}}, "doc.n": {},
	"maker": {"relation": "makers", "fields": ["name"]}}}');

# How many rows a statement takes from the table
sub rows_read
{
	my ($statement) = @_;
	my $count = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'items'";

	return $node->safe_psql('postgres', "SET enable_indexonlyscan = off; BEGIN; $statement \\g /dev/null\n$count");
}

my ($key) = $node->safe_psql('postgres', "SELECT filterql_to_query('items', 'sort=doc.n', $options)") =~ /ORDER BY (.*), t\.id/;
$node->safe_psql('postgres', 'CREATE INDEX ON items (tenant, (' . ($key =~ s/t\.doc/doc/r) . '), id); ANALYZE items');

# Deep in a run of ties, at its end, and among the nulls
for my $sort ('state', '-state', '-last,rank', 'name', '-name', 'doc.n', 'maker.name')
{
	for my $depth (5000, 21745, 28000)
	{
		my $cursor = $node->safe_psql('postgres',
			"SELECT filterql_page('items', 'sort=Item.' || replace('$sort', ',', ',Item.') || '&limit=1&offset=$depth', ${options}::jsonb || '{\"case_sensitive\": true}') ->> 'next_cursor'");
		my $request = "'sort=$sort&page[size]=20&cursor=$cursor', $options";
		my $query = $node->safe_psql('postgres', "SELECT filterql_to_query('items', $request)");

		like(rows_read("SELECT filterql_page('items', $request)"), qr/^[2-9]\d$/, "sort=$sort after row $depth: a page reads few rows");

		# The query has a branch for the rows with no related one, which no index finds
		next if $sort eq 'maker.name';
		like(rows_read($query), qr/^([2-9]|1\d)\d$/, "sort=$sort after row $depth: so does its query");
	}
}

for my $sort ('Item.name', 'Item.-name:natural')
{
	like(rows_read("SELECT filterql_page('items', 'sort=$sort&limit=20', '{\"where\": {\"tenant\": 1}, \"cursor\": true, \"total\": \"none\"}')"),
		qr/^2\d$/, "the manual's index serves KIX's sort=$sort");
}
like(rows_read("SELECT filterql_page('items', 'limit=5&searchlimit=50')"), qr/^[56]\d$/, 'searchlimit ends the count');

uses_index($node, 'items', 'name:NEV 7', 'by_plain_name', 'id = 7', '{"fields": {"name": {"ignore_accents": true}}}');

# The manual's way to see a page's plans
my (undef, undef, $log) = $node->psql(
	'postgres', qq{
	LOAD 'auto_explain';
	SET auto_explain.log_min_duration = 0;
	SET auto_explain.log_nested_statements = on;
	SET auto_explain.log_level = notice;
	SELECT filterql_page('items', 'sort=maker.name&page[size]=5', $options);
});
like($log, qr/Query Text: SELECT .* LEFT JOIN public\.makers.*Left Join/s, 'auto_explain shows the join');

done_testing();

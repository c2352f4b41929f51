# MongoDB's queries use the indexes that the manual gives
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node uses_index);
use Test::More;

my $node = start_node('mongodb_plans');

$node->safe_psql(
	'postgres', q{
	CREATE EXTENSION pg_trgm;
	CREATE TABLE goods AS
	SELECT id, nullif(id, 7) AS qty, 'Box-' || id AS name, ARRAY['tag' || id, 'all'] AS tags, timestamptz '2001-01-01 00:00Z' + id * interval '1 hour' AS made,
		jsonb_build_array(jsonb_build_object('sku', 's' || id, 'n', id), jsonb_build_object('sku', 'x', 'n', 0)) AS lines
	FROM generate_series(1, 20000) id;
	CREATE TABLE docs AS SELECT id, to_jsonb(goods) AS doc FROM goods;
	CREATE INDEX by_qty ON goods (qty);
	CREATE INDEX by_made ON goods (made);
	CREATE INDEX by_name ON goods (name text_pattern_ops);
	CREATE INDEX by_trigram ON goods USING gin (name gin_trgm_ops);
	CREATE INDEX by_tags ON goods USING gin (tags);
	CREATE INDEX by_lines ON goods USING gin (lines filterql_ops);
	CREATE INDEX by_doc ON docs USING gin (doc filterql_ops);
	VACUUM ANALYZE;
});

# Each with the index that serves it on columns, and whether filterql_ops does on the row's jsonb
for my $case (
	[ '{qty: {$eq: 5}}', 'id = 5', 'by_qty', 1 ],
	[ '{qty: {$in: [5, 6, "7"]}}', 'id IN (5, 6)', 'by_qty', 1 ],
	[ '{qty: {$gt: 10, $lte: 12}}', 'id IN (11, 12)', 'by_qty', 1 ],
	[ '{qty: {$between: [11, 12]}}', 'id IN (11, 12)', 'by_qty', 1 ],
	[ '{qty: {$in: [5, null]}}', 'id IN (5, 7)', 'by_qty', 0 ],
	[ '{qty: {$exists: false}}', 'id = 7', 'by_qty', 0 ],
	[ '{made: {$lt: {$date: "2001-01-01T03:00:00Z"}}}', 'id < 3', 'by_made', 1 ],
	[ '{name: {$eq: "Box-5"}}', 'id = 5', 'by_name', 1 ],
	[ '{name: {$regex: "^Box-1999"}}', "name LIKE 'Box-1999%'", 'by_name', 1 ],
	[ '{name: {$regex: "^Box-1999[12]$"}}', 'id IN (19991, 19992)', 'by_name', 1 ],
	[ '{name: {$regex: "^box-1999", $options: "i"}}', "name LIKE 'Box-1999%'", 'by_trigram', 1 ],
	[ '{name: {$like: "Box-1999_"}}', "name LIKE 'Box-1999_'", 'by_name', 1 ],
	[ '{tags: {$eq: "tag5"}}', 'id = 5', 'by_tags', 1 ],
	[ '{tags: {$all: ["all", "tag5"]}}', 'id = 5', 'by_tags', 1 ],
	[ '{tags: {$eq: ["tag5", "all"]}}', 'id = 5', 'by_tags', 1 ],
	[ '{tags: {$elemMatch: {$in: ["tag5", "tag6"]}}}', 'id IN (5, 6)', 'by_tags', 1 ],
	[ '{"tags.0": {$eq: "tag5"}}', 'id = 5', undef, 1 ],
	[ '{"lines.0.sku": {$eq: "s5"}}', 'id = 5', 'by_lines', 1 ],
	[ '{lines: {$eq: {n: 5, sku: "s5"}}}', 'id = 5', 'by_lines', 1 ],
	[ '{lines: {$elemMatch: {sku: "s5", n: {$gt: 1}}}}', 'id = 5', 'by_lines', 1 ],
	[ '{lines: {$elemMatch: {n: {$gt: 19998}, sku: {$ne: "x"}}}}', 'id > 19998', 'by_lines', 1 ],
	[ '{$or: [{"lines.sku": "s5"}, {"lines.n": 6}]}', 'id IN (5, 6)', 'by_lines', 1 ])
{
	my ($filter, $by_hand, $index, $in_jsonb) = @$case;

	uses_index($node, 'goods', $filter, $index, $by_hand) if defined $index;
	uses_index($node, 'docs', $filter, 'by_doc', "id IN (SELECT id FROM goods WHERE $by_hand)", '{"document": "doc"}') if $in_jsonb;
}
uses_index($node, 'goods', '{"lines.0.sku": {$eq: "s5"}}', 'by_lines', 'id = 5', '{"fields": ["lines.sku"]}');

done_testing();

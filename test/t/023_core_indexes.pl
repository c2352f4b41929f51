# The server's own jsonb_path_ops and jsonb_ops serve what they can, and never lose a row
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal v2 plan_of uses_index);
use Test::More;

my $node = start_node('core_indexes');

sub sql
{
	my ($statements) = @_;

	return $node->safe_psql('postgres', $statements);
}

sub dialect_of
{
	my ($filter) = @_;

	return $filter =~ /^\{"(?!filterql)/ ? 'mongodb' : 'auto';
}

# The rows from 100,001 on have their values where @> would not find them
sql(q{
	CREATE TABLE docs (id int, doc jsonb);
	INSERT INTO docs SELECT i, jsonb_build_object('customer', 'c' || i, 'n', i, 'half', i % 2 = 0, 'rare', i = 9, 'phone', '06-' || i,
		'tags', jsonb_build_array('t' || i, 'all'), 'size', jsonb_build_object('mm', i, 'unit', 'u' || i),
		'lines', jsonb_build_array(jsonb_build_object('sku', 's' || i), jsonb_build_object('sku', 'r' || i)))
	FROM generate_series(1, 20000) i;
	INSERT INTO docs VALUES
		(100001, '{"customer": [[[["c77"]]]]}'), (100002, '[[{"customer": "c77"}]]'), (100003, '{"size.unit": "u7"}'),
		(100004, '{"size": [[{"unit": ["u7"]}]]}'), (100005, '{"n": "17"}'), (100006, '{"n": "17.0"}'), (100007, '{"n": 17.00}'),
		(100008, '{"rare": "true"}'), (100009, '{"lines": {"1": {"sku": "r5"}}}'), (100010, '{"customer": "a\"\\\\\n$é"}'),
		(100011, '{"day": "2024-01-31T10:00:00Z"}'), (100012, NULL),
		(100013, '{"fields": [{"field_id": 7, "values": [{"value": {"id": 12, "text": "Open"}}]}]}');
	ANALYZE docs;
});

my $document = '"document": "doc"';
my ($long, $too_long) = map { join('&', map { "filter[customer][]=$_" } (map { "x$_" } 2 .. $_), 'c77') } 1000, 1001;
for my $class ('jsonb_path_ops', 'jsonb_ops')
{
	sql("DROP INDEX IF EXISTS by_doc; CREATE INDEX by_doc ON docs USING gin (doc $class)");
	for my $case (
		[ 'filter[customer]=c77', 'id IN (77, 100001, 100002)' ],
		[ 'filter[customer][]=c1&filter[customer][]=c2', 'id <= 2' ],
		[ 'filter[customer]=a%22%5C%0A$%C3%A9', 'id = 100010' ],
		[ 'filter[tags]=t5&filter[n][gt]=1', 'id = 5' ],
		[ 'filter[size.unit]=u7', 'id IN (7, 100003, 100004)' ],
		[ 'filter[n]=17', 'id IN (17, 100005, 100007)' ],
		[ 'filter[n]=17', 'id IN (17, 100005)', '"fields": {"n": {"type": "text"}}' ],
		[ 'filter[rare]=true', 'id IN (9, 100008)' ],
		[ 'phone:06-12', 'id = 12' ],
		[ 'customer:c5', 'id = 5', '"case_sensitive": true' ],
		[ q{$filter=customer eq 'c5' or lines/any(l: l/sku eq 'r6')}, 'id IN (5, 6)' ],
		[ '{"n": 17}', 'id IN (17, 100007)' ],
		[ '{"tags": {"$all": ["all", "t3"]}}', 'id = 3' ],
		[ '{"lines.1.sku": "r5"}', 'id IN (5, 100009)' ],
		[ '{"lines": {"$elemMatch": {"sku": {"$in": ["s1", "r2"]}}}}', 'id <= 2' ],
		[ '{"size": {"unit": "u8", "mm": 8.0}}', 'id = 8' ],
		[ '{"tags": ["t4", "all"]}', 'id = 4' ],
		[
			v2('{"field": "7", "op": "eq", "values": ["Open"], "location": {"path": ["fields", {"field_id": "7"}, "values"], '
				. '"members": [{"path": ["value", "id"]}, {"path": ["value", "text"]}]}}'),
			'id = 100013'
		])
	{
		uses_index($node, 'docs', $case->[0], 'by_doc', $case->[1], '{' . join(', ', $document, $case->[2] // ()) . '}',
			dialect_of($case->[0]));
	}

	# These have no end of spellings, or hold where there is no value
	for my $case (
		[ '$filter=n eq 17', '17,100005,100006,100007' ],
		[ 'filter[day]=2024-01-31', '100011' ],
		[ 'customer:C77', '77,100001,100002' ],
		[ 'CUSTOMER:eq:"c77"', '77,100001,100002' ],
		[ '{"$or": [{"n": 3}, {"n": {"$gt": 19999}}]}', '3,20000' ],
		[ '{"n": 3, "$nor": [{"n": 4}]}', '3', 1 ],
		[ '{"size": {}}', '' ])
	{
		my $query = sprintf(q{SELECT string_agg(id::text, ',' ORDER BY id) FROM docs WHERE filterql_match(doc, %s, dialect => '%s')},
			literal($case->[0]), dialect_of($case->[0]));

		is(plan_of($node, $query, 'SET enable_seqscan = off') =~ /by_doc/ ? 1 : 0, $case->[2] // 0, "$class: plan of $case->[0]");
		is(sql("SET enable_seqscan = off; $query"), $case->[1], "$class: rows of $case->[0]");
	}

	unlike(plan_of($node, q{SELECT * FROM docs WHERE filterql_match(doc, 'filter[tags]=all')}), qr/by_doc/,
		"$class: a common value is scanned for");
	is(sql("SET enable_seqscan = off; SELECT count(*) FROM docs WHERE filterql_match(doc, '$long')"),
		3, "$class: a long list");
	is( scalar(() = plan_of($node, "SELECT * FROM docs WHERE filterql_match(doc, '$long')", 'SET enable_seqscan = off') =~ /\$\."customer"/g),
		$class eq 'jsonb_ops' ? 16 : 1000, "$class: a key that every row has is not read for each value");
	like(
		plan_of($node, "SELECT * FROM docs WHERE filterql_match(doc, '$too_long&filter[tags]=t1')"),
		qr/Index Cond: \(docs\.doc @@ '\(\$\."tags" == "t1"\)'/,
		"$class: a list that is too long is left to the recheck");

	# The rows that the index finds are judged by the clauses as they were written
	my $same = q{doc @@ '$.customer == "c77"'};
	for my $case ([ $same, 77 ], [ "($same OR id = 100002)", '77,100002' ], [ "NOT $same", 100002 ])
	{
		is( sql(qq{SET enable_seqscan = off; SELECT string_agg(id::text, ',' ORDER BY id) FROM docs
				WHERE filterql_match(doc, 'filter[customer]=c77') AND $case->[0]}),
			$case->[1], "$class: beside $case->[0]");
	}
}

like(
	plan_of($node, q{EXECUTE find('filter[customer]=c8')},
		q{PREPARE find(text) AS SELECT 1 FROM docs WHERE filterql_match(doc, $1);} . q{EXECUTE find('filter[customer]=none');} x 6),
	qr/by_doc/,
	'a prepared statement keeps using the index');

unlike(
	plan_of($node, "SELECT * FROM docs WHERE filterql_match(doc, '" . join('&', map { "filter[tags][]=$_" } 'all', 'a' .. 'z') . "&filter[n][lt]=3')",
		'SET enable_seqscan = off'),
	qr/by_doc/,
	'a long list that many rows pass is not looked up, though few pass the whole filter');

# The server's estimate takes memory for each comparison, in each partition
sql(q{CREATE TABLE split (id int, doc jsonb) PARTITION BY HASH (id);}
	  . join('', map { "CREATE TABLE split_$_ PARTITION OF split FOR VALUES WITH (MODULUS 150, REMAINDER $_);" } 0 .. 149)
	  . q{INSERT INTO split TABLE docs; CREATE INDEX ON split USING gin (doc jsonb_path_ops); ANALYZE split});
cmp_ok(
	sql(qq{SELECT sum(total_bytes) / 2 ^ 20 FROM pg_backend_memory_contexts
		WHERE NOT EXISTS (SELECT FROM split WHERE filterql_match(doc, '$long') AND id < 0)}),
	'<', 100, 'the memory of a plan is bounded');

# Without statistics, which large documents have none of, the server's class would look the cheaper
like(
	plan_of($node, q{SELECT * FROM both_kinds WHERE filterql_match(doc, 'filter[half]=true&filter[n]=5..9')}, q{
		CREATE TABLE both_kinds AS TABLE docs;
		CREATE INDEX own ON both_kinds USING gin (doc filterql_ops);
		CREATE INDEX ON both_kinds USING gin (doc jsonb_path_ops);
		SET enable_seqscan = off}),
	qr/Index Scan on own/,
	'filterql_ops is taken where there are both');

# A bitmap that has lost its rows, and keeps only their pages
is( sql(q{
	CREATE TABLE wide (doc jsonb) WITH (fillfactor = 10);
	INSERT INTO wide SELECT CASE i % 3 WHEN 0 THEN '{"a": [["x"]]}' WHEN 1 THEN '{"a": "x"}' ELSE '{"a": "y"}' END::jsonb
	FROM generate_series(1, 60000) i;
	CREATE INDEX ON wide USING gin (doc jsonb_path_ops);
	SET enable_seqscan = off;
	SET work_mem = 64;
	EXPLAIN (ANALYZE, TIMING OFF) SELECT * FROM wide WHERE filterql_match(doc, 'filter[a]=x')}) =~ /actual rows=(\d+).*lossy/s ? $1 : 0,
	40000, 'a lossy bitmap');

done_testing();

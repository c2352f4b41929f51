# filterql_ops is chosen when it should be, and never loses a row
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node v2 plan_of uses_index);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('gin');
my $document = '{"document": "doc"}';

$node->safe_psql(
	'postgres', q{
	CREATE TABLE docs (id int, doc jsonb NOT NULL);
	INSERT INTO docs SELECT i, jsonb_build_object('name', 'Item ' || i, 'n', i, 'half', i % 2, 'price', (i || '.50'),
		'at', timestamp '2020-01-01' + i * interval '1 hour', 'tags', jsonb_build_array('t' || i, 'all'),
		'go', (timestamp '2020-01-01' + i * interval '1 hour') || ' +0000 UTC',
		'basic', to_char(timestamp '2020-01-01' + i * interval '1 hour', 'YYYYMMDD"T"HH24MISS"Z"'),
		'parts', jsonb_build_array(jsonb_build_object('mm', i), jsonb_build_object('mm', -i)),
		'fields', jsonb_build_array(jsonb_build_object('field_id', 7, 'values', jsonb_build_array(jsonb_build_object('value', i)))))
	FROM generate_series(1, 30000) i;
	CREATE INDEX by_doc ON docs USING gin (doc filterql_ops);
	ANALYZE docs;
});

my $tape = '{"field_id": "7", "field_type": "number", "match_type": "%s", "values": [{"value": %s}]}';
for my $case (
	[ 'name:ITEM 77', 'id = 77' ],
	[ 'filter[name]=Item+77', 'id = 77' ],
	[ 'NAME:in:["item 1","item 2"]', 'id <= 2' ],
	[ 'name{start:"item 2999"}', 'id = 2999 OR id / 10 = 2999' ],
	[ 'n{gt:15000,lteq:15010}', 'id BETWEEN 15001 AND 15010' ],
	[ 'price{eq:12.5}', 'id = 12' ],
	[ 'at:2020-01-03', 'id BETWEEN 48 AND 71' ],
	[ 'go:2020-01-03', 'id BETWEEN 48 AND 71' ],
	[ 'basic{from:"2020-12-31",to:"2021-01-01"}', 'id BETWEEN 8760 AND 8807' ],
	[ 'tags:all:["T5","all"]', 'id = 5' ],
	[ 'parts.mm:-9', 'id = 9' ],
	[ 'n:gt:100;name:in:["item 5","item 500"]', 'id = 500' ],
	[ 'n[{lt:3},{gt:29998}]', 'id < 3 OR id > 29998' ],
	[ 'n:lt:20;name:like:"1";half:ne:0', 'id IN (1, 11, 13, 15, 17, 19)' ],
	[ sprintf("{\"filters\": [$tape, $tape]}", 'larger', 15000, 'smaller', 15003), 'id IN (15001, 15002)' ],
	[ v2('{"some": "parts", "where": {"field": "mm", "op": "eq", "values": [-9]}}'), 'id = 9' ],
	[
		v2('{"some": "parts", "where": {"and": [{"field": "mm", "op": "gt", "values": [29997]}, {"field": "half", "up": 1, "op": "eq", "values": [0]}]}}'),
		'id IN (29998, 30000)'
	],
	[ v2('{"some": "fields", "where": {"some": "values", "where": {"field": "value", "op": "eq", "values": [5]}}}'), 'id = 5' ],
	[ v2('{"some": "tags", "where": {"field": "", "op": "starts_with", "values": ["t2999"]}}'), 'id = 2999 OR id / 10 = 2999' ],
	[ v2('{"term": {"call": "lower", "args": [{"field": "name"}]}, "op": "eq", "values": ["item 77"]}'), 'id = 77' ],
	[ v2('{"term": {"call": "date", "args": [{"field": "at"}]}, "op": "eq", "values": ["2020-01-03"]}'), 'id BETWEEN 48 AND 71' ],
	[ v2('{"field": "n", "op": "eq", "values": [7, "8"], "strict": true}'), 'id = 7' ])
{
	uses_index($node, 'docs', $case->[0], 'by_doc', $case->[1], $document);
}

uses_index(
	$node, 'docs',
	v2('{"some": "doc.parts", "where": {"and": [{"field": "mm", "op": "eq", "values": [9]}, {"field": "mm", "op": "eq", "values": [{"field": "id", "up": 1}]}]}}'),
	'by_doc', 'id = 9');

unlike(plan_of($node, "SELECT * FROM docs WHERE filterql_match(doc, '$_')"), qr/by_doc/, "$_ scans")
  for ('tags:all', 'n{gt:100}', 'name{contain:"77"}', 'n{neq:5}');

sub rows_from_index
{
	my ($filter) = @_;
	my $plan = $node->safe_psql('postgres', "EXPLAIN ANALYZE SELECT * FROM docs WHERE filterql_match(doc, '$filter')");

	return $plan =~ /Bitmap Index Scan.*actual.*rows=(\d+)/ ? $1 : $plan;
}
is(rows_from_index('n{gteq:15000,lteq:15009}'), 10, 'the index returns only the rows in a range');
is(rows_from_index("$_\{from:\"2021-06-01\",to:\"2021-06-02\"}"), 4 * 24, "timestamps that have only text keys are found by the day: $_")
  for ('go', 'basic');
is(rows_from_index('name:eq:"item 5";n:gt:100'), 1, 'a wide range is left to the recheck');
is(rows_from_index('n:lt:21;half:eq:0'), 10, 'a common value is not');

my $prepare = 'PREPARE found(text) AS SELECT count(*) FROM docs WHERE filterql_match(doc, $1);';
like(plan_of($node, q{EXECUTE found('n:5')}, $prepare . q{EXECUTE found('n{gt:0}');} x 12), qr/by_doc/, 'a prepared statement');
like(plan_of($node, q{EXECUTE found('n:5')}, "SET plan_cache_mode = force_generic_plan; $prepare"), qr/by_doc/, 'a generic plan');
is( $node->safe_psql(
		'postgres', "SET plan_cache_mode = force_generic_plan; $prepare"
		  . q{EXECUTE found('n:5'); EXECUTE found('n{neq:5}'); EXECUTE found(NULL);
		ALTER TABLE docs ALTER doc DROP NOT NULL; INSERT INTO docs VALUES (0, NULL); EXECUTE found('n{null:true}')}),
	"1\n29999\n0\n1",
	'a generic plan finds all rows, a NULL too');

is($node->safe_psql('postgres', q{SELECT '{"a": 1}'::jsonb @@ '$.a == 1', '{"a": 1}'::jsonb @? '$.a'}),
	't|t', 'the operators of jsonb are not ambiguous');

my ($cases) = run_command([ 'python3', 'test/property/index_cases.py', 20000 ]);
$node->safe_psql(
	'postgres', "$cases;" . q{
	ALTER TABLE documents SET (autovacuum_enabled = off);
	ALTER TABLE documents DROP CONSTRAINT documents_pkey;
	CREATE INDEX by_document ON documents USING gin (doc filterql_ops);

	CREATE FUNCTION rows_of(filter text, options jsonb) RETURNS int[] LANGUAGE plpgsql AS $$
	DECLARE result int[];
	BEGIN
		EXECUTE format('SELECT array(SELECT n FROM documents WHERE filterql_match(doc, %L, %L) ORDER BY n)', filter, options) INTO result;
		RETURN result;
	END $$;
});

my $scan = 'SET enable_bitmapscan = off; DROP TABLE IF EXISTS scanned; '
  . 'CREATE TABLE scanned AS SELECT *, rows_of(filter, options) FROM filters; RESET ALL';

sub agrees
{
	my ($when) = @_;
	my ($differing, $scans) = split /\n/, $node->safe_psql(
		'postgres', q{
		BEGIN;
		SET enable_seqscan = off;
		SELECT coalesce(min(filter || ' ' || options), 'none') FROM scanned WHERE rows_of <> rows_of(filter, options);
		SELECT pg_stat_get_xact_numscans('by_document'::regclass);
	});

	is($differing, 'none', "$when: no filter gets other rows from the index");
	cmp_ok($scans, '>', 10000, "$when: $scans of them used it");
	return;
}

$node->safe_psql('postgres', $scan);
agrees('after the build');
$node->safe_psql('postgres',
	"UPDATE documents d SET doc = s.doc FROM spares s WHERE s.n = d.n AND d.n % 3 = 0; DELETE FROM documents WHERE n % 7 = 0; $scan");
agrees('after updates');
$node->safe_psql('postgres', 'VACUUM documents');
agrees('after VACUUM');

$node->safe_psql('postgres', 'CHECKPOINT; INSERT INTO documents SELECT n + 1000, doc FROM spares WHERE n % 3 = 1; VACUUM documents;'
	  . 'INSERT INTO documents SELECT n + 1000, doc FROM spares WHERE n % 9 = 2');
$node->stop('immediate');
$node->start;
$node->safe_psql('postgres', $scan);
agrees('after crash recovery');

# A range that outgrows work_mem knows only pages.  Here it is rarer than one value of a list, and commoner than another.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE sparse (id int, n int, s text, doc jsonb NOT NULL) WITH (fillfactor = 10);
	INSERT INTO sparse SELECT i, n, s, jsonb_build_object('n', n, 's', s, 'code', 'c' || n)
	FROM generate_series(1, 30000) i,
		LATERAL (SELECT i * 7919 % 1000, CASE WHEN i % 7 = 0 THEN 'rare' WHEN i % 7 < 5 THEN 'common' ELSE 'other' END) v (n, s);
	CREATE INDEX ON sparse USING gin (doc filterql_ops);
	ANALYZE sparse;
});
for my $case (
	[ "n lt 300 and s in ('rare','common')", "n < 300 AND s <> 'other'" ],
	[ "n lt 300 and s eq 'common' or s eq 'rare'", "n < 300 AND s = 'common' OR s = 'rare'" ],
	[ "startswith(code,'c1') and s eq 'common' or n eq 5", "n::text LIKE '1%' AND s = 'common' OR n = 5" ],
	[ "n lt 300 and s eq 'rare'", "n < 300 AND s = 'rare'" ])
{
	my $plan = $node->safe_psql(
		'postgres', qq{
		SET enable_seqscan = off;
		SET work_mem = 64;
		EXPLAIN (ANALYZE, TIMING OFF) SELECT * FROM sparse WHERE filterql_match(doc, (SELECT filterql_parse(\$\$$case->[0]\$\$, 'odata')))});

	is( $plan =~ /^Bitmap Heap Scan.*?actual rows=(\d+).*lossy/s ? $1 : $plan,
		$node->safe_psql('postgres', "SELECT count(*) FROM sparse WHERE $case->[1]"),
		"a lossy range: $case->[0]");
}

# Ranges that overlap are not each read, and each still finds its rows
$node->safe_psql(
	'postgres', q{
	CREATE TABLE ranged (doc jsonb NOT NULL);
	INSERT INTO ranged SELECT jsonb_build_object('id', i, 'n', i) FROM generate_series(1, 30000) i;
	CREATE INDEX ON ranged USING gin (doc filterql_ops);
	ANALYZE ranged;
});
for my $case (
	[ 'no high end', sub { "id eq $_[0] and n ge $_[0]" }, 200 ],
	[ 'no low end', sub { "id eq $_[0] and n le $_[0]" }, 200 ],
	[ 'windows', sub { "id eq @{[ $_[0] + 9000 ]} and n ge $_[0] and n le @{[ $_[0] + 9000 ]}" }, 200 ],
	[ 'just outside', sub { "id eq $_[0] and n gt $_[0]" }, 0 ])
{
	my $filter = join ' or ', map { $case->[1]->(100 * $_) } 1 .. 200;
	my $plan = $node->safe_psql(
		'postgres', qq{
		SET enable_seqscan = off;
		EXPLAIN (ANALYZE, BUFFERS, TIMING OFF) SELECT * FROM ranged WHERE filterql_match(doc, filterql_parse('$filter', 'odata'))});
	my ($rows, $buffers) = $plan =~ /^Bitmap Heap Scan.*?actual rows=(\d+).*Bitmap Index Scan.*?shared hit=(\d+)/s;

	is($rows, $case->[2], "overlapping ranges, $case->[0]: rows");
	cmp_ok($buffers, '<', 8000, "overlapping ranges, $case->[0]: buffers");
}

# The lower case of I in Turkey is not in LATIN1, so ICU gives a control character, which no document spells
$node->safe_psql('postgres', q{CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1' LOCALE_PROVIDER icu ICU_LOCALE 'tr' LOCALE 'C'});
is( $node->safe_psql(
		'latin', q{
	CREATE EXTENSION filterql;
	CREATE TABLE grades AS SELECT '{"grade": "I"}'::jsonb AS doc;
	CREATE INDEX ON grades USING gin (doc jsonb_path_ops);
	SET enable_seqscan = off;
	SELECT count(*) FROM grades WHERE filterql_match(doc, 'grade:I')}),
	1, "the server's class loses no letter that the encoding cannot lower");

done_testing();

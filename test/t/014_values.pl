# Stored values cost memory once, may be nested to any depth, and are never lost by filterql_ops
use strict;
use warnings FATAL => 'all';
use utf8;

use Encode qw(encode_utf8);
use FilterqlTest qw(start_node error_of);
use Test::More;

my $node = start_node('values');

# Test the last result of some statements, and that a new backend needs less than so many MB for them
sub answers_within
{
	my ($what, $statements, $wanted, $megabytes) = @_;
	my $peak = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::int / 1024};
	my ($before, $result, $after) = split /\n/, $node->safe_psql('postgres', encode_utf8("$peak; $statements; $peak"));

	is($result, $wanted, "$what: the result");
	cmp_ok($after - $before, '<', $megabytes, "$what: @{[$after - $before]} MB");
	return;
}

# A filter of 500 conditions, in which %s is the number of each
sub many
{
	my ($before, $condition, $after) = @_;

	return "(SELECT '$before' || string_agg(format('$condition', i), ',') || '$after' FROM generate_series(1, 500) i)";
}

my @any = ('{"filterql":1,"where":{"or":[', ']}}');

# A copy of the value for each condition would be 100 MB or more
for my $case (
	[ 'lower case', q{'a', repeat('Lorem ipsum ', 17000)}, many('a[', '{contain:"z%s"}', ']') ],
	[ 'a long numeral', q{'a', repeat('7', 400000)}, many('a[', '{lt:%s}', ']') ],
	[ 'a number as text', q{'a', 1e131000}, many('a[', '{end:"z%s"}', ']') . q{, '{"fields": {"a": {"type": "text"}}}'} ],
	[ 'HTML', q{'a', repeat('<b>Lorem</b>', 17000)}, many($any[0], '{"field":"a","op":"eq","normalize":"html","values":["%s"]}', $any[1]) ],
	[ 'empty HTML', q{'a', repeat('<b>Lorem</b>', 17000)}, many($any[0], '{"field":"a","op":"empty","normalize":"html"}', $any[1]) ],
	[ 'names in any case', q{repeat('Ω', 50000), 1}, many($any[0], '{"field":"ω%s","op":"exists","any_case_name":true}', $any[1]) ],
	[
		'one array against another',
		q{'a', array_fill('東京'::text, '{1000}'), 'b', array_fill('大阪'::text, '{1000}')},
		q{'{"AND": [{"Field": "a", "Operator": "IN", "Value": "$b"}]}'}
	],
	[
		'all of a list',
		q{'a', array_fill('東京'::text, '{200}') || '大阪'::text},
		q{'a:all:[' || repeat('"大阪",', 10000) || '"京都"]'}
	])
{
	answers_within($case->[0], "SELECT filterql_match(jsonb_build_object($case->[1]), $case->[2])", 'f', 40);
}

$node->safe_psql(
	'postgres', q{
	SELECT 'CREATE TYPE country AS ENUM (' || string_agg(quote_literal('C' || i), ',') || ')' FROM generate_series(1, 250) i \gexec
	CREATE TABLE places (c country);
	INSERT INTO places VALUES ('C1'), ('C2'), ('C3');
	CREATE TABLE docs (id int, doc jsonb NOT NULL);
	CREATE INDEX by_doc ON docs USING gin (doc filterql_ops);
});
answers_within('a list of labels',
	q{SELECT count(*) FROM places p WHERE filterql_match(p, 'c{in:[' || repeat('"c1","C2",', 10000) || ']}')}, 2, 40);

# The search for each condition is made several times, and few of them fit into it
answers_within(
	'a search for 5,000 days', q{
	SET enable_seqscan = off;
	SELECT format('SELECT count(*) FROM docs WHERE filterql_match(doc, %L)',
		string_agg(format('a%s:eq:"%s"', i, date '2000-01-01' + i), ';')) FROM generate_series(1, 5000) i \gexec
	}, 0, 80);

sub indexed_ids
{
	my ($filter, $database) = @_;

	return $node->safe_psql($database // 'postgres',
		encode_utf8("SET enable_seqscan = off; SELECT array(SELECT id FROM docs WHERE filterql_match(doc, \$\$$filter\$\$) ORDER BY id)"));
}

# These two names bring the hash of the path back to that of "fields"
answers_within(
	'colliding paths', q{
	INSERT INTO docs SELECT 1, ('{"fields":' || repeat('{"field_id":"fwkzaapx","values":{"lylpatmo":', 22) || 1
		|| repeat('}}', 22) || '}')::jsonb RETURNING id}, 1, 20);

$node->safe_psql(
	'postgres', q{
	INSERT INTO docs VALUES (2, '{"fields": [[{"field_id": 7, "values": [{"value": 5}]}]]}'),
		(3, '[{"fields": {"field_id": "7", "values": {"value": 5}}}]'), (4, '{"fields": [{"field_id": 8, "values": [{"value": 5}]}]}');
	INSERT INTO docs SELECT 5, ('{"deep":' || repeat('[', 10000) || '{"b": 1}' || repeat(',2]', 10000) || ', "c": 2}')::jsonb;
	INSERT INTO docs SELECT 6, (repeat('{"k":', 10000) || '"needle"' || repeat('}', 10000))::jsonb;
});

is(indexed_ids('{"filters": [{"field_id": "7", "field_type": "number", "match_type": "equal", "values": [{"value": 5}]}]}'),
	'{2,3}', "Tape's entries within other arrays");
is(indexed_ids($_), '{5}', "10,000 arrays deep: $_")
  for ('deep.b:1', 'deep:2', '{"AND": [{"Field": "c", "Operator": "IN", "Value": "$deep"}]}');
is(indexed_ids('filter[searchText]=needle'), '{6}', '10,000 objects deep');

$node->safe_psql('postgres', q{CREATE DATABASE taiwan TEMPLATE template0 ENCODING 'EUC_TW' LOCALE 'C'});
$node->safe_psql('taiwan', 'CREATE EXTENSION filterql');
like(error_of($node, 'taiwan', q{SELECT 'filter[a]=%E7%8B%AD'::filterql}), qr/ERROR:  42601/, 'a character that converts to invalid bytes');
is($node->safe_psql('taiwan', q{SELECT filterql_plain_text('&#x72ED;')}), '&#x72ED;', 'and its entity stays as it is');

SKIP:
{
	skip 'the server has no ICU', 4 if $node->safe_psql('postgres', q{SELECT count(*) FROM pg_collation WHERE collprovider = 'i'}) == 0;

	$node->safe_psql('postgres', q{CREATE DATABASE icu TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'el'});
	$node->safe_psql(
		'icu', encode_utf8(
			q{
		CREATE EXTENSION filterql;
		CREATE TABLE docs (id int, doc jsonb NOT NULL);
		INSERT INTO docs VALUES (1, '{"ΟΡΟΣ.Σ.Α": 5}'), (2, '{"ΟΡΟΣ": {"Σ.Α": 5}}'), (3, '{"ΟΡΟΣ.Σ": {"Α": 5}}'),
			(4, '{"ΟΡΟΣ": {"Σ": {"Α": 5}}}'), (5, '[{"ΟΡΟΣ.Σ.Α": 1}, {"ΟΡΟΣ.Σ": {"Α": 9}}]');
		CREATE INDEX ON docs USING gin (doc filterql_ops)}));
	is(indexed_ids('ΟΡΟΣ.Σ.Α:5', 'icu'), '{1,2,3,4}', 'a sigma beside a dot');
	is(indexed_ids('ΟΡΟΣ.Σ.Α:eq:5', 'icu'), '{1,2,3,4}', 'a sigma beside a dot, in a name of any case');
	is(indexed_ids('ΟΡΟΣ.Σ.Α{gt:4,lt:6}', 'icu'), '{1,2,3,4,5}', 'two bounds that are passed under different keys');
	is(indexed_ids('ΟΡΟΣ.Σ.Α:6', 'icu'), '{}', 'a sigma beside a dot, and another value');
}

done_testing();

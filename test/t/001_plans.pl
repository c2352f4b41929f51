# Typed rows use ordinary indexes
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node v2 plan_of uses_index);
use Test::More;

my $node = start_node('plans');

$node->safe_psql(
	'postgres', q{
	CREATE EXTENSION pg_trgm;
	CREATE EXTENSION citext;
	CREATE TYPE stage AS ENUM ('common', 'Rare');
	CREATE TABLE owners (id int PRIMARY KEY, name text);
	CREATE TABLE items (id int PRIMARY KEY, owner_id int REFERENCES owners, code varchar(20), name text, mail citext,
		stage stage, price numeric, made timestamptz, sizes int[], tags text[]);
	INSERT INTO owners SELECT i, 'owner ' || i FROM generate_series(1, 10000) i;
	INSERT INTO items SELECT i, 1 + i % 10000, 'Code-' || i, md5(i::text), i || '@X', CASE WHEN i > 5 THEN stage 'common' ELSE 'Rare' END,
		nullif(i, 7) / 4.0, date_trunc('day', now()) - i * interval '1 hour', ARRAY[i, i + 1], ARRAY['tag' || i]
	FROM generate_series(1, 30000) i;
	CREATE INDEX by_name ON owners (name);
	CREATE INDEX by_owner ON items (owner_id);
	CREATE INDEX by_code ON items (lower(code) text_pattern_ops);
	CREATE INDEX by_exact_code ON items (code);
	CREATE INDEX by_trigram ON items USING gin (name gin_trgm_ops);
	CREATE INDEX by_plain_code ON items (filterql_unaccent(code));
	CREATE INDEX by_mail ON items (mail);
	CREATE INDEX by_stage ON items (stage);
	CREATE INDEX by_price ON items (price);
	CREATE INDEX by_made ON items (made);
	CREATE INDEX by_sizes ON items USING gin (sizes);
	CREATE INDEX by_tags ON items USING gin (tags);
	CREATE VIEW priced AS SELECT id, price AS cost FROM items;
	CREATE VIEW grouped AS SELECT id, count(*) FROM items GROUP BY id;
	VACUUM ANALYZE;
});

sub tape
{
	my ($type, $match, $more) = @_;

	return qq({"filters": [{"field_id": 1, "field_type": "$type", "match_type": "$match", $more}]});
}

for my $case (
	[ 'id{lt:5.5}', 'items_pkey', 'id <= 5' ],
	[ 'id:in:[3,99999999999]', 'items_pkey', 'id = 3' ],
	[ '{"AND": [{"Field": "id", "Operator": "EQ", "Value": "6"}]}', 'items_pkey', 'id = 6' ],
	[ 'price[{lt:1},{null:true}]', 'by_price', 'price < 1 OR price IS NULL' ],
	[ 'code:CODE-77', 'by_code', "code = 'Code-77'" ],
	[ 'code{start:"code-2999"}', 'by_code', "code LIKE 'Code-2999%'" ],
	[ 'filter[code]=Code-77', 'by_exact_code', "code = 'Code-77'" ],
	[ 'name:like:"C4CA42"', 'by_trigram', "name LIKE '%c4ca42%'" ],
	[ 'name:endswith:"F75849B"', 'by_trigram', "name LIKE '%f75849b'" ],
	[ 'mail:5@x', 'by_mail', 'id = 5' ],
	[ 'stage:rare', 'by_stage', 'id <= 5' ],
	[ 'sizes:all:[8,9]', 'by_sizes', 'id = 8' ],
	[ 'filter[tags]=tag1,tag2', 'by_tags', 'id <= 2' ],
	[
		'{"AND": [{"Field": "made", "Operator": "GTE", "Value": "-3d", "Type": "DATE"}]}',
		'by_made', "made >= current_date - 3"
	],
	[
		tape('single_date', 'within', '"relative_date_range_type": "past_num_days", "values": [{"offset_amount": 3}]'),
		'by_made', 'made >= current_date - 3', '{"fields": {"1": {"path": "made"}}}'
	],
	[ tape('number', 'smaller', '"values": [{"value": 1}]'), 'by_price', 'id < 4', '{"fields": {"1": {"path": "price"}}}' ],
	[
		tape('single_relation', 'any', '"values": [{"value": 2}]'),
		'by_owner', 'owner_id = 2', '{"fields": {"1": {"path": "owner_id"}}}'
	],)
{
	uses_index($node, 'items', @$case);
}

# Calls that equal a plain test, and scopes
sub call_test
{
	my ($function, $field, $op, $value) = @_;

	return v2(qq({"term": {"call": "$function", "args": [{"field": "$field"}]}, "op": "$op", "values": [$value]}));
}

my ($year, $day) = split /\|/, $node->safe_psql('postgres', 'SELECT extract(year FROM min(made)), min(made)::date FROM items');
for my $case (
	[ call_test('lower', 'code', 'eq', '"code-77"'), 'by_code', 'id = 77' ],
	[ call_test('lower', 'code', 'starts_with', '"code-2999"'), 'by_code', "code LIKE 'Code-2999%'" ],
	[ call_test('lower', 'name', 'contains', '"c4ca42"'), 'by_trigram', "name LIKE '%c4ca42%'" ],
	[ call_test('unaccent', 'code', 'eq', '"Code-77"'), 'by_plain_code', 'id = 77' ],
	[ call_test('year', 'made', 'eq', $year), 'by_made', "extract(year FROM made) = $year" ],
	[ call_test('date', 'made', 'eq', qq("$day")), 'by_made', "made::date = '$day'" ],
	[ v2('{"term": {"call": "add", "args": [2, 3]}, "op": "gt", "values": [{"field": "id"}]}'), 'items_pkey', 'id < 5' ],
	[ v2('{"field": "name", "op": "sql_like", "values": ["c4c_4238%"]}'), 'by_trigram', 'id = 1' ],
	[ v2('{"some": "tags", "where": {"field": "", "op": "eq", "values": ["tag7"]}}'), 'by_tags', 'id = 7' ],
	[ v2('{"sql_not": {"field": "price", "op": "ge", "values": [1]}}'), 'by_price', 'id < 4' ])
{
	uses_index($node, 'items', @$case);
}

my $scope = v2('{"some": "items", "where": {"and": [{"field": "id", "op": "lt", "values": [9]}, {"field": "price", "op": "exists"}]}}');
like(
	plan_of($node, $node->safe_psql('postgres', qq{SELECT filterql_to_query('owners', '$scope', '{"fields": {"items": {"relation": "items"}}}')})),
	qr/(?=.*items_pkey)(?=.*owners_pkey)/s,
	'a scope on a relation is a join');

uses_index($node, 'priced', 'cost:2.5', 'by_price', 'id = 10');
uses_index($node, 'grouped', 'id:10', 'items_pkey', 'id = 10');

my $plan = plan_of($node, q{SELECT * FROM (SELECT id AS n, price FROM items) s WHERE filterql_match(s, 'n:eq:5;price:gt:1')});
like($plan, qr/items_pkey/, 'through a subquery');
unlike($plan, qr/filterql/, 'only plain conditions are left');
like(plan_of($node, q{SELECT id FROM items t WHERE filterql_match(t, 'id{lt:5}')}), qr/Index Only Scan/, 'no whole row is read');
like(plan_of($node, q{SELECT * FROM items t WHERE NOT filterql_match(t, 'price{gt:1}')}), qr/by_price/, 'under NOT');

# A generic plan would lose the index
my $dozen = q{EXECUTE listed('id{gt:0}');} x 12;
like(plan_of($node, q{EXECUTE listed('id:5')}, "PREPARE listed(text) AS SELECT count(*) FROM items t WHERE filterql_match(t, \$1); $dozen"),
	qr/items_pkey/, 'a prepared statement keeps its index');

is( $node->safe_psql(
		'postgres', q{
	CREATE FUNCTION listed(filter text) RETURNS bigint LANGUAGE plpgsql AS
		'BEGIN RETURN (SELECT count(*) FROM items t WHERE filterql_match(t, filter)); END';
	BEGIN;
	SELECT sum(listed('price{gt:' || -i || '}')) FROM generate_series(1, 12) i \g /dev/null
	SELECT pg_stat_get_xact_numscans('items'::regclass) AS scans \gset
	SELECT listed('id:5'), pg_stat_get_xact_numscans('items'::regclass) - :scans;
}),
	'1|0',
	'so does a PL/pgSQL function');

sub plan_of_request
{
	my ($request) = @_;
	my $options = '{"fields": {"id": {}, "price": {}, "owner": {"relation": "owners"}}}';

	return plan_of($node, $node->safe_psql('postgres', "SELECT filterql_to_query('items', '$request', '$options')"));
}

like(plan_of_request('limit=5'), qr/Limit.*Index Scan using items_pkey/s, 'a page is read by the key');
like(plan_of_request('sort=-price&limit=5'), qr/Index Scan Backward using by_price/, 'or by the sort');
like(plan_of_request('filter[owner.name]=owner+7'), qr/(?=.*by_name)(?=.*by_owner)/s, 'a relation uses indexes on both sides');
like(plan_of_request('filter[owner.name][neq_or_null]=owner+7'), qr/Anti Join/, 'its negation is an anti-join');

# Without any index on the foreign key, a subquery for each row would scan the table each time
is( $node->safe_psql(
		'postgres', q{
	BEGIN;
	DROP INDEX by_owner;
	SELECT pg_stat_get_xact_numscans('items'::regclass) AS scans \gset
	SELECT jsonb_array_length(jsonb_path_query_array(filterql_page('owners', 'include=items',
		'{"fields": {"items": {"relation": "items", "fields": ["id"]}}}'), '$.rows[*].items[*]'));
	SELECT pg_stat_get_xact_numscans('items'::regclass) - :scans;
	ROLLBACK;
}),
	"300\n1",
	'include reads a relation once');

my $parallel = 'SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0';
$node->safe_psql('postgres', 'CREATE TABLE docs AS SELECT to_jsonb(items) AS doc FROM items; ANALYZE docs');
for my $condition (
	q{docs WHERE filterql_match(doc, 'tags:TAG9')},
	q{items t WHERE filterql_match(t, 'tags:TAG9')},
	q{items t WHERE filterql_match(t, (SELECT 'tags:TAG9'))})
{
	like(plan_of($node, "SELECT count(*) FROM $condition", $parallel), qr/Parallel/, "$condition: parallel");
	is($node->safe_psql('postgres', "$parallel; SELECT count(*) FROM $condition"), 1, "$condition: rows");
}

for my $case ([ 'id{gt:15000}', 12000, 18000 ], [ 'stage:common', 27000, 30000 ], [ 'code:code-5', 1, 100 ])
{
	my ($filter, $least, $most) = @$case;
	my ($rows) = $node->safe_psql('postgres', "EXPLAIN SELECT * FROM docs WHERE filterql_match(doc, '$filter')") =~ /rows=(\d+)/;

	ok($rows >= $least && $rows <= $most, "$filter on jsonb: estimated $rows rows");
}

# A filter that is too large for the JIT keeps its index, and is otherwise one call
my $large = q{filterql_match(t, 'id:le:1003;} . join(';', map { "price:ne:$_" } 1 .. 1000) . q{')};
$plan = plan_of($node, "SELECT * FROM items t WHERE $large", 'SET jit = on');

like($plan, qr/items_pkey.*filterql_match_columns/s, 'a large filter under the JIT');
cmp_ok(scalar(() = $plan =~ /<>/g), '<', 200, 'few of its conditions are in the plan');
is( $node->safe_psql(
		'postgres', "SET jit = $_; SELECT count(*) FILTER (WHERE $large), count(*) FILTER (WHERE NOT $large) FROM items t"),
	'752|29248',
	"its rows, with jit $_") for qw(on off);

done_testing();

# OData's filters get the plans that an expert would write
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal plan_of uses_index);
use Test::More;

my $node = start_node('odata_plans');

$node->safe_psql(
	'postgres', q{
	CREATE EXTENSION pg_trgm;
	CREATE TABLE items (id int PRIMARY KEY, name text, code text, made timestamptz, tags text[], doc jsonb);
	CREATE TABLE lines (id int PRIMARY KEY, item_id int REFERENCES items, sku text, qty int);
	INSERT INTO items SELECT i, upper(md5(i::text)), 'Code-' || i,
		CASE WHEN i <= 20 THEN now() - i * interval '13 hours' WHEN i <= 30 THEN '2024-06-01' ELSE timestamptz '2001-01-01' + i * interval '1 hour' END,
		ARRAY['tag' || i], jsonb_build_object('lines', jsonb_build_array(jsonb_build_object('sku', 's' || i, 'qty', i % 7)))
	FROM generate_series(1, 30000) i;
	INSERT INTO lines SELECT i, 1 + i / 3, 's' || i, i % 7 FROM generate_series(1, 80000) i;
	CREATE INDEX by_trigram ON items USING gin (name gin_trgm_ops);
	CREATE INDEX by_lower ON items (lower(code));
	CREATE INDEX by_prefix ON items (code text_pattern_ops);
	CREATE INDEX by_made ON items (made NULLS FIRST, id);
	CREATE INDEX by_tags ON items USING gin (tags);
	CREATE INDEX by_doc ON items USING gin (doc filterql_ops);
	CREATE INDEX by_sku ON lines (sku);
	CREATE INDEX by_item ON lines (item_id);
	VACUUM ANALYZE;
});

for my $case (
	[ "contains(tolower(name),'c4ca42')", 'by_trigram', "lower(name) LIKE '%c4ca42%'" ],
	[ "contains(name,'C4CA42') eq true", 'by_trigram', "name LIKE '%C4CA42%'" ],
	[ "tolower(code) eq 'code-77'", 'by_lower', 'id = 77' ],
	[ "tolower(code) eq tolower('CODE-77')", 'by_lower', 'id = 77' ],
	[ "tolower(code) in ('code-7','code-8')", 'by_lower', 'id IN (7, 8)' ],
	[ "startswith(code,'Code-2999')", 'by_prefix', "code LIKE 'Code-2999%'" ],
	[ "matchespattern(code,'^Code-2999\\d')", 'by_prefix', "code LIKE 'Code-2999_'" ],
	[ 'year(made) eq 2024', 'by_made', 'id BETWEEN 21 AND 30' ],
	[ "made gt now() sub duration'P7D'", 'by_made', 'id <= 12' ],
	[ "made add duration'P7D' gt now()", 'by_made', 'id <= 12' ],
	[ "now() sub made lt duration'P7D'", 'by_made', 'id <= 12' ],
	[ "date(made) gt date(now()) sub duration'P30D'", 'by_made', 'id <= 20' ],
	[ 'id eq 2 mul 3', 'items_pkey', 'id = 6' ],
	[ "tags/any(t: t eq 'tag5')", 'by_tags', 'id = 5' ],
	[ "tags/any(t: t in ('tag5','tag6'))", 'by_tags', 'id IN (5, 6)' ],
	[ "'tag5' in tags", 'by_tags', 'id = 5' ],
	[ "doc/lines/any(l: l/sku eq 's12' and l/qty gt 4)", 'by_doc', 'id = 12' ],
	[ "doc/lines/any(l: l/sku eq 's3' and l/qty eq id)", 'by_doc', 'id = 3' ])
{
	uses_index($node, 'items', '$filter=' . $case->[0], $case->[1], $case->[2]);
}

sub plan_of_page
{
	my ($request) = @_;
	my $options = '{"fields": {"id": {}, "made": {}, "lines": {"relation": "lines"}}}';

	return plan_of($node,
		$node->safe_psql('postgres', 'SELECT filterql_to_query(\'items\', ' . literal($request) . ", '$options')"));
}

my $plan = plan_of_page(q{$filter=lines/any(l: l/sku eq 's12' and l/qty gt 4)});
like($plan, qr/using by_sku.*using items_pkey/s, 'any on a relation starts from the index of its test');
unlike($plan, qr/SubPlan/, 'and is a join');
like(plan_of_page('$filter=lines/any(l: l/qty gt 0)'), qr/Semi Join|Join.*->  Unique/s, 'any is a semi-join, or a join with distinct keys');
like(plan_of_page('$filter=lines/all(l: l/qty gt 0)'), qr/Anti Join/, 'all is an anti-join');
like(plan_of_page('$orderby=made'), qr/^Limit(?!.*Sort).*using by_made/s, 'an index with NULLS FIRST serves the order');

is( $node->safe_psql(
		'postgres', q{
	CREATE VIEW recent AS SELECT * FROM items i WHERE filterql_match(i, $$$filter=made gt now() sub duration'PT0.2S'$$);
	SET plan_cache_mode = force_generic_plan;
	PREPARE how_many AS SELECT count(*) FROM recent;
	BEGIN;
	INSERT INTO items (id, made) VALUES (0, now());
	EXECUTE how_many;
	COMMIT;
	DO 'BEGIN PERFORM pg_sleep(0.3); END';
	EXECUTE how_many;}),
	"1\n0",
	'now() is not frozen into a plan');

done_testing();

# Each index that filterql_indexes advises can be created, is then present, and is used by the request's plan
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal);
use Test::More;

my $node = start_node('advice');

sub sql
{
	my ($statements) = @_;

	return $node->safe_psql('postgres', $statements);
}

sql(q{
	CREATE EXTENSION citext;
	CREATE SCHEMA elsewhere;
	CREATE EXTENSION pg_trgm SCHEMA elsewhere;
	CREATE EXTENSION postgis;
	CREATE TYPE state AS ENUM ('new', 'old', 'odd');
	CREATE TABLE makers AS SELECT id, 'm' || id AS name, nullif(id / 2, 0) AS parent_id FROM generate_series(1, 5000) id;
	CREATE TABLE items AS
	SELECT id, id % 100 AS tenant_id, 1 + id % 5000 AS maker_id, ('Code ' || id)::varchar(20) AS code, md5(id::text) AS name,
		('é' || id) COLLATE "C" AS "Odd name", ('u' || id || '@x')::citext AS email, id * 1.5 AS price, ARRAY['t' || id, 'all'] AS tags,
		CASE id WHEN 7 THEN 'odd' ELSE 'new' END::state AS state, nullif(id, 9) AS qty,
		timestamptz '2020-01-01 00:00Z' + id * interval '1 hour' AS created,
		point(id % 200 * 0.1, id / 200 * 0.1) AS place, id % 200 * 0.1::float8 AS lon, id / 200 * 0.1::float8 AS lat,
		ST_SetSRID(ST_Point(id % 200 * 0.1, id / 200 * 0.1), 4326)::geometry(Point, 4326) AS geom,
		jsonb_build_object('n', id % 9973, 'title', 'T' || id, 'at', timestamp '2020-01-01' + id * interval '1 hour',
			'g', jsonb_build_object('type', 'Point', 'coordinates', ARRAY[id % 200 * 0.1, id / 200 * 0.1]))
			- CASE WHEN id % 1000 = 0 THEN 'n' ELSE '' END AS doc,
		json_build_object('k', 'v' || id) AS raw
	FROM generate_series(1, 20000) id;
	CREATE TABLE lines AS SELECT id, 1 + id % 20000 AS item_id, 's' || id AS sku FROM generate_series(1, 40000) id;
	ALTER TABLE makers ADD PRIMARY KEY (id), ADD FOREIGN KEY (parent_id) REFERENCES makers;
	ALTER TABLE items ADD PRIMARY KEY (id), ADD FOREIGN KEY (maker_id) REFERENCES makers;
	ALTER TABLE lines ADD PRIMARY KEY (id), ADD FOREIGN KEY (item_id) REFERENCES items;
	CREATE VIEW catalog AS SELECT id, upper(name) AS label, created AS since FROM (SELECT * FROM items WHERE tenant_id > 0) i;
	CREATE TABLE parts (id int PRIMARY KEY, doc jsonb) PARTITION BY HASH (id);
	CREATE TABLE parts_0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE parts_1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO parts SELECT id, doc FROM items;
	ANALYZE;
});

# Create the absent indexes of a request, under names that start with "advised"
my $FOLLOW = q{
	DO $$
	DECLARE
		advice record;
	BEGIN
		FOR advice IN SELECT *, row_number() OVER () AS n FROM filterql_indexes(%1$s) WHERE NOT present LOOP
			EXECUTE replace(advice.definition, 'INDEX ON', 'INDEX advised_' || advice.n || ' ON');
		END LOOP;
	END $$;
	ANALYZE (SKIP_LOCKED) %2$s;
};

sub is_served
{
	my ($target, $request, $count, $options, $dialect) = @_;
	my $arguments = join(', ', map { literal($_) } $target, $request, $options // '{}', $dialect // 'auto');
	my $query = sql("SELECT filterql_to_query($arguments)");
	my $rows = sql($query);
	my ($absent, $after, $plan) = split /^--\n/m, sql(
		'BEGIN; SET random_page_cost = 1.1; SET default_statistics_target = 10;' . sprintf($FOLLOW, $arguments, $target =~ s/catalog/items/r) . qq{
		SELECT count(*) FROM filterql_indexes($arguments) WHERE NOT present;
		SELECT '--'; $query; SELECT '--'; EXPLAIN (COSTS OFF) $query; ROLLBACK});
	my %used = map { $_ => 1 } $plan =~ /\b(advised_\d+)\b/g;

	is(sql("SELECT count(*) FROM filterql_indexes($arguments) WHERE NOT present"), $count, "$request: absent before");
	is($absent + 0, 0, "$request: present after");
	is(scalar keys %used, $count, "$request: the plan uses each") or diag $plan;
	ok($rows ne '' && $after eq "$rows\n", "$request: the same rows");
	return;
}

my $relations = '{"fields": {"id": {}, "maker": {"relation": "makers"}, "lines": {"relation": "lines"}}}';
my $area = 'inpolygon:[4.95,4.95,5.15,4.95,4.95,5.2]';
for my $case (
	[ 'filter[code]=Code+77', 1 ],
	[ 'code:CODE 77', 1 ],
	[ 'code{start:"code 1999"}', 1 ],
	[ q{$filter=startswith(name,'abc')}, 1 ],
	[ 'filter[Odd name][starts_with]=%C3%A91999', 1 ],
	[ 'name{contain:"abcde"}', 1 ],
	[ '{"name": {"$regex": "abcd[0-9e]"}}', 1 ],
	[ 'filter[email]=U7@x', 1 ],
	[ 'filter[email]=u7@x', 1, '{"case_sensitive": true}' ],
	[ 'filter[Odd name]=e77', 1, '{"fields": {"id": {}, "Odd name": {"ignore_accents": true}}}' ],
	[ 'filter[price]=15..30', 1 ],
	[ 'filter[state]=odd', 1 ],
	[ 'filter[qty][exists]=false', 1 ],
	[ 'filter[created]=2020-01-02', 1 ],
	[ 'filter[tags]=t5', 1 ],
	[ q{$filter=qty eq 5 or price in (15, 30)}, 2 ],
	[ 'filter[doc.n]=77..78', 1 ],
	[ 'filter[raw.k]=v7', 1 ],
	[ "place:$area", 1 ],
	[ "geom:$area", 1 ],
	[ "at:$area", 1, '{"fields": {"id": {}, "at": {"x": "lon", "y": "lat"}}}' ],
	[ "g:$area", 1, '{"document": "doc"}' ],
	[ 'filter[lines.sku]=s77', 1, $relations, undef, 'CREATE INDEX before ON lines (item_id)' ],
	[ 'filter[maker.name]=m77', 2, $relations ],
	[ 'filter[id]=7&filter[lines.id][gt]=5', 1, $relations ],
	[ 'sort=-created', 1 ],
	[ 'sort=state,-price', 1, '{"cursor": true}' ],
	[ 'sort=qty', 1, '{"where": {"tenant_id": 7}, "fields": {"id": {}, "qty": {"sortable": {"nulls": "first"}}}}' ],
	[ 'sort=Item.code:natural', 1, '{}', 'kix' ],
	[ 'sort=-doc.n', 1, '{"cursor": true}' ],
	[ 'sort=at', 1, '{"document": "doc", "timezone": "Europe/Amsterdam", "fields": {"at": {"type": "timestamp"}}}' ],
	[ 'sort=Item.title', 1, '{"document": "doc"}', 'kix' ])
{
	sql($case->[4]) if $case->[4];
	is_served('items', @{$case}[ 0 .. 3 ]);
	sql('DROP INDEX before') if $case->[4];
}
is_served('catalog', 'filter[label]=' . uc sql(q{SELECT md5('7')}), 1);
is_served('catalog', 'sort=since', 1, '{"key": ["id"]}');

# The default GiST classes of btree_gist take <>
is( sql(q{BEGIN; CREATE EXTENSION btree_gist;
		SELECT count(*) FROM filterql_indexes('items', 'filter[qty][neq]=5&filter[name][neq]=a') WHERE NOT present; ROLLBACK}),
	0, 'no index is advised for an inequality');

# A btree on a jsonb field, in both directions, at any depth, and whoever asks
my $options = '{"document": "doc", "cursor": true, "total": "none", "user": %d}';
for my $table ('items', 'parts')
{
	sql(sprintf($FOLLOW, "'$table', 'sort=n', '" . sprintf($options, 1) . "', 'kix'", $table) =~ s/advised_/sorted_${table}_/r);
	for my $sort ('n', '-n')
	{
		my $arguments = literal(sprintf($options, 2)) . ", 'kix'";
		my $direction = $sort eq 'n' ? 'ASC' : 'DESC';

		for my $depth (5, 15000, 19975)
		{
			my $cursor = sql("SELECT filterql_page('$table', 'sort=$sort&limit=1&offset=$depth', $arguments) ->> 'next_cursor'");
			my $request = "'$table', 'sort=$sort&limit=10&cursor=$cursor', $arguments";
			my $plan = sql('EXPLAIN (ANALYZE, TIMING OFF) ' . sql("SELECT filterql_to_query($request)"));

			is( sql("SELECT id FROM filterql_query(NULL::$table, 'sort=$sort&limit=10&cursor=$cursor', $arguments)"),
				sql("SELECT id FROM $table ORDER BY (doc ->> 'n')::int $direction, id $direction LIMIT 10 OFFSET $depth + 1"),
				"$table by $sort at $depth: rows");
			unlike($plan, qr/Seq Scan|actual rows=\d{3}|Removed/, "$table by $sort at $depth: few rows are read");
		}
	}
}

# A plain btree serves a prefix only where the database's locale orders by bytes
my %locales = ("LOCALE 'C'" => 1, "LOCALE 'C.UTF-8'" => 0, "LOCALE 'C' LOCALE_PROVIDER icu ICU_LOCALE 'de'" => 0);
$locales{"LOCALE 'C.UTF-8' LOCALE_PROVIDER builtin"} = 1 if sql('SHOW server_version_num') >= 170000;
for my $locale (sort keys %locales)
{
	my $filter = q{'filter[name][starts_with]=n777'};

	sql("CREATE DATABASE ordered TEMPLATE template0 $locale");
	my ($present, $plan) = split /\n/, $node->safe_psql('ordered', qq{
		CREATE EXTENSION filterql;
		CREATE TABLE names AS SELECT 'n' || i AS name FROM generate_series(1, 10000) i;
		CREATE INDEX ON names (name);
		ANALYZE names;
		SELECT present::int FROM filterql_indexes('names', $filter);
		EXPLAIN SELECT * FROM names t WHERE filterql_match(t, $filter)}), 2;
	is($present, $locales{$locale}, "$locale: the advice on a prefix");
	is($plan =~ /Index Cond/ ? 1 : 0, $locales{$locale}, "$locale: the plan agrees");
	sql('DROP DATABASE ordered');
}

# A long OR is no fact that each of its tests gets a copy of
my $alternatives = join(' or ', map { "(qty eq $_ and doc/n eq $_)" } 1 .. 800);
cmp_ok(
	sql(qq{SELECT count(*) FROM filterql_indexes('items', '\$filter=$alternatives');
		SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\\s*(\\d+)')}) =~ s/.*\n//r / 1024,
	'<', 150, 'the memory of the advice is bounded');

done_testing();

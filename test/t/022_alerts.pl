# Stored filters at scale: how much of the index is read, and what a backend keeps compiled
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal plan_of);
use PostgreSQL::Test::Utils;
use Test::More;

local $ENV{PGCLIENTENCODING} = 'UTF8';

my $node = start_node('alerts');

sub sql
{
	return $node->safe_psql('postgres', shift);
}

# The candidates that the index gives for a document, and the pages that it reads for them
sub search
{
	my ($table, $document) = @_;
	my $plan = sql("EXPLAIN (ANALYZE, BUFFERS, COSTS OFF, TIMING OFF) SELECT FROM $table WHERE filterql_match('$document', filter)");

	return $plan =~ /Bitmap Index Scan .*? rows=(\d+).*?Buffers: shared hit=(\d+)/s;
}

# Nothing in the names or the values tells which test is the rare one, and either may come first
sql(q{
	CREATE FUNCTION pair(i int, common text, rare text) RETURNS filterql
	RETURN format(CASE i % 2 WHEN 0 THEN '%s;%s' ELSE '%2$s;%1$s' END, format('%s:eq:"v%s"', common, i % 3),
		format('%s:eq:"v%s"', rare, i / 6))::filterql;
	CREATE TABLE built AS SELECT pair(i, 'a', 'm') AS filter FROM generate_series(0, 29999) i
		UNION ALL SELECT pair(i, 'z', 'm') FROM generate_series(0, 29999) i;
	CREATE INDEX ON built USING gin (filter);
	CREATE TABLE bounds AS SELECT format('price:%s:%s', op, i)::filterql AS filter
	FROM (VALUES ('lt', 0), ('gt', 30000)) v(op, start), generate_series(start + 1, start + 30000) i;
	CREATE TABLE ranges AS SELECT format('price:gt:%s;price:lt:%s', i, i + 5)::filterql AS filter FROM generate_series(1, 60000) i;
	CREATE TABLE prefixes AS SELECT format('sku:startswith:"SKU-%s"', i)::filterql AS filter FROM generate_series(1, 60000) i;
	CREATE TABLE moments AS
	SELECT format('at:lt:%s', to_json(timestamptz '2024-01-01Z' + i * interval '1 s'))::filterql AS filter FROM generate_series(1, 60000) i;
	SELECT format('CREATE INDEX ON %s USING gin (filter)', t) FROM unnest('{bounds,ranges,prefixes,moments}'::text[]) t \gexec
});
sql(q{
	CREATE TABLE inserted (filter filterql);
	CREATE INDEX ON inserted USING gin (filter) WITH (fastupdate = off);
	INSERT INTO inserted TABLE built;
	VACUUM ANALYZE});

for (
	[ 'built', '{"a": "v1", "m": "v77", "z": "v2"}', 4 ],
	[ 'inserted', '{"a": "v1", "m": "v77", "z": "v2"}', 4 ],
	[ 'bounds', '{"price": 29990.5}', 10 ],
	[ 'bounds', '{"price": 30010.5}', 10 ],
	[ 'ranges', '{"price": 30000.5}', 5 ],
	[ 'prefixes', '{"sku": "sku-54321-b"}', 5 ],
	[ 'moments', '{"at": "2024-01-01T16:39:50.5Z"}', 10 ])
{
	my ($table, $document, $matches) = @$_;
	my ($candidates, $pages) = search($table, $document);

	is($candidates, $matches, "$table: only the matches are candidates");
	cmp_ok($pages, '<', 60, "$table: few pages of the index are read");
}

like(plan_of($node, qq{SELECT $_}), qr/Bitmap Index Scan/, 'a search for one match uses the index')
  for (q{EXISTS (SELECT FROM bounds WHERE filterql_match('{"price": 30000}', filter))},
	q{FROM bounds WHERE filterql_match('{"price": 30000}', filter) LIMIT 1});
like(
	plan_of($node, 'SELECT FROM batch b JOIN bounds s ON filterql_match(b, s.filter)',
		'CREATE TABLE batch AS SELECT 29990 + i AS price FROM generate_series(1, 20) i; ANALYZE batch'),
	qr/Bitmap Index Scan on bounds_filter_idx/,
	'a batch of rows looks up its filters');
is( sql(q{SELECT count(*) FROM batch b JOIN bounds s ON filterql_match(b, s.filter)}), 45 + 45, 'and finds them');

is( sql(q{
	CREATE TABLE quotes (price numeric, matches bigint);
	CREATE FUNCTION count_matches() RETURNS trigger LANGUAGE plpgsql AS $$
	BEGIN
		NEW.matches := (SELECT count(*) FROM bounds WHERE filterql_match(NEW, filter));
		RETURN NEW;
	END $$;
	CREATE TRIGGER count_matches BEFORE INSERT ON quotes FOR EACH ROW EXECUTE FUNCTION count_matches();
	BEGIN;
	INSERT INTO quotes TABLE batch;
	SELECT sum(matches), pg_stat_get_xact_numscans('bounds_filter_idx'::regclass) FROM quotes;
	COMMIT}),
	'90|20', 'a trigger looks up NEW, also once its plan is generic');

# Keys are stored, so other bytes need another NEED_VERSION.  The server's hash goes by the machine's byte order.
SKIP:
{
	skip 'the keys below are those of a little-endian machine', 7 if pack('s', 1) ne pack('v', 1);
	sql(slurp_file('test/upgrade/keys.sql') . q{
		DROP INDEX its_keys;
		ALTER TABLE one_document ALTER doc TYPE filterql;
		CREATE INDEX its_keys ON one_document USING gin (doc) WITH (fastupdate = off)});
	for (
		[ '', '01' ],
		[ 'A.0.b:eq:"Öl X"', '01 7ce6deaf 00 3479d6e112da0dc8 00' ],
		[ 'a:eq:true', '01 401370b1 08 bff0000000000000 00' ],
		[ 'a:startswith:"abcdef"', '01 401370b1 04 e885082c65660000 00' ],
		[ 'a:lt:1', '01 401370b1 0f bff0000000000000 00' ],
		[ 'a:ge:"2000-01-01T00:00:01Z"', '01 401370b1 12 80000000000f4240 00' ],
		[ 'a:gt:1;a:lt:2;b:eq:7001', '01 fbe5dfa1 08 c0bb590000000000 00 401370b1 0e bff0000000000000 01 c000000000000000' ])
	{
		is(sql('SELECT keys_of(to_jsonb(' . literal($_->[0]) . '::text))'), $_->[1] =~ s/ //gr, "the key of '$_->[0]'");
	}
}

my $kept = q{SELECT sum(total_bytes) / 1024 / 1024 FROM pg_backend_memory_contexts WHERE name LIKE 'filterql%'};
my $scan = 'SET enable_bitmapscan = off; SELECT count(*) FROM';

# Beyond what is kept, most filters are passed over
like(sql(qq{$scan bounds WHERE filterql_match('{"price": 100.5}', filter); $kept}), qr/^29900\n[789](\.|$)/,
	'a scan keeps a part');
is( sql(qq{$scan built, (VALUES ('v77'), ('v78')) v(m), LATERAL (SELECT jsonb_build_object('a', 'v1', 'm', m) OFFSET 0) d(doc)
		WHERE filterql_match(doc, filter)}), 4, 'one document after another');
is( sql(qq{$scan (VALUES ('{}'::jsonb), ('{"fields": {"a": {"path": "b"}, "m": {}, "z": {}}}')) v(options),
		LATERAL (SELECT FROM built WHERE filterql_match('{"b": "v1", "m": "v77"}', filter, options) OFFSET 0) s}),
	2, 'one document under other options');

for (
	[ 'that come twice', q{(SELECT f.* FROM generate_series(0, 29) batch, generate_series(1, 2) twice,
		LATERAL (SELECT * FROM bounds WHERE twice > 0 OFFSET batch * 2000 LIMIT 2000) f OFFSET 0) s WHERE filterql_match('{}', filter)} ],
	[ 'with options of their own', q{bounds WHERE filterql_match('{}', filter, jsonb_build_object('user', hashtext(filter::text)))} ],
	[ 'that compile more as they run', q{(SELECT '{"n": 1}'::jsonb AS a OFFSET 0) r, (SELECT format('a.n:in:[%s,%s]', i, list)::filterql AS filter
		FROM generate_series(1, 2) twice, generate_series(1, 900) i, (SELECT string_agg(n::text, ',') FROM generate_series(1, 500) n) l(list)
		ORDER BY twice, i OFFSET 0) s WHERE filterql_match(r, filter)} ])
{
	my ($what, $source) = @$_;
	my ($megabytes) = sql("$scan $source; $kept") =~ /\n(\d+)/;

	ok($megabytes >= 16 && $megabytes <= 33, "filters $what fill the bound and no more: $megabytes MB");
}

# These would all fit but for their automata
my $patterns = sql(q{
	SELECT count(*) FROM (SELECT 'x' AS s OFFSET 0) r, (
		SELECT filterql_parse(format('{"s": {"$regex": "x%s([a-z]{1,20}[.-]){1,10}z"}}', i), 'mongodb') AS filter
		FROM generate_series(1, 2) twice, generate_series(1, 1500) i ORDER BY twice, i OFFSET 0) s
	WHERE filterql_match(r, filter) \gset
	SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'filterql filter'});

ok($patterns > 100 && $patterns < 1200, "regular expressions count against the bound: $patterns are kept");

# The output of some statements in one session, with each parse of a filter as a star
sub session
{
	my ($statements) = @_;
	my (undef, undef, $log) = $node->psql(
		'postgres', "SET client_min_messages = debug2;\n$statements", on_error_stop => 0);

	return join(' ', map { /filterql parses/ ? '*' : /(?:INFO|ERROR):  (.*)/ } split /\n/, $log);
}

sql(q{
	CREATE TYPE mood AS ENUM ('sad', 'glad');
	CREATE TYPE size AS (width int, height int);
	CREATE TABLE things (n int, mood mood, size size, price money, class regclass, doc jsonb);
	INSERT INTO things VALUES (1, 'glad', (2, 3), 5, 'things', '{"n": 1}');
	CREATE TABLE watches (id text, filter filterql);
	INSERT INTO watches VALUES ('n', 'n:1'), ('mood', 'mood:gt:"meh"'), ('width', 'size.width:2'), ('price', 'price:5'),
		('class', 'class:things'), ('long', (SELECT format('n:in:[%s]', string_agg(i::text, ',')) FROM generate_series(1, 9000) i)::filterql),
		('now', '{"filterql": 1, "where": {"field": "at", "op": "lt", "values": [{"time": "now"}]}}');
	CREATE PROCEDURE ask(wanted text) LANGUAGE plpgsql AS $$
	BEGIN
		RAISE INFO '%', (SELECT count(*) FROM public.things t, public.watches w WHERE id = wanted AND public.filterql_match(t, w.filter));
	END $$;
	CREATE PROCEDURE ask(wanted text, document jsonb) LANGUAGE plpgsql AS $$
	BEGIN
		RAISE INFO '%', (SELECT count(*) FROM watches WHERE id = wanted AND filterql_match(document, filter));
	END $$;
	CREATE TABLE huge AS SELECT filterql_parse(json_build_object('$or', json_agg(json_build_object('doc.s',
		json_build_object('$regex', format('x%s([a-z]{1,20}[.-]){1,10}z', i)))))::text, 'mongodb') AS filter FROM generate_series(1, 990) i;
	CREATE ROLE clerk;
	GRANT SELECT ON things, watches TO clerk;
});

is(session(q{CALL ask('n'); CALL ask('n'); CALL ask('n', '{"n": 1}'); CALL ask('n', '{"n": 2}')}),
	'* 1 1 * 1 0', 'a filter is compiled once for rows, and once for documents');
is(session(q{CALL ask('long'); CALL ask('long')}), '* 1 1', 'so is a toasted one');
is(session(q{CALL ask('n'); CREATE TEMP TABLE other (a int); DROP TABLE other; CALL ask('n')}),
	'* 1 1', 'other tables do not matter');
is( session(
		q{SELECT jsonb_build_object('at', now() + interval '1 s') AS soon \gset
		CALL ask('now', :'soon'); SELECT pg_sleep(1.1); CALL ask('now', :'soon')}) =~ s/^\* [01]/* first/r,
	'* first * 1', 'a relative date counts from each transaction');
is( session(
		q{CALL ask('mood'); BEGIN; ALTER TYPE mood ADD VALUE 'meh' BEFORE 'glad'; CALL ask('mood'); COMMIT; CALL ask('mood')}),
	'* 0 * 0 * 1', "an enum's new label counts once it is committed");
is( session(
		q{CALL ask('width'); BEGIN; ALTER TYPE size RENAME ATTRIBUTE width TO depth; ALTER TYPE size RENAME ATTRIBUTE height TO width;
		CALL ask('width'); ROLLBACK; CALL ask('width')}),
	'* 1 * 0 * 1', "a column's row type changes, and changes back");
is( session(
		q{CALL ask('n'); BEGIN; ALTER TABLE things ALTER n TYPE text; CALL ask('n'); ALTER TABLE things DROP n; CALL ask('n'); ROLLBACK;
		CALL ask('n')}),
	'* 1 * 1 * field "n" does not exist 1', 'a column changes its type, and goes');
is( session(
		q{CREATE TEMP TABLE arrivals (gone text, n int);
		CREATE FUNCTION pg_temp.announce() RETURNS trigger LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
		BEGIN
			RAISE INFO '%', (SELECT count(*) FROM watches WHERE id = 'n' AND filterql_match(NEW, filter));
			RETURN NULL;
		END $$;
		CREATE TRIGGER announce BEFORE INSERT ON arrivals FOR EACH ROW EXECUTE FUNCTION pg_temp.announce();
		BEGIN; INSERT INTO arrivals (n) VALUES (1), (2);
		ALTER TABLE arrivals RENAME n TO m; ALTER TABLE arrivals DROP gone, ADD n text; INSERT INTO arrivals VALUES (1, '2'), (2, '1'); COMMIT}),
	'* 1 0 * 0 1', "a trigger's row changes its columns");
is( session(
		q{CALL ask('class'); BEGIN; CREATE SCHEMA s; CREATE TABLE s.things (); SET LOCAL search_path = s; CALL public.ask('class'); ROLLBACK}),
	'* 1 * 0', 'a literal that is read by the search path is read again');
is(session(q{CALL ask('price'); CALL ask('price')}), '* 1 * 1', 'so is money, which lc_monetary scales');
is( session(
		q{SELECT count(*) FILTER (WHERE filterql_match(t, filter)), count(*) FILTER (WHERE NOT filterql_match(t, filter))
		FROM things t, generate_series(1, 50), (SELECT filter FROM watches WHERE id = 'price' OFFSET 0) w}),
	'* *', 'such a filter is compiled once for each call in a statement');
is( session(
		q{SELECT count(*) FROM things t, generate_series(1, 5) i, LATERAL (SELECT t.doc, i OFFSET 0) r, huge WHERE filterql_match(r, filter)}),
	'* * * *', 'so is one that outgrows the bound as it runs');
is( session(
		q{BEGIN; REVOKE EXECUTE ON FUNCTION int4gt FROM PUBLIC; UPDATE watches SET filter = 'n:gt:0' WHERE id = 'n'; CALL ask('n');
		SET ROLE clerk; CALL ask('n'); ROLLBACK}),
	'* * 1 * permission denied for function int4gt', "one role's filter is not another's");
is( session(
		q{BEGIN; UPDATE watches SET filter = 'n:gt:0' WHERE id = 'n'; SET ROLE clerk; CALL ask('n'); RESET ROLE;
		REVOKE EXECUTE ON FUNCTION int4gt FROM PUBLIC; SET ROLE clerk; CALL ask('n'); ROLLBACK}),
	'* * 1 * permission denied for function int4gt', 'a right that is revoked is missed');

# Letters whose lower case goes by the locale, by the encoding or by their neighbours
for (
	[ 'UTF8', 'tr', qw(ID ıd İD id) ],
	[ 'LATIN1', 'tr', qw(ID id) ],
	[ 'UTF8', 'en', qw(ΟΔΟΣ οδος ΟΔΟΣΑ ID ıd İD id) ])
{
	my ($encoding, $locale, @words) = @$_;
	my $name = lc "${encoding}_$locale";

	sql("CREATE DATABASE $name TEMPLATE template0 ENCODING '$encoding' LOCALE_PROVIDER icu ICU_LOCALE '$locale' LOCALE 'C'");
	is( $node->safe_psql(
			$name, qq{
		CREATE EXTENSION filterql;
		CREATE TABLE words AS SELECT w AS plain, w COLLATE "C" AS bytes, w COLLATE "tr-x-icu" AS turkish, w COLLATE "en-x-icu" AS english,
			jsonb_build_object(w, 1) AS doc FROM string_to_table('@words', ' ') w;
		CREATE TABLE tests AS SELECT jsonb_build_object('filterql', 1, 'where', test)::filterql AS filter FROM words, LATERAL (
			SELECT jsonb_build_object('field', field, 'op', op, 'values', ARRAY[plain], 'case', casing)
			FROM unnest('{plain,bytes,turkish,english}'::text[]) field, unnest('{eq,starts_with}'::text[]) op,
				unnest('{insensitive,always_sensitive}'::text[]) casing
			UNION ALL SELECT jsonb_build_object('field', 'doc.' || plain, 'op', 'eq', 'values', ARRAY[1], 'any_case_name', true)) t(test);
		SELECT bool_and(filter \@\@~ filterql_facts(w, '{}')) FROM words w, tests WHERE filterql_match(w, filter)}),
		't', "$name: each match is a candidate");
}

# An operator that matches more filters than are kept, and changes the catalog, while its own filter runs
is( sql(q{
	CREATE TYPE level;
	CREATE FUNCTION level_in(cstring) RETURNS level AS 'int4in' LANGUAGE internal IMMUTABLE STRICT;
	CREATE FUNCTION level_out(level) RETURNS cstring AS 'int4out' LANGUAGE internal IMMUTABLE STRICT;
	CREATE TYPE level (INPUT = level_in, OUTPUT = level_out, LIKE = int4);
	CREATE FUNCTION level_cmp(level, level) RETURNS int AS 'btint4cmp' LANGUAGE internal IMMUTABLE STRICT;
	CREATE FUNCTION level_eq(a level, b level) RETURNS boolean LANGUAGE plpgsql AS $$
	BEGIN
		CREATE OR REPLACE FUNCTION pg_temp.changed() RETURNS int RETURN 1;
		PERFORM count(*) FROM batch r, (TABLE bounds LIMIT 500) s WHERE filterql_match(r, s.filter);
		RETURN level_cmp(a, b) = 0;
	END $$;
	CREATE OPERATOR = (LEFTARG = level, RIGHTARG = level, FUNCTION = level_eq);
	CREATE OPERATOR CLASS level_ops DEFAULT FOR TYPE level USING btree AS OPERATOR 3 =, FUNCTION 1 level_cmp(level, level);
	CREATE TABLE levels AS SELECT i::text::level AS level, i AS n FROM generate_series(1, 3) i;
	SELECT count(*) FROM levels l, unnest('{"level:eq:2;n:eq:2","level:eq:3;n:eq:3"}'::filterql[]) f WHERE filterql_match(l, f)}),
	2, 'a filter that runs is not freed');

done_testing();

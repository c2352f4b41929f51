# Encodings and locales: jsonb, its index and columns all follow lower()
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal error_of);
use PostgreSQL::Test::Utils;
use Test::More;

# Few machines have a Turkish locale, so make one
local $ENV{LOCPATH} = PostgreSQL::Test::Utils::tempdir;
system_or_bail('localedef', '-i', $_, '-f', 'UTF-8', "$ENV{LOCPATH}/$_.UTF-8") for qw(C tr_TR);
system_or_bail('localedef', '-i', 'de_DE', '-f', 'ISO-8859-1', "$ENV{LOCPATH}/de_DE");
system_or_bail('localedef', '-i', 'tr_TR', '-f', 'ISO-8859-9', "$ENV{LOCPATH}/tr_TR.ISO-8859-9");
local $ENV{PGCLIENTENCODING} = 'UTF8';

my $node = start_node('locales');
my @latin = ('Öl', 'öl', 'ÖL und Essig, lang genug', 'Isparta', 'isparta', 'plain ASCII text, longer than a word');
my @more = ('İzmir', 'ısparta', 'izmir', 'ΟΔΟΣ', 'ΟΔΟΣΑ', 'οδος', 'Ⱥb', 'ⱥb');
my %databases = (
	libc => [ "ENCODING 'UTF8' LOCALE 'C.UTF-8'", @latin, @more ],
	turkish => [ "ENCODING 'UTF8' LOCALE 'tr_TR.UTF-8'", @latin, @more ],
	icu => [ "ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'en' LOCALE 'C.UTF-8'", @latin, @more ],
	icu_turkish => [ "ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'tr' LOCALE 'C.UTF-8'", @latin, @more ],
	c => [ "ENCODING 'UTF8' LOCALE 'C'", @latin, @more ],
	latin1 => [ "ENCODING 'LATIN1' LOCALE 'de_DE'", @latin ],
	sql_ascii => [ "ENCODING 'SQL_ASCII' LOCALE 'C'", @latin, @more ],

	# The bytes of the third stand across the two characters of the first
	euc_jp => [ "ENCODING 'EUC_JP' LOCALE 'C'", 'ぁあ', 'あ', '　', '・', '＂', 'Ab' ]);

for my $name (sort keys %databases)
{
	my ($definition, @words) = @{ $databases{$name} };
	my $values = join ', ', map { '(' . literal($_) . ')' } @words;

	$node->safe_psql('postgres', "CREATE DATABASE $name TEMPLATE template0 $definition");
	is( $node->safe_psql(
			$name, qq{
		CREATE EXTENSION filterql;
		CREATE TABLE words AS SELECT word, jsonb_build_object('word', word) AS doc FROM (VALUES $values) v(word);
		CREATE INDEX ON words USING gin (doc filterql_ops);
		SET enable_seqscan = off;
		CREATE FUNCTION found(condition text) RETURNS text[] LANGUAGE plpgsql AS \$\$
		DECLARE result text[];
		BEGIN
			EXECUTE 'SELECT array(SELECT word FROM words t WHERE ' || condition || ' ORDER BY word)' INTO result;
			RETURN result;
		END \$\$;
		SELECT count(*) > 20, coalesce(string_agg(filter, ' ') FILTER (WHERE found(format(by_hand, word))::text <> ANY (ARRAY[
			found(format('filterql_match(t, %L, %L)', filter, options))::text, found(format('filterql_match(doc, %L, %L)', filter, options))::text,
			found(filterql_to_sql(filter, options, target => 'words'))::text])), 'none')
		FROM words, (VALUES ('eq', 'lower(word) = lower(%L)', '{}'::jsonb), ('start', 'starts_with(lower(word), lower(%L))', '{}'),
			('start', 'starts_with(word, %L)', '{"case_sensitive": true}'), ('contain', \$\$lower(word) LIKE '%%' || lower(%L) || '%%'\$\$, '{}'),
			('end', \$\$lower(word) LIKE '%%' || lower(%L)\$\$, '{}'), ('gt', 'lower(word) > lower(%L)', '{}')) o(op, by_hand, options),
			format('word{%s:"%s"}', op, word) filter;
	}),
		't|none',
		"$name: every route agrees with lower()");
}

sub matches
{
	my ($database, $document, $filter) = @_;

	return $node->safe_psql($database, 'SELECT filterql_match(' . literal($document) . ', ' . literal($filter) . ')');
}

is(matches('turkish', '{"a": "Isparta"}', 'a:isparta') . matches('turkish', '{"a": "Isparta"}', 'a:ısparta'), 'ft', 'Turkish I');
is(matches('turkish', '{"ID": 1}', 'id:eq:1'), 't', 'but not in names');

for my $name (qw(latin1 sql_ascii c))
{
	is(matches($name, '{"a": "é"}', $_), 't', "$name: $_") for ('filter=a:%C3%A9', 'a{eq:"\u00e9"}', "a:eq:\xC2\xA0\"é\"", 'a{regex:"^é$"}');
}
is(matches('sql_ascii', '{"a": 1}', "\xEF\xBB\xBFa:1\r\n"), 't', 'sql_ascii: a byte order mark');
like(error_of($node, 'sql_ascii', q{SELECT filterql_parse('a:eq:“x”')}), qr/42601: typographic quote/, 'sql_ascii: typographic quotes');
like(error_of($node, 'latin1', "SELECT filterql_parse('$_')"), qr/42601: text in encoding LATIN1 cannot hold/, "latin1: $_")
  for ('filter=a:%E2%82%AC', 'a{eq:"\u20AC"}');

is( $node->safe_psql(
		'libc', q{
	CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
	CREATE TABLE collated (turkish text COLLATE "tr-x-icu", loose text COLLATE loose, list text[] COLLATE "tr-x-icu");
	INSERT INTO collated VALUES ('Isparta', 'Öl', '{Isparta}');
	SELECT string_agg(filterql_match(t, f)::text, ' ') FROM collated t, unnest(ARRAY['turkish:ısparta', 'turkish:isparta', 'list:ısparta',
		'loose:öl', 'loose:ol', 'filter[loose]=öl', 'loose{contain:"L"}']) f;
}),
	'true false true true true true true',
	"a column's own collation; for a pattern, only a deterministic one");

# pg_trgm ignores case by the database's locale, whatever the collation
for my $name (qw(libc turkish icu icu_turkish c))
{
	my $words = join ', ', map { literal($_) } @latin, @more, 'ISPARTA', 'İZMİR', 'οδοσα', 'ΟΔΟΣΑ', 'ALİ', 'Herr Özil';

	$node->safe_psql(
		$name, qq{
	CREATE EXTENSION pg_trgm;
	CREATE TABLE parts AS SELECT w AS plain, w COLLATE "C" AS bytes, w COLLATE "tr-x-icu" AS turkish, w COLLATE "en-x-icu" AS english
		FROM unnest(ARRAY[$words, chr(8490) || 'elvin']) w;
	CREATE INDEX ON parts USING gin (plain gin_trgm_ops, bytes gin_trgm_ops, turkish gin_trgm_ops, english gin_trgm_ops,
		lower(plain) gin_trgm_ops, lower(bytes) gin_trgm_ops, lower(turkish) gin_trgm_ops, lower(english) gin_trgm_ops);
	CREATE FUNCTION value_of(query text, OUT result text) LANGUAGE plpgsql AS 'BEGIN EXECUTE query INTO result; END';});
	is( $node->safe_psql(
			$name, q{
	SET enable_seqscan = off;
	SET jit = off;
	SELECT filter FROM unnest('{plain,bytes,turkish,english}'::text[]) field,
		unnest('{ISPA,ispa,ıspa,İZM,IZM,izm,zmir,ZMİR,ΔΟΣ,δος,δοσ,ÖL UND,ali,kelv,Özil|Ispa}'::text[] || lower('İZM' COLLATE "en-x-icu")) part,
		unnest(ARRAY['%s{contain:"%s"}', '%s{end:"%s"}', '{%s: {$regex: "%s"}}', '{%s: {$regex: "%s", $options: "i"}}']) form,
		format(form, field, part COLLATE "default") filter, LATERAL (SELECT CASE WHEN form ~ 'regex' THEN 'mongodb' ELSE 'shipstream' END) d (dialect)
	WHERE value_of(format('SELECT count(*) FROM parts p WHERE filterql_match(p, %L, dialect => %L)', filter, dialect))::int
		<> (SELECT count(*) FROM parts p WHERE filterql_match(p, filter, dialect => dialect));}),
		'',
		"$name: a trigram index loses no row");
	is( $node->safe_psql(
			$name, q{
	SET enable_seqscan = off;
	SET jit = off;
	SELECT filter FROM unnest('{plain,bytes,turkish,english}'::text[]) field, (VALUES
		('mongodb', '{%s: {$regex: "[İ-Ĳ]spa", $options: "i"}}'), ('mongodb', '{%s: {$regex: "[Ò-Ø]zil|Ispa"}}'),
		('mongodb', '{%s: {$regex: "\\\\x{131}spa", $options: "i"}}'), ('mongodb', '{%s: {$regex: "\\\\xD6zil|Ispa"}}'),
		('cql2', $$%s LIKE '%%ΔΟΣ%%'$$), ('cql2', $$%s LIKE 'ΟΔΟΣ_'$$), ('cql2', $$CASEI(%s) LIKE CASEI('%%ΔΟΣ%%')$$)) f (dialect, form),
		format(form, field) filter
	WHERE value_of(format('SELECT count(*) FROM parts p WHERE filterql_match(p, %L, dialect => %L)', filter, dialect))::int
		<> (SELECT count(*) FROM parts p WHERE filterql_match(p, filter, dialect => dialect));}),
		'',
		"$name: nor for a letter in a range or an escape, or for LIKE");
}
like(
	$node->safe_psql(
		'libc', q{
	SET enable_seqscan = off;
	CREATE INDEX by_bytes ON parts (bytes);
	EXPLAIN SELECT * FROM parts p WHERE filterql_match(p, '{bytes: {$regex: "^Öl.x"}}', dialect => 'mongodb')}),
	qr/Index Cond: \(\(bytes >= 'Öl'.*\n.*textregexeq|textregexeq.*\n(.*\n)*.*Index Cond: \(\(bytes >= 'Öl'/,
	'a btree serves a prefix that is kept from a trigram index');
is( $node->safe_psql(
		'libc', q{
	SELECT filterql_to_sql('{plain: {$regex: "[0-9]+ Müller"}}', dialect => 'mongodb', target => 'parts') ~ '^plain ~ '}),
	't',
	'a range in ASCII keeps the operator, whatever follows it');

$node->safe_psql('postgres', "CREATE DATABASE latin5 TEMPLATE template0 ENCODING 'LATIN5' LOCALE 'tr_TR.ISO-8859-9'");
is( $node->safe_psql(
		'latin5', q{
	CREATE EXTENSION filterql;
	CREATE EXTENSION pg_trgm;
	CREATE TABLE towns AS SELECT unnest('{ISPARTA,isparta,Ankara}'::text[]) AS name;
	CREATE INDEX ON towns USING gin (name gin_trgm_ops);
	SET enable_seqscan = off;
	SELECT count(*) FROM towns t WHERE filterql_match(t, 'name{contain:"ispa"}')}),
	2,
	'latin5: a trigram index loses no row');

$node->safe_psql('postgres', "CREATE DATABASE behind TEMPLATE template0 $databases{libc}[0]");
is( $node->safe_psql(
		'behind', q{
	CREATE EXTENSION filterql VERSION '1.0';
	CREATE EXTENSION pg_trgm;
	CREATE TABLE names AS SELECT unnest('{Herr Özil,Meier,Kahn}'::text[]) COLLATE "C" AS name;
	CREATE INDEX ON names USING gin (name gin_trgm_ops);
	SET enable_seqscan = off;
	SELECT count(*) FROM names n WHERE filterql_match(n, '{name: {$regex: "Özil|Meier"}}', dialect => 'mongodb')}),
	2,
	'a trigram index loses no row before the extension is updated');
is( $node->safe_psql(
		'libc', q{
	SELECT filterql_to_sql('turkish{contain:"' || part || '"}', target => 'parts') FROM unnest('{ISPA,arta}'::text[]) part}),
	"lower(turkish) LIKE '%ıspa%'\nturkish ILIKE '%arta%'",
	'an index on the column still serves the other letters');

is( $node->safe_psql(
		'sql_ascii', q{
	SET client_encoding = 'UTF8';
	SELECT message FROM unnest(ARRAY['x' || repeat('é', 40) || ':gtt:1', 'a:eq:"\é"']) f, filterql_validate(f);
}),
	'unknown comparer "gtt" for field "x' . 'é' x 31 . qq{..."\n} . 'invalid escape "\é" for field "a"',
	'SQL_ASCII: a message has no half of a character in UTF-8');

done_testing();

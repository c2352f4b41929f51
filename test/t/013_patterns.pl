# Regular expressions and rich text: memory, compiling once, and other encodings
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal error_of);
use Test::More;

local $ENV{PGCLIENTENCODING} = 'UTF8';

my $node = start_node('patterns');

# The result of a query in a new session, and the most memory that the session had, in MB
sub with_peak
{
	my ($query) = @_;

	return split /\n/, $node->safe_psql('postgres',
		qq{$query; SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\\s*(\\d+)')::int / 1024});
}

# A filter of alternatives, each an expression in i
sub patterns
{
	my ($count, $pattern) = @_;

	return "(SELECT 's' || jsonb_agg(jsonb_build_object('regex', $pattern))::text FROM generate_series(1, $count) i)";
}

for my $case (
	[ '4 MB of dots', patterns(1000, q{repeat('.', 4000) || '|b' || i % 10}) ],
	[ '4 MB of dollars', patterns(1000, q{'b' || i % 50 || repeat('$', 4000)}) ],
	[ '4 MB of properties', patterns(1000, q{repeat('\p{P}\s', 440) || '|b' || i % 2 * 7}) ],
	[ 'short patterns that compile to 180 MB', patterns(450, q{repeat('a{255}', 32) || '|^b' || 457 - i || '$'}) ])
{
	my ($result, $peak) = with_peak(qq{SELECT filterql_match('{"s": "b7"}', $case->[1])});

	is($result, 't', "$case->[0]: result");
	cmp_ok($peak, '<', 150, "$case->[0]: $peak MB");
}

is( $node->safe_psql(
		'postgres', q{
	CREATE COLLATION turkish (provider = icu, locale = 'tr');
	SELECT count(*), count(*) FILTER (WHERE filterql_regex(s, p, i) <> CASE WHEN i THEN s ~* p ELSE s ~ p END
		OR filterql_regex(s COLLATE "C", p, i) <> CASE WHEN i THEN s COLLATE "C" ~* p ELSE s COLLATE "C" ~ p END
		OR filterql_regex(s COLLATE turkish, p, i) <> CASE WHEN i THEN s COLLATE turkish ~* p ELSE s COLLATE turkish ~ p END)
	FROM unnest(ARRAY['', 'é', 'É', '日', repeat('é', 300) || 'x']) s, unnest(ARRAY['é', '^\w$', 'X$', '']) p, unnest('{t,f}'::bool[]) i;
}),
	'40|0',
	'filterql_regex is ~ or ~*, as pattern, flag and collation change');
like(error_of($node, 'postgres', q{SELECT filterql_regex('a', '(', false)}), qr/2201B/, 'filterql_regex: a bad pattern');

# Each database with a letter, a space, a punctuation mark and a number that it has
my %samples = (
	LATIN1 => [ 'é', "\xC2\xA0", '¿', '½' ],
	WIN1252 => [ 'œ', "\xC2\xA0", '…', '½' ],
	EUC_JP => [ '丂', '　', '。', '１' ],
	EUC_KR => [ '한', '　', '。', '½' ],
	EUC_TW => [ '乂', '　', '。', '１' ]);

for my $encoding (sort keys %samples)
{
	my ($letter, $space, $mark, $number) = @{ $samples{$encoding} };
	my $database = lc $encoding;
	my @cases = (
		[ '^[\s\S]$', 'ttttt' ], [ '^[\S]$', 'tfttt' ], [ '[^\S]', 'ftfff' ], [ '\p{P}', 'fftff' ],
		[ '[\P{P}]', 'ttftt' ], [ '\p{N}', 'ffftf' ], [ '^[\x{80}-\x{10FFFF}]$', 'ttttf' ], [ "^[$letter]\$", 'tffff' ],
		[ "^(?![$space$mark$number])[a-$letter]\$", 'tffft' ]);
	my $patterns = join ', ', map { literal($_->[0]) } @cases;

	$node->safe_psql('postgres', "CREATE DATABASE $database TEMPLATE template0 ENCODING '$encoding' LOCALE 'C'");
	is( $node->safe_psql(
			$database, qq{
		CREATE EXTENSION filterql;
		CREATE TABLE t AS SELECT * FROM unnest(ARRAY['$letter', '$space', '$mark', '$number', 'B']) WITH ORDINALITY u(s, id);
		CREATE VIEW filters AS SELECT 's' || jsonb_build_object('iregex', p)::text AS f, n FROM unnest(ARRAY[$patterns]) WITH ORDINALITY u(p, n);
		SELECT string_agg(left(filterql_match(to_jsonb(t), f)::text, 1), '' ORDER BY id) FROM filters, t GROUP BY n ORDER BY n;
		SELECT format('SELECT string_agg(left((%s)::text, 1), '''' ORDER BY id) FROM t', filterql_to_sql(f, target => 't'))
		FROM filters ORDER BY n \\gexec
	}),
		join("\n", map { $_->[1] } @cases, @cases),
		"$encoding: sets, on jsonb and in emitted SQL");
	is( $node->safe_psql(
			$database, q{
		SELECT string_agg(left(filterql_match(t, format($$matchesPattern(s,'%s')$$, p), dialect => 'odata')::text, 1), '' ORDER BY id)
		FROM unnest(ARRAY['\s', '[\s-]', '[^\S]', '\S', '[\S]', '[^\s]']) WITH ORDINALITY u(p, n), t GROUP BY n ORDER BY n
	}),
		join("
", ('ftfff') x 3, ('tfttt') x 3),
		"$encoding: ECMAScript's white space");
	like(error_of($node, $database, "SELECT filterql_parse('a{$letter$letter:1}')"),
		qr/unknown operator "$letter$letter"/, "$encoding: a bare key");
}

is($node->safe_psql('latin1', q{SELECT filterql_plain_text('m&sup2; &euro; &#146; &nvlt;')}),
	'm² &euro; &#146; &nvlt;', 'LATIN1: a reference that the encoding lacks stays whole');
is($node->safe_psql('euc_jp', q{SELECT filterql_plain_text('<a title="鏤<拭">&alpha;丂&#x65E5;</a>')}), 'α丂日', 'EUC_JP: rich text');

done_testing();

# In multibyte encodings other than UTF-8, the server's parser sees in emitted SQL only what was meant.
# test/fuzz/emitted.h tells how that is checked.  FUZZ_SEED and FUZZ_CHANGES give another or a longer run.
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node literal);
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'needs the built sources in FILTERQL_SOURCE' unless $ENV{FILTERQL_SOURCE};

my $random_seed = $ENV{FUZZ_SEED} // 1;
my $changes = $ENV{FUZZ_CHANGES} // 500;

# Each has a character for the @ in the seeds and tables.  They are much alike, so only one tries every pair.
my @encodings = (
	{ name => 'EUC_JP', character => "\xB0\xA1", stride => 1 },
	{ name => 'EUC_KR', character => "\xB0\xA1", stride => 20 },
	{ name => 'EUC_CN', character => "\xB0\xA1", stride => 20 },
	{ name => 'EUC_TW', character => "\x8E\xA2\xA1\xA1", stride => 20 },
	{ name => 'MULE_INTERNAL', character => "\x92\xB0\xA1", stride => 20 });

# The library's own objects, with the check linked in.  One that a moved file left behind has no source.
sub build_module
{
	my $module = PostgreSQL::Test::Utils::tempdir() . '/emitted.so';
	my ($headers) = run_command([ $ENV{PG_CONFIG} // 'pg_config', '--includedir-server' ]);
	my @command = (
		qw(gcc -shared -fPIC -fno-lto -fwrapv -fno-strict-aliasing -D_GNU_SOURCE -o), $module,
		"-I$ENV{FILTERQL_SOURCE}/src", "-I$headers",
		(map { "test/fuzz/$_.c" } qw(emitted mutate outline quick reference)),
		(map { s/c$/o/r } glob("'$ENV{FILTERQL_SOURCE}'/src/*/*.c")),
		qw(@test/fuzz/emitted.wrap -lcjson -lgeos_c -lm));

	run_log(\@command) or die 'could not build the module';
	return $module;
}

my $module = literal(build_module());
my $node = start_node('emitted');

# To write money the server converts from these locales, and it has no way from UTF-8 to MULE_INTERNAL
$node->append_conf('postgresql.conf', "lc_monetary = 'C'\nlc_numeric = 'C'\nlog_min_messages = error");
$node->restart;

# PostgreSQL 19 has no MULE_INTERNAL
for my $encoding (grep { $node->safe_psql('postgres', "SELECT pg_char_to_encoding('$_->{name}')") >= 0 } @encodings)
{
	my $name = $encoding->{name};
	my ($tables, $seeds) =
	  map { slurp_file("test/fuzz/emitted.$_") =~ s/@/$encoding->{character}/gr =~ s/\n\z//r } qw(sql seeds);
	my $seed_count = split /\n/, $seeds;

	$node->safe_psql('postgres', qq{CREATE DATABASE "$name" TEMPLATE template0 ENCODING '$name' LOCALE 'C'});
	local $ENV{PGCLIENTENCODING} = $name;

	# From the next session on, the module stands in for the library
	$node->safe_psql($name, "$tables UPDATE pg_proc SET probin = $module WHERE probin = '\$libdir/filterql'");
	$node->safe_psql(
		$name, qq{
		CREATE FUNCTION filterql_fuzz_quickly(regclass, jsonb[], text, int, int, int)
			RETURNS TABLE (run int, statements bigint, fault text, detail text) AS $module LANGUAGE C STRICT;
		SET client_min_messages = error;
		CREATE TABLE results AS SELECT * FROM filterql_fuzz_quickly(
			't', emitted_options(), ${\ literal($seeds)}, ${\ $random_seed++}, $encoding->{stride}, $changes)});

	is( $node->safe_psql(
			$name, q{
			SELECT DISTINCT ON (fault) format(E'%s, in run %s\n%s', fault, run, detail)
			FROM results WHERE fault IS NOT NULL ORDER BY fault, run}),
		'',
		"$name: no findings");

	my ($requests, $accepted, $accepted_seeds, $statements) = split /\|/, $node->safe_psql(
		$name, qq{
		SELECT max(run), count(*) FILTER (WHERE statements > 0),
			count(*) FILTER (WHERE statements > 0 AND run <= $seed_count), sum(statements)
		FROM results});
	is($accepted_seeds, $seed_count, "$name: every seed gives SQL");
	cmp_ok($accepted, '>', $requests / 2, "$name: most requests give SQL");
	note "$name: $statements statements from $accepted of $requests requests";
}

done_testing();

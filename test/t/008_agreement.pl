# Every route gives the right answer, whatever the database, the tables and the query
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

# Few machines have these locales, so make them
local $ENV{LOCPATH} = PostgreSQL::Test::Utils::tempdir;
system_or_bail('localedef', '-i', $_->[0], '-f', $_->[1], "$ENV{LOCPATH}/$_->[0].$_->[1]")
  for ([qw(C UTF-8)], [qw(tr_TR UTF-8)], [qw(de_DE ISO-8859-1)]);

# After a crash the test reports the case, and goes on
my $node = start_node('agreement');
$node->append_conf('postgresql.conf', 'restart_after_crash = on');
$node->reload;

local $ENV{PGHOST} = $node->host;
local $ENV{PGPORT} = $node->port;
local $ENV{PGDATABASE} = 'postgres';

# A world has 100 cases, so this is each of fifteen topics in each of seven databases
my $cases = 10500;
my ($output, $errors) = run_command([ 'python3', 'test/property/agreement.py', '--cases', $cases ]);

is($errors, '', 'the test itself ran');
unlike($output, qr/^skipped/m, 'the server offered every world');
like($output, qr/^$cases cases, 0 disagreements$/m, 'random worlds, filters and queries');

# No index serves a negation or a substring, so the first two stay well below 100, nor a call, which most scopes have.
# The server's classes serve only exact equalities.
my %least_percent = (
	filterql_ops => 55, column => 65, area => 85, scopes => 14, stored => 90,
	jsonb_path_ops => 5, jsonb_ops => 5, equalities => 70);
for my $kind (sort keys %least_percent)
{
	my ($used, $invited) = $output =~ /^$kind index: used in (\d+) of (\d+) cases$/m;

	cmp_ok($invited ? 100 * $used / $invited : 0, '>=', $least_percent{$kind}, "$kind index: the route used it");
	note "$kind index: $used of $invited" if $invited;
}

done_testing();

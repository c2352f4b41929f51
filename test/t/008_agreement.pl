# Every route gives the rows of an independent model
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('agreement');

local $ENV{PGHOST} = $node->host;
local $ENV{PGPORT} = $node->port;
local $ENV{PGDATABASE} = 'postgres';
my ($output, $errors) = run_command([ 'python3', 'test/property/agreement.py', '--cases', 5000 ]);

is($output . $errors, '5000 cases, 0 disagreements', 'random schemas, rows and filters');

done_testing();

# The examples in the README and the manual run, and print what they show.
#
# Each page has a database of its own: empty for the README and the guide, and with
# the demo's tables for the others.  A text block right after an example is its output.
use strict;
use warnings FATAL => 'all';

use FilterqlTest qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

# The anchors of a page's headings, as GitHub makes them
sub anchors
{
	my ($page) = @_;

	return map { lc(s/[^\w -]//gr =~ tr/ /-/r) => 1 } slurp_file($page) =~ /^#+ (.*)$/mg;
}

sub broken_links
{
	my ($page) = @_;

	return grep {
		my ($file, $anchor) = split /#/;
		my $target = $file eq '' ? $page : $page =~ s/[^\/]*$/$file/r;

		!-e $target || (defined $anchor && !{ anchors($target) }->{$anchor});
	} slurp_file($page) =~ /\]\(([\w.\/#-]+)\)/g;
}

my $node = start_node('manual');

$node->safe_psql('postgres', 'CREATE DATABASE demo');
$node->safe_psql('demo', slurp_file('test/demo/data.sql'));

my %runners = (
	sql => [qw(psql -Xq -v ON_ERROR_STOP=1)],
	python => [qw(/usr/bin/python3)],);

local $ENV{PGHOST} = $node->host;
local $ENV{PGPORT} = $node->port;
local $ENV{PGDATABASE} = 'page';

for my $page ('README.md', glob('docs/*.md docs/*/*.md'))
{
	my $text = slurp_file($page);
	my $template = $page =~ m{^(README|docs/guide)\.md$} ? 'template0' : 'demo';

	$node->safe_psql('postgres', "DROP DATABASE IF EXISTS page; CREATE DATABASE page TEMPLATE $template");
	while ($text =~ /^```(sql|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/msg)
	{
		my ($language, $example, $shown) = ($1, $2, $3);
		my $name = "$page, line " . (1 + substr($text, 0, $-[0]) =~ tr/\n//);
		my ($output, $errors);

		IPC::Run::run($runners{$language}, \$example, \$output, \$errors);
		is($errors, '', "$name: runs");
		is($output =~ s/ +$//mgr =~ s/\n+\z/\n/r, $shown, "$name: output") if defined $shown;
	}
	is_deeply([ broken_links($page) ], [], "$page: links");
}
is_deeply([ broken_links('CHANGELOG.md') ], [], 'CHANGELOG.md: links');

done_testing();

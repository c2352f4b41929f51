#!/usr/bin/env bash
# Print the peak memory of a new backend, in MB, for the largest filters.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

find_postgresql
create_sandbox
start_cluster

sql() {
	psql -XqAt -v ON_ERROR_STOP=1 "$@"
}

peak() {
	sql -c "$1" -c "SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::int / 1024" | tail -n 1
}

# A line of the table, from its label, an expression for the filter, and a table other than items
measure() {
	local match page

	match=$(peak "SELECT count(*) FROM ${3:-items} t WHERE filterql_match(t, $2)")
	page=$(peak "SELECT filterql_page('${3:-items}', $2)")
	echo "| $1 | $match | $page |"
}

sql <<'SQL'
CREATE EXTENSION filterql;
CREATE TABLE items (id int PRIMARY KEY, n int, name text, body text, tags text[], doc jsonb);
INSERT INTO items VALUES (1, 0, 'Lorem', repeat('Lorem ipsum ', 17000), '{Lorem,ipsum}', '{"k": 0}');
CREATE TABLE parted (LIKE items) PARTITION BY HASH (id);
SELECT format('CREATE TABLE part%s PARTITION OF parted FOR VALUES WITH (MODULUS 32, REMAINDER %1$s)', i)
FROM generate_series(0, 31) i \gexec
INSERT INTO parted TABLE items;
CREATE TABLE documents AS SELECT doc FROM items;
CREATE INDEX ON documents USING gin (doc filterql_ops);
CREATE FUNCTION many(count int, pattern text, separator text) RETURNS text IMMUTABLE
RETURN (SELECT string_agg(format(pattern, i), separator) FROM generate_series(1, count) i);
SQL

echo "At rest: $(peak 'SELECT 1')"
echo '| Filter | filterql_match | filterql_page |'
measure '1,000 substrings, on a text of 200 kB' "'body[' || many(1000, '{contain:\"z%s\"}', ',') || ']'"
measure '10,000 comparisons of an integer' "many(10000, 'n:lt:%s', ';')"
measure '10,000 substrings' "'name[' || many(10000, '{contain:\"z%s\"}', ',') || ']'"
measure '10,000 regular expressions' "'name[' || many(10000, '{regex:\"z%s\"}', ',') || ']'"
measure '10,000 tests on a text array' "'filter[searchQuery]=' || many(10000, 'tags !~ z%s', ' and ')"
measure '10,000 tests on jsonb' "many(10000, 'doc.k:lt:%s', ';')"
measure 'A list of 100,000 values, on jsonb' "'doc.k:in:[' || many(100000, '%s', ',') || ']'"
measure '5,000 alternatives, each on jsonb and on an array' \
	"'filter[searchQuery]=' || many(5000, '(doc.k ~ z%1\$s and tags ~ z%1\$s)', ' or ')"
measure '1,600 alternatives on jsonb and an integer, on 32 partitions' \
	"'filter[searchQuery]=' || many(1600, '(doc.k = %1\$s and n < %1\$s)', ' or ')" parted
measure 'A list of 100,000 integers, on 32 partitions' "'n:in:[' || many(100000, '%s', ',') || ']'" parted

by_hand=$(peak "DO \$\$ BEGIN EXECUTE 'SELECT count(*) FROM parted WHERE n IN (' || many(100000, '%s', ',') || ')'; END \$\$")
echo "That list in SQL by hand: $by_hand"

lookup=$(peak "SET enable_seqscan = off; SELECT count(*) FROM documents
	WHERE filterql_match(doc, many(100, 'filter[k%s]=' || many(1000, '100%s', ','), '&'))")
echo "100 lists of 1,000 numbers in filterql_ops: $lookup"

#!/usr/bin/env bash
# Time filterql against its peers, in one run.  BENCH_ROWS sets the size (1000000).

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

rows=${BENCH_ROWS:-1000000}

find_postgresql
need_packages "postgresql-$pg_major-postgis-3" "postgresql-$pg_major-postgis-3-scripts" \
	"postgresql-$pg_major-jsquery"
create_sandbox
start_cluster shared_buffers=3GB maintenance_work_mem=256MB max_wal_size=8GB autovacuum=off \
	max_parallel_workers_per_gather=0 jit=off "timezone='UTC'"
export PGCLIENTENCODING=UTF8

sql() {
	psql -Xq -v ON_ERROR_STOP=1 -v rows="$rows" -P pager=off -P footer=off "$@"
}

# The mean latency of a statement in milliseconds, sent as text each time
latency() {
	printf '\\set id random(1, %s)\n%s\n' "$rows" "$1" | pgbench -n -T 1 -f - |
		sed -n 's/^tps = \([0-9.]*\).*/1000 \/ \1/p'
}

time_lookups() {
	local ours="SELECT * FROM items t WHERE filterql_match(t, 'filter[id]=:id');"
	local theirs='SELECT * FROM items t WHERE id = :id;'
	local pairs=()

	[ "$(sql -Atc "${ours/:id/7}")" = "$(sql -Atc "${theirs/:id/7}")" ]
	for _ in {1..21}; do
		pairs+=("($(latency "$ours"), $(latency "$theirs"))")
	done
	sql -c "INSERT INTO results
		SELECT 'primary-key lookup under pgbench', 'SQL', percentile_cont(0.5) WITHIN GROUP (ORDER BY x),
			percentile_cont(0.5) WITHIN GROUP (ORDER BY y), percentile_cont(0.5) WITHIN GROUP (ORDER BY x / y), 1.25
		FROM (VALUES $(IFS=,; echo "${pairs[*]}")) t(x, y)"
}

cd "$source_dir/test/bench"
echo "Loading $rows rows"
sql -f data.sql -f measure.sql
echo "Timing scans"
sql -f scans.sql
time_lookups
echo "Timing pages"
sql -f pages.sql
echo "Timing indexes"
sql -f indexes.sql

sql -c "SELECT current_setting('server_version') AS server, round(avg(pg_column_size(doc))) AS \"bytes in a document\",
		pg_size_pretty(pg_relation_size('docs')) AS table FROM docs" \
	-c "SELECT work, peer, round(ours_ms, 3) AS ours_ms, round(peer_ms, 3) AS peer_ms, round(ratio, 3) AS ratio,
		target, CASE WHEN ratio > target THEN 'missed' END AS note FROM results"

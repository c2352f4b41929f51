#!/usr/bin/env bash
# Time filterql against its peers, in one run.  BENCH_ROWS sets the size (1000000).

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

rows=${BENCH_ROWS:-1000000}

find_postgresql
need_postgis
need_packages "postgresql-$pg_major-jsquery"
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
			percentile_cont(0.5) WITHIN GROUP (ORDER BY y), percentile_cont(0.5) WITHIN GROUP (ORDER BY x / y), 1.15
		FROM (VALUES $(IFS=,; echo "${pairs[*]}")) t(x, y)"
}

# Record the first statement of a connection against its peer's: work, target, ours, theirs, and what comes before
compare_when_new() {
	local timed="SELECT ms FROM timed(:'query')"
	local rounds=()

	[ "$(sql -Atc "$3")" = "$(sql -Atc "$4")" ]
	for _ in {1..5}; do
		rounds+=("($(sql -At -v query="$3" <<<"${5:-}; $timed"), $(sql -At -v query="$4" <<<"$timed"))")
	done
	sql -v work="$1" <<<"INSERT INTO results
		SELECT :'work', 'jsonpath', percentile_cont(0.5) WITHIN GROUP (ORDER BY x), percentile_cont(0.5) WITHIN GROUP (ORDER BY y),
			percentile_cont(0.5) WITHIN GROUP (ORDER BY x / y), $2
		FROM (VALUES $(IFS=,; echo "${rounds[*]}")) t(x, y)"
}

time_alerts() {
	local ours theirs

	sql -f alerts.sql
	ours=$(sql -Atc "SELECT alerting('searches')")
	theirs=$(sql -Atc "SELECT alerting_by_path('search_paths')")
	compare_when_new 'alerts: one document, no index, new connection' 8 "$ours" "$theirs"
	sql -f alerts_indexed.sql
	compare_when_new 'alerts: the same with the index, new connection' 0.005 "$ours" "$theirs"
	compare_when_new 'alerts: the same with the library preloaded' 0.005 "$ours" "$theirs" "LOAD 'filterql'"
}

cd "$source_dir/test/bench"
echo "Loading $rows rows"
sql -f data.sql -f measure.sql
echo "Timing scans"
sql -f scans.sql
time_lookups
echo "Timing pages"
sql -f pages.sql
echo "Timing alerts"
time_alerts
echo "Timing indexes"
sql -f indexes.sql

sql -c "SELECT current_setting('server_version') AS server, round(avg(pg_column_size(doc))) AS \"bytes in a document\",
		pg_size_pretty(pg_relation_size('docs')) AS table FROM docs" \
	-c "SELECT work, peer, round(ours_ms, 3) AS ours_ms, round(peer_ms, 3) AS peer_ms, round(ratio, 3) AS ratio,
		target, CASE WHEN ratio > target THEN 'missed' END AS note FROM results"

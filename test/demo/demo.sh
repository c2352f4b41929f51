#!/usr/bin/env bash
# Show filterql on sample data in a throwaway cluster.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

find_postgresql

create_sandbox

start_cluster

export PGCLIENTENCODING=UTF8
psql -Xq -v ON_ERROR_STOP=1 -f "$source_dir/test/demo/data.sql"
psql -Xq -a -v ON_ERROR_STOP=1 -P pager=off -P footer=off -f "$source_dir/test/demo/tour.sql"

if [ -t 0 ] && [ -t 1 ]; then
	echo 'Now try your own on the tables orders and samples. \q removes the cluster.'
	psql -X
fi

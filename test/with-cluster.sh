#!/usr/bin/env bash
# Run a command against a throwaway cluster that has filterql available.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

find_postgresql

create_sandbox

start_cluster
"$@"

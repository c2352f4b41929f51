#!/usr/bin/env bash
# A long property test, in every kind of database.
#
# PROPERTY_CASES  how many, in all (1000000)
# PROPERTY_SEED   the seed of the first world (1)
# PROPERTY_JOBS   how many processes share them (one for each core)

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

jobs=${PROPERTY_JOBS:-$(nproc)}

# A world has 100 cases and a seed of its own
worlds=$(((${PROPERTY_CASES:-1000000} + 100 * jobs - 1) / (100 * jobs)))

find_postgresql
need_packages python3
need_postgis
create_sandbox
add_locales
start_cluster

seq -f %.0f "${PROPERTY_SEED:-1}" "$worlds" $((${PROPERTY_SEED:-1} + worlds * jobs - 1)) |
	xargs -P "$jobs" -I {} python3 "$source_dir/test/property/agreement.py" --cases $((100 * worlds)) --seed {}

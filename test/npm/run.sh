#!/usr/bin/env bash
# The tests that need packages from npm, and their linter.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

command -v npm >/dev/null || need_packages nodejs npm
find_postgresql
create_sandbox
start_cluster

# In the checkout, the other linters would go through node_modules
mkdir "$sandbox/work"
cp -R "$source_dir"/{docs,test} "$sandbox/work"
cd "$sandbox/work/test/npm"
npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
npx --no eslint .
node --test --test-reporter=spec ./*.test.js

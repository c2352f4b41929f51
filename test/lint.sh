#!/usr/bin/env bash
# Check the format of every source, and run the linters and a strict compile.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

find_postgresql
need_packages clang-format clang-tidy shellcheck flake8 mypy libperl-critic-perl sqlfluff
cd "$source_dir"

mapfile -t c_files < <(find src test -name '*.c' | sort)
mapfile -t headers < <(find src test -name '*.h' | sort)
flags=(-Isrc -isystem "$("$PG_CONFIG" --includedir-server)" -D_GNU_SOURCE -Wall -Wextra -Werror)

echo "clang-format"
clang-format --dry-run -Werror "${c_files[@]}" "${headers[@]}"

echo "gcc -Wall -Wextra -Werror"
objects=$(mktemp -d)
trap 'rm -rf "$objects"' EXIT
(cd "$objects" && printf '%s\n' "${c_files[@]/#/$source_dir/}" |
	xargs -P "$(nproc)" -I {} gcc -O2 -fno-strict-aliasing -fwrapv "-I$source_dir/src" "${flags[@]}" -c {})

echo "folders, file names and circles"
python3 test/layers.py "$objects"

echo "clang-tidy"
printf '%s\n' "${c_files[@]}" |
	xargs -P "$(nproc)" -I {} clang-tidy --quiet {} -- "${flags[@]}" 2> >(grep -Ev 'warnings? generated' >&2)

echo "shellcheck"
find test -name '*.sh' -print0 | xargs -0 shellcheck -x .ci/run

echo "flake8, mypy"
flake8 --max-line-length 120 test
mypy --cache-dir /dev/null --disallow-untyped-defs test/property test/fast_path.py test/layers.py

echo "perlcritic"
perlcritic --quiet --severity 4 --exclude RequireExplicitPackage --exclude RequireEndWithOne test/t test/perl

echo "sqlfluff"
sqlfluff lint --disable-progress-bar sql/extension test

if command -v actionlint >/dev/null; then
	echo "actionlint"
	actionlint .github/workflows/*.yml
else
	echo "actionlint is not installed, so the workflow is not checked"
fi

#!/usr/bin/env bash
# Run every test: pg_regress, the isolation tests, then TAP.
#
# With --sanitize, run the regression files and the property test on a build
# with AddressSanitizer and UndefinedBehaviorSanitizer.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

# Release 1.0
released_commit=4d56c384aa9d4a7894bf21f3085fb6569755e223

find_postgresql
need_packages perl libipc-run-perl python3 python3-psycopg2 locales
need_postgis

if [ "${1:-}" = --sanitize ]; then
	create_sandbox COPT='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all'
	server_environment=(LD_PRELOAD="$(sanitizer_preload "$(gcc -print-file-name=libasan.so)")"
		ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=0)
	add_locales
	start_cluster
	tap_tests=
else
	create_sandbox
	start_cluster
	tap_tests=${PROVE_TESTS-test/t/*.pl}
fi

# The server's user may not be able to read the checkout
mkdir "$sandbox/work"
cp -R "$source_dir"/{Makefile,README.md,CHANGELOG.md,LICENSE,docs,expected,specs,sql,test} "$sandbox/work"
cp -Rp "$build_dir/src" "$sandbox/work"
export PG_CONFIG FILTERQL_SOURCE=$sandbox/work FILTERQL_INSTALL=$sandbox/install

# The upgrade test builds the last release, where there is history to take it from
[ ! -e "$source_dir/.git" ] || need_packages git
if git -C "$source_dir" archive --output "$sandbox/released.tar" "$released_commit" 2>/dev/null; then
	export FILTERQL_RELEASED=$sandbox/work/released
	mkdir "$FILTERQL_RELEASED"
	tar -C "$FILTERQL_RELEASED" -xf "$sandbox/released.tar"
fi
give_to_server_user "$sandbox/work"
cd "$sandbox/work"
unset MAKEFLAGS MAKELEVEL

status=0
as_server_user make -s installcheck PG_CONFIG="$PG_CONFIG" bindir="$bin_dir" | tee regress.log || status=1
passed=$(grep -cE '(\.\.\. ok|^ok )' regress.log || true)
failed=$(grep -cE '(\.\.\. FAILED|^not ok )' regress.log || true)
cat regression.diffs output_iso/regression.diffs 2>/dev/null || true

if [ -z "$tap_tests" ]; then
	python3 test/property/agreement.py --cases 10500 && passed=$((passed + 1)) || failed=$((failed + 1))
else
	as_server_user make -s prove_installcheck PG_CONFIG="$PG_CONFIG" bindir="$bin_dir" \
		PROVE_TESTS="$tap_tests" PROVE_FLAGS="-I test/perl --verbose --jobs 2" >tap.log 2>&1 || status=1
	grep -vE '^(ok |1\.\.|$)' tap.log || true
	passed=$((passed + $(grep -c '^ok ' tap.log || true)))
	failed=$((failed + $(grep -c '^not ok ' tap.log || true)))
fi

if [ "$status" -ne 0 ] || [ "$failed" -gt 0 ]; then
	kept=$(mktemp -d "${TMPDIR:-/tmp}/filterql-logs.XXXXXX")
	cp -R "$sandbox/server.log" results tmp_check/log "$kept" 2>/dev/null || true
	echo "The logs are in $kept"

	# A test file that dies has failed, though none of its tests did
	[ "$failed" -gt 0 ] || failed=1
fi
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]

#!/usr/bin/env bash
# Fuzz each parser with libFuzzer, under AddressSanitizer and UndefinedBehaviorSanitizer.
# The targets EUC_JP and EUC_TW fuzz the way from a request to SQL text, in a database of that encoding.
#
# FUZZ_SECONDS  for each target (600)
# FUZZ_TARGETS  which ones (all)
# FUZZ_JOBS     how many at once (one for each core)
# FUZZ_DIR      where corpora, logs and findings are kept (a new temporary directory)

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/../cluster.sh"

seconds=${FUZZ_SECONDS:-600}
targets=${FUZZ_TARGETS:-kix ddeco oro shipstream tape odata cql2 cql2_json mongodb request json5 regex filterql binary EUC_JP EUC_TW}
results=${FUZZ_DIR:-$(mktemp -d "${TMPDIR:-/tmp}/filterql-fuzz.XXXXXX")}

find_postgresql
need_packages clang libclang-rt-dev g++
runtime() { clang -print-file-name="libclang_rt.$1-$(uname -m).$2"; }

# Without -Bsymbolic-functions, coverage goes to the empty hooks of the preloaded sanitizer and not to libFuzzer
create_sandbox CC=clang \
	CFLAGS='-g -O1 -w -fPIC -fwrapv -fno-strict-aliasing -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all' \
	EXTRA_SOURCES="$(echo test/fuzz/{fuzz,emitted,mutate,outline,reference}.c)" \
	LDFLAGS_SL="-shared-libasan -Wl,-Bsymbolic-functions,--wrap=palloc,--wrap=palloc0 @test/fuzz/emitted.wrap" \
	SHLIB_LINK="$(runtime fuzzer_no_main a) -lstdc++ -lcjson -lgeos_c -lm"

preload=$(sanitizer_preload "$(runtime asan so)")

sanitized() {
	as_server_user timeout $((seconds + 120)) env LD_PRELOAD="$preload" \
		ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=0:quarantine_size_mb=32 "$@"
}

# Run the statements on standard input in a server of their own
single_user() {
	tr '\n' ' ' | sanitized postgres --single -D "$1" -c log_checkpoints=off -c fsync=off \
		-c log_min_messages=error postgres
}

write_seeds() {
	local count=0 name seed

	mkdir -p "$results/$1"
	while read -r name seed; do
		count=$((count + 1))
		if [ "$name" = "$1" ]; then
			printf '%s' "$seed" >"$results/$1/seed$count"
		elif [ "$name" = filterql ] && [ "$1" = binary ]; then
			printf '\001%s' "$seed" >"$results/$1/seed$count"
		fi
	done <"$source_dir/test/fuzz/seeds.txt"
}

# Print a file with a multibyte character for each @
with_characters() {
	LC_ALL=C sed 's/@/\xB0\xA1/g' "$source_dir/test/fuzz/$1"
}

# A cluster and seeds for a target that is a parser
prepare_parser() {
	as_server_user cp -R template "$1"
	write_seeds "$1"
}

# The same for one that is an encoding
prepare_encoding() {
	as_server_user initdb -A trust -D "$1" -E "$1" --locale=C --no-sync >/dev/null
	cat <(with_characters emitted.sql) - <<-'SQL' | single_user "$1" >/dev/null
		CREATE FUNCTION filterql_fuzz_emitted(text, regclass, jsonb[]) RETURNS int
			AS '$libdir/filterql' LANGUAGE C STRICT;
		CREATE FUNCTION fuzz(target text, arguments text) RETURNS int
		RETURN filterql_fuzz_emitted(arguments, 't', emitted_options());
	SQL
	mkdir -p "$results/$1"
	with_characters emitted.seeds | split -l 1 - "$results/$1/seed"
	truncate -s -1 "$results/$1"/seed*
}

fuzz() {
	echo "SELECT fuzz('$1', 'fuzz $results/$1 -max_total_time=$seconds -max_len=1024 -timeout=20" \
		"-len_control=100 -dict=$results/words -artifact_prefix=$results/finding-$1- -print_final_stats=1');" |
		single_user "$1" >"$results/$1.log" 2>&1 || true
	echo "$1: $(sed -n 's/^stat::number_of_executed_units: *//p' "$results/$1.log") executions"
}

cd "$sandbox"
as_server_user initdb -A trust -D template -E UTF8 --locale=C.UTF-8 --no-sync >/dev/null
single_user template <"$source_dir/test/fuzz/setup.sql" >/dev/null

mkdir -p "$results"
cat "$source_dir"/src/{dialects,tree,geo}/*.c | grep -oE '"[][A-Za-z_!<>=~^*$.]{2,30}"' | sort -u >"$results/words"
for target in $targets; do
	case $target in
		EUC_*) prepare_encoding "$target" ;;
		*) prepare_parser "$target" ;;
	esac
done
give_to_server_user "$results"

for target in $targets; do
	while [ "$(jobs -r | wc -l)" -ge "${FUZZ_JOBS:-$(nproc)}" ]; do wait -n; done
	fuzz "$target" &
done
wait

status=0
for target in $targets; do
	if ! grep -aq '^Done [0-9]* runs' "$results/$target.log"; then
		echo "$target did not finish: see $results/$target.log"
		status=1
	elif ! grep -aq 'DONE *cov: ' "$results/$target.log"; then
		echo "$target ran without coverage: see $results/$target.log"
		status=1
	fi
done
exit "$status"

# shellcheck shell=bash
# Sourced by the scripts that need a server.  They get a private copy of the
# PostgreSQL installation with filterql in it, and a cluster that listens on a
# private socket only, so no root is needed and no existing cluster is touched.

set -euo pipefail

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
sandbox=
server_environment=()

as_root() {
	if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# A new machine often runs apt itself for a while.  apt's own wait covers only one of its three locks.
apt_get() {
	local errors deadline=$((SECONDS + 900)) told=

	until errors=$(as_root env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" 2>&1 >/dev/null); do
		if [[ $errors != *"Could not get lock"* ]] || [ "$SECONDS" -ge "$deadline" ]; then
			echo "$errors" >&2
			return 1
		fi
		[ -n "$told" ] || echo "Waiting for another package manager to finish" >&2
		told=yes
		sleep 5
	done
}

# Install those of the Debian packages that are missing
need_packages() {
	local package missing=()

	command -v dpkg-query >/dev/null || return 0
	for package in "$@"; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0

	if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
		echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
		exit 1
	fi
	echo "Installing missing packages: ${missing[*]}"
	apt_get update || echo "Could not update every package list; trying with those at hand." >&2
	apt_get install -y --no-install-recommends "${missing[@]}"
}

# Set PG_CONFIG and pg_major: those given, or the newest server's, or Debian's own
find_postgresql() {
	local server

	if [ -n "${PG_CONFIG:-}" ]; then
		pg_major=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
		return
	fi
	if ! command -v dpkg-query >/dev/null; then
		PG_CONFIG=$(command -v pg_config)
		find_postgresql
		return
	fi

	compgen -G '/usr/lib/postgresql/*/bin/postgres' >/dev/null || need_packages postgresql
	server=$(printf '%s\n' /usr/lib/postgresql/*/bin/postgres | sort -V | tail -n 1)
	pg_major=$(echo "$server" | cut -d/ -f5)
	need_packages make gcc libc6-dev libcjson-dev libgeos-dev "postgresql-server-dev-$pg_major"
	PG_CONFIG=$(dirname "$server")/pg_config
}

need_postgis() {
	[ -e "$("$PG_CONFIG" --sharedir)/extension/postgis.control" ] ||
		need_packages "postgresql-$pg_major-postgis-3" "postgresql-$pg_major-postgis-3-scripts"
}

# The server refuses to run as root
as_server_user() {
	if [ "$(id -u)" -eq 0 ]; then
		setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups env HOME="$sandbox" "$@"
	else
		"$@"
	fi
}

give_to_server_user() {
	[ "$(id -u)" -ne 0 ] || chown -hR nobody "$@"
}

remove_sandbox() {
	local pid_file

	[ -n "$sandbox" ] || return 0

	# A second Ctrl-C must not leave the server running
	trap '' INT TERM HUP
	cd /
	find "$sandbox" -name postmaster.pid | while read -r pid_file; do
		as_server_user "$bin_dir/pg_ctl" -D "$(dirname "$pid_file")" -m immediate -s stop || true
	done
	rm -rf "$sandbox"
}

# A sandbox without filterql.  PostgreSQL finds its files relative to its
# programs, so those are copied and the rest is linked.
create_bare_sandbox() {
	local directory

	sandbox=$(mktemp -d "${TMPDIR:-/tmp}/filterql.XXXXXX")
	bin_dir=$sandbox/install$("$PG_CONFIG" --bindir)
	trap remove_sandbox EXIT
	trap 'exit 130' INT TERM HUP

	mkdir -p "$bin_dir"
	cp -R "$("$PG_CONFIG" --bindir)/." "$bin_dir"
	for directory in "$("$PG_CONFIG" --pkglibdir)" "$("$PG_CONFIG" --sharedir)"; do
		mkdir -p "$sandbox/install$directory"
		cp -Rs "$directory/." "$sandbox/install$directory"
	done
	find "$sandbox/install" -type l -name 'filterql*' -delete
	export PATH=$bin_dir:$PATH
}

open_sandbox() {
	chmod -R a+rX "$sandbox"
	chmod 700 "$sandbox"
	give_to_server_user "$sandbox"
}

# Build, and install into a new sandbox.  Any arguments are variables for make,
# and then the build is a separate one.
create_sandbox() {
	build_dir=$source_dir
	create_bare_sandbox
	if [ $# -gt 0 ] || [ ! -w "$source_dir" ]; then
		build_dir=$sandbox/build
		mkdir "$build_dir"
		cp -R "$source_dir"/{Makefile,filterql.control,sql,src,test} "$build_dir"
		find "$build_dir" -name '*.o' -delete
	fi
	echo "Building filterql for PostgreSQL $pg_major" >&2
	MAKEFLAGS='' make -s -C "$build_dir" -j "$(nproc)" PG_CONFIG="$PG_CONFIG" \
		DESTDIR="$sandbox/install" "$@" install >&2
	open_sandbox
}

# Print the LD_PRELOAD for a sanitizer's runtime
sanitizer_preload() {
	gcc -shared -fPIC -o "$sandbox/no_gettext.so" "$source_dir/test/no_gettext.c"
	echo "$1 $(gcc -print-file-name=libstdc++.so.6) $sandbox/no_gettext.so"
}

# Give the cluster the locales of the property test's databases, which few machines have
add_locales() {
	need_packages locales
	mkdir "$sandbox/locales"
	localedef -i tr_TR -f UTF-8 "$sandbox/locales/tr_TR.UTF-8"
	localedef -i de_DE -f ISO-8859-1 "$sandbox/locales/de_DE.ISO-8859-1"
	chmod -R a+rX "$sandbox/locales"
	server_environment+=(LOCPATH="$sandbox/locales")
}

# Start the cluster, and point libpq at it.  Any arguments are server settings.
start_cluster() {
	local setting

	unset PGHOSTADDR PGSERVICE PGOPTIONS PGTZ PGDATESTYLE PGCLIENTENCODING PGSSLMODE PGDATA
	export PGHOST=$sandbox PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
	(cd "$sandbox" && as_server_user initdb -D data -U postgres -A trust -E UTF8 --locale=C.UTF-8 \
		--no-sync >initdb.log)
	for setting in "listen_addresses=''" "unix_socket_directories='$sandbox'" fsync=off "$@"; do
		echo "$setting" >>"$sandbox/data/postgresql.conf"
	done
	(cd "$sandbox" && as_server_user env "${server_environment[@]}" \
		pg_ctl -D data -l server.log -s -w start </dev/null)
}

#!/usr/bin/env bash
# Install the last commit from the PGXN archive, from the .deb and from a git
# clone.  Each time, a database owner who is no superuser runs the README's
# first example.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

find_postgresql
need_packages git unzip build-essential debhelper postgresql-server-dev-all
work=$(mktemp -d "${TMPDIR:-/tmp}/filterql-packages.XXXXXX")
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS MAKELEVEL

# The README's first block of a kind
first_block() {
	awk -v fence="\`\`\`$1" '$0 == fence { inside = 1; next } inside && /^```/ { exit } inside' "$work/clone/README.md"
}

try_as_owner() {
	start_cluster
	psql -Xq -c 'CREATE ROLE owner LOGIN' -c 'CREATE DATABASE owned OWNER owner'
	first_block sql | psql -Xq -v ON_ERROR_STOP=1 -U owner owned | sed 's/ *$//; /^$/d' | diff <(first_block text) -
	echo "ok: $1"
}

git clone -q "file://$source_dir" "$work/clone"
make -s -C "$work/clone" dist
unzip -q "$work"/clone/filterql-*.zip -d "$work/archive"
cp -R "$work"/archive/filterql-* "$work/debian"

(
	source_dir=$work/clone
	create_sandbox
	try_as_owner "git clone"
)
(
	source_dir=$(echo "$work"/archive/filterql-*)
	perl -MJSON::PP -0777 -e 'decode_json(<>)->{provides}{filterql} or die' "$source_dir/META.json"
	create_sandbox
	try_as_owner "PGXN archive"
)
(
	cd "$work/debian"
	dpkg-buildpackage --build=binary --no-sign >"$work/debian.log" 2>&1 || { cat "$work/debian.log"; exit 1; }
	create_bare_sandbox
	dpkg-deb --extract "$work/postgresql-$pg_major-filterql_"*.deb "$sandbox/install"
	open_sandbox
	try_as_owner "Debian package"
)

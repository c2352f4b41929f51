#!/usr/bin/env bash
# Build without warnings and run every test on newer PostgreSQL versions, each
# in a root of the Debian release that has it.  Needs root or sudo.
#
# RELEASES names the releases; "experimental" is sid with the next server.  With
# ROOTS set, the roots are kept there and used again.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

need_packages debootstrap
roots=${ROOTS:-$(mktemp -d /var/tmp/filterql-roots.XXXXXX)}
[ -n "${ROOTS:-}" ] || trap 'as_root rm -rf --one-file-system "$roots"' EXIT

create_root() {
	echo "Creating a root of Debian $1"

	# The sid script serves every release, also those newer than debootstrap
	as_root debootstrap --variant=minbase --include=make "${1/experimental/sid}" "$2" "" sid >/dev/null

	# The server's package would create a cluster and start it
	printf '#!/bin/sh\nexit 101\n' | as_root install /dev/stdin "$2/usr/sbin/policy-rc.d"
	echo 'create_main_cluster = false' |
		as_root install -D -m 644 /dev/stdin "$2/etc/postgresql-common/createcluster.d/none.conf"
	as_root touch "$2/ready"
}

# Run a command in a root.  The mounts are in a namespace of their own, so they go with it.
in_root() {
	# shellcheck disable=SC2016
	as_root unshare --mount sh -ec '
		root=$1
		shift
		mount --rbind /proc "$root/proc"
		mount --rbind /dev "$root/dev"
		chroot "$root" env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 "$@"
		' sh "$@"
}

status=0
for release in ${RELEASES:-trixie forky experimental}; do
	root=$roots/$release
	[ -e "$root/ready" ] || create_root "$release" "$root"

	as_root rm -rf "$root/filterql"
	as_root mkdir "$root/filterql"
	tar -C "$source_dir" --exclude='*.o' --exclude='*.so' -c . | as_root tar -C "$root/filterql" --no-same-owner -x

	[ "$release" != experimental ] || in_root "$root" bash /filterql/test/experimental.sh
	in_root "$root" COPT="-Wall -Werror" make -s -C /filterql test || status=1
done
exit "$status"

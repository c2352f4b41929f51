#!/usr/bin/env bash
# Run by versions.sh, inside a root of Debian sid: install the PostgreSQL that
# is in experimental.  That has no PostGIS yet, so build one from Debian's source.

# shellcheck source=test/cluster.sh
. "$(dirname "$0")/cluster.sh"

quietly() {
	"$@" >build.log 2>&1 || { tail -n 30 build.log; exit 1; }
}

read -r _ mirror _ </etc/apt/sources.list
printf '%s\n' "deb $mirror experimental main" "deb-src $mirror forky main" >/etc/apt/sources.list.d/experimental.list
apt_get update

major=$(apt-cache pkgnames postgresql-server-dev- | grep -oE '[0-9]+$' | sort -n | tail -n 1)
[ ! -e "/usr/share/postgresql/$major/extension/postgis.control" ] || exit 0
apt_get install -y --no-install-recommends {libpq5,libpq-dev,postgresql-{,client-,server-dev-}"$major"}/experimental
need_packages dpkg-dev autoconf automake libtool bison flex g++ pkgconf libgeos-dev libjson-c-dev libproj-dev libxml2-dev

echo "Building PostGIS for PostgreSQL $major"
cd "$(mktemp -d)"
apt_get source --tar-only postgis
tar -xf postgis_*.orig.tar.*
cd postgis-*/
quietly ./autogen.sh
quietly ./configure --with-pgconfig="/usr/lib/postgresql/$major/bin/pg_config" \
	--without-raster --without-protobuf --without-sfcgal CFLAGS=-O0 CXXFLAGS=-O0
quietly make -j "$(nproc)" with_llvm=no
quietly make with_llvm=no install

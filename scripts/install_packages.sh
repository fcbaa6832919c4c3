#!/bin/sh
# Installs those of the named Debian packages that are missing. Asks for no password when none is.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on, in case these or their like are installed: $*" >&2
    exit 0
fi

missing=""
for package in "$@"; do
    dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null | grep -q "ok installed" \
        || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing$missing"
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $missing

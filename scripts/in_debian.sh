#!/bin/sh
# Runs a command on a copy of this checkout, in a root of another Debian release that is made the first time.
# Usage, from the checkout: in_debian.sh RELEASE ROOT COMMAND...
# All mounts are in a namespace of its own. No other process sees them, and they go when the command ends.
set -eu

release=$1
root=$(realpath --canonicalize-missing "$2")
shift 2
shared=${RELIEF_ROUTES_SHARED:-../shared}

if [ -z "${IN_OWN_NAMESPACE:-}" ] || [ $$ != 1 ]; then
    sudo=""
    [ "$(id -u)" = 0 ] || sudo=sudo
    exec $sudo env IN_OWN_NAMESPACE=1 RELIEF_ROUTES_SHARED="$shared" \
        unshare --mount --propagation private --pid --kill-child --mount-proc sh "$0" "$release" "$root" "$@"
fi

if [ ! -e "$root/.made" ]; then
    if [ -n "$(ls -A "$root" 2>/dev/null)" ]; then
        echo "$root is neither empty nor a finished root. Delete it, or choose another folder." >&2
        exit 1
    fi
    apt-get update -qq
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    if [ -z "$mirror" ]; then
        echo "The apt sources of this machine name no mirror of Debian." >&2
        exit 1
    fi
    echo "Making Debian $release in $root"
    mkdir -p "$root"
    debootstrap --variant=minbase --include=make,git,ca-certificates "$release" "$root" "$mirror" >/dev/null
    touch "$root/.made"
fi

# It reaches packages as this machine does.
cp --dereference /etc/resolv.conf /etc/hosts "$root/etc/"
cp --dereference /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/host.crt"
apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$root/etc/apt/apt.conf.d/99host" || true

mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
mount -t tmpfs tmpfs "$root/tmp"
mkdir -p "$root/src"
mount -t tmpfs tmpfs "$root/src"
mkdir "$root/src/relief_routes"
tar --create --exclude=./.venv --exclude=./build --exclude=./dist --exclude=./.git --exclude='./.*_cache' . \
    | tar --extract --no-same-owner --directory "$root/src/relief_routes"
if [ -d "$shared" ]; then
    mkdir "$root/src/shared"
    mount --bind -o ro "$shared" "$root/src/shared"
fi

chroot "$root" env -i --chdir=/src/relief_routes HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin \
    PIP_CERT=/etc/ssl/host.crt ${PIP_INDEX_URL:+"PIP_INDEX_URL=$PIP_INDEX_URL"} "$@"

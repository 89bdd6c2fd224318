#!/bin/sh
# Installs `edge-asr serve` from this checkout into /opt/edge-asr-serve, as root on Debian.
# With --image it then removes the C compiler and apt's lists.
set -eu
umask 022 # The server runs as another user.

case "$*" in
"" | --image) ;;
*) echo "usage: $0 [--image]" >&2 && exit 2 ;;
esac

export DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y --no-install-recommends \
    ca-certificates espeak-ng gcc libc6-dev python3 python3-dev python3-venv

# pip builds beside the sources, and would leave root's files in the checkout.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
sh "$(dirname "$0")/copy-sources.sh" "$scratch/edge-asr"
/usr/bin/python3 -m venv /opt/edge-asr-serve
/opt/edge-asr-serve/bin/pip install --no-cache-dir "$scratch/edge-asr[serve,hass,languages]"

if [ "$*" = --image ]; then
    apt-get purge -y --auto-remove gcc libc6-dev python3-dev
    apt-get clean
    rm -rf /var/lib/apt/lists/*
fi

#!/bin/sh
# Makes the Home Assistant add-on as a new folder. The Supervisor builds from that folder alone,
# so the sources go into it.
set -eu

[ $# = 1 ] || { echo "usage: $0 NEW_FOLDER" >&2 && exit 2; }
here=$(dirname "$0")
sh "$here/copy-sources.sh" "$1"
for name in DOCS.md Dockerfile config.yaml start.py translations; do
    cp -R "$here/addon/$name" "$1"
done

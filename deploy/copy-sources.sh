#!/bin/sh
# Copies what an install needs of this checkout into a new folder.
set -eu

mkdir "$1"
folder=$(realpath "$1")
cd "$(dirname "$0")/.."
cp -R LICENSE MANIFEST.in NOTICE README.md csrc edge_asr native pyproject.toml setup.py "$folder"
mkdir "$folder/deploy"
cp deploy/copy-sources.sh deploy/install.sh "$folder/deploy"
find "$folder" \( -name __pycache__ -o -name '*.so' \) -prune -exec rm -r {} +

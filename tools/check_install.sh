#!/usr/bin/env bash
# Install from a built wheel and from a git URL, outside the checkout, and run the main job with each.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$root/sample_data" .

"$root/.venv/bin/python" -m build --outdir wheel "$root" >/dev/null
"$root/.venv/bin/python" -m venv env
for source in wheel/*.whl "git+file://$root"; do
    env/bin/python -m pip install --quiet "$source"
    env/bin/obnoxgeo locate sample_data/roads.shp sample_data/towns.csv --sensitivity population \
        -o site.gpkg --map map.png --report study.html --overwrite >said
    grep "10,264 m from Brackenford" said
    env/bin/python -m pip uninstall --quiet --yes obnoxgeo
done

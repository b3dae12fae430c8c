# Pins the newest releases that pyproject.toml allows, for every system. No package is in two of the files.
. .setup/common.sh

ensure_venv
ensure_uv
new=$(mktemp -d)
trap 'rm -rf "$new"' EXIT

resolve() {
  .venv/bin/uv pip compile --quiet --no-header --no-annotate --universal --python-version 3.11 pyproject.toml "$@"
}

# The lines of the second file whose package is not in the first.
added() { awk -F == 'NR == FNR { pinned[$1]; next } !($1 in pinned)' "$1" "$2"; }

resolve >"$new/run.txt"
resolve --extra dev --constraints "$new/run.txt" >"$new/dev.txt"
resolve --extra dev --extra bench --constraints "$new/dev.txt" >"$new/bench.txt"

cat "$new/run.txt" >requirements.txt
added "$new/run.txt" "$new/dev.txt" >.setup/dev.txt
added "$new/dev.txt" "$new/bench.txt" >.setup/bench.txt

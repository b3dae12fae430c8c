# Installs Turner and its pinned packages in .venv, then each set that is named: dev, bench or lowest.
. .setup/common.sh

records=.venv/installed
compile=${COMPILE_BYTECODE---compile-bytecode}

# uv is much quicker, but only pip knows of a mirror or a certificate that is named in pip's own settings.
install() {
  ensure_uv && .venv/bin/uv pip install --quiet --python "$python" $compile --no-deps ${afresh:+--reinstall} "$@" ||
    "$python" -m pip install --quiet --disable-pip-version-check --no-deps ${afresh:+--force-reinstall} "$@"
}

install_run() { install -r requirements.txt -e .; }
install_dev() { install -r .setup/dev.txt; }
install_bench() { install -r .setup/bench.txt; }

# A second environment: the pinned test tools, with the oldest releases allowed that have wheels for this Python.
install_lowest() {
  .venv/bin/uv venv --quiet --clear --python "$python" .venv/lowest &&
    grep -Ev '^(dask|distributed|uv|ruff|mypy)==' .setup/dev.txt |
    .venv/bin/uv pip install --quiet --python .venv/lowest --resolution lowest-direct \
      --only-binary :all: --no-binary odfpy -r pyproject.toml --extra dask -r - &&
    .venv/bin/uv pip install --quiet --python .venv/lowest --no-deps -e .
}

forget_if_pins_changed() {
  pins=$(cat pyproject.toml turner/version.py requirements.txt .setup/*.txt | cksum)
  mkdir -p "$records"
  if [ "$(cat "$records/pins" 2>/dev/null)" != "$pins" ]; then
    rm -f "$records"/*.done
    printf '%s\n' "$pins" >"$records/pins"
  fi
}

ensure() {
  [ -e "$records/$1.done" ] && return
  # An install that was cut short may have left half a package.
  afresh=
  [ -e "$records/$1.begun" ] && afresh=yes
  say "Installing the '$1' packages. This happens once, and may take a minute or two."
  : >"$records/$1.begun"
  "install_$1" || fail "The packages could not be installed. Mend the cause shown above (is the network up?) and try again."
  mv "$records/$1.begun" "$records/$1.done"
}

ensure_venv
forget_if_pins_changed
for name in run "$@"; do
  ensure "$name"
done

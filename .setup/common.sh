# Shared by the scripts beside it, which are plain POSIX sh and run from the repository's root.
set -eu

python=.venv/bin/python

say() { printf '%s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

# Fails rather than ask for a password.
as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@" </dev/null
  else
    has sudo && sudo -n true 2>/dev/null && sudo -n "$@" </dev/null
  fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=60 "$@" >/dev/null
}

apt_install() {
  apt_get update || true # one dead source need not stop the others
  apt_get install --no-install-recommends "$@"
}

# numba has no wheels for Python 3.14 on an Intel Mac.
is_suitable() {
  "$1" -c '
import platform, sys
intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
sys.exit(sys.version_info < (3, 11) or (intel_mac and sys.version_info >= (3, 14)))' 2>/dev/null
}

# Named versions come first, since the default may be too old, or too new to have wheels.
find_python() {
  if [ -n "${PYTHON:-}" ]; then
    set -- "$PYTHON"
  else
    set -- python3.13 python3.12 python3.11 python3.14 python3 python
  fi
  for candidate in "$@"; do
    if is_suitable "$candidate"; then
      printf '%s\n' "$candidate"
      return
    fi
  done
  return 1
}

venv_from() {
  "$1" -m venv --clear .venv >/dev/null && return
  has uv && uv venv --quiet --clear --seed --python "$1" .venv && return
  # Debian and Ubuntu package this part of Python separately.
  package=$("$1" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')
  has apt-get && apt_install "$package" && "$1" -m venv --clear .venv && return
  fail "$1 cannot make a virtual environment. On Debian or Ubuntu, run 'sudo apt-get install $package' and try again."
}

make_venv() {
  rm -rf .venv
  if base=$(find_python); then
    say "Making .venv with $base."
    venv_from "$base"
  elif [ -z "${PYTHON:-}" ] && has uv && uv venv --quiet --seed --python 3.13 .venv; then
    say "Made .venv with uv's Python 3.13."
  else
    fail "Turner needs Python 3.11 or later (on an Intel Mac, 3.11 to 3.13). Install it, or install uv," \
      "and try again; or say where it is, as in 'make run PYTHON=/path/to/python3.13'."
  fi
}

# An environment holds absolute paths, so it does not survive a move. One that the user made here is kept.
ensure_venv() {
  here=$(pwd -P)
  made_in=$(cat .venv/made-in 2>/dev/null) || made_in=$here
  if [ "$made_in" != "$here" ] || ! is_suitable "$python" || [ ! -e .venv/bin/pip ]; then
    make_venv
  fi
  [ -e .venv/made-in ] || printf '%s\n' "$here" >.venv/made-in
}

ensure_uv() {
  [ -x .venv/bin/uv ] || "$python" -m pip install --quiet --disable-pip-version-check "$(grep '^uv==' .setup/dev.txt)"
}

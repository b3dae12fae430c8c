# Gets Chromium and nginx for the tests. One that cannot be had is no failure here: its tests say so themselves.
. .setup/common.sh

PATH="$PATH:/usr/sbin"

chromium_starts() { "$python" -m tests.web.browser.driver >/dev/null 2>&1; }

# Ubuntu's Chromium is a snap, which cannot see the tests' files, and Homebrew's is not signed.
system_chromium() {
  if has apt-get; then
    apt_get update || true
    for package in chromium-headless-shell chromium; do # the first is quicker, but not in every release
      apt-cache show "$package" 2>/dev/null | grep -qx "Package: $package" &&
        apt_get install --no-install-recommends "$package" fonts-liberation && return
    done
  else
    has dnf && as_root dnf install -q -y chromium liberation-sans-fonts
  fi
}

playwright_chromium() {
  "$python" -m playwright install --only-shell chromium </dev/null || return
  chromium_starts && return
  has apt-get && as_root env DEBIAN_FRONTEND=noninteractive "$python" -B -m playwright install-deps chromium &&
    chromium_starts
}

system_nginx() {
  if has apt-get; then
    apt_install nginx-light || return
    # The package starts a web server on port 80, which nobody asked for.
    as_root systemctl disable --now nginx >/dev/null 2>&1 || true
  elif has dnf; then
    as_root dnf install -q -y nginx
  else
    has brew && NONINTERACTIVE=1 brew install --quiet nginx </dev/null
  fi
}

if ! chromium_starts; then
  say "Installing Chromium."
  { system_chromium && chromium_starts; } || playwright_chromium ||
    say "Chromium could not be installed. To run the browser tests, install it with your package manager."
fi

if ! has nginx; then
  say "Installing nginx."
  system_nginx || say "nginx could not be installed. To run the test that needs it, install it with your package manager."
fi

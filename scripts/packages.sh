# shellcheck shell=bash
# Functions that install what a script needs, and say so. Source this file.

say() { echo "spansweep: $*" >&2; }

have() { command -v "$1" >/dev/null 2>&1; }

# Runs a command as root, through sudo if that is possible.
as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif have sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
    sudo "$@"
  else
    return 1
  fi
}

# Installs Debian packages. A failed update is no reason to stop: one source may be down.
apt_install() {
  have apt-get && as_root true || return 1
  say "installing $* with apt-get"
  as_root apt-get -o DPkg::Lock::Timeout=300 update -qq >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends "$@" >&2
}

# need_packages COMMAND PACKAGE...: installs the Debian packages unless the command is there.
need_packages() {
  local command=$1
  shift
  have "$command" || apt_install "$@" || {
    say "cannot install $command; install these packages and try again: $*"
    return 1
  }
}

# need_python_tools NAME REQUIREMENT...: installs from PyPI into .tools/NAME, unless just these are there.
need_python_tools() {
  local folder
  folder=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/.tools/$1
  shift
  [ "$(cat "$folder/installed" 2>/dev/null)" != "$*" ] || return 0
  say "installing $* from PyPI into $folder"
  rm -rf "$folder"
  PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check \
    --only-binary :all: --target "$folder" "$@" >&2 || {
    say "could not install them; this needs python3 with pip"
    return 1
  }
  echo "$*" >"$folder/installed"
}

# shellcheck shell=bash
# What the scripts of this folder share. They set $spansweep to the binary.

# wait_until WHAT COMMAND...
wait_until() {
  for _ in $(seq 1200); do
    if "${@:2}" >/dev/null 2>&1; then return; fi
    sleep 0.1
  done
  echo "waited in vain for $1" >&2
  return 1
}

# has FOLDER TEXT: the campaign's status, as JSON with no spaces, holds the text.
has() { [[ $("${spansweep:?}" status "$1" --json | tr -d ' \n') == *"$2"* ]]; }

#!/usr/bin/env bash
# run.sh PARSER [SECONDS]: fuzz one parser with libFuzzer, from the fixtures and what earlier runs
# found. An input that panics, takes 10 s or uses 1 GB is saved in target/ and fails the run.
set -euo pipefail
cd "$(dirname "$0")"
export PARSER=${1:?name a parser: see docs/architecture.md}
fixtures=../crates/network/tests/fixtures
corpus=target/corpus/$PARSER
features=
mkdir -p "$corpus" target/scratch
cp "$fixtures"/* seeds/* target/scratch

# examples LANGUAGE PAGE...: adds the manual's examples to the corpus.
examples() {
  awk -v start='```'"$1" -v stem="$corpus/example-" \
    '/^```/ { inside = ($0 == start); count++; next } inside { print > (stem count) }' "${@:2}"
}

case $PARSER in
  json) cp "$fixtures"/*.json seeds/*json "$corpus" && examples json ../docs/networks.md ;;
  ofds) cp seeds/ofds* "$corpus" ;;
  repetita) examples text ../docs/networks.md ;;
  demands) cp "$fixtures"/nordic{-demands.csv,-matrix.csv,.n2p,.json} seeds/demands* "$corpus" ;;
  sweep) features=sweep && cp seeds/*.toml "$corpus" && examples toml ../docs/*.md ;;
  prices) features=sweep && cp seeds/prices* "$corpus" ;;
  xls) # The fixture, and its records alone.
    cp "$fixtures"/nordic.xls "$corpus"
    dd if="$fixtures"/nordic.xls of="$corpus/records" bs=512 skip=1 count=8 status=none
    ;;
  xml) cp "$fixtures"/*.{xml,graphml,n2p} "$corpus" ;;
  gml) cp "$fixtures"/*.gml "$corpus" ;;
  sndlib) cp "$fixtures"/nordic.txt "$corpus" ;;
  table)
    cp "$fixtures"/*.csv "$fixtures"/nordic-plain.txt "$corpus"
    cat "$fixtures"/nordic-{nodes,links,demands}.csv >"$corpus/blocks"
    ;;
  xlsx)
    cp "$fixtures"/nordic.xlsx "$corpus"
    unzip -qoj "$fixtures"/nordic.xlsx 'xl/*' -x '*theme*' -d "$corpus"
    ;;
  bytes) # Decompressing, decoding and telling the format.
    cp "$fixtures"/* "$corpus"
    gzip -nc "$fixtures"/nordic.gml >"$corpus/gzip"
    for encoding in UTF-16 UTF-16BE UTF-32 LATIN1; do
      iconv -f UTF-8 -t $encoding "$fixtures"/nordic-links.csv >"$corpus/$encoding"
    done
    ;;
  *) echo "unknown parser: $PARSER" >&2 && exit 2 ;;
esac

# Naming the target keeps the instrumentation out of build scripts and macros.
host=$(rustc -vV | sed -n 's/^host: //p')
RUSTFLAGS="--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
  -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
  -Cllvm-args=-sanitizer-coverage-trace-compares" \
  cargo build --quiet --release --target "$host" --target-dir target --features "$features"
cd target/scratch
exec "../$host/release/spansweep-fuzz" "../corpus/$PARSER" -artifact_prefix="../$PARSER-" \
  -max_total_time="${2:-600}" -max_len=8192 -timeout=10 -rss_limit_mb=1024 -print_final_stats=1

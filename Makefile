# `make run` and `make test` install what they need first, and say so.
# They build in the release profile, so the dependencies are built once. `dist`, `wheel` and
# `image` share a second build, the portable one, unless BINARY names a binary to pack.

TOOLS := scripts/with-build-tools
TARGET := $(or $(CARGO_TARGET_DIR),target)
FLAGS := --release --locked --workspace --target-dir "$(TARGET)"
SPANSWEEP := $(TARGET)/release/spansweep
OUT ?= results/paper
IMAGE ?= spansweep
PACKED := $(or $(BINARY),$(TARGET)/$(shell uname -m)-unknown-linux-gnu/dist/spansweep)

.PHONY: build run test bench-engines install portable dist wheel image

## Build the binary.
build:
	$(TOOLS) cargo build $(FLAGS)

## Run the paper's experiment, check its designs and write its report.
run: build
	"$(SPANSWEEP)" run experiments/paper.toml --out "$(OUT)"
	"$(SPANSWEEP)" verify "$(OUT)"
	"$(SPANSWEEP)" report "$(OUT)"

## Run the tests.
test:
	$(TOOLS) cargo test $(FLAGS) --no-fail-fast

## Time the `auto` engine beside `milp`. ARGS names groups and a seed: see docs/benchmarks.md.
bench-engines:
	$(TOOLS) cargo bench --locked --workspace --target-dir "$(TARGET)" --bench engines -- $(ARGS)

## Install the binary into Cargo's bin folder.
install:
	$(TOOLS) cargo install --locked --path crates/cli --target-dir "$(TARGET)"

## Build the binary that needs only glibc 2.17.
portable:
	$(if $(BINARY),,scripts/build-portable "$(TARGET)")

## Pack the binary, its man pages and shell completions into dist/.
dist: portable
	scripts/dist "$(PACKED)" dist

## Pack the binary and the Python package into dist/.
wheel: portable
	scripts/wheel "$(PACKED)" dist

## Build the container image, under the name IMAGE.
image: portable
	scripts/image "$(PACKED)" "$(IMAGE)"

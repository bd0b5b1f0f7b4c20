# `make run` and `make test` install what they need first, and say so.
# Everything builds in the release profile, so the dependencies are built once.

CARGO := scripts/with-build-tools cargo
FLAGS := --release --locked --workspace
SPANSWEEP := $(or $(CARGO_TARGET_DIR),target)/release/spansweep
OUT ?= results/paper

.PHONY: build run test install dist

## Build the binary.
build:
	$(CARGO) build $(FLAGS)

## Run the paper's experiment, check its designs and write its report.
run: build
	"$(SPANSWEEP)" run experiments/paper.toml --out "$(OUT)"
	"$(SPANSWEEP)" verify "$(OUT)"
	"$(SPANSWEEP)" report "$(OUT)"

## Run the tests.
test:
	$(CARGO) test $(FLAGS) --no-fail-fast

## Install the binary into Cargo's bin folder.
install:
	$(CARGO) install --locked --path crates/cli

## Pack the binary, its man pages and shell completions into dist/.
dist: build
	scripts/dist "$(SPANSWEEP)" dist

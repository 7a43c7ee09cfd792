#!/bin/sh
# Builds the package into .venv, and runs the Rust and the Python tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
[ -d .venv ] || python3 -m venv .venv
# The package's build keeps only one core busy, so the Rust tests go beside it.
cargo test --locked &
rust_tests=$!
.venv/bin/python -m pip install --quiet --no-compile ".[test]"
wait "$rust_tests"
.venv/bin/python -m pytest -q -n auto "$@"

#!/bin/sh
# Builds the package into .venv, and runs the Rust and the Python tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
[ -d .venv ] || python3 -m venv .venv
.venv/bin/python -m pip install --quiet ".[test]"
cargo test --locked
.venv/bin/python -m pytest -q -n auto "$@"

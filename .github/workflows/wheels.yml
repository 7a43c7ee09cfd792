name: wheels

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@1.95.0
        with:
          components: clippy, rustfmt
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install maturin && maturin sdist --out dist
      - name: Build from the sdist alone, and test with the oldest dependencies
        run: |
          pip install "$(ls dist/*.tar.gz)[test]" "numpy==2.0.*" "scipy==1.13.*"
          python -m pytest -q -n auto
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist

  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest, windows-11-arm]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - run: cargo test --locked
      - name: Test the wheel
        if: matrix.os != 'windows-11-arm' && matrix.os != 'macos-15-intel'
        run: |
          pip install "$(ls dist/*.whl)[test]"
          python -m pytest -q -n auto
      - name: Test the wheel where Numba may have none
        if: matrix.os == 'windows-11-arm' || matrix.os == 'macos-15-intel'
        run: |
          pip install "$(ls dist/*.whl)[plot,dask]" distributed hypothesis joblib mpmath mypy pandas pytest pytest-xdist threadpoolctl
          python -m pytest -q -n auto --ignore tests/interop/test_numba.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist

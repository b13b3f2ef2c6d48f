# Lints and tests on Linux, macOS and Windows.
#
# The tests need a GPU adapter and fail without one. Linux gets Mesa's software Vulkan from
# tests/run.sh, macOS uses the runner's Metal device, and Windows uses WARP, its software DX12.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_TERM_COLOR: always
  CARGO_INCREMENTAL: 0
  # The `rust-version` of Cargo.toml.
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - uses: Swatinem/rust-cache@v2
      - run: cargo fmt --all --check
      - run: cargo fmt --check --manifest-path benches/peers/Cargo.toml
      - run: cargo clippy --locked --workspace --all-targets -- -D warnings
      - run: cargo check --locked --lib --no-default-features
      - run: cargo doc --locked --workspace --lib --examples --no-deps
        env:
          RUSTDOCFLAGS: -D warnings
      - name: Lint the Python
        run: |
          source tests/venv.sh
          "$python" -m ruff check
          "$python" -m ruff format --check
          cd python && "$python" -m mypy
      - name: Check that curves.json matches its generator
        run: python3 -B tests/data/curves.py | diff - tests/data/curves.json

  test:
    name: test (${{ matrix.os }}, ${{ matrix.profile }})
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, backend: vulkan, profile: test }
          # Full optimisation has miscompiled numeric loops, so it is tested too.
          - { os: ubuntu-latest, backend: vulkan, profile: release }
          - { os: macos-latest, backend: metal, profile: test }
          - { os: windows-latest, backend: dx12, profile: test }
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
    steps:
      - name: Keep line endings as committed, since tests compare text exactly
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.profile }}
      # The oldest that the package supports.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: tests/run.sh --profile ${{ matrix.profile }} --no-fail-fast
      - name: Test the Python package, and its stubs
        if: matrix.profile == 'test'
        run: |
          tests/python.sh
          source tests/venv.sh
          cd python && "$python" -m mypy.stubtest --mypy-config-file pyproject.toml polyfield._native
      - name: Keep the pictures of failed snapshot tests
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: snapshots-${{ matrix.os }}-${{ matrix.profile }}
          path: target/tmp/snapshots
          if-no-files-found: ignore

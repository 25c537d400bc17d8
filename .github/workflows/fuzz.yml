name: Fuzz

on:
  push:
  pull_request:

permissions:
  contents: read

concurrency:
  group: fuzz-${{ github.ref }}
  cancel-in-progress: true

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - uses: Swatinem/rust-cache@v2
        with:
          workspaces: fuzz
      - run: cargo install cargo-fuzz --version 0.13.2 --locked
      - run: FUZZ_JOBS=$(nproc) fuzz/run 30
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: reproducers
          path: |
            fuzz/artifacts
            fuzz/runs/*/*/log

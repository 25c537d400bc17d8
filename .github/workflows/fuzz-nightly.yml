name: Nightly fuzz

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: fuzz-nightly

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 240
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The nightly toolchain brings AddressSanitizer.
      - run: rustup toolchain install nightly --profile minimal && rustup default nightly
      - run: cargo install cargo-fuzz --version 0.13.2 --locked
      # A cache entry cannot be replaced, so each run saves its own and restores the latest.
      - uses: actions/cache/restore@v4
        with:
          path: fuzz/runs/from-all/*/corpus
          key: fuzz-corpus-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: fuzz-corpus-
      - run: FUZZ_COMPARES=1 FUZZ_JOBS=$(nproc) fuzz/run 1200
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: fuzz/runs/from-all/*/corpus
          key: fuzz-corpus-${{ github.run_id }}-${{ github.run_attempt }}
      - name: Count the rules reached from valid files
        run: FUZZ_JOBS=$(nproc) fuzz/rules 120
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: reproducers
          path: |
            fuzz/artifacts
            fuzz/runs/*/*/log

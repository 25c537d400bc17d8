# A tag such as v0.1.0 makes a draft release. Started by hand, this builds the same files and publishes nothing.
name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # Each target is built on its own processor, so that the binary can be run.
        include:
          - { target: x86_64-unknown-linux-gnu, os: ubuntu-24.04, policy: "2_17" }
          - { target: aarch64-unknown-linux-gnu, os: ubuntu-24.04-arm, policy: "2_17" }
          - { target: x86_64-unknown-linux-musl, os: ubuntu-24.04, policy: musllinux_1_2 }
          - { target: aarch64-unknown-linux-musl, os: ubuntu-24.04-arm, policy: musllinux_1_2 }
          - { target: x86_64-apple-darwin, os: macos-15-intel }
          - { target: aarch64-apple-darwin, os: macos-15 }
          # With its C runtime linked in, the binary needs no Visual C++ redistributable.
          - { target: x86_64-pc-windows-msvc, os: windows-2025, suffix: .exe, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      TARGET: ${{ matrix.target }}
      BINARY: target/${{ matrix.target }}/release/fmtlint${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        env:
          RUSTFLAGS: ${{ matrix.flags }}
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: ${{ matrix.policy || 'auto' }}
          args: --release --out wheels
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test "$("$BINARY" --version)" = "fmtlint ${GITHUB_REF_NAME#v}"
      - name: Check that the binary is static
        if: endsWith(matrix.target, '-musl')
        run: file "$BINARY" | grep -E 'static(ally|-pie) linked'
      - name: Check the samples
        run: |
          "$BINARY" check samples/fsa/fruit.fsa
          "$BINARY" check samples --exit-zero | grep fsa/cycle
      # pip refuses a wheel for musl on a system that has glibc.
      - name: Install the wheel
        if: ${{ !endsWith(matrix.target, '-musl') }}
        run: python -m pip install --no-index wheels/*.whl && fmtlint check samples/fsa/fruit.fsa
      - run: .ci/package "$BINARY" "$TARGET" archives
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: |
            archives
            wheels
          if-no-files-found: error

  release:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Write the checksums
        run: mv wheels/* archives && cd archives && sha256sum fmtlint-* >SHA256SUMS
      - name: Make a draft release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --draft --verify-tag --generate-notes

  # An upload cannot be taken back, so this runs only once the repository's owner has asked for it.
  pypi:
    if: vars.PUBLISH_TO_PYPI == 'true'
    needs: release
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
        with:
          packages-dir: wheels
